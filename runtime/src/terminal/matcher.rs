//! Finds the first of several texts in a stream, however it is split, in linear time and with no buffer.

use super::backspace::Columns;
use super::input_filter::InputFilter;
use super::keyboard::BACKSPACE;
use aho_corasick::automaton::{Automaton, StateID};
use aho_corasick::{Anchored, dfa, nfa, packed};
use polyscript_ir::ops::LetterCase;
use std::cell::OnceCell;
use std::rc::Rc;

/// A full table of transitions is the fastest, but its size is the texts' length times their alphabet.
const MOST_FOR_A_TABLE: usize = 4096;

/// A read as long as this is part of a listing, and repays the cost of building a searcher for prefixes.
const LONG_READ: usize = 4096;
const PREFIX: usize = 3;

/// A set of texts, compiled. An empty text never matches.
pub struct Matcher {
    texts: Vec<Vec<u8>>,
    case: LetterCase,
    engine: Engine,
    /// For each of the engine's patterns, its index in `texts`.
    indices: Vec<usize>,
    /// The bytes that begin a text, if there are few enough to search for.
    firsts: Option<[u8; 3]>,
    /// Finds the texts' prefixes with vector instructions, if the machine has them and the texts are not too many.
    searcher: OnceCell<Option<packed::Searcher>>,
}

enum Engine {
    Table(dfa::DFA),
    Trie(nfa::noncontiguous::NFA),
    Nothing,
}

impl Matcher {
    pub fn new(case: LetterCase, texts: Vec<Vec<u8>>) -> Matcher {
        let indices: Vec<usize> = (0..texts.len()).filter(|index| !texts[*index].is_empty()).collect();
        let patterns = || indices.iter().map(|index| &texts[*index]);
        let folded = case != LetterCase::Exact;
        let engine = match patterns().map(Vec::len).sum() {
            0 => Ok(Engine::Nothing),
            1..=MOST_FOR_A_TABLE => {
                dfa::Builder::new().prefilter(false).ascii_case_insensitive(folded).build(patterns()).map(Engine::Table)
            }
            _ => {
                let mut builder = nfa::noncontiguous::Builder::new();
                builder.prefilter(false).ascii_case_insensitive(folded).build(patterns()).map(Engine::Trie)
            }
        };
        let firsts = prefixes(&texts, case, 1).concat();
        let firsts = (1..=3).contains(&firsts.len()).then(|| std::array::from_fn(|at| firsts[at % firsts.len()]));
        // Building fails only past two thousand million states, which the limit on memory rules out.
        Matcher { engine: engine.unwrap_or(Engine::Nothing), texts, case, indices, firsts, searcher: OnceCell::new() }
    }

    pub fn is_for(&self, case: LetterCase, texts: &[&[u8]]) -> bool {
        self.case == case && self.texts == texts
    }

    pub fn text(&self, index: usize) -> &[u8] {
        &self.texts[index]
    }

    fn skip(&self, filter: &InputFilter, length: usize) -> Option<Skip<'_>> {
        let build = || packed::Searcher::new(prefixes(&self.texts, self.case, PREFIX));
        let searcher = (length >= LONG_READ && filter.is_open()).then(|| self.searcher.get_or_init(build));
        let by_byte = self.firsts.filter(|_| filter.only_drops_bytes()).map(Skip::ToByte);
        searcher.and_then(Option::as_ref).map(Skip::ToPrefix).or(by_byte)
    }
}

/// A search in progress.
pub struct Search {
    pub matcher: Rc<Matcher>,
    pub filter: InputFilter,
    state: Option<StateID>,
    /// Used if the filter gives text as the screen shows it.
    columns: Columns<StateID>,
}

impl Search {
    pub fn new(matcher: Rc<Matcher>, filter: InputFilter) -> Search {
        Search { matcher, filter, state: None, columns: Columns::default() }
    }

    /// Goes on through `bytes`, and stops after the byte that completes a text. Says how many that took.
    pub fn feed(&mut self, bytes: &[u8]) -> Option<usize> {
        let skip = self.matcher.skip(&self.filter, bytes.len());
        match &self.matcher.engine {
            Engine::Table(table) if self.filter.escapes.is_some() => {
                run_plain(table, &mut self.columns, &mut self.state, &mut self.filter, bytes)
            }
            Engine::Trie(trie) if self.filter.escapes.is_some() => {
                run_plain(trie, &mut self.columns, &mut self.state, &mut self.filter, bytes)
            }
            Engine::Table(table) => run(table, skip, &mut self.state, &mut self.filter, bytes),
            Engine::Trie(trie) => run(trie, skip, &mut self.state, &mut self.filter, bytes),
            Engine::Nothing => None,
        }
    }

    /// The indices of the texts that the last byte completed, in order.
    pub fn matches(&self) -> Vec<usize> {
        let (automaton, state): (&dyn Automaton, _) = match (&self.matcher.engine, self.state) {
            (Engine::Table(table), Some(state)) if table.is_match(state) => (table, state),
            (Engine::Trie(trie), Some(state)) if trie.is_match(state) => (trie, state),
            _ => return Vec::new(),
        };
        let index = |nth| self.matcher.indices[automaton.match_pattern(state, nth).as_usize()];
        let mut found: Vec<usize> = (0..automaton.match_len(state)).map(index).collect();
        found.sort_unstable();
        found.dedup();
        found
    }
}

fn run(
    automaton: &impl Automaton,
    skip: Option<Skip>,
    saved: &mut Option<StateID>,
    filter: &mut InputFilter,
    bytes: &[u8],
) -> Option<usize> {
    let start = automaton.start_state(Anchored::No).ok()?;
    let (mut state, mut at) = (saved.unwrap_or(start), 0);
    let end = loop {
        if let Some(skip) = skip.filter(|_| state == start) {
            at += skip.length(&bytes[at..]);
        }
        let Some(&byte) = bytes.get(at) else { break None };
        at += 1;
        if let Some(byte) = filter.pass(byte) {
            state = automaton.next_state(Anchored::No, state, byte);
            if automaton.is_match(state) {
                break Some(at);
            }
        }
    };
    *saved = Some(state);
    end
}

/// Like [`run`], but a backspace takes the search back to where it stood before the last character.
fn run_plain(
    automaton: &impl Automaton,
    columns: &mut Columns<StateID>,
    saved: &mut Option<StateID>,
    filter: &mut InputFilter,
    bytes: &[u8],
) -> Option<usize> {
    let state = saved.get_or_insert(automaton.start_state(Anchored::No).ok()?);
    let completes = |byte: &u8| match filter.pass(*byte) {
        Some(BACKSPACE) => {
            *state = columns.back().unwrap_or(*state);
            false
        }
        Some(byte) => {
            columns.advance(byte, *state, filter.is_utf8);
            *state = automaton.next_state(Anchored::No, *state, byte);
            automaton.is_match(*state)
        }
        None => false,
    };
    bytes.iter().position(completes).map(|at| at + 1)
}

/// A way to pass quickly over bytes at which no text begins.
#[derive(Clone, Copy)]
enum Skip<'a> {
    ToByte([u8; 3]),
    ToPrefix(&'a packed::Searcher),
}

impl Skip<'_> {
    fn length(self, bytes: &[u8]) -> usize {
        match self {
            Skip::ToByte([a, b, c]) => memchr::memchr3(a, b, c, bytes).unwrap_or(bytes.len()),
            // The last bytes may begin a prefix that the next read completes.
            Skip::ToPrefix(searcher) => {
                searcher.find(bytes).map_or(bytes.len().saturating_sub(PREFIX - 1), |m| m.start())
            }
        }
    }
}

/// Every way that the first `length` bytes of the texts can be spelled.
fn prefixes(texts: &[Vec<u8>], case: LetterCase, length: usize) -> Vec<Vec<u8>> {
    let spell = |text: &Vec<u8>| {
        text.iter().take(length).fold(vec![Vec::new()], |heads, &byte| {
            let cases = if case == LetterCase::Exact {
                [byte; 2]
            } else {
                [byte.to_ascii_lowercase(), byte.to_ascii_uppercase()]
            };
            heads.iter().flat_map(|head| cases.map(|byte| [&head[..], &[byte]].concat())).collect()
        })
    };
    let mut all: Vec<Vec<u8>> = texts.iter().filter(|text| !text.is_empty()).flat_map(spell).collect();
    all.sort_unstable();
    all.dedup();
    all
}
