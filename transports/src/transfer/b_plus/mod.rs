//! CompuServe's B Plus, with one packet on its way at a time.
//!
//! The host leads: it finds the terminal with ENQ, agrees on terms, and says which file goes which way. A receiver
//! here is always the terminal. So is a sender, unless no host speaks up; then it leads a download itself.

mod packet;

use super::session::{Machine, Session, Standing, Step, printable};
use super::{Failure, FileInfo, Sink, Source};
use packet::{DLE, Decoder, Heard, NAK, TERMS, Terms};

const TRANSFER: u8 = b'T';
const DATA: u8 = b'N';
const FAILURE: u8 = b'F';
const CLOSE: &[u8] = b"C";

/// A terminal's answer to ENQ: it has B Plus, and its last packet counts as number 0.
const GREETING: &[u8] = b"\x10++\x100";

/// A host that says this much without a good packet or a pause is not waiting for us.
const FLOOD: usize = 64 * 1024;

pub struct End<'a> {
    files: Files<'a>,
    role: Role,
    terms: Terms,
    decoder: Decoder,
    /// The last packet that was accepted or acknowledged. Both directions share the count.
    number: u8,
    /// Our packet that has not been acknowledged, with what it is.
    unanswered: Option<(Vec<u8>, Sent)>,
    /// How much of the open file has been sent. `None` between files.
    offset: Option<u64>,
    files_done: u32,
    /// The last packet closed a file, or there has been none, so ENQ begins afresh.
    is_at_rest: bool,
    /// How many bytes have come since a packet was damaged. It is asked for again once the line is quiet.
    damage: Option<usize>,
    /// It has been asked for, and has not come yet.
    is_owed: bool,
}

enum Files<'a> {
    /// With the file that is to go next.
    From(&'a mut dyn Source, Option<FileInfo>),
    To(&'a mut dyn Sink),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Undecided,
    Terminal,
    /// It has sent ENQ, and has heard whether the terminal can agree on terms.
    Enquiring {
        has_plus: bool,
    },
    Host,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sent {
    Terms,
    Part,
    Close,
}

impl<'a> End<'a> {
    pub fn sending(source: &'a mut dyn Source) -> End<'a> {
        End::new(Files::From(source, None), Role::Undecided)
    }

    pub fn receiving(sink: &'a mut dyn Sink) -> End<'a> {
        End::new(Files::To(sink), Role::Terminal)
    }

    fn new(files: Files<'a>, role: Role) -> End<'a> {
        End {
            files,
            role,
            terms: Terms::CLASSIC,
            decoder: Decoder::default(),
            number: 0,
            unanswered: None,
            offset: None,
            files_done: 0,
            is_at_rest: true,
            damage: None,
            is_owed: false,
        }
    }

    fn after(number: u8) -> u8 {
        (number + 1) % 10
    }

    fn send(&mut self, session: &mut Session, kind: u8, body: &[u8], sent: Sent) {
        self.unanswered = Some((self.terms.encode(End::after(self.number), kind, body), sent));
        self.transmit(session);
    }

    fn transmit(&mut self, session: &mut Session) {
        self.unanswered.iter().for_each(|(packet, _)| session.wire.extend(packet));
    }

    fn acknowledge(&mut self, session: &mut Session) {
        session.wire.extend([DLE, b'0' + self.number]);
    }

    fn set_timer(&self, session: &mut Session) {
        let patience = session.options.patience;
        match self.role {
            _ if !session.is_active() => {}
            _ if self.damage.is_some() => session.wake_in(patience / 20),
            _ if !self.decoder.is_idle() => session.wake_in(patience / 5),
            Role::Undecided | Role::Enquiring { .. } => session.wake_in(patience / 3),
            // Nothing marks the end of a batch, so a packet must be repeated before the terminal takes silence for that.
            _ if self.unanswered.is_some() => session.await_answer_for(patience / 2),
            _ => session.await_answer(),
        }
    }

    fn hear(&mut self, session: &mut Session, heard: Heard) -> Step {
        match (heard, self.role) {
            (Heard::Packet { number, kind, body }, _) => {
                (self.damage, self.is_owed) = (None, false);
                return self.hear_packet(session, number, kind, &body);
            }
            (Heard::Damage, _) => self.damage = self.damage.or(Some(0)),
            _ if self.damage.is_some() => {}
            (Heard::Enquiry, role) if role != Role::Host && self.is_at_rest => {
                (self.role, self.terms, self.number) = (Role::Terminal, Terms::CLASSIC, 0);
                session.wire.extend(GREETING);
            }
            (Heard::Enquiry, _) => self.acknowledge(session),
            (Heard::Plus, Role::Enquiring { .. }) => self.role = Role::Enquiring { has_plus: true },
            (Heard::Acknowledgement(number), Role::Enquiring { has_plus }) => {
                (self.role, self.number, self.is_at_rest) = (Role::Host, number, false);
                session.progress();
                if has_plus {
                    self.send(session, TERMS, &Terms::offer(), Sent::Terms)
                } else {
                    self.offer_file(session)
                }
            }
            (Heard::Acknowledgement(number), _) if number == End::after(self.number) => return self.go_on(session),
            (Heard::Refusal, _) if self.unanswered.is_some() && session.wire.is_empty() => {
                self.transmit(session);
                return session.stumble();
            }
            _ => {}
        }
        Ok(())
    }

    fn hear_packet(&mut self, session: &mut Session, number: u8, kind: u8, body: &[u8]) -> Step {
        if kind == FAILURE {
            return Err(Failure::Reported(printable(
                body.get(1..).filter(|text| !text.is_empty()).unwrap_or(b"it has given up"),
            )));
        }
        // The next packet acknowledges ours too.
        if number == End::after(End::after(self.number))
            && self.unanswered.take_if(|(_, sent)| *sent == Sent::Terms).is_some()
        {
            self.number = End::after(self.number);
        }
        if number == self.number {
            if self.role == Role::Terminal && self.unanswered.is_some() {
                self.transmit(session)
            } else {
                self.acknowledge(session)
            }
            return session.stumble();
        } else if number != End::after(self.number) || self.unanswered.is_some() {
            self.damage = Some(0);
            return Ok(());
        }
        (self.number, self.is_at_rest) = (number, false);
        self.role = if self.role == Role::Host { Role::Host } else { Role::Terminal };
        session.progress();
        match (&mut self.files, kind, body) {
            (_, TERMS, _) => {
                self.terms = Terms::agreed_with(body);
                if self.role == Role::Terminal {
                    self.send(session, TERMS, &Terms::offer(), Sent::Terms);
                } else {
                    self.acknowledge(session);
                    self.offer_file(session);
                }
                return Ok(());
            }
            (Files::From(..), TRANSFER, [b'U', ..]) => {
                self.offset = Some(0);
                return self.send_part(session);
            }
            (Files::To(sink), TRANSFER, [b'D', _, name @ ..]) => {
                sink.open(&FileInfo { name: name.into(), ..FileInfo::default() })?;
                self.offset = Some(0);
            }
            (Files::To(sink), DATA, _) if self.offset.is_some() => sink.write(body)?,
            (Files::To(sink), TRANSFER, [b'C', ..]) if self.offset.is_some() => {
                sink.commit()?;
                (self.offset, self.is_at_rest, self.files_done) = (None, true, self.files_done + 1);
            }
            (_, TRANSFER, [b'I', ..]) => {}
            (Files::To(_), TRANSFER, [b'U', ..]) => return Err(Failure::Protocol("the host asked for an upload")),
            (Files::From(..), TRANSFER, [b'D', ..]) => return Err(Failure::Protocol("the host began a download")),
            _ => return Err(Failure::Protocol("the other end sent a packet that has no place in a transfer")),
        }
        self.acknowledge(session);
        Ok(())
    }

    /// Our packet has been acknowledged.
    fn go_on(&mut self, session: &mut Session) -> Step {
        let Some((_, sent)) = self.unanswered.take() else { return Ok(()) };
        self.number = End::after(self.number);
        session.answered();
        match (sent, &mut self.files) {
            (Sent::Part, _) => return self.send_part(session),
            (Sent::Close, Files::From(source, next)) => {
                source.delivered();
                (*next, self.offset, self.is_at_rest) = (source.next_file()?, None, true);
                if next.is_none() {
                    session.finish(&[]);
                } else if self.role == Role::Host {
                    self.offer_file(session);
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn offer_file(&mut self, session: &mut Session) {
        let Files::From(_, Some(file)) = &self.files else { return session.finish(&[]) };
        let body = [b"DB", &file.name[..]].concat();
        self.offset = Some(0);
        self.send(session, TRANSFER, &body, Sent::Part);
    }

    fn send_part(&mut self, session: &mut Session) -> Step {
        let (Files::From(source, _), Some(offset)) = (&mut self.files, &mut self.offset) else { return Ok(()) };
        let part = source.read_at(*offset, self.terms.block)?.to_vec();
        *offset += part.len() as u64;
        if part.is_empty() {
            self.send(session, TRANSFER, CLOSE, Sent::Close)
        } else {
            self.send(session, DATA, &part, Sent::Part)
        }
        Ok(())
    }
}

impl Machine for End<'_> {
    fn start(&mut self, session: &mut Session) -> Step {
        if let Files::From(source, next) = &mut self.files {
            *next = source.next_file()?;
        }
        self.set_timer(session);
        Ok(())
    }

    fn receive(&mut self, session: &mut Session, input: &mut &[u8]) -> Step {
        let mut was_spoken_to = false;
        while session.is_active()
            && let Some(&byte) = input.split_off_first()
        {
            self.damage = self.damage.map(|count| count + 1);
            match self.decoder.feed(byte, self.terms) {
                Some(Heard::Text) if self.damage.is_none() => session.overhear(&[byte]),
                heard => {
                    was_spoken_to = true;
                    heard.map_or(Ok(()), |heard| self.hear(session, heard))?;
                }
            }
            if self.damage > Some(FLOOD) {
                self.timeout(session)?;
            }
        }
        if was_spoken_to {
            self.set_timer(session);
        }
        Ok(())
    }

    fn timeout(&mut self, session: &mut Session) -> Step {
        let is_damaged = self.damage.take().is_some() | !std::mem::take(&mut self.decoder).is_idle();
        match self.role {
            Role::Undecided | Role::Enquiring { .. } => {
                self.role = Role::Enquiring { has_plus: false };
                session.wire.push(packet::ENQ);
            }
            _ if self.unanswered.is_some() => self.transmit(session),
            _ if is_damaged => {
                self.is_owed = true;
                session.wire.push(NAK);
            }
            _ if self.standing() != Standing::Midway => return self.conclude(session),
            // The other end repeats itself unasked, and on a slow line it may only be late.
            _ => {}
        }
        self.set_timer(session);
        session.stumble()
    }

    fn standing(&self) -> Standing {
        let is_clear = self.is_at_rest && self.damage.is_none() && self.decoder.is_idle() && !self.is_owed;
        if is_clear && self.files_done > 0 { Standing::Confirmed } else { Standing::Midway }
    }

    fn cancel(&mut self, session: &mut Session, reason: &Failure) {
        if session.has_begun() {
            let body = format!("A{}", printable(reason.to_string().as_bytes()));
            session.wire.extend(self.terms.encode(End::after(self.number), FAILURE, body.as_bytes()));
        }
    }
}
