//! Characters that a word processor or another code page left in a script.

use polyscript_common::{Code, MAX_ERRORS, Source, Sources};
use polyscript_ir::{Diagnostic, Severity, Span};

const CURLY: [char; 4] = ['“', '”', '‘', '’'];

/// Windows' own bytes for the curly double quotes. In the DOS code page they are letters, so both must be there.
const WINDOWS_CURLY: [u8; 2] = [0x93, 0x94];

/// A few show the way out.
const MOST_WARNINGS: usize = 10;

/// Names curly quotes as the cause of the errors on their lines, and warns of the characters that were `replaced` by `?`.
pub fn explain(diagnostics: &mut Vec<Diagnostic>, sources: &Sources, replaced: &[(Span, char)]) {
    let mut is_explained = false;
    for problem in diagnostics.iter_mut().filter(|problem| problem.severity >= Severity::Deferred).take(MAX_ERRORS) {
        if let Some(span) =
            sources.get(problem.span.file).and_then(|source| curly_quote(source, problem.span, replaced))
        {
            *problem =
                retype(Code::CurlyQuote.at(problem.severity, span, "a curly quote cannot stand for a plain one"));
            is_explained = true;
        }
    }
    diagnostics.dedup();
    let warning = |(span, character): &(Span, char)| match CURLY.contains(character) {
        true if is_explained => None,
        true => Some(retype(Code::CurlyQuote.warning(*span, format!("the curly quote `{character}` is read as `?`")))),
        false => Some(
            Code::CodePage
                .warning(*span, format!("`{character}` is not in this dialect's code page, and is read as `?`")),
        ),
    };
    diagnostics.extend(replaced.iter().filter_map(warning).take(MOST_WARNINGS));
}

fn retype(diagnostic: Diagnostic) -> Diagnostic {
    diagnostic.label("a word processor put this here").hint("retype the quotes in a plain text editor")
}

/// The first curly quote on the line where a span begins, unless it stands inside plain quotes.
fn curly_quote(source: &Source, span: Span, replaced: &[(Span, char)]) -> Option<Span> {
    let (before, after) = source.text.split_at_checked(span.start as usize)?;
    let start = memchr::memrchr(b'\n', before).map_or(0, |at| at + 1);
    let line = &source.text[start..before.len() + memchr::memchr(b'\n', after).unwrap_or(after.len())];
    let encoded =
        CURLY.iter().map(|quote| source.code_page.encode_text(&quote.to_string())).filter(|bytes| bytes != b"?");
    let windows = memchr::memchr(WINDOWS_CURLY[0], line).filter(|at| line[*at..].contains(&WINDOWS_CURLY[1]));
    let lost = replaced.iter().filter(|(span, character)| span.file == source.id && CURLY.contains(character));
    let at = (encoded.filter_map(|bytes| memchr::memmem::find(line, &bytes)).chain(windows))
        .chain(lost.filter_map(|(span, _)| (span.start as usize).checked_sub(start)).filter(|at| *at < line.len()))
        .min()?;
    memchr::memchr_iter(b'"', &line[..at]).count().is_multiple_of(2).then(|| source.span(start + at..start + at + 1))
}
