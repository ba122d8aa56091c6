//! The grammar of one line. A command's parser is built from its patterns when its first word is first met.

use super::lexer::{Kind, Token};
use super::syntax::{Expr, ExprKind, Name, Phrase, Simple};
use crate::vocabulary::{COMMANDS, Command, LEVELS, Operator, PREFIXES, function, operator};
use chumsky::label::LabelError;
use chumsky::prelude::*;
use polyscript_ir::{Constant, IndexKind, Span};
use rustc_hash::FxHashMap;
use std::iter::Peekable;

type Rule<'t, T, E> = Boxed<'t, 't, &'t [Token], T, extra::Err<E>>;

/// What a parser says of a line that it refuses. To say nothing is twice as quick.
pub trait Complaint<'t>:
    chumsky::error::Error<'t, &'t [Token]> + LabelError<'t, &'t [Token], &'static str> + 't
{
}

impl Complaint<'_> for EmptyErr {}
impl<'t> Complaint<'t> for Rich<'t, Token> {}

/// A binary operator, with its level, and the operand on its right.
type Link = (usize, &'static Operator, Expr);

pub struct Grammar<'t, E: Complaint<'t>> {
    value: Rule<'t, Expr, E>,
    place: Rule<'t, Expr, E>,
    arguments: Rule<'t, Vec<Expr>, E>,
    /// By first word; statements that begin with a name are under the empty one.
    statements: FxHashMap<&'static str, Rule<'t, Simple, E>>,
}

impl<'t, E: Complaint<'t>> Grammar<'t, E> {
    pub fn new() -> Self {
        let value = value();
        let list = value.clone().separated_by(mark(",")).collect::<Vec<_>>();
        // arguments = "(" [values] ")" | [values]
        let arguments = list.clone().delimited_by(mark("("), mark(")")).then_ignore(end()).or(list).boxed();
        Grammar { place: place(value.clone()).boxed(), value, arguments, statements: FxHashMap::default() }
    }

    pub fn statement(&mut self, tokens: &'t [Token]) -> Result<Simple, Option<E>> {
        let word = tokens.first().and_then(Token::mark).unwrap_or_default();
        if !self.statements.contains_key(word) {
            let rule = if word.is_empty() { self.assignment_or_call() } else { self.commands(word).ok_or(None)? };
            self.statements.insert(word, rule);
        }
        self.statements[word].parse(tokens).into_result().map_err(|errors| errors.into_iter().next())
    }

    /// `place ("=" | "+=" | "-=" | "*=" | "/=" | "\=" | "&=") value | name arguments`
    fn assignment_or_call(&self) -> Rule<'t, Simple, E> {
        let sign = token("=", |token| match token.mark()? {
            "=" => Some(None),
            "<=" | ">=" => None,
            other => Some(Some(operator(other.strip_suffix('=')?)?.1)),
        });
        let assignment = self.place.clone().then(sign).then(self.value.clone());
        let call = name().then(self.arguments.clone());
        let assignment = assignment.map(|((place, sign), value)| Simple::Assign(place, sign, value));
        assignment.or(call.map_with(|(name, arguments), it| Simple::Call(name, arguments, cover(it.slice())))).boxed()
    }

    fn commands(&self, word: &str) -> Option<Rule<'t, Simple, E>> {
        let commands = COMMANDS.iter().filter(|command| command.items().next() == Some(word));
        commands.map(|command| self.command(command)).reduce(|first, second| first.or(second).boxed())
    }

    fn command(&self, command: &'static Command) -> Rule<'t, Simple, E> {
        let items = command.items().fold(empty().to(Vec::new()).boxed(), |before, item| {
            let joined = |(mut before, more): (Vec<Expr>, Vec<Expr>)| {
                before.reserve_exact(more.len());
                before.extend(more);
                before
            };
            before.then(self.item(item)).map(joined).boxed()
        });
        let phrase = items.then_ignore(end());
        phrase.map_with(move |items, it| Simple::Command(Phrase { command, items, span: cover(it.slice()) })).boxed()
    }

    fn item(&self, item: &'static str) -> Rule<'t, Vec<Expr>, E> {
        let one = |rule: Rule<'t, Expr, E>| rule.map(|item| vec![item]).boxed();
        let list = |rule: Rule<'t, Expr, E>| rule.separated_by(mark(",")).at_least(1).collect::<Vec<_>>();
        let names = || name().map(Expr::named).boxed();
        match item {
            "value" => one(self.value.clone()),
            "values" => list(self.value.clone()).boxed(),
            "place" => one(self.place.clone()),
            "places" => list(self.place.clone()).boxed(),
            "name" => one(names()),
            "names" => list(names()).boxed(),
            "word" => one(word().map(Expr::named).boxed()),
            "label" => one(label().map(Expr::named).boxed()),
            "literal" => one(signed_literal().boxed()),
            "arguments" => self.arguments.clone(),
            "parameters" => {
                let bracketed = list(names()).or_not().delimited_by(mark("("), mark(")"));
                bracketed.or_not().map(|names| names.flatten().unwrap_or_default()).boxed()
            }
            "#?" => mark("#").or_not().to(Vec::new()).boxed(),
            _ => mark(item).to(Vec::new()).boxed(),
        }
    }
}

/// From the first token to the last.
pub fn cover(tokens: &[Token]) -> Span {
    tokens.first().zip(tokens.last()).map_or_else(Span::default, |(first, last)| first.span.to(last.span))
}

/// `operand (operator operand)*`, where
/// `operand = prefix* (literal | "(" value ")" | name "(" [values] ")" | place | function ["(" [values] ")"])`
fn value<'t, E: Complaint<'t>>() -> Rule<'t, Expr, E> {
    recursive(|value| {
        let list = value.clone().separated_by(mark(",")).collect::<Vec<_>>().delimited_by(mark("("), mark(")")).boxed();
        let call = name().then(list.clone()).map(|(name, arguments)| ExprKind::Call(name, arguments));
        let built_in = token("a value", |token| function(token.mark()?)).then(list.or_not());
        let built_in = built_in.map(|(function, arguments)| ExprKind::BuiltIn(function, arguments.unwrap_or_default()));
        let atom = choice((
            literal(),
            call.or(built_in).map_with(|kind, it| Expr { kind, span: cover(it.slice()) }),
            place(value.clone()),
            value.delimited_by(mark("("), mark(")")),
        ));
        let prefix = token("a value", |token| PREFIXES.iter().find(|it| token.is(it.0)).map(|it| (it.1, token.span)));
        let operand = prefix.repeated().foldr(atom.boxed(), |(op, span), operand: Expr| Expr {
            span: span.to(operand.span),
            kind: ExprKind::Prefix(op, Box::new(operand)),
        });
        let operand = operand.labelled("a value").boxed();
        let extension = token("an operator", |token| match &token.kind {
            Kind::Extension(text) => Some(Name { text: text.clone(), span: token.span }),
            _ => None,
        });
        let extended = operand.clone().foldl(extension.then_ignore(operand).repeated(), |_, mark| Expr {
            span: mark.span,
            kind: ExprKind::Extension(mark),
        });
        let extended = extended.boxed();
        let link = token("an operator", |token| operator(token.mark()?)).then(extended.clone());
        let links = link.map(|((level, operator), operand)| (level, operator, operand)).repeated().collect::<Vec<_>>();
        extended.then(links).map(|(first, links)| group(first, &mut links.into_iter().peekable(), 0))
    })
    .boxed()
}

/// Takes the links of this level and tighter ones, and makes a chain of each run at one level.
fn group(first: Expr, links: &mut Peekable<std::vec::IntoIter<Link>>, level: usize) -> Expr {
    if level == LEVELS.len() || links.peek().is_none_or(|link| link.0 < level) {
        return first;
    }
    let (first, mut chain) = (group(first, links, level + 1), Vec::new());
    while let Some((_, operator, operand)) = links.next_if(|link| link.0 == level) {
        chain.push((operator, group(operand, links, level + 1)));
    }
    chain.shrink_to_fit();
    match chain.last() {
        Some((_, last)) => Expr { span: first.span.to(last.span), kind: ExprKind::Chain(Box::new(first), chain) },
        None => first,
    }
}

/// `name ("[" values "]" | "{" values "}")*`
fn place<'t, E: Complaint<'t>>(
    value: impl Parser<'t, &'t [Token], Expr, extra::Err<E>> + Clone + 't,
) -> impl Parser<'t, &'t [Token], Expr, extra::Err<E>> + Clone {
    let indices = |kind, open, close| {
        let list = value.clone().map(move |index| (kind, index)).separated_by(mark(",")).at_least(1);
        list.collect::<Vec<_>>().delimited_by(mark(open), mark(close))
    };
    let indices = indices(IndexKind::Position, "[", "]").or(indices(IndexKind::Key, "{", "}"));
    name().then(indices.repeated().collect::<Vec<_>>()).map_with(|(name, indices), it| Expr {
        kind: ExprKind::Variable(name, indices.into_iter().flatten().collect()),
        span: cover(it.slice()),
    })
}

fn literal<'t, E: Complaint<'t>>() -> impl Parser<'t, &'t [Token], Expr, extra::Err<E>> + Clone {
    token("a string or a number", |token| match &token.kind {
        Kind::Literal(value) => Some(Expr { kind: ExprKind::Literal(value.clone()), span: token.span }),
        _ => None,
    })
}

/// `["+" | "-"] literal`
fn signed_literal<'t, E: Complaint<'t>>() -> impl Parser<'t, &'t [Token], Expr, extra::Err<E>> + Clone {
    let negative = mark("-").ignore_then(token("a number", |token| {
        let value = match token.kind {
            Kind::Literal(Constant::Int(n)) => Constant::Int(n.wrapping_neg()),
            Kind::Literal(Constant::Real(real)) => Constant::Real(-real),
            _ => return None,
        };
        Some(Expr { kind: ExprKind::Literal(value), span: token.span })
    }));
    negative.or(mark("+").or_not().ignore_then(literal())).labelled("a string or a number")
}

fn name<'t, E: Complaint<'t>>() -> impl Parser<'t, &'t [Token], Name, extra::Err<E>> + Clone {
    token("a name", |token| match &token.kind {
        Kind::Name(text) => Some(Name { text: text.clone(), span: token.span }),
        _ => None,
    })
}

/// A name or a reserved word.
fn word<'t, E: Complaint<'t>>() -> impl Parser<'t, &'t [Token], Name, extra::Err<E>> + Clone {
    name().or(token("a name", |token| {
        let word = token.mark().filter(|mark| mark.starts_with(char::is_alphabetic))?;
        Some(Name { text: word.into(), span: token.span })
    }))
}

/// A name or a line number.
fn label<'t, E: Complaint<'t>>() -> impl Parser<'t, &'t [Token], Name, extra::Err<E>> + Clone {
    let number = token("a label", |token| match token.kind {
        Kind::Literal(Constant::Int(n)) => Some(Name { text: n.to_string().into(), span: token.span }),
        _ => None,
    });
    name().or(number).labelled("a label")
}

fn mark<'t, E: Complaint<'t>>(mark: &'static str) -> impl Parser<'t, &'t [Token], (), extra::Err<E>> + Clone {
    token(mark, move |token| token.is(mark).then_some(()))
}

/// One token that `pick` makes something of.
fn token<'t, T, E: Complaint<'t>>(
    expected: &'static str,
    pick: impl Fn(&'t Token) -> Option<T> + Clone,
) -> impl Parser<'t, &'t [Token], T, extra::Err<E>> + Clone {
    chumsky::primitive::select_ref(move |token: &'t Token, _| pick(token)).labelled(expected)
}
