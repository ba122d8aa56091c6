//! Puts Python's usual ways, and the support module's, in place of what is right but long. Nothing here changes what a
//! program does.

use super::{Block, Function, Module, Py, Statement, walk};
use polyscript_ir::VarId;
use rustc_hash::FxHashMap;

/// How many statements go, and the one that stands for them.
type Shorter = (usize, Statement);

/// Rewrites runs of statements that the support module has one call for. `is_hidden` tells the variables that the source
/// does not have.
pub fn shorten(function: &mut Function, is_hidden: &dyn Fn(VarId) -> bool) {
    let mut uses = FxHashMap::<VarId, usize>::default();
    walk(&function.body, &mut |it| it.read().into_iter().for_each(|id| *uses.entry(id).or_default() += 1));
    rewrite(&mut function.body, &mut |block| {
        on_timer(block).or_else(|| replaced_whole(block, &|id| is_hidden(id) && uses.get(&id) == Some(&3)))
    });
}

/// A wait that is given what is left of the shared timer, and stops the timer if that runs out.
fn on_timer(block: &[Statement]) -> Option<Shorter> {
    let stops_timer = |statement: &Statement| match statement {
        Statement::If(arms, otherwise)
            if let ([(Py::Binary(found, "==", zero), body)], []) = (&arms[..], &otherwise[..])
                && (&**zero, &body[..])
                    == (&Py::Int(0), &[Statement::Do(Py::support("term.set_timer", [Py::Int(0)]))]) =>
        {
            Some((**found).clone())
        }
        _ => None,
    };
    let timed = |wait: &Py| {
        let (arguments, timeout) = (wait.as_call("term.wait")?, Py::support("term.time_left", []).named("timeout"));
        let others: Vec<Py> = arguments.iter().filter(|it| **it != timeout).cloned().collect();
        (others.len() < arguments.len()).then(|| Py::support("term.wait_on_timer", others))
    };
    match block {
        [Statement::Assign(found, "=", wait), next, ..] if stops_timer(next).as_ref() == Some(found) => {
            Some((2, Statement::assign(found.clone(), timed(wait)?)))
        }
        _ => Some((1, Statement::Do(timed(&stops_timer(block.first()?)?)?))),
    }
}

/// A value that is put in an empty cell only to be swapped with what another holds.
fn replaced_whole(block: &[Statement], is_spare: &dyn Fn(VarId) -> bool) -> Option<Shorter> {
    let [Statement::Do(clear), Statement::Assign(Py::Attribute(held, "value"), "=", value), Statement::Do(swap), ..] =
        block
    else {
        return None;
    };
    let (Py::Variable(id), Py::Call(callee, arguments)) = (&**held, swap) else { return None };
    let Py::Attribute(target, "swap") = &**callee else { return None };
    let is_alike = *clear == (**held).clone().method("clear", []) && arguments[..] == [(**held).clone()];
    (is_alike && is_spare(*id) && matches!(**target, Py::Variable(_)))
        .then(|| (3, Statement::Do((**target).clone().method("assign", [value.clone()]))))
}

/// Where every handler is a function, the table holds the functions and calls them, and a `with` stands for each `try`.
pub fn call_handlers(module: &mut Module, table: VarId, chosen: VarId) {
    let (mut names, mut dispatches, mut reads) = (Vec::new(), Vec::new(), 0);
    for function in module.all_functions() {
        walk(&function.body, &mut |statement| {
            reads += statement.read().iter().filter(|id| **id == chosen).count();
            match statement {
                Statement::Do(Py::Call(callee, arguments)) if **callee == method_of(table, "on") => {
                    names.push(arguments[1].clone())
                }
                Statement::While(..) => dispatches.extend(retried(statement, chosen).map(|(_, dispatch)| dispatch)),
                Statement::Try(_, _, caught, passed) if *passed != [Statement::Break] || caught.len() > 1 => dispatches
                    .extend(enters(caught, chosen).then(|| if passed.is_empty() { &caught[1..] } else { &[] })),
                _ => {}
            }
        });
    }
    let mut guards = 0;
    for function in module.all_functions() {
        walk(&function.body, &mut |it| guards += usize::from(it.bound().contains(&chosen)));
    }
    let Some(first) = dispatches.first().filter(|first| dispatches.iter().all(|it| it == *first)) else { return };
    let (arms, last) = match first {
        [Statement::If(arms, otherwise)] => (&arms[..], &otherwise[..]),
        _ => (&[][..], *first),
    };
    let function_for = |name: Py| {
        let test = Py::Variable(chosen).binary("==", name.clone());
        match arms.iter().find(|arm| arm.0 == test).map_or(last, |arm| &arm.1) {
            [Statement::Do(Py::Call(callee, none))] if none.is_empty() && matches!(**callee, Py::Function(_)) => {
                Some((name, (**callee).clone()))
            }
            _ => None,
        }
    };
    let Some(functions) = names.into_iter().map(function_for).collect::<Option<Vec<_>>>() else { return };
    if guards != dispatches.len() || reads != guards * arms.len() {
        return;
    }
    let attempt = || Py::Builtin("attempt".into());
    let mut shorter = |block: &[Statement]| match &block[0] {
        Statement::Do(Py::Call(callee, arguments)) if **callee == method_of(table, "on") => {
            let mut arguments = arguments.clone();
            arguments[1] = functions.iter().find(|(name, _)| *name == arguments[1])?.1.clone();
            Some((1, Statement::Do(method_of(table, "on").call(arguments))))
        }
        Statement::Try(body, _, caught, _) if enters(caught, chosen) => {
            Some((1, Statement::With(method_of(table, "guard").call([]), body.clone())))
        }
        looping => {
            let (body, _) = retried(looping, chosen)?;
            let attempts = method_of(table, "attempts").call([]);
            Some((1, Statement::For(attempt(), attempts, vec![Statement::With(attempt(), body)])))
        }
    };
    module.each_function(&mut |function| rewrite(&mut function.body, &mut shorter));
}

fn method_of(table: VarId, name: &'static str) -> Py {
    Py::Attribute(Box::new(Py::Variable(table)), name)
}

fn enters(caught: &[Statement], chosen: VarId) -> bool {
    caught.first().is_some_and(|first| first.bound() == [chosen])
}

/// For a loop that tries until nothing is caught: what it tries, and what it does in between.
fn retried(statement: &Statement, chosen: VarId) -> Option<(Block, &[Statement])> {
    let Statement::While(Py::Bool(true), round) = statement else { return None };
    let (comments, [Statement::Try(body, _, caught, passed), dispatch @ ..]) =
        round.split_at(round.iter().take_while(|it| it.is_layout()).count())
    else {
        return None;
    };
    (caught.len() == 1 && enters(caught, chosen) && *passed == [Statement::Break])
        .then(|| ([comments, body].concat(), dispatch))
}

/// `shorter` takes the rest of a block.
fn rewrite(block: &mut Block, shorter: &mut dyn FnMut(&[Statement]) -> Option<Shorter>) {
    let mut at = 0;
    while at < block.len() {
        if let Some((count, statement)) = shorter(&block[at..]) {
            block.splice(at..at + count, [statement]);
        }
        block[at].blocks_mut().into_iter().for_each(|inner| rewrite(inner, shorter));
        at += 1;
    }
}

/// Makes a `bool` of each variable that only says yes or no, and tests a wait without comparing it to 0.
/// `starts_as_false` tells the variables that cannot be undefined or given a value from elsewhere.
pub fn test_plainly(module: &mut Module, starts_as_false: &dyn Fn(VarId) -> bool) {
    // How many uses of each variable are not those of a flag.
    let mut misuses = FxHashMap::<VarId, isize>::default();
    for function in module.all_functions() {
        function.parameters.iter().for_each(|id| *misuses.entry(*id).or_default() += 1);
        walk(&function.body, &mut |statement| {
            let mut count = |id: VarId, change| *misuses.entry(id).or_default() += change;
            statement.read().into_iter().for_each(|id| count(id, 1));
            if !matches!(statement, Statement::Assign(Py::Variable(_), "=", value) if as_test(value).is_some()) {
                statement.bound().into_iter().for_each(|id| count(id, 1));
            }
            for expression in statement.expressions() {
                expression.walk(&mut |part| {
                    if let Some((Py::Variable(id), _)) = against_zero(part) {
                        count(*id, -1);
                    }
                });
            }
        });
    }
    let is_flag = |it: &Py| matches!(it, Py::Variable(id) if misuses.get(id) == Some(&0) && starts_as_false(*id));
    let is_wait = |it: &Py| ["term.wait", "term.wait_on_timer", "expect"].iter().any(|name| it.as_call(name).is_some());
    let mut plainer = |statement: &mut Statement| {
        match statement {
            Statement::Assign(target, _, value) if is_flag(target) => *value = as_test(value).unwrap_or(Py::None),
            Statement::While(test, _) => drop_zeros(test, &is_wait),
            Statement::If(arms, _) => arms.iter_mut().for_each(|(test, _)| drop_zeros(test, &is_wait)),
            _ => {}
        }
        for expression in statement.expressions_mut() {
            expression.walk_mut(&mut |part| drop_zeros(part, &is_flag));
        }
    };
    module.each_function(&mut |function| super::walk_mut(&mut function.body, &mut plainer));
}

/// The test that a number stands for, if it is 0 for false and 1 or -1 for true.
fn as_test(value: &Py) -> Option<Py> {
    match value {
        Py::Int(number @ -1..=1) => Some(Py::Bool(*number != 0)),
        Py::Choose(three) if three[1..] == [Py::Int(-1), Py::Int(0)] => Some(three[0].clone()),
        Py::Call(callee, test) if **callee == Py::Builtin("int".into()) => {
            let is_test = |it: &Py| {
                matches!(it, Py::Unary("not ", _) | Py::Binary(_, "==" | "!=" | "<" | "<=" | ">" | ">=" | "in", _))
                    || matches!(it, Py::Call(callee, _) if matches!(**callee, Py::Support(_)))
            };
            test.first().filter(|it| is_test(it)).cloned()
        }
        _ => None,
    }
}

/// The value that is compared with 0, and whether the test is that it is 0.
fn against_zero(test: &Py) -> Option<(&Py, bool)> {
    let Py::Binary(value, relation @ ("==" | "!="), zero) = test else { return None };
    (**zero == Py::Int(0)).then_some((value, *relation == "=="))
}

fn drop_zeros(test: &mut Py, is_plain: &dyn Fn(&Py) -> bool) {
    if let Some((value, is_zero)) = against_zero(test).filter(|(value, _)| is_plain(value)) {
        *test = if is_zero { value.clone().negated() } else { value.clone() };
    } else if let Py::Binary(left, "and" | "or", right) = test {
        [left, right].into_iter().for_each(|side| drop_zeros(side, is_plain));
    }
}
