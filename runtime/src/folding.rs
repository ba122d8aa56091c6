//! Lends the library to the optimizer, so that a folded constant is exactly what a run would give.

use crate::files::Files;
use crate::terminal::Terminal;
use crate::{Arguments, Context, Value, View, library};
use polyscript_ir::{Constant, Op, Program, Type};

/// A longer text is made when the script gets there, if it ever does.
const LONGEST_FOLDED: usize = 1024;

pub fn optimize(program: &mut Program) {
    polyscript_ir::passes::optimize(program, &mut folder());
}

/// Works out an operation on constants. It yields `None` if the operation fails, or its result is large.
pub fn folder() -> impl FnMut(Op, &[&Constant]) -> Option<Constant> {
    let mut cx = None;
    move |op, constants| {
        let cx = cx.get_or_insert_with(|| Context::new(Terminal::detached(), Files::in_memory()));
        let values: Vec<Value> = constants.iter().map(|constant| Value::from(*constant)).collect();
        let operands: Vec<u32> = (0..values.len() as u32).collect();
        let result =
            crate::memory::within(LONGEST_FOLDED * 16, || library::call(op, cx, Arguments::new(&values, &operands)));
        match result.ok()?.view() {
            View::Int(n) if op.signature().result.ty == Type::Bool => Some(Constant::Bool(n != 0)),
            View::Int(n) => Some(Constant::Int(n)),
            View::Real(real) => Some(Constant::Real(real)),
            View::Text(text) => (text.len() <= LONGEST_FOLDED).then(|| Constant::Text(text.into())),
            View::Undef => Some(Constant::Undef),
            View::Array(_) => None,
        }
    }
}
