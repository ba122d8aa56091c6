//! From source files to lines of tokens. `INCLUDE` and `IMPORT` act here, so a block can span files.

use super::literal;
use super::syntax::Name;
use crate::modules;
use crate::vocabulary::{built_in_file, reserved};
use polyscript_common::{Code, Includes, MAX_ERRORS, MAX_NESTING, Search, Source, TOO_DEEP};
use polyscript_ir::{Constant, Diagnostic, FileId, Span};
use rustc_hash::FxHashSet;
use std::ops::Range;
use std::rc::Rc;

/// Files that each include the next twice would otherwise make a small script huge.
const MOST_REPEATED_BYTES: usize = 1 << 24;

/// The longer of two that begin alike comes first.
#[rustfmt::skip]
const PUNCTUATION: &[&str] = &[
    ",", "(", ")", "[", "]", "{", "}", "<>", "<=", ">=", "+=", "-=", "*=", "/=", "\\=", "&=", "=", "<", ">", "+", "-",
    "*", "/", "\\", "%", "^", "&", "#",
];

#[derive(Clone, Debug, PartialEq)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    /// Punctuation, or a reserved word in capitals.
    Mark(&'static str),
    Name(Rc<str>),
    Literal(Constant),
    /// An operator that is reserved for extension modules, such as `==`.
    Extension(Rc<str>),
}

pub enum Line {
    /// A range of the tokens.
    Code(Range<usize>),
    Label(Name),
    Comment(Vec<u8>, Span),
    Blank,
    /// Where its keyword and its path are in the file.
    Include {
        word: Range<usize>,
        path: Range<usize>,
    },
}

#[derive(Default)]
pub struct Lexed {
    pub tokens: Vec<Token>,
    pub lines: Vec<Line>,
    /// The lines that the parser does not get: those that include a file, and those with a stray byte.
    pub other_lines: Vec<Line>,
    pub imports_term: bool,
    pub diagnostics: Vec<Diagnostic>,
}

struct Lexer<'a> {
    out: Lexed,
    includes: &'a mut dyn Includes,
    /// The files being read, outermost first.
    open: Vec<FileId>,
    seen: FxHashSet<FileId>,
    repeated_bytes: usize,
}

pub fn lex(source: &Source, includes: &mut dyn Includes) -> Lexed {
    let mut lexer =
        Lexer { out: Lexed::default(), includes, open: Vec::new(), seen: <_>::default(), repeated_bytes: 0 };
    lexer.file(source);
    lexer.out
}

impl Token {
    pub fn mark(&self) -> Option<&'static str> {
        if let Kind::Mark(mark) = self.kind { Some(mark) } else { None }
    }

    pub fn is(&self, mark: &str) -> bool {
        self.mark() == Some(mark)
    }
}

impl Lexer<'_> {
    fn file(&mut self, source: &Source) {
        self.seen.insert(source.id);
        self.open.push(source.id);
        let text = &source.text;
        let is_for_a_shell =
            text.starts_with(b"#!") || text.get(..5).is_some_and(|it| it.eq_ignore_ascii_case(b"@goto"));
        let mut at = if is_for_a_shell { line_end(text, 0) + 1 } else { 0 };
        while at < text.len() && self.out.diagnostics.len() < MAX_ERRORS {
            at = self.line(source, skip_spaces(text, at)) + 1;
        }
        self.open.pop();
    }

    /// `[number] [name:] [comment | statement]`. Yields where the line ends.
    fn line(&mut self, source: &Source, mut at: usize) -> usize {
        let text = &source.text;
        if at == line_end(text, at) {
            self.out.lines.push(Line::Blank);
            return at;
        }
        if let Some(end) = self.directive(source, at) {
            return end;
        }
        loop {
            let (digits, word) = (count(text, at, |byte| byte.is_ascii_digit()), word_at(text, at));
            if text.get(at) == Some(&b'\'') || word.trim_end_matches(':').eq_ignore_ascii_case("rem") {
                return self.comment(source, at + word.len().max(1));
            }
            let (name, length) = match word.strip_suffix(':') {
                _ if digits > 0 => (line_number(&text[at..at + digits]), digits),
                Some(name) if !name.is_empty() => (name.into(), word.len()),
                _ => return self.statement(source, at),
            };
            self.out.lines.push(Line::Label(Name { text: name, span: source.span(at..at + length) }));
            at = skip_spaces(text, at + length);
        }
    }

    /// A long string that begins in a comment is part of it, which is how comments of many lines are written.
    fn comment(&mut self, source: &Source, start: usize) -> usize {
        let (text, mut at) = (&source.text, start);
        while let Some(byte) = text.get(at).filter(|byte| **byte != b'\n') {
            at += if *byte == b'"' { literal::string(&text[at..]).1 } else { 1 };
        }
        let lines = text[start..at].split(|byte| *byte == b'\n');
        self.out.lines.extend(lines.map(|line| Line::Comment(line.trim_ascii_end().to_vec(), source.span(start..at))));
        at
    }

    fn statement(&mut self, source: &Source, mut at: usize) -> usize {
        let (text, first) = (&source.text, self.out.tokens.len());
        let mut problem = None;
        loop {
            at = skip_spaces(text, at);
            let rest = &text[at..];
            if matches!(rest, [] | [b'\n', ..]) {
                break;
            }
            if rest[0] == b'_' && text.get(skip_spaces(text, at + 1)) == Some(&b'\n') {
                at = skip_spaces(text, at + 1) + 1;
                continue;
            }
            let (kind, length) = token(rest);
            let span = source.span(at..at + length);
            match kind {
                Ok(kind) => self.out.tokens.push(Token { kind, span }),
                Err(stray) => _ = problem.get_or_insert_with(|| stray.diagnose(span)),
            }
            at += length;
        }
        match problem.or_else(|| too_deep(&self.out.tokens[first..])) {
            Some(problem) => {
                self.out.diagnostics.push(problem);
                self.out.other_lines.push(Line::Code(first..self.out.tokens.len()));
            }
            None if self.out.tokens.len() > first => self.out.lines.push(Line::Code(first..self.out.tokens.len())),
            None => {}
        }
        at
    }

    /// `(INCLUDE | IMPORT) ("path" | path)`, with no escapes in the path. Yields where the line ends.
    fn directive(&mut self, source: &Source, at: usize) -> Option<usize> {
        let (text, word) = (&source.text, word_at(&source.text, at));
        let is_import = word.eq_ignore_ascii_case("import");
        let (start, end) = (skip_spaces(text, at + word.len()), line_end(text, at));
        let (path, search) = match text[start..end].trim_ascii_end() {
            // The original's own programs have this line, to load its debugger.
            b"dbg" if word.eq_ignore_ascii_case("use") => {
                let warning = Code::Unavailable.warning(source.span(at..end), "the original's debugger is not loaded");
                self.out.diagnostics.push(warning.hint("`polyscript run --debug` has one of its own"));
                return Some(end);
            }
            _ if !is_import && !word.eq_ignore_ascii_case("include") => return None,
            [b'"', path @ .., b'"'] => (path, Search::Nearby),
            path if start > at + word.len() && !path.is_empty() && !path.contains(&b'=') => (path, Search::Library),
            _ => return None,
        };
        let name = start + usize::from(search == Search::Nearby);
        self.out.other_lines.push(Line::Include { word: at..at + word.len(), path: name..name + path.len() });
        if let Err(problem) = self.include(source, path, search, is_import, source.span(start..end)) {
            self.out.diagnostics.push(problem);
        }
        Some(end)
    }

    fn include(
        &mut self,
        from: &Source,
        path: &[u8],
        search: Search,
        is_import: bool,
        span: Span,
    ) -> Result<(), Diagnostic> {
        let name = String::from_utf8_lossy(path);
        // A script may well be called `term.bas` itself, and no file could declare the module.
        if name.eq_ignore_ascii_case("term.bas") {
            self.out.imports_term = true;
            return Ok(());
        }
        let error = |title: String| Code::Include.error(span, title);
        let found =
            self.includes.open(from, path, search).map_err(|cause| error(format!("cannot read `{name}`: {cause}")))?;
        let file = match (found, built_in_file(&name)) {
            (Some(file), None) => file,
            (Some(file), _) if file.id != from.id && !modules::is_namesake(&name, &file.text, &from.text) => file,
            (_, Some(text)) => self.includes.built_in(&name, text.as_bytes()),
            _ => {
                let title = modules::known_absence(&name).unwrap_or_else(|| format!("cannot find `{name}`"));
                return Err(
                    error(title).hint(format!("{}; `error.bas` and `time.bas` are built in too", modules::list()))
                );
            }
        };
        if self.seen.contains(&file.id) {
            if is_import {
                return Ok(());
            }
            self.repeated_bytes += file.text.len();
        }
        if self.open.contains(&file.id) {
            return Err(error(format!("`{name}` includes itself")).hint("`import` reads a file only once"));
        }
        if self.open.len() > MAX_NESTING || self.repeated_bytes > MOST_REPEATED_BYTES {
            return Err(Code::TooDeep.error(span, TOO_DEEP).label("too many files are included"));
        }
        self.file(&file);
        Ok(())
    }
}

/// Bytes that are no token.
enum Stray {
    OpenString,
    Apostrophe,
    Separator(char),
    Other(u8),
}

impl Stray {
    fn diagnose(self, span: Span) -> Diagnostic {
        let error = |title: &str| Code::Syntax.error(span, title);
        match self {
            Stray::OpenString => error("this string has no closing quote").hint(r#"only a """ string can span lines"#),
            Stray::Apostrophe => error("unexpected `'`").hint("a comment needs a line of its own"),
            Stray::Separator(';') => error("unexpected `;`").hint("commas separate what is printed"),
            Stray::Separator(_) => error("unexpected `:`").hint("each statement needs a line of its own"),
            Stray::Other(byte) => error(&format!("unexpected `{}`", byte.escape_ascii())),
        }
    }
}

fn token(text: &[u8]) -> (Result<Kind, Stray>, usize) {
    let word = word_at(text, 0);
    match text {
        [b'"', ..] => {
            let (value, length) = literal::string(text);
            (value.map(|value| Kind::Literal(Constant::Text(value.into()))).ok_or(Stray::OpenString), length)
        }
        [b'0'..=b'9', ..]
        | [b'.', b'0'..=b'9', ..]
        | [b'&', b'h' | b'H', b'0'..=b'9' | b'a'..=b'f' | b'A'..=b'F', ..]
            if text[0] != b'&' || word_at(text, 1).bytes().skip(1).all(|byte| byte.is_ascii_hexdigit()) =>
        {
            let (value, length) = literal::number(text);
            (Ok(Kind::Literal(value)), length)
        }
        _ if word.ends_with(':') => (Err(Stray::Separator(':')), word.len()),
        _ if !word.is_empty() => (Ok(reserved(word).map_or_else(|| Kind::Name(word.into()), Kind::Mark)), word.len()),
        [b';', ..] => (Err(Stray::Separator(';')), 1),
        [b'\'', ..] => (Err(Stray::Apostrophe), line_end(text, 0)),
        _ => punctuation(text),
    }
}

fn punctuation(text: &[u8]) -> (Result<Kind, Stray>, usize) {
    let mark = PUNCTUATION.iter().find(|mark| text.starts_with(mark.as_bytes()));
    let length = match (mark, text) {
        (Some(mark), _) if mark.len() == 2 => return (Ok(Kind::Mark(mark)), 2),
        (_, [b'&', b'&', ..]) => 2,
        (_, [first, second, ..]) if b"+-^<>?=*/%!#&\\`@".contains(first) && b"^<>?=*/%!\\`@".contains(second) => 2,
        (Some(mark), _) => return (Ok(Kind::Mark(mark)), 1),
        (_, [b'?' | b'!' | b'`' | b'@', ..]) => 1,
        _ => return (Err(Stray::Other(text[0])), 1),
    };
    (Ok(Kind::Extension(String::from_utf8_lossy(&text[..length]).into())), length)
}

/// Each bracket nests, and so does each operator that follows another.
fn too_deep(tokens: &[Token]) -> Option<Diagnostic> {
    let (mut outer, mut depth, mut run) = (Vec::new(), 0, 0usize);
    for token in tokens {
        match token.mark() {
            Some("(" | "[" | "{") => {
                outer.push(depth);
                (depth, run) = (depth + run.max(1), 0);
            }
            Some(")" | "]" | "}") => (depth, run) = (outer.pop().unwrap_or(0), 0),
            Some("-" | "+" | "#" | "NOT" | "BYVAL") => run += 1,
            _ => run = 0,
        }
        if depth + run.saturating_sub(1) > MAX_NESTING {
            return Some(Code::TooDeep.error(token.span, TOO_DEEP).label(format!("the limit is {MAX_NESTING}")));
        }
    }
    None
}

fn line_number(digits: &[u8]) -> Rc<str> {
    let zeros = digits[..digits.len() - 1].iter().take_while(|byte| **byte == b'0').count();
    String::from_utf8_lossy(&digits[zeros..]).into()
}

/// The name or reserved word at this place, or nothing.
fn word_at(text: &[u8], at: usize) -> &str {
    let length = match text.get(at) {
        Some(b'0'..=b'9') | None => 0,
        _ => count(text, at, |byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | b':')),
    };
    std::str::from_utf8(&text[at..at + length]).unwrap_or_default()
}

fn count(text: &[u8], at: usize, test: impl Fn(u8) -> bool) -> usize {
    text[at..].iter().take_while(|byte| test(**byte)).count()
}

/// A hard space counts too, in UTF-8 or in Latin-1: scripts copied from a web page have them.
fn skip_spaces(text: &[u8], mut at: usize) -> usize {
    loop {
        at += match text[at..] {
            [b' ' | b'\t' | b'\r' | 0x0C | 0xA0, ..] => 1,
            [0xC2, 0xA0, ..] => 2,
            _ => return at,
        };
    }
}

fn line_end(text: &[u8], at: usize) -> usize {
    at + count(text, at, |byte| byte != b'\n')
}
