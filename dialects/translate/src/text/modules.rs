//! The refusal of calls into modules, for a target that cannot write them.

use polyscript_ir::ops::ModuleOp;
use polyscript_ir::{Diagnostic, Program};

/// An error for each call, which names its module. `title` is the target's name.
pub fn refuse_modules(program: &Program, title: &str) -> Vec<Diagnostic> {
    let mut refusals = Vec::new();
    program.walk(&mut |stmt| {
        stmt.walk_expressions(&mut |expr| {
            if let Some(module) = expr.as_op(ModuleOp::Call).and_then(|operands| operands[0].as_text()) {
                let message = format!("{title} cannot express a call into the module `{}`", module.escape_ascii());
                refusals.push(Diagnostic::error(expr.span, message));
            }
        })
    });
    refusals
}
