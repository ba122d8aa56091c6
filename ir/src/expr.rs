//! Expressions. Operands are evaluated from left to right.

use crate::ops::{Choice, LogicOp, TextOp};
use crate::{Op, ProcId, Program, Span, Type, VarId};
use std::rc::Rc;

/// A chain of more operators than this becomes [`ExprKind::Steps`], so that length never becomes depth.
const LONGEST_NESTED_CHAIN: usize = 32;

#[derive(Clone, Debug, PartialEq)]
pub struct Expr {
    pub kind: ExprKind,
    /// After inference this can be narrower than the type of the variable or operation.
    pub ty: Type,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ExprKind {
    Constant(Constant),
    /// Reading an element creates it.
    Read(Place),
    Op(Op, Vec<Expr>),
    Call(Box<Call>),
    /// Evaluates the second only if the first is true.
    And(Box<[Expr; 2]>),
    /// Evaluates the second only if the first is false.
    Or(Box<[Expr; 2]>),
    /// The second if the first is true, else the third.
    Choose(Box<[Expr; 3]>),
    /// Gives each value to the temporary in turn, and yields the last. Later steps read the temporary.
    Steps(VarId, Vec<Expr>),
    /// The number by which [`Callee::Address`] finds a procedure.
    Address(ProcId),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Constant {
    Undef,
    Bool(bool),
    Int(i64),
    Real(f64),
    Text(Rc<[u8]>),
}

/// A variable, or an element of the array in a dynamic one.
#[derive(Clone, Debug, PartialEq)]
pub struct Place {
    pub variable: VarId,
    pub path: Vec<Index>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Index {
    pub kind: IndexKind,
    pub value: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IndexKind {
    /// The element with this number. The array grows either way to hold it.
    Position,
    /// The array is a list of keys and values; this is the value after the first equal key.
    Key,
}

/// Missing arguments leave their parameters empty; surplus ones are evaluated and dropped.
#[derive(Clone, Debug, PartialEq)]
pub struct Call {
    pub callee: Callee,
    pub arguments: Vec<Argument>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Callee {
    Procedure(ProcId),
    /// The procedure whose [`ExprKind::Address`] this is. Its parameters are all dynamic.
    Address(Expr),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Argument {
    /// An array is not copied; use [`DynamicOp::Copy`](crate::ops::DynamicOp::Copy) where it must be.
    Value(Expr),
    Reference(Place),
}

impl Constant {
    pub fn ty(&self) -> Type {
        match self {
            Constant::Undef => Type::Dynamic,
            Constant::Bool(_) => Type::Bool,
            Constant::Int(n) if i32::try_from(*n).is_ok() => Type::Int32,
            Constant::Int(_) => Type::Int64,
            Constant::Real(_) => Type::Real,
            Constant::Text(_) => Type::Text,
        }
    }

    /// What a variable of this type holds before anything is assigned.
    pub fn initial(ty: Type) -> Constant {
        match ty {
            Type::Bool => Constant::Bool(false),
            Type::Int32 | Type::Int64 => Constant::Int(0),
            Type::Real => Constant::Real(0.0),
            Type::Text => Constant::Text(Rc::default()),
            Type::Dynamic | Type::Nothing => Constant::Undef,
        }
    }
}

impl Call {
    /// The places that are passed by reference, with their positions.
    pub fn references(&self) -> impl Iterator<Item = (usize, &Place)> {
        self.arguments.iter().enumerate().filter_map(|(position, argument)| match argument {
            Argument::Reference(place) => Some((position, place)),
            Argument::Value(_) => None,
        })
    }
}

impl From<VarId> for Place {
    fn from(variable: VarId) -> Place {
        Place { variable, path: Vec::new() }
    }
}

impl Place {
    /// The variable, if this is not an element.
    pub fn whole(&self) -> Option<VarId> {
        self.path.is_empty().then_some(self.variable)
    }
}

impl Expr {
    pub fn constant(value: Constant, span: Span) -> Expr {
        Expr { ty: value.ty(), kind: ExprKind::Constant(value), span }
    }

    pub fn bool(value: bool, span: Span) -> Expr {
        Expr::constant(Constant::Bool(value), span)
    }

    pub fn int(value: i64, span: Span) -> Expr {
        Expr::constant(Constant::Int(value), span)
    }

    pub fn text(bytes: impl AsRef<[u8]>, span: Span) -> Expr {
        Expr::constant(Constant::Text(bytes.as_ref().into()), span)
    }

    pub fn undef(span: Span) -> Expr {
        Expr::constant(Constant::Undef, span)
    }

    /// An operand that picks one of an operation's variants.
    pub fn choice(value: impl Choice, span: Span) -> Expr {
        Expr::int(value.number(), span)
    }

    pub fn read(program: &Program, place: impl Into<Place>, span: Span) -> Expr {
        let place = place.into();
        Expr { ty: program[place.variable].ty, kind: ExprKind::Read(place), span }
    }

    pub fn op(op: impl Into<Op>, operands: impl Into<Vec<Expr>>, span: Span) -> Expr {
        let op = op.into();
        Expr { ty: op.signature().result.ty, kind: ExprKind::Op(op, operands.into()), span }
    }

    /// Yields a dynamic value; as a statement, any procedure can be called this way.
    pub fn call(callee: Callee, arguments: Vec<Argument>, span: Span) -> Expr {
        Expr { ty: Type::Dynamic, kind: ExprKind::Call(Box::new(Call { callee, arguments })), span }
    }

    pub fn and(self, other: Expr) -> Expr {
        Expr { ty: Type::Bool, span: self.span.to(other.span), kind: ExprKind::And(Box::new([self, other])) }
    }

    pub fn or(self, other: Expr) -> Expr {
        Expr { ty: Type::Bool, span: self.span.to(other.span), kind: ExprKind::Or(Box::new([self, other])) }
    }

    /// Logical negation, without piling one on another.
    pub fn negated(self) -> Expr {
        let span = self.span;
        match self.kind {
            ExprKind::Constant(Constant::Bool(value)) => Expr::bool(!value, span),
            ExprKind::Op(Op::Logic(LogicOp::Not), mut operands) => operands.swap_remove(0),
            ExprKind::Op(Op::Int(op), operands) if let Some(opposite) = op.opposite() => {
                Expr::op(opposite, operands, span)
            }
            _ => Expr::op(LogicOp::Not, [self], span),
        }
    }

    pub fn choose(condition: Expr, then: Expr, otherwise: Expr) -> Expr {
        let (ty, span) = (then.ty.join(otherwise.ty), condition.span);
        Expr { ty, span, kind: ExprKind::Choose(Box::new([condition, then, otherwise])) }
    }

    /// Joins texts, merging neighbouring constants and nested joins.
    pub fn concat(parts: impl IntoIterator<Item = Expr>, span: Span) -> Expr {
        let parts = parts.into_iter();
        let mut merged: Vec<Expr> = Vec::with_capacity(parts.size_hint().0);
        let mut literal = Vec::new();
        let mut add = |part: Expr, literal: &mut Vec<u8>| match part.as_text() {
            Some(text) => literal.extend_from_slice(text),
            None => {
                if !literal.is_empty() {
                    merged.push(Expr::text(std::mem::take(literal), span));
                }
                merged.push(part);
            }
        };
        for part in parts {
            match part.kind {
                ExprKind::Op(Op::Text(TextOp::Concat), inner) => inner.into_iter().for_each(|p| add(p, &mut literal)),
                _ => add(part, &mut literal),
            }
        }
        if !literal.is_empty() || merged.is_empty() {
            merged.push(Expr::text(literal, span));
        }
        if merged.len() == 1 { merged.swap_remove(0) } else { Expr::op(TextOp::Concat, merged, span) }
    }

    /// Folds `links` onto `first` from the left. However many there are, the result is shallow.
    ///
    /// `temporary` supplies a new hidden local of the current procedure, and is called only for a long chain.
    /// Each `apply` must yield a type that fits the one before, unless the chain is dynamic.
    pub fn chain<C, L>(
        context: &mut C,
        first: Expr,
        links: impl ExactSizeIterator<Item = L>,
        temporary: impl FnOnce(&mut C, Type) -> VarId,
        mut apply: impl FnMut(&mut C, Expr, L) -> Expr,
    ) -> Expr {
        let mut links = links;
        let long = links.len() > LONGEST_NESTED_CHAIN;
        let head = links.by_ref().take(LONGEST_NESTED_CHAIN).fold(first, |left, link| apply(context, left, link));
        if !long {
            return head;
        }
        let (mut ty, span) = (head.ty, head.span);
        let mut steps = vec![head];
        let declared = if ty == Type::Bool { ty } else { Type::Dynamic };
        let variable = temporary(context, declared);
        for link in links {
            let step = apply(context, Expr { kind: ExprKind::Read(variable.into()), ty, span }, link);
            ty = step.ty;
            steps.push(step);
        }
        Expr { kind: ExprKind::Steps(variable, steps), ty, span }
    }

    pub fn as_constant(&self) -> Option<&Constant> {
        match &self.kind {
            ExprKind::Constant(value) => Some(value),
            _ => None,
        }
    }

    pub fn as_int(&self) -> Option<i64> {
        match self.as_constant()? {
            Constant::Int(n) => Some(*n),
            _ => None,
        }
    }

    pub fn as_bool(&self) -> Option<bool> {
        match self.as_constant()? {
            Constant::Bool(value) => Some(*value),
            _ => None,
        }
    }

    pub fn as_text(&self) -> Option<&[u8]> {
        match self.as_constant()? {
            Constant::Text(bytes) => Some(bytes),
            _ => None,
        }
    }

    /// The variable, if this reads a whole one.
    pub fn as_variable(&self) -> Option<VarId> {
        match &self.kind {
            ExprKind::Read(place) => place.whole(),
            _ => None,
        }
    }

    /// The operands, if this applies `wanted`.
    pub fn as_op(&self, wanted: impl Into<Op>) -> Option<&[Expr]> {
        match &self.kind {
            ExprKind::Op(op, operands) if *op == wanted.into() => Some(operands),
            _ => None,
        }
    }
}
