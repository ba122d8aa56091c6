//! Finds a whole line in a long text that is searched again and again, such as a list of names, in constant time.

use crate::Value;
use polyscript_ir::ops::LetterCase;
use rustc_hash::FxHashMap;

/// A search of a shorter text takes little time anyway.
const SHORTEST_TEXT: usize = 4096;

/// An index costs about as much as this many searches.
const SEARCHES_WITHOUT: usize = 32;

#[derive(Default)]
pub struct LineIndex {
    /// The text that was searched last. While it is held here, no other text can have its address.
    text: Value,
    searches: usize,
    /// By each line in small letters, the places of the line feed before it.
    places: FxHashMap<Box<[u8]>, Vec<usize>>,
}

impl LineIndex {
    /// Where `part` first stands from `skipped` on. `None` unless it is one line between line feeds, and is indexed.
    #[inline]
    pub fn find(&mut self, case: LetterCase, value: &Value, part: &[u8], skipped: usize) -> Option<Option<usize>> {
        let text = value.as_text().filter(|text| text.len() >= SHORTEST_TEXT)?;
        let line = part.strip_prefix(b"\n")?.strip_suffix(b"\n").filter(|line| !line.contains(&b'\n'))?;
        if !self.text.as_text().is_some_and(|held| std::ptr::eq(held, text)) {
            *self = LineIndex { text: value.clone(), ..LineIndex::default() };
        }
        self.searches += 1;
        if self.searches == SEARCHES_WITHOUT {
            let ends = || memchr::memchr_iter(b'\n', text);
            for (before, after) in ends().zip(ends().skip(1)) {
                self.places.entry(text[before + 1..after].to_ascii_lowercase().into()).or_default().push(before);
            }
        }
        (self.searches >= SEARCHES_WITHOUT).then(|| {
            let places = self.places.get(&line.to_ascii_lowercase()[..])?;
            let mut later = places[places.partition_point(|place| *place < skipped)..].iter().copied();
            later.find(|place| case == LetterCase::Ignore || text[*place..].starts_with(part))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_finds_what_a_plain_search_does() {
        let text: String = (0..2000).map(|n| format!("{}{}\n", ["a", "A", "\nb"][n % 3], n % 100)).collect();
        let (value, mut index, mut indexed) = (Value::text(text.as_bytes()), LineIndex::default(), 0);
        for skipped in (0..text.len()).step_by(97) {
            for part in ["\na0\n", "\nA7\n", "\nB8\n", "\n\n", "\nc\n", "\na\n"].map(str::as_bytes) {
                for case in [LetterCase::Exact, LetterCase::Ignore] {
                    let Some(found) = index.find(case, &value, part, skipped) else { continue };
                    assert_eq!(
                        found,
                        super::super::find(case, &text.as_bytes()[skipped..], part).map(|at| at + skipped)
                    );
                    indexed += 1;
                }
            }
        }
        assert!(indexed > 500);
        assert_eq!(index.find(LetterCase::Exact, &Value::text(&text.as_bytes()[1..]), b"\na0\n", 0), None);
    }
}
