//! Passes that rewrite a program and keep its meaning.

mod by_value;
mod evaluate;
mod facts;
mod hoist;
mod lift;
mod propagate;
mod simplify;
mod survey;
mod sweep;

pub use lift::lift_nested;

use crate::analysis::Ranks;
use crate::{Constant, Op, Program};

/// Works out an operation on constants, as the evaluator would. `None` if it fails.
pub type Fold<'a> = &'a mut dyn FnMut(Op, &[&Constant]) -> Option<Constant>;

/// Makes a program quicker to run. Layout and the shape of the source may be lost.
pub fn optimize(program: &mut Program, fold: Fold) {
    lift_nested(program);
    verify_after("lifting nested procedures", program);
    let ranks = Ranks::of(program);
    by_value::pass_by_value(program, &ranks);
    verify_after("passing by value", program);
    let survey = survey::Survey::of(program, &ranks);
    propagate::propagate(program, &ranks, &survey, fold);
    verify_after("propagation", program);
    sweep::sweep(program);
    verify_after("sweeping", program);
    hoist::hoist(program, &survey);
    verify_after("hoisting", program);
    program.is_optimized = true;
}

fn verify_after(pass: &str, program: &Program) {
    debug_assert_eq!(crate::verify(program), Ok(()), "after {pass}");
}
