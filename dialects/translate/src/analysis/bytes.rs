//! Sets of bytes.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bytes([u128; 2]);

impl Bytes {
    pub(super) const NONE: Bytes = Bytes([0; 2]);
    pub(super) const ALL: Bytes = Bytes([u128::MAX; 2]);

    /// Whether some byte in the set passes the test.
    pub fn any(self, test: impl Fn(u8) -> bool) -> bool {
        (0..=u8::MAX).any(|byte| self.has(byte) && test(byte))
    }

    /// Whether it has only printable ASCII characters.
    pub fn is_plain(self) -> bool {
        !self.any(|byte| !(b' '..=b'~').contains(&byte))
    }

    fn has(self, byte: u8) -> bool {
        self.0[usize::from(byte / 128)] >> (byte % 128) & 1 != 0
    }

    pub(super) fn of(bytes: impl IntoIterator<Item = u8>) -> Bytes {
        let mut set = Bytes::NONE;
        bytes.into_iter().for_each(|byte| set.0[usize::from(byte / 128)] |= 1 << (byte % 128));
        set
    }

    pub(super) fn mapped(self, change: impl Fn(u8) -> Option<u8>) -> Bytes {
        Bytes::of((0..=u8::MAX).filter(|byte| self.has(*byte)).filter_map(change))
    }

    pub(super) fn or(self, other: Bytes) -> Bytes {
        Bytes([self.0[0] | other.0[0], self.0[1] | other.0[1]])
    }
}
