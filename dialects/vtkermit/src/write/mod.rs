//! From the IR to VTKermit.
//!
//! The language has text, jumps, and two kinds of test. The program is made [`Linear`] with a copy of each subroutine
//! at each call, and its numbers become tallies or tables (see [`numbers`]).

mod actions;
mod branches;
mod numbers;
mod texts;

use crate::{CODE_PAGE, LONGEST_NAME, MOST_VARIABLES};
use polyscript_ir::ops::LetterCase;
use polyscript_ir::{Expr, LabelId, Span, StmtKind, Type, VarId};
use polyscript_translate::Difference;
use polyscript_translate::linear::{Linear, Step, Values, as_branch};
use polyscript_translate::{Control, Fitted, Target, Variables};
use polyscript_translate::{Differences, Refusal, Subroutines, finish_text, transcode};
use polyscript_translate::{Lack, Namer, Written, as_restart};
use rustc_hash::{FxHashMap, FxHashSet};
use texts::delimited;

const LACKS: [Lack; 12] = [
    Lack::Room(crate::LONGEST_VALUE as i64),
    Lack::TextFunctions,
    Lack::Macros,
    Lack::Queries(|_| false),
    Lack::Handlers(&[polyscript_ir::Event::Error]),
    Lack::Timer,
    Lack::Passwords,
    Lack::Escape,
    Lack::Dialogs,
    Lack::TimedReads,
    Lack::Dialling(LetterCase::Exact),
    Lack::NestedScripts,
];

const SUBROUTINES: Subroutines = Subroutines::Copied;

impl polyscript_translate::Writer for crate::VtKermit {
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
        let linear = Linear::of(fitted, SUBROUTINES, crate::LONGEST_VALUE as i64);
        let mut writer = Writer::new(&linear);
        let mut rest = &linear.steps[..];
        while let Some((step, later)) = rest.split_first() {
            rest = &later[writer.step(step, later)..];
        }
        writer.finish()
    }
}

/// What a statement yields if it can be written.
type Done<T = ()> = Result<T, Refusal>;

enum Line {
    /// One that was not in the source is left out unless something jumps to it.
    Label {
        name: String,
        is_needed: bool,
    },
    Command(Vec<u8>),
    Comment(Vec<u8>),
    Remark(Vec<u8>),
    Blank,
}

struct Writer<'a> {
    linear: &'a Linear,
    lines: Vec<Line>,
    differences: Differences,
    variables: FxHashMap<VarId, String>,
    /// The writer's own variables, by what they are for.
    spares: FxHashMap<String, String>,
    variable_namer: Namer,
    tallies: FxHashSet<VarId>,
    labels: FxHashMap<LabelId, String>,
    label_namer: Namer,
    placed: FxHashSet<String>,
    jumped_to: FxHashSet<String>,
    session: actions::Session,

    /// The statement being written.
    span: Span,
    values: Values,
    /// How many parts of its texts have been put in variables.
    parts: usize,
    /// What goes before each of its commands.
    guard: Vec<u8>,
}

impl<'a> Writer<'a> {
    fn new(linear: &'a Linear) -> Writer<'a> {
        let mut writer = Writer {
            linear,
            lines: Vec::new(),
            differences: Differences::new("VTKermit", &linear.warnings),
            variables: FxHashMap::default(),
            spares: FxHashMap::default(),
            variable_namer: Namer::new(|_| false),
            tallies: numbers::tallies(linear),
            labels: FxHashMap::default(),
            label_namer: Namer::new(|_| false),
            placed: FxHashSet::default(),
            jumped_to: FxHashSet::default(),
            session: actions::Session::of(linear),
            span: Span::default(),
            values: Values::default(),
            parts: 0,
            guard: Vec::new(),
        };
        // The author's labels come first, so that they keep their names.
        (0..).map(LabelId).take_while(|label| !linear.is_made(*label)).for_each(|label| _ = writer.label(label));
        writer
    }

    /// Yields how many of the later steps it has written too.
    fn step(&mut self, step: &Step, later: &[Step]) -> usize {
        (self.span, self.values, self.parts) = (step.stmt.span, step.values.clone(), 0);
        let start = self.lines.len();
        let done = match as_branch(&step.stmt) {
            Some((test, to)) => self.branch(test, to, later),
            None => self.statement(step).map(|()| 0),
        };
        done.unwrap_or_else(|refusal| {
            self.lines.truncate(start);
            let note = self.differences.refuse(step.stmt.span, refusal);
            self.lines.push(Line::Comment(note.into_bytes()));
            self.command("TERMINAL-MODE");
            0
        })
    }

    fn statement(&mut self, Step { stmt, .. }: &Step) -> Done {
        let words = |text: &[u8]| transcode(text.trim_ascii(), self.linear.program.code_page, CODE_PAGE).0;
        match &stmt.kind {
            StmtKind::Comment(text) => self.lines.push(Line::Comment(words(text))),
            StmtKind::Remark(text) => self.lines.push(Line::Remark(words(text))),
            StmtKind::Blank => self.lines.push(Line::Blank),
            StmtKind::Label(label) => {
                let name = self.label(*label);
                self.place(name, !self.linear.is_made(*label));
            }
            StmtKind::Goto(label) => {
                let name = self.label(*label);
                self.jump(b"", name);
            }
            StmtKind::Exit(status) => {
                if self.values.constant(status) != Some(0) {
                    self.warn(Difference::ExitStatus, "VTKermit has no exit status, so the script ends with 0");
                }
                self.command("TERMINAL-MODE");
            }
            StmtKind::Assign(place, value) if place.whole() == Some(self.linear.matched) => self.wait(value)?,
            StmtKind::Assign(place, value) => match self.linear.program[place.variable].ty {
                Type::Text => self.variable(place.variable).and_then(|name| self.assign_text(&name, value))?,
                Type::Bool | Type::Int32 | Type::Int64 => self.assign_number(place.variable, value)?,
                _ => return Err(Refusal::of_statement(stmt)),
            },
            StmtKind::Load(_) if let Some((name, entry)) = as_restart(stmt) => {
                self.warn(Difference::OtherScript, "VTKermit ends without an error if this script is missing");
                let (name, label) =
                    (delimited(&self.pieces(name)?)?, entry.as_text().ok_or("a label that the run decides")?);
                self.command([b"CHAIN ", &name[..], b" ", label].concat().trim_ascii_end());
            }
            StmtKind::Do(done) => self.action(done)?,
            _ => return Err(Refusal::of_statement(stmt)),
        }
        Ok(())
    }

    fn command(&mut self, command: impl AsRef<[u8]>) {
        self.lines.push(Line::Command([&self.guard, command.as_ref()].concat()));
        self.session.prompt = None;
    }

    /// `condition` is an `IF` and its test, or nothing.
    fn jump(&mut self, condition: &[u8], to: String) {
        let verb = if self.placed.contains(&to) { "BACKTO" } else { "GOTO" };
        self.command([condition, format!("{verb} {to}").as_bytes()].concat());
        self.jumped_to.insert(to);
    }

    fn place(&mut self, name: String, is_needed: bool) {
        self.placed.insert(name.clone());
        self.lines.push(Line::Label { name, is_needed });
        self.session.paths_meet();
    }

    fn label(&mut self, label: LabelId) -> String {
        let stem = || word(&self.linear.program[label], "Label");
        self.labels.entry(label).or_insert_with(|| self.label_namer.claim(&stem())).clone()
    }

    fn variable(&mut self, id: VarId) -> Done<String> {
        if !self.variables.contains_key(&id) {
            let name = self.new_variable(self.linear.program[id].name.trim_start_matches("main::"))?;
            self.variables.insert(id, name);
        }
        Ok(self.variables[&id].clone())
    }

    /// The variable that a value is read from.
    fn source(&mut self, value: &Expr) -> Done<String> {
        self.variable(
            value.as_variable().filter(|_| value.ty != Type::Dynamic).ok_or_else(|| Refusal::of_value(value))?,
        )
    }

    fn spare(&mut self, purpose: &str) -> Done<String> {
        if !self.spares.contains_key(purpose) {
            let name = self.new_variable(purpose)?;
            self.spares.insert(purpose.to_owned(), name);
        }
        Ok(self.spares[purpose].clone())
    }

    fn new_variable(&mut self, wanted: &str) -> Done<String> {
        if self.variables.len() + self.spares.len() == MOST_VARIABLES {
            return Err(Refusal(format!("more than {MOST_VARIABLES} variables")));
        }
        Ok(format!("%{}", self.variable_namer.claim(&word(wanted, "value"))))
    }

    fn warn(&mut self, kind: Difference, message: impl Into<String>) {
        self.differences.warn(kind, self.span, message);
    }

    fn finish(mut self) -> Written {
        let heading = self.lines.iter().take_while(|line| matches!(line, Line::Comment(_) | Line::Blank)).count();
        self.lines.splice(heading..heading, self.session.opening().map(|command| Line::Command(command.into())));
        let (mut text, mut takes_remark) = (Vec::<Vec<u8>>::new(), false);
        for line in self.lines {
            let is_command = matches!(line, Line::Command(_));
            match (line, text.last_mut()) {
                (Line::Label { name, is_needed }, _) if is_needed || self.jumped_to.contains(&name) => {
                    text.push(format!("{name}:").into())
                }
                (Line::Label { .. }, _) => continue,
                (Line::Remark(words), Some(last)) if takes_remark => last.extend(b" ! ".iter().chain(&words)),
                (Line::Comment(words) | Line::Remark(words), _) => {
                    text.push([b"! ", &words[..]].concat().trim_ascii_end().to_vec())
                }
                (Line::Command(command), _) => text.push(command),
                (Line::Blank, _) => text.push(Vec::new()),
            }
            takes_remark = is_command;
        }
        Written { text: finish_text(&text, b"\r\n", CODE_PAGE, "!"), diagnostics: self.differences.diagnostics }
    }
}

/// The characters of a name that a label or a variable can have, with room for a number after them.
fn word(name: &str, otherwise: &str) -> String {
    let kept = name.chars().filter(|character| character.is_ascii_alphanumeric() || "_-".contains(*character));
    Some(kept.take(LONGEST_NAME - 6).collect::<String>())
        .filter(|word| !word.is_empty())
        .unwrap_or(otherwise.to_owned())
}

/// The language can work nothing out, so no definition would be of use to it.
fn has_idiom(_: polyscript_ir::Op) -> bool {
    true
}
