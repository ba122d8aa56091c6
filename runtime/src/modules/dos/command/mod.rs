//! COMMAND.COM: its own commands, redirection and batch files, on the files under the root.

mod batch;
mod dir;
mod files;

use super::{resolve, resolve_from, shell};
use crate::files::{OpenMode, parent};
use crate::{Context, ErrorCode, Fault};
use batch::Flow;
use polyscript_ir::ops::Arrivals;
use std::collections::BTreeMap;
use std::io::Write;

/// How deep `CALL`, `FOR` and `IF` may go.
const DEEPEST: usize = 64;

/// A command's complaint. As in DOS it is shown, and the script goes on.
type Complaint = &'static str;

type Internal = fn(&mut Interpreter, &[u8]) -> Result<Flow, Fault>;

/// Those that do not steer a batch file. Each gets what follows its name.
const COMMANDS: &[(&[&str], Internal)] = &[
    (&["DIR"], |dos, tail| dos.complain(|dos| dir::list(dos, tail))),
    (&["TYPE"], |dos, tail| dos.complain(|dos| files::show(dos, tail))),
    (&["COPY"], |dos, tail| dos.complain(|dos| files::copy(dos, tail))),
    (&["DEL", "ERASE"], |dos, tail| dos.complain(|dos| files::delete(dos, tail))),
    (&["REN", "RENAME"], |dos, tail| dos.complain(|dos| files::rename(dos, tail))),
    (&["MD", "MKDIR"], |dos, tail| dos.complain(|dos| files::make_folder(dos, tail))),
    (&["RD", "RMDIR"], |dos, tail| dos.complain(|dos| files::remove_folder(dos, tail))),
    (&["CD", "CHDIR"], |dos, tail| dos.complain(|dos| files::change_folder(dos, tail))),
    (&["ECHO"], |dos, tail| dos.echo(tail)),
    (&["SET"], |dos, tail| dos.set(tail.trim_ascii_start())),
    (&["PATH"], |dos, tail| dos.set_or_show(b"PATH", tail)),
    (&["PROMPT"], |dos, tail| dos.set_or_show(b"PROMPT", tail)),
    (&["CLS"], |dos, _| dos.finish(b"\x1b[2J")),
    (&["VER"], |dos, _| dos.finish(b"\r\nMS-DOS Version 5.00\r\n")),
    (&["VOL"], |dos, _| dos.finish(dir::VOLUME.as_bytes())),
    (&["DATE"], |dos, _| dos.clock("Current date is %a %m-%d-%Y\r\n")),
    (&["TIME"], |dos, _| dos.clock("Current time is %H:%M:%S.00\r\n")),
    (&["PAUSE"], |dos, _| dos.pause()),
    // These two set switches for which there is nothing to do here.
    (&["BREAK", "VERIFY"], |_, _| Ok(Flow::Next)),
];

/// Where programs may run, a command that Unix has too goes to its shell if it is spelled in Unix's way.
pub fn run(cx: &mut Context, line: &[u8]) -> Result<(), Fault> {
    let is_shared = ["echo ", "mkdir ", "rmdir "].iter().any(|name| line.starts_with(name.as_bytes()));
    let is_unix = is_shared && cx.permissions.allow_exec && !line.contains(&b'\\');
    if is_unix || line.trim_ascii().is_empty() || cx.outside.is_listed_next(line) {
        return shell::run(cx, line).map(drop);
    }
    cx.terminal.flush_capture();
    cx.state.file.flush()?;
    let variables = [(b"COMSPEC".to_vec(), b"C:\\COMMAND.COM".to_vec())].into();
    let mut dos = Interpreter { cx, variables, output: Vec::new(), echoes: true, error_level: 0, depth: 0 };
    match dos.line(line)? {
        Flow::Start(batch) => dos.run_batch(batch).map(drop),
        _ => Ok(()),
    }
}

struct Interpreter<'a> {
    cx: &'a mut Context,
    variables: BTreeMap<Vec<u8>, Vec<u8>>,
    /// What the command that is running has to say.
    output: Vec<u8>,
    echoes: bool,
    /// The status of the last program.
    error_level: i64,
    depth: usize,
}

impl Interpreter<'_> {
    fn line(&mut self, line: &[u8]) -> Result<Flow, Fault> {
        self.cx.terminal.checkpoint()?;
        if self.depth == DEEPEST {
            return Err(Fault::new(
                ErrorCode::OTHER,
                format!("batch files and their commands nest more than {DEEPEST} deep"),
            ));
        }
        self.depth += 1;
        let flow = self.dispatch(line.trim_ascii_start());
        self.depth -= 1;
        flow
    }

    fn dispatch(&mut self, line: &[u8]) -> Result<Flow, Fault> {
        let line = line.strip_prefix(b"@").unwrap_or(line).trim_ascii_start();
        if let Some(flow) = self.steer(line) {
            return flow;
        }
        let (command, redirections) = split_redirections(line);
        let (name, tail) = split_name(&command);
        let internal =
            COMMANDS.iter().find(|(names, _)| names.iter().any(|it| it.as_bytes().eq_ignore_ascii_case(name)));
        let action: Internal = match internal {
            _ if shell::is_allowed(self.cx) && is_for_sh(line) => return self.program(line),
            _ if line.contains(&b'|') => return self.program(line),
            Some((_, action)) => *action,
            // Every drive is the root.
            None if matches!(command.trim_ascii(), [] | [_, b':']) => |_, _| Ok(Flow::Next),
            None if let Some(batch) = self.find_batch(&command) => return Ok(Flow::Start(batch)),
            None => return self.program(line),
        };
        let mut target: Option<Box<dyn Write>> = None;
        for (mode, name) in redirections {
            target = match self.redirect(mode, name) {
                Ok(file) => file.or(target),
                Err(complaint) => return self.complain(|_| Err(complaint)),
            };
        }
        let (flow, output) = (action(self, tail)?, std::mem::take(&mut self.output));
        match target.map(|mut file| file.write_all(&output)) {
            None => self.cx.terminal.print(&output).map(|()| flow),
            Some(Ok(())) => Ok(flow),
            Some(Err(_)) => self.complain(|_| Err("Insufficient disk space")),
        }
    }

    /// Where the output goes, unless that is the screen. No command here reads its input.
    fn redirect(&mut self, mode: OpenMode, name: &[u8]) -> Result<Option<Box<dyn Write>>, Complaint> {
        match &name.strip_suffix(b":").unwrap_or(name).to_ascii_uppercase()[..] {
            b"CON" => Ok(None),
            b"NUL" => Ok((mode != OpenMode::Read).then(|| Box::new(std::io::sink()) as _)),
            _ => match resolve(self.cx, name).and_then(|path| self.cx.files.open(&path, mode).ok()) {
                Some(file) => Ok((mode != OpenMode::Read).then_some(file as _)),
                None => Err(if mode == OpenMode::Read { "File not found" } else { "File creation error" }),
            },
        }
    }

    fn program(&mut self, line: &[u8]) -> Result<Flow, Fault> {
        self.error_level = shell::run(self.cx, line)?;
        Ok(Flow::Next)
    }

    /// It looks in the current folder, along `PATH`, and beside the script.
    fn find_batch(&self, command: &[u8]) -> Option<batch::Batch> {
        let words: Vec<Vec<u8>> = words(command).map(Vec::from).collect();
        let name = words.first()?;
        let name =
            if name.to_ascii_uppercase().ends_with(b".BAT") { name.clone() } else { [name, &b".BAT"[..]].concat() };
        let path = self.variables.get(&b"PATH"[..]).into_iter().flat_map(|path| path.split(|byte| *byte == b';'));
        let mut folders = [self.cx.state.dos.current.clone()]
            .into_iter()
            .chain(path.filter_map(|folder| resolve(self.cx, folder)))
            .chain([parent(&self.cx.script).to_vec()]);
        let text = folders.find_map(|folder| self.cx.files.read(&resolve_from(self.cx, &folder, &name)?).ok())?;
        Some(batch::Batch::new(&text, words))
    }

    /// A complaint goes to the screen, even where the output is redirected.
    fn complain(&mut self, work: impl FnOnce(&mut Self) -> Result<(), Complaint>) -> Result<Flow, Fault> {
        if let Err(complaint) = work(self) {
            self.cx.terminal.print(format!("{complaint}\r\n").as_bytes())?;
        }
        Ok(Flow::Next)
    }

    fn say(&mut self, line: &[u8]) {
        self.output.extend(line.iter().chain(b"\r\n"));
    }

    fn finish(&mut self, text: &[u8]) -> Result<Flow, Fault> {
        self.output.extend(text);
        Ok(Flow::Next)
    }

    fn clock(&mut self, pattern: &str) -> Result<Flow, Fault> {
        let text = self.cx.terminal.now().strftime(pattern).to_string();
        self.finish(text.as_bytes())
    }

    fn echo(&mut self, tail: &[u8]) -> Result<Flow, Fault> {
        match &tail.trim_ascii().to_ascii_uppercase()[..] {
            [] => self.say(if self.echoes { b"ECHO is on" } else { b"ECHO is off" }),
            word @ (b"ON" | b"OFF") => self.echoes = word == b"ON",
            _ => self.say(&tail[1..]),
        }
        Ok(Flow::Next)
    }

    fn set(&mut self, tail: &[u8]) -> Result<Flow, Fault> {
        match memchr::memchr(b'=', tail).map(|at| (tail[..at].to_ascii_uppercase(), &tail[at + 1..])) {
            Some((name, [])) => drop(self.variables.remove(&name)),
            Some((name, value)) => drop(self.variables.insert(name, value.into())),
            None if tail.is_empty() => {
                self.variables.clone().into_iter().for_each(|(name, value)| self.say(&[name, value].join(&b'=')));
            }
            None => return self.complain(|_| Err("Syntax error")),
        }
        Ok(Flow::Next)
    }

    fn set_or_show(&mut self, name: &[u8], tail: &[u8]) -> Result<Flow, Fault> {
        match tail.trim_ascii() {
            [] => self.finish(&[name, b"=", self.variables.get(name).map_or(&[], |value| value), b"\r\n"].concat()),
            [b'=', value @ ..] | value => self.set(&[name, b"=", value].concat()),
        }
    }

    /// Only a person is waited for.
    fn pause(&mut self) -> Result<Flow, Fault> {
        self.cx.terminal.print(b"Press any key to continue . . .\r\n")?;
        if self.cx.terminal.has_boxes() {
            self.cx.terminal.input_key(Arrivals::Keep, None)?;
        }
        Ok(Flow::Next)
    }
}

/// Whether the line has something that only a Unix shell would make sense of.
fn is_for_sh(line: &[u8]) -> bool {
    let marks: [&[u8]; 7] = [b"&&", b"; ", b"$(", b"${", b"`", b">&", b"/dev/"];
    let has_variable = line.windows(3).any(|three| matches!(three, [b' ' | b'"', b'$', b'A'..=b'Z']));
    let has_option = line.windows(3).any(|three| matches!(three, [b' ', b'-', b'a'..=b'z']));
    has_variable || has_option || marks.iter().any(|mark| memchr::memmem::find(line, mark).is_some())
}

/// An internal command's name ends at the first character that is not a letter, as in `CD\` or `ECHO.`.
fn split_name(line: &[u8]) -> (&[u8], &[u8]) {
    let (name, tail) = line.split_at(line.iter().take_while(|byte| byte.is_ascii_alphabetic()).count());
    if tail.first().is_none_or(|next| b" \t.\\/=,;+:".contains(next)) { (name, tail) } else { (&[], line) }
}

/// The line without its redirections, and how each of their files is opened.
fn split_redirections(mut line: &[u8]) -> (Vec<u8>, Vec<(OpenMode, &[u8])>) {
    let (mut command, mut redirections) = (Vec::new(), Vec::new());
    loop {
        let (mode, rest) = match line {
            [] => return (command, redirections),
            [b'>', b'>', rest @ ..] => (OpenMode::Append, rest),
            [b'>', rest @ ..] => (OpenMode::Create, rest),
            [b'<', rest @ ..] => (OpenMode::Read, rest),
            [first, rest @ ..] => {
                let quoted = if *first == b'"' { memchr::memchr(b'"', rest).map_or(0, |end| end + 1) } else { 0 };
                command.extend(&line[..=quoted]);
                line = &rest[quoted..];
                continue;
            }
        };
        let rest = rest.trim_ascii_start();
        let (name, rest) = rest.split_at(rest.iter().position(|byte| b" \t<>".contains(byte)).unwrap_or(rest.len()));
        redirections.push((mode, name));
        line = rest;
    }
}

fn words(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(|byte| b" \t,;=".contains(byte)).filter(|word| !word.is_empty())
}

/// The names that a command was given, and its switches in upper case. A switch needs no space before it.
fn names_and_switches(tail: &[u8]) -> (Vec<&[u8]>, Vec<Vec<u8>>) {
    let (mut names, mut switches) = (Vec::new(), Vec::new());
    for word in words(tail) {
        let mut parts = word.split(|byte| *byte == b'/');
        names.extend(parts.next().filter(|name| !name.is_empty()));
        switches.extend(parts.map(<[u8]>::to_ascii_uppercase));
    }
    (names, switches)
}

/// As in `C:\FILES`.
fn spelled(path: &[u8]) -> Vec<u8> {
    b"C:\\".iter().chain(path).map(|byte| if *byte == b'/' { b'\\' } else { byte.to_ascii_uppercase() }).collect()
}
