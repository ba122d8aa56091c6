//! The code pages, which apply only at the edges: source files, the screen and the keyboard.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CodePage {
    Ibm437,
    MacRoman,
    /// Bytes are kept as they are, and taken for UTF-8 where they must be shown.
    Raw,
}

impl CodePage {
    /// The character for a byte on its own. `Raw` reads it as Latin-1.
    pub fn decode(self, byte: u8) -> char {
        match (self.upper_half(), byte.checked_sub(128)) {
            (Some(table), Some(index)) => table[usize::from(index)],
            _ => char::from(byte),
        }
    }

    /// The byte for a character, if there is one.
    pub fn encode(self, character: char) -> Option<u8> {
        match self.upper_half() {
            Some(table) if !character.is_ascii() => table.iter().position(|c| *c == character).map(|at| at as u8 + 128),
            _ => u8::try_from(character).ok(),
        }
    }

    /// The bytes as people would see them.
    pub fn to_utf8(self, bytes: &[u8]) -> String {
        match self {
            CodePage::Raw => String::from_utf8_lossy(bytes).into_owned(),
            _ => bytes.iter().map(|byte| self.decode(*byte)).collect(),
        }
    }

    /// The bytes for a text, with `?` for a character that the code page lacks.
    pub fn encode_text(self, text: &str) -> Vec<u8> {
        match self {
            CodePage::Raw => text.as_bytes().to_vec(),
            _ => text.chars().map(|character| self.encode(character).unwrap_or(b'?')).collect(),
        }
    }

    fn upper_half(self) -> Option<&'static [char; 128]> {
        match self {
            CodePage::Ibm437 => Some(&IBM_437),
            CodePage::MacRoman => Some(&MAC_ROMAN),
            CodePage::Raw => None,
        }
    }
}

#[rustfmt::skip]
static IBM_437: [char; 128] = [
    'Ç', 'ü', 'é', 'â', 'ä', 'à', 'å', 'ç', 'ê', 'ë', 'è', 'ï', 'î', 'ì', 'Ä', 'Å',
    'É', 'æ', 'Æ', 'ô', 'ö', 'ò', 'û', 'ù', 'ÿ', 'Ö', 'Ü', '¢', '£', '¥', '₧', 'ƒ',
    'á', 'í', 'ó', 'ú', 'ñ', 'Ñ', 'ª', 'º', '¿', '⌐', '¬', '½', '¼', '¡', '«', '»',
    '░', '▒', '▓', '│', '┤', '╡', '╢', '╖', '╕', '╣', '║', '╗', '╝', '╜', '╛', '┐',
    '└', '┴', '┬', '├', '─', '┼', '╞', '╟', '╚', '╔', '╩', '╦', '╠', '═', '╬', '╧',
    '╨', '╤', '╥', '╙', '╘', '╒', '╓', '╫', '╪', '┘', '┌', '█', '▄', '▌', '▐', '▀',
    'α', 'ß', 'Γ', 'π', 'Σ', 'σ', 'µ', 'τ', 'Φ', 'Θ', 'Ω', 'δ', '∞', 'φ', 'ε', '∩',
    '≡', '±', '≥', '≤', '⌠', '⌡', '÷', '≈', '°', '∙', '·', '√', 'ⁿ', '²', '■', '\u{a0}',
];

#[rustfmt::skip]
static MAC_ROMAN: [char; 128] = [
    'Ä', 'Å', 'Ç', 'É', 'Ñ', 'Ö', 'Ü', 'á', 'à', 'â', 'ä', 'ã', 'å', 'ç', 'é', 'è',
    'ê', 'ë', 'í', 'ì', 'î', 'ï', 'ñ', 'ó', 'ò', 'ô', 'ö', 'õ', 'ú', 'ù', 'û', 'ü',
    '†', '°', '¢', '£', '§', '•', '¶', 'ß', '®', '©', '™', '´', '¨', '≠', 'Æ', 'Ø',
    '∞', '±', '≤', '≥', '¥', 'µ', '∂', '∑', '∏', 'π', '∫', 'ª', 'º', 'Ω', 'æ', 'ø',
    '¿', '¡', '¬', '√', 'ƒ', '≈', '∆', '«', '»', '…', '\u{a0}', 'À', 'Ã', 'Õ', 'Œ', 'œ',
    '–', '—', '“', '”', '‘', '’', '÷', '◊', 'ÿ', 'Ÿ', '⁄', '€', '‹', '›', 'ﬁ', 'ﬂ',
    '‡', '·', '‚', '„', '‰', 'Â', 'Ê', 'Á', 'Ë', 'È', 'Í', 'Î', 'Ï', 'Ì', 'Ó', 'Ô',
    '\u{f8ff}', 'Ò', 'Ú', 'Û', 'Ù', 'ı', 'ˆ', '˜', '¯', '˘', '˙', '˚', '¸', '˝', '˛', 'ˇ',
];
