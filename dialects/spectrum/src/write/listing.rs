//! The lines of a script in the making, and the idioms that they are folded into.

use crate::CODE_PAGE;
use rustc_hash::{FxHashMap, FxHashSet};

/// A block goes on the line of its `If` only if that stays within this many characters.
const WIDTH: usize = 110;

#[derive(Default)]
pub struct Listing {
    pub lines: Vec<Line>,
    /// The labels that a command names, other than by a jump.
    pub pinned: FxHashSet<String>,
}

pub enum Line {
    Label {
        name: String,
        is_needed: bool,
    },
    Jump(Option<Test>, String),
    Command(String),
    /// A whole line that begins with `If` or `Else`, so nothing may be put after it.
    Guarded(String),
    /// What the next command needs a setting to be.
    Mode(Mode, String),
    Comment(Vec<u8>),
    Remark(Vec<u8>),
    Blank,
}

/// What follows `If` or `If Not`.
pub struct Test {
    pub holds: bool,
    pub words: String,
}

/// A setting that stands in for an operand.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Timeout,
    CaseSensitive,
    Flush,
}

/// Each mode, its command, and what it is when a script begins.
const MODES: [(Mode, &str, &str); 3] = [
    (Mode::Timeout, "Set Timeout", "0"),
    (Mode::CaseSensitive, "Set CaseSensitive", "Off"),
    (Mode::Flush, "Set Flush", "On"),
];

impl Test {
    pub fn new(words: impl Into<String>) -> Test {
        Test { holds: true, words: words.into() }
    }

    /// The test itself, or its opposite.
    pub fn polar(self, holds: bool) -> Test {
        Test { holds: self.holds == holds, ..self }
    }

    pub fn guarding(&self, commands: &str) -> String {
        format!("If {}{} Then {commands}", if self.holds { "" } else { "Not " }, self.words)
    }
}

impl Listing {
    pub fn has_changing_modes(&self) -> bool {
        MODES.iter().any(|(mode, ..)| self.needed(*mode).next().is_some() && self.steady(*mode).is_none())
    }

    /// `opening` goes after the comments at the top.
    pub fn finish(&mut self, mut opening: Vec<String>) -> Vec<Vec<u8>> {
        MODES.into_iter().for_each(|mode| opening.extend(self.settle(mode)));
        let heading = self.lines.iter().take_while(|line| matches!(line, Line::Comment(_) | Line::Blank)).count();
        self.lines.splice(heading..heading, opening.into_iter().map(Line::Command));
        self.fold();
        let mut text: Vec<Vec<u8>> = Vec::new();
        let mut takes_remark = false;
        for line in &self.lines {
            match (line, text.last_mut()) {
                (Line::Remark(remark), Some(last)) if takes_remark => last.extend(b" # ".iter().chain(remark)),
                (Line::Comment(words) | Line::Remark(words), _) => {
                    text.push([b"Rem ", &words[..]].concat().trim_ascii_end().to_vec())
                }
                _ => text.push(CODE_PAGE.encode_text(&line.spelled())),
            }
            takes_remark = !matches!(line, Line::Blank | Line::Comment(_));
        }
        text
    }

    fn needed(&self, wanted: Mode) -> impl Iterator<Item = &String> {
        self.lines.iter().filter_map(move |line| match line {
            Line::Mode(mode, value) if *mode == wanted => Some(value),
            _ => None,
        })
    }

    /// The constant that the mode is needed to be throughout.
    fn steady(&self, mode: Mode) -> Option<String> {
        let first = self.needed(mode).next().filter(|first| !first.starts_with('$'))?;
        self.needed(mode).all(|value| value == first).then(|| first.clone())
    }

    /// Sets a mode wherever it may be otherwise. If once is enough, yields the command for that.
    fn settle(&mut self, (wanted, command, initial): (Mode, &str, &str)) -> Option<String> {
        let (steady, mut known) = (self.steady(wanted), Some(initial.to_owned()));
        self.lines.retain_mut(|line| {
            match line {
                Line::Mode(mode, value) if *mode == wanted => {
                    if steady.is_some() || known.as_ref() == Some(value) {
                        return false;
                    }
                    known = Some(value.clone()).filter(|value| !value.starts_with('$'));
                    *line = Line::Command(format!("{command} {value}"));
                }
                Line::Label { .. } => known = None,
                Line::Command(command) if command.starts_with("Gosub") => known = None,
                _ => {}
            }
            true
        });
        steady.filter(|value| value != initial).map(|value| format!("{command} {value}"))
    }

    /// Works from the end, so that an inner block is folded before the one around it.
    fn fold(&mut self) {
        let mut folder = Folder { after: Vec::new(), jumps: FxHashMap::default(), pinned: &self.pinned };
        for line in &self.lines {
            if let Line::Jump(_, to) = line {
                *folder.jumps.entry(to.clone()).or_default() += 1;
            }
        }
        std::mem::take(&mut self.lines).into_iter().rev().for_each(|line| folder.take(line));
        let Folder { after, jumps, .. } = folder;
        let is_kept = |line: &Line| !is_idle_label(line, &jumps, &self.pinned);
        self.lines = after.into_iter().rev().filter(is_kept).collect();
    }
}

struct Folder<'a> {
    /// The lines below the one in hand, the nearest last.
    after: Vec<Line>,
    /// How many jumps name each label.
    jumps: FxHashMap<String, usize>,
    pinned: &'a FxHashSet<String>,
}

/// Lines that can stand as one, which end before a label.
struct Block {
    commands: Vec<String>,
    remarks: Vec<Vec<u8>>,
    /// How many lines that is.
    length: usize,
    /// The jump that ends it, which is not among its commands.
    exit: Option<String>,
    /// It has no `If` or Gosub, either of which would change what an `Else` after it does.
    is_simple: bool,
}

impl Folder<'_> {
    fn take(&mut self, line: Line) {
        let Line::Jump(Some(test), to) = line else { return self.after.push(line) };
        let fits = |block: &Block| {
            test.words.len() + block.commands.iter().chain(&block.exit).map(|it| it.len() + 2).sum::<usize>() < WIDTH
        };
        let Some(mut block) = self.block(0, &to).filter(fits) else {
            return self.after.push(Line::Jump(Some(test), to));
        };
        self.after.truncate(self.after.len() - block.length);
        self.release(&to);
        // The label that was jumped to is next. If nothing else comes there, what follows it is the other arm.
        let is_own = self.after.last().is_some_and(|label| is_idle_label(label, &self.jumps, self.pinned));
        let other = block
            .exit
            .as_ref()
            .filter(|_| is_own && block.is_simple && !block.commands.is_empty())
            .and_then(|end| self.block(1, end));
        match (block.exit.take(), other.filter(|other| other.is_simple && fits(other))) {
            (Some(end), Some(mut other)) => {
                self.after.truncate(self.after.len() - 1 - other.length);
                self.release(&end);
                other.commands.extend(other.exit.map(|to| format!("Goto {to}")));
                self.put(format!("Else {}", other.commands.join("; ")), other.remarks);
            }
            (exit, _) => block.commands.extend(exit.map(|to| format!("Goto {to}"))),
        }
        self.put(test.polar(false).guarding(&block.commands.join("; ")), block.remarks);
    }

    fn put(&mut self, line: String, remarks: Vec<Vec<u8>>) {
        self.after.extend(remarks.into_iter().rev().map(Line::Remark).chain([Line::Guarded(line)]));
    }

    fn release(&mut self, label: &str) {
        self.jumps.get_mut(label).into_iter().for_each(|count| *count -= 1);
    }

    /// The lines from `skip` on as far as a label that the writer made, if they can stand as one.
    fn block(&self, skip: usize, end: &str) -> Option<Block> {
        let mut block = Block { commands: Vec::new(), remarks: Vec::new(), length: 0, exit: None, is_simple: true };
        let (mut is_closed, mut is_past) = (false, false);
        for line in self.after.iter().rev().skip(skip).take(WIDTH) {
            match line {
                Line::Label { name, is_needed } if name == end => {
                    return (!is_needed && (!block.commands.is_empty() || block.exit.is_some())).then_some(block);
                }
                Line::Label { .. } if !is_past && is_idle_label(line, &self.jumps, self.pinned) => {}
                Line::Label { .. } => is_past = true,
                _ if is_past => return None,
                Line::Remark(remark) => block.remarks.push(remark.clone()),
                _ if is_closed => return None,
                Line::Jump(None, to) => (block.exit, is_closed) = (Some(to.clone()), true),
                Line::Command(command) => {
                    block.is_simple &= !command.starts_with("Gosub");
                    block.commands.push(command.clone());
                }
                Line::Jump(..) | Line::Guarded(_) => {
                    block.commands.push(line.spelled());
                    (block.is_simple, is_closed) = (false, true);
                }
                _ => return None,
            }
            block.length += usize::from(!is_past);
        }
        None
    }
}

fn is_idle_label(line: &Line, jumps: &FxHashMap<String, usize>, pinned: &FxHashSet<String>) -> bool {
    matches!(line, Line::Label { name, is_needed: false } if jumps.get(name).is_none_or(|count| *count == 0) && !pinned.contains(name))
}

impl Line {
    fn spelled(&self) -> String {
        match self {
            Line::Label { name, .. } => format!("# {name}"),
            Line::Jump(None, to) => format!("Goto {to}"),
            Line::Jump(Some(test), to) => test.guarding(&format!("Goto {to}")),
            Line::Command(text) | Line::Guarded(text) => text.clone(),
            _ => String::new(),
        }
    }
}
