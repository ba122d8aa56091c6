//! Operations on the screen. Columns and rows count from 0.

operations! {
    pub enum ScreenOp in "screen" {
        /// Shows the text as if the host had sent it. A line ends with CR LF.
        Print(text: Text) -> Nothing, Acts;
        /// Clears the screen, resets its colours and moves the cursor to the top left.
        Clear() -> Nothing, Acts;
        /// Moves the cursor.
        MoveTo(column: Int64, row: Int64) -> Nothing, Acts;
        /// The cursor's column.
        Column() -> Int32, Reads;
        /// The cursor's row.
        Row() -> Int32, Reads;
        /// The number of columns.
        Width() -> Int32, Reads;
        /// The number of rows.
        Height() -> Int32, Reads;
        /// What the screen shows: each row without its trailing spaces, and then `line_end`.
        Image(line_end: Text) -> Text, Reads;
        /// Remembers what the screen shows.
        Store() -> Nothing, Acts;
        /// Shows what was remembered, and yields whether anything was.
        Restore() -> Bool, Acts;
    }
}
