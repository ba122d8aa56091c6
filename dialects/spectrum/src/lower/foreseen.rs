//! Statements and labels that a value supplies, where the script shows what that value is likely to be: one of the few
//! texts that its variable is given, or one of the labels that begin as it does.
//!
//! Each text is compiled where it is used, behind a test of the variable. The loader, or the search among the labels,
//! is left for a value that was not foreseen.

use super::facts::Openness;
use super::lines::Step;
use super::{Jump, Lowering, Search, Statement};
use crate::expressions::*;
use crate::parse::{ClauseKind, Key, Piece, Quoting, first_statement};
use polyscript_ir::ops::TextOp;
use polyscript_ir::{Expr, walk_mut};
use std::collections::VecDeque;

/// Each is a test at every use.
const MOST_TEXTS: usize = 8;

/// What is compiled again at every use.
const MOST_STATEMENTS: usize = 4;

/// A script with more uses goes without, so that it does not grow past what fits in memory.
pub const MOST_USES: usize = 256;

/// The texts that a variable is given.
#[derive(Clone, Default, PartialEq)]
pub struct Texts {
    written: Vec<Vec<u8>>,
    /// It is also given a value that is not written out, or too many that are.
    pub has_others: bool,
}

impl Texts {
    /// `None` is a value that is not written out.
    pub fn add(&mut self, text: Option<&[u8]>) {
        match text {
            Some(text) if self.written.iter().any(|known| known == text) => {}
            Some(text) if self.written.len() < MOST_TEXTS => self.written.push(text.to_vec()),
            _ => self.has_others = true,
        }
    }
}

impl Lowering {
    /// Lowers a clause that only its values give a shape. `load` leaves it to the loader.
    pub(super) fn built(&mut self, step: Step, load: impl FnOnce(&mut Lowering)) {
        let Some(name) = self.held_statement(step) else {
            self.found.get_mut().raise(Openness::Open);
            return load(self);
        };
        self.found.get_mut().held.entry(Key::of(name)).or_default();
        self.found.get_mut().foreseeable += 1;
        let Texts { mut written, .. } = self.known.held.get(&Key::of(name)).cloned().unwrap_or_default();
        let count = written.len();
        written.retain(|text| self.can_compile(text));
        if written.len() < count {
            self.found.get_mut().raise(Openness::Open);
        }
        let value = self.contents(&self.variable(name));
        let otherwise = |l: &mut Lowering| match name {
            _ if l.known.is_open() => load(l),
            // The variable is not defined yet.
            [b'0'..=b'9'] => {}
            _ => l.raise(text([b"unknown command `$$", name, b"`"].concat())),
        };
        // The loader is enough for a translation to refuse.
        let is_it = if self.known.is_open() { |test| shortcut(test) } else { |test| test };
        let tests = written.iter().map(|known| is_it(op(TextOp::Identical, [value.clone(), text(known)])));
        self.first_that_holds(tests.zip(&written).collect(), &|l, known| l.compile(known), otherwise);
    }

    /// Jumps straight to the label if the name is one of the few that it is likely to be, and otherwise does `search`.
    pub(super) fn jump_foreseen(
        &mut self,
        jump: Jump,
        from: Search,
        name: Expr,
        search: impl FnOnce(&mut Lowering, Expr),
    ) {
        self.found.get_mut().foreseeable += 1;
        let held = self.sole_variable(&name).or_else(|| self.searched_variable(&name));
        let mut labels = match name.as_op(TextOp::Concat).and_then(|parts| parts.first()?.as_text()) {
            _ if self.known.surveying || self.known.foreseeable > MOST_USES => Vec::new(),
            Some(start) => self.labels.beginning_with(start).take(MOST_TEXTS).collect(),
            None => {
                held.and_then(|held| self.known.texts.get(&self.key_of(&held)?)).cloned().unwrap_or_default().written
            }
        };
        labels.retain(|label| self.is_spelled_as_label(label, from));
        let name = self.hold("label", name);
        let arms = labels.iter().map(|label| (shortcut(op(TextOp::Identical, [name.clone(), text(label)])), label));
        self.first_that_holds(arms.collect(), &|l, label| l.jump(jump, from, text(label)), |l| search(l, name));
    }

    fn first_that_holds<T: Copy>(
        &mut self,
        mut arms: VecDeque<(Expr, T)>,
        then: &impl Fn(&mut Lowering, T),
        otherwise: impl FnOnce(&mut Lowering),
    ) {
        let Some((test, given)) = arms.pop_front() else { return otherwise(self) };
        self.branch(test, |l| then(l, given), |l| l.first_that_holds(arms, then, otherwise));
    }

    /// The name of the variable, if the clause is `$Name` and nothing else.
    fn held_statement<'a>(&self, Step { statement, clause }: Step<'a>) -> Option<&'a [u8]> {
        let [word] = &statement.words[clause.words.clone()] else { return None };
        let mut pieces = self.marks.pieces(word.text);
        let Some(Piece::Value(name)) = pieces.next() else { return None };
        (pieces.next().is_none() && word.quoting == Quoting::Bare && !self.is_fragment).then_some(name)
    }

    /// The text's statements, as the loader would read them one by one.
    fn statements_in<'a>(&self, escaped: &'a [u8]) -> Vec<Statement<'a>> {
        let from = |start| first_statement(self.table, escaped, start..escaped.len(), self.marks);
        std::iter::successors(from(0), |last| from(last.next)).collect()
    }

    /// A test, a loop or a change of marks reaches past its own statement, and a trace shows the loader's text.
    fn can_compile(&self, text: &[u8]) -> bool {
        let escaped = self.marks.escape(text);
        let statements = self.statements_in(&escaped);
        let stands_alone = |kind: &ClauseKind<_>| match kind {
            ClauseKind::Command { command, .. } => !command.parameters.iter().any(|it| it.kind.must_be_known()),
            ClauseKind::Built { .. } | ClauseKind::Bad(_) => false,
        };
        // In an open script a `Gosub` can change the marks for the statement after it.
        let most = if self.known.is_open() { 1 } else { MOST_STATEMENTS };
        let mut clauses = statements.iter().flat_map(|statement| &statement.clauses);
        clauses.all(|clause| !clause.governs() && stands_alone(&clause.kind))
            && (1..=most).contains(&statements.len())
            && !text.contains(&b'\t')
            && !self.traces_ahead()
    }

    /// Lowers the statements as if they stood here. What is wrong in them shows only if they run.
    fn compile(&mut self, text: &[u8]) {
        let (escaped, reported, span) = (self.marks.escape(text), self.diagnostics.len(), self.span);
        let mut block = self.nested(|l| {
            for statement in &l.statements_in(&escaped) {
                statement.clauses.iter().for_each(|clause| _ = l.step(Step { statement, clause }));
            }
        });
        walk_mut(&mut block, &mut |stmt| stmt.expressions_mut(&mut |expr| expr.walk_mut(&mut |it| it.span = span)));
        self.block.append(&mut block);
        self.diagnostics.truncate(reported);
    }
}
