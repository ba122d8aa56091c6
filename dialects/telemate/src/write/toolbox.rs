//! Knows a built-in toolbox by the procedures that it defines, so that it is included again and not written out.

use crate::parse::TOOLBOXES;
use polyscript_ir::{FileId, Program, Span};
use rustc_hash::FxHashMap;

pub struct Toolboxes {
    /// The name of each file that is one, until its `#include` has been written.
    files: FxHashMap<FileId, Option<&'static str>>,
}

impl Toolboxes {
    pub fn of(program: &Program) -> Toolboxes {
        let mut defined: FxHashMap<FileId, Vec<&str>> = FxHashMap::default();
        for procedure in program.procedures.iter().skip(1).filter(|procedure| procedure.span.file != FileId(0)) {
            defined.entry(procedure.span.file).or_default().push(&procedure.name);
        }
        let recognize = |(file, names): (FileId, Vec<&str>)| {
            let (name, _) = TOOLBOXES.iter().find(|(_, text)| procedures(text).eq(names.iter().copied()))?;
            Some((file, Some(*name)))
        };
        Toolboxes { files: defined.into_iter().filter_map(recognize).collect() }
    }

    pub fn has(&self, span: Span) -> bool {
        self.files.contains_key(&span.file)
    }

    /// The file to include, the first time that something in it is met.
    pub fn take(&mut self, span: Span) -> Option<&'static str> {
        self.files.get_mut(&span.file)?.take()
    }
}

fn procedures(text: &str) -> impl Iterator<Item = &str> {
    text.lines().filter_map(|line| line.trim_start().strip_prefix("PROCEDURE ")?.split_whitespace().next())
}
