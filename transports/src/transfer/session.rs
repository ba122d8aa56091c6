//! What all the protocols share: the timer, the count of errors, and the way that a transfer ends.

use super::backlog::Backlog;
use super::{Failure, Options};
use std::time::Duration;

pub const CAN: u8 = 0x18;

/// Cancels XMODEM, YMODEM and ZMODEM, and then erases itself from a command line.
pub const CANCEL: &[u8] = b"\x18\x18\x18\x18\x18\x18\x18\x18\x18\x18\x08\x08\x08\x08\x08\x08\x08\x08\x08\x08";

/// How long the last few bytes of a protocol are waited for.
const LINGER: Duration = Duration::from_millis(500);

/// How much of the other end's text is kept.
const MOST_TEXT: usize = 4096;

/// What is known of a transfer whose other end leaves now.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    Midway,
    /// All the data is through. It counts as a success if the other end is seen to leave in good order.
    LastWordMissing,
    /// Every file has been acknowledged.
    Confirmed,
}

#[derive(Clone, Copy)]
enum Timer {
    At(Duration),
    /// The wait starts when our output has reached the other end, and no sooner than `since`.
    AfterOutput {
        since: Duration,
        wait: Duration,
    },
}

pub type Step = Result<(), Failure>;

/// One end of one protocol.
pub trait Machine {
    fn start(&mut self, session: &mut Session) -> Step;

    /// Takes all of the input, or as much as belongs to the transfer if it ends.
    fn receive(&mut self, session: &mut Session, input: &mut &[u8]) -> Step;

    fn timeout(&mut self, session: &mut Session) -> Step;

    /// The line is ready for more.
    fn stream(&mut self, _session: &mut Session) -> Step {
        Ok(())
    }

    fn standing(&self) -> Standing {
        Standing::Midway
    }

    /// The other end has left, and the transfer counts as complete.
    fn conclude(&mut self, session: &mut Session) -> Step {
        session.finish(&[]);
        Ok(())
    }

    fn cancel(&mut self, session: &mut Session, _reason: &Failure) {
        session.wire.extend(CANCEL);
    }
}

pub struct Session {
    pub options: Options,
    pub now: Duration,
    /// What is to be sent.
    pub wire: Vec<u8>,
    pub backlog: Backlog,
    /// The text that has come since the last byte of the protocol. It is a prompt, if the other end has left.
    pub text: Vec<u8>,
    text_time: Duration,
    timer: Timer,
    /// `None` once the other end has begun.
    start_deadline: Option<Duration>,
    errors: u32,
    /// A file was left out, which fails the transfer once the rest have gone.
    shortfall: Option<Failure>,
    outcome: Option<Step>,
    /// What may still come from the other end, and must not be taken for text.
    trailer: &'static [u8],
}

impl Session {
    pub fn new(options: Options, now: Duration) -> Session {
        Session {
            options,
            now,
            wire: Vec::new(),
            backlog: Backlog::new(&options),
            text: Vec::new(),
            text_time: now,
            timer: Timer::At(now),
            start_deadline: Some(now.saturating_add(options.start_time)),
            errors: 0,
            shortfall: None,
            outcome: None,
            trailer: &[],
        }
    }

    pub fn wake_in(&mut self, time: Duration) {
        self.timer = Timer::At(self.now.saturating_add(time));
    }

    /// Brings the timer forward, if it is set for later than this.
    pub fn wake_by(&mut self, time: Duration) {
        self.timer = Timer::At(self.wake_time().min(time));
    }

    /// Gives the other end this long to answer, from when it has all that we have said.
    pub fn await_answer_for(&mut self, wait: Duration) {
        self.timer = Timer::AfterOutput { since: self.now, wait };
    }

    /// Gives the other end its usual time to answer.
    pub fn await_answer(&mut self) {
        self.await_answer_for(self.options.patience);
    }

    /// The transfer has moved on.
    pub fn progress(&mut self) {
        (self.start_deadline, self.errors) = (None, 0);
        self.backlog.clear();
        self.text.clear();
    }

    /// The transfer has moved on by an answer to what we said last, which shows the line's speed.
    pub fn answered(&mut self) {
        if self.errors == 0 {
            self.backlog.time_answer(self.now);
        }
        self.progress();
    }

    /// The other end seems to be beginning, and gets at least this long to do so.
    pub fn allow_start(&mut self, time: Duration) {
        self.start_deadline = self.start_deadline.map(|deadline| deadline.max(self.now.saturating_add(time)));
    }

    /// Takes bytes that meant nothing to the protocol.
    pub fn overhear(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            if !is_text(byte) || self.options.legacy {
                self.text.clear();
                continue;
            } else if self.text.len() == MOST_TEXT {
                self.text.drain(..MOST_TEXT / 2);
            }
            self.text.push(byte);
            self.text_time = self.now;
        }
    }

    /// If the text looks like a prompt, the time after which nothing of the protocol is expected to follow it.
    pub fn prompt_deadline(&self) -> Option<Duration> {
        is_prompt(&self.text).then(|| self.text_time.saturating_add(self.options.patience / 5))
    }

    /// Counts an error. Before the other end has begun, only the time counts.
    pub fn stumble(&mut self) -> Step {
        self.errors += u32::from(self.has_begun());
        if self.errors > self.options.errors { Err(Failure::TooManyErrors) } else { Ok(()) }
    }

    pub fn errors(&self) -> u32 {
        self.errors
    }

    pub fn fall_short(&mut self, failure: Failure) {
        self.shortfall.get_or_insert(failure);
    }

    /// The protocol has run its course.
    pub fn finish(&mut self, trailer: &'static [u8]) {
        self.text.clear();
        (self.outcome, self.trailer) = (Some(self.shortfall.take().map_or(Ok(()), Err)), trailer);
        self.wake_in(LINGER);
    }

    /// Takes back a successful [`Session::finish`], for a protocol that runs another one for each file.
    pub fn reopen(&mut self) -> bool {
        self.outcome.take_if(|outcome| outcome.is_ok()).is_some()
    }

    pub fn fail(&mut self, failure: Failure) {
        let text = std::mem::take(&mut self.text);
        self.finish(if failure == Failure::Cancelled { CANCEL } else { &[] });
        if failure == Failure::TooManyErrors {
            self.text = text;
        }
        self.outcome = Some(Err(failure));
    }

    pub fn is_active(&self) -> bool {
        self.outcome.is_none()
    }

    pub fn has_begun(&self) -> bool {
        self.start_deadline.is_none()
    }

    pub fn deadline(&self) -> Duration {
        self.start_deadline.filter(|_| self.is_active()).map_or(self.wake_time(), |start| start.min(self.wake_time()))
    }

    fn wake_time(&self) -> Duration {
        match self.timer {
            Timer::At(time) => time,
            Timer::AfterOutput { since, wait } => since.max(self.backlog.clear_at()).saturating_add(wait),
        }
    }

    pub fn is_due(&self) -> Result<bool, Failure> {
        match self.start_deadline {
            Some(deadline) if self.now >= deadline => Err(Failure::NeverBegan),
            _ => Ok(self.now >= self.wake_time()),
        }
    }

    /// Any part of the trailer may be missing, and parity is not looked at.
    pub fn take_trailer(&mut self, input: &mut &[u8]) {
        while let [byte, rest @ ..] = *input
            && let Some(at) = self.trailer.iter().position(|expected| *expected == byte & 0x7f)
        {
            (self.trailer, *input) = (&self.trailer[at + 1..], rest);
        }
        if !input.is_empty() || self.now >= self.wake_time() {
            self.stop_lingering();
        }
    }

    pub fn stop_lingering(&mut self) {
        self.trailer = &[];
    }

    pub fn outcome(&self) -> Option<&Step> {
        self.outcome.as_ref().filter(|_| self.trailer.is_empty())
    }
}

/// Whether this is a prompt, and so the program at the other end has left.
///
/// Some clear their terminal's queues on the way out, and with them their own last word.
pub fn is_prompt(input: &[u8]) -> bool {
    input.iter().all(|byte| is_text(*byte))
        && input.iter().filter(|byte| **byte != input[0]).count() > 1
        && !input.trim_ascii_end().ends_with(b"NO CARRIER")
}

pub fn is_text(byte: u8) -> bool {
    !byte.is_ascii_control() || b"\r\n\t\x07\x1b".contains(&byte)
}

/// The text that came before the bytes with which the other end cancelled, or all of it if it did not.
pub fn without_cancel(text: &[u8]) -> &[u8] {
    let length = text.iter().rposition(|byte| !CANCEL.contains(byte)).map_or(0, |last| last + 1);
    if text[length..].contains(&CAN) { &text[..length] } else { text }
}

/// Text from the other end, made fit for a message.
pub fn printable(text: &[u8]) -> String {
    String::from_utf8_lossy(text).chars().filter(|character| !character.is_control()).take(200).collect()
}
