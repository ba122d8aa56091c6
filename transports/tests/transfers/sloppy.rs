//! One end against a peer that is written out here, and that begins, answers or ends badly.

use crate::bench::{Inbox, Outbox, file};
use crate::{KERMIT, XMODEM};
use crc::{CRC_16_XMODEM, Crc};
use polyscript_transports::transfer::{BlockSize, Closing, Failure, Options, Protocol, Transfer};
use std::time::Duration;

const ACK: &[u8] = b"\x06";
const EOT: &[u8] = b"\x04";
static CRC: Crc<u16> = Crc::<u16>::new(&CRC_16_XMODEM);

/// The peer's view of our end.
struct Peer<'a> {
    end: Transfer<'a>,
    now: Duration,
    /// What our end left for the script.
    left: Vec<u8>,
}

impl<'a> Peer<'a> {
    fn receiving(protocol: Protocol, outbox: &'a mut Outbox) -> Peer<'a> {
        Peer::of(Transfer::send(protocol, Options::default(), Duration::ZERO, outbox))
    }

    fn sending(protocol: Protocol, inbox: &'a mut Inbox) -> Peer<'a> {
        Peer::of(Transfer::receive(protocol, Options::default(), Duration::ZERO, inbox))
    }

    fn of(end: Transfer<'a>) -> Peer<'a> {
        let mut peer = Peer { end, now: Duration::ZERO, left: Vec::new() };
        peer.say(b"");
        peer
    }

    /// Says something a byte at a time, and yields what is sent in answer.
    fn say(&mut self, bytes: &[u8]) -> Vec<u8> {
        self.end.advance(self.now, b"");
        for byte in bytes.chunks(1) {
            let taken = self.end.advance(self.now, byte);
            self.left.extend([self.end.take_text(), byte[taken..].into()].concat());
        }
        self.left.extend(self.end.take_text());
        std::iter::repeat_with(|| self.end.take_output()).take_while(|output| !output.is_empty()).flatten().collect()
    }

    /// Yields what is sent in this many milliseconds.
    fn wait(&mut self, milliseconds: u64) -> Vec<u8> {
        let (until, mut heard) = (self.now + Duration::from_millis(milliseconds), Vec::new());
        while self.end.outcome().is_none() && self.end.deadline() <= until {
            self.now = self.now.max(self.end.deadline());
            heard.extend(self.say(b""));
        }
        self.now = until;
        heard
    }

    /// Yields the first block.
    fn invite(&mut self) -> Vec<u8> {
        self.say(b"C");
        self.wait(50)
    }

    fn outcome(&self) -> Option<Result<(), Failure>> {
        self.end.outcome().cloned()
    }
}

fn outbox(size: usize) -> Outbox {
    Outbox::new(vec![file("a", b"\x06abcdefg".repeat(size / 8))])
}

fn block(number: u8, data: &[u8]) -> Vec<u8> {
    let mut data = data.to_vec();
    data.resize(128, 0);
    [&[1, number, !number][..], &data, &CRC.checksum(&data).to_be_bytes()].concat()
}

fn header(kind: u8, value: u32) -> Vec<u8> {
    let body = [&[kind][..], &value.to_le_bytes()].concat();
    let digits: String = body.iter().map(|byte| format!("{byte:02x}")).collect();
    format!("**\x18B{digits}{:04x}\r\n\x11", CRC.checksum(&body)).into()
}

/// ZRINIT from a receiver that can take a stream.
fn ready() -> Vec<u8> {
    header(1, 0x0300_0000)
}

fn position(offset: u32) -> Vec<u8> {
    header(9, offset)
}

/// The letter that ends each ZMODEM packet.
fn endings(stream: &[u8]) -> String {
    let ends = stream.windows(2).filter(|pair| pair[0] == 0x18 && (b'h'..=b'k').contains(&pair[1]));
    ends.map(|pair| char::from(pair[1])).collect()
}

#[test]
fn an_echo_acknowledges_nothing() {
    for alter in [|byte| byte, |byte| byte & 0x7f] {
        let mut outbox = outbox(512);
        let mut peer = Peer::receiving(XMODEM, &mut outbox);
        let echo: Vec<u8> = peer.invite().into_iter().map(alter).collect();
        assert_eq!((echo.len(), peer.say(&echo)), (133, vec![]));
    }
}

#[test]
fn an_answer_counts_after_the_echo_of_a_two_wire_line() {
    let mut outbox = outbox(128);
    let mut peer = Peer::receiving(XMODEM, &mut outbox);
    let first = peer.invite();
    assert_eq!(peer.say(&[&first, ACK].concat()), EOT);
    peer.say(&[EOT, ACK].concat());
    assert_eq!(peer.outcome(), Some(Ok(())));
}

/// lrzsz reads at most a thousand bytes of rubbish before it asks again, which is four seconds' worth at 2400 baud.
#[test]
fn a_short_block_waits_until_a_refused_4k_block_has_passed() {
    let mut outbox = outbox(8192);
    let mut peer = Peer::receiving(Protocol::Xmodem(BlockSize::FourK), &mut outbox);
    assert_eq!(peer.invite().len(), 4101);
    for pause in [4170, 4170, 4170, 4170, 500] {
        assert_eq!([peer.wait(pause), peer.say(b"C")].concat(), b"");
    }
    assert_eq!(peer.wait(1000).len(), 1029);
}

#[test]
fn a_legacy_stream_asks_for_nothing_and_grows_its_packets() {
    let mut outbox = outbox((64 + 2 * 64 + 4 * 64 + 8 * 3) * 1024);
    let options = Options { legacy: true, ..Options::default() };
    let mut peer = Peer::of(Transfer::send(Protocol::Zmodem, options, Duration::ZERO, &mut outbox));
    peer.say(&ready());
    assert_eq!(endings(&peer.say(&position(0))), "i".repeat(3 * 64 + 3) + "h");
}

#[test]
fn rapid_invitations_start_one_block() {
    let mut outbox = outbox(256);
    let mut peer = Peer::receiving(XMODEM, &mut outbox);
    let heard: Vec<u8> = (0..5).flat_map(|_| [peer.say(b"\x15"), peer.wait(40)].concat()).collect();
    assert_eq!(heard.len(), 132);
    assert_eq!(peer.say(ACK)[..3], [1, 2, 0xfd]);
}

#[test]
fn the_answer_to_a_second_copy_is_not_credited_to_the_next_block() {
    let mut outbox = outbox(256);
    let mut peer = Peer::receiving(XMODEM, &mut outbox);
    let first = peer.invite();
    assert_eq!(peer.wait(25_000), first);
    assert_eq!([peer.say(ACK), peer.wait(3000)].concat(), b"");
    assert_eq!(peer.say(ACK)[..3], [1, 2, 0xfd]);
    peer.wait(14_000);
    assert_eq!(peer.say(ACK), EOT);
    assert_eq!(peer.outcome(), None);
}

#[test]
fn a_stalled_upload_fails_within_a_minute() {
    let mut outbox = outbox(512);
    let mut peer = Peer::receiving(XMODEM, &mut outbox);
    peer.invite();
    peer.say(ACK);
    peer.say(b"\r\nready>");
    peer.wait(50_000);
    assert_eq!((peer.outcome(), &peer.left[..]), (Some(Err(Failure::TooManyErrors)), &b"\r\nready>"[..]));
}

#[test]
fn a_prompt_may_follow_the_end_of_a_download() {
    // After twelve blocks, a return is also the next block's number.
    for blocks in [1, 12] {
        let mut inbox = Inbox::default();
        let mut peer = Peer::sending(XMODEM, &mut inbox);
        (1..=blocks).for_each(|number| assert_eq!(peer.say(&block(number, b"data")), ACK));
        peer.say(b"\x04\r\nDone.\r\nready>");
        assert_eq!(peer.wait(200), ACK);
        assert_eq!((peer.outcome(), &peer.left[..]), (Some(Ok(())), &b"\r\nDone.\r\nready>"[..]));
        drop(peer);
        assert_eq!(inbox.whole[0].1.len(), 128 * usize::from(blocks));
    }
}

#[test]
fn a_block_of_text_that_lost_its_start_is_no_end_of_file() {
    let mut inbox = Inbox::default();
    let mut peer = Peer::sending(XMODEM, &mut inbox);
    (1..=3).for_each(|number| assert_eq!(peer.say(&block(number, b"data")), ACK));
    peer.say(&block(4, &[b'x'; 128])[1..100]);
    assert_eq!((peer.wait(2000), peer.outcome()), (vec![0x15], None));
}

#[test]
fn a_prompt_may_stand_for_the_end_of_a_batch() {
    let mut inbox = Inbox::default();
    let mut peer = Peer::sending(Protocol::Ymodem, &mut inbox);
    peer.say(&block(0, b"a\x004"));
    peer.say(&block(1, b"data"));
    peer.say(b"\x04\r\nready>");
    peer.wait(3000);
    assert_eq!((peer.outcome(), &peer.left[..]), (Some(Ok(())), &b"\r\nready>"[..]));
}

#[test]
fn a_streaming_sender_may_repeat_its_end_of_file() {
    let mut inbox = Inbox::default();
    let mut peer = Peer::sending(Protocol::YmodemG, &mut inbox);
    peer.say(&[block(0, b"a\x004"), block(1, b"data"), EOT.repeat(3), block(0, b"")].concat());
    assert_eq!(peer.outcome(), Some(Ok(())));
}

#[test]
fn only_a_programs_success_stands_for_the_last_acknowledgement() {
    let outcome = |acknowledgements, closing| {
        let mut outbox = outbox(128);
        let mut peer = Peer::receiving(XMODEM, &mut outbox);
        peer.invite();
        peer.say(&ACK.repeat(acknowledgements));
        peer.end.close(closing);
        peer.outcome().unwrap()
    };
    assert_eq!(outcome(1, Closing::ProgramSucceeded), Ok(()));
    assert_eq!(outcome(1, Closing::Unexplained), Err(Failure::LineClosed));
    assert_eq!(outcome(0, Closing::ProgramSucceeded), Err(Failure::LineClosed));
}

#[test]
fn a_batch_whose_files_are_acknowledged_survives_the_lines_closing() {
    let mut outbox = outbox(128);
    let mut peer = Peer::receiving(Protocol::Ymodem, &mut outbox);
    peer.invite();
    peer.say(b"\x06C");
    assert_eq!(peer.say(ACK), EOT);
    assert_eq!(peer.say(b"\x06C"), block(0, b""));
    peer.end.close(Closing::Unexplained);
    assert_eq!(peer.outcome(), Some(Ok(())));
}

#[test]
fn a_zmodem_receiver_may_leave_without_its_goodbye() {
    let mut outbox = outbox(128);
    let mut peer = Peer::receiving(Protocol::Zmodem, &mut outbox);
    [ready(), position(0), ready(), b"ready>".into()].iter().for_each(|words| drop(peer.say(words)));
    peer.wait(3000);
    assert_eq!((peer.outcome(), &peer.left[..]), (Some(Ok(())), &b"ready>"[..]));
}

#[test]
fn zmodem_waits_for_one_packet_after_an_error_however_often_it_is_reported() {
    let mut outbox = outbox(100_000);
    let mut peer = Peer::receiving(Protocol::Zmodem, &mut outbox);
    peer.say(&ready());
    assert_eq!(endings(&peer.say(&position(0))), "iiij".repeat(4));
    // The old frame ends, and the new one is a single ZCRCW.
    assert_eq!(endings(&peer.say(&position(1024))), "hk");
    (0..20).for_each(|_| assert_eq!(peer.say(&position(1024)), b""));
    assert!(endings(&peer.say(&header(3, 1024 + 512))).starts_with("iiij"));
}

#[test]
fn zmodem_packets_never_exceed_1024_bytes() {
    let mut outbox = outbox(512 * 1024);
    let mut peer = Peer::receiving(Protocol::Zmodem, &mut outbox);
    peer.say(&ready());
    let mut stream = peer.say(&position(0));
    (1..=128).for_each(|span| stream.extend(peer.say(&header(3, span * 4096))));
    assert_eq!(endings(&stream).len(), 512 + 1);
}

#[test]
fn zmodem_sends_frames_to_a_receiver_that_acknowledges_nothing_in_a_stream() {
    let mut outbox = outbox(100_000);
    let mut peer = Peer::receiving(Protocol::Zmodem, &mut outbox);
    [ready(), position(0), position(16_384)].iter().for_each(|words| drop(peer.say(words)));
    assert_eq!(endings(&peer.say(&header(3, 16_384 + 512))).trim_start_matches('i'), "k");
}

#[test]
fn a_zmodem_sender_hears_from_us_while_its_buffer_drains() {
    let (mut outbox, mut inbox) = (outbox(3500), Inbox::default());
    let mut sender = Peer::receiving(Protocol::Zmodem, &mut outbox);
    let mut peer = Peer::sending(Protocol::Zmodem, &mut inbox);
    let offer = sender.say(&ready());
    let stream = sender.say(&peer.say(&offer));
    // At 300 baud, each of the three full packets takes 34 seconds.
    let heard: Vec<u8> = stream.chunks(30).flat_map(|second| [peer.say(second), peer.wait(1000)].concat()).collect();
    assert_eq!(heard.windows(4).filter(|start| start == b"\x18B03").count(), 3);
}

#[test]
fn kermit_asks_for_packets_that_a_slow_line_carries_in_time() {
    let (mut outbox, mut inbox) = (outbox(8), Inbox::default());
    let mut sender = Transfer::send(KERMIT, Options::default(), Duration::ZERO, &mut outbox);
    sender.advance(Duration::ZERO, b"");
    let mut peer = Peer::sending(KERMIT, &mut inbox);
    let answer: Vec<u8> =
        sender.take_output().chunks(1).flat_map(|byte| [peer.say(byte), peer.wait(33)].concat()).collect();
    let length = 95 * usize::from(answer[15] - 32) + usize::from(answer[16] - 32);
    assert!((95..=160).contains(&length), "{length}");
}
