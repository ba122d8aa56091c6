//! From the IR to Spectrum.
//!
//! The program is first made [`Linear`]. Each of its statements becomes commands, one to a line, and the listing then
//! folds the jumps over short blocks back into `If ... Then` lines.

mod actions;
mod arrays;
mod conditions;
mod files;
mod listing;
mod names;
mod numbers;
mod settings;

mod signs;
mod texts;

use crate::CODE_PAGE;
use listing::{Line, Listing, Mode};
use names::Names;
use polyscript_ir::ops::{FileOp, Op, TextOp};
use polyscript_ir::{Event, Expr, Handler, LabelId, Resume, Span, StmtKind, Type};
use polyscript_translate::Difference;
use polyscript_translate::linear::{Linear, Step, Values, as_branch};
use polyscript_translate::{Control, Fitted, Target, Variables};
use polyscript_translate::{Differences, Refusal, Subroutines, finish_text, transcode};
use polyscript_translate::{Lack, Written, as_restart};
use settings::Needs;
use signs::Signs;

const SUBROUTINES: Subroutines = Subroutines::Gosub(crate::GOSUB_LIMIT as usize);

const LACKS: [Lack; 9] = [
    Lack::Timer,
    Lack::NestedScripts,
    Lack::Macros,
    Lack::Queries(|_| false),
    Lack::Handlers(&[Event::Error]),
    Lack::Files(10),
    Lack::Room(crate::LONGEST_STRING),
    Lack::Arrays { computes_names: true },
    Lack::LeadingNumbers,
];

impl polyscript_translate::Writer for crate::Spectrum {
    fn target(&self) -> &Target {
        &Target {
            control: Control::Jumps(SUBROUTINES),
            variables: Variables::Static,
            has_nested_procedures: false,
            has_idiom,
            roles: &[],
            lacks: &LACKS,
        }
    }

    fn write(&self, fitted: Fitted) -> Written {
        let linear = Linear::of(fitted, SUBROUTINES, crate::LONGEST_STRING);
        let mut writer = Writer::new(&linear);
        linear.steps.iter().for_each(|step| writer.step(step));
        writer.finish()
    }
}

/// What a statement yields if it can be written.
type Done<T = ()> = Result<T, Refusal>;

struct Writer<'a> {
    linear: &'a Linear,
    names: Names,
    listing: Listing,
    differences: Differences,
    needs: Needs,
    signs: Signs,
    /// The text and the reply's variable for each automatic reply. Its trigger's number is its place here, from 1.
    replies: Vec<(Vec<u8>, String)>,
    /// The entries that the latest statement to name any asked to be dialled.
    dial_list: Option<Vec<u8>>,

    /// The statement being written.
    span: Span,
    values: Values,
    /// How many scratch variables it has taken.
    scratch: usize,
    /// No command has run since a wait, so Failed still says whether that timed out.
    follows_wait: bool,
}

impl<'a> Writer<'a> {
    fn new(linear: &'a Linear) -> Writer<'a> {
        Writer {
            linear,
            names: Names::new(linear),
            listing: Listing::default(),
            differences: Differences::new("Spectrum", &linear.warnings),
            needs: Needs::default(),
            signs: Signs::of(linear),
            replies: Vec::new(),
            dial_list: None,
            span: Span::default(),
            values: Values::default(),
            scratch: 0,
            follows_wait: false,
        }
    }

    fn step(&mut self, step: &Step) {
        (self.span, self.values, self.scratch) = (step.stmt.span, step.values.clone(), 0);
        let start = self.listing.lines.len();
        if let Err(refusal) = self.statement(step) {
            self.listing.lines.truncate(start);
            let note = self.differences.refuse(self.span, refusal);
            self.listing.lines.push(Line::Comment(note.into_bytes()));
            self.command("Stop Script");
        }
    }

    fn statement(&mut self, Step { stmt, .. }: &Step) -> Done {
        if let Some((test, to)) = as_branch(stmt) {
            let test = self.test(test)?;
            let to = self.names.label(self.linear, to);
            self.listing.lines.push(Line::Jump(Some(test), to));
            return Ok(());
        }
        let words = |text: &[u8]| transcode(text.trim_ascii(), self.linear.program.code_page, CODE_PAGE).0;
        match &stmt.kind {
            StmtKind::Comment(text) => self.listing.lines.push(Line::Comment(words(text))),
            StmtKind::Remark(text) => self.listing.lines.push(Line::Remark(words(text))),
            StmtKind::Blank => self.listing.lines.push(Line::Blank),
            StmtKind::Label(label) => {
                let name = self.names.label(self.linear, *label);
                self.listing.lines.push(Line::Label { name, is_needed: !self.linear.is_made(*label) });
                self.follows_wait = false;
            }
            StmtKind::Goto(label) => {
                let to = self.names.label(self.linear, *label);
                self.listing.lines.push(Line::Jump(None, to));
            }
            StmtKind::Gosub(label) => self.naming("Gosub", *label),
            StmtKind::GosubReturn => self.command("Return"),
            StmtKind::GosubPop => self.command("Pop"),
            StmtKind::GosubPopAll => self.command("Pop All"),
            StmtKind::Exit(status) => {
                if self.values.constant(status) != Some(0) {
                    self.warn(Difference::ExitStatus, "Spectrum has no exit status, so the script ends with 0");
                }
                self.command("Stop Script");
            }
            StmtKind::On(event, handler) if *event != Event::Error => {
                let command = format!("On {event:?} Goto");
                match handler {
                    Handler::Off => self.command(format!("{command} \"\"")),
                    Handler::Goto(label) => self.naming(&command, *label),
                    _ => return Err(Refusal::of_statement(stmt)),
                }
                self.needs.handler = Some(self.span);
            }
            StmtKind::Resume(Resume::Retry) => self.command("Resume"),
            StmtKind::Resume(Resume::Next) => self.command("ResumeNext"),
            StmtKind::Resume(Resume::At(label)) => self.naming("Goto", *label),
            StmtKind::Assign(place, value) if place.whole() == Some(self.linear.matched) => self.wait(value)?,
            StmtKind::Assign(place, value) if self.linear.program[place.variable].ty != Type::Dynamic => {
                self.compute(value, &self.names.variable(place.variable))?;
            }
            StmtKind::Load(_) if let Some((name, entry)) = as_restart(stmt) => {
                let label =
                    if entry.as_text() == Some(b"") { String::new() } else { format!(" {}", self.string(entry)?) };
                self.file_name(name).map(|name| self.command(format!("Run {name}{label}")))?;
            }
            StmtKind::Do(value) => self.action(value)?,
            _ => return Err(Refusal::of_statement(stmt)),
        }
        Ok(())
    }

    /// Leaves the value in a variable.
    fn compute(&mut self, value: &Expr, target: &str) -> Done {
        match value.ty {
            Type::Text => self.compute_text(value, target),
            Type::Bool | Type::Int32 | Type::Int64 => self.compute_number(value, target),
            _ => Err(Refusal::of_value(value)),
        }
    }

    /// The name of a variable that holds the value.
    fn held(&mut self, value: &Expr) -> Done<String> {
        match value.as_variable().filter(|id| *id != self.linear.matched && value.ty != Type::Dynamic) {
            Some(id) => Ok(self.names.variable(id)),
            None => {
                let scratch = self.scratch();
                self.compute(value, &scratch).map(|()| scratch)
            }
        }
    }

    /// A variable that is free until the end of this statement.
    fn scratch(&mut self) -> String {
        self.scratch += 1;
        Names::scratch(self.scratch)
    }

    /// The characters of a command are those of Mac OS Roman.
    fn command(&mut self, command: impl Into<String>) {
        self.listing.lines.push(Line::Command(command.into()));
        self.follows_wait = false;
    }

    /// A command that ends with a label.
    fn naming(&mut self, command: &str, label: LabelId) {
        let name = self.names.label(self.linear, label);
        self.command(format!("{command} {name}"));
        self.listing.pinned.insert(name);
    }

    fn mode(&mut self, mode: Mode, value: impl Into<String>) {
        self.listing.lines.push(Line::Mode(mode, value.into()));
    }

    fn warn(&mut self, kind: Difference, message: impl Into<String>) {
        self.differences.warn(kind, self.span, message);
    }

    fn finish(mut self) -> Written {
        self.reply_handler();
        if let Some(span) = self.needs.handler.filter(|_| self.listing.has_changing_modes()) {
            self.differences.warn(
                Difference::Handler,
                span,
                "after this handler resumes, its timeout and letter case stay in force",
            );
        }
        let opening = self.opening();
        let text = finish_text(&self.listing.finish(opening), b"\r", CODE_PAGE, "Rem");
        Written { text, diagnostics: self.differences.diagnostics }
    }
}

fn has_idiom(op: Op) -> bool {
    use TextOp::*;
    match op {
        Op::Text(op) => matches!(
            op,
            AddLineFeeds
                | Clip
                | Identical
                | Insert
                | LeadingNumber
                | Number
                | Relate
                | Remove
                | Same
                | StartsWith
                | Type
        ),
        _ => matches!(op, Op::Int(_) | Op::File(FileOp::Reopen | FileOp::WasRead)),
    }
}
