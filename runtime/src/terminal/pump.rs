//! The one place where the terminal sleeps, and what it does on waking.

use super::queue::{CAPACITY, Position};
use super::{KeyMode, Pace, Terminal};
use crate::Fault;
use polyscript_transports::line::{Interest, Status, Wake};
use polyscript_transports::telnet;
use std::time::Duration;

const XON: u8 = 0x11;
const XOFF: u8 = 0x13;

/// What a sleep is for.
#[derive(Clone, Copy)]
pub struct Nap {
    pub until: Option<Duration>,
    /// The script is reading the keyboard.
    pub keys: bool,
    /// Reading goes on when the queue is full, at the cost of its oldest text.
    pub insist: bool,
    pub pace: Pace,
}

impl Nap {
    pub fn until(until: Option<Duration>) -> Nap {
        Nap { until, keys: false, insist: false, pace: Pace::Real }
    }
}

impl Terminal {
    /// Sleeps until something happens, then reads and writes what can be. False means that nothing ever will.
    pub(super) fn nap(&mut self, nap: Nap) -> Result<bool, Fault> {
        self.flush()?;
        self.capture.flush_settled(&mut self.journal);
        let keys = self.should_read_keys(nap.keys);
        if keys {
            self.console.world.set_key_mode(if self.keyboard.interacting { KeyMode::AllKeys } else { KeyMode::Keys });
        }
        let read = nap.insist || !self.link.queue.is_full();
        let mut wake = Wake::default();
        wake.by(nap.until);
        wake.by(self.link.outbox.resumes());
        if let Some(line) = &self.link.line {
            line.watch(Interest { read, write: self.link.outbox.is_blocked() && !self.link.stopped }, &mut wake);
        }
        if wake.is_empty() && !keys {
            return Ok(false);
        }
        let typed = self.console.world.sleep(wake, keys, nap.pace)?;
        self.console.follow_window();
        if read {
            self.receive();
        }
        if typed {
            self.take_typed(nap.keys)?;
        }
        self.push_outbox();
        self.heed_interrupt()?;
        Ok(true)
    }

    /// Reads from the line once, without sleeping. Says whether any text came.
    pub(super) fn receive(&mut self) -> bool {
        let now = self.elapsed();
        if self.link.queue.is_full() && self.link.queue.len() > CAPACITY {
            self.drop_oldest();
        }
        let Some(line) = &mut self.link.line else { return false };
        line.set_terminal_type(self.console.screen.terminal_type());
        line.set_window(self.console.screen.window());
        let text = self.link.queue.fill(|bytes| {
            let start = bytes.len();
            line.receive(now, bytes);
            if self.settings.port.xon_xoff {
                let stopped = take_flow_control(bytes, start, self.settings.has_seven_bits());
                self.link.stopped = stopped.unwrap_or(self.link.stopped) && line.status() == Status::Online;
            }
            if !self.link.farewell.is_empty() && line.status() == Status::Dead {
                bytes.append(&mut self.link.farewell);
            }
        });
        let came = !text.is_empty();
        if came {
            if self.conversation.lesson.is_some() {
                let heard = super::Happening::Heard(text.into());
                self.learn(heard);
            }
            self.link.last_received = now;
            self.polls.note_activity();
        }
        if let Some(line) = self.link.line.as_mut().filter(|_| self.journal.tracing)
            && let words @ [_, ..] = &line.take_own_words()[..]
        {
            self.trace(|_| format!("send {} (Telnet's answer)", telnet::describe(words)));
        }
        self.follow_carrier();
        came
    }

    pub(super) fn follow_carrier(&mut self) {
        self.link.pass_on_notice(&mut self.journal);
        let online = self.link.status() == Status::Online;
        if std::mem::replace(&mut self.link.online, online) != online {
            self.dialler.has_tried = true;
            self.link.lost_carrier = !online && !self.settings.carrier.assumed;
            self.trace(|_| if online { "carrier up" } else { "carrier lost" }.into());
            if online {
                self.link.had_caller = self.link.line.as_ref().is_some_and(|line| line.has_caller());
                self.forget_last_caller();
            } else {
                self.link.queue.call_ended = self.link.queue.end();
            }
        }
    }

    /// What one caller typed ahead, a password perhaps, must not answer the questions that the next one is asked.
    pub(super) fn forget_last_caller(&mut self) {
        if self.link.had_caller && self.link.queue.call_ended > 0 {
            self.link.queue.take_to(self.link.queue.call_ended);
            self.link.recent.clear();
            self.watches.restart();
        }
    }

    fn drop_oldest(&mut self) {
        let keep_from = self.link.queue.end() - CAPACITY as Position;
        if keep_from > self.link.queue.arrived() {
            self.let_arrive(keep_from);
            self.watches.restart();
        }
        self.link.queue.take_to(keep_from);
        self.warn("the host has sent over 1 MiB that the script has not read; the oldest of it is dropped");
    }
}

/// Removes XON and XOFF from `start` on, as a port's driver does, and says whether the last of them was XOFF.
fn take_flow_control(bytes: &mut Vec<u8>, start: usize, seven_bits: bool) -> Option<bool> {
    let mask = if seven_bits { 0x7f } else { 0xff };
    bytes.extract_if(start.., |byte| matches!(*byte & mask, XON | XOFF)).last().map(|byte| byte & mask == XOFF)
}
