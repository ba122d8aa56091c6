//! Values laid out as text or as binary records, and taken apart again.

operations! {
    pub enum FormatOp in "format" {
        /// The values, or the elements of a lone array, with `separator` between them.
        Join(separator: Text; values: Dynamic) -> Text, Pure, Foreign;
        /// An array from 0 of `count` fields, of which the last holds the rest and those left over are undefined.
        Fields(text: Text, separator: Text, count: Int64) -> Any, Pure, Foreign;
        /// An array from 0 of all fields, ignoring a separator at either end; undefined for empty text.
        Split(text: Text, separator: Text) -> Any, Pure, Foreign;
        /// An array from 0 of all fields, in which separators may be quoted; undefined for empty text.
        SplitQuoted(text: Text, separator: Text, quote: Text) -> Any, Pure, Foreign;
        /// The values laid out as by C's `printf`, or by a picture between `%~` and `~`.
        Format(layout: Text; values: Dynamic) -> Text, Checked, Foreign;
        /// The values as a binary record.
        Pack(layout: Text; values: Dynamic) -> Text, Pure, Foreign;
        /// An array from 0 of the first `count` values in a binary record.
        Unpack(record: Text, layout: Text, count: Int64) -> Any, Pure, Foreign;
        /// The low 16 bits, low byte first.
        FromInt16(value: Int64) -> Text, Pure, Foreign;
        /// The low 32 bits, low byte first.
        FromInt32(value: Int64) -> Text, Pure, Foreign;
        /// The 4 bytes of the nearest single-precision real.
        FromSingle(value: Real) -> Text, Pure, Foreign;
        /// The 8 bytes of the real.
        FromDouble(value: Real) -> Text, Pure, Foreign;
        /// The signed integer in the first 2 bytes.
        ToInt16(bytes: Text) -> Int32, Checked, Foreign;
        /// The signed integer in the first 4 bytes.
        ToInt32(bytes: Text) -> Int32, Checked, Foreign;
        /// The single-precision real in the first 4 bytes.
        ToSingle(bytes: Text) -> Real, Checked, Foreign;
        /// The real in the first 8 bytes.
        ToDouble(bytes: Text) -> Real, Checked, Foreign;
        /// The traditional Unix password digest.
        Crypt(password: Text, salt: Text) -> Text, Checked, Foreign;
        /// Which of the names this is in any letter case, from 0. A number stands for itself.
        Which(name: Dynamic; names: Text) -> Int32, Checked, Foreign;
        /// What the error with this number means, or else the one being handled.
        DescribeError(code: Dynamic) -> TextOrUndef, Reads, Foreign;
    }
}
