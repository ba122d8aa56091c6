//! Every protocol's sender and receiver at each speed, on a port and behind a socket, with and without noise.

use crate::bench::{Conditions, Dice, Inbox, Outbox, Run, file, run};
use crate::wire::Medium;
use polyscript_transports::transfer::{BlockCheck, BlockSize, Fido, Options, Protocol};

const SPEEDS: [u32; 4] = [300, 2400, 9600, 115_200];

/// Checks that nothing false was reported or kept, and says whether both ends succeeded.
fn attempt(protocol: Protocol, size: usize, conditions: Conditions) -> (bool, Run) {
    let bytes = Dice::new(conditions.seed).bytes(size);
    let mut inbox = Inbox::default();
    let run = run(protocol, &mut Outbox::new(vec![file("a", bytes.clone())]), &mut inbox, conditions);
    let about = format!("{:?}, seed {}: {run:?}", conditions.medium, conditions.seed);
    assert!(inbox.whole.iter().all(|(_, got)| *got == bytes), "a wrong file was kept: {about}");
    assert!(inbox.whole.len() == 1 || (run.sender.is_err() && run.receiver.is_err()), "a false success: {about}");
    assert!(run.sender.is_err() || run.whole_when_sender_ended, "success before delivery: {about}");
    (run.sender.is_ok() && run.receiver.is_ok(), run)
}

fn at_every_speed(protocol: Protocol) {
    const SIZE: usize = 24 * 1024;
    for baud in SPEEDS {
        for (medium, known) in [(Medium::port(baud), Some(baud)), (Medium::behind_socket(baud), None)] {
            let options = Options { baud: known, ..Options::default() };
            let clean = Conditions { medium, options, ..Conditions::default() };
            let (succeeded, run) = attempt(protocol, SIZE, clean);
            assert!(succeeded, "{medium:?}: {run:?}");
            // Kermit's prefixes and short packets add half to random data. Anything more was sent twice.
            let most = if matches!(protocol, Protocol::Kermit(_)) { SIZE * 8 / 5 } else { SIZE * 11 / 10 };
            assert!(run.bytes_carried < most, "{medium:?}: {run:?}");
            for seed in 1..=4 {
                let (succeeded, run) = attempt(protocol, SIZE, Conditions { seed, noise: Some(10_000), ..clean });
                assert!(succeeded || protocol == Protocol::YmodemG, "{medium:?}, seed {seed}: {run:?}");
            }
            attempt(protocol, SIZE, Conditions { noise: Some(300), ..clean });
        }
    }
}

#[test]
fn xmodem() {
    at_every_speed(Protocol::Xmodem(BlockSize::Short));
}

#[test]
fn xmodem_1k() {
    at_every_speed(Protocol::Xmodem(BlockSize::OneK));
}

#[test]
fn xmodem_4k() {
    at_every_speed(Protocol::Xmodem(BlockSize::FourK));
}

#[test]
fn ymodem() {
    at_every_speed(Protocol::Ymodem);
}

#[test]
fn ymodem_g() {
    at_every_speed(Protocol::YmodemG);
}

#[test]
fn zmodem() {
    at_every_speed(Protocol::Zmodem);
}

#[test]
fn kermit() {
    at_every_speed(Protocol::Kermit(BlockCheck::Crc16));
}

#[test]
fn modem7() {
    at_every_speed(Protocol::Fido(Fido::Modem7));
}

#[test]
fn telink() {
    at_every_speed(Protocol::Fido(Fido::Telink));
}

#[test]
fn sealink() {
    at_every_speed(Protocol::Fido(Fido::Sealink));
}

#[test]
fn b_plus() {
    at_every_speed(Protocol::BPlus);
}

#[test]
fn a_long_stream_outlasts_every_timer() {
    for protocol in [Protocol::Zmodem, Protocol::YmodemG] {
        for medium in [Medium::port(2400), Medium::behind_socket(9600)] {
            let (succeeded, run) = attempt(protocol, 256 * 1024, Conditions { medium, ..Conditions::default() });
            assert!(succeeded && run.bytes_carried < 280_000, "{protocol:?}, {medium:?}: {run:?}");
        }
    }
}

#[test]
fn a_port_may_be_faster_than_its_modem() {
    let options = Options { baud: Some(115_200), ..Options::default() };
    for protocol in [Protocol::Xmodem(BlockSize::OneK), Protocol::YmodemG, Protocol::Zmodem] {
        let conditions = Conditions { medium: Medium::port(300), options, ..Conditions::default() };
        let (succeeded, run) = attempt(protocol, 8192, conditions);
        assert!(succeeded && run.bytes_carried < 9300, "{protocol:?}: {run:?}");
    }
}
