//! What a first pass over a script finds out, so that the second emits only the machinery that the script can need.

use super::State;
use super::loops::LoopFacts;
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
    /// The variables that the script assigns, by their names in small letters.
    pub variables: FxHashMap<Vec<u8>, Contents>,
    /// What follows each `$` outside quotes, in small letters.
    pub unquoted: FxHashSet<Vec<u8>>,
    /// The first and last place in the file that name each label, by its position among the labels.
    pub references: FxHashMap<usize, (u32, u32)>,
    pub loops: LoopFacts,
    /// Some label is named by a value.
    pub computes_labels: bool,
    pub has_handlers: bool,
    pub resumes: bool,
    pub chains: bool,
    pub usage: FxHashSet<Usage>,
    pub changes_marks: bool,
}

/// Something that other commands must allow for, if the script does it anywhere.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Usage {
    Tracing,
    /// The script, or one that it runs, can look at the capture buffer.
    Capture,
    AutoSave,
    ClosedDisplay,
    DiskErrors,
    IdleTimer,
    /// The script, or one that it runs, can ask about the phone-book entry that was used last.
    PhoneItems,
}

/// What a variable is ever given.
#[derive(Clone, Copy, Default)]
pub struct Contents {
    pub numbers: bool,
    pub text: bool,
}

impl Facts {
    pub fn is_open(&self) -> bool {
        self.openness == Openness::Open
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

    /// Whether `$name` is one word whatever the script does: it is a number, or stays as it is written.
    pub fn is_one_word(&self, name: &[u8]) -> bool {
        let name = name.to_ascii_lowercase();
        let may_be_text = |length| self.variables.get(&name[..length]).is_some_and(|contents| contents.text);
        !self.is_open() && !name[0].is_ascii_digit() && !(1..=name.len()).any(may_be_text)
    }

    /// Draws the conclusions that need the whole script.
    pub fn settle(mut self) -> Facts {
        if self.chains || (self.changes_marks && self.has_handlers) {
            self.raise(Openness::Open);
        }
        if !self.unquoted.iter().all(|name| self.is_one_word(name)) {
            self.raise(Openness::Elastic);
        }
        self
    }
}
