//! The names in a folder, read once and handed out one at a time.

use super::native_path;
use crate::files::{Link, Metadata, base_name, join};
use crate::{Context, memory};
use std::io::{self, ErrorKind};

pub struct Listing {
    names: Vec<Vec<u8>>,
    next: usize,
}

/// An option is on when its bit is clear, since scripts combine them with `AND`.
#[derive(Clone, Copy)]
enum Choice {
    Folders = 1,
    Dots = 2,
    Recursive = 4,
    BySize = 8,
    ByCreated = 16,
    ByAccessed = 32,
    ByModified = 64,
    ByName = 128,
    ByPath = 256,
    FullPath = 512,
    Ascending = 1024,
}

struct Entry {
    /// From the folder that is listed.
    name: Vec<u8>,
    metadata: Metadata,
}

impl Listing {
    pub fn read(cx: &mut Context, folder: &[u8], pattern: &[u8], options: i64) -> io::Result<Listing> {
        use Choice::*;
        let has = |choice: Choice| options & choice as i64 == 0;
        let (top, case) = (native_path(cx, folder)?, cx.state.dynamic.letter_case());
        let (mut entries, mut pending) = (Vec::new(), vec![Vec::new()]);
        while let Some(inner) = pending.pop() {
            let path = if inner.is_empty() { top.clone() } else { join(&top, &inner) };
            let names = match cx.files.list(&path) {
                Err(cause) if inner.is_empty() => return Err(cause),
                names => names.unwrap_or_default(),
            };
            if has(Dots) {
                let metadata = cx.files.metadata(&path)?;
                entries.extend([&b"."[..], b".."].map(|dots| Entry { name: join(&inner, dots), metadata }));
            }
            for base in names {
                let (path, name) = (join(&path, &base), join(&inner, &base));
                let link = cx.files.link(&path);
                if link == Some(Link::Outside) && cx.permissions.sandbox {
                    continue;
                }
                let metadata = cx.files.metadata(&path).unwrap_or_default();
                if metadata.is_folder && link.is_none() && has(Recursive) {
                    pending.push(name.clone());
                }
                let is_like = pattern.is_empty() || cx.state.pattern.is_like(&base, pattern, case);
                if is_like && (has(Folders) || !metadata.is_folder) {
                    entries.push(Entry { name, metadata });
                }
            }
            memory::admit(size_of_val(&entries[..])).map_err(|_| ErrorKind::OutOfMemory)?;
        }
        entries.sort_by(|a, b| a.name.cmp(&b.name));
        if let Some(key) = [BySize, ByCreated, ByAccessed, ByModified, ByName, ByPath].into_iter().find(|key| has(*key))
        {
            entries.sort_by(|a, b| a.rank(key).cmp(&b.rank(key)));
            if !has(Ascending) {
                entries.reverse();
            }
        }
        let prefix = if has(FullPath) { folder } else { b"" };
        Ok(Listing { names: entries.iter().map(|entry| join(prefix, &entry.name)).collect(), next: 0 })
    }

    pub fn next_name(&mut self) -> Option<&[u8]> {
        let name = self.names.get(self.next)?;
        self.next += 1;
        Some(name)
    }

    pub fn has_ended(&self) -> bool {
        self.next == self.names.len()
    }

    pub fn rewind(&mut self) {
        self.next = 0;
    }
}

impl Entry {
    fn rank(&self, key: Choice) -> (i64, &[u8]) {
        match key {
            Choice::BySize => (self.metadata.size as i64, b""),
            Choice::ByCreated => (self.metadata.changed, b""),
            Choice::ByAccessed => (self.metadata.accessed, b""),
            Choice::ByModified => (self.metadata.modified, b""),
            Choice::ByName => (0, base_name(&self.name)),
            _ => (0, &self.name),
        }
    }
}
