//! Operations on the modem and the phone book. Entries count from 1.

choice! {
    /// A part of a phone-book entry.
    pub enum EntryField { Name, Number, User, Password, Memo, Script, Log, PortSettings, Calls, LastCall }
}

operations! {
    pub enum DialOp in "dial" {
        /// Dials a number once, and yields whether it connected.
        DialNumber(number: Text) -> Bool, Waits, Core;
        /// Dials an entry once, and yields whether it connected.
        DialEntry(entry: Int64) -> Bool, Waits, Core;
        /// Dials the entries in the `DialList` setting in turn, as the redial settings say; yields which answered, or 0.
        DialList() -> Int32, Waits, Foreign;
        /// Sends the modem its init string, and yields whether it said OK.
        InitModem() -> Bool, Waits, Foreign;
        /// Polls the line: 0 without a carrier, else the entry that was dialled, or 1.
        ConnectedEntry() -> Int32, Waits, Foreign;
        /// The entry that was dialled last, or 0.
        CurrentEntry() -> Int32, Reads, Core;
        /// The number of entries.
        EntryCount() -> Int32, Reads, Core;
        /// The entry with this name in any letter case, or 0.
        FindEntry(name: Text) -> Int32, Reads, Core;
        /// A part of an entry; empty if there is no such entry.
        Entry(entry: Int64, field: EntryField) -> Text, Reads, Core;
        /// Replaces the phone book with the file at a resolved path, and yields whether it could be read.
        LoadPhoneBook(path: Text) -> Bool, Acts, Foreign;
        /// Makes these entries the `DialList` setting, and dials them.
        DialThese(entries: Text) -> Nothing, Waits, Derived;
        /// Whether the phone book has an entry with this number.
        HasEntry(entry: Int64) -> Bool, Reads, Derived;
    }
}
