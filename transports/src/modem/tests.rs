use super::{Hayes, Modem, Request};
use crate::line::{HostStep, Line, Replay, Status};
use std::time::Duration;

/// A modem whose one number is 1, and a clock.
struct Desk {
    modem: Modem,
    host: Replay,
    now: Duration,
}

impl Desk {
    fn new(steps: Vec<HostStep>, host_calls: bool) -> Desk {
        let host = Replay::new(steps);
        let far_end = host.clone();
        let exchange = move |number: &str| match number {
            "T1" => Ok(Box::new(far_end.clone()) as Box<dyn Line>),
            _ => Err("not listed".into()),
        };
        let incoming = host_calls.then(|| Box::new(host.clone()) as Box<dyn Line>);
        Desk { modem: Modem::new(Box::new(exchange), incoming), host, now: Duration::ZERO }
    }

    fn online(steps: Vec<HostStep>) -> Desk {
        let mut desk = Desk::new(steps, false);
        assert_eq!(desk.say("ATE0DT1\r\n"), "ATE0DT1\r\r\nCONNECT 9600\r\n");
        desk
    }

    /// Yields what comes back at once.
    fn say(&mut self, text: &str) -> String {
        let mut rest = text.as_bytes();
        while !rest.is_empty() {
            rest = &rest[self.modem.send(self.now, rest)..];
        }
        self.after(0)
    }

    fn after(&mut self, milliseconds: u64) -> String {
        self.now += Duration::from_millis(milliseconds);
        let mut text = Vec::new();
        self.modem.receive(self.now, &mut text);
        String::from_utf8(text).unwrap()
    }
}

#[test]
fn the_init_strings_of_real_modems_are_accepted() {
    let strings = [
        "ATZ",
        "AT&F&C1&D2&K3 S0=0 S7=60 X4 M1 L2",
        "at &f1 &b1 &h1 &r2 s13.1=1",
        "AT\\N3%C1\\J0\"H3-K0W2N1&W0",
        "AT+FCLASS=0;+MS=V34,1,300,33600",
        "AT#CID=1",
    ];
    for string in strings {
        assert_eq!(Desk::new(vec![], false).say(&format!("{string}\r")), format!("{string}\r\r\nOK\r\n"));
    }
}

#[test]
fn results_come_as_words_as_digits_or_not_at_all() {
    let mut desk = Desk::new(vec![], false);
    desk.say("ATE0\r");
    let answers = ["ATE7\r", "ATV0\r", "ATDT2\r", "ATQ1\r", "ATZ\r"].map(|line| desk.say(line));
    assert_eq!(answers, ["\r\nERROR\r\n", "0\r", "3\r", "", "\r\nOK\r\n"]);
}

#[test]
fn a_register_keeps_its_value_and_a_line_can_be_edited_and_repeated() {
    let mut desk = Desk::new(vec![], false);
    desk.say("rubbish ATE0S7=46\x085\r");
    assert_eq!([desk.say("ATS7?\r"), desk.say("A/")], ["\r\n045\r\n\r\nOK\r\n"; 2]);
}

#[test]
fn the_escape_needs_silence_on_both_sides() {
    let mut desk = Desk::online(vec![]);
    desk.after(2000);
    assert_eq!([desk.say("a+++"), desk.after(2000)], ["", ""]);
    assert_eq!([desk.say("+++"), desk.after(500), desk.say("a"), desk.after(2000)], ["", "", "", ""]);
    assert_eq!([desk.say("+"), desk.after(100), desk.say("++"), desk.after(999)], ["", "", "", ""]);
    assert_eq!(desk.after(1), "\r\nOK\r\n");
    assert_eq!(desk.modem.status(), Status::Online);
    assert_eq!((desk.say("ATH0\r").as_str(), desk.modem.status()), ("\r\nOK\r\n", Status::Dead));
    assert_eq!(desk.host.heard(), b"a++++++a+++");
}

#[test]
fn what_the_host_says_during_an_escape_comes_after_it() {
    let mut desk = Desk::online(vec![HostStep::Pause(Duration::from_secs(3)), HostStep::Send("news".into())]);
    desk.after(1000);
    desk.say("+++");
    assert_eq!([desk.after(1000), desk.after(5000)], ["\r\nOK\r\n", ""]);
    assert_eq!(desk.say("ATO\r"), "\r\nCONNECT 9600\r\nnews");
}

#[test]
fn the_hosts_last_words_come_before_no_carrier() {
    let mut desk = Desk::online(vec![HostStep::Expect("g".into()), HostStep::Send("bye".into()), HostStep::Close]);
    assert_eq!(desk.say("g"), "bye\r\nNO CARRIER\r\n");
}

#[test]
fn a_caller_rings_until_answered() {
    let mut desk = Desk::new(vec![HostStep::Send("hello".into())], true);
    assert_eq!([desk.after(0), desk.after(1000), desk.after(2000)], ["\r\nRING\r\n", "", "\r\nRING\r\n"]);
    assert_eq!(desk.say("ATA\r"), "ATA\r\r\nCONNECT 9600\r\nhello");
}

#[test]
fn register_0_answers_after_that_many_rings() {
    let mut desk = Desk::new(vec![], true);
    assert_eq!(desk.say("ATS0=2\r"), "ATS0=2\r\r\nOK\r\n\r\nRING\r\n");
    assert_eq!(desk.after(3000), "\r\nRING\r\n\r\nCONNECT 9600\r\n");
}

#[test]
fn the_next_caller_does_not_ring_as_soon_as_a_call_has_ended() {
    let mut desk =
        Desk::new(vec![HostStep::Expect("bye".into()), HostStep::Close, HostStep::Send("second".into())], true);
    desk.say("ATS0=1\r");
    assert_eq!(desk.say("bye"), "\r\nNO CARRIER\r\n");
    desk.host.call_again().unwrap();
    assert_eq!([desk.after(0), desk.after(2999)], ["", ""]);
    assert_eq!(desk.after(1), "\r\nRING\r\n\r\nCONNECT 9600\r\nsecond");
}

#[test]
fn digits_before_a_semicolon_count_until_the_modem_hangs_up() {
    let mut desk = Desk::new(vec![], false);
    desk.say("ATE0\r");
    let answers = ["ATDT9;H\r", "ATDT;\r", "ATD1\r"].map(|line| desk.say(line));
    assert_eq!(answers, ["\r\nOK\r\n", "\r\nOK\r\n", "\r\nCONNECT 9600\r\n"]);
}

#[test]
fn a_modem_that_is_off_the_hook_does_not_ring() {
    let mut desk = Desk::new(vec![], true);
    assert_eq!([desk.say("ATE0H1\r"), desk.after(9000)], ["ATE0H1\r\r\nOK\r\n", ""]);
    assert_eq!([desk.say("ATH2\r"), desk.say("ATH0\r")], ["\r\nERROR\r\n", "\r\nOK\r\n\r\nRING\r\n"]);
}

#[test]
fn enter_gives_up_a_call_but_not_in_its_first_moment() {
    let mut hayes = Hayes::new(9600);
    hayes.type_in(Duration::ZERO, b"ATD1\r");
    hayes.type_in(Duration::from_millis(124), b"\r");
    assert_eq!([hayes.take_request(), hayes.take_request()], [Some(Request::Dial("1".into())), None]);
    hayes.type_in(Duration::from_millis(125), b"\r");
    assert_eq!(hayes.take_request(), Some(Request::HangUp));
}

#[test]
fn any_character_gives_up_a_call_except_the_commands_own_line_feed() {
    for key in [b"x", b"\n", b"\0"] {
        let (mut hayes, mut said) = (Hayes::new(9600), Vec::new());
        hayes.type_in(Duration::ZERO, b"ATD1\r");
        hayes.type_in(Duration::from_secs(1), b"\n");
        assert_eq!([hayes.take_request(), hayes.take_request()], [Some(Request::Dial("1".into())), None]);
        hayes.type_in(Duration::from_secs(2), key);
        hayes.take_output(&mut said);
        assert_eq!((hayes.take_request(), &said[..]), (Some(Request::HangUp), &b"ATD1\r\r\nNO CARRIER\r\n"[..]));
    }
}

#[test]
fn answering_after_a_semicolon_completes_the_call() {
    assert_eq!(Desk::new(vec![], false).say("ATDT1;A\r"), "ATDT1;A\r\r\nCONNECT 9600\r\n");
}
