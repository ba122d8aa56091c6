//! Running commands in turns.

use std::ffi::OsString;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

pub const POLYSCRIPT: &str = env!("CARGO_BIN_EXE_polyscript");

/// Each figure is the least of this many runs, taken in turns with the peers'.
pub const RUNS: usize = 5;

/// The seconds that a command took and what it printed, or `None` if it is not installed.
pub fn timed(command: &[OsString], folder: &Path) -> Option<(f64, Vec<u8>)> {
    let start = Instant::now();
    let output =
        Command::new(&command[0]).args(&command[1..]).current_dir(folder).stdin(Stdio::null()).output().ok()?;
    let seconds = start.elapsed().as_secs_f64();
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    Some((seconds, output.stdout))
}

/// Every command that can be started must print the same.
pub fn least_times<const N: usize>(commands: &[Vec<OsString>; N], folder: &Path, runs: usize) -> [Option<f64>; N] {
    let (mut least, mut first) = ([None::<f64>; N], None);
    for _ in 0..runs {
        for (command, least) in commands.iter().zip(&mut least) {
            let Some((seconds, printed)) = timed(command, folder) else { continue };
            *least = Some(seconds.min(least.unwrap_or(f64::MAX)));
            assert_eq!(&printed, first.get_or_insert_with(|| printed.clone()), "{command:?} prints something else");
        }
    }
    least
}

pub fn shown(ratio: Option<f64>) -> String {
    ratio.map_or("-".into(), |ratio| format!("{ratio:.3}"))
}
