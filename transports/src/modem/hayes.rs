//! The modem's mind: command mode, result codes, registers, ringing and the escape sequence.

use super::command::{self, Command};
use std::collections::VecDeque;
use std::time::Duration;

/// What the modem wants done with the telephone line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Request {
    Dial(String),
    HangUp,
}

pub struct Hayes {
    mode: Mode,
    profile: Profile,
    speed: u32,
    typing: Typing,
    /// Whether the last byte ended a command line, so that a line feed may still belong to it.
    awaits_line_feed: bool,
    last_line: Vec<u8>,
    last_number: String,
    /// What has been dialled so far, by commands that ended in a semicolon.
    dialled: String,
    selected: u8,
    /// When data was last sent, and how many escape characters it ended with, after a silence.
    last_sent: Duration,
    escapes: u8,
    /// The next caller does not ring before this, so that a host script can get ready after its last call.
    quiet_until: Duration,
    output: Vec<u8>,
    requests: VecDeque<Request>,
}

const LONGEST_LINE: usize = 255;
const MOST_OUTPUT: usize = 1024 * 1024;
const RING_INTERVAL: Duration = Duration::from_secs(3);

/// V.250 (5.6.1) ignores what follows a dial command this closely, such as its line feed.
const DEAF_TIME: Duration = Duration::from_millis(125);

const RINGS_TO_ANSWER: usize = 0;
const RING_COUNT: usize = 1;
const ESCAPE: usize = 2;
const RETURN: usize = 3;
const LINE_FEED: usize = 4;
const BACKSPACE: usize = 5;
const CARRIER_WAIT: usize = 7;
const GUARD_TIME: usize = 12;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    Idle,
    Ringing {
        next: Duration,
    },
    /// Off the hook with no call, so that a caller does not ring.
    OffHook {
        has_caller: bool,
    },
    Dialling {
        began: Duration,
        until: Duration,
    },
    Online,
    /// Taking commands, with the call still up.
    Escaped,
}

enum Typing {
    Nothing,
    LetterA,
    Line(Vec<u8>),
}

struct Profile {
    echo: bool,
    quiet: bool,
    verbose: bool,
    reports_speed: bool,
    registers: [u8; 256],
}

impl Default for Profile {
    fn default() -> Profile {
        let mut registers = [0; 256];
        registers[..13].copy_from_slice(&[0, 0, b'+', b'\r', b'\n', 8, 2, 50, 2, 6, 14, 95, 50]);
        Profile { echo: true, quiet: false, verbose: true, reports_speed: true, registers }
    }
}

#[derive(Clone, Copy)]
enum Outcome {
    Ok = 0,
    Connect = 1,
    Ring = 2,
    NoCarrier = 3,
    Error = 4,
}

impl Hayes {
    pub fn new(speed: u32) -> Hayes {
        Hayes {
            mode: Mode::Idle,
            profile: Profile::default(),
            speed,
            typing: Typing::Nothing,
            awaits_line_feed: false,
            last_line: Vec::new(),
            last_number: String::new(),
            dialled: String::new(),
            selected: 0,
            last_sent: Duration::ZERO,
            escapes: 0,
            quiet_until: Duration::ZERO,
            output: Vec::new(),
            requests: VecDeque::new(),
        }
    }

    pub fn set_speed(&mut self, speed: u32) {
        self.speed = speed;
    }

    pub fn has_carrier(&self) -> bool {
        matches!(self.mode, Mode::Online | Mode::Escaped)
    }

    /// Whether bytes pass through, in which case they go to [`Hayes::observe`] and not to [`Hayes::type_in`].
    pub fn is_online(&self) -> bool {
        self.mode == Mode::Online
    }

    pub fn has_output(&self) -> bool {
        !self.output.is_empty()
    }

    /// Moves out what the modem has to say to the terminal.
    pub fn take_output(&mut self, into: &mut Vec<u8>) {
        into.append(&mut self.output);
    }

    pub fn take_request(&mut self) -> Option<Request> {
        self.requests.pop_front()
    }

    /// Takes bytes in command mode, up to the end of one command line, and says how many.
    pub fn type_in(&mut self, now: Duration, bytes: &[u8]) -> usize {
        self.output.truncate(MOST_OUTPUT);
        for (at, &byte) in bytes.iter().enumerate() {
            let ends_command = std::mem::take(&mut self.awaits_line_feed) && byte == b'\n';
            if let Mode::Dialling { began, .. } = self.mode {
                // Any character gives up the call, but pacing may have delayed the dial command's own line feed.
                if now >= began + DEAF_TIME && !ends_command {
                    self.end_call();
                    // V.250 (6.3.1) allows this or `OK`. A script that dials is waiting for this one.
                    self.report(Outcome::NoCarrier);
                }
            } else if let Some(line) = self.type_byte(byte & 0x7f) {
                self.run(now, &line);
                self.last_line = line;
                let feeds = bytes[at + 1..].starts_with(b"\n");
                self.awaits_line_feed = !feeds;
                return at + 1 + usize::from(feeds);
            }
        }
        bytes.len()
    }

    /// Looks for the escape sequence in data that went to the far end.
    pub fn observe(&mut self, now: Duration, bytes: &[u8]) {
        if bytes.is_empty() {
            return;
        }
        let escape = self.profile.registers[ESCAPE];
        let after_silence = now.saturating_sub(self.last_sent) >= self.guard_time();
        let before = if after_silence { Some(0) } else { Some(self.escapes).filter(|count| *count > 0) };
        self.escapes = match before {
            Some(count) if bytes.len() <= usize::from(3 - count) && bytes.iter().all(|b| *b == escape && *b < 128) => {
                count + bytes.len() as u8
            }
            _ => 0,
        };
        self.last_sent = now;
    }

    /// When [`Hayes::advance`] next has something to do.
    pub fn next_time(&self) -> Option<Duration> {
        match self.mode {
            Mode::Ringing { next: time } | Mode::Dialling { until: time, .. } => Some(time),
            Mode::Online if self.escapes == 3 => Some(self.last_sent + self.guard_time()),
            _ => None,
        }
    }

    pub fn advance(&mut self, now: Duration) {
        if self.has_carrier() {
            self.quiet_until = now + RING_INTERVAL;
        }
        if self.next_time().is_none_or(|time| time > now) {
            return;
        }
        match self.mode {
            Mode::Ringing { .. } => self.ring(now),
            Mode::Dialling { .. } => {
                self.end_call();
                self.report(Outcome::NoCarrier);
            }
            _ => {
                self.mode = Mode::Escaped;
                self.report(Outcome::Ok);
            }
        }
    }

    pub fn far_end_answered(&mut self, now: Duration) {
        if matches!(self.mode, Mode::Dialling { .. }) {
            self.connect(now);
        }
    }

    pub fn far_end_calls(&mut self, now: Duration) {
        if let Mode::OffHook { has_caller } = &mut self.mode {
            *has_caller = true;
        } else if self.mode == Mode::Idle {
            self.profile.registers[RING_COUNT] = 0;
            self.mode = Mode::Ringing { next: self.quiet_until };
            self.advance(now);
        }
    }

    pub fn far_end_left(&mut self) {
        if let Mode::OffHook { has_caller } = &mut self.mode {
            *has_caller = false;
        } else if !matches!(std::mem::replace(&mut self.mode, Mode::Idle), Mode::Idle | Mode::Ringing { .. }) {
            self.report(Outcome::NoCarrier);
        }
    }

    pub fn drop_dtr(&mut self) {
        self.typing = Typing::Nothing;
        if self.end_call() {
            self.report(Outcome::NoCarrier);
        }
    }

    fn guard_time(&self) -> Duration {
        Duration::from_millis(20 * u64::from(self.profile.registers[GUARD_TIME]))
    }

    /// Yields a command line when this byte completes one.
    fn type_byte(&mut self, byte: u8) -> Option<Vec<u8>> {
        if self.profile.echo {
            self.output.push(byte);
        }
        match (std::mem::replace(&mut self.typing, Typing::Nothing), byte) {
            (Typing::Line(line), _) if byte == self.profile.registers[RETURN] => return Some(line),
            (Typing::Line(mut line), _) => {
                if byte == self.profile.registers[BACKSPACE] {
                    line.pop();
                } else if line.len() <= LONGEST_LINE {
                    line.push(byte);
                }
                self.typing = Typing::Line(line);
            }
            (Typing::LetterA, b'T' | b't') => self.typing = Typing::Line(Vec::new()),
            (Typing::LetterA, b'/') => return Some(self.last_line.clone()),
            (_, b'A' | b'a') => self.typing = Typing::LetterA,
            _ => {}
        }
        None
    }

    fn run(&mut self, now: Duration, line: &[u8]) {
        let commands = if line.len() > LONGEST_LINE { vec![Command::Unknown] } else { command::parse(line) };
        for command in commands {
            match self.obey(now, command) {
                Some(Outcome::Ok) => {}
                Some(outcome) => return self.report(outcome),
                None => return,
            }
        }
        self.report(Outcome::Ok);
    }

    /// `None` if the command has taken over, and reports for itself.
    fn obey(&mut self, now: Duration, command: Command) -> Option<Outcome> {
        match command {
            Command::Basic(b'A', _)
                if matches!(self.mode, Mode::Ringing { .. } | Mode::OffHook { has_caller: true }) =>
            {
                return self.go_online(now);
            }
            // V.250 (6.3.1, note 2) makes `D number ; A` a call with the answering tones, which a network does not have.
            Command::Basic(b'A' | b'O', _) if !self.dialled.is_empty() => {
                return self.obey(now, Command::Dial(String::new()));
            }
            Command::Basic(b'O', _) if self.mode == Mode::Escaped => return self.go_online(now),
            Command::Basic(b'A' | b'O', _) => {
                return Some(if self.has_carrier() { Outcome::Error } else { Outcome::NoCarrier });
            }
            Command::Basic(b'E', value @ 0..=1) => self.profile.echo = value == 1,
            Command::Basic(b'Q', value @ 0..=2) => self.profile.quiet = value == 1,
            Command::Basic(b'V', value @ 0..=1) => self.profile.verbose = value == 1,
            Command::Basic(b'X', value) => self.profile.reports_speed = value > 0,
            Command::Basic(b'H', 0) => drop(self.end_call()),
            // V.250 (6.3.6) defines only `H0`, and lets a modem support other values. This one is Hayes's.
            Command::Basic(b'H', 1) => self.lift_receiver(),
            Command::Basic(b'I', _) => self.inform("polyscript modem"),
            Command::Basic(b'Z', _) => {
                self.end_call();
                self.profile = Profile::default();
            }
            Command::Ampersand(b'F') => self.profile = Profile::default(),
            Command::Dial(_) | Command::DialPart(_) if self.has_carrier() => return Some(Outcome::Error),
            Command::DialPart(digits) if self.dialled.len() + digits.len() > LONGEST_LINE => {
                return Some(Outcome::Error);
            }
            Command::DialPart(digits) => {
                self.lift_receiver();
                self.dialled += &digits;
            }
            Command::Dial(digits) => {
                let number = std::mem::take(&mut self.dialled) + &digits;
                if number != "L" {
                    self.last_number = number;
                }
                let seconds = self.profile.registers[CARRIER_WAIT].max(1);
                self.mode = Mode::Dialling { began: now, until: now + Duration::from_secs(seconds.into()) };
                self.requests.push_back(Request::Dial(self.last_number.clone()));
                return None;
            }
            Command::Select(register @ 0..=255) => self.selected = register as u8,
            Command::Assign(value @ 0..=255) => self.profile.registers[usize::from(self.selected)] = value as u8,
            Command::Query => self.inform(&format!("{:03}", self.profile.registers[usize::from(self.selected)])),
            Command::Basic(b'E' | b'Q' | b'V', _) | Command::Select(_) | Command::Assign(_) | Command::Unknown => {
                return Some(Outcome::Error);
            }
            // The speaker, tones, modulation and signal options.
            Command::Basic(b'B' | b'C' | b'F' | b'L' | b'M' | b'N' | b'P' | b'T' | b'W' | b'Y', _) => {}
            Command::Ampersand(_) | Command::Extended => {}
            Command::Basic(..) => return Some(Outcome::Error),
        }
        Some(Outcome::Ok)
    }

    fn go_online(&mut self, now: Duration) -> Option<Outcome> {
        self.connect(now);
        None
    }

    fn lift_receiver(&mut self) {
        if let Mode::Idle | Mode::Ringing { .. } = self.mode {
            self.mode = Mode::OffHook { has_caller: self.mode != Mode::Idle };
        }
    }

    fn connect(&mut self, now: Duration) {
        self.dialled.clear();
        (self.mode, self.last_sent, self.escapes) = (Mode::Online, now, 0);
        self.report(Outcome::Connect);
    }

    fn ring(&mut self, now: Duration) {
        let registers = &mut self.profile.registers;
        registers[RING_COUNT] = registers[RING_COUNT].saturating_add(1);
        let answers = (1..=registers[RING_COUNT]).contains(&registers[RINGS_TO_ANSWER]);
        self.mode = Mode::Ringing { next: now + RING_INTERVAL };
        self.report(Outcome::Ring);
        if answers {
            self.connect(now);
        }
    }

    /// Says whether there was a call to end. One that is only ringing goes on.
    fn end_call(&mut self) -> bool {
        self.dialled.clear();
        if let Mode::OffHook { .. } = self.mode {
            self.mode = Mode::Idle;
        }
        let has_call = !matches!(self.mode, Mode::Idle | Mode::Ringing { .. });
        if has_call {
            self.mode = Mode::Idle;
            self.requests.push_back(Request::HangUp);
        }
        has_call
    }

    fn inform(&mut self, text: &str) {
        let end = [self.profile.registers[RETURN], self.profile.registers[LINE_FEED]];
        let start = if self.profile.verbose { &end[..] } else { &[] };
        self.output.extend([start, text.as_bytes(), &end].concat());
    }

    fn report(&mut self, outcome: Outcome) {
        let (code, words) = match outcome {
            Outcome::Connect if self.profile.reports_speed && self.speed > 300 => {
                let codes = [(1200, 5), (2400, 10), (4800, 11), (9600, 12), (14400, 13), (19200, 14), (57600, 18)];
                let code = codes.iter().find(|(speed, _)| *speed == self.speed).map_or(1, |(_, code)| *code);
                (code, format!("CONNECT {}", self.speed))
            }
            _ => (outcome as u8, ["OK", "CONNECT", "RING", "NO CARRIER", "ERROR"][outcome as usize].into()),
        };
        match self.profile {
            Profile { quiet: true, .. } => {}
            Profile { verbose: true, .. } => self.inform(&words),
            _ => self.output.extend(code.to_string().bytes().chain([self.profile.registers[RETURN]])),
        }
    }
}
