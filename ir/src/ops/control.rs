//! Operations on the run itself: errors, warnings, and globals reached by name.

operations! {
    pub enum ControlOp in "control" {
        /// Raises an error with this number. Empty text stands for the number's usual message.
        Fail(code: Int64, message: Text) -> Nothing, Raises;
        /// The number of the error being handled, or 0.
        ErrorNumber() -> Int64, Reads;
        /// The message of the error being handled, or empty text.
        ErrorMessage() -> Text, Reads;
        /// Forgets the number and message of the error being handled.
        ClearError() -> Nothing, Acts;
        /// Shows a warning at this statement, once for each different message.
        Warn(message: Text) -> Nothing, Acts;
        /// How many gosubs have not returned.
        GosubDepth() -> Int32, Reads;
        /// Starts the one timer that several waits share. Zero stops it.
        SetTimer(milliseconds: Int64) -> Nothing, Acts;
        /// What is left of the timer, as a limit for a wait: at least 1 millisecond, or 0 if it is stopped.
        TimeLeft() -> Int64, Reads;
        /// The global of this name in any script that is running, or undefined.
        Global(name: Text) -> Dynamic, Reflects;
        /// The text of the defined global with the longest name that `word` begins with, and then the rest of `word`.
        /// With no such global, `otherwise`.
        LongestGlobal(word: Text, otherwise: Text) -> Text, Reflects;
        /// Sets the dynamic global of this name, and makes it if no script has it.
        SetGlobal(name: Text, value: Dynamic) -> Nothing, Reflects;
    }
}
