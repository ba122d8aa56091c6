//! Operations on the run itself: errors, warnings, and globals reached by name.

choice! {
    /// What a translation takes for granted, where a run looks.
    pub enum Assumption {
        /// A value that stands for a parameter is exactly one parameter. The translation warns of this one.
        OneParameter,
        /// A variable that the script sets somewhere has been set before it is used as a parameter.
        IsSet,
        /// No other script changes how this one is read, or sets up anything that this one must allow for.
        Undisturbed,
        /// A value that stands for a variable's name is one. The translation warns of this one.
        IsName,
        /// A text that is expanded names only the script's own variables. The translation warns of this one.
        OwnVariables,
        /// The marks are those that the lines above have set. The translation warns of this one.
        MarksInOrder,
        /// A chained script leaves this one's handlers as they were. The translation warns of this one.
        OwnHandlers,
        /// The shortcut is not taken. Both ways give the same result.
        NoShortcut,
    }
}

operations! {
    pub enum ControlOp in "control" {
        /// Raises an error with this number. Empty text stands for the number's usual message.
        Fail(code: Int64, message: Text) -> Nothing, Raises, Core;
        /// The number of the error being handled, or 0.
        ErrorNumber() -> Int64, Reads, Core;
        /// The message of the error being handled, or empty text.
        ErrorMessage() -> Text, Reads, Core;
        /// Forgets the number and message of the error being handled.
        ClearError() -> Nothing, Acts, Core;
        /// Shows a warning at this statement, once for each different message.
        Warn(message: Text) -> Nothing, Acts, Core;
        /// How many gosubs have not returned.
        GosubDepth() -> Int32, Reads, Foreign;
        /// Starts the one timer that several waits share. Zero stops it.
        SetTimer(milliseconds: Int64) -> Nothing, Acts, Core;
        /// What is left of the timer, as a limit for a wait: at least 1 millisecond, or 0 if it is stopped.
        TimeLeft() -> Int64, Reads, Core;
        /// The global of this name in any script that is running, or undefined.
        Global(name: Text) -> Dynamic, Reflects, Foreign;
        /// The text of the defined global with the longest name that `word` begins with, and then the rest of `word`.
        /// With no such global, `otherwise`.
        LongestGlobal(word: Text, otherwise: Text) -> Text, Reflects, Foreign;
        /// Sets the dynamic global of this name, and makes it if no script has it.
        SetGlobal(name: Text, value: Dynamic) -> Nothing, Reflects, Foreign;
        /// `holds`. A translation takes it to be true, and leaves out the other way.
        Assumed(assumption: Assumption, holds: Bool) -> Bool, Pure, Twinned;
    }
}
