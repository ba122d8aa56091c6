//! The description of a file that YMODEM and ZMODEM share: the name, a NUL, the size, and the time in octal.

use super::FileInfo;

pub fn write(file: &FileInfo) -> Vec<u8> {
    let details = match (file.size, file.modified) {
        (Some(size), Some(time @ 1..)) => format!("{size} {time:o}"),
        (Some(size), _) => size.to_string(),
        (None, _) => String::new(),
    };
    [&file.name, &b"\0"[..], details.as_bytes(), b"\0"].concat()
}

pub fn read(header: &[u8]) -> FileInfo {
    let mut parts = header.split(|byte| *byte == 0);
    let name = parts.next().unwrap_or_default().into();
    let details = String::from_utf8_lossy(parts.next().unwrap_or_default());
    let mut details = details.split_ascii_whitespace();
    let size = details.next().and_then(|size| size.parse().ok());
    let modified = details.next().and_then(|time| i64::from_str_radix(time, 8).ok()).filter(|time| *time > 0);
    FileInfo { name, size, modified }
}
