//! What to call an operation that a target cannot express, in the words of someone who writes scripts.

use polyscript_ir::ops::*;

/// The object of "the target cannot express".
pub fn subject(op: Op) -> &'static str {
    use {DialOp as Dial, DosOp as Dos, LineOp as Line};
    match op {
        Op::Logic(_) | Op::Int(_) => "this arithmetic",
        Op::Text(TextOp::Byte | TextOp::Code) => "a change between a character and its code",
        Op::Text(TextOp::LeadingNumber | TextOp::Number) => "reading a number from text",
        Op::Prose(ProseOp::Evaluate) => "a formula that is worked out from text",
        Op::Text(_) | Op::Format(_) | Op::Prose(_) => "this work on text",
        Op::Pattern(_) => "matching with wild cards",
        Op::Dynamic(DynamicOp::LowerBound | DynamicOp::UpperBound | DynamicOp::IsArray) => "an array",
        Op::Dynamic(DynamicOp::Divide) | Op::Math(_) => "arithmetic on real numbers",
        Op::Dynamic(DynamicOp::And | DynamicOp::Or | DynamicOp::Xor | DynamicOp::Not) => "arithmetic on bits",
        Op::Dynamic(_) | Op::File(FileOp::Print) => "a value that is not always a whole number, or always text",
        Op::Control(ControlOp::Global | ControlOp::LongestGlobal | ControlOp::SetGlobal) => {
            "a variable whose name the run decides"
        }
        Op::Control(ControlOp::GosubDepth) => "the number of gosubs that are active",
        Op::Control(_) => "raising or handling an error",
        Op::Transfer(_) | Op::Dos(Dos::SendFiles | Dos::ReceiveFiles) => "this file transfer",
        Op::Capture(_) | Op::Dos(Dos::StartLog | Dos::StopLog | Dos::PauseLog | Dos::LogState) => {
            "this way to record the call"
        }
        Op::Process(_) | Op::Dos(Dos::Shell) | Op::Dialog(DialogOp::Launch) => "running or asking about a program",
        Op::Dos(_) | Op::File(_) | Op::Native(_) | Op::Gsos(_) => "this work on files",
        Op::Line(Line::ReadLine | Line::ReadByte | Line::PollByte) => "reading the host's text into a variable",
        Op::Line(Line::When | Line::WhenIdle) => "this automatic reply",
        Op::Line(Line::DefineTrigger | Line::TriggerText | Line::LastTrigger) => "a trigger",
        Op::Line(Line::Connected) | Op::Dial(Dial::ConnectedEntry) => "a test for the carrier",
        Op::Line(Line::LastEnding | Line::WaitWasInterrupted) => "asking why a wait ended",
        Op::Line(Line::SleepUntil) => "a wait until a time of day",
        Op::Line(_) => "this use of the line",
        Op::Dial(Dial::InitModem) => "sending the modem its init string",
        Op::Dial(_) => "this use of the phone book",
        Op::Screen(_) => "this use of the screen",
        Op::Keys(_) => "this use of the keyboard",
        Op::Setting(_) => "this setting",
        Op::Clock(ClockOp::Random) => "a random number",
        Op::Clock(_) | Op::Calendar(_) => "this use of the date or the time",
        Op::Module(_) => "a call into a module",
        Op::Editor(_) => "a script editor",
        Op::Socket(_) => "a second connection",
        Op::Canvas(_) => "the graphic screen",
        Op::Dialog(_) => "this dialog",
        Op::Replace(_) => "what the source's own program keeps track of here",
    }
}
