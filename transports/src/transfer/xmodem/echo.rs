//! Recognizes our own bytes when they come back. XMODEM's answers are single bytes, which any block may hold.

/// This many bytes in a row are no accident.
const PROOF: usize = 2;

#[derive(Default)]
pub struct Echo {
    sent: Vec<u8>,
    matched: usize,
    /// The echo has been altered, so there is no telling where it ends.
    is_garbled: bool,
}

impl Echo {
    pub fn of(sent: &[u8]) -> Echo {
        Echo { sent: sent.into(), ..Echo::default() }
    }

    /// Whether the byte that has arrived belongs to the echo.
    pub fn takes(&mut self, byte: u8) -> bool {
        match self.sent.get(self.matched) {
            _ if self.is_garbled => {}
            None => return false,
            Some(expected) if *expected == byte => self.matched += 1,
            Some(_) if self.matched >= PROOF => self.is_garbled = true,
            Some(_) => {
                self.matched = 0;
                return false;
            }
        }
        true
    }
}
