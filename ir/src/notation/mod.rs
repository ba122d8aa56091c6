//! The IR as text. `polyscript ir` prints it, and the prelude and the tests of the passes are written in it.
//!
//! ```text
//! global total: i64
//!
//! procedure main()
//!   while total < 3
//!     total = total + 1
//!   end
//!   screen.Print("total " & text.Decimal(total))
//! end
//! ```
//!
//! Every program can be printed. What is read back is constants, variables, operations, calls, assignments, `if`,
//! `while`, `repeat`, labels, jumps and gosubs. A variable that is assigned without being declared is a local of its
//! value's type.

mod parse;
mod print;

pub(crate) use parse::{Body, definition};
pub use parse::{Unreadable, parse};

use crate::Op;
use crate::ops::{IntOp, TextOp};

/// The operations that have a mark, from the loosest level to the tightest.
const OPERATORS: &[&[(&str, Op)]] = &[
    &[
        ("==", Op::Int(IntOp::Equal)),
        ("!=", Op::Int(IntOp::NotEqual)),
        ("<", Op::Int(IntOp::Less)),
        ("<=", Op::Int(IntOp::LessEqual)),
        (">", Op::Int(IntOp::Greater)),
        (">=", Op::Int(IntOp::GreaterEqual)),
    ],
    &[("&", Op::Text(TextOp::Concat))],
    &[("+", Op::Int(IntOp::Add)), ("-", Op::Int(IntOp::Subtract))],
    &[("*", Op::Int(IntOp::Multiply)), ("/", Op::Int(IntOp::Divide)), ("%", Op::Int(IntOp::Remainder))],
];
