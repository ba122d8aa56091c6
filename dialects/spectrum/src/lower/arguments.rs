//! Checks the words of a command against its parameters, and lowers each.

use super::Command;
use super::Lowering;
use super::facts::{Facts, Need};
use super::values::Variable;
use crate::expressions::*;
use crate::parse::parameter::Kind;
use crate::parse::{Key, LONGEST_NAME, Piece, Quoting, Word, character};
use crate::{CODE_PAGE, items};
use polyscript_common::{Code, nearest};
use polyscript_ir::ops::{Assumption, DynamicOp, EditorOp, IntOp, LARGEST_NATURAL, ReplaceOp, TextOp, natural};
use polyscript_ir::{Diagnostic, Expr};
use std::ops::Range;

/// What a command was given, by the position of the parameter in its row.
pub struct Arguments(Vec<(usize, Argument)>);

enum Argument {
    Value(Expr),
    Variable(Variable),
}

impl Arguments {
    pub fn at(&self, parameter: usize) -> Expr {
        self.or(parameter, text(""))
    }

    pub fn or(&self, parameter: usize, default: Expr) -> Expr {
        self.given(parameter).unwrap_or(default)
    }

    pub fn given(&self, parameter: usize) -> Option<Expr> {
        self.all(parameter).next()
    }

    /// Whether a switch is On.
    pub fn on(&self, parameter: usize) -> Expr {
        is_not(self.at(parameter), 0)
    }

    /// A parameter that is known ahead, such as the number of a loop.
    pub fn known(&self, parameter: usize) -> u8 {
        self.at(parameter).as_int().unwrap_or(0) as u8
    }

    pub fn all(&self, parameter: usize) -> impl Iterator<Item = Expr> {
        self.0.iter().filter_map(move |given| match given {
            (position, Argument::Value(value)) if *position == parameter => Some(value.clone()),
            _ => None,
        })
    }

    pub fn values(&self) -> impl Iterator<Item = Expr> {
        self.0
            .iter()
            .filter_map(|(_, argument)| if let Argument::Value(value) = argument { Some(value.clone()) } else { None })
    }

    /// The variables that the command names, in order.
    pub fn variables(&self) -> impl Iterator<Item = &Variable> {
        self.0.iter().filter_map(|(_, argument)| match argument {
            Argument::Variable(variable) => Some(variable),
            Argument::Value(_) => None,
        })
    }
}

impl Lowering {
    /// Gives the value to the variable that the command names, if it names one.
    pub fn yields(&mut self, arguments: &Arguments, value: Expr) {
        if let Some(variable) = arguments.variables().next() {
            self.assign(variable, value);
        }
    }

    /// The arguments, and what must hold for each word outside quotes to stay one word.
    pub(super) fn arguments(
        &mut self,
        command: &Command,
        given: &[Range<usize>],
        words: &[Word],
    ) -> (Result<Arguments, Diagnostic>, Option<Expr>) {
        let (mut arguments, mut guards, mut failure) = (Vec::with_capacity(given.len()), Vec::new(), None);
        for (position, (parameter, range)) in command.parameters.iter().zip(given).enumerate() {
            for word in &words[range.clone()] {
                match self.argument(parameter.kind, word, &mut guards) {
                    Ok(argument) => arguments.push((position, argument)),
                    Err(error) => failure = failure.or(Some(*error)),
                }
            }
        }
        (failure.map_or(Ok(Arguments(arguments)), Err), all_of(guards))
    }

    fn argument(&mut self, kind: Kind, word: &Word, guards: &mut Vec<Expr>) -> Result<Argument, Box<Diagnostic>> {
        if let (Kind::Holder, Some(editor)) = (kind, Kind::editor_handle(word, self.marks)) {
            return Ok(Argument::Value(is(op(EditorOp::Size, [int(editor)]), 0)));
        }
        if kind.computes_name(word, self.marks) {
            let variable = self.computed_variable(word, guards);
            return Ok(self.naming(kind, variable));
        }
        let value = self.expanded(word);
        let mut proven = None;
        let need = if matches!(kind, Kind::Number(..)) { Need::Number } else { Need::Word };
        if self.may_stretch(word, need, Facts::meets) && self.known.loads() {
            let held = self.sole_variable(&value).or_else(|| self.searched_variable(&value));
            let is_int = held.clone().map(|held| op(DynamicOp::IsInt, [held]));
            let is_word = op(ReplaceOp::IsWord, [value.clone(), text([self.marks.quote])]);
            proven = held.filter(|_| need == Need::Number);
            let holds = match is_int {
                Some(is_int) if proven.is_some() => is_int,
                Some(is_int) => is_int.or(is_word),
                None => is_word,
            };
            let is_doubtful = self.may_stretch(word, need, Facts::meets_once_set);
            let guard = assumed(if is_doubtful { Assumption::OneParameter } else { Assumption::IsSet }, holds);
            guards.push(Expr { span: self.source.span(word.range.clone()), ..guard });
        }
        let literal = value.as_text();
        let shown = || CODE_PAGE.to_utf8(literal.unwrap_or(word.text));
        let problem = |title: String| Code::BadArgument.deferred(self.source.span(word.range.clone()), title);
        let wrong = || problem(format!("expected {kind}, found `{}`", shown()));
        let within = |low, high| {
            let number = literal.and_then(natural).filter(|number| (low..=high).contains(number));
            number.map(int).ok_or_else(wrong)
        };
        Ok(Argument::Value(match (kind, literal) {
            (Kind::Text | Kind::Secret | Kind::Label | Kind::Keyword(_), _) => value,
            (Kind::Number(low, high), Some(_)) => within(low, high)?,
            (Kind::Number(low, high), None) if let Some(held) = proven.as_ref().and(self.searched_variable(&value)) => {
                bounded(choose(disturbed(truth(true)), to_int(held), op(TextOp::Number, [value])), low, high)
            }
            (Kind::Number(low, high), None) => bounded(proven.map_or_else(|| self.number(value), to_int), low, high),
            (Kind::Loop, _) => within(0, 9)?,
            (Kind::Character, None) => {
                let coded = op(TextOp::Byte, [bounded(op(TextOp::Number, [value.clone()]), 0, 255)]);
                choose(is(length(value.clone()), 1), value, coded)
            }
            (Kind::Character, Some(bytes)) => text([character(bytes).ok_or_else(wrong)?]),
            (Kind::Mark(_), _) => int(literal.and_then(character).ok_or_else(wrong)?.into()),
            (Kind::Choice(choices), None) => op(TextOp::Keyword, [value, text(choices)]),
            (Kind::Choice(choices), Some(bytes)) => {
                let position = choices.split(' ').position(|choice| choice.as_bytes().eq_ignore_ascii_case(bytes));
                int(position.ok_or_else(|| wrong().suggest(nearest(&shown(), choices.split(' '))))? as i64)
            }
            (Kind::Holder, _) if word.quoting != Quoting::Bare => is_empty(value),
            (Kind::Input | Kind::Output | Kind::Holder, _) => {
                let name = literal.filter(|name| is_name(name)).ok_or_else(|| {
                    wrong().hint(format!(
                        "a name is a digit, or a letter and up to {} letters and digits",
                        LONGEST_NAME - 1
                    ))
                })?;
                if let (Kind::Output, Some(item)) = (kind, items::reserving(name)) {
                    let title = format!("Assigned name is reserved: `{}` begins like the item `${item}`", shown());
                    return Err(problem(title).into());
                }
                return Ok(self.naming(kind, self.variable(name)));
            }
        }))
    }

    fn naming(&self, kind: Kind, variable: Variable) -> Argument {
        match kind {
            Kind::Holder => Argument::Value(is_empty(self.contents(&variable))),
            _ => Argument::Variable(variable),
        }
    }

    /// Any value but a name that is free is left to the loader, which knows what to make of it.
    fn computed_variable(&mut self, word: &Word, guards: &mut Vec<Expr>) -> Variable {
        self.found.get_mut().computes_names = true;
        let start = if let Some(Piece::Text(start)) = self.marks.pieces(word.text).next() { start } else { b"" };
        // Each word keeps its own, since a handler may run other statements before it resumes this one.
        let name = self.hold_nth("name", word.range.start + 1, self.vetted_name(self.expanded(word), start));
        guards.push(assumed(Assumption::IsName, is_empty(name.clone()).negated()));
        Variable::Computed(name)
    }

    /// Whether a value can make this word other than what its parameter needs.
    fn may_stretch(&self, word: &Word, need: Need, meets: fn(&Facts, Key, Need) -> bool) -> bool {
        let stretches = |piece: &Piece| match piece {
            Piece::Item(item, _) if !item.is_one_word() => {
                self.found.borrow_mut().has_loose_items = true;
                true
            }
            Piece::Value(name) if self.known.surveying => {
                self.found.borrow_mut().unquoted.insert((Key::of(name), need));
                false
            }
            Piece::Value(name) => !meets(&self.known, Key::of(name), need),
            _ => false,
        };
        // Every piece is looked at, since looking is how the first pass learns of it.
        word.is_elastic(self.marks) && self.marks.pieces(word.text).filter(stretches).count() > 0
    }
}

/// The number; an error at run time if it is out of bounds.
pub fn bounded(number: Expr, low: i64, high: i64) -> Expr {
    let fits = number.as_int().is_some_and(|number| (low..=high).contains(&number));
    if fits || (low, high) == (0, LARGEST_NATURAL) { number } else { op(IntOp::Within, [number, int(low), int(high)]) }
}

fn is_name(name: &[u8]) -> bool {
    match name {
        [b'0'..=b'9'] => true,
        [first, rest @ ..] => {
            first.is_ascii_alphabetic() && rest.len() < LONGEST_NAME && rest.iter().all(u8::is_ascii_alphanumeric)
        }
        [] => false,
    }
}

/// Halving keeps the tree shallow, however many conditions there are.
fn all_of(mut conditions: Vec<Expr>) -> Option<Expr> {
    if conditions.len() < 2 {
        return conditions.pop();
    }
    let later = conditions.split_off(conditions.len() / 2);
    Some(all_of(conditions)?.and(all_of(later)?))
}
