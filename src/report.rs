//! Diagnostics as people and editors read them.

use crate::secrets::{Secrets, masked};
use ariadne::{Config, Label, Report, ReportKind};
use polyscript_common::{Source, Sources};
use polyscript_ir::{Diagnostic, FileId, Severity, Span};
use std::collections::HashMap;
use std::io::IsTerminal;

/// Of a longer line, only the part round the place is shown.
const WIDEST_LINE: usize = 160;

/// In the frame that is drawn round an excerpt, the place and an empty row come first.
const SOURCE_ROW: usize = 2;

#[derive(Default)]
pub struct Reporter {
    colour: bool,
    /// Where each line of a file begins.
    lines: HashMap<FileId, Vec<usize>>,
    secrets: Secrets,
}

/// Lines and columns count from 1.
#[derive(Clone, Debug)]
pub struct Position {
    pub file: String,
    pub line: usize,
    pub column: usize,
}

impl std::fmt::Display for Position {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// The part of a line that is shown, and the characters in it that a span covers.
struct Excerpt {
    position: Position,
    text: String,
    marked: std::ops::Range<usize>,
}

impl Reporter {
    /// In colour if standard error is a terminal and `NO_COLOR` is not set.
    pub fn for_stderr() -> Reporter {
        Reporter { colour: wants_colour(&std::io::stderr()), ..Reporter::default() }
    }

    pub fn position(&mut self, sources: &Sources, span: Span) -> Option<Position> {
        self.excerpt(sources, span).map(|excerpt| excerpt.position)
    }

    /// The place of a span and its line, as in `logon.scr:3:1: PUT name`.
    pub fn quote(&mut self, sources: &Sources, span: Span) -> Option<String> {
        self.excerpt(sources, span).map(|excerpt| format!("{}: {}", excerpt.position, excerpt.text.trim()))
    }

    /// The line that a span begins in, with its secrets masked.
    pub fn line(&mut self, sources: &Sources, span: Span) -> Option<String> {
        self.excerpt(sources, span).map(|excerpt| excerpt.text)
    }

    /// Any text, with the secrets masked that the sources hold.
    pub fn mask(&mut self, sources: &Sources, text: &str) -> String {
        self.secrets.mask(sources, text)
    }

    /// The diagnostic with the secrets in its words masked.
    pub fn masked(&mut self, sources: &Sources, diagnostic: &Diagnostic) -> Diagnostic {
        let mut masked = diagnostic.clone();
        for text in [Some(&mut masked.title), masked.label.as_mut(), masked.hint.as_mut()].into_iter().flatten() {
            *text = self.secrets.mask(sources, text);
        }
        masked
    }

    pub fn render(&mut self, sources: &Sources, diagnostic: &Diagnostic) -> String {
        let diagnostic = &self.masked(sources, diagnostic);
        let word = severity_word(diagnostic.severity);
        let code = diagnostic.code.map(|code| format!(" [{code}]")).unwrap_or_default();
        let (title, hint) = (printable(&diagnostic.title) + &code, diagnostic.hint.as_deref().map(printable));
        let Some(Excerpt { position, text, marked }) = self.excerpt(sources, diagnostic.span) else {
            return format!("{word}: {title}\n{}", hint.map(|hint| format!("  help: {hint}\n")).unwrap_or_default());
        };
        let colour = if word == "error" { ariadne::Color::Red } else { ariadne::Color::Yellow };
        let name = printable(&position.file);
        let label =
            Label::new((&name, marked.clone())).with_message(printable(diagnostic.label.as_deref().unwrap_or("here")));
        let kind = if word == "error" { ReportKind::Error } else { ReportKind::Warning };
        let mut report = Report::build(kind, (&name, marked.clone()))
            .with_config(Config::default().with_color(self.colour))
            .with_message(title)
            .with_label(if self.colour { label.with_color(colour) } else { label });
        for related in &diagnostic.related {
            let place = self.quote(sources, related.span).unwrap_or_default();
            report.add_note(format!("{}, at {place}", printable(&related.text)));
        }
        report.with_helps(hint);
        let mut shown = Vec::new();
        // Writing to memory cannot fail.
        _ = report.finish().write((&name, ariadne::Source::from(text + " \n")), &mut shown);
        // The excerpt is all that was drawn, so its place and its margin say line 1.
        let drawn = String::from_utf8_lossy(&shown);
        let (heading, frame) =
            drawn.split_at(drawn.find('╭').and_then(|corner| drawn[..corner].rfind('\n')).map_or(0, |end| end + 1));
        let (number, within_excerpt) = (position.line.to_string(), format!("{name}:1:{}", marked.start + 1));
        let frame = frame.replacen(&within_excerpt, &Position { file: name.clone(), ..position }.to_string(), 1);
        let widen = |(row, line): (usize, &str)| match row {
            SOURCE_ROW => line.replacen("1 │", &format!("{number} │"), 1),
            _ => " ".repeat(number.len() - 1) + line,
        };
        heading.to_owned() + &frame.split_inclusive('\n').enumerate().map(widen).collect::<String>()
    }
    pub fn json(&mut self, sources: &Sources, diagnostic: &Diagnostic) -> serde_json::Value {
        let diagnostic = &self.masked(sources, diagnostic);
        let span = diagnostic.span;
        let (start, end) = (self.position(sources, span), self.position(sources, Span { start: span.end, ..span }));
        serde_json::json!({
            "severity": severity_word(diagnostic.severity),
            "code": diagnostic.code,
            "message": diagnostic.title,
            "file": start.as_ref().map(|at| &at.file),
            "line": start.as_ref().map(|at| at.line),
            "column": start.as_ref().map(|at| at.column),
            "end_line": end.as_ref().map(|at| at.line),
            "end_column": end.as_ref().map(|at| at.column),
            "label": diagnostic.label,
            "hint": diagnostic.hint,
        })
    }

    fn excerpt(&mut self, sources: &Sources, span: Span) -> Option<Excerpt> {
        let source @ Source { text, name, code_page, .. } = sources.get(span.file)?;
        let starts = self.lines.entry(span.file).or_insert_with(|| {
            let breaks = memchr::memchr_iter(b'\n', &text[..text.len().saturating_sub(1)]);
            std::iter::once(0).chain(breaks.map(|at| at + 1)).collect()
        });
        let line = starts.partition_point(|start| *start <= span.start as usize);
        let (start, end) = (starts[line - 1], starts.get(line).copied().unwrap_or(text.len()));
        let end = if text[start..end].ends_with(b"\n") { end - 1 } else { end };
        let from = (span.start as usize).min(end);
        let first = if end - start > WIDEST_LINE { from.saturating_sub(WIDEST_LINE / 2).max(start) } else { start };
        let last = end.min(first + WIDEST_LINE);
        // A secret may reach past either end of what is shown.
        let around = first.saturating_sub(WIDEST_LINE).max(start)..end.min(last + WIDEST_LINE);
        let hidden = &self.secrets.hidden(sources, source, around.clone())[first - around.start..];
        let shown = |to: usize| code_page.to_utf8(&masked(&text[first..to], &hidden[..to - first]));
        let [before, after] = [from, (span.end as usize).clamp(from, last)].map(|to| shown(to).chars().count());
        let column = code_page.to_utf8(&text[start..from]).chars().count() + 1;
        Some(Excerpt {
            position: Position { file: name.to_string(), line, column },
            text: printable(&shown(last)),
            marked: before..after.max(before + 1),
        })
    }
}

pub fn severity_word(severity: Severity) -> &'static str {
    if severity >= Severity::Deferred { "error" } else { "warning" }
}

pub fn wants_colour(stream: &impl IsTerminal) -> bool {
    polyscript_runtime::host::takes_ansi(stream) && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

/// Replaces each control character by its picture, so that no file or host can drive the user's terminal.
pub fn printable(text: &str) -> String {
    let picture = |character: char| match character {
        '\t' | '\n' => character,
        '\0'..' ' => char::from_u32(0x2400 + u32::from(character)).unwrap_or('?'),
        _ if character.is_control() => char::REPLACEMENT_CHARACTER,
        _ => character,
    };
    text.chars().map(picture).collect()
}
