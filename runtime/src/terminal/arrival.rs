//! What happens to text as it arrives: it is shown, captured and watched, in order, and exactly once.

use super::Terminal;
use super::input_filter::InputFilter;
use super::outbox::Manner;
use super::queue::Position;
use super::screen::ESC;
use super::watches::{Reaction, ZMODEM_START};
use crate::{Cause, Fault};
use polyscript_ir::ops::Arrivals;
use polyscript_ir::{CodePage, Event};
use polyscript_transports::line::Status;
use std::time::Duration;

/// What the trace says of bytes that the terminal sends by itself.
const ANSWER: &str = " (the terminal's answer to a query)";

impl Terminal {
    /// Queues text as if the host had just sent it.
    pub(crate) fn post(&mut self, text: &[u8]) {
        if self.link.queue.len() + text.len() > 4 * super::queue::CAPACITY {
            return self.warn("the input queue is full; the text is not queued");
        }
        self.link.queue.insert(text);
        self.watches.restart();
    }

    /// What waits and reads see.
    pub(crate) fn input_filter(&self) -> InputFilter {
        InputFilter { drop_line_feeds: self.settings.input.remove_line_feeds, ..self.screen_filter() }
    }

    /// Feeds the queue to a reader until it says how many bytes it needed, or the queue is empty.
    pub(super) fn take(&mut self, mut reader: impl FnMut(&[u8]) -> Option<usize>) -> Result<bool, Fault> {
        while self.link.queue.len() > 0 && !self.link.outbox.is_swamped() {
            let (head, stop) = (self.link.queue.head(), self.next_stop());
            let needed = reader(self.link.queue.between(head, stop));
            let reached = needed.map_or(stop, |needed| head + needed as Position);
            self.let_arrive(reached);
            if self.journal.tracing {
                self.journal.taken.push(self.link.queue.between(head, reached));
            }
            self.link.queue.take_to(reached);
            self.polls.note_reading();
            self.react(true, needed.is_none())?;
            if needed.is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Lets everything arrive that has been read.
    pub(super) fn let_all_arrive(&mut self, arrivals: Arrivals) -> Result<(), Fault> {
        loop {
            if arrivals == Arrivals::Discard {
                self.link.discard();
            }
            if !self.link.has_text_on_its_way() || self.link.outbox.is_swamped() {
                return Ok(());
            }
            let stop = self.next_stop();
            self.let_arrive(stop);
            if arrivals == Arrivals::Discard {
                self.link.discard();
            }
            self.react(false, true)?;
        }
    }

    /// Shows and captures the text up to here. The caller must see to the watches.
    pub(super) fn let_arrive(&mut self, to: Position) {
        let answered = self.link.queue.answered;
        if answered < to && answered > self.link.queue.arrived() {
            self.let_arrive(answered);
        }
        let from = self.link.queue.arrived();
        if to <= from {
            return;
        }
        self.link.queue.mark_arrived(to);
        let (mut filter, script_filter) = (self.screen_filter(), self.input_filter());
        let raw = self.link.queue.between(from, to);
        self.link.recent.push(raw);
        let text = filter.apply(raw);
        self.console.screen.hear(&text, self.settings.input.shown);
        if to <= answered {
            self.console.screen.replies.clear();
        }
        self.capture.arrive(raw, script_filter, &mut self.journal);
        let mut answer = std::mem::take(&mut self.console.screen.replies);
        if self.settings.input.remote_echo {
            answer.extend_from_slice(&text);
        }
        if !answer.is_empty() && !self.link.outbox.is_swamped() {
            self.trace_send(&answer, if self.settings.input.remote_echo { " (echo)" } else { ANSWER });
            self.link.outbox.push_bytes(answer, Manner::DIRECT);
            self.push_outbox();
        }
    }

    /// Answers the queries that have been read and have not arrived, and leaves their text on its way.
    ///
    /// A shell asks for the cursor's place just after its prompt. A later answer would be input to the next command.
    pub(super) fn answer_queries_ahead(&mut self) {
        let queue = &self.link.queue;
        let from = queue.answered.max(queue.arrived());
        if from >= queue.end() || self.link.outbox.is_swamped() {
            return;
        }
        let (old, new) = (queue.between(queue.arrived(), from), queue.between(from, queue.end()));
        // The bytes of a download ask nothing.
        let new = &new[..memchr::memmem::find(new, ZMODEM_START).unwrap_or(new.len())];
        let (mut filter, length) = (self.screen_filter(), new.len() as Position);
        let (old, new) = (filter.apply(old), filter.apply(new));
        let has_escape = |text: &[u8]| memchr::memchr(ESC, text).is_some();
        if !new.is_empty() && (self.console.screen.is_in_sequence() || has_escape(&new) || has_escape(&old)) {
            let (mut screen, shown) = (self.console.screen.clone(), self.settings.input.shown);
            screen.hear(&old, shown);
            screen.replies.clear();
            screen.hear(&new, shown);
            if !screen.replies.is_empty() {
                self.trace_send(&screen.replies, ANSWER);
            }
            self.link.outbox.push_bytes(screen.replies, Manner::DIRECT);
        }
        self.link.queue.answered = from + length;
    }

    /// Acts on a lost carrier, once the text that came before it has arrived.
    pub(super) fn react_to_carrier(&mut self, waiting: bool) -> Result<(), Fault> {
        if !self.link.lost_carrier || self.link.has_text_on_its_way() {
            return Ok(());
        }
        self.link.lost_carrier = false;
        self.raise_carrier_loss(waiting)?;
        if self.settings.carrier.redial_on_loss && self.link.has_modem() {
            self.redial()?;
        }
        Ok(())
    }

    /// Fails if the script has said what a lost carrier means to it.
    pub(super) fn raise_carrier_loss(&mut self, waiting: bool) -> Result<(), Fault> {
        self.raise(Event::CarrierLoss, waiting)?;
        if self.settings.carrier.stop_on_loss { Err(Cause::Exit(0).into()) } else { Ok(()) }
    }

    /// Fails if the script has a handler for the event.
    pub(super) fn raise(&mut self, event: Event, waiting: bool) -> Result<(), Fault> {
        if !self.reactions.is_armed(event) {
            return Ok(());
        }
        self.reactions.interrupted_wait = waiting;
        self.console.world.check()?;
        Err(Cause::Event(event).into())
    }

    /// Sends the reply to an idle line if it is due, and says when it next will be.
    pub(super) fn nudge_idle_line(&mut self, now: Duration) -> Option<Duration> {
        let live = self.link.status() != Status::Dead;
        let idle = self.reactions.idle.as_mut().filter(|_| live)?;
        let due = idle.since.max(self.link.last_received).max(self.link.last_sent).saturating_add(idle.after);
        if now < due {
            return Some(due);
        }
        idle.since = now;
        let (reply, next) = (idle.reply.clone(), now.saturating_add(idle.after));
        if self.link.outbox.is_empty() {
            self.trace(|_| "automatic reply to an idle line".into());
            self.queue_macros(&reply);
            self.push_outbox();
        }
        Some(next)
    }

    fn screen_filter(&self) -> InputFilter {
        InputFilter {
            strip_high_bit: self.settings.strips_high_bit(),
            drop_nulls: self.settings.input.strip_nulls,
            is_utf8: self.console.screen.code_page == CodePage::Raw,
            ..InputFilter::default()
        }
    }

    fn next_stop(&mut self) -> Position {
        if !self.watches.is_ready() {
            let filter = InputFilter { escapes: self.waits.fresh_escapes(), ..self.input_filter() };
            let downloads = self.settings.transfer.auto_download;
            self.watches.prepare(&self.link.queue, self.link.recent.bytes(), filter, downloads);
        }
        self.watches.next_stop(&self.link.queue)
    }

    /// Acts on the watches that the text has just completed. A script that waited for a download's start runs it.
    fn react(&mut self, waiting: bool, may_download: bool) -> Result<(), Fault> {
        for reaction in self.watches.take_due(self.link.queue.arrived()) {
            match reaction {
                Reaction::Reply(reply) => {
                    self.trace(|_| "automatic reply".into());
                    self.queue_macros(&reply);
                    self.push_outbox();
                }
                Reaction::Trigger(number) => {
                    self.trace(|_| format!("trigger {number}"));
                    self.reactions.last_trigger = number;
                    self.raise(Event::Trigger, waiting)?;
                }
                Reaction::Download if may_download => self.download_unasked()?,
                Reaction::Download => {}
            }
        }
        Ok(())
    }
}
