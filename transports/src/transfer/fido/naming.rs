//! Modem7 and Telink: the sender spells out each file's name, and XMODEM carries the file.

use super::{Gap, halves, say_no_more, write_header};
use crate::transfer::session::{CAN, Machine, Session, Standing, Step};
use crate::transfer::xmodem::{self, ACK, Check, EOT, NAK, SYN, WANT_CRC};
use crate::transfer::{BlockSize, Failure, Fido, FileInfo, Protocol, Sink, Source};

const SOH: u8 = 0x01;
const END_OF_NAME: u8 = 0x1a;
/// Tells the receiver to ask for the name again.
const START_OVER: u8 = b'u';
const STEM: usize = 8;
const NAME: usize = 11;

/// What both ends do with their input: XMODEM gets it during a file, and between files it is heard a byte at a time.
trait Naming {
    /// XMODEM's end, during a file.
    fn running(&mut self) -> Option<&mut dyn Machine>;

    fn previous(&mut self) -> &mut u8;

    fn hear(&mut self, session: &mut Session, byte: u8) -> Step;

    /// Goes on to the next file, if XMODEM has finished this one.
    fn follow_file(&mut self, session: &mut Session) -> Step;

    fn share_out(&mut self, session: &mut Session, input: &mut &[u8]) -> Step {
        while session.is_active() && !input.is_empty() {
            if let Some(blocks) = self.running() {
                blocks.receive(session, input)?;
                self.follow_file(session)?;
            } else if let Some(&byte) = input.split_off_first() {
                if [std::mem::replace(self.previous(), byte), byte] == [CAN; 2] {
                    return Err(Failure::Cancelled);
                }
                self.hear(session, byte)?;
            }
        }
        Ok(())
    }
}

pub struct NamingSender<'a> {
    kind: Fido,
    blocks: xmodem::Sender<'a>,
    /// The file that is being named or sent; `None` after the last.
    file: Option<FileInfo>,
    state: Sending,
    previous: u8,
    ends_said: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sending {
    Uninvited,
    /// This many bytes of the name have gone.
    Spelling(usize),
    File,
}

impl<'a> NamingSender<'a> {
    pub fn new(kind: Fido, source: &'a mut dyn Source) -> NamingSender<'a> {
        let blocks = xmodem::Sender::single(BlockSize::Short, source);
        NamingSender { kind, blocks, file: None, state: Sending::Uninvited, previous: 0, ends_said: 0 }
    }

    /// In upper case, padded with spaces, without its dot, and with the byte that ends it.
    fn name(&self) -> Vec<u8> {
        let [stem, extension] = halves(self.file.as_ref().map_or(&[], |file| &file.name));
        let field = |text: &[u8], width: usize| -> Vec<u8> {
            let legal =
                |byte: &u8| if byte.is_ascii_graphic() && *byte != b'.' { byte.to_ascii_uppercase() } else { b'_' };
            text.iter().map(legal).chain(std::iter::repeat(b' ')).take(width).collect()
        };
        [field(stem, STEM), field(extension, NAME - STEM), vec![END_OF_NAME]].concat()
    }

    fn await_invitation(&mut self, session: &mut Session) {
        self.state = Sending::Uninvited;
        session.wake_in(if session.has_begun() { session.options.patience } else { session.options.start_time });
    }

    fn start_over(&mut self, session: &mut Session) -> Step {
        session.wire.push(START_OVER);
        self.await_invitation(session);
        session.stumble()
    }
}

impl Naming for NamingSender<'_> {
    fn running(&mut self) -> Option<&mut dyn Machine> {
        (self.state == Sending::File).then_some(&mut self.blocks)
    }

    fn previous(&mut self) -> &mut u8 {
        &mut self.previous
    }

    fn hear(&mut self, session: &mut Session, byte: u8) -> Step {
        let name = self.name();
        match self.state {
            Sending::Uninvited if byte == NAK && self.file.is_none() => say_no_more(session, &mut self.ends_said),
            Sending::Uninvited if byte == NAK => {
                session.wire.extend([ACK, name[0]]);
                self.state = Sending::Spelling(1);
                session.await_answer_for(session.options.patience / 5);
            }
            Sending::Uninvited | Sending::File => session.overhear(&[byte]),
            // Whatever came before a byte has left cannot be the answer to it.
            Sending::Spelling(_) if !session.wire.is_empty() => {}
            Sending::Spelling(sent @ ..=NAME) if byte == ACK => {
                if !session.has_begun() {
                    session.progress();
                }
                session.wire.push(name[sent]);
                self.state = Sending::Spelling(sent + 1);
                session.await_answer_for(session.options.patience / 5);
            }
            Sending::Spelling(sent) if sent > NAME && Check::Sum.of(&name) == [byte] => {
                session.wire.push(ACK);
                session.progress();
                let file = self.file.as_ref().filter(|_| self.kind == Fido::Telink);
                let header = file.map(|file| write_header(self.kind, file, session.options.utc_offset)).transpose()?;
                self.blocks.restart(session, header);
                self.state = Sending::File;
            }
            Sending::Spelling(_) => self.start_over(session)?,
        }
        Ok(())
    }

    fn follow_file(&mut self, session: &mut Session) -> Step {
        if session.reopen() { self.start(session) } else { Ok(()) }
    }
}

impl Machine for NamingSender<'_> {
    fn start(&mut self, session: &mut Session) -> Step {
        self.file = self.blocks.source.next_file()?;
        self.await_invitation(session);
        Ok(())
    }

    fn receive(&mut self, session: &mut Session, input: &mut &[u8]) -> Step {
        self.share_out(session, input)
    }

    fn timeout(&mut self, session: &mut Session) -> Step {
        match self.state {
            Sending::File => self.blocks.timeout(session).and_then(|()| self.follow_file(session)),
            Sending::Spelling(_) => self.start_over(session),
            Sending::Uninvited if self.ends_said > 0 => self.conclude(session),
            Sending::Uninvited => {
                self.await_invitation(session);
                session.stumble()
            }
        }
    }

    fn standing(&self) -> Standing {
        if self.file.is_none() { Standing::Confirmed } else { Standing::Midway }
    }
}

/// It takes Telink's header if one comes, so it serves for both.
pub struct NamingReceiver<'a> {
    blocks: xmodem::Receiver<'a>,
    state: Receiving,
    name: Vec<u8>,
    /// The name is whole, and the sender's verdict on it may only have been lost.
    is_spelled: bool,
    gap: Gap,
    previous: u8,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Receiving {
    /// With whether anything else has come since.
    Invited {
        is_noisy: bool,
    },
    Name,
    Verdict,
    File,
}

impl<'a> NamingReceiver<'a> {
    pub fn new(sink: &'a mut dyn Sink) -> NamingReceiver<'a> {
        let blocks = xmodem::Receiver::new(Protocol::Xmodem(BlockSize::Short), sink);
        NamingReceiver {
            blocks,
            state: Receiving::Name,
            name: Vec::new(),
            is_spelled: false,
            gap: Gap::default(),
            previous: 0,
        }
    }

    fn begin_file(&mut self, session: &mut Session) {
        let [stem, extension] = [&self.name[..STEM], &self.name[STEM..NAME]].map(<[u8]>::trim_ascii);
        let name = if extension.is_empty() { stem.to_vec() } else { [stem, extension].join(&b'.') };
        self.blocks.restart(FileInfo { name, ..FileInfo::default() });
        (self.state, self.is_spelled) = (Receiving::File, false);
        session.progress();
    }
}

impl Naming for NamingReceiver<'_> {
    fn running(&mut self) -> Option<&mut dyn Machine> {
        (self.state == Receiving::File).then_some(&mut self.blocks)
    }

    fn previous(&mut self) -> &mut u8 {
        &mut self.previous
    }

    fn hear(&mut self, session: &mut Session, byte: u8) -> Step {
        match (self.state, byte) {
            (Receiving::Invited { .. }, ACK) => {
                (self.state, self.name, self.is_spelled) = (Receiving::Name, Vec::new(), false);
                self.gap.asked_since_end = None;
                session.wake_in(session.options.patience / 2);
            }
            (Receiving::Invited { .. }, SOH | SYN | EOT) if self.is_spelled => {
                self.begin_file(session);
                return self.blocks.receive(session, &mut &[byte][..]);
            }
            (Receiving::Invited { is_noisy: false }, EOT) => {
                return if self.gap.hear_end(session, &[ACK]) { Ok(()) } else { self.start(session) };
            }
            (Receiving::Invited { .. }, _) => {
                self.state = Receiving::Invited { is_noisy: session.has_begun() };
                session.overhear(&[byte]);
            }
            (Receiving::Name, END_OF_NAME) if self.name.len() == NAME => {
                self.name.push(byte);
                session.wire.extend(Check::Sum.of(&self.name));
                (self.state, self.is_spelled) = (Receiving::Verdict, true);
                session.wake_in(session.options.patience / 2);
            }
            (Receiving::Name, b' '..) if byte != START_OVER && self.name.len() < NAME => {
                self.name.push(byte);
                session.wire.push(ACK);
                session.wake_in(session.options.patience / 2);
            }
            (Receiving::Verdict, ACK) => {
                self.begin_file(session);
                session.wire.push(WANT_CRC);
                session.await_answer_for(session.options.patience / 2);
            }
            (_, START_OVER) => {
                self.is_spelled = false;
                return self.start(session);
            }
            // The sender will notice, and say so.
            _ => {}
        }
        Ok(())
    }

    fn follow_file(&mut self, session: &mut Session) -> Step {
        if !session.reopen() {
            return Ok(());
        }
        self.gap.files_done += 1;
        self.start(session)
    }
}

impl Machine for NamingReceiver<'_> {
    fn start(&mut self, session: &mut Session) -> Step {
        self.state = Receiving::Invited { is_noisy: false };
        self.gap.invite(session, NAK)
    }

    fn receive(&mut self, session: &mut Session, input: &mut &[u8]) -> Step {
        self.share_out(session, input)
    }

    fn timeout(&mut self, session: &mut Session) -> Step {
        match self.state {
            Receiving::File => self.blocks.timeout(session).and_then(|()| self.follow_file(session)),
            _ => self.start(session),
        }
    }

    fn standing(&self) -> Standing {
        if matches!(self.state, Receiving::Invited { .. }) && !self.is_spelled {
            self.gap.standing()
        } else {
            Standing::Midway
        }
    }
}
