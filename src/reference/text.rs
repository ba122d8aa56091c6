//! The format that a dialect's reference is written in. A line is known by how it begins:
//!
//! | line | meaning |
//! |---|---|
//! | `# Subject` | Begins a section. |
//! | `@ Name \| Other` | Begins the entry for these features. `@ tour` is the tour of the language. |
//! | `@ Name : a b` | The same, with names for the operands of the forms in the dialect's table. |
//! | `@ Name :: form ;; form` | The same, with its forms, where the table has none. |
//! | four spaces | A line of the example. An entry without one shares that of the next. |
//! | `< text`, `> text` | The host sends this; the script must send this. They take TOML's escapes. |
//! | `= text`, `~ text` | A line of all that the screen shows; a part of what it shows. |
//! | `%` | There is a modem, and the sample phone book. |
//! | `! key = value` | Any other line of a conformance case. |
//! | `? Name` | The example is the first conformance case that covers this feature, whose host would be too long here. |
//! | anything else | What the entry says. |

use polyscript_conformance::{Bytes, Case, Entry, FileAfter, built_in};
use polyscript_runtime::terminal::HostStep;
use std::sync::LazyLock;

const PHONE_BOOK: &str = r#"line = "modem"
phonebook = '''
[[entry]]
name = "Night Owl"
number = "555-0142"
line = "telnet:bbs.example.org"
user = "ada"
password = "analytical"
'''
"#;

/// An entry as it is written.
#[derive(Clone, Debug, Default)]
pub struct Written {
    pub subject: &'static str,
    pub names: Vec<&'static str>,
    pub operands: Vec<&'static str>,
    pub forms: Vec<&'static str>,
    pub text: String,
    pub example: Example,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Example {
    script: String,
    /// The feature whose first case stands in for all the rest.
    borrowed: Option<&'static str>,
    /// The lines that give its world and its outcome.
    facts: Vec<&'static str>,
}

pub fn parse(text: &'static str) -> Vec<Written> {
    let (mut entries, mut subject) = (Vec::<Written>::new(), "");
    for line in text.lines() {
        match (line.split_once(' ').unwrap_or((line, "")), entries.last_mut()) {
            (("#", heading), _) => subject = heading,
            (("@", head), _) => {
                let (head, forms) = head.split_once(" :: ").unwrap_or((head, ""));
                let (names, operands) = head.split_once(" : ").unwrap_or((head, ""));
                let parts = |text: &'static str, mark| text.split(mark).filter(|part| !part.is_empty()).collect();
                let (names, operands, forms) = (parts(names, " | "), parts(operands, " "), parts(forms, " ;; "));
                entries.push(Written { subject, names, operands, forms, ..Written::default() });
            }
            (("<" | ">" | "=" | "~" | "%" | "!", _), Some(entry)) => entry.example.facts.push(line),
            (("?", feature), Some(entry)) => entry.example.borrowed = Some(feature),
            (_, Some(entry)) => match line.strip_prefix("    ") {
                Some(code) => entry.example.script.extend([code, "\n"]),
                None => entry.text.extend([line, "\n"]),
            },
            (_, None) => {}
        }
    }
    for at in (0..entries.len()).rev() {
        entries[at].text = entries[at].text.trim().to_owned();
        if let [entry, next, ..] = &mut entries[at..]
            && entry.example.is_empty()
            && entry.subject == next.subject
        {
            entry.example = next.example.clone();
        }
    }
    entries
}

impl Example {
    pub fn is_empty(&self) -> bool {
        self.script.is_empty() && self.borrowed.is_none()
    }

    pub fn script(&self) -> String {
        self.borrowed_case().and_then(|case| case.script).unwrap_or_else(|| self.script.clone())
    }

    /// The conformance case that holds the example to what the reference says of it.
    pub fn case(&self) -> Result<Case, toml::de::Error> {
        if let Some(case) = self.borrowed_case() {
            return Ok(case);
        }
        let marked = |mark| self.facts.iter().filter_map(move |line| line.strip_prefix(mark)).map(after_space);
        let quoted = |text: &str| format!("\"{}\"", text.replace('"', "\\\""));
        let step = |line: &&str| match line.split_at(1) {
            ("<", text) => Some(format!("{{ send = {} }}", quoted(after_space(text)))),
            (">", text) => Some(format!("{{ expect = {} }}", quoted(after_space(text)))),
            _ => None,
        };
        let mut lines = vec!["name = 'example'".to_owned()];
        let steps: Vec<String> = self.facts.iter().filter_map(step).collect();
        if !steps.is_empty() {
            lines.push(format!("host = [{}]", steps.join(", ")));
            lines.push(format!("sent = {}", quoted(&marked('>').collect::<String>())));
        }
        lines.extend(marked('%').map(|_| PHONE_BOOK).chain(marked('!')).map(str::to_owned));
        let screen: Vec<&str> = marked('=').collect();
        Ok(Case {
            script: Some(self.script.clone()),
            screen: (!screen.is_empty()).then(|| screen.join("\n")),
            screen_has: marked('~').map(str::to_owned).collect(),
            ..toml::from_str(&lines.join("\n"))?
        })
    }

    /// Sentences on the world that it runs in and what comes of it, in Markdown.
    pub fn outcome(&self) -> String {
        let Ok(case) = self.case() else { return String::new() };
        let mut said = Vec::new();
        if case.phonebook.is_some() {
            said.push("Entry 1 of the phone book is `Night Owl`.".to_owned());
        }
        said.extend(case.files.iter().map(|(name, Bytes(held))| match name.ends_with('/') {
            true => format!("`{name}` is a folder."),
            false => format!("`{name}` holds {}.", spelled(held)),
        }));
        said.extend(case.env.iter().map(|(name, value)| format!("The environment has `{name}={value}`.")));
        said.extend((!case.args.is_empty()).then(|| format!("Its arguments are `{}`.", case.args.join(" "))));
        said.extend(case.keys.iter().map(|keys| format!("The keyboard gives {}.", spelled(keys.as_bytes()))));
        said.extend(self.borrowed.map(|_| "The host plays back a recording.".to_owned()));
        said.extend(case.host.iter().flatten().filter(|_| self.borrowed.is_none()).filter_map(|step| match step {
            HostStep::Send(text) => Some(format!("The host sends {}.", spelled(text))),
            HostStep::Expect(text) => Some(format!("The script sends {}.", spelled(text))),
            HostStep::Close => Some("The host hangs up.".into()),
            _ => None,
        }));
        said.extend(case.breaks.map(|count| format!("The host gets {count} break signal.")));
        said.extend(case.port.iter().map(|port| format!("The port is left at `{port}`.")));
        said.extend(case.seconds.map(|seconds| format!("It takes {seconds} s.")));
        said.extend(case.files_after.iter().map(|(name, after)| match after {
            FileAfter::Holds(Bytes(held)) => format!("Afterwards `{name}` holds {}.", spelled(held)),
            FileAfter::Exists(true) => format!("Afterwards `{name}` exists."),
            FileAfter::Exists(false) => format!("Afterwards there is no `{name}`."),
        }));
        said.extend(case.screen_has.iter().map(|part| format!("The screen shows `{part}`.")));
        said.extend(
            case.screen.iter().map(|screen| format!("The screen shows `{}`.", screen.replace('\n', "`, then `"))),
        );
        said.extend(case.warning.iter().map(|part| format!("It warns `{part}`.")));
        said.extend(case.exit.map(|status| format!("It exits with {status}.")));
        said.join(" ")
    }

    fn borrowed_case(&self) -> Option<Case> {
        static CASES: LazyLock<Vec<Entry>> = LazyLock::new(|| built_in().unwrap_or_default());
        let feature = self.borrowed?;
        CASES.iter().map(|entry| &entry.case).find(|case| case.covers.iter().any(|name| name == feature)).cloned()
    }
}

fn after_space(text: &str) -> &str {
    text.strip_prefix(' ').unwrap_or(text)
}

fn spelled(bytes: &[u8]) -> String {
    match bytes {
        [] => "nothing".into(),
        _ if bytes.len() > 100 => format!("{} bytes", bytes.len()),
        _ => format!("`{}`", bytes.escape_ascii().to_string().replace("\\\"", "\"").replace("\\'", "'")),
    }
}
