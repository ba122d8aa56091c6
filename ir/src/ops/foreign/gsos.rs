//! What GS/OS has beside plain files: prefixes, file types and catalogs. Names are such as `:Hard:Notes:X` or `21:X`.
//!
//! A `name` is as a script wrote it, and a `path` is resolved. Open files and catalogs are numbered from 0 to 9, and
//! positions count from 1. A failure does what [`OnFailure::AsChosen`](crate::ops::OnFailure::AsChosen) says.

use crate::ops::LetterCase;

choice! {
    /// What a name must stand for.
    pub enum Located {
        /// A file that exists.
        File,
        /// A folder that exists.
        Folder,
        /// Anything in a folder that exists.
        Place,
        /// A folder that exists, or anything in one, which stands for that folder.
        Enclosing,
    }
}

choice! {
    /// A way to spell a resolved path for a script.
    pub enum Spelling {
        /// `:A:B:` for `A/B`.
        AsFolder,
        /// `:A:B` for `A/B`.
        AsFile,
        /// `:A:` for `A/B`.
        Parent,
        /// `B` for `A/B`.
        LastPart,
    }
}

choice! {
    /// What a file holds, by its type.
    pub enum FileKind { Other, Text, Teach, AppleWorks }
}

choice! {
    /// A place in an open file.
    pub enum FileMark {
        /// Where the next read or write goes.
        Wanted,
        /// The same, but no further than just after the end.
        Actual,
        /// The last byte.
        Last,
    }
}

operations! {
    pub enum GsosOp in "gsos" {
        /// The resolved path for a name.
        Locate(name: Text, what: Located) -> Text, Acts, Foreign;
        /// A resolved path on a line for each line of `names`, looked for first in the folder at `path`.
        LocateAll(path: Text, names: Text) -> Text, Acts, Foreign;
        /// A resolved path as a script spells it.
        Spell(path: Text, spelling: Spelling) -> Text, Pure, Foreign;
        /// The resolved path of the script that is running.
        ScriptPath() -> Text, Reads, Foreign;
        /// The resolved path of the file that was last read or written whole, or picked.
        LastUsed() -> Text, Reads, Foreign;
        /// The resolved path of a prefix. Names without a folder start at prefix 8.
        Prefix(prefix: Int64) -> Text, Reads, Foreign;
        /// Points a prefix at a folder. Prefixes 1 and 9 cannot change.
        SetPrefix(prefix: Int64, name: Text) -> Nothing, Acts, Foreign;
        /// The bytes that the disk with this folder has free, or in all; at most 4294967295.
        Space(name: Text, free: Bool) -> Int64, Acts, Foreign;
        /// The name, type, length, access and dates of a file, in fixed columns.
        Describe(name: Text, long_years: Bool) -> Text, Acts, Foreign;
        /// What kind of file it is.
        KindOf(name: Text) -> FileKind, Acts, Foreign;
        /// Gives a file the hexadecimal type `TT` or `TT/AAAA`. A plain file keeps it until the run ends.
        SetType(name: Text, types: Text) -> Nothing, Acts, Foreign;
        /// The Macintosh type and creator of a file, as eight characters; empty text if it has none.
        MacType(name: Text) -> Text, Acts, Foreign;
        /// Changes those, in a file that has them.
        SetMacType(name: Text, types: Text) -> Nothing, Acts, Foreign;
        /// Copies the data fork, the resource fork or both onto a file that exists.
        CopyForks(name: Text, target: Text, data: Bool, resources: Bool) -> Nothing, Acts, Foreign;
        /// A line that describes each entry of a folder, each ended by a carriage return.
        Listing(name: Text) -> Text, Acts, Foreign;
        /// The full name, with its last part made legal for ProDOS.
        LegalName(name: Text) -> Text, Acts, Foreign;
        /// The next path that is not taken, in a series that is numbered up to 99.
        NextInSeries(path: Text) -> Text, Acts, Foreign;
        /// The whole of a file.
        ReadAll(name: Text) -> Text, Acts, Foreign;
        /// Makes a file with this text, or adds it to the file's end.
        WriteAll(name: Text, text: Text, append: Bool) -> Nothing, Acts, Foreign;
        /// Opens a file, at its start or its end, and makes it if need be.
        OpenFile(file: Int64, name: Text, at_end: Bool) -> Nothing, Acts, Derived;
        /// Closes a file, if it is open.
        CloseFile(file: Int64) -> Nothing, Acts, Derived;
        /// Says where the next read or write goes.
        Seek(file: Int64, position: Int64) -> Nothing, Acts, Derived;
        /// Moves to just after the next place where the text stands, and yields whether there is one.
        Search(file: Int64, case: LetterCase, text: Text) -> Bool, Acts, Foreign;
        /// A position in a file; 0 if it is not open.
        Mark(file: Int64, mark: FileMark) -> Int64, Reads, Derived;
        /// Opens a folder, to read its entries.
        OpenCatalog(catalog: Int64, name: Text) -> Nothing, Acts, Foreign;
        /// Describes the next entry; empty text after the last.
        ReadCatalog(catalog: Int64, long_years: Bool) -> Text, Acts, Foreign;
        /// Closes a catalog, if it is open.
        CloseCatalog(catalog: Int64) -> Nothing, Acts, Foreign;
        /// Closes every catalog.
        CloseCatalogs() -> Nothing, Acts, Foreign;
        /// The GS/OS code of the latest trouble, as `$` and four hexadecimal digits.
        TroubleCode() -> Text, Reads, Foreign;
        /// Records what arrives in a file, after what it holds or instead.
        CaptureTo(name: Text, append: Bool) -> Nothing, Acts, Derived;
        /// The resolved path of a script, for a load. What lasts until the end of a script is undone.
        NextScript(name: Text) -> Text, Acts, Derived;
    }
}
