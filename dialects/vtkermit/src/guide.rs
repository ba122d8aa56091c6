//! The reference, and the words of a script for an editor.

use crate::parse::{Command, Condition, ItemKind, Piece, parse};
use crate::verb::{Shape, Verb};
use crate::{LONGEST_NAME, VtKermit};
use polyscript_common::{Guide, NameKind, Token, TokenKind};
use std::ops::Range;

impl Guide for VtKermit {
    fn reference(&self) -> &'static str {
        include_str!("../reference.txt")
    }

    fn forms(&self, feature: &str) -> Vec<String> {
        let Some(verb) = Verb::beginning_with(feature.as_bytes()).find(|verb| verb.name() == feature) else {
            return Vec::new();
        };
        let operands: &[&str] = match verb.shape() {
            Shape::Bare => &[""],
            Shape::Text => &[" /{text}/"],
            Shape::Texts => &[" /{text}/ ..."],
            Shape::Number => &[" {number}"],
            Shape::Label => &[" {label}"],
            Shape::Prompt => &[" %{variable} /{prompt}/"],
            Shape::Assignment => &[" %{variable} = /{text}/"],
            Shape::Script => &[" /{file}/ [{label}]"],
            Shape::Condition => &[" number command", " %variable = /text/ command"],
        };
        operands.iter().map(|operands| format!("{feature}{operands}")).collect()
    }

    fn tokens(&self, text: &[u8]) -> Vec<Token> {
        let mut out = Vec::new();
        for item in parse(text) {
            let start = item.span.start;
            match &item.kind {
                ItemKind::Blank => {}
                ItemKind::Comment(_) | ItemKind::Remark(_) => out.push(Token::new(item.span, TokenKind::Comment)),
                ItemKind::Label(name) => {
                    out.push(Token::new(start..start + name.len(), TokenKind::Definition(NameKind::Label)));
                }
                ItemKind::Command(conditions, command) => {
                    let mut scanner = Scanner { text: &text[..item.span.end], at: start, out: &mut out };
                    conditions.iter().for_each(|condition| scanner.condition(condition));
                    scanner.verb();
                    command.iter().for_each(|command| scanner.operands(command));
                }
            }
        }
        out
    }

    fn name_key(&self, name: &str) -> String {
        name.trim_start_matches('%').chars().take(LONGEST_NAME - 1).collect::<String>().to_ascii_lowercase()
    }
}

/// Finds the places of the parts that the parser has read in one command.
struct Scanner<'a> {
    text: &'a [u8],
    at: usize,
    out: &'a mut Vec<Token>,
}

impl Scanner<'_> {
    fn condition(&mut self, condition: &Condition) {
        self.verb();
        match condition {
            Condition::Matched(_) => self.number(),
            Condition::Begins(name, pieces) => {
                self.name(name.0, NameKind::Variable);
                self.sign();
                self.delimited(pieces, TokenKind::Text);
            }
        }
    }

    fn operands(&mut self, command: &Command) {
        let shape = command.verb.shape();
        command.variable.iter().for_each(|name| self.name(name.0, NameKind::Variable));
        match shape {
            Shape::Assignment => self.sign(),
            Shape::Number => self.number(),
            _ => {}
        }
        let kind = if shape == Shape::Script { TokenKind::File } else { TokenKind::Text };
        command.texts.iter().for_each(|pieces| self.delimited(pieces, kind));
        // The label of a `CALL` is in another file.
        if shape == Shape::Label {
            self.name(command.label, NameKind::Label);
        }
    }

    fn verb(&mut self) {
        let mut word = self.run(|byte| byte.is_ascii_alphabetic() || byte == b'-');
        if Verb::beginning_with(&self.text[word.clone()]).next().is_none() {
            self.at = word.start;
            word = self.run(|byte| byte.is_ascii_alphabetic());
        }
        if let Ok(verb) = Verb::find(&self.text[word.clone()]) {
            self.out.push(Token::new(word, TokenKind::Keyword).explained_by(verb.name()));
        }
    }

    fn number(&mut self) {
        let digits = self.run(|byte| byte.is_ascii_digit());
        self.out.push(Token::new(digits, TokenKind::Number));
    }

    fn sign(&mut self) {
        self.run(|_| false);
        self.out.push(Token::new(self.at..self.at + 1, TokenKind::Operator));
        self.at += 1;
    }

    fn name(&mut self, name: &[u8], kind: NameKind) {
        let start = name.as_ptr().addr() - self.text.as_ptr().addr();
        self.at = start + name.len();
        self.out.push(Token::new(start..self.at, TokenKind::Use(kind)));
    }

    fn delimited(&mut self, pieces: &[Piece], kind: TokenKind) {
        let open = self.run(|_| false).start;
        let Some((delimiter, rest)) = self.text[open..].split_first() else { return };
        let close = open + 1 + rest.iter().take_while(|byte| *byte != delimiter).count();
        if let (TokenKind::File, [_]) = (kind, pieces) {
            self.out.push(Token::new(open + 1..close, kind));
        } else {
            for name in
                pieces.iter().filter_map(|piece| if let Piece::Variable(it) = piece { Some(it.0) } else { None })
            {
                let start = name.as_ptr().addr() - self.text.as_ptr().addr();
                self.out.push(Token::new(self.at..start, TokenKind::Text));
                self.name(name, NameKind::Variable);
            }
            self.out.push(Token::new(self.at..close + 1, TokenKind::Text));
        }
        self.at = close + 1;
    }

    /// Passes over blanks, and then takes the bytes that pass the test.
    fn run(&mut self, test: fn(u8) -> bool) -> Range<usize> {
        let start = self.at + self.text[self.at..].iter().take_while(|byte| crate::parse::is_blank(byte)).count();
        self.at = start + self.text[start..].iter().take_while(|byte| test(**byte)).count();
        start..self.at
    }
}
