//! The notation, and the prelude that is written in it.

use polyscript_ir::notation::parse;
use polyscript_ir::ops::Kind;
use polyscript_ir::{CodePage, Expr, ExprKind, Linkage, Op, ProcId, Program, Span, Stmt, prelude, verify};

const SAMPLE: &str = r#"global total: i64

procedure twice(ref n: i64) -> doubled: i64
  doubled = (n * 2)
end

procedure main()
  local word: text
  repeat
    total = (twice(ref total) + -1)
    word = (if (not text.Same(word, "a\"\r\x80")) then (word & "." & text.Decimal(total)) else "")
    if ((total > 3) and (text.Find(Ignore, word, "x", 1) == 0))
      goto done#0
    else
      break
    end
  until false
  done#0:
  exit total
end
"#;

#[test]
fn a_program_is_printed_as_it_was_read() {
    let program = parse(SAMPLE).unwrap();
    assert_eq!(verify(&program), Ok(()));
    let sorted = |text: &str| {
        let mut parts: Vec<String> = text.split("\n\n").map(|part| part.trim().to_owned()).collect();
        parts.sort();
        parts
    };
    assert_eq!(sorted(&program.to_string()), sorted(SAMPLE));
}

#[test]
fn a_mistake_is_shown_with_the_rest_of_its_line() {
    let problem = parse("procedure main()\n  x = text.Lenght(\"a\")\nend").unwrap_err();
    assert_eq!(problem.0, "`text.Lenght` is not known before `(\"a\")`");
}

#[test]
fn exactly_the_derived_operations_have_a_definition() {
    for op in Op::all() {
        assert_eq!(prelude::source(op).is_some(), op.signature().kind.has_definition(), "{op}");
    }
}

/// A program that applies the operation to variables.
fn applying(op: Op) -> Program {
    let (mut program, span) = (Program::new(CodePage::Raw, Linkage::Fresh), Span::default());
    let operands = op.signature().parameters.iter().map(|operand| {
        let variable = program.add_temporary(operand.name, operand.shape.ty, ProcId::MAIN);
        Expr::read(&program, variable, span)
    });
    let value = Expr::op(op, operands.collect::<Vec<_>>(), span);
    program[ProcId::MAIN].body = vec![match value.ty {
        polyscript_ir::Type::Nothing => polyscript_ir::StmtKind::Do(value).at(span),
        ty => Stmt::assign(program.add_temporary("result", ty, ProcId::MAIN), value, span),
    }];
    program
}

#[test]
fn every_definition_is_well_typed_and_ends_in_operations_that_have_none() {
    for op in Op::all().filter(|op| op.signature().kind.has_definition()) {
        let mut program = applying(op);
        prelude::expand(&mut program, &|_| true);
        assert_eq!(verify(&program), Ok(()), "{op}");
        program.walk(&mut |stmt| {
            stmt.walk_expressions(&mut |expr| {
                let ExprKind::Op(used, _) = expr.kind else { return };
                assert!(matches!(used.signature().kind, Kind::Core | Kind::Foreign), "{op} leaves {used}");
            })
        });
    }
}

#[test]
fn an_operand_with_an_effect_is_evaluated_once() {
    let mut program = parse("procedure main()\n  n = int.Min(clock.Random(9), 3)\n  n = int.Min(n, 3)\nend").unwrap();
    prelude::expand(&mut program, &|_| true);
    let text = program.to_string();
    assert!(text.contains("n = Min(clock.Random(9), 3)\n  n = (if (n < 3) then n else 3)\n"), "{text}");
}
