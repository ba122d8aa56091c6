//! The grammars, through to a bounded run in a sandbox, on files in memory.

use polyscript::engine::Polyscript;
use polyscript_conformance::{Case, Engine, Entry, Flag, Job, Mode};
use polyscript_runtime::files::Files;
use polyscript_runtime::host::Simulation;
use polyscript_runtime::terminal::{HostStep, Terminal};
use polyscript_runtime::{Context, Permissions, memory};
use std::time::Duration;

pub fn telemate(script: &[u8]) {
    run_both_ways(if script.len().is_multiple_of(2) { "tmscript" } else { "twscript" }, script);
}

pub fn vtkermit(script: &[u8]) {
    run_both_ways("vtkermit", script);
}

pub fn scriptbasic(script: &[u8]) {
    run_both_ways("scriptbasic", script);
}

pub fn spectrum(script: &[u8]) {
    run_both_ways("spectrum", script);
}

/// Nothing panics, and unless a limit cuts a run short, the optimizer changes nothing that can be seen.
fn run_both_ways(dialect: &str, script: &[u8]) {
    let entry = Entry {
        case: Case { options: vec![Flag::Sandbox], ..Case::default() },
        dialect: dialect.into(),
        place: String::new(),
        script: script.into(),
        script_path: None,
    };
    if let Some(plain) = run(&entry, Mode::Unoptimized)
        && let Some(optimized) = run(&entry, Mode::Optimized)
    {
        assert_eq!(optimized, plain, "{}", String::from_utf8_lossy(script));
    }
}

/// The status, the screen and what was sent, unless the run met a limit.
fn run(entry: &Entry, mode: Mode) -> Option<(u8, String, String)> {
    let host = vec![
        HostStep::Send("Name: Ada\r\n\x1b[1mOK\r\n".into()),
        HostStep::Pause(Duration::from_secs(2)),
        HostStep::Send("More? login:".into()),
        HostStep::Expect("\r".into()),
        HostStep::Close,
    ];
    let simulation =
        Simulation { host: Some(host), keys: "1\nAda\n".into(), checkpoint_limit: 20, ..Simulation::default() };
    let (terminal, observer) = Terminal::simulated(simulation).unwrap();
    let mut cx = Context::new(terminal, Files::in_memory().confined());
    cx.permissions = Permissions { allow_exec: false, sandbox: true };
    memory::set_limit(1 << 20);
    let outcome = Polyscript.run(Job { entry, mode, watcher: None }, &mut cx);
    let limits = ["still running", "memory", "stack overflow", "simulation keeps"];
    let met_a_limit = outcome.errors.iter().any(|error| limits.iter().any(|limit| error.text.contains(limit)));
    let [screen, sent] = [observer.screen(), observer.sent()].map(|bytes| bytes.escape_ascii().to_string());
    (!met_a_limit).then_some((outcome.status, screen, sent))
}
