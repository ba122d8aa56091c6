//! What can be typed at the debugger's prompt.

use polyscript_common::nearest;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verb {
    Break,
    Delete,
    Continue,
    Step,
    Next,
    Finish,
    Where,
    Frame,
    List,
    Print,
    Set,
    Line,
    Help,
    Quit,
}

/// Each verb with its names, its operand and what it does.
const VERBS: &[(Verb, &[&str], &str, &str)] = &[
    (Verb::Break, &["break", "b"], "[PLACE]", "pause at a line, FILE:LINE, label or procedure; alone, list them"),
    (Verb::Delete, &["delete", "d"], "[NUMBER]", "remove a breakpoint, or all of them"),
    (Verb::Continue, &["continue", "c"], "", "run to the next breakpoint"),
    (Verb::Step, &["step", "s"], "", "run one statement, into any call"),
    (Verb::Next, &["next", "n"], "", "run one statement, over any call"),
    (Verb::Finish, &["finish"], "", "run until this procedure, gosub or script returns"),
    (Verb::Where, &["where", "bt", "backtrace", "stack"], "", "show the calls in progress"),
    (Verb::Frame, &["frame", "f"], "NUMBER", "look at the variables of one of those calls"),
    (Verb::List, &["list", "l"], "", "show the source round this statement"),
    (Verb::Print, &["print", "p"], "[NAME]", "show a variable or NAME[INDEX]; alone, show them all"),
    (Verb::Set, &["set"], "NAME = VALUE", "give a variable a number, or a text in quotes"),
    (Verb::Line, &["line"], "", "show the text that is waiting on the line"),
    (Verb::Help, &["help", "h", "?"], "", "show this list"),
    (Verb::Quit, &["quit", "q"], "", "end the run"),
];

/// The verb of a line, and the rest of it.
pub fn parse(line: &str) -> Result<(Verb, &str), String> {
    let (word, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    let row = VERBS.iter().find(|(_, names, ..)| names.iter().any(|name| name.eq_ignore_ascii_case(word)));
    row.map(|(verb, ..)| (*verb, rest.trim())).ok_or_else(|| match nearest(word, VERBS.iter().map(|row| row.1[0])) {
        Some(near) => format!("there is no command `{word}`; did you mean `{near}`?"),
        None => format!("there is no command `{word}`; `help` lists them"),
    })
}

pub fn help() -> String {
    let row = |(_, names, operand, meaning): &(Verb, &[&str], &str, &str)| {
        format!("  {:20}{meaning}\n", format!("{} {operand}", names[..names.len().min(2)].join(", ")))
    };
    VERBS.iter().map(row).collect::<String>()
        + "Enter repeats a step. Ctrl-C pauses a running script, and ends a paused one."
}
