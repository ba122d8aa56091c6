//! Receives XMODEM or YMODEM, whichever the first block turns out to be.

use super::{ACK, Check, EOT, NAK, START_BYTES, WANT_CRC, WANT_STREAM, XOFF, XON};
use crate::transfer::session::{CAN, Machine, Session, Step, is_prompt};
use crate::transfer::{Failure, FileInfo, Protocol, Sink, file_header};
use std::time::Duration;

const INVITATION_INTERVAL: Duration = Duration::from_secs(3);

/// After this many invitations to use a CRC, every other one is for the plain checksum.
const CRC_INVITATIONS: u32 = 3;

/// Nothing protects the end-of-file byte, so it counts only if it comes alone, with this much silence after it.
const END_SILENCE: Duration = Duration::from_millis(100);

/// Rubbish longer than this was a block.
const LONGEST_NOISE: usize = 64;

/// A sender that says this much without a good block or a pause is not waiting for us.
const FLOOD: usize = 64 * 1024;

pub struct Receiver<'a> {
    sink: &'a mut dyn Sink,
    streaming: bool,
    may_use_sum: bool,
    /// An end of file with no block before it is an empty file.
    may_be_empty: bool,
    invitations: u32,
    /// Known from the first good block.
    check: Option<Check>,
    batch: bool,
    file: Option<File>,
    files_done: u32,
    /// The block so far, from its start byte.
    block: Vec<u8>,
    /// The bytes since our last word that were no part of a good block.
    noise: usize,
    cancels: usize,
    heard_cancel: bool,
    heard_end: bool,
    /// A block was damaged, and none has come whole since.
    owed: bool,
}

struct File {
    blocks: u64,
    /// What is still to come, if the sender said.
    left: Option<u64>,
}

impl<'a> Receiver<'a> {
    pub fn new(protocol: Protocol, sink: &'a mut dyn Sink) -> Receiver<'a> {
        Receiver {
            sink,
            streaming: protocol == Protocol::YmodemG,
            may_use_sum: matches!(protocol, Protocol::Xmodem(_)),
            may_be_empty: matches!(protocol, Protocol::Xmodem(_)),
            invitations: 0,
            check: None,
            batch: false,
            file: None,
            files_done: 0,
            block: Vec::new(),
            noise: 0,
            cancels: 0,
            heard_cancel: false,
            heard_end: false,
            owed: false,
        }
    }

    fn say(&mut self, session: &mut Session, words: &[u8]) {
        session.wire.extend(words);
        self.block.clear();
        (self.noise, self.cancels, self.heard_cancel, self.heard_end) = (0, 0, false, false);
        if session.has_begun() { session.await_answer() } else { session.wake_in(INVITATION_INTERVAL) }
    }

    fn invitation(&self) -> u8 {
        match self.check {
            _ if self.streaming => WANT_STREAM,
            Some(Check::Sum) => NAK,
            None if self.may_use_sum && self.invitations > CRC_INVITATIONS && self.invitations.is_multiple_of(2) => NAK,
            _ => WANT_CRC,
        }
    }

    /// Asks for the next block again.
    fn ask_again(&mut self, session: &mut Session) -> Step {
        session.stumble()?;
        let has_data = self.file.as_ref().is_some_and(|file| file.blocks > 0);
        self.owed |= self.noise + self.block.len() > LONGEST_NOISE && session.has_begun();
        // A streaming sender takes a second invitation as leave to go on, whatever became of its header.
        if self.streaming && (has_data || self.owed) {
            return Err(Failure::Protocol("a block was lost, and YMODEM-G cannot ask for it again"));
        }
        self.invitations += 1;
        self.say(session, &[if has_data { NAK } else { self.invitation() }]);
        Ok(())
    }

    /// The length of the block that has begun, with this check.
    fn length(&self, check: Check) -> Option<usize> {
        let (_, size) = START_BYTES.iter().find(|(start, _)| self.block.first() == Some(start))?;
        Some(3 + *size as usize + if check == Check::Crc { 2 } else { 1 })
    }

    /// `followed` says that more came straight after this byte.
    fn take_byte(&mut self, session: &mut Session, byte: u8, followed: bool) -> Step {
        self.cancels = if byte == CAN { self.cancels + 1 } else { 0 };
        self.heard_cancel |= self.cancels >= 4;
        if self.block.is_empty() {
            // Before the first block there may be any text. After it, a bad byte spoils all until the next pause.
            let may_start = self.noise == 0 || !session.has_begun();
            match byte {
                XON | XOFF => return Ok(()),
                CAN if self.cancels == 2 && (self.noise == 1 || !session.has_begun()) => {
                    return Err(Failure::Cancelled);
                }
                EOT if self.noise == 0 && self.file.as_ref().is_some_and(|file| file.left == Some(0)) => {
                    return self.end_file(session);
                }
                _ if may_start && START_BYTES.iter().any(|(start, _)| *start == byte) => self.block.push(byte),
                _ => self.noise += 1,
            }
            self.heard_end = byte == EOT && self.noise == 1;
            return Ok(());
        }
        self.block.push(byte);
        let check = self.check.unwrap_or(Check::Crc);
        if let [_, number, complement] = self.block[..]
            && (number != !complement || (number > 1 && !session.has_begun()))
        {
            self.noise += 1;
            self.block.clear();
            return [number, complement].into_iter().try_for_each(|byte| self.take_byte(session, byte, followed));
        }
        if self.block.len() == 3 {
            self.may_be_empty = false;
            // The sender has answered a call for the CRC, so noise must not drive us to the weaker check.
            self.may_use_sum &= self.invitations > CRC_INVITATIONS;
        }
        if Some(self.block.len()) == self.length(check) {
            // One byte in 256 passes for a sum, so a block that was made too long must be caught by its length.
            if self.is_sound(check) && !(check == Check::Sum && followed) {
                return self.take_block(session, check);
            }
            self.noise += std::mem::take(&mut self.block).len();
        }
        Ok(())
    }

    fn is_sound(&self, check: Check) -> bool {
        let (data, given) = self.block[3..].split_at(self.block.len() - 3 - if check == Check::Crc { 2 } else { 1 });
        check.of(data) == given
    }

    fn take_block(&mut self, session: &mut Session, check: Check) -> Step {
        let block = std::mem::take(&mut self.block);
        let (number, data) = (block[1], &block[3..3 + (block.len() - 3) / 128 * 128]);
        let first = self.check.replace(check).is_none();
        self.owed = false;
        if first && number == 1 && !self.streaming {
            self.open(&FileInfo::default())?;
        }
        let acknowledgement: &[u8] = if self.streaming { &[] } else { &[ACK] };
        match &mut self.file {
            None if number == 0 && data[0] == 0 => {
                session.wire.extend(acknowledgement);
                if self.files_done == 0 {
                    session.fall_short(Failure::Protocol("the other end had no file to send"));
                }
                session.progress();
                session.finish(&[]);
            }
            None if number == 0 => {
                self.batch = true;
                session.progress();
                self.open(&file_header::read(data))?;
                self.say(session, &[acknowledgement, &[self.invitation()]].concat());
            }
            Some(file) if number == (file.blocks + 1) as u8 => {
                let count = file.left.map_or(data.len(), |left| left.min(data.len() as u64) as usize);
                (file.blocks, file.left) = (file.blocks + 1, file.left.map(|left| left - count as u64));
                session.progress();
                self.sink.write(&data[..count])?;
                self.say(session, acknowledgement);
            }
            // Our acknowledgement was lost.
            Some(file) if number == file.blocks as u8 => {
                let invitation = (file.blocks == 0).then(|| self.invitation());
                session.stumble()?;
                self.say(session, &[acknowledgement, invitation.as_slice()].concat());
            }
            _ => return Err(Failure::Protocol("a block came out of order")),
        }
        Ok(())
    }

    fn open(&mut self, file: &FileInfo) -> Step {
        self.sink.open(file)?;
        self.file = Some(File { blocks: 0, left: file.size });
        Ok(())
    }

    fn end_file(&mut self, session: &mut Session) -> Step {
        if self.may_be_empty {
            self.open(&FileInfo::default())?;
        } else if !session.has_begun() {
            return self.ask_again(session);
        }
        match self.file.take() {
            Some(File { left: Some(1..), .. }) => return Err(Failure::Protocol("the file ended short of its size")),
            Some(File { left: None, .. }) if self.owed => {
                return Err(Failure::Protocol("the file ended with a block still missing"));
            }
            Some(_) => {
                session.progress();
                self.sink.commit()?;
                self.files_done += 1;
            }
            None if self.owed => return Err(Failure::Protocol("a file came without its header")),
            None => session.stumble()?,
        }
        if self.batch {
            self.say(session, &[ACK, self.invitation()]);
        } else {
            session.wire.push(ACK);
            session.finish(&[]);
        }
        Ok(())
    }
}

impl Machine for Receiver<'_> {
    fn start(&mut self, session: &mut Session) -> Step {
        self.ask_again(session)
    }

    fn receive(&mut self, session: &mut Session, input: &mut &[u8]) -> Step {
        // A streaming sender leaves without waiting for its last header to be taken.
        let between_files = self.files_done > 0 && self.file.is_none() && self.block.is_empty() && self.noise == 0;
        if self.streaming && between_files && is_prompt(input) {
            session.finish(&[]);
        }
        while session.is_active()
            && let Some(&byte) = input.split_off_first()
        {
            self.take_byte(session, byte, !input.is_empty())?;
            if self.noise > FLOOD || (self.streaming && self.noise > LONGEST_NOISE && session.has_begun()) {
                if self.heard_cancel {
                    return Err(Failure::Cancelled);
                }
                self.ask_again(session)?;
            }
        }
        if self.heard_end {
            session.wake_in(END_SILENCE);
        } else if session.is_active() && (!self.block.is_empty() || self.noise > 0) {
            session.wake_in(session.options.patience / 10);
        }
        Ok(())
    }

    fn timeout(&mut self, session: &mut Session) -> Step {
        // A sender that began late may have heard any of our invitations.
        let sum_block = self.check.is_none() && Some(self.block.len()) == self.length(Check::Sum);
        if sum_block && self.invitations > CRC_INVITATIONS && self.may_use_sum && self.is_sound(Check::Sum) {
            self.take_block(session, Check::Sum)
        } else if self.heard_end {
            self.end_file(session)
        } else if self.heard_cancel {
            Err(Failure::Cancelled)
        } else {
            self.ask_again(session)
        }
    }
}
