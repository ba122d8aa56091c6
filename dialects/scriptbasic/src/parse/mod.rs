//! From source to a syntax tree: tokens, then each line by itself, then blocks. An error costs only its own line.

mod blocks;
mod grammar;
mod lexer;
mod literal;
pub mod syntax;
mod tokens;

pub use tokens::tokens;

use crate::vocabulary::{Action, COMMANDS, function};
use blocks::Blocks;
use chumsky::error::{EmptyErr, Rich, RichPattern};
use grammar::{Grammar, cover};
use lexer::{Kind, Line, Token};
use polyscript_common::{Code, Includes, MAX_ERRORS, Source, nearest};
use polyscript_ir::{Constant, Diagnostic, Span};
use syntax::{Script, Section, Simple, Statement};

pub fn parse(source: &Source, includes: &mut dyn Includes) -> Script {
    let lexer::Lexed { tokens, lines, imports_term, mut diagnostics, .. } = lexer::lex(source, includes);
    let (mut grammar, mut blocks) = (Grammar::new(), Blocks::default());
    for line in lines {
        let statement = match line {
            Line::Code(range) => statement(&mut grammar, &tokens[range]),
            Line::Label(name) => Ok(Statement::Label(name)),
            Line::Comment(text, span) => Ok(Statement::Comment(text, span)),
            Line::Blank | Line::Include { .. } => Ok(Statement::Blank),
        };
        match statement {
            Ok(statement) => blocks.add(statement),
            Err(_) if diagnostics.len() >= MAX_ERRORS => break,
            Err(problem) => diagnostics.push(*problem),
        }
    }
    let (body, misnested) = blocks.finish();
    // A line that could not be read may be the one that opens or closes a block.
    if diagnostics.iter().all(|it| it.severity != polyscript_ir::Severity::Error) {
        diagnostics.extend(misnested);
    }
    let is_math_option =
        |it: &Token| matches!(&it.kind, Kind::Name(name) if name.eq_ignore_ascii_case("RaiseMathError"));
    Script { body, imports_term, sets_math_errors: tokens.iter().any(is_math_option), diagnostics }
}

/// `IF value THEN simple | simple`
fn statement<'t>(grammar: &mut Grammar<'t, EmptyErr>, tokens: &'t [Token]) -> Result<Statement, Box<Diagnostic>> {
    let then = tokens.iter().position(|token| token.is("THEN")).filter(|_| tokens[0].is("IF"));
    let (head, rest) = tokens.split_at(then.map_or(tokens.len(), |then| then + 1));
    let mut simple = |tokens| grammar.statement(tokens).map_err(|_| Box::new(diagnose(tokens)));
    match (simple(head)?, rest) {
        (Simple::Command(head), [first, ..]) => match simple(rest) {
            Ok(Simple::Command(inner)) if !fits_after_then(inner.action()) => Err(needs_own_line(inner.span)),
            Err(_) if first.is("IF") => Err(needs_own_line(first.span)),
            inner => Ok(Statement::If(vec![Section { head, body: vec![Statement::Simple(inner?)] }])),
        },
        (simple, _) => Ok(Statement::Simple(simple)),
    }
}

fn fits_after_then(action: Action) -> bool {
    use Action::*;
    !blocks::shapes_blocks(action)
        && !matches!(action, Const | GlobalConst | Var | DeclareOption | DeclareExternal | Module | EndModule)
}

fn needs_own_line(span: Span) -> Box<Diagnostic> {
    Box::new(
        Code::Misplaced.error(span, "this cannot follow `THEN`").hint("put it on a line of its own, before `END IF`"),
    )
}

/// Reads the line again, to learn why it was refused.
fn diagnose(tokens: &[Token]) -> Diagnostic {
    // There is none if no statement begins with the first token.
    let error = Grammar::<Rich<Token>>::new().statement(tokens).err().flatten();
    let first = &tokens[0];
    if let (Some(word), Some(sign)) = (first.mark(), tokens.get(1))
        && word.starts_with(char::is_alphabetic)
        && matches!(sign.mark(), Some("=" | "+=" | "&=" | "[" | "{"))
    {
        let hint = format!("choose another name, or write `::{}`", word.to_ascii_lowercase());
        return Code::NameClash
            .error(first.span, format!("`{word}` is reserved, so it cannot be a variable"))
            .hint(hint);
    }
    let Some(error) = error.filter(|error| error.span().start > 0) else {
        let problem = Code::Syntax.error(first.span, format!("a statement cannot begin with {}", describe(first)));
        let is_function = first.mark().and_then(function).is_some();
        return if is_function { problem.hint("a function's result must be assigned or printed") } else { problem };
    };
    let (span, found) = match tokens.get(error.span().start) {
        Some(token) => (token.span, describe(token)),
        None => (cover(&tokens[tokens.len() - 1..]), "the end of the line".into()),
    };
    let problem = Code::Syntax.error(span, format!("expected {}, found {found}", expectations(&error)));
    match (&first.kind, tokens.get(error.span().start).and_then(Token::mark)) {
        (Kind::Mark("EXIT"), Some("FOR" | "DO" | "WHILE")) => problem.hint("leave a loop with `GOTO`"),
        (_, Some("ELSE")) => problem.hint("an `IF` with an `ELSE` takes several lines"),
        (Kind::Name(_), _) if tokens.get(1).is_some_and(|it| it.is("(")) && tokens.iter().any(|it| it.is("=")) => {
            problem.hint("an array's index goes in square brackets")
        }
        (Kind::Name(name), _) if !tokens.iter().any(|it| it.is("=")) => problem.suggest(nearest_command(name)),
        _ => problem,
    }
}

/// The first word of a statement that this could be a slip for.
pub fn nearest_command(name: &str) -> Option<&'static str> {
    nearest(name, COMMANDS.iter().filter_map(|command| command.items().next()))
}

fn expectations(error: &Rich<Token>) -> String {
    let mut expected: Vec<String> = (error.expected())
        .filter_map(|pattern| match pattern {
            RichPattern::Label(label) if label.contains(' ') => Some(label.to_string()),
            // Any name could go on with these, so they are rarely what was meant.
            RichPattern::Label(label) if matches!(&**label, "(" | "[" | "{") => None,
            RichPattern::Label(label) => Some(format!("`{label}`")),
            RichPattern::EndOfInput => Some("the end of the line".into()),
            _ => None,
        })
        .collect();
    let last = expected.pop().unwrap_or_else(|| "something else".into());
    if expected.is_empty() { last } else { format!("{} or {last}", expected.join(", ")) }
}

fn describe(token: &Token) -> String {
    match &token.kind {
        Kind::Mark(word) if word.starts_with(char::is_alphabetic) => format!("the reserved word `{word}`"),
        Kind::Mark(mark) => format!("`{mark}`"),
        Kind::Name(text) | Kind::Extension(text) => format!("`{text}`"),
        Kind::Literal(Constant::Text(_)) => "a string".into(),
        Kind::Literal(_) => "a number".into(),
    }
}
