//! Running one script from another: loading, caching, and sharing globals by name.
//!
//! A global lives in the frame of the innermost running script that names it. It moves there when that script
//! starts and moves back when it ends, so each script reaches its globals as plain registers.

use super::quick::Threaded;
use super::{Caller, Code, MAX_SCRIPT_DEPTH, Machine, Raised, Running, Stop, Trace, overflow};
use crate::terminal::Terminal;
use crate::vm::bytecode::{Register, Verified};
use crate::vm::compile::{Symbols, compile};
use crate::vm::value::Dictionary;
use crate::{Cause, ErrorCode, Fault, Value, memory};
use indexmap::IndexMap;
use polyscript_ir::{Linkage, Program, Span, Transfer};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::rc::Rc;

/// The cache is emptied when the source that it was made from passes this size, or its entries this number.
const CACHED_BYTES: usize = 8 << 20;
const CACHED_SCRIPTS: usize = 4096;

/// What a global made by name costs beyond its name.
const GLOBAL_OVERHEAD: usize = 128;

#[derive(Default)]
pub(super) struct Linker {
    /// By name, in small letters.
    globals: IndexMap<Box<[u8]>, Home, FxBuildHasher>,
    /// The index of a global by a short name for it, just as a script spelled that.
    spellings: Dictionary,
    cache: FxHashMap<Vec<u8>, Rc<Script>>,
    cached_bytes: usize,
    /// Room to build a key of the cache in.
    key: Vec<u8>,
    /// Where the globals of each running script were before it started, the innermost last.
    former_homes: Vec<Home>,
    /// How many scripts wait for the one that is running.
    depth: usize,
    /// Inside statements made at run time, the statement that made them.
    blame: Option<Span>,
    /// The memory that globals made by name have taken.
    charged: usize,
}

pub(super) enum Home {
    Nowhere,
    Stack(usize),
    /// No running script names it.
    Parked(Value),
}

struct Script {
    code: Threaded,
    linkage: Linkage,
    /// For each of the unit's globals, its index in the linker. Empty if nothing else can reach them.
    links: Vec<usize>,
    /// `None` for statements made at run time.
    path: Option<Vec<u8>>,
    /// For a file that was compiled for a debugger.
    symbols: Option<Rc<Symbols>>,
}

/// How a script ended, short of a fault.
enum Ending {
    Returned,
    Chained(Rc<Script>),
    Restarted(Rc<Script>),
}

impl Linker {
    /// The index of the global, if it has been found by this spelling before.
    #[inline(always)]
    pub fn find_quickly(&self, name: &Value) -> Option<usize> {
        self.spellings.get(name)
    }

    #[inline(always)]
    pub fn home_at(&mut self, index: usize) -> Option<&mut Home> {
        self.globals.get_index_mut(index).map(|(_, home)| home)
    }

    #[inline(always)]
    pub fn value<'a>(&'a self, index: usize, stack: &'a [Value]) -> Option<&'a Value> {
        match self.globals.get_index(index)?.1 {
            Home::Stack(at) => stack.get(*at),
            Home::Parked(value) => Some(value),
            Home::Nowhere => None,
        }
    }

    /// Yields the index of the global, if there is one.
    fn find(&mut self, name: &Value) -> Option<usize> {
        self.find_quickly(name).or_else(|| self.find_in_any_case(name))
    }

    fn find_in_any_case(&mut self, name: &Value) -> Option<usize> {
        let index = self.globals.get_index_of(&name.as_text()?.to_ascii_lowercase()[..])?;
        if self.spellings.len() > 2 * self.globals.len() {
            self.spellings = Dictionary::default();
        }
        if name.packed().is_some() {
            self.spellings.add(name.clone(), index);
        }
        Some(index)
    }

    /// `None` if it is undefined.
    pub fn global<'a>(&'a mut self, name: &Value, stack: &'a [Value]) -> Option<&'a Value> {
        let index = self.find(name)?;
        self.value(index, stack).filter(|value| !value.is_undef())
    }

    /// The register of a global that scripts can share, if one that is running has it.
    pub fn home(&self, name: &str) -> Option<usize> {
        match self.globals.get(name.to_ascii_lowercase().as_bytes()) {
            Some(Home::Stack(index)) => Some(*index),
            _ => None,
        }
    }

    pub fn longest_global(&mut self, word: &Value, stack: &[Value], scratch: &mut Vec<u8>) -> Option<Value> {
        let bytes = word.as_text()?;
        scratch.clear();
        let length = (1..=bytes.len()).rev().find(|length| {
            let found = match *length == bytes.len() {
                true => self.global(word, stack),
                false => self.global(&Value::text(&bytes[..*length]), stack),
            };
            found.map(|value| crate::library::dynamic::write_text(value, scratch)).is_some()
        })?;
        scratch.extend_from_slice(&bytes[length..]);
        Some(Value::text(scratch))
    }

    /// The name and the value are in the stack, at these places.
    pub fn set_global(&mut self, [name, value]: [usize; 2], stack: &mut [Value]) -> Result<(), Fault> {
        let index = match self.find(&stack[name]) {
            Some(index) => index,
            None => {
                let name = stack[name].as_text().unwrap_or_default();
                memory::admit(name.len() + GLOBAL_OVERHEAD)?;
                self.link(name)
            }
        };
        let value = stack[value].clone();
        match &mut self.globals[index] {
            Home::Stack(index) => stack[*index].set(value),
            home => *home = Home::Parked(value),
        }
        Ok(())
    }

    fn link(&mut self, name: &[u8]) -> usize {
        let (known, entry) = (self.globals.len(), self.globals.entry(name.to_ascii_lowercase().into()));
        let index = entry.index();
        entry.or_insert(Home::Nowhere);
        if index == known {
            memory::take(name.len() + GLOBAL_OVERHEAD);
            self.charged += name.len() + GLOBAL_OVERHEAD;
        }
        index
    }

    fn prepare(
        &mut self,
        program: Program,
        path: Option<Vec<u8>>,
        terminal: &mut Terminal,
    ) -> Result<Rc<Script>, Fault> {
        let linkage = program.linkage;
        let (unit, symbols) = compile(program, terminal.debugging.is_some() && path.is_some())?;
        if let (Some(debugging), Some(symbols)) = (&mut terminal.debugging, &symbols) {
            debugging.debugger.compiled(&symbols.statements);
        }
        let named = if unit.is_open { &unit.globals[..] } else { &[] };
        let links = named.iter().map(|global| self.link(global.name.as_bytes())).collect();
        Ok(Rc::new(Script { code: unit.into(), linkage, links, path, symbols: symbols.map(Rc::new) }))
    }
}

impl Drop for Linker {
    fn drop(&mut self) {
        memory::give_back(self.charged);
    }
}

impl Machine<'_> {
    pub(super) fn run_main(&mut self, program: Program) -> Result<(), Raised> {
        let path = Some(self.cx.script.clone());
        let mut script = self
            .linker
            .prepare(program, path, &mut self.cx.terminal)
            .map_err(|fault| Raised { fault, span: Span::default() })?;
        while let Some(next) = self.run_chain(script, 0, Span::default())? {
            self.linker.globals.values_mut().for_each(|home| *home = Home::Nowhere);
            script = next;
        }
        Ok(())
    }

    #[cold]
    pub(super) fn about_to_act(&mut self, span: Span) {
        self.loader.about_to_act(self.linker.blame.unwrap_or(span), &mut self.cx.terminal);
    }

    pub(super) fn acted(&mut self, span: Span) {
        self.loader.acted(self.linker.blame.unwrap_or(span), &mut self.cx.terminal);
    }

    /// Runs a script and those that take its place. Yields the script to start afresh with, if one is asked for.
    fn run_chain(&mut self, mut script: Rc<Script>, base: usize, site: Span) -> Result<Option<Rc<Script>>, Raised> {
        loop {
            self.reserve(base + script.code.unit.largest_frame()).map_err(|fault| Raised { fault, span: site })?;
            let outer_blame = self.linker.blame;
            self.linker.blame = script.path.is_none().then(|| outer_blame.unwrap_or(site));
            let outer_path = script.path.clone().map(|path| std::mem::replace(&mut self.cx.script, path));
            let floor = self.callers.len();
            self.enter(&script, base);
            let outer_scripts = self.running.len();
            self.running.extend(script.symbols.clone().map(|symbols| Running { symbols, floor, globals: base }));
            let ending = self.run_script(&script, floor);
            self.running.truncate(outer_scripts);
            self.callers.truncate(floor);
            self.unwind(floor);
            let shares = script.linkage == Linkage::Shared || matches!(ending, Ok(Ending::Chained(_)));
            self.exit(&script, base, shares);
            self.linker.blame = outer_blame;
            if let Some(path) = outer_path {
                self.cx.script = path;
            }
            match ending? {
                Ending::Returned => return Ok(None),
                Ending::Restarted(next) => return Ok(Some(next)),
                Ending::Chained(next) => script = next,
            }
        }
    }

    /// Sets up the top-level frame.
    fn enter(&mut self, script: &Script, base: usize) {
        let (unit, main) = (&script.code.unit, script.code.unit.routines[0]);
        (self.base, self.globals, self.pc) = (base, base, main.entry as usize);
        self.stack[base..][..main.variables as usize].iter_mut().for_each(|value| value.set(Value::Undef));
        for (value, global) in self.stack[base..].iter_mut().zip(&unit.globals) {
            value.set(global.initial.to_scalar().unwrap_or_default());
        }
        for (at, link) in (base..).zip(&script.links) {
            let mut home = std::mem::replace(&mut self.linker.globals[*link], Home::Stack(at));
            match (&mut home, script.linkage) {
                (Home::Stack(outer), Linkage::Shared) => self.stack.swap(*outer, at),
                (Home::Parked(value), Linkage::Shared) => std::mem::swap(value, &mut self.stack[at]),
                _ => {}
            }
            self.linker.former_homes.push(home);
        }
    }

    fn exit(&mut self, script: &Script, base: usize, shares: bool) {
        for (number, link) in script.links.iter().enumerate().rev() {
            let home = self.linker.former_homes.pop().unwrap_or(Home::Nowhere);
            let value = std::mem::take(&mut self.stack[base + number]);
            self.linker.globals[*link] = match home {
                Home::Stack(outer) if shares => {
                    self.stack[outer].set(value);
                    home
                }
                _ if shares => Home::Parked(value),
                _ => home,
            };
        }
    }

    /// The prelude's procedures have no place in the source, so their callers' places stand for them.
    pub(super) fn span_at(&self, unit: &crate::vm::bytecode::Unit, floor: usize, pc: usize) -> Span {
        let calls = self.callers.iter().skip(floor).rev().map(|caller| (caller.pc as usize).wrapping_sub(1));
        let mut spans = std::iter::once(pc).chain(calls).filter_map(|pc| unit.spans.get(pc).copied());
        spans.find(|span| *span != Span::default()).unwrap_or_default()
    }

    fn run_script(&mut self, script: &Script, floor: usize) -> Result<Ending, Raised> {
        let unit = &script.code.unit;
        loop {
            let Err(stop) = self.execute(&script.code, floor);
            let is_between = matches!(stop, Stop::Interrupt(_));
            let pc = if is_between { self.pc } else { self.pc - 1 };
            let span = self.linker.blame.unwrap_or(self.span_at(unit, floor, pc));
            let raised = match stop {
                Stop::Returned => return Ok(Ending::Returned),
                Stop::Fault(fault) | Stop::Interrupt(fault) => Raised { fault, span },
                Stop::Load { transfer, source, entry } => match self.transfer(unit, transfer, &source, entry, span) {
                    Ok(None) => continue,
                    Ok(Some(ending)) => return Ok(ending),
                    Err(raised) => raised,
                },
            };
            if !self.catch(unit, floor, &raised.fault, is_between) {
                // The statement that made a text at run time stands for all of it.
                if script.path.is_some() && !matches!(raised.fault.cause(), Cause::Exit(_)) {
                    self.trace(unit, floor, pc, &raised.fault);
                }
                return Err(raised);
            }
            self.trace = Trace::default();
            // A handler that fails again and again takes no jump.
            if let Err(fault) = self.checkpoint()
                && !self.catch(unit, floor, &fault, true)
            {
                return Err(Raised { fault, span });
            }
        }
    }

    /// Yields how the running script ends, or nothing if it goes on.
    fn transfer(
        &mut self,
        unit: &Verified,
        transfer: Transfer,
        source: &Value,
        entry: Option<Value>,
        span: Span,
    ) -> Result<Option<Ending>, Raised> {
        self.checkpoint().map_err(|fault| Raised { fault, span })?;
        let script = self.load(transfer, source.as_text().unwrap_or_default(), entry, span)?;
        match transfer {
            Transfer::Chain => return Ok(Some(Ending::Chained(script))),
            Transfer::Restart => return Ok(Some(Ending::Restarted(script))),
            Transfer::Call if self.linker.depth >= MAX_SCRIPT_DEPTH => {
                return Err(Raised {
                    fault: overflow(format_args!("scripts call scripts more than {MAX_SCRIPT_DEPTH} deep")),
                    span,
                });
            }
            Transfer::Call => {}
        }
        let (base, globals, pc) = (self.base, self.globals, self.pc);
        let routine = unit.routines[unit.routines.partition_point(|routine| (routine.entry as usize) < pc) - 1];
        self.callers.push(Caller { pc: pc as u32, base: base as u32, result: Register::new(0) });
        self.linker.depth += 1;
        let restart = self.run_chain(script, base + routine.frame_size as usize, span);
        self.linker.depth -= 1;
        self.callers.pop();
        (self.base, self.globals, self.pc) = (base, globals, pc);
        Ok(restart?.map(Ending::Restarted))
    }

    /// With an `entry`, `source` is a path. A file is known by its contents, since scripts write scripts.
    fn load(
        &mut self,
        transfer: Transfer,
        source: &[u8],
        entry: Option<Value>,
        span: Span,
    ) -> Result<Rc<Script>, Raised> {
        let raise = |fault| Raised { fault, span };
        let contents;
        let mut set_key = |parts: &[&[u8]]| {
            self.linker.key.clear();
            parts.iter().for_each(|part| self.linker.key.extend_from_slice(part));
        };
        let code = match entry.as_ref().map(|entry| entry.as_text().unwrap_or_default()) {
            None => {
                set_key(&[b"\0", source]);
                Code::Text(source)
            }
            Some(entry) => {
                contents = self.cx.files.read(source).map_err(|error| {
                    let name = String::from_utf8_lossy(source);
                    raise(Fault::new(ErrorCode::CANNOT_OPEN, format!("cannot open the script {name}: {error}")))
                })?;
                set_key(&[&[1 + transfer as u8], source, b"\0", entry, b"\0", &contents]);
                Code::File { path: source, contents: &contents, entry, transfer }
            }
        };
        if let Some(script) = self.linker.cache.get(&self.linker.key) {
            return Ok(script.clone());
        }
        let key = std::mem::take(&mut self.linker.key);
        let path = entry.is_some().then(|| source.to_vec());
        let program = self.loader.load(code).map_err(|problem| Raised {
            span: if path.is_some() && problem.span != Span::default() { problem.span } else { span },
            fault: Cause::Error { code: ErrorCode::OTHER, message: problem.title, hint: problem.hint }.into(),
        })?;
        let script = self.linker.prepare(program, path, &mut self.cx.terminal).map_err(raise)?;
        self.linker.cached_bytes += key.len();
        if self.linker.cached_bytes > CACHED_BYTES || self.linker.cache.len() >= CACHED_SCRIPTS {
            self.linker.cache.clear();
            self.linker.cached_bytes = key.len();
        }
        self.linker.cache.insert(key, script.clone());
        Ok(script)
    }
}
