//! Matching by wild cards and jokers, in time proportional to the pattern's length times the text's.

use super::{Arguments, Yield};
use crate::{Context, ErrorCode, Fault, Value};
use polyscript_ir::ops::{LetterCase, PatternOp, PatternRole};
use std::ops::Range;

const BAD_JOKER: ErrorCode = ErrorCode(29);

/// The characters that can have a role.
const SPECIAL: &[u8; 13] = b"*#$@?&%!+/|<>";

#[derive(Default)]
pub struct State {
    /// What the script has changed, in the order of [`SPECIAL`].
    roles: [Option<(PatternRole, Takes)>; SPECIAL.len()],
    /// The text of the latest match, and the parts of it that were taken.
    text: Value,
    taken: Vec<Range<usize>>,
    /// Kept for its room.
    steps: Vec<Step>,
}

#[derive(Clone, Copy)]
enum Takes {
    Anything,
    Digits,
    Letters,
    LettersAndDigits,
    Listed([u128; 2]),
}

#[derive(Clone, Copy)]
enum Element {
    Byte(u8),
    Spaces,
    Joker(Takes),
    Wild(Takes),
}

struct Step {
    element: Element,
    /// What the element has in the attempt under way.
    range: Range<usize>,
    /// A wild card has been tried, in vain, with every end up to here.
    exhausted: usize,
}

pub fn call(op: PatternOp, cx: &mut Context, arguments: Arguments) -> Yield {
    let state = &mut cx.state.pattern;
    Ok(match op {
        PatternOp::Like => {
            let is_like = state.is_like(arguments.text(0), arguments.text(1), cx.state.dynamic.letter_case());
            if is_like {
                let takers = state.steps.iter().filter(|it| matches!(it.element, Element::Joker(_) | Element::Wild(_)));
                state.taken.extend(takers.map(|step| step.range.clone()));
                state.text = arguments.value(0).clone();
            }
            is_like.into()
        }
        PatternOp::Taken => {
            let range = state.taken.get(arguments.int(0).wrapping_sub(1) as usize);
            range.and_then(|range| state.text.as_text()?.get(range.clone())).map(Value::text).into()
        }
        PatternOp::SetRole => {
            let Some(slot) = arguments.text(1).first().and_then(|byte| slot_of(*byte)) else {
                return Err(Fault::new(BAD_JOKER, "only one of `*#$@?&%!+/|<>` can be a joker or a wild card"));
            };
            let mut listed = [0; 2];
            arguments.text(2).iter().for_each(|byte| listed[usize::from(byte / 128)] |= 1 << (byte % 128));
            state.roles[slot] = Some((arguments.choice(0)?, Takes::Listed(listed)));
            Value::Undef
        }
    })
}

impl State {
    /// Matches, and forgets what the match before took.
    pub fn is_like(&mut self, text: &[u8], pattern: &[u8], case: LetterCase) -> bool {
        self.taken.clear();
        self.steps.clear();
        let mut bytes = pattern.iter().copied();
        while let Some(byte) = bytes.next() {
            let element = match byte {
                b'~' => Element::Byte(bytes.next().unwrap_or(0)),
                _ => self.element(byte),
            };
            self.steps.push(Step { element, range: 0..0, exhausted: 0 });
        }
        search(&mut self.steps, text, case)
    }

    fn element(&self, byte: u8) -> Element {
        match (slot_of(byte).and_then(|slot| self.roles[slot]), byte) {
            (Some((PatternRole::Joker, takes)), _) => Element::Joker(takes),
            (Some((PatternRole::Wild, takes)), _) => Element::Wild(takes),
            (None, b'*') => Element::Wild(Takes::Anything),
            (None, b'#') => Element::Wild(Takes::Digits),
            (None, b'@') => Element::Wild(Takes::Letters),
            (None, b'$') => Element::Wild(Takes::LettersAndDigits),
            (None, b'?') => Element::Joker(Takes::Anything),
            (None, b' ') => Element::Spaces,
            _ => Element::Byte(byte),
        }
    }
}

fn slot_of(byte: u8) -> Option<usize> {
    SPECIAL.iter().position(|special| *special == byte)
}

impl Takes {
    fn has(self, byte: u8) -> bool {
        match self {
            Takes::Anything => true,
            Takes::Digits => byte.is_ascii_digit(),
            Takes::Letters => byte.is_ascii_alphabetic(),
            Takes::LettersAndDigits => byte.is_ascii_alphanumeric(),
            Takes::Listed(listed) => listed[usize::from(byte / 128)] >> (byte % 128) & 1 != 0,
        }
    }
}

/// Backtracks, but each element is only ever tried further on than before, so no attempt is made twice.
fn search(steps: &mut [Step], text: &[u8], case: LetterCase) -> bool {
    let (mut index, mut at) = (0, 0);
    loop {
        while steps.get_mut(index).is_some_and(|step| step.start(text, at, case)) {
            (index, at) = (index + 1, steps[index].range.end);
        }
        if index == steps.len() && at == text.len() {
            return true;
        }
        let Some(grown) = steps[..index].iter_mut().rposition(|step| step.grow(text)) else { return false };
        (index, at) = (grown + 1, steps[grown].range.end);
    }
}

impl Step {
    /// Takes the least that it can from `at`.
    fn start(&mut self, text: &[u8], at: usize, case: LetterCase) -> bool {
        let Some(&byte) = text.get(at).filter(|_| at >= self.exhausted) else { return false };
        let length = match self.element {
            Element::Byte(wanted) if case == LetterCase::Ignore => wanted.eq_ignore_ascii_case(&byte).into(),
            Element::Byte(wanted) => (wanted == byte).into(),
            Element::Joker(takes) | Element::Wild(takes) => takes.has(byte).into(),
            Element::Spaces => text[at..].iter().take_while(|byte| crate::library::text::is_space(**byte)).count(),
        };
        self.range = at..at + length;
        if matches!(self.element, Element::Spaces) {
            self.exhausted = self.range.end;
        }
        length > 0
    }

    /// Takes one byte more.
    fn grow(&mut self, text: &[u8]) -> bool {
        let Element::Wild(takes) = self.element else { return false };
        self.exhausted = self.range.end;
        let grows = text.get(self.range.end).is_some_and(|byte| takes.has(*byte));
        self.range.end += usize::from(grows);
        grows
    }
}
