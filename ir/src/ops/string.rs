//! Functions that treat dynamic values as text. Positions count from 1, and an undefined option takes its default.

operations! {
    pub enum StringOp in "string" {
        /// The number of bytes.
        Length(text: Dynamic) -> IntIfDefined, Pure;
        /// The first `count` bytes.
        Left(text: Dynamic, count: Int64) -> TextIfDefined, Pure;
        /// The last `count` bytes.
        Right(text: Dynamic, count: Int64) -> TextIfDefined, Pure;
        /// `count` bytes from `start`. A negative start counts from the end, and a negative count goes back.
        Middle(text: Dynamic, start: Dynamic, count: Dynamic) -> TextIfDefined, Pure;
        /// The bytes from `start` on, as `Middle` finds it.
        Rest(text: Dynamic, start: Dynamic) -> TextIfDefined, Pure;
        /// Where `part` first stands at or after `start`.
        Find(text: Dynamic, part: Dynamic, start: Dynamic) -> IntOrUndef, Modal;
        /// Where `part` last stands at or before `start`.
        FindLast(text: Dynamic, part: Dynamic, start: Dynamic) -> IntOrUndef, Modal;
        /// The text with `new` for each `old`, at most `count` times, from `start` on.
        Replace(text: Dynamic, old: Dynamic, new: Dynamic, count: Dynamic, start: Dynamic) -> TextIfDefined, Modal;
        /// The code of the first byte.
        Code(text: Dynamic) -> IntOrUndef, Pure;
        /// The value as text, unless it is undefined.
        Spell(value: Dynamic) -> TextIfDefined, Pure;
        /// In capital letters.
        Upper(text: Dynamic) -> TextIfDefined, Pure;
        /// In small letters.
        Lower(text: Dynamic) -> TextIfDefined, Pure;
        /// Without white space at either end.
        Trim(text: Dynamic) -> TextIfDefined, Pure;
        /// Without white space at the start.
        TrimStart(text: Dynamic) -> TextIfDefined, Pure;
        /// Without white space at the end.
        TrimEnd(text: Dynamic) -> TextIfDefined, Pure;
        /// Without one line feed at the end.
        Chomp(text: Text) -> Text, Pure;
        /// Back to front.
        Reverse(text: Dynamic) -> TextIfDefined, Pure;
        /// That many spaces.
        Spaces(count: Int64) -> Text, Pure;
        /// That many of the first byte of a text, or of the byte with a number's code.
        Repeat(count: Int64, byte: Dynamic) -> Text, Pure;
        /// The integer's 64 bits in base 16.
        Hexadecimal(value: Dynamic) -> TextIfDefined, Pure;
        /// The integer's 64 bits in base 8.
        Octal(value: Dynamic) -> TextIfDefined, Pure;
        /// The integer's 64 bits in base 2.
        Binary(value: Dynamic) -> TextIfDefined, Pure;
        /// Whether the value is undefined or empty text.
        IsEmpty(value: Dynamic) -> Bool, Pure;
        /// Whether the value is other than undefined.
        IsDefined(value: Dynamic) -> Bool, Pure;
        /// Whether the value is an integer or a real.
        IsNumber(value: Dynamic) -> Bool, Pure;
        /// 0 for undefined, 1 for text, 2 for a real, 3 for an integer and 4 for an array.
        Kind(value: Dynamic) -> Int32, Pure;
        /// The values, or the elements of a lone array, with `separator` between them.
        Join(separator: Text; values: Dynamic) -> Text, Pure;
        /// An array from 0 of `count` fields, of which the last holds the rest and those left over are undefined.
        Fields(text: Text, separator: Text, count: Int64) -> Any, Pure;
        /// An array from 0 of all fields, ignoring a separator at either end; undefined for empty text.
        Split(text: Text, separator: Text) -> Any, Pure;
        /// An array from 0 of all fields, in which separators may be quoted; undefined for empty text.
        SplitQuoted(text: Text, separator: Text, quote: Text) -> Any, Pure;
        /// The values laid out as by C's `printf`, or by a picture between `%~` and `~`.
        Format(layout: Text; values: Dynamic) -> Text, Checked;
        /// The values as a binary record.
        Pack(layout: Text; values: Dynamic) -> Text, Pure;
        /// An array from 0 of the first `count` values in a binary record.
        Unpack(record: Text, layout: Text, count: Int64) -> Any, Pure;
        /// The low 16 bits, low byte first.
        FromInt16(value: Int64) -> Text, Pure;
        /// The low 32 bits, low byte first.
        FromInt32(value: Int64) -> Text, Pure;
        /// The 4 bytes of the nearest single-precision real.
        FromSingle(value: Real) -> Text, Pure;
        /// The 8 bytes of the real.
        FromDouble(value: Real) -> Text, Pure;
        /// The signed integer in the first 2 bytes.
        ToInt16(bytes: Text) -> Int32, Checked;
        /// The signed integer in the first 4 bytes.
        ToInt32(bytes: Text) -> Int32, Checked;
        /// The single-precision real in the first 4 bytes.
        ToSingle(bytes: Text) -> Real, Checked;
        /// The real in the first 8 bytes.
        ToDouble(bytes: Text) -> Real, Checked;
        /// The traditional Unix password digest.
        Crypt(password: Text, salt: Text) -> Text, Checked;
        /// Which of the names this is in any letter case, from 0. A number stands for itself.
        Which(name: Dynamic; names: Text) -> Int32, Checked;
        /// What the error with this number means, or else the one being handled.
        DescribeError(code: Dynamic) -> TextOrUndef, Reads;
    }
}
