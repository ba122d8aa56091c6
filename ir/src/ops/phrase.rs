//! Operations on text that people wrote: numbers, keywords, sums and prose. A line ends with a carriage return.

use super::LetterCase;

choice! {
    /// A change that is made throughout a text.
    pub enum Rewrite {
        Lower,
        Upper,
        /// A capital begins each word.
        Words,
        /// A capital begins each sentence.
        Sentences,
        /// Without the spaces at either end.
        Trim,
        /// Without the top bit of each byte.
        SevenBit,
        /// Without control characters other than tabs and line ends. A backspace takes the byte before it along.
        NoControls,
        /// Without any control character.
        Printable,
        /// Every line end becomes a carriage return.
        Returns,
        /// One space for each run of them, and none at the end of a line.
        SingleSpaces,
        /// Viewdata's attribute codes and mosaics become spaces.
        Viewdata,
        /// Each carriage return becomes a space.
        OneLine,
        /// A line feed follows each carriage return.
        LineFeeds,
        /// The lines of each paragraph are joined.
        Paragraphs,
        /// Each paragraph is broken into lines.
        Lines,
        /// A script without its indentation, blank lines and `Rem` lines.
        BareScript,
    }
}

operations! {
    pub enum PhraseOp in "phrase" {
        /// The number from 0 to 4294967295 that the text spells, in decimal or after `$` in hexadecimal; else an error.
        Number(text: Text) -> Int64, Checked;
        /// Where the word stands, from 0, among keywords that are set apart by spaces; an error if it is not there.
        Keyword(word: Text, keywords: Text) -> Int32, Checked;
        /// The value of a sum with `+ - * / ^` and brackets; undefined if it is malformed or a step passes 32 bits.
        Evaluate(sum: Text) -> IntOrUndef, Pure;
        /// The text after a change.
        Rewritten(change: Rewrite, text: Text) -> Text, Pure;
        /// The text with `new` for each `old`.
        Replaced(case: LetterCase, text: Text, old: Text, new: Text) -> Text, Pure;
        /// How many times `part` stands in the text, without overlapping.
        Occurrences(case: LetterCase, text: Text, part: Text) -> Int64, Pure;
        /// The number in decimal, with a zero before a single digit.
        TwoDigits(value: Int64) -> Text, Pure;
    }
}

/// The largest number that [`PhraseOp::Number`] reads.
pub const LARGEST_NATURAL: i64 = u32::MAX as i64;

/// What [`PhraseOp::Number`] yields, for a lowering that has the text already.
pub fn natural(text: &[u8]) -> Option<i64> {
    let (digits, radix) = match text.trim_ascii() {
        [b'$', digits @ ..] => (digits, 16),
        digits => (digits, 10),
    };
    let add = |sum: u32, digit: &u8| sum.checked_mul(radix)?.checked_add(char::from(*digit).to_digit(radix)?);
    digits.iter().try_fold(0, add).filter(|_| !digits.is_empty()).map(i64::from)
}
