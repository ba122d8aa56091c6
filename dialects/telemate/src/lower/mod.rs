//! From the tree to the IR, checking names and types on the way.

mod builtin;
mod expression;
mod host_text;
mod options;
mod output;
mod scope;
mod statement;

use crate::parse::parse;
use crate::{CODE_PAGE, Variant};
use polyscript_common::{Code, Lowered, Request, Site, Source, builds_at_site};
use polyscript_ir::{Diagnostic, Linkage, Origin, Owner, Program, Span, Type, VarId, VariableRole};
use scope::{Scope, Usage};

pub fn lower(variant: Variant, request: Request) -> Lowered {
    let parsed = parse(variant, &request.source, request.includes);
    let mut program = Program::new(CODE_PAGE, Linkage::Fresh);
    let mut hidden = |name, role| {
        let id = program.add_variable(name, Type::Int32, Owner::Global, Origin::Hidden, Span::default());
        program[id].role = Some(role);
        id
    };
    let mut lowering = Lowering {
        found: hidden("found", VariableRole::WaitResult),
        success: hidden("success", VariableRole::Outcome),
        timeout: hidden("timeout", VariableRole::WaitSeconds),
        usage: vec![Usage::default(); program.variables.len()],
        site: Site::new(program),
        variant,
        must_declare: request.declared,
        files: parsed.files,
        diagnostics: parsed.diagnostics,
        scopes: Vec::new(),
        strings: scope::assigned(&parsed.body, Type::Text),
        numbers: scope::assigned(&parsed.body, Type::Int32),
        host_text: Default::default(),
        loops: 0,
    };
    lowering.procedure(Scope::default(), &parsed.body);
    lowering.report_unset();
    lowering.diagnostics.extend(lowering.host_text.warnings(&lowering.site.program));
    Lowered { program: lowering.site.program, diagnostics: lowering.diagnostics }
}

struct Lowering {
    site: Site,
    variant: Variant,
    must_declare: bool,
    files: Vec<Source>,
    diagnostics: Vec<Diagnostic>,
    /// The top level first, and the procedure being lowered last.
    scopes: Vec<Scope>,
    /// By variable, as far as it reaches.
    usage: Vec<Usage>,
    /// The names that are given a string somewhere, by a literal or a built-in procedure.
    strings: rustc_hash::FxHashSet<crate::syntax::Key>,
    /// The same for an integer.
    numbers: rustc_hash::FxHashSet<crate::syntax::Key>,
    host_text: host_text::HostText,
    /// How many loops of this procedure enclose the statement.
    loops: usize,
    found: VarId,
    success: VarId,
    /// The seconds that `WAITFOR` waits when it is not told.
    timeout: VarId,
}

builds_at_site!(Lowering);

impl Lowering {
    fn spelling(&self, span: Span) -> &[u8] {
        self.files
            .iter()
            .find(|file| file.id == span.file)
            .and_then(|file| file.text.get(span.range()))
            .unwrap_or_default()
    }

    fn spelled(&self, span: Span) -> String {
        CODE_PAGE.to_utf8(self.spelling(span))
    }

    fn error(&mut self, code: Code, span: Span, title: &str, label: impl Into<String>) {
        self.diagnostics.push(code.error(span, title).label(label));
    }
}

fn type_name(ty: Type) -> &'static str {
    if ty == Type::Text { "a string" } else { "an integer" }
}
