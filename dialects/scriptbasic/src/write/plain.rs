//! The screen without the `term` module: `PRINT`, where that shows the same text.

use super::Writer;
use super::code::{Code, list};
use polyscript_ir::ops::{Choice, ScreenOp, Setting, SettingOp, TextOp};
use polyscript_ir::{CodePage, Expr, Kinds, Op};

/// The emulation in which a carriage return alone starts a new line.
const APPLE_DISPLAY: i64 = 4;

/// These act on a line or on keys, and a script without the module uses neither.
const IDLE: [Setting; 4] = [Setting::RemoveLineFeeds, Setting::StripNulls, Setting::EscapeStops, Setting::TextShown];

#[derive(Default)]
pub struct Screen {
    return_ends_line: bool,
    has_printed: bool,
}

impl Writer<'_> {
    /// `None` for a statement that can have no effect, or that needs the module after all.
    pub(super) fn without_module(&mut self, op: Op, operands: &[Expr]) -> Option<String> {
        let setting = operands.first().and_then(Expr::as_int).and_then(Setting::from_number);
        let is_at_start = self.lines.is_at_margin() && !self.screen.has_printed;
        match (op, setting, operands.get(1).and_then(Expr::as_int)) {
            (Op::Screen(ScreenOp::Print), ..) if let Some(items) = self.printed(&operands[0]) => {
                self.screen.has_printed = true;
                return (!items.is_empty()).then(|| format!("print {}", list(items)));
            }
            (Op::Setting(SettingOp::Set), Some(Setting::Emulation), Some(APPLE_DISPLAY)) if is_at_start => {
                self.screen.return_ends_line = true;
            }
            (Op::Setting(SettingOp::Set), Some(Setting::Emulation), Some(_)) if !self.screen.return_ends_line => {
                self.needs_module |= operands[1].as_int() == Some(APPLE_DISPLAY);
            }
            (Op::Setting(SettingOp::Set), Some(setting), Some(_)) if IDLE.contains(&setting) => {}
            (Op::Setting(SettingOp::Set), Some(Setting::Emulation), Some(other))
                if other != APPLE_DISPLAY && !self.screen.return_ends_line => {}
            _ => self.needs_module = true,
        }
        None
    }

    fn printed(&mut self, text: &Expr) -> Option<Vec<Code>> {
        if let Some([inner]) =
            text.as_op(TextOp::AddLineFeeds).filter(|inner| self.facts.ranges.expr(&inner[0]).bytes.is_plain())
        {
            return self.printed(inner);
        }
        let parts = text.as_op(TextOp::Concat).unwrap_or(std::slice::from_ref(text));
        let item = |part: &Expr| match part.as_text() {
            Some(constant) => Some(Code::string(self.shown(constant)?.as_bytes(), CodePage::Raw)),
            None if !self.facts.ranges.expr(part).bytes.is_plain() => None,
            // `PRINT` would spell out `undef`.
            None if part.any(&|it| self.facts.ranges.expr(it).kinds.may_be(Kinds::UNDEF)) => Some(self.value(part)),
            None => Some(self.loose(part)),
        };
        let items: Vec<Code> =
            parts.iter().filter(|part| part.as_text() != Some(b"")).map(item).collect::<Option<_>>()?;
        // `PRINT` shows each item before it works out the next, which may fail.
        let is_one = !parts.iter().skip(1).all(polyscript_translate::is_harmless);
        Some(if is_one {
            items.into_iter().reduce(|all, next| all.binary("&", next)).into_iter().collect()
        } else {
            items
        })
    }

    /// What the screen shows for this text, unless it has a control character that is not a line end.
    fn shown(&self, text: &[u8]) -> Option<String> {
        let text = self.program.code_page.to_utf8(text);
        let lines = text
            .split("\r\n")
            .map(|line| if self.screen.return_ends_line { line.replace('\r', "\n") } else { line.into() });
        let is_shown_as_it_is =
            |character: char| !character.is_control() || (character == '\r' && self.screen.return_ends_line);
        text.split("\r\n")
            .all(|line| line.chars().all(is_shown_as_it_is))
            .then(|| lines.collect::<Vec<String>>().join("\n"))
    }
}
