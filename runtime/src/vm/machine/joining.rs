//! Joining texts, and adding to one in place.

use super::Machine;
use crate::library::dynamic::write_text;
use crate::library::text::{BACKSPACE, type_onto};
use crate::vm::bytecode::{Register, Suffix, Unit};
use crate::{Fault, Value, memory};
use std::rc::Rc;

/// How many dead registers an append looks through for other holders of its text.
const SCRUBBED: usize = 64;

impl Machine<'_> {
    /// Leaves the parts, as text, in the scratch buffer.
    #[inline]
    fn join(&mut self, parts: &[u32]) -> Result<(), Fault> {
        self.scratch.clear();
        let registers = &self.stack[self.base..];
        for part in parts {
            match &registers[*part as usize] {
                part if let Some(packed) = part.spelled() => packed.write(&mut self.scratch),
                Value::Long(text) => {
                    memory::admit(self.scratch.len() + text.bytes().len())?;
                    self.scratch.extend_from_slice(text.bytes());
                }
                other => write_text(other, &mut self.scratch),
            }
        }
        Ok(())
    }

    #[inline(never)]
    pub(super) fn concat(&mut self, to: Register, parts: &[u32]) -> Result<(), Fault> {
        self.join(parts)?;
        self.stack[self.base + to.index()].set_text(&self.scratch)
    }

    #[inline(never)]
    pub(super) fn append(
        &mut self,
        unit: &Unit,
        to: Register,
        indirect: bool,
        free: Register,
        suffix: u32,
    ) -> Result<(), Fault> {
        let Suffix { parts, erases, limit } = unit.suffixes[suffix as usize];
        self.join(unit.list(parts))?;
        let limit = if limit == 0 { usize::MAX } else { limit.into() };
        let erases = erases && self.scratch.contains(&BACKSPACE);
        if !erases && self.stack[self.base + to.index()].append_within(&self.scratch, limit)? {
            return Ok(());
        }
        let spot = self.destination(self.variable(to, indirect))?;
        let mut value = self.replace(&spot, Value::Undef);
        if let Value::Long(text) = &value
            && Rc::strong_count(text) > 1
        {
            for dead in self.stack[self.base + free.index()..].iter_mut().take(SCRUBBED) {
                if matches!(dead, Value::Long(other) if Rc::ptr_eq(other, text)) {
                    *dead = Value::Undef;
                }
            }
        }
        let appended = self.append_to(&mut value, erases, limit);
        self.replace(&spot, value);
        appended
    }

    fn append_to(&mut self, value: &mut Value, erases: bool, limit: usize) -> Result<(), Fault> {
        if !erases && value.append_within(&self.scratch, limit)? {
            return Ok(());
        }
        let mut text = Vec::with_capacity(self.scratch.len() + 32);
        write_text(value, &mut text);
        memory::admit(text.len() + self.scratch.len())?;
        if erases {
            type_onto(&mut text, &self.scratch)
        } else {
            text.extend_from_slice(&self.scratch)
        }
        text.truncate(limit);
        *value = text.into();
        Ok(())
    }
}
