//! Each protocol against itself, on a clean line and on a spoiled one. `tests/lines` in the root has real peers.

mod bench;
mod noise;
mod sloppy;
mod speeds;
mod wire;

use bench::{Conditions, Dice, Files, Inbox, Outbox, file, run};
use polyscript_transports::transfer::{BlockCheck, BlockSize, Failure, Fido, Options, Protocol, Transfer};
use std::time::Duration;

const XMODEM: Protocol = Protocol::Xmodem(BlockSize::Short);
const KERMIT: Protocol = Protocol::Kermit(BlockCheck::Crc16);
const BATCH: [Protocol; 6] = [
    Protocol::Ymodem,
    Protocol::YmodemG,
    Protocol::Zmodem,
    Protocol::Kermit(BlockCheck::Sum6),
    Protocol::Kermit(BlockCheck::Sum12),
    KERMIT,
];

fn awkward_files() -> Files {
    let mut dice = Dice::new(1);
    let mut files: Files = [0, 1, 127, 128, 1024, 1025, 300_000].map(|size| file("random", dice.bytes(size))).into();
    files.extend([0x00, 0x04, 0x18, 0x1a, b'#', b'~', 0xff].map(|byte| file("same byte", vec![byte; 700])));
    files.push(file(&"long name ".repeat(15), b"x".into()));
    files
}

/// Yields the files that arrived, and the bytes that it took.
fn deliver(protocol: Protocol, files: Files, mut inbox: Inbox, conditions: Conditions) -> (Files, usize) {
    let run = run(protocol, &mut Outbox::new(files), &mut inbox, conditions);
    assert_eq!((run.sender, run.receiver), (Ok(()), Ok(())), "{protocol:?}");
    (inbox.whole, run.bytes_carried)
}

fn with(options: Options) -> Conditions {
    Conditions { options, ..Conditions::default() }
}

#[test]
fn a_batch_arrives_with_its_names_sizes_and_dates() {
    for protocol in BATCH {
        let (arrived, _) = deliver(protocol, awkward_files(), Inbox::default(), Conditions::default());
        assert!(arrived == awkward_files(), "{protocol:?}");
    }
}

#[test]
fn each_older_protocol_carries_what_its_header_has_room_for() {
    let sent = awkward_files();
    let expected = [
        (Protocol::Fido(Fido::Modem7), "LONG_NAM", 128, None),
        // DOS counts seconds in twos.
        (Protocol::Fido(Fido::Telink), "long name long n", 1, Some(763_074_308)),
        (Protocol::Fido(Fido::Sealink), "long name long n", 1, Some(763_074_309)),
        (Protocol::BPlus, &"long name ".repeat(15), 1, None),
    ];
    for (protocol, name, unit, modified) in expected {
        let (arrived, _) = deliver(protocol, sent.clone(), Inbox::default(), Conditions::default());
        let last = &arrived[sent.len() - 1].0;
        assert_eq!((&*String::from_utf8_lossy(&last.name), last.modified), (name, modified), "{protocol:?}");
        for ((_, got), (_, mut bytes)) in arrived.iter().zip(sent.clone()) {
            bytes.resize(bytes.len().next_multiple_of(unit), 0x1a);
            assert!(*got == bytes, "{protocol:?}, {} bytes", bytes.len());
        }
    }
}

#[test]
fn xmodem_pads_to_a_multiple_of_128_whatever_its_block_size() {
    for size in [BlockSize::Short, BlockSize::OneK, BlockSize::FourK] {
        for (info, mut bytes) in awkward_files() {
            let files = vec![(info, bytes.clone())];
            let (arrived, _) = deliver(Protocol::Xmodem(size), files, Inbox::default(), Conditions::default());
            bytes.resize(bytes.len().next_multiple_of(128), 0x1a);
            assert!(arrived[0].1 == bytes, "{size:?}, {} bytes", bytes.len());
        }
    }
}

#[test]
fn xmodem_falls_back_to_the_checksum_for_a_sender_that_knows_no_crc() {
    let deaf_to_c = Conditions { unheard: Some(b'C'), ..Conditions::default() };
    let (arrived, _) = deliver(XMODEM, vec![file("a", vec![7; 256])], Inbox::default(), deaf_to_c);
    assert_eq!(arrived[0].1, [7; 256]);
}

#[test]
fn zmodem_sends_only_the_rest_of_a_file_whose_start_is_there() {
    let files = vec![file("a", Dice::new(2).bytes(100_000))];
    let inbox = Inbox { remnant: files[0].1[..90_000].into(), ..Inbox::default() };
    let (arrived, bytes_carried) = deliver(Protocol::Zmodem, files.clone(), inbox, Conditions::default());
    assert!(arrived == files && bytes_carried < 12_000);
}

#[test]
fn zmodem_does_not_continue_the_remnant_of_another_file() {
    let files = vec![file("a", Dice::new(2).bytes(5000))];
    let inbox = Inbox { remnant: vec![0; 4000], ..Inbox::default() };
    assert!(deliver(Protocol::Zmodem, files.clone(), inbox, Conditions::default()).0 == files);
}

#[test]
fn zmodem_can_wait_for_each_acknowledgement() {
    let cautious = with(Options { send_ahead: false, ..Options::default() });
    assert!(deliver(Protocol::Zmodem, awkward_files(), Inbox::default(), cautious).0 == awkward_files());
}

#[test]
fn a_skipped_file_fails_the_transfer_after_the_rest_have_gone() {
    let mut outbox = Outbox::new(vec![file("no", vec![1]), file("yes", vec![2])]);
    let mut inbox = Inbox { forbidden: Some("no".into()), ..Inbox::default() };
    let run = run(Protocol::Zmodem, &mut outbox, &mut inbox, Conditions::default());
    assert_eq!(
        (run.sender, run.receiver),
        (Err(Failure::Refused("no".into())), Err(Failure::File("forbidden".into())))
    );
    assert_eq!((inbox.whole, outbox.delivered), (vec![file("yes", vec![2])], 1));
}

#[test]
fn kermit_carries_eight_bits_over_seven() {
    let narrow = with(Options { seven_bits: true, ..Options::default() });
    assert!(deliver(KERMIT, awkward_files(), Inbox::default(), narrow).0 == awkward_files());
}

#[test]
fn a_receiver_that_cannot_write_stops_the_sender_at_once() {
    for (protocol, heard) in [(Protocol::Ymodem, Failure::Cancelled), (KERMIT, Failure::Reported("forbidden".into()))] {
        let mut inbox = Inbox { forbidden: Some("a".into()), ..Inbox::default() };
        let run = run(protocol, &mut Outbox::new(vec![file("a", vec![1])]), &mut inbox, Conditions::default());
        assert_eq!(run.sender, Err(heard));
        assert!(run.time < Duration::from_secs(2));
    }
}

#[test]
fn a_cancel_ends_a_transfer_and_leaves_the_prompt() {
    let said = [&[0x18; 10][..], &[0x08; 10], b"Command?"].concat();
    for protocol in [XMODEM, Protocol::Ymodem, Protocol::Zmodem] {
        let (mut outbox, mut inbox, options) = (Outbox::default(), Inbox::default(), Options::default());
        let sender = Transfer::send(protocol, options, Duration::ZERO, &mut outbox);
        for mut end in [sender, Transfer::receive(protocol, options, Duration::ZERO, &mut inbox)] {
            let taken = end.advance(Duration::ZERO, &said);
            assert_eq!((&said[taken..], end.outcome()), (&b"Command?"[..], Some(&Err(Failure::Cancelled))));
        }
    }
}

#[test]
fn a_letter_in_the_hosts_text_is_not_an_invitation() {
    let mut outbox = Outbox::new(vec![file("a", vec![0; 128])]);
    let mut sender = Transfer::send(XMODEM, Options::default(), Duration::ZERO, &mut outbox);
    let mut answer = |second: u64, said: &[u8]| {
        sender.advance(Duration::from_secs(second), said);
        sender.advance(Duration::from_secs(second + 1), b"");
        sender.take_output().len()
    };
    assert_eq!([answer(0, b"Go on. Ctrl-X cancels XMODEM-CRC"), answer(2, b"\r\n\x15")], [0, 132]);
}

#[test]
fn a_zmodem_sender_cannot_run_a_command() {
    let mut inbox = Inbox::default();
    let mut receiver = Transfer::receive(Protocol::Zmodem, Options::default(), Duration::ZERO, &mut inbox);
    let crc = crc::Crc::<u16>::new(&crc::CRC_16_XMODEM).checksum(&[18, 0, 0, 0, 0]);
    receiver.advance(Duration::ZERO, format!("**\x18B1200000000{crc:04x}\r\n").as_bytes());
    assert_eq!(receiver.outcome(), Some(&Err(Failure::Protocol("the other end asked to run a command"))));
}
