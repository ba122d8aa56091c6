//! What is said of a script's words: hover, completion and colour.

use super::analysis::Analysis;
use super::document::Document;
use crate::reference::{Entry, Reference, pages};
use polyscript_common::{Feature, NameKind, Token, TokenKind};
use serde_json::{Value, json};
use std::collections::HashSet;

/// The protocol's names for the kinds of token, in the order that [`colour`] counts them.
pub const TOKEN_TYPES: [&str; 9] =
    ["comment", "string", "number", "operator", "keyword", "macro", "variable", "function", "label"];

pub fn hover(analysis: &Analysis, reference: &Reference, offset: usize) -> Option<Value> {
    let file = &analysis.files[0];
    let token = file.outline.token_at(offset)?;
    let definition = || {
        let meaning = &file.outline.name_at(offset)?.meaning;
        let (file, name) = analysis.places(meaning).find(|(_, name)| name.is_definition)?;
        let line = file.text()[file.line_of(name.range.start).1..].split(|byte| *byte == b'\n').next()?;
        Some((file.uri.is_some(), format!("```\n{}\n```", file.outline.source.code_page.to_utf8(line).trim())))
    };
    let entry = token.feature.as_ref().and_then(|name| reference.explain(name));
    let text = match (definition(), entry) {
        // The reference explains what a built-in file defines.
        (Some((true, line)), _) | (Some((_, line)), None) => line,
        (_, entry) => pages::entry(&entry?),
    };
    Some(json!({ "contents": { "kind": "markdown", "value": text }, "range": file.range(&token.range) }))
}

pub fn completions(analysis: &Analysis, reference: &Reference, offset: usize) -> Vec<Value> {
    const FUNCTION: u8 = 3;
    const VARIABLE: u8 = 6;
    const KEYWORD: u8 = 14;
    const REFERENCE: u8 = 18;
    let file = &analysis.files[0];
    let before = &file.text()[file.line_of(offset).1..offset];
    let is_in_word = |byte: &&u8| byte.is_ascii_alphanumeric() || b"_$%:#".contains(byte);
    let word = &before[before.len() - before.iter().rev().take_while(is_in_word).count()..];
    // An item or a variable may begin inside a string. Where there are no items, `$` is part of a name.
    let has_items = reference.find("$$").is_some();
    let mark = word.iter().rposition(|byte| *byte == if has_items { b'$' } else { b'%' });
    let word = &word[mark.unwrap_or(0)..];
    let inside = file.outline.token_at(offset.saturating_sub(1)).filter(|token| offset <= token.range.end);
    if inside.is_some_and(|it| {
        it.kind == TokenKind::Comment || (it.kind == TokenKind::Text && mark.is_none() && is_quoted(before))
    }) {
        return Vec::new();
    }
    let (mut items, mut seen) = (Vec::new(), HashSet::new());
    let mut offer = |label: &str, replaced: usize, mut item: Value| {
        if seen.insert(label.to_lowercase()) {
            item["label"] = label.into();
            item["textEdit"] = json!({ "range": file.range(&(offset - replaced..offset)), "newText": label });
            items.push(item);
        }
    };
    for other in &analysis.files {
        let is_script = std::ptr::eq(other, file);
        for name in &other.outline.names {
            let is_in_reach = name
                .meaning
                .scope
                .is_none_or(|scope| is_script && other.outline.procedures[scope].range.contains(&offset));
            let is_being_typed = is_script && name.range.start <= offset && offset <= name.range.end;
            let (kind, prefix) = match name.meaning.kind {
                NameKind::Variable => (VARIABLE, if has_items && mark.is_some() { "$" } else { "" }),
                _ if !name.is_definition => continue,
                NameKind::Procedure => (FUNCTION, ""),
                NameKind::Label => (REFERENCE, ""),
            };
            let label = prefix.to_owned() + &other.outline.spelling(&name.range);
            if is_in_reach && !is_being_typed && begins(&label, word) {
                offer(&label, word.len(), json!({ "kind": kind }));
            }
        }
    }
    for entry in &reference.entries {
        for feature in &entry.features {
            let Some(label) = spelling(feature, entry) else { continue };
            // A name of several words takes the place of all that have been typed.
            let lengths = (word.len()..=label.len().min(before.len())).rev();
            let is_start = |length: &usize| {
                *length == word.len()
                    || before[..before.len() - length].last().is_none_or(|it| !it.is_ascii_alphanumeric())
            };
            let mut fitting = lengths.filter(is_start).filter(|length| begins(label, &before[before.len() - length..]));
            let Some(replaced) = fitting.next() else { continue };
            let kind =
                if matches!(feature.kind, "function" | "procedure" | "toolbox" | "term") { FUNCTION } else { KEYWORD };
            let documentation = json!({ "kind": "markdown", "value": entry.description() });
            offer(
                label,
                replaced,
                json!({ "kind": kind, "detail": entry.forms.first(), "documentation": documentation }),
            );
        }
    }
    items
}

/// The tokens in the protocol's relative form. One of several lines is cut at each line's end.
pub fn semantic_tokens(file: &Document) -> Vec<usize> {
    let (mut data, mut last_line, mut last_start) = (Vec::new(), 0, 0);
    for token in &file.outline.tokens {
        let mut start = token.range.start;
        for part in file.text()[token.range.clone()].split(|byte| *byte == b'\n') {
            let (line, line_start) = file.line_of(start);
            let length = file.units(start..start + part.trim_ascii_end().len());
            if length > 0 {
                let step = file.units(if line == last_line { last_start } else { line_start }..start);
                data.extend([
                    line - last_line,
                    step,
                    length,
                    colour(token),
                    usize::from(matches!(token.kind, TokenKind::Definition(_))),
                ]);
                (last_line, last_start) = (line, start);
            }
            start += part.len() + 1;
        }
    }
    data
}

fn colour(token: &Token) -> usize {
    match token.kind {
        TokenKind::Comment => 0,
        TokenKind::Text | TokenKind::File => 1,
        TokenKind::Number => 2,
        TokenKind::Operator => 3,
        TokenKind::Keyword | TokenKind::EndOfProcedure => 4,
        TokenKind::BuiltIn => 5,
        TokenKind::Use(kind) | TokenKind::Definition(kind) => match kind {
            NameKind::Variable => 6,
            NameKind::Procedure => 7,
            NameKind::Label => 8,
        },
    }
}

/// What is typed for a feature, unless its name is only that of a subject, such as "comment", or is a mark.
fn spelling<'a>(feature: &'a Feature, entry: &Entry) -> Option<&'a str> {
    let name = feature.name.trim_end_matches("()").trim_end_matches('#');
    let is_in = |form: &String| format!(" {form}").to_lowercase().contains(&format!(" {name}").to_lowercase());
    (name.len() > 1 && name.contains(char::is_alphabetic) && entry.forms.iter().any(is_in)).then_some(name)
}

fn begins(label: &str, typed: &[u8]) -> bool {
    label.as_bytes().get(..typed.len()).is_some_and(|start| start.eq_ignore_ascii_case(typed))
}

fn is_quoted(before: &[u8]) -> bool {
    before.iter().filter(|byte| **byte == b'"').count() % 2 == 1
}
