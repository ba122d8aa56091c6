//! Showing and setting variables, by the names that the script has for them.

use crate::Dialect;
use polyscript_common::nearest;
use polyscript_ir::{CodePage, Type};
use polyscript_runtime::debugger::Stack;
use polyscript_runtime::terminal::Terminal;
use polyscript_runtime::{Array, Value, View};

/// No more of a text or an array is shown than this.
const MOST_BYTES: usize = 1000;
const MOST_ELEMENTS: usize = 20;
const DEEPEST: usize = 2;

/// The variables that one frame sees.
pub struct Scope<'a> {
    pub stack: &'a mut Stack,
    pub frame: usize,
    pub dialect: Dialect,
    pub terminal: &'a Terminal,
}

impl Scope<'_> {
    pub fn print_all(&self) -> String {
        let mut seen = std::collections::HashSet::new();
        let visible = self.visible().filter(|(name, _)| seen.insert(self.dialect.reader().name_key(name)));
        let row = |(name, at): (String, usize)| format!("{name} = {}", self.show(&self.stack.variables[at].value, 0));
        let rows: Vec<String> = visible.map(row).collect();
        if rows.is_empty() { "there are no variables".into() } else { rows.join("\n") }
    }

    /// `operand` is a name, and then any number of `[index]` and `{key}`.
    pub fn print(&self, operand: &str) -> Result<String, String> {
        let (name, mut path) = operand.split_at(operand.find(['[', '{']).unwrap_or(operand.len()));
        let mut value = self.stack.variables[self.find(name.trim())?].value.clone();
        while !path.is_empty() {
            let is_key = path.starts_with('{');
            let inside = path.strip_prefix(['[', '{']).and_then(|rest| rest.split_once(if is_key { '}' } else { ']' }));
            let (list, rest) = inside.ok_or("an element is written as `name[1]` or `name{\"key\"}`")?;
            for index in if is_key { vec![list] } else { list.split(',').collect() } {
                let array =
                    value.as_array().ok_or_else(|| format!("`{operand}` goes into something that is no array"))?;
                value = element(array, &self.value(index.trim())?, is_key);
            }
            path = rest;
        }
        Ok(format!("{operand} = {}", self.show(&value, 0)))
    }

    pub fn set(&mut self, operand: &str) -> Result<String, String> {
        let (name, given) = operand.split_once('=').ok_or("write `set NAME = VALUE`")?;
        if name.contains(['[', '{']) {
            return Err("only a whole variable can be set".into());
        }
        let (at, value) = (self.find(name.trim())?, self.value(given.trim())?);
        let binding = &mut self.stack.variables[at];
        let value = match value.view() {
            View::Text(digits)
                if self.dialect.reader().holds_digits_as_numbers() && binding.variable.ty != Type::Text =>
            {
                let is_plain = |number: &u32| number.to_string().as_bytes() == digits;
                let number = String::from_utf8_lossy(digits).parse().ok().filter(is_plain);
                number.map_or(value.clone(), |number| Value::Int(number.into()))
            }
            View::Int(0..=0xffff_ffff) => value,
            View::Int(_) | View::Real(_) if self.dialect.reader().holds_digits_as_numbers() => {
                Value::text(given.trim().as_bytes())
            }
            _ => value,
        };
        if binding.set(value) {
            return self.print(name.trim());
        }
        let holds = match binding.variable.ty {
            _ if binding.value.as_array().is_some() => "an array, which cannot be set",
            Type::Bool => "0 or 1",
            Type::Int32 => "a whole number of 32 bits",
            Type::Int64 => "a whole number",
            _ => "a text, which goes in quotes",
        };
        Err(format!("`{}` holds {holds}", name.trim()))
    }

    /// Each name with its place among the stack's variables. A local comes before a global that it hides.
    fn visible(&self) -> impl Iterator<Item = (String, usize)> {
        let places =
            self.stack.frames.get(self.frame).into_iter().flat_map(|it| it.locals.clone().chain(it.globals.clone()));
        places.filter_map(|at| Some((self.dialect.reader().source_name(&self.stack.variables[at].variable)?, at)))
    }

    fn find(&self, name: &str) -> Result<usize, String> {
        let key = |name: &str| self.dialect.reader().name_key(name);
        let found = self.visible().find(|(known, _)| key(known) == key(name));
        found.map(|(_, at)| at).ok_or_else(|| match nearest(name, self.visible().map(|(name, _)| name)) {
            Some(near) => format!("there is no variable `{name}` here; did you mean `{near}`?"),
            None => format!("there is no variable `{name}` here; `print` lists them"),
        })
    }

    /// A number, a text in quotes, or the value of a variable.
    fn value(&self, given: &str) -> Result<Value, String> {
        if let Some(quoted) = given.strip_prefix('"') {
            let text = quoted.strip_suffix('"').ok_or("this text has no closing quote")?;
            return unescaped(text, self.dialect.reader().code_page()).map(Value::from);
        }
        let real = || given.parse().ok().filter(|real: &f64| real.is_finite()).map(Value::Real);
        let number = given.parse().ok().map(Value::Int).or_else(real);
        let variable = || self.find(given).ok().map(|at| self.stack.variables[at].value.clone());
        let value = number.or_else(variable).filter(|value| value.as_array().is_none() && !value.is_undef());
        value.ok_or_else(|| format!("`{given}` is not a number, a text in quotes or a variable that holds one"))
    }

    fn show(&self, value: &Value, depth: usize) -> String {
        match value.view() {
            View::Undef => "undefined".into(),
            View::Int(number) => number.to_string(),
            View::Real(real) => format!("{real:?}"),
            View::Text(text) => {
                let masked = self.terminal.mask_bytes(text);
                let shown = escaped(&masked[..masked.len().min(MOST_BYTES)], self.dialect.reader().code_page());
                if masked.len() > MOST_BYTES { format!("{shown}... ({} bytes)", text.len()) } else { shown }
            }
            View::Array(_) if depth == DEEPEST => "[...]".into(),
            View::Array(array) => {
                let (low, high) = array.bounds();
                let element = |index| format!("{index}: {}", self.show(&array.get(index), depth + 1));
                let mut shown: Vec<String> = (low..=high).take(MOST_ELEMENTS).map(element).collect();
                shown.extend((low..=high).nth(MOST_ELEMENTS).map(|_| format!("... up to {high}")));
                format!("[{}]", shown.join(", "))
            }
        }
    }
}

/// Unlike the script's own reading, this makes no element. An array holds each key before its value.
fn element(array: &Array, index: &Value, is_key: bool) -> Value {
    let (low, high) = array.bounds();
    let is_it = |at: &i64| (array.get(*at).as_int(), array.get(*at).as_text()) == (index.as_int(), index.as_text());
    let position = if is_key { (low..high).step_by(2).find(is_it).map(|key| key + 1) } else { index.as_int() };
    position.filter(|at| (low..=high).contains(at)).map_or(Value::Undef, |at| array.get(at))
}

fn escaped(text: &[u8], code_page: CodePage) -> String {
    let escape = |character: char| match character {
        '"' | '\\' | '\0'..' ' | '\x7f' => (character as u8).escape_ascii().to_string(),
        _ => character.to_string(),
    };
    let part = |run: &[u8]| match run[0].is_ascii() {
        true => run.iter().map(|byte| escape(char::from(*byte))).collect(),
        false => code_page.to_utf8(run),
    };
    format!("\"{}\"", text.chunk_by(|a, b| a.is_ascii() == b.is_ascii()).map(part).collect::<String>())
}

fn unescaped(mut text: &str, code_page: CodePage) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    while let Some((plain, rest)) = text.split_once('\\') {
        let hexadecimal = || u8::from_str_radix(rest.get(1..3)?, 16).ok().map(|byte| (byte, 3));
        let escape = match rest.bytes().next() {
            Some(b'r') => Some((b'\r', 1)),
            Some(b'n') => Some((b'\n', 1)),
            Some(b't') => Some((b'\t', 1)),
            Some(byte @ (b'"' | b'\\')) => Some((byte, 1)),
            Some(b'x') => hexadecimal(),
            _ => None,
        };
        let (byte, length) = escape.ok_or(r#"the escapes are \r, \n, \t, \", \\ and \xHH"#)?;
        bytes.extend(code_page.encode_text(plain).into_iter().chain([byte]));
        text = &rest[length..];
    }
    bytes.extend(code_page.encode_text(text));
    Ok(bytes)
}
