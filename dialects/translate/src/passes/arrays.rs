//! Arrays, for a target whose variables each hold one value.
//!
//! Each element is kept under a name that is made of the array's name and its indices, such as `#scoreAt3x`. A
//! procedure that is given an array gets that array's name. Arrays that can stand for each other share one variable,
//! which is there only for typing to find what their elements hold: each element becomes `variable{name}`.

use super::rewrite::{Work, each_statement, set};
use crate::support::callee;
use crate::{Difference, Namer, is_harmless};
use petgraph::unionfind::UnionFind;
use polyscript_ir::ops::{DynamicOp, FormatOp, IntOp, SettingOp, TextOp};
use polyscript_ir::{Argument, Block, Expr, ExprKind, Index, IndexKind, Op, Owner, Passing, Place, Program, Span};
use polyscript_ir::{Stmt, StmtKind, Type, VarId, walk_mut};
use rustc_hash::{FxHashMap, FxHashSet};

/// What begins the name of a kept value that is part of an array or a stack, and not a setting.
pub const STORED: &[u8] = b"#";

/// Leaves room for indices in a name of 32 characters.
const LONGEST_STEM: usize = 8;

/// The variables that stand for the elements of arrays, and whether each gets text from a split.
pub type Elements = FxHashMap<VarId, bool>;

/// What is done with a set of arrays that can stand for each other.
#[derive(Clone, Copy, Default)]
struct Uses {
    first_element: Option<Span>,
    needs_bounds: bool,
    /// Some element is named by a key, or by more than one index.
    is_table: bool,
    is_split_into: bool,
    /// It is also used as one value, or in a way that has no translation.
    is_misused: bool,
}

struct Array {
    name: Expr,
    elements: VarId,
    needs_bounds: bool,
}

/// The name that an element is kept under, from its array's name and what follows that.
pub fn stored_name(parts: impl IntoIterator<Item = Expr>, span: Span) -> Expr {
    Expr::concat([Expr::text(STORED, span)].into_iter().chain(parts), span)
}

/// The name, if this is one that [`stored_name`] has made.
pub fn as_stored(name: &Expr) -> Option<&[Expr]> {
    let parts = name.as_op(TextOp::Concat).unwrap_or(std::slice::from_ref(name));
    parts.first()?.as_text()?.starts_with(STORED).then_some(parts)
}

pub fn eliminate_arrays(work: &mut Work) -> Elements {
    take_apart(work);
    let (sets, uses) = survey(work.program);
    let (mut arrays, mut elements, mut namer) = (FxHashMap::default(), Elements::default(), Namer::new(|_| false));
    let (mut shared, parameters) = (FxHashMap::default(), crate::parameters(work.program));
    for id in work.program.variable_ids() {
        let uses = uses[sets.find(id.index())];
        let Some(span) = uses.first_element.filter(|_| !(uses.is_misused || (uses.is_table && uses.needs_bounds)))
        else {
            continue;
        };
        let own = work.program[id].name.rsplit("::").next().unwrap_or_default().to_owned();
        let variable = *shared.entry(sets.find(id.index())).or_insert_with(|| {
            let difference = "an element that was never set is 0 or empty, and the room for elements may be limited";
            work.warn(Difference::ArraySize, span, difference);
            work.new_global(&*own, Type::Dynamic, span).as_variable().unwrap_or(id)
        });
        elements.insert(variable, uses.is_split_into);
        let name = if parameters.contains(&id) {
            (work.program[id].ty, work.program[id].kinds) = (Type::Text, Type::Text.kinds());
            Expr::read(work.program, id, span)
        } else {
            let letters = own.chars().filter(char::is_ascii_alphanumeric).take(LONGEST_STEM);
            Expr::text(namer.claim(&letters.collect::<String>()) + "At", span)
        };
        arrays.insert(id, Array { name, elements: variable, needs_bounds: uses.needs_bounds });
    }
    if arrays.is_empty() {
        return elements;
    }
    let mut locals: Vec<VarId> = arrays.keys().copied().filter(|id| !parameters.contains(id)).collect();
    locals.sort_unstable();
    work.each_body(|work, body| {
        let own = work.procedure;
        let named = work.program[own].parameters.iter_mut().filter(|it| arrays.contains_key(&it.variable));
        named.for_each(|parameter| parameter.passing = Passing::Value);
        each_statement(body, &mut |stmt| rewrite(work, &arrays, stmt));
        for id in &locals {
            let Array { name, needs_bounds, .. } = &arrays[id];
            if *needs_bounds && work.program[*id].owner == Owner::Local(own) {
                body.insert(0, work.run("Erase", [name.clone()], name.span));
            }
        }
    });
    elements
}

/// Leaves fewer ways to use an array: no swap of an element, no list of fields, and no element as a reference that
/// the callee only reads.
fn take_apart(work: &mut Work) {
    let changed = changed_variables(work.program);
    let parameters: Vec<_> = work.program.procedures.iter().map(|it| it.parameters.clone()).collect();
    let mut copy_elements = |expr: &mut Expr| {
        let (Some(id), ExprKind::Call(call)) = (callee(expr), &mut expr.kind) else { return };
        for (argument, parameter) in call.arguments.iter_mut().zip(parameters.get(id.index()).into_iter().flatten()) {
            if let Argument::Reference(place) = argument
                && !place.path.is_empty()
                && !changed.contains(&parameter.variable)
            {
                *argument =
                    Argument::Value(Expr { kind: ExprKind::Read(place.clone()), ty: Type::Dynamic, span: expr.span });
            }
        }
    };
    work.each_body(|work, body| {
        // The split that each hidden variable stands for.
        let mut splits = FxHashMap::default();
        polyscript_ir::walk(body, &mut |stmt| match &stmt.kind {
            StmtKind::Assign(
                place,
                Expr { kind: ExprKind::Op(Op::Format(FormatOp::Fields | FormatOp::Split), _), .. },
            ) if work.program[place.variable].origin == polyscript_ir::Origin::Hidden => {
                splits.insert(place.variable, None::<Expr>);
            }
            _ => {}
        });
        walk_mut(body, &mut |stmt| {
            stmt.expressions_mut(&mut |expr| expr.walk_mut(&mut copy_elements));
            let (span, mut out) = (stmt.span, Vec::new());
            match &mut stmt.kind {
                StmtKind::Clear(place) if splits.contains_key(&place.variable) => {}
                StmtKind::Assign(place, split) if splits.contains_key(&place.variable) => {
                    split.operands_mut(&mut |operand| {
                        if operand.as_constant().is_none() {
                            let held = work.new_local("text", operand.ty, span);
                            out.push(set(&held, std::mem::replace(operand, held.clone()), span));
                        }
                    });
                    splits.insert(place.variable, Some(split.clone()));
                }
                StmtKind::Swap(to, from) if let Some(Some(split)) = splits.get(&from.variable) => {
                    let value = match (split.as_op(FormatOp::Fields), &from.path[..]) {
                        (Some([text, separator, count]), [nth]) => {
                            work.warn(Difference::Undefined, span, "a field that is missing is empty, not undefined");
                            work.call("Field", [text, separator, &nth.value, count].map(Expr::clone), span)
                        }
                        _ => split.clone(),
                    };
                    out.push(Stmt::assign(to.clone(), value, span));
                }
                StmtKind::Swap(left, right) if !left.path.is_empty() || !right.path.is_empty() => {
                    for place in [&mut *left, &mut *right] {
                        place.operands_mut(&mut |index| *index = work.hold(index, &mut out));
                    }
                    let held = work.new_local("held", Type::Dynamic, span);
                    out.push(set(&held, Expr::read(work.program, left.clone(), span), span));
                    out.push(Stmt::assign(left.clone(), Expr::read(work.program, right.clone(), span), span));
                    out.push(Stmt::assign(right.clone(), held, span));
                }
                _ => return,
            }
            stmt.kind = StmtKind::Group(out);
        });
    });
}

/// The variables that are assigned, used as arrays, or passed on to one that is.
fn changed_variables(program: &Program) -> FxHashSet<VarId> {
    let (mut changed, mut passed) = (FxHashSet::default(), Vec::new());
    program.walk(&mut |stmt| {
        stmt.places(&mut |place| changed.extend((!matches!(stmt.kind, StmtKind::Detach(_))).then_some(place.variable)));
        stmt.walk_expressions(&mut |expr| match (&expr.kind, callee(expr)) {
            (ExprKind::Read(place), _) if !place.path.is_empty() => _ = changed.insert(place.variable),
            (ExprKind::Call(call), Some(id)) => passed.extend(
                call.references()
                    .filter_map(|(at, place)| Some((program[id].parameters.get(at)?.variable, place.variable))),
            ),
            _ => {}
        });
    });
    while let Some(at) = passed.iter().position(|(parameter, _)| changed.contains(parameter)) {
        changed.insert(passed.swap_remove(at).1);
    }
    changed
}

/// The array that an operation takes whole.
fn whole_operand(expr: &Expr) -> Option<VarId> {
    use DynamicOp::{IsArray, LowerBound, UpperBound};
    match &expr.kind {
        ExprKind::Op(Op::Dynamic(LowerBound | UpperBound | IsArray), operands) => operands[0].as_variable(),
        ExprKind::Op(Op::Format(FormatOp::Join), operands) if operands.len() == 2 => operands[1].as_variable(),
        _ => None,
    }
}

/// The sets of variables that can stand for each other, and what is done with each, by its representative.
fn survey(program: &Program) -> (UnionFind<usize>, Vec<Uses>) {
    let count = program.variables.len();
    let (mut sets, mut own, mut bare_reads) = (UnionFind::new(count), vec![Uses::default(); count], vec![0; count]);
    let element = |uses: &mut Uses, place: &Place, span| {
        uses.first_element = uses.first_element.or(Some(span));
        uses.is_table |= place.path.len() > 1 || place.path[0].kind == IndexKind::Key;
    };
    let mut copies = Vec::new();
    program.walk(&mut |stmt| {
        match &stmt.kind {
            StmtKind::Assign(place, value) => {
                let uses = &mut own[place.variable.index()];
                if !place.path.is_empty() {
                    element(uses, place, stmt.span);
                } else if value.as_op(FormatOp::Split).is_some() {
                    (uses.first_element, uses.needs_bounds, uses.is_split_into) = (Some(stmt.span), true, true);
                } else if let Some(from) = value.as_variable() {
                    copies.push((place.variable.index(), from.index()));
                } else {
                    uses.is_misused = true;
                }
            }
            StmtKind::Clear(place) if place.path.is_empty() => own[place.variable.index()].needs_bounds = true,
            StmtKind::Clear(place) => element(&mut own[place.variable.index()], place, stmt.span),
            _ => stmt.places(&mut |place| own[place.variable.index()].is_misused = true),
        }
        stmt.walk_expressions(&mut |expr| match &expr.kind {
            ExprKind::Read(place) if place.path.is_empty() => bare_reads[place.variable.index()] += 1,
            ExprKind::Read(place) => element(&mut own[place.variable.index()], place, stmt.span),
            ExprKind::Call(call) => {
                let parameters = callee(expr).map_or(&[][..], |id| &program[id].parameters);
                for at in 0..parameters.len().max(call.arguments.len()) {
                    match (parameters.get(at), call.arguments.get(at)) {
                        (Some(parameter), Some(Argument::Reference(place))) if place.path.is_empty() => {
                            sets.union(parameter.variable.index(), place.variable.index());
                        }
                        (parameter, argument) => {
                            let place =
                                if let Some(Argument::Reference(place)) = argument { Some(place) } else { None };
                            let both = parameter.map(|it| it.variable).into_iter().chain(place.map(|it| it.variable));
                            both.for_each(|id| own[id.index()].is_misused = true);
                        }
                    }
                }
            }
            _ => whole_operand(expr).into_iter().for_each(|id| {
                bare_reads[id.index()] -= 1;
                own[id.index()].needs_bounds = true;
            }),
        });
    });
    for (to, from) in copies {
        sets.union(to, from);
        (own[to].needs_bounds, bare_reads[from]) = (true, bare_reads[from] - 1);
    }
    program.procedures.iter().filter_map(|it| it.result).for_each(|id| own[id.index()].is_misused = true);
    let mut all = vec![Uses::default(); count];
    for (at, uses) in own.into_iter().enumerate() {
        let sum = &mut all[sets.find(at)];
        sum.first_element = sum.first_element.or(uses.first_element);
        sum.needs_bounds |= uses.needs_bounds;
        sum.is_table |= uses.is_table;
        sum.is_split_into |= uses.is_split_into;
        sum.is_misused |= uses.is_misused || bare_reads[at] > 0;
    }
    (sets, all)
}

fn rewrite(work: &mut Work, arrays: &FxHashMap<VarId, Array>, stmt: &mut Stmt) {
    stmt.expressions_mut(&mut |expr| expr.walk_mut(&mut |part| rewrite_value(work, arrays, part)));
    let (span, mut out): (_, Block) = (stmt.span, Vec::new());
    let (place, value) = match &mut stmt.kind {
        StmtKind::Assign(place, value) => (place, Some(value.clone())),
        StmtKind::Clear(place) => (place, None),
        _ => return,
    };
    let Some(array) = arrays.get(&place.variable) else { return };
    let name = array.name.clone();
    match (place.path.first_mut(), value) {
        (None, None) => out.push(work.run("Erase", [name], span)),
        (None, Some(value)) => out.push(match value.as_op(FormatOp::Split) {
            Some(operands) => work.run("SplitInto", [&[name], operands].concat(), span),
            None => {
                let from = value.as_variable().map_or(value, |id| arrays[&id].name.clone());
                work.run("CopyArray", [name, from], span)
            }
        }),
        (Some(_), None) => {
            out.push(Stmt::op(SettingOp::Keep, [element_name(array, place, span), Expr::text("", span)], span))
        }
        (Some(first), Some(value)) => {
            let mut widen = None;
            if array.needs_bounds {
                if !is_harmless(&first.value) || value.may_assign() {
                    let held = work.new_local("index", Type::Dynamic, span);
                    out.push(set(&held, std::mem::replace(&mut first.value, held.clone()), span));
                }
                widen = Some((name, as_int(first.value.clone())));
            }
            // The bounds change last, since the value may ask for them.
            let index = widen.as_mut().filter(|(_, index)| index.any(&|it| callee(it).is_some()));
            index.into_iter().for_each(|(_, index)| *index = work.hold(index, &mut out));
            out.push(Stmt::assign(element(array, place, span), value, span));
            out.extend(widen.map(|(name, index)| work.run("Widen", [name, index], span)));
        }
    }
    stmt.kind = StmtKind::Group(out);
}

fn rewrite_value(work: &mut Work, arrays: &FxHashMap<VarId, Array>, expr: &mut Expr) {
    let (span, whole) = (expr.span, whole_operand(expr).and_then(|id| arrays.get(&id)));
    match &mut expr.kind {
        ExprKind::Read(place) if !place.path.is_empty() => {
            arrays.get(&place.variable).into_iter().for_each(|array| *place = element(array, place, span))
        }
        ExprKind::Call(call) => {
            for argument in &mut call.arguments {
                if let Argument::Reference(place) = argument
                    && let Some(array) = arrays.get(&place.variable)
                {
                    *argument = Argument::Value(array.name.clone());
                }
            }
        }
        ExprKind::Op(op, operands) => {
            let Some(name) = whole.map(|array| array.name.clone()) else { return };
            *expr = match op {
                Op::Dynamic(DynamicOp::LowerBound) => work.call("Lowest", [name], span),
                Op::Dynamic(DynamicOp::UpperBound) => work.call("Highest", [name], span),
                Op::Format(_) => work.call("Joined", [name, operands[0].clone()], span),
                _ => {
                    let bounds = ["Lowest", "Highest"].map(|bound| work.call(bound, [name.clone()], span));
                    Expr::op(IntOp::LessEqual, bounds, span)
                }
            };
        }
        _ => {}
    }
}

fn element(array: &Array, place: &Place, span: Span) -> Place {
    Place {
        variable: array.elements,
        path: vec![Index { kind: IndexKind::Key, value: element_name(array, place, span) }],
    }
}

fn element_name(array: &Array, place: &Place, span: Span) -> Expr {
    let part = |Index { kind, value }: &Index| match kind {
        IndexKind::Position => vec![Expr::op(TextOp::Decimal, [as_int(value.clone())], span), Expr::text("x", span)],
        IndexKind::Key => {
            vec![Expr::text("{", span), Expr::op(DynamicOp::ToText, [value.clone()], span), Expr::text("}", span)]
        }
    };
    stored_name([array.name.clone()].into_iter().chain(place.path.iter().flat_map(part)), span)
}

fn as_int(value: Expr) -> Expr {
    let span = value.span;
    if value.ty.is_int() { value } else { Expr::op(DynamicOp::ToInt, [value], span) }
}
