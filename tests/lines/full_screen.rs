//! Programs that draw on the whole screen, on the VT102. What is expected is what each says that it shows.

use crate::rig::{Rig, succeeds};

const SEE: &str = r#"
term::Set "Emulation", "VT102"
sub See(column, row, text)
  if not term::WaitAt(60, column, row, text) then
    print "missing: ", text
    term::Exit 1
  end if
end sub
"#;

fn run(rig: &Rig, program: &str, script: &str) {
    succeeds(rig.start(&["--line", &format!("exec:TERM=vt102 LC_ALL=C {program}")], &[SEE, script].concat()));
}

#[test]
#[ignore = "needs vttest"]
fn vttest_frames_its_text_in_both_widths() {
    let script = r#"
term::Wait 60, "choice number"
term::Send "1\r"
for width = 80 to 132 step 52
  margin = string((width - 64) / 2, " ")
  See 0, 13, "*+" & margin & "E with  one (1) free position around it.    Push <RETURN>  E" & margin & "+*"
  See 0, 0, string(width, "*")
  See 0, 22, "*" & string(width - 2, "+") & "*"
  See 0, 23, string(width, "*")
  term::Send "\r"
next
"#;
    run(&Rig::new(), "vttest", script);
}

#[test]
#[ignore = "needs vttest"]
fn vttest_inserts_and_deletes_in_rows_of_both_sizes() {
    let script = r#"
sub Past(text)
  term::Wait 60, text
  term::Wait 60, "<RETURN>"
end sub
term::Wait 60, "choice number"
term::Send "8\r"
Past "accordion"
term::Send "\r"
Past "nothing more"
See 0, 23, string(80, "X")
See 0, 22, string(80, " ")
term::Send "\r"
Past "Insert Mode"
See 0, 0, "A" & string(78, "*") & "B"
term::Send "\r"
Past "Delete Character"
See 0, 0, "AB" & string(78, " ")
for width = 80 to 40 step -40
  term::Send "\r"
  Past "staggered"
  See 0, 0, string(width - 1, "A") & " "
  See 0, 23, string(width - 24, "X") & " "
next
"#;
    run(&Rig::new(), "vttest", script);
}

#[test]
#[ignore = "needs vim and less"]
fn vim_and_less_scroll_both_ways() {
    let rig = Rig::new();
    rig.write("here/text", (1..=100).map(|number| format!("line {number}.\n")).collect::<String>());
    let script = r#"
See 0, 22, "line 23."
term::Send "G"
See 0, 22, "line 100."
term::Send "\25\25\25"
See 0, 22, "line 97."
See 0, 0, "line 75."
"#;
    run(&rig, "vim -u NONE -i NONE -n text", script);
    run(&rig, "LESS= LESSHISTFILE=- less text", script);
}
