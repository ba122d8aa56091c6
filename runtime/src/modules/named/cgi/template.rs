//! Pages whose comments name the symbols that take their place.

use super::super::encoding::split_once;
use crate::{Fault, Value, memory};
use rustc_hash::FxHashMap;

/// By name in small letters.
#[derive(Default)]
pub struct Symbols(FxHashMap<Vec<u8>, Value>);

impl Symbols {
    pub fn define(&mut self, name: &[u8], text: Value) {
        self.0.insert(name.to_ascii_lowercase(), text);
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    /// Replaces each `<!-- name [= default] -->`, and drops each `<!--- remark -->`. A value is not read again.
    pub fn fill(&self, mut template: &[u8]) -> Result<Vec<u8>, Fault> {
        let mut page = Vec::new();
        while let Some((before, rest)) = split_once(template, b"<!--") {
            let (comment, after) = split_once(rest, b"-->").unwrap_or((rest, b""));
            page.extend_from_slice(before);
            page.extend_from_slice(if comment.starts_with(b"-") {
                b""
            } else {
                self.value(comment.trim_ascii_start())
            });
            memory::admit(page.len())?;
            template = after;
        }
        page.extend_from_slice(template);
        Ok(page)
    }

    fn value<'a>(&'a self, comment: &'a [u8]) -> &'a [u8] {
        let length = comment.iter().take_while(|byte| !byte.is_ascii_whitespace() && !b"=-".contains(byte)).count();
        let (name, rest) = comment.split_at(length);
        let default = || {
            let (end, text) = match rest.trim_ascii_start().strip_prefix(b"=")?.trim_ascii_start() {
                [quote @ (b'"' | b'\''), text @ ..] => (*quote, text),
                text => (b' ', text),
            };
            text.split(|byte| *byte == end).next()
        };
        self.0.get(&name.to_ascii_lowercase()).and_then(Value::as_text).or_else(default).unwrap_or_default()
    }
}
