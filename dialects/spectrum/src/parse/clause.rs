//! Matches the words of a statement against the table of commands.

use super::marks::{Marks, character};
use super::parameter::{Count, Kind, Parameter};
use super::words::{Quoting, Word};
use super::{Command, Form, Table};
use crate::CODE_PAGE;
use polyscript_common::{Code, nearest};
use std::ops::Range;

/// A condition, an `Else` or a command. Ranges count the words of its statement.
pub struct Clause<A: 'static> {
    pub kind: ClauseKind<A>,
    pub words: Range<usize>,
}

pub enum ClauseKind<A: 'static> {
    Command {
        command: &'static Command<A>,
        /// `Not` stands after the `If`.
        negated: bool,
        /// The words given for each parameter.
        arguments: Vec<Range<usize>>,
    },
    /// Only the values of its items will tell what it is. It runs to the end of the statement.
    Built {
        /// A string whose value must be known to read the clause, such as the number of a loop.
        pinned: Option<usize>,
    },
    Bad(Problem),
}

pub struct Problem {
    /// The words at fault.
    pub words: Range<usize>,
    pub reason: Reason,
}

pub enum Reason {
    UnknownCommand,
    Missing(&'static str, &'static Parameter),
    Surplus(&'static str),
    Unclosed,
}

/// Why words do not fit a command.
enum Misfit {
    Wrong(Problem),
    /// The word must be known ahead, and has an item.
    Unknown(usize),
}

impl<A> Clause<A> {
    /// Whether it decides if the rest of the line runs.
    pub fn governs(&self) -> bool {
        matches!(self.kind, ClauseKind::Command { command, .. } if command.form != Form::Plain)
    }

    /// The marks after a clause that redefines one.
    pub fn new_marks(&self, words: &[Word], marks: Marks) -> Option<Marks> {
        let ClauseKind::Command { command, arguments, .. } = &self.kind else { return None };
        let Kind::Mark(mark) = command.parameters.first()?.kind else { return None };
        Some(marks.with(mark, character(&marks.literal(words[arguments[0].start].text)?)?))
    }
}

impl Problem {
    pub fn code(&self) -> Code {
        match self.reason {
            Reason::UnknownCommand => Code::UnknownName,
            Reason::Missing(..) | Reason::Surplus(_) => Code::BadArgument,
            Reason::Unclosed => Code::Syntax,
        }
    }

    /// The title of the error, and the way out.
    pub fn explain<A: Copy>(&self, table: &Table<A>, words: &[Word], suggest: bool) -> (String, Option<String>) {
        let spell =
            |words: &[Word]| words.iter().map(|word| CODE_PAGE.to_utf8(word.text)).collect::<Vec<_>>().join(" ");
        let at_fault = &words[self.words.clone()];
        match self.reason {
            Reason::UnknownCommand => {
                let names: Vec<_> = table.features().take_while(|_| suggest).map(|feature| feature.name).collect();
                let close = |count: usize| {
                    let as_long = names.iter().filter(|name| name.split(' ').count() == count);
                    nearest(&spell(words.get(self.words.start..self.words.start + count)?), as_long)
                };
                let hint = (at_fault.len()..=3).rev().chain([1]).find_map(close);
                let hint = hint.or_else(|| nearest(&spell(at_fault), &names));
                (format!("unknown command `{}`", spell(at_fault)), hint.map(|name| format!("did you mean `{name}`?")))
            }
            Reason::Missing(command, parameter) => {
                // Worded as in the manual, since a script can look for it in `$ErrorMsg`.
                (format!("Required parameter is missing: `{}` needs {}", command, parameter.kind), None)
            }
            Reason::Surplus(command) => (
                format!("too many parameters for `{command}`"),
                Some("a string with spaces needs quotes, and `;` begins the next statement".into()),
            ),
            Reason::Unclosed => ("this string has no closing quote".into(), None),
        }
    }
}

/// The clauses. If a word makes the rest of the line a comment, also its position, and where the comment begins.
pub fn clauses<A: Copy>(
    table: &'static Table<A>,
    words: &[Word],
    marks: Marks,
) -> (Vec<Clause<A>>, Option<(usize, usize)>) {
    let (mut clauses, mut at) = (Vec::new(), 0);
    while let Some(word) = words.get(at) {
        if let Some(start) = word.comment_start() {
            return (clauses, Some((at, start)));
        }
        if word.is("Then") {
            at += 1;
            continue;
        }
        let clause = clause(table, words, at, marks);
        at = clause.words.end;
        clauses.push(clause);
    }
    (clauses, None)
}

/// clause = name parameter*
fn clause<A: Copy>(table: &'static Table<A>, words: &[Word], start: usize, marks: Marks) -> Clause<A> {
    let negated = words[start].is("If") && words.get(start + 1).is_some_and(|word| word.is("Not"));
    let position = |index: usize| start + index + usize::from(negated && index > 0);
    // Commands such as `On ... Goto` and `On ... Gosub` begin alike, and only their parameters tell them apart.
    let (mut candidates, mut longest, mut known) = (Vec::new(), 0, 0);
    for command in table.beginning_with(words[start].text) {
        let fits = |(index, name): &(usize, &[u8])| words.get(position(*index)).is_some_and(|word| word.is(name));
        let matched = command.keywords().enumerate().take_while(fits).count();
        known = known.max(matched);
        if matched >= longest && command.keywords().nth(matched).is_none() {
            if matched > longest {
                candidates.clear();
            }
            longest = matched;
            candidates.push(command);
        }
    }
    let mut misfit = None;
    for command in candidates {
        match arguments(command, words, start..position(longest), marks) {
            Ok((arguments, end)) => {
                return Clause { kind: ClauseKind::Command { command, negated, arguments }, words: start..end };
            }
            Err(found) if misfit.as_ref().is_none_or(|best| found.reach() > Misfit::reach(best)) => {
                misfit = Some(found)
            }
            Err(_) => {}
        }
    }
    let misfit = misfit.unwrap_or_else(|| {
        let end = (position(known) + 1).min(words.len());
        Misfit::Wrong(Problem { words: start..end, reason: Reason::UnknownCommand })
    });
    let is_elastic = |end: usize| words[start..end].iter().any(|word| word.is_elastic(marks));
    let kind = match misfit {
        Misfit::Unknown(at) => ClauseKind::Built { pinned: Some(at) },
        Misfit::Wrong(Problem { reason: Reason::Missing(..) | Reason::Surplus(_), .. }) if is_elastic(words.len()) => {
            ClauseKind::Built { pinned: None }
        }
        Misfit::Wrong(problem) if is_elastic(problem.words.end) => ClauseKind::Built { pinned: None },
        Misfit::Wrong(problem) => ClauseKind::Bad(problem),
    };
    Clause { kind, words: start..words.len() }
}

impl Misfit {
    /// How far the words did fit.
    fn reach(&self) -> usize {
        match self {
            Misfit::Wrong(problem) => problem.words.end,
            Misfit::Unknown(at) => at + 1,
        }
    }
}

/// The words for each parameter, and where the clause ends.
fn arguments<A>(
    command: &'static Command<A>,
    words: &[Word],
    name: Range<usize>,
    marks: Marks,
) -> Result<(Vec<Range<usize>>, usize), Misfit> {
    let wrong = |words: Range<usize>, reason| Err(Misfit::Wrong(Problem { words, reason }));
    let (mut arguments, mut at) = (Vec::with_capacity(command.parameters.len()), name.end);
    for (index, parameter) in command.parameters.iter().enumerate() {
        let (left, later) = (words.len() - at, &command.parameters[index + 1..]);
        let needed = later.iter().filter(|later| matches!(later.count, Count::One | Count::Several(_))).count();
        let count = match parameter.count {
            Count::One => 1,
            Count::Optional if needed == 0 => left.min(1),
            Count::Optional if matches!(parameter.kind, Kind::Number(..)) => {
                usize::from(left > later.len() || (left > needed && words[at].looks_numeric(marks)))
            }
            Count::Optional => usize::from(left > needed),
            Count::Several(most) => left.clamp(1, most),
            Count::Any => left,
        };
        let keyword_differs = || matches!(parameter.kind, Kind::Keyword(keyword) if !words[at].is(keyword));
        if count > left || keyword_differs() {
            return wrong(name.start..at, Reason::Missing(command.name, parameter));
        }
        for (position, word) in words.iter().enumerate().skip(at).take(count) {
            if word.quoting == Quoting::Unclosed {
                return wrong(position..position + 1, Reason::Unclosed);
            }
            if parameter.kind.must_be_known() && word.has_item(marks) {
                return Err(Misfit::Unknown(position));
            }
        }
        arguments.push(at..at + count);
        at += count;
    }
    let is_surplus = |word: &Word| word.quoting != Quoting::Bare || !word.text.starts_with(b"#");
    if command.form == Form::Plain && words.get(at).is_some_and(is_surplus) {
        return wrong(at..words.len(), Reason::Surplus(command.name));
    }
    Ok((arguments, at))
}
