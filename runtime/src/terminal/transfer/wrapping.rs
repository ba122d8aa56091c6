//! Puts Binary II or MacBinary round an upload, and takes it off a download.

use super::uploads::about;
use crate::files::apple::{Member, Wrapper};
use crate::files::{Change, Files, base_name};
use crate::terminal::Terminal;
use jiff::tz::TimeZone;
use polyscript_transports::transfer::FileInfo;
use std::io;

/// The wrappers that downloads lose.
#[derive(Default)]
pub struct Unwrapping {
    wrappers: Vec<Wrapper>,
    zone: Option<TimeZone>,
}

impl Unwrapping {
    /// The files in the one at this path, if it is a wrapper. One that is too large to hold stays wrapped.
    pub fn members(&self, files: &Files, path: &[u8]) -> Option<Vec<(FileInfo, Member)>> {
        let file = files.read(Some(path).filter(|_| !self.wrappers.is_empty())?).ok()?;
        let described = |member: Member| {
            let time = member.modified.zip(self.zone.as_ref()).and_then(|(time, zone)| zone.to_timestamp(time).ok());
            let (name, size) = (member.name.clone(), Some(member.data.len() as u64));
            (FileInfo { name, size, modified: time.map(|time| time.as_second()) }, member)
        };
        Some(self.wrappers.iter().find_map(|wrapper| wrapper.unwrap(&file))?.into_iter().map(described).collect())
    }
}

impl Terminal {
    pub(super) fn unwrapping(&self) -> Unwrapping {
        let settings = self.settings.transfer;
        let chosen = [(settings.unwrap_binary_2, Wrapper::Binary2), (settings.unwrap_mac_binary, Wrapper::MacBinary)];
        let wrappers: Vec<Wrapper> = chosen.iter().filter(|it| it.0).map(|it| it.1).collect();
        let zone = (!wrappers.is_empty()).then(|| self.console.world.local_time().time_zone().clone());
        Unwrapping { wrappers, zone }
    }

    /// Where an upload finds these paths: among the run's files, or among wrapped copies of them.
    pub(super) fn wrapped(&self, paths: &[&[u8]]) -> io::Result<Files> {
        let files = &self.transfers.files;
        let Some(wrapper) = self.settings.transfer.wrapper else { return Ok(files.clone()) };
        let (copies, zone) = (Files::in_memory(), self.console.world.local_time().time_zone().clone());
        for path in paths {
            let read = files.read(path).and_then(|data| Ok((data, files.metadata(path)?.modified)));
            let (data, seconds) = read.map_err(|error| about(path, error))?;
            let mut attributes = files.apple_attributes(path).unwrap_or_default();
            attributes.resource_fork.truncate(if self.settings.transfer.send_resource_fork { usize::MAX } else { 0 });
            let modified = jiff::Timestamp::from_second(seconds).ok().map(|time| zone.to_datetime(time));
            let member = Member { name: base_name(path).into(), data, attributes, modified };
            let is_wrapped = wrapper.unwrap(&member.data).is_some();
            copies.put(path, &if is_wrapped { member.data } else { wrapper.wrap(&member) })?;
            copies.change(path, Change::Modified(seconds))?;
        }
        Ok(copies)
    }
}
