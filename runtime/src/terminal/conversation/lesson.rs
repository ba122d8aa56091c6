//! What happened in a conversation, kept so that a script can be written from it.

use crate::terminal::{HostStep, Terminal};
use polyscript_ir::ops::{Protocol, Setting};
use std::time::Duration;

/// Past this, a transfer's bytes are no longer kept, and only the end of each long text is.
const MOST_KEPT: usize = 16 << 20;
const END_KEPT: usize = 4096;

/// How much of a packet is enough to know it by.
const PACKET_START: usize = 3;

#[derive(Default)]
pub struct Lesson {
    /// Each with its time since the run began.
    pub happenings: Vec<(Duration, Happening)>,
    kept: usize,
    /// The host's side of the transfer that is running.
    in_transfer: Option<Vec<HostStep>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Happening {
    Heard(Vec<u8>),
    /// `is_shown` says that local echo was on.
    Typed {
        keys: Vec<u8>,
        is_shown: bool,
    },
    /// Bytes that the terminal sent for the person.
    Sent(Vec<u8>),
    Break,
    HangUp,
    Settings(Vec<(Setting, i32)>),
    /// A transfer that worked.
    Transfer(LearntTransfer),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LearntTransfer {
    pub direction: Direction,
    pub protocol: Protocol,
    /// The resolved paths that were named. A download under the sender's names has none.
    pub paths: Vec<Vec<u8>>,
    /// What the host sent, and between its turns the first bytes of ours. The rest of ours may hold a date.
    pub host: Vec<HostStep>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Upload,
    Download,
}

impl Terminal {
    /// From now on, keeps what a person does and what the host answers.
    pub fn start_lesson(&mut self) {
        self.conversation.lesson = Some(Lesson::default());
    }

    pub fn take_lesson(&mut self) -> Option<Lesson> {
        self.conversation.lesson.take()
    }

    pub(in crate::terminal) fn learn(&mut self, happening: Happening) {
        let now = self.elapsed();
        let Some(lesson) = self.conversation.lesson.as_mut().filter(|_| self.keyboard.interacting) else { return };
        let Happening::Heard(text) = happening else { return lesson.happenings.push((now, happening)) };
        lesson.kept += text.len();
        let is_full = lesson.kept > MOST_KEPT;
        match (&mut lesson.in_transfer, lesson.happenings.last_mut()) {
            (Some(_), _) if is_full => {}
            (Some(steps), _) => steps.extend((!text.is_empty()).then_some(HostStep::Send(text))),
            (None, Some((time, Happening::Heard(before)))) => {
                before.extend(text);
                before.drain(..if is_full { before.len().saturating_sub(END_KEPT) } else { 0 });
                *time = now;
            }
            (None, _) => lesson.happenings.push((now, Happening::Heard(text))),
        }
    }

    pub(in crate::terminal) fn learn_transfer_start(&mut self) {
        self.conversation.lesson.iter_mut().for_each(|lesson| lesson.in_transfer = Some(Vec::new()));
    }

    pub(in crate::terminal) fn learn_transfer_turn(&mut self, sent: &[u8]) {
        if let Some(steps) = self.conversation.lesson.as_mut().and_then(|lesson| lesson.in_transfer.as_mut())
            && !matches!(steps.last(), Some(HostStep::Expect(_)))
        {
            steps.push(HostStep::Expect(sent[..sent.len().min(PACKET_START)].into()));
        }
    }

    /// The text that is queued came with the transfer's last bytes, and is not part of it.
    pub(in crate::terminal) fn learn_transfer_end(
        &mut self,
        direction: Direction,
        protocol: Protocol,
        paths: &[&[u8]],
        worked: bool,
    ) {
        let Some(mut host) = self.conversation.lesson.as_mut().and_then(|lesson| lesson.in_transfer.take()) else {
            return;
        };
        let queue = &self.link.queue;
        let after = queue.between(queue.arrived(), queue.end()).to_vec();
        if let Some(HostStep::Send(last)) = host.iter_mut().rfind(|step| matches!(step, HostStep::Send(_))) {
            last.truncate(last.strip_suffix(&after[..]).unwrap_or(last).len());
        }
        if worked {
            let paths = paths.iter().filter(|path| !path.is_empty()).map(|path| path.to_vec()).collect();
            self.learn(Happening::Transfer(LearntTransfer { direction, protocol, paths, host }));
        }
        self.learn(Happening::Heard(after));
    }
}
