//! Sends Kermit.

use super::packet::{BlockCheck, Packet, Reader};
use super::terms::{self, Terms};
use super::{
    ACK, ATTRIBUTES, BREAK, DATA, DISCARD, END_OF_FILE, ERROR, FILE, NAK, SEND_INIT, TRAILER, after, attributes,
};
use crate::transfer::session::{Machine, Session, Standing, Step, is_prompt, printable};
use crate::transfer::{Failure, FileInfo, Source};
use std::time::Duration;

/// Packets start at this size and grow while all goes well. An error halves them, down to the same.
const SMALL_PACKET: usize = 80;

/// Packets stop growing when one takes this long, since many receivers time the whole of a packet.
const LONGEST_TRIP: Duration = Duration::from_secs(4);

const SHORTEST_WAIT: Duration = Duration::from_secs(1);

pub struct Sender<'a> {
    source: &'a mut dyn Source,
    reader: Reader,
    check: BlockCheck,
    terms: Terms,
    /// The packet that is waiting for its acknowledgement.
    number: u8,
    kind: u8,
    data: Vec<u8>,
    file: FileInfo,
    offset: u64,
    packet_size: usize,
    sent_at: Duration,
    round_trip: Duration,
    /// The receiver wants no more files.
    batch_stopped: bool,
}

impl<'a> Sender<'a> {
    pub fn new(check: BlockCheck, source: &'a mut dyn Source) -> Sender<'a> {
        Sender {
            source,
            reader: Reader::default(),
            check,
            terms: Terms::initial(),
            number: 0,
            kind: SEND_INIT,
            data: Vec::new(),
            file: FileInfo::default(),
            offset: 0,
            packet_size: SMALL_PACKET,
            sent_at: Duration::ZERO,
            round_trip: Duration::ZERO,
            batch_stopped: false,
        }
    }

    fn transmit(&mut self, session: &mut Session) {
        session.wire.extend(self.terms.framing.frame(self.number, self.kind, &self.data));
        // Packets are numbered, so it does no harm to repeat one too soon, and many receivers never time out.
        let estimate = (SHORTEST_WAIT + self.round_trip * 4).saturating_mul(1 << session.errors().min(8));
        let patience = session.options.patience;
        session.await_answer_for(if session.has_begun() { estimate.min(patience * 3 / 2) } else { patience / 2 });
        self.sent_at = session.now;
    }

    fn repeat(&mut self, session: &mut Session) -> Step {
        if session.wire.is_empty() {
            session.stumble()?;
            self.packet_size = SMALL_PACKET.max(self.packet_size / 2);
            self.transmit(session);
        }
        Ok(())
    }

    fn packet(&mut self, session: &mut Session, packet: Packet) -> Step {
        match packet.kind {
            ERROR => Err(self.terms.reported(&packet.data)),
            ACK if packet.number == self.number => self.acknowledged(session, &packet.data),
            // To ask for the next packet is to acknowledge this one, unless the acknowledgement had something to say.
            NAK if packet.number == after(self.number) && !matches!(self.kind, SEND_INIT | ATTRIBUTES) => {
                self.acknowledged(session, &[])
            }
            NAK => self.repeat(session),
            _ => Ok(()),
        }
    }

    fn acknowledged(&mut self, session: &mut Session, reply: &[u8]) -> Step {
        let trip = session.now.saturating_sub(self.sent_at);
        if session.errors() == 0 && self.kind == DATA && (trip < LONGEST_TRIP || session.options.legacy) {
            self.packet_size = self.terms.room.min(self.packet_size + self.packet_size / 4);
        }
        // The answer to a repeated packet may be to its first copy, and then says only that the trip is not shorter.
        self.round_trip = if session.errors() == 0 { trip } else { trip.max(self.round_trip) };
        if session.has_begun() {
            session.answered()
        } else {
            session.progress()
        }
        (self.kind, self.data) = match (self.kind, reply) {
            (SEND_INIT, _) => {
                self.terms = Terms::between(&self.data, reply);
                self.next_file()?
            }
            (FILE, _) if self.terms.attributes => {
                (ATTRIBUTES, attributes::write(&self.file, session.options.utc_offset, self.terms.room))
            }
            (ATTRIBUTES, [b'N', ..]) | (DATA, [b'X' | b'Z', ..]) => {
                self.batch_stopped = reply.starts_with(b"Z");
                session.fall_short(Failure::Refused(printable(&self.file.name)));
                (END_OF_FILE, DISCARD.into())
            }
            (FILE | ATTRIBUTES | DATA, _) => self.next_data(session)?,
            (END_OF_FILE, _) => {
                if self.data != DISCARD {
                    self.source.delivered();
                }
                self.next_file()?
            }
            _ => {
                session.finish(TRAILER);
                return Ok(());
            }
        };
        self.number = after(self.number);
        self.transmit(session);
        Ok(())
    }

    fn next_file(&mut self) -> Result<(u8, Vec<u8>), Failure> {
        let file = if self.batch_stopped { None } else { self.source.next_file()? };
        let Some(file) = file else { return Ok((BREAK, Vec::new())) };
        (self.file, self.offset) = (file, 0);
        Ok((FILE, self.terms.outgoing.encode(&self.file.name, self.terms.room).0))
    }

    fn next_data(&mut self, session: &Session) -> Result<(u8, Vec<u8>), Failure> {
        let room = self.packet_size.min(self.terms.room);
        let bytes = self.source.read_at(self.offset, room * 4)?;
        if session.options.seven_bits && self.terms.outgoing.eighth_bit.is_none() && !bytes.is_ascii() {
            return Err(Failure::Protocol("the line has seven bits, and the other end will not prefix the eighth"));
        }
        let (data, used) = self.terms.outgoing.encode(bytes, room);
        self.offset += used as u64;
        Ok((if used == 0 { END_OF_FILE } else { DATA }, data))
    }
}

impl Machine for Sender<'_> {
    fn start(&mut self, session: &mut Session) -> Step {
        self.data = terms::offer(self.check, session.options.seven_bits);
        self.transmit(session);
        Ok(())
    }

    fn receive(&mut self, session: &mut Session, input: &mut &[u8]) -> Step {
        if self.kind == BREAK && !self.reader.is_in_packet() && is_prompt(input) {
            session.finish(&[]);
        }
        while session.is_active()
            && let Some(packet) = self.reader.next(input, self.terms.framing.check, session)
        {
            match packet {
                Ok(packet) => self.packet(session, packet)?,
                Err(_) => self.repeat(session)?,
            }
        }
        Ok(())
    }

    fn timeout(&mut self, session: &mut Session) -> Step {
        // Every file has been acknowledged, and the receiver may have left.
        if self.kind == BREAK && session.errors() > 1 {
            session.finish(&[]);
            return Ok(());
        }
        session.wire.clear();
        self.repeat(session)
    }

    fn standing(&self) -> Standing {
        if self.kind == BREAK { Standing::Confirmed } else { Standing::Midway }
    }

    fn cancel(&mut self, session: &mut Session, reason: &Failure) {
        session.wire.extend(self.terms.error_packet(self.number, reason));
    }
}
