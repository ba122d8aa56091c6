//! ANSI music: `ESC [ M`, the commands of BASIC's PLAY, and a Ctrl-N. It is swallowed.
//!
//! The same sequence deletes a line. So the line is deleted at once, and what follows is held back while it could be
//! music. A Ctrl-N puts the line back; anything else shows what was held.

use super::{Emulation, Grid, Screen};

const END: u8 = 0x0e;
const LONGEST: usize = 2048;

#[derive(Clone)]
pub struct Tune {
    notes: Vec<u8>,
    before: Grid,
}

impl Screen {
    /// Called before a sequence takes effect. Some boards begin their music with `ESC [ N`.
    pub(super) fn listen_for_music(&mut self, marker: Option<u8>, last: u8) {
        let may_be_music = matches!(self.emulation, Emulation::Ansi | Emulation::Avatar) && matches!(last, b'M' | b'N');
        if may_be_music && marker.is_none() && self.parser.parameters() == [0] {
            self.tune = Some(Tune { notes: Vec::new(), before: self.grid.clone() });
        }
    }

    /// Says whether the byte may be part of a tune.
    pub(super) fn take_music(&mut self, byte: u8) -> bool {
        let Some(tune) = &mut self.tune else { return false };
        let is_note = byte.is_ascii_digit() || b"ABCDEFGLMNOPST#+-.<>; ".contains(&byte.to_ascii_uppercase());
        if is_note && tune.notes.len() < LONGEST {
            tune.notes.push(byte);
        } else if let Some(tune) = self.tune.take_if(|tune| byte == END && !tune.notes.is_empty()) {
            let (columns, rows) = (self.columns(), self.rows());
            self.grid = tune.before;
            self.grid.resize(columns, rows, 0);
            self.output.touch(self.cursor.place.row..self.rows());
        } else {
            self.give_up_music();
            return false;
        }
        true
    }

    /// Shows what was held back.
    pub fn give_up_music(&mut self) {
        self.tune.take().into_iter().for_each(|tune| self.show(&tune.notes));
    }
}
