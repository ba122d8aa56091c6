//! A thousand seeded runs a protocol: half with mild noise, a quarter with heavy noise, a quarter cut off.

use crate::bench::{Conditions, Dice, Files, Inbox, Outbox, file, run};
use polyscript_transports::transfer::{BlockCheck, BlockSize, Fido, Protocol};

const RUNS: u64 = 1000;

/// Checks that no run gives a wrong file or a false success, and yields how many with mild noise lost a file.
fn losses(protocol: Protocol) -> usize {
    let (mut losses, mut spoiled) = (0, 0);
    for seed in 0..RUNS {
        let mut dice = Dice::new(seed + RUNS);
        let files: Files = match protocol {
            Protocol::Xmodem(_) => vec![{
                let size = 128 * (1 + dice.below(80));
                file("", dice.bytes(size))
            }],
            _ => ["ONE", "TWO"]
                .map(|name| {
                    let size = dice.below(5000) & if protocol == Protocol::Fido(Fido::Modem7) { !127 } else { !0 };
                    file(name, dice.bytes(size))
                })
                .into(),
        };
        let (noise, cut) = [(8000, None), (8000, None), (400, None), (8000, Some(dice.below(6000)))][seed as usize % 4];
        let (mut outbox, mut inbox) = (Outbox::new(files.clone()), Inbox::default());
        let conditions = Conditions { seed, noise: Some(noise), cut, ..Conditions::default() };
        let run = run(protocol, &mut outbox, &mut inbox, conditions);

        let identical = inbox.whole.iter().zip(&files).all(|(got, sent)| got.0.name == sent.0.name && got.1 == sent.1);
        let complete = inbox.whole.len() == files.len();
        assert!(identical && inbox.whole.len() <= files.len(), "seed {seed}: a wrong file was kept");
        // B Plus has no batches: each file is a whole transfer, and nothing says that another was to come.
        let is_between_files = protocol == Protocol::BPlus && cut.is_some() && !inbox.whole.is_empty();
        assert!(
            complete || is_between_files || run.receiver.is_err(),
            "seed {seed}: the receiver claims a file that it lacks"
        );
        assert!(complete || run.sender.is_err(), "seed {seed}: the sender claims a file that did not arrive");
        spoiled += usize::from(run.faults > 0);
        if seed % 4 < 2 && run.receiver.is_err() {
            println!("seed {seed}: sender {:?}, receiver {:?}", run.sender, run.receiver);
            losses += 1;
        }
    }
    assert!(spoiled > RUNS as usize / 3, "the noise is too weak to test anything");
    losses
}

#[test]
fn xmodem() {
    assert_eq!(losses(Protocol::Xmodem(BlockSize::Short)), 0);
}

#[test]
fn xmodem_1k() {
    assert_eq!(losses(Protocol::Xmodem(BlockSize::OneK)), 0);
}

#[test]
fn xmodem_4k() {
    assert_eq!(losses(Protocol::Xmodem(BlockSize::FourK)), 0);
}

#[test]
fn ymodem() {
    assert_eq!(losses(Protocol::Ymodem), 0);
}

#[test]
fn ymodem_g_cannot_retry_but_says_so() {
    assert!(losses(Protocol::YmodemG) > 0);
}

#[test]
fn zmodem() {
    assert_eq!(losses(Protocol::Zmodem), 0);
}

#[test]
fn kermit() {
    assert_eq!(losses(Protocol::Kermit(BlockCheck::Crc16)), 0);
}

#[test]
fn modem7() {
    assert_eq!(losses(Protocol::Fido(Fido::Modem7)), 0);
}

#[test]
fn telink() {
    assert_eq!(losses(Protocol::Fido(Fido::Telink)), 0);
}

#[test]
fn sealink() {
    assert_eq!(losses(Protocol::Fido(Fido::Sealink)), 0);
}

#[test]
fn b_plus() {
    assert_eq!(losses(Protocol::BPlus), 0);
}
