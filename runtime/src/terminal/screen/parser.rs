//! Splits a stream of bytes into text, control characters and escape sequences.
//!
//! The usual crates for this take UTF-8 only, and know neither the VT52's cursor address nor the Apple II's.

pub const ESC: u8 = 0x1b;
const MOST_PARAMETERS: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token {
    Text(u8),
    Control(u8),
    Escape {
        intermediate: Option<u8>,
        last: u8,
    },
    /// `ESC [`, whose numbers are in [`Parser::parameters`].
    Sequence {
        marker: Option<u8>,
        last: u8,
    },
    /// The two bytes that [`Parser::expect_address`] asked for, each less 32.
    Address(usize, usize),
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Parser {
    state: State,
    parameters: [u16; MOST_PARAMETERS],
    /// The index of the parameter being read.
    current: usize,
    marker: Option<u8>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum State {
    #[default]
    Ground,
    Escape,
    Sequence,
    /// OSC, DCS and their kin, which are dropped whole.
    String,
    Address,
    AddressAfter(u8),
}

impl Parser {
    pub fn is_idle(&self) -> bool {
        self.state == State::Ground
    }

    pub fn expect_address(&mut self) {
        self.state = State::Address;
    }

    /// The numbers of the latest sequence. There is always one, and one that was left out is 0.
    pub fn parameters(&self) -> &[u16] {
        &self.parameters[..(self.current + 1).min(MOST_PARAMETERS)]
    }

    #[inline]
    pub fn feed(&mut self, byte: u8) -> Option<Token> {
        let (state, token) = match (self.state, byte) {
            (State::Address, _) => (State::AddressAfter(byte), None),
            (State::AddressAfter(first), _) => {
                let place = |byte: u8| usize::from(byte.saturating_sub(32));
                (State::Ground, Some(Token::Address(place(first), place(byte))))
            }
            (_, ESC) => {
                self.marker = None;
                (State::Escape, None)
            }
            (State::Ground, 0..0x20 | 0x7f) => (State::Ground, Some(Token::Control(byte))),
            (State::Ground, _) => (State::Ground, Some(Token::Text(byte))),
            (_, 0x18 | 0x1a) | (State::String, 0x07) => (State::Ground, None),
            // Line noise can open a string, which must not swallow the rest of the call.
            (State::String, b'\r' | b'\n') => (State::Ground, Some(Token::Control(byte))),
            (State::String, _) | (_, 0x7f) => (self.state, None),
            (_, 0..0x20) => (self.state, Some(Token::Control(byte))),
            (_, 0x80..) => (State::Ground, Some(Token::Text(byte))),
            (_, 0x20..0x30) | (State::Sequence, b'<'..=b'?') => {
                self.marker = Some(byte);
                (self.state, None)
            }
            (State::Escape, b'[') if self.marker.is_none() => {
                (self.parameters, self.current) = ([0; MOST_PARAMETERS], 0);
                (State::Sequence, None)
            }
            (State::Escape, b']' | b'P' | b'X' | b'^' | b'_') if self.marker.is_none() => (State::String, None),
            (State::Escape, last) => (State::Ground, Some(Token::Escape { intermediate: self.marker, last })),
            (State::Sequence, b'0'..=b'9') => {
                if let Some(parameter) = self.parameters.get_mut(self.current) {
                    *parameter = parameter.saturating_mul(10).saturating_add(u16::from(byte - b'0'));
                }
                (State::Sequence, None)
            }
            (State::Sequence, b';' | b':') => {
                self.current = (self.current + 1).min(MOST_PARAMETERS);
                (State::Sequence, None)
            }
            (State::Sequence, last) => (State::Ground, Some(Token::Sequence { marker: self.marker, last })),
        };
        self.state = state;
        token
    }
}
