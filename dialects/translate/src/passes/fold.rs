//! Works out ahead what the target could not work out itself, wherever the operands are known: `SQR(2)`, `CHR(13)`,
//! `FORMAT("%5s", "a")`. The sums that the author wrote with whole numbers stay as they are.

use crate::analysis::Definitions;
use polyscript_ir::ops::{CalendarOp, DynamicOp, Effect, FileOp, FormatOp, PatternOp, TextOp};
use polyscript_ir::passes::Fold;
use polyscript_ir::{Constant, Expr, ExprKind, Op, Program, StmtKind, Type, walk_mut};

/// Each pass follows a value through one more variable.
const PASSES: usize = 4;

/// A longer text is better made by the script than written out in it.
const LONGEST_TEXT: usize = 256;

/// `has_text_functions` is whether the target can cut and search text itself.
pub fn fold_constants(program: &mut Program, fold: Fold, has_text_functions: bool) {
    let has_options = super::uses(program, |op| op == DynamicOp::SetOption.into());
    let has_jokers = super::uses(program, |op| matches!(op, Op::Pattern(PatternOp::Taken | PatternOp::SetRole)));
    for _ in 0..PASSES {
        let definitions = Definitions::of(program);
        let mut folder = Folder { definitions, fold, has_text_functions, has_options, has_jokers, has_changed: false };
        for procedure in &mut program.procedures {
            walk_mut(&mut procedure.body, &mut |stmt| {
                stmt.expressions_mut(&mut |expr| _ = folder.value(expr));
                if let StmtKind::Assign(_, value) = &stmt.kind
                    && matches!(value.as_constant(), Some(Constant::Real(_)))
                    && folder.definitions.is_unseen(stmt)
                {
                    stmt.kind = StmtKind::Group(Vec::new());
                }
            });
        }
        if !folder.has_changed {
            break;
        }
    }
}

struct Folder<'a> {
    definitions: Definitions,
    fold: Fold<'a>,
    has_text_functions: bool,
    has_options: bool,
    has_jokers: bool,
    has_changed: bool,
}

impl Folder<'_> {
    /// Yields the value if it is known, whether or not that has taken the expression's place.
    fn value(&mut self, expr: &mut Expr) -> Option<Constant> {
        let mut operands = Vec::new();
        expr.operands_mut(&mut |operand| operands.push(self.value(operand)));
        let (value, is_needed) = match &mut expr.kind {
            ExprKind::Constant(value) => return Some(value.clone()),
            ExprKind::Read(_) => (self.definitions.known(expr)?.constant.clone()?, false),
            ExprKind::Op(Op::File(op @ (FileOp::Print | FileOp::PrintTo)), printed) => {
                printed.iter_mut().for_each(|value| self.spell(value, *op));
                return None;
            }
            ExprKind::Op(op, _) => {
                let operands: Vec<&Constant> = operands.iter().map(Option::as_ref).collect::<Option<_>>()?;
                let value = self.is_foreseeable(*op, &operands).then(|| (self.fold)(*op, &operands))??;
                let is_unusual = |it: &Constant| matches!(it, Constant::Real(_) | Constant::Undef);
                let is_needed = !self.is_plain(*op) || is_unusual(&value) || operands.into_iter().any(is_unusual);
                (value, is_needed)
            }
            _ => return None,
        };
        let is_long = matches!(&value, Constant::Text(text) if text.len() > LONGEST_TEXT);
        if (is_needed || matches!(value, Constant::Real(_))) && !is_long {
            (*expr, self.has_changed) = (Expr::constant(value.clone(), expr.span), true);
        }
        Some(value)
    }

    /// A value that is printed, as the text that it would be printed as.
    fn spell(&mut self, value: &mut Expr, printer: FileOp) {
        let spelt = match value.as_constant() {
            Some(Constant::Undef) => Some(Constant::Text(b"undef"[..].into())),
            Some(real @ Constant::Real(_)) if printer == FileOp::Print => {
                (self.fold)(FormatOp::Format.into(), &[&Constant::Text(b"%g"[..].into()), real])
            }
            Some(real @ Constant::Real(_)) => (self.fold)(DynamicOp::ToText.into(), &[real]),
            _ => None,
        };
        spelt.into_iter().for_each(|text| *value = Expr::constant(text, value.span));
    }

    /// Whether the result depends on these operands alone.
    fn is_foreseeable(&self, op: Op, operands: &[&Constant]) -> bool {
        use CalendarOp::*;
        let is_given = matches!(operands.last(), Some(Constant::Int(0..)));
        match op {
            Op::Calendar(Year | Month | Day | WeekDay | YearDay | Hour | Minute | Second | FormatTime) => is_given,
            Op::Format(FormatOp::DescribeError) => is_given,
            Op::Pattern(PatternOp::Like) => !self.has_jokers && !self.has_options,
            _ => match op.signature().effect {
                Effect::Modal => !self.has_options,
                effect => effect <= Effect::Checked,
            },
        }
    }

    /// Whether the target says this well enough by itself, for whole numbers and text.
    fn is_plain(&self, op: Op) -> bool {
        use DynamicOp::*;
        use TextOp::{AddLineFeeds, Byte, Clip, Code, Concat, Decimal, Order, Replaced, Rewritten, Type as Typed};
        match op {
            Op::Int(_) | Op::Logic(_) | Op::Control(_) => true,
            Op::Dynamic(Add | Subtract | Multiply | Increase | Decrease | Negate | ToInt | ToText | Compact) => true,
            Op::Dynamic(Equal | NotEqual | Truth) => self.has_text_functions,
            Op::Text(Concat | Decimal | Clip | AddLineFeeds | Typed) => true,
            Op::Text(Code | Byte | Order | Rewritten | Replaced) => false,
            _ => {
                let is_static = op.signature().parameters.iter().all(|it| it.shape.ty != Type::Dynamic);
                self.has_text_functions && is_static && matches!(op, Op::Text(_))
            }
        }
    }
}
