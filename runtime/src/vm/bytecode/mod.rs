//! Compiled programs.

mod instruction;
mod integers;
mod unary;
mod verify;

pub use instruction::{Global, Instruction, List, Moment, Operand, Reaction, Register, Target};
pub use integers::integer_arithmetic;
pub use unary::{Number, Unary};
pub use verify::Verified;

use crate::Value;
use polyscript_ir::Span;

/// What an `Append` adds, for which the instruction has no room.
#[derive(Clone, Copy)]
pub struct Suffix {
    pub parts: List,
    /// A backspace takes a byte away.
    pub erases: bool,
    /// The whole text is cut to this many bytes, unless that is 0.
    pub limit: u16,
}

pub struct Unit {
    pub code: Vec<Instruction>,
    /// The source of each instruction.
    pub spans: Vec<Span>,
    /// Where to resume from each instruction. Empty if the program has no handlers.
    pub resume_points: Vec<ResumePoint>,
    pub constants: Vec<Value>,
    /// The register numbers that `List` operands point into.
    pub lists: Vec<u32>,
    pub suffixes: Vec<Suffix>,
    /// The top level comes first.
    pub routines: Vec<Routine>,
    /// These are the first registers of the top level's frame.
    pub globals: Vec<GlobalSlot>,
    /// Whether anything reaches globals by name.
    pub is_open: bool,
}

/// A procedure's frame holds its parameters, its other variables, its constants and its temporaries, in that order.
#[derive(Clone, Copy, Debug)]
pub struct Routine {
    pub entry: u32,
    pub parameters: u32,
    /// The registers from `parameters` up to this one are made undefined on entry.
    pub variables: u32,
    pub frame_size: u32,
    /// Whether it may be called by address.
    pub has_address: bool,
}

pub struct GlobalSlot {
    pub name: Box<str>,
    pub initial: Value,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct ResumePoint {
    pub retry: u32,
    pub next: u32,
}

impl Unit {
    #[inline]
    pub fn list(&self, list: List) -> &[u32] {
        &self.lists[list.start as usize..][..list.length as usize]
    }
}

impl std::fmt::Display for Verified {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let mut routines = self.routines.iter().enumerate().peekable();
        for (at, instruction) in self.code.iter().enumerate() {
            if let Some((number, routine)) = routines.next_if(|(_, routine)| routine.entry as usize == at) {
                writeln!(out, "procedure {number}, {} registers", routine.frame_size)?;
            }
            write!(out, "{at:4}  {instruction}")?;
            if let Instruction::Append { suffix, .. } = instruction {
                let Suffix { erases, limit, .. } = self.suffixes[*suffix as usize];
                write!(out, " {erases} {limit}")?;
            }
            writeln!(out, "{}", if self.reads_integers(at) { " (integers)" } else { "" })?;
        }
        Ok(())
    }
}
