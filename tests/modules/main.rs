//! ScriptBasic's modules with real processes and real servers, which a simulated run cannot show.
#![allow(clippy::disallowed_methods, clippy::disallowed_types, reason = "these tests use real files and processes")]

mod database;
mod ftp;
mod web;

use std::io::{BufRead, BufReader};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};

const BINARY: &str = env!("CARGO_BIN_EXE_polyscript");

/// Ends with the test, however that ends.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

/// A run in the folder, which is also its place for temporary files.
fn script(folder: &Path, name: &str, text: &str) -> Command {
    std::fs::write(folder.join(name), text).unwrap();
    let mut command = Command::new(BINARY);
    command.args(["run", "--timeout", "120", name]).current_dir(folder).env("TMPDIR", folder);
    command
}

fn printed(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).into()
}

#[test]
fn runs_at_once_lose_no_update() {
    let folder = tempfile::tempdir().unwrap();
    let counting = r#"
import mt.bas
mt::SetSessionId "shared"
for i = 1 to 20
  mt::LockWrite "guard"
  n = mt::GetVariable("n")
  n += 1
  mt::SetVariable "n", n
  mt::UnlockWrite "guard"
  mt::SetSessionVariable command() & i, 1
next
"#;
    let mut commands = ["a", "b", "c", "d"].map(|name| (name, script(folder.path(), "count.bas", counting)));
    let runs = commands.each_mut().map(|(name, command)| Running(command.arg(name).spawn().unwrap()));
    runs.into_iter().for_each(|mut run| assert!(run.0.wait().unwrap().success()));
    let reading = r#"
import mt.bas
mt::SetSessionId "shared"
for i = 0 to 79
  total += mt::GetSessionVariable(chr(97 + i % 4) & i \ 4 + 1)
next
print mt::GetVariable("n"), " ", total
"#;
    assert_eq!(printed(&mut script(folder.path(), "read.bas", reading)), "80 80");
}

#[test]
fn a_lock_holds_others_up_until_its_run_is_killed() {
    let folder = tempfile::tempdir().unwrap();
    let holding = "import mt.bas\nmt::LockWrite \"x\"\nprint \"held\\n\"\nsleep 100";
    let mut holder = Running(script(folder.path(), "hold.bas", holding).stdout(Stdio::piped()).spawn().unwrap());
    BufReader::new(holder.0.stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
    let mut reader = script(folder.path(), "read.bas", "import mt.bas\nmt::LockRead \"x\"\nprint \"mine\"");
    let mut impatient = Command::new(BINARY);
    impatient.args(["run", "--timeout", "0.5", "read.bas"]).current_dir(folder.path()).env("TMPDIR", folder.path());
    let output = impatient.output().unwrap();
    assert_eq!((output.status.code(), &output.stdout[..]), (Some(1), &b""[..]));
    drop(holder);
    assert_eq!(printed(&mut reader), "mine");
}

#[test]
fn sessions_are_not_kept_in_a_folder_that_others_can_enter() {
    let folder = tempfile::tempdir().unwrap();
    let planted = folder.path().join(format!("polyscript-{}", rustix::process::geteuid().as_raw()));
    std::fs::create_dir(&planted).unwrap();
    std::fs::set_permissions(&planted, PermissionsExt::from_mode(0o777)).unwrap();
    let output = script(folder.path(), "a.bas", "import mt.bas\nprint mt::NewSessionId()").output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("is not private to this user"));
    assert_eq!(std::fs::read_dir(planted).unwrap().count(), 0);
}

#[test]
fn curl_gives_up_on_an_upload_that_nobody_reads_and_traces_no_password() {
    let (folder, deaf) = (tempfile::tempdir().unwrap(), std::net::TcpListener::bind("127.0.0.1:0").unwrap());
    let text = r#"
import curl.bas
c = curl::init()
curl::option c, "URL", "ann:pw@" & command()
curl::option c, "TIMEOUT", 1
curl::option c, "POSTFIELDS", string(20000000, "x")
on error goto failed
curl::perform c
failed:
print hex(error())
"#;
    let address = deaf.local_addr().unwrap().to_string();
    assert_eq!(printed(script(folder.path(), "a.bas", text).arg(&address)), "8111C");
    std::fs::write(folder.path().join("a.bas"), text.replace("20000000", "1")).unwrap();
    let traced =
        Command::new(BINARY).args(["run", "--trace", "a.bas", &address]).current_dir(&folder).output().unwrap();
    let trace = String::from_utf8_lossy(&traced.stderr);
    assert!(trace.contains("connect to") && !trace.contains("YW5uOnB3"), "{trace}");
}

#[test]
fn ux_forks_and_sets_a_mode() {
    let folder = tempfile::tempdir().unwrap();
    let text = r#"
import ux.bas
child = ux::fork()
if child = 0 then
  ux::chmod "a.bas", 8#750
  end
end if
repeat
until waitpid(child, status)
print status
"#;
    assert_eq!(printed(&mut script(folder.path(), "a.bas", text)), "0");
    assert_eq!(folder.path().join("a.bas").metadata().unwrap().permissions().mode() & 0o777, 0o750);
}

#[test]
fn only_scriptbasic_can_write_a_call_into_a_module() {
    let folder = tempfile::tempdir().unwrap();
    let text = "import t.bas\na[1] = 5\nt::StringToArray b[2], t::ArrayToString(a)\nprint b[2, 1], len(t::MD5(\"\"))\n";
    assert_eq!(printed(&mut script(folder.path(), "a.bas", text)), "516");
    let polyscript =
        |arguments: &[&str]| Command::new(BINARY).args(arguments).current_dir(folder.path()).output().unwrap();
    for target in ["tmscript", "vtkermit", "spectrum"] {
        let output = polyscript(&["translate", "--to", target, "a.bas"]);
        assert!(!output.status.success());
        assert!(String::from_utf8_lossy(&output.stderr).contains("cannot express a call into the module `t`"));
    }
    // A script by itself would be copied, not written.
    std::fs::write(folder.path().join("b.bas"), "print 1\n").unwrap();
    assert!(polyscript(&["translate", "--to", "scriptbasic", "--output", "out", "a.bas", "b.bas"]).status.success());
    let written = std::fs::read_to_string(folder.path().join("out/a.bas")).unwrap();
    assert!(written.contains("alias \"unserialize\" lib \"t\""), "{written}");
    assert_eq!(printed(&mut script(folder.path(), "c.bas", &written)), "516");
}
