//! Finds the few rows of a table that a word can name, without reading the whole table for each word.

/// The rows under each letter that their names begin with, in the table's order.
pub struct KeywordIndex<Row: 'static>([Vec<&'static Row>; 32]);

impl<Row> KeywordIndex<Row> {
    pub fn of(rows: impl Iterator<Item = &'static Row>, name: fn(&Row) -> &str) -> KeywordIndex<Row> {
        let mut initials = KeywordIndex(Default::default());
        rows.for_each(|row| initials.0[place(name(row).as_bytes())].push(row));
        initials
    }

    /// Every row whose name begins as the text does, in any letter case, and maybe some others.
    pub fn like(&self, text: &[u8]) -> impl Iterator<Item = &'static Row> + use<'_, Row> {
        self.0[place(text)].iter().copied()
    }
}

/// A letter has the same low five bits in either case.
fn place(text: &[u8]) -> usize {
    text.first().map_or(0, |first| usize::from(first & 0x1f))
}
