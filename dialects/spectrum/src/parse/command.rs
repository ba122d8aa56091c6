//! What a row of the table of commands is. The parser does not look at its action, of type `A`.

use super::parameter::Parameter;
use crate::keyword_index::KeywordIndex;
use polyscript_common::{Feature, Support};

/// The commands that make the rest of the line a comment.
pub const REMARKS: [&str; 2] = ["Rem", "Remark"];

pub struct Command<A> {
    /// As the manual has it.
    pub name: &'static str,
    /// The part of the name that comes before any parameter.
    lead: &'static str,
    pub parameters: &'static [Parameter],
    pub form: Form,
    pub action: A,
    /// It changes nothing but the screen and where the script is, and does not look at the line.
    pub is_idle: bool,
    support: Support,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Plain,
    /// `If ...`, which `Not` can negate. It governs the rest of its line.
    Test,
    Else,
}

pub struct Table<A: 'static> {
    subjects: &'static [&'static [Command<A>]],
    by_initial: KeywordIndex<Command<A>>,
}

impl<A: Copy> Table<A> {
    pub fn of(subjects: &'static [&'static [Command<A>]]) -> Self {
        Table { subjects, by_initial: KeywordIndex::of(subjects.iter().copied().flatten(), |command| command.lead) }
    }

    /// The commands whose first keyword is this word.
    pub fn beginning_with(&'static self, word: &[u8]) -> impl Iterator<Item = &'static Command<A>> {
        self.by_initial.like(word).filter(move |command| {
            let lead = command.lead.as_bytes();
            lead.get(word.len()).is_none_or(|after| *after == b' ')
                && lead.get(..word.len()).is_some_and(|first| first.eq_ignore_ascii_case(word))
        })
    }

    pub fn features(&self) -> impl Iterator<Item = Feature> {
        let feature = |name: String, support| Feature { name, kind: "command", support };
        let forms = self.subjects.iter().copied().flatten().flat_map(move |command| {
            let negated = (command.form == Form::Test).then(|| command.name.replacen("If", "If Not", 1));
            [command.name.to_owned()].into_iter().chain(negated).map(move |name| feature(name, command.support))
        });
        REMARKS.into_iter().map(move |name| feature(name.to_owned(), Support::Working)).chain(forms)
    }
}

impl<A: Copy> Command<A> {
    pub fn keywords(&self) -> impl Iterator<Item = &'static [u8]> {
        self.lead.as_bytes().split(|byte| *byte == b' ')
    }

    /// Why the command cannot do here what it did on the IIGS.
    pub fn unavailable_because(&self) -> Option<&'static str> {
        if let Support::Unavailable(reason) = self.support { Some(reason) } else { None }
    }

    pub const fn new(name: &'static str, parameters: &'static [Parameter], form: Form, action: A) -> Self {
        Command {
            name,
            lead: name,
            parameters,
            form,
            action,
            is_idle: !matches!(form, Form::Plain),
            support: Support::Working,
        }
    }

    pub const fn led_by(self, lead: &'static str) -> Self {
        Command { lead, ..self }
    }

    pub const fn idle(self, is_idle: bool) -> Self {
        Command { is_idle, ..self }
    }

    pub const fn kept(self, reason: &'static str) -> Self {
        Command { support: Support::Kept(reason), ..self }
    }

    pub const fn unavailable(self, reason: &'static str) -> Self {
        Command { support: Support::Unavailable(reason), ..self }
    }
}
