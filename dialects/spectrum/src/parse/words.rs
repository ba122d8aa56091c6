//! Cuts the front of a line into words, as far as the end of one statement.

use super::command::REMARKS;
use super::marks::{Marks, Piece};
use chumsky::prelude::*;
use polyscript_ir::ops::separates_words;
use std::cell::Cell;
use std::ops::Range;

#[derive(Clone, Debug)]
pub struct Word<'a> {
    /// As written, without its quotes.
    pub text: &'a [u8],
    pub quoting: Quoting,
    /// Where it stands in the file, with its quotes.
    pub range: Range<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quoting {
    Bare,
    Closed,
    /// The line ends before the closing quote.
    Unclosed,
}

/// What ends a statement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The next statement begins at this place in the file.
    Semicolon(usize),
    /// The text of a comment begins at this place in the file.
    Comment(usize),
    End,
}

impl Word<'_> {
    /// Whether this is the keyword, in any letter case.
    pub fn is(&self, keyword: impl AsRef<[u8]>) -> bool {
        self.quoting == Quoting::Bare && self.text.eq_ignore_ascii_case(keyword.as_ref())
    }

    /// Where the text of a comment begins in the file, if this word would open one in place of a command.
    pub fn comment_start(&self) -> Option<usize> {
        let letters = self.text.iter().take_while(|byte| byte.is_ascii_alphanumeric()).count();
        let is_remark = REMARKS.iter().any(|name| self.text[..letters].eq_ignore_ascii_case(name.as_bytes()));
        let length = if self.text.starts_with(b"#") { Some(1) } else { is_remark.then_some(letters) };
        length.filter(|_| self.quoting == Quoting::Bare).map(|length| self.range.start + length)
    }

    pub fn has_item(&self, marks: Marks) -> bool {
        self.text.contains(&marks.replacement) && !marks.pieces(self.text).all(|piece| piece.is_literal())
    }

    /// Whether a value can make this any number of words.
    pub fn is_elastic(&self, marks: Marks) -> bool {
        self.quoting == Quoting::Bare && self.has_item(marks)
    }

    /// Whether this is a digit, or an item on its own that can be a number.
    pub fn looks_numeric(&self, marks: Marks) -> bool {
        let mut pieces = marks.pieces(self.text);
        self.quoting == Quoting::Bare
            && match (pieces.next(), pieces.next()) {
                (Some(Piece::Text(text)), None) => matches!(text, [b'0'..=b'9']),
                (Some(Piece::Item(item, _)), None) => item.is_number(),
                (Some(Piece::Value(_) | Piece::Length(_)), None) => true,
                _ => false,
            }
    }
}

/// statement = gap (word gap)* (";" | "#" (space | end) | end)
///
/// Every text matches. `start` is where it stands in the file.
pub fn words(text: &[u8], start: usize, marks: Marks) -> (Vec<Word<'_>>, Stop) {
    let quote = marks.quote;
    let byte = |test: fn(u8) -> bool| any::<_, extra::Default>().filter(move |byte: &u8| test(*byte));
    let gap = byte(separates_words).repeated();
    let hash = just(b'#').then(byte(|byte| byte == b' ' || byte == b'\t').ignored().or(end()).rewind());

    let string = just(quote)
        .ignore_then(none_of(quote).repeated().to_slice())
        .then(just(quote).to(Quoting::Closed).or(empty().to(Quoting::Unclosed)));
    // A letter that serves as the quote must leave the names of commands whole.
    let in_word =
        move |byte: &u8| !separates_words(*byte) && *byte != b';' && (*byte != quote || quote.is_ascii_alphanumeric());
    let bare = hash.not().ignore_then(any().filter(in_word).repeated().at_least(1).to_slice());
    let word = string.or(bare.map(|text| (text, Quoting::Bare))).map_with(|(text, quoting), extra| {
        let span: SimpleSpan = extra.span();
        Word { text, quoting, range: start + span.start..start + span.end }
    });

    let after = |span: SimpleSpan| start + span.end;
    let stop = choice((
        just(b';').map_with(|_, extra| Stop::Semicolon(after(extra.span()))),
        hash.map_with(|_, extra| Stop::Comment(after(extra.span()))),
        end().to(Stop::End),
    ));
    let statement = gap.ignore_then(word.then_ignore(gap).repeated().collect()).then(stop);
    // A parse succeeds only at the end of its input, and going there for each statement of a line would be quadratic.
    let found = Cell::new((Vec::new(), Stop::End));
    _ = statement.map(|statement| found.set(statement)).parse(text);
    found.into_inner()
}
