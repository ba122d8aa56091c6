//! Runs cases on another implementation, as a program in a temporary folder.

use crate::judge::effects;
use crate::{Entry, Flag, Mismatch, Observation, Phase, Verdict};
use polyscript_runtime::files::Files;
use std::fs::File;
use std::io;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

const TIME_LIMIT: Duration = Duration::from_secs(20);

/// A shell command in which `{}` stands for the script.
#[derive(Clone, Debug)]
pub struct OtherImplementation(String);

impl std::str::FromStr for OtherImplementation {
    type Err = &'static str;

    fn from_str(command: &str) -> Result<Self, Self::Err> {
        if command.contains("{}") {
            Ok(OtherImplementation(command.into()))
        } else {
            Err("it must have `{}` where the script goes")
        }
    }
}

impl OtherImplementation {
    /// Messages are each implementation's own, so a case with an error is held only to its effects and its `exit`.
    pub fn run(&self, entry: &Entry, extension: &str) -> Verdict {
        let case = &entry.case;
        if case.host.is_some() || case.line.is_some() || case.phonebook.is_some() || case.sent.is_some() {
            return Verdict::Skipped("needs a simulated host");
        }
        if case.programs.is_some() {
            return Verdict::Skipped("needs simulated programs");
        }
        if case.clock.is_some() || case.seconds.is_some() || case.seed.is_some() {
            return Verdict::Skipped("needs a simulated clock");
        }
        let is_ours = case.error.as_ref().is_some_and(|error| error.phase != Phase::Run) || case.warning.is_some();
        if is_ours || case.options.iter().any(|flag| !matches!(flag, Flag::RealFiles | Flag::AllowExec | Flag::Unix)) {
            return Verdict::Skipped("is about polyscript's own messages or options");
        }
        let error = |why| Verdict::Error(vec![Mismatch(why)]);
        match self.observe(entry, extension) {
            Err(why) => error(format!("cannot run `{}`: {why}", self.0)),
            Ok((_, None)) => error(format!("it did not end in {} seconds", TIME_LIMIT.as_secs())),
            Ok((seen, Some(status))) => {
                let is_right = match (case.exit, &case.error) {
                    (Some(wanted), _) => status.code() == Some(wanted.into()),
                    (None, error) => status.code().is_some() && status.success() == error.is_none(),
                };
                let mut found = effects(case, &seen);
                found.extend((!is_right).then(|| Mismatch(format!("it ended with {status}"))));
                if found.is_empty() { Verdict::Passed } else { Verdict::Failed(found) }
            }
        }
    }

    fn observe(&self, entry: &Entry, extension: &str) -> io::Result<(Observation, Option<ExitStatus>)> {
        let (folder, aside) = (tempfile::tempdir()?, tempfile::tempdir()?);
        let (files, name) = (Files::real(&folder), format!("case.{extension}"));
        entry.case.lay_out(&files).map_err(io::Error::other)?;
        files.write(name.as_bytes(), &entry.script)?;
        let (keys, screen) = (aside.path().join("keys"), aside.path().join("screen"));
        std::fs::write(&keys, entry.case.keys.as_deref().unwrap_or_default())?;
        let mut child = shell(&self.0.replace("{}", &name), &entry.case.args)
            .current_dir(&folder)
            .env("TZ", "UTC")
            .envs(&entry.case.env)
            .stdin(File::open(keys)?)
            .stdout(File::create(&screen)?)
            .stderr(Stdio::null())
            .spawn()?;
        let status = wait(&mut child)?;
        let mut seen = Observation { screen: std::fs::read(screen)?, ..Observation::default() };
        seen.gather(&files, b"");
        Ok((seen, status))
    }
}

/// Past the limit, ends the child and all that it started.
fn wait(child: &mut Child) -> io::Result<Option<ExitStatus>> {
    let start = Instant::now();
    while start.elapsed() < TIME_LIMIT {
        if let Some(status) = child.try_wait()? {
            return Ok(Some(status));
        }
        std::thread::sleep((start.elapsed() / 4).clamp(Duration::from_micros(500), Duration::from_millis(50)));
    }
    kill_all(child)?;
    child.wait().map(|_| None)
}

#[cfg(unix)]
fn shell(line: &str, arguments: &[String]) -> Command {
    use std::os::unix::process::CommandExt;
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("{line} \"$@\""), "sh"]).args(arguments).process_group(0);
    shell
}

#[cfg(unix)]
fn kill_all(child: &Child) -> io::Result<()> {
    Ok(rustix::process::kill_process_group(rustix::process::Pid::from_child(child), rustix::process::Signal::KILL)?)
}

#[cfg(windows)]
fn shell(line: &str, arguments: &[String]) -> Command {
    use std::os::windows::process::CommandExt;
    let mut shell = Command::new("cmd.exe");
    let arguments: String = arguments.iter().map(|word| format!(" \"{}\"", word.replace('"', "\"\""))).collect();
    shell.raw_arg(format!("/d /s /c \"{line}{arguments}\""));
    shell
}

#[cfg(windows)]
fn kill_all(child: &mut Child) -> io::Result<()> {
    let with_its_children = Command::new("taskkill.exe").args(["/F", "/T", "/PID", &child.id().to_string()]).output();
    if with_its_children.is_ok_and(|it| it.status.success()) { Ok(()) } else { child.kill() }
}
