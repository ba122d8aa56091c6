//! Batch files, and the commands that steer them.

use super::{Interpreter, spelled, split_name, words};
use crate::Fault;
use crate::files::{PathStyle, base_name};
use crate::modules::dos::resolve;

/// A line is cut here. DOS's own limit was 127, and without one a variable could double for ever.
const LONGEST_LINE: usize = 1024;

/// What comes after a command.
pub enum Flow {
    Next,
    Goto(Vec<u8>),
    Shift,
    /// Another batch file takes the place of this one.
    Start(Batch),
    Exit,
}

pub struct Batch {
    lines: Vec<Vec<u8>>,
    /// From `%0`.
    parameters: Vec<Vec<u8>>,
}

impl Batch {
    pub fn new(text: &[u8], parameters: Vec<Vec<u8>>) -> Batch {
        let text = &text[..memchr::memchr(0x1a, text).unwrap_or(text.len())];
        Batch {
            lines: text.split(|byte| b"\r\n".contains(byte)).map(|line| line.trim_ascii_start().into()).collect(),
            parameters,
        }
    }

    /// Only eight characters of a label count.
    fn find_label(&self, wanted: &[u8]) -> Option<usize> {
        let key = |text: &[u8]| words(text).next().map(|word| word[..word.len().min(8)].to_ascii_uppercase());
        let wanted = key(wanted.trim_ascii().strip_prefix(b":").unwrap_or(wanted))?;
        self.lines.iter().position(|line| line.strip_prefix(b":").and_then(key).as_ref() == Some(&wanted))
    }
}

impl Interpreter<'_> {
    pub(super) fn run_batch(&mut self, mut batch: Batch) -> Result<Flow, Fault> {
        let mut next = 0;
        while let Some(line) = batch.lines.get(next) {
            next += 1;
            if matches!(line[..], [] | [b':', ..]) {
                continue;
            }
            let line = self.expand(line, &batch.parameters);
            if self.echoes && !line.starts_with(b"@") {
                self.cx
                    .terminal
                    .print(&[b"\r\n", &spelled(&self.cx.state.dos.current)[..], b">", &line, b"\r\n"].concat())?;
            }
            match self.line(&line)? {
                Flow::Next => {}
                Flow::Goto(label) if let Some(at) = batch.find_label(&label) => next = at,
                Flow::Goto(_) => return self.complain(|_| Err("Label not found")),
                Flow::Shift => drop(batch.parameters.drain(..batch.parameters.len().min(1))),
                Flow::Start(other) => (batch, next) = (other, 0),
                Flow::Exit => return Ok(Flow::Exit),
            }
        }
        Ok(Flow::Next)
    }

    /// `None` unless the line is one of these commands.
    pub(super) fn steer(&mut self, line: &[u8]) -> Option<Result<Flow, Fault>> {
        let (name, tail) = split_name(line);
        let tail = tail.trim_ascii_start();
        Some(match &name.to_ascii_uppercase()[..] {
            // What is left of a remark is its redirection, which is how batch files made an empty file.
            b"REM" => self.line(if tail.starts_with(b">") { tail } else { b"" }),
            b"GOTO" => Ok(Flow::Goto(tail.into())),
            b"SHIFT" => Ok(Flow::Shift),
            b"EXIT" => Ok(Flow::Exit),
            b"CALL" => self.call(tail),
            b"COMMAND" => {
                let at = tail.windows(2).position(|two| two.eq_ignore_ascii_case(b"/C"))?;
                self.call(&tail[at + 2..]).map(|_| Flow::Next)
            }
            b"IF" => match self.condition(tail) {
                Some((true, command)) => self.line(command),
                Some((false, _)) => Ok(Flow::Next),
                None => self.complain(|_| Err("Syntax error")),
            },
            b"FOR" => self.repeat(tail).unwrap_or_else(|| self.complain(|_| Err("Syntax error"))),
            _ => return None,
        })
    }

    fn call(&mut self, command: &[u8]) -> Result<Flow, Fault> {
        match self.line(command)? {
            Flow::Start(batch) => self.run_batch(batch),
            flow => Ok(flow),
        }
    }

    /// condition = ["NOT"] ("EXIST" name | "ERRORLEVEL" number | word "==" word)
    fn condition<'a>(&self, text: &'a [u8]) -> Option<(bool, &'a [u8])> {
        let (mut first, mut rest) = next_word(text)?;
        let is_negated = first.eq_ignore_ascii_case(b"NOT");
        if is_negated {
            (first, rest) = next_word(rest)?;
        }
        let compared = rest.trim_ascii_start().strip_prefix(b"==");
        let (second, command) = next_word(compared.unwrap_or(rest))?;
        let holds = match &first.to_ascii_uppercase()[..] {
            _ if compared.is_some() => first == second,
            // Every folder has the device NUL, which is how a batch file tests for a folder.
            b"EXIST" if second.to_ascii_uppercase().ends_with(b"\\NUL") => {
                resolve(self.cx, &second[..second.len() - 3]).is_some_and(|path| self.cx.files.is_folder(&path))
            }
            b"EXIST" => !self.matching(second).is_empty(),
            b"ERRORLEVEL" => self.error_level >= str::from_utf8(second).ok()?.parse().ok()?,
            _ => return None,
        };
        Some((holds != is_negated, command))
    }

    /// for = "%" letter "IN" "(" word* ")" "DO" command
    fn repeat(&mut self, text: &[u8]) -> Option<Result<Flow, Fault>> {
        let (variable @ [b'%', _], rest) = next_word(text)? else { return None };
        let (open, close) = (memchr::memchr(b'(', rest)?, memchr::memchr(b')', rest)?);
        let (_, command) = next_word(&rest[close + 1..]).filter(|(word, _)| word.eq_ignore_ascii_case(b"DO"))?;
        let mut values = Vec::new();
        for word in words(rest.get(open + 1..close)?) {
            let folder = &word[..word.iter().rposition(|byte| b"\\:".contains(byte)).map_or(0, |at| at + 1)];
            match memchr::memchr2(b'*', b'?', word) {
                Some(_) => values.extend(self.matching(word).iter().map(|path| [folder, base_name(path)].concat())),
                None => values.push(word.to_vec()),
            }
        }
        for value in values {
            let (mut line, mut rest) = (Vec::new(), command);
            while let Some(at) = memchr::memmem::find(rest, variable) {
                line.extend(rest[..at].iter().chain(&value));
                rest = &rest[at + 2..];
            }
            line.extend(rest);
            line.truncate(LONGEST_LINE);
            match self.line(&line) {
                Ok(Flow::Next) => {}
                other => return Some(other),
            }
        }
        Some(Ok(Flow::Next))
    }

    /// The resolved paths of the files that a pattern matches.
    pub(super) fn matching(&self, pattern: &[u8]) -> Vec<Vec<u8>> {
        self.cx.files.glob_in(&self.cx.state.dos.current, PathStyle::Dos, pattern).unwrap_or_default()
    }

    /// Replaces `%1`, `%NAME%` and `%%`.
    fn expand(&self, mut line: &[u8], parameters: &[Vec<u8>]) -> Vec<u8> {
        let mut expanded = Vec::new();
        while expanded.len() < LONGEST_LINE {
            let (value, length) = match line {
                [] => break,
                [b'%', b'%', ..] => (Some(&line[..1]), 2),
                [b'%', digit @ b'0'..=b'9', ..] => (parameters.get(usize::from(digit - b'0')).map(Vec::as_slice), 2),
                [b'%', rest @ ..] => match memchr::memchr(b'%', rest) {
                    Some(end) => (self.variables.get(&rest[..end].to_ascii_uppercase()).map(Vec::as_slice), end + 2),
                    None => (None, 1),
                },
                _ => (Some(&line[..1]), 1),
            };
            expanded.extend(value.unwrap_or_default());
            line = &line[length..];
        }
        expanded.truncate(LONGEST_LINE);
        expanded
    }
}

/// A word, which `==` also ends, and what follows it.
fn next_word(text: &[u8]) -> Option<(&[u8], &[u8])> {
    let text = text.trim_ascii_start();
    let end = (0..text.len()).find(|at| text[*at].is_ascii_whitespace() || text[*at..].starts_with(b"=="));
    Some(text.split_at(end.unwrap_or(text.len()))).filter(|(word, _)| !word.is_empty())
}
