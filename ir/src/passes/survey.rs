//! What propagation needs to know that is plain from the text of the program.

use crate::analysis::{Aliasing, Ranks, Sharing};
use crate::flow::Liveness;
use crate::ops::Effect;
use crate::{Expr, ExprKind, Linkage, Op, ProcId, Program, StmtKind, VarId};
use std::cmp::Reverse;

pub struct Survey<'a> {
    ranks: &'a Ranks,
    /// By variable: another name can reach it, or it can hold an array, so nothing is known of it.
    pub is_opaque: Vec<bool>,
    /// By variable: a procedure other than the top level assigns it.
    pub is_set_by_calls: Vec<bool>,
    pub addressed: Vec<ProcId>,
    /// Whether `Modal` operations are as good as pure.
    pub has_fixed_modes: bool,
    /// A script that catches errors can notice that making an element ran out of memory.
    pub has_handlers: bool,
    /// Code that is not in view can set the globals.
    is_open: bool,
    uses: Uses,
}

/// How much each procedure uses each variable. Procedures are counted one after another.
struct Uses {
    by_procedure: Vec<Vec<(VarId, u32)>>,
    /// By variable: where it stands in the list of the last procedure that used it.
    positions: Vec<u32>,
}

impl<'a> Survey<'a> {
    pub fn of(program: &Program, ranks: &'a Ranks) -> Survey<'a> {
        let count = program.variables.len();
        let mut survey = Survey {
            ranks,
            is_opaque: vec![false; count],
            is_set_by_calls: vec![false; count],
            addressed: Vec::new(),
            has_handlers: false,
            is_open: false,
            has_fixed_modes: program.linkage == Linkage::Fresh,
            uses: Uses { by_procedure: vec![Vec::new(); program.procedures.len()], positions: vec![0; count] },
        };
        let aliasing = Aliasing::of(program, |id, stmt| {
            stmt.places(&mut |place| {
                survey.is_set_by_calls[place.variable.index()] |= id != ProcId::MAIN;
                survey.uses.add(id, place.variable, 1);
            });
            survey.has_handlers |= matches!(stmt.kind, StmtKind::On(..));
            survey.has_fixed_modes &= !matches!(stmt.kind, StmtKind::Load(_));
            survey.is_open |= matches!(stmt.kind, StmtKind::Load(_));
            stmt.walk_expressions(&mut |expr| match expr.kind {
                ExprKind::Address(id) => survey.addressed.push(id),
                ExprKind::Steps(variable, _) => survey.is_opaque[variable.index()] = true,
                ExprKind::Op(op, _) => {
                    survey.has_fixed_modes &= op.signature().effect != Effect::SetsMode;
                    survey.is_open |= op.signature().effect == Effect::Reflects;
                }
                _ => expr.as_variable().into_iter().for_each(|variable| survey.uses.add(id, variable, 2)),
            });
        });
        for (id, is_opaque) in program.variable_ids().zip(&mut survey.is_opaque) {
            *is_opaque |= aliasing.sharing(id) != Sharing::None || ranks.may_be_array(id, 0);
        }
        survey
    }

    pub fn may_track(&self, variable: VarId) -> bool {
        self.is_opaque.get(variable.index()) != Some(&true)
    }

    /// Whether a call can change the variable, if it is a global.
    pub fn may_be_set_by_calls(&self, variable: VarId) -> bool {
        self.is_open || self.is_set_by_calls[variable.index()]
    }

    /// Whether evaluating this changes nothing and cannot fail.
    pub fn is_inert(&self, expr: &Expr) -> bool {
        !expr.any(&|expr| match &expr.kind {
            ExprKind::Read(place) => {
                !place.path.is_empty() && (self.has_handlers || self.ranks.can_notice_reads(place.variable))
            }
            ExprKind::Op(op, _) => !self.is_pure(*op) && op.signature().effect != Effect::Reads,
            ExprKind::Call(_) | ExprKind::Steps(..) | ExprKind::Address(_) => true,
            _ => false,
        })
    }

    pub fn is_pure(&self, op: Op) -> bool {
        op.signature().effect <= if self.has_fixed_modes { Effect::Modal } else { Effect::Pure }
    }

    /// The variables that are worth following through a procedure.
    pub fn most_used(&self, procedure: ProcId) -> Vec<VarId> {
        let used = self.uses.by_procedure[procedure.index()].iter().filter(|(id, _)| !self.is_opaque[id.index()]);
        let mut ranked: Vec<_> = used.map(|(id, uses)| (Reverse(*uses), *id)).collect();
        ranked.sort_unstable();
        ranked.into_iter().take(Liveness::MOST).map(|(_, id)| id).collect()
    }
}

impl Uses {
    fn add(&mut self, procedure: ProcId, variable: VarId, weight: u32) {
        let (list, position) = (&mut self.by_procedure[procedure.index()], &mut self.positions[variable.index()]);
        match list.get_mut(*position as usize) {
            Some((found, uses)) if *found == variable => *uses += weight,
            _ => {
                *position = list.len() as u32;
                list.push((variable, weight));
            }
        }
    }
}
