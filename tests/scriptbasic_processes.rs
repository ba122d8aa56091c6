//! What ScriptBasic does with real processes, locks, links and time zones, which a simulated run cannot show.
#![allow(clippy::disallowed_methods, clippy::disallowed_types, reason = "these tests use real files and processes")]

use std::os::unix::fs::symlink;
use std::path::Path;
use std::process::Command;

const BINARY: &str = env!("CARGO_BIN_EXE_polyscript");

fn command(folder: &Path, options: &[&str], script: &str) -> Command {
    std::fs::write(folder.join("test.bas"), script).unwrap();
    let mut command = Command::new(BINARY);
    command.arg("run").args(options).arg("test.bas").current_dir(folder);
    command
}

fn printed(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn run(script: &str) -> String {
    printed(&mut command(tempfile::tempdir().unwrap().path(), &[], script))
}

#[test]
fn a_fork_does_not_repeat_what_was_printed_before_it() {
    let script = r#"
print "before "
child = fork()
if child = 0 then
  print "child "
  import term.bas
  term::Exit 7
end if
repeat
until waitpid(child, status)
print "parent ", status
"#;
    assert_eq!(run(script), "before child parent 7");
}

/// The parent holds records 0 to 3. The child takes record 4 at once, and record 3 only after the parent has written.
#[test]
fn a_lock_on_a_region_holds_back_only_those_who_want_that_region() {
    let script = r#"
open "data" for random as 1
lock region #1 from 0 to 3 for write
child = fork()
if child = 0 then
  lock region #1 from 4 to 4 for write
  open "ready" for output as 2
  lock region #1 from 3 to 3 for write
  print filelen("data")
  stop
end if
repeat
until fileexists("ready")
print #1, "abcd"
lock region #1 from 0 to 3 for release
repeat
until waitpid(child, status)
"#;
    assert_eq!(run(script), "4");
}

#[test]
fn a_program_sees_the_files_and_the_folder_of_the_script() {
    let script = r#"
mkdir "inner"
chdir "inner"
open "note" for output as 1
print #1, "unflushed"
print "["
status = execute("cat note", -1, process)
print "]"
"#;
    assert_eq!(run(script), "[unflushed]");
}

#[test]
fn a_script_can_name_polyscript_on_its_first_line() {
    let folder = tempfile::tempdir().unwrap();
    let script = folder.path().join("greet");
    std::fs::write(&script, "#! /usr/bin/env polyscript\nprint \"hello \", command(), \"\\n\"\n").unwrap();
    let mut command = Command::new("/usr/bin/env");
    command.arg("polyscript").arg(&script).args(["a", "--b"]).env("PATH", Path::new(BINARY).parent().unwrap());
    assert_eq!(printed(&mut command), "hello a --b\n");
}

#[test]
fn local_time_follows_the_zone() {
    let folder = tempfile::tempdir().unwrap();
    let script = r#"print gmtolocaltime(900000000) - 900000000, " ", localtogmtime(0)"#;
    assert_eq!(printed(command(folder.path(), &[], script).env("TZ", "CET-1CEST,M3.5.0,M10.5.0/3")), "7200 -3600");
}

#[test]
fn the_sandbox_does_not_follow_a_link_out_of_the_root() {
    let folder = tempfile::tempdir().unwrap();
    let root = folder.path().join("root");
    std::fs::create_dir_all(root.join("tree")).unwrap();
    std::fs::write(folder.path().join("kept"), "text").unwrap();
    symlink("../..", root.join("tree/up")).unwrap();
    let script = r#"
import term.bas
print fileexists("tree/up/kept"), term::capture::OpenCapture("tree/up/kept", false)
deltree "tree"
print fileexists("tree")
"#;
    assert_eq!(printed(&mut command(&root, &["--sandbox"], script)), "000");
    assert_eq!(std::fs::read(folder.path().join("kept")).unwrap(), b"text");
}
