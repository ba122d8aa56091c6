//! Each native twin does what its definition in the prelude does.

use polyscript_ir::ops::{DynamicOp, IntOp, Kind, LogicOp, ReplaceOp, Shape, TextOp};
use polyscript_ir::{CodePage, Constant, Expr, Linkage, Op, ProcId, Program, Span, Stmt, Type, prelude};
use polyscript_runtime::files::Files;
use polyscript_runtime::terminal::Terminal;
use polyscript_runtime::{Arguments, Context, Value};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, TestRunner};

const NOWHERE: Span = Span { file: polyscript_ir::FileId(0), start: 0, end: 0 };

/// What the texts are made of: enough to make numbers, dates, keywords and near misses likely.
const PIECES: &[&str] = &[
    "",
    "a",
    "A",
    "b",
    "ab",
    " ",
    "\t",
    "\r",
    "\n",
    "\x08",
    "0",
    "1",
    "12",
    "-",
    "+",
    "$",
    "F",
    ".5",
    "01-02-90",
    "01-02-1990",
    "12-31-89",
    "10:00:00",
    "09:59:59",
    "4294967295",
    "99999999999",
];

fn text() -> impl Strategy<Value = Constant> {
    let pieces = |most| proptest::collection::vec(select(PIECES), 1..most);
    prop_oneof![pieces(2), pieces(5)].prop_map(|pieces| Constant::Text(pieces.concat().as_bytes().into()))
}

fn operand(op: Op, shape: Shape) -> BoxedStrategy<Constant> {
    let small = (-3..12i64).prop_map(Constant::Int);
    let or_small = |edges: &'static [i64]| prop_oneof![small.clone(), select(edges).prop_map(Constant::Int)].boxed();
    match (shape.ty, op) {
        _ if !shape.choices.is_empty() => (0..shape.choices.len() as i64).prop_map(Constant::Int).boxed(),
        (Type::Bool, _) => any::<bool>().prop_map(Constant::Bool).boxed(),
        (Type::Text, _) => text().boxed(),
        (Type::Int32, _) => or_small(&[i32::MAX as i64, i32::MIN as i64, 65_536]),
        (_, Op::Int(IntOp::AddNatural | IntOp::SubtractNatural | IntOp::MultiplyNatural)) => {
            select(&[0, 1, 7, 65_535, 65_536, 4_294_967_295][..]).prop_map(Constant::Int).boxed()
        }
        (Type::Int64, _) => or_small(&[300, -300]),
        _ => {
            let others = select(vec![0.5, -2.5, 2.0]).prop_map(Constant::Real);
            let edges: &[i64] = if matches!(op, Op::Dynamic(_)) { &[i64::MAX, i64::MIN] } else { &[300, -300] };
            prop_oneof![3 => or_small(edges), 4 => text(), 1 => others, 1 => Just(Constant::Undef)].boxed()
        }
    }
}

struct NoScripts;

impl polyscript_runtime::Loader for NoScripts {
    fn load(&mut self, _: polyscript_runtime::Code) -> Result<Program, polyscript_ir::Diagnostic> {
        unreachable!("no definition loads a script")
    }

    fn acted(&mut self, _: Span, _: &mut Terminal) {}
}

/// The result's kind and text, or the exit status after an error.
fn outcome(op: Op, operands: &[Constant], ignores_case: bool, is_expanded: bool) -> Result<String, i32> {
    let mut program = Program::new(CodePage::Raw, Linkage::Fresh);
    program.error_status = polyscript_ir::ErrorStatus::Code;
    let operands: Vec<Expr> = operands.iter().map(|operand| Expr::constant(operand.clone(), NOWHERE)).collect();
    let apply = |op: Op, operand: Expr| Expr::op(op, [operand], NOWHERE);
    let value = Expr::op(op, operands, NOWHERE);
    let value = if value.ty == Type::Bool { apply(LogicOp::ToInt.into(), value) } else { value };
    let kind = apply(TextOp::Decimal.into(), apply(DynamicOp::Kind.into(), value.clone()));
    let shown = Expr::concat([kind, Expr::text(":", NOWHERE), apply(DynamicOp::ToText.into(), value)], NOWHERE);
    program[ProcId::MAIN].body = vec![
        Stmt::op(
            DynamicOp::SetOption,
            [Expr::text("COMPARE", NOWHERE), Expr::int(ignores_case.into(), NOWHERE)],
            NOWHERE,
        ),
        Stmt::op(ReplaceOp::Note, [Expr::text("result", NOWHERE), shown], NOWHERE),
    ];
    prelude::expand(&mut program, &|other| is_expanded && other == op);
    let mut cx = Context::new(Terminal::detached(), Files::in_memory());
    polyscript_runtime::run(program, &mut cx, &mut NoScripts).map_err(|failure| failure.status)?;
    let noted =
        polyscript_runtime::call(ReplaceOp::Noted.into(), &mut cx, Arguments::new(&[Value::text(b"result")], &[0]));
    Ok(noted.unwrap().as_text().unwrap().escape_ascii().to_string())
}

#[test]
fn each_twin_equals_its_definition() {
    let mut failures = Vec::new();
    for op in Op::all().filter(|op| op.signature().kind == Kind::Twinned) {
        let operands: Vec<_> = op.signature().parameters.iter().map(|it| operand(op, it.shape)).collect();
        let mut runner = TestRunner::new(Config { cases: 128, failure_persistence: None, ..Config::default() });
        let verdict = runner.run(&(operands, any::<bool>()), |(operands, ignores_case)| {
            let [native, defined] = [false, true].map(|is_expanded| outcome(op, &operands, ignores_case, is_expanded));
            let shown: Vec<_> = operands.iter().map(Constant::to_string).collect();
            prop_assert!(native == defined, "{op}({}) is {native:?}, and by definition {defined:?}", shown.join(", "));
            Ok(())
        });
        failures.extend(verdict.err().map(|failure| failure.to_string().lines().next().unwrap_or_default().to_owned()));
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
