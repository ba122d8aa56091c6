//! Files of any style, for a target that has DOS's: names in any letter case, a few open files, and failures that are
//! only reported.
//!
//! What the source's language keeps for a file, such as whether it is open or has met its end, becomes variables, which
//! tidying drops where the script cannot tell. With too few open files, each is opened again when it is next used.

use super::rewrite::{Done, Work, operation, set, uses};
use crate::Difference;
use indexmap::IndexMap;
use polyscript_ir::ops::*;
use polyscript_ir::{Block, Expr, Op, Span, Stmt, StmtKind, Type, VarId};

/// The number of an error that has none of its own.
const OTHER_ERROR: i64 = 50;

const OTHER_RULES: &str = "files follow the target's rules for names, letter case, missing folders and a last Ctrl-Z";

/// The number that a script opens a file under, or the variable that it keeps that number in.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    Number(i64),
    Variable(VarId),
}

/// The variables of one file.
#[derive(Clone)]
struct Slot {
    /// Its number in the target.
    file: Expr,
    /// Its number among the files that take turns to be open, from 1.
    turn: Expr,
    is_open: Expr,
    is_writable: Expr,
    at_end: Expr,
    name: Expr,
    place: Expr,
}

struct Files {
    slots: IndexMap<Key, Slot>,
    /// The number for a file that is opened and closed within one operation.
    spare: i64,
    take_turns: bool,
    can_hold: bool,
}

/// Brings the derived operations on files down to the core, without the undefined values of their definitions.
pub fn to_core(work: &mut Work) {
    use FileOp::*;
    let mut free_number = 1;
    work.replace_values(|work, op, operands, span| {
        let int = |n| Expr::int(n, span);
        let (native, raise) = (Expr::choice(PathStyle::Native, span), Expr::choice(OnFailure::Raise, span));
        let (gsos, chosen) = (Expr::choice(PathStyle::Gsos, span), Expr::choice(OnFailure::AsChosen, span));
        let report = Expr::choice(OnFailure::Report, span);
        let convert = |op: DynamicOp, value: &Expr| Expr::op(op, [value.clone()], span);
        Some(match (op, operands) {
            (Op::File(OpenNumbered), [name, mode, number, record]) if record.as_int() == Some(1) => {
                let access = match StreamMode::from_number(mode.as_int()?)? {
                    StreamMode::Input => Access::ReadOnly,
                    StreamMode::Output => Access::WriteOnly,
                    StreamMode::Append => Access::AppendOnly,
                    StreamMode::Random | StreamMode::Binary => Access::Update,
                    StreamMode::Socket => return None,
                };
                Expr::op(Open, [native, number.clone(), name.clone(), Expr::choice(access, span), raise], span)
            }
            (Op::File(op @ (NumberedPosition | NumberedLength)), [number]) => {
                work.warn(Difference::Undefined, span, "for a file that is not open this is -1, not undefined");
                Expr::op(if op == NumberedLength { Length } else { Position }, [native, number.clone(), report], span)
            }
            (Op::File(SeekNumbered), [number, place]) => {
                Expr::op(Seek, [native, number.clone(), place.clone(), raise], span)
            }
            (Op::File(Input), [count, number]) if number.as_constant() != Some(&polyscript_ir::Constant::Undef) => {
                let [number, count] = [number, count].map(|it| convert(DynamicOp::ToInt, it));
                Expr::op(Read, [native, number, count, raise], span)
            }
            (Op::File(FreeNumber | Allot), wanted) => {
                work.warn(Difference::FileError, span, "a free file number is chosen ahead, and may be another");
                free_number += 1;
                let Some(wanted) = wanted.first().map(|it| convert(DynamicOp::ToInt, it)) else {
                    return Some(int(free_number));
                };
                Expr::choose(Expr::op(IntOp::Equal, [wanted.clone(), int(0)], span), int(free_number), wanted)
            }
            (Op::File(NameExists), [name]) | (Op::Native(NativeOp::IsFile), [name]) => {
                Expr::op(LogicOp::ToMask, [Expr::op(Exists, [native, convert(DynamicOp::ToText, name)], span)], span)
            }
            (Op::File(SizeOrZero), [name]) => {
                let size = Expr::op(Size, [native, convert(DynamicOp::ToText, name), report], span);
                Expr::op(IntOp::Max, [size, int(0)], span)
            }
            (Op::Gsos(GsosOp::OpenFile), [number, name, at_end]) => {
                let access = Expr::choice(if at_end.as_bool()? { Access::Append } else { Access::Update }, span);
                Expr::op(Open, [gsos, number.clone(), name.clone(), access, chosen], span)
            }
            (Op::Transfer(TransferOp::Upload | TransferOp::Download), [_, path, ..]) if path.as_text() != Some(b"") => {
                work.warn(Difference::FileName, span, OTHER_RULES);
                return None;
            }
            (Op::Gsos(GsosOp::CloseFile), [number]) => Expr::op(Close, [gsos, number.clone(), report], span),
            (Op::Gsos(GsosOp::SetPrefix), [prefix, name]) if prefix.as_int() == Some(8) => {
                Expr::op(ChangeFolder, [gsos, name.clone(), chosen], span)
            }
            _ => return None,
        })
    });
}

/// `most_open` is how many files the target can have open.
pub fn fit_files(work: &mut Work, most_open: usize) {
    let (mut opened, mut is_dos, mut uses_spare) = (Vec::new(), true, false);
    work.program.walk(&mut |stmt| {
        stmt.walk_expressions(&mut |expr| {
            let Some(op) = operation(expr).filter(|op| is_on_files(*op)) else { return };
            let operands = expr.as_op(op).unwrap_or_default();
            is_dos &=
                matches!(op, Op::File(_)) && (!has_style(op) || operands[0].as_int() == Some(PathStyle::Dos.number()));
            uses_spare |= matches!(op, Op::File(FileOp::Copy) | Op::Gsos(GsosOp::ReadAll | GsosOp::WriteAll));
            if let Op::File(FileOp::Open | FileOp::Reopen) = op {
                opened.extend(key(&operands[1]).filter(|key| !opened.contains(key)));
            }
        })
    });
    if (is_dos && most_open == 1) || !uses(work.program, is_on_files) {
        return;
    }
    let take_turns = opened.len() + usize::from(uses_spare) > most_open;
    let mut files = Files {
        slots: IndexMap::new(),
        spare: if take_turns { 0 } else { opened.len() as i64 },
        take_turns,
        can_hold: uses(work.program, |op| op == FileOp::RaiseFailures.into()),
    };
    opened.into_iter().for_each(|key| _ = files.add_slot(work, key));
    work.isolate(|expr| operation(expr).is_some_and(|op| is_on_files(op) && op.signature().effect > Effect::Reads));
    // The routines that this adds are in the target's terms already.
    let own = work.program.procedures.len();
    work.replace_values(|work, op, operands, span| files.value(work, op, operands, span));
    work.replace_statements(|work, done| (work.procedure.index() < own).then(|| files.statements(work, done))?);
}

fn is_on_files(op: Op) -> bool {
    match op {
        Op::File(op) => !matches!(op, FileOp::Print | FileOp::PrintTo | FileOp::InputLine | FileOp::InputBytes),
        _ => matches!(op, Op::Gsos(GsosOp::ReadAll | GsosOp::WriteAll | GsosOp::Search)),
    }
}

fn has_style(op: Op) -> bool {
    op.signature().parameters.first().is_some_and(|first| first.name == "style")
}

fn key(number: &Expr) -> Option<Key> {
    let number = number.as_op(TextOp::LeadingNumber).or(number.as_op(IntOp::Within)).map_or(number, |inner| &inner[0]);
    number.as_int().map(Key::Number).or(number.as_variable().map(Key::Variable))
}

/// An operation as the target has it.
fn plain(op: FileOp, operands: &[Expr], span: Span) -> Expr {
    let all = [&[Expr::choice(PathStyle::Dos, span)], operands, &[Expr::choice(OnFailure::Report, span)]].concat();
    Expr::op(op, &all[..op.signature().parameters.len()], span)
}

impl Files {
    fn add_slot(&mut self, work: &mut Work, key: Key) -> Slot {
        let (nth, span) = (self.slots.len() as i64, Span::default());
        let mut variable = |what: &str, ty| work.new_global(format!("{what}{}", nth + 1), ty, span);
        let slot = Slot {
            file: Expr::int(if self.take_turns { 0 } else { nth }, span),
            turn: Expr::int(nth + 1, span),
            is_open: variable("is_open", Type::Bool),
            is_writable: variable("writes", Type::Bool),
            at_end: variable("at_end", Type::Bool),
            name: variable("name", Type::Text),
            place: variable("place", Type::Int64),
        };
        self.slots.insert(key, slot.clone());
        slot
    }

    /// A number that the run decides is the one file's that the script opens, if there is only one.
    fn slot(&mut self, work: &mut Work, number: &Expr) -> Option<Slot> {
        let key = key(number);
        match (key.and_then(|key| self.slots.get(&key)), self.slots.first()) {
            (Some(slot), _) => Some(slot.clone()),
            (_, Some((only, slot)))
                if self.slots.len() == 1 && !matches!((only, key), (Key::Number(_), Some(Key::Number(_)))) =>
            {
                Some(slot.clone())
            }
            _ if self.slots.keys().all(|it| matches!(it, Key::Number(_))) && number.as_int().is_some() => {
                let never_open = self.add_slot(work, key?);
                self.slots.pop();
                Some(Slot { file: Expr::int(0, number.span), ..never_open })
            }
            _ => None,
        }
    }

    fn name(&mut self, work: &mut Work, style: PathStyle, name: &Expr, span: Span) -> Expr {
        if style != PathStyle::Dos {
            work.warn(Difference::FileName, span, OTHER_RULES);
        }
        if style == PathStyle::Gsos { work.dos_name(name, span) } else { name.clone() }
    }

    /// For the operations that only look.
    fn value(&mut self, work: &mut Work, op: Op, operands: &[Expr], span: Span) -> Option<Expr> {
        let Op::File(op) = op else { return None };
        let mut shared = |name| work.support.global(work.program, name, span);
        Some(match (op, operands) {
            (FileOp::RanOut, _) => shared("ran_out"),
            (FileOp::WasRead, _) => shared("ran_out").negated(),
            (FileOp::Worked, _) => shared("worked"),
            (FileOp::HoldsFailure, _) => shared("is_held"),
            (FileOp::IsOpen, [_, number]) => self.slot(work, number)?.is_open,
            (FileOp::Exists, [style, name]) => {
                plain(op, &[self.name(work, PathStyle::from_number(style.as_int()?)?, name, span)], span)
            }
            _ => return None,
        })
    }

    fn statements(&mut self, work: &mut Work, Done { op, operands, result, span }: Done) -> Option<Block> {
        if !is_on_files(op) || op.signature().effect <= Effect::Reads {
            return None;
        }
        let chosen = if self.can_hold { OnFailure::AsChosen } else { OnFailure::Raise };
        let (style, mut rest) = match has_style(op) {
            true => (PathStyle::from_number(operands[0].as_int()?)?, &operands[1..]),
            false => (PathStyle::Gsos, operands),
        };
        let mut failure = chosen;
        if op.signature().parameters.last().is_some_and(|last| last.name == "failure") {
            let given = OnFailure::from_number(rest.split_off_last()?.as_int()?)?;
            failure = if given == OnFailure::AsChosen { chosen } else { given };
        }
        let ty = Some(op.signature().result.ty).filter(|ty| *ty != Type::Nothing).unwrap_or(Type::Bool);
        let result =
            result.map(|id| Expr::read(work.program, id, span)).unwrap_or_else(|| work.new_local("ok", ty, span));
        let job = Job { op, style, failure, result, span };
        let is_by_number = op.signature().parameters.iter().any(|it| it.name == "file");
        let mut out = match rest {
            [number, rest @ ..] if is_by_number => {
                let slot = self.slot(work, number)?;
                self.by_number(work, &job, slot, rest)?
            }
            _ => self.by_name(work, &job, rest)?,
        };
        if let (Op::File(FileOp::Size | FileOp::Position), OnFailure::Report) = (op, failure) {
            let worked = Expr::op(IntOp::GreaterEqual, [job.result, Expr::int(0, span)], span);
            out.push(set(&work.support.global(work.program, "worked", span), worked, span));
        }
        Some(out)
    }

    fn by_name(&mut self, work: &mut Work, job: &Job, operands: &[Expr]) -> Option<Block> {
        use FileOp::*;
        let Job { op, style, span, .. } = *job;
        let (ok, failure, is_native) =
            (job.result.clone(), Expr::choice(job.failure, span), style == PathStyle::Native);
        let (spare, strict) = (Expr::int(self.spare, span), Expr::bool(!is_native, span));
        let mut names = operands.iter().filter(|it| it.ty == Type::Text).take(if let Op::File(_) = op { 2 } else { 1 });
        let [name, other] = [(); 2].map(|()| names.next().map(|it| self.name(work, style, it, span)));
        let mut out = match op {
            Op::File(RaiseFailures) => {
                let [holds, is_held] =
                    ["holds_failures", "is_held"].map(|it| work.support.global(work.program, it, span));
                vec![set(&holds, operands[0].clone().negated(), span), set(&is_held, Expr::bool(false, span), span)]
            }
            Op::File(TakeFailure) => {
                let is_held = work.support.global(work.program, "is_held", span);
                vec![set(&ok, is_held.clone(), span), set(&is_held, Expr::bool(false, span), span)]
            }
            Op::File(CloseAll) => {
                let job = Job { op: Close.into(), failure: OnFailure::Report, result: ok, ..*job };
                let slots: Vec<Slot> = self.slots.values().cloned().collect();
                slots.into_iter().filter_map(|slot| self.by_number(work, &job, slot, &[])).flatten().collect()
            }
            Op::File(Rename) if style == PathStyle::Dos => work.template("rename_to_new", [ok, name?, other?], span),
            Op::File(Size) => work.template("size", [ok, name?, failure, job.code(11)], span),
            Op::File(_) if style == PathStyle::Dos => return None,
            Op::File(Delete) => work.template("delete", [ok, name?, strict, failure, job.code(27)], span),
            Op::File(Rename) => {
                let template = if is_native { "rename_over" } else { "rename" };
                work.template(template, [ok, name?, other?, failure, job.code(10)], span)
            }
            Op::File(Copy) => {
                let appends = Expr::bool(false, span);
                work.template("copy", [ok, spare, name?, other?, appends, strict, failure, job.code(10)], span)
            }
            Op::File(MakeFolder) => {
                work.template("make_folder", [ok, name?, strict.negated(), failure, job.code(26)], span)
            }
            Op::File(ChangeFolder) => work.template("change_folder", [ok, name?, failure, job.code(37)], span),
            Op::Gsos(GsosOp::ReadAll) => work.template("read_all", [ok, spare, name?, failure], span),
            Op::Gsos(GsosOp::WriteAll) => {
                work.template("write_all", [spare, name?, operands[1].clone(), operands[2].clone(), failure], span)
            }
            _ => return None,
        };
        if self.take_turns && matches!(op, Op::File(Copy) | Op::Gsos(_)) {
            out.insert(0, take_turn(work, Expr::int(0, span), span));
        }
        Some(out)
    }

    fn by_number(&mut self, work: &mut Work, job: &Job, slot: Slot, operands: &[Expr]) -> Option<Block> {
        use FileOp::*;
        let Job { op, span, .. } = *job;
        let (result, failure, mut out) = (job.result.clone(), Expr::choice(job.failure, span), Vec::new());
        let truth = |truth| Expr::bool(truth, span);
        match (op, operands) {
            (Op::File(op @ (Open | Reopen)), [name, access]) => {
                let given = Access::from_number(access.as_int()?)?;
                let access = match given {
                    Access::ReadOnly => Access::Existing,
                    Access::WriteOnly => Access::Create,
                    Access::AppendOnly => Access::Append,
                    other => other,
                };
                let name = self.name(work, job.style, name, span);
                let (name, access) = (work.hold(&name, &mut out), Expr::choice(access, span));
                if op == Reopen {
                    out.push(set(&result, plain(op, &[slot.file.clone(), name.clone(), access], span), span));
                    out.push(set(&slot.is_open, result, span));
                } else {
                    let operands =
                        [result, slot.file.clone(), slot.is_open.clone(), name.clone(), access, failure, job.code(22)];
                    out.extend(work.template("open", operands, span));
                }
                let writes = if given == Access::ReadOnly { truth(false) } else { slot.is_open.clone() };
                out.extend([set(&slot.is_writable, writes, span), set(&slot.at_end, truth(false), span)]);
                if self.take_turns {
                    out.extend([
                        set(&slot.name, name, span),
                        take_turn(work, slot.turn.clone(), span),
                        slot.note_place(span),
                    ]);
                }
            }
            (Op::File(Close), _) => {
                out.extend(work.template("close", [result, slot.file, slot.is_open, failure], span));
                out.push(set(&slot.is_writable, truth(false), span));
                out.extend(self.take_turns.then(|| take_turn(work, Expr::int(0, span), span)));
            }
            (Op::File(AtEnd), _) => {
                out.extend(work.template("require_open", [slot.is_open], span));
                out.push(set(&result, slot.at_end, span));
            }
            _ => {
                let keeps_order = |it: &Expr| crate::is_harmless(it);
                let operands: Vec<Expr> = operands
                    .iter()
                    .map(|it| if keeps_order(it) { it.clone() } else { work.hold(it, &mut out) })
                    .collect();
                let mut doing = on_open_file(work, job, &slot, &operands)?;
                if self.take_turns {
                    doing.insert(0, work.run("UseFile", [&slot.turn, &slot.name, &slot.place].map(Expr::clone), span));
                    doing.push(slot.note_place(span));
                }
                let is_write = op == Write.into();
                if job.failure != OnFailure::Report {
                    out.extend(work.template("require_open", [slot.is_open], span));
                    out.extend(if is_write {
                        vec![Stmt::branch(slot.is_writable, doing, Vec::new(), span)]
                    } else {
                        doing
                    });
                    return Some(out);
                }
                let nothing = match result.ty {
                    Type::Text => vec![
                        set(&result, Expr::text("", span), span),
                        set(&work.support.global(work.program, "ran_out", span), truth(true), span),
                    ],
                    Type::Bool => vec![set(&result, truth(false), span)],
                    _ => vec![set(&result, Expr::int(-1, span), span)],
                };
                out.push(Stmt::branch(if is_write { slot.is_writable } else { slot.is_open }, doing, nothing, span));
            }
        }
        Some(out)
    }
}

/// One operation of the source's.
struct Job {
    op: Op,
    style: PathStyle,
    failure: OnFailure,
    /// The variable for what it yields.
    result: Expr,
    span: Span,
}

impl Job {
    /// The number of its error, given that for a native file.
    fn code(&self, native: i64) -> Expr {
        Expr::int(if self.style == PathStyle::Native { native } else { OTHER_ERROR }, self.span)
    }
}

impl Slot {
    fn note_place(&self, span: Span) -> Stmt {
        set(&self.place, plain(FileOp::Position, std::slice::from_ref(&self.file), span), span)
    }
}

fn take_turn(work: &mut Work, turn: Expr, span: Span) -> Stmt {
    set(&work.support.global(work.program, "current_file", span), turn, span)
}

/// What reads, writes or moves in a file that is open.
fn on_open_file(work: &mut Work, job: &Job, slot: &Slot, operands: &[Expr]) -> Option<Block> {
    use FileOp::*;
    let (&Job { op, span, .. }, result, file) = (job, &job.result, slot.file.clone());
    let ran_out = work.support.global(work.program, "ran_out", span);
    let direct = |op| set(result, plain(op, &[std::slice::from_ref(&slot.file), operands].concat(), span), span);
    let met_end = set(&slot.at_end, ran_out.clone(), span);
    Some(match (op, operands) {
        (Op::File(ReadLine), [end, limit]) => match LineEnd::from_number(end.as_int()?)? {
            LineEnd::LineFeed => {
                vec![direct(ReadLine), set(&ran_out, Expr::op(WasRead, [], span).negated(), span), met_end]
            }
            LineEnd::Either => vec![set(result, work.call("ReadRecord", [file, limit.clone()], span), span), met_end],
            LineEnd::Kept => {
                let length = Expr::op(TextOp::Length, [result.clone()], span);
                let last = Expr::op(TextOp::Slice, [result.clone(), length, Expr::int(1, span)], span);
                let is_whole = Expr::op(TextOp::Same, [last, Expr::text("\n", span)], span);
                vec![
                    set(result, work.call("ReadLine", [file], span), span),
                    set(&slot.at_end, is_whole.negated(), span),
                ]
            }
        },
        (Op::File(Read), [count]) if count.as_int() == Some(1) => {
            let is_empty = Expr::op(TextOp::Identical, [result.clone(), Expr::text("", span)], span);
            vec![direct(Read), set(&ran_out, is_empty, span), met_end]
        }
        (Op::File(Read), [count]) => {
            vec![set(result, work.call("ReadBytes", [file, count.clone()], span), span), met_end]
        }
        (Op::File(Seek), _) => vec![direct(Seek), set(&slot.at_end, Expr::bool(false, span), span)],
        (Op::File(op @ (Write | Position)), _) => vec![direct(op)],
        (Op::File(Length), _) => vec![set(result, work.call("FileLength", [file], span), span)],
        (Op::Gsos(GsosOp::Search), [case, text]) => {
            if case.as_int() != Some(LetterCase::Ignore.number()) {
                work.warn(Difference::LetterCase, span, "this search ignores letter case");
            }
            vec![set(result, work.support.test(work.program, "SearchFile", [file, text.clone()], span), span)]
        }
        _ => return None,
    })
    .map(|block| vec![StmtKind::Group(block).at(span)])
}
