//! Sums of whole numbers, written as text.

use polyscript_ir::ops::{LARGEST_NATURAL, natural};

/// A longer sum is malformed. This also bounds the depth of the recursion.
const LONGEST_SUM: usize = 256;

/// The dash and the division sign of Mac OS Roman.
const DASH: u8 = 0xd0;
const OBELUS: u8 = 0xd6;

/// The operators, from the loosest to the tightest. All group to the left.
const LEVELS: [&[u8]; 3] = [&[b'+', b'-', DASH], &[b'*', b'/', OBELUS], b"^"];
const POWER: usize = 2;

pub fn evaluate(sum: &[u8]) -> Option<i64> {
    let mut reader = Reader { rest: sum };
    let value = (sum.len() <= LONGEST_SUM).then(|| reader.chain(0))??;
    reader.rest.trim_ascii().is_empty().then_some(value)
}

struct Reader<'a> {
    rest: &'a [u8],
}

impl Reader<'_> {
    /// chain = tighter (operator tighter)*
    fn chain(&mut self, level: usize) -> Option<i64> {
        let Some(operators) = LEVELS.get(level) else { return self.operand() };
        let mut value = self.chain(level + 1)?;
        while let Some(operator) = self.take(operators) {
            value = apply(operator, value, self.chain(level + 1)?).filter(|value| value.abs() <= LARGEST_NATURAL)?;
        }
        Some(value)
    }

    /// operand = sign power | "(" chain ")" | digit+
    fn operand(&mut self) -> Option<i64> {
        if let Some(sign) = self.take(LEVELS[0]) {
            return apply(sign, 0, self.chain(POWER)?);
        }
        if self.take(b"(").is_some() {
            let value = self.chain(0)?;
            return self.take(b")").map(|_| value);
        }
        let digits;
        (digits, self.rest) = self.rest.split_at(self.rest.iter().take_while(|byte| byte.is_ascii_digit()).count());
        natural(digits)
    }

    /// Skips spaces, and then takes one of these bytes.
    fn take(&mut self, wanted: &[u8]) -> Option<u8> {
        self.rest = self.rest.trim_ascii_start();
        let (first, rest) = self.rest.split_first().filter(|(first, _)| wanted.contains(first))?;
        self.rest = rest;
        Some(*first)
    }
}

fn apply(operator: u8, left: i64, right: i64) -> Option<i64> {
    match operator {
        b'+' => left.checked_add(right),
        b'-' | DASH => left.checked_sub(right),
        b'*' => left.checked_mul(right),
        b'^' => left.checked_pow(u32::try_from(right).ok()?),
        _ => left.checked_div(right),
    }
}
