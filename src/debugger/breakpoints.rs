//! The places at which a run pauses.

use crate::Dialect;
use crate::outline::Outline;
use polyscript_common::{NameKind, Source, Sources, nearest};
use polyscript_ir::{FileId, Span};
use std::collections::BTreeSet;

#[derive(Default)]
pub struct Breakpoints {
    /// Every statement of every script that has been compiled.
    statements: BTreeSet<Span>,
    pub list: Vec<Breakpoint>,
    made: usize,
}

pub struct Breakpoint {
    pub number: usize,
    /// As the user wrote it.
    pub place: String,
    /// The name of the file that a line alone is in.
    file: String,
    /// A label may stand several times, and a script may be loaded several times. Empty until one is.
    pub statements: Vec<Span>,
}

impl Breakpoints {
    pub fn compiled(&mut self, statements: &[Span], sources: &Sources, dialect: Dialect) {
        self.statements.extend(statements);
        for at in 0..self.list.len() {
            let Breakpoint { place, file, .. } = &self.list[at];
            self.list[at].statements = self.resolve(place, file, sources, dialect).unwrap_or_default();
        }
    }

    pub fn at(&self, statement: Span) -> Option<&Breakpoint> {
        self.list.iter().find(|breakpoint| breakpoint.statements.contains(&statement))
    }

    /// `place` is `[FILE:]LINE` or `[FILE:]NAME`. One in a file that has not been read yet waits for it.
    pub fn add(
        &mut self,
        place: &str,
        current: FileId,
        sources: &Sources,
        dialect: Dialect,
    ) -> Result<&Breakpoint, String> {
        let file = sources.get(current).map(|source| source.name.to_string()).unwrap_or_default();
        let statements = self.resolve(place, &file, sources, dialect)?;
        self.made += 1;
        self.list.push(Breakpoint { number: self.made, place: place.into(), file, statements });
        Ok(&self.list[self.list.len() - 1])
    }

    pub fn delete(&mut self, number: &str) -> Result<(), String> {
        let before = self.list.len();
        self.list.retain(|breakpoint| !number.is_empty() && breakpoint.number.to_string() != number);
        if self.list.len() == before && !number.is_empty() {
            Err(format!("there is no breakpoint {number}"))
        } else {
            Ok(())
        }
    }

    fn resolve(&self, place: &str, current: &str, sources: &Sources, dialect: Dialect) -> Result<Vec<Span>, String> {
        // A ScriptBasic name may hold `::`.
        let (file, point) = match place.split_once(':').filter(|(_, rest)| !rest.is_empty() && !rest.starts_with(':')) {
            Some((file, point)) => (Some(file), point),
            None => (None, place.trim_end_matches(':')),
        };
        let line = point.parse::<usize>().ok();
        let is_wanted = |source: &&Source| match file {
            Some(file) => base_name(&source.name).eq_ignore_ascii_case(base_name(file)),
            None => line.is_none() || *source.name == *current,
        };
        let files: Vec<&Source> = (0..).map_while(|number| sources.get(FileId(number))).filter(is_wanted).collect();
        let (mut starts, mut names) = (Vec::new(), Vec::new());
        for source in &files {
            if let Some(line) = line {
                let mut lines = std::iter::once(0).chain(memchr::memchr_iter(b'\n', &source.text).map(|at| at + 1));
                starts.extend(line.checked_sub(1).and_then(|line| lines.nth(line)).map(|at| source.span(at..at)));
                continue;
            }
            let (outline, key) = (Outline::of((*source).clone(), dialect), dialect.reader().name_key(point));
            for name in outline.names.iter().filter(|it| it.is_definition && it.meaning.kind != NameKind::Variable) {
                starts.extend((name.meaning.key == key).then(|| source.span(name.range.clone())));
                names.push(outline.spelling(&name.range));
            }
        }
        let next = |start: &Span| self.statements.range(start..).next().filter(|next| next.file == start.file).copied();
        let statements: Vec<Span> = starts.iter().filter_map(next).collect();
        match nearest(point, &names) {
            _ if !statements.is_empty() || files.is_empty() => Ok(statements),
            _ if line.is_some() || !starts.is_empty() => Err(format!("no statement stands at or after {place}")),
            Some(near) => Err(format!("there is no label or procedure `{point}`; did you mean `{near}`?")),
            None => {
                Err(format!("there is no label or procedure `{point}`; in a script not yet loaded, write FILE:{point}"))
            }
        }
    }
}

fn base_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}
