//! The dates of HTTP, mail and cookies.

use crate::{ErrorCode, Fault};
use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::Offset;

const MONTHS: [&str; 12] = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
const DAYS: [&str; 7] = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];

/// Hours east of Greenwich.
#[rustfmt::skip]
const ZONES: [(&str, i64); 16] = [
    ("gmt", 0), ("utc", 0), ("ut", 0), ("z", 0), ("bst", 1), ("cet", 1), ("cest", 2), ("jst", 9),
    ("est", -5), ("edt", -4), ("cst", -6), ("cdt", -5), ("mst", -7), ("mdt", -6), ("pst", -8), ("pdt", -7),
];

pub fn condition(word: &[u8]) -> Result<&'static str, Fault> {
    match word {
        b"IFMODSINCE" => Ok("If-Modified-Since"),
        b"IFUNMODSINCE" => Ok("If-Unmodified-Since"),
        _ => Err(Fault::new(ErrorCode::RANGE, "`TIMECONDITION` is `IFMODSINCE` or `IFUNMODSINCE`")),
    }
}

pub fn format(time: i64) -> String {
    let time = Offset::UTC.to_datetime(Timestamp::from_second(time).unwrap_or_default());
    jiff::fmt::strtime::format("%a, %d %b %Y %H:%M:%S GMT", time).unwrap_or_default()
}

/// Seconds since 1970, from a day, a month, a year, a time and a zone in nearly any order.
pub fn parse(text: &[u8]) -> Option<i64> {
    let text = String::from_utf8_lossy(text).to_ascii_lowercase();
    let (mut year, mut month, mut day, mut time, mut east) = (None, None, None, [0; 3], 0);
    for word in text.split([' ', ',', '\t']) {
        if let (Some(b'+' | b'-'), Ok(offset)) = (word.bytes().next(), word.parse::<i16>()) {
            east = i64::from(offset / 100) * 3600 + i64::from(offset % 100) * 60;
            continue;
        }
        let numbers = |separator| word.split(separator).map(|it| it.parse().ok()).collect::<Option<Vec<u32>>>();
        if let (Some(&[y, m, d]), _) | (_, Some(&[m, d, y])) = (numbers('-').as_deref(), numbers('/').as_deref()) {
            (year, month, day) = (Some(y), Some(m), Some(d));
            continue;
        }
        for part in word.split('-').filter(|part| !part.is_empty()) {
            match part.parse::<u32>() {
                Ok(n) if part.len() == 8 => (year, month, day) = (Some(n / 10_000), Some(n / 100 % 100), Some(n % 100)),
                Ok(n @ 1..=31) if day.is_none() => day = Some(n),
                Ok(n) if year.is_none() => year = Some(n),
                Ok(_) => return None,
                _ if part.contains(':') => {
                    time.iter_mut()
                        .zip(part.split(':'))
                        .try_for_each(|(slot, it)| it.parse().map(|n| *slot = n).ok())?;
                }
                _ if let Some(at) = MONTHS.iter().position(|name| part.starts_with(name)) => {
                    month = Some(at as u32 + 1)
                }
                _ if DAYS.iter().any(|name| part.starts_with(name)) => {}
                _ => east = ZONES.iter().find(|(name, _)| *name == part)?.1 * 3600,
            }
        }
    }
    let year = match year? {
        short @ ..70 => short + 2000,
        short @ ..100 => short + 1900,
        whole => whole,
    };
    let (year, month, day) = (year.try_into().ok()?, month?.try_into().ok()?, day?.try_into().ok()?);
    let civil = DateTime::new(year, month, day, time[0], time[1], time[2], 0).ok()?;
    Some(Offset::UTC.to_timestamp(civil).ok()?.as_second() - east)
}
