//! What every command that touches the disk shares: with DiskErrors off, trouble sets Failed and is no error.

use super::prelude::*;

/// Lowers a command that sets Failed only to report trouble.
pub fn on_disk(l: &mut Lowering, work: impl FnOnce(&mut Lowering)) {
    work(l);
    l.if_used(Usage::DiskErrors, |l| l.when(l.get(State::DiskErrorsOff), |l| l.fails_if(op(FileOp::TakeFailure, []))));
}

/// Gets a value from the disk, and goes on with it unless there was trouble.
pub fn then_on_disk(l: &mut Lowering, value: Expr, then: impl FnOnce(&mut Lowering, Expr)) {
    let value = l.hold("from_disk", value);
    if !l.uses(Usage::DiskErrors) {
        return then(l, value);
    }
    let go_on = |l: &mut Lowering| {
        l.if_used(Usage::DiskErrors, |l| l.when(l.get(State::DiskErrorsOff), |l| l.fails_if(truth(false))));
        then(l, value);
    };
    l.branch(l.is_used(Usage::DiskErrors).and(op(FileOp::TakeFailure, [])), |l| l.fails_if(truth(true)), go_on);
}

/// For a command that has set Failed by its own rule.
pub fn or_trouble(l: &mut Lowering) {
    l.if_used(Usage::DiskErrors, |l| l.when(op(FileOp::TakeFailure, []), |l| l.fails_if(truth(true))));
}

/// Does what must follow only a write that succeeded.
pub fn unless_troubled(l: &mut Lowering, then: impl FnOnce(&mut Lowering)) {
    let troubled = if l.uses(Usage::DiskErrors) {
        l.is_used(Usage::DiskErrors).and(op(FileOp::HoldsFailure, []))
    } else {
        truth(false)
    };
    l.when(troubled.negated(), then);
}

/// An operation on GS/OS's files, whose failure does what DiskErrors says.
pub fn on_file<const N: usize>(operation: FileOp, operands: [Expr; N]) -> Expr {
    let all = [pick(PathStyle::Gsos)].into_iter().chain(operands).chain([pick(OnFailure::AsChosen)]);
    op(operation, all.take(operation.signature().parameters.len()).collect::<Vec<_>>())
}
