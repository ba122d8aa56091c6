//! Operations on the texts that a script edits. Editors count from 0, and the last is the clipboard.

/// The number of the editor that serves as the clipboard.
pub const CLIPBOARD: i64 = 10;

operations! {
    pub enum EditorOp in "editor" {
        /// Whether the editor has been made and not cleared.
        InUse(editor: Int64) -> Bool, Reads, Foreign;
        /// The text; an error if the editor is not in use.
        Contents(editor: Int64) -> Text, Reads, Foreign;
        /// The length of the text, or 0.
        Size(editor: Int64) -> Int64, Reads, Foreign;
        /// Whether the text has changed since it was loaded or marked as saved.
        Changed(editor: Int64) -> Bool, Reads, Foreign;
        /// Puts the editor in use, with this text as it stands.
        Load(editor: Int64, text: Text) -> Nothing, Acts, Foreign;
        /// Changes the text.
        Edit(editor: Int64, text: Text) -> Nothing, Acts, Foreign;
        /// Adds to the text, and puts the editor in use.
        Append(editor: Int64, text: Text) -> Nothing, Acts, Foreign;
        /// Marks the text as saved.
        MarkSaved(editor: Int64) -> Nothing, Acts, Foreign;
        /// Drops the text, and puts the editor out of use.
        Clear(editor: Int64) -> Nothing, Acts, Foreign;
        /// Clears every editor but the clipboard.
        ClearAll() -> Nothing, Acts, Foreign;
    }
}
