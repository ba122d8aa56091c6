//! Receives XMODEM or YMODEM, whichever the first block turns out to be.

use super::{ACK, Check, EOT, NAK, START_BYTES, SYN, WANT_CRC, WANT_STREAM, XOFF, XON};
use crate::transfer::session::{CAN, Machine, Session, Standing, Step, is_prompt, is_text};
use crate::transfer::{Failure, Fido, FileInfo, Protocol, Sink, fido, file_header};
use std::time::Duration;

const INVITATION_INTERVAL: Duration = Duration::from_secs(3);

/// After this many invitations to use a CRC, every other one is for the plain checksum.
const CRC_INVITATIONS: u32 = 3;

/// Nothing protects the end-of-file byte, so it counts only if it comes alone or before text, and then this silence.
const END_SILENCE: Duration = Duration::from_millis(100);

/// This much text after the end-of-file byte does as well as the silence.
const END_TEXT: usize = 256;

/// The time that a first block may take on the slowest line, beyond the time to begin.
const FIRST_BLOCK: Duration = Duration::from_secs(180);

/// Rubbish longer than this was a block.
const LONGEST_NOISE: usize = 64;

/// A sender that says this much without a good block or a pause is not waiting for us.
const FLOOD: usize = 64 * 1024;

pub struct Receiver<'a> {
    sink: &'a mut dyn Sink,
    /// What another protocol has said of the file. Telink's header may follow it.
    named: Option<FileInfo>,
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
    /// What we said last, as far as it has not come back as an echo.
    said: Vec<u8>,
    /// How many blocks have begun before one was good.
    false_starts: u32,
}

struct File {
    blocks: u64,
    /// What is still to come, if the sender said.
    left: Option<u64>,
    last_length: usize,
}

impl<'a> Receiver<'a> {
    pub fn new(protocol: Protocol, sink: &'a mut dyn Sink) -> Receiver<'a> {
        Receiver {
            sink,
            named: None,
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
            said: Vec::new(),
            false_starts: 0,
        }
    }

    /// Gets ready for a file whose name has come by another protocol.
    pub fn restart(&mut self, file: FileInfo) {
        (self.named, self.check, self.invitations) = (Some(file), None, 0);
        (self.may_use_sum, self.may_be_empty, self.owed, self.files_done) = (true, true, false, 0);
        (self.block, self.noise, self.heard_end) = (Vec::new(), 0, false);
    }

    fn say(&mut self, session: &mut Session, words: &[u8]) {
        session.wire.extend(words);
        self.said = if session.options.legacy { Vec::new() } else { words.into() };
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
        self.owed |= self.rubbish(session) + self.block.len() > LONGEST_NOISE && session.has_begun();
        // A streaming sender takes a second invitation as leave to go on, whatever became of its header.
        if self.streaming && (has_data || self.owed) {
            return Err(Failure::Protocol("a block was lost, and YMODEM-G cannot ask for it again"));
        }
        self.invitations += 1;
        self.say(session, &[if has_data { NAK } else { self.invitation() }]);
        Ok(())
    }

    /// The noise that may have been a block. Text between files was not.
    fn rubbish(&self, session: &Session) -> usize {
        if self.file.is_none() && self.noise <= session.text.len() { 0 } else { self.noise }
    }

    /// The length of the block that has begun, with this check.
    fn length(&self, check: Check) -> Option<usize> {
        if self.block.first() == Some(&SYN) {
            return Some(3 + 128 + 1);
        }
        let (_, size) = START_BYTES.iter().find(|(start, _)| self.block.first() == Some(start))?;
        Some(3 + *size as usize + if check == Check::Crc { 2 } else { 1 })
    }

    /// `followed` says that more came straight after this byte.
    fn take_byte(&mut self, session: &mut Session, byte: u8, followed: bool) -> Step {
        self.cancels = if byte == CAN { self.cancels + 1 } else { 0 };
        self.heard_cancel |= self.cancels >= 4;
        if self.block.is_empty() {
            // Before the first block there may be any text. After it, a bad byte spoils all until the next pause.
            let only_text = self.file.is_none() && self.noise <= session.text.len();
            let may_start = self.noise == 0 || only_text || !session.has_begun();
            match byte {
                XON | XOFF => return Ok(()),
                _ if (self.noise == 0 || only_text) && session.has_begun() && self.said.first() == Some(&byte) => {
                    self.said.remove(0);
                    return Ok(());
                }
                CAN if self.cancels == 2 && (self.noise == 1 || !session.has_begun()) => {
                    return Err(Failure::Cancelled);
                }
                EOT if self.noise == 0 && self.file.as_ref().is_some_and(|file| file.left == Some(0)) => {
                    return self.end_file(session);
                }
                // A sender on a slow line repeats its end of file, and may go on before we have answered that.
                EOT if self.noise == 0 && self.file.is_none() && self.files_done > 0 && !session.options.legacy => {
                    self.heard_end = true;
                    return Ok(());
                }
                SYN if may_start && self.named.is_some() && self.check.is_none() => self.block.push(byte),
                _ if may_start && START_BYTES.iter().any(|(start, _)| *start == byte) => self.block.push(byte),
                _ => self.noise += 1,
            }
            session.overhear(&[byte]);
            // Of a block's number and its complement, one is beyond ASCII. So they cannot pass for the start of text.
            let is_parting_text = self.heard_end && is_text(byte) && (byte.is_ascii() || self.noise > 3);
            self.heard_end =
                (byte == EOT && self.noise == 1) || (is_parting_text && session.has_begun() && !session.options.legacy);
            return if self.heard_end && self.noise > END_TEXT { self.end_file(session) } else { Ok(()) };
        }
        self.block.push(byte);
        let check = if self.block[0] == SYN { Check::Sum } else { self.check.unwrap_or(Check::Crc) };
        if let [_, number, complement] = self.block[..]
            && (number != !complement || (number > 1 && !session.has_begun()))
        {
            self.noise += 1;
            self.block.clear();
            return [number, complement].into_iter().try_for_each(|byte| self.take_byte(session, byte, followed));
        }
        if self.block.len() == 3 {
            self.may_be_empty = false;
            if !session.has_begun() && self.false_starts <= session.options.errors {
                self.false_starts += 1;
                session.allow_start(FIRST_BLOCK);
            }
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
        self.owed = false;
        if block[0] == SYN {
            session.progress();
            self.open(&fido::read_header(Fido::Telink, data, session.options.utc_offset))?;
            self.say(session, &[ACK]);
            return Ok(());
        }
        let first = self.check.replace(check).is_none();
        if first && number == 1 && !self.streaming && self.file.is_none() {
            self.open(&self.named.clone().unwrap_or_default())?;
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
                file.last_length = data.len();
                session.progress();
                self.sink.write(&data[..count])?;
                self.say(session, acknowledgement);
            }
            Some(file) if number == file.blocks as u8 && file.blocks > 0 && data.len() != file.last_length => {
                return Err(Failure::Protocol("a block came again in another size"));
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
        self.file = Some(File { blocks: 0, left: file.size, last_length: 0 });
        Ok(())
    }

    fn end_file(&mut self, session: &mut Session) -> Step {
        if self.may_be_empty {
            self.open(&self.named.clone().unwrap_or_default())?;
        } else if !session.has_begun() {
            return self.ask_again(session);
        }
        let text = std::mem::take(&mut session.text);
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
        session.text = text;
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
            let lost_block = self.streaming && self.rubbish(session) > LONGEST_NOISE && session.has_begun();
            if session.is_active() && (self.noise > FLOOD || lost_block) {
                if self.heard_cancel {
                    return Err(Failure::Cancelled);
                }
                self.ask_again(session)?;
            }
        }
        if session.is_active() && self.heard_end {
            session.wake_in(END_SILENCE);
        } else if session.is_active() && (!self.block.is_empty() || self.noise > 0) {
            session.wake_in(session.options.patience / 10);
        }
        Ok(())
    }

    /// Some senders leave without the empty header that ends a batch.
    fn standing(&self) -> Standing {
        let between_files = self.files_done > 0 && self.file.is_none() && self.block.is_empty() && !self.owed;
        if between_files { Standing::LastWordMissing } else { Standing::Midway }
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
