//! Collects instructions, and hands out registers, constants and jump targets.

use crate::Value;
use crate::vm::bytecode::{Instruction, List, Moment, Operand, Register, ResumePoint, Suffix, Target};
use polyscript_ir::{Constant, LabelId, Span};
use rustc_hash::FxHashMap;
use std::ops::Range;
use std::rc::Rc;

/// Constants that loops use get registers of their own, numbered from here until their count is known.
const PROVISIONAL: usize = 1 << 27;

/// Each call loads them all, so a procedure has only so many.
const MOST_RESIDENT_CONSTANTS: usize = 256;

#[derive(Default)]
pub struct Emitter {
    pub code: Vec<Instruction>,
    pub spans: Vec<Span>,
    pub resume_points: Vec<ResumePoint>,
    pub constants: Vec<Value>,
    pub lists: Vec<u32>,
    pub suffixes: Vec<Suffix>,
    /// The source of what is emitted next.
    pub span: Span,
    /// The marks at which to resume from what is emitted next, if the program has handlers.
    pub resume_point: Option<ResumePoint>,
    /// How many loops enclose what is emitted next.
    pub loop_depth: usize,
    /// A debugger is told before and after each operation that may wait.
    pub marks_waits: bool,
    /// Loops with rare statements in them get a quicker copy.
    pub copies_loops: bool,
    /// Where each mark stands. The first are the program's labels.
    marks: Vec<u32>,
    constant_indices: FxHashMap<Key, u32>,
    frame: Frame,
}

/// The procedure being compiled.
#[derive(Default)]
struct Frame {
    first_instruction: usize,
    first_list: usize,
    variables: usize,
    /// The first free temporary.
    top: usize,
    size: usize,
    resident: Vec<Constant>,
    resident_indices: FxHashMap<Key, usize>,
    /// The instructions that seldom run.
    rare: Vec<Range<usize>>,
}

#[derive(PartialEq, Eq, Hash)]
enum Key {
    Undef,
    Int(i64),
    Real(u64),
    Text(Rc<[u8]>),
}

impl From<&Constant> for Key {
    fn from(constant: &Constant) -> Key {
        match constant {
            Constant::Undef => Key::Undef,
            Constant::Bool(truth) => Key::Int((*truth).into()),
            Constant::Int(n) => Key::Int(*n),
            Constant::Real(real) => Key::Real(real.to_bits()),
            Constant::Text(bytes) => Key::Text(bytes.clone()),
        }
    }
}

impl Emitter {
    pub fn new(labels: usize, has_handlers: bool) -> Emitter {
        Emitter { marks: vec![0; labels], resume_point: has_handlers.then(ResumePoint::default), ..Emitter::default() }
    }

    /// In a procedure with labels any statement may be in a loop.
    pub fn begin_procedure(&mut self, variables: usize, has_labels: bool, span: Span) {
        let (first_instruction, first_list) = (self.code.len(), self.lists.len());
        self.frame =
            Frame { first_instruction, first_list, variables, top: variables, size: variables, ..Frame::default() };
        (self.loop_depth, self.span) = (has_labels.into(), span);
        if self.resume_point.is_some() {
            let entry = self.mark_here().0;
            self.resume_point = Some(ResumePoint { retry: entry, next: entry });
        }
    }

    /// Puts the loading of resident constants first and settles every operand. Yields the entry and the frame's size.
    pub fn end_procedure(&mut self) -> (u32, u32) {
        let frame = std::mem::take(&mut self.frame);
        let (start, resident) = (frame.first_instruction, frame.resident.len());
        let settle = |index: usize| match index {
            PROVISIONAL.. => index - PROVISIONAL + frame.variables,
            _ if index >= frame.variables => index + resident,
            _ => index,
        };
        for (number, constant) in frame.resident.iter().enumerate() {
            self.load_constant(Register::new(PROVISIONAL + number), constant);
        }
        self.code[start..].rotate_right(resident);
        self.spans[start..].rotate_right(resident);
        let place = |mark: u32| self.marks[mark as usize] + resident as u32;
        if let Some(points) = self.resume_points.get_mut(start..) {
            points.rotate_right(resident.min(points.len()));
            points
                .iter_mut()
                .for_each(|point| *point = ResumePoint { retry: place(point.retry), next: place(point.next) });
        }
        for instruction in &mut self.code[start..] {
            instruction.operands(|operand| match operand {
                Operand::Register(register) => *register = Register::new(settle(register.index())),
                Operand::Target(target) => target.0 = place(target.0),
                _ => {}
            });
        }
        self.lists[frame.first_list..].iter_mut().for_each(|index| *index = settle(*index as usize) as u32);
        let rare: Vec<_> = frame.rare.iter().map(|run| run.start + resident..run.end + resident).collect();
        self.arrange(start, &rare, frame.variables + resident);
        // One more, so that the first free register is always inside the frame.
        (start as u32, (frame.size + resident + 1) as u32)
    }

    /// Makes this the source of what is emitted next, unless it is no place. Yields the span to go back to.
    pub fn enter_span(&mut self, span: Span) -> Span {
        if span == Span::default() { self.span } else { std::mem::replace(&mut self.span, span) }
    }

    pub fn emit(&mut self, instruction: Instruction) {
        if self.marks_waits && matches!(instruction, Instruction::Act { op, .. } if super::symbols::may_wait(op)) {
            self.push(Instruction::Debug { moment: Moment::BeforeWait });
            self.push(instruction);
            return self.push(Instruction::Debug { moment: Moment::AfterWait });
        }
        self.push(instruction);
    }

    fn push(&mut self, instruction: Instruction) {
        self.code.push(instruction);
        self.spans.push(self.span);
        self.resume_points.extend(self.resume_point);
    }

    /// Says that the statements from this instruction on seldom run, so that they are put out of the others' way.
    pub fn note_rare(&mut self, mut start: usize) {
        while let Some(earlier) = self.frame.rare.pop_if(|earlier| earlier.end >= start) {
            start = start.min(earlier.start);
        }
        if (self.frame.first_instruction + 1..self.code.len()).contains(&start) {
            self.frame.rare.push(start..self.code.len());
        }
    }

    pub fn new_mark(&mut self) -> Target {
        self.marks.push(0);
        Target(self.marks.len() as u32 - 1)
    }

    pub fn label(label: LabelId) -> Target {
        Target(label.0)
    }

    pub fn place(&mut self, mark: Target) {
        self.marks[mark.0 as usize] = self.code.len() as u32;
    }

    pub fn mark_here(&mut self) -> Target {
        let mark = self.new_mark();
        self.place(mark);
        mark
    }

    pub fn temporary(&mut self) -> Register {
        self.frame.top += 1;
        self.frame.size = self.frame.size.max(self.frame.top);
        Register::new(self.frame.top - 1)
    }

    pub fn first_free(&self) -> Register {
        Register::new(self.frame.top)
    }

    /// Frees this temporary and every later one.
    pub fn release(&mut self, from: Register) {
        self.frame.top = from.index();
    }

    pub fn is_temporary(&self, register: Register) -> bool {
        (self.frame.variables..PROVISIONAL).contains(&register.index())
    }

    pub fn list(&mut self, registers: &[Register]) -> List {
        let start = self.lists.len() as u32;
        self.lists.extend(registers.iter().map(|register| register.index() as u32));
        List { start, length: registers.len() as u32 }
    }

    pub fn load_constant(&mut self, to: Register, constant: &Constant) {
        let instruction = match Key::from(constant) {
            Key::Undef => Instruction::Undef { to },
            Key::Int(n) if let Ok(value) = i32::try_from(n) => Instruction::Int { to, value },
            _ => Instruction::Constant { to, index: self.constant_index(constant) },
        };
        self.emit(instruction);
    }

    pub fn constant_index(&mut self, constant: &Constant) -> u32 {
        *self.constant_indices.entry(constant.into()).or_insert_with(|| {
            self.constants.push(constant.into());
            self.constants.len() as u32 - 1
        })
    }

    /// A register that holds the constant. Inside a loop it is loaded once, on entry to the procedure.
    pub fn constant(&mut self, constant: &Constant) -> Register {
        let frame = &mut self.frame;
        if let Some(number) = frame.resident_indices.get(&constant.into()) {
            return Register::new(PROVISIONAL + number);
        }
        if self.loop_depth > 0 && frame.resident.len() < MOST_RESIDENT_CONSTANTS {
            frame.resident_indices.insert(constant.into(), frame.resident.len());
            frame.resident.push(constant.clone());
            return Register::new(PROVISIONAL + frame.resident.len() - 1);
        }
        let register = self.temporary();
        self.load_constant(register, constant);
        register
    }
}
