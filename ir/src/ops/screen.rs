//! Operations on the screen. Columns and rows count from 0.

operations! {
    pub enum ScreenOp in "screen" {
        /// Shows the text as if the host had sent it. A line ends with CR LF.
        Print(text: Text) -> Nothing, Acts, Core;
        /// Clears the screen, resets its colours and moves the cursor to the top left.
        Clear() -> Nothing, Acts, Core;
        /// Moves the cursor.
        MoveTo(column: Int64, row: Int64) -> Nothing, Acts, Core;
        /// The cursor's column.
        Column() -> Int32, Reads, Core;
        /// The cursor's row.
        Row() -> Int32, Reads, Core;
        /// The number of columns.
        Width() -> Int32, Reads, Core;
        /// The number of rows.
        Height() -> Int32, Reads, Core;
        /// What the screen shows: each row without its trailing spaces, and then `line_end`.
        Image(line_end: Text) -> Text, Reads, Foreign;
        /// What one row shows, without its trailing spaces; empty if there is no such row.
        ReadRow(row: Int64) -> Text, Reads, Foreign;
        /// Remembers what the screen shows.
        Store() -> Nothing, Acts, Foreign;
        /// Shows what was remembered, and yields whether anything was.
        Restore() -> Bool, Acts, Foreign;
    }
}
