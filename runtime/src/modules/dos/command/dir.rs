//! DIR, in the layout of MS-DOS 5.

use super::{Complaint, Interpreter, names_and_switches, spelled};
use crate::files::{Link, Metadata, PathStyle, base_name, join, matches_dos_wildcard, parent};
use jiff::tz::TimeZone;
use std::cmp::Ordering;

pub const VOLUME: &str = "\r\n Volume in drive C has no label\r\n";

/// DOS could report no more.
const MOST_FREE: u64 = 2_147_155_968;
/// What a disk that is not a real one has free.
const NOMINAL_FREE: u64 = 32 << 20;

#[derive(Default)]
struct Options {
    is_wide: bool,
    is_bare: bool,
    is_lower: bool,
    descends: bool,
    /// Each letter of `/A` and `/O`, and whether it had no minus before it.
    attributes: Option<Vec<(u8, bool)>>,
    order: Vec<(u8, bool)>,
}

struct Entry {
    name: Vec<u8>,
    metadata: Metadata,
}

pub fn list(dos: &mut Interpreter, tail: &[u8]) -> Result<(), Complaint> {
    let (names, switches) = names_and_switches(tail);
    let options = Options::parse(&switches).ok_or("Invalid switch")?;
    let name = match names[..] {
        [] => &b"."[..],
        [name] => name,
        _ => return Err("Too many parameters"),
    };
    let files = dos.cx.files.clone();
    let path = files.resolve_in(&dos.cx.state.dos.current, PathStyle::Dos, name).map_err(|_| "Path not found")?;
    let (top, pattern) = match base_name(&path) {
        _ if files.is_folder(&path) => (&path[..], b"*.*".to_vec()),
        pattern @ [b'.', ..] if !files.exists(&path) => (parent(&path), [b"*", pattern].concat()),
        pattern if !pattern.contains(&b'.') && !name.ends_with(b".") => (parent(&path), [pattern, b".*"].concat()),
        pattern => (parent(&path), pattern.to_vec()),
    };
    if !files.is_folder(top) {
        return Err("Path not found");
    }
    let zone = dos.cx.terminal.now().time_zone().clone();
    dos.output.extend(if options.is_bare { "" } else { VOLUME }.bytes());
    let (mut folders, mut total) = (vec![top.to_vec()], (0, 0));
    while let Some(folder) = folders.pop().filter(|_| !dos.cx.terminal.is_ending()) {
        let mut entries = entries_of(dos, &folder, !options.is_bare);
        let below =
            entries.iter().rev().filter(|it| options.descends && it.metadata.is_folder && !it.name.starts_with(b"."));
        folders.extend(below.map(|entry| join(&folder, &entry.name)).filter(|path| files.link(path).is_none()));
        entries.retain(|entry| {
            options.admits(entry) && (pattern == b"*.*" || matches_dos_wildcard(&pattern, &entry.name))
        });
        entries.sort_by(|left, right| options.compare(left, right));
        let sum = (entries.len(), entries.iter().map(Entry::size).sum::<u64>());
        total = (total.0 + sum.0, total.1 + sum.1);
        if options.is_bare {
            let full = |entry: &Entry| {
                if options.descends { spelled(&join(&folder, &entry.name)) } else { entry.name.clone() }
            };
            entries.iter().for_each(|entry| dos.say(&options.cased(&full(entry))));
        } else if !entries.is_empty() || !options.descends {
            dos.say(
                &[
                    if options.descends { &b"\r\nDirectory of "[..] } else { b" Directory of " },
                    &spelled(&folder),
                    b"\r\n",
                ]
                .concat(),
            );
            show_entries(dos, &entries, &options, &zone);
            summarize(dos, sum);
        }
    }
    if total.0 == 0 {
        return Err("File not found");
    } else if !options.is_bare {
        if options.descends {
            dos.say(b"\r\nTotal files listed:");
            summarize(dos, total);
        }
        let space = files.host_path(top).and_then(|real| crate::host::system::disk_space(real).ok());
        dos.say(format!("{:28} bytes free", space.map_or(NOMINAL_FREE, |(free, _)| free.min(MOST_FREE))).as_bytes());
    }
    Ok(())
}

fn entries_of(dos: &Interpreter, folder: &[u8], with_dots: bool) -> Vec<Entry> {
    let files = &dos.cx.files;
    let dots = [".", ".."]
        .iter()
        .filter(|_| with_dots && !folder.is_empty())
        .map(|dots| (dots.as_bytes().to_vec(), folder.to_vec()));
    let mut names = files.list(folder).unwrap_or_default();
    names.sort_by_key(|name| name.to_ascii_uppercase());
    let inside = names.into_iter().map(|name| (name.clone(), join(folder, &name)));
    let reachable = dots.chain(inside).filter(|(_, path)| files.link(path) != Some(Link::Outside));
    reachable.filter_map(|(name, path)| Some(Entry { name, metadata: files.metadata(&path).ok()? })).collect()
}

fn show_entries(dos: &mut Interpreter, entries: &[Entry], options: &Options, zone: &TimeZone) {
    let padded = |text: &[u8], width: usize| [text, &b" ".repeat(width.saturating_sub(text.len()))].concat();
    if options.is_wide {
        let cell = |it: &Entry| {
            padded(
                &if it.metadata.is_folder {
                    [b"[", &it.name[..], b"] "].concat()
                } else {
                    [&it.name[..], b" "].concat()
                },
                16,
            )
        };
        return entries
            .chunks(5)
            .for_each(|row| dos.say(options.cased(&row.iter().flat_map(cell).collect::<Vec<_>>()).trim_ascii_end()));
    }
    for entry in entries {
        let [stem, extension] = entry.halves();
        let is_long = stem.len() > 8 || extension.len() > 3;
        let stem = if is_long { [&stem[..stem.len().min(6)], b"~1"].concat() } else { stem.to_vec() };
        let mut line = options.cased(&[padded(&stem, 9), padded(&extension[..extension.len().min(3)], 3)].concat());
        let time = zone.to_datetime(jiff::Timestamp::from_second(entry.metadata.modified).unwrap_or_default());
        let size = if entry.metadata.is_folder { " <DIR>    ".into() } else { format!("{:10}", entry.size()) };
        let half = if time.hour() < 12 { 'a' } else { 'p' };
        line.extend(
            format!(
                "{size} {}  {:2}:{:02}{half}",
                time.strftime("%m-%d-%y"),
                (time.hour() + 11) % 12 + 1,
                time.minute()
            )
            .bytes(),
        );
        // A name that does not fit is given whole as well, since only that one opens the file.
        line.extend(b" ".iter().chain(&entry.name).filter(|_| is_long));
        dos.say(&line);
    }
}

fn summarize(dos: &mut Interpreter, (count, bytes): (usize, u64)) {
    if count > 0 {
        dos.say(format!("{count:9} file(s) {bytes:10} bytes").as_bytes());
    }
}

impl Entry {
    fn size(&self) -> u64 {
        if self.metadata.is_folder { 0 } else { self.metadata.size }
    }

    fn halves(&self) -> [&[u8]; 2] {
        let dot = memchr::memrchr(b'.', &self.name).filter(|dot| *dot > 0 && self.name != b"..");
        dot.map_or([&self.name, b""], |dot| [&self.name[..dot], &self.name[dot + 1..]])
    }

    fn is_hidden(&self) -> bool {
        self.name.starts_with(b".") && !matches!(&self.name[..], b"." | b"..")
    }
}

impl Options {
    fn parse(switches: &[Vec<u8>]) -> Option<Options> {
        let letters = |text: &[u8], known: &[u8]| {
            let text = text.strip_prefix(b":").unwrap_or(text);
            let places = (0..text.len()).filter(|at| text[*at] != b'-');
            places
                .map(|at| known.contains(&text[at]).then(|| (text[at], !text[..at].ends_with(b"-"))))
                .collect::<Option<Vec<_>>>()
        };
        let mut options = Options::default();
        for switch in switches {
            match &switch[..] {
                b"W" => options.is_wide = true,
                b"B" => options.is_bare = true,
                b"L" => options.is_lower = true,
                b"S" => options.descends = true,
                // The pause after each screenful would stop a board that nobody is watching.
                b"P" => {}
                b"O" | b"O:" => options.order = vec![(b'G', true), (b'N', true)],
                [b'O', rest @ ..] => options.order = letters(rest, b"NEDSG")?,
                [b'A', rest @ ..] => options.attributes = Some(letters(rest, b"DRHSA")?),
                _ => return None,
            }
        }
        Some(options)
    }

    fn admits(&self, entry: &Entry) -> bool {
        let has = |letter: u8| match letter {
            b'D' => entry.metadata.is_folder,
            b'R' => entry.metadata.read_only,
            b'H' => entry.is_hidden(),
            b'A' => !entry.metadata.is_folder,
            _ => false,
        };
        self.attributes
            .as_ref()
            .map_or(!entry.is_hidden(), |wanted| wanted.iter().all(|(letter, on)| has(*letter) == *on))
    }

    fn compare(&self, left: &Entry, right: &Entry) -> Ordering {
        let half = |entry: &Entry, half: usize| entry.halves()[half].to_ascii_uppercase();
        let by = |(letter, ascends): &(u8, bool)| {
            let order = match letter {
                b'N' => (half(left, 0), half(left, 1)).cmp(&(half(right, 0), half(right, 1))),
                b'E' => half(left, 1).cmp(&half(right, 1)),
                b'D' => left.metadata.modified.cmp(&right.metadata.modified),
                b'S' => left.size().cmp(&right.size()),
                _ => right.metadata.is_folder.cmp(&left.metadata.is_folder),
            };
            if *ascends { order } else { order.reverse() }
        };
        self.order.iter().map(by).fold(Ordering::Equal, Ordering::then)
    }

    fn cased(&self, text: &[u8]) -> Vec<u8> {
        if self.is_lower { text.to_ascii_lowercase() } else { text.to_ascii_uppercase() }
    }
}
