//! The one way in which work on files fails.

use crate::modules::gsos;
use crate::{Context, ErrorCode, Fault};
use polyscript_ir::ops::{OnFailure, PathStyle};
use std::io;

pub enum Failure {
    /// Trouble with the disk: the error that it is for a native file, what could not be done, and to which name.
    Disk { cause: io::Error, code: ErrorCode, action: &'static str, name: Vec<u8> },
    /// A mistake of the script's, such as a number that is not open. It is never held.
    Misuse(Fault),
    /// An event, a limit or the end of the run, which no script can ignore.
    Stop(Fault),
}

#[derive(Default)]
pub struct Failures {
    /// Whether the latest operation that reports its failure worked.
    pub worked: bool,
    pub are_held: bool,
    pub is_held: bool,
}

impl Failure {
    pub fn disk(code: ErrorCode, action: &'static str, name: &[u8]) -> impl Fn(io::Error) -> Failure + Copy {
        move |cause| Failure::Disk { cause, code, action, name: name.to_vec() }
    }

    /// For a name whose system has its own words for the cause.
    pub fn about(name: &[u8]) -> impl Fn(io::Error) -> Failure + Copy {
        Failure::disk(ErrorCode::FILE, "use", name)
    }
}

impl From<Fault> for Failure {
    fn from(fault: Fault) -> Failure {
        Failure::Stop(fault)
    }
}

impl From<Failure> for Fault {
    fn from(failure: Failure) -> Fault {
        match failure {
            Failure::Disk { cause, code, action, name } => {
                Fault::new(code, format!("cannot {action} `{}`: {cause}", String::from_utf8_lossy(&name)))
            }
            Failure::Misuse(fault) | Failure::Stop(fault) => fault,
        }
    }
}

/// Does the work, and then what the script asked a failure to do. `None` is a failure that the script goes on after.
#[inline]
pub fn attempt<T>(
    cx: &mut Context,
    style: PathStyle,
    on_failure: OnFailure,
    work: impl FnOnce(&mut Context) -> Result<T, Failure>,
) -> Result<Option<T>, Fault> {
    if on_failure == OnFailure::AsChosen && cx.state.file.failures.is_held {
        return Ok(None);
    }
    let outcome = work(cx);
    if on_failure == OnFailure::Report {
        cx.state.file.failures.worked = outcome.is_ok();
    }
    outcome.map(Some).or_else(|failure| fail(cx, style, on_failure, failure).map(|()| None))
}

#[cold]
fn fail(cx: &mut Context, style: PathStyle, on_failure: OnFailure, failure: Failure) -> Result<(), Fault> {
    let is_disk = matches!(failure, Failure::Disk { .. });
    let fault = match failure {
        Failure::Stop(fault) => return Err(fault),
        _ if on_failure == OnFailure::Report => return Ok(()),
        Failure::Disk { cause, name, .. } if style == PathStyle::Gsos => gsos::trouble(cx, &cause, &name),
        failure => failure.into(),
    };
    match fault.cause() {
        crate::Cause::Error { code, message, .. }
            if is_disk && on_failure == OnFailure::AsChosen && cx.state.file.failures.are_held =>
        {
            (cx.error, cx.state.file.failures.is_held) = (Some((*code, message.clone())), true);
            Ok(())
        }
        _ => Err(fault),
    }
}
