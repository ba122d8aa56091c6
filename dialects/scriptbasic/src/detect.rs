//! How much a text looks like ScriptBasic.

/// Line beginnings that no other dialect has.
const TYPICAL: &[&str] = &[
    "import ",
    "include ",
    "function ",
    "sub ",
    "end function",
    "end sub",
    "end if",
    "wend",
    "module ",
    "const ",
    "global ",
    "local ",
    "declare ",
    "line input",
    "on error resume",
    "term::",
    "printnl",
    "print #",
    "splita",
    "option ",
    "rem ",
    "' ",
];

/// About a point for each typical line, and minus one for each line that cannot be ScriptBasic.
pub fn detect(text: &[u8]) -> i32 {
    let text = String::from_utf8_lossy(text).to_ascii_lowercase();
    let runs_itself = text.lines().next().is_some_and(|line| line.starts_with("#!") && line.contains("scriba"));
    10 * i32::from(runs_itself) + text.lines().map(|line| points(line.trim())).sum::<i32>()
}

fn points(line: &str) -> i32 {
    let is_typical = TYPICAL.iter().any(|start| line.starts_with(start))
        || (line.starts_with("if ") && line.ends_with(" then"))
        || (line.starts_with("for ") && line.contains('=') && line.contains(" to "))
        || (line.starts_with("print") && line.contains("\\n"))
        || [" &= ", " += ", "\" & "].iter().any(|part| line.contains(part));
    let is_foreign = (line.starts_with([';', '#', '%']) && !line.starts_with("#!"))
        || ["endproc", "endwhile", "endswitch", "waitfor ", "procedure "].iter().any(|start| line.starts_with(start));
    if is_foreign { -1 } else { is_typical.into() }
}
