//! The kinds of parameter that commands take.

use super::{Mark, Marks, Piece, Quoting, Word};
use polyscript_ir::ops::LARGEST_NATURAL;
use std::fmt;

#[derive(Clone, Copy)]
pub struct Parameter {
    pub kind: Kind,
    pub count: Count,
}

#[derive(Clone, Copy)]
pub enum Kind {
    Text,
    /// Text that a trace must not show.
    Secret,
    /// A number within these bounds.
    Number(i64, i64),
    /// One character, or its code.
    Character,
    /// One of these words, which are set apart by spaces. It is lowered to its position among them.
    Choice(&'static str),
    /// This word and no other.
    Keyword(&'static str),
    Label,
    /// The name of a variable that is read.
    Input,
    /// The name of a variable that is written.
    Output,
    /// The name of a variable, a string, or the handle of an editor. It is lowered to whether that is empty.
    Holder,
    /// The number of a `For` loop.
    Loop,
    /// The character that takes the place of a mark.
    Mark(Mark),
}

#[derive(Clone, Copy)]
pub enum Count {
    One,
    Optional,
    /// From one to this many.
    Several(usize),
    Any,
}

pub const TEXT: Parameter = one(Kind::Text);
pub const SECRET: Parameter = one(Kind::Secret);
pub const CHARACTER: Parameter = one(Kind::Character);
pub const LABEL: Parameter = one(Kind::Label);
pub const INPUT: Parameter = one(Kind::Input);
pub const OUTPUT: Parameter = one(Kind::Output);
pub const HOLDER: Parameter = one(Kind::Holder);
pub const LOOP: Parameter = one(Kind::Loop);
pub const VALUE: Parameter = number(0, LARGEST_NATURAL);
pub const SHORT: Parameter = number(0, 65535);
pub const BYTE: Parameter = number(0, 255);
pub const DIGIT: Parameter = number(0, 9);
/// Lowered to 0 or 1.
pub const SWITCH: Parameter = choice("Off On");

pub const fn number(low: i64, high: i64) -> Parameter {
    one(Kind::Number(low, high))
}

pub const fn choice(words: &'static str) -> Parameter {
    one(Kind::Choice(words))
}

pub const fn keyword(word: &'static str) -> Parameter {
    one(Kind::Keyword(word))
}

pub const fn mark(mark: Mark) -> Parameter {
    one(Kind::Mark(mark))
}

const fn one(kind: Kind) -> Parameter {
    Parameter { kind, count: Count::One }
}

impl Parameter {
    pub const fn optional(self) -> Parameter {
        Parameter { count: Count::Optional, ..self }
    }

    pub const fn up_to(self, most: usize) -> Parameter {
        Parameter { count: Count::Several(most), ..self }
    }

    pub const fn several(self) -> Parameter {
        self.up_to(usize::MAX)
    }

    pub const fn any(self) -> Parameter {
        Parameter { count: Count::Any, ..self }
    }
}

impl Kind {
    /// Whether the statement cannot be compiled without the value of its word.
    pub fn must_be_known(self) -> bool {
        matches!(self, Kind::Loop | Kind::Mark(_))
    }

    /// Whether the word is the name of a variable, and only a value will tell which.
    pub fn computes_name(self, word: &Word, marks: Marks) -> bool {
        let is_name = match self {
            Kind::Input | Kind::Output => true,
            Kind::Holder => word.quoting == Quoting::Bare && Kind::editor_handle(word, marks).is_none(),
            _ => false,
        };
        is_name && word.has_item(marks)
    }

    /// The number of the editor, if the word is `$EditorHandle#`.
    pub fn editor_handle(word: &Word, marks: Marks) -> Option<i64> {
        let mut pieces = marks.pieces(word.text);
        match (pieces.next()?, pieces.next()) {
            (Piece::Item(item, editor), None) if item.name == "EditorHandle" => Some(editor),
            _ => None,
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Kind::Text | Kind::Secret => out.write_str("a string"),
            Kind::Number(low, high) => write!(out, "a number from {low} to {high}"),
            Kind::Character | Kind::Mark(_) => out.write_str("one character or its code"),
            Kind::Choice(words) => write!(out, "one of {}", words.replace(' ', ", ")),
            Kind::Keyword(word) => write!(out, "`{word}`"),
            Kind::Label => out.write_str("a label"),
            Kind::Input | Kind::Output => out.write_str("the name of a variable"),
            Kind::Holder => out.write_str("the name of a variable, or a string"),
            Kind::Loop => out.write_str("a loop number from 0 to 9"),
        }
    }
}
