//! Lays a module out as `ruff format` does: a group stays on one line if it fits, and otherwise all its breaks are taken.

use super::{Function, Module, Names, Piece, Py, Statement};
use crate::support::MODULE;
use std::fmt::Write;
use unicode_width::UnicodeWidthStr;

const WIDTH: usize = 88;

pub fn lay_out(module: &Module, names: &Names) -> String {
    let mut page = Page { names, lines: Vec::new() };
    module.comments.iter().for_each(|text| page.line(0, &comment(text)));
    page.blank();
    names.modules.iter().for_each(|name| page.line(0, &format!("import {name}")));
    page.blank();
    let mut imports: Vec<&str> = names.imports.iter().map(String::as_str).collect();
    imports.sort_by_key(|name| {
        (name.contains(|it: char| it.is_lowercase()), name.starts_with(char::is_lowercase), name.to_lowercase())
    });
    let one_line = format!("from {MODULE} import {}", imports.join(", "));
    let listed = || format!("from {MODULE} import (\n    {},\n)", imports.join(",\n    "));
    page.line(0, &if one_line.len() <= WIDTH { one_line } else { listed() });
    if !module.globals.is_empty() {
        page.blank();
        page.block(0, &module.globals);
    }
    for function in &module.functions {
        page.lines.extend([String::new(), String::new()]);
        page.function(0, function);
    }
    page.line(0, "\n\nif __name__ == \"__main__\":");
    page.block(1, &[Statement::Do(module.start.clone())]);
    page.lines.join("\n") + "\n"
}

#[derive(Clone)]
enum Doc {
    Text(String),
    /// A new line, or this text while its group is on one line.
    Break(&'static str),
    /// A comma, if its group is broken.
    LastComma,
    Indented(Vec<Doc>),
    Group(Vec<Doc>),
}

struct Page<'a> {
    names: &'a Names,
    lines: Vec<String>,
}

impl Page<'_> {
    fn line(&mut self, depth: usize, text: &str) {
        self.lines.push(format!("{}{text}", "    ".repeat(depth)));
    }

    fn blank(&mut self) {
        if self.lines.last().is_some_and(|last| !last.is_empty()) {
            self.lines.push(String::new());
        }
    }

    fn function(&mut self, depth: usize, function: &Function) {
        function.comments.iter().for_each(|text| self.line(depth, &comment(text)));
        let parameters = function.parameters.iter().map(|id| vec![text(self.names.variable(*id))]).collect();
        let mut head =
            vec![text(format!("def {}", self.names.function(function.id))), brackets("(", parameters, ")", true)];
        head.push(text(":"));
        self.lines.push(render(&head, depth));
        self.block(depth + 1, &function.body);
    }

    fn block(&mut self, depth: usize, block: &[Statement]) {
        let (start, mut takes_remark) = (self.lines.len(), false);
        for statement in block {
            match statement {
                Statement::Blank if self.lines.len() > start => self.blank(),
                Statement::Blank => {}
                Statement::Remark(words) if takes_remark => self.remark(depth, &comment(words)),
                Statement::Comment(words) | Statement::Remark(words) => self.line(depth, &comment(words)),
                Statement::Define(function) => {
                    if self.lines.len() > start {
                        self.blank();
                    }
                    self.function(depth, function);
                    self.blank();
                }
                _ => self.statement(depth, statement),
            }
            takes_remark =
                !statement.is_layout() && statement.blocks().is_empty() && !matches!(statement, Statement::Define(_));
        }
        self.lines.pop_if(|last| last.is_empty());
        if block.iter().all(Statement::is_layout) {
            self.line(depth, "pass");
        }
    }

    /// A remark with no room on its statement's line goes above it.
    fn remark(&mut self, depth: usize, comment: &str) {
        let Some(last) = self.lines.pop() else { return };
        if last.contains('\n') || last.width() + 2 + comment.width() > WIDTH {
            self.line(depth, comment);
            self.lines.push(last);
        } else {
            self.lines.push(format!("{last}  {comment}"));
        }
    }

    fn statement(&mut self, depth: usize, statement: &Statement) {
        let bare = |value: &Py| match value {
            Py::Tuple(items) => items.iter().map(|it| self.flat(it)).collect::<Vec<_>>().join(", "),
            _ => self.flat(value),
        };
        match statement {
            Statement::Assign(target, operator, value) => {
                let head = format!("{} {operator} ", bare(target));
                let opening = if let Py::Call(callee, _) = value { self.flat(callee).len() + 1 } else { 1 };
                if matches!(target, Py::Tuple(_) | Py::Index(..)) && 4 * depth + head.len() + opening > WIDTH {
                    let docs = [broken(self.docs(target, 0)), vec![text(format!(" {operator} "))], self.docs(value, 0)]
                        .concat();
                    return self.lines.push(render(&docs, depth));
                }
                self.clause(depth, &head, value, "")
            }
            Statement::Do(value) => self.lines.push(render(&self.docs(value, 0), depth)),
            Statement::If(arms, otherwise) => {
                for (at, (test, body)) in arms.iter().enumerate() {
                    self.clause(depth, if at == 0 { "if " } else { "elif " }, test, ":");
                    self.block(depth + 1, body);
                }
                self.otherwise(depth, otherwise);
            }
            Statement::While(test, body) => {
                self.clause(depth, "while ", test, ":");
                self.block(depth + 1, body);
            }
            Statement::For(counter, values, body) => {
                self.clause(depth, &format!("for {} in ", self.flat(counter)), values, ":");
                self.block(depth + 1, body);
            }
            Statement::With(guard, body) => {
                self.clause(depth, "with ", guard, ":");
                self.block(depth + 1, body);
            }
            Statement::Try(body, kinds, handler, otherwise) => {
                let head = format!("except {} as event:", self.flat(kinds));
                self.line(depth, "try:");
                self.block(depth + 1, body);
                self.line(depth, &head);
                self.block(depth + 1, handler);
                self.otherwise(depth, otherwise);
            }
            Statement::Break => self.line(depth, "break"),
            Statement::Return(None) => self.line(depth, "return"),
            Statement::Return(Some(value)) => self.clause(depth, "return ", value, ""),
            Statement::Raise(value) => self.clause(depth, "raise ", value, ""),
            Statement::Declare(word, ids) => {
                let mut line = String::new();
                for name in ids.iter().map(|id| self.names.variable(*id)) {
                    if !line.is_empty() && 4 * depth + line.len() + 2 + name.len() > WIDTH {
                        self.line(depth, &std::mem::take(&mut line));
                    }
                    line += &if line.is_empty() { format!("{word} {name}") } else { format!(", {name}") };
                }
                self.line(depth, &line);
            }
            Statement::Define(_) | Statement::Comment(_) | Statement::Remark(_) | Statement::Blank => {}
        }
    }

    fn otherwise(&mut self, depth: usize, block: &[Statement]) {
        if block.iter().any(|it| *it != Statement::Blank) {
            self.line(depth, "else:");
            self.block(depth + 1, block);
        }
    }

    /// A value that is put in parentheses only if it has no better way to fit.
    fn clause(&mut self, depth: usize, head: &str, value: &Py, tail: &str) {
        let with = |docs: Vec<Doc>| render(&[vec![text(head)], docs, vec![text(tail)]].concat(), depth);
        let fits = |text: &str, all: bool| {
            text.lines().filter(|line| all || !line[4 * depth..].starts_with(' ')).all(|line| line.width() <= WIDTH)
        };
        let enclosed = || with(broken(vec![parenthesized(self.docs(value, 0))]));
        let flat = self.flat(value);
        let one_line = with(vec![text(if matches!(value, Py::Tuple(_)) { &flat[1..flat.len() - 1] } else { &flat })]);
        let mut inner = value;
        while let Py::Unary(_, operand) = inner
            && precedence(operand) >= precedence(inner)
        {
            inner = operand;
        }
        let laid_out = match inner {
            _ if fits(&one_line, true) => one_line,
            Py::Tuple(_) => with(broken(self.docs(value, 0))),
            Py::Binary(..) | Py::Choose(_) => {
                let at_brackets =
                    can_omit_parentheses(value).then(|| with(without_operator_breaks(self.docs(value, 0))));
                at_brackets.filter(|text| fits(text, false)).unwrap_or_else(enclosed)
            }
            Py::Call(_, items) | Py::Index(_, items) if !items.is_empty() => with(self.docs(value, 0)),
            Py::Unary(..) | Py::Dictionary(_) => with(self.docs(value, 0)),
            _ => Some(enclosed()).filter(|text| fits(text, true)).unwrap_or(one_line),
        };
        self.lines.push(laid_out);
    }

    fn flat(&self, value: &Py) -> String {
        let mut out = String::new();
        flatten(&self.docs(value, 0), &mut out);
        out
    }

    /// In parentheses if it binds less tightly than `least`.
    fn docs(&self, value: &Py, least: u8) -> Vec<Doc> {
        let own = precedence(value);
        if own < least {
            return vec![parenthesized(self.docs(value, 0))];
        }
        let each = |items: &[Py]| items.iter().map(|item| self.docs(item, 0)).collect::<Vec<_>>();
        match value {
            Py::None => vec![text("None")],
            Py::Bool(holds) => vec![text(if *holds { "True" } else { "False" })],
            Py::Int(number) => vec![text(number.to_string())],
            Py::Real(real) if real.is_finite() => vec![text(format!("{real:?}"))],
            Py::Real(real) => vec![text(format!("float(\"{}\")", real.to_string().to_lowercase()))],
            Py::Str(words) => vec![text(self.string(&[Piece::Literal(words.clone())]))],
            Py::Format(pieces) => vec![text(self.string(pieces))],
            Py::Variable(id) => vec![text(self.names.variable(*id))],
            Py::Function(id) => vec![text(self.names.function(*id))],
            Py::Builtin(name) | Py::Support(name) => vec![text(name)],
            Py::Attribute(inner, name) => [self.docs(inner, ATOM), vec![text(format!(".{name}"))]].concat(),
            Py::Call(callee, arguments) => {
                [self.docs(callee, ATOM), vec![brackets("(", each(arguments), ")", false)]].concat()
            }
            Py::Index(inner, indices) => {
                [self.docs(inner, ATOM), vec![brackets("[", each(indices), "]", false)]].concat()
            }
            Py::Keyword(name, inner) => [vec![text(format!("{name}="))], self.docs(inner, 0)].concat(),
            Py::Unary(operator, inner) => [vec![text(*operator)], self.docs(inner, own)].concat(),
            Py::Slice(from, to) => {
                let is_simple = |it: &Py| matches!(it, Py::Int(_) | Py::Variable(_));
                let is_plain =
                    from.iter().chain(to).all(|it| is_simple(it) || matches!(&**it, Py::Unary(_, it) if is_simple(it)));
                let space = |bound: &Option<_>| if bound.is_some() && !is_plain { " " } else { "" };
                let side = |bound: &Option<Box<Py>>| bound.iter().flat_map(|it| self.docs(it, 0)).collect();
                [side(from), vec![text(format!("{}:{}", space(from), space(to)))], side(to)].concat()
            }
            Py::Binary(left, operator, right) => {
                let is_logical = own <= AND;
                let side = |side: &Py, least| match &self
                    .docs(side, if is_logical && precedence(side) == AND && own != AND { ATOM } else { least })[..]
                {
                    [Doc::Group(chain)] if precedence(side) == own && least == own => chain.clone(),
                    docs => docs.to_vec(),
                };
                let middle = vec![Doc::Break(" "), text(format!("{operator} "))];
                let (left, right) =
                    (side(left, own + u8::from(own == COMPARISON)), side(right, own + u8::from(!is_logical)));
                vec![Doc::Group([left, middle, right].concat())]
            }
            Py::Choose(three) => {
                let word = |word| vec![Doc::Break(" "), text(word)];
                let last = match &self.docs(&three[2], own)[..] {
                    [Doc::Group(chain)] if matches!(three[2], Py::Choose(_)) => chain.clone(),
                    docs => docs.to_vec(),
                };
                vec![Doc::Group(
                    [self.docs(&three[1], own + 1), word("if "), self.docs(&three[0], own + 1), word("else "), last]
                        .concat(),
                )]
            }
            Py::Tuple(items) => vec![collection("(", each(items), ")")],
            Py::Dictionary(pairs) => {
                let pair =
                    |(key, value): &(Py, Py)| [self.docs(key, 0), vec![text(": ")], self.docs(value, 0)].concat();
                vec![collection("{", pairs.iter().map(pair).collect(), "}")]
            }
        }
    }

    fn string(&self, pieces: &[Piece]) -> String {
        let literals =
            || pieces.iter().filter_map(|it| if let Piece::Literal(words) = it { Some(words) } else { None });
        let count = |quote| literals().map(|words| words.matches(quote).count()).sum::<usize>();
        let (quote, has_values) =
            (if count('"') > count('\'') { '\'' } else { '"' }, literals().count() < pieces.len());
        let mut out = format!("{}{quote}", if has_values { "f" } else { "" });
        for piece in pieces {
            match piece {
                Piece::Value(value, layout) => _ = write!(out, "{{{}{layout}}}", self.flat(value)),
                Piece::Literal(words) => words.chars().for_each(|character| match character {
                    '{' | '}' if has_values => out.extend([character; 2]),
                    '\\' | '\r' | '\n' | '\t' => out.extend(character.escape_default()),
                    '\x08' => out += "\\b",
                    _ if character == quote => out.extend(['\\', quote]),
                    // A byte above 127 is kept apart from the character that Latin-1 has there.
                    '\0'..' ' | '\x7f' => _ = write!(out, "\\x{:02x}", u32::from(character)),
                    '\u{f780}'..='\u{f7ff}' => _ = write!(out, "\\x{:02x}", u32::from(character) & 0xff),
                    _ => out.push(character),
                }),
            }
        }
        out + &quote.to_string()
    }
}

const AND: u8 = 3;
const COMPARISON: u8 = 5;
const ATOM: u8 = 13;

fn precedence(value: &Py) -> u8 {
    match value {
        Py::Choose(_) => 1,
        Py::Binary(_, operator, _) => match *operator {
            "or" => 2,
            "and" => AND,
            "|" => 6,
            "^" => 7,
            "&" => 8,
            "+" | "-" => 9,
            "*" | "/" | "//" | "%" => 10,
            _ => COMPARISON,
        },
        Py::Unary("not ", _) => 4,
        Py::Unary(..) | Py::Int(_) => 11,
        Py::Real(real) if real.is_sign_negative() => 11,
        _ => ATOM,
    }
}

/// Ruff splits at the brackets of the first or the last operand, if the loosest operator stands only once.
fn can_omit_parentheses(value: &Py) -> bool {
    /// Gathers the operators' precedences, and for each operand whether it has brackets of its own.
    fn visit(value: &Py, least: u8, operators: &mut Vec<u8>, operands: &mut Vec<bool>) {
        let own = precedence(value);
        match value {
            _ if own < least => operands.push(true),
            Py::Binary(left, _, right) => {
                let is_logical = own <= AND;
                let least =
                    |side: &Py, usual| if is_logical && precedence(side) == AND && own != AND { ATOM } else { usual };
                operators.push(if is_logical { AND } else { own });
                visit(left, least(left, own + u8::from(own == COMPARISON)), operators, operands);
                visit(right, least(right, own + u8::from(!is_logical)), operators, operands);
            }
            Py::Choose(_) => operators.extend([own; 2]),
            Py::Unary(_, inner) => {
                operands.extend(operands.is_empty().then_some(false));
                visit(inner, own, operators, operands);
            }
            // A call begins with a name, so its brackets count only at the end.
            _ => operands.extend([false, matches!(value, Py::Call(_, arguments) if !arguments.is_empty())]),
        }
    }
    let (mut operators, mut operands) = (Vec::new(), Vec::new());
    visit(value, 0, &mut operators, &mut operands);
    let loosest = operators.iter().min();
    operators.iter().filter(|it| Some(*it) == loosest).count() == 1
        && [operands.first(), operands.last()].contains(&Some(&true))
}

fn comment(words: &str) -> String {
    format!("# {}", words.strip_prefix(' ').unwrap_or(words)).trim_end().to_owned()
}

fn text(text: impl Into<String>) -> Doc {
    Doc::Text(text.into())
}

fn enclose(open: &str, inside: Vec<Doc>, close: &str) -> Doc {
    Doc::Group(vec![text(open), Doc::Indented([vec![Doc::Break("")], inside].concat()), Doc::Break(""), text(close)])
}

fn parenthesized(docs: Vec<Doc>) -> Doc {
    enclose("(", docs, ")")
}

fn listed(items: Vec<Vec<Doc>>, has_last_comma: bool) -> Vec<Doc> {
    let mut docs = items.join(&[text(","), Doc::Break(" ")][..]);
    docs.extend(has_last_comma.then_some(Doc::LastComma));
    docs
}

/// Arguments try one line of their own before they take a line each.
fn brackets(open: &str, items: Vec<Vec<Doc>>, close: &str, are_parameters: bool) -> Doc {
    match items.len() {
        0 => text(format!("{open}{close}")),
        1 if are_parameters => collection(open, items, close),
        count => enclose(open, vec![Doc::Group(listed(items, count > 1))], close),
    }
}

fn collection(open: &str, items: Vec<Vec<Doc>>, close: &str) -> Doc {
    if items.is_empty() { text(format!("{open}{close}")) } else { enclose(open, listed(items, true), close) }
}

/// A group with all its own breaks taken.
fn broken(docs: Vec<Doc>) -> Vec<Doc> {
    docs.into_iter().flat_map(|doc| if let Doc::Group(inner) = doc { inner } else { vec![doc] }).collect()
}

fn without_operator_breaks(docs: Vec<Doc>) -> Vec<Doc> {
    let each = |doc| match doc {
        Doc::Group(inner) if !matches!(inner[..], [_, Doc::Indented(_), ..]) => without_operator_breaks(inner),
        Doc::Break(space) => vec![text(space)],
        _ => vec![doc],
    };
    docs.into_iter().flat_map(each).collect()
}

fn flatten(docs: &[Doc], out: &mut String) {
    for doc in docs {
        match doc {
            Doc::Text(text) => *out += text,
            Doc::Break(space) => *out += space,
            Doc::LastComma => {}
            Doc::Indented(inner) | Doc::Group(inner) => flatten(inner, out),
        }
    }
}

/// The width of the text up to the first place where it can break, and whether there is one.
fn width_to_break(doc: &Doc, width: &mut usize) -> bool {
    match doc {
        Doc::Text(text) => *width += text.width(),
        Doc::LastComma => *width += 1,
        Doc::Break(_) => return true,
        Doc::Indented(inner) | Doc::Group(inner) => return inner.iter().any(|doc| width_to_break(doc, width)),
    }
    false
}

fn render(docs: &[Doc], depth: usize) -> String {
    let mut out = "    ".repeat(depth);
    let mut waiting: Vec<(&Doc, usize)> = docs.iter().rev().map(|doc| (doc, depth)).collect();
    while let Some((doc, depth)) = waiting.pop() {
        match doc {
            Doc::Text(text) => out += text,
            Doc::Break(_) => out += &format!("\n{}", "    ".repeat(depth)),
            Doc::LastComma => out.push(','),
            Doc::Indented(inner) => waiting.extend(inner.iter().rev().map(|doc| (doc, depth + 1))),
            Doc::Group(inner) => {
                let mut flat = String::new();
                flatten(inner, &mut flat);
                let mut width = out.rsplit('\n').next().unwrap_or_default().width() + flat.width();
                waiting.iter().rev().any(|(doc, _)| width_to_break(doc, &mut width));
                if width <= WIDTH { out += &flat } else { waiting.extend(inner.iter().rev().map(|doc| (doc, depth))) }
            }
        }
    }
    out
}
