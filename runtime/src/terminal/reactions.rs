//! The events that a script handles, what the last of them was, and the reply to an idle line.

use polyscript_ir::Event;
use std::time::Duration;

#[derive(Default)]
pub struct Reactions {
    pub last_trigger: u8,
    /// The latest event cut a wait or a read short.
    pub interrupted_wait: bool,
    /// The events that the script has a handler for.
    pub armed: [bool; Event::ALL.len()],
    pub idle: Option<IdleReply>,
}

pub struct IdleReply {
    pub after: Duration,
    pub since: Duration,
    pub reply: Vec<u8>,
}

impl Reactions {
    pub fn is_armed(&self, event: Event) -> bool {
        self.armed[event as usize]
    }

    /// From now on, `reply` and its macros are sent when the line has been idle.
    pub fn reply_when_idle(&mut self, now: Duration, after: Option<Duration>, reply: &[u8]) {
        let after = after.filter(|_| !reply.is_empty());
        self.idle = after.map(|after| IdleReply { after, since: now, reply: reply.into() });
    }
}
