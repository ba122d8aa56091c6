//! Files, by name and by the number that a script opens them under. Positions count from 0.
//!
//! The differences between languages are operands: whose names and habits the files have, how a line ends, and what a
//! failure does. An operation that fails without raising an error yields false, -1 or empty text.

choice! {
    /// Whose files these are. Each has its own names, its own current folder and its own numbers for open files.
    pub enum PathStyle {
        /// The system's own. Numbers run from 1 to 512, folders are made for a new file, and it is no failure to
        /// delete, rename or copy what is not there.
        Native,
        /// Names such as `C:\TM\A.TXT`, with wild cards in `Exists` and `Delete`. A Ctrl-Z may pad a file's end.
        Dos,
        /// Names such as `:Hard:Notes`. Numbers run from 0 to 9, and returns fill the gap before a write past the end.
        Gsos,
    }
}

choice! {
    /// How a file is opened. The first four can be read and written, if the system allows.
    pub enum Access {
        /// At the start of a file that exists.
        Existing,
        /// A new or emptied file.
        Create,
        /// At the end of a file, which is made if need be.
        Append,
        /// At the start of a file, which is made if need be.
        Update,
        /// Like `Existing`, and writes do nothing.
        ReadOnly,
        /// Like `Create`, and reads find nothing.
        WriteOnly,
        /// Like `Append`, and reads find nothing.
        AppendOnly,
    }
}

choice! {
    /// What ends a line that is read, and what the limit on its length does.
    pub enum LineEnd {
        /// A line feed, which stays in the text. There is no limit.
        Kept,
        /// A line feed, dropped with the return before it. What passes the limit is lost.
        LineFeed,
        /// A return, a line feed or both, dropped. What passes the limit is the next line.
        Either,
    }
}

choice! {
    /// What a failure does.
    pub enum OnFailure {
        /// It is an error.
        Raise,
        /// The script goes on, and can ask `Worked`.
        Report,
        /// It is an error, unless `RaiseFailures` has turned that off. Then trouble with the disk is held, and such
        /// operations do nothing until `TakeFailure`.
        AsChosen,
    }
}

choice! {
    /// The modes of `OpenNumbered`.
    pub enum StreamMode { Input, Output, Append, Random, Binary, Socket }
}

operations! {
    pub enum FileOp in "file" {
        /// Opens a file under a number that is free.
        Open(style: PathStyle, file: Int64, name: Text, access: Access, failure: OnFailure) -> Bool, Acts, Core;
        /// Closes a file.
        Close(style: PathStyle, file: Int64, failure: OnFailure) -> Bool, Acts, Core;
        /// Closes every file.
        CloseAll(style: PathStyle) -> Nothing, Acts, Core;
        /// Whether a file is open under this number.
        IsOpen(style: PathStyle, file: Int64) -> Bool, Reads, Core;
        /// Reads a line.
        ReadLine(style: PathStyle, file: Int64, end: LineEnd, limit: Int64, failure: OnFailure) -> Text, Acts, Core;
        /// Reads `count` bytes, or as many as are left.
        Read(style: PathStyle, file: Int64, count: Int64, failure: OnFailure) -> Text, Acts, Core;
        /// Whether the latest read of any file failed, found no line, or found too few bytes.
        RanOut() -> Bool, Reads, Core;
        /// Whether the latest read of this file met its end. An error if it is not open.
        AtEnd(style: PathStyle, file: Int64) -> Bool, Acts, Core;
        /// Writes at the file's position.
        Write(style: PathStyle, file: Int64, text: Text, failure: OnFailure) -> Bool, Acts, Core;
        /// Where the next read or write goes.
        Position(style: PathStyle, file: Int64, failure: OnFailure) -> Int64, Acts, Core;
        /// Moves to a position; -1 is the end.
        Seek(style: PathStyle, file: Int64, position: Int64, failure: OnFailure) -> Bool, Acts, Core;
        /// The length of an open file.
        Length(style: PathStyle, file: Int64, failure: OnFailure) -> Int64, Acts, Core;
        /// Whether a file or a folder has this name.
        Exists(style: PathStyle, name: Text) -> Bool, Reads, Core;
        /// The bytes in a file.
        Size(style: PathStyle, name: Text, failure: OnFailure) -> Int64, Acts, Core;
        /// Removes a file.
        Delete(style: PathStyle, name: Text, failure: OnFailure) -> Bool, Acts, Core;
        /// Renames or moves a file. Only a native one replaces another.
        Rename(style: PathStyle, from: Text, to: Text, failure: OnFailure) -> Bool, Acts, Core;
        /// Copies a file.
        Copy(style: PathStyle, from: Text, to: Text, failure: OnFailure) -> Bool, Acts, Core;
        /// Makes a folder.
        MakeFolder(style: PathStyle, name: Text, failure: OnFailure) -> Bool, Acts, Core;
        /// Changes the current folder.
        ChangeFolder(style: PathStyle, name: Text, failure: OnFailure) -> Bool, Acts, Core;
        /// Whether the latest operation that reports its failure worked.
        Worked() -> Bool, Reads, Core;
        /// Says what `AsChosen` does, and forgets a failure that is held.
        RaiseFailures(on: Bool) -> Nothing, Acts, Core;
        /// Whether a failure is held.
        HoldsFailure() -> Bool, Reads, Core;
        /// The same, and forgets it.
        TakeFailure() -> Bool, Acts, Core;
        /// Writes the values to standard output: a real as by `%g`, and undefined as `undef`.
        Print(; values: Dynamic) -> Nothing, Acts, Core;
        /// Like `Print`, to a native file, but a real has six decimals. Does nothing unless the file is open for writing.
        PrintTo(number: Int64; values: Dynamic) -> Nothing, Acts, Core;
        /// A line of standard input with its line feed; empty at the end.
        InputLine() -> Text, Acts, Core;
        /// Up to `count` bytes of standard input.
        InputBytes(count: Int64) -> Text, Acts, Core;
        /// Up to `count` records from a native file, or bytes of standard input if the number is undefined.
        Input(count: Dynamic, number: Dynamic) -> TextOrUndef, Acts, Derived;
        /// Opens a file by its native name, making the folders for one that is written; or connects to `HOST:PORT`.
        OpenNumbered(name: Text, mode: StreamMode, number: Int64, record: Int64) -> Nothing, Acts, Derived;
        /// The number, or the lowest free one in place of 0.
        Allot(number: Dynamic) -> IntIfDefined, Reads, Derived;
        /// A free number.
        FreeNumber() -> IntOrUndef, Reads, Derived;
        /// Whether a native file has this number.
        NumberIsOpen(number: Int64) -> Bool, Reads, Derived;
        /// An error unless a native file has this number.
        RequireOpen(number: Int64) -> Nothing, Acts, Derived;
        /// Closes a native file.
        CloseNumbered(number: Int64) -> Nothing, Acts, Derived;
        /// Closes every native file.
        CloseAllNumbered() -> Nothing, Acts, Derived;
        /// A line with its line feed; empty at the end.
        ReadNumbered(number: Int64) -> Text, Acts, Derived;
        /// Whether a read has met the end.
        NumberedAtEnd(number: Int64) -> Bool, Acts, Derived;
        /// The record that the file is at.
        NumberedPosition(number: Int64) -> IntOrUndef, Acts, Derived;
        /// The number of whole records.
        NumberedLength(number: Int64) -> IntOrUndef, Acts, Derived;
        /// Goes to a record, counting from 0.
        SeekNumbered(number: Int64, position: Int64) -> Nothing, Acts, Derived;
        /// -1 if something has this native name, else 0.
        NameExists(name: Dynamic) -> IntIfDefined, Reads, Derived;
        /// The number of bytes, or 0.
        SizeOrZero(name: Dynamic) -> IntIfDefined, Reads, Derived;
        /// Removes a file or an empty folder, if it is there.
        Remove(name: Text) -> Nothing, Acts, Derived;
        /// Renames a file if it is there, making the folders for it.
        Move(from: Text, to: Text) -> Nothing, Acts, Derived;
        /// Copies a file if it is there, making the folders for it.
        CopyFile(from: Text, to: Text) -> Nothing, Acts, Derived;
        /// Makes a folder and those above it.
        MakeFolders(name: Text) -> Nothing, Acts, Derived;
        /// Changes the current folder.
        EnterFolder(name: Text) -> Nothing, Acts, Derived;
        /// Opens a file in place of the one that may be open under its number.
        Reopen(style: PathStyle, file: Int64, name: Text, access: Access, failure: OnFailure) -> Bool, Acts, Derived;
        /// The opposite of `RanOut`.
        WasRead() -> Bool, Reads, Derived;
    }
}
