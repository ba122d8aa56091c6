//! Files as people have them.

use super::Folder;

/// A file's name and a script that shows `café 2`, with an indent and a comment.
const SCRIPTS: [(&str, &str); 5] = [
    ("A.SCR", "; note\nn = 2\n  PRINT \"café \",n\n"),
    ("a.tws", "; note\nn = 2\n  PRINT \"café \",n\n"),
    ("B.SCR", "! note\nLET %n = \"2\"\n  PRINTCR \"café %n \"\n"),
    ("a.BAS", "' note\nn = 2\n  print \"café \", n, \"\\n\"\n"),
    ("Logon", "Rem note\nSet Var N 2\n  Display \"café $N^M^J\"\n"),
];

#[test]
fn every_way_of_saving_gives_the_same_result() {
    for (name, text) in SCRIPTS {
        let wide = |unit: fn(u16) -> [u8; 2]| {
            format!("\u{feff}{}", text.replace('\n', "\r\n")).encode_utf16().flat_map(unit).collect()
        };
        let saved: [Vec<u8>; 9] = [
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            text.trim_end().into(),
            format!("\u{feff}{text}").into(),
            format!("{text}\x1a\x1a\0\0").into(),
            text.replace("\n  ", "\n\t").into(),
            text.replace("\n  ", "\n\u{a0}\u{a0}").replace(" = ", "\u{a0}=\u{a0}").into(),
            wide(u16::to_le_bytes),
            wide(u16::to_be_bytes),
        ];
        for bytes in saved {
            let ran = Folder::new().with(name, &bytes).run(name);
            assert_eq!((ran.out.as_str(), ran.err.as_str()), ("café 2\n", ""), "{name}: {}", bytes.escape_ascii());
        }
    }
}

#[test]
fn a_stated_encoding_wins() {
    let folder = Folder::new().with("a.scr", b"PRINT \"\xe9\"");
    folder.run("--dialect tmscript a.scr").prints("Θ\n");
    folder.run("--dialect tmscript --encoding latin-1 a.scr").prints("é\n");
    folder.run("--dialect tmscript --encoding utf-8 a.scr").fails(2, &["not valid utf-8 at byte 7"]);
}

#[test]
fn names_match_in_any_letter_case() {
    let folder =
        Folder::new().with("dir/LOGON.SCR", "#include \"C:\\TM\\lib.scr\"\nPRINT n").with("dir/LIB.SCR", "n = 4");
    folder.run("dir/logon.scr").prints("4\n");
}

#[test]
fn the_loop_exit_tells_the_two_telemates_apart() {
    let script = |word| format!("WHILE 1\n{word}\nENDWHILE\nDATE d\nPRINT d");
    let folder = Folder::new().with("m.scr", script("EXIT")).with("w.scr", script("BREAK"));
    folder.run("--clock 1999-01-02T00:00 m.scr").prints("01-02-99\n");
    folder.run("--clock 1999-01-02T00:00 w.scr").prints("01-02-1999\n");
}

#[test]
fn a_script_that_fits_two_dialects_is_not_guessed_at() {
    Folder::new()
        .with("a.scr", "PRINT \"a\"")
        .run("a.scr")
        .fails(2, &["cannot tell", "--dialect tmscript", "--dialect vtkermit"]);
}

#[test]
fn what_is_no_script_is_named() {
    let folder = Folder::new().with("HOST.TMS", b"TMS\x02\x01\x00\x10").with("a.exe", b"MZ\x90\0\x03\0");
    folder.run("HOST.TMS").fails(2, &["compiled", ".SCR"]);
    folder.run("a.exe").fails(2, &["binary"]);
    folder.run(".").fails(2, &["cannot read ."]);
}

#[test]
fn curly_quotes_are_named_in_every_dialect() {
    let scripts = [
        ("tmscript", "PRINT “hi”"),
        ("vtkermit", "PRINT “hi”"),
        ("scriptbasic", "print “hi”"),
        ("spectrum", "Display “hi there”"),
    ];
    for (dialect, script) in scripts {
        // They become question marks, which VTKermit takes for delimiters.
        let status = if dialect == "vtkermit" { 0 } else { 2 };
        Folder::new().with("a", script).run(&format!("check --dialect {dialect} a")).fails(status, &["curly", "a:1:"]);
    }
    Folder::new()
        .with("a.scr", b"PRINT \x93hi\x94")
        .run("check --dialect tmscript a.scr")
        .fails(2, &["curly", "a.scr:1:7"]);
}

#[test]
fn an_unquoted_import_looks_in_the_include_folders_first_and_never_finds_itself() {
    let folder = Folder::new()
        .with("dates.bas", "import dates.bas\nimport names.bas\nimport \"sums.bas\"\n")
        .with("names.bas", "print \" near names\"\n")
        .with("sums.bas", "print \" near sums\"\n");
    let alone = folder.run("run dates.bas");
    assert!(alone.status == 2 && alone.err.contains("cannot find `dates.bas`"), "{alone:?}");
    let folder = ["dates", "names", "sums"]
        .iter()
        .fold(folder, |folder, name| folder.with(&format!("lib/{name}.bas"), format!("print \" lib {name}\"\n")));
    assert_eq!(folder.run("run --include lib dates.bas").out, " lib dates lib names near sums");
}
