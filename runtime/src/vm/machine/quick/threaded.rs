//! Code as a row of handlers that jump to one another, and registers without bounds checks.
//!
//! Three facts make this sound, and this file keeps them all.
//!
//! - A [`Local`] or a [`Global`] lies within the unit's largest frame, and a [`Landing`] within its code. Only
//!   [`Bounds`] makes them, and it checks.
//! - The stack holds the unit's largest frame from the base of the running frame, and from that of the globals. It
//!   does not move during a [`Run`].
//! - The code ends in as many entries that decline as a pair of handlers can skip.
//!
//! Each handler ends by calling the next. An optimized build makes that a jump, and `build.rs` says when to count on
//! it. Other builds return to a loop after each handler. Were a compiler to leave a call, the fuel limits their depth.

#![allow(unsafe_code)]

use crate::vm::bytecode::{self, Register, Target, Verified};
use crate::vm::machine::handlers::Handlers;
use crate::vm::machine::linking::Linker;
use crate::vm::machine::{Caller, Machine};
use crate::vm::value::Plain;
use crate::{Fault, Value};
use std::hint::cold_path;
use std::mem::MaybeUninit;

/// The most instructions that one handler does.
const LONGEST_SKIP: usize = 4;

/// The common cases of one instruction, with its operands. A method that yields `None` declines, and must have changed
/// nothing that the script can see.
pub trait Handler: Copy + 'static {
    /// How many instructions it stands for.
    const LENGTH: usize = 1;

    /// How many registers `input` yields.
    const INPUTS: usize = 0;

    /// The register that it gives a value to.
    #[inline(always)]
    fn output(&self) -> Option<Local> {
        None
    }

    /// An operand that is often the output of the instruction before.
    #[inline(always)]
    fn input(&mut self, _number: usize) -> Option<&mut Local> {
        None
    }

    /// The cases that call no function, so that they need save none of the processor's registers.
    #[inline(always)]
    fn quick(&self, _: &mut Run) -> Option<Flow> {
        None
    }

    /// Is tried when `quick` declines. When this declines too, `Machine::step` does the instruction.
    #[inline(always)]
    fn thorough(&self, _: &mut Run) -> Option<Flow> {
        None
    }
}

/// Where to go after a handler.
#[derive(Clone, Copy)]
pub enum Flow {
    /// On past the handler's own instructions.
    Next,
    /// On to the second of them, as only the first has been done.
    Singly,
    Jump(Landing),
    /// Into or out of a procedure or a gosub, which may be in the middle of a statement.
    Transfer(Landing),
    /// [`Run::outside`] has kept a fault.
    Failed,
}

pub const NEXT: Option<Flow> = Some(Flow::Next);

/// For a handler of one instruction this leads where [`NEXT`] does, but out of a pair, whose usual way then stays short.
pub const SINGLY: Option<Flow> = Some(Flow::Singly);

/// Why the handlers stopped.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pause {
    /// The instruction at `pc` is for `Machine::step`.
    Declined,
    /// The instruction at `pc` failed, and `Threaded::run` yields the fault.
    Failed,
    /// The fuel ran out on a jump backward, so `pc` begins a statement.
    EmptyBetween,
    /// The fuel ran out, perhaps in the middle of a statement.
    EmptyWithin,
    /// For builds without tail calls.
    Going,
}

/// A register of the running frame, as a byte offset.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Local(u32);

/// A register of the top level's frame, as a byte offset.
#[derive(Clone, Copy)]
pub struct Global(u32);

/// An entry of the code, as a byte offset.
#[derive(Clone, Copy)]
pub struct Landing(u32);

impl Local {
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize / size_of::<Value>()
    }

    #[inline(always)]
    pub fn register(self) -> Register {
        Register::new(self.index())
    }
}

/// A register of either kind.
pub trait Home: Copy + 'static {
    const IS_GLOBAL: bool;

    fn local(self) -> Local;
}

impl Home for Local {
    const IS_GLOBAL: bool = false;

    #[inline(always)]
    fn local(self) -> Local {
        self
    }
}

impl Home for Global {
    const IS_GLOBAL: bool = true;

    #[inline(always)]
    fn local(self) -> Local {
        Local(self.0)
    }
}

/// What the operands of one unit must stay within.
#[derive(Clone, Copy)]
pub struct Bounds {
    registers: usize,
    instructions: usize,
}

impl Bounds {
    pub fn local(self, register: Register) -> Option<Local> {
        (register.index() < self.registers).then(|| Local((register.index() * size_of::<Value>()) as u32))
    }

    pub fn global(self, global: bytecode::Global) -> Option<Global> {
        self.local(global.0).map(|local| Global(local.0))
    }

    #[inline(always)]
    pub fn landing(self, target: Target) -> Option<Landing> {
        ((target.0 as usize) < self.instructions).then(|| Landing(target.0 * size_of::<Entry>() as u32))
    }
}

type Function = unsafe fn(*const Entry, *mut Value, &mut Shared, u32) -> Pause;

/// A handler, and the function that knows its type.
#[derive(Clone, Copy)]
pub struct Entry {
    function: Function,
    handler: MaybeUninit<[u64; 4]>,
}

#[derive(Clone, Copy)]
#[repr(C)]
struct Pair<A, B>(A, B);

/// Each yields `None` if the handlers are too large.
impl Entry {
    pub fn new<H: Handler>(handler: H) -> Option<Entry> {
        Entry::holding(run_quick::<H>, handler)
    }

    /// Does two neighbours with no jump between them.
    pub fn pair<A: Handler, B: Handler>(first: A, mut second: B) -> Option<Entry> {
        let mut feeds = |number| first.output().is_some_and(|output| second.input(number) == Some(&mut { output }));
        let function: Function = if const { B::INPUTS > 0 } && feeds(0) {
            run_pair::<A, B, 0>
        } else if const { B::INPUTS > 1 } && feeds(1) {
            run_pair::<A, B, 1>
        } else {
            run_pair::<A, B, { usize::MAX }>
        };
        Entry::holding(function, Pair(first, second))
    }

    fn holding<T: Copy>(function: Function, handler: T) -> Option<Entry> {
        let mut entry = Entry { function, handler: MaybeUninit::uninit() };
        if size_of::<T>() > size_of_val(&entry.handler) || align_of::<T>() > align_of::<u64>() {
            return None;
        }
        // SAFETY: the handler fits, and is aligned.
        unsafe { entry.handler.as_mut_ptr().cast::<T>().write(handler) };
        Some(entry)
    }
}

/// A unit with an entry for each instruction.
pub struct Threaded {
    pub unit: Verified,
    entries: Vec<Entry>,
    bounds: Bounds,
}

impl Threaded {
    /// `select` yields the entry for the instruction at an index, or nothing to leave it to `Machine::step`.
    ///
    /// # Safety
    /// A handler may use no register or landing but those that it was made with, from the `Bounds` that `select` is
    /// given, and those that its own `Run` yields.
    pub unsafe fn new(unit: Verified, select: impl Fn(&Verified, Bounds, usize) -> Option<Entry>) -> Threaded {
        let declines = Entry { function: decline, handler: MaybeUninit::uninit() };
        let instructions = unit.code.len().min(u32::MAX as usize / size_of::<Entry>());
        let bounds = Bounds { registers: unit.largest_frame(), instructions };
        let entries = (0..unit.code.len()).map(|at| select(&unit, bounds, at).unwrap_or(declines));
        Threaded { entries: entries.chain([declines; 2 * LONGEST_SKIP]).collect(), unit, bounds }
    }

    /// Runs handlers from `machine.pc`, and leaves that where they stop. Each jump takes one unit of fuel.
    #[inline]
    pub fn run(&self, machine: &mut Machine, floor: usize, fuel: &mut u32) -> Result<Pause, Fault> {
        let last_base = machine.stack.len().checked_sub(self.bounds.registers);
        let is_inside =
            |last: &usize| machine.base.max(machine.globals) <= *last && machine.pc < self.bounds.instructions;
        let Some(last_base) = last_base.filter(is_inside) else { return Ok(Pause::Declined) };
        let (stack, code) = (machine.stack.as_mut_ptr(), self.entries.as_ptr());
        let mut shared = Shared {
            threaded: self,
            code,
            stack,
            stack_length: machine.stack.len(),
            globals: stack.wrapping_add(machine.globals),
            last_base,
            floor,
            at: code.wrapping_add(machine.pc),
            frame: stack.wrapping_add(machine.base),
            fuel: *fuel,
            litter: Value::Undef,
            fault: None,
            machine,
        };
        let mut pause = Pause::Going;
        while pause == Pause::Going {
            let Shared { at, frame, fuel, .. } = shared;
            // SAFETY: the position and the frame were checked above, or a handler left them.
            pause = unsafe { ((*at).function)(at, frame, &mut shared, fuel) };
        }
        (shared.machine.pc, *fuel) = ((shared.at.addr() - code.addr()) / size_of::<Entry>(), shared.fuel);
        shared.fault.map_or(Ok(pause), Err)
    }
}

/// What handlers need less often than the processor has registers for.
struct Shared<'a, 'm> {
    machine: &'a mut Machine<'m>,
    threaded: &'a Threaded,
    code: *const Entry,
    stack: *mut Value,
    stack_length: usize,
    globals: *mut Value,
    /// The last place in the stack where any frame fits.
    last_base: usize,
    floor: usize,
    /// These three are where the handlers paused.
    at: *const Entry,
    frame: *mut Value,
    fuel: u32,
    /// A value that a quick handler wrote over, and left for `sweep` to drop.
    litter: Value,
    fault: Option<Fault>,
}

/// What a handler can reach.
pub struct Run<'r, 'a, 'm> {
    at: *const Entry,
    frame: *mut Value,
    shared: &'r mut Shared<'a, 'm>,
    fuel: u32,
    has_litter: bool,
}

impl<'a, 'm> Run<'_, 'a, 'm> {
    #[inline(always)]
    pub fn get(&self, home: impl Home) -> &Value {
        // SAFETY: the register is in the stack, which changes only through `&mut self`.
        unsafe { &*self.address(home) }
    }

    #[inline(always)]
    pub fn get_mut(&mut self, home: impl Home) -> &mut Value {
        // SAFETY: the register is in the stack, which is borrowed only through `self`.
        unsafe { &mut *self.address(home) }
    }

    #[inline(always)]
    fn address<H: Home>(&self, home: H) -> *mut Value {
        let frame = if H::IS_GLOBAL { self.shared.globals } else { self.frame };
        let address = frame.wrapping_byte_add(home.local().0 as usize);
        debug_assert!(self.shared.machine.stack.as_ptr_range().contains(&address.cast_const()));
        address
    }

    /// Gives a register its value, as the last thing that a quick handler does.
    #[inline(always)]
    pub fn put(&mut self, to: Local, value: Plain) -> Option<Flow> {
        let place = self.address(to);
        // SAFETY: as for `get_mut`. The old value moves to `litter`, and is not dropped where it was.
        unsafe {
            if (*place).owns_memory() {
                cold_path();
                (&raw mut self.shared.litter).write(place.read());
                self.has_litter = true;
            }
            value.overwrite(&mut *place);
        }
        NEXT
    }

    /// Where a register stands in the stack.
    #[inline(always)]
    pub fn index<H: Home>(&self, home: H) -> usize {
        home.local().index() + if H::IS_GLOBAL { self.machine().globals } else { self.machine().base }
    }

    /// The registers of every call.
    #[inline(always)]
    pub fn stack(&self) -> &[Value] {
        // SAFETY: the stack has not moved, and changes only through `&mut self`.
        unsafe { std::slice::from_raw_parts(self.shared.stack, self.shared.stack_length) }
    }

    #[inline(always)]
    pub fn stack_mut(&mut self) -> &mut [Value] {
        // SAFETY: the stack has not moved, and is borrowed only through `self`.
        unsafe { std::slice::from_raw_parts_mut(self.shared.stack, self.shared.stack_length) }
    }

    /// Whether a frame may begin here.
    #[inline(always)]
    pub fn has_frame_at(&self, base: usize) -> bool {
        base <= self.shared.last_base
    }

    /// Makes another frame the running one.
    #[inline(always)]
    pub fn move_frame(&mut self, base: usize) -> Option<()> {
        self.has_frame_at(base)
            .then(|| (self.shared.machine.base, self.frame) = (base, self.shared.stack.wrapping_add(base)))
    }

    #[inline(always)]
    pub fn landing(&self, target: Target) -> Option<Landing> {
        self.shared.threaded.bounds.landing(target)
    }

    #[inline(always)]
    pub fn unit(&self) -> &'a Verified {
        &self.shared.threaded.unit
    }

    #[inline(always)]
    pub fn machine(&self) -> &Machine<'m> {
        self.shared.machine
    }

    #[inline(always)]
    pub fn callers(&mut self) -> &mut Vec<Caller> {
        &mut self.shared.machine.callers
    }

    #[inline(always)]
    pub fn handlers(&mut self) -> &mut Handlers {
        &mut self.shared.machine.handlers
    }

    #[inline(always)]
    pub fn linker(&mut self) -> &mut Linker {
        &mut self.shared.machine.linker
    }

    /// The number of callers that belong to other scripts.
    #[inline(always)]
    pub fn floor(&self) -> usize {
        self.shared.floor
    }

    /// Whether the next jump will pause.
    #[inline(always)]
    pub fn is_low_on_fuel(&self) -> bool {
        self.fuel <= 1
    }

    /// Does the instruction with a method of the machine, which may fail but must not grow the stack.
    #[inline(always)]
    pub fn outside(&mut self, work: impl FnOnce(&mut Machine) -> Result<(), Fault>) -> Option<Flow> {
        let shared = &mut *self.shared;
        let outcome = work(shared.machine);
        assert!(shared.machine.stack.as_mut_ptr() == shared.stack && shared.machine.stack.len() == shared.stack_length);
        if let Err(fault) = outcome {
            shared.fault = Some(fault);
            return Some(Flow::Failed);
        }
        // The method may have been slow, so the rest of the fuel could last for hours.
        if shared.machine.cx.terminal.is_ending() {
            self.fuel = 1;
        }
        NEXT
    }

    /// Moves on, and takes fuel for a jump, or with `is_costly` in any case.
    #[cfg_attr(tail_calls, inline(always))]
    fn follow<H: Handler>(mut self, flow: Flow, is_costly: bool) -> Pause {
        let from = self.at;
        let (at, is_costly) = match flow {
            Flow::Next => (past::<H>(from), is_costly),
            Flow::Singly => (from.wrapping_add(1), is_costly),
            Flow::Jump(to) | Flow::Transfer(to) => (self.shared.code.wrapping_byte_add(to.0 as usize), true),
            Flow::Failed => return self.pause(Pause::Failed),
        };
        self.at = at;
        if is_costly {
            self.fuel = self.fuel.wrapping_sub(1);
            if self.fuel == 0 {
                cold_path();
                let is_between = matches!(flow, Flow::Jump(_)) && at <= from;
                return self.pause(if is_between { Pause::EmptyBetween } else { Pause::EmptyWithin });
            }
        }
        if self.has_litter {
            // SAFETY: the position and the frame are this run's.
            return unsafe { sweep(self.at, self.frame, self.shared, self.fuel) };
        }
        self.dispatch()
    }

    #[cfg_attr(tail_calls, inline(always))]
    fn dispatch(self) -> Pause {
        if !cfg!(tail_calls) {
            return self.pause(Pause::Going);
        }
        // SAFETY: the position is an entry of the code, whose function was made for it.
        unsafe { ((*self.at).function)(self.at, self.frame, self.shared, self.fuel) }
    }

    #[inline(always)]
    fn pause(self, why: Pause) -> Pause {
        (self.shared.at, self.shared.frame, self.shared.fuel) = (self.at, self.frame, self.fuel);
        why
    }
}

// The functions below require that `at` is an entry of the shared code, and that `frame` is a frame in its stack.
// Those with a type require that the entry holds a handler of that type.

unsafe fn run_quick<H: Handler>(at: *const Entry, frame: *mut Value, shared: &mut Shared, fuel: u32) -> Pause {
    // SAFETY: `Entry::new` put this function beside a handler of this type.
    let handler = unsafe { &*(*at).handler.as_ptr().cast::<H>() };
    let mut run = Run { at, frame, shared, fuel, has_litter: false };
    match quick(handler, &mut run) {
        Some(flow) => run.follow::<H>(flow, false),
        None => {
            cold_path();
            // SAFETY: the entry is the same.
            unsafe { run_thorough::<H>(at, run.frame, run.shared, run.fuel) }
        }
    }
}

/// The second handler has an entry of its own too, for whatever it declines here and whatever jumps to it.
unsafe fn run_pair<A: Handler, B: Handler, const FED: usize>(
    at: *const Entry,
    frame: *mut Value,
    shared: &mut Shared,
    fuel: u32,
) -> Pause {
    // SAFETY: `Entry::pair` put this function beside a pair of these types.
    let Pair(first, second) = unsafe { &*(*at).handler.as_ptr().cast::<Pair<A, B>>() };
    let mut run = Run { at, frame, shared, fuel, has_litter: false };
    let output = first.output();
    match quick(first, &mut run) {
        Some(Flow::Next) if !run.has_litter => run.at = past::<A>(at),
        Some(flow) => return run.follow::<A>(flow, false),
        None => {
            cold_path();
            // SAFETY: a pair begins with its first handler.
            return unsafe { run_thorough::<A>(at, run.frame, run.shared, run.fuel) };
        }
    }
    let mut second = *second;
    // The two are equal already. Saying so lets the compiler keep the value, and its kind, in the processor.
    if let (Some(output), Some(input)) = (output, second.input(FED)) {
        *input = output;
    }
    match quick(&second, &mut run) {
        Some(flow) => run.follow::<B>(flow, false),
        None => {
            cold_path();
            run.dispatch()
        }
    }
}

/// A build that does not optimize would copy each handler into every pair.
#[cfg_attr(tail_calls, inline(always))]
fn quick(handler: &impl Handler, run: &mut Run) -> Option<Flow> {
    handler.quick(run)
}

#[inline(always)]
fn past<H: Handler>(at: *const Entry) -> *const Entry {
    const { assert!(H::LENGTH <= LONGEST_SKIP) };
    at.wrapping_add(H::LENGTH)
}

#[inline(never)]
unsafe fn run_thorough<H: Handler>(at: *const Entry, frame: *mut Value, shared: &mut Shared, fuel: u32) -> Pause {
    // SAFETY: as in `run_quick`.
    let handler = unsafe { &*(*at).handler.as_ptr().cast::<H>() };
    let mut run = Run { at, frame, shared, fuel, has_litter: false };
    match handler.thorough(&mut run) {
        Some(flow) => run.follow::<H>(flow, true),
        None => run.pause(Pause::Declined),
    }
}

unsafe fn decline(at: *const Entry, frame: *mut Value, shared: &mut Shared, fuel: u32) -> Pause {
    Run { at, frame, shared, fuel, has_litter: false }.pause(Pause::Declined)
}

#[inline(never)]
unsafe fn sweep(at: *const Entry, frame: *mut Value, shared: &mut Shared, fuel: u32) -> Pause {
    shared.litter = Value::Undef;
    Run { at, frame, shared, fuel, has_litter: false }.dispatch()
}
