//! Plays the modem's part on a port that takes callers, for a host script that was written for a modem.
//!
//! Until a caller has been sent something, AT commands are answered here and go no further. A script that has sent
//! one, or that waits for `RING` or `CONNECT`, is told of each call at once. Any other script notices nothing.

use crate::modem::command::{Command, parse};

const LONGEST_COMMAND: usize = 80;

/// Boards of the time all knew this speed.
const CONNECT: &[u8] = b"\r\nCONNECT 2400\r\n";

#[derive(Default)]
pub struct Answering {
    /// What the modem has to say to the script.
    pub results: Vec<u8>,
    /// What was held back for a command and is none. It belongs to the caller.
    pub released: Vec<u8>,
    /// The script has told the modem to hang up.
    pub hangs_up: bool,
    /// The start of a command.
    command: Vec<u8>,
    expects_modem: bool,
    /// The last thing sent was for the modem, so a bare return after it is too.
    follows_macro: bool,
    awaits_ring: bool,
    call: Progress,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Progress {
    #[default]
    Unannounced,
    Ringing,
    Announced,
    /// `+++` has broken into the call.
    Escaped,
    /// What is sent is for the caller.
    Talking,
}

impl Answering {
    /// Says how many of the bytes were for the modem. If none were, they are all for the caller.
    pub fn take(&mut self, bytes: &[u8]) -> usize {
        let follows_macro = std::mem::take(&mut self.follows_macro);
        if bytes.trim_ascii_end() == b"+++" && (self.expects_modem || self.call != Progress::Talking) {
            self.call = self.call.min(Progress::Escaped);
            self.answer_ok();
            return bytes.len();
        } else if self.call == Progress::Talking {
            return 0;
        }
        let length = memchr::memchr(b'\r', bytes).map_or(bytes.len(), |end| end + 1);
        let line = [&self.command, &bytes[..length]].concat();
        let is_whole = line.ends_with(b"\r");
        match line.trim_ascii() {
            [] if follows_macro || (self.expects_modem && self.call < Progress::Announced) => {}
            [b'A', b'T', rest @ ..] | [b'a', b't', rest @ ..] if is_command(rest) => {
                self.command = if is_whole { Vec::new() } else { line.clone() };
                if is_whole {
                    self.obey(&parse(rest));
                    (self.follows_macro, self.released) = (true, Vec::new());
                }
            }
            _ => {
                self.released.append(&mut self.command);
                return 0;
            }
        }
        length
    }

    /// The caller has been sent something.
    pub fn note_talk(&mut self) {
        self.call = Progress::Talking;
    }

    /// Holds back a return that comes before any caller has, since it may only clear a modem's command line.
    pub fn hold_return(&mut self, bytes: &[u8]) -> bool {
        let is_held = bytes == b"\r" && self.released.is_empty();
        self.released.extend(bytes.iter().filter(|_| is_held));
        is_held
    }

    pub fn note_macro(&mut self) {
        self.follows_macro = true;
    }

    pub fn note_wait(&mut self, texts: &[&[u8]], unread: &[u8]) {
        let is_awaited = |word: &[u8]| {
            let first_word =
                |text: &&[u8]| text.trim_ascii().split(|byte| *byte == b' ').next().map(<[u8]>::to_ascii_uppercase);
            texts.iter().filter_map(first_word).any(|first| first == word)
        };
        if self.call != Progress::Talking {
            self.awaits_ring = is_awaited(b"RING");
            self.expects_modem |= self.awaits_ring || is_awaited(b"CONNECT");
            // A script that was still setting up may have thrown the first announcement away.
            let is_lost =
                || [unread, &self.results].iter().all(|text| memchr::memmem::find(text, b"CONNECT").is_none());
            if is_awaited(b"CONNECT") && self.call <= Progress::Announced && is_lost() {
                self.call = Progress::Unannounced;
            }
        }
    }

    /// Whether [`Answering::announce`] has something to say of a call that is up.
    pub fn owes_announcement(&self) -> bool {
        self.expects_modem && self.call == Progress::Unannounced
    }

    pub fn announce(&mut self) {
        if self.owes_announcement() {
            let (result, call) = if self.awaits_ring {
                (&b"\r\nRING\r\n"[..], Progress::Ringing)
            } else {
                (CONNECT, Progress::Announced)
            };
            self.results.extend(result);
            (self.call, self.awaits_ring) = (call, false);
        }
    }

    pub fn note_end_of_call(&mut self) {
        self.call = Progress::Unannounced;
        self.released.clear();
    }

    fn obey(&mut self, commands: &[Command]) {
        self.hangs_up |=
            self.call == Progress::Escaped && commands.iter().any(|it| matches!(it, Command::Basic(b'H' | b'Z', 0)));
        if commands.contains(&Command::Basic(b'A', 0)) && self.call <= Progress::Ringing {
            (self.call, self.expects_modem) = (Progress::Unannounced, true);
        } else {
            self.answer_ok();
        }
    }

    /// A script that never reads the answers must not pile them up.
    fn answer_ok(&mut self) {
        self.expects_modem = true;
        if self.results.len() < LONGEST_COMMAND {
            self.results.extend(b"\r\nOK\r\n");
        }
    }
}

/// A greeting such as `ATTENTION` or `ATARI BBS` is all commands too, but real ones have digits or signs, or are short.
fn is_command(text: &[u8]) -> bool {
    let commands = parse(text);
    let letters = |run: &[u8]| run.iter().all(u8::is_ascii_alphabetic);
    let is_wordy = text.windows(4).any(letters)
        || (text.len() > 3 && text.iter().all(|it| it.is_ascii_alphabetic() || *it == b' '));
    text.len() < LONGEST_COMMAND
        && !is_wordy
        && !commands.iter().any(|it| matches!(it, Command::Unknown | Command::Dial(_)))
}
