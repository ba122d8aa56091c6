//! Translations into Python. The ignored tests need `$PYTHON` or `python3` with pexpect and pyserial, and lrzsz and
//! G-Kermit. ruff and mypy are run by `$LINTING_PYTHON`, or else by that too.

mod lines;
mod style;

use polyscript::translate::{Agreement, Language, verify};
use polyscript_conformance::{built_in, in_parallel, report};
use std::path::Path;
use std::process::{Command, Output};
use tempfile::TempDir;

fn python() -> Command {
    Command::new(std::env::var_os("PYTHON").unwrap_or("python3".into()))
}

/// Fails unless ruff finds nothing to say of the folder, or mypy of these files in it.
#[track_caller]
fn lint(folder: &Path, typed: &[String]) {
    let ruff = |job| format!("ruff {job} --isolated --no-cache --target-version py39");
    for job in [ruff("check"), ruff("format --diff"), format!("mypy --strict {}", typed.join(" "))] {
        let mut command = std::env::var_os("LINTING_PYTHON").map_or_else(python, Command::new);
        let done = command.arg("-m").args(job.split(' ')).current_dir(folder).output().unwrap();
        assert!(done.status.success(), "{}", String::from_utf8_lossy(&[done.stdout, done.stderr].concat()));
    }
}

fn polyscript(folder: &Path, arguments: &[&str]) -> Output {
    Command::new(env!("CARGO_BIN_EXE_polyscript")).args(arguments).current_dir(folder).output().unwrap()
}

/// A folder that holds the script, its translation `out.py`, and the support module.
fn translated(name: &str, script: &str) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), script).unwrap();
    let dialect: &[&str] = match name.rsplit('.').next() {
        Some("scr") => &["--dialect", "tmscript"],
        Some("vtk") => &["--dialect", "vtkermit"],
        _ => &[],
    };
    let done = polyscript(folder.path(), &[&["translate", "--to", "python", name, "-o", "out.py"], dialect].concat());
    assert!(done.status.success(), "{}", String::from_utf8_lossy(&done.stderr));
    folder
}

fn read(folder: &TempDir, name: &str) -> String {
    std::fs::read_to_string(folder.path().join(name)).unwrap()
}

#[track_caller]
fn assert_has(name: &str, script: &str, wanted: &str) {
    let text = read(&translated(name, script), "out.py");
    assert!(text.contains(wanted), "{text}");
}

#[test]
fn the_docs_show_what_the_logon_becomes() {
    let in_project = |name| std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(name)).unwrap();
    let script = in_project("examples/night-owl.scr");
    let (text, page) = (read(&translated("logon.scr", &script), "out.py"), in_project("docs/translation.md"));
    assert!(page.contains(&script) && page.contains(&format!("```python\n{text}```")), "{text}");
}

#[test]
fn a_wrap_is_imitated_only_where_a_value_can_meet_it() {
    assert_has("a.scr", "REPEAT\nn = n + 1\nUNTIL n = 3\nPRINT n", "n += 1\n");
    assert_has("a.scr", "INPUT s\nATOI s,n\nPRINT n * 7", "wrap32(n * 7)");
    assert_has(
        "a.bas",
        "for i = 1 to 9\n  print i * i\nnext",
        "    for i in range(1, 10):\n        write(str(i * i))\n",
    );
    assert_has("a.bas", "print never + 1", "add(None, 1)");
}

#[test]
fn a_changed_parameter_is_returned_unless_a_script_could_tell() {
    let double = "sub Double(n)\n  n = n * 2\n  print Seen\nend sub\nSeen = 1\nOther = 2\n";
    assert_has("a.bas", &format!("{double}Double Other\nprint Other"), "    other = double(other)\n");
    assert_has("a.bas", &format!("{double}Double Seen"), "seen = Cell()\n");
}

#[test]
fn the_support_module_keeps_what_earlier_translations_need() {
    let folder = translated("dates.bas", "print year()");
    let parts = || ["def time_part(", "class Dos("].map(|it| read(&folder, "polyscript_support.py").contains(it));
    assert_eq!(parts(), [true, false]);
    std::fs::write(folder.path().join("b.tws"), "DELETE \"A.TXT\"").unwrap();
    assert!(polyscript(folder.path(), &["translate", "--to", "python", "b.tws", "-o", "b.py"]).status.success());
    assert_eq!(parts(), [true, true]);
}

#[test]
fn translations_at_the_same_time_all_get_their_support() {
    let (folder, uses) = (tempfile::tempdir().unwrap(), [("year", "time_part"), ("hex", "in_base"), ("trim", "trim")]);
    std::thread::scope(|threads| {
        for (function, _) in uses {
            let (source, folder) = (format!("{function}.bas"), folder.path());
            std::fs::write(folder.join(&source), format!("line input a\nprint {function}(a)")).unwrap();
            threads.spawn(move || polyscript(folder, &["translate", "--to", "python", &source, "-o", "."]));
        }
    });
    let module = read(&folder, "polyscript_support.py");
    uses.iter().for_each(|(_, name)| assert!(module.contains(&format!("def {name}(")), "{name}"));
}

#[test]
fn a_script_gets_only_what_it_uses_unless_all_is_asked_for() {
    let lines = |folder: &TempDir| read(folder, "polyscript_support.py").lines().count();
    assert!(lines(&translated("a.bas", "print \"hello\"")) < 150);
    let folder = translated("a.scr", include_str!("../../examples/night-owl.scr"));
    assert!(lines(&folder) < 1000, "{}", lines(&folder));
    for option in ["--whole-support", "--strict"] {
        let arguments = ["translate", "--dialect=tmscript", "--to=python", option, "a.scr", "-o", "a.py"];
        assert!(polyscript(folder.path(), &arguments).status.success());
        assert!(read(&folder, "polyscript_support.py").contains("def read_line("), "{option}");
    }
}

#[test]
#[ignore = "needs Python"]
fn two_translations_in_one_folder_both_run() {
    let folder = translated("a.bas", "splita \"a,b\" by \",\" to w\nprint ucase(w[1]), hex(255)");
    std::fs::write(folder.path().join("b.tws"), "DELETE \"A.TXT\"\nPRINT SUCCESS").unwrap();
    assert!(polyscript(folder.path(), &["translate", "--to", "python", "b.tws", "-o", "b.py"]).status.success());
    for (name, shown) in [("out.py", "BFF"), ("b.py", "0\n")] {
        let done = python().arg(name).current_dir(&folder).output().unwrap();
        assert_eq!(done.stdout, shown.as_bytes(), "{done:?}");
    }
}

#[test]
fn what_python_cannot_take_is_refused_and_nothing_is_written() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.bas"), "print 1\nprint fork()").unwrap();
    let done = polyscript(folder.path(), &["translate", "--to", "python", "a.bas", "-o", "a.py"]);
    assert_eq!(done.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&done.stderr).contains("Python cannot express"));
    assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 1);
}

#[test]
#[ignore = "needs Python, ruff and mypy"]
fn most_cases_translate_and_all_of_those_agree_and_satisfy_ruff() {
    let (mut entries, to, folder) =
        (built_in().unwrap(), Language::named("python").unwrap(), tempfile::tempdir().unwrap());
    // The form that a file has on the disk is not in the script, so no translation could warn of it.
    entries.retain(|entry| !entry.place.contains("apple_files.toml"));
    let results = in_parallel(&entries, |entry| {
        let verified = verify(entry, to).unwrap();
        let account = format!("{}: {}\n{}", entry.place, entry.case.name, report::indented(&verified.unwarned, "  "));
        (verified.agreement(), account, verified.translation.text)
    });
    let having = |wanted: &'static [Agreement]| results.iter().filter(move |(it, ..)| wanted.contains(it));
    let wrong: Vec<&str> = having(&[Agreement::Wrong]).map(|(_, account, _)| &**account).collect();
    assert!(wrong.is_empty(), "{} are wrong:\n{}", wrong.len(), wrong.join("\n"));
    let texts: Vec<&[u8]> = having(&[Agreement::Exact, Agreement::Warned]).map(|(.., text)| &text[..]).collect();
    let refused = having(&[Agreement::Refused]).count();
    assert!(texts.len() * 100 >= (texts.len() + refused) * 85, "{} translate, and {refused} do not", texts.len());

    let support = to.writer.support().unwrap();
    for (number, text) in texts.iter().enumerate() {
        std::fs::write(folder.path().join(format!("case{number}.py")), text).unwrap();
    }
    // Leaving code out must not leave a name undefined or unused, whichever script a module is for.
    let mut modules = vec![(support.text)(&[])];
    modules.extend(texts.iter().step_by(40).map(|text| (support.text)(&[text])));
    let names: Vec<_> = (0..modules.len()).map(|number| format!("module{number}.py")).collect();
    names.iter().zip(&modules).for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    std::fs::write(folder.path().join(support.file_name), &modules[0]).unwrap();
    lint(folder.path(), &names);
    println!("{} cases translate, and {refused} are refused", texts.len());
}

#[test]
#[ignore = "needs Python"]
fn verify_runs_a_script_against_a_case() {
    let arguments = ["translate", "--to", "python", "night-owl.scr", "--verify", "night-owl.toml"];
    let done = polyscript(&Path::new(env!("CARGO_MANIFEST_DIR")).join("examples"), &arguments);
    assert!(String::from_utf8_lossy(&done.stdout).starts_with("the two scripts agree"), "{done:?}");
}
