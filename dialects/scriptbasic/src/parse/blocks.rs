//! Gathers lines into the blocks that they open and close.

use super::syntax::{Phrase, Section, Simple, Statement};
use crate::vocabulary::Action::{self, *};
use polyscript_common::{Code, MAX_ERRORS, MAX_NESTING, TOO_DEEP};
use polyscript_ir::Diagnostic;

/// What opens a block, what closes it, and how to say the latter.
const PAIRS: &[(Action, &[Action], &str)] = &[
    (If, &[EndIf], "`END IF`"),
    (For, &[Next], "`NEXT`"),
    (While, &[Wend], "`WEND`"),
    (Repeat, &[Until], "`UNTIL`"),
    (DoWhile, &[Loop], "a plain `LOOP`"),
    (DoUntil, &[Loop], "a plain `LOOP`"),
    (DoFirst, &[LoopWhile, LoopUntil], "`LOOP WHILE` or `LOOP UNTIL`"),
    (Function, &[EndFunction], "`END FUNCTION`"),
    (Sub, &[EndSub], "`END SUB`"),
];

#[derive(Default)]
pub struct Blocks {
    top: Vec<Statement>,
    /// Outermost first.
    open: Vec<Open>,
    is_abandoned: bool,
    diagnostics: Vec<Diagnostic>,
}

struct Open {
    closers: &'static [Action],
    closers_in_words: &'static str,
    /// The arms of an `IF` before the current one.
    earlier: Vec<Section>,
    current: Section,
}

/// Whether a line with this action opens, divides or closes a block.
pub fn shapes_blocks(action: Action) -> bool {
    matches!(action, ElseIf | Else)
        || PAIRS.iter().any(|(opener, closers, _)| *opener == action || closers.contains(&action))
}

impl Blocks {
    pub fn add(&mut self, statement: Statement) {
        match statement {
            _ if self.is_abandoned || self.diagnostics.len() >= MAX_ERRORS => {}
            Statement::Simple(Simple::Command(phrase)) if shapes_blocks(phrase.action()) => self.shape(phrase),
            _ => self.open.last_mut().map_or(&mut self.top, |open| &mut open.current.body).push(statement),
        }
    }

    pub fn finish(mut self) -> (Vec<Statement>, Vec<Diagnostic>) {
        while !self.open.is_empty() {
            self.abandon_innermost(None);
        }
        (self.top, self.diagnostics)
    }

    fn shape(&mut self, phrase: Phrase) {
        let (action, name) = (phrase.action(), phrase.command.name());
        if let Some((_, closers, closers_in_words)) = PAIRS.iter().find(|(opener, ..)| *opener == action) {
            // A procedure stands only at the top level.
            while matches!(action, Function | Sub) && !self.open.is_empty() {
                self.abandon_innermost(Some(&phrase));
            }
            if self.open.len() == MAX_NESTING {
                self.diagnostics
                    .push(Code::TooDeep.error(phrase.span, TOO_DEEP).label(format!("the limit is {MAX_NESTING}")));
                self.is_abandoned = true;
                return;
            }
            let current = Section { head: phrase, body: Vec::new() };
            return self.open.push(Open { closers, closers_in_words, earlier: Vec::new(), current });
        }
        let divides = matches!(action, ElseIf | Else);
        let Some(depth) =
            self.open.iter().rposition(|open| open.closers.contains(&if divides { EndIf } else { action }))
        else {
            if self.open.is_empty() || divides {
                return self
                    .diagnostics
                    .push(Code::Misplaced.error(phrase.span, format!("`{name}` is outside any block of its kind")));
            }
            return self.abandon_innermost(Some(&phrase));
        };
        while self.open.len() > depth + 1 {
            self.abandon_innermost(Some(&phrase));
        }
        if !divides {
            return self.close(Some(phrase));
        }
        let open = &mut self.open[depth];
        if open.current.head.action() == Else {
            let problem = Code::Misplaced.error(phrase.span, format!("`{name}` cannot follow `ELSE`"));
            self.diagnostics.push(problem.related(open.current.head.span, "the `ELSE` is here"));
        }
        open.earlier.push(std::mem::replace(&mut open.current, Section { head: phrase, body: Vec::new() }));
    }

    /// Reports that the innermost block is still open at this line, or at the end, and closes it.
    fn abandon_innermost(&mut self, met: Option<&Phrase>) {
        if let Some(open) = self.open.last().filter(|_| !self.is_abandoned) {
            let head = &open.earlier.first().unwrap_or(&open.current).head;
            let title = format!("this `{}` is not closed by {}", head.command.name(), open.closers_in_words);
            let problem = Code::Misplaced.error(head.span, title);
            self.diagnostics.push(met.into_iter().fold(problem, |it, met| it.related(met.span, "this comes first")));
        }
        self.close(None);
    }

    fn close(&mut self, closer: Option<Phrase>) {
        let Some(Open { closers, mut earlier, mut current, .. }) = self.open.pop() else { return };
        current.body.shrink_to_fit();
        self.add(if closers == [EndIf] {
            earlier.reserve_exact(1);
            earlier.push(current);
            Statement::If(earlier)
        } else {
            Statement::Block(current, closer)
        });
    }
}
