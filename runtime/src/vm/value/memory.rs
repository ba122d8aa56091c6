//! The limit on the memory that texts and arrays take. Each thread runs one script, and has its own account.

use crate::{ErrorCode, Fault};
use std::cell::Cell;

pub const DEFAULT_LIMIT: usize = 1 << 30;

thread_local! {
    static USED: Cell<usize> = const { Cell::new(0) };
    static LIMIT: Cell<usize> = const { Cell::new(DEFAULT_LIMIT) };
}

pub fn set_limit(bytes: usize) {
    LIMIT.set(bytes);
}

/// The bytes that may still be taken.
#[inline]
pub fn available() -> usize {
    LIMIT.get().saturating_sub(USED.get())
}

/// Fails unless this many more bytes fit. Call it before making anything whose size the script chose.
#[inline]
pub fn admit(bytes: usize) -> Result<(), Fault> {
    if USED.get().saturating_add(bytes) <= LIMIT.get() { Ok(()) } else { Err(exhausted()) }
}

#[cold]
pub(crate) fn exhausted() -> Fault {
    Fault::new(ErrorCode::MEMORY, format!("out of memory: texts and arrays would pass {} bytes", LIMIT.get()))
        .hint("`--max-memory` raises the limit")
}

#[inline]
pub(crate) fn take(bytes: usize) {
    USED.set(USED.get() + bytes);
}

#[inline]
pub(crate) fn give_back(bytes: usize) {
    USED.set(USED.get() - bytes);
}

/// Does something with only this much more memory to take.
pub(crate) fn within<T>(bytes: usize, work: impl FnOnce() -> T) -> T {
    let limit = LIMIT.replace(USED.get() + bytes);
    let result = work();
    LIMIT.set(limit);
    result
}
