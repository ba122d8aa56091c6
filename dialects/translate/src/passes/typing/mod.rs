//! Gives a dynamic program static types, for targets that have only integers and text.

mod inferred;
mod lines;
mod operation;
mod routines;

use super::arrays::Elements;
use super::rewrite::Work;
use crate::Difference;
use crate::analysis::Definitions;
use crate::support::{Support, callee};
use crate::{ValueRanges, is_harmless, read_unset, tidy};
use inferred::{Inference, InferredType};
pub use operation::has_static_form;
use polyscript_ir::ops::{DynamicOp, IntOp, SettingOp, TextOp};
use polyscript_ir::{Argument, Block, Callee, Constant, Expr, ExprKind, For, Kinds, Origin, Passing, Program};
use polyscript_ir::{Span, Stmt, StmtKind, Type, VarId, walk_mut};
use rustc_hash::FxHashMap;

/// Makes each dynamic variable an `Int64` or a `Text` where it can be one, counting loops `While`s, and the operations
/// on dynamic values those of the groups `logic`, `int`, `text`, `screen` and `keys`. A call has the type of its
/// procedure's result. Whatever cannot be typed stays as it was, for the writer to refuse.
///
/// It tidies the program before and after, and warns of the differences that the script can meet. That integers have
/// 64 bits here and fewer in the target is for the writer to say.
pub fn infer_types(Work { program, support, warnings: all_warnings, room, .. }: &mut Work, elements: &Elements) {
    let program = &mut **program;
    add_results(program);
    pass_by_value(program);
    lines::chomp_early(program);
    tidy(program);
    let (definitions, unset) = (Definitions::of(program), read_unset(program));
    let (types, mut typed) = (Inference::of(program, &unset, elements), program.clone());
    program
        .variable_ids()
        .filter(|id| program[*id].ty == Type::Dynamic)
        .for_each(|id| typed[id].ty = types.variable(id).ty());
    let mut has_options = false;
    let mut tested = Vec::new();
    program.walk(&mut |stmt| {
        stmt.walk_expressions(&mut |expr| {
            has_options |= expr.as_op(DynamicOp::SetOption).is_some();
            let test = expr.as_op(DynamicOp::IsUndef).or_else(|| expr.as_op(DynamicOp::IsDefined));
            tested.extend(test.and_then(|operands| operands[0].as_variable()));
        });
    });
    let mut typer = Typer {
        support,
        source: program,
        definitions,
        types,
        typed,
        flags: <_>::default(),
        has_options,
        room: *room,
        doubts: Vec::new(),
    };
    tested.into_iter().for_each(|id| typer.add_flag(id));
    for id in program.procedure_ids() {
        let body = typer.block(&program[id].body);
        typer.typed[id].body = body;
    }
    let Typer { mut typed, doubts, .. } = typer;
    let unset = read_unset(&mut typed);
    let ranges = ValueRanges::of(&typed, &unset);
    let mut warnings: Vec<_> = doubts
        .into_iter()
        .filter(|doubt| !doubt.is_settled(&ranges))
        .map(|doubt| doubt.kind.at(doubt.span, doubt.difference))
        .collect();
    warnings.dedup();
    *program = typed;
    tidy(program);
    all_warnings.extend(warnings);
}

/// Gives a result to each procedure whose value is used, though it never sets one.
fn add_results(program: &mut Program) {
    let mut used = Vec::new();
    program.walk(&mut |stmt| match &stmt.kind {
        StmtKind::Do(action) => action.operands(&mut |operand| operand.walk(&mut |it| used.extend(callee(it)))),
        _ => stmt.walk_expressions(&mut |it| used.extend(callee(it))),
    });
    for id in used {
        if program[id].result.is_none() {
            program[id].result = Some(program.add_temporary("result", Type::Dynamic, id));
        }
    }
}

struct Typer<'a> {
    support: &'a mut Support,
    source: &'a Program,
    definitions: Definitions,
    types: Inference<'a>,
    /// The program in the making. Its variables have their new types.
    typed: Program,
    /// For a variable that the script tests for being defined, the one that says whether it is.
    flags: FxHashMap<VarId, VarId>,
    /// Comparisons and arithmetic can change their meaning.
    has_options: bool,
    room: i64,
    doubts: Vec<Doubt>,
}

/// A difference that the script meets, unless the bounds on a value rule it out.
struct Doubt {
    kind: Difference,
    span: Span,
    difference: String,
    unless: Option<(Expr, Bound)>,
}

#[derive(Clone, Copy)]
enum Bound {
    AtLeast(i64),
    NotZero,
    NotEmpty,
    Plain,
    Without(u8),
}

impl Doubt {
    fn is_settled(&self, ranges: &ValueRanges) -> bool {
        self.unless.as_ref().is_some_and(|(value, bound)| match (ranges.expr(value), bound) {
            (range, Bound::AtLeast(low)) => range.low >= (*low).into(),
            (range, Bound::NotZero) => range.low > 0 || range.high < 0,
            (range, Bound::Plain) => range.bytes.is_plain(),
            (range, Bound::Without(byte)) => !range.bytes.any(|it| it == *byte),
            (_, Bound::NotEmpty) => value.as_text().is_some_and(|text| !text.is_empty()),
        })
    }
}

/// A parameter that its procedure detaches before all else is one that is passed by value.
fn pass_by_value(program: &mut Program) {
    for procedure in &mut program.procedures {
        let detached = |stmt: &Stmt| match &stmt.kind {
            StmtKind::Detach(place) => place.whole().map(|id| vec![id]),
            StmtKind::Group(block) => block
                .iter()
                .map(|it| if let StmtKind::Detach(place) = &it.kind { place.whole() } else { None })
                .collect(),
            _ => None,
        };
        for stmt in procedure.body.iter_mut().filter(|stmt| !stmt.is_layout()) {
            let Some(ids) = detached(stmt) else { break };
            procedure
                .parameters
                .iter_mut()
                .filter(|it| ids.contains(&it.variable))
                .for_each(|it| it.passing = Passing::Value);
            stmt.kind = StmtKind::Group(Vec::new());
        }
    }
    let parameters: Vec<_> = program.procedures.iter().map(|procedure| procedure.parameters.clone()).collect();
    let variables = &program.variables;
    let mut copy_arguments = |expr: &mut Expr| {
        let ExprKind::Call(call) = &mut expr.kind else { return };
        let Callee::Procedure(id) = call.callee else { return };
        for (argument, _) in
            call.arguments.iter_mut().zip(&parameters[id.index()]).filter(|(_, it)| it.passing == Passing::Value)
        {
            if let Argument::Reference(place) = argument {
                let ty = variables[place.variable.index()].ty;
                *argument = Argument::Value(Expr { kind: ExprKind::Read(place.clone()), ty, span: expr.span });
            }
        }
    };
    for procedure in &mut program.procedures {
        walk_mut(&mut procedure.body, &mut |stmt| stmt.expressions_mut(&mut |expr| expr.walk_mut(&mut copy_arguments)));
    }
}

impl Typer<'_> {
    /// Only a variable that nothing but plain assignments changes can have a flag kept beside it.
    fn add_flag(&mut self, id: VarId) {
        let (variable, inferred) = (&self.source[id], self.types.variable(id));
        if self.definitions.follows(id)
            && !matches!(inferred, InferredType::Other | InferredType::Position)
            && !self.flags.contains_key(&id)
        {
            let flag = self.typed.add_variable(
                format!("has_{}", variable.name),
                Type::Bool,
                variable.owner,
                Origin::Hidden,
                variable.span,
            );
            self.flags.insert(id, flag);
        }
    }

    fn doubt(&mut self, kind: Difference, span: Span, difference: impl Into<String>, unless: Option<(&Expr, Bound)>) {
        self.doubts.push(Doubt {
            kind,
            span,
            difference: difference.into(),
            unless: unless.map(|(value, bound)| (value.clone(), bound)),
        });
    }

    fn block(&mut self, block: &[Stmt]) -> Block {
        let mut out = Vec::new();
        block.iter().for_each(|stmt| self.stmt(stmt, &mut out));
        out
    }

    fn stmt(&mut self, stmt: &Stmt, out: &mut Block) {
        let (span, is_typed) =
            (stmt.span, |place: &polyscript_ir::Place| self.typed[place.variable].ty != Type::Dynamic);
        match &stmt.kind {
            StmtKind::Assign(place, value) if is_typed(place) && !place.path.is_empty() => {
                let (name, value) = (self.stored(&place.path[0].value), self.fitted(value, place.variable));
                let text = if value.ty.is_int() { Expr::op(TextOp::Decimal, [value], span) } else { value };
                out.push(Stmt::op(SettingOp::Keep, [name, text], span));
            }
            StmtKind::Assign(place, value) if is_typed(place) => self.assign(place.variable, value, span, out),
            StmtKind::Clear(place) if is_typed(place) => self.assign(place.variable, &Expr::undef(span), span, out),
            StmtKind::Swap(left, right) if is_typed(left) => {
                let (left, right, variable) = (left.variable, right.variable, &self.typed[left.variable]);
                let held = self.typed.add_variable("held", variable.ty, variable.owner, Origin::Hidden, span);
                out.extend(
                    [(held, left), (left, right), (right, held)]
                        .map(|(to, from)| Stmt::assign(to, Expr::read(&self.typed, from, span), span)),
                );
            }
            StmtKind::For(counted) if let Some(counter) = self.plain_counter(counted) => {
                self.count(counter, counted, span, out)
            }
            _ => {
                let (mut values, mut blocks) = (Vec::new(), Vec::new());
                stmt.expressions(&mut |expr| values.push(self.value(expr)));
                stmt.blocks(&mut |block| blocks.push(self.block(block)));
                let (mut typed, mut values, mut blocks) = (stmt.clone(), values.into_iter(), blocks.into_iter());
                typed.expressions_mut(&mut |expr| values.next().into_iter().for_each(|value| *expr = value));
                typed.blocks_mut(&mut |block| *block = blocks.next().unwrap_or_default());
                out.push(typed);
            }
        }
    }

    fn assign(&mut self, id: VarId, value: &Expr, span: Span, out: &mut Block) {
        let is_undefined = value.as_constant() == Some(&Constant::Undef);
        if self.flags.contains_key(&id) && !is_undefined {
            self.require_defined(value);
        }
        out.push(Stmt::assign(id, self.fitted(value, id), span));
        out.extend(self.flags.get(&id).map(|flag| Stmt::assign(*flag, Expr::bool(!is_undefined, span), span)));
    }

    /// The value, as the type that the variable now has.
    fn fitted(&mut self, value: &Expr, id: VarId) -> Expr {
        let (ty, typed) = (self.typed[id].ty, self.stored(value));
        match ty {
            _ if self.types.expr(value) == InferredType::Nothing && is_harmless(value) && value.ty == Type::Dynamic => {
                Expr::constant(Constant::initial(ty), value.span)
            }
            Type::Int64 if typed.ty == Type::Text => Expr::op(TextOp::LeadingNumber, [typed], value.span),
            Type::Text if typed.ty.is_int() => Expr::op(TextOp::Decimal, [typed], value.span),
            _ => {
                if self.types.expr(value) == InferredType::Position && self.types.variable(id) != InferredType::Position
                {
                    self.require_defined(value);
                }
                typed
            }
        }
    }

    /// The counter of a loop over whole numbers.
    fn plain_counter(&self, counted: &For) -> Option<VarId> {
        let is_plain = !counted.step.may_assign();
        let is_plain =
            is_plain && [&counted.limit, &counted.step].iter().all(|it| self.types.expr(it) != InferredType::Other);
        counted.counter.whole().filter(|id| is_plain && self.types.variable(*id).is_int())
    }

    fn count(&mut self, counter: VarId, counted: &For, span: Span, out: &mut Block) {
        let (start, limit) = (self.int(&counted.start), self.int(&counted.limit));
        let Some(step) = counted.step.as_int().filter(|step| *step != 0) else {
            return self.count_by_any_step(counter, [start, limit], counted, span, out);
        };
        let (within, advance) =
            if step > 0 { (IntOp::LessEqual, IntOp::Add) } else { (IntOp::GreaterEqual, IntOp::Subtract) };
        let (read, mut body) = (Expr::read(&self.typed, counter, span), self.block(&counted.body));
        body.push(Stmt::assign(
            counter,
            Expr::op(advance, [read.clone(), Expr::int(step.wrapping_abs(), span)], span),
            span,
        ));
        let runs = start
            .as_int()
            .zip(limit.as_int())
            .is_some_and(|(start, limit)| start == limit || (start < limit) == (step > 0));
        if !runs && self.is_read_outside_its_loops(counter) {
            self.doubt(
                Difference::Undefined,
                span,
                "the counter gets its first value even if the loop runs no round",
                None,
            );
        }
        out.extend([
            Stmt::assign(counter, start, span),
            StmtKind::While(Expr::op(within, [read, limit], span), body).at(span),
        ]);
    }

    fn count_by_any_step(
        &mut self,
        counter: VarId,
        [start, limit]: [Expr; 2],
        counted: &For,
        span: Span,
        out: &mut Block,
    ) {
        self.doubt(
            Difference::Undefined,
            span,
            "the counter gets its first value even if the loop runs no round",
            None,
        );
        let (read, step, mut body) =
            (Expr::read(&self.typed, counter, span), self.int(&counted.step), self.block(&counted.body));
        body.push(Stmt::assign(counter, Expr::op(IntOp::Add, [read.clone(), step.clone()], span), span));
        let going = |sign, within| {
            Expr::op(sign, [step.clone(), Expr::int(0, span)], span).and(Expr::op(
                within,
                [read.clone(), limit.clone()],
                span,
            ))
        };
        let goes_on = going(IntOp::Greater, IntOp::LessEqual).or(going(IntOp::Less, IntOp::GreaterEqual));
        let goes_on = goes_on.or(Expr::op(IntOp::Equal, [step, Expr::int(0, span)], span));
        out.extend([Stmt::assign(counter, start, span), StmtKind::While(goes_on, body).at(span)]);
    }

    fn is_read_outside_its_loops(&self, counter: VarId) -> bool {
        fn reads(block: &[Stmt], counter: VarId) -> bool {
            block.iter().any(|stmt| {
                let mut is_read = false;
                stmt.walk_expressions(&mut |expr| is_read |= expr.as_variable() == Some(counter));
                if !matches!(&stmt.kind, StmtKind::For(counted) if counted.counter.variable == counter) {
                    stmt.blocks(&mut |inner| is_read |= reads(inner, counter));
                }
                is_read
            })
        }
        self.source.procedures.iter().any(|procedure| reads(&procedure.body, counter))
    }

    fn may_be_undefined(&self, value: &Expr) -> bool {
        match &value.kind {
            _ if value.ty != Type::Dynamic => false,
            _ if matches!(self.types.expr(value), InferredType::Nothing | InferredType::Position) => true,
            ExprKind::Read(place) if !place.path.is_empty() => false,
            ExprKind::Read(place) => {
                self.types.may_be_undefined(place.variable)
                    && self.definitions.known(value).is_none_or(|known| known.kinds.may_be(Kinds::UNDEF))
            }
            ExprKind::Call(call) => self.types.result(&call.callee).is_none_or(|id| self.types.may_be_undefined(id)),
            _ => false,
        }
    }

    fn require_defined(&mut self, value: &Expr) {
        if self.may_be_undefined(value) && self.types.expr(value) != InferredType::Other {
            self.doubt(
                Difference::Undefined,
                value.span,
                "this can be undefined, and is then 0 or empty text instead",
                None,
            );
        }
    }

    /// For a place where undefined would not act as 0 or empty text does.
    fn value(&mut self, expr: &Expr) -> Expr {
        if !matches!(expr.kind, ExprKind::Call(_)) {
            self.require_defined(expr);
        }
        self.stored(expr)
    }

    /// With 0 or empty text for undefined.
    fn stored(&mut self, expr: &Expr) -> Expr {
        let span = expr.span;
        match &expr.kind {
            ExprKind::Read(place) if place.path.is_empty() => {
                let read = Expr::read(&self.typed, place.variable, span);
                if read.ty == Type::Text && expr.ty.is_int() {
                    Expr::op(TextOp::LeadingNumber, [read], span)
                } else {
                    read
                }
            }
            ExprKind::Read(place) if self.typed[place.variable].ty != Type::Dynamic => {
                let is_number = self.typed[place.variable].ty.is_int();
                let operands = [self.stored(&place.path[0].value), Expr::text(if is_number { "0" } else { "" }, span)];
                let text = Expr::op(SettingOp::Kept, operands, span);
                if is_number { Expr::op(TextOp::LeadingNumber, [text], span) } else { text }
            }
            ExprKind::Op(op, operands) => self.operation(*op, operands, span).unwrap_or_else(|| Expr {
                kind: ExprKind::Op(*op, operands.iter().map(|operand| self.stored(operand)).collect()),
                ty: expr.ty,
                span,
            }),
            ExprKind::Choose(three) if let Some(number) = self.shortcut(three) => number,
            ExprKind::Call(call) if let Callee::Procedure(id) = call.callee => {
                let parameters = self.source[id]
                    .parameters
                    .iter()
                    .map(|parameter| Some(parameter.variable))
                    .chain(std::iter::repeat(None));
                let arguments = call.arguments.iter().zip(parameters).map(|pair| match pair {
                    (Argument::Value(value), Some(id)) => Argument::Value(self.fitted(value, id)),
                    (Argument::Value(value), None) => Argument::Value(self.stored(value)),
                    (reference, _) => reference.clone(),
                });
                let call = Expr::call(Callee::Procedure(id), arguments.collect(), span);
                Expr { ty: self.source[id].result.map_or(Type::Dynamic, |result| self.typed[result].ty), ..call }
            }
            _ => {
                let (mut typed, mut operands) = (expr.clone(), Vec::new());
                expr.operands(&mut |operand| operands.push(self.stored(operand)));
                if let (ExprKind::Choose(_), [_, then, otherwise]) = (&expr.kind, &mut operands[..])
                    && then.ty.is_int() != otherwise.ty.is_int()
                    && [then.ty, otherwise.ty].contains(&Type::Text)
                {
                    let number = if then.ty.is_int() { then } else { otherwise };
                    *number = Expr::op(TextOp::Decimal, [number.clone()], span);
                }
                typed.ty = match (&expr.kind, &operands[..]) {
                    (ExprKind::Choose(_), [_, then, otherwise]) => then.ty.join(otherwise.ty),
                    (ExprKind::Steps(id, _), _) => self.typed[*id].ty,
                    _ => expr.ty,
                };
                let mut operands = operands.into_iter();
                typed.operands_mut(&mut |operand| operands.next().into_iter().for_each(|new| *operand = new));
                typed
            }
        }
    }

    /// A number is taken as it is if the variable holds one, and else read from its text. Only one way is left.
    fn shortcut(&mut self, [test, as_it_is, from_text]: &[Expr; 3]) -> Option<Expr> {
        if let Some([tested]) = test.as_op(DynamicOp::IsText) {
            // Here the second is for text, and the third for a number or nothing.
            return Some(self.stored(if self.types.expr(tested).is_int() { from_text } else { as_it_is }));
        }
        let tested = &test.as_op(DynamicOp::IsInt)?[0];
        Some(if self.types.expr(tested).is_int() {
            self.require_defined(tested);
            self.stored(as_it_is)
        } else {
            self.stored(from_text)
        })
    }
}
