//! A short text as one number, in which it is built and compared with no trip through memory.
//!
//! Bytes that are written one by one and then read as a word stall the processor for longer than the rest takes.

use super::text::SHORT;

/// The first byte is lowest, and the bits past the length are zero.
#[derive(Clone, Copy, Default)]
pub struct Packed {
    pub(super) bits: u128,
    pub(super) length: u8,
}

impl Packed {
    #[inline(always)]
    pub fn new(text: &[u8]) -> Option<Packed> {
        let length = text.len();
        // Overlapping reads of a fixed size, since a call to `memcpy` costs more than the text is worth.
        let bits = match text {
            [] => 0,
            [only] => u128::from(*only),
            _ if length < 4 => ends::<2>(text)?,
            _ if length < 8 => ends::<4>(text)?,
            _ if length <= SHORT => ends::<8>(text)?,
            _ => return None,
        };
        Some(Packed { bits, length: length as u8 })
    }

    /// The two words of a value hold its tag, the length, and then the bytes.
    #[inline(always)]
    pub(super) fn of_words(words: [u64; 2]) -> Packed {
        let [head, tail] = words.map(u64::from_le);
        Packed { bits: (u128::from(tail) << 48) | u128::from(head >> 16), length: (head >> 8) as u8 }
    }

    /// The digits of a number from 0 to 99,999,999.
    #[inline(always)]
    pub fn decimal(n: i64) -> Option<Packed> {
        let n = u64::try_from(n).ok().filter(|n| *n < 100_000_000)?;
        // Each step divides every lane at once, and splits it in two.
        let fours = (n / 10_000) | ((n % 10_000) << 32);
        let hundreds = ((fours * 10_486) >> 20) & 0x7f_0000_007f;
        let twos = hundreds | ((fours - 100 * hundreds) << 16);
        let tens = ((twos * 103) >> 10) & 0xf_000f_000f_000f;
        let digits = tens | ((twos - 10 * tens) << 8);
        let zeros = (digits | (1 << 56)).trailing_zeros() / 8;
        let bits = (digits | u64::from_le_bytes([b'0'; 8])) >> (8 * zeros);
        Some(Packed { bits: bits.into(), length: 8 - zeros as u8 })
    }

    #[inline(always)]
    pub fn followed_by(self, other: Packed) -> Option<Packed> {
        let length = Some(self.length.wrapping_add(other.length)).filter(|length| usize::from(*length) <= SHORT)?;
        Some(Packed { bits: self.bits | (other.bits << (8 * (self.length & 15))), length })
    }

    /// A number that orders texts as ScriptBasic does: by their bytes taken as signed, and then by length.
    #[inline(always)]
    pub fn rank(self) -> u128 {
        let signs = u128::from_be_bytes([0x80; 16]) & !(u128::MAX >> (8 * (self.length & 15)));
        (self.bits.swap_bytes() ^ signs) | u128::from(self.length)
    }

    /// Whether it is a letter, and then letters and digits.
    #[inline(always)]
    pub fn is_name(self) -> bool {
        let each = |byte| u128::from_le_bytes([byte; 16]);
        // Adding sets the top bit of each byte that has reached a bound.
        let within = |bits: u128, low: u8, high: u8| (bits + each(0x80 - low)) & !(bits + each(0x7f - high));
        let ascii = self.bits & each(0x7f);
        let letters = within(ascii | each(0x20), b'a', b'z');
        let others = (self.bits | !(letters | within(ascii, b'0', b'9'))) & each(0x80);
        letters & 0x80 != 0 && others.trailing_zeros() / 8 == self.length.into()
    }

    /// Copies a fixed size and takes back the surplus, which needs no call to `memcpy`.
    #[inline(always)]
    pub fn write(self, out: &mut Vec<u8>) {
        let end = out.len() + usize::from(self.length);
        out.extend_from_slice(&self.bits.to_le_bytes());
        out.truncate(end);
    }
}

/// A text of at least `N` and fewer than twice `N` bytes as a number.
#[inline(always)]
fn ends<const N: usize>(text: &[u8]) -> Option<u128> {
    let word = |bytes: &[u8; N]| {
        let mut all = [0; 8];
        all[..N].copy_from_slice(bytes);
        u128::from(u64::from_le_bytes(all))
    };
    Some(word(text.first_chunk()?) | word(text.last_chunk()?) << (8 * ((text.len() - N) % N)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Value;
    use crate::vm::value::Plain;
    use proptest::prelude::*;

    fn bytes(packed: Packed) -> Vec<u8> {
        let mut out = Vec::new();
        packed.write(&mut out);
        out
    }

    #[test]
    fn digits_are_those_of_the_standard_library() {
        for n in (0..20_000).flat_map(|n| [n, n * 5_000 - 1, n * 5_000]).chain([99_999_999, 100_000_000, i64::MIN]) {
            let expected = (0..100_000_000).contains(&n).then(|| n.to_string().into_bytes());
            assert_eq!(Packed::decimal(n).map(bytes), expected);
        }
    }

    #[test]
    fn a_name_is_a_letter_and_then_letters_and_digits() {
        for (byte, at) in (0..=u8::MAX).flat_map(|byte| (0..SHORT).map(move |at| (byte, at))) {
            let mut text = vec![b'n'; SHORT.min(at + 1 + at % 2)];
            text[at] = byte;
            let expected = byte.is_ascii_alphabetic() || (at > 0 && byte.is_ascii_digit());
            assert_eq!(Packed::new(&text).unwrap().is_name(), expected, "{text:?}");
        }
        assert!(!Packed::default().is_name());
    }

    proptest! {
        #[test]
        fn it_joins_and_orders_as_bytes_do(
            [a, b] in prop::array::uniform2(prop::collection::vec(prop::sample::select(&[0u8, 65, 200][..]), 0..=SHORT)),
        ) {
            let [first, second] = [&a, &b].map(|text| Value::text(text).packed().unwrap());
            let joined = first.followed_by(second).map(|joined| Value::from(Plain::from(joined)));
            let whole = Some([&a[..], &b].concat()).filter(|whole| whole.len() <= SHORT);
            prop_assert_eq!(joined.as_ref().and_then(Value::as_text), whole.as_deref());
            let signed = |text: &[u8]| text.iter().map(|byte| *byte as i8).collect::<Vec<_>>();
            prop_assert_eq!(first.rank().cmp(&second.rank()), signed(&a).cmp(&signed(&b)));
        }
    }
}
