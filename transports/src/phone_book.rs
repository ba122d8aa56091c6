//! The phone book: who can be dialled, and where each number leads.

use crate::line::Address;
use crate::saved_text;
use serde::Deserialize;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct PhoneBook {
    pub entries: Vec<Entry>,
}

/// A part that the book does not give is empty.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Entry {
    pub name: Field,
    pub number: Field,
    /// Where the software modem goes when the number is dialled.
    pub line: Option<Address>,
    pub user: Field,
    pub password: Field,
    /// The environment variable that holds the password.
    pub password_env: Option<String>,
    pub memo: Field,
    pub script: Field,
    pub log: Field,
    pub port_settings: Field,
    pub calls: Field,
    pub last_call: Field,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Field {
    /// To be put into the script's code page.
    Text(String),
    /// From a file that was in that code page already.
    Bytes(Vec<u8>),
}

impl Default for Field {
    fn default() -> Field {
        Field::Bytes(Vec::new())
    }
}

impl Field {
    pub fn as_bytes(&self) -> &[u8] {
        match self {
            Field::Text(text) => text.as_bytes(),
            Field::Bytes(bytes) => bytes,
        }
    }
}

const RECORD: usize = 131;

impl PhoneBook {
    /// Reads TOML, or the fixed 131-byte records of a `.FON` file. An error begins with its line and column.
    pub fn parse(file: &[u8]) -> Result<PhoneBook, String> {
        let records = file.strip_suffix(b"\x1a").unwrap_or(file);
        let is_record = |record: &[u8]| memchr::memchr(b'\n', record) == Some(RECORD - 1);
        if !records.is_empty() && records.chunks(RECORD).all(is_record) {
            return Ok(PhoneBook { entries: records.chunks(RECORD).map(from_record).collect() });
        }
        let text = saved_text::decode(file);
        let written: WrittenBook = saved_text::parse_toml(&text)?;
        let entry = |entry: toml::Spanned<WrittenEntry>| {
            let start = entry.span().start;
            entry.into_inner().check().map_err(|problem| saved_text::located(&text, start, &problem))
        };
        Ok(PhoneBook { entries: written.entry.into_iter().map(entry).collect::<Result<_, _>>()? })
    }

    /// The first entry with this number, whatever the punctuation and the dialling modifiers.
    pub fn find_number(&self, number: &[u8]) -> Option<usize> {
        let wanted = digits(number);
        self.entries.iter().position(|entry| !wanted.is_empty() && digits(entry.number.as_bytes()) == wanted)
    }

    /// The entry for a number that the modem has dialled.
    pub fn listed(&self, number: &str) -> Result<&Entry, String> {
        let found = self.find_number(number.as_bytes()).map(|index| &self.entries[index]);
        found
            .ok_or_else(|| format!("the phone book does not list the number {}", number.trim_start_matches(['T', 'P'])))
    }
}

/// The keys that a number presses. Letters count too, for a name in place of a number, but for the modifiers: tone,
/// pulse, reverse and wait.
fn digits(number: &[u8]) -> Vec<u8> {
    let keys = number.iter().map(u8::to_ascii_uppercase).filter(|key| key.is_ascii_alphanumeric());
    keys.filter(|key| !b"TPRW".contains(key)).collect()
}

fn from_record(record: &[u8]) -> Entry {
    let field = |offset: usize, length: usize| Field::Bytes(record[offset..offset + length].trim_ascii().to_vec());
    Entry {
        name: field(0, 30),
        password: field(30, 15),
        script: field(46, 8),
        log: field(55, 8),
        number: field(64, 20),
        port_settings: field(85, 9),
        calls: field(96, 5),
        last_call: field(103, 8),
        ..Entry::default()
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct WrittenBook {
    #[serde(default)]
    entry: Vec<toml::Spanned<WrittenEntry>>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct WrittenEntry {
    name: String,
    number: Option<toml::Value>,
    line: Option<String>,
    user: String,
    password: Option<toml::Value>,
    password_env: Option<String>,
    memo: String,
    script: String,
}

impl WrittenEntry {
    fn check(self) -> Result<Entry, String> {
        if self.password.is_some() && self.password_env.is_some() {
            return Err("an entry has `password` or `password_env`, not both".into());
        }
        let line = self.line.map(|line| line.parse()).transpose()?;
        if matches!(line, Some(Address::Listen(_))) {
            return Err("a `listen` line cannot be dialled".into());
        }
        Ok(Entry {
            name: Field::Text(self.name),
            number: text_or_digits("number", self.number)?,
            line,
            user: Field::Text(self.user),
            password: text_or_digits("password", self.password)?,
            password_env: self.password_env,
            memo: Field::Text(self.memo),
            script: Field::Text(self.script),
            ..Entry::default()
        })
    }
}

/// People leave the quotes off a number. The error does not quote the value, which may be a secret.
fn text_or_digits(key: &str, value: Option<toml::Value>) -> Result<Field, String> {
    match value {
        None => Ok(Field::default()),
        Some(toml::Value::String(text)) => Ok(Field::Text(text)),
        Some(toml::Value::Integer(digits)) => Ok(Field::Text(digits.to_string())),
        Some(_) => Err(format!("`{key}` must be text in quotes")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const BOOK: &str = "[[entry]]\r\nname = \"Café\"\r\nnumber = \"(212) 555-0142\"\r\nline = \"telnet:localhost\"\r\n";

    #[test]
    fn a_book_is_the_same_however_it_was_saved() {
        let clean = PhoneBook::parse(BOOK.replace('\r', "").as_bytes()).unwrap();
        assert_eq!(clean.entries[0].name, Field::Text("Café".into()));
        let marked = format!("\u{feff}{BOOK}");
        let savings: [Vec<u8>; 5] = [
            marked.clone().into(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            BOOK.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            BOOK.chars().map(|character| character as u8).chain([0x1a]).collect(),
            BOOK.replace('\n', "").into(),
        ];
        savings.iter().for_each(|file| assert_eq!(PhoneBook::parse(file).as_ref(), Ok(&clean)));
    }

    #[test]
    fn a_number_matches_whatever_its_punctuation_and_only_whole() {
        let book = PhoneBook::parse(BOOK.as_bytes()).unwrap();
        let found = ["T2125550142", "212 W 555,0142", "5550142", "12125550142", ""].map(|n| book.listed(n).is_ok());
        assert_eq!(found, [true, true, false, false, false]);
    }

    #[test]
    fn a_fon_file_has_fixed_fields() {
        let record = format!(
            "{:30}{:15} {:8} {:8} {:20} {:9}  {:>5}  {:8}{:18}\r\n",
            "Night Owl", "s3cret", "OWL", "LOG", "555-0142", "2400N81", 7, "03-07-94", ""
        );
        let Entry { name, password, number, calls, .. } =
            &PhoneBook::parse(record.repeat(2).as_bytes()).unwrap().entries[1];
        assert_eq!(
            [name, password, number, calls].map(Field::as_bytes),
            [&b"Night Owl"[..], b"s3cret", b"555-0142", b"7"]
        );
    }

    #[test]
    fn an_error_has_its_place_and_no_password() {
        let problem = |text: &str| PhoneBook::parse(text.as_bytes()).unwrap_err();
        assert!(problem("[[entry]]\npasword = \"x\"").starts_with("2:1: unknown field `pasword`"));
        assert!(problem("\n[[entry]]\nline = \"tcp:host\"").starts_with("2:1: the port is missing"));
        assert!(!problem("[[entry]]\npassword = s3cret").contains("s3cret"));
    }
}
