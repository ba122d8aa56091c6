//! Gosubs that the script can forget, for a target whose subroutines must each return.
//!
//! The places to go back to are kept in a text, a few digits each, with the latest first.

use super::rewrite::{Work, each_statement, set};
use crate::Difference;
use polyscript_ir::ops::{ControlOp, IntOp, TextOp};
use polyscript_ir::{Arm, Expr, Span, Stmt, StmtKind, Type, contains, walk};

/// The number of the error for a return with no gosub.
pub const NO_GOSUB: i64 = 38;

const ALL: i64 = 512;

pub fn eliminate_pops(work: &mut Work) {
    work.each_body(|work, body| {
        if !contains(body, |kind| matches!(kind, StmtKind::GosubPop | StmtKind::GosubPopAll)) {
            return;
        }
        let mut sites = Vec::new();
        walk(body, &mut |stmt| {
            sites.extend(matches!(stmt.kind, StmtKind::Gosub(_)).then(|| work.program.add_label("back")))
        });
        let (width, nowhere) = (sites.len().to_string().len(), Span::default());
        let (stack, latest) =
            (work.new_local("returns", Type::Text, nowhere), work.new_local("site", Type::Text, nowhere));
        let part = |start: usize, count: i64, span| {
            Expr::op(TextOp::Slice, [stack.clone(), Expr::int(start as i64, span), Expr::int(count, span)], span)
        };
        let digits = |site: usize, span| Expr::text(format!("{site:0width$}"), span);
        let pop = |span| {
            let is_empty =
                Expr::op(IntOp::Equal, [Expr::op(TextOp::Length, [stack.clone()], span), Expr::int(0, span)], span);
            let error = [Expr::int(NO_GOSUB, span), Expr::text("there is no gosub to return to", span)];
            let fail = Stmt::branch(is_empty, vec![Stmt::op(ControlOp::Fail, error, span)], Vec::new(), span);
            vec![fail, set(&latest, part(1, width as i64, span), span), set(&stack, part(width + 1, ALL, span), span)]
        };
        let (mut next, go_back, mut returns) = (0, work.program.add_label("return"), None);
        each_statement(body, &mut |stmt| {
            let span = stmt.span;
            stmt.kind = StmtKind::Group(match stmt.kind {
                StmtKind::Gosub(label) => {
                    if next == 0 {
                        let most = ALL as usize / width;
                        work.warn(
                            Difference::Nesting,
                            span,
                            format!("only the latest {most} gosubs can be returned to"),
                        );
                    }
                    let pushed = Expr::concat([digits(next, span), stack.clone()], span);
                    let push = set(&stack, Expr::op(TextOp::Clip, [pushed, Expr::int(ALL, span)], span), span);
                    next += 1;
                    vec![push, StmtKind::Goto(label).at(span), StmtKind::Label(sites[next - 1]).at(span)]
                }
                StmtKind::GosubReturn => {
                    returns = Some(span);
                    [pop(span), vec![StmtKind::Goto(go_back).at(span)]].concat()
                }
                StmtKind::GosubPop => pop(span),
                StmtKind::GosubPopAll => vec![set(&stack, Expr::text("", span), span)],
                _ => return,
            });
        });
        let Some(span) = returns else { return };
        let arm = |(site, label): (usize, &_)| Arm {
            condition: Expr::op(TextOp::Same, [latest.clone(), digits(site, span)], span),
            body: vec![StmtKind::Goto(*label).at(span)],
        };
        let choice = StmtKind::If(sites.iter().enumerate().map(arm).collect(), Vec::new());
        body.extend([StmtKind::Return, StmtKind::Label(go_back), choice].map(|kind| kind.at(span)));
    });
}
