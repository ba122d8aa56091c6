//! Reading, assigning and referring to variables and their elements.

use super::Compiler;
use crate::vm::bytecode::{Global, Instruction, Register, Suffix};
use crate::vm::value::Packed;
use polyscript_ir::analysis::Sharing;
use polyscript_ir::ops::TextOp;
use polyscript_ir::{Constant, Expr, ExprKind, Index, IndexKind, Kinds, Owner, Place, ProcId, VarId};

/// Where a variable, or the array to be indexed, is to be found.
#[derive(Clone, Copy)]
pub enum Home {
    Register(Register),
    Global(Global),
}

/// Whether a reference is to a variable itself, or to whatever place it already refers to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    Own,
    Through,
}

impl Compiler<'_> {
    pub fn home(&self, variable: VarId) -> Home {
        match self.program[variable].owner {
            Owner::Global if self.procedure != ProcId::MAIN => Home::Global(Global(self.slot(variable))),
            _ => Home::Register(self.slot(variable)),
        }
    }

    /// The variable's register, if that always holds the value itself.
    pub fn readable(&self, variable: VarId) -> Option<Register> {
        match self.home(variable) {
            Home::Register(register) if self.aliasing.sharing(variable) < Sharing::Borrowed => Some(register),
            _ => None,
        }
    }

    /// The variable's register, if assigning to it is no more than overwriting it.
    pub fn writable(&self, variable: VarId) -> Option<Register> {
        self.readable(variable).filter(|_| !self.program[variable].kinds.may_be(Kinds::ARRAY))
    }

    pub fn read_into(&mut self, place: &Place, to: Register) {
        let instruction = if place.path.is_empty() {
            match self.home(place.variable) {
                Home::Register(from) if from == to => return,
                Home::Register(from) => Instruction::Move { to, from },
                Home::Global(from) => Instruction::LoadGlobal { to, from },
            }
        } else {
            let located =
                self.assigning.as_ref().filter(|(assigned, _)| assigned.same_as(place)).map(|(_, element)| *element);
            let element = located.unwrap_or_else(|| {
                let indices = self.indices(place, None);
                self.element_in_passing(place, &indices)
            });
            match element {
                (Home::Register(array), index) => Instruction::Get { to, array, index },
                (Home::Global(array), index) => Instruction::GetGlobal { to, array, index },
            }
        };
        self.out.emit(instruction);
    }

    pub fn assign(&mut self, place: &Place, value: &Expr) {
        if let Some(parts) = place.appended(value) {
            return self.append(place, parts, false, 0);
        }
        if let Some([whole, limit]) = value.as_op(TextOp::Clip)
            && let Some(limit) = limit.as_int().and_then(|limit| u16::try_from(limit).ok()).filter(|limit| *limit > 0)
            && !whole.may_assign()
        {
            let is_own = |text: &Expr| matches!(&text.kind, ExprKind::Read(read) if read.same_as(place));
            match (place.appended(whole), whole.as_op(TextOp::Type)) {
                (Some(parts), _) => return self.append(place, parts, false, limit),
                (_, Some([text, typed])) if is_own(text) => {
                    return self.append(place, std::slice::from_ref(typed), true, limit);
                }
                _ => {}
            }
        }
        if let Some(to) = place.whole().and_then(|variable| self.writable(variable)) {
            return self.expression_into(value, to);
        }
        let indices = self.indices(place, Some(value));
        // The element exists before the value is worked out. Only a call can tell, or another way into the array.
        let has_key = |place: &Place| place.path.iter().any(|index| index.kind == IndexKind::Key);
        let tells = |read: &Place| !read.path.iter().map(|it| it.kind).eq(place.path.iter().map(|it| it.kind));
        let is_telling =
            |expr: &Expr| matches!(&expr.kind, ExprKind::Read(read) if read.variable == place.variable && tells(read));
        if indices.is_empty() || self.may_assign(value) || value.any(&is_telling) {
            if !indices.is_empty() {
                self.refer_to_element(place, &indices);
            }
            let from = self.operand(value);
            return self.store(place, &indices, from, matches!(value.kind, ExprKind::Op(..)));
        }
        let mut first_read = None;
        value.walk(&mut |expr| match &expr.kind {
            ExprKind::Read(read) if self.program[read.variable].kinds.may_be(Kinds::ARRAY) => {
                _ = first_read.get_or_insert(read)
            }
            _ => {}
        });
        let reads_itself = value.any(&|it| matches!(&it.kind, ExprKind::Read(read) if read.variable == place.variable));
        // Holding on to a row costs more than going down to it twice. Keys must be added in the same order either way.
        let is_in_order =
            self.may_reorder && first_read.is_none_or(|read| read.same_as(place) && !value.any(&is_conditional));
        if (!reads_itself && !has_key(place)) || (place.path.len() == 2 && has_key(place) && is_in_order) {
            let from = self.operand(value);
            return self.store(place, &indices, from, matches!(value.kind, ExprKind::Op(..)));
        }
        // Nothing can move the element now, so its path is walked once, even if the value reads it too.
        let element = self.element(place, &indices);
        self.assigning = Some((place.clone(), element));
        let from = self.operand(value);
        self.assigning = None;
        self.store_element(element, from);
    }

    /// With `takes`, nothing reads `from` again.
    pub fn store(&mut self, place: &Place, indices: &[Option<Register>], from: Register, takes: bool) {
        if !place.path.is_empty() {
            let element = self.element_in_passing(place, indices);
            return self.store_element(element, from);
        }
        self.out.emit(match self.home(place.variable) {
            _ if let Some(to) = self.writable(place.variable) => Instruction::Move { to, from },
            Home::Register(to) => Instruction::Assign { takes, to, from },
            Home::Global(to) => Instruction::StoreGlobal { takes, to, from },
        });
    }

    fn store_element(&mut self, (home, index): (Home, Register), from: Register) {
        self.out.emit(match home {
            Home::Register(array) => Instruction::Set { array, index, from },
            Home::Global(array) => Instruction::SetGlobal { array, index, from },
        });
    }

    fn append(&mut self, place: &Place, parts: &[Expr], erases: bool, limit: u16) {
        let (to, indirect) = match place.whole() {
            Some(variable) => self.in_register(self.home(variable)),
            None => (self.reference(place, Reach::Through), false),
        };
        let parts = self.text_parts(parts);
        self.out.suffixes.push(Suffix { parts, erases, limit });
        let (free, suffix) = (self.out.first_free(), self.out.suffixes.len() as u32 - 1);
        self.out.emit(Instruction::Append { indirect, to, free, suffix });
    }

    /// A new temporary that refers to the place.
    pub fn reference(&mut self, place: &Place, reach: Reach) -> Register {
        let to = self.out.temporary();
        if place.path.is_empty() {
            self.refer_to_home(self.home(place.variable), reach, to);
        } else {
            let free = self.out.first_free();
            let indices = self.indices(place, None);
            let (array, index) = self.element(place, &indices);
            let (array, indirect) = self.in_register(array);
            self.out.emit(Instruction::ReferElement { indirect, to, array, index });
            self.out.release(free);
        }
        to
    }

    fn refer_to_element(&mut self, place: &Place, indices: &[Option<Register>]) {
        let (array, index) = self.element(place, indices);
        let ((array, indirect), to) = (self.in_register(array), self.out.temporary());
        self.out.emit(Instruction::ReferElement { indirect, to, array, index });
    }

    fn refer_to_home(&mut self, home: Home, reach: Reach, to: Register) {
        let follow = reach == Reach::Through;
        self.out.emit(match home {
            Home::Register(of) => Instruction::Refer { follow, to, of },
            Home::Global(of) => Instruction::ReferGlobal { follow, to, of },
        });
    }

    /// A register for the home, and whether it only refers to the home.
    fn in_register(&mut self, home: Home) -> (Register, bool) {
        match home {
            Home::Register(register) => (register, false),
            Home::Global(_) => {
                let to = self.out.temporary();
                self.refer_to_home(home, Reach::Own, to);
                (to, true)
            }
        }
    }

    /// Evaluates every index, so that no script code runs while the path is being walked. A field's name has no register.
    pub fn indices(&mut self, place: &Place, then: Option<&Expr>) -> Vec<Option<Register>> {
        let computed = place.path.iter().filter(|index| field_name(index).is_none()).map(|index| &index.value);
        let mut registers = self.operands_before(&computed.collect::<Vec<_>>(), then).into_iter();
        let register = |index| if field_name(index).is_none() { registers.next() } else { None };
        place.path.iter().map(register).collect()
    }

    /// The same as `element`, for a `Get` or a `Set` that comes next and is the only user of the result.
    fn element_in_passing(&mut self, place: &Place, indices: &[Option<Register>]) -> (Home, Register) {
        let element = self.element(place, indices);
        let has_key = place.path.last().is_some_and(|index| index.kind == IndexKind::Key);
        if place.path.len() > 1 + self.held_row(place).map_or(0, |(_, depth)| depth)
            && let Some(Instruction::Descend { passes, .. } | Instruction::DescendGlobal { passes, .. }) =
                self.out.code.iter_mut().nth_back(has_key.into())
        {
            *passes = true;
        }
        element
    }

    pub fn descend(&mut self, to: Register, array: Home, index: Register) {
        self.out.emit(match array {
            Home::Register(array) => Instruction::Descend { passes: false, to, array, index },
            Home::Global(array) => Instruction::DescendGlobal { passes: false, to, array, index },
        });
    }

    /// Walks to the last array of the path, and yields it with the position in it.
    pub fn element(&mut self, place: &Place, indices: &[Option<Register>]) -> (Home, Register) {
        let (mut home, depth) = self.held_row(place).unwrap_or((self.home(place.variable), 0));
        let mut position: Option<Register> = None;
        for (step, value) in place.path.iter().zip(indices).skip(depth) {
            if let Some(index) = position {
                let to = self.out.temporary();
                self.descend(to, home, index);
                home = Home::Register(to);
            }
            position = match step.kind {
                IndexKind::Position => *value,
                IndexKind::Key => {
                    let ((array, indirect), to) = (self.in_register(home), self.out.temporary());
                    if let Some(key) = *value {
                        self.out.emit(Instruction::FindKey { indirect, to, array, key });
                    } else if let Some(name) = field_name(step) {
                        let key = self.out.constant_index(name);
                        self.out.emit(Instruction::FindField { indirect, to, array, key });
                    }
                    Some(to)
                }
            };
        }
        (home, position.unwrap_or(self.out.first_free()))
    }
}

/// A key that is written out, and is short enough for its handler to hold.
fn field_name(index: &Index) -> Option<&Constant> {
    let is_short = index.value.as_text().and_then(Packed::new).is_some();
    index.value.as_constant().filter(|_| is_short && index.kind == IndexKind::Key)
}

fn is_conditional(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::And(_) | ExprKind::Or(_) | ExprKind::Choose(_))
}
