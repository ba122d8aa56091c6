//! `conform`.

use super::{complain, print};
use crate::engine::{PYTHON, Polyscript, coverage};
use crate::{Dialect, Problem};
use polyscript_conformance::{Entry, Malformed, OtherImplementation, in_parallel, report, run_case_with_warning};
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  polyscript conform
  polyscript conform tests/ --format junit > report.xml
  polyscript conform --dialect vtkermit --coverage
  polyscript conform --basis original --against 'scriba {}'";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct ConformArgs {
    /// Files of cases, or folders of them [default: the built-in suites]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Only the cases in this dialect
    #[arg(long, value_name = "D", value_parser = super::choices::dialects())]
    dialect: Option<Dialect>,
    /// Only the cases whose name has this text, in any letter case
    #[arg(long, short = 'k', value_name = "TEXT", visible_alias = "filter")]
    name: Option<String>,
    /// Only the cases that rest on this
    #[arg(long, value_parser = ["manual", "original", "reading", "recording"])]
    basis: Option<String>,
    #[arg(long, value_enum, default_value = "table")]
    format: Format,
    /// Lists each documented feature with its status and its number of cases, and runs nothing
    #[arg(long, conflicts_with = "against")]
    coverage: bool,
    /// Runs the cases with this shell command, where {} is the script, instead of with polyscript
    #[arg(long, value_name = "COMMAND")]
    against: Option<OtherImplementation>,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    Table,
    Json,
    Junit,
    Tap,
}

pub fn conform(args: &ConformArgs) -> Result<u8, Problem> {
    let mut entries = load(&args.paths)?;
    entries.retain(|entry| args.wants(entry));
    if entries.is_empty() {
        return Err(Problem::usage("no case matched").hint("check the paths, `--dialect`, `--name` and `--basis`"));
    }
    if args.coverage {
        return print(coverage_report(args, &entries)?).map(|()| 0);
    }
    let outcomes = in_parallel(&entries, |entry| match &args.against {
        Some(other) => {
            (other.run(entry, entry.dialect.parse().map_or("txt", |it: Dialect| it.language().extension)), None)
        }
        None => run_case_with_warning(entry, &Polyscript),
    });
    let (verdicts, warnings): (Vec<_>, Vec<_>) = outcomes.into_iter().unzip();
    warnings
        .iter()
        .flatten()
        .for_each(|warning| complain(&format!("warning: {}\n", crate::report::printable(warning))));
    let has_failed = verdicts.iter().any(|verdict| verdict.mismatches().is_some());
    let results: Vec<_> = entries.iter().zip(verdicts).collect();
    print(match args.format {
        Format::Table => crate::report::printable(&report::table(&results)),
        Format::Json => report::json(&results),
        Format::Junit => report::junit(&results),
        Format::Tap => report::tap(&results),
    })?;
    Ok(has_failed.into())
}

/// The cases under the paths, or the built-in ones. Each one's dialect is known, and is in small letters.
pub fn load(paths: &[PathBuf]) -> Result<Vec<Entry>, Problem> {
    let loaded = match paths {
        [] => polyscript_conformance::built_in(),
        _ => paths
            .iter()
            .map(|path| polyscript_conformance::load(path))
            .collect::<Result<Vec<_>, _>>()
            .map(|all| all.concat()),
    };
    let mut entries = loaded.map_err(|Malformed(problem)| Problem::usage(problem))?;
    for entry in &mut entries {
        if entry.dialect.eq_ignore_ascii_case(PYTHON) {
            entry.dialect = PYTHON.into();
            continue;
        }
        let unknown =
            |hint| Problem::usage(format!("{}:1: there is no dialect `{}`", entry.place, entry.dialect)).hint(hint);
        entry.dialect = entry.dialect.parse::<Dialect>().map_err(unknown)?.name().into();
    }
    Ok(entries)
}

impl ConformArgs {
    fn wants(&self, entry: &Entry) -> bool {
        let basis = || entry.case.basis.clone().map(String::from).unwrap_or_default();
        self.dialect.is_none_or(|dialect| dialect.name() == entry.dialect)
            && self.name.as_ref().is_none_or(|part| entry.case.name.to_lowercase().contains(&part.to_lowercase()))
            && self.basis.as_ref().is_none_or(|kind| basis().starts_with(kind))
    }
}

fn coverage_report(args: &ConformArgs, entries: &[Entry]) -> Result<String, Problem> {
    let present = Dialect::ALL.iter().filter(|dialect| entries.iter().any(|entry| entry.dialect == dialect.name()));
    let tables = present.map(|dialect| (*dialect, coverage(*dialect, entries)));
    match args.format {
        Format::Table => {
            let section = |(dialect, table): (Dialect, polyscript_conformance::Coverage)| {
                format!("## {}\n\n{}.\n\n{}", dialect.language().title, table.summary(), table.table())
            };
            Ok(tables.map(section).collect::<Vec<_>>().join("\n"))
        }
        Format::Json => {
            let all: serde_json::Map<_, _> =
                tables.map(|(dialect, table)| (dialect.name().into(), table.json())).collect();
            Ok(format!("{:#}\n", serde_json::Value::Object(all)))
        }
        Format::Junit | Format::Tap => Err(Problem::usage("`--coverage` is printed as `table` or `json`")),
    }
}
