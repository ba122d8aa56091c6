//! The options for what the old terminal programs had around a script: a screen dump, other protocols, a busy signal.

use crate::Problem;
use polyscript_runtime::terminal::{ExternalProtocols, Terminal};
use std::path::{Path, PathBuf};

#[derive(Debug, Default, clap::Args)]
pub struct ExtraArgs {
    /// Saves a PNG of the screen when the run ends
    #[arg(long, value_name = "FILE")]
    screenshot: Option<PathBuf>,
    /// The programs that serve as Telemate's external protocols (TOML)
    #[arg(long, value_name = "FILE")]
    protocols: Option<PathBuf>,
    /// On a listen line: tells a second caller this and hangs up, instead of keeping them waiting
    #[arg(long, value_name = "TEXT", num_args = 0..=1, require_equals = true, default_missing_value = "The line is busy. Please call again later.")]
    busy: Option<String>,
}

impl ExtraArgs {
    pub fn protocols(&self, sandbox: bool) -> Result<ExternalProtocols, Problem> {
        let Some(path) = &self.protocols else { return Ok(ExternalProtocols::default()) };
        if sandbox {
            return Err(Problem::usage("--protocols runs programs, which --sandbox forbids"));
        }
        let name = path.display();
        let file = std::fs::read(path).map_err(|error| Problem::usage(format!("cannot read {name}: {error}")))?;
        ExternalProtocols::parse(&file).map_err(|problem| Problem::usage(format!("{name}:{problem}")))
    }

    pub fn spare_inputs(&self, inputs: impl Iterator<Item = PathBuf>) -> Result<(), Problem> {
        let Some(path) = &self.screenshot else { return Ok(()) };
        super::output::spare_inputs(path, &inputs.chain(self.protocols.clone()).collect::<Vec<_>>(), "--screenshot")
    }

    pub fn answer_when_busy(&self, terminal: &mut Terminal) {
        self.busy.iter().for_each(|message| terminal.set_busy_message(format!("{message}\r\n").as_bytes()));
    }

    pub fn save_screenshot(&self, terminal: &Terminal) -> Result<(), Problem> {
        let Some(path) = &self.screenshot else { return Ok(()) };
        super::output::write(path, &terminal.screenshot())
            .map_err(|error| Problem::usage(format!("cannot write the screenshot {}: {error}", path.display())))
    }
}

/// The current folder as a resolved path, if it is under the root.
pub fn current_folder_in(root: &Path) -> Option<Vec<u8>> {
    let (root, current) = (root.canonicalize().ok()?, Path::new(".").canonicalize().ok()?);
    let parts: Vec<&[u8]> = current.strip_prefix(root).ok()?.iter().map(|part| part.as_encoded_bytes()).collect();
    Some(parts.join(&b'/'))
}
