//! The table of commands, one file a subject. It feeds the parser, the suggestions and the list of features.
//!
//! A row is a name, its parameters, and a function that lowers it from arguments that are already checked.

mod branching;
mod capture;
mod conditions;
mod desktop;
mod dialing;
mod disk;
mod drawing;
mod editor;
mod files;
mod input;
mod network;
mod screen;
mod scripts;
mod settings;
mod transfers;
mod variables;

use crate::lower::{Action, Arguments, Command, Lowering, Table};
use crate::parse::Form;
use crate::parse::parameter::Parameter;
use polyscript_ir::Expr;
use std::sync::LazyLock;

pub static TABLE: LazyLock<Table> = LazyLock::new(|| Table::of(&SUBJECTS));

static SUBJECTS: [&[Command]; 15] = [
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
    drawing::COMMANDS,
    desktop::COMMANDS,
];

const fn command(
    name: &'static str,
    parameters: &'static [Parameter],
    lower: fn(&mut Lowering, &Arguments),
) -> Command {
    Command::new(name, parameters, Form::Plain, Action::Do(lower))
}

const fn test(
    name: &'static str,
    parameters: &'static [Parameter],
    lower: fn(&mut Lowering, &Arguments) -> Expr,
) -> Command {
    Command::new(name, parameters, Form::Test, Action::Test(lower))
}

/// What the files of this table use.
mod prelude {
    pub(super) use super::command;
    pub(super) use crate::LONGEST_STRING;
    pub use crate::expressions::*;
    pub use crate::lower::Command;
    pub use crate::lower::{Arguments, Lowering, State, Usage};
    pub use crate::parse::parameter::*;
    pub use polyscript_ir::Expr;
    pub use polyscript_ir::ops::*;
}
