//! Warnings, the text of the trace, and the secrets that they, errors and recordings must not show.

use super::queue::Tail;
use memchr::memmem;
use polyscript_ir::CodePage;
use rustc_hash::FxHashSet;
use std::collections::VecDeque;

pub const MASK: &[u8] = b"********";

/// How much of a long text a trace or an error shows.
const MOST_QUOTED: usize = 400;

/// Text that ends with this much of a secret's start is taken to be cut short in the secret.
const TELLING_START: usize = 2;

/// A script that warns of something new each time round a loop must not fill the memory.
const MOST_WARNINGS: usize = 1000;

pub struct Journal {
    pub tracing: bool,
    /// What each line of the trace begins with.
    pub place: String,
    pub code_page: CodePage,
    /// What the script has taken from the queue and sent while tracing, so that a secret is known when it goes in pieces.
    pub taken: Tail<1024>,
    sent: Tail<1024>,
    /// The last text sent, if all of it was masked. A script may wait for its echo.
    masked: Vec<u8>,
    secrets: FxHashSet<Vec<u8>>,
    warned: FxHashSet<String>,
    warnings: VecDeque<String>,
}

impl Journal {
    pub fn new(tracing: bool, code_page: CodePage) -> Journal {
        let (place, taken, sent, masked, secrets, warned, warnings) = Default::default();
        Journal { tracing, place, code_page, taken, sent, masked, secrets, warned, warnings }
    }

    /// Queues a warning, unless the same one was given before.
    pub fn warn(&mut self, message: impl Into<String>) {
        let message = self.mask(&message.into());
        if self.warned.len() < MOST_WARNINGS && self.warned.insert(message.clone()) {
            self.warnings.push_back(message);
        }
    }

    /// The next warning to report at the current statement. Must be cheap: it is asked after every operation that acts.
    #[inline]
    pub fn take_warning(&mut self) -> Option<String> {
        self.warnings.pop_front()
    }

    /// The next warning, for a person who should hear of the same trouble each time that it happens.
    pub fn take_warning_to_repeat(&mut self) -> Option<String> {
        self.warnings.pop_front().inspect(|warning| _ = self.warned.remove(warning))
    }

    /// Notes text that is sent, and spells it for the trace.
    pub fn note_sent(&mut self, text: &[u8]) -> String {
        let hidden = hidden_in_piece(self.sent.bytes(), text, &self.secrets());
        self.sent.push(text);
        self.masked = if hidden.contains(&false) { Vec::new() } else { text.into() };
        self.spell(&apply_mask(text, &hidden))
    }

    /// From now on, masks this text in traces, recordings and errors.
    pub fn add_secret(&mut self, secret: &[u8]) {
        if !secret.trim_ascii().is_empty() {
            self.secrets.insert(secret.trim_ascii().into());
        }
    }

    /// The text with every secret in it replaced by asterisks.
    pub fn mask(&self, text: &str) -> String {
        String::from_utf8_lossy(&self.mask_bytes(text.as_bytes())).into()
    }

    pub fn mask_bytes(&self, text: &[u8]) -> Vec<u8> {
        apply_mask(text, &hidden(text, &self.secrets()))
    }

    /// Each secret in the code page, and as it is shown.
    pub fn secrets(&self) -> Vec<Vec<u8>> {
        let forms = |secret: &Vec<u8>| [secret.clone(), self.code_page.to_utf8(secret).into_bytes()];
        self.secrets.iter().flat_map(forms).collect()
    }

    /// Masks one piece of a stream, where a secret may have begun before the piece and may end after it.
    pub fn mask_piece(&self, before: &[u8], piece: &[u8]) -> Vec<u8> {
        apply_mask(piece, &hidden_in_piece(before, piece, &self.secrets()))
    }

    /// The text in quotes, with its secrets masked and its control characters spelled out.
    pub fn quote(&self, text: &[u8]) -> String {
        let is_echo = !text.is_empty() && text.eq_ignore_ascii_case(&self.masked);
        if is_echo { self.spell(MASK) } else { self.spell(&self.mask_bytes(text)) }
    }

    /// The same for text that is masked already.
    pub fn spell(&self, text: &[u8]) -> String {
        let mut quoted = String::from('"');
        for character in self.code_page.to_utf8(&text[..text.len().min(MOST_QUOTED)]).chars() {
            match character {
                '\r' | '\n' | '\t' | '"' | '\\' => quoted.extend(character.escape_default()),
                _ if character.is_control() => quoted += &format!("\\x{:02x}", u32::from(character)),
                _ => quoted.push(character),
            }
        }
        quoted + if text.len() > MOST_QUOTED { "\"..." } else { "\"" }
    }
}

/// For each byte, whether it is part of a secret.
pub fn hidden(text: &[u8], secrets: &[Vec<u8>]) -> Vec<bool> {
    let mut flags = vec![false; text.len()];
    for secret in secrets {
        memmem::find_iter(text, secret).for_each(|at| flags[at..at + secret.len()].fill(true));
    }
    flags
}

/// [`hidden`] for a piece that follows `before`. The start of a secret counts, since the rest may come next.
fn hidden_in_piece(before: &[u8], piece: &[u8], secrets: &[Vec<u8>]) -> Vec<bool> {
    let text = [before, piece].concat();
    let mut flags = hidden(&text, secrets);
    for secret in secrets {
        let mut lengths = (TELLING_START.min(piece.len())..secret.len()).rev();
        if let Some(length) = lengths.find(|length| text.ends_with(&secret[..*length])) {
            flags[text.len() - length..].fill(true);
        }
    }
    flags.split_off(before.len())
}

/// The parts of the text in order, with `None` for each that is hidden.
pub fn runs<'a>(mut text: &'a [u8], hidden: &'a [bool]) -> impl Iterator<Item = Option<&'a [u8]>> {
    hidden.chunk_by(|a, b| a == b).map(move |run| text.split_off(..run.len()).filter(|_| !run[0]))
}

pub fn apply_mask(text: &[u8], hidden: &[bool]) -> Vec<u8> {
    runs(text, hidden).flat_map(|run| run.unwrap_or(MASK)).copied().collect()
}
