//! Every word and mark of the language, in tables.

mod commands;
mod constants;
mod functions;
mod operators;

pub use commands::{Action, COMMANDS, Command};
pub use constants::{built_in_file, constant};
pub use functions::{FUNCTIONS, Function, Meaning};
pub use operators::{Binary, LEVELS, Operator, PREFIXES, operator};

use polyscript_common::{Feature, Support};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::LazyLock;

/// The reserved words that are not the names of functions.
#[rustfmt::skip]
pub const KEYWORDS: &[&str] = &[
    "ALIAS", "AND", "AS", "BINMODE", "BY", "BYVAL", "CALL", "CHDIR", "CLOSE", "CLOSEALL", "CONST", "DECLARE", "DELETE",
    "DELTREE", "DIRECTORY", "DO", "ELIF", "ELSE", "ELSEIF", "ELSIF", "END", "ENDIF", "EXIT", "FILE", "FILECOPY", "FOR",
    "FROM", "FUNCTION", "GLOBAL", "GO", "GOSUB", "GOTO", "IF", "LET", "LIB", "LIKE", "LINE", "LOCAL", "LOCK", "LOOP",
    "MKDIR", "MODULE", "NAME", "NEXT", "NO", "NOT", "NULL", "ON", "OPEN", "OR", "OUTPUT", "PATTERN", "PAUSE", "POP",
    "PRINT", "PRINTNL", "QUOTE", "RANDOMIZE", "REF", "REGION", "REPEAT", "RESET", "RESUME", "RETURN", "REWIND", "SEEK",
    "SET", "SLEEP", "SPLIT", "SPLITA", "SPLITAQ", "STEP", "STOP", "SUB", "SWAP", "TEXTMODE", "THEN", "TO", "TRUNCATE",
    "UNPACK", "UNTIL", "VAR", "WEND", "WHILE", "WILD", "XOR",
];

/// Documented forms that have no row of their own in a table.
#[rustfmt::skip]
const FORMS: &[&str] = &[
    "v = expression", "label:", "REM", "IMPORT", "INCLUDE", "IF (single line)", "FOR (array element as variable)",
    "Subroutine call without CALL", "CLOSE (all files)", "RESUME label", "PRINT #", "PRINT # (no print list)",
    "TRUNCATE #", "OPEN FOR append", "OPEN FOR binary", "OPEN FOR input", "OPEN FOR output", "OPEN FOR random",
    "OPEN FOR socket", "OPEN LEN=", "SET FILE accesstime", "SET FILE createtime", "SET FILE modifytime",
    "SET FILE owner", "FORMAT %~format~", "PACK An", "PACK C", "PACK In", "PACK R", "PACK S1..S8", "PACK SZ", "PACK Un",
    "PACK Zn", "( )", "#", "+ (unary)", "- (unary)", "BYVAL (operator)", "&=", "/=", "\\=", "-=", "+=", "*=",
    "Array element", "Associative array element", "RaiseMathError", "Number literal", "String literal", "Long string",
    "Variable name", "One statement a line", "Line continuation", "First line for a shell", "Extension operator",
];

/// The reserved word with this name in any letter case, as the tables spell it.
pub fn reserved(word: &str) -> Option<&'static str> {
    look_up(word).map(|(name, _)| name)
}

/// The function with this name in any letter case.
pub fn function(name: &str) -> Option<&'static Function> {
    look_up(name)?.1
}

fn look_up(word: &str) -> Option<(&'static str, Option<&'static Function>)> {
    static WORDS: LazyLock<FxHashMap<&str, Option<&Function>>> = LazyLock::new(|| {
        let functions = FUNCTIONS.iter().map(|function| (function.name, Some(function)));
        KEYWORDS.iter().map(|keyword| (*keyword, None)).chain(functions).collect()
    });
    WORDS.get_key_value(&*word.to_ascii_uppercase()).map(|(name, function)| (*name, *function))
}
pub fn features() -> Vec<Feature> {
    let is_command = |name| COMMANDS.iter().any(|command| command.name() == name);
    let functions =
        FUNCTIONS.iter().map(|it| if is_command(it.name) { format!("{}()", it.name) } else { it.name.into() });
    let named = (COMMANDS.iter().map(|command| (command.name().into(), "statement")))
        .chain(functions.map(|name| (name, "function")))
        .chain(LEVELS.iter().copied().flatten().map(|operator| (operator.mark.into(), "operator")))
        .chain(KEYWORDS.iter().map(|word| (word.to_string(), "keyword")))
        .chain(constants::CONSTANTS.iter().map(|(name, _)| (name.to_string(), "constant")))
        .chain(FORMS.iter().map(|form| (form.to_string(), "form")))
        .chain(crate::term::short_names().map(|name| (format!("term::{name}"), "term")));
    let mut seen = FxHashSet::default();
    let distinct = named.filter(|(name, _): &(String, _)| seen.insert(name.clone()));
    distinct
        .map(|(name, kind)| Feature { support: support(&name), name, kind })
        .chain(crate::modules::features())
        .collect()
}

fn support(name: &str) -> Support {
    match name {
        "SET FILE createtime" => Support::Kept("Unix has no creation time that can be set"),
        "Extension operator" => Support::Kept("it is read, and fails when reached: no module defines an operator"),
        _ if name.starts_with("BINMODE") || name.starts_with("TEXTMODE") => {
            Support::Kept("Unix has one mode for text and binary files")
        }
        _ => Support::Working,
    }
}
