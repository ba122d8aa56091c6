//! The words of a file for an editor: each line by itself, whether or not it is right.

use super::lexer::{self, Kind, Line};
use crate::vocabulary::{COMMANDS, constant, function};
use polyscript_common::{Includes, NameKind, Search, Source, Token, TokenKind};
use polyscript_ir::{CodePage, Constant, FileId};
use std::ops::Range;

pub fn tokens(text: &[u8]) -> Vec<Token> {
    let lexed = lexer::lex(&Alone::source(FileId(0), text), &mut Alone);
    let mut out = Vec::new();
    for line in lexed.lines.iter().chain(&lexed.other_lines) {
        match line {
            Line::Code(range) => statement(text, &lexed.tokens[range.clone()], &mut out),
            Line::Label(name) => out.push(Token::new(name.span.range(), TokenKind::Definition(NameKind::Label))),
            Line::Comment(_, span) => {
                let marker = text[..span.start as usize].iter().rev().take_while(|it| b"'REMrem".contains(it)).count();
                out.push(Token::new(span.start as usize - marker..span.end as usize, TokenKind::Comment));
            }
            Line::Include { word, path } => {
                let feature = String::from_utf8_lossy(&text[word.clone()]).to_uppercase();
                out.push(Token::new(word.clone(), TokenKind::Keyword).explained_by(feature));
                out.push(Token::new(path.clone(), TokenKind::File));
            }
            Line::Blank => {}
        }
    }
    out.sort_by_key(|token| token.range.start);
    // A comment of several lines is listed once for each.
    out.dedup();
    out
}

/// Finds every included file, and finds it empty.
struct Alone;

impl Alone {
    fn source(id: FileId, text: &[u8]) -> Source {
        Source { id, name: "".into(), text: text.into(), code_page: CodePage::Raw }
    }
}

impl Includes for Alone {
    fn open(&mut self, _: &Source, _: &[u8], _: Search) -> Result<Option<Source>, String> {
        Ok(Some(self.built_in("", b"")))
    }

    fn built_in(&mut self, _: &str, _: &[u8]) -> Source {
        Alone::source(FileId(1), b"")
    }
}

fn statement(text: &[u8], tokens: &[lexer::Token], out: &mut Vec<Token>) {
    let then = tokens.iter().position(|token| token.is("THEN"));
    let (head, rest) = tokens.split_at(then.map_or(tokens.len(), |then| then + 1));
    for part in [head, rest] {
        let command = command_name(part);
        out.extend((0..part.len()).filter_map(|at| classify(text, part, command, at)));
    }
}

/// The longest name of a statement that the tokens begin with.
fn command_name(tokens: &[lexer::Token]) -> &'static str {
    let fits = |name: &&str| name.split(' ').enumerate().all(|(at, word)| tokens.get(at).is_some_and(|it| it.is(word)));
    let first = tokens.first().and_then(lexer::Token::mark).unwrap_or("?");
    let names = COMMANDS.iter().filter(|command| command.pattern.starts_with(first)).map(|command| command.name());
    names.filter(fits).max_by_key(|name| name.len()).unwrap_or_default()
}

fn classify(text: &[u8], tokens: &[lexer::Token], command: &'static str, at: usize) -> Option<Token> {
    let range: Range<usize> = tokens[at].span.range();
    let token = |kind| Token::new(range.clone(), kind);
    let lead = command.split_whitespace().count();
    let (before, next) =
        (at.checked_sub(1).and_then(|at| tokens[at].mark()), tokens.get(at + 1).and_then(|it| it.mark()));
    let is_jump = command.contains("GO") || command.contains("RESUME");
    Some(match &tokens[at].kind {
        Kind::Mark(_) if at < lead && matches!(command, "END FUNCTION" | "END SUB") => {
            token(if at == 0 { TokenKind::Keyword } else { TokenKind::EndOfProcedure }).explained_by(command)
        }
        Kind::Mark(_) if at < lead => token(TokenKind::Keyword).explained_by(command),
        Kind::Mark("," | "(" | ")" | "[" | "]" | "{" | "}") => return None,
        Kind::Mark(word) if function(word).is_some() && !(command == "OPEN DIRECTORY" && *word == "OPTION") => {
            let is_also_statement = COMMANDS.iter().any(|command| command.name() == *word);
            token(TokenKind::BuiltIn).explained_by(if is_also_statement { format!("{word}()") } else { (*word).into() })
        }
        Kind::Mark(word) if word.starts_with(char::is_alphabetic) => token(TokenKind::Keyword).explained_by(*word),
        Kind::Mark("=") if lead == 0 && !tokens[..at].iter().any(|it| it.is("=")) => {
            token(TokenKind::Operator).explained_by("v = expression")
        }
        Kind::Mark(mark) => token(TokenKind::Operator).explained_by(*mark),
        Kind::Extension(_) => token(TokenKind::Operator).explained_by("Extension operator"),
        Kind::Literal(Constant::Text(_)) => token(TokenKind::Text),
        Kind::Literal(_) | Kind::Name(_) if is_jump => token(TokenKind::Use(NameKind::Label)),
        Kind::Literal(_) => token(TokenKind::Number),
        Kind::Name(name) if constant(name).is_some() || name.to_ascii_lowercase().starts_with("term::") => {
            token(TokenKind::BuiltIn).explained_by(&**name)
        }
        Kind::Name(name) => {
            let is_assigned = matches!(next, Some("[" | "{" | "=" | "+=" | "-=" | "*=" | "/=" | "\\=" | "&="));
            let takes_label = text[tokens[0].span.range()].to_ascii_lowercase().starts_with(b"term::on");
            match command {
                "FUNCTION" | "SUB" if at == lead => token(TokenKind::Definition(NameKind::Procedure)),
                "DECLARE SUB" | "DECLARE COMMAND" if at == lead => {
                    token(TokenKind::Definition(NameKind::Procedure)).explained_by(command)
                }
                "FUNCTION" | "SUB" | "LOCAL" | "CONST" => token(TokenKind::Definition(NameKind::Variable)),
                "OPTION" | "DECLARE OPTION" | "MODULE" if at == lead => token(TokenKind::Keyword).explained_by(command),
                "OPEN" | "LOCK REGION" if before == Some("FOR") => token(TokenKind::Keyword).explained_by(command),
                _ if takes_label => token(TokenKind::Use(NameKind::Label)),
                // A function of a built-in module has an entry under its full name.
                _ if next == Some("(") || (at == 0 && !is_assigned) || (command == "CALL" && at == 1) => {
                    let call = token(TokenKind::Use(NameKind::Procedure));
                    if name.contains("::") { call.explained_by(&**name) } else { call }
                }
                _ => token(TokenKind::Use(NameKind::Variable)),
            }
        }
    })
}
