//! Plain standard input and output, and files and sockets under numbers from 1 to 512.
//!
//! Positions and sizes count records, whose length is set on opening.

choice! {
    pub enum StreamMode { Input, Output, Append, Random, Binary, Socket }
}

choice! {
    pub enum LockMode { Read, Write, Release }
}

operations! {
    pub enum StreamOp in "stream" {
        /// Writes the values to standard output: a real as by `%g`, and undefined as `undef`.
        Print(; values: Dynamic) -> Nothing, Acts;
        /// A line of standard input with its line feed; empty at the end.
        InputLine() -> Text, Acts;
        /// Up to `count` records from a stream, or bytes of standard input if the number is undefined.
        Input(count: Dynamic, number: Dynamic) -> TextOrUndef, Acts;
        /// Opens a file by its native name, making the folders for one that is written; or connects to `HOST:PORT`.
        Open(name: Text, mode: StreamMode, number: Int64, record: Int64) -> Nothing, Acts;
        /// The number, or the lowest free one in place of 0.
        Allot(number: Dynamic) -> IntIfDefined, Reads;
        /// A free number.
        FreeNumber() -> IntOrUndef, Reads;
        /// Whether a stream has this number.
        IsOpen(number: Int64) -> Bool, Reads;
        /// An error unless a stream has this number.
        RequireOpen(number: Int64) -> Nothing, Acts;
        /// Closes a stream.
        Close(number: Int64) -> Nothing, Acts;
        /// Closes every stream.
        CloseAll() -> Nothing, Acts;
        /// Like `Print`, to a stream, but a real has six decimals. Does nothing unless the stream is open for writing.
        Write(number: Int64; values: Dynamic) -> Nothing, Acts;
        /// A line with its line feed; empty at the end.
        ReadLine(number: Int64) -> Text, Acts;
        /// Whether a read has met the end.
        AtEnd(number: Int64) -> Bool, Acts;
        /// The record that the file is at.
        Position(number: Int64) -> IntOrUndef, Acts;
        /// The number of whole records.
        Size(number: Int64) -> IntOrUndef, Acts;
        /// Goes to a record, counting from 0.
        Seek(number: Int64, position: Int64) -> Nothing, Acts;
        /// Cuts the file, or pads it with zeros.
        Resize(number: Int64, size: Int64) -> Nothing, Acts;
        /// Waits for an advisory lock on the file, or releases it.
        Lock(number: Int64, mode: LockMode) -> Nothing, Acts;
        /// The same for the records from `first` to `last`.
        LockRegion(number: Int64, first: Int64, last: Int64, mode: LockMode) -> Nothing, Acts;
    }
}
