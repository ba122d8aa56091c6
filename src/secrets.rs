//! Keeps passwords out of diagnostics: out of their source excerpts, and out of their words.

use memchr::memmem;
use polyscript_common::{Source, Sources};
use polyscript_ir::FileId;
use std::ops::Range;

const MASK: &str = "********";

/// A shorter secret is masked only where the script gives it as one. Elsewhere it is likely to be part of a word.
const SHORTEST_SOUGHT: usize = 4;

/// The passwords that the source files spell out.
#[derive(Default)]
pub struct Secrets {
    /// For each file so far.
    places: Vec<Vec<Range<usize>>>,
    /// In the code page, and as they are shown.
    texts: std::collections::BTreeSet<Vec<u8>>,
}

impl Secrets {
    /// A message with its secrets masked.
    pub fn mask(&mut self, sources: &Sources, message: &str) -> String {
        self.read_new_files(sources);
        let hidden = self.occurrences(sources, message.as_bytes());
        String::from_utf8_lossy(&masked(message.as_bytes(), &hidden)).into()
    }

    /// For each byte of a line of a file, whether it is part of a secret.
    pub fn hidden(&mut self, sources: &Sources, file: &Source, line: Range<usize>) -> Vec<bool> {
        self.read_new_files(sources);
        let mut hidden = self.occurrences(sources, &file.text[line.clone()]);
        let within = |at: usize| at.clamp(line.start, line.end) - line.start;
        for place in self.places.get(file.id.0 as usize).into_iter().flatten() {
            hidden[within(place.start)..within(place.end)].fill(true);
        }
        hidden
    }

    fn occurrences(&self, sources: &Sources, text: &[u8]) -> Vec<bool> {
        let mut hidden = vec![false; text.len()];
        for secret in self.texts.iter().chain(&sources.secrets).filter(|secret| secret.len() >= SHORTEST_SOUGHT) {
            memmem::find_iter(text, secret).for_each(|at| hidden[at..at + secret.len()].fill(true));
        }
        hidden
    }

    fn read_new_files(&mut self, sources: &Sources) {
        let Some(find) = sources.find_secrets else { return };
        while let Some(Source { text, code_page, .. }) = sources.get(FileId(self.places.len() as u32)) {
            let places = find(text);
            for secret in places.iter().map(|place| &text[place.clone()]) {
                self.texts.extend([secret.to_vec(), code_page.to_utf8(secret).into_bytes()]);
            }
            self.places.push(places);
        }
    }
}

/// The text with each run of hidden bytes replaced by asterisks, which do not tell its length.
pub fn masked(mut text: &[u8], hidden: &[bool]) -> Vec<u8> {
    let shown = |run: &[bool]| text.split_off(..run.len()).filter(|_| !run[0]).unwrap_or(MASK.as_bytes());
    hidden.chunk_by(|a, b| a == b).flat_map(shown).copied().collect()
}
