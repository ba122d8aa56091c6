//! The terminal's settings, which outlive the script that changes them.

/// The terminal's menu offers what is kept under these names. This is the resolved path of a list of scripts.
pub const MENU_FILE: &str = "menu_file";
/// With a digit after it, the text that this key of the menu types.
pub const KEY_TEXT: &str = "fkey_";
/// With a digit after it, what that key does instead: `upload` or `download`, a space, and a protocol's name.
pub const KEY_ACTION: &str = "fkey_action_";

choice! {
    /// A setting that holds a number. A switch is 0 or 1, and a time is in milliseconds.
    pub enum Setting {
        Baud,
        DataBits,
        /// 0 none, 1 odd, 2 even, 3 space, 4 mark.
        Parity,
        StopBits,
        RtsCts,
        XonXoff,
        /// The line counts as connected whatever its carrier signal says.
        AssumeCarrier,
        /// 0 plain text, 1 ANSI, 2 VT52, 3 VT102, 4 the Apple II display's control codes, 5 Avatar.
        Emulation,
        /// What arrives is shown.
        ShowIncoming,
        /// What is sent is shown.
        LocalEcho,
        /// What arrives is sent back.
        RemoteEcho,
        ShowControls,
        AutoWrap,
        Bell,
        DestructiveBackspace,
        /// The delete key sends a backspace.
        DeleteIsBackspace,
        /// Keys reach neither the host nor the reads that take either source.
        KeyLock,
        /// The Escape key ends the run, unless the script handles it.
        EscapeStops,
        /// Show a line feed after each carriage return.
        AddLineFeed,
        /// Show a carriage return with each line feed.
        AddReturn,
        /// Send a line feed after each carriage return.
        SendLineFeeds,
        /// Waits, reads and captures do not see line feeds.
        RemoveLineFeeds,
        StripHighBit,
        StripNulls,
        /// The pause after each byte sent.
        CharacterDelay,
        /// The pause after each carriage return sent.
        LineDelay,
        /// How long a silent line lets a wait or a read go on; 0 is no limit.
        IdleLimit,
        /// The run ends when the carrier is lost.
        StopOnCarrierLoss,
        /// The dial list is dialled again when the carrier is lost.
        RedialOnCarrierLoss,
        /// When an entry answers, those with its name and another number at the end leave the dial list.
        DropOtherLines,
        /// How many numbers are dialled before giving up; 0 is no limit.
        DialAttempts,
        DialPause,
        /// How long to wait for a connection.
        DialTime,
        /// The modem is initialized before the next call.
        InitBeforeDial,
        /// A ZMODEM download starts by itself.
        AutoDownload,
        /// A ZMODEM download continues a `.part` file.
        ResumeDownloads,
        /// ZMODEM uploads are marked as text.
        UploadAsText,
        /// Transfers wait three times as long.
        RelaxedTransfers,
        /// How many errors a transfer survives.
        TransferErrors,
        /// ZMODEM uploads stream without waiting for acknowledgements.
        SendAhead,
        ShowProgress,
        /// A transfer without a name takes the last file name that the host showed.
        GuessFile,
        /// In a text upload: the pause after each byte.
        TextCharacterDelay,
        /// In a text upload: the pause after each line.
        TextLineDelay,
        /// In a text upload: the byte to wait for after each line, or 0.
        TextPrompt,
        /// In a text upload: how long to wait for that byte.
        TextPromptTime,
        /// In a text upload: an empty line is sent as a space.
        TextPadBlankLines,
        /// In a text upload: the width to fold paragraphs at, or 0.
        TextFoldWidth,
        /// In a text upload: the text is shown as it goes.
        TextShown,
        /// A download loses its Binary II wrapper.
        UnwrapBinary2,
        /// A download loses its MacBinary wrapper.
        UnwrapMacBinary,
        /// What an upload is wrapped in: 0 nothing, 1 Binary II, 2 MacBinary.
        UploadWrapper,
        /// MacBinary carries the resource fork.
        SendResourceFork,
    }
}

impl Setting {
    /// The names that stand for its values, from 0. It is empty if the setting is a switch or a quantity.
    pub fn value_names(self) -> &'static [&'static str] {
        match self {
            Setting::Parity => &["None", "Odd", "Even", "Space", "Mark"],
            Setting::Emulation => &["TTY", "ANSI", "VT52", "VT102", "Apple", "Avatar"],
            _ => &[],
        }
    }
}

choice! {
    /// A setting that holds text. Folders are resolved paths, and empty for the root.
    pub enum TextSetting {
        DialList,
        InitString,
        DownloadFolder,
        UploadFolder,
        /// What is sent for each carriage return while a socket is the line, unless it is empty.
        SocketLineEnd,
    }
}

operations! {
    pub enum SettingOp in "setting" {
        /// Changes a setting.
        Set(setting: Setting, value: Int64) -> Nothing, Acts, Core;
        /// The value of a setting.
        Get(setting: Setting) -> Int32, Reads, Core;
        /// The number that a value spells, or its place among names that are set apart by spaces.
        ValueOf(value: Text, names: Text) -> Int32, Checked, Derived;
        /// Changes a text setting.
        SetText(setting: TextSetting, value: Text) -> Nothing, Acts, Foreign;
        /// The value of a text setting.
        GetText(setting: TextSetting) -> Text, Reads, Foreign;
        /// Keeps a value under a name, with the settings. It has no effect of its own.
        Keep(name: Text, value: Text) -> Nothing, Acts, Core;
        /// The value kept under a name, or the default.
        Kept(name: Text, default: Text) -> Text, Reads, Core;
        /// Like `Keep`, and masks the value in traces, recordings and errors.
        KeepSecret(name: Text, value: Text) -> Nothing, Acts, Foreign;
        /// Remembers all settings, and the capture's switches.
        StoreSettings() -> Nothing, Acts, Foreign;
        /// Goes back to the settings that were remembered.
        RestoreSettings() -> Nothing, Acts, Foreign;
        /// Writes all settings to the file at a resolved path, atomically and for its owner's eyes only.
        SaveSettings(path: Text) -> Nothing, Acts, Foreign;
        /// Reads all settings from the file at a resolved path.
        LoadSettings(path: Text) -> Nothing, Acts, Foreign;
        /// Keeps the number of a kind of connection. 1 is a direct cable, which counts as connected.
        ChooseConnection(kind: Int64) -> Nothing, Acts, Derived;
        /// Keeps the number of a terminal, and emulates it. One that is not known is shown as ANSI.
        ChooseTerminal(terminal: Int64) -> Nothing, Acts, Derived;
    }
}
