//! How the gosubs and returns of a script can fail to pair up.

use polyscript_ir::{Diagnostic, LabelId, Program, Span, Stmt, StmtKind, contains};
use rustc_hash::{FxHashMap, FxHashSet};

/// Jumps that need more passes than this are not worth following.
const MOST_PASSES: usize = 16;

/// Each takes a walk of the whole program.
const MOST_SUBROUTINES: usize = 200;

/// Whether a return or a pop can be reached with no gosub to go with it. It may say so wrongly, but not the opposite.
pub fn has_stray_return(program: &Program) -> bool {
    let pops = |kind: &StmtKind| matches!(kind, StmtKind::GosubPop | StmtKind::GosubPopAll);
    let has = |test: fn(&StmtKind) -> bool| program.procedures.iter().any(|procedure| contains(&procedure.body, test));
    has(pops)
        || Walker::from(program, None)
            .map_or_else(|| has(|kind| *kind == StmtKind::GosubReturn), |walker| walker.has_return)
}

/// For a target with no limit on gosubs: the warning, if the script could pass the limit of its own language.
pub fn lost_gosub_limit(program: &Program) -> Option<Diagnostic> {
    let (limit, mut inner) = (program.gosub_limit?, FxHashMap::default());
    let mut level = Walker::from(program, None)?.gosubs;
    for _ in 0..limit {
        let mut deeper = FxHashMap::default();
        for label in level.keys() {
            let is_affordable = inner.len() < MOST_SUBROUTINES;
            let walk = || {
                is_affordable
                    .then(|| Walker::from(program, Some(*label)))
                    .flatten()
                    .map_or_else(|| level.clone(), |it| it.gosubs)
            };
            deeper.extend(inner.entry(*label).or_insert_with(walk).iter());
        }
        level = deeper;
    }
    Some(Diagnostic::warning(
        level.into_values().min()?,
        format!("it is no error here for more than {limit} gosubs to be active"),
    ))
}

/// Follows control everywhere but into a gosub.
#[derive(Default)]
struct Walker {
    labels: FxHashSet<LabelId>,
    /// Each subroutine that is called, and a place that calls it.
    gosubs: FxHashMap<LabelId, Span>,
    has_return: bool,
}

impl Walker {
    /// From a label, or else from the start of every procedure.
    fn from(program: &Program, start: Option<LabelId>) -> Option<Walker> {
        let mut walker = Walker { labels: start.into_iter().collect(), ..Walker::default() };
        let is_settled = |_| {
            let known = walker.labels.len();
            program.procedures.iter().for_each(|procedure| _ = walker.block(&procedure.body, start.is_none()));
            walker.labels.len() == known
        };
        (0..MOST_PASSES).any(is_settled).then_some(walker)
    }

    /// Yields whether control can come out at the end.
    fn block(&mut self, block: &[Stmt], mut is_reached: bool) -> bool {
        for stmt in block {
            match stmt.kind {
                _ if !is_reached => {}
                StmtKind::Gosub(label) => _ = self.gosubs.insert(label, stmt.span),
                _ => self.labels.extend(stmt.target()),
            }
            self.has_return |= is_reached && stmt.kind == StmtKind::GosubReturn;
            match &stmt.kind {
                StmtKind::Label(label) => is_reached |= self.labels.contains(label),
                StmtKind::Goto(_) | StmtKind::GosubReturn | StmtKind::Return | StmtKind::Exit(_) => is_reached = false,
                StmtKind::Group(inner) => is_reached = self.block(inner, is_reached),
                _ => {
                    let is_entered =
                        |kind: &StmtKind| matches!(kind, StmtKind::Label(label) if self.labels.contains(label));
                    is_reached = is_reached || contains(std::slice::from_ref(stmt), is_entered);
                    stmt.blocks(&mut |inner| _ = self.block(inner, is_reached));
                }
            }
        }
        is_reached
    }
}
