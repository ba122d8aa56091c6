//! Fits lines into blocks. It keeps its own stack, so a missing end spoils nothing after it.

use super::line::Part;
use super::token::Word;
use crate::DEEPEST;
use crate::syntax::{Block, Statement, StatementKind};
use polyscript_common::{Code, MAX_NESTING, TOO_DEEP};
use polyscript_ir::{Diagnostic, Span};

#[derive(Default)]
pub struct Blocks {
    top: Block,
    open: Vec<Statement>,
    pub diagnostics: Vec<Diagnostic>,
    /// Nothing after this can be trusted.
    pub is_too_deep: bool,
}

impl Blocks {
    pub fn add(&mut self, part: Part, span: Span) {
        match part {
            Part::Simple(kind) => self.push(Statement { kind, span }),
            Part::Word(Word::If, condition) => self.begin(StatementKind::If(vec![(condition, Vec::new())], None), span),
            Part::Word(Word::While, condition) => self.begin(StatementKind::While(condition, Vec::new()), span),
            Part::Word(Word::Repeat, _) => self.begin(StatementKind::Repeat(Vec::new(), None), span),
            Part::Word(Word::Switch, subject) => self.begin(StatementKind::Switch(subject, Vec::new(), None), span),
            Part::Word(Word::Procedure, _) => self.begin(StatementKind::Procedure(None, Vec::new()), span),
            Part::Procedure(name, parameters) => {
                self.begin(StatementKind::Procedure(Some((name, parameters)), Vec::new()), span)
            }
            Part::Word(Word::Else | Word::ElseIf, _) => self.divide(Word::EndIf, part, span),
            Part::Word(Word::Otherwise | Word::Case, _) | Part::Case(_) => self.divide(Word::EndSwitch, part, span),
            Part::Word(
                word @ (Word::EndIf | Word::EndWhile | Word::EndSwitch | Word::EndProc | Word::Until),
                value,
            ) => {
                if self.reach(word, span) {
                    if let Some(StatementKind::Repeat(_, condition)) = self.open.last_mut().map(|open| &mut open.kind) {
                        *condition = value;
                    }
                    self.close();
                }
            }
            Part::Word(..) | Part::Include(_) => {}
        }
    }

    pub fn finish(&mut self) -> Block {
        while let Some(open) = self.open.last() {
            let title = format!("Program Incomplete - Unexpected end of file: {}", expected(closer(&open.kind)));
            if !self.is_too_deep {
                self.diagnostics.push(Code::Misplaced.error(open.span, title).label("this block is never closed"));
            }
            self.close();
        }
        std::mem::take(&mut self.top)
    }

    fn begin(&mut self, kind: StatementKind, span: Span) {
        let is_procedure = |kind: &StatementKind| matches!(kind, StatementKind::Procedure(..));
        if self.open.len() >= MAX_NESTING {
            self.is_too_deep = true;
            self.diagnostics
                .push(Code::TooDeep.error(span, TOO_DEEP).label(format!("blocks may nest {MAX_NESTING} deep")));
            return;
        }
        if is_procedure(&kind) && self.open.iter().filter(|open| is_procedure(&open.kind)).count() == DEEPEST {
            let label = format!("procedures are {TOO_DEEP}: they may nest {DEEPEST} deep");
            self.diagnostics.push(Code::TooDeep.error(span, "Nested too deep").label(label));
        }
        self.open.push(Statement { kind, span });
    }

    fn divide(&mut self, end: Word, part: Part, span: Span) {
        if !self.reach(end, span) {
            return;
        }
        match (self.open.last_mut().map(|open| &mut open.kind), part) {
            (Some(StatementKind::If(_, last @ None)), Part::Word(Word::Else, _))
            | (Some(StatementKind::Switch(_, _, last @ None)), Part::Word(Word::Otherwise, _)) => {
                *last = Some(Vec::new())
            }
            (Some(StatementKind::If(arms, None)), Part::Word(_, condition)) => arms.push((condition, Vec::new())),
            (Some(StatementKind::Switch(_, cases, None)), Part::Case(values)) => cases.push((values, Vec::new())),
            (Some(StatementKind::Switch(_, cases, None)), _) => cases.push((Vec::new(), Vec::new())),
            _ => self
                .diagnostics
                .push(Code::Misplaced.error(span, expected(end)).label("nothing can follow ELSE or OTHERWISE")),
        }
    }

    /// Closes blocks until the innermost is one that `end` closes, and yields whether there is one.
    fn reach(&mut self, end: Word, span: Span) -> bool {
        let Some(depth) = self.open.iter().rposition(|open| closer(&open.kind) == end) else {
            self.diagnostics
                .push(Code::Misplaced.error(span, "Invalid sequence").label("no block of this kind is open"));
            return false;
        };
        while let Some(inner) = self.open.last().filter(|_| self.open.len() > depth + 1) {
            let missing = Code::Misplaced.error(span, expected(closer(&inner.kind))).label("before this");
            self.diagnostics.push(missing.related(inner.span, "the block began"));
            self.close();
        }
        true
    }

    fn close(&mut self) {
        if let Some(closed) = self.open.pop() {
            self.push(closed);
        }
    }

    fn push(&mut self, statement: Statement) {
        let block = match self.open.last_mut().map(|open| &mut open.kind) {
            Some(StatementKind::If(_, Some(block)) | StatementKind::Switch(_, _, Some(block))) => Some(block),
            Some(
                StatementKind::While(_, block) | StatementKind::Repeat(block, _) | StatementKind::Procedure(_, block),
            ) => Some(block),
            Some(StatementKind::If(arms, None)) => arms.last_mut().map(|(_, block)| block),
            Some(StatementKind::Switch(_, cases, None)) => cases.last_mut().map(|(_, block)| block),
            _ => Some(&mut self.top),
        };
        match (block, &statement.kind) {
            (Some(block), _) => block.push(statement),
            (None, StatementKind::Blank) => {}
            // A comment before the first case goes before the whole switch.
            (None, StatementKind::Comment(text) | StatementKind::Remark(text)) => {
                let switch = self.open.pop();
                self.push(Statement { kind: StatementKind::Comment(text.clone()), ..statement });
                self.open.extend(switch);
            }
            (None, _) => self
                .diagnostics
                .push(Code::Misplaced.error(statement.span, "'CASE' expected").label("this belongs to no case")),
        }
    }
}

fn closer(kind: &StatementKind) -> Word {
    match kind {
        StatementKind::If(..) => Word::EndIf,
        StatementKind::While(..) => Word::EndWhile,
        StatementKind::Repeat(..) => Word::Until,
        StatementKind::Switch(..) => Word::EndSwitch,
        _ => Word::EndProc,
    }
}

fn expected(word: Word) -> String {
    format!("'{}' expected", format!("{word:?}").to_uppercase())
}
