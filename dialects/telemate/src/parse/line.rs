//! The grammar of one line, and the manual's words for what is wrong with one.

use super::token::{Token, Word, string_value};
use crate::syntax::{Call, Expr, ExprKind, Key, Name, Operator, StatementKind};
use chumsky::input::MappedInput;
use chumsky::prelude::*;
use polyscript_common::Code;
use polyscript_ir::ops::Relation;
use polyscript_ir::{Diagnostic, FileId, Span, Type};

pub type Tokens<'t, 'a> = MappedInput<'t, Token<'a>, SimpleSpan, &'t [(Token<'a>, SimpleSpan)]>;
type Extra = extra::Err<Cheap>;

const EQUALS: Token = Token::Operator(Operator::Compare(Relation::Equal));
const COMMA: Token = Token::Mark(b',');

/// A line has one of these, after any number of case labels.
#[derive(Clone, Debug)]
pub enum Part {
    Simple(StatementKind),
    Include(Vec<u8>),
    /// A word that opens, divides or closes a block, with its expression.
    Word(Word, Option<Expr>),
    Case(Vec<Expr>),
    Procedure(Name, Vec<(Type, Name)>),
}

/// `line = ("CASE" expression ("," expression)* ":" | "OTHERWISE" ":")* [statement]`
pub fn line<'t, 'a: 't>(file: FileId) -> impl Parser<'t, Tokens<'t, 'a>, Vec<(Part, Span)>, Extra> + Clone {
    let span = move |span: SimpleSpan| Span::new(file, span.into_range());
    let (expr, colon) = (expression(file), just(Token::Mark(b':')));
    let word = |word| just(Token::Word(word));
    let name = select! { Token::Name(key) => key }.map_with(move |key, extra| Name { key, span: span(extra.span()) });
    let ty = select! { Token::Type(ty) => ty };
    // `names = type name ("," [type] name)*`
    let names = ty.then(name).then(just(COMMA).ignore_then(ty.or_not().then(name)).repeated().collect::<Vec<_>>()).map(
        |(first, rest)| {
            let mut names = vec![first];
            rest.into_iter().for_each(|(ty, name)| names.push((ty.unwrap_or(names[names.len() - 1].0), name)));
            names
        },
    );
    let list = expr.clone().separated_by(just(COMMA));
    let call = list.clone().collect().then(just(COMMA).or_not());
    let with_expression =
        select! { Token::Word(word @ (Word::If | Word::ElseIf | Word::While | Word::Until | Word::Switch)) => word };
    let bare = select! { Token::Word(word @ (Word::Else | Word::EndIf | Word::EndSwitch | Word::EndWhile | Word::Repeat | Word::EndProc)) => word };
    let include = just([Token::Mark(b'#'), Token::Name(Key::of(b"include"))]);
    let statement = choice((
        name.then_ignore(just(EQUALS))
            .then(expr.clone())
            .map(|(name, value)| Part::Simple(StatementKind::Assign(name, value))),
        name.then(call).map(|(name, (arguments, comma))| {
            Part::Simple(StatementKind::Call(Call { name, arguments, is_open: comma.is_some() }))
        }),
        with_expression.then(expr).map(|(word, value)| Part::Word(word, Some(value))),
        bare.map(|word| Part::Word(word, None)),
        names.map(|names| Part::Simple(StatementKind::Declare(names))),
        word(Word::Procedure)
            .ignore_then(name)
            .then(names.or_not())
            .map(|(name, names)| Part::Procedure(name, names.unwrap_or_default())),
        word(Word::Exit).to(Part::Simple(StatementKind::Exit)),
        word(Word::Return).to(Part::Simple(StatementKind::Return)),
        include.ignore_then(select! { Token::String(name) => Part::Include(name.to_vec()) }),
    ));
    let label = choice((
        word(Word::Case).ignore_then(list.at_least(1).collect()).map(Part::Case),
        word(Word::Otherwise).to(Part::Word(Word::Otherwise, None)),
    ));
    let labels =
        label.then_ignore(colon).map_with(move |part, extra| (part, span(extra.span()))).repeated().collect::<Vec<_>>();
    labels.then(statement.map_with(move |part, extra| (part, span(extra.span()))).or_not()).map(
        |(mut parts, statement)| {
            parts.extend(statement);
            parts
        },
    )
}

/// From the loosest to the tightest: `AND OR XOR`, `NOT`, the comparisons, `+ -`, `* /`, a sign.
fn expression<'t, 'a: 't>(file: FileId) -> impl Parser<'t, Tokens<'t, 'a>, Expr, Extra> + Clone {
    let at = move |kind, span: SimpleSpan| Expr { kind, span: Span::new(file, span.into_range()) };
    recursive(move |expr| {
        let atom = select! {
            Token::Name(key) => ExprKind::Name(key),
            Token::Number(value) => ExprKind::Number(value),
            Token::String(text) => ExprKind::String(string_value(text)),
        };
        let brackets = expr
            .delimited_by(just(Token::Mark(b'(')), just(Token::Mark(b')')))
            .map(|inner| ExprKind::Brackets(Box::new(inner)));
        let atom = atom.or(brackets).map_with(move |kind, extra| at(kind, extra.span()));
        let signs = just(Token::Operator(Operator::Add))
            .or_not()
            .ignore_then(just(Token::Operator(Operator::Subtract)).repeated().count());
        let signed = signs.then(atom).map_with(move |(count, operand), extra| match count {
            0 => operand,
            _ => at(ExprKind::Negate(count, Box::new(operand)), extra.span()),
        });
        let product = chain(signed, |operator| matches!(operator, Operator::Multiply | Operator::Divide));
        let sum = chain(product, |operator| matches!(operator, Operator::Add | Operator::Subtract)).boxed();
        let comparison = chain(sum, |operator| matches!(operator, Operator::Compare(_)));
        let negation = just(Token::Word(Word::Not)).repeated().count().then(comparison).map_with(
            move |(count, operand), extra| match count {
                0 => operand,
                _ => at(ExprKind::Not(count, Box::new(operand)), extra.span()),
            },
        );
        chain(negation.boxed(), |operator| matches!(operator, Operator::And | Operator::Or | Operator::Xor))
    })
}

/// `chain = operand (operator operand)*`
fn chain<'t, 'a: 't>(
    operand: impl Parser<'t, Tokens<'t, 'a>, Expr, Extra> + Clone,
    is_wanted: fn(Operator) -> bool,
) -> impl Parser<'t, Tokens<'t, 'a>, Expr, Extra> + Clone {
    let operator = select! { Token::Operator(operator) if is_wanted(operator) => operator };
    operand.clone().then(operator.then(operand).repeated().collect::<Vec<_>>()).map(|(first, links)| {
        match links.last() {
            None => first,
            Some((_, last)) => Expr { span: first.span.to(last.span), kind: ExprKind::Chain(Box::new(first), links) },
        }
    })
}

/// The error for a line that the grammar could not follow past `tokens[..stop]`. `span` is the place to point at.
pub fn explain(tokens: &[Token], stop: usize, span: Span) -> Diagnostic {
    let start = tokens[..stop].iter().rposition(|token| *token == Token::Mark(b':')).map_or(0, |colon| colon + 1);
    let (read, found) = (&tokens[start..stop], tokens.get(stop));
    let count = |mark| read.iter().filter(|token| **token == Token::Mark(mark)).count();
    let is_operand =
        |token: &Token| matches!(token, Token::Name(_) | Token::Number(_) | Token::String(_) | Token::Mark(b')'));
    let is_call = matches!(read, [Token::Name(_), rest @ ..] if rest.first() != Some(&EQUALS));
    let is_option = matches!(read, [Token::Name(key), _] if [Key::of(b"set"), Key::of(b"query")].contains(key));
    let (title, label) = match (read, found) {
        (_, Some(Token::Unfinished)) => ("String incomplete", "this string has no closing quote"),
        (_, Some(Token::Illegal)) => ("Syntax error", "this character can stand only in a string or a comment"),
        ([Token::Mark(b'#'), _], _) => ("'\"' expected", "the file's name goes in quotes"),
        ([Token::Mark(b'#')], _) => ("Syntax error", "the only directive is #include"),
        ([], _) | ([Token::Mark(b'#'), ..], _) => ("Invalid sequence", "a statement cannot begin with this"),
        (
            [.., Token::Type(_) | Token::Word(Word::Procedure)]
            | [Token::Type(_) | Token::Word(Word::Procedure), .., Token::Mark(b',')],
            _,
        ) => ("Identifier expected", "a name must stand here, and not a reserved word"),
        ([Token::Type(_) | Token::Word(Word::Procedure), ..], _) => {
            ("Declaration error", "INTEGER or STRING comes first, and commas part the names")
        }
        ([Token::Word(_)], Some(&EQUALS)) => ("Identifier expected", "a reserved word cannot be a variable"),
        ([Token::Word(Word::Otherwise)], _) => ("':' expected", "a colon ends the label"),
        (
            [
                Token::Word(
                    Word::Else
                    | Word::EndIf
                    | Word::EndSwitch
                    | Word::EndWhile
                    | Word::Repeat
                    | Word::EndProc
                    | Word::Exit
                    | Word::Return,
                ),
            ],
            _,
        ) => ("New line expected", "each statement has a line of its own"),
        ([Token::Name(_)], Some(Token::Operator(_) | Token::Mark(_))) => {
            ("'=' expected", "an assignment is NAME = VALUE")
        }
        ([.., last], _) if !is_operand(last) => {
            ("Invalid expression", "a number, a string or a variable must stand here")
        }
        _ if count(b'(') > count(b')') => ("')' expected", "a bracket is still open"),
        ([Token::Word(Word::Case), ..], _) => ("':' expected", "a colon ends the label"),
        _ if is_option => ("Invalid option", "a comma goes between the option and its value"),
        (_, Some(Token::Word(_) | Token::Type(_))) => ("New line expected", "each statement has a line of its own"),
        (_, Some(Token::Mark(_))) => ("Invalid sequence", "this does not belong here"),
        _ if is_call => ("',' expected", "commas part the arguments"),
        _ => ("Invalid expression", "an operator is missing before this"),
    };
    Code::Syntax.error(span, title).label(label)
}
