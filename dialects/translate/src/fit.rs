//! The order of the passes, which follows from what a target declares.

use crate::analysis::{lost_error_numbers, lost_gosub_limit};
use crate::difference::noticed;
use crate::passes::arrays::{Elements, eliminate_arrays};
use crate::passes::flatten::flatten;
use crate::passes::fold::fold_constants;
use crate::passes::forward::forward;
use crate::passes::gosubs::eliminate_pops;
use crate::passes::handlers::{eliminate_handlers, handles_errors, must_be_checked};
use crate::passes::names::eliminate_computed_names;
use crate::passes::rewrite::Work;
use crate::passes::structure::structure;
use crate::passes::substitute::{clock, editors, has_substitute, macros, passwords, settings, substitute, text};
use crate::passes::timer::freeze_timer;
use crate::passes::typing::{has_static_form, infer_types};
use crate::passes::{assume, files};
use crate::support::Support;
use crate::{Control, Difference, Fitted, Lack, Target, ValueRanges, Variables, Writer, Written};
use crate::{read_unset, tidy};
use polyscript_ir::ops::{ClockOp, ReplaceOp};
use polyscript_ir::passes::{Fold, lift_nested};
use polyscript_ir::{Op, Origin, ProcId, Program, prelude};

/// The first of the target's lacks that matches a pattern, as the value after it.
macro_rules! lack {
    ($target:expr, $pattern:pat) => {
        lack!($target, $pattern => ()).is_some()
    };
    ($target:expr, $pattern:pat => $value:expr) => {
        $target.lacks.iter().find_map(|lack| if let $pattern = *lack { Some($value) } else { None })
    };
}

/// Fits a program that has been through [`assume`](crate::assume) to the writer's target, and writes it.
pub fn translate(program: Program, writer: &dyn Writer, fold: Fold) -> Written {
    let (mut support, noticed) = (Support::default(), noticed(&program));
    let Written { text, diagnostics } = writer.write(fit_with(program, writer.target(), &mut support, fold));
    let diagnostics = diagnostics.into_iter().flat_map(|it| support.locate(it)).map(|it| {
        let graver = noticed.iter().find(|(kind, _)| Some(*kind) == Difference::of(&it));
        graver.map(|(_, kind)| kind.at(it.span, &*it.title)).unwrap_or(it)
    });
    Written { text, diagnostics: diagnostics.collect() }
}

/// The program as a writer would get it, but with no constants worked out.
pub fn fit(program: Program, target: &Target) -> Fitted {
    fit_with(program, target, &mut Support::default(), &mut |_, _| None)
}

fn fit_with(mut program: Program, target: &Target, support: &mut Support, fold: Fold) -> Fitted {
    let mut warnings = Vec::new();
    // A variable that the target keeps too stays as it is, as the author's own do.
    let is_shared = |role| target.roles.contains(&role);
    program.variables.iter_mut().filter(|it| it.role.is_some_and(is_shared)).for_each(|it| it.origin = Origin::Named);
    let room = lack!(target, Lack::Room(room) => room).unwrap_or(i64::MAX);
    let work = &mut Work { program: &mut program, support, warnings: &mut warnings, room, procedure: ProcId::MAIN };
    let (is_static, is_linear) = (target.variables == Variables::Static, matches!(target.control, Control::Jumps(_)));
    if is_static {
        work.warnings.extend(lost_error_numbers(work.program, fold));
        prepare_for_typing(work, target, fold);
    }
    expand(work, target, &|op| is_static && has_static_form(op));
    if !is_linear {
        work.warnings.extend(lost_gosub_limit(work.program));
    }
    if !target.has_nested_procedures && !is_linear {
        lift_nested(work.program);
    }
    if lack!(target, Lack::Timer) {
        work.warnings.extend(freeze_timer(work.program));
    }
    if is_static {
        make_static(work, target, fold);
    } else {
        tidy(work.program);
    }
    if !is_static && target.control == Control::Any {
        assume::shorten_unset_values(work);
    }
    make_up_for_lacks(work, target, fold);
    forward(&mut program);
    if !is_linear && target.control != Control::Exceptions {
        flatten(&mut program);
    }
    let unset = read_unset(&mut program);
    let (ranges, known) = (ValueRanges::of(&program, &unset), program.variables.len());
    if target.control == Control::Structured {
        structure(&mut program);
    }
    Fitted { ranges: ranges.with_more(&program.variables[known..]), program, warnings }
}

/// Puts its definition for each derived operation that the target has no idiom for, unless it is to be kept.
fn expand(work: &mut Work, target: &Target, is_kept: &dyn Fn(Op) -> bool) {
    let checks =
        lack!(target, Lack::Handlers(_)) && handles_errors(work.program) && !lack!(target, Lack::TextFunctions);
    let is_wanted =
        |op| (!(target.has_idiom)(op) || (checks && must_be_checked(op))) && !has_substitute(op, target.lacks);
    let known = work.program.procedures.len();
    prelude::expand(work.program, &|op| is_wanted(op) && !is_kept(op));
    if target.variables == Variables::Static {
        work.support.adopt(work.program, known);
    }
}

/// Every writer of a static program has these, since typing yields them.
fn is_logic(op: Op) -> bool {
    matches!(op, Op::Logic(_))
}

fn prepare_for_typing(work: &mut Work, target: &Target, fold: Fold) {
    if lack!(target, Lack::Arrays { .. }) {
        expand(work, target, &|op| op != ReplaceOp::Expanded.into());
        eliminate_computed_names(work);
    }
    fold_constants(work.program, fold, !lack!(target, Lack::TextFunctions));
    if lack!(target, Lack::Files(_)) {
        files::to_core(work);
    }
}

fn make_static(work: &mut Work, target: &Target, fold: Fold) {
    let computes = !lack!(target, Lack::TextFunctions);
    if lack!(target, Lack::Passwords) {
        passwords::hold_in_variables(work.program);
    }
    if let Some(can_ask) = lack!(target, Lack::Queries(can_ask) => can_ask) {
        settings::keep_in_variables(work, can_ask, fold);
    }
    let elements = if lack!(target, Lack::Arrays { .. }) { eliminate_arrays(work) } else { Elements::default() };
    infer_types(work, &elements);
    if !computes {
        fold_constants(work.program, fold, computes);
    }
}

/// A pass may use what only a later one makes up for, but not the other way round.
fn make_up_for_lacks(work: &mut Work, target: &Target, fold: Fold) {
    if target.lacks.is_empty() {
        return;
    }
    let before = work.program.procedures.clone();
    let computes = target.variables == Variables::Static && !lack!(target, Lack::TextFunctions);
    if lack!(target, Lack::Volumes) {
        editors::editors_to_variables(work);
        editors::buffer_to_log(work);
    }
    substitute(work, target.lacks);
    if lack!(target, Lack::Macros) {
        macros::spell_out_macros(work);
    }
    if let Some(most_open) = lack!(target, Lack::Files(most) => most) {
        files::fit_files(work, most_open);
    }
    if computes {
        if let Some(known) = lack!(target, Lack::ClockLayouts(known) => known) {
            clock::take_layouts_apart(work, known);
        }
        clock::work_out_dates(work);
        expand(work, target, &is_logic);
        tidy(work.program);
        text::match_and_edit(work);
    }
    if lack!(target, Lack::RandomNumbers) {
        work.replace_values(|work, op, operands, span| {
            (op == ClockOp::Random.into()).then(|| {
                work.warn(
                    Difference::Clock,
                    span,
                    "random numbers come from a short sequence that starts from the time",
                );
                work.call("Random", operands, span)
            })
        });
    }
    if lack!(target, Lack::CharacterCodes) {
        fold_constants(work.program, fold, true);
        text::look_up_codes(work);
    }
    if target.control == Control::Structured && computes {
        eliminate_pops(work);
    }
    if let Some(events) = lack!(target, Lack::Handlers(events) => events) {
        eliminate_handlers(work, events);
    }
    if let Some(computes_names) = lack!(target, Lack::Arrays { computes_names } => computes_names) {
        text::store_in_pages(work, computes_names);
    }
    if lack!(target, Lack::LeadingNumbers) {
        text::read_leading_numbers(work);
    }
    if work.program.procedures != before {
        if computes {
            expand(work, target, &is_logic);
        }
        tidy(work.program);
    }
    work.support.drop_uncalled(work.program);
}
