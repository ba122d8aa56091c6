//! Sends XMODEM or YMODEM, with the check that the receiver asks for.

use super::echo::Echo;
use super::{ACK, Check, EOT, NAK, START_BYTES, SYN, WANT_CRC, WANT_STREAM};
use crate::transfer::backlog::byte_time;
use crate::transfer::session::{CAN, Machine, Session, Standing, Step, is_prompt};
use crate::transfer::{BlockSize, Failure, Source, file_header};
use std::time::Duration;

/// A `C` is an invitation only if this much silence follows it. Otherwise it is a letter in the host's text.
const INVITATION_SILENCE: Duration = Duration::from_millis(50);

/// An invitation may have crossed the first block, so the block gets this long to be acknowledged after all.
const CROSSING: Duration = Duration::from_secs(1);

/// The least time that the answers to a block's other copies are waited for.
const SETTLING: Duration = Duration::from_millis(250);

/// A difference in timing smaller than this means nothing.
const JITTER: Duration = Duration::from_millis(2);

/// A receiver that refuses Telink's header this often does not know it. Noise alone must not cost a file its size.
const HEADER_TRIES: u32 = 7;

/// What fills the last block.
const PADDING: u8 = 0x1a;

/// How much is read ahead when streaming.
const BURST: usize = 32 * 1024;

pub struct Sender<'a> {
    pub source: &'a mut dyn Source,
    /// Another protocol has opened the file.
    is_opened: bool,
    /// Telink's, until it has been acknowledged or given up.
    header: Option<Vec<u8>>,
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
    echo: Echo,
    copies: Copies,
    /// A refusal of the first block, which may be only an invitation that crossed it.
    doubtful_refusal: Option<u8>,
    /// Answers carry no number. So after a block has gone more than once, nothing new is sent until the other copies
    /// have been answered or have had time to be. Otherwise their answers would be credited to later blocks.
    settling: Option<Settling>,
    /// When the receiver last answered, or should have had the block that it has not answered.
    silent_since: Duration,
    /// The length of the last block, and the least time that such a block has taken to be acknowledged.
    quickest: (usize, Duration),
}

/// The copies of the block that is waiting for its acknowledgement.
#[derive(Clone, Copy, Default)]
struct Copies {
    count: u32,
    first_sent: Duration,
    /// When it was last refused, and how long after the refusal before, or after it was sent.
    refused: Option<(Duration, Duration)>,
    differ_in_size: bool,
}

#[derive(Clone, Copy)]
struct Settling {
    answers_owed: u32,
    /// How long each of them may take.
    interval: Duration,
    is_invited: bool,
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
            is_opened: false,
            header: None,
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
            echo: Echo::default(),
            copies: Copies::default(),
            doubtful_refusal: None,
            settling: None,
            silent_since: Duration::ZERO,
            quickest: (0, Duration::ZERO),
        }
    }

    pub fn batch(source: &'a mut dyn Source) -> Sender<'a> {
        Sender { batch: true, ..Sender::single(BlockSize::OneK, source) }
    }

    /// Starts again, on the file that the source has open.
    pub fn restart(&mut self, session: &mut Session, header: Option<Vec<u8>>) {
        (self.is_opened, self.header, self.acknowledged_any) = (true, header, false);
        (self.state, self.settling, self.previous) = (State::Uninvited { candidate: None }, None, 0);
        session.await_answer_for(session.options.start_time);
    }

    fn transmit_new(&mut self, session: &mut Session) {
        self.copies = Copies { first_sent: session.now, ..Copies::default() };
        self.transmit(session);
        self.silent_since = session.now.max(session.backlog.clear_at()) + session.backlog.time_for(session.wire.len());
    }

    fn transmit(&mut self, session: &mut Session) {
        let start = session.wire.len();
        match START_BYTES.iter().find(|(_, size)| *size as usize == self.data.len()) {
            Some(_) if self.header.is_some() => {
                session.wire.extend([SYN, 0, !0].iter().chain(&self.data).chain(&Check::Sum.of(&self.data)));
            }
            Some((start, _)) => {
                session.wire.extend([*start, self.number, !self.number]);
                session.wire.extend(&self.data);
                session.wire.extend(self.check.of(&self.data));
            }
            None => session.wire.push(EOT),
        }
        self.echo = if self.streaming { Echo::default() } else { Echo::of(&session.wire[start..]) };
        (self.copies.count, self.doubtful_refusal) = (self.copies.count + 1, None);
        // The receiver must time out first: two ends that both repeat themselves fall out of step.
        session.await_answer_for(session.options.patience * 3 / 2);
    }

    fn next_file(&mut self, session: &mut Session) -> Step {
        let file = if self.is_opened { None } else { self.source.next_file()? };
        (self.number, self.offset) = (0, 0);
        if let Some(header) = &self.header {
            (self.state, self.data) = (State::Data, header.clone());
            self.transmit_new(session);
            return Ok(());
        } else if !self.batch {
            return self.next_block(session);
        }
        self.state = if file.is_some() { State::Header } else { State::LastHeader };
        self.data = file.as_ref().map(file_header::write).unwrap_or_default();
        self.data.resize(if self.data.len() <= 128 { BlockSize::Short } else { BlockSize::OneK } as usize, 0);
        self.transmit_new(session);
        if file.is_none() && self.streaming {
            session.finish(&[ACK]);
        }
        Ok(())
    }

    /// Short blocks carry the end of a file, so that it gains less than 128 bytes of padding.
    fn next_block(&mut self, session: &mut Session) -> Step {
        // The header's acknowledgement does not show which check the receiver wants.
        self.acknowledged_any &= self.header.take().is_none();
        let largest = if self.check == Check::Sum { BlockSize::Short } else { self.largest };
        let data = self.source.read_at(self.offset, largest as usize)?;
        let mut sizes = START_BYTES.iter().rev().map(|(_, size)| *size as usize);
        let size = sizes.find(|size| data.len() + 127 >= *size).unwrap_or(0);
        self.data = data[..data.len().min(size)].into();
        self.data.resize(size, PADDING);
        self.state = if size == 0 { State::End } else { State::Data };
        (self.number, self.offset) = (self.number.wrapping_add(1), self.offset + size as u64);
        self.transmit_new(session);
        Ok(())
    }

    /// `asked` is what the receiver said, if it said anything.
    fn repeat(&mut self, session: &mut Session, asked: Option<u8>) -> Step {
        session.stumble()?;
        if self.header.is_some() && session.errors() > HEADER_TRIES {
            session.progress();
            return self.next_block(session);
        }
        // Until a block is accepted, what we took for an invitation may have been text.
        if !self.acknowledged_any && self.state != State::End {
            match asked {
                Some(WANT_CRC) => self.check = Check::Crc,
                Some(NAK) if session.errors().is_multiple_of(3) => {
                    self.check = if self.check == Check::Crc { Check::Sum } else { Check::Crc };
                }
                _ => {}
            }
            // Few receivers know 4K blocks, and there is no way to ask. One NAK may only mean that an ACK was lost.
            let is_refused =
                asked == Some(WANT_CRC) || (asked.is_some() && (session.errors() > 1 || session.options.legacy));
            if self.data.len() == BlockSize::FourK as usize && is_refused {
                let copies = Copies { count: self.copies.count + 1, differ_in_size: true, ..self.copies };
                (self.largest, self.number, self.offset) = (BlockSize::OneK, 0, 0);
                self.next_block(session)?;
                self.copies = copies;
                return Ok(());
            }
        }
        // Many receivers refuse the first end of file as a matter of course.
        if self.state == State::End && asked == Some(NAK) && session.errors() == 1 {
            self.copies.count = 0;
        }
        self.transmit(session);
        Ok(())
    }

    fn acknowledged(&mut self, session: &mut Session) -> Step {
        (self.acknowledged_any, self.doubtful_refusal) = (true, None);
        session.answered();
        session.await_answer();
        match self.state {
            State::Header => self.state = State::Ready,
            State::End => {
                self.source.delivered();
                self.state = State::BetweenFiles;
                if !self.batch {
                    session.finish(&[]);
                }
            }
            State::LastHeader => session.finish(&[]),
            _ => {}
        }
        let trip = session.now.saturating_sub(self.copies.first_sent);
        let usual = Some(self.quickest).filter(|(length, _)| *length == self.data.len()).map(|(_, time)| time);
        self.quickest = (self.data.len(), usual.map_or(trip, |usual| trip.clamp(usual / 2, usual)));
        if session.is_active() && self.copies.count > 1 {
            // If it was the first copy that was answered, each of the others takes no longer than it did.
            let length = if self.copies.differ_in_size { BlockSize::FourK as usize } else { self.data.len() };
            let interval = SETTLING + (trip + trip / 4).min(session.backlog.time_for(length.max(128) + 5));
            self.settling = Some(Settling { answers_owed: self.copies.count - 1, interval, is_invited: false });
            session.wake_in(interval);
        } else if let Some(usual) = usual.filter(|usual| self.state == State::Data && trip + JITTER < *usual / 2) {
            // It came too soon to be for this block, so it was probably the last one's answer over again.
            self.settling = Some(Settling { answers_owed: 1, interval: usual * 2, is_invited: false });
            session.wake_in(usual * 2);
        } else if self.state == State::Data {
            self.next_block(session)?;
        }
        Ok(())
    }

    fn settle(&mut self, session: &mut Session, mut settling: Settling, byte: u8) -> Step {
        if byte == ACK && self.copies.differ_in_size {
            return Err(Failure::Protocol("the other end took the first block in two sizes"));
        } else if byte != ACK {
            settling.is_invited = true;
        }
        if matches!(byte, ACK | NAK) {
            (settling.answers_owed, settling.is_invited) = (settling.answers_owed - 1, byte == NAK);
            session.wake_in(settling.interval);
        }
        self.settling = Some(settling);
        if settling.answers_owed == 0 { self.go_on(session) } else { Ok(()) }
    }

    /// No more answers to the last block are to come.
    fn go_on(&mut self, session: &mut Session) -> Step {
        let is_invited = self.settling.take().is_some_and(|settling| settling.is_invited);
        session.await_answer();
        match self.state {
            State::Data => self.next_block(session),
            _ if is_invited => self.hear(session, WANT_CRC),
            _ => Ok(()),
        }
    }

    fn hear(&mut self, session: &mut Session, byte: u8) -> Step {
        if !matches!(byte, ACK | NAK | WANT_CRC | WANT_STREAM) {
            return Ok(());
        }
        self.silent_since = self.silent_since.max(session.now);
        if let Some(settling) = self.settling {
            return self.settle(session, settling, byte);
        }
        match (self.state, byte) {
            (State::Ready | State::BetweenFiles, ACK) => {}
            (State::Data, _) if self.streaming => {}
            (_, ACK) => self.acknowledged(session)?,
            (State::Header, WANT_STREAM) => {
                session.answered();
                self.next_block(session)?;
            }
            (State::Ready, _) => self.next_block(session)?,
            (State::BetweenFiles, _) => self.next_file(session)?,
            (_, WANT_STREAM) => {}
            _ if !self.acknowledged_any && self.state != State::End => {
                self.doubtful_refusal = Some(byte);
                self.await_crossing(session);
            }
            (State::Data, WANT_CRC) if self.offset > self.data.len() as u64 => {}
            _ => self.repeat(session, Some(byte))?,
        }
        Ok(())
    }

    /// A receiver that does not know 4K blocks may refuse one at steady intervals while a slow line is still bringing
    /// it, and would lose a shorter block among the rest. So that waits until the refusals stop or change their pace.
    fn await_crossing(&mut self, session: &mut Session) {
        let before = self.copies.refused;
        let interval = session.now.saturating_sub(before.map_or(self.copies.first_sent, |(time, _)| time));
        self.copies.refused = Some((session.now, interval));
        let is_steady = before.is_none_or(|(_, earlier)| interval.abs_diff(earlier) < earlier / 4);
        let may_be_on_its_way = session.now < session.backlog.clear_at() && interval > SETTLING;
        if self.data.len() == BlockSize::FourK as usize && is_steady && may_be_on_its_way {
            session.wake_in(interval + CROSSING);
        } else {
            session.wake_by(session.now + CROSSING);
        }
    }

    /// `previous` is the byte before this one.
    fn await_invitation(&mut self, session: &mut Session, candidate: Option<u8>, previous: u8, byte: u8) {
        let ends_a_word = previous.is_ascii_uppercase() && candidate.is_none() && previous != byte;
        let invitation = match byte {
            NAK => Some(NAK),
            WANT_CRC | WANT_STREAM if !ends_a_word => Some(byte),
            // Some receivers add a letter that asks for larger blocks.
            b'K' | b'L' | super::XON | 0 => candidate,
            b'\r' | b'\n' if candidate == Some(NAK) => candidate,
            _ => None,
        };
        self.state = State::Uninvited { candidate: invitation };
        // Further invitations do not break the silence, for some receivers send them without a pause.
        if invitation.is_none() {
            session.wake_in(session.options.start_time);
        } else if candidate.is_none() {
            session.wake_in(INVITATION_SILENCE.max(session.options.baud.map(byte_time).unwrap_or_default() * 2));
        }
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
            if self.echo.takes(byte) {
                continue;
            }
            session.overhear(&[byte]);
            let previous = std::mem::replace(&mut self.previous, byte);
            // A letter in the receiver's text asks for nothing.
            let is_in_text = self.acknowledged_any && is_prompt(&session.text) && previous.is_ascii_graphic();
            if [previous, byte] == [CAN; 2] {
                return Err(Failure::Cancelled);
            } else if let State::Uninvited { candidate } = self.state {
                self.await_invitation(session, candidate, previous, byte);
            } else if session.wire.is_empty() && !(is_in_text && self.state == State::End) {
                // Whatever came before a block has left cannot be the answer to it.
                self.hear(session, byte)?;
            }
        }
        Ok(())
    }

    fn timeout(&mut self, session: &mut Session) -> Step {
        let longest_silence = session.options.patience * 4;
        match self.state {
            _ if self.settling.is_some() => return self.go_on(session),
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
            _ if session.now >= self.silent_since + longest_silence && !session.options.legacy => {
                return Err(Failure::TooManyErrors);
            }
            State::Ready | State::BetweenFiles => {
                session.stumble()?;
                session.await_answer();
            }
            State::Header | State::Data | State::End => return self.repeat(session, self.doubtful_refusal),
        }
        Ok(())
    }

    fn standing(&self) -> Standing {
        match self.state {
            State::LastHeader => Standing::Confirmed,
            State::BetweenFiles => Standing::LastWordMissing,
            State::End if !self.batch && !self.streaming => Standing::LastWordMissing,
            _ => Standing::Midway,
        }
    }

    fn conclude(&mut self, session: &mut Session) -> Step {
        match self.state {
            State::End => self.source.delivered(),
            State::BetweenFiles if self.source.next_file()?.is_some() => {
                session.fall_short(Failure::Protocol("the other end left before the last file"));
            }
            _ => {}
        }
        session.finish(&[]);
        Ok(())
    }

    fn stream(&mut self, session: &mut Session) -> Step {
        while self.streaming && self.state == State::Data && session.wire.len() < BURST {
            self.next_block(session)?;
        }
        Ok(())
    }
}
