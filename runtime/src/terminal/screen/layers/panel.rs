//! A box in the middle of the screen.

use super::{Cell, Place, Style};

/// The frame and a space on each side.
const MARGIN: usize = 2;

#[derive(Clone, Default)]
pub struct Panel {
    pub lines: Vec<Vec<Part>>,
    /// The line at whose end the cursor stands, if something is being typed.
    pub typing_at: Option<usize>,
}

#[derive(Clone, Default)]
pub struct Part {
    pub text: String,
    pub is_lit: bool,
    /// What a click on it stands for.
    pub choice: Option<usize>,
}

impl Part {
    pub fn plain(text: impl Into<String>) -> Part {
        Part { text: text.into(), ..Part::default() }
    }
}

impl Panel {
    /// A message, broken between words to fit the screen.
    pub fn saying(message: &str) -> Panel {
        const WIDEST: usize = 68;
        const TALLEST: usize = 16;
        let mut lines = Vec::new();
        for paragraph in message.replace("\r\n", "\r").trim_end().split(['\r', '\n']) {
            let mut rest: &[char] = &paragraph.chars().filter(|it| !it.is_control()).collect::<Vec<_>>();
            while rest.len() > WIDEST {
                let end = rest[..WIDEST].iter().rposition(|it| *it == ' ').map_or(WIDEST, |space| space + 1);
                lines.push(vec![Part::plain(String::from_iter(&rest[..end]).trim_end())]);
                rest = &rest[end..];
            }
            lines.push(vec![Part::plain(String::from_iter(rest))]);
        }
        lines.truncate(TALLEST);
        Panel { lines, typing_at: None }
    }

    pub(super) fn corner(&self, columns: usize, rows: usize) -> Place {
        let column = columns.saturating_sub(self.width() + 2 * MARGIN) / 2;
        Place { column, row: rows.saturating_sub(self.lines.len() + 2) / 2 }
    }

    pub(super) fn cells(&self) -> Vec<Vec<Cell>> {
        let cells = |text: &str, is_lit: bool| {
            let mut style = Style::PLAIN;
            style.apply(if is_lit { &[97, 44] } else { &[30, 47] });
            let shown = |character: char| if character.is_control() { '?' } else { character };
            text.chars().map(|character| Cell { character: shown(character), style }).collect::<Vec<_>>()
        };
        let rule = |left: char, right: char| cells(&format!("{left}{}{right}", "═".repeat(self.width() + 2)), false);
        let row = |line: &Vec<Part>| {
            let parts = line.iter().flat_map(|part| cells(&part.text, part.is_lit));
            let rest = format!("{} ║", " ".repeat(self.width() - length(line)));
            cells("║ ", false).into_iter().chain(parts).chain(cells(&rest, false)).collect()
        };
        [rule('╔', '╗')].into_iter().chain(self.lines.iter().map(row)).chain([rule('╚', '╝')]).collect()
    }

    pub(super) fn cursor(&self, corner: Place) -> Option<Place> {
        let line = self.typing_at?;
        Some(Place { column: corner.column + MARGIN + length(self.lines.get(line)?), row: corner.row + 1 + line })
    }

    pub(super) fn choice_at(&self, corner: Place, at: Place) -> Option<usize> {
        let line = self.lines.get(at.row.checked_sub(corner.row + 1)?)?;
        let mut choices = line.iter().flat_map(|part| part.text.chars().map(|_| part.choice));
        choices.nth(at.column.checked_sub(corner.column + MARGIN)?)?
    }

    fn width(&self) -> usize {
        self.lines.iter().map(|line| length(line)).max().unwrap_or(0)
    }
}

fn length(line: &[Part]) -> usize {
    line.iter().map(|part| part.text.chars().count()).sum()
}
