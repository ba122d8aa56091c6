//! Sends XMODEM or YMODEM, with the check that the receiver asks for.

use super::{ACK, Check, EOT, NAK, START_BYTES, WANT_CRC, WANT_STREAM};
use crate::transfer::session::{CAN, Machine, Session, Step, is_prompt};
use crate::transfer::{BlockSize, Failure, Source, file_header};
use std::time::Duration;

/// A `C` is an invitation only if this much silence follows it. Otherwise it is a letter in the host's text.
const INVITATION_SILENCE: Duration = Duration::from_millis(50);

/// What fills the last block.
const PADDING: u8 = 0x1a;

/// How much is read ahead when streaming.
const BURST: usize = 32 * 1024;

pub struct Sender<'a> {
    source: &'a mut dyn Source,
    batch: bool,
    largest: BlockSize,
    check: Check,
    streaming: bool,
    state: State,
    /// The block that is waiting for its acknowledgement.
    number: u8,
    data: Vec<u8>,
    /// Of the next block.
    offset: u64,
    previous: u8,
    acknowledged_any: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Uninvited {
        candidate: Option<u8>,
    },
    Header,
    /// The receiver has the header, and is yet to ask for the data.
    Ready,
    Data,
    End,
    BetweenFiles,
    LastHeader,
}

impl<'a> Sender<'a> {
    pub fn single(largest: BlockSize, source: &'a mut dyn Source) -> Sender<'a> {
        Sender {
            source,
            batch: false,
            largest,
            check: Check::Crc,
            streaming: false,
            state: State::Uninvited { candidate: None },
            number: 0,
            data: Vec::new(),
            offset: 0,
            previous: 0,
            acknowledged_any: false,
        }
    }

    pub fn batch(source: &'a mut dyn Source) -> Sender<'a> {
        Sender { batch: true, ..Sender::single(BlockSize::OneK, source) }
    }

    fn transmit(&mut self, session: &mut Session) {
        match START_BYTES.iter().find(|(_, size)| *size as usize == self.data.len()) {
            Some((start, _)) => {
                session.wire.extend([*start, self.number, !self.number]);
                session.wire.extend(&self.data);
                session.wire.extend(self.check.of(&self.data));
            }
            None => session.wire.push(EOT),
        }
        // The receiver must time out first: two ends that both repeat themselves fall out of step.
        session.wake_in(session.options.patience * 3 / 2);
    }

    fn next_file(&mut self, session: &mut Session) -> Step {
        let file = self.source.next_file()?;
        (self.number, self.offset) = (0, 0);
        if !self.batch {
            return self.next_block(session);
        }
        self.state = if file.is_some() { State::Header } else { State::LastHeader };
        self.data = file.as_ref().map(file_header::write).unwrap_or_default();
        self.data.resize(if self.data.len() <= 128 { BlockSize::Short } else { BlockSize::OneK } as usize, 0);
        self.transmit(session);
        if file.is_none() && self.streaming {
            session.finish(&[ACK]);
        }
        Ok(())
    }

    /// Short blocks carry the end of a file, so that it gains less than 128 bytes of padding.
    fn next_block(&mut self, session: &mut Session) -> Step {
        let largest = if self.check == Check::Sum { BlockSize::Short } else { self.largest };
        let data = self.source.read_at(self.offset, largest as usize)?;
        let mut sizes = START_BYTES.iter().rev().map(|(_, size)| *size as usize);
        let size = sizes.find(|size| data.len() + 127 >= *size).unwrap_or(0);
        self.data = data[..data.len().min(size)].into();
        self.data.resize(size, PADDING);
        self.state = if size == 0 { State::End } else { State::Data };
        (self.number, self.offset) = (self.number.wrapping_add(1), self.offset + size as u64);
        self.transmit(session);
        Ok(())
    }

    /// `asked` is what the receiver said, if it said anything.
    fn repeat(&mut self, session: &mut Session, asked: Option<u8>) -> Step {
        session.stumble()?;
        // Until a block is accepted, what we took for an invitation may have been text.
        if !self.acknowledged_any && self.state != State::End {
            match asked {
                Some(WANT_CRC) => self.check = Check::Crc,
                Some(NAK) if session.errors().is_multiple_of(3) => {
                    self.check = if self.check == Check::Crc { Check::Sum } else { Check::Crc };
                }
                _ => {}
            }
            // Few receivers know 4K blocks, and there is no way to ask.
            if self.data.len() == BlockSize::FourK as usize && asked.is_some() {
                (self.largest, self.number, self.offset) = (BlockSize::OneK, 0, 0);
                return self.next_block(session);
            }
        }
        self.transmit(session);
        Ok(())
    }

    fn hear(&mut self, session: &mut Session, byte: u8) -> Step {
        if byte == ACK && !matches!(self.state, State::Ready | State::BetweenFiles) {
            self.acknowledged_any = true;
            session.progress();
            session.await_answer();
        }
        match (self.state, byte) {
            (State::Header, ACK) => self.state = State::Ready,
            (State::Header, WANT_STREAM) | (State::Ready, WANT_CRC | WANT_STREAM | NAK) => self.next_block(session)?,
            (State::Data, _) if self.streaming => {}
            (State::Data, ACK) => self.next_block(session)?,
            (State::End, ACK) => {
                self.source.delivered();
                self.state = State::BetweenFiles;
                if !self.batch {
                    session.finish(&[]);
                }
            }
            (State::BetweenFiles, WANT_CRC | WANT_STREAM | NAK) => self.next_file(session)?,
            (State::LastHeader, ACK) => session.finish(&[]),
            (State::Data, WANT_CRC) if self.offset > self.data.len() as u64 => {}
            (_, NAK | WANT_CRC) => self.repeat(session, Some(byte))?,
            _ => {}
        }
        Ok(())
    }
}

impl Machine for Sender<'_> {
    fn start(&mut self, session: &mut Session) -> Step {
        session.wake_in(session.options.start_time);
        Ok(())
    }

    fn receive(&mut self, session: &mut Session, input: &mut &[u8]) -> Step {
        // Every block has been acknowledged by now.
        let is_last_word = self.state == State::LastHeader || (self.state == State::End && !self.batch);
        if is_last_word && is_prompt(input) {
            return self.hear(session, ACK);
        }
        while session.is_active()
            && let Some(&byte) = input.split_off_first()
        {
            let previous = std::mem::replace(&mut self.previous, byte);
            if [previous, byte] == [CAN; 2] {
                return Err(Failure::Cancelled);
            } else if let State::Uninvited { candidate } = &mut self.state {
                let ends_a_word = previous.is_ascii_uppercase() && previous != byte;
                *candidate = match byte {
                    NAK => Some(NAK),
                    WANT_CRC | WANT_STREAM if !ends_a_word => Some(byte),
                    // Some receivers add a letter that asks for larger blocks.
                    b'K' | b'L' | super::XON => *candidate,
                    _ => None,
                };
                session.wake_in(if candidate.is_some() { INVITATION_SILENCE } else { session.options.start_time });
            } else if session.wire.is_empty() {
                // Whatever came before a block has left cannot be the answer to it.
                self.hear(session, byte)?;
            }
        }
        Ok(())
    }

    fn timeout(&mut self, session: &mut Session) -> Step {
        match self.state {
            State::Uninvited { candidate: None } => return Err(Failure::NeverBegan),
            State::Uninvited { candidate: Some(invitation) } => {
                self.check = if invitation == NAK { Check::Sum } else { Check::Crc };
                self.streaming = invitation == WANT_STREAM;
                session.progress();
                return self.next_file(session);
            }
            // Every file has been acknowledged.
            State::LastHeader => session.finish(&[]),
            State::Data if self.streaming => return Err(Failure::TooManyErrors),
            State::Ready | State::BetweenFiles => {
                session.stumble()?;
                session.await_answer();
            }
            State::Header | State::Data | State::End => return self.repeat(session, None),
        }
        Ok(())
    }

    fn stream(&mut self, session: &mut Session) -> Step {
        while self.streaming && self.state == State::Data && session.wire.len() < BURST {
            self.next_block(session)?;
        }
        Ok(())
    }
}
