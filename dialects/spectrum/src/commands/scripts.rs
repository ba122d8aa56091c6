//! Ending a script, passing control to another or to a program, and tracing.

use super::capture::save_buffer;
use super::disk::{on_disk, on_file, or_trouble, then_on_disk, unless_troubled};
use super::prelude::*;
use polyscript_ir::{Load, ScriptSource, StmtKind, Transfer};

const PROGRAM: &[Parameter] = &[TEXT.optional()];

pub const COMMANDS: &[Command] = &[
    command("Stop Script", &[], |l, _| l.stop()),
    command("Run", &[TEXT, LABEL.optional()], run),
    command("Chain", &[TEXT, LABEL.optional()], |l, a| {
        then_on_disk(l, locate(a.at(0), Located::File), |l, path| l.chain(path, a.at(1)));
    }),
    command("Chainback", &[], |l, _| l.chain_back()),
    command("POP Chainback", &[], |l, _| l.pop_chains(int(1))),
    command("POP All Chainback", &[], |l, _| l.pop_chains(l.chain_level())),
    command("Launch", &[TEXT], |l, a| quit(l, a, Call::HangUp)),
    command("Quit", PROGRAM, |l, a| quit(l, a, Call::HangUp)),
    command("Quit2", PROGRAM, |l, a| quit(l, a, Call::Leave)),
    command("Exit", PROGRAM, |l, a| quit(l, a, Call::Leave)),
    command("Shut Down", &[], |l, a| quit(l, a, Call::Leave)).unavailable("it ends the script and nothing else"),
    command("Reboot", &[], |l, a| quit(l, a, Call::Leave)).unavailable("it ends the script and nothing else"),
    command("Set ScriptLock", &[SWITCH], |l, a| l.configure(Setting::EscapeStops, bit(a.on(0).negated()))),
    command("Compile Script", &[TEXT, TEXT], |l, a| on_disk(l, |l| condense(l, a))),
    command("Compress Script", &[TEXT, TEXT], |l, a| {
        let is_taken = l.hold("is_taken", on_file(FileOp::Exists, [a.at(1)]));
        l.fails_if(is_taken.clone());
        l.when(is_taken.negated(), |l| on_disk(l, |l| condense(l, a)));
    }),
    command("Set Debug", &[choice("Off Screen Scrollback File External"), TEXT.optional()], debug),
    command("Set DebugTimeInfo", &[SWITCH], |l, a| l.act(ReplaceOp::SetTraceTimes, [a.on(0)])),
];

/// What becomes of the call in progress.
#[derive(PartialEq, Eq)]
enum Call {
    HangUp,
    Leave,
}

/// The state in hidden globals goes with the variables.
fn run(l: &mut Lowering, a: &Arguments) {
    l.note(Usage::Capture);
    l.note(Usage::PhoneItems);
    let (name, entry) = (l.hold("name", a.at(0)), l.hold("entry", a.at(1)));
    l.if_used(Usage::DiskErrors, |l| l.act(GsosOp::Locate, [name.clone(), pick(Located::File)]));
    let source = ScriptSource::File { path: op(GsosOp::NextScript, [name]), entry };
    let load = Load { source, transfer: Transfer::Restart, is_optional: false };
    unless_troubled(l, |l| l.emit(StmtKind::Load(Box::new(load))));
    or_trouble(l);
}

fn quit(l: &mut Lowering, a: &Arguments, call: Call) {
    let leave = |l: &mut Lowering, program: Option<Expr>| {
        if call == Call::HangUp {
            l.act(LineOp::HangUp, []);
        }
        l.if_used(Usage::AutoSave, |l| {
            l.when(kept_switch("auto_save_buffer", false), save_buffer);
        });
        program.into_iter().for_each(|path| l.act(DialogOp::Launch, [path]));
        l.stop();
    };
    match a.given(0) {
        Some(name) => then_on_disk(l, locate(name, Located::File), |l, path| leave(l, Some(path))),
        None => leave(l, None),
    }
}

/// Both commands write plain text, which runs like the original.
fn condense(l: &mut Lowering, a: &Arguments) {
    l.act(GsosOp::WriteAll, [a.at(1), rewritten(Rewrite::BareScript, op(GsosOp::ReadAll, [a.at(0)])), truth(false)]);
}

fn debug(l: &mut Lowering, a: &Arguments) {
    l.note(Usage::Tracing);
    let destination = l.hold("destination", a.at(0));
    let wants_file = is(destination.clone(), Tracing::File as i64);
    match a.given(1) {
        Some(name) => {
            l.when(wants_file.negated(), |l| l.raise(text("only `Set Debug File` takes the name of a file")));
            then_on_disk(l, locate(name, Located::Place), |l, path| l.act(ReplaceOp::SetTracing, [destination, path]));
        }
        None => {
            l.when(wants_file, |l| l.raise(text("Required parameter is missing: `Set Debug File` needs a file")));
            l.act(ReplaceOp::SetTracing, [destination, text("")]);
        }
    }
    l.note_unusual();
}
