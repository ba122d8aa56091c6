//! From the syntax tree to the IR, in the order of the source, since declarations act from their line on.
//!
//! Every variable is dynamic. Each source statement becomes one statement or one group, for `RESUME`.

mod call;
mod command;
mod convert;
mod declaration;
mod expression;
mod external;
mod names;
mod statement;
mod terminal;

use crate::CODE_PAGE;
use crate::parse::syntax::{Name, Script};
use names::{Names, Scope};
use polyscript_common::{Lowered, MAX_ERRORS, Request, Role};
use polyscript_ir::ops::ControlOp;
use polyscript_ir::{
    Block, Diagnostic, ErrorStatus, Expr, Linkage, ProcId, Program, Severity, Span, Stmt, StmtKind, Type, VarId,
};

struct Lowering {
    program: Program,
    diagnostics: Vec<Diagnostic>,
    names: Names,
    scope: Scope,
    imports_term: bool,
    /// Operators can raise errors.
    sets_math_errors: bool,
    /// A line was lost to a syntax error, so an unknown name may only be its consequence.
    is_incomplete: bool,
}

/// The errors that a statement can be known to raise before it runs.
#[derive(Clone, Copy)]
enum Failure {
    NoModule = 16,
    NoFunctionInModule = 17,
    CannotOpen = 22,
    BadLock = 24,
    NotImplemented = 28,
    BadAddress = 39,
    BadAttribute = 40,
}

pub fn lower(script: Script, request: &Request) -> Lowered {
    let linkage = if matches!(request.role, Role::Main | Role::Restarted) { Linkage::Fresh } else { Linkage::Shared };
    let mut lowering = Lowering {
        program: Program { error_status: ErrorStatus::Code, ..Program::new(CODE_PAGE, linkage) },
        is_incomplete: script.diagnostics.iter().any(|it| it.severity == Severity::Error),
        diagnostics: script.diagnostics,
        names: Names::new(request.declared),
        scope: Scope::new(ProcId::MAIN, String::new()),
        imports_term: script.imports_term,
        sets_math_errors: script.sets_math_errors,
    };
    let mut body = Vec::new();
    if !request.entry.is_empty() {
        let entry = Name { text: String::from_utf8_lossy(request.entry).into(), span: request.source.span(0..0) };
        body.push(StmtKind::Goto(lowering.label(&entry)).at(entry.span));
    }
    lowering.declare_externals(&script.body);
    body.extend(lowering.block(&script.body));
    lowering.program[ProcId::MAIN].body = body;
    lowering.report_missing_labels();
    lowering.report_unfinished_names();
    lowering.diagnostics.sort_by_key(|diagnostic| diagnostic.span);
    Lowered { program: lowering.program, diagnostics: lowering.diagnostics }
}

impl Lowering {
    fn report(&mut self, diagnostic: Diagnostic) {
        if self.diagnostics.len() < MAX_ERRORS || (diagnostic.severity == Severity::Error && !self.is_incomplete) {
            self.is_incomplete |= self.diagnostics.len() >= MAX_ERRORS;
            self.diagnostics.push(diagnostic);
        }
    }

    /// Whether there is still room for a diagnostic about an unknown name, whose suggestion takes a search.
    fn reports_unknown_names(&self) -> bool {
        !self.is_incomplete
    }

    fn temporary(&mut self, name: &str, ty: Type) -> VarId {
        self.program.add_temporary(name, ty, self.scope.procedure)
    }

    /// Evaluates the expression now, into a temporary, and yields the read of that.
    fn hold(&mut self, value: Expr, out: &mut Block) -> Expr {
        let (variable, span) = (self.temporary("held", value.ty), value.span);
        if value.ty == Type::Dynamic {
            out.push(StmtKind::Clear(variable.into()).at(span));
        }
        out.push(Stmt::assign(variable, value, span));
        Expr::read(&self.program, variable, span)
    }

    /// A statement that raises an error, which `check` reports beforehand.
    fn doomed(&mut self, failure: Failure, problem: Diagnostic) -> Stmt {
        let stmt = fail(failure, &problem.title, problem.span);
        self.report(Diagnostic { severity: Severity::Deferred, ..problem });
        stmt
    }
}

fn fail(failure: Failure, message: &str, span: Span) -> Stmt {
    Stmt::op(ControlOp::Fail, [Expr::int(failure as i64, span), Expr::text(message, span)], span)
}
