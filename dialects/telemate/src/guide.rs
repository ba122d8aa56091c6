//! The reference, and the words of a script for an editor.

use crate::builtin::{Builtin, Slot};
use crate::options::{Entry, Home};
use crate::parse::token::{self, Token as Lexeme, Word};
use crate::syntax::{Key, Operator};
use crate::{SIGNIFICANT, Variant};
use chumsky::span::SimpleSpan;
use polyscript_common::{Guide, NameKind, Token, TokenKind};
use polyscript_ir::{Origin, Type, Variable, VariableRole};

/// The names that have a value from the start.
const PREDEFINED: [&str; 8] = ["CONNECTED", "FOUND", "SUCCESS", "LOGGING", "WIDTH", "HEIGHT", "On", "Off"];

impl Guide for Variant {
    fn reference(&self) -> &'static str {
        concat!(
            include_str!("../reference/language.txt"),
            include_str!("../reference/procedures.txt"),
            include_str!("../reference/options.txt"),
            include_str!("../reference/toolboxes.txt"),
        )
    }

    fn forms(&self, feature: &str) -> Vec<String> {
        let form = match feature.split_once(' ') {
            Some(("Set" | "Query", name)) => Entry::find(name.as_bytes()).map(option_form),
            _ => Builtin::all().find(|builtin| builtin.name() == feature).and_then(procedure_form),
        };
        form.into_iter().collect()
    }

    fn tokens(&self, text: &[u8]) -> Vec<Token> {
        let (mut out, mut start, mut lexemes) = (Vec::new(), 0, Vec::new());
        for whole in text.split_inclusive(|byte| *byte == b'\n') {
            let line = whole.strip_suffix(b"\n").unwrap_or(whole);
            lexemes.clear();
            let (comment, end) = (token::tokens(line, start, *self, &mut lexemes), start + line.len());
            // A statement may follow the colon of a `CASE`.
            for statement in lexemes.split(|(lexeme, _)| *lexeme == Lexeme::Mark(b':')) {
                out.extend((0..statement.len()).filter_map(|at| self.classify(text, statement, at)));
            }
            out.extend(comment.map(|comment| Token::new(end - comment.len() - 1..end, TokenKind::Comment)));
            start += whole.len();
        }
        // A script's own procedure wins over a built-in one.
        let key = |token: &Token| Key::of(&text[token.range.clone()]);
        let is_defined = |token: &&Token| token.kind == TokenKind::Definition(NameKind::Procedure);
        let own: std::collections::HashSet<Key> = out.iter().filter(is_defined).map(key).collect();
        for token in out.iter_mut().filter(|token| token.kind == TokenKind::BuiltIn && own.contains(&key(token))) {
            *token = Token::new(token.range.clone(), TokenKind::Use(NameKind::Procedure));
        }
        out
    }

    fn name_key(&self, name: &str) -> String {
        name.chars().take(SIGNIFICANT).collect::<String>().to_ascii_lowercase()
    }

    fn source_name(&self, variable: &Variable) -> Option<String> {
        match (variable.origin, variable.role) {
            (Origin::Named, _) => Some(variable.name.clone()),
            (_, Some(VariableRole::WaitResult)) => Some("FOUND".into()),
            (_, Some(VariableRole::Outcome)) => Some("SUCCESS".into()),
            _ => None,
        }
    }
}

impl Variant {
    fn classify(self, text: &[u8], statement: &[(Lexeme, SimpleSpan)], at: usize) -> Option<Token> {
        let (lexeme, range) = (statement[at].0, statement[at].1.into_range());
        let spelled = String::from_utf8_lossy(&text[range.clone()]);
        let token = |kind| Token::new(range.clone(), kind);
        let is_named = |lexeme: Lexeme, name: &str| lexeme == Lexeme::Name(Key::of(name.as_bytes()));
        let first = statement[0].0;
        let is_assignment = statement.get(1).is_some_and(|(_, span)| &text[span.into_range()] == b"=");
        let has_option = !is_assignment && (is_named(first, "Set") || is_named(first, "Query"));
        let option =
            statement.get(1).filter(|_| has_option).and_then(|(_, span)| Entry::find(&text[span.into_range()]));
        Some(match (lexeme, first) {
            (Lexeme::Mark(b'#'), _) | (Lexeme::Name(_), Lexeme::Mark(b'#')) => {
                token(TokenKind::Keyword).explained_by("#include")
            }
            (Lexeme::String(_), _) if first == Lexeme::Mark(b'#') || (is_named(first, "Script") && !is_assignment) => {
                Token::new(range.start + 1..range.end - 1, TokenKind::File)
            }
            (Lexeme::String(_) | Lexeme::Unfinished, _) => token(TokenKind::Text),
            (Lexeme::Number(_), _) => token(TokenKind::Number),
            (Lexeme::Mark(_) | Lexeme::Illegal, _) => return None,
            (Lexeme::Operator(Operator::And | Operator::Or | Operator::Xor), _) => {
                token(TokenKind::Keyword).explained_by(spelled.to_lowercase())
            }
            (Lexeme::Operator(_), _) if at == 1 && is_assignment => {
                token(TokenKind::Operator).explained_by("assignment")
            }
            (Lexeme::Operator(_), _) => token(TokenKind::Operator).explained_by(spelled),
            (Lexeme::Type(ty), _) => {
                token(TokenKind::Keyword).explained_by(if ty == Type::Text { "String" } else { "Integer" })
            }
            (Lexeme::Word(Word::EndProc), _) => token(TokenKind::EndOfProcedure).explained_by("Procedure"),
            (Lexeme::Word(word), _) => token(TokenKind::Keyword).explained_by(self.statement_of(word)),
            (_, Lexeme::Word(Word::Procedure)) if at == 1 => token(TokenKind::Definition(NameKind::Procedure)),
            (_, Lexeme::Word(Word::Procedure) | Lexeme::Type(_)) => token(TokenKind::Definition(NameKind::Variable)),
            (Lexeme::Name(key), _) if at == 0 && !is_assignment => match Builtin::of(key) {
                Some(builtin) => token(TokenKind::BuiltIn).explained_by(builtin.name()),
                // It may be in a toolbox.
                None => token(TokenKind::Use(NameKind::Procedure)).explained_by(spelled),
            },
            (Lexeme::Name(_), _) if at == 1 && is_named(first, "Clear") => {
                token(TokenKind::Keyword).explained_by("Clear")
            }
            (Lexeme::Name(key), _) => match (option, PREDEFINED.iter().find(|name| is_named(lexeme, name))) {
                (Some(option), _) if at == 1 || option.word(key).is_some() => {
                    let verb = if matches!(option.home, Home::Entry(_)) { "Query" } else { "Set" };
                    token(TokenKind::Keyword).explained_by(format!("{verb} {}", option.name))
                }
                (_, Some(name)) => token(TokenKind::BuiltIn).explained_by(*name),
                _ => token(TokenKind::Use(NameKind::Variable)),
            },
        })
    }

    /// The feature that a reserved word is part of.
    fn statement_of(self, word: Word) -> &'static str {
        match word {
            Word::If | Word::EndIf => "If",
            Word::ElseIf => "ElseIf",
            Word::Else => "Else",
            Word::Switch | Word::Case | Word::EndSwitch => "Switch",
            Word::Otherwise => "Otherwise",
            Word::While | Word::EndWhile => "While",
            Word::Repeat | Word::Until => "Repeat",
            Word::Procedure | Word::EndProc => "Procedure",
            Word::Return => "Return",
            Word::Not => "not",
            Word::Exit => self.loop_exit(),
        }
    }
}

fn procedure_form(builtin: Builtin) -> Option<String> {
    let mut form = builtin.name().to_uppercase();
    for (at, slot) in builtin.slots()?.iter().enumerate() {
        let comma = if at > 0 { ", " } else { "" };
        let word = |ty| if ty == Type::Text { "string" } else { "integer" };
        let space = if at == 0 || matches!(slot, Slot::Optional(_)) { " " } else { "" };
        form += &match *slot {
            Slot::Value(ty) => format!("{space}{comma}{{{}}}", word(ty)),
            Slot::Optional(ty) => format!("{space}[{comma}{{{}}}]", word(ty)),
            Slot::Output(_) | Slot::Changed(_) => format!("{space}{comma}{{variable}}"),
        };
    }
    Some(form)
}

fn option_form(option: &Entry) -> String {
    let value = match option.home {
        Home::Entry(_) => return format!("QUERY {}, {{variable}}", option.name),
        _ if !option.words.is_empty() => option.words.join("|"),
        Home::Switch(_) | Home::Capture(_) | Home::Log(_) => "Off|On".into(),
        Home::Folder(_) => "{folder}".into(),
        _ if option.ty() == Type::Text => "{string}".into(),
        _ => "{integer}".into(),
    };
    format!("SET {}, {value}", option.name)
}
