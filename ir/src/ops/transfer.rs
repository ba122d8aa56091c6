//! File transfers. A transfer that fails says why in a warning, and yields false.

choice! {
    pub enum Protocol {
        Xmodem,
        XmodemCrc,
        Xmodem1k,
        Xmodem4k,
        XmodemRelaxed,
        /// One file, with its name and size.
        Ymodem,
        YmodemBatch,
        YmodemG,
        Zmodem,
        Kermit,
        Text,
        /// For receiving: whichever of the XMODEM and YMODEM family the sender uses.
        Detect,
        Telink,
        Sealink,
        Modem7,
        CompuServeB,
        /// A name that is none of these. It may be in the user's table of programs.
        External,
    }
}

operations! {
    pub enum TransferOp in "transfer" {
        /// Sends the files at resolved paths, given one to a line.
        Upload(protocol: Protocol, paths: Text) -> Bool, Waits, Core;
        /// Receives into a resolved path, or under the sender's names if it is empty. The limit is for the start.
        Download(protocol: Protocol, path: Text, milliseconds: Int64) -> Bool, Waits, Core;
        /// Sends text as a text upload does.
        UploadText(text: Text) -> Bool, Waits, Foreign;
        /// The resolved path of the last file that was transferred whole.
        LastTransferred() -> Text, Reads, Foreign;
        /// The last word from the host that looked like a file name, if `GuessFile` is on.
        GuessedName() -> Text, Reads, Foreign;
    }
}

impl Protocol {
    /// The letter and the name by which a script picks each protocol from a menu.
    pub const MENU: &[(Protocol, &str, &str)] = &[
        (Protocol::Zmodem, "Z", "Zmodem"),
        (Protocol::Ymodem, "Y", "Ymodem"),
        (Protocol::YmodemG, "G", "Ymodem-G"),
        (Protocol::YmodemBatch, "B", "Batch Ymodem"),
        (Protocol::Xmodem, "X", "Xmodem"),
        (Protocol::XmodemCrc, "X", "Xmodem-CRC"),
        (Protocol::Xmodem1k, "O", "Xmodem-1K"),
        (Protocol::XmodemRelaxed, "R", "Relaxed Xmodem"),
        (Protocol::Telink, "T", "Telink"),
        (Protocol::Sealink, "S", "SEAlink"),
        (Protocol::Modem7, "M", "Modem7"),
        (Protocol::Kermit, "K", "Kermit"),
        (Protocol::CompuServeB, "C", "CIS Quick B"),
        (Protocol::Text, "A", "ASCII"),
    ];

    /// From a letter or a name in [`MENU`](Self::MENU), in any letter case.
    pub fn named(text: &[u8]) -> Protocol {
        let is_it = |word: &str| word.as_bytes().eq_ignore_ascii_case(text.trim_ascii());
        let row = Protocol::MENU.iter().find(|(_, letter, name)| is_it(letter) || is_it(name));
        row.map_or(Protocol::External, |(protocol, ..)| *protocol)
    }
}
