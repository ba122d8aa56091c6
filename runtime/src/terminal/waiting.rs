//! Waits, reads and sleeps.

use super::expecting::{LastWait, Wanted};
use super::input_filter::InputFilter;
use super::keyboard::{BACKSPACE, DELETE};
use super::matcher::{Matcher, Search};
use super::pump::Nap;
use super::queue::Position;
use super::screen::Parser;
use super::{Pace, Terminal};
use crate::{Fault, memory};
use polyscript_ir::ops::{Arrivals, Ending, LetterCase};
use polyscript_transports::line::Status;
use std::rc::Rc;
use std::time::Duration;

/// A loop seldom has more different waits than this.
const MATCHERS_KEPT: usize = 8;

/// How much of the last text received an error shows.
const QUOTED: usize = 160;

/// What ends a wait that is not satisfied.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    Time(Duration),
    Key,
    None,
}

impl From<Option<Duration>> for Limit {
    fn from(time: Option<Duration>) -> Limit {
        time.map_or(Limit::None, Limit::Time)
    }
}

/// What can satisfy a wait.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Source {
    Line,
    Keys,
    Either,
    /// Nothing: it is a sleep.
    Time,
}

pub struct Waits {
    pub ending: Ending,
    pub last: LastWait,
    plain: bool,
    /// Where the last wait stopped, which may be inside an escape sequence.
    left_off: (Position, Parser),
    matchers: Vec<Rc<Matcher>>,
}

impl Waits {
    pub fn new(plain: bool) -> Waits {
        Waits {
            ending: Ending::Complete,
            last: LastWait::default(),
            plain,
            left_off: Default::default(),
            matchers: Vec::new(),
        }
    }

    pub fn fresh_escapes(&self) -> Option<Parser> {
        self.plain.then(Parser::default)
    }

    fn matcher(&mut self, case: LetterCase, texts: &[&[u8]]) -> Result<Rc<Matcher>, Fault> {
        if let Some(known) = self.matchers.iter().find(|matcher| matcher.is_for(case, texts)) {
            return Ok(Rc::clone(known));
        }
        memory::admit(texts.iter().map(|text| text.len().saturating_mul(64)).sum())?;
        let matcher = Rc::new(Matcher::new(case, texts.iter().map(|text| text.to_vec()).collect()));
        self.matchers.truncate(MATCHERS_KEPT - 1);
        self.matchers.insert(0, Rc::clone(&matcher));
        Ok(matcher)
    }
}

/// What becomes of the part of a line that is past a read's limit.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Excess {
    /// The read ends, and the next one gets it.
    Left,
    Dropped,
}

/// A line of text being read.
pub struct LineReader {
    pub text: Vec<u8>,
    pub limit: usize,
    pub filter: InputFilter,
    /// A person is typing at the other end, so a backspace or a delete takes back a byte.
    pub is_typed: bool,
    pub excess: Excess,
    /// The byte that ends the line.
    pub end: u8,
}

impl LineReader {
    /// A limit of 0 is all that memory allows.
    pub fn new(limit: usize, filter: InputFilter) -> LineReader {
        let limit = if limit == 0 { memory::available().max(1) } else { limit };
        LineReader { text: Vec::new(), limit, filter, is_typed: false, excess: Excess::Left, end: b'\r' }
    }

    /// Says how many of the bytes it took to complete the line.
    pub fn feed(&mut self, bytes: &[u8]) -> Option<usize> {
        let completes = |byte: &u8| match self.filter.pass(*byte) {
            Some(byte) if byte == self.end => true,
            Some(BACKSPACE | DELETE) if self.is_typed => {
                self.text.pop();
                false
            }
            Some(byte) if self.text.len() < self.limit => {
                self.text.push(byte);
                self.text.len() == self.limit && self.excess == Excess::Left
            }
            Some(_) => self.excess == Excess::Left,
            None => false,
        };
        bytes.iter().position(completes).map(|at| at + 1)
    }
}

impl Terminal {
    /// Lets time pass. What arrives meanwhile stays queued.
    pub fn sleep(&mut self, time: Duration) -> Result<(), Fault> {
        self.pause(time, Arrivals::Keep)
    }

    pub(crate) fn pause(&mut self, time: Duration, arrivals: Arrivals) -> Result<(), Fault> {
        if time.is_zero() {
            return Ok(());
        }
        let asleep = |terminal: &mut Terminal| terminal.let_all_arrive(arrivals).map(|()| false);
        self.wait_until(Source::Time, Limit::Time(time), asleep, |_| String::new()).map(drop)
    }

    /// Waits for one of the texts, and yields its index.
    pub(crate) fn wait(&mut self, case: LetterCase, limit: Limit, texts: &[&[u8]]) -> Result<Option<usize>, Fault> {
        let mut search = self.search(case, texts)?;
        self.waits.last.begin(Wanted::Texts(Rc::clone(&search.matcher)), search.filter);
        self.await_match(limit, texts, |terminal| {
            let found = terminal.pass_over(|text| (search.feed(text), search.filter))?;
            Ok(found.then(|| search.matches().first().copied()).flatten())
        })
    }

    /// What may explain an error or a failed wait, beyond its own message.
    pub fn advice(&self) -> Option<&'static str> {
        self.waits.last.was_spoiled().then_some(
            "the text did come, with escape sequences or control characters in it; `--match plain` would have matched it",
        )
    }

    /// A wait in which `attempt` yields the index of the text or pattern that has come.
    pub(super) fn await_match(
        &mut self,
        limit: Limit,
        texts: &[&[u8]],
        mut attempt: impl FnMut(&mut Terminal) -> Result<Option<usize>, Fault>,
    ) -> Result<Option<usize>, Fault> {
        let wanted = |terminal: &Terminal| {
            let quoted: Vec<_> = texts.iter().map(|text| terminal.journal.quote(text)).collect();
            if quoted.is_empty() { "nothing".into() } else { quoted.join(" or ") }
        };
        self.trace_wait(limit, wanted);
        let unread = self.link.queue.between(self.link.queue.head(), self.link.queue.end());
        self.link.line.iter_mut().for_each(|line| line.note_wait(texts, unread));
        let attempt = |terminal: &mut Terminal| {
            terminal.waits.last.found = attempt(terminal)?;
            Ok(terminal.waits.last.found.is_some())
        };
        let ending = self.wait_until(Source::Line, limit, attempt, wanted);
        let found = self.waits.last.found;
        if found.is_none() {
            self.suggest_dialling();
        }
        ending?;
        self.trace(|terminal| match (found, terminal.advice()) {
            (Some(index), _) => format!("match {} {}", index + 1, terminal.journal.quote(texts[index])),
            (None, Some(advice)) => format!("no match; {}; {advice}", terminal.last_received()),
            (None, None) => format!("no match; {}", terminal.last_received()),
        });
        Ok(found)
    }

    pub(super) fn trace_wait(&mut self, limit: Limit, wanted: impl Fn(&Terminal) -> String) {
        self.trace(|terminal| match limit {
            Limit::Time(time) => format!("wait {} s for {}", time.as_secs_f64(), wanted(terminal)),
            Limit::Key | Limit::None => format!("wait for {}", wanted(terminal)),
        });
    }

    /// Feeds the queue to a search, which says where it stopped and how its filter stands, and keeps what it took.
    pub(super) fn pass_over(
        &mut self,
        mut feed: impl FnMut(&[u8]) -> (Option<usize>, InputFilter),
    ) -> Result<bool, Fault> {
        let (mut passed, mut escapes) = (std::mem::take(&mut self.waits.last.passed), self.wait_filter().escapes);
        let found = self.take(|text| {
            let (needed, filter) = feed(text);
            passed.push(&text[..needed.unwrap_or(text.len())]);
            escapes = filter.escapes;
            needed
        });
        self.waits.last.passed = passed;
        self.waits.left_off = (self.link.queue.head(), escapes.unwrap_or_default());
        found
    }

    /// Reads up to a line feed, and drops the carriage returns before it.
    pub(crate) fn read_text_line(&mut self, limit: Limit, most: usize) -> Result<Vec<u8>, Fault> {
        let filter = InputFilter { drop_line_feeds: false, ..self.wait_filter() };
        let mut line = self.read_with(limit, LineReader { end: b'\n', ..LineReader::new(most, filter) })?;
        while line.pop_if(|byte| *byte == b'\r').is_some() {}
        Ok(line)
    }

    /// Reads up to a carriage return, and keeps `most` bytes; if it cannot, what came so far.
    pub(crate) fn read_line(&mut self, limit: Limit, most: usize, excess: Excess) -> Result<Vec<u8>, Fault> {
        self.read_with(limit, LineReader { excess, ..LineReader::new(most, self.input_filter()) })
    }

    fn read_with(&mut self, limit: Limit, mut reader: LineReader) -> Result<Vec<u8>, Fault> {
        let before = self.journal.taken.bytes().to_vec();
        let attempt = |terminal: &mut Terminal| {
            let complete = terminal.take(|text| reader.feed(text))?;
            Ok(complete || (limit == Limit::None && !reader.text.is_empty() && terminal.link.is_drained()))
        };
        self.wait_until(Source::Line, limit, attempt, |_| "a line of text".into())?;
        self.trace(|terminal| {
            format!("read {}", terminal.journal.spell(&terminal.journal.mask_piece(&before, &reader.text)))
        });
        Ok(reader.text)
    }

    pub(crate) fn read_byte(&mut self, limit: Limit) -> Result<Option<u8>, Fault> {
        let mut byte = None;
        let attempt = |terminal: &mut Terminal| {
            byte = terminal.take_byte()?;
            Ok(byte.is_some())
        };
        self.wait_until(Source::Line, limit, attempt, |_| "a character".into())?;
        Ok(byte)
    }

    pub(super) fn take_byte(&mut self) -> Result<Option<u8>, Fault> {
        let (mut filter, mut found) = (self.input_filter(), None);
        self.take(|text| {
            let at = text.iter().position(|byte| filter.pass(*byte).inspect(|byte| found = Some(*byte)).is_some());
            at.map(|at| at + 1)
        })?;
        Ok(found)
    }

    pub(super) fn search(&mut self, case: LetterCase, texts: &[&[u8]]) -> Result<Search, Fault> {
        Ok(Search::new(self.waits.matcher(case, texts)?, self.wait_filter()))
    }

    /// What a wait that begins now sees.
    pub(super) fn wait_filter(&self) -> InputFilter {
        let (position, parser) = self.waits.left_off;
        let goes_on = position == self.link.queue.head();
        let escapes = self.waits.fresh_escapes().map(|fresh| if goes_on { parser } else { fresh });
        InputFilter { escapes, ..self.input_filter() }
    }

    /// Calls `attempt` each time that something has happened, until it succeeds or the wait must end.
    ///
    /// `wanted` names what is waited for, should it turn out that it can never come.
    pub(super) fn wait_until(
        &mut self,
        source: Source,
        limit: Limit,
        attempt: impl FnMut(&mut Terminal) -> Result<bool, Fault>,
        wanted: impl Fn(&Terminal) -> String,
    ) -> Result<Ending, Fault> {
        self.polls.note_reading();
        let ending = self.retry(source, limit, attempt);
        if source != Source::Time {
            self.waits.ending = ending.as_ref().ok().copied().flatten().unwrap_or(Ending::Other);
        }
        match ending? {
            Some(ending) => Ok(ending),
            None if matches!(limit, Limit::Time(_)) => Ok(Ending::Other),
            None => Err(self.endless_wait_error(source, &wanted(self))),
        }
    }

    /// `None` if nothing more can come.
    fn retry(
        &mut self,
        source: Source,
        limit: Limit,
        mut attempt: impl FnMut(&mut Terminal) -> Result<bool, Fault>,
    ) -> Result<Option<Ending>, Fault> {
        let (began, excused) = (self.elapsed(), self.transfers.unasked_time);
        let reads_line = matches!(source, Source::Line | Source::Either);
        let reads_keys = matches!(source, Source::Keys | Source::Either) || limit == Limit::Key;
        let silence = self.settings.input.idle_limit.filter(|_| reads_line);
        let pace = if source == Source::Time { Pace::Skippable } else { Pace::Real };
        let (mut has_slept, mut was_clicked, clicks) = (false, false, self.hitzones.actions);
        loop {
            if attempt(self)? {
                return Ok(Some(Ending::Complete));
            } else if self.hitzones.actions != clicks && reads_line {
                return Ok(Some(if attempt(self)? { Ending::Complete } else { Ending::Other }));
            } else if !was_clicked && self.take_click()? {
                was_clicked = true;
                continue;
            }
            // No text follows a caller who has left, and the next caller must not be taken for the same one.
            let caller_left = self.link.lost_carrier && !self.link.has_modem() && self.link.status() == Status::Offline;
            let caller_left = caller_left && !self.link.is_away();
            self.react_to_carrier(source != Source::Time)?;
            if (reads_line && caller_left && has_slept) || (limit == Limit::Key && self.next_key()?.is_some()) {
                return Ok(Some(Ending::Other));
            }
            let (now, start) = (self.elapsed(), began + (self.transfers.unasked_time - excused));
            let deadline = if let Limit::Time(time) = limit { Some(start.saturating_add(time)) } else { None };
            let silent_until = silence.map(|silence| start.max(self.link.last_received).saturating_add(silence));
            let exhausted = (!reads_line || self.link.is_drained()) && (!reads_keys || self.keyboard.has_ended());
            if exhausted && source != Source::Time && (reads_keys || !self.may_be_clicked()) {
                return Ok(silence.map(|_| Ending::Idle));
            } else if has_slept && deadline.is_some_and(|deadline| now >= deadline) {
                return Ok(Some(Ending::TimedOut));
            } else if has_slept && silent_until.is_some_and(|time| now >= time) {
                return Ok(Some(Ending::Idle));
            }
            let until = [deadline, silent_until, self.nudge_idle_line(now)].into_iter().flatten().min();
            let insist = self.link.outbox.is_swamped();
            if !self.nap(Nap { until, keys: reads_keys, insist, pace })? {
                return Ok(None);
            }
            has_slept = true;
        }
    }

    /// The end of a wait that has no limit, and can never be satisfied.
    pub(super) fn endless_wait_error(&mut self, source: Source, wanted: &str) -> Fault {
        let error = |reason: &str| Fault::fatal(format!("waiting for {wanted}, but {reason}"));
        if source == Source::Keys {
            return error("the keyboard's input has ended").hint("give the answers on stdin, one to a line");
        } else if self.link.line.is_none() {
            return error("there is no line").hint("name one with --line, such as --line telnet:HOST");
        } else if self.link.status() == Status::Dead
            && let Err(handled) = self.raise_carrier_loss(true)
        {
            return handled;
        }
        let reason = match (self.link.status(), self.link.has_modem()) {
            (Status::Dead, true) => "there is no carrier",
            (Status::Dead, false) => "the line has closed",
            _ => "the host has nothing more to say",
        };
        error(reason).hint(self.last_received())
    }

    fn last_received(&self) -> String {
        let text = self.journal.mask_piece(b"", self.link.recent.bytes());
        match &text[text.len().saturating_sub(QUOTED)..] {
            [] => "nothing was received".into(),
            text => format!("the last text received was {}", self.journal.spell(text)),
        }
    }
}
