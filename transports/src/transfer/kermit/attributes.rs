//! Kermit's description of a file: a list of tags, each with a length and a value.

use super::{from_char, to_char};
use crate::transfer::FileInfo;
use jiff::Timestamp;
use jiff::civil::DateTime;

const TYPE: u8 = b'"';
const DATE: u8 = b'#';
const SIZE: u8 = b'1';

const DATE_FORM: &str = "%Y%m%d %H:%M:%S";

/// As many of a file's attributes as fit in `room` characters.
pub fn write(file: &FileInfo, utc_offset: i32, room: usize) -> Vec<u8> {
    let local = file.modified.and_then(|time| Timestamp::from_second(time.checked_add(utc_offset.into())?).ok());
    let values = [
        (TYPE, Some("B8".into())),
        (SIZE, file.size.map(|size| size.to_string())),
        (DATE, local.map(|time| time.strftime(DATE_FORM).to_string())),
    ];
    let mut data = Vec::new();
    for (tag, value) in values {
        if let Some(value) = value.filter(|value| data.len() + 2 + value.len() <= room) {
            data.extend([tag, to_char(value.len())].into_iter().chain(value.bytes()));
        }
    }
    data
}

/// Adds what a packet says to what is known. Yields whether it calls the file binary, if it says.
pub fn read(mut data: &[u8], utc_offset: i32, file: &mut FileInfo) -> Option<bool> {
    let mut binary = None;
    while let [tag, length, rest @ ..] = data
        && let Some((value, rest)) = rest.split_at_checked(from_char(*length))
    {
        match *tag {
            TYPE => binary = Some(!value.starts_with(b"A")),
            SIZE => file.size = String::from_utf8_lossy(value).parse().ok(),
            DATE => {
                let since_1970 = |time: DateTime| time.duration_since(jiff::civil::date(1970, 1, 1).into()).as_secs();
                file.modified =
                    DateTime::strptime(DATE_FORM, value).ok().map(|t| since_1970(t) - i64::from(utc_offset));
            }
            _ => {}
        }
        data = rest;
    }
    binary
}
