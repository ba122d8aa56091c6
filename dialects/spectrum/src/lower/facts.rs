//! What a first pass over a script finds out, so that the second emits only the machinery that the script can need.

use super::foreseen::Texts;
use super::loops::LoopFacts;
use crate::parse::Key;
use crate::state::{State, Usage};
use polyscript_ir::Expr;
use rustc_hash::{FxHashMap, FxHashSet};

/// How much of a script is decided only while it runs, from least to most.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Openness {
    #[default]
    Closed,
    /// A value can change the shape of a statement's parameters.
    Elastic,
    /// Statements that nobody can see ahead may run, so any name may be a variable and the marks may change.
    Open,
}

#[derive(Default)]
pub struct Facts {
    /// This is the first pass, which assumes that all state is in use.
    pub surveying: bool,
    pub openness: Openness,
    pub read: FxHashSet<State>,
    pub written: FxHashSet<State>,
    /// The variables that the script assigns.
    pub variables: FxHashMap<Key, Contents>,
    pub texts: FxHashMap<Key, Texts>,
    /// The variables that stand for whole statements, and the texts that are compiled in their place.
    pub held: FxHashMap<Key, Texts>,
    /// How many statements and labels are the value of a variable.
    pub foreseeable: usize,
    /// What follows each `$` outside quotes.
    pub unquoted: FxHashSet<(Key, Need)>,
    /// A built-in item that may be other than one word stands outside quotes.
    pub has_loose_items: bool,
    /// The first and last place in the file that name each label, by its position among the labels.
    pub references: FxHashMap<usize, (u32, u32)>,
    pub loops: LoopFacts,
    /// Some label is named by a value.
    pub computes_labels: bool,
    /// Some variable is named by a value.
    pub computes_names: bool,
    pub has_handlers: bool,
    pub resumes: bool,
    /// A variable can become undefined again.
    pub undefines: bool,
    pub chains: bool,
    pub usage: FxHashSet<Usage>,
    pub changes_marks: bool,
}

/// What a variable is ever given.
#[derive(Clone, Copy, Default)]
pub struct Contents {
    pub numbers: bool,
    pub text: bool,
    /// Text that may be other than one word.
    pub phrases: bool,
}

/// What a word outside quotes must be for its statement to keep the shape that it was compiled with.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Need {
    Word,
    Number,
}

impl Facts {
    pub fn is_open(&self) -> bool {
        self.openness == Openness::Open
    }

    /// Whether any name may be a variable, with anything in it.
    pub fn has_unseen_variables(&self) -> bool {
        self.is_open() || self.computes_names
    }

    /// Whether any statement can go through the loader.
    pub fn loads(&self) -> bool {
        self.openness > Openness::Closed
    }

    pub fn may_read(&self, state: State) -> bool {
        self.surveying || self.loads() || self.read.contains(&state)
    }

    pub fn may_write(&self, state: State) -> bool {
        self.surveying || self.loads() || self.written.contains(&state)
    }

    pub fn raise(&mut self, openness: Openness) {
        self.openness = self.openness.max(openness);
    }

    /// Whether `$name` is what a parameter needs whatever the script does, or else is not defined and stays as it is.
    pub fn meets(&self, name: Key, need: Need) -> bool {
        // A numbered variable starts empty, which is no word at all.
        !name.is_numbered() && self.meets_once_set(name, need)
    }

    /// The same, but for the time before a numbered variable that the script sets has been set.
    pub fn meets_once_set(&self, name: Key, need: Need) -> bool {
        let falls_short = |contents: &Contents| if need == Need::Number { contents.text } else { contents.phrases };
        !self.has_unseen_variables()
            && (!name.is_numbered() || self.variables.contains_key(&name))
            && !name.starts().filter_map(|start| self.variables.get(&start)).any(falls_short)
    }

    /// Draws the conclusions that need the whole script.
    pub fn settle(mut self) -> Facts {
        if self.chains || (self.changes_marks && self.has_handlers) {
            self.raise(Openness::Open);
        }
        let is_loose = self.has_loose_items || self.computes_names;
        if is_loose || !self.unquoted.iter().all(|(name, need)| self.meets(*name, *need)) {
            self.raise(Openness::Elastic);
        }
        let is_unusual = self.loads() || self.changes_marks || self.usage.contains(&Usage::Tracing);
        if self.held.iter().any(|(name, compiled)| is_unusual || !self.is_always(*name, compiled)) {
            self.raise(Openness::Open);
        }
        self
    }

    /// Whether `$name` is one of these texts whenever the variable is defined, and else stays as it is.
    fn is_always(&self, name: Key, texts: &Texts) -> bool {
        let is_only_start = name.starts().all(|start| start == name || !self.variables.contains_key(&start));
        is_only_start && !texts.has_others && self.texts.get(&name) == Some(texts)
    }
}

impl Contents {
    pub const ANYTHING: Contents = Contents { numbers: true, text: true, phrases: true };

    pub fn of(value: &Expr) -> Contents {
        match value.as_text() {
            Some(word) => Contents {
                numbers: false,
                text: true,
                phrases: word.is_empty() || !word.iter().all(u8::is_ascii_alphanumeric),
            },
            None if value.ty.is_int() => Contents { numbers: true, ..Contents::default() },
            None => Contents::ANYTHING,
        }
    }
}
