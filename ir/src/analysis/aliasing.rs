//! Which variables can be reached under another name.

use crate::{ExprKind, Passing, ProcId, Program, Stmt, StmtKind, Type, VarId, walk};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sharing {
    /// Only its own name reaches it.
    #[default]
    None,
    /// It is passed by reference, so a callee reaches it while a call lasts.
    Lent,
    /// A reference parameter: it may stand for a place of some caller's.
    Borrowed,
    /// An alias may tie it to any place, for good.
    Aliased,
}

pub struct Aliasing {
    sharing: Vec<Sharing>,
    /// Whether the program has an alias statement at all.
    pub any_alias: bool,
}

impl Aliasing {
    /// Shows each statement to `visit` on the way. A long script does not fit in the cache, so walks are shared.
    pub fn of<'a>(program: &'a Program, mut visit: impl FnMut(ProcId, &'a Stmt)) -> Aliasing {
        let mut sharing = vec![Sharing::None; program.variables.len()];
        for parameter in program.procedures.iter().flat_map(|procedure| &procedure.parameters) {
            if parameter.passing == Passing::Reference {
                sharing[parameter.variable.index()] = Sharing::Borrowed;
            }
        }
        // Only a dynamic variable can have an alias, or be lent to a procedure that has no parameter for it.
        let may_share =
            sharing.contains(&Sharing::Borrowed) || program.variables.iter().any(|it| it.ty == Type::Dynamic);
        let (mut aliased, mut lent) = (Vec::new(), Vec::new());
        let mut note = |stmt: &Stmt| {
            if let StmtKind::Alias(left, right) = &stmt.kind {
                aliased.extend([left.variable, right.variable]);
            }
            stmt.walk_expressions(&mut |expr| {
                if let ExprKind::Call(call) = &expr.kind {
                    lent.extend(call.references().map(|(_, place)| place.variable));
                }
            });
        };
        for id in program.procedure_ids() {
            walk(&program[id].body, &mut |stmt| {
                visit(id, stmt);
                if may_share {
                    note(stmt);
                }
            });
        }
        // An alias of a parameter outlives the call, and may hold on to anything that was ever lent.
        let escapes = aliased.iter().any(|variable| sharing[variable.index()] == Sharing::Borrowed);
        for variable in lent {
            let own = &mut sharing[variable.index()];
            *own = if escapes { Sharing::Aliased } else { Sharing::Lent.max(*own) };
        }
        aliased.iter().for_each(|variable| sharing[variable.index()] = Sharing::Aliased);
        Aliasing { sharing, any_alias: !aliased.is_empty() }
    }

    pub fn sharing(&self, variable: VarId) -> Sharing {
        self.sharing[variable.index()]
    }
}
