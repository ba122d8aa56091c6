//! FTP, always passive, with one login for each transfer.

use super::super::encoding::{breaks_header, decimal, percent_decode, split_once};
use super::super::stream::{Stream, Trouble};
use super::options::{Method, Options};
use super::url::Url;
use super::{Call, Code, Report};
use crate::{Context, Fault, memory};
use std::time::Duration;

const MOST_LINE_BYTES: usize = 8 << 10;
const ANONYMOUS: &[u8] = b"anonymous:ftp@example.com";

struct Session<'a> {
    cx: &'a mut Context,
    options: &'a Options,
    host: &'a str,
    start: Duration,
    control: Stream,
    report: &'a mut Report,
}

/// Yields the file or the listing. A path that ends with a slash is a folder.
pub fn perform(call: &mut Call, options: &Options, url: &Url, report: &mut Report) -> Result<Vec<u8>, Fault> {
    if options.proxy.is_some() || options.range.is_some() {
        return Err(Code::NotBuiltIn.fault("the options `PROXY` and `RANGE` are not supported with FTP"));
    }
    let mut folders: Vec<_> = url.target.split('/').map(|part| percent_decode(part.as_bytes())).collect();
    let name = folders.pop().unwrap_or_default();
    if options.method == Method::Put && name.is_empty() {
        return Err(Code::MalformedUrl.fault("the URL of an upload must end with a file's name"));
    }
    let (cx, host) = (&mut *call.cx, &url.host[..]);
    let start = cx.terminal.elapsed();
    report.url = url.whole();
    let control = options.connect(cx, host, url.port(), start)?;
    report.connect_time = cx.terminal.elapsed() - start;
    let mut session = Session { cx, options, host, start, control, report };
    session.log_in(options.credentials.as_deref().or(url.credentials.as_deref()).unwrap_or(ANONYMOUS))?;
    session.quote(&options.quotes)?;
    // Two slashes after the host begin at the server's root.
    let root = (folders.get(1) == Some(&Vec::new())).then(|| b"/".to_vec());
    for folder in root.iter().chain(folders.iter().filter(|folder| !folder.is_empty())) {
        session.require(b"CWD", folder, 2, Code::AccessDenied)?;
    }
    let body = if options.method == Method::Head { Vec::new() } else { session.transfer(&name)? };
    session.quote(&options.later_quotes)?;
    // The transfer has been confirmed, so the answer to this does not matter.
    if let Err(Trouble::Stop(fault)) = session.control.send(session.cx, b"QUIT\r\n") {
        return Err(fault);
    }
    session.report.total_time = session.cx.terminal.elapsed() - start;
    Ok(body)
}

impl Session<'_> {
    fn log_in(&mut self, credentials: &[u8]) -> Result<(), Fault> {
        let (user, password) = split_once(credentials, b":").unwrap_or((credentials, b""));
        if credentials != ANONYMOUS {
            self.cx.terminal.add_secret(password);
        }
        while self.reply()? == 1 {}
        self.check(2, Code::WeirdReply)?;
        self.control.deadline = self.options.deadline(self.start);
        if self.command(b"USER", user)? == 3 {
            self.command(b"PASS", password)?;
        }
        self.check(2, Code::LoginDenied)
    }

    /// A command that begins with an asterisk may fail.
    fn quote(&mut self, commands: &[Vec<u8>]) -> Result<(), Fault> {
        for command in commands {
            let optional = command.strip_prefix(b"*");
            if self.command(optional.unwrap_or(command), b"")? >= 4 && optional.is_none() {
                return Err(self.refusal(Code::QuoteFailed));
            }
        }
        Ok(())
    }

    fn transfer(&mut self, name: &[u8]) -> Result<Vec<u8>, Fault> {
        let (options, host) = (self.options, self.host);
        let (is_upload, skipped) = (options.method == Method::Put, usize::try_from(options.resume_from).unwrap_or(0));
        let is_listing = !is_upload && (name.is_empty() || options.lists_names);
        let is_text = is_listing || options.is_text;
        self.require(b"TYPE", if is_text { b"A" } else { b"I" }, 2, Code::BadType)?;
        let mut data = self.open_data()?;
        self.report.ready_time = self.cx.terminal.elapsed() - self.start;
        let broken = |trouble| Code::PartialFile.unless_other(host, trouble);
        let mut body = Vec::new();
        if is_upload {
            self.require(if options.appends || skipped > 0 { b"APPE" } else { b"STOR" }, name, 1, Code::UploadFailed)?;
            let rest = options.upload.get(skipped..).unwrap_or_default();
            let bytes = if is_text || options.adds_returns { with_line_ends(rest, b"\r\n") } else { rest.to_vec() };
            data.send(self.cx, &bytes).map_err(broken)?;
            self.report.uploaded = bytes.len();
        } else {
            if is_listing {
                let usual: &[u8] = if options.lists_names { b"NLST" } else { b"LIST" };
                self.require(options.custom_method.as_deref().unwrap_or(usual), b"", 1, Code::CannotRetrieve)?;
            } else {
                if skipped > 0 {
                    self.require(b"REST", skipped.to_string().as_bytes(), 3, Code::CannotRestart)?;
                }
                self.require(b"RETR", name, 1, Code::NoSuchFile)?;
            }
            body = data.take_rest(self.cx).map_err(broken)?;
            self.report.downloaded = body.len();
        }
        // Only the server's word shows that the end of the connection was the end of the file.
        drop(data);
        self.reply()?;
        self.check(2, if is_upload { Code::UploadFailed } else { Code::PartialFile })?;
        Ok(if is_text { with_line_ends(&body, b"\n") } else { body })
    }

    /// Takes only a port from the server. An address could send us to some other machine.
    fn open_data(&mut self) -> Result<Stream, Fault> {
        let port = if self.command(b"EPSV", b"")? == 2 {
            self.report.head.split(|byte| *byte == b'|').nth(3).and_then(decimal)
        } else {
            self.require(b"PASV", b"", 2, Code::NotPassive)?;
            let mut words = self.report.head.split(|byte| !byte.is_ascii_digit() && *byte != b',');
            words.find_map(|word| match word.split(|byte| *byte == b',').collect::<Vec<_>>()[..] {
                [_, _, _, _, high, low] => Some(u16::from_be_bytes([decimal(high)?, decimal(low)?])),
                _ => None,
            })
        };
        let port = port.ok_or_else(|| self.refusal(Code::NotPassive))?;
        let mut data = self.options.connect(self.cx, self.host, port, self.start)?;
        data.deadline = self.control.deadline;
        Ok(data)
    }

    fn require(&mut self, verb: &[u8], argument: &[u8], class: u16, otherwise: Code) -> Result<(), Fault> {
        self.command(verb, argument)?;
        self.check(class, otherwise)
    }

    fn check(&self, class: u16, otherwise: Code) -> Result<(), Fault> {
        if self.report.status / 100 == class { Ok(()) } else { Err(self.refusal(otherwise)) }
    }

    fn refusal(&self, code: Code) -> Fault {
        code.fault(format!("{} answered: {}", self.host, self.report.head.trim_ascii().escape_ascii()))
    }

    fn command(&mut self, verb: &[u8], argument: &[u8]) -> Result<u16, Fault> {
        if breaks_header(argument) {
            return Err(Code::MalformedUrl.fault("a name or a password has a line break or another control character"));
        }
        let line = [verb, if argument.is_empty() { b"" } else { b" " }, argument, b"\r\n"].concat();
        self.control.send(self.cx, &line).map_err(|trouble| Code::GotNothing.unless_other(self.host, trouble))?;
        self.reply()
    }

    /// Leaves the reply's number and its last line in the report, and yields its class: the first of its digits.
    fn reply(&mut self) -> Result<u16, Fault> {
        let (host, mut number) = (self.host, None);
        let failed = |trouble| Code::GotNothing.unless_other(host, trouble);
        loop {
            let line = self.control.take_line(self.cx, MOST_LINE_BYTES).map_err(failed)?;
            self.report.heads.extend_from_slice(&line);
            memory::admit(self.report.heads.len())?;
            let own = line.get(..3).and_then(decimal);
            number = number.or(own);
            let status = number.ok_or_else(|| failed(Trouble::Malformed("it is not FTP")))?;
            if own == number && line.get(3) != Some(&b'-') {
                (self.report.status, self.report.head) = (status, line);
                return Ok(status / 100);
            }
        }
    }
}

fn with_line_ends(text: &[u8], end: &[u8]) -> Vec<u8> {
    let lines = text.split_inclusive(|byte| *byte == b'\n');
    let parts = lines.flat_map(|line| match line {
        [words @ .., b'\r', b'\n'] | [words @ .., b'\n'] => [words, end],
        last => [last, b""],
    });
    parts.flatten().copied().collect()
}
