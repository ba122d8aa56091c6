//! As much of Python's syntax as a translation uses.

use polyscript_ir::{ProcId, VarId};

#[derive(Clone, Debug, PartialEq)]
pub enum Py {
    None,
    Bool(bool),
    Int(i64),
    Real(f64),
    Str(String),
    /// An f-string.
    Format(Vec<Piece>),
    Variable(VarId),
    Function(ProcId),
    /// A dotted name that is Python's own, such as `len` or `math.sin`.
    Builtin(String),
    /// A dotted name from the support module.
    Support(String),
    Attribute(Box<Py>, &'static str),
    Call(Box<Py>, Vec<Py>),
    /// An argument with its name.
    Keyword(String, Box<Py>),
    Index(Box<Py>, Vec<Py>),
    /// An index with two bounds, each of which may be left out.
    Slice(Option<Box<Py>>, Option<Box<Py>>),
    Unary(&'static str, Box<Py>),
    Binary(Box<Py>, &'static str, Box<Py>),
    /// The test, and the values for true and for false.
    Choose(Box<[Py; 3]>),
    Tuple(Vec<Py>),
    Dictionary(Vec<(Py, Py)>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Piece {
    Literal(String),
    /// With what follows it in the braces, such as `:02`.
    Value(Py, &'static str),
}

pub type Block = Vec<Statement>;

#[derive(Clone, Debug, PartialEq)]
pub enum Statement {
    /// The operator is `=`, or one such as `+=`.
    Assign(Py, &'static str, Py),
    Do(Py),
    If(Vec<(Py, Block)>, Block),
    While(Py, Block),
    For(Py, Py, Block),
    /// The body, the exceptions that are caught as `event`, what follows them, and what follows if there is none.
    Try(Block, Py, Block, Block),
    With(Py, Block),
    Break,
    Return(Option<Py>),
    Raise(Py),
    /// `global` or `nonlocal`.
    Declare(&'static str, Vec<VarId>),
    Define(Function),
    Comment(String),
    /// A comment at the end of the line before.
    Remark(String),
    Blank,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Function {
    pub id: ProcId,
    pub comments: Vec<String>,
    pub parameters: Vec<VarId>,
    pub body: Block,
}

pub struct Module {
    pub comments: Vec<String>,
    pub globals: Block,
    /// `main` is the last.
    pub functions: Vec<Function>,
    /// The call that runs `main`.
    pub start: Py,
}

impl Py {
    pub fn support(name: &str, arguments: impl Into<Vec<Py>>) -> Py {
        Py::Support(name.into()).call(arguments)
    }

    pub fn builtin(name: &str, arguments: impl Into<Vec<Py>>) -> Py {
        Py::Builtin(name.into()).call(arguments)
    }

    pub fn text(text: &str) -> Py {
        Py::Str(text.into())
    }

    pub fn call(self, arguments: impl Into<Vec<Py>>) -> Py {
        Py::Call(Box::new(self), arguments.into())
    }

    pub fn method(self, name: &'static str, arguments: impl Into<Vec<Py>>) -> Py {
        Py::Attribute(Box::new(self), name).call(arguments)
    }

    pub fn named(self, keyword: &str) -> Py {
        Py::Keyword(keyword.into(), Box::new(self))
    }

    pub fn slice(self, from: Option<Py>, to: Option<Py>) -> Py {
        Py::Index(Box::new(self), vec![Py::Slice(from.filter(|it| *it != Py::Int(0)).map(Box::new), to.map(Box::new))])
    }

    /// Works out what a linter would complain of: a test of constants, or of a variable against itself.
    pub fn binary(self, operator: &'static str, right: Py) -> Py {
        let number = |value: &Py| match value {
            Py::Int(n) => Some(*n as f64),
            Py::Real(real) => Some(*real),
            _ => None,
        };
        let order = match (&self, &right) {
            (Py::Int(a), Py::Int(b)) => Some(a.cmp(b)),
            (Py::Str(a), Py::Str(b)) => Some(a.cmp(b)),
            (Py::Bool(a), Py::Bool(b)) => Some(a.cmp(b)),
            (Py::Variable(a), Py::Variable(b)) if a == b => Some(a.cmp(b)),
            _ => number(&self).zip(number(&right)).and_then(|(a, b)| a.partial_cmp(&b)),
        };
        match (operator, order, &self, &right) {
            ("==" | "!=" | "<" | "<=" | ">" | ">=", Some(order), ..) => Py::Bool(match order {
                std::cmp::Ordering::Equal => operator.ends_with('=') && operator != "!=",
                std::cmp::Ordering::Less => operator.starts_with(['<', '!']),
                std::cmp::Ordering::Greater => operator.starts_with(['>', '!']),
            }),
            ("is" | "is not", ..) if self.is_constant() => Py::Bool((self == right) == (operator == "is")),
            ("and", _, Py::Bool(true), _) | ("or", _, Py::Bool(false), _) => right,
            ("and" | "or", _, Py::Bool(_), _) | ("and", _, _, Py::Bool(true)) | ("or", _, _, Py::Bool(false)) => self,
            ("and" | "or", _, _, Py::Bool(_)) if self.is_idle() => right,
            _ => Py::Binary(Box::new(self), operator, Box::new(right)),
        }
    }

    /// Merges the number with a constant that the value ends with.
    pub fn plus(self, number: i64) -> Py {
        match self {
            Py::Int(n) if let Some(sum) = n.checked_add(number) => Py::Int(sum),
            Py::Binary(left, sign @ ("+" | "-"), right)
                if let Py::Int(n @ 0..0x8000_0000) = *right
                    && number.unsigned_abs() < 1 << 31 =>
            {
                left.plus(number + if sign == "+" { n } else { -n })
            }
            _ if number == 0 => self,
            _ if (-i64::MAX..0).contains(&number) => self.binary("-", Py::Int(-number)),
            _ => self.binary("+", Py::Int(number)),
        }
    }

    pub fn negated(self) -> Py {
        const OPPOSITES: [[&str; 2]; 5] = [["==", "!="], ["<", ">="], [">", "<="], ["is", "is not"], ["in", "not in"]];
        let opposite = |operator| {
            OPPOSITES.iter().find_map(|[a, b]| (*a == operator).then_some(*b).or((*b == operator).then_some(*a)))
        };
        match self {
            Py::Bool(holds) => Py::Bool(!holds),
            Py::Unary("not ", inner) => *inner,
            Py::Binary(left, operator, right) if let Some(other) = opposite(operator) => Py::Binary(left, other, right),
            _ => Py::Unary("not ", Box::new(self)),
        }
    }

    pub fn choose(test: Py, then: Py, otherwise: Py) -> Py {
        match (test, then, otherwise) {
            (Py::Bool(holds), then, otherwise) => {
                if holds {
                    then
                } else {
                    otherwise
                }
            }
            (test, Py::Bool(a), Py::Bool(b)) if a != b => {
                if a {
                    test
                } else {
                    test.negated()
                }
            }
            (test, then, otherwise) if then == otherwise && test.is_idle() => then,
            (test, then, otherwise) => Py::Choose(Box::new([test, then, otherwise])),
        }
    }

    pub fn is_constant(&self) -> bool {
        matches!(self, Py::None | Py::Bool(_) | Py::Int(_) | Py::Real(_) | Py::Str(_))
    }

    /// Whether evaluating it can have no effect.
    pub fn is_idle(&self) -> bool {
        const PURE: [&str; 7] = ["len", "int", "str", "min", "max", "lower", "to_text"];
        !self.any(&|part| match part {
            Py::Call(callee, _) => {
                !matches!(&**callee, Py::Builtin(name) | Py::Support(name) if PURE.contains(&&**name))
            }
            Py::Index(_, indices) => !matches!(indices[..], [Py::Slice(..)]),
            _ => false,
        })
    }

    pub fn any(&self, test: &impl Fn(&Py) -> bool) -> bool {
        let mut found = false;
        self.walk(&mut |part| found = found || test(part));
        found
    }

    /// Visits this and everything in it.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Py)) {
        visit(self);
        let parts: Vec<&Py> = match self {
            Py::Attribute(inner, _) | Py::Keyword(_, inner) | Py::Unary(_, inner) => vec![inner],
            Py::Call(first, rest) | Py::Index(first, rest) => std::iter::once(&**first).chain(rest).collect(),
            Py::Slice(from, to) => from.iter().chain(to).map(|it| &**it).collect(),
            Py::Binary(left, _, right) => vec![left, right],
            Py::Choose(three) => three.iter().collect(),
            Py::Tuple(items) => items.iter().collect(),
            Py::Dictionary(pairs) => pairs.iter().flat_map(|(key, value)| [key, value]).collect(),
            Py::Format(pieces) => pieces
                .iter()
                .filter_map(|it| if let Piece::Value(value, _) = it { Some(value) } else { None })
                .collect(),
            _ => return,
        };
        parts.into_iter().for_each(|part| part.walk(visit));
    }

    pub fn walk_mut(&mut self, visit: &mut dyn FnMut(&mut Py)) {
        visit(self);
        let parts: Vec<&mut Py> = match self {
            Py::Attribute(inner, _) | Py::Keyword(_, inner) | Py::Unary(_, inner) => vec![inner],
            Py::Call(first, rest) | Py::Index(first, rest) => std::iter::once(&mut **first).chain(rest).collect(),
            Py::Slice(from, to) => from.iter_mut().chain(to).map(|it| &mut **it).collect(),
            Py::Binary(left, _, right) => vec![left, right],
            Py::Choose(three) => three.iter_mut().collect(),
            Py::Tuple(items) => items.iter_mut().collect(),
            Py::Dictionary(pairs) => pairs.iter_mut().flat_map(|(key, value)| [key, value]).collect(),
            Py::Format(pieces) => pieces
                .iter_mut()
                .filter_map(|it| if let Piece::Value(value, _) = it { Some(value) } else { None })
                .collect(),
            _ => return,
        };
        parts.into_iter().for_each(|part| part.walk_mut(visit));
    }

    /// The arguments, if it is a call of this function of the support module.
    pub fn as_call(&self, name: &str) -> Option<&[Py]> {
        let Py::Call(callee, arguments) = self else { return None };
        matches!(&**callee, Py::Support(it) if it == name).then_some(arguments)
    }
}

impl Statement {
    pub fn assign(target: Py, value: Py) -> Statement {
        Statement::Assign(target, "=", value)
    }

    pub fn is_layout(&self) -> bool {
        matches!(self, Statement::Comment(_) | Statement::Remark(_) | Statement::Blank)
    }

    /// The statement's own expressions, and its target.
    pub fn expressions(&self) -> Vec<&Py> {
        match self {
            Statement::Assign(target, _, value) | Statement::For(target, value, _) => vec![target, value],
            Statement::Do(value) | Statement::While(value, _) | Statement::Raise(value) => vec![value],
            Statement::Try(_, value, ..) | Statement::With(value, _) | Statement::Return(Some(value)) => vec![value],
            Statement::If(arms, _) => arms.iter().map(|(test, _)| test).collect(),
            _ => Vec::new(),
        }
    }

    pub fn expressions_mut(&mut self) -> Vec<&mut Py> {
        match self {
            Statement::Assign(target, _, value) | Statement::For(target, value, _) => vec![target, value],
            Statement::Do(value) | Statement::While(value, _) | Statement::Raise(value) => vec![value],
            Statement::Try(_, value, ..) | Statement::With(value, _) | Statement::Return(Some(value)) => vec![value],
            Statement::If(arms, _) => arms.iter_mut().map(|(test, _)| test).collect(),
            _ => Vec::new(),
        }
    }

    /// The variables that it gives a new value.
    pub fn bound(&self) -> Vec<VarId> {
        let targets = match self {
            Statement::Assign(Py::Tuple(targets), ..) => &targets[..],
            Statement::Assign(target, ..) | Statement::For(target, ..) => std::slice::from_ref(target),
            _ => &[],
        };
        targets.iter().filter_map(|it| if let Py::Variable(id) = it { Some(*id) } else { None }).collect()
    }

    /// The variables whose values it uses.
    pub fn read(&self) -> Vec<VarId> {
        let mut found = Vec::new();
        for expression in self.expressions() {
            expression.walk(&mut |part| found.extend(if let Py::Variable(id) = part { Some(*id) } else { None }));
        }
        if matches!(self, Statement::Assign(_, "=", _) | Statement::For(..)) {
            for id in self.bound() {
                found.iter().position(|it| *it == id).map(|at| found.remove(at));
            }
        }
        found
    }

    /// The blocks in it, but for a nested function's.
    pub fn blocks(&self) -> Vec<&Block> {
        match self {
            Statement::If(arms, otherwise) => arms.iter().map(|(_, body)| body).chain([otherwise]).collect(),
            Statement::While(_, body) | Statement::For(_, _, body) | Statement::With(_, body) => vec![body],
            Statement::Try(body, _, handler, otherwise) => vec![body, handler, otherwise],
            _ => Vec::new(),
        }
    }

    pub fn blocks_mut(&mut self) -> Vec<&mut Block> {
        match self {
            Statement::If(arms, otherwise) => arms.iter_mut().map(|(_, body)| body).chain([otherwise]).collect(),
            Statement::While(_, body) | Statement::For(_, _, body) | Statement::With(_, body) => vec![body],
            Statement::Try(body, _, handler, otherwise) => vec![body, handler, otherwise],
            _ => Vec::new(),
        }
    }
}

/// Visits the statements of one function, each before those in it.
pub fn walk<'a>(block: &'a [Statement], visit: &mut dyn FnMut(&'a Statement)) {
    for statement in block {
        visit(statement);
        statement.blocks().into_iter().for_each(|inner| walk(inner, visit));
    }
}

pub fn walk_mut(block: &mut [Statement], visit: &mut dyn FnMut(&mut Statement)) {
    for statement in block {
        visit(statement);
        statement.blocks_mut().into_iter().for_each(|inner| walk_mut(inner, visit));
    }
}

impl Function {
    /// The functions that it, or one in it, names.
    pub fn called(&self) -> Vec<ProcId> {
        let mut found = Vec::new();
        walk(&self.body, &mut |statement| {
            if let Statement::Define(inner) = statement {
                found.extend(inner.called());
            }
            for expression in statement.expressions() {
                expression.walk(&mut |part| found.extend(if let Py::Function(id) = part { Some(*id) } else { None }));
            }
        });
        found
    }
}

impl Module {
    /// Every function, each before those in it.
    pub fn all_functions(&self) -> Vec<&Function> {
        let (mut all, mut done): (Vec<&Function>, usize) = (self.functions.iter().collect(), 0);
        while let Some(function) = all.get(done).copied() {
            all.extend(
                function
                    .body
                    .iter()
                    .filter_map(|it| if let Statement::Define(inner) = it { Some(inner) } else { None }),
            );
            done += 1;
        }
        all
    }

    pub fn each_function(&mut self, visit: &mut dyn FnMut(&mut Function)) {
        fn each(function: &mut Function, visit: &mut dyn FnMut(&mut Function)) {
            visit(function);
            for statement in &mut function.body {
                if let Statement::Define(inner) = statement {
                    each(inner, visit);
                }
            }
        }
        self.functions.iter_mut().for_each(|function| each(function, visit));
    }
}
