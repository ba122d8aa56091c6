//! Calls into the standard modules, each with a `DECLARE SUB` of its own, so that no header is needed.

use super::Writer;
use super::code::Code;
use polyscript_ir::Expr;
use polyscript_ir::ops::ModuleOp;

impl Writer<'_> {
    pub(super) fn external(&mut self, op: ModuleOp, operands: &[Expr]) -> Option<Code> {
        // A variable is passed by reference, so the call itself has assigned it.
        if op == ModuleOp::Assigned {
            return Some(self.value(&operands[1]));
        }
        let [module, alias] = [operands[0].as_text()?, operands[1].as_text()?];
        let word = |text: &[u8]| {
            text.iter().map(|it| if it.is_ascii_alphanumeric() { char::from(*it) } else { '_' }).collect::<String>()
        };
        let name = format!("{}::{}", word(module), word(alias));
        let [module, alias] = [module, alias].map(|text| Code::string(text, self.program.code_page));
        self.externals.insert(format!("declare sub {name} alias {alias} lib {module}\n"));
        self.may_raise = true;
        Some(Code::call(&name, self.values(&operands[2..])))
    }
}
