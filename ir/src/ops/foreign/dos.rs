//! What a terminal program on DOS has beside plain files: its folders, logs, transfers by name, and the shell.
//!
//! What fails here yields false, and never ends the run.

choice! {
    /// The folder for one kind of file, where a name has no folder of its own.
    pub enum FolderKind { Scripts, Logs, Images, Uploads, Downloads, Program }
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
    pub enum DosOp in "dos" {
        /// Names the folder for one kind of file.
        SetFolder(kind: FolderKind, folder: Text) -> Nothing, Acts, Foreign;
        /// The name that was given to the folder for one kind of file.
        Folder(kind: FolderKind) -> Text, Reads, Foreign;
        /// The resolved path of a file, or empty text. A name without an extension takes each of `extensions` in turn.
        Locate(kind: FolderKind, name: Text, extensions: Text) -> Text, Reads, Foreign;
        /// Starts to add what arrives to a log: this one, the last one, the phone book's, or `TM.LOG`.
        StartLog(name: Text) -> Bool, Acts, Foreign;
        /// Closes the log.
        StopLog() -> Nothing, Acts, Foreign;
        /// Pauses the log, or goes on with it.
        PauseLog(paused: Bool) -> Nothing, Acts, Foreign;
        /// 0 with no log, 1 while it records, and 2 while it is paused.
        LogState() -> Int32, Reads, Foreign;
        /// Turns a switch on or off.
        SetLogSwitch(switch: LogSwitch, on: Bool) -> Nothing, Acts, Foreign;
        /// Whether a switch is on.
        LogSwitchIsOn(switch: LogSwitch) -> Bool, Reads, Foreign;
        /// Adds what the screen shows to a file: this one, the last one, or `TM.IMG`.
        SaveImage(name: Text) -> Bool, Acts, Foreign;
        /// Adds a line with the date and time to `TM.USE`.
        LogUsage(text: Text) -> Nothing, Acts, Foreign;
        /// Uploads the files that the patterns match. The protocol is a letter or a name, and spaces part the patterns.
        SendFiles(protocol: Text, patterns: Text) -> Bool, Waits, Foreign;
        /// Downloads, under this name if the protocol carries none. The protocol is a letter or a name.
        ReceiveFiles(protocol: Text, name: Text) -> Bool, Waits, Foreign;
        /// Does one of COMMAND.COM's own commands or a batch file. The system's shell gets any other, under `--allow-exec`.
        Shell(command: Text) -> Nothing, Acts, Foreign;
        /// Whether the program's folder has this file.
        HasProgramFile(name: Text, extension: Text) -> Bool, Reads, Derived;
        /// Replaces the phone book with a `.FON` file from the program's folder, and yields whether it could be read.
        LoadFon(name: Text) -> Bool, Acts, Derived;
        /// The resolved path of a script, for a load. What lasts until the end of a script is undone.
        NextScript(name: Text, extensions: Text) -> Text, Acts, Derived;
    }
}
