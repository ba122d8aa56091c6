//! The environment and the programs that a script can reach, which a test or a replay stands in for.

use super::system;
use crate::{ErrorCode, Fault};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, VecDeque};

/// The process number of the first program that is only pretended. It is above any that a system gives out.
const FIRST_PRETENDED: i64 = 1 << 30;

#[derive(Default)]
pub struct Outside {
    pub programs: Programs,
    /// Variables that take the place of the process's own.
    pub variables: BTreeMap<String, String>,
    /// The script sees only `variables`.
    pub hides_environment: bool,
    /// What the script has used, if that is wanted.
    pub used: Option<Used>,
    /// The status of each program that was pretended.
    statuses: Vec<Option<i64>>,
}

/// What happens when a script starts a program or signals a process.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Programs {
    #[default]
    Real,
    Refused,
    /// Nothing runs. The script may start these, in this order.
    Listed(VecDeque<ProgramRun>),
    /// Nothing runs, and every program seems to succeed at once.
    Pretended,
}

#[derive(Clone, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct ProgramRun {
    pub command: String,
    /// `None` if it does not end while the script watches.
    pub status: Option<i64>,
}

#[derive(Default)]
pub struct Used {
    /// The real programs that were started, each after its process number.
    pub programs: Vec<(i64, ProgramRun)>,
    /// The variables that were read by name, and were set.
    pub variables: BTreeMap<String, String>,
}

impl Outside {
    pub(crate) fn variable(&mut self, name: &[u8]) -> Option<Vec<u8>> {
        let key = String::from_utf8_lossy(name);
        let value = match self.variables.get(&*key) {
            Some(value) => value.clone().into_bytes(),
            None if self.hides_environment => return None,
            None => system::variable(name)?,
        };
        if let Some(used) = &mut self.used {
            used.variables.insert(key.into(), String::from_utf8_lossy(&value).into());
        }
        Some(value)
    }

    /// As `NAME=value`.
    pub(crate) fn nth_variable(&self, position: usize) -> Option<Vec<u8>> {
        let is_seen =
            |name: &[u8]| !self.hides_environment && !self.variables.contains_key(&*String::from_utf8_lossy(name));
        let inherited = system::variables().filter(|(name, _)| is_seen(name));
        let given = self.variables.iter().map(|(name, value)| (name.as_bytes().into(), value.as_bytes().into()));
        let (name, value) = inherited.chain(given).nth(position)?;
        Some([name, value].join(&b'='))
    }

    /// Yields a process number for the program, unless it is really to run. `masked` has no secrets in it.
    pub(crate) fn pretend(&mut self, masked: &str) -> Result<Option<i64>, Fault> {
        let refusal = |why: &str| Fault::new(ErrorCode::NOT_AVAILABLE, format!("{why}: `{masked}`"));
        let status = match &mut self.programs {
            Programs::Real => return Ok(None),
            Programs::Pretended => Some(0),
            Programs::Refused => {
                let hint = "a case allows it with `options = [\"allow-exec\"]`";
                return Err(refusal("the script wants to run a program").hint(hint));
            }
            Programs::Listed(runs) => {
                let next = runs.pop_front().filter(|run| run.command == masked);
                next.ok_or_else(|| refusal("this is not the next of the case's `programs`"))?.status
            }
        };
        self.statuses.push(status);
        Ok(Some(FIRST_PRETENDED + self.statuses.len() as i64 - 1))
    }

    /// Whether this is the next of the programs that a case lists.
    pub(crate) fn is_listed_next(&self, command: &[u8]) -> bool {
        matches!(&self.programs, Programs::Listed(runs) if runs.front().is_some_and(|run| run.command.as_bytes() == command))
    }

    /// The status of a process that was pretended, if there is such a process.
    pub(crate) fn pretended(&mut self, process: i64) -> Option<&mut Option<i64>> {
        self.statuses.get_mut(usize::try_from(process.checked_sub(FIRST_PRETENDED)?).ok()?)
    }

    pub(crate) fn note_start(&mut self, process: i64, command: &[u8]) {
        if let Some(used) = &mut self.used {
            used.programs
                .push((process, ProgramRun { command: String::from_utf8_lossy(command).into(), status: None }));
        }
    }

    pub(crate) fn note_end(&mut self, process: i64, status: i64) {
        let started = self.used.iter_mut().flat_map(|used| &mut used.programs).rfind(|(it, _)| *it == process);
        started.into_iter().for_each(|(_, run)| _ = run.status.get_or_insert(status));
    }
}
