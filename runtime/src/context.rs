//! Everything that an operation can reach.

use crate::files::Files;
use crate::library::State;
use crate::terminal::{ExternalProtocols, Terminal};
use crate::{ErrorCode, Outside};

/// What a script may do beyond its line and its root.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Permissions {
    /// A terminal script may run programs.
    pub allow_exec: bool,
    /// Every file is under the root, and there are no programs, sockets or signals.
    pub sandbox: bool,
}

pub struct Context {
    pub terminal: Terminal,
    pub files: Files,
    pub permissions: Permissions,
    pub outside: Outside,
    pub external_protocols: ExternalProtocols,
    /// The script's command-line arguments.
    pub arguments: Vec<Vec<u8>>,
    /// The resolved path of the script file that is running.
    pub script: Vec<u8>,
    /// The error being handled.
    pub(crate) error: Option<(ErrorCode, String)>,
    pub(crate) state: State,
}

impl Context {
    pub fn new(mut terminal: Terminal, files: Files) -> Context {
        terminal.attach(files.clone());
        Context {
            terminal,
            files,
            permissions: Permissions::default(),
            outside: Outside::default(),
            external_protocols: ExternalProtocols::default(),
            arguments: Vec::new(),
            script: Vec::new(),
            error: None,
            state: State::default(),
        }
    }

    /// Drops what the last script left, such as its open files, so that another can run on the same call.
    pub fn forget_script(&mut self) {
        (self.error, self.state) = (None, State::default());
        self.arguments.clear();
    }

    /// Makes the folder at this resolved path DOS's current one.
    pub fn start_in(&mut self, folder: &[u8]) {
        self.state.dos.current = folder.to_vec();
    }
}
