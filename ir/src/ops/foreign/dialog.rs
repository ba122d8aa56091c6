//! Questions for the person at the keyboard, put as boxes on a terminal and as prompts anywhere else.

choice! {
    /// The files that a person may pick from.
    pub enum Pickable {
        Any,
        Text,
        /// Text, and the files of both word processors.
        Documents,
        /// Any file: which ones are programs is not known.
        Programs,
        TextOrTeach,
    }
}

operations! {
    pub enum DialogOp in "dialog" {
        /// Which button was chosen, from 1. One that begins with `^` is the default, taken at the limit unless that
        /// is 0; with no default, the first with an initial of its own is. `#0` to `#6` stand for the usual words, and `##` and `**` for one such character.
        Ask(question: Text, milliseconds: Int64; buttons: Text) -> Int32, Waits, Foreign;
        /// The name of a file that exists, or empty text. Prefix 8 becomes its folder.
        PickFile(prompt: Text, kind: Pickable) -> Text, Waits, Foreign;
        /// The full names of files that exist, each ended by a carriage return.
        PickFiles(prompt: Text, kind: Pickable) -> Text, Waits, Foreign;
        /// The name for a new file, or empty text. Prefix 8 becomes its folder.
        NameFile(prompt: Text, suggestion: Text) -> Text, Waits, Foreign;
        /// Shows a message on a line of its own.
        Notice(message: Text) -> Nothing, Acts, Foreign;
        /// Shows a message in a box until it is closed, or where there are no boxes on a line of its own.
        ShowWindow(message: Text) -> Nothing, Acts, Foreign;
        /// Puts back what that box covered.
        CloseWindow() -> Nothing, Acts, Foreign;
        /// Draws an empty frame, and leaves the cursor where it was.
        Frame(left: Int64, right: Int64, top: Int64, bottom: Int64) -> Nothing, Acts, Foreign;
        /// Runs the program at a resolved path, if programs are allowed.
        Launch(path: Text) -> Nothing, Waits, Foreign;
    }
}
