//! Operations for statements whose text is completed at run time, and for the values that go into them.

choice! {
    /// Where the statements that run are listed.
    pub enum Tracing {
        Off,
        Screen,
        Scrollback,
        File,
        /// Standard error.
        External,
    }
}

operations! {
    pub enum ReplaceOp in "replace" {
        /// Whether the text would be read as exactly one word, in a script whose strings stand between `quote`s.
        IsWord(text: Text, quote: Text) -> Bool, Pure, Foreign;
        /// The text, if it is a letter and then letters and digits, `longest` in all at most, and does not begin with a
        /// word of `reserved` in any letter case; else empty text. Those words run together, and each has one capital.
        Name(text: Text, longest: Int64, reserved: Text) -> Text, Pure, Foreign;
        /// The text with the value of each defined global that it names after a `$`.
        Expanded(text: Text) -> Text, Reflects, Derived;
        /// The text with each byte of `marks` doubled.
        Escape(text: Text, marks: Text) -> Text, Pure, Foreign;
        /// Keeps a value under a name until the run ends. It is not one of the settings.
        Note(name: Text, value: Text) -> Nothing, Acts, Foreign;
        /// The value that was noted under a name, or empty text.
        Noted(name: Text) -> Text, Reads, Foreign;
        /// Starts or stops the stopwatch.
        RunStopwatch(on: Bool) -> Nothing, Acts, Foreign;
        /// Sets the stopwatch to zero.
        ClearStopwatch() -> Nothing, Acts, Foreign;
        /// The whole seconds that the stopwatch shows.
        Stopwatch() -> Int64, Reads, Foreign;
        /// The bytes of memory that the script may still take.
        FreeMemory() -> Int64, Reads, Foreign;
        /// The name of the person who runs the script.
        UserName() -> Text, Reads, Foreign;
        /// Says where statements are listed. The resolved path is for a file.
        SetTracing(destination: Tracing, path: Text) -> Nothing, Acts, Foreign;
        /// Says whether each statement is listed with the time at which it ran.
        SetTraceTimes(on: Bool) -> Nothing, Acts, Foreign;
        /// Where statements are listed.
        Destination() -> Tracing, Reads, Foreign;
        /// The resolved path that statements are listed in, or empty text.
        TracePath() -> Text, Reads, Foreign;
        /// Lists a statement.
        Trace(statement: Text) -> Nothing, Acts, Foreign;
    }
}

/// Whether the byte sets two words of a statement apart. 0xCA is the hard space of Mac OS Roman.
pub fn separates_words(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b',' | 0xca)
}
