//! The elements of arrays, as variables whose names are computed.

use super::listing::Test;
use super::texts::Piece;
use super::{Done, Writer};
use polyscript_ir::Expr;
use polyscript_ir::ops::{SettingOp, TextOp};
use polyscript_translate::as_stored;

impl Writer<'_> {
    /// `None` unless the name is an element's.
    pub(super) fn set_element(&mut self, name: &Expr, value: &Expr) -> Option<Done> {
        let name = self.element_name(as_stored(name)?);
        Some(name.and_then(|name| {
            let command = format!("Set Var {} {}", self.quoted(&name), self.string(value)?);
            self.command(command);
            Ok(())
        }))
    }

    /// `None` unless the value is an element. The name of one that was never set is not expanded.
    pub(super) fn get_element(&mut self, value: &Expr, target: &str) -> Option<Done> {
        let [name, otherwise] = value.as_op(SettingOp::Kept)? else { return None };
        let name = self.element_name(as_stored(name)?);
        Some(name.and_then(|name| {
            let (name, otherwise) = (self.quoted(&[&[Piece::Byte(b'$')], &name[..]].concat()), self.string(otherwise)?);
            self.command(format!("Set Var {target} {name}; Expand Variable {target}"));
            let is_unset = Test::new(format!("Contains \"${target}\" \"$${}\"", self.names.element_stem));
            self.guarded(&is_unset, &format!("Set Var {target} {otherwise}"));
            Ok(())
        }))
    }

    /// A name has no minus sign, so a negative index gets an `m`.
    fn element_name(&mut self, parts: &[Expr]) -> Done<Vec<Piece>> {
        let mut pieces: Vec<Piece> = self.names.element_stem.bytes().map(Piece::Byte).collect();
        for part in parts {
            match (part.as_text(), part.as_op(TextOp::Decimal)) {
                (Some(text), _) => {
                    let letters = text.iter().filter(|it| **it != b'#').map(|it| if *it == b'-' { b'm' } else { *it });
                    pieces.extend(letters.map(Piece::Byte));
                }
                (_, Some([index])) if self.may_be_negative(index) => {
                    let digits = self.scratch();
                    self.compute_number(index, &digits)?;
                    let is_negative = Test::new(format!("Contains \"${digits}\" \"-\""));
                    self.guarded(&is_negative, &format!("Overlay String \"${digits}\" \"m\" 1 {digits}"));
                    pieces.push(Piece::Item(digits));
                }
                _ => pieces.extend(self.pieces(part)?),
            }
        }
        Ok(pieces)
    }
}
