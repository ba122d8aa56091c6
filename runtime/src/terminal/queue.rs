//! The input queue, and the tails of text that are kept beside it.

/// Reading stops when this much is queued.
pub const CAPACITY: usize = 1024 * 1024;

/// A place in everything that has been read.
pub type Position = u64;

/// What has been read from the line and not yet taken by the script.
///
/// Only the part before [`Queue::arrived`] has happened as far as the script can tell: it has been shown, captured and
/// watched. The rest is still on its way, as it would be on a slow line, so no result depends on the size of a read.
#[derive(Default)]
pub struct Queue {
    bytes: Vec<u8>,
    /// The position of `bytes[0]`.
    base: Position,
    head: Position,
    arrived: Position,
    /// The host's queries before this have been answered, though they may not have arrived.
    pub answered: Position,
    /// Where the text of the last call ends.
    pub call_ended: Position,
}

impl Queue {
    pub fn head(&self) -> Position {
        self.head
    }

    pub fn arrived(&self) -> Position {
        self.arrived
    }

    pub fn end(&self) -> Position {
        self.base + self.bytes.len() as Position
    }

    pub fn len(&self) -> usize {
        (self.end() - self.head) as usize
    }

    pub fn is_full(&self) -> bool {
        self.len() >= CAPACITY
    }

    pub fn between(&self, from: Position, to: Position) -> &[u8] {
        &self.bytes[self.index(from)..self.index(to)]
    }

    pub fn mark_arrived(&mut self, to: Position) {
        self.arrived = self.arrived.max(to);
    }

    pub fn take_to(&mut self, to: Position) {
        self.head = self.head.max(to);
        self.mark_arrived(to);
    }

    /// Lets a line append to the queue, and yields what it appended.
    pub fn fill(&mut self, receive: impl FnOnce(&mut Vec<u8>)) -> &[u8] {
        // Moving no more than was taken keeps the cost linear.
        if self.index(self.head) >= self.len() {
            self.bytes.drain(..self.index(self.head));
            self.base = self.head;
        }
        let start = self.bytes.len();
        receive(&mut self.bytes);
        &self.bytes[start..]
    }

    /// Puts text ahead of all that has not arrived yet.
    pub fn insert(&mut self, text: &[u8]) {
        let at = self.index(self.arrived);
        self.bytes.splice(at..at, text.iter().copied());
        for mark in [&mut self.answered, &mut self.call_ended].into_iter().filter(|mark| **mark > self.arrived) {
            *mark += text.len() as Position;
        }
    }

    fn index(&self, position: Position) -> usize {
        (position - self.base) as usize
    }
}

/// The last `SIZE` bytes that were pushed.
#[derive(Default)]
pub struct Tail<const SIZE: usize>(Vec<u8>);

impl<const SIZE: usize> Tail<SIZE> {
    pub fn push(&mut self, bytes: &[u8]) {
        let bytes = &bytes[bytes.len().saturating_sub(SIZE)..];
        if self.0.len() + bytes.len() > 2 * SIZE {
            self.0.drain(..self.0.len() + bytes.len() - SIZE);
        }
        self.0.extend_from_slice(bytes);
    }

    pub fn bytes(&self) -> &[u8] {
        &self.0[self.0.len().saturating_sub(SIZE)..]
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }
}
