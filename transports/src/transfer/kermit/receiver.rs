//! Receives Kermit.

use super::packet::{Packet, Reader};
use super::terms::{self, Terms};
use super::{
    ACK, ATTRIBUTES, BREAK, DATA, DISCARD, END_OF_FILE, ERROR, FILE, NAK, SEND_INIT, TRAILER, after, attributes,
};
use crate::transfer::backlog::byte_time;
use crate::transfer::session::{Machine, Session, Step};
use crate::transfer::{Failure, FileInfo, Sink};
use std::time::Duration;

pub struct Receiver<'a> {
    sink: &'a mut dyn Sink,
    reader: Reader,
    terms: Terms,
    expected: u8,
    /// Sent again if the packet that it answered comes again.
    last_ack: Vec<u8>,
    file: Option<File>,
    received_any: bool,
}

struct File {
    info: FileInfo,
    /// A text file changes its size on the way.
    binary: bool,
    /// `None` until the attributes are in, and the file is opened.
    received: Option<u64>,
}

impl<'a> Receiver<'a> {
    pub fn new(sink: &'a mut dyn Sink) -> Receiver<'a> {
        let (reader, terms) = (Reader::default(), Terms::initial());
        Receiver { sink, reader, terms, expected: 0, last_ack: Vec::new(), file: None, received_any: false }
    }

    fn refuse(&mut self, session: &mut Session) -> Step {
        session.stumble()?;
        session.wire.extend(self.terms.framing.frame(self.expected, NAK, &[]));
        session.await_answer();
        Ok(())
    }

    fn packet(&mut self, session: &mut Session, packet: Packet) -> Step {
        match packet.kind {
            ERROR => return Err(self.terms.reported(&packet.data)),
            // An echo of our own.
            ACK | NAK => return Ok(()),
            _ if session.has_begun() && after(packet.number) == self.expected => session.stumble()?,
            SEND_INIT if !session.has_begun() => {
                let seen = session.now.saturating_sub(self.reader.began) / (packet.data.len() as u32 + 4);
                let byte_time = seen.max(session.options.baud.map(byte_time).unwrap_or_default());
                let byte_time = if session.options.legacy { Duration::ZERO } else { byte_time };
                let answer = terms::answer(&packet.data, session.options.seven_bits, byte_time);
                let terms = Terms::between(&answer, &packet.data);
                let framing = super::packet::Framing { check: self.terms.framing.check, ..terms.framing };
                (self.last_ack, self.terms) = (framing.frame(packet.number, ACK, &answer), terms);
                self.expected = after(packet.number);
                session.progress();
            }
            _ if session.has_begun() && packet.number == self.expected => {
                session.progress();
                self.take(session, &packet)?;
                self.last_ack = self.terms.framing.frame(packet.number, ACK, &[]);
                self.expected = after(packet.number);
            }
            _ => return self.refuse(session),
        }
        session.wire.extend(&self.last_ack);
        if session.is_active() {
            session.await_answer();
        }
        Ok(())
    }

    fn take(&mut self, session: &mut Session, packet: &Packet) -> Step {
        let decoded = || self.terms.incoming.decode(&packet.data).ok_or(Failure::Protocol("a packet is badly encoded"));
        match (packet.kind, &mut self.file) {
            (FILE, None) => {
                let info = FileInfo { name: decoded()?, ..FileInfo::default() };
                self.file = Some(File { info, binary: false, received: None });
            }
            (ATTRIBUTES, Some(file)) => {
                file.binary =
                    attributes::read(&packet.data, session.options.utc_offset, &mut file.info).unwrap_or(file.binary);
            }
            (END_OF_FILE, Some(_)) if packet.data == DISCARD => {
                self.file = None;
                session.fall_short(Failure::Protocol("the other end gave up a file half way"));
            }
            (DATA | END_OF_FILE, Some(file)) => {
                if file.received.is_none() {
                    self.sink.open(&file.info)?;
                }
                let received = file.received.get_or_insert(0);
                if packet.kind == DATA {
                    let bytes = decoded()?;
                    *received += bytes.len() as u64;
                    self.sink.write(&bytes)?;
                } else if file.binary && file.info.size.is_some_and(|size| size != *received) {
                    return Err(Failure::Protocol("the file is not the size that the other end gave"));
                } else {
                    (self.file, self.received_any) = (None, true);
                    self.sink.commit()?;
                }
            }
            (BREAK, None) => {
                if !self.received_any {
                    session.fall_short(Failure::Protocol("the other end had no file to send"));
                }
                session.finish(TRAILER);
            }
            _ => return Err(Failure::Protocol("the other end sent something other than a file")),
        }
        Ok(())
    }
}

impl Machine for Receiver<'_> {
    /// A first refusal prompts a sender whose opening packet went by as text. It waits a moment, as one is not
    /// usually needed.
    fn start(&mut self, session: &mut Session) -> Step {
        session.wake_in(session.options.patience / 5);
        Ok(())
    }

    fn receive(&mut self, session: &mut Session, input: &mut &[u8]) -> Step {
        while session.is_active()
            && let Some(packet) = self.reader.next(input, self.terms.framing.check, session)
        {
            match packet {
                Ok(packet) => self.packet(session, packet)?,
                Err(_) if session.wire.is_empty() => self.refuse(session)?,
                Err(_) => {}
            }
        }
        if session.is_active() && self.reader.is_in_packet() {
            session.wake_in(session.options.patience / 5);
        }
        Ok(())
    }

    fn timeout(&mut self, session: &mut Session) -> Step {
        self.reader.reset();
        self.refuse(session)
    }

    fn cancel(&mut self, session: &mut Session, reason: &Failure) {
        session.wire.extend(self.terms.error_packet(self.expected, reason));
    }
}
