//! Telnet and the modem.

use super::records;
use polyscript_transports::line::{HostStep, Line, Replay};
use polyscript_transports::modem::Modem;
use polyscript_transports::telnet::{Role, Telnet};
use std::time::Duration;

/// The result does not depend on the split, and the answers are not much longer than the questions.
pub fn telnet(input: &[u8]) {
    for role in [Role::Client, Role::Server] {
        let hear = |piece: usize| {
            let (mut data, mut wire) = (Vec::new(), Vec::new());
            let mut telnet = Telnet::new(role, &mut wire);
            input.chunks(piece).for_each(|bytes| telnet.decode(bytes, &mut data, &mut wire));
            telnet.request_binary(&mut wire);
            telnet.encode(input, &mut wire);
            (data, wire)
        };
        let (data, wire) = hear(usize::MAX);
        assert!(data.len() <= input.len() && wire.len() <= 12 + 6 * input.len());
        assert_eq!((data, wire), hear(1));
    }
}

/// The modem always takes what it is sent, and a hang-up always brings it back to its senses.
pub fn modem(input: &[u8]) {
    let host = || {
        let steps = vec![HostStep::Send("hello".into()), HostStep::Expect("bye".into()), HostStep::Close];
        Box::new(Replay::new(steps)) as Box<dyn Line>
    };
    let exchange = move |number: &str| if number.ends_with('1') { Ok(host()) } else { Err("not listed".into()) };
    let mut modem = Modem::new(Box::new(exchange), (input.len() % 2 == 1).then(host));
    let (mut now, mut heard) = (Duration::ZERO, Vec::new());
    for (action, bytes) in records(input) {
        let text = if action & 1 == 0 { bytes.into() } else { [b"AT", bytes, b"\r"].concat() };
        let mut rest = text.as_slice();
        while !rest.is_empty() {
            let taken = modem.send(now, rest);
            assert!(taken > 0);
            rest = &rest[taken..];
        }
        if action & 2 != 0 {
            modem.hang_up(now);
            assert_ne!(modem.status(), polyscript_transports::line::Status::Online);
        }
        now += Duration::from_millis(u64::from(action >> 2) * 100);
        heard.clear();
        modem.receive(now, &mut heard);
    }
}
