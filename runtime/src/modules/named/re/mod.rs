//! `re`: POSIX extended regular expressions over bytes.

mod syntax;

use super::call::Call;
use super::{Module, Yield, error, mask};
use crate::{Fault, Value, memory};
use regex_automata::meta::Regex;
use regex_automata::nfa::thompson::pikevm::{Cache, PikeVM};
use regex_automata::nfa::thompson::{self, NFA};
use regex_automata::util::captures::Captures;
use regex_automata::{Anchored, Input, MatchKind, util};
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;
use std::ops::Range;

const TOO_LARGE: i64 = 0xC;

/// The bits that are cleared in the option `re$flag`.
const IGNORES_CASE: i64 = 1;
const BY_LINES: i64 = 2;

const MOST_PATTERNS_KEPT: usize = 32;
const MOST_PATTERN_BYTES: usize = 1 << 20;
/// A search keeps the bounds of every group for every state.
const MOST_GROUP_SLOTS: usize = 1 << 20;

#[derive(Default)]
pub struct Re {
    /// By text and flags.
    compiled: FxHashMap<(Vec<u8>, i64), Pattern>,
    /// The whole of the latest match, and then its groups.
    groups: Vec<Value>,
}

/// POSIX wants the longest of the matches that start first, which takes one search for the start and one for the end.
struct Pattern {
    first: Regex,
    longest: PikeVM,
    cache: Cache,
    captures: Captures,
}

impl Module for Re {
    fn call(&mut self, function: &str, call: &mut Call) -> Yield {
        Ok(match function {
            "match" | "replace" => {
                let Some(source) = call.given_text(1) else {
                    self.groups.clear();
                    return Ok(mask(false));
                };
                let flags = call.option("re$flag").map_or(0, |cleared| !cleared & (IGNORES_CASE | BY_LINES));
                if self.compiled.len() >= MOST_PATTERNS_KEPT {
                    self.compiled.clear();
                }
                let pattern = match self.compiled.entry((source, flags)) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(new) => Pattern::new(&new.key().0, flags).map(|pattern| new.insert(pattern))?,
                };
                let work = if function == "match" { find } else { replace };
                work(call, pattern, &mut self.groups)?
            }
            "nmatch" => (self.groups.len() as i64 - 1).into(),
            "dollar" => usize::try_from(call.int(0)).ok().and_then(|at| self.groups.get(at)).cloned().into(),
            "reset" => self.groups.clear().into(),
            "format" => {
                call.given_text(0).and_then(|layout| fill(&layout, &self.groups).transpose()).transpose()?.into()
            }
            _ => return call.unknown(),
        })
    }
}

fn find(call: &mut Call, pattern: &mut Pattern, groups: &mut Vec<Value>) -> Yield {
    groups.clear();
    match (pattern.find(&call.text(0), 0, groups)?, call.given_text(2)) {
        (Some(_), Some(layout)) => Ok(fill(&layout, groups)?.into()),
        (found, _) => Ok(mask(found.is_some())),
    }
}

fn replace(call: &mut Call, pattern: &mut Pattern, groups: &mut Vec<Value>) -> Yield {
    let (text, layout, is_once) = (call.text(0), call.text(2), call.option("re$replaceone").is_some());
    let (mut out, mut copied, mut from) = (Vec::new(), 0, 0);
    while from <= text.len()
        && let Some(found) = pattern.find(&text, from, groups)?
    {
        let Some(replacement) = fill(&layout, groups)? else { return Ok(Value::Undef) };
        out.extend_from_slice(&text[copied..found.start]);
        out.extend(replacement);
        memory::admit(out.len())?;
        call.cx.terminal.checkpoint()?;
        (copied, from) = (found.end, found.end + usize::from(found.is_empty()));
        // Nothing is left to match after the last byte.
        if is_once || found.end == text.len() {
            break;
        }
    }
    out.extend_from_slice(&text[copied..]);
    Ok(out.into())
}

/// Puts group `n` for each `$n`, and `$` for `$$`. `None` if there is no match, or no such group.
fn fill(mut layout: &[u8], groups: &[Value]) -> Result<Option<Vec<u8>>, Fault> {
    let mut out = Vec::new();
    while let Some(&byte) = layout.split_off_first() {
        let digits = if byte == b'$' { layout.iter().take_while(|byte| byte.is_ascii_digit()).count() } else { 0 };
        if digits == 0 {
            out.push(byte);
            layout = layout.strip_prefix(b"$").filter(|_| byte == b'$').unwrap_or(layout);
            continue;
        }
        let group = super::encoding::decimal(&layout[..digits]).and_then(|number: usize| groups.get(number));
        let Some(group) = group.and_then(Value::as_text) else { return Ok(None) };
        out.extend_from_slice(group);
        memory::admit(out.len())?;
        layout = &layout[digits..];
    }
    Ok((!groups.is_empty()).then_some(out))
}

impl Pattern {
    fn new(source: &[u8], flags: i64) -> Result<Pattern, Fault> {
        let too_large = || error(TOO_LARGE, "the pattern is too large, or nested too deeply");
        let (by_lines, ignores_case) = (flags & BY_LINES != 0, flags & IGNORES_CASE != 0);
        let text = syntax::translate(source, by_lines)?;
        let syntax =
            util::syntax::Config::new().unicode(false).utf8(false).case_insensitive(ignores_case).multi_line(by_lines);
        let limits = thompson::Config::new().utf8(false).nfa_size_limit(Some(MOST_PATTERN_BYTES));
        let nfa = NFA::compiler().syntax(syntax).configure(limits).build(&text).map_err(|_| too_large())?;
        if nfa.states().len() * nfa.group_info().slot_len() > MOST_GROUP_SLOTS {
            return Err(too_large());
        }
        let first = Regex::builder().syntax(syntax).configure(Regex::config().utf8_empty(false)).build(&text);
        let longest = PikeVM::builder().configure(PikeVM::config().match_kind(MatchKind::All)).build_from_nfa(nfa);
        let (first, longest) = first.ok().zip(longest.ok()).ok_or_else(too_large)?;
        Ok(Pattern { first, cache: longest.create_cache(), captures: longest.create_captures(), longest })
    }

    /// Leaves `groups` alone if there is no match. A group that took no part is empty.
    fn find(&mut self, text: &[u8], from: usize, groups: &mut Vec<Value>) -> Result<Option<Range<usize>>, Fault> {
        let Some(first) = self.first.find(Input::new(text).range(from..)) else { return Ok(None) };
        let input = Input::new(text).range(first.start()..).anchored(Anchored::Yes);
        self.longest.search(&mut self.cache, &input, &mut self.captures);
        groups.clear();
        for span in self.captures.iter() {
            let group = span.map_or(&[][..], |span| &text[span]);
            memory::admit(group.len())?;
            groups.push(Value::text(group));
        }
        Ok(self.captures.get_match().map(|found| found.range()))
    }
}
