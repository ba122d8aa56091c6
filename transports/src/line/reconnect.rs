//! A line that is opened again whenever it goes away: a port that is plugged back in, or a host that restarts.

use super::remote_port::RemotePort;
use super::{
    Address, Interest, Line, PortSettings, Profile, ProgramState, Status, Wake, Window, connect_in_background,
};
use crate::telnet::BinaryMode;
use std::time::Duration;

pub struct Reconnecting {
    address: Address,
    profile: Profile,
    /// The speed and format that the line had last.
    port: Option<PortSettings>,
    state: State,
    notice: Option<String>,
}

enum State {
    Up(Box<dyn Line>),
    /// The next attempt is due at this time.
    Away(Duration),
    Calling(Box<dyn Line>),
    /// The call was ended on purpose, so it is not made again.
    Over(Box<dyn Line>),
}

impl Reconnecting {
    /// The time between attempts.
    pub const PAUSE: Duration = Duration::from_millis(500);

    /// `line` is the address, opened.
    pub fn new(address: Address, profile: Profile, line: Box<dyn Line>) -> Reconnecting {
        Reconnecting { address, profile, port: line.port(), state: State::Up(line), notice: None }
    }

    fn line(&self) -> Option<&dyn Line> {
        if let State::Up(line) | State::Over(line) = &self.state { Some(&**line) } else { None }
    }

    fn with_line(&mut self, act: impl FnOnce(&mut dyn Line)) {
        if let State::Up(line) | State::Over(line) = &mut self.state {
            act(&mut **line);
        }
    }

    fn attempt(&mut self, now: Duration) -> State {
        match &self.address {
            Address::Connect(endpoint) => State::Calling(connect_in_background(endpoint)),
            Address::RemotePort { server, .. } => State::Calling(connect_in_background(server)),
            other => other.open_as(self.profile, None).map_or(State::Away(now + Self::PAUSE), |line| self.resume(line)),
        }
    }

    fn resume(&mut self, mut line: Box<dyn Line>) -> State {
        match (&self.address, self.port) {
            (Address::RemotePort { .. }, Some(port)) => line = Box::new(RemotePort::new(line, port)),
            (_, Some(port)) => line.configure(port),
            (_, None) => {}
        }
        self.notice = Some("the line is back".into());
        State::Up(line)
    }
}

impl Line for Reconnecting {
    fn receive(&mut self, now: Duration, into: &mut Vec<u8>) {
        if let State::Up(line) | State::Calling(line) | State::Over(line) = &mut self.state {
            line.receive(now, into);
        }
        self.state = match std::mem::replace(&mut self.state, State::Away(now + Self::PAUSE)) {
            State::Up(line) if line.status() == Status::Dead && line.program() == Some(ProgramState::Ended(0)) => {
                State::Over(line)
            }
            State::Up(line) if line.status() == Status::Dead => {
                self.notice = Some("the line has gone; waiting for it to come back".into());
                return;
            }
            State::Calling(line) if line.status() == Status::Dead => return,
            State::Calling(line) if line.status() == Status::Online => self.resume(line),
            State::Away(due) if now >= due => self.attempt(now),
            state => state,
        };
    }

    /// What is sent while the line is away waits for it.
    fn send(&mut self, now: Duration, bytes: &[u8]) -> usize {
        let mut taken = 0;
        self.with_line(|line| taken = line.send(now, bytes));
        taken
    }

    fn status(&self) -> Status {
        self.line().map_or(Status::Offline, Line::status)
    }

    fn watch<'a>(&'a self, interest: Interest, wake: &mut Wake<'a>) {
        match &self.state {
            State::Up(line) | State::Over(line) => line.watch(interest, wake),
            State::Calling(line) if interest.read => line.watch(interest, wake),
            State::Away(due) if interest.read => wake.by(*due),
            State::Calling(_) | State::Away(_) => {}
        }
    }

    fn hang_up(&mut self, now: Duration) {
        self.with_line(|line| line.hang_up(now));
        self.state = match std::mem::replace(&mut self.state, State::Away(now)) {
            State::Up(line) if line.status() == Status::Dead => State::Over(line),
            state => state,
        };
    }

    fn raise_dtr(&mut self) {
        self.with_line(|line| line.raise_dtr());
    }

    fn set_rts(&mut self, high: bool) {
        self.with_line(|line| line.set_rts(high));
    }

    fn set_break(&mut self, on: bool) {
        self.with_line(|line| line.set_break(on));
    }

    fn signal_time(&self) -> Duration {
        self.line().map_or(Duration::ZERO, Line::signal_time)
    }

    fn port(&self) -> Option<PortSettings> {
        self.port
    }

    fn configure(&mut self, port: PortSettings) {
        self.port = Some(port);
        self.with_line(|line| line.configure(port));
    }

    fn has_modem(&self) -> bool {
        self.port.is_some()
    }

    fn set_transferring(&mut self, on: bool) {
        self.with_line(|line| line.set_transferring(on));
    }

    fn binary_mode(&self) -> Option<BinaryMode> {
        self.line()?.binary_mode()
    }

    fn set_terminal_type(&mut self, name: &'static str) {
        self.profile.terminal_type = name;
        self.with_line(|line| line.set_terminal_type(name));
    }

    fn set_window(&mut self, window: Window) {
        self.profile.window = window;
        self.with_line(|line| line.set_window(window));
    }

    fn may_be_local(&self) -> bool {
        self.line().is_some_and(Line::may_be_local)
    }

    fn is_away(&self) -> bool {
        self.line().is_none()
    }

    fn program(&self) -> Option<ProgramState> {
        self.line().map_or(matches!(self.address, Address::Exec(_)).then_some(ProgramState::Running), Line::program)
    }

    fn take_own_words(&mut self) -> Vec<u8> {
        let mut words = Vec::new();
        self.with_line(|line| words = line.take_own_words());
        words
    }

    fn unsent(&self) -> usize {
        self.line().map_or(0, Line::unsent)
    }

    fn take_notice(&mut self) -> Option<String> {
        let mut notice = self.notice.take();
        self.with_line(|line| notice = notice.take().or_else(|| line.take_notice()));
        notice
    }

    fn close(&mut self) {
        self.with_line(|line| line.close());
    }
}
