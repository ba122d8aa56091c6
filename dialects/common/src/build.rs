//! Shorthands for a lowering that emits statements one after another.

use polyscript_ir::ops::{Choice, FileOp, OnFailure, Operand, PathStyle};
use polyscript_ir::{Block, Expr, Op, Program, Span, Stmt, StmtKind, VarId};

/// A program in the making.
pub struct Site {
    pub program: Program,
    /// The block that statements go to.
    pub out: Block,
    /// The source of what is built next.
    pub span: Span,
}

impl Site {
    pub fn new(program: Program) -> Site {
        Site { program, out: Vec::new(), span: Span::default() }
    }
}

pub trait Build: Sized {
    fn site(&self) -> &Site;
    fn site_mut(&mut self) -> &mut Site;

    /// The statements that `build` emits, as a block of their own.
    fn nested(&mut self, build: impl FnOnce(&mut Self)) -> Block {
        let (outer, span) = (std::mem::take(&mut self.site_mut().out), self.site().span);
        build(self);
        self.site_mut().span = span;
        self.site_mut().out.shrink_to_fit();
        std::mem::replace(&mut self.site_mut().out, outer)
    }

    fn emit(&mut self, kind: StmtKind) {
        let site = self.site_mut();
        site.out.push(kind.at(site.span));
    }

    fn when(&mut self, condition: Expr, body: Block) {
        let site = self.site_mut();
        site.out.push(Stmt::branch(condition, body, Vec::new(), site.span));
    }

    fn set(&mut self, variable: VarId, value: Expr) {
        self.emit(StmtKind::Assign(variable.into(), value));
    }

    fn act(&mut self, op: impl Into<Op>, operands: impl Into<Vec<Expr>>) {
        self.emit(StmtKind::Do(self.op(op, operands)));
    }

    fn op(&self, op: impl Into<Op>, operands: impl Into<Vec<Expr>>) -> Expr {
        Expr::op(op, operands, self.site().span)
    }

    /// An operation on DOS's names or its one open file, which reports a failure. `operands` are the others.
    fn on_dos_file(&self, op: FileOp, operands: Vec<Expr>) -> Expr {
        let mut given = operands.into_iter();
        let operand = |operand: &Operand| match operand.name {
            "style" => Some(self.choice(PathStyle::Dos)),
            "file" => Some(self.int(0)),
            "failure" => Some(self.choice(OnFailure::Report)),
            _ => given.next(),
        };
        self.op(op, op.signature().parameters.iter().filter_map(operand).collect::<Vec<_>>())
    }

    fn read(&self, variable: VarId) -> Expr {
        Expr::read(&self.site().program, variable, self.site().span)
    }

    fn int(&self, value: i64) -> Expr {
        Expr::int(value, self.site().span)
    }

    fn flag(&self, value: bool) -> Expr {
        Expr::bool(value, self.site().span)
    }

    fn choice(&self, value: impl Choice) -> Expr {
        Expr::choice(value, self.site().span)
    }

    fn literal(&self, bytes: impl AsRef<[u8]>) -> Expr {
        Expr::text(bytes, self.site().span)
    }

    fn join(&self, parts: impl IntoIterator<Item = Expr>) -> Expr {
        Expr::concat(parts, self.site().span)
    }
}

/// Implements [`Build`] for a type whose field `site` is a [`Site`].
#[macro_export]
macro_rules! builds_at_site {
    ($ty:ty) => {
        impl $crate::Build for $ty {
            fn site(&self) -> &$crate::Site {
                &self.site
            }

            fn site_mut(&mut self) -> &mut $crate::Site {
                &mut self.site
            }
        }
    };
}
