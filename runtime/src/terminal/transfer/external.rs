//! Transfers by a program of the user's, which gets the line as its standard input and output.

use super::{Outcome, PARTING};
use crate::Fault;
use crate::host::{Backoff, Pace, system::Process, system::Program};
use crate::terminal::outbox::Manner;
use crate::terminal::{Line, Terminal};
use polyscript_transports::line::{Interest, Status, Wake};
use polyscript_transports::saved_text;
use serde::Deserialize;

/// The table that the user supplies.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ExternalProtocols {
    #[serde(default)]
    protocol: Vec<ExternalProtocol>,
}

/// Each command is for `sh`, and has the files as its arguments.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ExternalProtocol {
    key: String,
    name: Option<String>,
    pub send: Option<String>,
    pub receive: Option<String>,
}

impl ExternalProtocols {
    /// An error begins with its line and column.
    pub fn parse(file: &[u8]) -> Result<ExternalProtocols, String> {
        saved_text::parse_toml(&saved_text::decode(file))
    }

    /// By its key or its name, in any letter case.
    pub(crate) fn find(&self, word: &[u8]) -> Option<&ExternalProtocol> {
        let is_it = |own: &String| own.as_bytes().eq_ignore_ascii_case(word.trim_ascii());
        self.protocol.iter().find(|protocol| is_it(&protocol.key) || protocol.name.iter().any(is_it))
    }
}

impl Terminal {
    /// Runs the command in the folder at a resolved path, with the files at others. Says whether its status was 0.
    pub(crate) fn transfer_by_program(
        &mut self,
        command: &str,
        folder: &[u8],
        paths: &[Vec<u8>],
    ) -> Result<bool, Fault> {
        self.trace(|_| format!("transfer by `{command}`"));
        self.drain_outbox()?;
        self.make_room_for_stderr();
        let outcome = match self.link.check_line().and_then(|()| self.start_program(command, folder, paths)) {
            Ok((process, mut pipe)) => {
                self.link.line.iter_mut().for_each(|line| line.set_transferring(true));
                let relayed = self.relay(&mut *pipe);
                self.link.line.iter_mut().for_each(|line| line.set_transferring(false));
                drop(pipe);
                self.link.outbox.hold(self.elapsed().saturating_add(PARTING));
                self.watches.restart();
                relayed.inspect_err(|_| process.terminate())?;
                self.await_status(process)?
            }
            Err(problem) => Err(problem),
        };
        Ok(self.report("transfer", outcome))
    }

    fn start_program(
        &self,
        command: &str,
        folder: &[u8],
        paths: &[Vec<u8>],
    ) -> Result<(Process, Box<dyn Line>), String> {
        let real = |path: &[u8]| {
            let path = self.transfers.files.host_path(path).and_then(|path| std::path::absolute(path).ok());
            path.ok_or("a program cannot reach files that are in memory")
        };
        let mut arguments = Vec::new();
        for path in paths {
            arguments.push(real(path)?.into_os_string().into_encoded_bytes());
        }
        let started = self.transfers.files.make_folders(folder).map(|()| Program::shell_with(command, &arguments));
        let folder = real(folder)?;
        started.and_then(|program| program.in_folder(Some(folder)).start_on_line()).map_err(|error| error.to_string())
    }

    /// Carries bytes both ways until the program has closed its end, or the line has gone.
    fn relay(&mut self, pipe: &mut dyn Line) -> Result<(), Fault> {
        self.link.discard();
        loop {
            let (now, mut said) = (self.elapsed(), Vec::new());
            if self.link.outbox.is_empty() {
                pipe.receive(now, &mut said);
                self.link.outbox.push_bytes(said, Manner::DIRECT);
            }
            self.push_outbox();
            if pipe.status() == Status::Dead {
                return self.drain_outbox();
            }
            if !self.link.queue.is_full() {
                self.receive();
            }
            let queue = &mut self.link.queue;
            let taken = pipe.send(now, queue.between(queue.head(), queue.end()));
            queue.take_to(queue.head() + taken as u64);
            if self.link.status() != Status::Online && self.link.queue.len() == 0 {
                return Ok(());
            }
            let mut wake = Wake::at(self.link.outbox.resumes());
            pipe.watch(Interest { read: self.link.outbox.is_empty(), write: self.link.queue.len() > 0 }, &mut wake);
            let interest = Interest { read: !self.link.queue.is_full(), write: self.link.outbox.is_blocked() };
            self.link.line.iter().for_each(|line| line.watch(interest, &mut wake));
            self.console.world.sleep(wake, false, Pace::Real)?;
        }
    }

    fn await_status(&mut self, process: Process) -> Outcome {
        let backoff = Backoff::start();
        loop {
            match process.reap() {
                Ok(Some(0)) => return Ok(Ok(())),
                Ok(Some(status)) => return Ok(Err(format!("the program ended with status {status}"))),
                Ok(None) => self.console.world.check().inspect_err(|_| process.terminate())?,
                Err(error) => return Ok(Err(error.to_string())),
            }
            backoff.sleep();
        }
    }
}
