//! Sends ZMODEM.

use super::decoder::{Decoder, Event};
use super::encoder::{Encoder, hex_header};
use super::{
    Check, Ending, FULL_DUPLEX, Header, KNOWS_CRC_32, Kind, LARGEST_PACKET, OVERLAPS_IO, WANTS_CONTROLS_ESCAPED,
};
use crate::transfer::session::{Machine, Session, Step, printable};
use crate::transfer::{Failure, FileInfo, Source, file_header};

const USUAL_PACKET: usize = 1024;
const SMALLEST_PACKET: usize = 64;

/// Packets double in size after this many in a row have drawn no complaint.
const CLEAN_RUN: u32 = 64;

/// How much is read ahead.
const BURST: usize = 32 * 1024;

// How a file is to be stored.
const AS_BINARY: u32 = 1 << 24;
const AS_TEXT: u32 = 2 << 24;

pub struct Sender<'a> {
    source: &'a mut dyn Source,
    decoder: Decoder,
    encoder: Encoder,
    state: State,
    file: FileInfo,
    /// How much may be sent before an acknowledgement is awaited, if there is a limit.
    window: Option<u64>,
    frame_start: u64,
    offset: u64,
    /// The last position that the receiver asked for.
    requested: u64,
    sent_end: bool,
    packet_size: usize,
    /// Not every receiver takes 8K packets, so after any error there are no more of them.
    largest_packet: usize,
    clean_packets: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Calling,
    Offering,
    Streaming,
    WindowFull,
    AtEnd,
    Finishing,
}

impl<'a> Sender<'a> {
    pub fn new(source: &'a mut dyn Source) -> Sender<'a> {
        Sender {
            source,
            decoder: Decoder::new(),
            encoder: Encoder { check: Check::Crc16, escape_controls: false },
            state: State::Calling,
            file: FileInfo::default(),
            window: None,
            frame_start: 0,
            offset: 0,
            requested: 0,
            sent_end: false,
            packet_size: USUAL_PACKET,
            largest_packet: LARGEST_PACKET,
            clean_packets: 0,
        }
    }

    /// Enters a state, and says what opens it.
    fn enter(&mut self, session: &mut Session, state: State) {
        let wire = &mut session.wire;
        if std::mem::replace(&mut self.state, state) == State::Streaming {
            self.encoder.packet(&[], Ending::Last, wire);
        }
        match state {
            State::Calling => hex_header(Header(Kind::RequestInit, 0), wire),
            State::Offering => {
                self.encoder
                    .header(Header(Kind::File, if session.options.as_text { AS_TEXT } else { AS_BINARY }), wire);
                self.encoder.packet(&file_header::write(&self.file), Ending::LastAndAck, wire);
            }
            State::Streaming | State::WindowFull => {
                (self.state, self.frame_start) = (State::Streaming, self.offset);
                self.encoder.header(Header(Kind::Data, self.offset as u32), wire);
            }
            State::AtEnd => {
                self.sent_end = true;
                self.encoder.header(Header(Kind::EndOfFile, self.offset as u32), wire);
            }
            State::Finishing => hex_header(Header(Kind::Finish, 0), wire),
        }
        session.await_answer();
    }

    fn repeat(&mut self, session: &mut Session) -> Step {
        session.stumble()?;
        match self.state {
            // Every file has been acknowledged.
            State::Finishing if session.errors() > 2 => session.finish(&[]),
            State::Streaming => session.await_answer(),
            State::WindowFull => {
                self.offset = self.frame_start;
                self.enter(session, State::Streaming);
            }
            state => self.enter(session, state),
        }
        Ok(())
    }

    fn next_file(&mut self, session: &mut Session) -> Step {
        session.progress();
        let file = self.source.next_file()?;
        let state = if file.is_some() { State::Offering } else { State::Finishing };
        (self.file, self.requested, self.sent_end) = (file.unwrap_or_default(), 0, false);
        if self.file.size > Some(u32::MAX.into()) {
            return Err(Failure::Protocol("ZMODEM cannot send a file of 4 GiB or more"));
        }
        self.enter(session, state);
        Ok(())
    }

    fn agree(&mut self, session: &mut Session, value: u32) {
        let (flags, buffer) = (value.to_be_bytes()[0], u64::from(value as u16));
        let check = if flags & KNOWS_CRC_32 != 0 { Check::Crc32 } else { Check::Crc16 };
        self.encoder = Encoder { check, escape_controls: flags & WANTS_CONTROLS_ESCAPED != 0 };
        let streams = session.options.send_ahead && flags & (FULL_DUPLEX | OVERLAPS_IO) == FULL_DUPLEX | OVERLAPS_IO;
        self.window = [Some(buffer).filter(|size| *size > 0), (!streams).then_some(USUAL_PACKET as u64)]
            .into_iter()
            .flatten()
            .min();
        // A receiver that is running already needs no starting.
        session.wire.clear();
    }

    fn go_to(&mut self, session: &mut Session, position: u64) -> Step {
        if self.file.size.is_some_and(|size| position > size) {
            return Err(Failure::Protocol("the other end asked for data past the end of the file"));
        } else if self.state == State::Offering || position > self.requested {
            session.progress();
        } else {
            session.stumble()?;
        }
        if self.state != State::Offering {
            self.packet_size = (self.packet_size / 2).clamp(SMALLEST_PACKET, USUAL_PACKET);
            (self.largest_packet, self.clean_packets) = (USUAL_PACKET, 0);
        }
        (self.offset, self.requested) = (position, position);
        self.enter(session, State::Streaming);
        Ok(())
    }

    /// Of the first `length` bytes of the file, or with 0 of all of it.
    fn crc(&mut self, length: u32) -> Result<u32, Failure> {
        let (mut hasher, mut offset) = (crc32fast::Hasher::new(), 0);
        let end = if length == 0 { u64::MAX } else { length.into() };
        while let data @ [_, ..] = self.source.read_at(offset, (end - offset).min(BURST as u64) as usize)? {
            hasher.update(data);
            offset += data.len() as u64;
        }
        Ok(hasher.finalize())
    }

    fn header(&mut self, session: &mut Session, Header(kind, value): Header) -> Step {
        let has_file = !matches!(self.state, State::Calling | State::Finishing);
        match (kind, self.state) {
            (Kind::ReceiverInit, State::Calling) => {
                self.agree(session, value);
                self.next_file(session)?;
            }
            (Kind::ReceiverInit, _) if self.sent_end => {
                self.source.delivered();
                self.next_file(session)?;
            }
            // Either it crossed what we said last, or that was lost.
            (Kind::ReceiverInit, State::Offering | State::Finishing) => session.wake_in(session.options.patience / 5),
            (Kind::Position, _) if has_file => self.go_to(session, value.into())?,
            (Kind::Ack, State::WindowFull) if value == self.offset as u32 => {
                session.progress();
                self.enter(session, State::Streaming);
            }
            (Kind::Skip, _) if has_file => {
                session.fall_short(Failure::Refused(printable(&self.file.name)));
                self.next_file(session)?;
            }
            (Kind::Crc, State::Offering) => {
                let crc = self.crc(value)?;
                self.encoder.header(Header(Kind::Crc, crc), &mut session.wire);
                session.stumble()?;
                session.await_answer();
            }
            (Kind::Challenge, State::Calling) => hex_header(Header(Kind::Ack, value), &mut session.wire),
            (Kind::Nak, _) => self.repeat(session)?,
            (Kind::Finish, State::Finishing) => {
                session.wire.extend(b"OO");
                session.finish(b"\r\n");
            }
            (Kind::Abort | Kind::FileError | Kind::Cancel | Kind::Finish, _) => return Err(Failure::Cancelled),
            _ => {}
        }
        Ok(())
    }

    fn send_packet(&mut self, session: &mut Session) -> Step {
        let room = self.window.map_or(u64::MAX, |window| self.frame_start + window - self.offset);
        let wanted = room.min(self.packet_size as u64) as usize;
        let data = self.source.read_at(self.offset, wanted)?;
        self.offset += data.len() as u64;
        let ending = match data.len() {
            length if length < wanted => Ending::Last,
            length if length as u64 == room => Ending::LastAndAck,
            _ => Ending::More,
        };
        self.encoder.packet(data, ending, &mut session.wire);
        self.clean_packets += 1;
        if self.clean_packets == CLEAN_RUN {
            (self.packet_size, self.clean_packets) = (self.largest_packet.min(self.packet_size * 2), 0);
        }
        if ending != Ending::More {
            self.state = State::WindowFull;
        }
        if ending == Ending::Last {
            self.enter(session, State::AtEnd);
        }
        session.await_answer();
        Ok(())
    }
}

impl Machine for Sender<'_> {
    /// The command starts a receiver at a shell's prompt, and means nothing to one that is running.
    fn start(&mut self, session: &mut Session) -> Step {
        session.wire.extend(b"rz\r");
        self.enter(session, State::Calling);
        Ok(())
    }

    fn receive(&mut self, session: &mut Session, input: &mut &[u8]) -> Step {
        while session.is_active()
            && let Some(event) = self.decoder.next(input)
        {
            match event {
                Event::Header(header) => self.header(session, header)?,
                Event::Cancelled => return Err(Failure::Cancelled),
                Event::BadHeader | Event::BadPacket | Event::Packet(_) => {}
            }
        }
        Ok(())
    }

    fn timeout(&mut self, session: &mut Session) -> Step {
        self.repeat(session)
    }

    fn stream(&mut self, session: &mut Session) -> Step {
        while self.state == State::Streaming && session.wire.len() < BURST {
            self.send_packet(session)?;
        }
        Ok(())
    }
}
