//! Warns where text from the host can reach `PUT`, whose macros would answer a host's `^&` with the password.
//!
//! It follows text from variable to variable, and takes no account of the order of statements. A variable in
//! which the script looks for a `^` is taken to be safe.

use super::scope::Use;
use crate::builtin::Builtin;
use polyscript_common::Code;
use polyscript_ir::{Diagnostic, Program, Span, VarId};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Default)]
pub struct HostText {
    /// The string variables that the statement has named so far.
    mentioned: Vec<(VarId, Use, Span)>,
    /// Whether it has had a literal with a `^` in it.
    has_caret: bool,
    inspected: FxHashSet<VarId>,
    /// The variables that `GET` and `GETCH` fill.
    sources: Vec<(VarId, Amount)>,
    /// From a variable to another, and the least that the other then holds.
    flows: Vec<(VarId, VarId, Amount)>,
    written: FxHashSet<VarId>,
    passed: Vec<Passed>,
    put: Vec<(VarId, Span)>,
}

/// A macro takes two characters.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Amount {
    Character,
    Text,
}

struct Passed {
    argument: VarId,
    parameter: VarId,
    by_reference: bool,
    span: Span,
}

impl HostText {
    pub fn begin_statement(&mut self) {
        self.mentioned.clear();
        self.has_caret = false;
    }

    pub fn literal(&mut self, text: &[u8]) {
        self.has_caret |= text.contains(&b'^');
    }

    /// Follows a condition.
    pub fn end_test(&mut self) {
        if self.has_caret {
            self.inspected.extend(self.mentioned.iter().map(|(variable, ..)| *variable));
        }
    }

    pub fn mention(&mut self, variable: VarId, how: Use, span: Span) {
        self.mentioned.push((variable, how, span));
    }

    /// Follows a call of a built-in procedure, or with `None` an assignment.
    pub fn end_statement(&mut self, builtin: Option<Builtin>) {
        if builtin == Some(Builtin::StrPos) {
            return self.end_test();
        }
        let read = || self.mentioned.iter().filter(|(_, how, _)| *how != Use::Write);
        if builtin == Some(Builtin::Put) {
            self.put.extend(read().map(|(variable, _, span)| (*variable, *span)));
        }
        for &(to, how, _) in self.mentioned.iter().filter(|(_, how, _)| *how != Use::Read) {
            self.written.insert(to);
            let least = if how == Use::Both { Amount::Text } else { Amount::Character };
            match builtin {
                Some(Builtin::Get) => self.sources.push((to, Amount::Text)),
                Some(Builtin::GetCh) => self.sources.push((to, Amount::Character)),
                _ => self.flows.extend(read().map(|(from, ..)| (*from, to, least))),
            }
        }
    }

    /// Follows each argument of a call of the script's own procedure.
    pub fn end_argument(&mut self, parameter: VarId) {
        let passed = |(argument, how, span)| Passed { argument, parameter, by_reference: how != Use::Read, span };
        self.passed.extend(self.mentioned.drain(..).map(passed));
    }

    /// A procedure that only sends what it is given is not at fault, so the warning is at the call.
    pub fn warnings(&self, program: &Program) -> Vec<Diagnostic> {
        if self.sources.is_empty() {
            return Vec::new();
        }
        let parameters: FxHashSet<VarId> =
            program.procedures.iter().flat_map(|it| &it.parameters).map(|it| it.variable).collect();
        let written = self.outward(self.written.iter().copied(), |passed| passed.by_reference);
        let is_relay = |variable: &VarId| parameters.contains(variable) && !written.contains(variable);
        let relays = self.outward(self.put.iter().map(|(variable, _)| *variable).filter(is_relay), |passed| {
            is_relay(&passed.argument)
        });
        let calls = self.passed.iter().filter(|it| relays.contains(&it.parameter)).map(|it| (it.argument, it.span));
        let held = self.held(&written);
        let is_at_fault = |variable: &VarId| !is_relay(variable) && held.get(variable) == Some(&Amount::Text);
        let warning = |(variable, span): (VarId, Span)| {
            let title =
                format!("`{}` can hold text from the host, and goes through PUT's macros", program[variable].name);
            Code::Injection
                .advice(span, title)
                .label("a host that sends `^&` gets the password back")
                .hint("look for `^` with STRPOS, and send the text only if it has none")
        };
        self.put.iter().copied().chain(calls).filter(|(variable, _)| is_at_fault(variable)).map(warning).collect()
    }

    /// These variables, and the arguments that are passed for them in the calls that `counts` picks, and so on.
    fn outward(&self, first: impl Iterator<Item = VarId>, counts: impl Fn(&Passed) -> bool) -> FxHashSet<VarId> {
        let steps = self.passed.iter().filter(|it| counts(it)).map(|it| (it.parameter, it.argument, Amount::Text));
        spread(first.map(|variable| (variable, Amount::Text)).collect(), steps).into_keys().collect()
    }

    /// How much of the host's text each variable can hold.
    fn held(&self, written: &FxHashSet<VarId>) -> FxHashMap<VarId, Amount> {
        let inward = self.passed.iter().map(|it| (it.argument, it.parameter, Amount::Character));
        let results = self.passed.iter().filter(|it| it.by_reference && written.contains(&it.parameter));
        let outward = results.map(|it| (it.parameter, it.argument, Amount::Character));
        let sources = self.sources.iter().copied().filter(|(variable, _)| !self.inspected.contains(variable));
        let flows = self.flows.iter().copied().chain(inward).chain(outward);
        spread(sources.collect(), flows.filter(|(_, to, _)| !self.inspected.contains(to)))
    }
}

/// The most that reaches each variable along the flows.
fn spread(
    mut pending: Vec<(VarId, Amount)>,
    flows: impl Iterator<Item = (VarId, VarId, Amount)>,
) -> FxHashMap<VarId, Amount> {
    let (mut next, mut reached) = (FxHashMap::<_, Vec<_>>::default(), FxHashMap::default());
    flows.for_each(|(from, to, least)| next.entry(from).or_default().push((to, least)));
    while let Some((variable, amount)) = pending.pop() {
        if reached.get(&variable) < Some(&amount) {
            reached.insert(variable, amount);
            pending.extend(next.get(&variable).into_iter().flatten().map(|(to, least)| (*to, amount.max(*least))));
        }
    }
    reached
}
