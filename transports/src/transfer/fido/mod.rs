//! Modem7, Telink and SEAlink, as FidoNet's FTS-0001 and FTS-0007 give them.

mod naming;
mod sealink;

pub use naming::{NamingReceiver, NamingSender};
pub use sealink::{SealinkReceiver, SealinkSender};

use super::session::{Session, Standing, Step};
use super::xmodem::EOT;
use super::{Failure, Fido, FileInfo};
use jiff::tz::TimeZone;
use std::time::Duration;

const BLOCK: usize = 128;
const NAME_AT: usize = 8;
const LONGEST_NAME: usize = 16;
const PROGRAM_AT: usize = 25;
/// Where Telink says that it can use a CRC.
const CRC_FLAG_AT: usize = 41;

/// SEAlink counts seconds from the start of 1979, which is this long after the start of 1970.
const SEALINK_EPOCH: i64 = 283_996_800;

/// How often a receiver asks for the next file.
const INVITATION_INTERVAL: Duration = Duration::from_secs(3);

/// The size, the local time, the name and the sending program. Numbers have their low byte first.
pub fn write_header(kind: Fido, file: &FileInfo, utc_offset: i32) -> Result<Vec<u8>, Failure> {
    let size = u32::try_from(file.size.unwrap_or(0)).map_err(|_| Failure::Protocol("the file is 4 GiB or more"))?;
    let local = file.modified.map(|time| time.saturating_add(utc_offset.into()));
    let stamp =
        local.and_then(
            |local| if kind == Fido::Telink { dos_stamp(local) } else { u32::try_from(local - SEALINK_EPOCH).ok() },
        );
    let mut header = [size, stamp.unwrap_or(0)].map(u32::to_le_bytes).concat();
    let [stem, extension] = halves(&file.name);
    let extension =
        if extension.is_empty() { Vec::new() } else { [b".", &extension[..extension.len().min(7)]].concat() };
    header.extend(stem.iter().take(LONGEST_NAME - extension.len()).chain(&extension));
    header.resize(NAME_AT + LONGEST_NAME, if kind == Fido::Telink { b' ' } else { 0 });
    header.resize(PROGRAM_AT, 0);
    header.extend(b"polyscript");
    header.resize(BLOCK, 0);
    header[CRC_FLAG_AT] = u8::from(kind == Fido::Telink);
    Ok(header)
}

pub fn read_header(kind: Fido, header: &[u8], utc_offset: i32) -> FileInfo {
    let [size, stamp] = [0, 4].map(|at| u32::from_le_bytes([0, 1, 2, 3].map(|byte| header[at + byte])));
    let name = header[NAME_AT..PROGRAM_AT].split(|byte| *byte == 0).next().unwrap_or_default().trim_ascii_end();
    let local = if kind == Fido::Telink { from_dos_stamp(stamp) } else { Some(i64::from(stamp) + SEALINK_EPOCH) };
    let modified = local.filter(|_| stamp != 0).map(|local| local - i64::from(utc_offset));
    FileInfo { name: name.into(), size: Some(size.into()), modified }
}

fn halves(name: &[u8]) -> [&[u8]; 2] {
    memchr::memrchr(b'.', name).map_or([name, b""], |dot| [&name[..dot], &name[dot + 1..]])
}

fn dos_stamp(local: i64) -> Option<u32> {
    let time = TimeZone::UTC.to_datetime(jiff::Timestamp::from_second(local).ok()?);
    let year = u32::try_from(time.year() - 1980).ok().filter(|year| *year < 128)?;
    let fields = [(time.month(), 21), (time.day(), 16), (time.hour(), 11), (time.minute(), 5), (time.second() / 2, 0)];
    Some(fields.iter().fold(year << 25, |stamp, (value, shift)| stamp | (*value as u32) << shift))
}

fn from_dos_stamp(stamp: u32) -> Option<i64> {
    let field = |shift: u32, bits: u32| (stamp >> shift & ((1 << bits) - 1)) as i8;
    let year = 1980 + (stamp >> 25) as i16;
    let time =
        jiff::civil::DateTime::new(year, field(21, 4), field(16, 5), field(11, 5), field(5, 6), field(0, 5) * 2, 0);
    Some(TimeZone::UTC.to_timestamp(time.ok()?).ok()?.as_second())
}

/// A receiver's view of the gap between two files.
///
/// One byte ends a file and the same byte ends the batch, so a sender that missed the answer to the first seems to say
/// the second. The receiver therefore answers it and asks again, and believes only a second one, or silence.
#[derive(Default)]
struct Gap {
    files_done: u32,
    /// How often the next file has been asked for since the first such byte.
    asked_since_end: Option<u32>,
}

impl Gap {
    /// Says whether the batch is over.
    fn hear_end(&mut self, session: &mut Session, acknowledgement: &[u8]) -> bool {
        session.progress();
        session.wire.extend(acknowledgement);
        if self.files_done == 0 {
            session.fall_short(Failure::Protocol("the other end had no file to send"));
        }
        let is_over = self.files_done == 0 || self.asked_since_end.replace(0).is_some();
        if is_over {
            session.finish(&[]);
        }
        is_over
    }

    fn invite(&mut self, session: &mut Session, invitation: u8) -> Step {
        const ENOUGH: u32 = 2;
        if self.asked_since_end == Some(ENOUGH) {
            session.finish(&[]);
            return Ok(());
        }
        self.asked_since_end = self.asked_since_end.map(|count| count + 1);
        session.wire.push(invitation);
        session.wake_in(if session.has_begun() { session.options.patience / 2 } else { INVITATION_INTERVAL });
        session.stumble()
    }

    fn standing(&self) -> Standing {
        match self.asked_since_end {
            Some(_) => Standing::Confirmed,
            None if self.files_done > 0 => Standing::LastWordMissing,
            None => Standing::Midway,
        }
    }
}

/// A sender's answer to an invitation when it has no more files. `times` counts them.
fn say_no_more(session: &mut Session, times: &mut u32) {
    session.wire.push(EOT);
    *times += 1;
    if *times < 2 {
        session.await_answer_for(session.options.patience * 3 / 5)
    } else {
        session.finish(&[super::xmodem::ACK])
    }
}
