//! The trace, and the secrets that it, errors and recordings must not show.

use super::Terminal;
use memchr::memmem;

pub const MASK: &[u8] = b"********";

/// How much of a long text a trace or an error shows.
const MOST_QUOTED: usize = 400;

impl Terminal {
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
    pub(super) fn secrets(&self) -> Vec<Vec<u8>> {
        let forms = |secret: &Vec<u8>| [secret.clone(), self.screen.code_page.to_utf8(secret).into_bytes()];
        self.secrets.iter().flat_map(forms).collect()
    }

    #[inline]
    pub(super) fn trace(&mut self, line: impl FnOnce(&Terminal) -> String) {
        if self.tracing {
            let line = format!("[{:8.3}] {}", self.elapsed().as_secs_f64(), line(self));
            self.make_room_for_stderr();
            self.world.log(&line);
        }
    }

    /// Brings stdout up to date, and on a terminal starts a new row.
    pub fn make_room_for_stderr(&mut self) {
        if self.kind.ansi_screen && self.screen.cursor().column > 0 {
            self.screen.show_local(b"\r\n");
        }
        // Trouble with stdout will be met again by the next write.
        let _ = self.flush();
    }

    /// The text in quotes, with its secrets masked and its control characters spelled out.
    pub(super) fn quote(&self, text: &[u8]) -> String {
        let text = self.mask_bytes(text);
        let mut quoted = String::from('"');
        for character in self.screen.code_page.to_utf8(&text[..text.len().min(MOST_QUOTED)]).chars() {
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

/// The parts of the text in order, with `None` for each that is hidden.
pub fn runs<'a>(mut text: &'a [u8], hidden: &'a [bool]) -> impl Iterator<Item = Option<&'a [u8]>> {
    hidden.chunk_by(|a, b| a == b).map(move |run| text.split_off(..run.len()).filter(|_| !run[0]))
}

pub fn apply_mask(text: &[u8], hidden: &[bool]) -> Vec<u8> {
    runs(text, hidden).flat_map(|run| run.unwrap_or(MASK)).copied().collect()
}
