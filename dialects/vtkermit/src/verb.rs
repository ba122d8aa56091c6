//! The table of verbs. It feeds the parser, the suggestions and the coverage report.

use polyscript_common::{Feature, Support, nearest};

/// What follows a verb.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Bare,
    Text,
    Texts,
    Number,
    Label,
    /// A variable and a text.
    Prompt,
    /// A variable, `=` and a text.
    Assignment,
    /// A text and perhaps a label.
    Script,
    /// A condition and a command.
    Condition,
}

macro_rules! verbs {
    ($($verb:ident $name:literal $shape:ident;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Verb { $($verb),* }

        static TABLE: &[(Verb, &str, Shape)] = &[$((Verb::$verb, $name, Shape::$shape)),*];
    };
}

verbs! {
    Ask "ASK" Prompt;
    BackTo "BACKTO" Label;
    Call "CALL" Script;
    Chain "CHAIN" Script;
    Close "CLOSE" Bare;
    CommandMode "COMMAND-MODE" Bare;
    Cr "CR" Text;
    ExitToDos "EXIT-TO-DOS" Bare;
    GoTo "GOTO" Label;
    HSleep "HSLEEP" Number;
    HTimer "HTIMER" Number;
    If "IF" Condition;
    Let "LET" Assignment;
    Listen "LISTEN" Bare;
    LWait "LWAIT" Texts;
    NAsk "NASK" Prompt;
    Open "OPEN" Text;
    Print "PRINT" Text;
    PrintCr "PRINTCR" Text;
    Send "SEND" Text;
    SendBr "SENDBR" Bare;
    SendCr "SENDCR" Text;
    Sleep "SLEEP" Number;
    TerminalMode "TERMINAL-MODE" Bare;
    Timer "TIMER" Number;
    Wait "WAIT" Texts;
    Write "WRITE" Text;
}

const SYNTAX: &[&str] = &[
    "label",
    "comment",
    "separator",
    "abbreviation",
    "delimited text",
    "multi-line text",
    "control character",
    "variable",
    "undefined variable",
    "limits",
];

pub fn features() -> Vec<Feature> {
    let feature = |name: &str, kind| Feature { name: name.into(), kind, support: Support::Working };
    (TABLE.iter().map(|(_, name, _)| feature(name, "verb")))
        .chain(SYNTAX.iter().map(|name| feature(name, "syntax")))
        .collect()
}

impl Verb {
    pub fn name(self) -> &'static str {
        TABLE[self as usize].1
    }

    pub fn shape(self) -> Shape {
        TABLE[self as usize].2
    }

    /// The verb that a word is or abbreviates. An error has a message and perhaps a hint.
    pub fn find(word: &[u8]) -> Result<Verb, (String, Option<String>)> {
        let mut begun = Verb::beginning_with(word);
        // A whole verb wins over the longer ones that it begins, and comes first in the table.
        match begun.next() {
            Some(verb) if verb.name().len() == word.len() || begun.next().is_none() => Ok(verb),
            Some(_) => {
                let names = Verb::beginning_with(word).map(Verb::name).collect::<Vec<_>>().join(", ");
                Err((
                    format!("`{}` is ambiguous: it begins {names}", word.escape_ascii()),
                    Some("write more of the verb".into()),
                ))
            }
            None => {
                let near = nearest(&String::from_utf8_lossy(word), TABLE.iter().map(|(_, name, _)| *name));
                Err((
                    format!("unknown verb `{}`", word.escape_ascii()),
                    near.map(|name| format!("did you mean `{name}`?")),
                ))
            }
        }
    }

    pub fn beginning_with(word: &[u8]) -> impl Iterator<Item = Verb> {
        let begins = |name: &str| name.as_bytes().get(..word.len()).is_some_and(|head| head.eq_ignore_ascii_case(word));
        TABLE.iter().filter(move |(_, name, _)| begins(name)).map(|(verb, ..)| *verb)
    }
}
