//! Finding and reading the user's phone book, and the entries in it.

use crate::Problem;
use polyscript_transports::phone_book::{Field, PhoneBook};
use std::path::{Path, PathBuf};

/// The book that serves when none is named: `POLYSCRIPT_PHONEBOOK`, or the one among the user's settings.
pub fn usual_path() -> Option<PathBuf> {
    let variable = |name| std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let usual = || if cfg!(windows) { variable("APPDATA") } else { Some(variable("HOME")?.join(".config")) };
    let settings = variable("XDG_CONFIG_HOME").or_else(usual);
    variable("POLYSCRIPT_PHONEBOOK")
        .or(settings.map(|folder| folder.join("polyscript/phonebook.toml")).filter(|it| it.exists()))
}

pub fn read(path: &Path) -> Result<PhoneBook, Problem> {
    let name = path.display();
    let file = std::fs::read(path).map_err(|error| format!("cannot read the phone book {name}: {error}"));
    let book = file.and_then(|file| PhoneBook::parse(&file).map_err(|problem| format!("{name}:{problem}")));
    let mut book = book.map_err(Problem::usage)?;
    for entry in &mut book.entries {
        if let Some(password) = entry.password_env.as_ref().and_then(|name| std::env::var(name).ok()) {
            entry.password = Field::Text(password);
        }
    }
    Ok(book)
}

/// The entry with this name or number, or the only one whose name has it as a part. `None` for any other number.
pub fn find_entry(book: &PhoneBook, wanted: &str) -> Result<Option<usize>, Problem> {
    let names: Vec<_> = book.entries.iter().map(|entry| String::from_utf8_lossy(entry.name.as_bytes())).collect();
    let matching = |fits: &dyn Fn(&str, &str) -> bool| {
        (0..names.len()).filter(|at| fits(&names[*at].to_lowercase(), &wanted.to_lowercase())).collect::<Vec<_>>()
    };
    let is_number = wanted.contains(|c: char| c.is_ascii_digit())
        && wanted.chars().all(|c| !c.is_alphabetic() || "TPRW".contains(c.to_ascii_uppercase()));
    match (&matching(&|name, wanted| name == wanted)[..], &matching(&|name, wanted| name.contains(wanted))[..]) {
        ([index, ..], _) => Ok(Some(*index)),
        _ if is_number => Ok(book.find_number(wanted.as_bytes())),
        (_, [index]) => Ok(Some(*index)),
        _ if names.is_empty() => Err(Problem::usage(format!("there is no phone book to find `{wanted}` in"))
            .hint("name one with --phonebook, or give a line such as telnet:HOST")),
        _ => Err(Problem::usage(format!("the phone book has no entry named `{wanted}`"))
            .hint(crate::report::printable(&format!("it has {}", names.join(", "))))),
    }
}
