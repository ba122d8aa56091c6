//! SEAlink. Block 0 describes the file, and each answer has a block's number and its complement, so the sender need
//! not wait for it. The end of a file counts as one more block.

use super::{BLOCK, Gap, read_header, say_no_more, write_header};
use crate::transfer::session::{CAN, Machine, Session, Standing, Step, is_text};
use crate::transfer::xmodem::{ACK, Check, EOT, NAK, WANT_CRC};
use crate::transfer::{Failure, Fido, Sink, Source};
use std::time::Duration;

const SOH: u8 = 0x01;
const PADDING: u8 = 0x1a;
const WINDOW: u64 = 6;
/// The start byte, the number, its complement, the data and the CRC.
const WHOLE_BLOCK: usize = 3 + BLOCK + 2;

/// A byte that stands alone means something only if this much silence follows it.
const SILENCE: Duration = Duration::from_millis(100);
/// An invitation may have crossed the header, which gets this long to be acknowledged after all.
const CROSSING: Duration = Duration::from_secs(1);
/// A sender that says this much without a good block or a pause is not waiting for us.
const FLOOD: usize = 64 * 1024;

pub struct SealinkSender<'a> {
    source: &'a mut dyn Source,
    /// `None` after the last file.
    header: Option<Vec<u8>>,
    check: Check,
    is_invited: bool,
    /// The first block that has not been acknowledged, the next one to send, and the first that has never been sent.
    oldest: u64,
    next: u64,
    unsent: u64,
    /// The number that the end of the file has.
    end: u64,
    /// The last three bytes heard.
    answer: [u8; 3],
    /// A request that came without a number.
    request: Option<u8>,
    ends_said: u32,
}

impl<'a> SealinkSender<'a> {
    pub fn new(source: &'a mut dyn Source) -> SealinkSender<'a> {
        let (check, answer) = (Check::Crc, [0; 3]);
        SealinkSender {
            source,
            header: None,
            check,
            is_invited: false,
            oldest: 0,
            next: 0,
            unsent: 0,
            end: 0,
            answer,
            request: None,
            ends_said: 0,
        }
    }

    /// The header and the end of the file go alone.
    fn fill_window(&mut self, session: &mut Session) -> Step {
        let limit = if self.oldest == 0 || self.oldest == self.end {
            self.oldest + 1
        } else {
            self.end.min(self.oldest + WINDOW)
        };
        for number in self.next..limit {
            let mut data = match number {
                0 => self.header.clone().unwrap_or_default(),
                _ if number == self.end => {
                    session.wire.push(EOT);
                    continue;
                }
                _ => self.source.read_at((number - 1) * BLOCK as u64, BLOCK)?.to_vec(),
            };
            data.resize(BLOCK, PADDING);
            session.wire.extend([SOH, number as u8, !(number as u8)].iter().chain(&data).chain(&self.check.of(&data)));
        }
        (self.next, self.unsent) = (self.next.max(limit), self.unsent.max(limit));
        // The receiver must time out first: two ends that both repeat themselves fall out of step.
        session.await_answer_for(session.options.patience * 3 / 2);
        Ok(())
    }

    fn go_back(&mut self, session: &mut Session) -> Step {
        session.stumble()?;
        session.wire.clear();
        self.next = self.oldest;
        self.fill_window(session)
    }

    /// An answer speaks for all the blocks before its own too.
    fn hear_answer(&mut self, session: &mut Session, kind: u8, number: u8) -> Step {
        self.request = None;
        let wanted = number.wrapping_add(u8::from(kind == ACK));
        let wanted = self.oldest + u64::from(wanted.wrapping_sub(self.oldest as u8));
        if wanted > self.unsent.min(self.end + u64::from(kind == ACK)) {
            return self.fill_window(session);
        } else if wanted > self.oldest {
            session.progress();
        }
        (self.oldest, self.next) = (wanted, self.next.max(wanted));
        match kind {
            ACK if wanted > self.end => {
                self.source.delivered();
                self.start(session)
            }
            ACK => self.fill_window(session),
            _ => self.go_back(session),
        }
    }

    fn hear(&mut self, session: &mut Session, byte: u8) -> Step {
        let previous = self.answer[2];
        self.answer = [self.answer[1], previous, byte];
        let is_request = matches!(byte, NAK | WANT_CRC);
        match self.answer {
            [_, CAN, CAN] if !self.is_invited => return Err(Failure::Cancelled),
            [CAN, CAN, CAN] => return Err(Failure::Cancelled),
            [kind @ (ACK | NAK | WANT_CRC), number, complement] if number == !complement => {
                self.answer = [0; 3];
                if self.is_invited {
                    return self.hear_answer(session, kind, number);
                }
                self.request = Some(kind).filter(|kind| *kind != ACK && number == 0);
            }
            _ if self.is_invited => {
                if is_request && (self.oldest == 0 || self.oldest == self.end) {
                    self.request = Some(byte);
                    session.wake_by(session.now + CROSSING);
                }
            }
            // A `C` in the host's text is no invitation.
            _ if is_request && (!previous.is_ascii_alphabetic() || previous == byte || session.has_begun()) => {
                self.request = Some(byte);
                session.wake_by(session.now + SILENCE);
            }
            _ => {
                self.request = self.request.filter(|_| byte == 0);
                session.overhear(&[byte]);
            }
        }
        Ok(())
    }
}

impl Machine for SealinkSender<'_> {
    fn start(&mut self, session: &mut Session) -> Step {
        let file = self.source.next_file()?;
        self.header =
            file.as_ref().map(|file| write_header(Fido::Sealink, file, session.options.utc_offset)).transpose()?;
        self.end = file.and_then(|file| file.size).unwrap_or(0).div_ceil(BLOCK as u64) + 1;
        (self.is_invited, self.oldest, self.next, self.unsent) = (false, 0, 0, 0);
        session.await_answer();
        Ok(())
    }

    fn receive(&mut self, session: &mut Session, input: &mut &[u8]) -> Step {
        std::mem::take(input).iter().try_for_each(|byte| self.hear(session, *byte))
    }

    fn timeout(&mut self, session: &mut Session) -> Step {
        match self.request.take() {
            _ if self.is_invited => self.go_back(session),
            Some(_) if self.header.is_none() => {
                say_no_more(session, &mut self.ends_said);
                Ok(())
            }
            Some(request) => {
                (self.is_invited, self.check) = (true, if request == NAK { Check::Sum } else { Check::Crc });
                session.progress();
                self.fill_window(session)
            }
            None if self.ends_said > 0 => self.conclude(session),
            None => {
                session.await_answer();
                session.stumble()
            }
        }
    }

    fn standing(&self) -> Standing {
        if self.header.is_none() { Standing::Confirmed } else { Standing::Midway }
    }
}

pub struct SealinkReceiver<'a> {
    sink: &'a mut dyn Sink,
    /// How much of the open file is still to come.
    left: Option<u64>,
    /// The number of the block that is due. Between files it is that of the last one's end.
    due: u8,
    /// What may be the start of a block.
    block: Vec<u8>,
    /// The bytes since our last word that were no part of a good block.
    noise: usize,
    /// The block that is due has been asked for again.
    has_asked: bool,
    heard_end: bool,
    cancels: usize,
    gap: Gap,
}

impl<'a> SealinkReceiver<'a> {
    pub fn new(sink: &'a mut dyn Sink) -> SealinkReceiver<'a> {
        let gap = Gap::default();
        SealinkReceiver {
            sink,
            left: None,
            due: 0,
            block: Vec::new(),
            noise: 0,
            has_asked: false,
            heard_end: false,
            cancels: 0,
            gap,
        }
    }

    fn answer(&mut self, session: &mut Session, kind: u8, number: u8) {
        session.wire.extend([kind, number, !number]);
        self.noise = 0;
        session.await_answer();
    }

    fn ask_again(&mut self, session: &mut Session) -> Step {
        self.has_asked = true;
        self.answer(session, NAK, self.due);
        session.stumble()
    }

    fn take_byte(&mut self, session: &mut Session, byte: u8) -> Step {
        self.cancels = if byte == CAN { self.cancels + 1 } else { 0 };
        self.block.push(byte);
        match self.block[..] {
            [SOH] | [SOH, _] => {}
            [SOH, number, complement, ..] if number == !complement => {
                if self.block.len() == WHOLE_BLOCK {
                    return self.take_block(session);
                }
            }
            [EOT] if self.left == Some(0) => {
                self.block.clear();
                self.sink.commit()?;
                (self.left, self.gap.files_done) = (None, self.gap.files_done + 1);
                session.progress();
                self.answer(session, ACK, self.due);
                return self.start(session);
            }
            _ => {
                let rest = self.block.split_off(1);
                // Text may follow the end of a batch at once.
                let is_parting_text = self.heard_end && is_text(self.block[0]);
                self.heard_end = is_parting_text || (self.block == [EOT] && self.noise == 0);
                session.overhear(&std::mem::take(&mut self.block));
                self.noise += 1;
                return rest.into_iter().try_for_each(|byte| self.take_byte(session, byte));
            }
        }
        Ok(())
    }

    fn take_block(&mut self, session: &mut Session) -> Step {
        let block = std::mem::take(&mut self.block);
        let (number, (data, check)) = (block[1], block[3..].split_at(BLOCK));
        (self.gap.asked_since_end, self.heard_end) = (None, false);
        match &mut self.left {
            // Noise stays, so that the silence after it brings an invitation.
            None if Check::Crc.of(data) != check => self.noise += WHOLE_BLOCK,
            None if number == 0 => {
                let file = read_header(Fido::Sealink, data, session.options.utc_offset);
                session.progress();
                self.sink.open(&file)?;
                (self.left, self.due, self.has_asked) = (file.size, 1, false);
                self.answer(session, ACK, 0);
            }
            None if self.gap.files_done == 0 => {
                return Err(Failure::Protocol("the other end sends plain XMODEM, not SEAlink"));
            }
            None => self.noise += WHOLE_BLOCK,
            Some(left) if number == self.due && Check::Crc.of(data) == check => {
                let count = (*left).min(BLOCK as u64);
                (*left, self.due, self.has_asked) = (*left - count, number.wrapping_add(1), false);
                session.progress();
                self.sink.write(&data[..count as usize])?;
                self.answer(session, ACK, number);
            }
            // Our acknowledgement was lost.
            Some(_) if number.wrapping_sub(self.due) >= 128 => self.answer(session, ACK, self.due.wrapping_sub(1)),
            // The rest of the window is still on its way.
            Some(_) if self.has_asked && number != self.due => self.noise += WHOLE_BLOCK,
            Some(_) => self.ask_again(session)?,
        }
        Ok(())
    }
}

impl Machine for SealinkReceiver<'_> {
    fn start(&mut self, session: &mut Session) -> Step {
        self.noise = 0;
        self.gap.invite(session, WANT_CRC)
    }

    fn receive(&mut self, session: &mut Session, input: &mut &[u8]) -> Step {
        while session.is_active()
            && let Some(&byte) = input.split_off_first()
        {
            self.take_byte(session, byte)?;
            if self.cancels >= 2 && self.cancels == self.noise && self.block.is_empty() && !self.has_asked {
                return Err(Failure::Cancelled);
            } else if self.noise > FLOOD {
                self.timeout(session)?;
            }
        }
        if session.is_active() && (self.noise > 0 || !self.block.is_empty()) {
            session.wake_in(if self.heard_end { SILENCE } else { session.options.patience / 10 });
        }
        Ok(())
    }

    fn timeout(&mut self, session: &mut Session) -> Step {
        self.block.clear();
        let text = session.text.clone();
        if std::mem::take(&mut self.heard_end) && self.left.is_none() {
            let is_over = self.gap.hear_end(session, &[ACK, self.due, !self.due]);
            session.text = text;
            if is_over {
                return Ok(());
            }
        }
        if self.left.is_some() { self.ask_again(session) } else { self.start(session) }
    }

    fn standing(&self) -> Standing {
        match self.left {
            None if self.heard_end && self.gap.files_done > 0 => Standing::Confirmed,
            None if self.block.is_empty() && self.noise < WHOLE_BLOCK / 2 => self.gap.standing(),
            _ => Standing::Midway,
        }
    }
}
