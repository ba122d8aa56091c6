//! The syntax tree.

use crate::SIGNIFICANT;
use polyscript_ir::ops::Relation;
use polyscript_ir::{Span, Type};

/// What makes a name the name it is: its first eight characters, in capitals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Key([u8; SIGNIFICANT]);

impl Key {
    pub const fn of(name: &[u8]) -> Key {
        let (mut key, mut at) = ([0; SIGNIFICANT], 0);
        while at < SIGNIFICANT && at < name.len() {
            key[at] = name[at].to_ascii_uppercase();
            at += 1;
        }
        Key(key)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Name {
    pub key: Key,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    /// Not yet checked against the range of an integer.
    Number(i64),
    String(Vec<u8>),
    Name(Key),
    /// Kept, because it passes a variable by value.
    Brackets(Box<Expr>),
    /// An operator written this many times before its operand.
    Negate(usize, Box<Expr>),
    Not(usize, Box<Expr>),
    /// Operators of one precedence, applied from the left.
    Chain(Box<Expr>, Vec<(Operator, Expr)>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Multiply,
    Divide,
    Add,
    Subtract,
    Compare(Relation),
    And,
    Or,
    Xor,
}

pub type Block = Vec<Statement>;

#[derive(Clone, Debug)]
pub struct Statement {
    pub kind: StatementKind,
    /// Of a compound statement, its first line.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum StatementKind {
    Blank,
    Comment(Vec<u8>),
    Remark(Vec<u8>),
    Declare(Vec<(Type, Name)>),
    Assign(Name, Expr),
    Call(Call),
    /// An arm whose condition did not parse has none.
    If(Vec<(Option<Expr>, Block)>, Option<Block>),
    While(Option<Expr>, Block),
    Repeat(Block, Option<Expr>),
    Switch(Option<Expr>, Vec<(Vec<Expr>, Block)>, Option<Block>),
    Procedure(Option<(Name, Vec<(Type, Name)>)>, Block),
    Exit,
    Return,
}

#[derive(Clone, Debug)]
pub struct Call {
    pub name: Name,
    pub arguments: Vec<Expr>,
    /// A comma follows the last argument.
    pub is_open: bool,
}

impl Expr {
    pub fn as_name(&self) -> Option<Name> {
        if let ExprKind::Name(key) = self.kind { Some(Name { key, span: self.span }) } else { None }
    }
}
