//! A variable in place of each script editor, and a log file in place of the capture buffer.

use crate::Difference;
use crate::passes::rewrite::{Work, set, uses};
use polyscript_ir::ops::*;
use polyscript_ir::{Expr, Op, Span, Stmt, Type};
use std::collections::BTreeMap;

const BUFFER_FILE: &str = "CAPTURE.BUF";

#[derive(Clone)]
struct Editor {
    text: Expr,
    in_use: Expr,
    is_changed: Expr,
}

pub fn editors_to_variables(work: &mut Work) {
    let mut editors = BTreeMap::new();
    let mut editor = |work: &mut Work, number: &Expr, span| {
        let number = number.as_int()?;
        let add = || {
            work.warn(Difference::LongText, span, "the editor is a variable, and holds no more text than one does");
            let mut variable = |name: &str, ty| work.new_global(format!("{name}{number}"), ty, span);
            let text = variable("editor", Type::Text);
            Editor { text, in_use: variable("in_use", Type::Bool), is_changed: variable("edited", Type::Bool) }
        };
        Some(editors.entry(number).or_insert_with(add).clone())
    };
    work.replace_values(|work, op, operands, span| {
        let (Op::Editor(op), [number]) = (op, operands) else { return None };
        let Editor { text, in_use, is_changed } = editor(work, number, span)?;
        match op {
            EditorOp::InUse => Some(in_use),
            EditorOp::Contents => Some(text),
            EditorOp::Size => Some(Expr::op(TextOp::Length, [text], span)),
            EditorOp::Changed => Some(is_changed),
            _ => None,
        }
    });
    work.replace_statements(|work, done| {
        let (Op::Editor(op), [number, rest @ ..], span) = (done.op, done.operands, done.span) else { return None };
        let Editor { text, in_use, is_changed } = editor(work, number, span)?;
        let check = if op == EditorOp::Edit { work.template("use_editor", [in_use.clone()], span) } else { Vec::new() };
        let (value, is_used, is_edit) = match (op, rest) {
            (EditorOp::Load, [new]) => (new.clone(), true, false),
            (EditorOp::Edit, [new]) => (new.clone(), true, true),
            (EditorOp::Append, [more]) => (Expr::concat([text.clone(), more.clone()], span), true, true),
            (EditorOp::Clear, _) => (Expr::text("", span), false, false),
            _ => return Some(vec![set(&is_changed, Expr::bool(false, span), span)]),
        };
        let flags =
            [(&in_use, is_used), (&is_changed, is_edit)].map(|(flag, on)| set(flag, Expr::bool(on, span), span));
        Some([check, vec![set(&text, value, span)], flags.into()].concat())
    });
}

/// For a script that looks at the buffer. Each change to it is made while the log is closed.
pub fn buffer_to_log(work: &mut Work) {
    use CaptureOp::*;
    if !uses(work.program, |op| matches!(op, Op::Capture(Captured | CapturedSize))) {
        return;
    }
    let name = |span| Expr::text(BUFFER_FILE, span);
    let on_disk = |op: FileOp, names: &[Expr], failure: OnFailure, span| {
        let (style, failure) = (Expr::choice(PathStyle::Gsos, span), Expr::choice(failure, span));
        Expr::op(op, [&[style], names, &[failure]].concat(), span)
    };
    let fill = |text: &Expr, appends, span| {
        Stmt::op(GsosOp::WriteAll, [name(span), text.clone(), Expr::bool(appends, span)], span)
    };
    let mut first_use = None;
    work.replace_statements(|_, done| {
        let span = done.span;
        let change = match (done.op, done.operands) {
            (Op::Capture(SetCapture), [switch, on]) if switch.as_int() == Some(CaptureSwitch::Recording.number()) => {
                return Some(vec![Stmt::op(DosOp::PauseLog, [Expr::bool(!on.as_bool()?, span)], span)]);
            }
            (Op::Capture(Record), [text]) => fill(text, true, span),
            (Op::Capture(SetCaptured), [text]) => fill(text, false, span),
            (Op::Capture(ClearCaptured), _) => fill(&Expr::text("", span), false, span),
            (Op::Gsos(GsosOp::WriteAll), [to, text, appends])
                if text.as_op(Captured).is_some() && appends.as_bool() == Some(false) =>
            {
                let copy = on_disk(FileOp::Copy, &[name(span), to.clone()], OnFailure::AsChosen, span);
                polyscript_ir::StmtKind::Do(copy).at(span)
            }
            _ => return None,
        };
        first_use = first_use.or(Some(span));
        Some(vec![Stmt::op(DosOp::StopLog, [], span), change, Stmt::op(DosOp::StartLog, [name(span)], span)])
    });
    work.replace_values(|_, op, _, span| {
        first_use = first_use.or(matches!(op, Op::Capture(Captured | CapturedSize)).then_some(span));
        match op {
            Op::Capture(Captured) => Some(Expr::op(GsosOp::ReadAll, [name(span)], span)),
            Op::Capture(CapturedSize) => Some(on_disk(FileOp::Size, &[name(span)], OnFailure::Report, span)),
            _ => None,
        }
    });
    let span: Span = first_use.unwrap_or_default();
    work.warn(Difference::FileError, span, format!("the capture buffer is the log file {BUFFER_FILE}"));
    work.warn(Difference::FileContents, Span::default(), format!("every run leaves the file {BUFFER_FILE} behind"));
    let heading =
        Stmt::op(DosOp::SetLogSwitch, [Expr::choice(LogSwitch::Heading, span), Expr::bool(false, span)], span);
    work.begin_with(vec![
        heading,
        fill(&Expr::text("", span), false, span),
        Stmt::op(DosOp::StartLog, [name(span)], span),
    ]);
}
