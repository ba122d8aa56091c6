//! What to call an operation that a target cannot express, in the words of someone who writes scripts.

use polyscript_ir::ops::*;

/// The object of "the target cannot express".
pub fn subject(op: Op) -> String {
    use {DialOp as Dial, DosOp as Dos, LineOp as Line};
    let words = match op {
        Op::Logic(_) | Op::Int(_) => "this arithmetic",
        Op::Text(TextOp::Byte | TextOp::Code) => "a change between a character and its code",
        Op::Text(TextOp::LeadingNumber | TextOp::Number) => "reading a number from text",
        Op::Text(TextOp::Slice | TextOp::Remove) => "cutting a part out of a text",
        Op::Text(TextOp::Length) => "the length of a text",
        Op::Text(TextOp::Upper | TextOp::Lower) => "a change of letter case",
        Op::Text(TextOp::Find) => "a search in a text",
        Op::Prose(ProseOp::Evaluate) => "a formula that is worked out from text",
        Op::Dynamic(DynamicOp::LowerBound | DynamicOp::UpperBound | DynamicOp::IsArray) => "the bounds of this array",
        Op::Dynamic(DynamicOp::Divide) => "a division whose result can be a real number",
        Op::Dynamic(DynamicOp::SetOption | DynamicOp::Option) => "an option that changes what operators do",
        Op::Dynamic(_) | Op::File(FileOp::Print | FileOp::PrintTo) => "a value that can be a real number or an array",
        Op::File(FileOp::Open | FileOp::Reopen | FileOp::OpenNumbered) => "opening a file in this way",
        Op::File(FileOp::ReadLine | FileOp::Read | FileOp::ReadNumbered) => "reading from this file",
        Op::Gsos(GsosOp::OpenFile) => "opening a file in this way",
        Op::File(FileOp::Write) | Op::Gsos(GsosOp::WriteAll) => "writing to this file",
        Op::File(FileOp::Close) | Op::Gsos(GsosOp::CloseFile) => "closing this file",
        Op::File(FileOp::AtEnd | FileOp::WasRead | FileOp::RanOut) => "a test for the end of a file",
        Op::File(FileOp::Exists | FileOp::NameExists) => "a test of whether a file exists",
        Op::File(FileOp::Worked) => "a test of whether work on a file succeeded",
        Op::Gsos(GsosOp::Locate | GsosOp::LocateAll) => "looking for a file by its GS/OS name",
        Op::Gsos(GsosOp::CaptureTo) | Op::Capture(CaptureOp::CloseCapture) => "a capture file",
        Op::Editor(_) => "this use of a script editor",
        Op::Text(TextOp::Occurrences | TextOp::Replaced) => "replacing one text with another",
        Op::Prose(ProseOp::Edited) => "this change to a whole text",
        Op::Clock(ClockOp::Now) => "the date or the time in this form",
        Op::Dial(Dial::DialThese | Dial::DialList | Dial::DialEntry) => "dialling an entry of the phone book",
        Op::Control(ControlOp::Global | ControlOp::LongestGlobal | ControlOp::SetGlobal) => {
            "a variable whose name the run decides"
        }
        Op::Control(ControlOp::GosubDepth) => "the number of gosubs that are active",
        Op::Transfer(TransferOp::Upload) | Op::Dos(Dos::SendFiles) => "this upload",
        Op::Transfer(TransferOp::Download) | Op::Dos(Dos::ReceiveFiles) => "this download",
        Op::Line(Line::ReadLine | Line::ReadWholeLine | Line::ReadTextLine | Line::ReadByte | Line::PollByte) => {
            "reading the host's text into a variable"
        }
        Op::Line(Line::When | Line::WhenIdle) => "this automatic reply",
        Op::Line(Line::DefineTrigger | Line::TriggerText | Line::LastTrigger) => "a trigger",
        Op::Line(Line::Connected) | Op::Dial(Dial::ConnectedEntry) => "a test for the carrier",
        Op::Line(Line::LastEnding | Line::WaitWasInterrupted) => "asking why a wait ended",
        Op::Module(_) => "a call into a module",
        Op::Socket(_) => "a second connection",
        Op::Canvas(_) => "the graphic screen",
        _ => return described(op),
    };
    words.into()
}

/// From the first clause of the operation's summary, which begins with a verb if the operation acts.
fn described(op: Op) -> String {
    let summary = op.signature().summary.trim().replace('`', "");
    let clause = summary.split([';', ':']).next().unwrap_or_default();
    let clause = clause.split(". ").next().unwrap_or_default().trim_end_matches('.');
    let (first, rest) = clause.split_once(' ').unwrap_or((clause, ""));
    match first.to_lowercase() {
        word if ["the", "a", "an"].contains(&&*word) && !rest.starts_with("same") => format!("{word} {rest}"),
        word if word == "whether" => format!("a test of whether {rest}"),
        word if word.ends_with('s') => format!("a command that {word} {rest}"),
        _ => format!("the operation `{op}`"),
    }
}
