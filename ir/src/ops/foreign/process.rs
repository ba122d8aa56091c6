//! This process and others. A command is cut into words at spaces outside double quotes, and no shell reads it.

operations! {
    pub enum ProcessOp in "process" {
        /// The script's arguments, with a space between them.
        CommandLine() -> Text, Reads, Foreign;
        /// The environment variable with this name, or `NAME=value` for the one with this number, from 0.
        Environment(which: Dynamic) -> TextOrUndef, Reads, Foreign;
        /// The name of this machine.
        HostName() -> Text, Reads, Foreign;
        /// The value under a dotted key in the configuration file.
        Configuration(key: Text) -> Dynamic, Acts, Foreign;
        /// Starts a program, and yields its process number, or 0.
        Start(command: Text) -> Int64, Acts, Foreign;
        /// Waits for a process to end, and yields its status; an error after `seconds`, unless that is negative.
        Await(process: Int64, seconds: Int64) -> Int64, Acts, Foreign;
        /// The status of a process that has just been found to have ended.
        Reap(process: Int64) -> IntOrUndef, Acts, Foreign;
        /// Ends a process, and yields whether it could.
        Kill(process: Int64) -> Bool, Acts, Foreign;
        /// Copies this process. Yields 0 in the copy, and the copy's number in the original.
        Fork() -> Int64, Acts, Foreign;
    }
}
