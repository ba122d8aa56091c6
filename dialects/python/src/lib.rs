//! Writes Python 3.9, in the layout of `ruff format`, and the support module that it imports.
//!
//! [`handlers`] turns jumps on errors into `try`, [`endings`] turns the others into blocks, and [`storage`] says where each variable lives.
//! [`write`] then builds a tree of Python, which [`python`] tidies and lays out.

mod endings;
mod handlers;
mod python;
mod storage;
mod support;
mod write;

use polyscript_translate::{Control, Fitted, Support, Target, Variables, Writer, Written};

pub struct Python;

/// A Python program that runs translations in simulated worlds. Its first lines say how to talk to it.
pub const SIMULATOR: &str = include_str!("../support/verify.py");

static TARGET: Target = Target {
    control: Control::Exceptions,
    variables: Variables::Dynamic,
    has_nested_procedures: true,
    has_idiom: write::has_idiom,
    roles: &[],
    lacks: &[],
};

impl Writer for Python {
    fn target(&self) -> &Target {
        &TARGET
    }

    fn write(&self, program: Fitted) -> Written {
        write::program(program)
    }

    fn support(&self) -> Option<Support> {
        Some(Support { file_name: "polyscript_support.py", text: support::module })
    }
}
