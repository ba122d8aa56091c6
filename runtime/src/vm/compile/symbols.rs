//! What is compiled only for a debugger: an instruction before each statement, and the names of the registers.

use super::Compiler;
use crate::vm::bytecode::{Instruction, Moment, Routine};
use polyscript_ir::{Op, Owner, ProcId, Span, Variable};
use rustc_hash::FxHashSet;
use std::rc::Rc;

/// Where a unit keeps what its source names.
pub struct Symbols {
    pub statements: Vec<Span>,
    /// Each with its register.
    pub globals: Vec<(Rc<Variable>, usize)>,
    procedures: Vec<ProcedureSymbols>,
    /// The source of each instruction.
    spans: Vec<Span>,
}

pub struct ProcedureSymbols {
    /// `None` at the top level.
    pub name: Option<Rc<str>>,
    pub locals: Vec<(Rc<Variable>, usize)>,
    entry: usize,
}

/// The statements that have their instruction so far.
#[derive(Default)]
pub struct Marked {
    all: Vec<Span>,
    /// Where those begin that were marked since the source last went to another file, which may be included twice.
    starts: FxHashSet<u32>,
}

impl Symbols {
    /// The statement and the procedure that an instruction is in, unless it has no place in the source.
    pub fn at(&self, pc: usize) -> Option<(Span, &ProcedureSymbols)> {
        let span = self.spans.get(pc).copied().filter(|span| *span != Span::default())?;
        Some((span, &self.procedures[self.procedures.partition_point(|procedure| procedure.entry <= pc) - 1]))
    }
}

/// Whether an operation can take long enough for someone to press Ctrl-C in it.
pub fn may_wait(op: Op) -> bool {
    matches!(op, Op::Line(_) | Op::Keys(_) | Op::Dial(_) | Op::Transfer(_) | Op::Dialog(_) | Op::Socket(_) | Op::Dos(_))
}

impl Compiler<'_> {
    /// Lets a debugger pause here. One statement of the source can be several in the IR, and only the first counts.
    pub(super) fn mark_statement(&mut self, span: Span) {
        let Some(marked) = self.marked.as_mut().filter(|_| span.start < span.end) else { return };
        match marked.all.last() {
            Some(last) if last.file != span.file => marked.starts.clear(),
            Some(last) if last.start <= span.start && span.end <= last.end => return,
            _ => {}
        }
        if marked.starts.insert(span.start) {
            marked.all.push(span);
            self.emit_mark(span);
        }
    }

    /// The same for the end of a loop's round, where the source's line is reached again.
    pub(super) fn mark_again(&mut self, span: Span) {
        if self.marked.is_some() && span.start < span.end {
            self.emit_mark(span);
        }
    }

    fn emit_mark(&mut self, span: Span) {
        self.out.span = span;
        self.out.emit(Instruction::Debug { moment: Moment::Statement });
    }

    pub(super) fn symbols(&mut self, routines: &[Routine]) -> Option<Symbols> {
        let (statements, program) = (self.marked.take()?.all, self.program);
        let procedure = |(id, routine): (ProcId, &Routine)| ProcedureSymbols {
            name: (id != ProcId::MAIN).then(|| program[id].name.as_str().into()),
            locals: Vec::new(),
            entry: routine.entry as usize,
        };
        let procedures = program.procedure_ids().zip(routines).map(procedure).collect();
        let mut symbols = Symbols { statements, globals: Vec::new(), procedures, spans: self.out.spans.clone() };
        for id in program.variable_ids() {
            let list = match program[id].owner {
                Owner::Global => &mut symbols.globals,
                Owner::Local(owner) => &mut symbols.procedures[owner.index()].locals,
            };
            list.push((Rc::new(program[id].clone()), self.slot(id).index()));
        }
        Some(symbols)
    }
}
