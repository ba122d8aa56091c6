//! Finds the first of several regular expressions in a stream, however it is split, in linear time and bounded memory.

use super::backspace::Columns;
use super::input_filter::InputFilter;
use super::keyboard::BACKSPACE;
use super::pattern_filter::PatternFilter;
use regex_automata::hybrid::LazyStateID;
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::nfa::thompson::{self, WhichCaptures};
use regex_automata::util::start;
use regex_automata::{MatchKind, meta};
use regex_syntax::hir::{Hir, Look};
use std::cell::{OnceCell, RefCell};
use std::ops::Range;
use std::rc::Rc;

/// The most memory for one set of patterns, once compiled.
const MOST_COMPILED: usize = 1 << 20;

/// A read as long as this is part of a listing, and repays the cost of building a filter.
const LONG_READ: usize = if cfg!(test) { 1 } else { 1024 };

/// To skip fewer bytes than this costs more than to read them.
const SHORT_SKIP: usize = if cfg!(test) { 1 } else { 32 };

/// A set of regular expressions, compiled. Each must end where the text so far does.
pub struct Patterns {
    sources: Vec<Vec<u8>>,
    automaton: DFA,
    cache: RefCell<Cache>,
    filter: OnceCell<Option<PatternFilter>>,
    /// Each pattern, with the engine that finds its groups once a script has asked for one.
    each: Vec<(Hir, OnceCell<Option<meta::Regex>>)>,
}

impl Patterns {
    pub fn new(sources: &[&[u8]]) -> Result<Patterns, String> {
        let at_end = |source: &&[u8]| Ok(Hir::concat(vec![polyscript_ir::regex::parse(source)?, Hir::look(Look::End)]));
        let trees = sources.iter().map(at_end).collect::<Result<Vec<_>, String>>()?;
        let too_large = || "bad pattern: it is too large; repeat a part of it fewer times".to_owned();
        let config = thompson::Config::new().utf8(false).which_captures(WhichCaptures::None);
        let mut compiler = thompson::Compiler::new();
        let nfa = compiler.configure(config.nfa_size_limit(Some(MOST_COMPILED))).build_many_from_hir(&trees);
        let config = DFA::config().match_kind(MatchKind::All).skip_cache_capacity_check(true);
        let automaton = DFA::builder().configure(config).build_from_nfa(nfa.map_err(|_| too_large())?);
        let automaton = automaton.map_err(|_| too_large())?;
        Ok(Patterns {
            sources: sources.iter().map(|source| source.to_vec()).collect(),
            cache: RefCell::new(automaton.create_cache()),
            automaton,
            filter: OnceCell::new(),
            each: trees.into_iter().map(|tree| (tree, OnceCell::new())).collect(),
        })
    }

    pub fn is_for(&self, sources: &[&[u8]]) -> bool {
        self.sources == sources
    }

    /// Where each group of a pattern stands in text that ends with its match. The first is the whole match.
    pub fn groups(&self, index: usize, text: &[u8]) -> Vec<Option<Range<usize>>> {
        let (tree, engine) = &self.each[index];
        let build =
            || meta::Regex::builder().configure(meta::Config::new().utf8_empty(false)).build_from_hir(tree).ok();
        let Some(engine) = engine.get_or_init(build) else { return Vec::new() };
        let mut groups = engine.create_captures();
        engine.captures(text, &mut groups);
        groups.iter().map(|group| group.map(|span| span.range())).collect()
    }

    /// Takes the automaton through `bytes` as far as a match, and yields how many that took and the pattern's index.
    fn search(&self, state: &mut LazyStateID, bytes: &[u8]) -> Option<(usize, usize)> {
        let build = || PatternFilter::new(self.each.iter().map(|(tree, _)| tree), self.automaton.get_nfa());
        let Some(filter) = (bytes.len() >= LONG_READ).then(|| self.filter.get_or_init(build).as_ref()).flatten() else {
            return self.read(state, bytes);
        };
        // While the filter finds little to skip, ever longer stretches are read without it.
        let (mut part, mut stretch) = (0..0, 0);
        loop {
            let least = bytes.len().min(part.end + stretch);
            let end = least + filter.first_separator(&bytes[least..]);
            if let Some((length, index)) = self.read(state, &bytes[part.start..end]) {
                return Some((part.start + length, index));
            } else if end == bytes.len() {
                return None;
            }
            let next = filter.next_part(&bytes[end..]);
            stretch = if next.start < SHORT_SKIP { 2 * stretch + SHORT_SKIP } else { 0 };
            part = end + next.start..end + next.end;
        }
    }

    /// The same, with every byte read. The automaton never gives up, since its cache may be cleared without limit.
    fn read(&self, saved: &mut LazyStateID, bytes: &[u8]) -> Option<(usize, usize)> {
        let (automaton, cache, mut state) = (&self.automaton, &mut *self.cache.borrow_mut(), *saved);
        let mut at = 0;
        while let Some(&byte) = bytes.get(at) {
            state = automaton.next_state(cache, state, byte).ok()?;
            at += 1;
            if let Some(index) = matched(automaton, cache, state) {
                return Some((at, index));
            } else if state.is_dead() {
                break;
            }
            // Most bytes leave the state as it is. These lookups do not wait for each other, so they are much quicker.
            let stays = |byte: &&u8| automaton.next_state_untagged(cache, state, **byte) == state;
            at += bytes[at..].iter().take_while(stays).count();
        }
        *saved = state;
        None
    }
}

/// A search in progress. Only one at a time may use a set of patterns, since they share its cache of states.
pub struct PatternSearch {
    patterns: Rc<Patterns>,
    pub filter: InputFilter,
    state: Option<LazyStateID>,
    columns: Columns<LazyStateID>,
    /// What is left of an echo, last byte first. Nothing matches until the text has gone past it or departed from it.
    echo: Vec<u8>,
    /// The index of the first pattern that has matched.
    pub found: Option<usize>,
}

impl PatternSearch {
    pub fn new(patterns: Rc<Patterns>, filter: InputFilter, echo: &[u8]) -> PatternSearch {
        let (automaton, mut cache) = (&patterns.automaton, patterns.cache.borrow_mut());
        let state = automaton.start_state(&mut cache, &start::Config::new()).ok();
        let found = state.and_then(|state| matched(automaton, &mut cache, state));
        drop(cache);
        let echo = echo.iter().rev().copied().filter(|byte| !byte.is_ascii_whitespace()).collect();
        PatternSearch { patterns, filter, state, columns: Columns::default(), echo, found }
    }

    /// Goes on through `bytes`, and stops after the byte that completes a match. Says how many that took.
    pub fn feed(&mut self, bytes: &[u8]) -> Option<usize> {
        if self.filter.is_open() && self.echo.is_empty() {
            let (length, index) = self.patterns.search(self.state.as_mut()?, bytes)?;
            self.found = Some(index);
            return Some(length);
        }
        let (automaton, cache) = (&self.patterns.automaton, &mut *self.patterns.cache.borrow_mut());
        let (mut state, is_plain) = (self.state?, self.filter.escapes.is_some());
        for (at, &byte) in bytes.iter().enumerate() {
            let Some(byte) = self.filter.pass(byte) else { continue };
            if is_plain && byte == BACKSPACE {
                state = self.columns.back().unwrap_or(state);
                continue;
            } else if is_plain {
                self.columns.advance(byte, state, self.filter.is_utf8);
            }
            let clearings = cache.clear_count();
            state = automaton.next_state(cache, state, byte).ok()?;
            if cache.clear_count() != clearings {
                self.columns = Columns::default();
            }
            if !self.echo.is_empty() && (byte.is_ascii_whitespace() || self.echo.pop() == Some(byte)) {
                continue;
            }
            self.echo.clear();
            if let Some(index) = matched(automaton, cache, state) {
                self.found = Some(index);
                return Some(at + 1);
            }
        }
        self.state = Some(state);
        None
    }
}

/// The first pattern that matches if the text ends here.
///
/// If none does, the step leads to the dead state, which takes no room. So the cache is not cleared, and `state` holds.
#[inline(always)]
fn matched(automaton: &DFA, cache: &mut Cache, state: LazyStateID) -> Option<usize> {
    let end = automaton.next_eoi_state(cache, state).ok().filter(LazyStateID::is_match)?;
    first_pattern(automaton, cache, end)
}

#[cold]
fn first_pattern(automaton: &DFA, cache: &Cache, end: LazyStateID) -> Option<usize> {
    (0..automaton.match_len(cache, end)).map(|nth| automaton.match_pattern(cache, end, nth).as_usize()).min()
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #[test]
        fn a_search_ends_with_the_shortest_text_that_ends_in_a_match(
            pattern in prop::sample::select(&["a+b", "(?m)^b.$", r"a\b", "^ab", "(a|b){3} ", r"b\n[^a]"]),
            text in prop::collection::vec(prop::sample::select(b"ab \n"), 0..30),
            piece in 1..8usize,
        ) {
            let whole = meta::Regex::new(&format!(r"(?-u:{})\z", pattern.replace('.', "[ab ]").replace("[^a]", "[b \n]")));
            let whole = whole.unwrap();
            let expected = (0..=text.len()).find(|end| whole.is_match(&text[..*end]));
            let patterns = Rc::new(Patterns::new(&[pattern.as_bytes()]).unwrap());
            let mut search = PatternSearch::new(patterns, InputFilter::default(), b"");
            let end = text.chunks(piece).enumerate().find_map(|(nth, bytes)| Some(nth * piece + search.feed(bytes)?));
            prop_assert_eq!(end, expected);
        }
    }

    fn any_pattern() -> impl Strategy<Value = String> {
        let atoms =
            ["a", "b", "ab", "c ", "[ab]", "[^a]", ".", r"\s", r"\n", r"\b", "^", "(?m:^)", "(?m:$)", "(?i:ba)"];
        prop::sample::select(atoms.to_vec()).prop_map(String::from).prop_recursive(3, 12, 4, |part| {
            let repeat = prop::sample::select(&["+", "*", "?", "{2}"]);
            prop_oneof![
                3 => prop::collection::vec(part.clone(), 2..5).prop_map(|parts| parts.concat()),
                1 => (part.clone(), part.clone()).prop_map(|(a, b)| format!("({a}|{b})")),
                1 => (part, repeat).prop_map(|(part, repeat)| format!("(?:{part}){repeat}")),
            ]
        })
    }

    proptest! {
        #[test]
        fn skipping_changes_no_result(
            sources in prop::collection::vec(any_pattern(), 1..3),
            text in prop::collection::vec(prop::sample::select(b"abcAxx. \n"), 0..200),
            piece in 1..200usize,
        ) {
            let patterns = Rc::new(Patterns::new(&sources.iter().map(String::as_bytes).collect::<Vec<_>>()).unwrap());
            let run = |filter| {
                let mut search = PatternSearch::new(Rc::clone(&patterns), filter, b"");
                let end = text.chunks(piece).enumerate().find_map(|(nth, bytes)| Some(nth * piece + search.feed(bytes)?));
                (end, search.found)
            };
            // A filter that may drop bytes has every one of them read.
            prop_assert_eq!(run(InputFilter::default()), run(InputFilter { drop_nulls: true, ..InputFilter::default() }));
        }
    }

    #[test]
    fn a_search_outlives_the_clearing_of_its_cache() {
        let patterns = Rc::new(Patterns::new(&[b"a[ab]{20}c"]).unwrap());
        let mut search = PatternSearch::new(Rc::clone(&patterns), InputFilter::default(), b"");
        let numbers = std::iter::successors(Some(1u64), |n| Some(n.wrapping_mul(6364136223846793005).wrapping_add(1)));
        let noise: Vec<u8> = numbers.map(|n| b"ab"[(n >> 63) as usize]).take(40_000).collect();
        assert_eq!(search.feed(&noise), None);
        assert!(patterns.cache.borrow().clear_count() > 0);
        assert_eq!(search.feed(b"abbbbbbbbbbbbbbbbbbbbc!"), Some(22));
    }
}
