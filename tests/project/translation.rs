use polyscript::Dialect;
use polyscript::engine::Polyscript;
use polyscript::translate::{Agreement, beyond_manual, verify};
use polyscript_conformance::{Case, Entry, Verdict, built_in, in_parallel, load, report, run_case};
use polyscript_translate::Difference;
use std::fmt::Write;

fn others(dialect: &str) -> impl Iterator<Item = Dialect> {
    Dialect::ALL.iter().copied().filter(move |other| other.name() != dialect)
}

fn header(first: &str) -> String {
    let names: Vec<_> = Dialect::ALL.iter().map(|dialect| dialect.name()).collect();
    format!("| {first} | {} |\n|---|{}\n", names.join(" | "), "---|".repeat(names.len()))
}

#[test]
fn no_case_translates_wrongly_in_silence() {
    let entries = built_in().unwrap();
    let pairs: Vec<_> = entries.iter().flat_map(|entry| others(&entry.dialect).map(move |to| (entry, to))).collect();
    let results = in_parallel(&pairs, |(entry, to)| {
        let verified = verify(entry, *to).unwrap();
        let account =
            || format!("{} as {to}: {}\n{}", entry.place, entry.case.name, report::indented(&verified.unwarned, "  "));
        // A script with a bad command of its own may keep it.
        let is_sound = || beyond_manual(&entry.script, entry.dialect.parse().unwrap()).is_empty();
        let faults = beyond_manual(&verified.translation.text, *to);
        let fault = faults.first().filter(|_| verified.agreement() <= Agreement::Warned && is_sound());
        let fault = fault.map(|it| format!("{} as {to} is beyond the manual: {}", entry.place, it.title));
        (verified.agreement(), (verified.agreement() == Agreement::Wrong).then(account).or(fault))
    });
    let wrong: Vec<_> = results.iter().filter_map(|(_, account)| account.clone()).collect();
    assert!(wrong.is_empty(), "{} are wrong:\n{}", wrong.len(), wrong.join("\n"));

    let mut table = header("from \\ to");
    for from in Dialect::ALL {
        _ = write!(table, "| {from} |");
        for to in Dialect::ALL {
            let of_pair =
                || pairs.iter().zip(&results).filter(|((entry, other), _)| entry.dialect == from.name() && other == to);
            let [exact, warned, refused] = [Agreement::Exact, Agreement::Warned, Agreement::Refused]
                .map(|wanted| of_pair().filter(|(_, (agreement, _))| *agreement == wanted).count());
            table += &if from == to { " |".to_owned() } else { format!(" {exact} / {warned} / {refused} |") };
        }
        table.push('\n');
    }
    super::assert_generated("docs/translation-tables.md", "counts", &table);
}

#[test]
fn one_logon_works_in_every_dialect() {
    let logon = load(&super::in_project("examples/night-owl.toml")).unwrap().swap_remove(0);
    let block = |dialect: Dialect, text: &[u8]| {
        format!(
            "**{dialect}**\n\n```\n{}```\n\n",
            String::from_utf8_lossy(text).replace("\r\n", "\n").replace('\r', "\n")
        )
    };
    let mut shown = block(Dialect::TmScript, &logon.script);
    for to in others(&logon.dialect) {
        let verified = verify(&logon, to).unwrap();
        assert!(
            verified.agreement() <= Agreement::Warned && verified.differences.is_empty(),
            "{to}: {:?}",
            verified.differences
        );
        shown += &block(to, &verified.translation.text);
    }
    super::assert_generated("docs/translation-tables.md", "logon", &shown);
}

#[test]
fn no_example_becomes_more_than_twice_as_long() {
    let lines = |text: &[u8]| String::from_utf8_lossy(text).replace("\r\n", "\n").matches(['\r', '\n']).count();
    for file in std::fs::read_dir(super::in_project("examples")).unwrap() {
        let name = file.as_ref().unwrap().file_name().into_string().unwrap();
        let dialect = match name.rsplit_once('.').unwrap().1 {
            "scr" if name.contains("vtkermit") => "vtkermit",
            "scr" => "tmscript",
            "tws" => "twscript",
            "bas" => "scriptbasic",
            "spectrum" => "spectrum",
            _ => continue,
        };
        let script = std::fs::read(file.unwrap().path()).unwrap();
        let case = Case { most_checkpoints: Some(10), ..Case::default() };
        let entry = Entry { case, dialect: dialect.into(), place: String::new(), script, script_path: None };
        for to in others(dialect) {
            let verified = verify(&entry, to).unwrap();
            let is_short = lines(&verified.translation.text) <= 2 * lines(&entry.script);
            let is_refused = verified.agreement() == Agreement::Refused && to != Dialect::ScriptBasic;
            assert!(is_refused || (is_short && verified.agreement() <= Agreement::Warned), "{name} as {to}");
        }
    }
}

#[test]
fn every_kind_of_logon_translates_to_every_dialect() {
    for logon in load(&super::in_project("tests/project/logons.toml")).unwrap() {
        for to in others(&logon.dialect) {
            let verified = verify(&logon, to).unwrap();
            let titles: Vec<_> = verified.translation.diagnostics.iter().map(|it| &it.title).collect();
            assert!(verified.agreement() <= Agreement::Warned, "{} as {to}: {titles:?}", logon.case.name);

            let translated = Entry { dialect: to.name().into(), script: verified.translation.text, ..logon.clone() };
            for entry in [&logon, &translated] {
                let verdict = run_case(entry, &Polyscript);
                assert!(matches!(verdict, Verdict::Passed), "{} as {}: {verdict:?}", entry.case.name, entry.dialect);
            }
        }
    }
}

/// Each kind of construct, with a sample of it.
const SAMPLES: &[(&str, Dialect, &str)] = &[
    ("send, print, sleep", Dialect::VtKermit, "SENDCR /ATZ/\nPRINTCR /sent/\nLISTEN\nSLEEP 2"),
    ("wait with a limit, and branch", Dialect::VtKermit, "TIMER 5\nWAIT /1/ /2/\nIF 2 SEND /b/"),
    ("wait in any letter case", Dialect::TmScript, "WAITFOR \"Name\",5\nPUT \"Ada\""),
    ("one timer over several waits", Dialect::VtKermit, "TIMER 5\nWAIT /1/\nWAIT /2/"),
    ("prompt", Dialect::VtKermit, "LISTEN\nASK %who /Who? /\nSENDCR /%who /"),
    ("counted retries", Dialect::TmScript, "REPEAT\nPUT\nWAITFOR \">\",2\nn = n + 1\nUNTIL FOUND OR n = 3"),
    ("jumps and Gosub", Dialect::Spectrum, "Gosub Greet; Gosub Greet; Stop Script\n# Greet\nTransmit \"hi\"; Return"),
    (
        "procedures with reference parameters",
        Dialect::TmScript,
        "PROCEDURE p STRING s\ns = \"b\"\nENDPROC\np t\nPRINT t",
    ),
    ("recursion", Dialect::TmScript, "PROCEDURE p INTEGER n\nIF n\np n - 1\nPRINT n\nENDIF\nENDPROC\np 3"),
    ("arithmetic", Dialect::TmScript, "INPUT s\nLENGTH s,n\nPRINT n * 7 / 2"),
    ("negative numbers", Dialect::TmScript, "INPUT s\nATOI s,n\nPRINT -n"),
    ("cutting and searching text", Dialect::TmScript, "INPUT s\nSTRPOS s,\":\",n\nSUBSTR s,n + 1,5,t\nPRINT t"),
    ("automatic replies", Dialect::TmScript, "WHEN \"More?\",\"y\"\nWAITFOR \"1\",5"),
    ("writing a file", Dialect::VtKermit, "OPEN /A.TXT/\nWRITE /text/\nCLOSE"),
    ("dialling and transfers", Dialect::TmScript, "DIAL \"1\"\nRECEIVE \"Z\""),
    ("error handlers", Dialect::Spectrum, "On Error Goto Oops\nDivide 1 0 N\n# Oops\nDisplay \"caught\""),
    ("reals that are constants", Dialect::ScriptBasic, "x = 0.5\nprint x * 3"),
    ("arrays", Dialect::ScriptBasic, "a[1] = 2\nprint a[1]"),
    ("statements built at run time", Dialect::Spectrum, "Get Line Command\n$Command"),
];

#[test]
fn the_table_of_what_each_target_takes_is_current() {
    let mut table = header("construct");
    for (construct, from, script) in SAMPLES {
        let case = Case { keys: Some("12:34\n".into()), host: Some(Vec::new()), ..Case::default() };
        let entry = Entry {
            case,
            dialect: from.name().into(),
            place: String::new(),
            script: (*script).into(),
            script_path: None,
        };
        let word = |to: &Dialect| match verify(&entry, *to).unwrap().agreement() {
            Agreement::Exact => "exact",
            Agreement::Warned => "warned",
            Agreement::Refused => "refused",
            other => panic!("{construct} as {to}: {other:?}"),
        };
        _ = writeln!(table, "| {construct} | {} |", Dialect::ALL.iter().map(word).collect::<Vec<_>>().join(" | "));
    }
    super::assert_generated("docs/translation-tables.md", "constructs", &table);
}

#[test]
fn the_table_of_warnings_is_current() {
    let row = |it: &Difference| format!("| `{}` | {} | {} |\n", it.code(), it.changes_in_words(), it.summary());
    let rows: String = Difference::ALL.iter().map(row).collect();
    super::assert_generated(
        "docs/translation-tables.md",
        "warnings",
        &format!("| code | can change | meaning |\n|---|---|---|\n{rows}"),
    );
}

#[test]
fn ordinary_programs_do_the_same_in_every_dialect_that_computes() {
    for program in load(&super::in_project("tests/project/programs.toml")).unwrap() {
        assert!(matches!(run_case(&program, &Polyscript), Verdict::Passed), "{}", program.case.name);
        for to in others(&program.dialect).filter(|to| *to != Dialect::VtKermit) {
            let verified = verify(&program, to).unwrap();
            let titles: Vec<_> = verified.translation.diagnostics.iter().map(|it| &it.title).collect();
            assert!(verified.agreement() <= Agreement::Warned, "{} as {to}: {titles:?}", program.case.name);
            assert_eq!(verified.differences, [], "{} as {to}", program.case.name);
        }
    }
}

#[test]
fn the_strict_mode_refuses_what_only_polyscript_takes() {
    let telemate = ["my_name = 1", "PRINT \"a^\"", "n = 2147483647", "n = 2 * -3"];
    let options =
        ["SET AlarmTime,1+2", "SET LocalEcho,NOT 1", "SET LocalEcho,yes", "SET Terminal,VT100", "SET Parity,5"];
    let telemate = telemate.into_iter().chain(options).map(|it| (Dialect::TmScript, it));
    let others =
        [(Dialect::TwScript, "AT 1,1"), (Dialect::Spectrum, "If Failed Stop Script"), (Dialect::VtKermit, "LEAP")];
    for (dialect, script) in telemate.chain(others) {
        assert_eq!(beyond_manual(script.as_bytes(), dialect).len(), 1, "{script}");
    }
    assert_eq!(
        beyond_manual(b"n = -1\nPUT \"^^\",2 * (-n)\nSET Baud,n\nSET Bell,1\nSET Parity,Odd", Dialect::TmScript),
        []
    );
}
