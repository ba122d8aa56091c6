//! From the IR to its notation.

use super::OPERATORS;
use crate::ops::LogicOp;
use crate::{Argument, Callee, Constant, Expr, ExprKind, Handler, IndexKind, LabelId, Op, Origin, Owner, Passing};
use crate::{Place, ProcId, Program, Resume, ScriptSource, Stmt, StmtKind, VarId};
use std::fmt::{Display, Formatter, Result, from_fn};

impl Display for Program {
    fn fmt(&self, out: &mut Formatter) -> Result {
        let mut owned = vec![Vec::new(); self.procedures.len()];
        for id in self.variable_ids() {
            match self[id].owner {
                Owner::Global => writeln!(out, "global {}", self.declaration(id))?,
                Owner::Local(owner) => owned[owner.index()].push(id),
            }
        }
        if !self.prologue.is_empty() {
            writeln!(out, "\nprologue")?;
            self.write_block(out, &self.prologue, 1)?;
            writeln!(out, "end")?;
        }
        self.procedure_ids().try_for_each(|id| self.write_procedure(out, id, &owned[id.index()]))
    }
}

impl Display for Op {
    fn fmt(&self, out: &mut Formatter) -> Result {
        let signature = self.signature();
        write!(out, "{}.{}", signature.group, signature.name)
    }
}

impl Display for Constant {
    fn fmt(&self, out: &mut Formatter) -> Result {
        match self {
            Constant::Undef => write!(out, "undef"),
            Constant::Bool(truth) => write!(out, "{truth}"),
            Constant::Int(n) => write!(out, "{n}"),
            Constant::Real(real) => write!(out, "{real:?}"),
            Constant::Text(bytes) => write!(out, "\"{}\"", bytes.escape_ascii()),
        }
    }
}

fn list<T: Display>(items: impl Iterator<Item = T> + Clone) -> impl Display {
    from_fn(move |out| {
        items.clone().enumerate().try_for_each(|(at, item)| write!(out, "{}{item}", if at == 0 { "" } else { ", " }))
    })
}

impl Program {
    /// Hidden names carry their number, since lowering reuses them.
    fn name(&self, id: VarId) -> impl Display {
        from_fn(move |out| match (self[id].origin, self[id].owner) {
            (Origin::Hidden, Owner::Local(_)) => write!(out, "{}#{}", self[id].name, id.0),
            _ => write!(out, "{}", self[id].name),
        })
    }

    fn label(&self, id: LabelId) -> impl Display {
        from_fn(move |out| write!(out, "{}#{}", self[id], id.0))
    }

    fn declaration(&self, id: VarId) -> impl Display {
        from_fn(move |out| write!(out, "{}: {}", self.name(id), self[id].ty.name()))
    }

    fn write_procedure(&self, out: &mut Formatter, id: ProcId, locals: &[VarId]) -> Result {
        let procedure = &self[id];
        let parameters = procedure.parameters.iter().map(|parameter| {
            let passing = if parameter.passing == Passing::Reference { "ref " } else { "" };
            format!("{passing}{}", self.declaration(parameter.variable))
        });
        write!(out, "\nprocedure {}({})", procedure.name, list(parameters))?;
        if let Some(result) = procedure.result {
            write!(out, " -> {}", self.declaration(result))?;
        }
        if let Some(parent) = procedure.parent {
            write!(out, " in {}", self[parent].name)?;
        }
        writeln!(out)?;
        for local in locals {
            if procedure.result != Some(*local) && procedure.parameters.iter().all(|p| p.variable != *local) {
                writeln!(out, "  local {}", self.declaration(*local))?;
            }
        }
        self.write_block(out, &procedure.body, 1)?;
        writeln!(out, "end")
    }

    fn write_block(&self, out: &mut Formatter, block: &[Stmt], depth: usize) -> Result {
        block.iter().try_for_each(|stmt| self.write_stmt(out, stmt, depth))
    }

    fn write_stmt(&self, out: &mut Formatter, stmt: &Stmt, depth: usize) -> Result {
        macro_rules! line {
            ($($format:tt)*) => { writeln!(out, "{:1$}{2}", "", depth * 2, format_args!($($format)*)) };
        }
        macro_rules! section {
            ($body:expr, $($format:tt)*) => { line!($($format)*).and_then(|()| self.write_block(out, $body, depth + 1))? };
        }
        let (expr, place) = (|expr| self.show(expr), |place| self.show_place(place));
        match &stmt.kind {
            StmtKind::Assign(to, value) => return line!("{} = {}", place(to), expr(value)),
            StmtKind::Clear(at) => return line!("clear {}", place(at)),
            StmtKind::Alias(name, target) => return line!("alias {} = {}", place(name), place(target)),
            StmtKind::Detach(at) => return line!("detach {}", place(at)),
            StmtKind::Swap(left, right) => return line!("swap {}, {}", place(left), place(right)),
            StmtKind::Do(value) => return line!("{}", expr(value)),
            StmtKind::Break => return line!("break"),
            StmtKind::Label(label) => return line!("{}:", self.label(*label)),
            StmtKind::Goto(label) => return line!("goto {}", self.label(*label)),
            StmtKind::Gosub(label) => return line!("gosub {}", self.label(*label)),
            StmtKind::GosubReturn => return line!("gosub return"),
            StmtKind::GosubPop => return line!("gosub pop"),
            StmtKind::GosubPopAll => return line!("gosub pop all"),
            StmtKind::Return => return line!("return"),
            StmtKind::Exit(status) => return line!("exit {}", expr(status)),
            StmtKind::On(event, handler) => return line!("on {event:?} {}", self.show_handler(*handler)),
            StmtKind::Resume(Resume::Retry) => return line!("resume"),
            StmtKind::Resume(Resume::Next) => return line!("resume next"),
            StmtKind::Resume(Resume::At(label)) => return line!("resume at {}", self.label(*label)),
            StmtKind::Load(load) => {
                return match &load.source {
                    ScriptSource::File { path, entry } => {
                        let optional = if load.is_optional { " if any" } else { "" };
                        line!("load {:?} {} at {}{optional}", load.transfer, expr(path), expr(entry))
                    }
                    ScriptSource::Text(text) => line!("load {:?} text {}", load.transfer, expr(text)),
                };
            }
            StmtKind::Define(id) => return line!("define {}", self[*id].name),
            StmtKind::Comment(text) | StmtKind::Remark(text) => return line!("//{}", self.code_page.to_utf8(text)),
            StmtKind::Blank => return writeln!(out),
            StmtKind::Repeat(body, condition) => {
                section!(body, "repeat");
                return line!("until {}", expr(condition));
            }
            StmtKind::If(arms, otherwise) => {
                for (at, arm) in arms.iter().enumerate() {
                    section!(&arm.body, "{} {}", if at == 0 { "if" } else { "else if" }, expr(&arm.condition));
                }
                if !otherwise.is_empty() {
                    section!(otherwise, "else");
                }
            }
            StmtKind::While(condition, body) => section!(body, "while {}", expr(condition)),
            StmtKind::For(head) => {
                let (start, limit, step) = (expr(&head.start), expr(&head.limit), expr(&head.step));
                section!(&head.body, "for {} = {start} to {limit} step {step}", place(&head.counter));
            }
            StmtKind::Switch(switch) => {
                line!("switch {} by {}", expr(&switch.subject), switch.equality)?;
                for case in &switch.cases {
                    section!(&case.body, "case {}", list(case.values.iter().map(expr)));
                }
                if !switch.otherwise.is_empty() {
                    section!(&switch.otherwise, "otherwise");
                }
            }
            StmtKind::Group(body) => section!(body, "group"),
        }
        line!("end")
    }

    fn show_handler(&self, handler: Handler) -> impl Display {
        from_fn(move |out| match handler {
            Handler::Off => write!(out, "off"),
            Handler::Goto(label) => write!(out, "goto {}", self.label(label)),
            Handler::GotoOnce(label) => write!(out, "once goto {}", self.label(label)),
            Handler::RecoverOnce(label) => write!(out, "once recover at {}", self.label(label)),
            Handler::SkipOnce => write!(out, "once skip"),
        })
    }

    fn show_place(&self, place: &Place) -> impl Display {
        from_fn(move |out| {
            write!(out, "{}", self.name(place.variable))?;
            place.path.iter().try_for_each(|index| match index.kind {
                IndexKind::Position => write!(out, "[{}]", self.show(&index.value)),
                IndexKind::Key => write!(out, "{{{}}}", self.show(&index.value)),
            })
        })
    }

    /// One expression as text.
    pub fn show(&self, expr: &Expr) -> impl Display {
        from_fn(move |out| self.write_expr(out, expr))
    }

    fn write_expr(&self, out: &mut Formatter, expr: &Expr) -> Result {
        match &expr.kind {
            ExprKind::Constant(constant) => write!(out, "{constant}"),
            ExprKind::Read(place) => write!(out, "{}", self.show_place(place)),
            ExprKind::Op(Op::Logic(LogicOp::Not), operands) => write!(out, "(not {})", self.show(&operands[0])),
            ExprKind::Op(op, operands)
                if operands.len() > 1
                    && let Some((mark, _)) = OPERATORS.iter().copied().flatten().find(|(_, meant)| meant == op) =>
            {
                let shown: Vec<_> = operands.iter().map(|operand| self.show(operand).to_string()).collect();
                write!(out, "({})", shown.join(&format!(" {mark} ")))
            }
            ExprKind::Op(op, operands) => {
                let shown = operands.iter().enumerate().map(|(position, operand)| {
                    let choices = op.signature().operand(position).map_or(&[][..], |wanted| wanted.shape.choices);
                    let choice = operand.as_int().and_then(|number| choices.get(number as usize));
                    from_fn(move |out| match choice {
                        Some(name) => out.write_str(name),
                        None => self.write_expr(out, operand),
                    })
                });
                write!(out, "{op}({})", list(shown))
            }
            ExprKind::Call(call) => {
                match &call.callee {
                    Callee::Procedure(id) => write!(out, "{}", self[*id].name)?,
                    Callee::Address(address) => write!(out, "(at {})", self.show(address))?,
                }
                let shown = call.arguments.iter().map(|argument| {
                    from_fn(move |out| match argument {
                        Argument::Value(value) => self.write_expr(out, value),
                        Argument::Reference(place) => write!(out, "ref {}", self.show_place(place)),
                    })
                });
                write!(out, "({})", list(shown))
            }
            ExprKind::And(pair) => write!(out, "({} and {})", self.show(&pair[0]), self.show(&pair[1])),
            ExprKind::Or(pair) => write!(out, "({} or {})", self.show(&pair[0]), self.show(&pair[1])),
            ExprKind::Choose(three) => {
                write!(out, "(if {} then {} else {})", self.show(&three[0]), self.show(&three[1]), self.show(&three[2]))
            }
            ExprKind::Steps(variable, steps) => {
                write!(out, "steps {} ({})", self.name(*variable), list(steps.iter().map(|step| self.show(step))))
            }
            ExprKind::Address(id) => write!(out, "address {}", self[*id].name),
        }
    }
}
