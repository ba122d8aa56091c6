//! Scripts at and past the limits in docs/limits.md.

use super::Folder;

fn nested(open: &str, inside: &str, close: &str, depth: usize) -> String {
    [open.repeat(depth), inside.into(), close.repeat(depth)].concat()
}

#[test]
fn nesting_works_up_to_its_limit_and_is_refused_past_it() {
    let kinds = [
        ("a.tws", "PRINT ", "(1 + ", "1", ")"),
        ("a.bas", "print ", "(1 + ", "1", ")"),
        ("a.tws", "", "IF 1\n", "PRINT 191\n", "ENDIF\n"),
        ("a.bas", "", "if 1 then\n", "print 191\n", "end if\n"),
        ("a.spectrum", "", "If Equal a a Then ", "Display 191", ""),
    ];
    for (name, first, open, inside, close) in kinds {
        let run = |depth| Folder::new().with(name, first.to_owned() + &nested(open, inside, close, depth)).run(name);
        assert_eq!(run(190).out.trim(), "191");
        run(20_000).fails(2, &["nested too deeply"]);
    }
}

#[test]
fn a_long_chain_is_not_nesting() {
    Folder::new().with("a.tws", format!("n = 1\nPRINT 0{}", " + n".repeat(20_000))).run("a.tws").prints("20000\n");
    Folder::new().with("a.tws", format!("n = 1\nPRINT 1{}", " AND n".repeat(20_000))).run("a.tws").prints("1\n");
    let arms: String = (1..5000).map(|n| format!("ELSEIF n = {n}\nPRINT {n}\n")).collect();
    Folder::new().with("a.tws", format!("ATOI \"4321\",n\nIF 0\n{arms}ENDIF")).run("a.tws").prints("4321\n");
}

#[test]
fn many_errors_are_cut_short() {
    let ran = Folder::new().with("a.tws", "n = \"a\" + 1\n".repeat(5000)).run("check a.tws");
    assert!(
        ran.status == 2 && ran.err.matches("Error").count() == 200 && ran.err.contains("4800 more"),
        "{}",
        ran.err.len()
    );
    assert!(
        Folder::new().with("a.tws", "n = \"a\" + 1\n".repeat(5000)).run("a.tws").err.matches("Error").count() <= 200
    );
}

#[test]
fn a_lack_of_memory_can_be_caught() {
    let folder = Folder::new().with(
        "a.bas",
        "on error goto full\ns = \"x\"\nwhile 1\ns &= s\nwend\nfull:\nprint error(), \" \", len(s) <= 2^20",
    );
    folder.run("--max-memory 1M a.bas").prints("1 -1");
    Folder::new()
        .with("a.bas", "a[0] = 1\na[99999] = 1")
        .run("--max-memory 1M a.bas")
        .fails(1, &["a.bas:2", "--max-memory"]);
}

#[test]
fn deep_recursion_works_and_endless_recursion_is_an_error() {
    let script = |stop| {
        format!("function f(n)\nif n = {stop} then\nf = 0\nelse\nf = f(n + 1) + 1\nend if\nend function\nprint f(0)")
    };
    Folder::new().with("a.bas", script(200_000)).run("a.bas").prints("200000");
    Folder::new().with("a.bas", script(-1)).run("a.bas").fails(1, &["stack overflow", "a.bas:5"]);
}

#[test]
fn a_timeout_ends_every_kind_of_endless_loop() {
    let loops = [
        "while 1\nwend",
        "x = \"a\"\nagain:\nif x < \"b\" then goto again",
        "again:\non error goto again\nerror 5",
        "sub s(n)\nif n then\ns n - 1\ns n - 1\nend if\nend sub\ns 99",
    ];
    for script in loops {
        Folder::new().with("a.bas", script).run("--timeout 0.1 a.bas").fails(1, &["--timeout"]);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error_even_in_a_file_that_is_left_open() {
    let folder = Folder::new().with("a.bas", "open \"/dev/full\" for output as 1\nprint #1, \"lost\"");
    folder.run("a.bas").fails(25, &["No space left"]);
}

#[test]
fn a_spectrum_script_that_would_not_fit_in_memory_is_refused() {
    Folder::new().with("a.spectrum", "Pop\n".repeat(700_000)).run("a.spectrum").fails(2, &["too large"]);
}

#[test]
fn a_computed_jump_finds_each_of_many_labels() {
    let labels: String = (1..=2000).map(|n| format!("# Place{n}\nAdd $Sum {n} Sum; Goto Top\n")).collect();
    let start = "Set Var N 0; Set Var Sum 0\n# Top\nInc N; Set Var W \"PLACE$N\"\nGoto $W\n";
    let script = format!("{start}{labels}# Place2001\nDisplay \"$Sum\"");
    Folder::new().with("a.spectrum", script).run("a.spectrum").prints("2001000");
}

#[test]
fn a_script_that_is_too_large_to_translate_is_refused() {
    let script = format!("INTEGER n\n{}", format!("n = n{}\n", "+n".repeat(30)).repeat(17_000));
    Folder::new().with("a.scr", script).run("translate --to spectrum a.scr").fails(2, &["too large to translate"]);
}
