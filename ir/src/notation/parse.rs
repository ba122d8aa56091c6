//! From the notation to the IR.

use super::OPERATORS;
use crate::ops::{LogicOp, TextOp};
use crate::{Argument, Arm, Block, Callee, CodePage, Constant, Expr, ExprKind, LabelId, Linkage, Op, Origin, Owner};
use crate::{Parameter, Passing, ProcId, Program, Span, Stmt, StmtKind, Type, VarId};

/// What is wrong, and the rest of its line.
#[derive(Debug, PartialEq, Eq)]
pub struct Unreadable(pub String);

type Read<T> = Result<T, Unreadable>;

/// What a definition in the prelude consists of.
pub(crate) enum Body {
    Value(Expr),
    Statements(Block),
}

const NOWHERE: Span = Span { file: crate::FileId(0), start: 0, end: 0 };

/// `program = ("global" declaration | "procedure" name "(" parameters ")" ("->" declaration)? block "end")*`
///
/// A procedure can call those above it and itself.
pub fn parse(text: &str) -> Read<Program> {
    let mut program = Program::new(CodePage::Raw, Linkage::Fresh);
    let mut parser = Parser::new(text, &mut program, ProcId::MAIN);
    while parser.skip_lines() {
        if parser.take("global") {
            parser.declaration(Owner::Global)?;
            continue;
        }
        parser.expect("procedure")?;
        let name = parser.token();
        let id = if name == "main" { ProcId::MAIN } else { parser.program.add_procedure(name, None, NOWHERE) };
        parser.procedure = id;
        parser.program[id].parameters = parser.list(|parser, _| {
            let passing = if parser.take("ref") { Passing::Reference } else { Passing::Value };
            Ok(Parameter { variable: parser.declaration(Owner::Local(id))?, passing })
        })?;
        if parser.take("->") {
            parser.program[id].result = Some(parser.declaration(Owner::Local(id))?);
        }
        parser.program[id].body = parser.block()?;
        parser.expect("end")?;
    }
    Ok(program)
}

/// `definition = "(" names ")" ("=" expression | block "end")`
///
/// Its variables belong to `procedure`, and each of its names stands for the value beside it in `operands`.
pub(crate) fn definition(text: &str, program: &mut Program, procedure: ProcId, operands: &[Expr]) -> Read<Body> {
    let mut parser = Parser::new(text, program, procedure);
    parser.names = parser.list(|parser, _| Ok(parser.token()))?.into_iter().zip(operands.iter().cloned()).collect();
    if parser.take("=") {
        parser.skip_lines();
        return parser.expression().map(Body::Value);
    }
    let block = parser.block()?;
    parser.expect("end").map(|()| Body::Statements(block))
}

struct Parser<'a> {
    rest: &'a str,
    program: &'a mut Program,
    procedure: ProcId,
    /// What each name stands for. The last of one spelling counts.
    names: Vec<(&'a str, Expr)>,
    labels: Vec<(&'a str, LabelId)>,
}

impl<'a> Parser<'a> {
    fn new(rest: &'a str, program: &'a mut Program, procedure: ProcId) -> Self {
        Parser { rest, program, procedure, names: Vec::new(), labels: Vec::new() }
    }

    /// A word, a number, a quoted text, a mark or a line end. Empty at the end.
    fn peek(&mut self) -> &'a str {
        self.rest = self.rest.trim_start_matches(' ');
        if self.rest.starts_with("//") {
            self.rest = &self.rest[self.rest.find('\n').unwrap_or(self.rest.len())..];
        }
        let is_in_word = |it: char| it.is_ascii_alphanumeric() || "_.#".contains(it);
        let mut is_escaped = true;
        let mut closes = |byte: &u8| {
            let closes = *byte == b'"' && !is_escaped;
            is_escaped = *byte == b'\\' && !is_escaped;
            closes
        };
        let length = match self.rest.as_bytes() {
            [] => 0,
            all @ [b'"', ..] => all.iter().position(&mut closes).map_or(all.len(), |last| last + 1),
            [b'=' | b'!' | b'<' | b'>', b'=', ..] | [b'-', b'>', ..] => 2,
            _ => self.rest.find(|it| !is_in_word(it)).unwrap_or(self.rest.len()).max(self.rest.ceil_char_boundary(1)),
        };
        &self.rest[..length]
    }

    fn token(&mut self) -> &'a str {
        let token = self.peek();
        self.rest = &self.rest[token.len()..];
        token
    }

    fn take(&mut self, wanted: &str) -> bool {
        self.peek() == wanted && self.token() == wanted
    }

    fn expect(&mut self, wanted: &str) -> Read<()> {
        if self.take(wanted) { Ok(()) } else { Err(self.problem(&format!("expected `{wanted}`"))) }
    }

    fn problem(&self, what: &str) -> Unreadable {
        Unreadable(format!("{what} before `{}`", self.rest.lines().next().unwrap_or_default()))
    }

    /// Yields whether anything follows.
    fn skip_lines(&mut self) -> bool {
        while self.take("\n") {}
        !self.peek().is_empty()
    }

    /// `"(" (item ("," item)*)? ")"`
    fn list<T>(&mut self, mut item: impl FnMut(&mut Self, usize) -> Read<T>) -> Read<Vec<T>> {
        let mut items = Vec::new();
        self.expect("(")?;
        while !self.take(")") {
            if !items.is_empty() {
                self.expect(",")?;
            }
            items.push(item(self, items.len())?);
        }
        Ok(items)
    }

    /// `declaration = name ":" type`
    fn declaration(&mut self, owner: Owner) -> Read<VarId> {
        let name = self.token();
        self.expect(":")?;
        let (word, types) =
            (self.token(), [Type::Bool, Type::Int32, Type::Int64, Type::Real, Type::Text, Type::Dynamic]);
        let ty = types.into_iter().find(|ty| ty.name() == word).ok_or_else(|| self.problem("expected a type"))?;
        Ok(self.declare(name, ty, owner))
    }

    /// A hidden variable has `#` and a number after its name.
    fn declare(&mut self, name: &'a str, ty: Type, owner: Owner) -> VarId {
        let (plain, origin) = name.split_once('#').map_or((name, Origin::Named), |(plain, _)| (plain, Origin::Hidden));
        let id = self.program.add_variable(plain, ty, owner, origin, NOWHERE);
        self.names.push((name, Expr::read(self.program, id, NOWHERE)));
        id
    }

    fn meaning(&self, name: &str) -> Option<&Expr> {
        self.names.iter().rev().find(|(known, _)| *known == name).map(|(_, value)| value)
    }

    fn label(&mut self, name: &'a str) -> LabelId {
        self.labels.iter().find(|(known, _)| *known == name).map(|(_, id)| *id).unwrap_or_else(|| {
            let id = self.program.add_label(name.split('#').next().unwrap_or(name));
            self.labels.push((name, id));
            id
        })
    }

    fn block(&mut self) -> Read<Block> {
        let mut block = Vec::new();
        while self.skip_lines() && !matches!(self.peek(), "end" | "else" | "until") {
            self.statement(&mut block)?;
        }
        Ok(block)
    }

    fn statement(&mut self, out: &mut Block) -> Read<()> {
        let start = self.rest;
        let kind = match self.token() {
            "local" => return self.declaration(Owner::Local(self.procedure)).map(drop),
            "break" => StmtKind::Break,
            "exit" => StmtKind::Exit(self.expression()?),
            "return" => {
                if self.peek() != "\n" {
                    let (value, result) = (self.expression()?, self.program[self.procedure].result);
                    out.push(match result {
                        Some(result) => Stmt::assign(result, value, NOWHERE),
                        None => StmtKind::Do(value).at(NOWHERE),
                    });
                }
                StmtKind::Return
            }
            "gosub" if self.take("return") => StmtKind::GosubReturn,
            word @ ("goto" | "gosub") => {
                let name = self.token();
                (if word == "goto" { StmtKind::Goto } else { StmtKind::Gosub })(self.label(name))
            }
            "if" => self.branches()?,
            "while" => {
                let (condition, body) = (self.expression()?, self.block()?);
                self.expect("end").map(|()| StmtKind::While(condition, body))?
            }
            "repeat" => {
                let body = self.block()?;
                self.expect("until")?;
                StmtKind::Repeat(body, self.expression()?)
            }
            name if self.take(":") => StmtKind::Label(self.label(name)),
            name if self.take("=") => {
                let value = self.expression()?;
                let variable = match self.meaning(name) {
                    Some(known) => known.as_variable().ok_or_else(|| self.problem("expected a variable"))?,
                    None if value.ty == Type::Int32 => self.declare(name, Type::Int64, Owner::Local(self.procedure)),
                    None => self.declare(name, value.ty, Owner::Local(self.procedure)),
                };
                StmtKind::Assign(variable.into(), value)
            }
            _ => {
                self.rest = start;
                StmtKind::Do(self.expression()?)
            }
        };
        out.push(kind.at(NOWHERE));
        Ok(())
    }

    /// `"if" expression block ("else" "if" expression block)* ("else" block)? "end"`
    fn branches(&mut self) -> Read<StmtKind> {
        let mut arms = Vec::new();
        loop {
            arms.push(Arm { condition: self.expression()?, body: self.block()? });
            let has_else = self.take("else");
            if !has_else || !self.take("if") {
                let otherwise = if has_else { self.block()? } else { Vec::new() };
                return self.expect("end").map(|()| StmtKind::If(arms, otherwise));
            }
        }
    }

    /// `expression = "if" expression "then" expression "else" expression | conjunction ("or" conjunction)*`
    fn expression(&mut self) -> Read<Expr> {
        if self.take("if") {
            let mut part = |word| {
                let value = self.expression()?;
                self.skip_lines();
                self.expect(word).map(|()| value)
            };
            return Ok(Expr::choose(part("then")?, part("else")?, self.expression()?));
        }
        let mut value = self.conjunction()?;
        while self.take("or") {
            value = value.or(self.conjunction()?);
        }
        Ok(value)
    }

    /// `conjunction = "not"? chain ("and" conjunction)?`
    fn conjunction(&mut self) -> Read<Expr> {
        let first = if self.take("not") { Expr::op(LogicOp::Not, [self.chain(0)?], NOWHERE) } else { self.chain(0)? };
        Ok(if self.take("and") { first.and(self.conjunction()?) } else { first })
    }

    /// `chain = tighter (mark tighter)*`
    fn chain(&mut self, level: usize) -> Read<Expr> {
        let Some(operators) = OPERATORS.get(level) else { return self.atom() };
        let mut value = self.chain(level + 1)?;
        while let Some((_, op)) = operators.iter().find(|(mark, _)| self.take(mark)) {
            let sides = [value, self.chain(level + 1)?];
            value =
                if *op == TextOp::Concat.into() { Expr::concat(sides, NOWHERE) } else { Expr::op(*op, sides, NOWHERE) };
        }
        Ok(value)
    }

    /// `atom = constant | "(" expression ")" | name | choice "." variant | (group "." name | procedure) arguments`
    fn atom(&mut self) -> Read<Expr> {
        let sign = if self.take("-") { -1 } else { 1 };
        let constant = match self.token() {
            "undef" => Constant::Undef,
            "true" => Constant::Bool(true),
            "false" => Constant::Bool(false),
            "(" => return self.expression().and_then(|inner| self.expect(")").map(|()| inner)),
            quoted if let Some(inside) = quoted.strip_prefix('"').and_then(|it| it.strip_suffix('"')) => {
                Constant::Text(unescape(inside.as_bytes()).into())
            }
            digits if let Ok(number) = digits.parse::<u64>() => Constant::Int((number as i64).wrapping_mul(sign)),
            digits if let (Ok(real), true) = (digits.parse::<f64>(), digits.contains('.')) => {
                Constant::Real(real * sign as f64)
            }
            name if self.peek() == "(" => return self.call(name),
            name => return self.named(name).ok_or_else(|| self.problem(&format!("`{name}` is not known"))),
        };
        Ok(Expr::constant(constant, NOWHERE))
    }

    /// A variable, or a variant of the choice that operands with the name before the dot take.
    fn named(&self, name: &str) -> Option<Expr> {
        let Some((operand, variant)) = name.split_once('.') else { return self.meaning(name).cloned() };
        let operands = Op::all().flat_map(|op| op.signature().parameters).filter(|it| it.name == operand);
        let number = operands.filter_map(|it| it.shape.choices.iter().position(|known| *known == variant)).next()?;
        Some(Expr::int(number as i64, NOWHERE))
    }

    fn call(&mut self, name: &str) -> Read<Expr> {
        if let Some(op) = name.split_once('.').and_then(|(group, name)| Op::named(group, name)) {
            let operands = self.list(|parser, position| {
                let choices = op.signature().operand(position).map_or(&[][..], |operand| operand.shape.choices);
                let variant = choices.iter().position(|variant| parser.take(variant));
                variant.map_or_else(|| parser.expression(), |number| Ok(Expr::int(number as i64, NOWHERE)))
            })?;
            return Ok(Expr::op(op, operands, NOWHERE));
        }
        let id = self.program.procedure_ids().find(|id| self.program[*id].name == name);
        let id = id.ok_or_else(|| self.problem(&format!("`{name}` is not known")))?;
        let arguments = self.list(|parser, _| match (parser.take("ref"), parser.expression()?) {
            (true, Expr { kind: ExprKind::Read(place), .. }) => Ok(Argument::Reference(place)),
            (_, value) => Ok(Argument::Value(value)),
        })?;
        let ty = self.program[id].result.map_or(Type::Dynamic, |result| self.program[result].ty);
        Ok(Expr { ty, ..Expr::call(Callee::Procedure(id), arguments, NOWHERE) })
    }
}

/// Undoes `escape_ascii`.
fn unescape(mut rest: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let digit = |byte: &u8| char::from(*byte).to_digit(16).unwrap_or(0) as u8;
    loop {
        let (byte, after) = match rest {
            [] => return bytes,
            [b'\\', b'x', high, low, after @ ..] => (digit(high) * 16 + digit(low), after),
            [b'\\', b'n', after @ ..] => (b'\n', after),
            [b'\\', b'r', after @ ..] => (b'\r', after),
            [b'\\', b't', after @ ..] => (b'\t', after),
            [b'\\', byte, after @ ..] | [byte, after @ ..] => (*byte, after),
        };
        bytes.push(byte);
        rest = after;
    }
}
