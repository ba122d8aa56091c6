//! Files by their DOS names, under the root and from a current folder. One file is open at a time.
//!
//! What fails here yields false or -1, and never ends the run.

choice! {
    /// How a file is opened. It can always be read and written, if the system allows.
    pub enum Access {
        /// At the start of a file that exists.
        Existing,
        /// A new or emptied file.
        Create,
        /// At the end of a file, which is made if need be.
        Append,
    }
}

choice! {
    /// The folder for one kind of file, where a name has no folder of its own.
    pub enum Whereabouts { Scripts, Logs, Images, Uploads, Downloads, Program }
}

choice! {
    pub enum LogSwitch {
        /// A line with the date begins each opening of a log.
        Heading,
        /// `LogUsage` writes its line.
        Usage,
    }
}

operations! {
    pub enum DiskOp in "disk" {
        /// Closes the open file and opens this one, without the Ctrl-Z that may end it.
        OpenFile(name: Text, access: Access) -> Bool, Acts;
        /// Closes the open file.
        CloseFile() -> Bool, Acts;
        /// Reads up to a line end, which is dropped, and keeps at most `limit` bytes.
        ReadFileLine(limit: Int64) -> Text, Acts;
        /// Reads one byte; empty at the end.
        ReadFileByte() -> Text, Acts;
        /// Whether the latest read of the open file found anything.
        FileWasRead() -> Bool, Reads;
        /// Writes at the position in the open file.
        WriteFile(text: Text) -> Bool, Acts;
        /// Moves to a position in the open file, counted from 0; -1 is its end.
        SeekFile(position: Int64) -> Bool, Acts;
        /// The position in the open file, or -1.
        FilePosition() -> Int32, Reads;
        /// The size of a file, or -1.
        SizeOfFile(name: Text) -> Int32, Reads;
        /// Whether a file or folder has this name, which may hold wild cards.
        FileMatches(pattern: Text) -> Bool, Reads;
        /// Deletes the files that match, and yields whether there were any and all went.
        DeleteFiles(pattern: Text) -> Bool, Acts;
        /// Gives a file a name that no other has, in any folder.
        RenameFile(from: Text, to: Text) -> Bool, Acts;
        /// Changes the current folder.
        EnterFolder(name: Text) -> Bool, Acts;
        /// Names the folder for one kind of file.
        SetWhereabouts(kind: Whereabouts, folder: Text) -> Nothing, Acts;
        /// The name that was given to the folder for one kind of file.
        WhereaboutsOf(kind: Whereabouts) -> Text, Reads;
        /// The resolved path of a file, or empty text. A name without an extension takes each of `extensions` in turn.
        Locate(kind: Whereabouts, name: Text, extensions: Text) -> Text, Reads;
        /// Starts to add what arrives to a log: this one, the last one, the phone book's, or `TM.LOG`.
        StartLog(name: Text) -> Bool, Acts;
        /// Closes the log.
        StopLog() -> Nothing, Acts;
        /// Pauses the log, or goes on with it.
        PauseLog(paused: Bool) -> Nothing, Acts;
        /// 0 with no log, 1 while it records, and 2 while it is paused.
        LogState() -> Int32, Reads;
        /// Turns a switch on or off.
        SetLogSwitch(switch: LogSwitch, on: Bool) -> Nothing, Acts;
        /// Whether a switch is on.
        LogSwitchIsOn(switch: LogSwitch) -> Bool, Reads;
        /// Adds what the screen shows to a file: this one, the last one, or `TM.IMG`.
        SaveImage(name: Text) -> Bool, Acts;
        /// Adds a line with the date and time to `TM.USE`.
        LogUsage(text: Text) -> Nothing, Acts;
        /// Uploads the files that the patterns match. The protocol is a letter or a name, and spaces part the patterns.
        SendFiles(protocol: Text, patterns: Text) -> Bool, Waits;
        /// Downloads, under this name if the protocol carries none. The protocol is a letter or a name.
        ReceiveFiles(protocol: Text, name: Text) -> Bool, Waits;
        /// Runs a command of the system's shell in the current folder, or the shell itself. Needs `--allow-exec`.
        Shell(command: Text) -> Nothing, Acts;
    }
}
