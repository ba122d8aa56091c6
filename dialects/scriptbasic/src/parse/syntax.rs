//! The syntax tree.

use crate::vocabulary::{Action, Command, Function, Operator};
use polyscript_ir::ops::DynamicOp;
use polyscript_ir::{Constant, Diagnostic, IndexKind, Span};
use std::rc::Rc;

/// A script with all that it includes, and what is wrong with its syntax.
pub struct Script {
    pub body: Vec<Statement>,
    pub imports_term: bool,
    /// Some statement can make an operator raise an error.
    pub sets_math_errors: bool,
    pub diagnostics: Vec<Diagnostic>,
}

#[derive(Debug)]
pub enum Statement {
    Simple(Simple),
    Label(Name),
    Comment(Vec<u8>, Span),
    Blank,
    /// Each arm begins with `IF`, `ELSEIF` or `ELSE`.
    If(Vec<Section>),
    /// A loop or a procedure, and the line that closes it.
    Block(Section, Option<Phrase>),
}

/// A line that opens a block, and the statements up to the next line that divides or closes it.
#[derive(Debug)]
pub struct Section {
    pub head: Phrase,
    pub body: Vec<Statement>,
}

#[derive(Debug)]
pub enum Simple {
    /// With the operator of `+=` and its like.
    Assign(Expr, Option<&'static Operator>, Expr),
    /// A call without `CALL`.
    Call(Name, Vec<Expr>, Span),
    Command(Phrase),
}

/// A line that fits a command's pattern.
#[derive(Debug)]
pub struct Phrase {
    pub command: &'static Command,
    /// One for each variable item. A name, a word or a label is a variable without indices.
    pub items: Vec<Expr>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Name {
    pub text: Rc<str>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Literal(Constant),
    /// Or a named constant.
    Variable(Name, Vec<(IndexKind, Expr)>),
    Call(Name, Vec<Expr>),
    BuiltIn(&'static Function, Vec<Expr>),
    Prefix(DynamicOp, Box<Expr>),
    /// Operators of one level, so that length is not depth.
    Chain(Box<Expr>, Vec<(&'static Operator, Expr)>),
    /// Has an operator that only an extension module could define.
    Extension(Name),
}

impl Phrase {
    pub fn action(&self) -> Action {
        self.command.action
    }
}

impl Expr {
    pub fn named(name: Name) -> Expr {
        Expr { span: name.span, kind: ExprKind::Variable(name, Vec::new()) }
    }

    /// The name, if this is nothing more.
    pub fn as_name(&self) -> Option<&Name> {
        match &self.kind {
            ExprKind::Variable(name, indices) if indices.is_empty() => Some(name),
            _ => None,
        }
    }

    pub fn as_literal(&self) -> Option<&Constant> {
        if let ExprKind::Literal(value) = &self.kind { Some(value) } else { None }
    }
}
