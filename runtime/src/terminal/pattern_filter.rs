//! Passes quickly over the parts of a text in which no pattern can match, as grep does.
//!
//! Every match holds one of a few short texts, and no match holds a *separator*: a byte that none of the patterns can
//! take. After a separator the automaton stands in the same state whatever came before. So it need only read from the
//! last separator before one of those texts, and skipping the rest changes no result.

use aho_corasick::packed::Searcher;
use regex_automata::nfa::thompson::{NFA, State};
use regex_syntax::hir::literal::{Extractor, Seq};
use regex_syntax::hir::{Hir, HirKind};

/// A longer text is no rarer, as far as the searcher's speed goes.
const LONGEST_TEXT: usize = 4;

/// The most texts that are searched for on behalf of one pattern.
const MOST_TEXTS: usize = 32;

/// How many neighbouring parts of a pattern may go to make one text.
const MOST_PARTS: usize = 8;

pub struct PatternFilter {
    texts: Searcher,
    is_separator: [bool; 256],
}

impl PatternFilter {
    /// `None` if some match holds no text that is worth searching for.
    pub fn new<'a>(patterns: impl Iterator<Item = &'a Hir>, automaton: &NFA) -> Option<PatternFilter> {
        let mut texts = patterns.map(required_texts).collect::<Option<Vec<_>>>()?.concat();
        texts.sort_unstable();
        texts.dedup();
        Some(PatternFilter { texts: Searcher::new(texts)?, is_separator: separators(automaton) })
    }

    /// The place of the first separator, or else the end.
    pub fn first_separator(&self, bytes: &[u8]) -> usize {
        bytes.iter().position(|byte| self.is_separator[usize::from(*byte)]).unwrap_or(bytes.len())
    }

    /// For bytes that begin with a separator: the next part that the automaton must read, at least. Where no text is
    /// found that is the last part, since the next read may complete a match that begins there.
    pub fn next_part(&self, bytes: &[u8]) -> std::ops::Range<usize> {
        let found = self.texts.find(bytes).map_or(bytes.len(), |text| text.start());
        bytes[..found].iter().rposition(|byte| self.is_separator[usize::from(*byte)]).unwrap_or(0)..found
    }
}

/// Texts of which every match holds at least one.
fn required_texts(pattern: &Hir) -> Option<Vec<Vec<u8>>> {
    match pattern.kind() {
        HirKind::Capture(group) => required_texts(&group.sub),
        HirKind::Repetition(repeat) if repeat.min > 0 => rarest([prefixes(pattern), required_texts(&repeat.sub)]),
        HirKind::Alternation(choices) => Some(choices.iter().map(required_texts).collect::<Option<Vec<_>>>()?.concat()),
        HirKind::Concat(parts) => {
            let from = |start: usize| prefixes(&Hir::concat(parts[start..].iter().take(MOST_PARTS).cloned().collect()));
            rarest((0..parts.len()).map(from).chain(parts.iter().map(required_texts)))
        }
        _ => prefixes(pattern),
    }
}

fn prefixes(pattern: &Hir) -> Option<Vec<Vec<u8>>> {
    let found: Seq = Extractor::new().limit_literal_len(LONGEST_TEXT).limit_total(MOST_TEXTS).extract(pattern);
    found.min_literal_len().filter(|length| *length > 0)?;
    Some(found.literals()?.iter().map(|text| text.as_bytes().into()).collect())
}

/// The choice that is least likely to be found in text, where letters, digits and spaces are the common bytes.
fn rarest(choices: impl IntoIterator<Item = Option<Vec<Vec<u8>>>>) -> Option<Vec<Vec<u8>>> {
    let of_byte = |byte: &u8| match byte {
        b' ' | b'\r' | b'\n' => 0.2,
        b'a'..=b'z' | b'0'..=b'9' => 0.05,
        _ => 0.01,
    };
    let chance = |texts: &Vec<Vec<u8>>| texts.iter().map(|text| text.iter().map(of_byte).product::<f64>()).sum::<f64>();
    choices.into_iter().flatten().min_by(|a, b| chance(a).total_cmp(&chance(b)))
}

/// Walks from the anchored start, which leaves out the loop that lets a match begin anywhere.
fn separators(automaton: &NFA) -> [bool; 256] {
    let (mut is_separator, mut is_seen) = ([true; 256], vec![false; automaton.states().len()]);
    let mut due = vec![automaton.start_anchored()];
    while let Some(id) = due.pop() {
        if std::mem::replace(&mut is_seen[id], true) {
            continue;
        }
        let steps = match automaton.state(id) {
            State::ByteRange { trans } => std::slice::from_ref(trans),
            State::Sparse(sparse) => &sparse.transitions,
            // The compiler makes none of these.
            State::Dense(_) => return [false; 256],
            other => {
                due.extend(match other {
                    State::Look { next, .. } | State::Capture { next, .. } => vec![*next],
                    State::Union { alternates } => alternates.to_vec(),
                    State::BinaryUnion { alt1, alt2 } => vec![*alt1, *alt2],
                    _ => Vec::new(),
                });
                continue;
            }
        };
        for step in steps {
            is_separator[usize::from(step.start)..=usize::from(step.end)].fill(false);
            due.push(step.next);
        }
    }
    is_separator
}
