//! The options that say how to read a script, and the printing of what is wrong with it.

use crate::execute::Listener;
use crate::report::Reporter;
use crate::script::ScriptFile;
use crate::workspace::{Settings, Workspace};
use crate::{Dialect, Problem};
use polyscript_common::{Encoding, Sources};
use polyscript_ir::Diagnostic;
use polyscript_runtime::files::Files;
use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::rc::Rc;

#[derive(Debug, Default, clap::Args)]
pub struct ReadingArgs {
    /// The script's language [default: from the extension, then the content]
    #[arg(long, value_name = "D", value_parser = super::choices::dialects())]
    pub dialect: Option<Dialect>,
    /// The source's encoding, where detection is wrong: utf-8, utf-16le, utf-16be, cp437, mac-roman, latin-1, high-bit
    #[arg(long, value_name = "NAME")]
    encoding: Option<Encoding>,
    /// Where DOS drives and GS/OS volumes live [default: the current folder]
    #[arg(long, value_name = "DIR")]
    pub root: Option<PathBuf>,
    /// Another folder to look for included files in; POLYSCRIPT_PATH lists more
    #[arg(long, short = 'I', value_name = "DIR")]
    include: Vec<PathBuf>,
    /// Makes an undeclared variable an error, in TMScript and TWScript
    #[arg(long)]
    pub declared: bool,
}

impl ReadingArgs {
    pub fn files(&self) -> Result<Files, Problem> {
        match &self.root {
            Some(root) if !root.is_dir() => Err(Problem::usage(format!("the root {} is not a folder", root.display()))),
            root => Ok(Files::real(root.as_deref().unwrap_or(Path::new(".")))),
        }
    }

    pub fn workspace(&self, script: &ScriptFile, files: Files) -> Result<Workspace, Problem> {
        let dialect = self.dialect.map_or_else(|| script.detect(self.encoding), Ok)?;
        Ok(self.workspace_in(dialect, files))
    }

    pub fn workspace_in(&self, dialect: Dialect, files: Files) -> Workspace {
        let mut search_path = self.include.clone();
        search_path.extend(std::env::var_os("POLYSCRIPT_PATH").iter().flat_map(std::env::split_paths));
        let settings =
            Settings { encoding: self.encoding, declared: self.declared, search_path, ..Settings::new(dialect) };
        Workspace::new(settings, files)
    }
}

/// Prints diagnostics on standard error.
pub struct Printer {
    reporter: Reporter,
    /// The path and contents of each script that was loaded, if they are wanted.
    pub loaded: Option<Vec<(Vec<u8>, Vec<u8>)>>,
    /// A debugger's copy of the sources, which is kept up to date.
    pub shared: Option<Rc<RefCell<Sources>>>,
}

impl Default for Printer {
    fn default() -> Printer {
        Printer { reporter: Reporter::for_stderr(), loaded: None, shared: None }
    }
}

impl Listener for Printer {
    fn diagnostic(&mut self, sources: &Sources, diagnostic: &Diagnostic) {
        super::complain(&self.reporter.render(sources, diagnostic));
    }

    fn read(&mut self, sources: &Sources) {
        self.shared.iter().for_each(|shared| _ = shared.replace(sources.clone()));
    }

    fn loaded(&mut self, path: &[u8], contents: &[u8]) {
        if let Some(loaded) = &mut self.loaded {
            loaded.push((path.to_vec(), contents.to_vec()));
        }
    }
}
