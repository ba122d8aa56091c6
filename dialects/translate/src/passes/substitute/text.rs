//! Operations on text that a target lacks, by support routines.

use crate::Difference;
use crate::passes::arrays::{as_stored, stored_name};
use crate::passes::rewrite::{Work, set, uses};
use polyscript_ir::ops::*;
use polyscript_ir::{Expr, Op, Origin, Span};

/// For a target that cannot go between a character and its code: it looks them up in a text of all characters.
pub fn look_up_codes(work: &mut Work) {
    if !uses(work.program, |op| matches!(op, Op::Text(TextOp::Code | TextOp::Byte | TextOp::Order))) {
        return;
    }
    let (own, nowhere) = (work.program.procedures.len(), Span::default());
    let characters = work.support.global(work.program, "characters", nowhere);
    // As a variable of the author's own, it is not written out again at each use.
    characters.as_variable().into_iter().for_each(|id| work.program[id].origin = Origin::Named);
    work.replace_values(|work, op, operands, span| match (op, operands) {
        (Op::Text(TextOp::Code), [text]) => {
            if work.procedure.index() < own && text.as_op(TextOp::Upper).is_none() {
                work.warn(Difference::LetterCase, span, "a small letter gets the code of its capital");
            }
            Some(work.call("CodeOf", operands, span))
        }
        (Op::Text(TextOp::Byte), _) => Some(work.call("Character", operands, span)),
        (Op::Text(TextOp::Order), [case, texts @ ..]) => {
            if case.as_int() != Some(LetterCase::Ignore.number()) {
                work.warn(Difference::LetterCase, span, "these texts are put in order in any letter case");
            }
            Some(work.call("Order", texts, span))
        }
        _ => None,
    });
    work.begin_with(vec![set(&characters, Expr::text((1..=u8::MAX).collect::<Vec<_>>(), nowhere), nowhere)]);
}

/// For a target that reads a number only from text that is nothing else.
pub fn read_leading_numbers(work: &mut Work) {
    work.replace_values(|work, op, operands, span| {
        let text = operands.first().filter(|_| op == TextOp::LeadingNumber.into())?;
        let clock = text.as_op(TextOp::Slice).map_or(text, |slice| &slice[0]).as_op(ClockOp::Now);
        match text.as_op(TextOp::Decimal) {
            Some([number]) => Some(number.clone()),
            _ if text.as_op(SettingOp::Kept).is_some() => None,
            _ if clock.is_some_and(|layout| layout[0].as_text().is_some_and(|it| it.len() == 2)) => None,
            _ => Some(work.call("NumberIn", operands, span)),
        }
    });
}

/// Wild cards, and the changes to prose that a short routine can make.
pub fn match_and_edit(work: &mut Work) {
    let keeps = uses(work.program, |op| op == PatternOp::Taken.into());
    work.replace_values(|work, op, operands, span| {
        let (int, text) = (|n| Expr::int(n, span), |it: &str| Expr::text(it, span));
        Some(match (op, operands) {
            (Op::Pattern(PatternOp::Like), _) => {
                work.warn(
                    Difference::TextEdge,
                    span,
                    "only `* ? # $ @` are wild here, and a failed match forgets nothing",
                );
                work.support.test(work.program, "Matches", [operands, &[int(1), int(keeps.into())]].concat(), span)
            }
            (Op::Pattern(PatternOp::Taken), [number]) => {
                let parts = [text("joker"), Expr::op(TextOp::Decimal, [number.clone()], span), text("x")];
                Expr::op(SettingOp::Kept, [stored_name(parts, span), text("")], span)
            }
            (Op::Prose(ProseOp::Edited), [change, prose]) => {
                let marks = match Rewrite::from_number(change.as_int()?)? {
                    Rewrite::Words => " \t\r",
                    Rewrite::Sentences => ".!?\r",
                    Rewrite::LineFeeds => return Some(Expr::op(TextOp::AddLineFeeds, [prose.clone()], span)),
                    _ => return None,
                };
                work.warn(Difference::TextEdge, span, "a word or a sentence may be taken to begin elsewhere");
                work.call("Capitals", [prose.clone(), text(marks)], span)
            }
            _ => return None,
        })
    });
}

/// Keeps the elements of arrays in a few long texts. A target that can compute the name of a variable keeps those
/// itself whose names have only letters and digits.
pub fn store_in_pages(work: &mut Work, computes_names: bool) {
    let name_of = |name: &Expr| {
        let mut parts = as_stored(name)?.to_vec();
        parts[0] = Expr::text(&parts[0].as_text()?[1..], name.span);
        let is_plain =
            parts.iter().filter_map(Expr::as_text).flatten().all(|it| it.is_ascii_alphanumeric() || *it == b'-');
        (!computes_names || !is_plain).then_some(parts)
    };
    // Most elements have one computed index, and a call that takes it saves spelling out the name.
    let indexed = |name: &Expr| match &name_of(name)?[..] {
        [array @ .., index, end] if end.as_text() == Some(b"x") => {
            Some([Expr::concat(array.to_vec(), name.span), index.as_op(TextOp::Decimal)?[0].clone()])
        }
        _ => None,
    };
    work.replace_values(|work, op, operands, span| {
        let [name, usual] = operands.first().filter(|_| op == TextOp::LeadingNumber.into())?.as_op(SettingOp::Kept)?
        else {
            return None;
        };
        Some(work.call("NumberAt", indexed(name).filter(|_| usual.as_text() == Some(b"0"))?, span))
    });
    work.replace_values(|work, op, operands, span| {
        let (Op::Setting(op @ (SettingOp::Keep | SettingOp::Kept)), [name, value]) = (op, operands) else {
            return None;
        };
        let (whole, room) = (Expr::concat(name_of(name)?, span), Expr::int(work.room, span));
        Some(match (op, indexed(name), value.as_op(TextOp::Decimal)) {
            (SettingOp::Keep, Some([array, index]), Some([number])) => {
                work.call("SetNumber", [array, index, number.clone(), room], span)
            }
            (SettingOp::Keep, Some([array, index]), _) => {
                work.call("SetText", [array, index, value.clone(), room], span)
            }
            (SettingOp::Keep, ..) => work.call("Store", [whole, value.clone(), room], span),
            (_, Some(element), _) if value.as_text() == Some(b"") => work.call("TextAt", element, span),
            _ => work.call("Fetch", [whole, value.clone()], span),
        })
    });
}
