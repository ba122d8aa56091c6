//! Finds the first of several texts in a stream, however it is split, in linear time and with no buffer.

use super::sieve::Sieve;
use aho_corasick::automaton::{Automaton, StateID};
use aho_corasick::{Anchored, dfa, nfa};
use polyscript_ir::ops::LetterCase;
use std::rc::Rc;

/// A full table of transitions is the fastest, but its size is the texts' length times their alphabet.
const MOST_FOR_A_TABLE: usize = 4096;

/// A set of texts, compiled. An empty text never matches.
pub struct Matcher {
    texts: Vec<Vec<u8>>,
    case: LetterCase,
    engine: Engine,
    /// For each of the engine's patterns, its index in `texts`.
    indices: Vec<usize>,
    /// The bytes that begin a text, if there are few enough to search for.
    firsts: Option<[u8; 3]>,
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
        let cases = |byte: u8| if folded { [byte.to_ascii_lowercase(), byte.to_ascii_uppercase()] } else { [byte; 2] };
        let mut firsts: Vec<u8> = patterns().flat_map(|text| cases(text[0])).collect();
        firsts.sort_unstable();
        firsts.dedup();
        let firsts = (1..=3).contains(&firsts.len()).then(|| std::array::from_fn(|at| firsts[at % firsts.len()]));
        // Building fails only past two thousand million states, which the limit on memory rules out.
        Matcher { engine: engine.unwrap_or(Engine::Nothing), texts, case, indices, firsts }
    }

    pub fn is_for(&self, case: LetterCase, texts: &[&[u8]]) -> bool {
        self.case == case && self.texts == texts
    }
}

/// A search in progress.
pub struct Search {
    matcher: Rc<Matcher>,
    pub sieve: Sieve,
    state: Option<StateID>,
}

impl Search {
    pub fn new(matcher: Rc<Matcher>, sieve: Sieve) -> Search {
        Search { matcher, sieve, state: None }
    }

    /// Goes on through `bytes`, and stops after the byte that completes a text. Says how many that took.
    pub fn feed(&mut self, bytes: &[u8]) -> Option<usize> {
        let Matcher { engine, firsts, .. } = &*self.matcher;
        match engine {
            Engine::Table(table) => run(table, *firsts, &mut self.state, &mut self.sieve, bytes),
            Engine::Trie(trie) => run(trie, *firsts, &mut self.state, &mut self.sieve, bytes),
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
    firsts: Option<[u8; 3]>,
    saved: &mut Option<StateID>,
    sieve: &mut Sieve,
    bytes: &[u8],
) -> Option<usize> {
    let start = automaton.start_state(Anchored::No).ok()?;
    let mut state = saved.unwrap_or(start);
    let mut step = |byte| {
        state = automaton.next_state(Anchored::No, state, byte);
        state
    };
    let end = match firsts {
        Some([a, b, c]) if sieve.only_drops_bytes() => {
            let (mut at, mut current) = (0, saved.unwrap_or(start));
            loop {
                if current == start {
                    at += memchr::memchr3(a, b, c, &bytes[at..]).unwrap_or(bytes.len() - at);
                }
                let Some(&byte) = bytes.get(at) else { break None };
                if let Some(byte) = sieve.pass(byte) {
                    current = step(byte);
                    if automaton.is_match(current) {
                        break Some(at);
                    }
                }
                at += 1;
            }
        }
        _ if sieve.is_open() => bytes.iter().position(|byte| automaton.is_match(step(*byte))),
        _ => bytes.iter().position(|byte| sieve.pass(*byte).is_some_and(|byte| automaton.is_match(step(byte)))),
    };
    *saved = Some(state);
    end.map(|at| at + 1)
}
