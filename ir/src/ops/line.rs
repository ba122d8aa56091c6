//! Operations on the line. Times are in milliseconds, and a limit of 0 is no limit.

use super::LetterCase;

choice! {
    /// What becomes of text that arrives while the script is not reading the line. It is shown either way.
    pub enum Arrivals {
        /// Later waits see it.
        Keep,
        /// Later waits see neither it nor what was queued before.
        Discard,
    }
}

choice! {
    /// How the latest wait or read ended.
    pub enum Ending {
        Complete,
        TimedOut,
        /// Nothing arrived for as long as the `IdleLimit` setting allows.
        Idle,
        /// A key, a closed line, or the end of the keyboard's input.
        Other,
    }
}

operations! {
    pub enum LineOp in "line" {
        /// Sends the bytes, as the pacing, echo and line-feed settings say.
        Send(text: Text) -> Nothing, Acts, Core;
        /// Sends the bytes with no echo and no translation.
        SendDirect(text: Text) -> Nothing, Acts, Core;
        /// Sends the bytes with no echo, and masks them in traces, recordings and errors.
        SendSecret(text: Text) -> Nothing, Acts, Core;
        /// Sends the text, acting on `~` and on `^` before one of `^ ~ # % $ & ! * ( )`.
        SendMacros(text: Text) -> Nothing, Waits, Core;
        /// Sends a break signal.
        Break() -> Nothing, Acts, Core;
        /// Ends the call by dropping DTR.
        HangUp() -> Nothing, Acts, Core;
        /// Holds DTR low for a time.
        DropDtr(milliseconds: Int64) -> Nothing, Waits, Foreign;
        /// Raises or lowers RTS.
        SetRts(high: Bool) -> Nothing, Acts, Foreign;
        /// Waits for one of the texts, and yields which came, from 1, or 0. Under a negative limit a key ends it.
        Wait(case: LetterCase, milliseconds: Int64; texts: Text) -> Int32, Waits, Core;
        /// Waits for one of the regular expressions, and yields which came, from 1, or 0.
        Expect(milliseconds: Int64; patterns: Text) -> Int32, Waits, Foreign;
        /// A group of the latest wait's match, where 0 is all of it; empty if there is none.
        Group(number: Int64) -> Text, Reads, Foreign;
        /// The text that the latest wait passed over, without its match; at most the last 1 MiB.
        Before() -> Text, Reads, Foreign;
        /// Sends the text and a return, waits for the prompt's regular expression, and yields the output between them.
        Command(milliseconds: Int64, text: Text, prompt: Text) -> Text, Waits, Foreign;
        /// Waits for the line's program to end, and yields its exit status, or -1 if it is still running.
        ProgramStatus(milliseconds: Int64) -> Int32, Waits, Foreign;
        /// Waits until the screen shows the text at this place. A negative column is anywhere in the row.
        WaitAt(milliseconds: Int64, column: Int64, row: Int64, text: Text) -> Bool, Waits, Foreign;
        /// Reads up to a line feed, or `limit` bytes, and drops the line's end; on a timeout, what came so far.
        ReadTextLine(milliseconds: Int64, limit: Int64) -> Text, Waits, Foreign;
        /// Reads up to a carriage return, which is dropped, or `limit` bytes; on a timeout, what came so far.
        ReadLine(milliseconds: Int64, limit: Int64) -> Text, Waits, Core;
        /// Reads up to a carriage return however far off it is, and keeps at most `limit` bytes.
        ReadWholeLine(milliseconds: Int64, limit: Int64) -> Text, Waits, Core;
        /// Waits for one byte; empty on a timeout.
        ReadByte(milliseconds: Int64) -> Text, Waits, Core;
        /// One byte if one has arrived, else empty text.
        PollByte() -> Text, Waits, Core;
        /// How the latest wait or read, of the line or the keyboard, ended.
        LastEnding() -> Ending, Reads, Core;
        /// Lets time pass.
        Sleep(milliseconds: Int64, arrivals: Arrivals) -> Nothing, Waits, Core;
        /// Sleeps until a time of day, `HH:MM` or `HH:MM:SS`; tomorrow if it is past.
        SleepUntil(time: Text, arrivals: Arrivals) -> Nothing, Waits, Core;
        /// Polls the line, and yields whether there is a carrier.
        Connected() -> Bool, Waits, Core;
        /// Polls the line, and yields the number of bytes that are queued.
        Queued() -> Int32, Waits, Foreign;
        /// The number of bytes that are still to be sent.
        Unsent() -> Int32, Reads, Foreign;
        /// Drops the text that is queued.
        Discard() -> Nothing, Acts, Core;
        /// Queues text as if it had arrived.
        Post(text: Text) -> Nothing, Acts, Foreign;
        /// From now on, answers `text` in any letter case with `reply` and its macros. An empty reply cancels.
        When(text: Text, reply: Text) -> Nothing, Acts, Core;
        /// From now on, sends `reply` and its macros when the line has been idle. Zero or an empty reply cancels.
        WhenIdle(milliseconds: Int64, reply: Text) -> Nothing, Acts, Foreign;
        /// Makes `text` fire the trigger event, under a number from 1 to 16. Empty text cancels.
        DefineTrigger(number: Int64, case: LetterCase, text: Text) -> Nothing, Acts, Foreign;
        /// Changes the letter case of every trigger.
        SetTriggerCase(case: LetterCase) -> Nothing, Acts, Foreign;
        /// The text of a trigger.
        TriggerText(number: Int64) -> Text, Reads, Foreign;
        /// The number of the trigger that fired last, or 0.
        LastTrigger() -> Int32, Reads, Foreign;
        /// Forgets which trigger fired last.
        ClearLastTrigger() -> Nothing, Acts, Foreign;
        /// Whether the latest event cut a wait or a read short, as opposed to a sleep or a poll.
        WaitWasInterrupted() -> Bool, Reads, Foreign;
        /// Cancels every automatic reply and trigger.
        ForgetWatches() -> Nothing, Acts, Foreign;
    }
}
