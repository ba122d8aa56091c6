//! Files and folders by their native names, and listings under numbers from 1 to 512. Times are in UTC.

choice! {
    pub enum FileAttribute { Owner, CreateTime, ModifyTime, AccessTime }
}

operations! {
    pub enum FolderOp in "folder" {
        /// -1 if there is something of this name, else 0.
        Exists(name: Dynamic) -> IntIfDefined, Reads;
        /// -1 if it is a file, else 0.
        IsFile(name: Dynamic) -> IntIfDefined, Reads;
        /// -1 if it is a folder, else 0.
        IsFolder(name: Dynamic) -> IntIfDefined, Reads;
        /// The number of bytes, or 0.
        FileSize(name: Dynamic) -> IntIfDefined, Reads;
        /// When the file's record last changed, or 0.
        Created(name: Dynamic) -> IntIfDefined, Reads;
        /// When the file was last written, or 0.
        Modified(name: Dynamic) -> IntIfDefined, Reads;
        /// When the file was last read, or 0.
        Accessed(name: Dynamic) -> IntIfDefined, Reads;
        /// The name of the file's owner.
        Owner(name: Dynamic) -> TextOrUndef, Reads;
        /// Changes the owner or a time.
        SetAttribute(name: Text, attribute: FileAttribute, value: Dynamic) -> Nothing, Acts;
        /// Removes a file or an empty folder, if it is there.
        Remove(name: Text) -> Nothing, Acts;
        /// Removes a file or a folder with all that it holds, if it is there.
        RemoveTree(name: Text) -> Nothing, Acts;
        /// Renames a file if it is there, making the folders for it.
        Rename(from: Text, to: Text) -> Nothing, Acts;
        /// Copies a file if it is there, making the folders for it.
        CopyFile(from: Text, to: Text) -> Nothing, Acts;
        /// Makes a folder and those above it.
        MakeFolder(name: Text) -> Nothing, Acts;
        /// Changes the current folder.
        ChangeFolder(name: Text) -> Nothing, Acts;
        /// The full name of the current folder.
        CurrentFolder() -> Text, Reads;
        /// Lists the names in a folder that are like a pattern. Each bit that is clear in `options` turns one on.
        OpenListing(name: Text, pattern: Text, options: Int64, number: Int64) -> Nothing, Acts;
        /// The number, or the lowest free one for a listing in place of 0.
        AllotListing(number: Dynamic) -> IntIfDefined, Reads;
        /// The next name.
        NextName(number: Int64) -> TextOrUndef, Acts;
        /// Whether no name is left.
        ListingEnded(number: Int64) -> Bool, Acts;
        /// Goes back to the first name.
        RewindListing(number: Int64) -> Nothing, Acts;
        /// Forgets a listing.
        CloseListing(number: Int64) -> Nothing, Acts;
    }
}
