//! The terminal's rules, tested beneath any language.

use super::queue::CAPACITY;
use super::*;
use crate::Cause;
use crate::host::Observer;
use polyscript_ir::ops::{Arrivals, CaptureSwitch, Echo, LetterCase, Setting, TextSetting};
use proptest::prelude::*;

const SECOND: Duration = Duration::from_secs(1);

fn send(text: impl AsRef<[u8]>) -> HostStep {
    HostStep::Send(text.as_ref().into())
}

fn call(host: Vec<HostStep>) -> (Terminal, Observer) {
    Terminal::simulated(Simulation { host: Some(host), ..Simulation::default() }).unwrap()
}

fn wait(terminal: &mut Terminal, texts: &[&str]) -> Option<usize> {
    let texts: Vec<_> = texts.iter().map(|text| text.as_bytes()).collect();
    terminal.wait(LetterCase::Ignore, Limit::Time(SECOND), &texts).unwrap()
}

#[test]
fn the_match_that_ends_first_wins_and_then_the_first_listed() {
    let (mut terminal, _) = call(vec![send("abcd abcd")]);
    assert_eq!(wait(&mut terminal, &["", "abcd", "bc"]), Some(2));
    assert_eq!(wait(&mut terminal, &["CD", "abcd"]), Some(0));
}

#[test]
fn text_behind_a_match_survives_a_discard_and_a_glance_at_the_carrier() {
    let (mut terminal, observer) = call(vec![send("one More? two")]);
    wait(&mut terminal, &["one"]);
    assert!(terminal.poll_carrier().unwrap());
    terminal.link.discard();
    terminal.watches.set_reply(b"more?", b"y");
    assert_eq!((wait(&mut terminal, &["two"]), observer.sent()), (Some(0), b"y".to_vec()));
}

#[test]
fn a_reply_is_sent_once_however_often_its_text_is_passed_over() {
    let (mut terminal, observer) = call(vec![send("More? end")]);
    terminal.watches.set_reply(b"More?", b"y");
    terminal.sleep(SECOND).unwrap();
    terminal.watches.set_reply(b"other", b"n");
    assert_eq!((wait(&mut terminal, &["end"]), observer.sent()), (Some(0), b"y".to_vec()));
}

#[test]
fn a_sleep_stops_reading_at_a_full_queue_and_a_polling_loop_drops_the_oldest() {
    let flood = || (0..40).flat_map(|_| [send(vec![b'.'; 65536]), HostStep::Pause(Duration::from_millis(1))]);
    let host = || [send("first")].into_iter().chain(flood()).chain([send("last"), HostStep::Close]).collect();

    let (mut terminal, _) = call(host());
    terminal.sleep(SECOND).unwrap();
    assert!((CAPACITY..2 * CAPACITY).contains(&terminal.link.queue.len()));
    assert_eq!([wait(&mut terminal, &["first"]), wait(&mut terminal, &["last"])], [Some(0), Some(0)]);
    assert_eq!(terminal.take_warning(), None);

    let (mut terminal, _) = call(host());
    while terminal.poll_carrier().unwrap() {}
    assert_eq!(wait(&mut terminal, &["first", "last"]), Some(1));
    assert!(terminal.take_warning().unwrap().contains("oldest"));
}

#[test]
fn a_wait_that_cannot_end_says_what_it_wanted_and_what_came() {
    let (mut terminal, _) = call(vec![send("Wrong: s3cret\r\n"), HostStep::Close]);
    terminal.add_secret(b"s3cret");
    let fault = terminal.wait(LetterCase::Exact, Limit::None, &[b"menu"]).unwrap_err();
    let expected = Cause::Fatal {
        message: r#"waiting for "menu", but the line has closed"#.into(),
        hint: Some(r#"the last text received was "Wrong: ********\r\n""#.into()),
    };
    assert_eq!(fault.cause(), &expected);
}

#[test]
fn a_loop_that_polls_for_keys_that_have_ended_is_stopped() {
    let mut terminal = Terminal::detached();
    let fault = std::iter::repeat_with(|| terminal.poll_key()).find_map(Result::err).unwrap();
    assert!(matches!(fault.cause(), Cause::Fatal { message, .. } if message.contains("input has ended")));
}

#[test]
fn pacing_puts_time_between_bytes_and_lines() {
    let (mut terminal, observer) = call(vec![]);
    terminal.change_setting(Setting::CharacterDelay, 10);
    terminal.change_setting(Setting::LineDelay, 500);
    terminal.send(b"ab\rc").unwrap();
    assert_eq!((observer.sent(), observer.elapsed()), (b"ab\rc".to_vec(), Duration::from_millis(540)));
}

#[test]
fn keys_from_a_pipe_are_put_into_the_code_page() {
    let (mut terminal, _) =
        Terminal::simulated(Simulation { keys: "é\r\n\nend".into(), ..Simulation::default() }).unwrap();
    let lines = [(); 3].map(|()| terminal.input_line(Echo::Shown, Arrivals::Keep, None, 0).unwrap());
    assert_eq!(lines, [&b"\x82"[..], b"", b"end"]);
}

#[test]
fn the_host_can_switch_the_capture() {
    let (mut terminal, _) = call(vec![send("a\x12b\x1b[1mc\x14d")]);
    terminal.capture.set(CaptureSwitch::HostControl, true);
    terminal.capture.set(CaptureSwitch::Filtered, true);
    wait(&mut terminal, &["d"]);
    assert_eq!(terminal.capture.captured(), b"bc");
}

#[test]
fn settings_survive_their_file_and_cannot_point_outside_the_root() {
    let mut settings = Terminal::detached().settings.clone();
    let blank = settings.clone();
    settings.set_text(TextSetting::InitString, b"AT\xff\"");
    settings.keep(b"a name", b"\0\r", true);
    let saved = settings.to_file().replace('\n', "\r\n");
    assert_eq!(blank.with_file(saved.as_bytes()).unwrap().to_file(), settings.to_file());

    let problem = |file: &str| blank.with_file(file.as_bytes()).err().unwrap();
    assert!(problem("version = 2\nnew = 1").contains("version 2"));
    assert!(problem("version = 1\ntexts.DownloadFolder = \"a/../..\"").contains("outside the root"));
}

#[test]
fn a_download_that_starts_in_a_sleep_keeps_the_text_around_it() {
    let (mut terminal, _) = call(vec![send("before **\x18B00000000000000\x18\x18\x18\x18\x18 after")]);
    terminal.sleep(SECOND).unwrap();
    assert!(terminal.take_warning().unwrap().contains("cancelled"));
    assert_eq!([wait(&mut terminal, &["before"]), wait(&mut terminal, &["after"])], [Some(0), Some(0)]);
}

fn in_pieces(text: &str, match_plain: bool) -> (Terminal, Observer) {
    let host = text.bytes().flat_map(|byte| [send([byte]), HostStep::Pause(Duration::from_micros(1))]).collect();
    Terminal::simulated(Simulation { host: Some(host), match_plain, ..Simulation::default() }).unwrap()
}

#[test]
fn a_query_behind_a_prompt_is_answered_before_the_next_send_and_only_then() {
    let (mut terminal, observer) = call(vec![send("$ \x1b[6nmore"), HostStep::Pause(SECOND / 2), send("\x1b[6n.")]);
    wait(&mut terminal, &["$ "]);
    terminal.send(b"l").and_then(|()| terminal.send(b"s")).unwrap();
    assert_eq!([wait(&mut terminal, &["more"]), wait(&mut terminal, &["."])], [Some(0), Some(0)]);
    assert_eq!(observer.sent(), b"\x1b[1;3Rls\x1b[1;7R");
}

#[test]
fn a_plain_wait_sees_what_the_screen_shows() {
    let finds = |text: &str, wanted: &str| {
        let (mut terminal, _) = in_pieces(text, true);
        terminal.set_code_page(CodePage::Raw);
        wait(&mut terminal, &[wanted]).is_some()
    };
    assert!(finds("lo\0g\x07on\x08 \x08\x08in:", "login:"));
    assert!(finds("a\n\x08b", "a\nb"));
    assert!(finds("aé\x08日\x08\x08b", "ab"));
    assert!(!finds("ab\x08c", "bc"));
}

#[test]
fn a_filtered_log_applies_a_backspace_that_comes_in_a_later_read() {
    let (mut terminal, _) = in_pieces("--More--\x08\x08\x08\x08\x08\x08\x08\x08up\x07\0\r\n\x08a>x\x08", false);
    terminal.capture.set(CaptureSwitch::Recording, true);
    terminal.capture.set(CaptureSwitch::Filtered, true);
    assert!(terminal.open_capture(b"log", false));
    terminal.sleep(SECOND).unwrap();
    terminal.finish();
    assert_eq!(
        [terminal.capture.files.read(b"log").unwrap(), terminal.capture.scrollback(terminal.input_filter())],
        [b"up\r\na>"; 2]
    );
}

#[test]
fn seven_data_bits_clear_the_eighth_both_ways() {
    let (mut terminal, observer) = call(vec![send(b"\xcf\xcb")]);
    terminal.change_setting(Setting::DataBits, 7);
    terminal.send(b"\xe1").unwrap();
    assert_eq!((wait(&mut terminal, &["OK"]), observer.sent()), (Some(0), b"a".to_vec()));
}

#[test]
fn xoff_holds_output_until_xon_and_neither_is_text() {
    let (mut terminal, observer) = call(vec![send("a\x13"), HostStep::Pause(5 * SECOND), send("\x11b")]);
    terminal.change_setting(Setting::XonXoff, 1);
    terminal.send(b"x").unwrap();
    assert_eq!((observer.sent(), observer.elapsed()), (b"x".to_vec(), 5 * SECOND));
    assert_eq!(wait(&mut terminal, &["ab"]), Some(0));
}

/// What a script can do that reads the line, without looking at how much has come.
#[derive(Clone, Debug)]
enum Step {
    Wait(Vec<String>),
    ReadLine,
    ReadByte,
    When(String),
    Trigger(String),
    Discard,
}

/// Everything that the steps yield, show, send and capture when the text comes in these pieces.
fn observe(
    pieces: Vec<&[u8]>,
    steps: &[Step],
    match_plain: bool,
    remove_line_feeds: bool,
) -> impl PartialEq + std::fmt::Debug + use<> {
    let host = pieces.into_iter().flat_map(|piece| [send(piece), HostStep::Pause(Duration::from_micros(1))]).collect();
    let (mut terminal, observer) =
        Terminal::simulated(Simulation { host: Some(host), match_plain, ..Simulation::default() }).unwrap();
    terminal.change_setting(Setting::RemoveLineFeeds, remove_line_feeds.into());
    terminal.capture.set(CaptureSwitch::Recording, true);
    terminal.arm(Event::Trigger, true);
    let limit = Limit::Time(SECOND);
    let mut take = |step: &Step| match step {
        Step::Wait(texts) => {
            let texts: Vec<_> = texts.iter().map(String::as_bytes).collect();
            format!("{:?}", terminal.wait(LetterCase::Ignore, limit, &texts))
        }
        Step::ReadLine => format!("{:?}", terminal.read_line(limit, 9, super::Excess::Left)),
        Step::ReadByte => format!("{:?}", terminal.read_byte(limit)),
        Step::When(text) => format!("{:?}", terminal.watches.set_reply(text.as_bytes(), text.as_bytes())),
        Step::Trigger(text) => format!("{:?}", terminal.watches.set_trigger(1, LetterCase::Exact, text.as_bytes())),
        Step::Discard => format!("{:?}", terminal.link.discard()),
    };
    let results: Vec<String> = steps.iter().map(&mut take).collect();
    terminal.finish();
    // A query that has been read is answered ahead of a reply, so with replies the answers' place is not fixed.
    let has_replies = steps.iter().any(|step| matches!(step, Step::When(_)));
    let sent: Vec<u8> = observer.sent().into_iter().filter(|byte| !has_replies || b"abB\r".contains(byte)).collect();
    (results, observer.screen(), sent, terminal.capture.captured().to_vec())
}

fn step() -> impl Strategy<Value = Step> {
    let text = || "[abB\r]{1,3}";
    prop_oneof![
        4 => prop::collection::vec(text(), 1..4).prop_map(Step::Wait),
        1 => prop::sample::select(vec![Step::ReadLine, Step::ReadByte, Step::Discard]),
        1 => text().prop_map(Step::When),
        1 => text().prop_map(Step::Trigger),
    ]
}

proptest! {
    #[test]
    fn no_result_depends_on_how_the_text_was_split_into_reads(
        text in "([abAB\r\n\x08]|\x1b\\[1m|\x1b\\[6n|\x1b\\[a){0,80}",
        cuts in prop::collection::vec(any::<bool>(), 320),
        steps in prop::collection::vec(step(), 1..12),
        (plain, remove) in any::<(bool, bool)>(),
    ) {
        let (text, mut cuts) = (text.as_bytes(), cuts.into_iter());
        let pieces = text.chunk_by(|_, _| cuts.next() == Some(false)).collect();
        prop_assert_eq!(observe(pieces, &steps, plain, remove), observe(vec![text], &steps, plain, remove));
    }

    /// Long reads take a faster path.
    #[test]
    fn a_text_is_found_across_the_end_of_a_long_read(texts in prop::collection::vec("[a-f]{1,6}", 1..9), cut in 0..6usize) {
        let text = texts[0].to_uppercase();
        let (head, tail) = text.split_at(cut.min(text.len()));
        let long = vec![send(".".repeat(5000) + head), HostStep::Pause(SECOND / 2), send(tail.to_owned() + &".".repeat(5000))];
        let texts: Vec<&str> = texts.iter().map(String::as_str).collect();
        prop_assert_eq!(wait(&mut call(long).0, &texts), wait(&mut call(vec![send(&text)]).0, &texts));
    }

    #[test]
    fn a_wait_agrees_with_a_naive_search(text in "[abAB]{0,30}", texts in prop::collection::vec("[abAB]{1,4}", 1..5)) {
        let ends_with = |end: usize, wanted: &String| text[..end].to_lowercase().ends_with(&wanted.to_lowercase());
        let naive = (0..=text.len()).find_map(|end| texts.iter().position(|wanted| ends_with(end, wanted)));
        let texts: Vec<&str> = texts.iter().map(String::as_str).collect();
        prop_assert_eq!(wait(&mut call(vec![send(&text)]).0, &texts), naive);
    }
}

#[test]
fn a_setting_reads_back_as_it_was_given_whatever_it_means() {
    let mut terminal = Terminal::detached();
    let given = [(Setting::LocalEcho, 5), (Setting::LineDelay, -3), (Setting::Parity, 9), (Setting::DialPause, 250)];
    for (setting, number) in given {
        terminal.change_setting(setting, number.into());
        assert_eq!(terminal.setting(setting), number);
    }
    let saved = Terminal::detached().settings.with_file(terminal.settings.to_file().as_bytes()).unwrap();
    for settings in [&terminal.settings, &saved] {
        assert_eq!((settings.output.local_echo, settings.output.line_delay, settings.port.parity), (true, None, None));
        assert_eq!(settings.dial.pause, Some(SECOND / 4));
    }
}
