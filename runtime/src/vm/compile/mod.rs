//! Compiles the IR to register bytecode.
//!
//! The top level's frame begins with the globals, so it uses them as plain registers.

mod condition;
mod emitter;
mod expression;
mod formula;
mod inline;
mod jumps;
mod place;
mod rows;
mod statement;
mod symbols;
mod usual;

pub use symbols::Symbols;

use crate::vm::bytecode::{GlobalSlot, Instruction, Register, Routine, Target, Unit, Verified};
use crate::{Fault, Value};
use emitter::Emitter;
use inline::{Inlined, Small};
use polyscript_ir::analysis::{Aliasing, Ranks, Reals};
use polyscript_ir::ops::{Effect, Kind};
use polyscript_ir::{Constant, ExprKind, Linkage, Owner, Place, ProcId, Program, StmtKind, Type, VarId};
use std::cell::OnceCell;

/// The bytecode for a program, for people to read.
pub fn disassemble(program: Program) -> Result<String, Fault> {
    compile(program, false).map(|(unit, _)| unit.to_string())
}

/// There are symbols only `for_debugger`.
pub fn compile(mut program: Program, for_debugger: bool) -> Result<(Verified, Option<Symbols>), Fault> {
    polyscript_ir::passes::lift_nested(&mut program);
    program.join_prologue();
    polyscript_ir::prelude::expand(&mut program, &|op| op.signature().kind == Kind::Derived);
    debug_assert_eq!(polyscript_ir::verify(&program), Ok(()));
    let program = &program;
    let (survey, aliasing) = Survey::of(program);
    let mut locals = vec![Vec::new(); program.procedures.len()];
    let mut globals = Vec::new();
    for id in program.variable_ids() {
        match program[id].owner {
            Owner::Global => globals.push(id),
            Owner::Local(owner) => locals[owner.index()].push(id),
        }
    }
    // A handler or a debugger would see that a call has gone, or that a row or a key was made at another time.
    let may_reorder = program.is_optimized && !survey.has_handlers && !for_debugger;
    let has_fixed_modes = !survey.is_open && !survey.sets_modes;
    let harmless = if has_fixed_modes { Effect::Modal } else { Effect::Pure };
    let small: Vec<_> = (program.procedure_ids())
        .map(|id| may_reorder.then(|| Small::of(program, id, &locals[id.index()], &aliasing, harmless)).flatten())
        .collect();
    let mut compiler = Compiler {
        program,
        aliasing,
        ranks: OnceCell::new(),
        reals: OnceCell::new(),
        may_reorder,
        may_fuse: program.is_optimized && has_fixed_modes,
        rows: Vec::new(),
        small: &small,
        inlined: None,
        out: Emitter::new(program.labels.len(), survey.has_handlers),
        slots: vec![None; program.variables.len()],
        procedure: ProcId::MAIN,
        loop_exits: Vec::new(),
        unwinds: false,
        in_group: false,
        unbranched_loads: 0,
        assigning: None,
        marked: for_debugger.then(symbols::Marked::default),
    };
    compiler.out.marks_waits = for_debugger;
    compiler.out.copies_loops = program.is_optimized && !for_debugger;
    let routines: Vec<_> = (program.procedure_ids())
        .map(|id| {
            let leading = match id {
                ProcId::MAIN => globals.clone(),
                _ => program[id].parameters.iter().map(|parameter| parameter.variable).collect(),
            };
            compiler.procedure(id, &leading, &locals[id.index()], survey.procedures[id.index()])
        })
        .collect();
    let globals = (globals.iter().map(|id| &program[*id]))
        .map(|global| GlobalSlot {
            name: global.name.as_str().into(),
            initial: Value::from(&Constant::initial(global.ty)),
        })
        .collect();
    let symbols = compiler.symbols(&routines);
    let Emitter { code, spans, resume_points, constants, lists, suffixes, .. } = compiler.out;
    let is_open = survey.is_open;
    let unit = Unit { code, spans, resume_points, constants, lists, suffixes, routines, globals, is_open };
    let unit = Verified::new(unit).map_err(|problem| Fault::fatal(format!("internal error: {problem}")))?;
    Ok((unit, symbols))
}

/// What must be known of the whole program before any of it is compiled.
struct Survey {
    has_handlers: bool,
    is_open: bool,
    sets_modes: bool,
    procedures: Vec<Traits>,
}

#[derive(Clone, Copy, Default)]
struct Traits {
    has_address: bool,
    has_labels: bool,
    unwinds: bool,
}

impl Survey {
    fn of(program: &Program) -> (Survey, Aliasing) {
        let is_open = program.linkage == Linkage::Shared;
        let procedures = vec![Traits::default(); program.procedures.len()];
        let mut survey = Survey { has_handlers: false, is_open, sets_modes: false, procedures };
        let aliasing = Aliasing::of(program, |id, stmt| {
            let own = &mut survey.procedures[id.index()];
            own.has_labels |= matches!(stmt.kind, StmtKind::Label(_));
            own.unwinds |= matches!(stmt.kind, StmtKind::On(..) | StmtKind::Gosub(_));
            survey.has_handlers |= matches!(stmt.kind, StmtKind::On(..));
            survey.is_open |= matches!(stmt.kind, StmtKind::Load(_));
            stmt.walk_expressions(&mut |expr| match expr.kind {
                ExprKind::Address(id) => survey.procedures[id.index()].has_address = true,
                ExprKind::Op(op, _) => {
                    survey.is_open |= op.signature().effect == Effect::Reflects;
                    survey.sets_modes |= op.signature().effect == Effect::SetsMode;
                }
                _ => {}
            });
        });
        (survey, aliasing)
    }
}

struct Compiler<'a> {
    program: &'a Program,
    aliasing: Aliasing,
    ranks: OnceCell<Ranks>,
    reals: OnceCell<Reals>,
    /// Whether calls may be inlined, rows held, and a key added after its value is worked out.
    may_reorder: bool,
    /// Whether arithmetic may be done in formulas, for which it must be unable to fail.
    may_fuse: bool,
    /// The rows that the loops being compiled hold on to.
    rows: Vec<(Place, Register)>,
    /// By procedure, if it may be inlined.
    small: &'a [Option<Small>],
    inlined: Option<Inlined>,
    out: Emitter,
    /// Each variable's register in its owner's frame.
    slots: Vec<Option<Register>>,
    procedure: ProcId,
    loop_exits: Vec<Target>,
    /// Whether this procedure has handlers or gosubs to forget when it returns.
    unwinds: bool,
    in_group: bool,
    /// The loads so far, but for those in branches that have ended.
    unbranched_loads: usize,
    /// The element whose new value is being compiled, with its array and position.
    assigning: Option<(Place, (place::Home, Register))>,
    /// `None` unless this is for a debugger.
    marked: Option<symbols::Marked>,
}

impl Compiler<'_> {
    /// `leading` are the variables that already have values on entry.
    fn procedure(&mut self, id: ProcId, leading: &[VarId], locals: &[VarId], traits: Traits) -> Routine {
        let procedure = &self.program[id];
        let mut variables = 0;
        // Whatever an earlier call left in a register will do for a variable that is simply overwritten.
        let is_cleared = |id: &&VarId| self.program[**id].needs_initial && self.program[**id].ty == Type::Dynamic;
        let (cleared, others): (Vec<&VarId>, Vec<&VarId>) =
            locals.iter().filter(|local| id == ProcId::MAIN || !leading.contains(local)).partition(is_cleared);
        for variable in leading.iter().chain(cleared.iter().copied()).chain(others.iter().copied()) {
            self.slots[variable.index()].get_or_insert_with(|| {
                variables += 1;
                Register::new(variables - 1)
            });
        }
        self.procedure = id;
        self.unwinds = traits.unwinds;
        self.out.begin_procedure(variables, traits.has_labels, procedure.span);
        for variable in others.into_iter().filter(|id| self.program[**id].needs_initial) {
            self.out.load_constant(self.slot(*variable), &Constant::initial(self.program[*variable].ty));
        }
        self.block(&procedure.body, true);
        self.leave();
        self.out.emit(Instruction::ReturnUndef {});
        let (entry, frame_size) = self.out.end_procedure();
        Routine {
            entry,
            parameters: leading.len() as u32,
            variables: (leading.len() + cleared.len()) as u32,
            frame_size,
            has_address: traits.has_address,
        }
    }

    /// Whether what is compiled next may run many times.
    fn is_repeated(&self) -> bool {
        self.out.loop_depth > 0 || self.procedure != ProcId::MAIN
    }

    fn slot(&self, variable: VarId) -> Register {
        self.slots[variable.index()].unwrap_or(Register::new(0))
    }
}
