//! The reference in Markdown: the pages under `docs/reference/`, and one entry for an editor.

use super::{Entry, Example, Reference, codes};
use std::fmt::Write;

const GENERATED: &str = "<!-- Generated: UPDATE_DOCS=1 cargo test --test project -->";

pub fn dialect(reference: &Reference) -> String {
    let (name, title) = (reference.dialect.name(), reference.dialect.language().title);
    let mut page = format!("# {title} reference\n\n{GENERATED}\n\n## A tour\n\n");
    _ = write!(page, "{}\n{}\n\n", example(&reference.tour.example), reference.tour.text);
    _ = writeln!(
        page,
        "## How to read the rest\n\n`polyscript explain --dialect {name} WORD` prints any entry below. In a form, `[ ]` \
         is optional, `|` parts choices and `...` repeats. A test runs every example, with the clock at 21:05:09 on \
         Monday 7 March 1994. Entries that follow one another may share the example that comes after them.\n"
    );
    let sections = || reference.entries.chunk_by(|a, b| a.subject == b.subject);
    for subject in sections().map(|entries| entries[0].subject) {
        let anchor = subject.to_lowercase().replace(|c: char| !c.is_alphanumeric() && !" -_".contains(c), "");
        _ = writeln!(page, "- [{subject}](#{})", anchor.replace(' ', "-"));
    }
    for entries in sections() {
        _ = writeln!(page, "\n## {}", entries[0].subject);
        for sharing in entries.chunk_by(|a, b| a.example == b.example) {
            for entry in sharing {
                _ = write!(page, "\n### `{}`\n\n{}{}\n", entry.title(), inline_forms(entry), entry.description());
            }
            _ = write!(page, "\n{}", example(&sharing[0].example));
        }
    }
    page
}

pub fn diagnostics() -> String {
    let rows: String = codes().map(|(code, meaning)| format!("| `{code}` | {meaning} |\n")).collect();
    format!(
        "# Diagnostic codes\n\n{GENERATED}\n\nEvery error and warning about a script ends its first line with a code \
         in square brackets. A code keeps its meaning from one release to the next, though the words of a message may \
         change. `polyscript explain CODE` prints its row.\n\n| code | meaning |\n|---|---|\n{rows}"
    )
}

pub fn entry(entry: &Entry) -> String {
    let forms = if entry.forms.is_empty() { entry.title() } else { entry.forms.join("\n") };
    format!("```\n{forms}\n```\n\n{}\n\n{}", entry.description(), example(&entry.example))
}

/// Nothing if the forms are only the names again.
fn inline_forms(entry: &Entry) -> String {
    let is_name = |form: &String| entry.features.iter().any(|feature| feature.name.eq_ignore_ascii_case(form));
    match entry.forms.iter().all(is_name) {
        true => String::new(),
        false => format!("`{}`\n\n", entry.forms.join("`<br>\n`")),
    }
}

fn example(example: &Example) -> String {
    match (&*example.script(), example.outcome()) {
        ("", _) => String::new(),
        (script, outcome) if outcome.is_empty() => format!("```\n{script}```\n"),
        (script, outcome) => format!("```\n{script}```\n\n{outcome}\n"),
    }
}
