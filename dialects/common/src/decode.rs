//! Turns a file, as people have it, into the bytes that a parser reads.

use crate::packed::Packed;
use polyscript_ir::CodePage;

/// The largest source file, in bytes.
pub const MAX_SOURCE: usize = 4 << 20;

const END_OF_FILE: u8 = 0x1a;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Utf8,
    Utf16Le,
    Utf16Be,
    Ibm437,
    MacRoman,
    Latin1,
    /// ASCII with the top bit of every byte set, as Apple II editors saved it.
    HighBit,
}

/// Why a file cannot be a script.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Undecodable {
    TooLarge,
    Packed(Packed),
    /// A NUL stands at this offset, with more text after it.
    Binary(usize),
    /// The file stops being valid in this encoding at this offset.
    Invalid(Encoding, usize),
}

/// The text in the dialect's code page.
#[derive(Debug)]
pub struct Decoded {
    pub text: Vec<u8>,
    /// Characters that the code page lacks and what stands for them now, by offset in `text`.
    pub replaced: Vec<(usize, char)>,
}

impl Encoding {
    pub const NAMES: [(&str, Encoding); 7] = [
        ("utf-8", Encoding::Utf8),
        ("utf-16le", Encoding::Utf16Le),
        ("utf-16be", Encoding::Utf16Be),
        ("cp437", Encoding::Ibm437),
        ("mac-roman", Encoding::MacRoman),
        ("latin-1", Encoding::Latin1),
        ("high-bit", Encoding::HighBit),
    ];

    /// The encoding that a file is most likely in. `None` stands for the dialect's own.
    fn detect(bytes: &[u8], code_page: CodePage) -> Option<Encoding> {
        let pairs = || bytes.as_chunks::<2>().0.iter().take(64).take_while(|pair| **pair != [0, 0]);
        let is_wide =
            |zero: usize| pairs().count() > 1 && pairs().all(|pair| pair[zero] == 0 && is_plain(pair[1 - zero]));
        let text = without_padding(bytes);
        match bytes {
            [0xff, 0xfe, ..] => Some(Encoding::Utf16Le),
            [0xfe, 0xff, ..] => Some(Encoding::Utf16Be),
            _ if is_wide(1) => Some(Encoding::Utf16Le),
            _ if is_wide(0) => Some(Encoding::Utf16Be),
            _ if text.is_ascii() => None,
            _ if std::str::from_utf8(text).is_ok() => Some(Encoding::Utf8),
            _ if code_page == CodePage::MacRoman
                && text.iter().filter(|byte| byte.is_ascii()).count() * 2 < text.len() =>
            {
                Some(Encoding::HighBit)
            }
            _ => None,
        }
    }
}

impl std::str::FromStr for Encoding {
    type Err = String;

    fn from_str(name: &str) -> Result<Encoding, String> {
        let squeeze = |name: &str| name.to_ascii_lowercase().replace(['-', '_', ' '], "");
        let wanted = match squeeze(name).as_str() {
            "437" | "ibm437" | "dos" | "oem" => "cp437".to_owned(),
            "mac" | "macintosh" | "macosroman" => "macroman".to_owned(),
            "iso88591" => "latin1".to_owned(),
            "utf16" => "utf16le".to_owned(),
            "ascii" => "utf8".to_owned(),
            "highascii" | "highbitascii" => "highbit".to_owned(),
            other => other.to_owned(),
        };
        let known = Encoding::NAMES.iter().find(|(name, _)| squeeze(name) == wanted);
        let names = || Encoding::NAMES.map(|(name, _)| name).join(", ");
        known.map(|(_, encoding)| *encoding).ok_or_else(|| format!("the encodings are {}", names()))
    }
}

impl std::fmt::Display for Undecodable {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Undecodable::TooLarge => write!(out, "it is too large: a script may have {} MiB", MAX_SOURCE >> 20),
            Undecodable::Packed(Packed { what, advice }) => write!(out, "it is {what}, not a script's text; {advice}"),
            Undecodable::Binary(at) => write!(
                out,
                "it is a binary file, not a script's text (byte {at} is a NUL); if it is a compiled or compressed \
                 script, give the source that it was made from"
            ),
            Undecodable::Invalid(encoding, at) => {
                let name = Encoding::NAMES.iter().find(|(_, known)| known == encoding).map_or("", |(name, _)| name);
                write!(out, "it is not valid {name} at byte {at}; `--encoding` names another encoding")
            }
        }
    }
}

/// Ends every line with `\n`, and drops a byte-order mark and the padding at the end.
pub fn decode(bytes: &[u8], code_page: CodePage, stated: Option<Encoding>) -> Result<Decoded, Undecodable> {
    if bytes.len() > MAX_SOURCE {
        return Err(Undecodable::TooLarge);
    }
    if let Some(packed) = Packed::detect(bytes) {
        return Err(Undecodable::Packed(packed));
    }
    let tidy = |bytes: &[u8]| tidy(bytes, code_page);
    let single = |page: CodePage| bytes.iter().map(|byte| page.decode(*byte)).collect::<String>();
    let unicode = match stated.or_else(|| Encoding::detect(bytes, code_page)) {
        None => {
            return Ok(Decoded {
                text: tidy(bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes))?,
                replaced: Vec::new(),
            });
        }
        Some(Encoding::HighBit) => {
            return Ok(Decoded {
                text: tidy(&bytes.iter().map(|byte| byte & 0x7f).collect::<Vec<_>>())?,
                replaced: Vec::new(),
            });
        }
        Some(Encoding::Utf8) => std::str::from_utf8(without_padding(bytes))
            .map_err(|error| Undecodable::Invalid(Encoding::Utf8, error.valid_up_to()))?
            .to_owned(),
        Some(encoding @ (Encoding::Utf16Le | Encoding::Utf16Be)) => wide(bytes, encoding)?,
        Some(_) if code_page == CodePage::Raw => return Ok(Decoded { text: tidy(bytes)?, replaced: Vec::new() }),
        Some(Encoding::Ibm437) => single(CodePage::Ibm437),
        Some(Encoding::MacRoman) => single(CodePage::MacRoman),
        Some(Encoding::Latin1) => single(CodePage::Raw),
    };
    let text = tidy(unicode.trim_start_matches('\u{feff}').as_bytes())?;
    if code_page == CodePage::Raw {
        return Ok(Decoded { text, replaced: Vec::new() });
    }
    let mut replaced = Vec::new();
    let mut encode = |(at, character)| {
        code_page.encode(character).or_else(|| look_alike(character, code_page)).unwrap_or_else(|| {
            replaced.push((at, character));
            b'?'
        })
    };
    let text = String::from_utf8_lossy(&text).chars().enumerate().map(&mut encode).collect();
    Ok(Decoded { text, replaced })
}

/// The same for a file that is meant to be Unicode. Bytes that are not UTF-8 are taken for Latin-1.
pub fn decode_text(bytes: &[u8]) -> Result<String, Undecodable> {
    let text = decode(bytes, CodePage::Raw, None)?.text;
    Ok(String::from_utf8(text).unwrap_or_else(|error| error.as_bytes().iter().copied().map(char::from).collect()))
}

/// Other tables than ours give some bytes these characters.
fn look_alike(character: char, code_page: CodePage) -> Option<u8> {
    code_page.encode(match character {
        'β' => 'ß',
        'μ' => 'µ',
        '\u{2126}' => '\u{3a9}',
        '\u{3a9}' => '\u{2126}',
        '¤' => '€',
        '\u{2007}' | '\u{202f}' => '\u{a0}',
        _ => return None,
    })
}

fn is_plain(byte: u8) -> bool {
    byte >= b' ' || byte.is_ascii_whitespace()
}

fn wide(bytes: &[u8], encoding: Encoding) -> Result<String, Undecodable> {
    let unit = if encoding == Encoding::Utf16Le { u16::from_le_bytes } else { u16::from_be_bytes };
    let mut text = String::new();
    for character in char::decode_utf16(bytes.as_chunks::<2>().0.iter().map(|pair| unit(*pair))) {
        text.push(character.map_err(|_| Undecodable::Invalid(encoding, text.encode_utf16().count() * 2))?);
    }
    // Padding that was added byte by byte reads as this character.
    Ok(text.trim_end_matches(['\u{1a1a}', '\u{1a00}', '\0']).to_owned())
}

/// DOS stopped reading at a Ctrl-Z, and whatever the disk held follows it. One inside a line is taken for text.
fn without_padding(bytes: &[u8]) -> &[u8] {
    let starts_line = |at: &usize| *at == 0 || matches!(bytes[at - 1], b'\r' | b'\n');
    let first_nul = memchr::memchr(0, bytes).unwrap_or(bytes.len());
    let marked = memchr::memchr_iter(END_OF_FILE, &bytes[..first_nul]).find(starts_line).unwrap_or(bytes.len());
    let last = bytes[..marked].iter().rposition(|byte| !matches!(*byte, 0 | END_OF_FILE));
    &bytes[..last.map_or(0, |at| at + 1)]
}

fn tidy(bytes: &[u8], code_page: CodePage) -> Result<Vec<u8>, Undecodable> {
    let mut rest = without_padding(bytes);
    if let Some(at) = memchr::memchr(0, rest) {
        return Err(Undecodable::Binary(at));
    }
    let mut text = Vec::with_capacity(rest.len() + 1);
    while let Some(at) = memchr::memchr(b'\r', rest) {
        text.extend_from_slice(&rest[..at]);
        // Raw strings keep the file's bytes, and one may span lines.
        let is_kept = code_page == CodePage::Raw && rest.get(at + 1) == Some(&b'\n');
        text.extend_from_slice(if is_kept { b"\r\n" } else { b"\n" });
        // A second conversion to DOS line ends makes CR CR LF.
        rest = match &rest[at + 1..] {
            [b'\n', after @ ..] | [b'\r', b'\n', after @ ..] | after => after,
        };
    }
    text.extend_from_slice(rest);
    if text.last().is_some_and(|last| *last != b'\n') {
        text.push(b'\n');
    }
    Ok(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn text(bytes: &[u8], code_page: CodePage) -> Vec<u8> {
        decode(bytes, code_page, None).unwrap().text
    }

    #[test]
    fn every_line_end_and_padding_gives_the_same_text() {
        let saved: [&[u8]; 7] = [
            b"a\nb\n",
            b"a\r\nb",
            b"a\rb\r",
            b"a\r\r\nb\r\r\n",
            b"a\r\nb\x1a\x1a\0\0",
            b"a\nb\n\x1aold\0data",
            b"\xef\xbb\xbfa\nb",
        ];
        saved.iter().for_each(|bytes| assert_eq!(text(bytes, CodePage::Ibm437), b"a\nb\n", "{bytes:?}"));
    }

    #[test]
    fn unicode_comes_back_as_the_code_page() {
        let little: Vec<u8> = "\u{feff}é═\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = "\u{feff}é═\r\n".encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in ["é═\n".as_bytes(), &little, &big, b"\x82\xcd\n"] {
            assert_eq!(text(bytes, CodePage::Ibm437), b"\x82\xcd\n");
        }
        assert_eq!(text(&little, CodePage::Raw), "é═\r\n".as_bytes());
        assert_eq!(text(b"h\0i\0\n\0", CodePage::Ibm437), b"hi\n");
        assert_eq!(decode("a€".as_bytes(), CodePage::Ibm437, None).unwrap().replaced, [(1, '€')]);
    }

    #[test]
    fn high_bit_text_is_told_from_accents() {
        assert_eq!(text(b"\xd2\xe5\xed\xa0\xe1\x8d", CodePage::MacRoman), b"Rem a\n");
        assert_eq!(text(b"Rem caf\x8e\r", CodePage::MacRoman), b"Rem caf\x8e\n");
    }

    #[test]
    fn a_nul_inside_the_text_is_binary() {
        assert_eq!(decode(b"MZ\x90\0\x03", CodePage::Ibm437, None).unwrap_err(), Undecodable::Binary(3));
    }
}
