//! Telnet (RFC 854), for either end. Options are negotiated as RFC 1143 says, so that no exchange can loop.

use crate::line::Window;

/// What hosts are told that the terminal is, until a script chooses an emulation.
pub const TERMINAL_TYPE: &str = "ansi";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Says nothing until it is asked, since many hosts on a Telnet port know no Telnet.
    Client,
    /// Offers to echo and to suppress go-ahead, which puts a caller's client into character mode.
    Server,
}

/// What has become of a request for binary mode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryMode {
    Granted,
    Unanswered,
    /// In one direction or in both.
    Refused,
}

pub struct Telnet {
    pub terminal_type: &'static str,
    window: Window,
    /// What a serial server has said about its port. It is `None` unless control of the port was asked for.
    pub port_reports: Option<Vec<Vec<u8>>>,
    role: Role,
    reading: Reading,
    /// The state of each option at this end and at the other.
    ours: [Switch; 256],
    theirs: [Switch; 256],
    subnegotiation: Vec<u8>,
    received_return: bool,
    transferring: bool,
    wants_binary: bool,
    /// Binary mode was asked for by us, at the other end and at this one, so it is ours to end.
    asked_binary: [bool; 2],
    /// The other end began binary mode of its own accord.
    chose_binary: bool,
}

const IAC: u8 = 255;
const DONT: u8 = 254;
const DO: u8 = 253;
const WONT: u8 = 252;
const WILL: u8 = 251;
const SB: u8 = 250;
const ERASE_CHARACTER: u8 = 247;
const ARE_YOU_THERE: u8 = 246;
const BREAK: u8 = 243;
const SE: u8 = 240;

const BINARY: u8 = 0;
const ECHO: u8 = 1;
const SUPPRESS_GO_AHEAD: u8 = 3;
const TYPE: u8 = 24;
const WINDOW_SIZE: u8 = 31;
const PORT_CONTROL: u8 = 44;
const TYPE_IS: u8 = 0;
const TYPE_SEND: u8 = 1;

const BACKSPACE: u8 = 0x08;
const DELETE: u8 = 0x7f;

/// No subnegotiation that we understand is longer.
const MOST_KEPT: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Switch {
    Off,
    Requested,
    On,
    /// We have asked to turn it off.
    Leaving,
    /// We have asked to turn it off and then on, so the next refusal only answers the first request.
    Returning,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Reading {
    Data,
    Command,
    OptionOf(u8),
    Subnegotiation,
    SubnegotiationCommand,
}

impl Telnet {
    /// Appends this end's opening words to `wire`.
    pub fn new(role: Role, wire: &mut Vec<u8>) -> Telnet {
        let mut telnet = Telnet {
            terminal_type: TERMINAL_TYPE,
            window: Window::USUAL,
            port_reports: None,
            role,
            reading: Reading::Data,
            ours: [Switch::Off; 256],
            theirs: [Switch::Off; 256],
            subnegotiation: Vec::new(),
            received_return: false,
            transferring: false,
            wants_binary: false,
            asked_binary: [false; 2],
            chose_binary: false,
        };
        if role == Role::Server {
            telnet.request(WILL, ECHO, wire);
            telnet.request(WILL, SUPPRESS_GO_AHEAD, wire);
        }
        telnet
    }

    /// Appends the data in `bytes` to `data`, and the answers to its commands to `wire`.
    pub fn decode(&mut self, mut bytes: &[u8], data: &mut Vec<u8>, wire: &mut Vec<u8>) {
        while let [byte, rest @ ..] = bytes {
            if self.reading == Reading::Data && *byte != IAC {
                let (run, rest) = bytes.split_at(memchr::memchr(IAC, bytes).unwrap_or(bytes.len()));
                self.take_data(run, data);
                bytes = rest;
                continue;
            }
            bytes = rest;
            self.reading = match (self.reading, *byte) {
                (Reading::Data, _) => Reading::Command,
                (Reading::Command, IAC) => {
                    self.take_data(&[IAC], data);
                    Reading::Data
                }
                (Reading::OptionOf(verb), option) => {
                    self.negotiate(verb, option, wire);
                    Reading::Data
                }
                (Reading::Subnegotiation, IAC) => Reading::SubnegotiationCommand,
                (Reading::Subnegotiation, byte) | (Reading::SubnegotiationCommand, byte @ IAC) => {
                    if self.subnegotiation.len() < MOST_KEPT {
                        self.subnegotiation.push(byte);
                    }
                    Reading::Subnegotiation
                }
                (Reading::SubnegotiationCommand, SE) => {
                    if let ([PORT_CONTROL, report @ ..], Some(reports)) =
                        (&self.subnegotiation[..], &mut self.port_reports)
                    {
                        reports.push(report.into());
                    }
                    if self.subnegotiation == [TYPE, TYPE_SEND] && self.ours[usize::from(TYPE)] == Switch::On {
                        wire.extend([&[IAC, SB, TYPE, TYPE_IS], self.terminal_type.as_bytes(), &[IAC, SE]].concat());
                    }
                    Reading::Data
                }
                (Reading::Command, ARE_YOU_THERE) if self.role == Role::Server && !self.transferring => {
                    wire.extend(b"\r\n[Yes]\r\n");
                    Reading::Data
                }
                (Reading::Command, ERASE_CHARACTER) if self.role == Role::Server && !self.transferring => {
                    self.take_data(&[BACKSPACE], data);
                    Reading::Data
                }
                (_, verb @ WILL..=DONT) => Reading::OptionOf(verb),
                (_, SB) => {
                    self.subnegotiation.clear();
                    Reading::Subnegotiation
                }
                _ => Reading::Data,
            };
        }
    }

    /// Appends `data` to `wire` as it must travel.
    pub fn encode(&self, data: &[u8], wire: &mut Vec<u8>) {
        let binary = match self.ours[usize::from(BINARY)] {
            Switch::Off | Switch::Leaving => false,
            Switch::Requested | Switch::Returning => self.wants_binary,
            Switch::On => true,
        };
        let mut start = 0;
        for at in memchr::memchr2_iter(IAC, if binary { IAC } else { b'\r' }, data) {
            wire.extend_from_slice(&data[start..=at]);
            start = at + 1;
            match (data[at], data.get(start)) {
                (IAC, _) => wire.push(IAC),
                (_, Some(b'\n')) => {}
                _ => wire.push(0),
            }
        }
        wire.extend_from_slice(&data[start..]);
    }

    /// Asks for binary mode both ways. It counts as granted until it is refused, because a peer that does no more of
    /// Telnet than doubling 255 never answers, and never pads a return either.
    pub fn request_binary(&mut self, wire: &mut Vec<u8>) {
        (self.transferring, self.wants_binary) = (true, true);
        for (ours, verb) in [(true, WILL), (false, DO)] {
            self.asked_binary[usize::from(ours)] |= self.request(verb, BINARY, wire);
        }
    }

    pub fn binary_mode(&self) -> BinaryMode {
        match [&self.ours, &self.theirs].map(|side| side[usize::from(BINARY)]) {
            [Switch::On, Switch::On] => BinaryMode::Granted,
            [Switch::Off | Switch::Leaving, _] | [_, Switch::Off | Switch::Leaving] => BinaryMode::Refused,
            _ => BinaryMode::Unanswered,
        }
    }

    /// Ends the binary mode that we asked for: at once, or when the request is granted.
    pub fn leave_binary(&mut self, wire: &mut Vec<u8>) {
        self.wants_binary = false;
        for (ours, verb) in [(true, WONT), (false, DONT)] {
            if *self.side(ours, BINARY) == Switch::On && std::mem::take(&mut self.asked_binary[usize::from(ours)]) {
                *self.side(ours, BINARY) = Switch::Leaving;
                wire.extend([IAC, verb, BINARY]);
            }
        }
    }

    /// What a caller sends is keys again. Binary mode stays until [`Telnet::leave_binary`].
    pub fn end_transfer(&mut self) {
        self.transferring = false;
    }

    pub fn send_break(&self, wire: &mut Vec<u8>) {
        wire.extend([IAC, BREAK]);
    }

    /// Asks a serial server for control of its port (RFC 2217), and for a path that alters no byte.
    pub fn request_port_control(&mut self, wire: &mut Vec<u8>) {
        self.port_reports = Some(Vec::new());
        self.request(WILL, PORT_CONTROL, wire);
        self.request_binary(wire);
    }

    /// Whether the server has granted it. `None` until it answers.
    pub fn has_port_control(&self) -> Option<bool> {
        Some(self.ours[usize::from(PORT_CONTROL)]).filter(|it| *it != Switch::Requested).map(|it| it == Switch::On)
    }

    pub fn send_port_command(&self, command: &[u8], wire: &mut Vec<u8>) {
        subnegotiate(PORT_CONTROL, command, wire);
    }

    /// Tells a host that has asked for the size, if it has changed.
    pub fn set_window(&mut self, window: Window, wire: &mut Vec<u8>) {
        if std::mem::replace(&mut self.window, window) != window && self.ours[usize::from(WINDOW_SIZE)] == Switch::On {
            self.tell_window(wire);
        }
    }

    fn tell_window(&self, wire: &mut Vec<u8>) {
        subnegotiate(WINDOW_SIZE, &[self.window.columns.to_be_bytes(), self.window.rows.to_be_bytes()].concat(), wire);
    }

    fn take_data(&mut self, run: &[u8], data: &mut Vec<u8>) {
        let start = data.len();
        self.unpad_returns(run, data);
        // A caller's Backspace key comes as DEL, and a host script expects Ctrl-H.
        if self.role == Role::Server && !self.transferring && !self.chose_binary {
            data[start..].iter_mut().filter(|byte| **byte == DELETE).for_each(|byte| *byte = BACKSPACE);
        }
    }

    fn unpad_returns(&mut self, run: &[u8], data: &mut Vec<u8>) {
        let binary = match self.theirs[usize::from(BINARY)] {
            Switch::Off => false,
            Switch::Requested | Switch::Returning => self.wants_binary,
            Switch::On | Switch::Leaving => true,
        };
        if binary {
            self.received_return = false;
            return data.extend_from_slice(run);
        }
        for part in run.split_inclusive(|byte| *byte == b'\r') {
            // A caller's Enter key comes as CR NUL or as CR LF, and a host script expects one CR.
            let padding = part[0] == 0 || (part[0] == b'\n' && self.role == Role::Server);
            data.extend_from_slice(&part[usize::from(self.received_return && padding)..]);
            self.received_return = part.ends_with(b"\r");
        }
    }

    fn side(&mut self, ours: bool, option: u8) -> &mut Switch {
        &mut (if ours { &mut self.ours } else { &mut self.theirs })[usize::from(option)]
    }

    /// Says whether there was any need to ask.
    fn request(&mut self, verb: u8, option: u8, wire: &mut Vec<u8>) -> bool {
        let switch = self.side(verb == WILL, option);
        *switch = match *switch {
            Switch::Off => Switch::Requested,
            Switch::Leaving => Switch::Returning,
            _ => return false,
        };
        wire.extend([IAC, verb, option]);
        true
    }

    fn negotiate(&mut self, verb: u8, option: u8, wire: &mut Vec<u8>) {
        let (ours, wanted) = (matches!(verb, DO | DONT), matches!(verb, DO | WILL));
        let of_the_client = ours == (self.role == Role::Client);
        let on = wanted
            && match option {
                BINARY | SUPPRESS_GO_AHEAD => true,
                ECHO => !of_the_client,
                PORT_CONTROL => self.port_reports.is_some(),
                TYPE | WINDOW_SIZE => of_the_client,
                _ => false,
            };
        let after = match (*self.side(ours, option), on) {
            (Switch::Returning, false) => Switch::Requested,
            (_, false) => Switch::Off,
            (_, true) => Switch::On,
        };
        let before = std::mem::replace(self.side(ours, option), after);
        if option == BINARY {
            self.asked_binary[usize::from(ours)] &= after != Switch::Off;
            if !self.wants_binary {
                self.leave_binary(wire);
            }
        }
        if option == BINARY && !ours {
            self.chose_binary = on && (self.chose_binary || before == Switch::Off);
        }
        // An answer to our own request, or a request for the state that holds, gets no answer.
        if before == if wanted { Switch::Off } else { Switch::On } {
            let answer = match (ours, on) {
                (true, true) => WILL,
                (true, false) => WONT,
                (false, true) => DO,
                (false, false) => DONT,
            };
            wire.extend([IAC, answer, option]);
            if ours && on && option == WINDOW_SIZE {
                self.tell_window(wire);
            }
        }
    }
}

/// Commands in words, as in `WILL 24, DONT 5, 24: "\\x00ansi"`, where the numbers are those of the options.
pub fn describe(mut wire: &[u8]) -> String {
    let mut words = Vec::new();
    loop {
        wire = match wire {
            [] => return words.join(", "),
            [IAC, verb @ WILL..=DONT, option, rest @ ..] => {
                words.push(format!("{} {option}", ["WILL", "WONT", "DO", "DONT"][usize::from(verb - WILL)]));
                rest
            }
            [IAC, SB, option, rest @ ..] => {
                let end = memchr::memmem::find(rest, &[IAC, SE]).unwrap_or(rest.len());
                words.push(format!("{option}: \"{}\"", rest[..end].escape_ascii()));
                rest.get(end + 2..).unwrap_or_default()
            }
            text => {
                words.push(format!("\"{}\"", text.escape_ascii()));
                &[]
            }
        };
    }
}

fn subnegotiate(option: u8, value: &[u8], wire: &mut Vec<u8>) {
    wire.extend([IAC, SB, option]);
    wire.extend(value.iter().flat_map(|byte| std::iter::repeat_n(*byte, if *byte == IAC { 2 } else { 1 })));
    wire.extend([IAC, SE]);
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    fn client() -> Telnet {
        Telnet::new(Role::Client, &mut Vec::new())
    }

    /// Yields the data and the answers.
    fn hear(telnet: &mut Telnet, bytes: &[u8]) -> (Vec<u8>, Vec<u8>) {
        let (mut data, mut wire) = (Vec::new(), Vec::new());
        telnet.decode(bytes, &mut data, &mut wire);
        (data, wire)
    }

    fn say(telnet: &Telnet, data: &[u8]) -> Vec<u8> {
        let mut wire = Vec::new();
        telnet.encode(data, &mut wire);
        wire
    }

    #[test]
    fn a_client_tells_its_type_and_its_size() {
        let (_, answers) = hear(&mut client(), b"\xff\xfd\x18\xff\xfa\x18\x01\xff\xf0\xff\xfd\x1f");
        assert_eq!(answers, b"\xff\xfb\x18\xff\xfa\x18\0ansi\xff\xf0\xff\xfb\x1f\xff\xfa\x1f\0\x50\0\x18\xff\xf0");
    }

    #[test]
    fn answers_are_described_for_a_trace() {
        let (_, answers) = hear(&mut client(), b"\xff\xfd\x18\xff\xfa\x18\x01\xff\xf0\xff\xfb\x05");
        assert_eq!(describe(&answers), r#"WILL 24, 24: "\x00ansi", DONT 5"#);
    }

    #[test]
    fn a_client_lets_the_host_echo_and_will_not_itself() {
        assert_eq!(hear(&mut client(), &[IAC, WILL, ECHO, IAC, DO, ECHO]).1, [IAC, DO, ECHO, IAC, WONT, ECHO]);
    }

    #[test]
    fn the_state_that_holds_is_not_acknowledged() {
        let mut telnet = client();
        assert_eq!(hear(&mut telnet, &[IAC, WILL, BINARY, IAC, WILL, BINARY, IAC, WONT, 99]).1, [IAC, DO, BINARY]);
        assert_eq!(hear(&mut telnet, &[IAC, WONT, BINARY, IAC, WONT, BINARY]).1, [IAC, DONT, BINARY]);
    }

    #[test]
    fn a_bare_return_has_a_nul_only_outside_binary_mode() {
        let mut telnet = client();
        assert_eq!(say(&telnet, b"a\rb\r\n\xff"), b"a\r\0b\r\n\xff\xff");
        assert_eq!(hear(&mut telnet, b"a\r\0\0\r\n\xff\xffb").0, b"a\r\0\r\n\xffb");
        hear(&mut telnet, &[IAC, WILL, BINARY, IAC, DO, BINARY]);
        assert_eq!(say(&telnet, b"a\r"), b"a\r");
        assert_eq!(hear(&mut telnet, b"\r\0").0, b"\r\0");
    }

    #[test]
    fn binary_mode_holds_from_the_request_until_a_refusal() {
        let mut telnet = client();
        telnet.request_binary(&mut Vec::new());
        assert_eq!((say(&telnet, b"\r"), hear(&mut telnet, b"\r\0").0), (b"\r".into(), b"\r\0".into()));
        assert_eq!(hear(&mut telnet, b"\xff\xfe\0\xff\xfc\0\r\0"), (b"\r".into(), Vec::new()));
    }

    fn leave(telnet: &mut Telnet) -> Vec<u8> {
        let mut wire = Vec::new();
        telnet.leave_binary(&mut wire);
        wire
    }

    #[test]
    fn only_the_binary_mode_that_we_asked_for_is_left() {
        let mut telnet = client();
        hear(&mut telnet, &[IAC, DO, BINARY]);
        telnet.request_binary(&mut Vec::new());
        hear(&mut telnet, &[IAC, WILL, BINARY]);
        assert_eq!(leave(&mut telnet), [IAC, DONT, BINARY]);
        assert_eq!(hear(&mut telnet, b"\r\0\xff\xfc\0\r\0"), (b"\r\0\r".into(), Vec::new()));
    }

    #[test]
    fn binary_mode_that_is_granted_too_late_is_left_then() {
        let mut telnet = client();
        telnet.request_binary(&mut Vec::new());
        assert_eq!((leave(&mut telnet), say(&telnet, b"\r")), (Vec::new(), b"\r\0".into()));
        assert_eq!(hear(&mut telnet, &[IAC, DO, BINARY]).1, [IAC, WONT, BINARY]);
    }

    #[test]
    fn the_answer_to_leaving_binary_mode_is_no_refusal_of_the_next_request() {
        let (mut telnet, granted) = (client(), [IAC, DO, BINARY, IAC, WILL, BINARY]);
        telnet.request_binary(&mut Vec::new());
        hear(&mut telnet, &granted);
        leave(&mut telnet);
        telnet.request_binary(&mut Vec::new());
        hear(&mut telnet, &[IAC, DONT, BINARY, IAC, WONT, BINARY]);
        assert_eq!(telnet.binary_mode(), BinaryMode::Unanswered);
        assert_eq!((hear(&mut telnet, &granted).1, telnet.binary_mode()), (Vec::new(), BinaryMode::Granted));
    }

    #[test]
    fn a_server_says_that_it_is_there_and_erases_a_character() {
        let commands = [b'a', IAC, ERASE_CHARACTER, IAC, ARE_YOU_THERE];
        let heard = hear(&mut Telnet::new(Role::Server, &mut Vec::new()), &commands);
        assert_eq!(heard, (b"a\x08".into(), b"\r\n[Yes]\r\n".into()));
        assert_eq!(hear(&mut client(), &commands), (b"a".into(), Vec::new()));
    }

    #[test]
    fn a_server_takes_either_form_of_enter_as_one_return() {
        assert_eq!(hear(&mut Telnet::new(Role::Server, &mut Vec::new()), b"a\r\nb\r\0").0, b"a\rb\r");
    }

    #[test]
    fn a_server_takes_delete_as_backspace_unless_the_bytes_may_be_data() {
        let mut telnet = Telnet::new(Role::Server, &mut Vec::new());
        assert_eq!(hear(&mut telnet, &[DELETE]).0, [BACKSPACE]);
        telnet.request_binary(&mut Vec::new());
        assert_eq!(hear(&mut telnet, &[IAC, WILL, BINARY, DELETE]).0, [DELETE]);
        telnet.end_transfer();
        assert_eq!(hear(&mut telnet, &[DELETE]).0, [BACKSPACE]);
        assert_eq!(hear(&mut telnet, &[IAC, WONT, BINARY, IAC, WILL, BINARY, DELETE]).0, [DELETE]);
        assert_eq!(hear(&mut client(), &[DELETE]).0, [DELETE]);
    }

    proptest! {
        #[test]
        fn two_ends_fall_silent_whatever_they_ask_for(
            requests in prop::collection::vec((0..2usize, prop::sample::select(&[WILL, DO]), 0..32u8), 0..40),
        ) {
            let mut said = [Vec::new(), Vec::new()];
            let mut ends = [client(), Telnet::new(Role::Server, &mut said[1])];
            requests.into_iter().for_each(|(end, verb, option)| _ = ends[end].request(verb, option, &mut said[end]));
            for _ in 0..2 {
                said = [hear(&mut ends[0], &said[1]).1, hear(&mut ends[1], &said[0]).1];
            }
            prop_assert_eq!(said.concat(), []);
        }

        #[test]
        fn what_one_end_sends_the_other_receives(data in prop::collection::vec(prop::sample::select(b"\0\r\n\xffa"), 0..40)) {
            prop_assert_eq!(hear(&mut client(), &say(&client(), &data)).0, data);
        }
    }
}
