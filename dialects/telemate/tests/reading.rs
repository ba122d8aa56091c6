//! What the reader accepts, what it says of the rest and where, its limits, and how it recognizes a script.
//!
//! The titles of errors are those in the manual's appendix, "Compiler Error Messages".

use polyscript_common::Reader;
use polyscript_common::{Includes, Lowered, MAX_ERRORS, MAX_NESTING, Request, Role, Search, Source, Sources};
use polyscript_ir::{Diagnostic, Severity, verify};
use polyscript_telemate::Variant::{self, Dos, Windows};

fn lower(variant: Variant, source: Source, declared: bool, includes: &mut dyn Includes) -> Lowered {
    let request = Request { source, role: Role::Main, entry: b"", declared, includes };
    variant.lower(request)
}

fn detect(variant: Variant, script: &str) -> i32 {
    variant.detect(script.as_bytes())
}

/// Files by name. The first is the script.
struct Folder {
    sources: Sources,
    files: Vec<Source>,
}

impl Folder {
    fn new<'a>(files: impl IntoIterator<Item = (&'a str, &'a str)>) -> Folder {
        let mut sources = Sources::default();
        let files = files
            .into_iter()
            .map(|(name, text)| sources.add(name, text.as_bytes(), Variant::Dos.code_page()))
            .collect();
        Folder { sources, files }
    }

    fn read(&mut self, variant: Variant, declared: bool) -> Vec<Diagnostic> {
        let lowered = lower(variant, self.files[0].clone(), declared, self);
        if !lowered.has_errors() {
            verify(&lowered.program).unwrap();
        }
        lowered.diagnostics
    }

    /// The file, the line and the text that a diagnostic points at.
    fn place(&self, problem: &Diagnostic) -> (&str, usize, &str) {
        let source = self.sources.get(problem.span.file).unwrap();
        let text = str::from_utf8(&source.text).unwrap();
        (&source.name, text[..problem.span.start as usize].matches('\n').count() + 1, &text[problem.span.range()])
    }
}

impl Includes for Folder {
    fn open(&mut self, _: &Source, name: &[u8], _: Search) -> Result<Option<Source>, String> {
        Ok(self.files.iter().find(|file| file.name.as_bytes() == name).cloned())
    }

    fn built_in(&mut self, name: &str, text: &[u8]) -> Source {
        self.sources.add(name, text, Variant::Dos.code_page())
    }
}

fn diagnostics(variant: Variant, script: &str) -> Vec<Diagnostic> {
    Folder::new([("main", script)]).read(variant, false)
}

fn errors(variant: Variant, script: &str) -> Vec<String> {
    let errors = diagnostics(variant, script).into_iter().filter(|problem| problem.severity == Severity::Error);
    errors.map(|error| error.title).collect()
}

#[track_caller]
fn assert_accepted(script: &str) {
    for variant in [Dos, Windows] {
        assert_eq!(errors(variant, script), [""; 0], "{variant:?}: {script}");
    }
}

/// The script has one error in both variants, which begins on this line and with this text.
#[track_caller]
fn assert_refused(script: &str, title: &str, line: usize, text: &str) {
    for variant in [Dos, Windows] {
        let mut folder = Folder::new([("main", script)]);
        let mut found = folder.read(variant, false);
        found.retain(|problem| problem.severity == Severity::Error);
        let [error] = &found[..] else { panic!("{script}: {found:#?}") };
        let place = folder.place(error);
        assert!(error.title.contains(title), "{script}: {}", error.title);
        assert!(place.1 == line && place.2.starts_with(text), "{script}: {place:?}");
    }
}

fn nested(open: &str, inside: &str, close: &str, depth: usize) -> String {
    format!("{}{inside}{}", open.repeat(depth), close.repeat(depth))
}

#[test]
fn every_kind_of_statement_is_read() {
    for script in [
        "",
        "; only a comment\n\n",
        "INTEGER tries, limit\nSTRING host\ntries = (limit + 2) * 3 / 4 - 1",
        "n = 1\nIF n = 1 AND NOT n > 2\nPUT \"a\"\nELSEIF n <> 3 XOR n <= 0\nPUT \"b\",\nELSE\nSTOP\nENDIF",
        "n = 3\nWHILE n\nn = n - 1\nENDWHILE\nREPEAT\nn = n + 1\nUNTIL n >= 3",
        "SWITCH FOUND\nCASE 1,2: PUT \"y\"\nPUT \"z\"\nCASE 3:\nOTHERWISE: STOP\nENDSWITCH",
        "PROCEDURE greet STRING who, INTEGER times\nPRINT who,times\nRETURN\nENDPROC\ngreet \"Ada\",2",
        "WaItFoR \"one\",\"two\",30 ; any letter case\nSET Baud,2400\nQUERY Baud,speed",
        "PRINT \"a ; inside a string starts no comment\"",
    ] {
        assert_accepted(script);
    }
}

#[test]
fn a_malformed_line_is_reported_at_the_token_that_spoils_it() {
    assert_refused("PUT\nPUT \"hello", "String incomplete", 2, "\"hello");
    assert_refused("PUT\nn = 4 @ 2", "Syntax error", 2, "@");
    assert_refused("INTEGER rows cols", "Declaration error", 1, "cols");
    assert_refused("STRING while", "Identifier expected", 1, "while");
    assert_refused("n = 4 17", "Invalid expression", 1, "17");
    assert_refused("n = (4 + 17\nPUT", "')' expected", 1, "");
    assert_refused("WHILE 1\nENDWHILE PUT", "New line expected", 2, "PUT");
    assert_refused("SWITCH 1\nCASE 1\nENDSWITCH", "':' expected", 2, "");
    assert_refused("SUBSTR \"abc\" 1,2,s", "',' expected", 1, "1");
    assert_refused("#include other", "'\"' expected", 1, "");
}

#[test]
fn a_wrong_type_or_argument_is_reported_where_it_is_used() {
    assert_refused("INTEGER n\nn = \"four\"", "Type mismatch", 2, "\"four\"");
    assert_refused("IF 4 = \"four\"\nENDIF", "Type mismatch", 1, "4 = \"four\"");
    assert_refused("s = \"ab\" + \"cd\"", "Invalid string operation", 1, "\"ab\" + \"cd\"");
    assert_refused("DELAY \"long\"", "Numeric expression expected", 1, "\"long\"");
    assert_refused("LENGTH 12,n", "String expression expected", 1, "12");
    assert_refused("SET Loudness,3", "Invalid option", 1, "Loudness");
    assert_refused("PROCEDURE p INTEGER n\nENDPROC\np 1,2", "Invalid parameter", 3, "p 1,2");
}

#[test]
fn a_block_that_is_never_closed_is_reported_where_it_begins() {
    for (opening, title) in [
        ("IF 1", "'ENDIF' expected"),
        ("WHILE 1", "'ENDWHILE' expected"),
        ("REPEAT", "'UNTIL' expected"),
        ("PROCEDURE p", "'ENDPROC' expected"),
        ("SWITCH 1\nCASE 1:", "'ENDSWITCH' expected"),
    ] {
        let script = format!("PUT\n{opening}\nPUT\n");
        assert_refused(&script, title, 2, &opening[..2]);
        assert_refused(&script, "Program Incomplete", 2, &opening[..2]);
    }
}

#[test]
fn blocks_that_do_not_fit_together_are_reported_where_that_shows() {
    assert_refused("REPEAT\nIF 1\nUNTIL 1", "'ENDIF' expected", 3, "UNTIL");
    assert_refused("PUT\nENDWHILE", "Invalid sequence", 2, "ENDWHILE");
    assert_refused("IF 1\nELSE\nELSE\nENDIF", "'ENDIF' expected", 3, "ELSE");
    assert_refused("SWITCH 1\nPUT\nCASE 1:\nENDSWITCH", "'CASE' expected", 2, "PUT");
}

#[test]
fn reading_goes_on_after_a_bad_line() {
    let mut folder = Folder::new([("main", "IF 1 +\nPUT \"open\nENDIF\nPUT \"fine\"\nn = 1 @")]);
    let lines: Vec<_> = folder.read(Dos, false).iter().map(|error| folder.place(error).1).collect();
    assert_eq!(lines, [1, 2, 5]);
}

#[test]
fn each_variant_has_its_own_word_for_leaving_a_loop() {
    for (variant, own, other) in [(Dos, "EXIT", "BREAK"), (Windows, "BREAK", "EXIT")] {
        assert_eq!(errors(variant, &format!("WHILE 1\n{own}\nENDWHILE\n{other} = 1")), [""; 0]);
        assert_eq!(errors(variant, own), ["Misplacing Exit statement"]);
        let hint = diagnostics(variant, &format!("WHILE 1\n{other}\nENDWHILE")).remove(0).hint.unwrap();
        assert!(hint.contains(own), "{hint}");
    }
}

#[test]
fn a_misspelt_name_gets_a_suggestion() {
    for (script, meant) in [("WAITFRO \"x\"", "waitfor"), ("SET LocalEco,1", "localecho")] {
        let hint = diagnostics(Dos, script).remove(0).hint.unwrap();
        assert!(hint.to_lowercase().contains(meant), "{hint}");
    }
}

#[test]
fn variables_need_declaring_only_on_request() {
    let mut folder = Folder::new([("main", "INTEGER known\nknown = 1\nstray = known")]);
    assert_eq!(folder.read(Dos, false), []);
    let found = folder.read(Dos, true);
    assert_eq!((found.len(), found[0].severity, folder.place(&found[0])), (1, Severity::Error, ("main", 3, "stray")));
}

#[test]
fn a_local_that_a_later_global_seems_meant_for_gets_a_warning() {
    let mut folder = Folder::new([("main", "PROCEDURE show\nPRINT host\nENDPROC\nhost = \"x\"\nshow")]);
    let found = folder.read(Dos, false);
    let warning = found.iter().find(|problem| problem.severity == Severity::Warning).unwrap();
    assert_eq!(folder.place(warning), ("main", 2, "host"));
    assert_eq!(diagnostics(Dos, "host = \"x\"\nPROCEDURE show\nPRINT host\nENDPROC\nshow"), []);
}

#[test]
fn eight_characters_of_a_name_count() {
    assert_accepted("INTEGER address1\naddress2 = \"x\"");
    assert_refused("INTEGER addressee1\nADDRESSEE2 = \"x\"", "Type mismatch", 2, "\"x\"");
}

#[test]
fn an_integer_has_32_bits() {
    assert_accepted("low = -2147483648\nhigh = 2147483647");
    assert_refused("n = 2147483648", "Number out of range", 1, "2147483648");
    assert_refused("n = -2147483649", "Number out of range", 1, "-2147483649");
    assert_refused(&format!("n = {}", "9".repeat(40)), "Number out of range", 1, "999");
}

#[test]
fn procedures_nest_ten_deep() {
    assert_accepted(&nested("PROCEDURE p\n", "", "ENDPROC\n", 10));
    assert_refused(&nested("PROCEDURE p\n", "", "ENDPROC\n", 11), "Nested too deep", 11, "PROCEDURE");
}

#[test]
fn includes_nest_ten_deep() {
    let chain = |depth: usize| {
        let text = |at| if at < depth { format!("#include \"{}\"", at + 1) } else { "PUT".into() };
        let files: Vec<_> = (0..=depth).map(|at| (at.to_string(), text(at))).collect();
        Folder::new(files.iter().map(|(name, text)| (name.as_str(), text.as_str())))
    };
    assert_eq!(chain(10).read(Dos, false), []);
    let mut folder = chain(11);
    let error = folder.read(Dos, false).remove(0);
    assert_eq!((error.title.as_str(), folder.place(&error).0), ("Too many include scripts", "10"));
}

#[test]
fn an_include_that_is_missing_or_circular_is_refused() {
    assert_refused("PUT\n#include \"absent\"", "Script file not found", 2, "#include");
    assert_refused("#include \"main\"", "Too many include scripts", 1, "#include");
}

#[test]
fn an_error_in_an_included_file_is_placed_in_that_file() {
    let mut folder = Folder::new([("main", "#include \"part\"\nPUT"), ("part", "PUT\nPUT\nDELAY \"x\"")]);
    let error = folder.read(Dos, false).remove(0);
    assert_eq!(folder.place(&error), ("part", 3, "\"x\""));
}

#[test]
fn the_toolboxes_are_built_in_but_a_file_of_that_name_wins() {
    let script = "#include \"toolbox3.scr\"\nPhoneSize entries";
    assert_accepted(script);
    let found = Folder::new([("main", script), ("toolbox3.scr", "")]).read(Dos, false);
    assert!(found[0].title.contains("PhoneSize"), "{found:?}");
}

#[test]
fn endless_nesting_and_endless_errors_are_cut_short() {
    assert_refused(&format!("n = {}", nested("(", "1", ")", 10_000)), "nested too deeply", 1, "(");
    assert_eq!(errors(Dos, &"@\n".repeat(10_000)).len(), MAX_ERRORS + 1);
    // The product reads scripts on a large stack too.
    let blocks = || assert_refused(&"IF 1\n".repeat(10_000), "nested too deeply", MAX_NESTING + 1, "IF");
    std::thread::Builder::new().stack_size(64 << 20).spawn(blocks).unwrap().join().unwrap();
}

#[test]
fn its_own_scripts_score_above_other_text() {
    assert!(detect(Dos, "WAITFOR \"login:\",10\nIF FOUND\nPUT \"ada\"\nENDIF\n") > 0);
    for other in
        ["TIMER 10 ! wait\nWAIT /login:/\nSEND /ada^M/\n", "a$ = \"x\"\nprint a$ & \"y\"\n", "Dear Ada,\nhello!\n"]
    {
        assert!(detect(Dos, other) <= 0, "{other}");
    }
    assert_eq!(detect(Dos, "\n\n"), 0);
}

#[test]
fn the_word_for_leaving_a_loop_tells_the_variants_apart() {
    let scores = |word| [Dos, Windows].map(|variant| detect(variant, &format!("WHILE 1\n{word}\nENDWHILE\n")));
    assert!(matches!(scores("EXIT"), [dos, windows] if dos > windows));
    assert!(matches!(scores("BREAK"), [dos, windows] if dos < windows));
    assert!(matches!(scores("PUT"), [dos, windows] if dos == windows));
}
