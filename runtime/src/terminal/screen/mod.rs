//! The screen model: what a terminal would show, and what stdout gets for it.

mod avatar;
mod controls;
mod grid;
pub mod layers;
mod music;
mod output;
mod overlay;
mod parser;
mod sequences;
mod size;
mod style;
mod tabs;

pub use grid::{COLUMNS, Place, ROWS};
pub use overlay::{Focus, Overlay};
pub use parser::{ESC, Parser, Token};

use super::setting_table::Modes;
use grid::{Cell, Grid};
use output::Output;
use polyscript_ir::CodePage;
use std::ops::Range;
use style::Style;
use tabs::TabStops;
use unicode_width::UnicodeWidthChar;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Emulation {
    /// Escape sequences are dropped.
    Teletype,
    /// ANSI.SYS, and whatever of the VT102 does not conflict with it.
    Ansi,
    Vt52,
    Vt102,
    /// The control codes of the Apple II's displays, and ANSI besides.
    Apple,
    /// Avatar's codes, and ANSI besides.
    Avatar,
}

#[derive(Clone)]
pub struct Screen {
    pub code_page: CodePage,
    /// What the terminal has to say to the host's queries.
    pub replies: Vec<u8>,
    modes: Modes,
    /// The emulation and wrapping in force, which the host may have changed from what `modes` says.
    emulation: Emulation,
    wrap: bool,
    grid: Grid,
    cursor: Cursor,
    saved_cursor: Cursor,
    stored: Option<(Grid, Cursor)>,
    /// The rows that scroll.
    region: Range<usize>,
    addresses_in_region: bool,
    inserting: bool,
    /// What the host has asked of the keyboard.
    pub key_modes: KeyModes,
    /// Text is taken for UTF-8 or for code page 437, whichever it has looked like last.
    pub guesses_code_page: bool,
    /// The text that has been shown since a log last took it, if there is a log.
    pub shown: Option<Vec<u8>>,
    covered: Option<overlay::Covered>,
    /// The user's terminal has been told to show dark on light.
    is_reversed: bool,
    /// The user's terminal has been told to put its keypad in application mode.
    has_keypad: bool,
    /// The width to go back to, while the host has asked for 132 columns.
    usual_width: Option<usize>,
    window_width: usize,
    tab_stops: TabStops,
    after_return: bool,
    /// Inverse was selected by its Apple II control code.
    apple_inverse: bool,
    parser: Parser,
    local_parser: Parser,
    /// The text being shown is our own, and not the host's.
    is_local: bool,
    /// The first bytes of a UTF-8 character.
    partial: Vec<u8>,
    output: Output,
    pub layers: layers::Layers,
    /// The start of an Avatar code.
    avatar: Vec<u8>,
    tune: Option<music::Tune>,
}

#[derive(Clone, Copy, Default)]
struct Cursor {
    place: Place,
    /// The last column is full, and the next character starts a new row.
    must_wrap: bool,
    style: Style,
    glyphs: [Glyphs; 2],
    shifted: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Glyphs {
    #[default]
    Letters,
    LineDrawing,
    MouseText,
    /// The pound sign stands in place of `#`.
    British,
}

#[derive(Clone, Copy, Default)]
pub struct KeyModes {
    /// The arrow keys send `ESC O` in place of `ESC [`.
    pub application_arrows: bool,
    /// The keypad sends sequences in place of its digits.
    pub application_keypad: bool,
    /// Enter sends a line feed too, and a line feed that arrives returns the cursor.
    pub new_line: bool,
}

impl Screen {
    pub fn new(modes: Modes, ansi: bool) -> Screen {
        Screen {
            code_page: CodePage::Ibm437,
            replies: Vec::new(),
            modes,
            emulation: modes.emulation,
            wrap: modes.wrap,
            grid: Grid::new(),
            cursor: Cursor::default(),
            saved_cursor: Cursor::default(),
            stored: None,
            region: 0..ROWS,
            addresses_in_region: false,
            inserting: false,
            key_modes: KeyModes::default(),
            guesses_code_page: false,
            shown: None,
            covered: None,
            is_reversed: false,
            has_keypad: false,
            usual_width: None,
            window_width: usize::MAX,
            tab_stops: TabStops::default(),
            after_return: false,
            apple_inverse: false,
            parser: Parser::default(),
            local_parser: Parser::default(),
            is_local: false,
            partial: Vec::new(),
            output: Output::new(ansi),
            layers: Default::default(),
            avatar: Vec::new(),
            tune: None,
        }
    }

    pub fn set_modes(&mut self, modes: Modes) {
        if std::mem::replace(&mut self.modes, modes) != modes {
            (self.emulation, self.wrap) = (modes.emulation, modes.wrap);
            self.avatar.clear();
        }
    }

    /// What bytes above 127 look like. ANSI.SYS has the PC's characters, whatever machine the script was for.
    pub fn characters(&self) -> CodePage {
        match (self.code_page, self.modes.emulation) {
            (CodePage::MacRoman, Emulation::Ansi) => CodePage::Ibm437,
            (own, _) => own,
        }
    }

    /// The emulation's name in a Unix host's list of terminals.
    pub fn terminal_type(&self) -> &'static str {
        match self.modes.emulation {
            Emulation::Teletype => "dumb",
            Emulation::Ansi | Emulation::Apple | Emulation::Avatar => polyscript_transports::telnet::TERMINAL_TYPE,
            Emulation::Vt52 => "vt52",
            Emulation::Vt102 => "vt102",
        }
    }

    /// The emulation in force, which the host may have changed.
    pub fn emulation(&self) -> Emulation {
        self.emulation
    }

    pub fn returns_end_lines(&self) -> bool {
        self.modes.add_line_feed || self.emulation == Emulation::Apple
    }

    /// Whether the host has left an escape sequence unfinished.
    pub fn is_in_sequence(&self) -> bool {
        !self.parser.is_idle()
    }

    /// Takes the host's text, and answers its queries whether it is shown or not.
    pub fn hear(&mut self, bytes: &[u8], is_shown: bool) {
        if is_shown { self.show(bytes) } else { self.overhear(bytes) }
    }

    pub fn show(&mut self, mut bytes: &[u8]) {
        self.shown.iter_mut().for_each(|shown| shown.extend_from_slice(bytes));
        while let [byte, rest @ ..] = bytes {
            let is_plain = self.takes_ascii_as_it_is();
            if is_plain && matches!(byte, b' '..=b'~') {
                let run;
                (run, bytes) = bytes.split_at(printable_prefix(bytes));
                self.put_ascii(run);
            } else {
                if is_plain && matches!(byte, b'\r' | b'\n') {
                    self.control(*byte)
                } else {
                    self.feed(*byte)
                }
                bytes = rest;
            }
        }
    }

    /// Shows nothing, and still answers queries.
    fn overhear(&mut self, mut bytes: &[u8]) {
        while let Some(at) = if self.parser.is_idle() { memchr::memchr(ESC, bytes) } else { Some(0) }
            && let Some(byte) = bytes.get(at)
        {
            if let Some(Token::Sequence { marker: None, last: last @ (b'n' | b'c') }) = self.parser.feed(*byte) {
                self.report(last);
            }
            bytes = &bytes[at + 1..];
        }
    }

    /// Shows text of our own, which must not become part of a sequence that the host has left unfinished.
    pub fn show_local(&mut self, bytes: &[u8]) {
        self.give_up_music();
        let (parser, replies) = (self.parser, self.replies.len());
        (self.parser, self.is_local) = (self.local_parser, true);
        self.show(bytes);
        self.is_local = false;
        self.local_parser = std::mem::replace(&mut self.parser, parser);
        self.replies.truncate(replies);
    }

    pub fn cursor(&self) -> Place {
        self.cursor.place
    }

    pub fn move_to(&mut self, column: usize, row: usize) {
        let row = row.min(self.rows() - 1);
        self.cursor.place = Place { column: column.min(self.grid.row_width(row) - 1), row };
        self.cursor.must_wrap = false;
    }

    pub fn clear(&mut self) {
        self.cursor = Cursor::default();
        self.erase_all();
    }

    /// Each row without its trailing spaces, and then `line_end`.
    pub fn image(&self, line_end: &[u8]) -> Vec<u8> {
        (0..self.rows()).flat_map(|row| [&self.row_text(row), line_end].concat()).collect()
    }

    /// A row without its trailing spaces; empty if there is no such row.
    pub fn row_text(&self, row: usize) -> Vec<u8> {
        let cells = (row < self.rows()).then(|| self.grid.characters(row)).into_iter().flatten();
        let text: String = cells.map(|(cell, _)| cell.character).collect();
        let code_page = self.characters();
        let byte = |character| controls::picture_code(character).or(code_page.encode(character)).unwrap_or(b'?');
        match code_page {
            CodePage::Ibm437 => text.trim_end_matches(' ').chars().map(byte).collect(),
            _ => code_page.encode_text(text.trim_end_matches(' ')),
        }
    }

    /// Whether the text stands in a row: at a column, or else anywhere.
    pub fn shows(&self, column: Option<usize>, row: usize, text: &[char]) -> bool {
        let stands_at = |column: usize| {
            let cells = self.grid.row(row).iter().map(|cell| cell.character).chain(std::iter::repeat(' '));
            let shown = cells.take(self.columns()).skip(column).filter(|character| *character != Cell::RIGHT_HALF);
            shown.take(text.len()).eq(text.iter().copied())
        };
        row < self.rows() && column.map_or_else(|| (0..self.columns()).any(stands_at), stands_at)
    }

    pub fn store(&mut self) {
        self.stored = Some((self.grid.clone(), self.cursor));
    }

    pub fn restore(&mut self) -> bool {
        let Some(stored) = self.stored.clone() else { return false };
        let (columns, rows) = (self.columns(), self.rows());
        (self.grid, self.cursor) = stored;
        self.grid.resize(columns, rows, 0);
        self.keep_cursor_inside();
        self.output.touch(0..self.rows());
        self.layers.spoil();
        true
    }

    /// The bytes that wait to go to stdout.
    #[inline]
    pub fn pending(&mut self) -> &mut Vec<u8> {
        &mut self.output.bytes
    }

    /// Makes [`Screen::pending`] cover every change so far.
    pub fn settle(&mut self) {
        if !self.settle_layers() {
            let Place { column, row } = self.cursor.place;
            let cursor = Place { column: column * self.grid.scale(row), row };
            self.output.settle(&self.grid, self.covered.map_or(cursor, |covered| covered.cursor));
        }
    }

    pub fn finish(&mut self) {
        self.set_reversed(false);
        self.give_up_music();
        if !self.finish_layers() {
            self.output.finish(&self.grid, self.cursor.place);
        }
    }

    fn takes_ascii_as_it_is(&self) -> bool {
        let is_in_code = !self.parser.is_idle() || !self.avatar.is_empty() || self.tune.is_some();
        !is_in_code && self.glyphs() == Glyphs::Letters && !self.inserting && self.partial.is_empty()
    }

    fn glyphs(&self) -> Glyphs {
        self.cursor.glyphs[usize::from(self.cursor.shifted)]
    }

    fn feed(&mut self, byte: u8) {
        let is_taken = self.take_music(byte) || (self.emulation == Emulation::Avatar && self.take_avatar(byte));
        if !is_taken {
            self.feed_ansi(byte);
        }
    }

    fn feed_ansi(&mut self, byte: u8) {
        if byte == ESC && self.modes.show_controls {
            return self.control(ESC);
        }
        // On the Apple II, inverse and then Escape selects the MouseText glyphs.
        if byte == ESC && self.emulation == Emulation::Apple && self.apple_inverse {
            self.cursor.glyphs[0] = Glyphs::MouseText;
            return;
        }
        match self.parser.feed(byte) {
            Some(Token::Text(byte)) => self.text(byte),
            Some(Token::Control(byte)) => self.control(byte),
            Some(_) if self.emulation == Emulation::Teletype => {}
            Some(Token::Escape { last, .. }) if self.emulation == Emulation::Vt52 => self.vt52_escape(last),
            Some(Token::Escape { intermediate, last }) => self.escape(intermediate, last),
            Some(Token::Sequence { marker, last }) => {
                self.listen_for_music(marker, last);
                self.sequence(marker, last);
            }
            Some(Token::Address(column, row)) if self.emulation != Emulation::Vt52 => self.move_to(column, row),
            Some(Token::Address(row, column)) => self.move_to(column, row),
            None => {}
        }
    }

    fn text(&mut self, byte: u8) {
        if self.guesses_code_page && self.code_page != CodePage::Raw && self.completes_utf8(byte) {
            self.code_page = CodePage::Raw;
            return;
        }
        let glyph = |table: &str, first: u8| table.chars().nth(usize::from(byte - first)).unwrap_or(' ');
        match (self.glyphs(), byte) {
            (Glyphs::LineDrawing, b'_'..=b'~') => self.put(glyph(" ◆▒␉␌␍␊°±␤␋┘┐┌└┼⎺⎻─⎼⎽├┤┴┬│≤≥π≠£·", b'_')),
            (Glyphs::MouseText, b'@'..=b'_') => self.put(glyph("●○➤⧖✓✓↲≡←…↓↑▔↵█⇤⇥⇟⇞─└→▒▒[]▕◆═┼□▏", b'@')),
            (Glyphs::British, b'#') => self.put('£'),
            _ if self.code_page == CodePage::Raw => self.utf8(byte),
            _ => self.put(self.characters().decode(byte)),
        }
    }

    /// Whether the byte ends a Latin letter, a punctuation mark or a line-drawing character in UTF-8. In code page 437
    /// those are a Greek letter or a corner and then accented letters, which nobody writes.
    fn completes_utf8(&mut self, byte: u8) -> bool {
        let Place { column, row } = self.cursor.place;
        let back = |count| Some(self.grid.row(row).get(column.checked_sub(count)?)?.character);
        let [first, second] = [2, 1].map(|count| back(count).and_then(|it| CodePage::Ibm437.encode(it)).unwrap_or(0));
        let bytes = match (first, second, byte) {
            (0xe2, 0x80..=0x97, 0x80..=0xbf) => &[first, second, byte][..],
            (_, 0xc3, 0x80..=0xad) => &[second, byte][..],
            _ => return false,
        };
        let start = column + 1 - bytes.len();
        self.erase_in_row(start..column);
        self.move_to(start, row);
        String::from_utf8_lossy(bytes).chars().for_each(|character| self.put(character));
        true
    }

    /// Bytes that turn out not to be UTF-8 are most likely a bulletin board's code page 437.
    fn utf8(&mut self, byte: u8) {
        self.partial.push(byte);
        match str::from_utf8(&self.partial).map(|text| text.chars().next()) {
            // Two of code page 437's blocks are also a rare Arabic or N'Ko letter.
            Ok(_) if self.guesses_code_page && matches!(self.partial[..], [0xdb..=0xdf, 0xb0..=0xb3]) => {
                self.give_up_utf8()
            }
            Ok(character) => {
                self.partial.clear();
                character.into_iter().for_each(|character| self.put(character));
            }
            Err(error) if error.error_len().is_none() => {}
            Err(_) if self.partial.len() == 1 => self.give_up_utf8(),
            Err(_) => {
                self.partial.pop();
                self.give_up_utf8();
                self.text(byte);
            }
        }
    }

    fn give_up_utf8(&mut self) {
        // Only its shades and lines are good evidence. A ZMODEM header has a high byte too.
        if self.guesses_code_page && self.partial.iter().any(|byte| (0xb0..=0xdf).contains(byte)) {
            self.code_page = CodePage::Ibm437;
        }
        std::mem::take(&mut self.partial).into_iter().for_each(|byte| self.put(CodePage::Ibm437.decode(byte)));
    }

    fn put(&mut self, character: char) {
        if character.is_control() {
            return;
        }
        let width = if self.code_page == CodePage::Raw { character.width().unwrap_or(1).min(2) } else { 1 };
        let mut buffer = [0; 4];
        let bytes = character.encode_utf8(&mut buffer).as_bytes();
        if width == 0 {
            return self.output.text(self.cursor.place, self.cursor.style, bytes, 0);
        }
        let columns = self.grid.row_width(self.cursor.place.row);
        if self.cursor.place.column + width > columns {
            (self.cursor.place.column, self.cursor.must_wrap) = (columns - width, self.wrap);
        }
        self.wrap_if_due();
        let Cursor { place, style, .. } = self.cursor;
        if self.inserting {
            self.grid.insert(place, width);
            self.output.touch(place.row..place.row + 1);
        }
        let cells = [character, Cell::RIGHT_HALF].map(|character| Cell { character, style });
        self.grid.write(place, cells.into_iter().take(width));
        self.advance(bytes, width);
    }

    fn put_ascii(&mut self, mut text: &[u8]) {
        while !text.is_empty() {
            self.wrap_if_due();
            let Cursor { place, style, .. } = self.cursor;
            let (part, rest) = text.split_at(text.len().min(self.grid.row_width(place.row) - place.column));
            self.grid.write(place, part.iter().map(|byte| Cell { character: char::from(*byte), style }));
            self.advance(part, part.len());
            text = rest;
        }
    }

    /// Shows the text that has been written at the cursor, and moves past it.
    fn advance(&mut self, text: &[u8], width: usize) {
        let Cursor { place, style, .. } = self.cursor;
        if self.grid.scale(place.row) > 1 {
            self.output.touch(place.row..place.row + 1);
        }
        self.output.text(place, style, text, width);
        self.after_return = false;
        self.cursor.place.column += width;
        if self.cursor.place.column == self.grid.row_width(place.row) {
            self.cursor.place.column -= 1;
            self.cursor.must_wrap = self.wrap;
            // A VT wraps when the next character comes, and the others at once.
            if !matches!(self.emulation, Emulation::Vt52 | Emulation::Vt102) {
                self.wrap_if_due();
            }
        }
    }

    fn wrap_if_due(&mut self) {
        if self.cursor.must_wrap {
            self.cursor.place.column = 0;
            self.index();
        }
    }

    /// Moves down a row, and scrolls at the bottom of the region.
    fn index(&mut self) {
        let Place { column, row } = self.cursor.place;
        let at_bottom = row + 1 == self.region.end;
        if at_bottom {
            self.scroll_up(self.region.start, 1);
        }
        self.move_to(column, row + usize::from(!at_bottom));
    }

    fn reverse_index(&mut self) {
        let Place { column, row } = self.cursor.place;
        if row == self.region.start {
            self.scroll_down(row, 1);
        } else {
            self.move_to(column, row.saturating_sub(1));
        }
    }

    /// Scrolls the rows from `top` to the bottom of the region.
    fn scroll_up(&mut self, top: usize, count: usize) {
        for _ in 0..count.min(self.rows()) {
            match top..self.region.end {
                Range { start: 0, end } if end == self.rows() => self.output.scroll(&self.grid),
                rows => self.output.touch(rows),
            }
            self.grid.recycle(top, self.region.end - 1);
            self.layers.scroll();
        }
    }

    fn scroll_down(&mut self, top: usize, count: usize) {
        (0..count.min(self.rows())).for_each(|_| self.grid.recycle(self.region.end - 1, top));
        self.output.touch(top..self.region.end);
    }

    fn erase(&mut self, rows: Range<usize>, columns: Range<usize>) {
        let blank = Cell { character: ' ', style: self.cursor.style.background_only() };
        rows.clone().for_each(|row| self.grid.fill(row, columns.clone(), blank));
        self.output.touch(rows);
    }

    fn erase_all(&mut self) {
        self.output.clear();
        self.layers.erase_drawing();
        self.erase_rows(0..self.rows());
    }

    fn erase_rows(&mut self, rows: Range<usize>) {
        rows.clone().for_each(|row| self.grid.set_double(row, false));
        self.erase(rows, 0..self.columns());
    }

    fn erase_in_row(&mut self, columns: Range<usize>) {
        self.erase(self.cursor.place.row..self.cursor.place.row + 1, columns);
    }

    fn erase_rest_of_row(&mut self) {
        self.erase_in_row(self.cursor.place.column..self.columns());
    }

    fn erase_below(&mut self) {
        let Place { column, row } = self.cursor.place;
        self.erase_rest_of_row();
        self.erase_rows(row + usize::from(column > 0)..self.rows());
    }

    /// Stops at the edges, and at the margins of a region that the cursor is in.
    fn move_by(&mut self, columns: isize, rows: isize) {
        let Place { column, row } = self.cursor.place;
        let limits = if self.region.contains(&row) { self.region.clone() } else { 0..self.rows() };
        let row = row.saturating_add_signed(rows).clamp(limits.start, limits.end - 1);
        self.move_to(column.saturating_add_signed(columns), row);
    }
}

fn printable_prefix(bytes: &[u8]) -> usize {
    const EACH: u64 = u64::from_ne_bytes([1; 8]);
    // The top bit of a byte is set in one of these two if the byte is below a space, or above a tilde.
    let is_printable = |word: u64| (word.wrapping_sub(EACH * 0x20) | word.wrapping_add(EACH)) & (EACH * 0x80) == 0;
    let start = 8 * bytes.as_chunks().0.iter().take_while(|word| is_printable(u64::from_ne_bytes(**word))).count();
    start + bytes[start..].iter().take_while(|byte| (b' '..=b'~').contains(byte)).count()
}

#[cfg(test)]
mod tests;
