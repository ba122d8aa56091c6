//! Replacement items as expressions, and the variables behind them.
//!
//! A variable is text by definition. One that spells a plain number holds the integer, so it is not parsed again.

use super::facts::{Contents, Facts};
use super::{Lowering, State, Usage};
use crate::expressions::*;
use crate::parse::{Key, LONGEST_NAME, Piece, Word};
use crate::{LONGEST_STRING, items};
use polyscript_ir::ops::{ControlOp, DynamicOp, IntOp, LetterCase, ReplaceOp, TextOp, natural};
use polyscript_ir::{Constant, Expr, ExprKind, Op, StmtKind, VarId};

/// A variable that a command names.
pub enum Variable {
    Known(VarId, Key),
    /// The run finds it by this name, which is never a digit.
    Computed(Expr),
}

impl Variable {
    pub fn is_numbered(&self) -> bool {
        matches!(self, Variable::Known(_, key) if key.is_numbered())
    }
}

impl items::Script for Lowering {
    fn get(&self, state: State) -> Expr {
        self.get(state)
    }

    fn note(&self, usage: Usage) {
        self.note(usage);
    }

    fn quote(&self) -> u8 {
        self.marks.quote
    }

    fn token(&self) -> u8 {
        self.marks.token
    }

    fn chain_level(&self) -> Expr {
        self.chain_level()
    }

    fn chaining_script(&self) -> Expr {
        self.chaining_script()
    }
}

impl Lowering {
    pub fn variable(&self, name: &[u8]) -> Variable {
        Variable::Known(self.variables.borrow_mut().named(name, self.span), Key::of(name))
    }

    /// The text if a script could give a variable that name, else empty text. `start` is what it is known to begin with.
    pub fn vetted_name(&self, name: Expr, start: &[u8]) -> Expr {
        op(ReplaceOp::Name, [name, int(LONGEST_NAME as i64), text(items::reserved_after(start))])
    }

    /// The ten variables that always exist. One that was never assigned is undefined, and reads as empty.
    pub fn numbered_variables(&self) -> impl Iterator<Item = (u8, Variable)> + use<> {
        let all: Vec<_> = (0..10).map(|digit| (digit, self.variable(&[b'0' + digit]))).collect();
        all.into_iter()
    }

    /// The variable as it is held: undefined, an integer or text.
    pub fn held(&self, variable: &Variable) -> Expr {
        match variable {
            Variable::Known(id, _) => self.read(*id),
            Variable::Computed(name) => op(ControlOp::Global, [name.clone()]),
        }
    }

    pub fn contents(&self, variable: &Variable) -> Expr {
        to_text(self.held(variable))
    }

    /// The number in a variable, where an empty one counts as 0.
    pub fn count_in(&self, variable: &Variable) -> Expr {
        self.count_of(self.held(variable))
    }

    fn count_of(&self, held: Expr) -> Expr {
        if !self.contents_of(&held).text {
            return to_int(held);
        }
        let contents = to_text(held.clone());
        let parsed = choose(is_empty(contents.clone()), int(0), op(TextOp::Number, [contents]));
        choose(op(DynamicOp::IsText, [held.clone()]), parsed, to_int(held))
    }

    /// Adds 1 to the number in a variable, or takes 1 away.
    pub fn count(&mut self, variable: &Variable, way: IntOp) {
        let give = |l: &mut Lowering, number| l.assign(variable, op(way, [number, int(1)]));
        let held = match variable {
            Variable::Known(..) => self.held(variable),
            Variable::Computed(_) => self.hold("counted", self.held(variable)),
        };
        let may_be_text = self.known.loads() && self.contents_of(&held).text;
        let is_number = if may_be_text { shortcut(op(DynamicOp::IsInt, [held.clone()])) } else { truth(false) };
        self.branch(is_number, |l| give(l, to_int(held.clone())), |l| give(l, l.count_of(held.clone())));
    }

    /// Gives a variable a number, or text that is cut to the longest string.
    pub fn assign(&mut self, variable: &Variable, value: Expr) {
        let value = match (value.as_text(), value.as_op(TextOp::Decimal)) {
            _ if value.ty.is_int() => value,
            (Some(bytes), _) => {
                plain(bytes).map_or_else(|| text(&bytes[..bytes.len().min(LONGEST_STRING as usize)]), int)
            }
            (_, Some([number])) => number.clone(),
            _ => {
                let number = self.sole_number(&value);
                let start = value.as_op(TextOp::Concat).and_then(|parts| parts.first()?.as_text());
                let may_be_number = start.is_none_or(|start| start.iter().all(u8::is_ascii_digit));
                let cut = if is_short(&value) { value } else { op(TextOp::Clip, [value, int(LONGEST_STRING)]) };
                let compact = if may_be_number { op(DynamicOp::Compact, [cut]) } else { cut };
                number
                    .into_iter()
                    .fold(compact, |other, held| choose(op(DynamicOp::IsInt, [held.clone()]), held, other))
            }
        };
        self.assign_held(variable, value);
    }

    /// Gives a variable what another one held.
    pub fn assign_held(&mut self, variable: &Variable, value: Expr) {
        let (id, key) = match variable {
            Variable::Known(id, key) => (*id, *key),
            Variable::Computed(name) => return self.act(ControlOp::SetGlobal, [name.clone(), value]),
        };
        self.record(key, Contents::of(&value), value.as_text());
        let Facts { surveying, resumes, undefines, .. } = self.known;
        let is_followed = !(surveying || resumes || undefines || self.known.loads());
        if is_followed && !variable.is_numbered() && self.governed_until.is_none() && self.open_branches == 0 {
            self.defined.assign(id);
        }
        self.emit(StmtKind::Assign(id.into(), value));
    }

    pub fn undefine(&mut self, variable: &Variable) {
        self.found.get_mut().undefines = true;
        match variable {
            Variable::Known(id, _) => self.emit(StmtKind::Clear((*id).into())),
            Variable::Computed(_) => self.assign_held(variable, Expr::constant(Constant::Undef, self.span)),
        }
    }

    pub fn swap(&mut self, left: &Variable, right: &Variable) {
        let (&Variable::Known(left_id, left_key), &Variable::Known(right_id, right_key)) = (left, right) else {
            let first = self.hold("swapped", self.contents(left));
            self.assign(left, self.contents(right));
            return self.assign(right, first);
        };
        for (variable, key) in [(left, left_key), (right, right_key)] {
            self.when(is_undefined(self.held(variable)), |l| l.assign(variable, text("")));
            self.record(key, Contents::ANYTHING, None);
        }
        self.emit(StmtKind::Swap(left_id.into(), right_id.into()));
    }

    /// The text of a word, with its items replaced.
    pub fn expanded(&self, word: &Word) -> Expr {
        let mut parts: Vec<Expr> = self.marks.pieces(word.text).map(|piece| self.piece(piece)).collect();
        if parts.len() == 1 { spelled(parts.swap_remove(0)) } else { join(parts) }
    }

    /// Text, or a number for an item that is always one.
    pub fn piece(&self, piece: Piece) -> Expr {
        let stays = |keyword: &str, name: &[u8]| text([&[self.marks.replacement], keyword.as_bytes(), name].concat());
        match piece {
            Piece::Text(bytes) => text(bytes),
            Piece::Byte(byte) => text([byte]),
            Piece::Item(item, number) => item.value(self, number),
            Piece::Value(name @ [_, _, ..]) if self.known.has_unseen_variables() => {
                // Any start of the name may be a variable, so the run searches for it.
                let variable = self.variable(name);
                let shorter = op(ControlOp::LongestGlobal, [text(name), stays("", name)]);
                let searched = choose(is_undefined(self.held(&variable)), shorter, self.contents(&variable));
                if self.known.computes_names || !self.known.variables.contains_key(&Key::of(name)) {
                    return searched;
                }
                // A translation takes a name that the script sets to be one of its own.
                let is_own = |length: &usize| self.known.variables.contains_key(&Key::of(&name[..*length]));
                let own = self.longest_of(name, (1..=name.len()).filter(is_own), stays("", name), |contents| contents);
                choose(disturbed(truth(true)), searched, own)
            }
            Piece::Value(name) => self.longest_defined(name, stays("", name), |contents| contents),
            Piece::Length(name) => self.longest_defined(name, stays(items::LENGTH, name), length),
        }
    }

    /// The variable, if this text is what one holds whenever it is defined.
    pub fn sole_variable(&self, value: &Expr) -> Option<Expr> {
        let defined = match &value.kind {
            ExprKind::Choose(arms) if arms[0].as_op(DynamicOp::IsUndef).is_some() => &arms[2],
            _ => value,
        };
        defined.as_op(DynamicOp::ToText)?.first().filter(|held| held.as_variable().is_some()).cloned()
    }

    /// The same, for text that a run finds by searching among the starts of the variable's name.
    pub fn searched_variable(&self, value: &Expr) -> Option<Expr> {
        let ExprKind::Choose(arms) = &value.kind else { return None };
        self.sole_variable(&arms[1]).filter(|_| arms[0] == disturbed(truth(true)))
    }

    /// The test that such a variable holds a number, and that number. A translation reads the text instead.
    fn searched_number(&self, value: &Expr) -> Option<(Expr, Expr)> {
        self.searched_variable(value).map(|held| (disturbed(op(DynamicOp::IsInt, [held.clone()])), to_int(held)))
    }

    /// The number that text spells; an error at run time if it spells none.
    pub fn number(&self, value: Expr) -> Expr {
        if let Some([number]) = value.as_op(TextOp::Decimal) {
            return number.clone();
        }
        if let Some((is_number, number)) = self.searched_number(&value) {
            return choose(is_number, number, op(TextOp::Number, [value]));
        }
        let number = self.sole_number(&value);
        let value = match (number.as_ref().filter(|held| !self.contents_of(held).text), value.kind) {
            (Some(held), _) if self.is_sure_number(held) => return to_int(held.clone()),
            // It is not a number only while it is undefined.
            (Some(_), ExprKind::Choose(arms)) => arms.into_iter().nth(1).unwrap_or_else(|| text("")),
            (_, kind) => Expr { kind, ..value },
        };
        let parsed = op(TextOp::Number, [value]);
        number
            .into_iter()
            .fold(parsed, |parsed, held| choose(op(DynamicOp::IsInt, [held.clone()]), to_int(held), parsed))
    }

    /// Whether two texts are the same. Where both are numbers, neither is spelled out.
    pub fn same(&self, left: Expr, right: Expr) -> Expr {
        let as_number = |side: &Expr| match (side.as_text(), side.as_op(TextOp::Decimal)) {
            (Some(bytes), _) => plain(bytes).map(|n| (None, int(n))),
            (_, Some([number])) => Some((None, number.clone())),
            _ if let Some((is_number, number)) = self.searched_number(side) => Some((Some(is_number), number)),
            _ => self.sole_number(side).map(|held| {
                ((!self.is_sure_number(&held)).then(|| op(DynamicOp::IsInt, [held.clone()])), to_int(held))
            }),
        };
        let numbers = as_number(&left).zip(as_number(&right));
        let case = self.case();
        let as_text = match case.as_int() {
            Some(case) if case == LetterCase::Ignore as i64 => op(TextOp::Same, [left, right]),
            _ => op(TextOp::Equal, [case, left, right]),
        };
        let Some(((left_is, left), (right_is, right))) = numbers else { return as_text };
        let both = left_is.into_iter().chain(right_is).reduce(Expr::and).unwrap_or(truth(true));
        choose(both, op(IntOp::Equal, [left, right]), as_text)
    }

    /// Like [`sole_variable`](Self::sole_variable), if that variable is ever given a number.
    fn sole_number(&self, value: &Expr) -> Option<Expr> {
        self.sole_variable(value).filter(|held| self.contents_of(held).numbers)
    }

    fn is_sure_number(&self, held: &Expr) -> bool {
        held.as_variable().is_some_and(|id| self.defined.has(id)) && !self.contents_of(held).text
    }

    /// What the variable that this reads is ever given.
    fn contents_of(&self, held: &Expr) -> Contents {
        if self.known.has_unseen_variables() {
            return Contents::ANYTHING;
        }
        self.key_of(held).and_then(|key| self.known.variables.get(&key)).copied().unwrap_or_default()
    }

    /// The name of the variable that this reads.
    pub(super) fn key_of(&self, held: &Expr) -> Option<Key> {
        Some(Key::of(self.variables.borrow().program[held.as_variable()?].name.trim_start_matches("var_").as_bytes()))
    }

    fn record(&mut self, key: Key, given: Contents, written: Option<&[u8]>) {
        if !self.known.surveying {
            return;
        }
        self.found.get_mut().texts.entry(key).or_default().add(written);
        let contents = self.found.get_mut().variables.entry(key).or_default();
        contents.numbers |= given.numbers;
        contents.text |= given.text;
        contents.phrases |= given.phrases;
    }

    /// Shows the defined variable with the longest name that `name` begins with, and then the rest of `name`.
    fn longest_defined(&self, name: &[u8], otherwise: Expr, show: fn(Expr) -> Expr) -> Expr {
        if name[0].is_ascii_digit() {
            return show(self.contents(&self.variable(name)));
        }
        let may_exist = |length: &usize| {
            // A value that shifts a command's parameters can make any of its words the name of a variable.
            let is_whole = *length == name.len() && (self.known.surveying || self.known.loads());
            is_whole
                || self.known.has_unseen_variables()
                || self.known.variables.contains_key(&Key::of(&name[..*length]))
        };
        self.longest_of(name, (1..=name.len()).filter(may_exist), otherwise, show)
    }

    /// The same among the starts of the name that have these lengths.
    fn longest_of(
        &self,
        name: &[u8],
        lengths: impl Iterator<Item = usize>,
        otherwise: Expr,
        show: fn(Expr) -> Expr,
    ) -> Expr {
        lengths.fold(otherwise, |shorter, length| {
            let variable = self.variable(&name[..length]);
            let shown = spelled(show(self.contents(&variable)));
            let shown = if length == name.len() { shown } else { join([shown, text(&name[length..])]) };
            if matches!(variable, Variable::Known(id, _) if self.defined.has(id)) {
                shown
            } else {
                choose(is_undefined(self.held(&variable)), shorter, shown)
            }
        })
    }
}

/// The number that the text spells, if the number would be spelled that way again.
fn plain(text: &[u8]) -> Option<i64> {
    let is_plain = text.iter().all(u8::is_ascii_digit) && !matches!(text, [b'0', _, ..]);
    natural(text).filter(|_| is_plain)
}

/// Whether the text is sure to fit in a variable.
fn is_short(value: &Expr) -> bool {
    match &value.kind {
        ExprKind::Op(Op::Text(TextOp::Slice | TextOp::Upper | TextOp::Lower), operands) => is_short(&operands[0]),
        ExprKind::Op(Op::Text(TextOp::Byte | TextOp::Decimal) | Op::Dynamic(DynamicOp::ToText), _) => true,
        // A read of the line or the keyboard has its own limit.
        ExprKind::Op(Op::Line(_) | Op::Keys(_), _) => true,
        ExprKind::Choose(arms) => arms[1..].iter().all(is_short),
        ExprKind::Op(Op::Text(TextOp::Concat), parts) => {
            let longest = |part: &Expr| part.as_op(TextOp::Decimal).map(|_| 20).or(part.as_text().map(<[u8]>::len));
            parts.iter().map(longest).sum::<Option<usize>>().is_some_and(|length| length as i64 <= LONGEST_STRING)
        }
        _ => value.as_text().is_some_and(|bytes| bytes.len() as i64 <= LONGEST_STRING),
    }
}
