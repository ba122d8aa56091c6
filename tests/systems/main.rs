//! What each system does in its own way. These tests run on all of them, and `.ci/other-systems` runs them under Wine.

#[cfg(unix)]
mod devices;
mod files;
mod lines;
mod rig;

use rig::{Rig, ends_with, is_windows, own_name, say, shows, succeeds};
use std::process::Stdio;

#[test]
fn keys_come_from_a_pipe_as_they_are_written() {
    let rig = Rig::new();
    let script = "line input a\nprint \"<\", chomp(a), \">\"\nline input b\nprint \"<\", chomp(b), \">\"";
    let mut child = rig.command(&[], script).stdin(Stdio::piped()).spawn().unwrap();
    say(child.stdin.as_mut().unwrap(), "one\n");
    shows(&mut child, "<one>");
    say(&mut child.stdin.take().unwrap(), "two");
    assert_eq!(succeeds(child), "<two>");
}

#[test]
fn the_timeout_ends_a_loop_a_sleep_and_a_write_that_nobody_reads() {
    for script in ["while 1\nwend", "sleep 1000", "while 1\nprint string(10000, \"x\")\nwend"] {
        let rig = Rig::new();
        let mut child = rig.start(&["--timeout", "0.3"], script);
        let _unread = child.stdout.take();
        assert!(ends_with(child, 1).1.contains("--timeout"), "{script}");
    }
}

#[test]
fn a_program_is_run_waited_for_and_killed() {
    let rig = Rig::new();
    rig.write("seven.bas", "import term.bas\nterm::Exit 7");
    rig.write("slow.bas", "sleep 60");
    let script = format!(
        "me = \"{}\"\nprint execute(me & \" seven.bas\", 60, p), \" \"\np = system(me & \" slow.bas\")\n\
         print waitpid(p, status), \" \", kill(p)",
        own_name().escape_default()
    );
    assert_eq!(succeeds(rig.start(&[], &script)), "7 0 -1");
}

#[test]
fn the_shell_runs_a_command_in_the_current_folder() {
    let rig = Rig::new();
    rig.write("SUB/X", "");
    rig.write("a.scr", "CHDIR \"SUB\"\nDOS \"echo made>OUT&& echo done\"");
    succeeds(rig.binary(&["run", "--allow-exec", "--dialect", "tmscript", "a.scr"]).spawn().unwrap());
    assert_eq!(rig.read("SUB/OUT").trim_ascii(), b"made");
}

#[test]
fn fork_is_an_error_that_a_script_can_catch_where_there_is_none() {
    let script = "on error goto none\nif fork() then print \"forked\"\nstop\nnone: print \"error \", error()";
    let rig = Rig::new();
    assert_eq!(succeeds(rig.start(&[], script)), if is_windows() { "error 28" } else { "forked" });
}
