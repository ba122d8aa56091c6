//! The macros in text that is sent, for a target that sends text as it is and has no phone-book fields.

use crate::Difference;
use crate::passes::rewrite::Work;
use polyscript_ir::ops::Choice;
use polyscript_ir::ops::{Arrivals, DialOp, Echo, EntryField, LineOp, TextOp};
use polyscript_ir::{Block, Expr, Op, Span, Stmt, Type};
use rustc_hash::FxHashMap;

/// What `~` pauses for, in milliseconds.
const PAUSE: i64 = 500;

/// Each field that a macro sends, and how it is asked for.
const FIELDS: [(u8, EntryField, &str, Echo); 3] = [
    (b'!', EntryField::User, "Your name", Echo::Shown),
    (b'&', EntryField::Password, "Your password", Echo::Hidden),
    (b'$', EntryField::Memo, "Memo", Echo::Shown),
];

/// Acts on the macros that the script spells out. Those in a variable are left for the writer to warn of.
pub fn spell_out_macros(work: &mut Work) {
    let mut answers = FxHashMap::default();
    let mut ask = |work: &mut Work, field: EntryField, span: Span| {
        let (_, _, question, echo) = FIELDS.iter().find(|it| it.1 == field)?;
        let name = field.name().to_lowercase();
        work.warn(
            Difference::Dialling,
            span,
            format!("the {name} is asked for once, and not taken from the phone book"),
        );
        let answer = answers.entry(field).or_insert_with(|| work.new_global(name, Type::Text, span)).clone();
        let question = Expr::text(format!("\r\n{question}: "), span);
        let operands = [answer.clone(), question, Expr::choice(*echo, span), Expr::int(work.room, span)];
        Some((work.template("ask_once", operands, span), answer))
    };
    work.replace_statements(|work, done| {
        let (span, mut out) = (done.span, Vec::new());
        if let (Op::Dial(DialOp::Entry), [entry, field], Some(result)) = (done.op, done.operands, done.result) {
            entry.as_op(DialOp::CurrentEntry)?;
            let (asking, answer) = ask(work, EntryField::from_number(field.as_int()?)?, span)?;
            return Some([asking, vec![Stmt::assign(result, answer, span)]].concat());
        }
        let (Op::Line(LineOp::SendMacros), [text]) = (done.op, done.operands) else { return None };
        let parts = text.as_op(TextOp::Concat).unwrap_or(std::slice::from_ref(text));
        parts.iter().filter_map(Expr::as_text).flatten().find(|byte| b"^~".contains(byte))?;
        for part in parts {
            let Some(mut rest) = part.as_text() else {
                out.push(Stmt::op(LineOp::SendMacros, [part.clone()], span));
                continue;
            };
            let mut plain = Vec::new();
            while let Some(first) = rest.split_off_first() {
                let name = rest.first().filter(|next| *first == b'^' && b"^~#%$&!*()".contains(next)).copied();
                rest = &rest[usize::from(name.is_some())..];
                let action: Block = match (first, name) {
                    (b'~', _) => vec![Stmt::op(
                        LineOp::Sleep,
                        [Expr::int(PAUSE, span), Expr::choice(Arrivals::Keep, span)],
                        span,
                    )],
                    (_, None | Some(b'^' | b'~')) => {
                        plain.push(Expr::text([name.unwrap_or(*first)], span));
                        continue;
                    }
                    (_, Some(name)) => match FIELDS.iter().find(|it| it.0 == name) {
                        Some((_, field, ..)) => {
                            let (asking, answer) = ask(work, *field, span)?;
                            out.extend(send(&mut plain, span).into_iter().chain(asking));
                            plain.push(answer);
                            continue;
                        }
                        None => vec![signal(work, name, span)],
                    },
                };
                out.extend(send(&mut plain, span).into_iter().chain(action));
            }
            out.extend(send(&mut plain, span));
        }
        Some(out)
    });
}

fn send(plain: &mut Vec<Expr>, span: Span) -> Option<Stmt> {
    (!plain.is_empty()).then(|| Stmt::op(LineOp::Send, [Expr::concat(std::mem::take(plain), span)], span))
}

fn signal(work: &mut Work, name: u8, span: Span) -> Stmt {
    match name {
        b'%' => Stmt::op(LineOp::Break, [], span),
        b'#' | b'*' => {
            work.warn(Difference::Dialling, span, "this hangs up in the target's own way");
            Stmt::op(LineOp::HangUp, [], span)
        }
        _ => {
            work.warn(Difference::Dialling, span, "this sends the usual modem command, even on a line with no modem");
            Stmt::op(LineOp::SendDirect, [Expr::text(if name == b'(' { "ATZ\r" } else { "ATS0=1\r" }, span)], span)
        }
    }
}
