//! TOML files as people's editors save them.

use serde::de::DeserializeOwned;

/// Takes UTF-8, UTF-16 or else Latin-1, with or without a byte-order mark, and with any line ends.
pub fn decode(file: &[u8]) -> String {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&file.as_chunks().0.iter().map(|pair| unit(*pair)).collect::<Vec<_>>())
    };
    let text = match file {
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => utf16(u16::from_be_bytes),
        _ => str::from_utf8(file).map_or_else(|_| file.iter().copied().map(char::from).collect(), String::from),
    };
    text.trim_start_matches('\u{feff}').trim_end_matches(['\x1a', '\0']).replace("\r\n", "\n").replace('\r', "\n")
}

/// An error is `LINE:COLUMN: message`. It never quotes the line, which may hold a password.
pub fn parse_toml<T: DeserializeOwned>(text: &str) -> Result<T, String> {
    toml::from_str(text).map_err(|error| located(text, error.span().map_or(0, |span| span.start), error.message()))
}

pub(crate) fn located(text: &str, offset: usize, message: &str) -> String {
    let before = text.get(..offset).unwrap_or(text);
    let column = before.rsplit('\n').next().unwrap_or_default().chars().count();
    format!("{}:{}: {}", before.matches('\n').count() + 1, column + 1, message.trim_end())
}
