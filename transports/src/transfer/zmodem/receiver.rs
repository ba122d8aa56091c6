//! Receives ZMODEM.

use super::decoder::{Decoder, Event};
use super::encoder::hex_header;
use super::{Ending, FULL_DUPLEX, Header, KNOWS_CRC_32, Kind, OVERLAPS_IO, WANTS_CONTROLS_ESCAPED};
use crate::transfer::session::{Machine, Session, Step};
use crate::transfer::{Failure, FileInfo, Remnant, Sink, file_header};
use std::time::Duration;

const READY: Header = Header(Kind::ReceiverInit, ((FULL_DUPLEX | OVERLAPS_IO | KNOWS_CRC_32) as u32) << 24);

/// The end of the sender's last header, and its "over and out".
const TRAILER: &[u8] = b"\r\n\x11OO";

/// Bytes that come faster than this many a second are a sender's stream, and not a host's chatter.
const SLOWEST_STREAM: u64 = 10;

/// A stream is acknowledged this often, even unasked. A sender whose file went into a buffer at once would otherwise
/// give up while that drains: lrzsz waits one minute.
const SIGN_OF_LIFE: Duration = Duration::from_secs(20);

pub struct Receiver<'a> {
    sink: &'a mut dyn Sink,
    decoder: Decoder,
    /// The header whose packets are coming.
    frame: Kind,
    file: Option<File>,
    files_offered: u32,
    /// When we last spoke, and how many bytes have come since.
    asked: (Duration, u64),
}

struct File {
    info: FileInfo,
    received: u64,
    /// How much of what is coming we have already.
    overlap: u64,
    /// Until the sender has said whether its file begins with the same bytes.
    remnant: Option<Remnant>,
    /// We have asked the sender to go back, and what it had sent before that is rubbish.
    recovering: bool,
}

impl<'a> Receiver<'a> {
    pub fn new(sink: &'a mut dyn Sink) -> Receiver<'a> {
        Receiver {
            sink,
            decoder: Decoder::new(),
            frame: Kind::Data,
            file: None,
            files_offered: 0,
            asked: (Duration::ZERO, 0),
        }
    }

    /// Says what we want next.
    fn ask(&mut self, session: &mut Session) {
        self.decoder.hunt();
        self.asked = (session.now, 0);
        let header = match &self.file {
            None if session.options.escape_controls => {
                Header(READY.0, READY.1 | u32::from(WANTS_CONTROLS_ESCAPED) << 24)
            }
            None => READY,
            Some(File { remnant: Some(remnant), .. }) => Header(Kind::Crc, remnant.size as u32),
            Some(file) => Header(Kind::Position, file.received as u32),
        };
        let mut words = Vec::new();
        hex_header(header, &mut words);
        if !session.wire.ends_with(&words) {
            session.wire.extend(words);
        }
        session.await_answer();
    }

    fn ask_again(&mut self, session: &mut Session) -> Step {
        session.stumble()?;
        if let Some(file) = &mut self.file {
            // A sender that does not answer for the remnant sends the whole file.
            (file.recovering, file.remnant) = (true, None);
        }
        self.ask(session);
        Ok(())
    }

    fn header(&mut self, session: &mut Session, Header(kind, value): Header) -> Step {
        self.frame = kind;
        match (kind, &mut self.file) {
            (Kind::RequestInit, None) => {
                session.stumble()?;
                self.ask(session);
            }
            (Kind::SenderInit | Kind::File, _) => self.decoder.expect_packet(),
            (Kind::Crc, Some(file)) => {
                if let Some(remnant) = file.remnant.take().filter(|remnant| remnant.crc32 == value) {
                    self.sink.resume()?;
                    file.received = remnant.size;
                }
                self.ask(session);
            }
            // Positions have 32 bits, and go round in a larger file.
            (Kind::Data, Some(file)) => match (file.received as u32).wrapping_sub(value) {
                overlap if u64::from(overlap) <= file.received.min(1 << 30) => {
                    (file.overlap, file.recovering, file.remnant) = (overlap.into(), false, None);
                    self.decoder.expect_packet();
                }
                _ => self.ask_again(session)?,
            },
            (Kind::EndOfFile, Some(file)) if value == file.received as u32 => {
                self.file = None;
                self.sink.commit()?;
                session.progress();
                self.ask(session);
            }
            // It may have been sent before our request to go back arrived, so there is a pause before another.
            (Kind::EndOfFile, Some(File { recovering: true, .. })) => session.wake_in(session.options.patience / 5),
            (Kind::EndOfFile | Kind::Data | Kind::Nak, _) => self.ask_again(session)?,
            (Kind::Finish, file) => {
                if file.is_some() || self.files_offered == 0 {
                    session.fall_short(Failure::Protocol("the other end finished without sending a whole file"));
                }
                hex_header(Header(Kind::Finish, 0), &mut session.wire);
                session.progress();
                session.finish(TRAILER);
            }
            (Kind::FreeSpace, _) => hex_header(Header(Kind::Ack, u32::MAX), &mut session.wire),
            (Kind::Command, _) => return Err(Failure::Protocol("the other end asked to run a command")),
            (Kind::Abort | Kind::FileError | Kind::Cancel, _) => return Err(Failure::Cancelled),
            _ => {}
        }
        Ok(())
    }

    fn packet(&mut self, session: &mut Session, ending: Ending) -> Step {
        match (self.frame, &mut self.file) {
            (Kind::File, _) => self.offer(session, file_header::read(self.decoder.data()))?,
            (Kind::Data, Some(file)) => {
                let data = self.decoder.data();
                let (old, new) = data.split_at(file.overlap.min(data.len() as u64) as usize);
                self.sink.write(new)?;
                (file.overlap, file.received) = (file.overlap - old.len() as u64, file.received + new.len() as u64);
                if !new.is_empty() {
                    session.progress();
                }
                let is_overdue = ending == Ending::More && session.now >= self.asked.0 + SIGN_OF_LIFE;
                if (is_overdue && !session.options.legacy) || matches!(ending, Ending::MoreAndAck | Ending::LastAndAck)
                {
                    self.asked = (session.now, 0);
                    hex_header(Header(Kind::Ack, (file.received - file.overlap) as u32), &mut session.wire);
                }
                if matches!(ending, Ending::More | Ending::MoreAndAck) {
                    self.decoder.expect_packet();
                }
                session.await_answer();
            }
            // The sender's options hold a string for us to send on an error, which a streaming receiver does not need.
            _ => hex_header(Header(Kind::Ack, 1), &mut session.wire),
        }
        Ok(())
    }

    fn offer(&mut self, session: &mut Session, info: FileInfo) -> Step {
        match &self.file {
            Some(file) if file.info == info => return self.ask_again(session),
            Some(_) => session.fall_short(Failure::Protocol("the other end gave up a file half way")),
            None => {}
        }
        session.progress();
        (self.file, self.files_offered) = (None, self.files_offered.saturating_add(1));
        match self.sink.open(&info) {
            Ok(remnant) => {
                let remnant = remnant.filter(|remnant| u32::try_from(remnant.size).is_ok());
                self.file = Some(File { info, received: 0, overlap: 0, remnant, recovering: false });
                self.ask(session);
            }
            Err(error) => {
                session.fall_short(error.into());
                hex_header(Header(Kind::Skip, 0), &mut session.wire);
                session.await_answer();
            }
        }
        Ok(())
    }
}

impl Machine for Receiver<'_> {
    fn start(&mut self, session: &mut Session) -> Step {
        self.ask(session);
        Ok(())
    }

    fn receive(&mut self, session: &mut Session, input: &mut &[u8]) -> Step {
        // What the sender had queued before our request can take minutes to pass. While it does, we ask ever less often.
        self.asked.1 += input.len() as u64;
        let (waited, patience) = (session.now.saturating_sub(self.asked.0), session.options.patience);
        if self.file.as_ref().is_some_and(|file| file.recovering)
            && self.asked.1 > waited.as_secs() * SLOWEST_STREAM + 64
        {
            session.wake_in(
                patience.saturating_mul(1 << session.errors().min(10)).saturating_sub(waited).min(patience / 2),
            );
        }
        while session.is_active()
            && let Some(event) = self.decoder.next(input, session)
        {
            match event {
                Event::Header(header) => self.header(session, header)?,
                Event::Packet(ending) => self.packet(session, ending)?,
                Event::BadHeader if self.file.as_ref().is_some_and(|file| file.recovering) => {}
                Event::BadHeader if !session.has_begun() => {}
                Event::BadHeader | Event::BadPacket => self.ask_again(session)?,
                Event::Cancelled => return Err(Failure::Cancelled),
            }
        }
        // On a slow line one packet can take longer than an answer may. The gap allowed is shorter than the sender's
        // patience, or its repeats would pass for more of a packet whose end was lost.
        if self.decoder.is_in_packet() {
            session.wake_in(session.options.patience / 2);
        }
        Ok(())
    }

    fn timeout(&mut self, session: &mut Session) -> Step {
        self.ask_again(session)
    }
}
