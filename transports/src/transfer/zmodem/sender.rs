//! Sends ZMODEM.
//!
//! A stream asks for an acknowledgement every few packets, and runs only a few of those ahead. They show that a slow
//! line is still moving, and the limit bounds the rubbish that a receiver must sit through after an error.

use super::decoder::{Decoder, Event};
use super::encoder::{Encoder, hex_header};
use super::{Check, Ending, FULL_DUPLEX, Header, KNOWS_CRC_32, Kind, OVERLAPS_IO, WANTS_CONTROLS_ESCAPED};
use crate::transfer::session::{Machine, Session, Standing, Step, printable};
use crate::transfer::{Failure, FileInfo, Source, file_header};
use std::time::Duration;

/// The most that the specification allows. A receiver has no way to agree to more.
const LARGEST_PACKET: usize = 1024;
const SMALLEST_PACKET: usize = 64;

/// Packets double in size after this many in a row have drawn no complaint.
const CLEAN_RUN: u32 = 32;

/// A legacy stream asks for no acknowledgements, and its packets grow to 8K until there is an error.
const LEGACY_CLEAN_RUN: u32 = 64;

/// The packets from one request for an acknowledgement to the next: at first, and after a clean run of the largest.
const SHORT_SPAN: usize = 4;
const LONG_SPAN: usize = 12;

/// How many spans may be on their way.
const SPANS_AHEAD: u64 = 4;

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
    /// The length of a frame, for a receiver that must acknowledge each before the next.
    window: Option<u64>,
    frame_start: u64,
    offset: u64,
    /// How much the receiver is known to have, and when it said so.
    confirmed: (u64, Duration),
    /// Where an acknowledgement was last asked for.
    last_query: u64,
    answers_queries: bool,
    /// By this time, what was sent before the receiver last asked us to go back has passed.
    stale_until: Duration,
    /// When the first packet after an error was sent, until it is acknowledged.
    probe_time: Option<Duration>,
    sent_end: bool,
    packet_size: usize,
    largest_packet: usize,
    span_packets: usize,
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
            confirmed: (0, Duration::ZERO),
            last_query: 0,
            answers_queries: false,
            stale_until: Duration::ZERO,
            probe_time: None,
            sent_end: false,
            packet_size: LARGEST_PACKET,
            largest_packet: LARGEST_PACKET,
            span_packets: SHORT_SPAN,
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
                (self.state, self.frame_start, self.last_query) = (State::Streaming, self.offset, self.offset);
                self.encoder.header(Header(Kind::Data, self.offset as u32), wire);
            }
            State::AtEnd => {
                self.sent_end = true;
                self.encoder.header(Header(Kind::EndOfFile, self.offset as u32), wire);
            }
            State::Finishing => hex_header(Header(Kind::Finish, 0), wire),
        }
        self.await_answer(session);
    }

    fn span(&self) -> u64 {
        (self.packet_size * self.span_packets) as u64
    }

    /// Data is allowed the time to the next acknowledgement but one, with every byte escaped.
    fn await_answer(&self, session: &mut Session) {
        if matches!(self.state, State::Calling | State::Offering | State::Finishing) {
            return session.await_answer();
        }
        let due = self.offset.saturating_sub(self.confirmed.0).min(self.window.unwrap_or(2 * self.span()));
        let stale = self.stale_until.saturating_sub(session.now);
        session.wake_in(stale + session.backlog.time_for(2 * due as usize) + session.options.patience);
    }

    fn repeat(&mut self, session: &mut Session) -> Step {
        if session.now >= self.stale_until {
            session.stumble()?;
        }
        match self.state {
            // Every file has been acknowledged.
            State::Finishing if session.errors() > 2 => session.finish(&[]),
            State::Streaming if session.options.legacy => self.await_answer(session),
            State::WindowFull if session.options.legacy => {
                self.offset = self.frame_start;
                self.enter(session, State::Streaming);
            }
            State::Streaming | State::WindowFull => {
                self.notice_stall(session);
                self.go_back(session, self.confirmed.0);
            }
            state => self.enter(session, state),
        }
        Ok(())
    }

    /// One packet goes, and must be acknowledged before any more. That empties the line of what was sent before.
    fn go_back(&mut self, session: &mut Session, position: u64) {
        if self.probe_time.is_none() {
            let stale = self.offset.saturating_sub(position) as usize;
            self.stale_until = session.now + session.backlog.time_for(2 * stale);
        }
        self.packet_size = (self.packet_size / 2).clamp(SMALLEST_PACKET, LARGEST_PACKET);
        (self.largest_packet, self.span_packets, self.clean_packets) = (LARGEST_PACKET, SHORT_SPAN, 0);
        (self.offset, self.probe_time) = (position, (!session.options.legacy).then_some(session.now));
        self.enter(session, State::Streaming);
    }

    /// A receiver that has let the stream run dry without ever acknowledging any of it gets whole frames from now on.
    fn notice_stall(&mut self, session: &Session) {
        if self.state == State::Streaming && !self.may_stream(session) && !self.answers_queries {
            self.window = Some(SPANS_AHEAD * self.span());
        }
    }

    fn asks_for_acknowledgements(&self, session: &Session) -> bool {
        self.window.is_none() && !session.options.legacy
    }

    fn may_stream(&self, session: &Session) -> bool {
        !self.asks_for_acknowledgements(session) || self.offset < self.confirmed.0 + SPANS_AHEAD * self.span()
    }

    fn acknowledged(&mut self, session: &mut Session, position: u64) {
        let (before, since) = std::mem::replace(&mut self.confirmed, (position, session.now));
        if session.errors() == 0 && self.probe_time.is_none() {
            session.backlog.measure((position - before) as usize, session.now.saturating_sub(since));
        }
        session.progress();
        self.answers_queries |= self.state != State::WindowFull;
        if self.state == State::WindowFull && position == self.offset {
            (self.probe_time, self.stale_until) = (None, Duration::ZERO);
            self.enter(session, State::Streaming);
        }
        self.await_answer(session);
    }

    fn next_file(&mut self, session: &mut Session) -> Step {
        session.progress();
        let file = self.source.next_file()?;
        let state = if file.is_some() { State::Offering } else { State::Finishing };
        (self.file, self.sent_end) = (file.unwrap_or_default(), false);
        (self.probe_time, self.stale_until) = (None, Duration::ZERO);
        if self.file.size > Some(u32::MAX.into()) {
            return Err(Failure::Protocol("ZMODEM cannot send a file of 4 GiB or more"));
        }
        self.enter(session, state);
        Ok(())
    }

    fn agree(&mut self, session: &mut Session, value: u32) {
        let (flags, buffer) = (value.to_be_bytes()[0], u64::from(value as u16));
        let check = if flags & KNOWS_CRC_32 != 0 { Check::Crc32 } else { Check::Crc16 };
        self.encoder =
            Encoder { check, escape_controls: flags & WANTS_CONTROLS_ESCAPED != 0 || session.options.escape_controls };
        let streams = session.options.send_ahead && flags & (FULL_DUPLEX | OVERLAPS_IO) == FULL_DUPLEX | OVERLAPS_IO;
        self.window = [Some(buffer).filter(|size| *size > 0), (!streams).then_some(LARGEST_PACKET as u64)]
            .into_iter()
            .flatten()
            .min();
        // A receiver that is running already needs no starting.
        session.wire.clear();
    }

    fn go_to(&mut self, session: &mut Session, position: u64) -> Step {
        if self.file.size.is_some_and(|size| position > size) {
            return Err(Failure::Protocol("the other end asked for data past the end of the file"));
        } else if self.state == State::Offering {
            session.answered();
            (self.offset, self.confirmed) = (position, (position, session.now));
            self.enter(session, State::Streaming);
            return Ok(());
        } else if let Some(sent) = self.probe_time.filter(|_| position == self.frame_start) {
            // A receiver repeats itself while the rubbish lasts, so the packet first gets time to be acknowledged.
            session.wake_by(sent + session.backlog.time_for(self.packet_size) + session.options.patience / 10);
            return Ok(());
        } else if position > self.confirmed.0 {
            session.progress();
        } else {
            session.stumble()?;
        }
        if position == self.offset {
            self.notice_stall(session);
        }
        self.confirmed = (position, session.now);
        self.go_back(session, position);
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
            (Kind::Ack, State::Streaming | State::WindowFull | State::AtEnd)
                if (self.confirmed.0 + 1..=self.offset).contains(&value.into()) =>
            {
                self.acknowledged(session, value.into());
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
            (Kind::Nak, State::Streaming) => {}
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
        let room = if self.probe_time.is_some() { room.min(self.packet_size as u64) } else { room };
        let next_query = self.asks_for_acknowledgements(session).then(|| self.last_query + self.span());
        let wanted = room.min(self.packet_size as u64) as usize;
        let data = self.source.read_at(self.offset, wanted)?;
        self.offset += data.len() as u64;
        let ending = match data.len() {
            1.. if self.probe_time.is_some() => Ending::LastAndAck,
            length if length < wanted => Ending::Last,
            length if length as u64 == room => Ending::LastAndAck,
            _ if next_query.is_some_and(|due| self.offset >= due) => Ending::MoreAndAck,
            _ => Ending::More,
        };
        self.encoder.packet(data, ending, &mut session.wire);
        self.clean_packets += 1;
        if self.clean_packets == if session.options.legacy { LEGACY_CLEAN_RUN } else { CLEAN_RUN } {
            if self.packet_size == LARGEST_PACKET {
                self.span_packets = LONG_SPAN;
            }
            (self.packet_size, self.clean_packets) = (self.largest_packet.min(self.packet_size * 2), 0);
        }
        match ending {
            Ending::More => {}
            Ending::MoreAndAck => self.last_query = self.offset,
            Ending::LastAndAck => self.state = State::WindowFull,
            Ending::Last => {
                (self.state, self.probe_time) = (State::WindowFull, None);
                self.enter(session, State::AtEnd);
            }
        }
        self.await_answer(session);
        Ok(())
    }
}

impl Machine for Sender<'_> {
    /// The command starts a receiver at a shell's prompt, and means nothing to one that is running.
    fn start(&mut self, session: &mut Session) -> Step {
        if session.options.legacy {
            self.largest_packet = super::LARGEST_PACKET;
        }
        session.wire.extend(b"rz\r");
        self.enter(session, State::Calling);
        Ok(())
    }

    fn receive(&mut self, session: &mut Session, input: &mut &[u8]) -> Step {
        while session.is_active()
            && let Some(event) = self.decoder.next(input, session)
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

    fn standing(&self) -> Standing {
        if self.state == State::Finishing { Standing::Confirmed } else { Standing::Midway }
    }

    fn stream(&mut self, session: &mut Session) -> Step {
        while self.state == State::Streaming && self.may_stream(session) && session.wire.len() < BURST {
            self.send_packet(session)?;
        }
        Ok(())
    }
}
