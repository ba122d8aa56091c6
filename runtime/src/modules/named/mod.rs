//! The modules that a script calls by name. To add one, implement [`Module`] and give it a row in [`REGISTRY`].
//!
//! A module starts at its first call, so a script pays only for those that it uses.

mod call;
mod cgi;
mod cio;
mod curl;
mod encoding;
mod handles;
mod hash;
mod mt;
mod mysql;
mod re;
mod stream;
mod tools;
mod ux;
mod zlib;

use super::{Arguments, Yield};
use crate::{Context, ErrorCode, Fault, Value};
use call::Call;
use polyscript_ir::ops::ModuleOp;

/// A module's own errors are numbered from here.
pub const FIRST_MODULE_ERROR: i64 = 0x8_0000;

const NO_MODULE: ErrorCode = ErrorCode(16);

/// What a module remembers between calls, and its functions.
trait Module {
    /// Ends with [`Call::unknown`] for a function that the module does not have.
    fn call(&mut self, function: &str, call: &mut Call) -> Yield;
}

type Start = fn() -> Box<dyn Module>;

const REGISTRY: [(&str, Start); 10] = [
    ("cgi", start::<cgi::Cgi>),
    ("cio", start::<cio::Cio>),
    ("curl", start::<curl::Curl>),
    ("hash", start::<hash::Hashes>),
    ("mt", start::<mt::Mt>),
    ("mysql", start::<mysql::Mysql>),
    ("re", start::<re::Re>),
    ("t", start::<tools::Tools>),
    ("ux", start::<ux::Ux>),
    ("zlib", start::<zlib::Zlib>),
];

#[derive(Default)]
pub struct State {
    /// In the order of the registry.
    started: [Option<Box<dyn Module>>; REGISTRY.len()],
    /// The position of the argument that the latest call assigned, and its new value.
    assigned: Option<(usize, Value)>,
}

pub fn call(op: ModuleOp, cx: &mut Context, arguments: Arguments) -> Yield {
    match op {
        ModuleOp::Call => call_by_name(cx, arguments),
        ModuleOp::Assigned => {
            let assigned = cx.state.named.assigned.take_if(|(position, _)| *position as i64 == arguments.int(0));
            Ok(assigned.map_or_else(|| arguments.value(1).clone(), |(_, value)| value))
        }
    }
}

fn call_by_name(cx: &mut Context, arguments: Arguments) -> Yield {
    let Some(row) = REGISTRY.iter().position(|(name, _)| name.as_bytes() == arguments.text(0)) else {
        return Err(Fault::new(NO_MODULE, format!("there is no module `{}`", arguments.text(0).escape_ascii())));
    };
    let ((name, start), function) = (REGISTRY[row], String::from_utf8_lossy(arguments.text(1)));
    let mut module = cx.state.named.started[row].take().unwrap_or_else(start);
    cx.state.named.assigned = None;
    let result = module.call(&function, &mut Call::new(cx, name, arguments));
    cx.state.named.started[row] = Some(module);
    result
}

fn start<M: Module + Default + 'static>() -> Box<dyn Module> {
    Box::<M>::default()
}

/// The error that a module numbers `offset`.
fn error(offset: i64, message: impl Into<String>) -> Fault {
    Fault::new(ErrorCode(FIRST_MODULE_ERROR + offset), message)
}

/// A truth value as scripts have it.
fn mask(truth: bool) -> Value {
    Value::Int(-i64::from(truth))
}
