//! Carries facts forward along a graph until they settle.

use super::{Edge, Graph, Node, Step};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// What is known at a point of a procedure, and how that changes. Joining must reach a fixed point.
pub trait Analysis {
    type State: Clone;

    /// Changes the state as the steps of one node do.
    fn through(&mut self, node: Node, steps: &mut [Step], state: &mut Self::State);

    /// Changes the state as taking an edge after that step does. Yields false for an edge that is not taken.
    fn along(&mut self, edge: Edge, last: Option<&Step>, state: &mut Self::State) -> bool;

    /// Makes `known` cover `other` too, and yields whether that changed it.
    fn join(&mut self, known: &mut Self::State, other: &Self::State) -> bool;
}

/// The state on entry to each node, by its index, when control begins at `starts`. `None` where it cannot come.
pub fn forward<A: Analysis>(
    graph: &mut Graph,
    analysis: &mut A,
    starts: &[Node],
    first: &A::State,
) -> Vec<Option<A::State>> {
    let (mut states, mut is_pending) = (vec![None; graph.node_count()], vec![false; graph.node_count()]);
    // Nodes are taken in the order of the source, so that few are visited twice.
    let mut pending = BinaryHeap::new();
    for node in starts {
        states[node.index()] = Some(first.clone());
        pending.push(Reverse((graph.range(*node).start, *node)));
    }
    while let Some(Reverse((_, node))) = pending.pop() {
        is_pending[node.index()] = false;
        let Some(mut state) = states[node.index()].clone() else { continue };
        let range = graph.range(node);
        analysis.through(node, &mut graph.steps[range.clone()], &mut state);
        for (edge, next) in graph.successors(node) {
            let mut state = state.clone();
            if !analysis.along(edge, graph.steps[range.clone()].last(), &mut state) {
                continue;
            }
            let has_changed = match &mut states[next.index()] {
                Some(known) => analysis.join(known, &state),
                unknown => unknown.replace(state).is_none(),
            };
            if has_changed && !std::mem::replace(&mut is_pending[next.index()], true) {
                pending.push(Reverse((graph.range(next).start, next)));
            }
        }
    }
    states
}
