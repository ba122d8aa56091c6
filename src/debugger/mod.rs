//! `run --debug`: a prompt on standard error, which reads its commands from standard input.

mod breakpoints;
mod command;
mod variables;

use crate::Dialect;
use crate::report::{Reporter, printable};
use breakpoints::{Breakpoint, Breakpoints};
use command::Verb;
use polyscript_common::Sources;
use polyscript_ir::Span;
use polyscript_runtime::debugger::{Debugger, Reason, Stack};
use polyscript_runtime::terminal::Terminal;
use polyscript_runtime::{Cause, Fault};
use std::cell::RefCell;
use std::io::Write;
use std::rc::Rc;
use variables::Scope;

/// `quit` ends the run as Ctrl-C would have.
const QUIT: i32 = 130;

/// How much `line` shows of the text that has arrived, and of the text that is waiting.
const RECENT: usize = 160;
const WAITING: usize = 2000;

/// How many lines `list` shows on each side.
const CONTEXT: usize = 5;

pub struct Prompt {
    dialect: Dialect,
    /// Brought up to date whenever the run reads a file.
    sources: Rc<RefCell<Sources>>,
    reporter: Reporter,
    breakpoints: Breakpoints,
    until: Until,
    /// The frame whose variables are looked at.
    frame: usize,
    /// What Enter repeats.
    last_step: Option<Verb>,
    /// A copy that the script forks has no prompt.
    process: u32,
}

/// How far the run goes, unless a breakpoint comes first.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Until {
    Start,
    /// A statement that is in no more calls than this.
    Depth(usize),
    Breakpoint,
    /// The commands have run out, so breakpoints no longer count.
    End,
}

impl Prompt {
    pub fn new(dialect: Dialect, sources: Rc<RefCell<Sources>>) -> Prompt {
        let (reporter, breakpoints, process) = (Reporter::default(), Breakpoints::default(), std::process::id());
        Prompt { dialect, sources, reporter, breakpoints, until: Until::Start, frame: 0, last_step: None, process }
    }

    fn announce(&mut self, reason: Reason, span: Span) -> String {
        let place = self.quote(span);
        match (reason, self.breakpoints.at(span)) {
            (Reason::Failed(message), _) => format!("the run is about to end: {message}\n{place}"),
            (Reason::InterruptedWait, _) => format!("interrupted while waiting, with the timer stopped\n{place}"),
            (Reason::Interrupted, _) => format!("interrupted\n{place}"),
            _ if self.until == Until::Start => format!("paused at the start; `help` lists the commands\n{place}"),
            (_, Some(breakpoint)) => format!("breakpoint {}\n{place}", breakpoint.number),
            _ => place,
        }
    }

    /// Answers a command that leaves the run paused.
    fn answer(
        &mut self,
        verb: Verb,
        operand: &str,
        stack: &mut Stack,
        terminal: &mut Terminal,
    ) -> Result<String, String> {
        let span = stack.frames.get(self.frame).map(|frame| frame.span).unwrap_or_default();
        let mut scope = Scope { stack, frame: self.frame, dialect: self.dialect, terminal };
        match (verb, operand) {
            (Verb::Break, "") if self.breakpoints.list.is_empty() => Ok("there are no breakpoints".into()),
            (Verb::Break, "") => {
                let rows =
                    self.breakpoints.list.iter().map(|it| describe(it, &mut self.reporter, &self.sources.borrow()));
                Ok(rows.collect::<Vec<_>>().join("\n"))
            }
            (Verb::Break, place) => {
                let sources = self.sources.borrow();
                Ok(describe(
                    self.breakpoints.add(place, span.file, &sources, self.dialect)?,
                    &mut self.reporter,
                    &sources,
                ))
            }
            (Verb::Delete, number) => self.breakpoints.delete(number).map(|()| "deleted".into()),
            (Verb::Where, _) => {
                Ok((0..stack.frames.len()).map(|at| self.show_frame(stack, at)).collect::<Vec<_>>().join("\n"))
            }
            (Verb::Frame, number) => {
                let frame = number.parse().ok().filter(|frame| *frame < stack.frames.len());
                self.frame = frame.ok_or("give the number of one of the frames that `where` shows")?;
                Ok(self.show_frame(stack, self.frame))
            }
            (Verb::List, _) => Ok(self.list(span)),
            (Verb::Print, "") => Ok(scope.print_all()),
            (Verb::Print, name) => scope.print(name),
            (Verb::Set, assignment) => scope.set(assignment),
            (Verb::Line, _) => {
                let (count, waiting) = terminal.waiting_text(WAITING);
                Ok(format!("last received: {}\nwaiting, {count} bytes: {waiting}", terminal.recent_text(RECENT)))
            }
            _ => Ok(command::help()),
        }
    }

    fn show_frame(&mut self, stack: &Stack, at: usize) -> String {
        let procedure = stack.frames[at].procedure.as_ref().map(|name| format!("in {name}, "));
        format!("#{at} {}{}", procedure.unwrap_or_default(), self.quote(stack.frames[at].span))
    }

    fn list(&mut self, span: Span) -> String {
        let sources = self.sources.borrow();
        let (Some(source), Some(here)) = (sources.get(span.file), self.reporter.position(&sources, span)) else {
            return String::new();
        };
        let starts = std::iter::once(0).chain(memchr::memchr_iter(b'\n', &source.text).map(|at| at + 1));
        let lines = (1..).zip(starts.filter(|start| *start < source.text.len()));
        let row = |(line, start): (usize, usize)| {
            let text = self.reporter.line(&sources, source.span(start..start)).unwrap_or_default();
            format!("{}{line:4}  {}", if line == here.line { '>' } else { ' ' }, text.trim_end())
        };
        lines.filter(|(line, _)| here.line.abs_diff(*line) <= CONTEXT).map(row).collect::<Vec<_>>().join("\n")
    }

    fn quote(&mut self, span: Span) -> String {
        self.reporter.quote(&self.sources.borrow(), span).unwrap_or_default()
    }
}

impl Debugger for Prompt {
    fn compiled(&mut self, statements: &[Span]) {
        self.breakpoints.compiled(statements, &self.sources.borrow(), self.dialect);
    }

    fn stops_at(&mut self, statement: Span, depth: usize) -> bool {
        match self.until {
            Until::Start => true,
            Until::Depth(most) if depth <= most => true,
            Until::End => false,
            _ => self.breakpoints.at(statement).is_some(),
        }
    }

    fn pause(&mut self, reason: Reason, stack: &mut Stack, terminal: &mut Terminal) -> Result<(), Fault> {
        if self.until == Until::End || self.process != std::process::id() {
            self.until = Until::End;
            let is_interrupt = matches!(reason, Reason::Interrupted | Reason::InterruptedWait);
            return if is_interrupt { Err(Cause::Exit(QUIT).into()) } else { Ok(()) };
        }
        self.sources.borrow_mut().secrets = terminal.secrets();
        self.frame = 0;
        let span = stack.frames.first().map(|frame| frame.span).unwrap_or_default();
        say(&(terminal.mask(&self.announce(reason, span)) + "\n"));
        loop {
            say("(debug) ");
            let line = terminal.read_command().inspect_err(|_| say("\n"))?;
            // A terminal has echoed the line itself.
            if line.is_none() || !terminal.has_live_keyboard() {
                say(&format!("{}\n", line.as_deref().unwrap_or_default()));
            }
            let command = match (line.as_deref(), self.last_step) {
                (None, _) if terminal.has_live_keyboard() => Ok((Verb::Quit, "")),
                (None, _) => {
                    self.until = Until::End;
                    return Ok(());
                }
                (Some(""), Some(verb)) => Ok((verb, "")),
                (Some(""), None) => continue,
                (Some(line), _) => command::parse(line),
            };
            self.last_step =
                command.as_ref().ok().map(|it| it.0).filter(|verb| matches!(verb, Verb::Step | Verb::Next));
            self.until = match command {
                Ok((Verb::Quit, _)) => return Err(Cause::Exit(QUIT).into()),
                Ok((Verb::Continue, _)) => Until::Breakpoint,
                Ok((Verb::Step, _)) => Until::Depth(usize::MAX),
                Ok((Verb::Next, _)) => Until::Depth(stack.depth),
                Ok((Verb::Finish, _)) => stack.depth.checked_sub(1).map_or(Until::Breakpoint, Until::Depth),
                other => {
                    let answer = other.and_then(|(verb, operand)| self.answer(verb, operand, stack, terminal));
                    let answer = answer.unwrap_or_else(|problem| format!("error: {problem}"));
                    say(&(self.reporter.mask(&self.sources.borrow(), &answer) + "\n"));
                    continue;
                }
            };
            return Ok(());
        }
    }
}

fn describe(breakpoint: &Breakpoint, reporter: &mut Reporter, sources: &Sources) -> String {
    let Breakpoint { number, place, statements, .. } = breakpoint;
    match statements.first().and_then(|span| reporter.quote(sources, *span)) {
        Some(first) if statements.len() == 1 => format!("breakpoint {number} at {first}"),
        Some(first) => format!("breakpoint {number} at {} places, the first {first}", statements.len()),
        None => format!("breakpoint {number} at {place}, once that script is loaded"),
    }
}

fn say(text: &str) {
    // There is nowhere to report that standard error is closed.
    _ = std::io::stderr().write_all(printable(text).as_bytes());
}
