//! Files, folders, catalogs and prefixes.

use super::disk::{on_disk, on_file, or_trouble, then_on_disk};
use super::prelude::*;
use super::screen::show;
use polyscript_ir::StmtKind;

const COUNT: Parameter = number(1, LONGEST_STRING).optional();
/// In the order of `Pickable`.
const FILE_KIND: Parameter = number(0, 4);
const DATA_FORK: i64 = 1;
const RESOURCE_FORK: i64 = 2;
const CURRENT_PREFIXES: [i64; 2] = [8, 0];

pub const COMMANDS: &[Command] = &[
    command("Set DiskErrors", &[SWITCH], |l, a| {
        l.note(Usage::DiskErrors);
        l.set(State::DiskErrorsOff, a.on(0).negated());
        l.act(FileOp::RaiseFailures, [a.on(0)]);
    }),
    command("Set SFPrefix", &[TEXT], |l, a| {
        let [current, working] = CURRENT_PREFIXES;
        on_disk(l, |l| {
            l.act(GsosOp::SetPrefix, [int(current), a.at(0)]);
            l.act(GsosOp::SetPrefix, [int(working), text(format!("{current}:"))]);
        });
    }),
    command("Set GSPrefix", &[number(0, 31), TEXT], |l, a| act(l, GsosOp::SetPrefix, [a.at(0), a.at(1)])),
    command("Delete File", &[TEXT], |l, a| act_on_file(l, FileOp::Delete, [a.at(0)])),
    command("Delete", &[TEXT], |l, a| act_on_file(l, FileOp::Delete, [a.at(0)])),
    command("Rename File", &[TEXT, TEXT], |l, a| act_on_file(l, FileOp::Rename, [a.at(0), a.at(1)])),
    command("Rename", &[TEXT, TEXT], |l, a| act_on_file(l, FileOp::Rename, [a.at(0), a.at(1)])),
    command("Copy File", &[TEXT, TEXT, number(1, 3).optional()], |l, a| on_disk(l, |l| copy(l, a))),
    command("Create Folder", &[TEXT], |l, a| act_on_file(l, FileOp::MakeFolder, [a.at(0)])),
    command("Get FileSize", &[TEXT, OUTPUT], |l, a| {
        ask(l, a, op(IntOp::Max, [op(IntOp::Min, [on_file(FileOp::Size, [a.at(0)]), int(LARGEST_NATURAL)]), int(0)]));
    }),
    command("Get VolumeSize", &[TEXT, OUTPUT], |l, a| ask(l, a, op(GsosOp::Space, [a.at(0), truth(false)]))),
    command("Get VolumeFree", &[TEXT, OUTPUT], |l, a| ask(l, a, op(GsosOp::Space, [a.at(0), truth(true)]))),
    command("Get FileInfo", &[TEXT, OUTPUT], |l, a| ask(l, a, op(GsosOp::Describe, [a.at(0), truth(false)]))),
    command("Get FileInfo2", &[TEXT, OUTPUT], |l, a| ask(l, a, op(GsosOp::Describe, [a.at(0), truth(true)]))),
    command("Set FileInfo", &[TEXT, TEXT], |l, a| act(l, GsosOp::SetType, [a.at(0), a.at(1)])),
    command("Get MacFileInfo", &[TEXT, OUTPUT], |l, a| {
        picked(l, a, op(GsosOp::MacType, [a.at(0)]));
        or_trouble(l);
    }),
    command("Set MacFileInfo", &[TEXT, TEXT], |l, a| act(l, GsosOp::SetMacType, [a.at(0), a.at(1)])),
    command("JudgeName", &[TEXT, OUTPUT], |l, a| ask(l, a, op(GsosOp::LegalName, [a.at(0)]))),
    command("Show Catalog", &[TEXT], |l, a| then_on_disk(l, op(GsosOp::Listing, [a.at(0)]), show)),
    command("Record Catalog", &[TEXT], |l, a| {
        then_on_disk(l, op(GsosOp::Listing, [a.at(0)]), |l, lines| l.act(CaptureOp::Record, [lines]));
    }),
    command("ShowRecord Catalog", &[TEXT], |l, a| {
        then_on_disk(l, op(GsosOp::Listing, [a.at(0)]), |l, lines| {
            show(l, lines.clone());
            l.act(CaptureOp::Record, [lines]);
        });
    }),
    command("Show File", &[TEXT, VALUE.optional(), VALUE.optional()], |l, a| {
        then_on_disk(l, op(GsosOp::ReadAll, [a.at(0)]), |l, whole| {
            let head = a.given(2).into_iter().fold(whole, |whole, stop| slice(whole, int(1), stop));
            show(l, a.given(1).into_iter().fold(head, |head, start| tail(head, op(IntOp::Max, [start, int(1)]))));
        });
    }),
    command("Get File", &[TEXT, FILE_KIND, OUTPUT], |l, a| {
        picked(l, a, pick_of_kind(DialogOp::PickFile, a.at(0), a.at(1)))
    }),
    command("Put File", &[TEXT, TEXT.optional(), OUTPUT], |l, a| {
        picked(l, a, op(DialogOp::NameFile, [a.at(0), a.or(1, text("Untitled"))]));
    }),
    command("Get Multifile", &[TEXT, FILE_KIND, DIGIT], |l, a| {
        let names = l.hold("names", pick_of_kind(DialogOp::PickFiles, a.at(0), a.at(1)));
        l.act(EditorOp::Load, [a.at(2), names.clone()]);
        l.fails_if(is_empty(names));
    }),
    command("Open File", &[DIGIT, TEXT], |l, a| act(l, GsosOp::OpenFile, [a.at(0), a.at(1), truth(false)])),
    command("Append File", &[DIGIT, TEXT], |l, a| act(l, GsosOp::OpenFile, [a.at(0), a.at(1), truth(true)])),
    command("Read File", &[DIGIT, OUTPUT, COUNT], |l, a| match a.given(2) {
        Some(count) => read(l, a, on_file(FileOp::Read, [a.at(0), count])),
        None => read(l, a, on_file(FileOp::ReadLine, [a.at(0), pick(LineEnd::Either), int(LONGEST_STRING)])),
    }),
    command("Write File", &[DIGIT, TEXT, COUNT], |l, a| {
        let written = a.given(2).into_iter().fold(a.at(1), |whole, count| slice(whole, int(1), count));
        act_on_file(l, FileOp::Write, [a.at(0), written]);
    }),
    command("Set FilePos", &[DIGIT, number(1, LARGEST_NATURAL)], |l, a| act(l, GsosOp::Seek, [a.at(0), a.at(1)])),
    command("Search File", &[DIGIT, TEXT], |l, a| {
        l.fails_unless(op(GsosOp::Search, [a.at(0), l.case(), a.at(1)]));
        or_trouble(l);
    }),
    command("Close File", &[DIGIT.optional()], |l, a| close(l, a, GsosOp::CloseFile, on_file(FileOp::CloseAll, []))),
    command("Open Catalog", &[DIGIT, TEXT], |l, a| act(l, GsosOp::OpenCatalog, [a.at(0), a.at(1)])),
    command("Read Catalog", &[DIGIT, OUTPUT], |l, a| read(l, a, op(GsosOp::ReadCatalog, [a.at(0), truth(false)]))),
    command("Read Catalog2", &[DIGIT, OUTPUT], |l, a| read(l, a, op(GsosOp::ReadCatalog, [a.at(0), truth(true)]))),
    command("Close Catalog", &[DIGIT.optional()], |l, a| {
        close(l, a, GsosOp::CloseCatalog, op(GsosOp::CloseCatalogs, []))
    }),
];

fn act(l: &mut Lowering, operation: GsosOp, operands: impl Into<Vec<Expr>>) {
    on_disk(l, |l| l.act(operation, operands));
}

fn act_on_file<const N: usize>(l: &mut Lowering, operation: FileOp, operands: [Expr; N]) {
    on_disk(l, |l| l.emit(StmtKind::Do(on_file(operation, operands))));
}

fn ask(l: &mut Lowering, a: &Arguments, answer: Expr) {
    on_disk(l, |l| l.yields(a, answer));
}

fn read(l: &mut Lowering, a: &Arguments, record: Expr) {
    l.yields(a, record);
    l.fails_if(op(FileOp::RanOut, []));
    or_trouble(l);
}

fn close(l: &mut Lowering, a: &Arguments, one: GsosOp, all: Expr) {
    match a.given(0) {
        Some(number) => act(l, one, [number]),
        None => on_disk(l, |l| l.emit(StmtKind::Do(all))),
    }
}

fn copy(l: &mut Lowering, a: &Arguments) {
    let Some(forks) = a.given(2) else { return l.emit(StmtKind::Do(on_file(FileOp::Copy, [a.at(0), a.at(1)]))) };
    let forks = l.hold("forks", forks);
    l.act(GsosOp::CopyForks, [a.at(0), a.at(1), is_not(forks.clone(), RESOURCE_FORK), is_not(forks, DATA_FORK)]);
}

/// The operation takes its kind of file as a constant, and a script may have that in a variable.
fn pick_of_kind(dialog: DialogOp, prompt: Expr, kind: Expr) -> Expr {
    let ask = |kind| op(dialog, [prompt.clone(), kind]);
    if kind.as_int().is_some() { ask(kind) } else { select(kind, [0, 1, 2, 3, 4].map(int).map(ask)) }
}

fn picked(l: &mut Lowering, a: &Arguments, name: Expr) {
    let name = l.hold("name", name);
    l.yields(a, name.clone());
    l.fails_if(is_empty(name));
}
