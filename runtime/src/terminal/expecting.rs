//! The waits of scripts written by hand: for patterns, a command's output, a place on the screen, a program's end.

use super::Terminal;
use super::backspace::Eraser;
use super::input_filter::InputFilter;
use super::matcher::{Matcher, Search};
use super::patterns::{PatternSearch, Patterns};
use super::pump::Nap;
use super::queue::Tail;
use super::screen::Parser;
use super::transcript::Transcript;
use super::waiting::{Limit, Source};
use crate::{ErrorCode, Fault};
use polyscript_ir::ops::{Arrivals, Ending};
use polyscript_transports::line::{ProgramState, Status};
use std::cell::OnceCell;
use std::ops::Range;
use std::rc::Rc;
use std::time::Duration;

/// How much is kept of the text that a wait has passed over.
const MOST_PASSED: usize = 1 << 20;

/// A loop seldom has more different waits than this.
const PATTERNS_KEPT: usize = 8;

/// Nothing wakes us when a program ends while its children keep the terminal open, so it is looked at this often.
const PROGRAM_CHECK: Duration = Duration::from_millis(50);

/// The latest wait for text. Few scripts ask about it, so its text is kept as it came, and is studied on demand.
#[derive(Default)]
pub struct LastWait {
    pub passed: Tail<MOST_PASSED>,
    /// The index of what came.
    pub found: Option<usize>,
    wanted: Option<Wanted>,
    /// As it stood when the wait began.
    filter: InputFilter,
    studied: OnceCell<Studied>,
    compiled: Vec<Rc<Patterns>>,
}

pub enum Wanted {
    Texts(Rc<Matcher>),
    Patterns(Rc<Patterns>),
}

struct Studied {
    /// As the wait saw it.
    text: Vec<u8>,
    groups: Vec<Option<Range<usize>>>,
}

impl LastWait {
    pub fn begin(&mut self, wanted: Wanted, filter: InputFilter) {
        self.passed.clear();
        (self.wanted, self.filter, self.found, self.studied) = (Some(wanted), filter, None, OnceCell::new());
    }

    /// Whether the wait failed, and would not have under `--match plain`.
    pub fn was_spoiled(&self) -> bool {
        let (filter, text) = (InputFilter { escapes: Some(Parser::default()), ..self.filter }, self.passed.bytes());
        match self.wanted.as_ref().filter(|_| self.found.is_none() && self.filter.escapes.is_none()) {
            Some(Wanted::Texts(texts)) => Search::new(Rc::clone(texts), filter).feed(text).is_some(),
            Some(Wanted::Patterns(all)) => PatternSearch::new(Rc::clone(all), filter, b"").feed(text).is_some(),
            None => false,
        }
    }

    fn studied(&self) -> &Studied {
        self.studied.get_or_init(|| {
            let text = seen(self.passed.bytes(), self.filter);
            let groups = match (&self.wanted, self.found) {
                (Some(Wanted::Patterns(patterns)), Some(index)) => patterns.groups(index, &text),
                (Some(Wanted::Texts(texts)), Some(index)) => {
                    vec![Some(text.len().saturating_sub(texts.text(index).len())..text.len())]
                }
                _ => Vec::new(),
            };
            Studied { text, groups }
        })
    }

    fn compile(&mut self, sources: &[&[u8]]) -> Result<Rc<Patterns>, Fault> {
        if let Some(known) = self.compiled.iter().find(|patterns| patterns.is_for(sources)) {
            return Ok(Rc::clone(known));
        }
        let patterns = Rc::new(Patterns::new(sources).map_err(|why| Fault::new(ErrorCode::RANGE, why))?);
        self.compiled.truncate(PATTERNS_KEPT - 1);
        self.compiled.insert(0, Rc::clone(&patterns));
        Ok(patterns)
    }
}

impl Terminal {
    /// Waits for one of the regular expressions, and yields its index.
    pub(crate) fn expect(&mut self, limit: Limit, sources: &[&[u8]]) -> Result<Option<usize>, Fault> {
        let patterns = self.waits.last.compile(sources)?;
        self.await_patterns(limit, sources, patterns, self.wait_filter(), b"")
    }

    pub(crate) fn group(&self, number: usize) -> Vec<u8> {
        let Studied { text, groups } = self.waits.last.studied();
        groups.get(number).cloned().flatten().map_or_else(Vec::new, |range| text[range].to_vec())
    }

    pub(crate) fn before(&self) -> Vec<u8> {
        let Studied { text, groups } = self.waits.last.studied();
        text[..groups.first().cloned().flatten().map_or(text.len(), |whole| whole.start)].to_vec()
    }

    /// Sends a command, and yields what the host shows between its echo and the next prompt.
    pub(crate) fn command(&mut self, limit: Limit, text: &[u8], prompt: &[u8]) -> Result<Vec<u8>, Fault> {
        let patterns = self.waits.last.compile(&[prompt])?;
        // Lines are told apart by their line feeds, whatever the script has said about those.
        let mut bytes = InputFilter { drop_line_feeds: false, ..self.input_filter() };
        let plain = InputFilter { escapes: self.wait_filter().escapes.or(Some(Parser::default())), ..bytes };
        let (_, old_prompt) = Transcript::of(&bytes.apply(self.link.recent.bytes()), bytes.is_utf8);
        self.link.discard();
        self.send(&[text, b"\r"].concat())?;
        let found = self.await_patterns(limit, &[prompt], patterns, plain, text)?;
        if self.waits.last.passed.bytes().len() == MOST_PASSED {
            self.warn("the command's output is over 1 MiB, and its beginning is dropped");
        }
        let output = bytes.apply(self.waits.last.passed.bytes());
        let (mut lines, mut last) = Transcript::of(without_echo(&output, text, plain), bytes.is_utf8);
        if found.is_some() {
            let more_rows = memchr::memchr_iter(b'\n', self.group(0).trim_ascii_start()).count();
            lines.truncate(lines.len().saturating_sub(more_rows));
            // Output that does not end its line is followed by the same prompt as before.
            let known = Some(&old_prompt).filter(|prompt| !prompt.is_empty() && more_rows == 0);
            last = known.and_then(|prompt| last.strip_suffix(&prompt[..])).unwrap_or_default().to_vec();
        }
        lines.push(last);
        Ok(lines.join(&b'\n'))
    }

    /// Lets text arrive until the screen shows `text` in a row, at a column if one is given.
    pub(crate) fn wait_at(
        &mut self,
        limit: Limit,
        column: Option<usize>,
        row: usize,
        text: &[u8],
    ) -> Result<bool, Fault> {
        if !self.settings.input.shown {
            self.warn(
                "the host's text does not reach the screen while ShowIncoming is off, so it cannot be found there",
            );
        }
        let wanted = |terminal: &Terminal| format!("{} in row {row}", terminal.journal.quote(text));
        self.trace_wait(limit, wanted);
        let characters: Vec<char> = self.console.screen.characters().to_utf8(text).chars().collect();
        let attempt = |terminal: &mut Terminal| {
            while !terminal.console.screen.shows(column, row, &characters) {
                terminal.link.discard();
                if !terminal.take(|text| (!text.is_empty()).then_some(1))? {
                    return Ok(false);
                }
            }
            Ok(true)
        };
        let found = self.wait_until(Source::Line, limit, attempt, wanted)? == Ending::Complete;
        self.trace(|terminal| match found {
            true => format!("match {}", wanted(terminal)),
            false => {
                format!("no match; the row shows {}", terminal.journal.quote(&terminal.console.screen.row_text(row)))
            }
        });
        Ok(found)
    }

    /// Waits for the line's program to end. What it says meanwhile stays queued.
    pub(crate) fn program_status(&mut self, limit: Option<Duration>) -> Result<Option<i32>, Fault> {
        let deadline = limit.map(|limit| self.elapsed().saturating_add(limit));
        self.polls.note_reading();
        self.waits.ending = Ending::TimedOut;
        loop {
            let Some(state) = self.link.line.as_ref().and_then(|line| line.program()) else {
                let problem =
                    Fault::new(ErrorCode::NOT_AVAILABLE, "the line is not a program, so it has no exit status");
                return Err(problem.hint("name one with --line exec:COMMAND"));
            };
            if let ProgramState::Ended(status) = state {
                while self.link.status() != Status::Dead && !self.link.queue.is_full() && self.receive() {}
                self.let_all_arrive(Arrivals::Keep)?;
                self.trace(|_| format!("the program ended with status {status}"));
                self.waits.ending = Ending::Complete;
                return Ok(Some(status));
            }
            self.let_all_arrive(Arrivals::Keep)?;
            let now = self.elapsed();
            if deadline.is_some_and(|deadline| now >= deadline) {
                return Ok(None);
            }
            let until = deadline.into_iter().chain([now + PROGRAM_CHECK]).chain(self.nudge_idle_line(now)).min();
            self.nap(Nap { insist: true, ..Nap::until(until) })?;
        }
    }

    fn await_patterns(
        &mut self,
        limit: Limit,
        sources: &[&[u8]],
        patterns: Rc<Patterns>,
        filter: InputFilter,
        echo: &[u8],
    ) -> Result<Option<usize>, Fault> {
        self.waits.last.begin(Wanted::Patterns(Rc::clone(&patterns)), filter);
        let mut search = PatternSearch::new(patterns, filter, echo);
        self.await_match(limit, sources, |terminal| {
            if search.found.is_none() {
                terminal.pass_over(|text| (search.feed(text), search.filter))?;
            }
            Ok(search.found)
        })
    }
}

/// The text as a wait with this filter sees it.
fn seen(text: &[u8], mut filter: InputFilter) -> Vec<u8> {
    let filtered = filter.apply(text);
    if filter.escapes.is_none() {
        return filtered.into_owned();
    }
    let mut text = Vec::new();
    Eraser::default().append(&filtered, filter.is_utf8, &mut text);
    text
}

/// Drops the lines that repeat the command, which a line editor may have folded, or else a first line that is empty.
fn without_echo<'a>(output: &'a [u8], command: &[u8], plain: InputFilter) -> &'a [u8] {
    let squeezed = |text: &[u8]| text.iter().copied().filter(|byte| !byte.is_ascii_whitespace()).collect::<Vec<_>>();
    let (command, mut heard, mut end) = (squeezed(command), Vec::new(), 0);
    for line in output.split_inclusive(|byte| *byte == b'\n').filter(|line| line.ends_with(b"\n")) {
        heard.extend(squeezed(&seen(line, plain)));
        end += line.len();
        if heard.is_empty()
            || heard == command
            || (!command.is_empty() && end == line.len() && heard.ends_with(&command))
        {
            return &output[end..];
        } else if !command.starts_with(&heard) {
            break;
        }
    }
    output
}
