//! A serial port on a server, which is set and watched by Telnet's COM-PORT option (RFC 2217).

use super::{Flow, Interest, Line, Parity, PortSettings, Status, Wake};
use crate::telnet::{Role, Telnet};
use std::time::{Duration, Instant};

/// How long the server gets to say that it has the option.
const ANSWER_TIME: Duration = Duration::from_secs(10);

/// How long it gets to confirm a setting, which not every server does.
const CONFIRM_TIME: Duration = Duration::from_secs(1);

/// How much is encoded at a time, and the most that answers to the server may add to it.
const CHUNK: usize = 4096;
const MOST_PENDING: usize = 256 * 1024;

const SPEED: u8 = 1;
const DATA_BITS: u8 = 2;
const PARITY: u8 = 3;
const STOP_BITS: u8 = 4;
const CONTROL: u8 = 5;
const MODEM_STATE: u8 = 7;
const SUSPEND: u8 = 8;
const RESUME: u8 = 9;
const MODEM_STATE_MASK: u8 = 11;
/// The server adds this to a command's number.
const FROM_SERVER: u8 = 100;

/// Values of `CONTROL`. The next number turns each off.
const BREAK_ON: u8 = 5;
const DTR_ON: u8 = 8;
const RTS_ON: u8 = 11;

/// The carrier's bit in a modem state, and the bit that says that it has changed.
const CARRIER: u8 = 0x80;
const CARRIER_CHANGED: u8 = 0x08;

pub struct RemotePort {
    wire: Box<dyn Line>,
    telnet: Telnet,
    pending: Vec<u8>,
    /// What came while the line was being opened.
    early: Vec<u8>,
    control: Control,
    settings: PortSettings,
    /// The settings that the server has not confirmed yet, in order.
    unconfirmed: Vec<Vec<u8>>,
    /// `None` until the server has reported it.
    carrier: Option<bool>,
    is_suspended: bool,
    notice: Option<String>,
}

enum Control {
    /// Commands and data wait for the server's answer, so that nothing leaves at the wrong speed.
    Asked {
        commands: Vec<Vec<u8>>,
        deadline: Option<Duration>,
    },
    Granted,
    Refused,
}

impl RemotePort {
    /// `wire` is a raw connection to the server, which may still be on its way.
    pub fn new(wire: Box<dyn Line>, settings: PortSettings) -> RemotePort {
        let mut pending = Vec::new();
        let mut telnet = Telnet::new(Role::Client, &mut pending);
        telnet.request_port_control(&mut pending);
        let mut commands = vec![vec![MODEM_STATE_MASK, CARRIER | CARRIER_CHANGED]];
        commands.extend(commands_for(settings));
        let (control, unconfirmed) = (Control::Asked { commands, deadline: None }, Vec::new());
        RemotePort {
            wire,
            telnet,
            pending,
            early: Vec::new(),
            control,
            settings,
            unconfirmed,
            carrier: None,
            is_suspended: false,
            notice: None,
        }
    }

    /// Blocks until the server has set its port, so that a script can begin with a break or a look at the carrier.
    pub fn once_ready(mut self, limit: Option<Duration>) -> RemotePort {
        self.exchange(limit.unwrap_or(Duration::MAX).min(ANSWER_TIME + CONFIRM_TIME));
        self
    }

    /// Talks to the server until nothing is outstanding, or the limit has passed.
    fn exchange(&mut self, limit: Duration) {
        let (start, mut text) = (Instant::now(), Vec::new());
        let mut end = limit;
        while self.wire.status() == Status::Online && start.elapsed() < end && text.len() < MOST_PENDING {
            match self.control {
                Control::Asked { .. } => {}
                _ if self.pending.is_empty() && self.unconfirmed.is_empty() => break,
                _ => end = end.min(start.elapsed() + CONFIRM_TIME),
            }
            let mut wake = Wake::default();
            self.wire.watch(Interest { read: true, write: !self.pending.is_empty() }, &mut wake);
            wake.wait(Some(Duration::from_millis(100)));
            self.receive(start.elapsed(), &mut text);
        }
        self.early = text;
    }

    fn command(&mut self, command: Vec<u8>) {
        match &mut self.control {
            Control::Asked { commands, .. } => commands.push(command),
            Control::Granted => {
                self.telnet.send_port_command(&command, &mut self.pending);
                self.unconfirmed.extend(matches!(command[0], SPEED..=STOP_BITS).then_some(command));
                self.push(Duration::ZERO);
            }
            Control::Refused => {}
        }
    }

    fn set_signal(&mut self, signal: u8, on: bool) {
        self.command(vec![CONTROL, signal + u8::from(!on)]);
    }

    fn push(&mut self, now: Duration) {
        if !self.pending.is_empty() && self.wire.status() != Status::Offline {
            let taken = self.wire.send(now, &self.pending);
            self.pending.drain(..taken);
        }
    }

    fn follow_answer(&mut self, now: Duration) {
        let Control::Asked { commands, deadline } = &mut self.control else { return };
        let is_late = self.wire.status() == Status::Online && now >= *deadline.get_or_insert(now + ANSWER_TIME);
        match self.telnet.has_port_control() {
            Some(true) => {
                let commands = std::mem::take(commands);
                self.control = Control::Granted;
                commands.into_iter().for_each(|command| self.command(command));
            }
            None if !is_late => {}
            _ => {
                self.control = Control::Refused;
                self.notice =
                    Some("the server does not offer RFC 2217, so its port's speed and signals cannot be set".into());
            }
        }
    }

    fn take_report(&mut self, report: &[u8]) {
        let [code, value @ ..] = report else { return };
        match (code.wrapping_sub(FROM_SERVER), value) {
            (MODEM_STATE, [state]) => self.carrier = Some(state & CARRIER != 0),
            (SUSPEND, _) => self.is_suspended = true,
            (RESUME, _) => self.is_suspended = false,
            (code, _) => {
                let asked = self.unconfirmed.iter().position(|command| command[0] == code);
                if asked.is_some_and(|at| self.unconfirmed.remove(at)[1..] != *value) {
                    self.notice = Some(format!("the server could not set its port to {}", self.settings));
                }
            }
        }
    }

    fn is_waiting(&self) -> bool {
        self.wire.status() != Status::Dead && (self.is_suspended || matches!(self.control, Control::Asked { .. }))
    }
}

fn commands_for(port: PortSettings) -> [Vec<u8>; 5] {
    let parity = match port.parity {
        Parity::None => 1,
        Parity::Odd => 2,
        Parity::Even => 3,
        Parity::Mark => 4,
        Parity::Space => 5,
    };
    let flow = match port.flow {
        Flow::None => 1,
        Flow::XonXoff => 2,
        Flow::RtsCts => 3,
    };
    let speed = [&[SPEED][..], &port.baud.to_be_bytes()].concat();
    [speed, vec![DATA_BITS, port.data_bits], vec![PARITY, parity], vec![STOP_BITS, port.stop_bits], vec![CONTROL, flow]]
}

impl Line for RemotePort {
    fn receive(&mut self, now: Duration, into: &mut Vec<u8>) {
        into.append(&mut self.early);
        let mut arrived = Vec::new();
        self.wire.receive(now, &mut arrived);
        let answers = if self.pending.len() < MOST_PENDING { &mut self.pending } else { &mut Vec::new() };
        self.telnet.decode(&arrived, into, answers);
        self.follow_answer(now);
        self.telnet.port_reports.replace(Vec::new()).iter().flatten().for_each(|report| self.take_report(report));
        self.push(now);
    }

    fn send(&mut self, now: Duration, bytes: &[u8]) -> usize {
        self.push(now);
        if !self.pending.is_empty() || self.is_waiting() {
            return 0;
        }
        let taken = bytes.len().min(CHUNK);
        self.telnet.encode(&bytes[..taken], &mut self.pending);
        self.push(now);
        taken
    }

    fn status(&self) -> Status {
        match self.wire.status() {
            Status::Dead if !self.early.is_empty() => Status::Offline,
            Status::Online if self.carrier == Some(false) => Status::Offline,
            status => status,
        }
    }

    fn watch<'a>(&'a self, interest: Interest, wake: &mut Wake<'a>) {
        let write = (interest.write && !self.is_waiting()) || (interest.read && !self.pending.is_empty());
        self.wire.watch(Interest { write, ..interest }, wake);
        if interest.read && !self.early.is_empty() {
            wake.at_once();
        }
        if let Control::Asked { deadline, .. } = self.control
            && self.wire.status() == Status::Online
        {
            wake.by(deadline.unwrap_or_default());
        }
    }

    fn hang_up(&mut self, _: Duration) {
        self.set_signal(DTR_ON, false);
    }

    fn raise_dtr(&mut self) {
        self.set_signal(DTR_ON, true);
    }

    fn set_rts(&mut self, high: bool) {
        self.set_signal(RTS_ON, high);
    }

    fn set_break(&mut self, on: bool) {
        self.set_signal(BREAK_ON, on);
    }

    fn signal_time(&self) -> Duration {
        Duration::from_millis(500)
    }

    fn port(&self) -> Option<PortSettings> {
        Some(self.settings)
    }

    fn configure(&mut self, port: PortSettings) {
        let old = commands_for(std::mem::replace(&mut self.settings, port));
        commands_for(port)
            .into_iter()
            .filter(|command| !old.contains(command))
            .for_each(|command| self.command(command));
    }

    fn has_modem(&self) -> bool {
        true
    }

    fn may_be_local(&self) -> bool {
        self.carrier.is_none()
    }

    fn unsent(&self) -> usize {
        self.pending.len()
    }

    fn take_notice(&mut self) -> Option<String> {
        self.notice.take().or_else(|| self.wire.take_notice())
    }

    /// A script may end with a setting, which must still reach the server.
    fn close(&mut self) {
        self.exchange(CONFIRM_TIME);
        self.wire.close();
    }
}
