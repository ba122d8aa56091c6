//! Support routines: what a translation carries with it where the target lacks the very thing.
//!
//! They are written in the IR's notation, beside this file. One whose name begins with a capital becomes a procedure
//! of the program, under the comment that it has here. Any other is a template, whose statements stand where it is
//! used. A parameter named in [`FIXED`] is a constant, and each of its values gets a procedure of its own.

use crate::Difference;
use polyscript_ir::notation::parse;
use polyscript_ir::ops::IntOp;
use polyscript_ir::{Argument, Block, Callee, Diagnostic, Expr, ExprKind, FileId, Origin, Owner, Parameter, ProcId};
use polyscript_ir::{Program, Span, Stmt, StmtKind, VarId, walk, walk_mut};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

const SOURCE: &str = concat!(
    include_str!("numbers.ir"),
    include_str!("text.ir"),
    include_str!("store.ir"),
    include_str!("clock.ir"),
    include_str!("files.ir"),
    include_str!("terminal.ir"),
);

const FIXED: [&str; 3] = ["file", "room", "keeps"];

/// The statements of a routine are in no source file. Their span's start says which routine they belong to.
const NO_FILE: FileId = FileId(u32::MAX - 1);

/// A routine here is written to stay clear of these, whatever a writer can prove about it.
const AVOIDED: [Difference; 2] = [Difference::NumberRange, Difference::TextEdge];

thread_local! {
    static LIBRARY: Rc<Program> = Rc::new(parse(SOURCE).expect("a test reads the support routines"));
}

#[derive(Default)]
pub struct Support {
    /// By the routine and its fixed arguments.
    procedures: FxHashMap<(ProcId, Vec<Option<i64>>), ProcId>,
    globals: FxHashMap<VarId, VarId>,
    added: Vec<Added>,
}

/// A procedure that the source does not have.
struct Added {
    id: ProcId,
    uses: Vec<Span>,
    is_ours: bool,
}

/// What each variable of a routine stands for in one copy of it.
struct Copy {
    procedure: ProcId,
    origin: Origin,
    values: FxHashMap<VarId, Expr>,
    span: Span,
}

impl Support {
    /// A call of a routine.
    pub fn call(&mut self, program: &mut Program, name: &str, values: impl Into<Vec<Expr>>, span: Span) -> Expr {
        let library = LIBRARY.with(Rc::clone);
        let arguments = values.into().into_iter().map(Argument::Value).collect();
        self.call_of(program, &library, routine(&library, name), arguments, span)
    }

    /// Whether a routine yields other than 0.
    pub fn test(&mut self, program: &mut Program, name: &str, values: impl Into<Vec<Expr>>, span: Span) -> Expr {
        Expr::op(IntOp::NotEqual, [self.call(program, name, values, span), Expr::int(0, span)], span)
    }

    /// A template's statements. It assigns to the operands that are its reference parameters.
    pub fn template(
        &mut self,
        program: &mut Program,
        at: ProcId,
        name: &str,
        operands: Vec<Expr>,
        span: Span,
    ) -> Block {
        let library = LIBRARY.with(Rc::clone);
        self.template_of(program, &library, routine(&library, name), at, operands, span)
    }

    /// A read of a global that the routines share.
    pub fn global(&mut self, program: &mut Program, name: &str, span: Span) -> Expr {
        let library = LIBRARY.with(Rc::clone);
        let is_it = |id: &VarId| library[*id].owner == Owner::Global && library[*id].name == name;
        let id = library.variable_ids().find(is_it).expect("the passes name only globals that exist");
        let own = self.own_global(program, &library, id);
        Expr::read(program, own, span)
    }

    /// Takes on the procedures from `first` on that the prelude has added, so that what is said of one has a place.
    pub fn adopt(&mut self, program: &mut Program, first: usize) {
        for id in program.procedure_ids().skip(first) {
            let mut uses = Vec::new();
            program.walk(&mut |stmt| {
                stmt.walk_expressions(&mut |expr| uses.extend((callee(expr) == Some(id)).then_some(expr.span)))
            });
            let span = self.add(id, uses, false);
            walk_mut(&mut program[id].body, &mut |stmt| place(stmt, span));
        }
    }

    /// Empties and unnames each added procedure that nothing calls any more.
    pub fn drop_uncalled(&self, program: &mut Program) {
        let added: FxHashSet<ProcId> = self.added.iter().map(|it| it.id).collect();
        let mut pending: Vec<ProcId> = program.procedure_ids().filter(|id| !added.contains(id)).collect();
        let mut called = FxHashSet::default();
        while let Some(id) = pending.pop() {
            walk(&program[id].body, &mut |stmt| {
                stmt.walk_expressions(&mut |expr| pending.extend(callee(expr).filter(|it| called.insert(*it))))
            });
        }
        added.difference(&called).for_each(|id| (program[*id].name, program[*id].body) = Default::default());
    }

    /// Moves what is said of a routine to each statement that needs it.
    pub fn locate(&self, diagnostic: Diagnostic) -> Vec<Diagnostic> {
        let is_avoided = Difference::of(&diagnostic).is_some_and(|it| AVOIDED.contains(&it));
        let (mut pending, mut seen, mut located) = (vec![diagnostic.span], FxHashSet::default(), Vec::new());
        while let Some(span) = pending.pop() {
            match self.added.get(span.start as usize).filter(|_| span.file == NO_FILE) {
                _ if !seen.insert(span) => {}
                Some(added) if added.is_ours && is_avoided => {}
                Some(added) if added.uses.is_empty() => pending.push(Span::default()),
                Some(added) => pending.extend(&added.uses),
                None => located.push(Diagnostic { span, ..diagnostic.clone() }),
            }
        }
        located
    }

    fn add(&mut self, id: ProcId, uses: Vec<Span>, is_ours: bool) -> Span {
        self.added.push(Added { id, uses, is_ours });
        Span::new(NO_FILE, self.added.len() - 1..self.added.len())
    }

    fn call_of(
        &mut self,
        program: &mut Program,
        library: &Program,
        id: ProcId,
        all: Vec<Argument>,
        span: Span,
    ) -> Expr {
        let (mut fixed, mut arguments) = (Vec::new(), Vec::new());
        for (parameter, argument) in library[id].parameters.iter().zip(all) {
            match argument {
                Argument::Value(value) if FIXED.contains(&&*library[parameter.variable].name) => {
                    fixed.push(value.as_int())
                }
                argument => {
                    fixed.push(None);
                    arguments.push(argument);
                }
            }
        }
        let known = self.procedures.get(&(id, fixed.clone())).copied();
        let own = known.unwrap_or_else(|| self.import(program, library, id, fixed));
        self.added[program[own].span.start as usize].uses.push(span);
        let call = Expr::call(Callee::Procedure(own), arguments, span);
        Expr { ty: program[own].result.map_or(call.ty, |result| program[result].ty), ..call }
    }

    fn import(&mut self, program: &mut Program, library: &Program, id: ProcId, fixed: Vec<Option<i64>>) -> ProcId {
        let (source, own) = (&library[id], program.add_procedure(library[id].name.clone(), None, Span::default()));
        let span = self.add(own, Vec::new(), true);
        program[own].span = span;
        let mut copy = Copy { procedure: own, origin: Origin::Named, values: FxHashMap::default(), span };
        for (parameter, fixed) in source.parameters.iter().zip(&fixed) {
            match fixed {
                Some(number) => _ = copy.values.insert(parameter.variable, Expr::int(*number, span)),
                None => {
                    let variable = self.variable(program, library, &mut copy, parameter.variable);
                    program[own].parameters.push(Parameter { variable, ..*parameter });
                }
            }
        }
        program[own].result = source.result.map(|result| self.variable(program, library, &mut copy, result));
        self.procedures.insert((id, fixed), own);
        let mut body = self.copy(program, library, &mut copy, &source.body);
        body.pop_if(|last| last.kind == StmtKind::Return);
        body.splice(..0, comment(&source.name).map(|text| StmtKind::Comment(text.into()).at(span)));
        program[own].body = body;
        own
    }

    fn template_of(
        &mut self,
        program: &mut Program,
        library: &Program,
        id: ProcId,
        procedure: ProcId,
        operands: Vec<Expr>,
        span: Span,
    ) -> Block {
        let (mut out, mut values) = (Vec::new(), FxHashMap::default());
        for (parameter, mut operand) in library[id].parameters.iter().zip(operands) {
            if operand.as_constant().is_none() && operand.as_variable().is_none() {
                let held = program.add_temporary(&library[parameter.variable].name, operand.ty, procedure);
                out.push(Stmt::assign(held, std::mem::replace(&mut operand, Expr::read(program, held, span)), span));
            }
            values.insert(parameter.variable, operand);
        }
        let mut copy = Copy { procedure, origin: Origin::Hidden, values, span };
        out.extend(self.copy(program, library, &mut copy, &library[id].body));
        out
    }

    fn copy(&mut self, program: &mut Program, library: &Program, copy: &mut Copy, block: &[Stmt]) -> Block {
        let mut out = Vec::new();
        for mut stmt in block.iter().cloned() {
            place(&mut stmt, copy.span);
            stmt.blocks_mut(&mut |inner| *inner = self.copy(program, library, copy, inner));
            stmt.places_mut(&mut |place| place.variable = self.variable(program, library, copy, place.variable));
            let is_template = |id: &ProcId| library[*id].name.starts_with(char::is_lowercase);
            if let StmtKind::Do(action) = &mut stmt.kind
                && let Some(id) = callee(action).filter(is_template)
            {
                let mut operands = Vec::new();
                action.operands_mut(&mut |operand| {
                    operand.walk_mut(&mut |part| self.copy_part(program, library, copy, part));
                    operands.push(operand.clone());
                });
                out.extend(self.template_of(program, library, id, copy.procedure, operands, copy.span));
                continue;
            }
            stmt.expressions_mut(&mut |expr| expr.walk_mut(&mut |part| self.copy_part(program, library, copy, part)));
            out.push(stmt);
        }
        out
    }

    fn copy_part(&mut self, program: &mut Program, library: &Program, copy: &mut Copy, part: &mut Expr) {
        match &mut part.kind {
            ExprKind::Read(place) => *part = self.value(program, library, copy, place.variable),
            ExprKind::Call(call) => {
                let Callee::Procedure(id) = call.callee else { return };
                for argument in &mut call.arguments {
                    if let Argument::Reference(place) = argument {
                        place.variable = self.variable(program, library, copy, place.variable);
                    }
                }
                *part = self.call_of(program, library, id, std::mem::take(&mut call.arguments), copy.span);
            }
            _ => {}
        }
    }

    fn value(&mut self, program: &mut Program, library: &Program, copy: &mut Copy, id: VarId) -> Expr {
        let Copy { procedure, origin, values, span } = copy;
        let variable = &library[id];
        let make = || {
            let own = match variable.owner {
                Owner::Global => self.own_global(program, library, id),
                _ => program.add_variable(&*variable.name, variable.ty, Owner::Local(*procedure), *origin, *span),
            };
            Expr::read(program, own, *span)
        };
        values.entry(id).or_insert_with(make).clone()
    }

    fn variable(&mut self, program: &mut Program, library: &Program, copy: &mut Copy, id: VarId) -> VarId {
        self.value(program, library, copy, id).as_variable().expect("a routine assigns only to variables")
    }

    fn own_global(&mut self, program: &mut Program, library: &Program, id: VarId) -> VarId {
        let (name, ty) = (&*library[id].name, library[id].ty);
        let add = || program.add_variable(name, ty, Owner::Global, Origin::Hidden, Span::default());
        *self.globals.entry(id).or_insert_with(add)
    }
}

pub fn callee(expr: &Expr) -> Option<ProcId> {
    match &expr.kind {
        ExprKind::Call(call) if let Callee::Procedure(id) = call.callee => Some(id),
        _ => None,
    }
}

fn routine(library: &Program, name: &str) -> ProcId {
    library.procedure_ids().find(|id| library[*id].name == name).expect("the passes name only routines that exist")
}

/// The line above a routine.
fn comment(name: &str) -> Option<&'static str> {
    SOURCE[..SOURCE.find(&format!("\nprocedure {name}("))?].lines().next_back()?.strip_prefix("// ")
}

fn place(stmt: &mut Stmt, span: Span) {
    stmt.span = span;
    stmt.expressions_mut(&mut |expr| expr.walk_mut(&mut |part| part.span = span));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_routine_is_valid_and_says_what_it_does() {
        let library = parse(SOURCE).unwrap();
        for id in library.procedure_ids().skip(1).filter(|id| library[*id].name.starts_with(char::is_uppercase)) {
            assert!(comment(&library[id].name).is_some(), "{}", library[id].name);
        }
        // A name that was not declared would be taken for a local of an earlier routine.
        for id in library.procedure_ids() {
            walk(&library[id].body, &mut |stmt| {
                let check = |variable: VarId| {
                    let is_visible = [Owner::Global, Owner::Local(id)].contains(&library[variable].owner);
                    assert!(is_visible, "{} in {}", library[variable].name, library[id].name);
                };
                stmt.places(&mut |place| check(place.variable));
                stmt.walk_expressions(&mut |expr| expr.as_variable().into_iter().for_each(check));
            });
        }
    }
}
