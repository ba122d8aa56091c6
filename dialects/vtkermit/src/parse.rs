//! The grammar. A bad command becomes an item of its own, since it is an error only when it is reached.

use crate::verb::{Shape, Verb};
use crate::{LONGEST_NAME, MOST_WAIT_TEXTS};
use chumsky::input::InputRef;
use chumsky::prelude::*;
use polyscript_common::Code;
use std::ops::Range;

type Extra = extra::Err<Cheap>;

/// The hard space of code page 437.
const HARD_SPACE: u8 = 0xff;

#[derive(Clone, Debug)]
pub struct Item<'a> {
    pub kind: ItemKind<'a>,
    pub span: Range<usize>,
}

#[derive(Clone, Debug)]
pub enum ItemKind<'a> {
    Blank,
    Comment(&'a [u8]),
    /// A comment after something else on its line.
    Remark(&'a [u8]),
    Label(&'a [u8]),
    /// It runs if every condition holds.
    Command(Vec<Condition<'a>>, Result<Command<'a>, Bad>),
}

#[derive(Clone, Debug)]
pub enum Condition<'a> {
    Matched(u32),
    Begins(Name<'a>, Text<'a>),
}

/// The verb's shape says which of the parts it has.
#[derive(Clone, Debug)]
pub struct Command<'a> {
    pub verb: Verb,
    pub variable: Option<Name<'a>>,
    pub texts: Vec<Text<'a>>,
    pub number: u32,
    pub label: &'a [u8],
}

#[derive(Clone, Debug)]
pub struct Bad {
    pub code: Code,
    pub message: String,
    pub hint: Option<String>,
}

/// A variable's name, with its percent sign.
#[derive(Clone, Copy, Debug)]
pub struct Name<'a>(pub &'a [u8]);

pub type Text<'a> = Vec<Piece<'a>>;

#[derive(Clone, Debug)]
pub enum Piece<'a> {
    Bytes(Vec<u8>),
    Variable(Name<'a>),
}

impl Name<'_> {
    /// The same for every spelling of one variable.
    pub fn key(self) -> Vec<u8> {
        self.0[..self.0.len().min(LONGEST_NAME)].to_ascii_uppercase()
    }
}

/// `script = (line "\n")*`, `line = [label] [command] (";" [command])* [comment]`
pub fn parse(text: &[u8]) -> Vec<Item<'_>> {
    let label = word().then_ignore(just(b':')).map_with(|name, extra| item(ItemKind::Label(name), extra.span()));
    let comment =
        just(b'!').ignore_then(none_of(b"\n").repeated().to_slice()).map_with(|text, extra| (text, extra.span()));
    let commands =
        blanks().ignore_then(command().or_not()).then_ignore(blanks()).separated_by(just(b';')).collect::<Vec<_>>();
    let line = blanks().ignore_then(label.or_not()).then(commands).then(comment.or_not()).map_with(
        |((label, commands), comment), extra| {
            let mut items: Vec<Item> = label.into_iter().chain(commands.into_iter().flatten()).collect();
            match comment {
                Some((text, span)) if items.is_empty() => items.push(item(ItemKind::Comment(text), span)),
                Some((text, span)) => items.push(item(ItemKind::Remark(text), span)),
                None if items.is_empty() => items.push(item(ItemKind::Blank, extra.span())),
                None => {}
            }
            items
        },
    );
    let script = empty().map(|()| Vec::new()).foldl(line.separated_by(just(b'\n')), |mut all, items| {
        all.extend(items);
        all
    });
    script.parse(text.strip_suffix(b"\n").unwrap_or(text)).into_output().unwrap_or_default()
}

/// Points for each good command and comment, less points for each bad one.
pub fn detect(text: &[u8]) -> i32 {
    let points = |item: &Item| match &item.kind {
        ItemKind::Blank => 0,
        ItemKind::Command(_, Err(_)) => -1,
        ItemKind::Command(_, Ok(command)) if command.variable.is_some() => 2,
        _ => 1,
    };
    parse(text).iter().map(points).sum()
}

fn item(kind: ItemKind<'_>, span: SimpleSpan) -> Item<'_> {
    Item { kind, span: span.into_range() }
}

pub fn is_blank(byte: &u8) -> bool {
    matches!(*byte, b' ' | b'\t' | b'\x0c' | HARD_SPACE)
}

fn blanks<'a>() -> impl Parser<'a, &'a [u8], (), Extra> + Copy {
    any().filter(is_blank).repeated()
}

/// `word = (letter | digit | "_" | "-" | "." | "$")+`
fn word<'a>() -> impl Parser<'a, &'a [u8], &'a [u8], Extra> + Copy {
    any().filter(|byte: &u8| byte.is_ascii_alphanumeric() || b"_-.$".contains(byte)).repeated().at_least(1).to_slice()
}

/// `variable = "%" (any but a blank, a line end or "=")+`
fn variable<'a>() -> impl Parser<'a, &'a [u8], Name<'a>, Extra> + Copy {
    let rest = any().filter(|byte: &u8| !is_blank(byte) && !b"\n=\";!".contains(byte)).repeated().at_least(1);
    just(b'%').then(rest).to_slice().map(Name)
}

/// `number = digit+`
fn number<'a>() -> impl Parser<'a, &'a [u8], u32, Extra> + Copy {
    let digits = any().filter(u8::is_ascii_digit).repeated().at_least(1).to_slice();
    digits.try_map(|digits, span| {
        str::from_utf8(digits).ok().and_then(|digits| digits.parse().ok()).ok_or(Cheap::new(span))
    })
}

/// `text = delimiter any* delimiter`, where the delimiter is any printing character but `!` and `;`
fn text<'a>() -> impl Parser<'a, &'a [u8], Text<'a>, Extra> + Copy {
    custom(|input: &mut InputRef<'a, '_, &'a [u8], Extra>| {
        let delimiter = input.parse(any().filter(|byte: &u8| byte.is_ascii_graphic() && !b"!;".contains(byte)))?;
        input.parse(none_of([delimiter]).repeated().to_slice().then_ignore(just(delimiter))).map(pieces)
    })
}

/// Acts on carets, line ends and variables.
fn pieces(mut rest: &[u8]) -> Text<'_> {
    let (mut pieces, mut bytes) = (Vec::new(), Vec::new());
    while let [first, after @ ..] = rest {
        let (byte, used) = match (first, after.first()) {
            (b'^', Some(b'^')) => (b'^', 2),
            (b'^', Some(b'?')) => (0x7f, 2),
            (b'^', Some(next @ b'@'..=b'~')) => (next & 0x1f, 2),
            (b'\n', _) => (b'\r', 1),
            (b'%', _) => {
                let length = rest.iter().position(|byte| *byte == b' ').unwrap_or(rest.len());
                match &rest[..length] {
                    b"%" | b"%%" => bytes.push(b'%'),
                    name => pieces.extend([Piece::Bytes(std::mem::take(&mut bytes)), Piece::Variable(Name(name))]),
                }
                rest = rest.get(length + 1..).unwrap_or_default();
                continue;
            }
            _ => (*first, 1),
        };
        bytes.push(byte);
        rest = &rest[used..];
    }
    pieces.push(Piece::Bytes(bytes));
    pieces
}

/// `command = ("IF" condition)* verb operands`. After an error it skips to where the next command may begin.
fn command<'a>() -> impl Parser<'a, &'a [u8], Item<'a>, Extra> + Clone {
    let body = custom(|input: &mut InputRef<'a, '_, &'a [u8], Extra>| {
        let mut conditions = Vec::new();
        let command = conditional(input, &mut conditions);
        if command.is_err() {
            let quoted = just(b'"').then(none_of(b"\"\n").repeated()).then(just(b'"')).ignored();
            input.parse(quoted.or(none_of(b";!\n").ignored()).repeated())?;
        }
        Ok(ItemKind::Command(conditions, command))
    });
    none_of(b";!\n").rewind().ignore_then(body.map_with(|kind, extra| item(kind, extra.span())))
}

fn conditional<'a>(
    input: &mut InputRef<'a, '_, &'a [u8], Extra>,
    conditions: &mut Vec<Condition<'a>>,
) -> Result<Command<'a>, Bad> {
    loop {
        let verb = verb(input)?;
        /// Reads one operand, or else says what the verb needs.
        macro_rules! operand {
            ($parser:expr, $what:literal) => {{
                let before = input.save();
                input.parse(blanks().ignore_then($parser)).map_err(|_| {
                    input.rewind(before);
                    Bad { code: Code::BadArgument, message: format!("{} needs {}", verb.name(), $what), hint: None }
                })
            }};
        }
        macro_rules! text {
            () => {
                operand!(text(), "a text that begins and ends with the same delimiter")
            };
        }
        let mut command = Command { verb, variable: None, texts: Vec::new(), number: 0, label: b"" };
        match verb.shape() {
            Shape::Bare => {}
            Shape::Text => command.texts.push(text!()?),
            Shape::Texts => {
                command.texts.push(text!()?);
                while !at_end(input) {
                    command.texts.push(text!()?);
                }
            }
            Shape::Number => command.number = operand!(number(), "a number from 0 to 150")?,
            Shape::Label => command.label = operand!(word().then_ignore(just(b':').or_not()), "a label")?,
            Shape::Script => {
                command.texts.push(text!()?);
                command.label = operand!(word(), "a label").unwrap_or_default();
            }
            Shape::Prompt | Shape::Assignment => {
                command.variable = Some(operand!(variable(), "a variable, whose name begins with %")?);
                if verb.shape() == Shape::Assignment {
                    operand!(just(b'='), "`=` after its variable")?;
                }
                command.texts.push(text!()?);
            }
            Shape::Condition => {
                let begins = variable().then_ignore(blanks().then(just(b'=')).then(blanks())).then(text());
                let condition =
                    number().map(Condition::Matched).or(begins.map(|(name, text)| Condition::Begins(name, text)));
                conditions.push(operand!(condition, "a number or `%variable = \"text\"`, and then a command")?);
                continue;
            }
        }
        return match (at_end(input), command.texts.len()) {
            (true, ..=MOST_WAIT_TEXTS) => Ok(command),
            (true, _) => Err(Bad {
                code: Code::BadArgument,
                message: format!("{} takes at most {MOST_WAIT_TEXTS} texts", verb.name()),
                hint: None,
            }),
            (false, _) => Err(Bad {
                code: Code::Syntax,
                message: format!("unexpected text after {}", verb.name()),
                hint: Some("`;` separates commands, and `!` begins a comment".into()),
            }),
        };
    }
}

/// `verb = letter (letter | "-")*`, where a dash that belongs to no verb is left for a delimiter
fn verb<'a>(input: &mut InputRef<'a, '_, &'a [u8], Extra>) -> Result<Verb, Bad> {
    let letters = any().filter(u8::is_ascii_alphabetic).repeated().at_least(1);
    let dashed = letters.then(just(b'-').then(letters.or_not()).repeated().at_least(1)).to_slice();
    let word = dashed.filter(|word: &&[u8]| Verb::beginning_with(word).next().is_some()).or(letters.to_slice());
    match input.parse(blanks().ignore_then(word.or_not())) {
        Ok(Some(word)) => Verb::find(word).map_err(|(message, hint)| Bad { code: Code::UnknownName, message, hint }),
        _ => Err(Bad { code: Code::Syntax, message: "a verb was expected".into(), hint: None }),
    }
}

fn at_end<'a>(input: &mut InputRef<'a, '_, &'a [u8], Extra>) -> bool {
    input.parse(blanks().ignore_then(none_of(b";!\n").or_not()).rewind()).is_ok_and(|next| next.is_none())
}
