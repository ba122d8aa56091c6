//! The trace and the transcript, and the secrets that neither may show.

use super::{HostStep, Terminal};
use memchr::memmem;
use std::time::Duration;

const MASK: &[u8] = b"********";

/// A shorter silence is not worth a step of its own.
const SHORTEST_PAUSE: Duration = Duration::from_millis(100);

/// How much of a long text a trace or an error shows.
const MOST_QUOTED: usize = 400;

pub struct Journal {
    tracing: bool,
    secrets: Vec<Vec<u8>>,
    /// `None` unless the call is being recorded.
    pub transcript: Option<Transcript>,
}

#[derive(Default)]
pub struct Transcript {
    steps: Vec<HostStep>,
    keys: Vec<u8>,
    last: Duration,
}

impl Journal {
    pub fn new(tracing: bool, recording: bool) -> Journal {
        Journal { tracing, secrets: Vec::new(), transcript: recording.then(Transcript::default) }
    }

    pub fn record_received(&mut self, now: Duration, text: &[u8]) {
        let Some(transcript) = self.transcript.as_mut().filter(|_| !text.is_empty()) else { return };
        transcript.pause_until(now);
        match transcript.steps.last_mut() {
            Some(HostStep::Send(so_far)) => so_far.extend_from_slice(text),
            _ => transcript.steps.push(HostStep::Send(text.into())),
        }
    }

    pub fn record_sent(&mut self, now: Duration, text: &[u8]) {
        let Some(transcript) = &mut self.transcript else { return };
        transcript.last = now;
        match transcript.steps.last_mut() {
            Some(HostStep::Expect(so_far)) => so_far.extend_from_slice(text),
            _ => transcript.steps.push(HostStep::Expect(text.into())),
        }
    }

    pub fn record_close(&mut self, now: Duration) {
        if let Some(transcript) = &mut self.transcript {
            transcript.pause_until(now);
            transcript.steps.push(HostStep::Close);
        }
    }

    pub fn record_keys(&mut self, keys: &[u8], end: &[u8]) {
        self.transcript.iter_mut().for_each(|transcript| transcript.keys.extend([keys, end].concat()));
    }

    pub fn masked(&self, text: &[u8]) -> Vec<u8> {
        apply_mask(text, &hidden(text, &self.secrets))
    }
}

impl Transcript {
    fn pause_until(&mut self, now: Duration) {
        let silence = now.saturating_sub(std::mem::replace(&mut self.last, now));
        if silence >= SHORTEST_PAUSE {
            self.steps.push(HostStep::Pause(Duration::from_millis(silence.as_millis() as u64)));
        }
    }
}

impl Terminal {
    /// From now on, masks this text in traces, recordings and errors.
    pub fn add_secret(&mut self, secret: &[u8]) {
        let secret = secret.trim_ascii();
        if !secret.is_empty() && !self.journal.secrets.iter().any(|known| known == secret) {
            self.journal.secrets.push(secret.into());
        }
    }

    /// The text with every secret in it replaced by asterisks.
    pub fn mask(&self, text: &str) -> String {
        let shown = |secret: &Vec<u8>| [self.screen.code_page.to_utf8(secret).into_bytes(), secret.clone()];
        let secrets: Vec<_> = self.journal.secrets.iter().flat_map(shown).collect();
        String::from_utf8_lossy(&apply_mask(text.as_bytes(), &hidden(text.as_bytes(), &secrets))).into()
    }

    /// The host's side of the call so far. It says asterisks where it echoed a secret, and expects only what was
    /// sent around one, so it plays back whatever the secret is then.
    pub fn transcript(&self) -> Vec<HostStep> {
        let steps = self.journal.transcript.as_ref().map_or(&[][..], |transcript| &transcript.steps);
        // An echo comes a character at a time, with other steps in between.
        let secrets_in = |texts: Vec<&[u8]>| hidden(&texts.concat(), &self.journal.secrets);
        let said = secrets_in(steps.iter().filter_map(|step| text_of(step, true)).collect());
        let heard = secrets_in(steps.iter().filter_map(|step| text_of(step, false)).collect());
        let (mut said, mut heard, mut result) = (said.as_slice(), heard.as_slice(), Vec::new());
        for step in steps {
            match step {
                HostStep::Send(text) => {
                    result.push(HostStep::Send(apply_mask(text, said.split_off(..text.len()).unwrap_or_default())));
                }
                HostStep::Expect(text) => {
                    let open = runs(text, heard.split_off(..text.len()).unwrap_or_default()).flatten();
                    result.extend(open.map(|part| HostStep::Expect(part.into())));
                }
                other => result.push(other.clone()),
            }
        }
        result
    }

    /// The answers that were typed while the call was recorded, as stdin would give them, with secrets masked.
    pub fn recorded_keys(&self) -> String {
        let keys = self.journal.transcript.as_ref().map_or(&[][..], |transcript| &transcript.keys);
        self.screen.code_page.to_utf8(&self.journal.masked(keys))
    }

    #[inline]
    pub(super) fn trace(&mut self, line: impl FnOnce(&Terminal) -> String) {
        if self.journal.tracing {
            let line = format!("[{:8.3}] {}", self.elapsed().as_secs_f64(), line(self));
            // Trouble with stdout will be met again by the next write.
            let _ = self.flush();
            let on_a_fresh_row = !self.kind.ansi_screen || self.screen.cursor().column == 0;
            if !on_a_fresh_row {
                let _ = self.print(b"\r\n");
            }
            self.world.log(&line);
        }
    }

    /// The text in quotes, with its secrets masked and its control characters spelled out.
    pub(super) fn quote(&self, text: &[u8]) -> String {
        let text = self.journal.masked(text);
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

fn text_of(step: &HostStep, said: bool) -> Option<&[u8]> {
    match step {
        HostStep::Send(text) if said => Some(text),
        HostStep::Expect(text) if !said => Some(text),
        _ => None,
    }
}

/// For each byte, whether it is part of a secret.
fn hidden(text: &[u8], secrets: &[Vec<u8>]) -> Vec<bool> {
    let mut flags = vec![false; text.len()];
    for secret in secrets {
        memmem::find_iter(text, secret).for_each(|at| flags[at..at + secret.len()].fill(true));
    }
    flags
}

/// The parts of the text in order, with `None` for each that is hidden.
fn runs<'a>(mut text: &'a [u8], hidden: &'a [bool]) -> impl Iterator<Item = Option<&'a [u8]>> {
    hidden.chunk_by(|a, b| a == b).map(move |run| text.split_off(..run.len()).filter(|_| !run[0]))
}

fn apply_mask(text: &[u8], hidden: &[bool]) -> Vec<u8> {
    runs(text, hidden).flat_map(|run| run.unwrap_or(MASK)).copied().collect()
}
