//! Bytecode that the compiler would never make: the verifier refuses it, or it runs without harm.
//!
//! A debug build asserts that every register is in the stack. CI runs these under valgrind too.

use super::{Code, Loader, Machine};
use crate::files::Files;
use crate::host::Simulation;
use crate::terminal::Terminal;
use crate::vm::bytecode::Instruction::{self, *};
use crate::vm::bytecode::{Global, GlobalSlot, List, Operand, Reaction, Register, ResumePoint, Routine};
use crate::vm::bytecode::{Suffix, Target, Unit, Verified};
use crate::{Context, Value, memory};
use polyscript_ir::ops::TextOp;
use polyscript_ir::{Diagnostic, Event, Program, Span};
use proptest::prelude::*;

const REGISTERS: usize = 8;

/// Fills a matrix, lends its rows and a text to a procedure, and looks up keys, in a loop under a handler.
fn seed() -> Unit {
    let [matrix, text, table, counter, one, limit, a, b] = std::array::from_fn::<_, REGISTERS, _>(Register::new);
    let [row, borrowed, first, second, c, d, ..] = std::array::from_fn::<_, REGISTERS, _>(Register::new);
    let list = |start, length| List { start, length };
    let main = [
        On { event: Event::Error, reaction: Reaction::SkipOnce, target: Target(0) },
        Int { to: one, value: 1 },
        Int { to: limit, value: 9 },
        Move { to: counter, from: one },
        Constant { to: text, index: 0 },
        Constant { to: a, index: 1 },
        Multiply { to: a, left: a, right: counter },
        Descend { passes: true, to: b, array: matrix, index: counter },
        Set { array: b, index: one, from: a },
        FindKey { indirect: false, to: a, array: table, key: counter },
        Set { array: table, index: a, from: text },
        ReferElement { indirect: false, to: a, array: matrix, index: counter },
        Refer { follow: true, to: b, of: text },
        Call { to: a, frame: a, procedure: 1 },
        Gosub { target: Target(19) },
        Count { step: 1, counter, limit, target: Target(5) },
        Unwind {},
        Return { from: counter },
        Unwind {},
        Compute { op: TextOp::Middle.into(), to: a, operands: list(0, 3) },
        Refer { follow: false, to: a, of: text },
        Alias { at: b, target: a },
        GosubReturn { jump: true },
        Unwind {},
        ReturnUndef {},
    ];
    let procedure = [
        Int { to: first, value: 1 },
        Add32 { to: second, left: first, right: first },
        Formula { length: 2 },
        Divide { to: d, left: first, right: second },
        Add { to: c, left: d, right: first },
        Add32Int { to: second, left: first, right: -2 },
        Get { to: c, array: row, index: second },
        FindField { indirect: false, to: d, array: row, key: 2 },
        Get { to: c, array: row, index: d },
        Hold { to: c, array: row },
        ReferElement { indirect: false, to: c, array: row, index: first },
        ReferElement { indirect: false, to: d, array: row, index: second },
        Swap { left: c, right: d },
        Append { indirect: false, to: borrowed, free: c, suffix: 0 },
        LoadGlobal { to: c, from: Global(table) },
        JumpTable { value: first, low: 0, count: 1 },
        Return { from: second },
        ReturnUndef {},
    ];
    let (entry, frame_size) = (main.len() as u32, REGISTERS as u32);
    let resume_at = |to: u32, count| std::iter::repeat_n(ResumePoint { retry: to, next: to }, count);
    Unit {
        code: [&main[..], &procedure].concat(),
        spans: Vec::new(),
        resume_points: resume_at(15, main.len()).chain(resume_at(entry, procedure.len())).collect(),
        constants: vec![Value::text(b"a text too long to be short"), Value::Real(1.25), Value::text(b"name")],
        lists: vec![1, 3, 4, 2],
        suffixes: vec![Suffix { parts: list(3, 1), erases: false, limit: 0 }],
        routines: vec![
            Routine { entry: 0, parameters: 3, variables: 3, frame_size, has_address: false },
            Routine { entry, parameters: 2, variables: 3, frame_size, has_address: true },
        ],
        globals: ["matrix", "text", "table"].map(|name| GlobalSlot { name: name.into(), initial: Value::Undef }).into(),
        is_open: false,
    }
}

struct NoScripts;

impl Loader for NoScripts {
    fn load(&mut self, _: Code) -> Result<Program, Diagnostic> {
        Err(Diagnostic::error(Span::default(), "there are no other scripts"))
    }

    fn acted(&mut self, _: Span, _: &mut Terminal) {}
}

/// The globals after a run, which a limit ends if it goes on for long.
fn run(unit: Verified) -> Vec<Value> {
    memory::set_limit(1 << 20);
    let (terminal, _) = Terminal::simulated(Simulation { checkpoint_limit: 2, ..Simulation::default() }).unwrap();
    let (mut cx, mut loader) = (Context::new(terminal, Files::in_memory()), NoScripts);
    let mut machine = Machine::new(&mut cx, &mut loader, Some(100));
    machine.reserve(unit.largest_frame()).unwrap();
    let code = unit.into();
    for _ in 0..20 {
        match machine.execute(&code, 0) {
            Err(super::Stop::Fault(fault)) if machine.catch(&code.unit, 0, &fault, false) => {}
            _ => break,
        }
    }
    std::mem::take(&mut machine.stack)
}

#[test]
fn the_seed_runs_to_its_end() {
    let globals = run(Verified::new(seed()).unwrap());
    assert_eq!(globals[0].as_array().unwrap().bounds(), (1, 9));
    assert_eq!(globals[0].as_array().unwrap().get(2).as_array().unwrap().get(-1).as_real(), Some(2.5));
}

#[test]
fn the_verifier_refuses_what_is_not_there_or_is_left_behind() {
    let (inside, outside) = (Register::new(1), Register::new(REGISTERS));
    let with = |at: usize, instruction: Instruction| {
        let mut unit = seed();
        unit.code[at] = instruction;
        Verified::new(unit).is_ok()
    };
    assert!(with(1, Undef { to: inside }));
    for bad in [
        Undef { to: outside },
        Jump { target: Target(25) },
        Jump { target: Target(17) },
        LoadGlobal { to: inside, from: Global(Register::new(3)) },
        JumpTable { value: inside, low: 0, count: 30 },
        Constant { to: inside, index: 3 },
        FindField { indirect: false, to: inside, array: inside, key: 3 },
        JumpIfSameTextBy { when: true, operands: List { start: 0, length: 2 }, target: Target(0) },
        Concat { to: inside, parts: List { start: 3, length: 2 } },
        Compute { op: TextOp::Middle.into(), to: inside, operands: List { start: 0, length: 1 } },
        Append { indirect: false, to: inside, free: inside, suffix: 1 },
        Call { to: inside, frame: inside, procedure: 2 },
        CallAddress { to: inside, frame: Register::new(0), count: 0 },
        ReturnUndef {},
    ] {
        assert!(!with(1, bad), "{bad}");
    }
    assert!(!with(16, Undef { to: inside }), "a return with no `Unwind`");
    assert!(!with(24, Undef { to: inside }), "a procedure with no end");
    assert!(Verified::new(Unit { constants: vec![Value::Slot(0), Value::Undef], ..seed() }).is_err());
}

/// Makes one small change, which the three numbers pick.
fn mutate(unit: &mut Unit, (kind, at, to): (u8, usize, usize)) {
    let (at, other, small) = (at % unit.code.len(), to % unit.code.len(), (to % (REGISTERS + 1)) as u32);
    let mut operand_number = 0;
    match kind {
        0..8 => unit.code[at].operands(|operand| {
            match operand {
                Operand::Register(register) if operand_number == kind % 4 => *register = Register::new(small as usize),
                Operand::Target(target) if kind > 3 => target.0 = other as u32,
                _ => {}
            }
            operand_number += 1;
        }),
        8..10 => unit.code[at] = unit.code[other],
        10..12 => unit.code.swap(at, other),
        12 => unit.lists[at % 4] = small,
        13 => unit.resume_points[at].next = other as u32,
        _ => {
            let Routine { entry, parameters, variables, frame_size, .. } = &mut unit.routines[at % 2];
            *[entry, parameters, variables, frame_size][at / 2 % 4] = if kind == 14 { small } else { other as u32 };
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, ..ProptestConfig::default() })]

    #[test]
    fn a_mutant_is_refused_or_stays_within_its_stack(changes in prop::collection::vec((0..16u8, 0..999usize, 0..999usize), 1..6)) {
        let mut unit = seed();
        changes.into_iter().for_each(|change| mutate(&mut unit, change));
        if let Ok(unit) = Verified::new(unit) {
            let stack = run(unit);
            prop_assert!(stack.iter().all(|value| !matches!(value, Value::Slot(index) if *index as usize >= stack.len())));
        }
    }
}
