//! Rewrites what a reviewer or a linter would ask to have rewritten. Nothing here changes what a program does.

use super::{Block, Function, Py, Statement, walk};
use polyscript_ir::VarId;

/// `is_private` says that no other function sees a variable.
pub fn tidy(function: &mut Function, is_private: &dyn Fn(VarId) -> bool) {
    block(&mut function.body);
    return_directly(&mut function.body, is_private);
    drop_last_return(&mut function.body);
    block(&mut function.body);
    let whole = function.body.clone();
    count_with_for(&mut function.body, &|id| is_private(id) && !is_read_outside_loops(&whole, id));
}

fn block(statements: &mut Block) {
    let mut has_left = false;
    for mut statement in std::mem::take(statements) {
        statement.blocks_mut().into_iter().for_each(block);
        match statement {
            Statement::Comment(_) | Statement::Remark(_) | Statement::Blank | Statement::Define(_) => {
                statements.push(statement)
            }
            _ if has_left => {}
            Statement::Assign(target, "=", value) if target == value && value.is_idle() => {}
            Statement::Assign(target, "=", value) => assignment(target, value, statements),
            Statement::Do(value) => statements.extend(for_effect(value)),
            Statement::If(arms, otherwise) => branches(arms, otherwise, statements),
            Statement::While(Py::Bool(false), _) => {}
            Statement::While(Py::Bool(true), ref body)
                if let [Statement::If(arms, otherwise), rest @ ..] = &body[..]
                    && let ([(test, only)], []) = (&arms[..], &otherwise[..])
                    && *only == [Statement::Break] =>
            {
                statements.push(Statement::While(test.clone().negated(), rest.to_vec()))
            }
            _ => statements.push(statement),
        }
        has_left = leaves(statements);
    }
}

fn leaves(statements: &[Statement]) -> bool {
    let last = statements.iter().rfind(|it| !it.is_layout() && !matches!(it, Statement::Define(_)));
    matches!(last, Some(Statement::Return(_) | Statement::Raise(_) | Statement::Break))
}

fn is_empty(statements: &[Statement]) -> bool {
    statements.iter().all(|it| *it == Statement::Blank)
}

fn assignment(target: Py, value: Py, out: &mut Block) {
    match (&value, &out[..]) {
        (Py::Binary(left, operator, right), _) if **left == target && target.is_idle() => {
            let known = ["+=", "-=", "*=", "//=", "%=", "&=", "|="]
                .into_iter()
                .find(|it| it.strip_suffix('=') == Some(operator));
            if let Some(operator) = known {
                return out.push(Statement::Assign(target, operator, (**right).clone()));
            }
        }
        // A swap through a third variable.
        (
            Py::Variable(_),
            [.., Statement::Assign(held, "=", a @ Py::Variable(_)), Statement::Assign(first, "=", b @ Py::Variable(_))],
        ) if *held == value && a == first && *b == target && a != b && held != b => {
            let (a, b) = (a.clone(), b.clone());
            out.pop();
            return out.push(Statement::assign(Py::Tuple(vec![a.clone(), b.clone()]), Py::Tuple(vec![b, a])));
        }
        _ => {}
    }
    out.push(Statement::assign(target, value));
}

/// The statements that have the effects of a value.
pub fn for_effect(value: Py) -> Block {
    let only_if = |test: Py, then: Py, otherwise: Py| {
        let mut out = Vec::new();
        branches(vec![(test, for_effect(then))], for_effect(otherwise), &mut out);
        out
    };
    match value {
        _ if value.is_idle() => Vec::new(),
        Py::Call(callee, arguments) if Py::Call(callee.clone(), Vec::new()).is_idle() => {
            arguments.into_iter().flat_map(for_effect).collect()
        }
        Py::Call(..) => vec![Statement::Do(value)],
        Py::Unary(_, inner) => for_effect(*inner),
        Py::Binary(left, "and", right) => only_if(*left, *right, Py::None),
        Py::Binary(left, "or", right) => only_if(left.negated(), *right, Py::None),
        Py::Binary(left, _, right) => [for_effect(*left), for_effect(*right)].concat(),
        Py::Choose(three) => {
            let [test, then, otherwise] = *three;
            only_if(test, then, otherwise)
        }
        _ => vec![Statement::assign(Py::Builtin("_".into()), value)],
    }
}

fn branches(given: Vec<(Py, Block)>, mut otherwise: Block, out: &mut Block) {
    let mut arms: Vec<(Py, Block)> = Vec::new();
    for (test, body) in given {
        match test {
            Py::Bool(false) => {}
            Py::Bool(true) => {
                otherwise = body;
                break;
            }
            _ => arms.push((test, body)),
        }
    }
    if !arms.is_empty()
        && let [Statement::If(..)] = otherwise[..]
        && let Some(Statement::If(more, last)) = otherwise.pop()
    {
        arms.extend(more);
        otherwise = last;
    }
    let code = |body: &Block| body.iter().filter(|it| **it != Statement::Blank).cloned().collect::<Block>();
    arms.dedup_by(|second, first| {
        let is_same = code(&first.1) == code(&second.1);
        if is_same {
            first.0 = first.0.clone().binary("or", second.0.clone());
        }
        is_same
    });
    if is_empty(&otherwise) {
        otherwise.clear();
    }
    let Some((test, body)) = arms.pop() else { return out.extend(otherwise) };
    let inner: Vec<&Statement> = body.iter().filter(|it| !it.is_layout()).collect();
    match inner[..] {
        _ if is_empty(&body) && otherwise.is_empty() => return branches(arms, for_effect(test), out),
        _ if is_empty(&body) => {
            arms.push((test.negated(), otherwise));
            return branches(arms, Vec::new(), out);
        }
        [Statement::If(nested, last)] if otherwise.is_empty() && last.is_empty() && nested.len() == 1 => {
            let unwrapped = |it: &Statement| if it.is_layout() { vec![it.clone()] } else { nested[0].1.clone() };
            arms.push((test.binary("and", nested[0].0.clone()), body.iter().flat_map(unwrapped).collect()));
            return branches(arms, Vec::new(), out);
        }
        [Statement::Assign(target, "=", value)]
            if arms.is_empty()
                && otherwise.is_empty()
                && let Some(bound) = bounded(&test, target, value) =>
        {
            out.extend(body.iter().filter(|it| it.is_layout()).cloned());
            return out.push(Statement::assign(target.clone(), bound));
        }
        _ => arms.push((test, body)),
    }
    out.push(Statement::If(arms, otherwise));
}

/// `if a < b: a = b` is `a = max(a, b)`.
fn bounded(test: &Py, target: &Py, value: &Py) -> Option<Py> {
    let Py::Binary(left, operator @ ("<" | "<=" | ">" | ">="), right) = test else { return None };
    let is_turned = [(target, value), (value, target)].iter().position(|pair| *pair == (&**left, &**right))? == 1;
    let name = if operator.starts_with('<') == is_turned { "min" } else { "max" };
    test.is_idle().then(|| Py::builtin(name, [target.clone(), value.clone()]))
}

/// Returns a value where it is worked out, in place of assigning it and returning the variable.
fn return_directly(statements: &mut Block, is_private: &dyn Fn(VarId) -> bool) {
    statements.iter_mut().flat_map(Statement::blocks_mut).for_each(|inner| return_directly(inner, is_private));
    let mut code = (0..statements.len()).rev().filter(|at| !statements[*at].is_layout());
    let (Some(last), Some(before)) = (code.next(), code.next()) else { return };
    let Statement::Return(Some(Py::Variable(id))) = statements[last] else { return };
    if is_private(id) && ends_by_assigning(&statements[before], id) {
        statements.remove(last);
        turn_into_return(&mut statements[before]);
    }
}

fn ends_by_assigning(statement: &Statement, id: VarId) -> bool {
    let ends = |body: &&Block| body.iter().rfind(|it| !it.is_layout()).is_some_and(|it| ends_by_assigning(it, id));
    match statement {
        Statement::If(..) => statement.blocks().iter().all(ends),
        _ => matches!(statement, Statement::Assign(Py::Variable(target), "=", _) if *target == id),
    }
}

fn turn_into_return(statement: &mut Statement) {
    if let Statement::Assign(_, _, value) = statement {
        *statement = Statement::Return(Some(value.clone()));
    }
    let lasts = statement.blocks_mut().into_iter().filter_map(|body| body.iter_mut().rfind(|it| !it.is_layout()));
    lasts.for_each(turn_into_return);
}

fn drop_last_return(statements: &mut Block) {
    let Some(last) = statements.iter().rposition(|it| !it.is_layout()) else { return };
    match &mut statements[last] {
        Statement::Return(None) => _ = statements.remove(last),
        branch @ Statement::If(..) => branch.blocks_mut().into_iter().for_each(drop_last_return),
        _ => {}
    }
}

/// Turns `i = 1` and a `while` that steps it to a fixed end into `for i in range(...)`.
fn count_with_for(statements: &mut Block, is_counter: &dyn Fn(VarId) -> bool) {
    statements.iter_mut().flat_map(Statement::blocks_mut).for_each(|inner| count_with_for(inner, is_counter));
    for at in (1..statements.len()).rev() {
        if let Some(pair) = statements.get(at - 1..=at)
            && let Some((id, counted)) = counting_loop(&pair[0], &pair[1])
            && is_counter(id)
        {
            let is_reset = matches!(statements.get(at + 1), Some(Statement::Assign(Py::Variable(it), "=", Py::Int(_))) if *it == id);
            statements.splice(at - 1..=at + usize::from(is_reset), [counted]);
        }
    }
}

fn counting_loop(before: &Statement, looping: &Statement) -> Option<(VarId, Statement)> {
    let (Statement::Assign(Py::Variable(id), "=", Py::Int(start)), Statement::While(test, body)) = (before, looping)
    else {
        return None;
    };
    let (test, body, tests_last) = match (test, &body[..]) {
        (Py::Bool(true), [rest @ .., Statement::If(arms, last)]) if last.is_empty() && arms.len() == 1 => {
            (Some(arms[0].0.clone().negated()).filter(|_| arms[0].1 == [Statement::Break])?, rest, true)
        }
        _ => (test.clone(), &body[..], false),
    };
    let [body @ .., Statement::Assign(stepped, sign @ ("+=" | "-="), Py::Int(size @ 1..))] = body else { return None };
    let Py::Binary(counter, relation, limit) = test else { return None };
    let (Py::Int(limit), step) = (*limit, if *sign == "+=" { *size } else { -size }) else { return None };
    let end = match (relation, step > 0) {
        ("<", true) | (">", false) => limit,
        ("<=", true) | (">=", false) => limit.checked_add(step.signum())?,
        _ => return None,
    };
    let mut is_disturbed = tests_last && end.cmp(start) != step.cmp(&0);
    walk(body, &mut |it| is_disturbed |= it.bound().contains(id));
    let range = Py::range(Py::Int(*start), Py::Int(end), step);
    (*counter == Py::Variable(*id) && *stepped == *counter && !is_disturbed)
        .then(|| (*id, Statement::For(*counter, range, body.to_vec())))
}

/// Whether anything but the counting loops over a variable can see its value.
fn is_read_outside_loops(statements: &[Statement], id: VarId) -> bool {
    statements.iter().enumerate().any(|(at, statement)| {
        let counted = at.checked_sub(1).and_then(|before| counting_loop(&statements[before], statement));
        counted.is_none_or(|(counter, _)| counter != id)
            && (statement.read().contains(&id)
                || statement.blocks().iter().any(|inner| is_read_outside_loops(inner, id)))
    })
}

impl Py {
    pub fn range(start: Py, end: Py, step: i64) -> Py {
        match (start, step) {
            (Py::Int(0), 1) => Py::builtin("range", [end]),
            (start, 1) => Py::builtin("range", [start, end]),
            (start, _) => Py::builtin("range", [start, end, Py::Int(step)]),
        }
    }
}
