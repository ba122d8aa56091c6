//! `translate`.

use super::reading::{Printer, ReadingArgs};
use super::{complain, output, print};
use crate::Problem;
use crate::dialect::Language;
use crate::execute::Listener;
use crate::problem::REFUSED;
use crate::report::{Reporter, printable};
use crate::script::ScriptFile;
use crate::translate::{Agreement, Comparison, Fidelity, Input, Pair, Reach, Translation, Verified};
use crate::translate::{compare_in, made_hosts, trace, verify, with_scripts};
use polyscript_common::MAX_ERRORS;
use polyscript_conformance::{Entry, in_parallel, report};
use polyscript_ir::{Diagnostic, Severity};
use std::collections::HashMap;
use std::fmt::Write;
use std::path::{Path, PathBuf};

const EXAMPLES: &str = "\
Examples:
  polyscript translate --to scriptbasic LOGON.SCR -o logon.bas
  polyscript translate --to python LOGON.SCR -o logon.py
  polyscript translate --to spectrum --strict LOGON.SCR
  polyscript translate --to scriptbasic MAIN.SCR DIAL.SCR -o translated
  polyscript translate --to tmscript logon.bas --verify call.toml
  polyscript translate --to vtkermit LOGON.SCR --verify";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct TranslateArgs {
    #[command(flatten)]
    reading: ReadingArgs,
    /// The language to write
    #[arg(long, value_name = "D", value_parser = super::choices::languages())]
    to: &'static Language,
    /// The file to write, or with several scripts the folder [default: standard output, or the current folder]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Refuses a translation that has a warning
    #[arg(long, conflicts_with = "partial")]
    strict: bool,
    /// Writes what can be translated, and marks each hole with a comment and a statement that stops the script
    #[arg(long)]
    partial: bool,
    /// Writes all of Python's support module, and not only what the scripts use, so that they can be edited freely
    #[arg(long)]
    whole_support: bool,
    /// Runs both scripts against each case's host and reports the first difference; without CASE, against hosts made
    /// from the script's own waits; without FILE, the cases' own scripts
    #[arg(long, value_name = "CASE")]
    verify: Option<Option<PathBuf>>,
    /// The script, and then those that it runs; `-` is standard input
    #[arg(value_name = "FILE", required_unless_present = "verify")]
    files: Vec<PathBuf>,
}

pub fn translate(args: &TranslateArgs) -> Result<u8, Problem> {
    let case_file = args.verify.as_ref().and_then(Option::as_ref);
    if args.files.is_empty() && case_file.is_none_or(|it| it.is_file() && it.extension().is_none_or(|it| it != "toml"))
    {
        return Err(Problem::usage("there is no script to translate").hint("name the script before `--verify`"));
    }
    let cases = case_file.map(|path| super::conform::load(std::slice::from_ref(path))).transpose()?;
    if cases.as_ref().is_some_and(Vec::is_empty) {
        return Err(Problem::usage("`--verify` found no case"));
    }
    if args.files.is_empty() {
        return verify_own(&cases.unwrap_or_default(), args.to);
    }
    let outputs = args.outputs()?;
    let mut inputs = Vec::new();
    for (path, output) in args.files.iter().zip(&outputs) {
        let script = ScriptFile::read(path)?;
        let new_name = output.as_deref().unwrap_or(path).file_name().unwrap_or_default().to_string_lossy().into_owned();
        inputs.push(Input { workspace: args.reading.workspace(&script, args.reading.files()?)?, script, new_name });
    }
    let scripts: Vec<_> = inputs.iter().map(|input| (input.script.clone(), input.new_name.clone())).collect();
    let (first, dialect) = (&scripts[0].0, inputs[0].workspace.settings.dialect);
    let translations = crate::translate::translate(inputs, args.to)?;
    translations.iter().for_each(|translation| args.show(translation));
    let tolerated = if args.partial {
        Fidelity::Refused
    } else if args.strict {
        Fidelity::Exact
    } else {
        Fidelity::Warned
    };
    match translations.iter().map(|translation| translation.fidelity).max().filter(|worst| *worst > tolerated) {
        Some(Fidelity::Refused) => {
            return Err(Problem::usage("nothing was written").hint("`--partial` writes the rest, and marks each hole"));
        }
        Some(Fidelity::Warned) => {
            return Err(Problem::usage("nothing was written, since `--strict` allows no difference"));
        }
        Some(_) => return Ok(REFUSED),
        None => {}
    }
    let mut read: Vec<PathBuf> = args.files.iter().chain(case_file).cloned().collect();
    read.extend(translations.iter().flat_map(|translation| output::source_paths(&translation.sources)));
    for entry in cases.iter().flatten() {
        read.extend(
            entry.place.rsplit_once(':').map(|(file, _)| file.into()).into_iter().chain(entry.script_path.clone()),
        );
    }
    outputs.iter().flatten().try_for_each(|path| output::spare_inputs(path, &read, "-o"))?;
    let turn = args.to.writer.support().and_then(|_| take_turn(outputs.iter().flatten().next()?));
    let support = args.support(&translations, &outputs, &read)?;
    for (translation, output) in translations.iter().zip(&outputs) {
        match output {
            Some(path) => write_file(path, &translation.text, args.files.len() > 1)?,
            None if args.verify.is_none() => print(&translation.text)?,
            None => {}
        }
    }
    support.map_or(Ok(()), |(path, text)| write_file(&path, &text, false))?;
    drop(turn);
    if args.verify.is_none() {
        return Ok(0);
    }
    let with_script = |case, place| Entry {
        case,
        place,
        dialect: dialect.name().into(),
        script: first.bytes.clone(),
        script_path: first.path.clone(),
    };
    let mut pairs = Vec::new();
    for ((script, new_name), translation) in scripts.iter().zip(&translations) {
        let name = Path::new(&script.name).file_name().unwrap_or_default().to_string_lossy().into_owned();
        pairs.push(Pair { source: (name, &script.bytes), new_name: new_name.clone(), translation });
    }
    let allows_warned = cases.is_none();
    let cases = match cases {
        Some(cases) => cases.into_iter().map(|it| with_script(it.case, it.place)).collect(),
        None => made_hosts(&with_scripts(&with_script(<_>::default(), "made from its waits".into()), &pairs))?,
    };
    verify_in(&cases, &pairs, args.to, allows_warned)
}

/// Fails at the first difference. With `allows_warned`, one that a warning accounts for is only shown.
fn verify_in(cases: &[Entry], pairs: &[Pair], to: &'static Language, allows_warned: bool) -> Result<u8, Problem> {
    let (mut reach, mut agreed, mut endless) = (Reach::default(), 0, 0);
    for entry in cases {
        let Comparison { differences, unwarned, is_endless } = compare_in(entry, pairs, to)?;
        let is_warned = unwarned.is_empty();
        if let Some(difference) = unwarned.first().or(differences.first()) {
            let difference = printable(&report::indented(std::slice::from_ref(difference), "  "));
            let word = if is_warned && allows_warned { "note" } else { "error" };
            let how = if is_warned { ", as a warning said it could" } else { ", and no warning said so" };
            complain(&format!(
                "{word}: the translation differs in `{}` ({}){how}\n{difference}\n",
                entry.case.name, entry.place
            ));
            if word == "error" {
                return Ok(1);
            }
        }
        agreed += usize::from(differences.is_empty());
        endless += usize::from(is_endless);
        reach.add(trace(&with_scripts(entry, pairs), <_>::default())?.reach);
    }
    let cut = format!("; in {endless} the script does not end, so only its beginning was compared");
    let cut = if endless > 0 { &cut } else { "" };
    print(format!("the two scripts agree in {agreed} of {} cases{cut}\n{reach}\n", cases.len())).map(|()| 0)
}

/// Locks an output's folder where that can be done, so that two runs at once each add to the other's support module.
fn take_turn(output: &Path) -> Option<std::fs::File> {
    // A write to a pipe may wait for ever, and has no module beside it.
    let output = Some(output).filter(|path| path.is_file() || !path.exists())?;
    let folder = std::fs::File::open(Path::new(".").join(output).parent()?).ok()?;
    folder.lock().ok().map(|()| folder)
}

impl TranslateArgs {
    /// `None` is standard output.
    fn outputs(&self) -> Result<Vec<Option<PathBuf>>, Problem> {
        let in_folder = |file: &PathBuf| {
            let mut name = Path::new(file.file_name().unwrap_or_default()).to_owned();
            // In `Owl.Logon`, what follows the dot is part of the name.
            if name.extension().is_some_and(is_script_extension) {
                name.set_extension("");
            }
            name.add_extension(self.to.extension);
            Some(self.output.clone().unwrap_or_default().join(name))
        };
        let outputs: Vec<_> = match (&self.files[..], &self.output) {
            ([_], output) if !output.as_ref().is_some_and(|path| path.is_dir()) => {
                vec![output.clone().filter(|path| path != Path::new("-"))]
            }
            (files, _) => files.iter().map(in_folder).collect(),
        };
        for (at, output) in outputs.iter().flatten().enumerate() {
            output::spare_inputs(output, &self.files, "-o")?;
            if outputs[..at].iter().flatten().any(|earlier| earlier == output) {
                return Err(Problem::usage(format!("{} would be overwritten", output.display()))
                    .hint("name another place with `-o`"));
            }
        }
        Ok(outputs)
    }

    /// The place and the text of the file that the translations need beside them.
    fn support(
        &self,
        translations: &[Translation],
        outputs: &[Option<PathBuf>],
        read: &[PathBuf],
    ) -> Result<Option<(PathBuf, Vec<u8>)>, Problem> {
        let Some(support) = self.to.writer.support() else { return Ok(None) };
        // What goes to a device or a pipe has no folder of its own.
        let Some(first) = outputs.iter().flatten().next().filter(|path| path.is_file() || !path.exists()) else {
            if self.verify.is_none() {
                complain(&format!("note: this needs {}, which `-o FILE` writes beside it\n", support.file_name));
            }
            return Ok(None);
        };
        let path = first.with_file_name(support.file_name);
        output::spare_inputs(&path, read, "-o")?;
        if outputs.contains(&Some(path.clone())) {
            return Err(Problem::usage(format!("{} is the name of the support module", support.file_name))
                .hint("name another place with `-o`"));
        }
        let old = std::fs::read(&path).unwrap_or_default();
        let users: Vec<&[u8]> = translations.iter().map(|it| &it.text[..]).chain([&old[..]]).collect();
        Ok(Some((path, (support.text)(if self.whole_support { &[] } else { &users }))))
    }

    /// With `--partial`, a hole is only a warning.
    fn show(&self, translation: &Translation) {
        let (mut printer, mut diagnostics) = (Printer::default(), without_repeats(translation));
        for problem in &mut diagnostics {
            match translation.fidelity {
                Fidelity::Refused if self.partial => problem.severity = Severity::Warning,
                Fidelity::Warned if self.strict => problem.severity = Severity::Error,
                _ => {}
            }
        }
        // Every refusal is listed, however many there are.
        let mut warnings = 0;
        diagnostics.retain(|problem| {
            warnings += usize::from(problem.severity == Severity::Warning);
            warnings <= MAX_ERRORS || problem.severity != Severity::Warning
        });
        diagnostics.iter().for_each(|problem| printer.diagnostic(&translation.sources, problem));
        if warnings > MAX_ERRORS {
            complain(&format!("warning: {} more warnings are not shown\n", warnings - MAX_ERRORS));
        }
    }
}

/// A warning that is given at several places is shown at the first, with the lines of the others.
fn without_repeats(Translation { diagnostics, sources, .. }: &Translation) -> Vec<Diagnostic> {
    const MOST_LINES: usize = 10;
    let (mut shown, mut firsts, mut reporter) =
        (Vec::<(Diagnostic, Vec<_>)>::new(), HashMap::new(), Reporter::default());
    for problem in diagnostics {
        let first = *firsts.entry((problem.span.file, &problem.title)).or_insert(shown.len());
        match shown.get_mut(first).filter(|_| problem.severity == Severity::Warning) {
            Some((_, others)) => others.push(problem.span),
            None => shown.push((problem.clone(), Vec::new())),
        }
    }
    let with_lines = |(mut problem, others): (Diagnostic, Vec<_>)| {
        let spans = [problem.span].into_iter().chain(others.iter().copied().take(MOST_LINES));
        let mut lines: Vec<_> = spans.filter_map(|it| Some(reporter.position(sources, it)?.line.to_string())).collect();
        lines.dedup();
        if let [_, rest @ ..] = &lines[..]
            && !rest.is_empty()
        {
            let (plural, more) = (if rest.len() > 1 { "s" } else { "" }, others.len().saturating_sub(MOST_LINES));
            let more = if more > 0 { format!(" and {more} more") } else { String::new() };
            let label = problem.label.take().map(|label| label + ", ").unwrap_or_default();
            problem.label = Some(format!("{label}here and on line{plural} {}{more}", rest.join(", ")));
        }
        problem
    };
    shown.into_iter().map(with_lines).collect()
}

fn is_script_extension(extension: &std::ffi::OsStr) -> bool {
    let others = ["txt", "sb"].into_iter();
    crate::dialect::LANGUAGES.iter().map(|it| it.extension).chain(others).any(|it| extension.eq_ignore_ascii_case(it))
}

fn write_file(path: &Path, text: &[u8], makes_folder: bool) -> Result<(), Problem> {
    let folder = path.parent().filter(|_| makes_folder).map_or(Ok(()), std::fs::create_dir_all);
    let written = folder.and_then(|()| output::write(path, text));
    written
        .map_err(|error| Problem { status: 1, ..Problem::usage(format!("cannot write {}: {error}", path.display())) })
}

/// Translates each case's own script, and fails if one differs without a warning.
fn verify_own(cases: &[Entry], to: &'static Language) -> Result<u8, Problem> {
    let results =
        in_parallel(cases, |entry| verify(entry, to).map(|verified| (verified.agreement(), account(entry, &verified))));
    let (mut text, mut counts) = (String::new(), [0; 5]);
    for result in results {
        let (agreement, account) = result?;
        counts[agreement as usize] += 1;
        text += &account;
    }
    let [exact, warned, refused, not_tried, wrong] = counts;
    _ = writeln!(text, "{exact} exact, {warned} warned, {refused} refused, {wrong} wrong; {not_tried} do not compile");
    print(printable(&text)).map(|()| (wrong > 0).into())
}

/// What went wrong, if anything did.
fn account(entry: &Entry, verified: &Verified) -> String {
    let Verified { translation, differences, unwarned } = verified;
    let (word, details) = match verified.agreement() {
        Agreement::Wrong if differences.is_empty() => {
            ("WRONG", translation.diagnostics.iter().map(|it| format!("  {}", it.title)).collect())
        }
        Agreement::Wrong => ("WRONG", report::indented(&unwarned[..1], "  ")),
        Agreement::Warned if !differences.is_empty() => {
            ("differs, as warned,", report::indented(&differences[..1], "  "))
        }
        _ => return String::new(),
    };
    format!("{word} {}: {}\n{details}\n\n", entry.place, entry.case.name)
}
