//! Turns a call that was made by hand into a script, and into a case that the script passes.
//!
//! [`steps`] cuts the call into what the host said and what the person did about it. [`prompt`] chooses what to wait
//! for. [`program`] builds the IR, so any language that has a writer can be learnt.

mod case;
mod program;
mod prompt;
mod steps;

use crate::dialect::Language;
use crate::translate::{Fidelity, Translation};
use polyscript_common::Sources;
use polyscript_ir::ops::Setting;
use polyscript_ir::{CodePage, Severity};
use polyscript_runtime::Context;
use polyscript_translate::{Control, Difference};
use program::Style;
use std::path::Path;
use steps::{Action, Call};

/// What stands for a secret in the host's text and in a case's keys.
const MASK: &[u8] = b"********";

pub struct Learnt {
    pub script: Vec<u8>,
    pub case: String,
    pub warnings: Vec<String>,
}

/// `None` if the person did nothing. `settings` are those that the call began with.
pub fn learn(path: &Path, language: &Language, settings: &[(Setting, i32)], cx: &mut Context) -> Option<Learnt> {
    let password = cx.terminal.current_entry().map(|entry| entry.password.as_bytes().to_vec()).unwrap_or_default();
    let call = Call::of(cx.terminal.take_lesson()?.happenings, &password, &cx.terminal.secrets());
    if call.steps.iter().all(|step| matches!(step.action, Action::End)) {
        return None;
    }
    let written = write(&call, language, settings, cx.terminal.code_page());
    let matters = |it: &&polyscript_ir::Diagnostic| {
        it.severity == Severity::Error || (!call.secrets.is_empty() && Difference::of(it) == Some(Difference::Display))
    };
    let mut warnings: Vec<_> =
        written.diagnostics.iter().filter(matters).map(|it| format!("in the script, {}", it.title)).collect();
    let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let case = case::write(&call, &name, language, &written.text, &cx.files, &mut warnings);
    Some(Learnt { script: written.text, case, warnings })
}

/// Looks a password up in the phone book, if the language can.
fn write(call: &Call, language: &Language, settings: &[(Setting, i32)], shown_as: CodePage) -> Translation {
    let code_page = language.dialect().map(|it| it.reader().code_page()).filter(|own| *own != CodePage::Raw);
    let attempt = |has_phone_book| {
        let has_procedures = !matches!(language.writer.target().control, Control::Jumps(_));
        let style = Style { has_phone_book, has_procedures, code_page: code_page.unwrap_or(shown_as) };
        crate::translate::write(program::build(call, settings, style), language, Vec::new(), Sources::default())
    };
    Some(attempt(true)).filter(|written| written.fidelity < Fidelity::Refused).unwrap_or_else(|| attempt(false))
}

#[cfg(test)]
mod tests;
