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
        /// Not available.
        Telink,
        /// Not available.
        Sealink,
        /// Not available.
        Modem7,
        /// Not available.
        CompuServeB,
        /// A program of the user's, or a name that nobody knows. Not available.
        External,
    }
}

operations! {
    pub enum TransferOp in "transfer" {
        /// Sends the files at resolved paths, given one to a line.
        Upload(protocol: Protocol, paths: Text) -> Bool, Waits;
        /// Receives into a resolved path, or under the sender's names if it is empty. The limit is for the start.
        Download(protocol: Protocol, path: Text, milliseconds: Int64) -> Bool, Waits;
        /// Sends text as a text upload does.
        UploadText(text: Text) -> Bool, Waits;
        /// The resolved path of the last file that was transferred whole.
        LastTransferred() -> Text, Reads;
        /// The last word from the host that looked like a file name, if `GuessFile` is on.
        GuessedName() -> Text, Reads;
    }
}
