//! What a target language declares, and the order of the passes that follows from it.

use crate::analysis::lost_gosub_limit;
use crate::passes::flatten::flatten;
use crate::passes::forward::forward;
use crate::passes::structure::structure;
use crate::passes::substitute::{has_substitute, substitute};
use crate::passes::timer::freeze_timer;
use crate::passes::typing::{has_static_form, infer_types};
use crate::{Lack, ValueRanges, read_unset, tidy};
use polyscript_ir::passes::lift_nested;
use polyscript_ir::{Diagnostic, Op, Origin, Program, VariableRole, prelude};

/// A language that can be written.
pub trait Writer: Sync {
    fn target(&self) -> &Target;

    /// Whether it can write a call into a module.
    fn calls_modules(&self) -> bool {
        false
    }

    /// The program has been fitted to [`target`](Self::target).
    fn write(&self, program: Fitted) -> Written;

    /// The file that translations need beside them, if there is one.
    fn support(&self) -> Option<Support> {
        None
    }
}

/// A file of code that the translations in one folder share.
pub struct Support {
    pub file_name: &'static str,
    /// Takes the translations, and the file that is there already.
    pub text: fn(&[&[u8]]) -> Vec<u8>,
}

/// What a language has.
pub struct Target {
    pub control: Control,
    pub variables: Variables,
    pub has_nested_procedures: bool,
    /// Whether the writer has its own way to say a derived operation. The prelude's definition stands for any other.
    pub has_idiom: fn(Op) -> bool,
    /// The variables that the language keeps by itself.
    pub roles: &'static [VariableRole],
    pub lacks: &'static [Lack],
}

/// How a language says what runs next.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Control {
    /// Blocks and procedures, and labels, jumps and gosubs beside them.
    Any,
    /// Blocks and procedures alone.
    Structured,
    /// Blocks, procedures, exceptions, and expressions that skip an operand. The writer says what its handlers do, and
    /// then has [`structure`] remove the jumps.
    Exceptions,
    /// Labels and jumps alone. The writer goes on from a [`Linear`](crate::linear::Linear).
    Jumps(Subroutines),
}

/// What a language without procedures has for subroutines.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Subroutines {
    /// Gosubs, of which this many can be active.
    Gosub(usize),
    /// Nothing, so each call becomes a copy.
    Copied,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Variables {
    /// A variable can hold any value, an array or nothing.
    Dynamic,
    /// Each variable holds a whole number or text.
    Static,
}

/// A program that needs only what its target has, as far as the passes can bring it. The writer refuses the rest.
pub struct Fitted {
    pub program: Program,
    pub ranges: ValueRanges,
    /// The differences that the passes brought.
    pub warnings: Vec<Diagnostic>,
}

/// A program as source text. A warning names a [`Difference`](crate::Difference). An error names what could not be written; in its place
/// the text has a comment and a statement that stops the script.
#[derive(Debug)]
pub struct Written {
    pub text: Vec<u8>,
    pub diagnostics: Vec<Diagnostic>,
}

/// The program has been through [`assume`](crate::assume).
pub fn fit(mut program: Program, target: &Target) -> Fitted {
    let mut warnings = Vec::new();
    // A variable that the target keeps too stays as it is, as the author's own do.
    let is_shared = |role| target.roles.contains(&role);
    program.variables.iter_mut().filter(|it| it.role.is_some_and(is_shared)).for_each(|it| it.origin = Origin::Named);
    let is_typed_later = |op| target.variables == Variables::Static && has_static_form(op);
    prelude::expand(&mut program, &|op| {
        !(target.has_idiom)(op) && !is_typed_later(op) && !has_substitute(op, target.lacks)
    });
    if !matches!(target.control, Control::Jumps(_)) {
        warnings.extend(lost_gosub_limit(&mut program));
    }
    if !target.has_nested_procedures && !matches!(target.control, Control::Jumps(_)) {
        lift_nested(&mut program);
    }
    if target.lacks.contains(&Lack::Timer) {
        warnings.extend(freeze_timer(&mut program));
    }
    match target.variables {
        Variables::Static => warnings.extend(infer_types(&mut program)),
        Variables::Dynamic => tidy(&mut program),
    }
    warnings.extend(substitute(&mut program, target.lacks));
    forward(&mut program);
    if !matches!(target.control, Control::Jumps(_) | Control::Exceptions) {
        flatten(&mut program);
    }
    let unset = read_unset(&mut program);
    let (ranges, known) = (ValueRanges::of(&program, &unset), program.variables.len());
    if target.control == Control::Structured {
        structure(&mut program);
    }
    Fitted { ranges: ranges.with_more(&program.variables[known..]), program, warnings }
}
