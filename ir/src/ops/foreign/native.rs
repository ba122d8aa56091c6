//! What only the system's own files have: owners, times, locks, sockets under a file's number, and listings under
//! numbers from 1 to 512. Times are in UTC.

choice! {
    pub enum FileAttribute { Owner, CreateTime, ModifyTime, AccessTime }
}

choice! {
    pub enum LockMode { Read, Write, Release }
}

operations! {
    pub enum NativeOp in "native" {
        /// Connects to `HOST:PORT`, as the open file with this number.
        OpenSocket(number: Int64, address: Text) -> Nothing, Acts, Foreign;
        /// Makes the positions, lengths and counts of an open file go by records of this many bytes.
        SetRecordLength(number: Int64, bytes: Int64) -> Nothing, Acts, Foreign;
        /// Cuts the file, or pads it with zeros.
        Resize(number: Int64, size: Int64) -> Nothing, Acts, Foreign;
        /// Waits for an advisory lock on the file, or releases it.
        Lock(number: Int64, mode: LockMode) -> Nothing, Acts, Foreign;
        /// The same for the records from `first` to `last`.
        LockRegion(number: Int64, first: Int64, last: Int64, mode: LockMode) -> Nothing, Acts, Foreign;
        /// -1 if it is a file, else 0.
        IsFile(name: Dynamic) -> IntIfDefined, Reads, Foreign;
        /// -1 if it is a folder, else 0.
        IsFolder(name: Dynamic) -> IntIfDefined, Reads, Foreign;
        /// When the file's record last changed, or 0.
        Created(name: Dynamic) -> IntIfDefined, Reads, Foreign;
        /// When the file was last written, or 0.
        Modified(name: Dynamic) -> IntIfDefined, Reads, Foreign;
        /// When the file was last read, or 0.
        Accessed(name: Dynamic) -> IntIfDefined, Reads, Foreign;
        /// The name of the file's owner.
        Owner(name: Dynamic) -> TextOrUndef, Reads, Foreign;
        /// Changes the owner or a time.
        SetAttribute(name: Text, attribute: FileAttribute, value: Dynamic) -> Nothing, Acts, Foreign;
        /// Removes a file or a folder with all that it holds, if it is there.
        RemoveTree(name: Text) -> Nothing, Acts, Foreign;
        /// The full name of the current folder.
        CurrentFolder() -> Text, Reads, Foreign;
        /// Lists the names in a folder that are like a pattern. Each bit that is clear in `options` turns one on.
        OpenListing(name: Text, pattern: Text, options: Int64, number: Int64) -> Nothing, Acts, Foreign;
        /// The number, or the lowest free one for a listing in place of 0.
        AllotListing(number: Dynamic) -> IntIfDefined, Reads, Foreign;
        /// The next name.
        NextName(number: Int64) -> TextOrUndef, Acts, Foreign;
        /// Whether no name is left.
        ListingEnded(number: Int64) -> Bool, Acts, Foreign;
        /// Goes back to the first name.
        RewindListing(number: Int64) -> Nothing, Acts, Foreign;
        /// Forgets a listing.
        CloseListing(number: Int64) -> Nothing, Acts, Foreign;
    }
}
