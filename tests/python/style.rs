//! What a reviewer would ask of a translation.

use super::{assert_has, read, translated};

#[test]
fn a_yes_or_no_is_a_bool() {
    let script = "ok = 0\nWHILE NOT ok\nWAITFOR \"a\",5\nIF FOUND\nok = 1\nENDIF\nENDWHILE";
    let wanted = "    ok = False\n    while not ok:\n        if term.wait(\"a\", timeout=5, ignore_case=True):\n";
    assert_has("a.scr", script, wanted);
    assert_has("a.scr", "INPUT s\nn = 0\nIF s = \"y\"\nn = 1\nENDIF\nIF n\nPRINT n\nENDIF", "n = 1\n");
}

#[test]
fn the_heading_stays_at_the_top_and_a_constant_stands_once() {
    let script = "10 rem Greet\n20 who = \"Ada\"\n30 gosub 100\n40 stop\n100 print who\n110 return";
    let text = read(&translated("a.bas", script), "out.py");
    assert!(text.starts_with("# Greet\n\nfrom") && text.contains("\nwho = \"Ada\"\n\n\ndef line_100():"), "{text}");
}

#[test]
fn jumps_to_a_few_last_words_need_no_flag() {
    let script = "Timer 10\nWait \"a\" \"b\"\nIf 255 GoTo Dead\nIf 2 GoTo On\nWait \"b\"\nIf 255 GoTo Dead\nOn:\n\
                  SendCR \"hi\"\nExit-To-DOS\nDead:\nPrintCR \"No answer.\"";
    let text = read(&translated("a.vtk", script), "out.py");
    assert!(!text.contains("jump") && text.contains("term.wait_on_timer(\"a\", \"b\")"), "{text}");
}

#[test]
fn the_fields_of_a_text_are_looped_over_with_for() {
    let script = "line input t\nsplita t by \",\" to w\nfor i = lbound(w) to ubound(w)\nprint w[i]\nnext";
    let wanted = "    w.assign(split(t, \",\"))\n    for i in counting(lower_bound(w.value), upper_bound(w.value)):\n";
    assert_has("a.bas", script, wanted);
}

#[test]
fn handlers_that_resume_are_functions() {
    let text = read(&translated("a.spectrum", include_str!("../../examples/mail.spectrum")), "out.py");
    assert!(text.contains("handlers.on(ScriptError, trouble)") && !text.contains("try:"), "{text}");
    assert!(text.matches("with attempt:").count() < 8, "{text}");
}

#[test]
fn a_loop_number_can_be_used_again_round_a_gosub() {
    let script =
        "For 0 1 2; Display \"a\"; Next 0\nFor 0 1 3; Gosub Show; Next 0\nStop Script\n# Show\nDisplay \"b\"; Return";
    assert_has("a.spectrum", script, " in range(1, 4):\n        show()\n");
}

#[test]
fn a_search_that_jumps_out_of_its_loops_sets_a_flag_named_after_the_label() {
    let script = "for i = 1 to 9\nfor j = 1 to 9\nif i * j = 42 then goto Found\nnext\nnext\nprint 0\ngoto Done\n\
                  Found: print 1\nDone: while 1\nline input a\nwend";
    let text = read(&translated("a.bas", script), "out.py");
    assert!(
        !text.contains("jump") && text.contains("found = True") && text.contains("for j in range(1, 10)"),
        "{text}"
    );
}
