//! The ten script editors, and the clipboard.

use super::disk::{on_disk, then_on_disk, unless_troubled};
use super::prelude::*;
use super::screen::show;

const EDITOR: Parameter = DIGIT.optional();
/// The file types of text, Teach and AppleWorks, which a script numbers from 1 as `FileKind` does.
const TYPES: [&str; 3] = ["04/0000", "50/5445", "1A/0000"];

pub const COMMANDS: &[Command] = &[
    command("Create ScriptEditor", &[EDITOR], |l, a| {
        let in_use = op(EditorOp::InUse, [editor(a)]);
        l.fails_if(in_use.clone());
        l.when(in_use.negated(), |l| l.act(EditorOp::Load, [editor(a), text("")]));
    }),
    command("Load ScriptEditor", &[EDITOR, TEXT, OUTPUT.optional()], |l, a| load(l, a, EditorOp::Load)),
    command("Append ScriptEditor", &[EDITOR, TEXT, OUTPUT.optional()], |l, a| load(l, a, EditorOp::Append)),
    command("Save ScriptEditor", &[EDITOR, TEXT, number(1, 3).optional()], |l, a| {
        let to_clipboard = |l: &mut Lowering| l.act(EditorOp::Load, [int(CLIPBOARD), contents(a)]);
        let to_file = |l: &mut Lowering| {
            l.act(GsosOp::WriteAll, [a.at(1), contents(a), truth(false)]);
            if let Some(kind) = a.given(2) {
                l.act(GsosOp::SetType, [a.at(1), select(plus(kind, -1), TYPES.map(text))]);
            }
            unless_troubled(l, |l| l.act(EditorOp::MarkSaved, [editor(a)]));
        };
        on_disk(l, |l| l.branch(begins_with(a.at(1), "::C"), to_clipboard, to_file));
    }),
    command("Clear ScriptEditor", &[EDITOR], |l, a| l.act(EditorOp::Clear, [editor(a)])),
    command("Send ScriptEditor", &[EDITOR], |l, a| l.fails_unless(op(TransferOp::UploadText, [contents(a)]))),
    command("Show ScriptEditor", &[EDITOR], |l, a| show(l, contents(a))),
    command("Clear SEDirty", &[EDITOR], |l, a| l.act(EditorOp::MarkSaved, [editor(a)])),
    command("Clear Clipboard", &[], |l, _| l.act(EditorOp::Load, [int(CLIPBOARD), text("")])),
    command("Apply Replace", &[EDITOR, TEXT, TEXT, OUTPUT.optional()], |l, a| {
        let count = l.hold("count", op(TextOp::Occurrences, [l.case(), contents(a), a.at(1)]));
        l.act(EditorOp::Edit, [editor(a), op(TextOp::Replaced, [l.case(), contents(a), a.at(1), a.at(2)])]);
        l.yields(a, count);
    }),
    command("Apply LowASCII", &[EDITOR], |l, a| apply(l, a, [Rewrite::SevenBit])),
    command("Apply RemoveControls", &[EDITOR], |l, a| apply(l, a, [Rewrite::NoControls])),
    command("Apply LFsToCRs", &[EDITOR], |l, a| apply(l, a, [Rewrite::Returns])),
    command("Apply RemoveSpaces", &[EDITOR], |l, a| apply(l, a, [Rewrite::SingleSpaces])),
    command("Apply Special", &[EDITOR, number(1, 5)], |l, a| {
        apply(l, a, [Rewrite::Lower, Rewrite::Upper, Rewrite::Words, Rewrite::Sentences, Rewrite::Viewdata]);
    }),
    command("Apply Format", &[EDITOR, number(1, 4)], |l, a| {
        apply(l, a, [Rewrite::OneLine, Rewrite::LineFeeds, Rewrite::Paragraphs, Rewrite::Lines]);
    }),
    command("Save Editor", &[], |l, _| l.fails_if(truth(false))).kept("there is no editor window, so nothing to save"),
];

fn editor(a: &Arguments) -> Expr {
    a.or(0, int(0))
}

fn contents(a: &Arguments) -> Expr {
    op(EditorOp::Contents, [editor(a)])
}

/// Makes the change that the second argument picks, from 1.
fn apply<const N: usize>(l: &mut Lowering, a: &Arguments, changes: [Rewrite; N]) {
    let change = select(plus(a.or(1, int(1)), -1), changes.map(pick));
    l.act(EditorOp::Edit, [editor(a), op(TextOp::Rewritten, [change, contents(a)])]);
}

fn load(l: &mut Lowering, a: &Arguments, operation: EditorOp) {
    let item = l.hold("item", a.at(1));
    if begins_with(item.clone(), "::B").as_bool() != Some(false) {
        l.note(Usage::Capture);
    }
    let in_memory = [
        ("::S", op(CaptureOp::Scrollback, [])),
        ("::B", op(CaptureOp::Captured, [])),
        ("::C", op(EditorOp::Contents, [int(CLIPBOARD)])),
    ];
    let file = op(GsosOp::ReadAll, [item.clone()]);
    let loaded =
        in_memory.into_iter().fold(file, |other, (name, held)| choose(begins_with(item.clone(), name), held, other));
    then_on_disk(l, loaded, |l, loaded| {
        l.act(operation, [editor(a), loaded]);
        let of_file = op(IntOp::Max, [op(GsosOp::KindOf, [item.clone()]), pick(FileKind::Text)]);
        l.yields(a, choose(begins_with(item, "::"), pick(FileKind::Text), of_file));
    });
}
