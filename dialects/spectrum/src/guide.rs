//! The reference, and the words of a script for an editor.

use crate::commands::TABLE;
use crate::lower::{Clause, Command, Line, Statement};
use crate::parse::parameter::{Count, Kind, Parameter};
use crate::parse::{self, ClauseKind, Form, Key, Marks, Piece, Quoting, Word};
use crate::{Spectrum, unset};
use polyscript_common::{Guide, NameKind, Source, Token, TokenKind};
use polyscript_ir::ops::{LARGEST_NATURAL, natural};
use polyscript_ir::{Diagnostic, Origin, Program, Variable};
use rustc_hash::FxHashSet;

impl Guide for Spectrum {
    fn reference(&self) -> &'static str {
        concat!(
            include_str!("../reference/language.txt"),
            include_str!("../reference/terminal.txt"),
            include_str!("../reference/files.txt"),
            include_str!("../reference/network.txt"),
            include_str!("../reference/desktop.txt"),
        )
    }

    fn forms(&self, feature: &str) -> Vec<String> {
        let (name, first) = (feature.replacen("If Not ", "If ", 1), feature.split(' ').next().unwrap_or_default());
        let form = |command: &Command| {
            let lead = command.keywords().map(String::from_utf8_lossy).collect::<Vec<_>>().join(" ");
            let mut words = vec![if command.form == Form::Test { feature.to_owned() } else { lead }];
            words.extend(command.parameters.iter().map(parameter_form));
            words.extend(match command.form {
                Form::Plain => None,
                Form::Test => Some("Then statements".into()),
                Form::Else => Some("statements".into()),
            });
            words.join(" ")
        };
        match feature.starts_with('$') {
            true => vec![feature.to_owned()],
            false => TABLE.beginning_with(first.as_bytes()).filter(|command| command.name == name).map(form).collect(),
        }
    }

    fn tokens(&self, text: &[u8]) -> Vec<Token> {
        let lines = parse::script(&TABLE, text);
        let mut scanner = Scanner { text, assigned: unset::assigned(&lines), out: Vec::new() };
        lines.iter().for_each(|line| scanner.line(line));
        scanner.out
    }

    fn name_key(&self, name: &str) -> String {
        name.trim_start_matches('$').to_ascii_lowercase()
    }

    fn source_name(&self, variable: &Variable) -> Option<String> {
        let name = match (variable.origin, variable.name.as_str()) {
            (Origin::Named, name) => name.strip_prefix("var_").unwrap_or(name),
            (_, "has_failed") => "Failed",
            (_, "matched") => "Matched",
            (_, "match_string") => "MatchString",
            (_, "failure_code") => "FailureCode",
            (_, name) => return Some(format!("ForValue{}", name.strip_prefix("for")?.strip_suffix("_value")?)),
        };
        Some(name.to_owned())
    }

    fn holds_digits_as_numbers(&self) -> bool {
        true
    }

    fn advice(&self, source: &Source, _: &Program) -> Vec<Diagnostic> {
        unset::warnings(source, &parse::script(&TABLE, &source.text))
    }
}

fn parameter_form(parameter: &Parameter) -> String {
    let one = match parameter.kind {
        Kind::Text | Kind::Secret => "\"{text}\"".into(),
        Kind::Number(0, LARGEST_NATURAL) => "{number}".into(),
        Kind::Number(low, high) => format!("{{number}}({low}-{high})"),
        Kind::Character | Kind::Mark(_) => "{character}".into(),
        Kind::Choice(words) => words.replace(' ', "|"),
        Kind::Keyword(word) => word.into(),
        Kind::Label => "{label}".into(),
        Kind::Input | Kind::Output | Kind::Holder => "{variable}".into(),
        Kind::Loop => "{loop}(0-9)".to_owned(),
    };
    match parameter.count {
        Count::One => one,
        Count::Optional => format!("[{one}]"),
        Count::Several(_) => format!("{one} ..."),
        Count::Any => format!("[{one} ...]"),
    }
}

struct Scanner<'a> {
    text: &'a [u8],
    assigned: FxHashSet<Key>,
    out: Vec<Token>,
}

impl Scanner<'_> {
    fn line(&mut self, line: &Line) {
        for statement in &line.statements {
            statement.clauses.iter().for_each(|clause| self.clause(statement, clause));
        }
        let mut rest =
            line.statements.last().and_then(|it| it.words.last()).map_or(line.range.start, |it| it.range.end);
        if let Some(name) = line.label {
            let start = self.offset(name);
            self.out.push(Token::new(rest..start, TokenKind::Comment));
            rest = start + name.len();
            self.out.push(Token::new(start..rest, TokenKind::Definition(NameKind::Label)));
        }
        if line.comment.is_some() {
            let gap = self.text[rest..line.range.end].iter().take_while(|byte| b" \t;".contains(byte)).count();
            self.out.push(Token::new(rest + gap..line.range.end, TokenKind::Comment));
        }
    }

    fn clause(&mut self, statement: &Statement, clause: &Clause) {
        let (words, marks) = (&statement.words, statement.marks);
        match &clause.kind {
            ClauseKind::Command { command, negated, arguments } => {
                let name = if *negated { command.name.replacen("If", "If Not", 1) } else { command.name.into() };
                let keyword = |word: &Word| Token::new(word.range.clone(), TokenKind::Keyword).explained_by(&name);
                let lead = clause.words.start..arguments.first().map_or(clause.words.end, |first| first.start);
                self.out.extend(words[lead].iter().map(keyword));
                for (parameter, given) in command.parameters.iter().zip(arguments) {
                    for word in &words[given.clone()] {
                        let is_plain = !word.has_item(marks) && !word.text.is_empty();
                        let inner = self.offset(word.text)..self.offset(word.text) + word.text.len();
                        let leaves = matches!(command.name, "Run" | "Chain");
                        let kind = match parameter.kind {
                            Kind::Choice(_) | Kind::Keyword(_) if is_plain => {
                                self.out.push(keyword(word));
                                continue;
                            }
                            Kind::Text if leaves => Some(TokenKind::File),
                            Kind::Label if !leaves => Some(TokenKind::Use(NameKind::Label)),
                            Kind::Holder if word.quoting != Quoting::Bare => None,
                            Kind::Input | Kind::Output | Kind::Holder => Some(TokenKind::Use(NameKind::Variable)),
                            _ => None,
                        };
                        match kind.filter(|_| is_plain) {
                            Some(kind) => self.out.push(Token::new(inner, kind)),
                            None => self.word(word, marks),
                        }
                    }
                }
                self.out.extend(words.get(clause.words.end).filter(|word| word.is("Then")).map(keyword));
            }
            // A command that still lacks its parameters is known by its name.
            ClauseKind::Built { .. } | ClauseKind::Bad(_) => {
                let words = &words[clause.words.clone()];
                let fits = |command: &&Command| {
                    command.keywords().enumerate().all(|(at, name)| words.get(at).is_some_and(|word| word.is(name)))
                };
                let command = TABLE.beginning_with(words[0].text).filter(fits).max_by_key(|it| it.keywords().count());
                let (lead, rest) = words.split_at(command.map_or(0, |command| command.keywords().count()));
                let name = command.map_or("", |command| command.name);
                self.out
                    .extend(lead.iter().map(|it| Token::new(it.range.clone(), TokenKind::Keyword).explained_by(name)));
                rest.iter().for_each(|word| self.word(word, marks));
            }
        }
    }

    /// A string or a number, with the items in it.
    fn word(&mut self, word: &Word, marks: Marks) {
        let plain = if word.quoting == Quoting::Bare && natural(word.text).is_some() {
            TokenKind::Number
        } else {
            TokenKind::Text
        };
        let (mut done, mut at) = (word.range.start, self.offset(word.text));
        for (piece, length) in marks.measured_pieces(word.text) {
            let end = at + length;
            let item = |end, name: String| Token::new(at..end, TokenKind::BuiltIn).explained_by(name);
            let variable = |name: &[u8]| {
                let known = (1..=name.len()).rev().find(|length| self.assigned.contains(&Key::of(&name[..*length])));
                let start = end - name.len();
                Token::new(start..start + known.unwrap_or(name.len()), TokenKind::Use(NameKind::Variable))
            };
            let found = match piece {
                Piece::Text(_) | Piece::Byte(_) => vec![],
                Piece::Item(known, _) => vec![item(end, known.feature_name())],
                Piece::Value(name) => vec![variable(name)],
                Piece::Length(name) => vec![item(end - name.len(), "$Length#".into()), variable(name)],
            };
            for token in found {
                self.out.push(Token::new(done..token.range.start, plain));
                done = token.range.end;
                self.out.push(token);
            }
            at = end;
        }
        self.out.push(Token::new(done..word.range.end, plain));
    }

    fn offset(&self, part: &[u8]) -> usize {
        part.as_ptr().addr() - self.text.as_ptr().addr()
    }
}
