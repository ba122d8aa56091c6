//! The table of commands, one file a subject. It feeds the parser, the suggestions and the list of features.
//!
//! A row is a name, its parameters, and a function that lowers it from arguments that are already checked.

mod branching;
mod capture;
mod conditions;
mod desktop;
mod dialing;
mod disk;
mod editor;
mod files;
mod input;
mod network;
mod parameter;
mod screen;
mod scripts;
mod settings;
mod transfers;
mod variables;

pub use capture::auto_save;
pub use parameter::{Count, Kind, Parameter};
pub use transfers::USUAL_WIDTH;

use crate::initials::Initials;
use crate::lower::{Arguments, Lowering};
use polyscript_common::{Feature, Support};
use polyscript_ir::Expr;
use std::sync::LazyLock;

/// The commands that make the rest of the line a comment.
pub const REMARKS: [&str; 2] = ["Rem", "Remark"];

pub struct Command {
    /// As the manual has it.
    pub name: &'static str,
    /// The part of the name that comes before any parameter.
    lead: &'static str,
    pub parameters: &'static [Parameter],
    pub action: Action,
    /// It changes nothing but the screen and where the script is, and does not look at the line.
    pub is_idle: bool,
    support: Support,
}

#[derive(Clone, Copy)]
pub enum Action {
    Do(fn(&mut Lowering, &Arguments)),
    /// The rest of the line runs if this holds. The command also has a form with `Not`.
    Test(fn(&mut Lowering, &Arguments) -> Expr),
    /// The rest of the line runs if the latest test did not hold.
    Else,
}

static SUBJECTS: [&[Command]; 14] = [
    variables::COMMANDS,
    conditions::COMMANDS,
    branching::COMMANDS,
    input::COMMANDS,
    screen::COMMANDS,
    scripts::COMMANDS,
    settings::COMMANDS,
    dialing::COMMANDS,
    capture::COMMANDS,
    files::COMMANDS,
    editor::COMMANDS,
    transfers::COMMANDS,
    network::COMMANDS,
    desktop::COMMANDS,
];

static BY_INITIAL: LazyLock<Initials<Command>> = LazyLock::new(|| Initials::of(all(), |command| command.lead));

/// The commands whose name may begin with this word.
pub fn beginning_with(word: &[u8]) -> impl Iterator<Item = &'static Command> {
    BY_INITIAL.like(word).filter(move |command| {
        let lead = command.lead.as_bytes();
        lead.get(word.len()).is_none_or(|after| *after == b' ')
            && lead.get(..word.len()).is_some_and(|first| first.eq_ignore_ascii_case(word))
    })
}

pub fn features() -> impl Iterator<Item = Feature> {
    let feature = |name: String, support| Feature { name, kind: "command", support };
    let forms = all().flat_map(move |command| {
        let negated = matches!(command.action, Action::Test(_)).then(|| command.name.replacen("If", "If Not", 1));
        [command.name.to_owned()].into_iter().chain(negated).map(move |name| feature(name, command.support))
    });
    REMARKS.into_iter().map(move |name| feature(name.to_owned(), Support::Working)).chain(forms)
}

fn all() -> impl Iterator<Item = &'static Command> {
    SUBJECTS.iter().copied().flatten()
}

const fn command(
    name: &'static str,
    parameters: &'static [Parameter],
    lower: fn(&mut Lowering, &Arguments),
) -> Command {
    Command::new(name, parameters, Action::Do(lower))
}

const fn test(
    name: &'static str,
    parameters: &'static [Parameter],
    lower: fn(&mut Lowering, &Arguments) -> Expr,
) -> Command {
    Command::new(name, parameters, Action::Test(lower))
}

impl Command {
    pub fn keywords(&self) -> impl Iterator<Item = &'static [u8]> {
        self.lead.as_bytes().split(|byte| *byte == b' ')
    }

    /// Why the command cannot do here what it did on the IIGS.
    pub fn unavailable_because(&self) -> Option<&'static str> {
        if let Support::Unavailable(reason) = self.support { Some(reason) } else { None }
    }

    const fn new(name: &'static str, parameters: &'static [Parameter], action: Action) -> Command {
        Command {
            name,
            lead: name,
            parameters,
            action,
            is_idle: !matches!(action, Action::Do(_)),
            support: Support::Working,
        }
    }

    const fn led_by(self, lead: &'static str) -> Command {
        Command { lead, ..self }
    }

    const fn idle(self, is_idle: bool) -> Command {
        Command { is_idle, ..self }
    }

    const fn kept(self, reason: &'static str) -> Command {
        Command { support: Support::Kept(reason), ..self }
    }

    const fn unavailable(self, reason: &'static str) -> Command {
        Command { support: Support::Unavailable(reason), ..self }
    }
}

/// What the files of this table use.
mod prelude {
    pub use super::Command;
    pub(super) use super::command;
    pub use super::parameter::*;
    pub(super) use crate::LONGEST_STRING;
    pub use crate::lower::expressions::*;
    pub use crate::lower::{Arguments, Lowering, State, Usage};
    pub use polyscript_ir::Expr;
    pub use polyscript_ir::ops::*;
}
