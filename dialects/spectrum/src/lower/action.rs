//! What a row of the table of commands does, and the parser's types for such rows.

use super::{Arguments, Lowering};
use crate::parse;
use polyscript_ir::Expr;

#[derive(Clone, Copy)]
pub enum Action {
    Do(fn(&mut Lowering, &Arguments)),
    /// The rest of the line runs if this holds. The command also has a form with `Not`.
    Test(fn(&mut Lowering, &Arguments) -> Expr),
    /// The rest of the line runs if the latest test did not hold.
    Else,
}

pub type Command = parse::Command<Action>;
pub type Table = parse::Table<Action>;
pub type Line<'a> = parse::Line<'a, Action>;
pub type Statement<'a> = parse::Statement<'a, Action>;
pub type Clause = parse::Clause<Action>;
