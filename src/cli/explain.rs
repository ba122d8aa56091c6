//! `explain`.

use super::print;
use crate::reference::{Entry, Reference, codes};
use crate::{Dialect, Problem};
use polyscript_common::nearest;

const EXAMPLES: &str = "\
Examples:
  polyscript explain waitfor
  polyscript explain --dialect spectrum Set Timeout
  polyscript explain never-set
  polyscript explain vtkermit";

/// Prose is folded to this many columns.
const WIDTH: usize = 78;

/// Of more entries than this that only mention the word, the names are listed.
const MOST_SHOWN: usize = 3;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct ExplainArgs {
    /// Only this dialect's answer
    #[arg(long, value_name = "D", value_parser = super::choices::dialects())]
    dialect: Option<Dialect>,
    /// A command, function, item, setting or diagnostic code; or a dialect, for a tour of it
    #[arg(required = true, value_name = "WORD", allow_negative_numbers = true)]
    words: Vec<String>,
}

/// What one dialect has to say.
#[derive(PartialEq)]
enum Answer {
    Entry(Entry),
    /// The names that the word is part of.
    Others(Vec<String>),
}

pub fn explain(args: &ExplainArgs) -> Result<u8, Problem> {
    let word = args.words.iter().flat_map(|word| word.split_whitespace()).collect::<Vec<_>>().join(" ");
    if let Ok(dialect) = word.parse() {
        return print(tour(&Reference::of(dialect))).map(|()| 0);
    }
    let all: Vec<Reference> = Dialect::ALL.iter().copied().map(Reference::of).collect();
    let asked = || all.iter().filter(|reference| args.dialect.is_none_or(|dialect| dialect == reference.dialect));
    // Telemate's two languages mostly give the same answer.
    let mut found: Vec<(Vec<&str>, Answer)> = Vec::new();
    for reference in asked() {
        for answer in answers(reference, &word) {
            let title = reference.dialect.language().title;
            match found.iter_mut().find(|(_, known)| *known == answer) {
                Some((titles, _)) => titles.push(title),
                None => found.push((vec![title], answer)),
            }
        }
    }
    let code = codes().filter(|(code, _)| code.eq_ignore_ascii_case(word.trim_matches(['[', ']'])));
    let mut parts: Vec<String> = found.iter().map(|(titles, answer)| show(&titles.join(" and "), answer)).collect();
    parts.extend(code.map(|(code, meaning)| format!("{code} (diagnostic code)\n\n{}", folded(&meaning))));
    if !parts.is_empty() {
        return print(parts.join("\n")).map(|()| 0);
    }
    let names = asked().flat_map(names).flat_map(|name| [name, bare(name)]);
    let elsewhere = all.iter().find(|reference| !answers(reference, &word).is_empty());
    let hint = match (elsewhere, nearest(&word, names.chain(codes().map(|(code, _)| code)))) {
        (Some(other), _) => format!("{} has it: try `--dialect {}`", other.dialect.language().title, other.dialect),
        (_, Some(near)) => format!("did you mean `{near}`?"),
        _ => "`polyscript explain DIALECT` lists the words of a dialect".into(),
    };
    let place = args.dialect.map_or("no dialect has".into(), |it| format!("{} does not have", it.language().title));
    Err(Problem::usage(format!("{place} `{word}`")).hint(hint))
}

fn answers(reference: &Reference, word: &str) -> Vec<Answer> {
    let mut entries: Vec<Entry> = reference.explain(word).into_iter().collect();
    let alike = names(reference).filter(|name| bare(name).eq_ignore_ascii_case(word.trim_start_matches('$')));
    entries.extend(
        alike.filter(|name| name.starts_with('$') || !word.starts_with('$')).filter_map(|it| reference.explain(it)),
    );
    if entries.is_empty() {
        // The word may be an abbreviation, or the end of a block.
        let tokens = reference.dialect.reader().tokens(format!("{word}\n").as_bytes());
        let whole = tokens.into_iter().find(|token| token.range == (0..word.len()));
        entries.extend(whole.and_then(|token| reference.explain(&token.feature?)));
    }
    let has_word = |name: &&str| format!(" {name} ").to_lowercase().contains(&format!(" {word} ").to_lowercase());
    let is_shown = |name: &&str| entries.iter().flat_map(|entry| &entry.features).any(|feature| feature.name == *name);
    let mut others: Vec<&str> = names(reference).filter(|name| has_word(name) && !is_shown(name)).collect();
    if entries.is_empty() && others.len() <= MOST_SHOWN {
        entries.extend(others.drain(..).filter_map(|name| reference.explain(name)));
    }
    entries.dedup();
    let others = (!others.is_empty()).then(|| Answer::Others(others.into_iter().map(String::from).collect()));
    entries.into_iter().map(Answer::Entry).chain(others).collect()
}

fn names(reference: &Reference) -> impl Iterator<Item = &str> {
    reference.entries.iter().flat_map(|entry| &entry.features).map(|feature| &*feature.name)
}

/// A name without the marks and the verb that people leave out.
fn bare(name: &str) -> &str {
    let name = ["Set ", "Query ", "term::", "$"].iter().find_map(|start| name.strip_prefix(start)).unwrap_or(name);
    Some(name.trim_end_matches("()").trim_matches('#')).filter(|rest| rest.len() > 1).unwrap_or(name)
}

fn show(dialects: &str, answer: &Answer) -> String {
    match answer {
        Answer::Others(names) => format!("See also, in {dialects}:\n\n{}", folded(&names.join(", "))),
        Answer::Entry(entry) => {
            let forms = if entry.forms.is_empty() { String::new() } else { indented(&entry.forms.join("\n")) + "\n" };
            let (title, text) = (entry.title(), folded(&entry.description()));
            format!("{title} ({} in {dialects})\n\n{forms}{text}{}", entry.features[0].kind, example(entry))
        }
    }
}

fn tour(reference: &Reference) -> String {
    let title = reference.dialect.language().title;
    let mut text = format!("{title}\n{}\n{}", example(&reference.tour), folded(&reference.tour.text));
    for entries in reference.entries.chunk_by(|a, b| a.subject == b.subject) {
        let titles: Vec<String> = entries.iter().map(Entry::title).collect();
        text += &format!("\n{}\n\n{}", entries[0].subject, folded(&titles.join(", ")));
    }
    text
}

fn example(entry: &Entry) -> String {
    match (&*entry.example.script(), entry.example.outcome()) {
        ("", _) => String::new(),
        (script, outcome) if outcome.is_empty() => format!("\n  Example:\n\n{}", indented(script)),
        (script, outcome) => format!("\n  Example:\n\n{}\n{}", indented(script), folded(&outcome)),
    }
}

fn indented(code: &str) -> String {
    code.lines().map(|line| format!("      {line}\n")).collect()
}

/// Paragraphs, set in by two columns.
fn folded(text: &str) -> String {
    let paragraph = |text: &str| {
        let (mut lines, mut column) = (String::from(" "), 1);
        for word in text.split_ascii_whitespace() {
            let width = 1 + word.chars().count();
            if column > 1 && column + width > WIDTH {
                lines += "\n ";
                column = 1;
            }
            lines.extend([" ", word]);
            column += width;
        }
        lines + "\n"
    };
    text.split("\n\n").map(paragraph).collect::<Vec<_>>().join("\n")
}
