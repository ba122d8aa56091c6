//! Operations that record what arrives: in memory, or in a file while one is open.

choice! {
    pub enum CaptureSwitch {
        /// What arrives is recorded.
        Recording,
        /// While the recording is off, the host starts and stops it with Ctrl-R and Ctrl-T.
        HostControl,
        /// Escape sequences are left out.
        Filtered,
        /// What arrives is added to the scrollback.
        Scrollback,
        /// The scrollback holds the bytes as they came.
        RawScrollback,
    }
}

operations! {
    pub enum CaptureOp in "capture" {
        /// Turns a switch on or off.
        SetCapture(switch: CaptureSwitch, on: Bool) -> Nothing, Acts, Core;
        /// Whether a switch is on.
        Capturing(switch: CaptureSwitch) -> Bool, Reads, Foreign;
        /// Sends the recording to the file at a resolved path, after what it holds or instead; yields whether it opened.
        OpenCapture(path: Text, append: Bool) -> Bool, Acts, Core;
        /// Closes the file, and sends the recording to memory again.
        CloseCapture() -> Nothing, Acts, Core;
        /// Adds text to the recording, even while it is off.
        Record(text: Text) -> Nothing, Acts, Foreign;
        /// What is recorded in memory.
        Captured() -> Text, Reads, Foreign;
        /// How many bytes are recorded in memory.
        CapturedSize() -> Int64, Reads, Foreign;
        /// Empties the recording in memory.
        ClearCaptured() -> Nothing, Acts, Foreign;
        /// Replaces what is recorded in memory.
        SetCaptured(text: Text) -> Nothing, Acts, Foreign;
        /// Names the resolved path that a full recording is appended to; with empty text, its oldest part is dropped.
        SetOverflow(path: Text) -> Nothing, Acts, Foreign;
        /// The latest text that went by.
        Scrollback() -> Text, Reads, Foreign;
        /// Adds text to the scrollback.
        AddScrollback(text: Text) -> Nothing, Acts, Foreign;
        /// Empties the scrollback.
        ClearScrollback() -> Nothing, Acts, Foreign;
    }
}
