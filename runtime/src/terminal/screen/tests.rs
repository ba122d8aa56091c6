use super::*;
use proptest::prelude::*;

fn screen(emulation: Emulation, ansi: bool) -> Screen {
    let modes = Modes {
        emulation,
        wrap: true,
        bell: true,
        destructive_backspace: false,
        add_line_feed: false,
        add_return: false,
        show_controls: false,
    };
    Screen::new(modes, ansi)
}

fn after(emulation: Emulation, bytes: &[u8]) -> Screen {
    let mut screen = screen(emulation, false);
    screen.show(bytes);
    screen
}

/// The rows that have something on them, with `|` between.
fn shown(emulation: Emulation, bytes: &[u8]) -> String {
    CodePage::Ibm437.to_utf8(&after(emulation, bytes).image(b"|")).trim_end_matches('|').into()
}

fn plain(bytes: &[u8]) -> String {
    String::from_utf8(after(Emulation::Ansi, bytes).pending().clone()).unwrap()
}

#[test]
fn every_line_end_is_one_newline_in_plain_text() {
    assert_eq!(plain(b"a\r\nb\nc\rd\r\r\n\r\ne\n\r\x07\x1b[1;31mf\tg"), "a\nb\nc\nd\n\ne\nf\tg");
}

#[test]
fn ansi_sys_saves_the_cursor_and_homes_it_on_a_clear() {
    assert_eq!(shown(Emulation::Ansi, b"old\r\n\x1b[2Jab\x1b[s\x1b[3;2Hx\x1b[uc"), "abc|| x");
    assert_eq!(shown(Emulation::Vt102, b"old\x1b[2Jx"), "   x");
}

#[test]
fn a_row_of_double_size_holds_half_as_much_until_the_screen_is_cleared() {
    let cursor = |bytes: &[u8]| after(Emulation::Vt102, bytes).cursor();
    assert_eq!(cursor(&[b"\x1b#6", &[b'x'; 41][..]].concat()), Place { column: 1, row: 1 });
    assert_eq!(cursor(b"\x1b#3\n\x1b[70G\x1b[A"), Place { column: 39, row: 0 });
    assert_eq!(cursor(b"\x1b#4\x1b[2J\x1b[70G"), Place { column: 69, row: 0 });
    assert_eq!(shown(Emulation::Vt102, b"a\x1b[41Gb\x1b#6\x1b#5"), "a");
    let mut drawn = screen(Emulation::Vt102, true);
    drawn.show(b"\x1b#6Big");
    drawn.settle();
    assert_eq!(drawn.pending(), b"\x1b[KB i g ");
}

#[test]
fn a_vt_wraps_a_character_later_than_ansi_sys() {
    assert_eq!(after(Emulation::Ansi, &[b'x'; 80]).cursor(), Place { column: 0, row: 1 });
    assert_eq!(after(Emulation::Vt102, &[b'x'; 80]).cursor(), Place { column: 79, row: 0 });
    assert_eq!(after(Emulation::Vt102, &[b'x'; 81]).cursor(), Place { column: 1, row: 1 });
}

#[test]
fn ansi_sys_draws_the_control_codes_that_it_has_no_use_for() {
    assert_eq!(plain(b"\x01\x03\x10\x18\x1f \x0e\x0f\0**\x18B"), "☺♥►↑▼ **B");
    assert_eq!(after(Emulation::Ansi, b"\x03a").row_text(0), b"\x03a");
    assert_eq!(shown(Emulation::Vt102, b"\x01\x10a"), "a");
}

#[test]
fn tabs_go_both_ways_and_a_host_can_set_newline_mode_and_clear_by_columns() {
    assert_eq!(shown(Emulation::Vt102, b"\x1b[2Ia\x1b[2Zb"), "        b       a");
    assert_eq!(shown(Emulation::Vt102, b"\x1b[20ha\nb\x1b[20l\nc"), "a|b| c");
    assert_eq!(shown(Emulation::Vt102, b"old\x1b[5;9r\x1b[6;6H\x1b[?3lnew"), "new");
}

#[test]
fn a_screen_that_shrinks_keeps_the_cursors_row_and_forgets_no_limit() {
    let mut screen = after(Emulation::Ansi, b"\x1b[24;70H\x1b7\x1b[20Hone\r\ntwo three");
    screen.store();
    screen.resize(polyscript_transports::line::Window { columns: 5, rows: 2 });
    assert_eq!(screen.image(b"|"), b"one|two t|");
    screen.show(b"\x1b8\x1b[K");
    assert!(screen.restore() && screen.cursor() == Place { column: 4, row: 1 });
}

#[test]
fn a_guess_at_the_code_page_follows_the_text() {
    let mut screen = screen(Emulation::Ansi, false);
    (screen.code_page, screen.guesses_code_page) = (CodePage::Raw, true);
    screen.show(&["é".as_bytes(), b"\xdb\xb2\xc4\xb3", "─é".as_bytes()].concat());
    assert_eq!(String::from_utf8_lossy(&screen.row_text(0)), "é█▓─│─é");
}

#[test]
fn a_region_scrolls_alone() {
    assert_eq!(shown(Emulation::Vt102, b"1\r\n2\r\n3\r\n4\x1b[2;3r\x1b[3H\nx"), "1|3|x|4");
    assert_eq!(shown(Emulation::Vt102, b"1\r\n2\r\n3\r\n4\x1b[2;3r\x1b[2H\x1bMx"), "1|x|2|4");
}

#[test]
fn characters_and_rows_are_inserted_deleted_and_erased() {
    assert_eq!(shown(Emulation::Vt102, b"abcdef\x1b[2G\x1b[2P\x1b[@\x1b[4G\x1b[K"), "a d");
    assert_eq!(shown(Emulation::Vt102, b"a\r\nb\r\nc\x1b[H\x1b[M\x1b[B\x1b[L"), "b||c");
}

#[test]
fn line_drawing_is_selected_by_designation_or_by_shift() {
    assert_eq!(shown(Emulation::Vt102, b"\x1b(0lqk\x1b(Bq\x1b)0\x0ex\x0fx"), "┌─┐q│x");
}

#[test]
fn the_vt52_and_the_apple_put_row_and_column_in_opposite_orders() {
    assert_eq!(shown(Emulation::Vt52, b"\x1bY!\"x\x1bAy"), "   y|  x");
    assert_eq!(shown(Emulation::Apple, b"\x1e!\"x\x1fy"), "|  y| x");
}

#[test]
fn queries_are_answered_even_while_nothing_is_shown() {
    let mut screen = after(Emulation::Vt102, b"\x1b[99;99H\x1b[6n\x1b[c");
    screen.overhear(b"text\x1b[5n");
    screen.show_local(b"\x1b[6n");
    assert_eq!(screen.replies, b"\x1b[24;80R\x1b[?6c\x1b[0n");
}

#[test]
fn a_host_can_draw_on_the_users_terminal_and_no_more() {
    let mut screen = screen(Emulation::Ansi, true);
    screen.code_page = CodePage::Raw;
    screen.show(b"\x1b]52;c;evil\x07\x1bP$qm\x1b\\\x1b[21t\x1b[?1049h\x05\xc2\x9b\x1b[31m\xc3\xa9\xcd.");
    screen.settle();
    assert_eq!(str::from_utf8(screen.pending()), Ok("\x1b[0;31mé═.\x1b[0m"));
}

#[test]
fn a_wide_character_takes_two_columns_and_an_accent_none() {
    let utf8 = |text: &str| {
        let mut screen = screen(Emulation::Vt102, false);
        screen.code_page = CodePage::Raw;
        screen.show(text.as_bytes());
        (String::from_utf8(screen.image(b"")).unwrap(), screen.cursor())
    };
    assert_eq!(utf8("日本x"), ("日本x".into(), Place { column: 5, row: 0 }));
    assert_eq!(utf8("e\u{301}").1, Place { column: 1, row: 0 });
    assert_eq!(utf8("\x1b[80G日").1, Place { column: 2, row: 1 });
    assert_eq!(utf8("日本x\x1b[2Gab").0, " ab x");
}

fn drawing() -> impl Strategy<Value = Vec<u8>> {
    let sequence = (0..30u8, 0..90u8, prop::sample::select(b"ABCDHJKLMP@XSTrm"))
        .prop_map(|(first, second, last)| format!("\x1b[{first};{second}{}", char::from(last)));
    let piece = prop_oneof![sequence, "[a-z]{1,90}", "[\r\n\t\x08]{1,9}", "\x1b(M|D|7|8|\\[J|\\[K|\\[2J|\\[r)"];
    prop::collection::vec(piece, 0..40).prop_map(|pieces| pieces.concat().into_bytes())
}

proptest! {
    /// A second model stands in for the user's terminal, which turns a line feed into a new line.
    #[test]
    fn what_is_painted_is_what_the_model_holds(bytes in drawing(), piece in 1..200usize) {
        let (mut model, mut terminal) = (screen(Emulation::Ansi, true), screen(Emulation::Vt102, false));
        for part in bytes.chunks(piece) {
            model.show(part);
            model.settle();
            terminal.show(&std::mem::take(model.pending()));
        }
        prop_assert_eq!(String::from_utf8(terminal.image(b"\n")), String::from_utf8(model.image(b"\n")));
        prop_assert_eq!(terminal.cursor(), model.cursor());
    }
}
