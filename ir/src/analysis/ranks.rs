//! How deep arrays can be nested in each variable. Most can hold none, and then assigning is mere overwriting.

use crate::ops::{DynamicOp, Effect};
use crate::{Argument, Callee, Expr, ExprKind, IndexKind, Kinds, Linkage, Owner, Place, Program, StmtKind, VarId};
use petgraph::unionfind::UnionFind;

/// This rank stands for any.
const UNBOUNDED: usize = 8;

pub struct Ranks {
    ranks: Vec<usize>,
    /// For each variable, the places that its contents can reach: the depth taken from, the variable, the depth put at.
    flows: Vec<Vec<(usize, VarId, usize)>>,
    pending: Vec<VarId>,
    /// By variable: something can tell which elements its arrays have.
    is_measured: Vec<bool>,
}

impl Ranks {
    pub fn of(program: &Program) -> Ranks {
        let count = program.variables.len();
        let mut ranks = Ranks {
            ranks: vec![0; count],
            flows: vec![Vec::new(); count],
            pending: Vec::new(),
            is_measured: Vec::new(),
        };
        if !program.variables.iter().any(|variable| variable.kinds.may_be(Kinds::ARRAY)) {
            return ranks;
        }
        let mut is_open = program.linkage == Linkage::Shared;
        program.walk(&mut |stmt| {
            stmt.places(&mut |place| ranks.raise(place.variable, place.path.len()));
            match &stmt.kind {
                StmtKind::Assign(place, value) => ranks.receive(place.variable, place.path.len(), value, false),
                StmtKind::Alias(left, right) | StmtKind::Swap(left, right) => {
                    ranks.tie(left, right.variable, right.path.len())
                }
                StmtKind::Load(_) => is_open = true,
                _ => {}
            }
            stmt.walk_expressions(&mut |expr| {
                is_open |= matches!(expr.kind, ExprKind::Op(op, _) if op.signature().effect == Effect::Reflects);
                ranks.expression(program, expr);
            });
        });
        for id in program.variable_ids() {
            if is_open && program[id].owner == Owner::Global && program[id].kinds.may_be(Kinds::ARRAY) {
                ranks.raise(id, UNBOUNDED);
            }
        }
        while let Some(from) = ranks.pending.pop() {
            for at in 0..ranks.flows[from.index()].len() {
                let (taken, to, put) = ranks.flows[from.index()][at];
                match ranks.ranks[from.index()] {
                    UNBOUNDED => ranks.raise(to, UNBOUNDED),
                    rank if rank > taken => ranks.raise(to, rank - taken + put),
                    _ => {}
                }
            }
        }
        if ranks.ranks.iter().any(|rank| *rank > 0) {
            ranks.is_measured = ranks.measured(program);
        }
        ranks
    }

    /// Reading an element makes it. That is harmless in an array that is only ever used element by element.
    pub fn can_notice_reads(&self, variable: VarId) -> bool {
        self.is_measured.get(variable.index()) == Some(&true)
    }

    fn measured(&self, program: &Program) -> Vec<bool> {
        let mut classes = UnionFind::new(self.ranks.len());
        for (from, flows) in self.flows.iter().enumerate() {
            let of_arrays = flows.iter().filter(|(taken, ..)| self.may_be_array(VarId(from as u32), *taken));
            of_arrays.for_each(|(_, to, _)| _ = classes.union(from, to.index()));
        }
        let mut is_measured = vec![false; self.ranks.len()];
        let mut note = |place: &Place, is_lent: bool| {
            let is_whole = self.may_be_array(place.variable, place.path.len()) && !is_lent;
            let has_key = place.path.iter().any(|index| index.kind == IndexKind::Key);
            is_measured[classes.find(place.variable.index())] |= is_whole || has_key;
        };
        program.walk(&mut |stmt| {
            stmt.places(&mut |place| note(place, false));
            stmt.walk_expressions(&mut |expr| match &expr.kind {
                ExprKind::Read(place) => note(place, false),
                ExprKind::Call(call) => call.references().for_each(|(_, place)| note(place, true)),
                _ => {}
            });
        });
        program.procedures.iter().flat_map(|procedure| procedure.result).for_each(|result| note(&result.into(), false));
        (0..self.ranks.len()).map(|variable| is_measured[classes.find(variable)]).collect()
    }

    /// Whether an array can stand this many indices into the variable.
    pub fn may_be_array(&self, variable: VarId, depth: usize) -> bool {
        let rank = self.ranks[variable.index()];
        rank > depth || rank == UNBOUNDED
    }

    fn raise(&mut self, variable: VarId, rank: usize) {
        if rank.min(UNBOUNDED) > self.ranks[variable.index()] {
            self.ranks[variable.index()] = rank.min(UNBOUNDED);
            self.pending.push(variable);
        }
    }

    fn tie(&mut self, place: &Place, other: VarId, depth: usize) {
        self.flows[place.variable.index()].push((place.path.len(), other, depth));
        self.flows[other.index()].push((depth, place.variable, place.path.len()));
    }

    /// With `is_shared`, an array is not copied, so what is done to it there is done to it here.
    fn receive(&mut self, to: VarId, depth: usize, value: &Expr, is_shared: bool) {
        match &value.kind {
            _ if !value.ty.kinds().may_be(Kinds::ARRAY) => {}
            ExprKind::Read(place) if is_shared => self.tie(place, to, depth),
            ExprKind::Read(place) => self.flows[place.variable.index()].push((place.path.len(), to, depth)),
            ExprKind::Choose(three) => three[1..].iter().for_each(|arm| self.receive(to, depth, arm, is_shared)),
            ExprKind::Steps(_, steps) => {
                steps.last().into_iter().for_each(|last| self.receive(to, depth, last, is_shared))
            }
            _ if let Some([original]) = value.as_op(DynamicOp::Copy) => self.receive(to, depth, original, false),
            // An operation makes at most a list of single values.
            ExprKind::Op(op, _) if op.signature().result.kinds.may_be(Kinds::ARRAY) => self.raise(to, depth + 1),
            _ => {}
        }
    }

    fn expression(&mut self, program: &Program, expr: &Expr) {
        match &expr.kind {
            ExprKind::Read(place) => self.raise(place.variable, place.path.len()),
            ExprKind::Steps(variable, steps) => steps.iter().for_each(|step| self.receive(*variable, 0, step, true)),
            ExprKind::Address(id) => {
                program[*id].parameters.iter().for_each(|parameter| self.raise(parameter.variable, UNBOUNDED))
            }
            ExprKind::Call(call) => {
                call.references().for_each(|(_, place)| self.raise(place.variable, place.path.len()));
                let Callee::Procedure(id) = call.callee else {
                    let shared = call.arguments.iter().filter_map(|argument| match argument {
                        Argument::Reference(place) | Argument::Value(Expr { kind: ExprKind::Read(place), .. }) => {
                            Some(place)
                        }
                        Argument::Value(_) => None,
                    });
                    return shared.for_each(|place| self.raise(place.variable, UNBOUNDED));
                };
                for (argument, parameter) in call.arguments.iter().zip(&program[id].parameters) {
                    match argument {
                        Argument::Reference(place) => self.tie(place, parameter.variable, 0),
                        Argument::Value(value) => self.receive(parameter.variable, 0, value, true),
                    }
                }
            }
            _ => {}
        }
    }
}
