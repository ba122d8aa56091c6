//! UUCP lock files, by which `cu`, minicom, Kermit and getty keep off each other's serial ports.

use crate::line::OpenError;
use rustix::io::Errno;
use rustix::process::Pid;
use std::fs::{self, File};
use std::io::{ErrorKind, Read, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

pub const FOLDER: &str = if cfg!(target_os = "linux") { "/var/lock" } else { "/var/spool/lock" };

/// A lock that names no process is taken to be half written for this long.
const WRITING_TIME: Duration = Duration::from_secs(5);

/// Our claim on a port, which ends when this is dropped.
pub struct Lock(PathBuf);

impl Lock {
    /// Fails if a running program holds the port. `None` if the user may not make a lock, which must not bar the port.
    pub fn take(folder: &Path, device: &str) -> Result<Option<Lock>, OpenError> {
        let refusal = |path: &Path, holder: &str| OpenError {
            hint: Some("end the program that is using the port"),
            ..OpenError::new(
                format_args!("open {device}"),
                format_args!("{holder} has locked it, in {}", path.display()),
            )
        };
        let paths = names(Path::new(device)).map(|name| folder.join(format!("LCK..{name}")));
        if let Some((path, holder)) = paths.iter().find_map(|path| Some((path, holder(path)?))) {
            return Err(refusal(path, &holder));
        }
        let [path, ..] = paths;
        let is_stuck = path.symlink_metadata().is_ok() && fs::remove_file(&path).is_err();
        match File::create_new(&path) {
            Ok(mut file) => {
                let lock = Lock(path);
                Ok(file.write_all(format!("{:10}\n", std::process::id()).as_bytes()).ok().map(|()| lock))
            }
            Err(error) if error.kind() == ErrorKind::AlreadyExists && !is_stuck => {
                Err(refusal(&path, "another program"))
            }
            Err(_) => Ok(None),
        }
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        // A lock that stays names a process that has ended, so the next program ignores it.
        let _ = fs::remove_file(&self.0);
    }
}

/// What programs call the device in a lock's name. They differ over links, and over folders within `/dev`.
fn names(device: &Path) -> [String; 3] {
    let real = device.canonicalize().unwrap_or_else(|_| device.into());
    let last = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let within_dev = real.strip_prefix("/dev").map(|rest| rest.to_string_lossy().replace('/', "_"));
    [within_dev.unwrap_or_else(|_| last(&real)), last(&real), last(device)]
}

/// Who holds a lock, unless there is none or its process has ended.
fn holder(path: &Path) -> Option<String> {
    let metadata = fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
    let mut contents = Vec::new();
    let is_readable = File::open(path).and_then(|file| file.take(64).read_to_end(&mut contents)).is_ok();
    // The process's number is text, or in older programs four bytes.
    let as_text = String::from_utf8_lossy(&contents).split_whitespace().next().and_then(|word| word.parse().ok());
    let number = as_text.or_else(|| Some(i32::from_ne_bytes(contents.as_slice().try_into().ok()?)));
    let Some(process) = number.filter(|number| *number > 0).and_then(Pid::from_raw) else {
        let is_new = metadata.modified().ok()?.elapsed().is_ok_and(|age| age < WRITING_TIME);
        return (is_new || !is_readable).then(|| "another program".into());
    };
    let is_running = rustix::process::test_kill_process(process) != Err(Errno::SRCH);
    (is_running && process != rustix::process::getpid()).then(|| format!("process {}", process.as_raw_pid()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lock_bars_the_port_under_any_name_while_its_process_runs() {
        let folder = tempfile::tempdir().unwrap();
        let [port, link, lock] = ["ttyX", "modem", "LCK..ttyX"].map(|name| folder.path().join(name));
        fs::write(&port, "").unwrap();
        std::os::unix::fs::symlink(&port, &link).unwrap();
        let take = || Lock::take(folder.path(), link.to_str().unwrap());

        let parent = std::os::unix::process::parent_id();
        for contents in [format!("{parent:10}\n").into_bytes(), parent.to_ne_bytes().into()] {
            fs::write(&lock, contents).unwrap();
            assert!(take().err().unwrap().message.contains(&format!("process {parent} has locked it")));
        }

        fs::write(&lock, format!("{:10}\n", i32::MAX)).unwrap();
        let ours = take().unwrap();
        assert_eq!(fs::read_to_string(&lock).unwrap(), format!("{:10}\n", std::process::id()));
        drop(ours);
        assert!(!lock.exists());
        assert!(Lock::take(&folder.path().join("absent"), "ttyX").unwrap().is_none());
    }
}
