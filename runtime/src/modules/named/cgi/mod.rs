//! `cgi`: the request that a web server hands to a program, and the headers of the answer.

mod form;
mod request;
mod template;

use super::call::Call;
use super::encoding::{base64_decode, breaks_header, split_once, strip_prefix_ignoring_case};
use super::{Module, Yield, error};
use crate::library::dynamic::{text_of, truth};
use crate::{ErrorCode, Fault, Value};
use form::Field;
use polyscript_ir::ops::CalendarOp;
use request::Request;
use template::Symbols;

const NO_FILE: i64 = 0;

/// The functions that yield a variable of the request. A file that stands in for a request has them in this order.
const VARIABLES: [(&str, &str); 20] = [
    ("ServerSoftware", "SERVER_SOFTWARE"),
    ("ServerName", "SERVER_NAME"),
    ("GatewayInterface", "GATEWAY_INTERFACE"),
    ("ServerProtocol", "SERVER_PROTOCOL"),
    ("ServerPort", "SERVER_PORT"),
    ("RequestMethod", "REQUEST_METHOD"),
    ("PathInfo", "PATH_INFO"),
    ("PathTranslated", "PATH_TRANSLATED"),
    ("ScriptName", "SCRIPT_NAME"),
    ("QueryString", "QUERY_STRING"),
    ("RemoteHost", "REMOTE_HOST"),
    ("RemoteAddress", "REMOTE_ADDR"),
    ("AuthType", "AUTH_TYPE"),
    ("RemoteUser", "REMOTE_USER"),
    ("RemoteIdent", "REMOTE_IDENT"),
    ("ContentType", "CONTENT_TYPE"),
    ("ContentLength", "CONTENT_LENGTH"),
    ("UserAgent", "HTTP_USER_AGENT"),
    ("Cookie", "HTTP_COOKIE"),
    ("Referer", "HTTP_REFERER"),
];

#[derive(Default)]
pub struct Cgi {
    request: Option<Request>,
    symbols: Symbols,
    has_status: bool,
    has_finished_header: bool,
}

impl Module for Cgi {
    fn call(&mut self, function: &str, call: &mut Call) -> Yield {
        // A bad request fails the first call alone, so that a handler can still answer it.
        if self.request.is_none() {
            self.request.insert(Request::default()).read(call)?;
        }
        let request = self.request.get_or_insert_default();
        let name = call.text(0);
        Ok(match function {
            "getget" => first(request.query()?, &name).map(Field::text).into(),
            "getpost" => first(request.posted()?, &name).map(Field::text).into(),
            "param" => first(request.query()?, &name).or(first(request.posted()?, &name)).map(Field::text).into(),
            "getgetex" => next(call, request.query()?, &name),
            "getpostex" => next(call, request.posted()?, &name),
            "filename" => upload(request, &name)?.and_then(|field| field.file_name.clone()).into(),
            "filelen" => upload(request, &name)?.map_or(0, |field| field.value.len()).into(),
            "savefile" => {
                let missing = || error(NO_FILE, format!("no file was uploaded as `{}`", name.escape_ascii()));
                call.write_file(&call.text(1), &upload(request, &name)?.ok_or_else(missing)?.value)?.into()
            }
            "getcookie" => request.variable(call, "HTTP_COOKIE").and_then(|cookies| cookie(&cookies, &name)).into(),
            "basicuser" => credentials(request, call).map(|(user, _)| user).into(),
            "basicpassword" => credentials(request, call).map(|(_, password)| password).into(),
            "header" => self.status(call, &name, &call.text(1))?,
            "authenticate" => self.ask_for_password(call)?,
            "setcookie" => set_cookie(call)?,
            "finishheader" if std::mem::replace(&mut self.has_finished_header, true) => Value::Undef,
            "finishheader" => call.print(b"\n")?,
            "defsname" => self.symbols.define(&name, call.text(1).into()).into(),
            "defsfile" => self.symbols.define(&name, call.read_file(&call.text(1))?.into()).into(),
            "resetsymt" => self.symbols.clear().into(),
            "getfile" if call.count() < 2 => self.symbols.fill(&call.read_file(&name)?)?.into(),
            "getfile" | "resolve" => self.symbols.fill(&name)?.into(),
            "emitfile" => {
                let page = self.symbols.fill(&call.read_file(&name)?)?;
                call.print(&page)?
            }
            _ => match VARIABLES.iter().find(|(known, _)| *known == function) {
                Some((_, variable)) => request.variable(call, variable).into(),
                None => return call.unknown(),
            },
        })
    }
}

impl Cgi {
    /// Only the first status is sent.
    fn status(&mut self, call: &mut Call, status: &[u8], content_type: &[u8]) -> Yield {
        if self.has_status {
            return Ok(Value::Undef);
        }
        let lines = [header_line("Status", status)?, header_line("Content-Type", content_type)?];
        self.has_status = true;
        call.print(&lines.concat())
    }

    fn ask_for_password(&mut self, call: &mut Call) -> Yield {
        let mut challenge = b"Basic realm=\"".to_vec();
        for byte in call.given_text(0).unwrap_or_else(|| b"Basic Authentication Realm".into()) {
            challenge.extend(matches!(byte, b'"' | b'\\').then_some(b'\\').into_iter().chain([byte]));
        }
        challenge.push(b'"');
        let line = header_line("WWW-Authenticate", &challenge)?;
        self.status(call, b"401", b"text/html")?;
        call.print(&line)
    }
}

fn header_line(name: &str, value: &[u8]) -> Result<Vec<u8>, Fault> {
    if breaks_header(value) {
        let message = format!("the value for the header `{name}` has a line break or another control character");
        return Err(Fault::new(ErrorCode::RANGE, message));
    }
    Ok([name.as_bytes(), b": ", value, b"\n"].concat())
}

/// `name, value, domain, path, expires, is secure`
fn set_cookie(call: &mut Call) -> Yield {
    let mut cookie = [&call.text(0)[..], b"=", &call.text(1), b";"].concat();
    for (label, position) in [(" domain=", 2), (" path=", 3)] {
        cookie.extend(call.given_text(position).into_iter().flat_map(|text| [label.as_bytes(), &text, b";"].concat()));
    }
    if let Some(time) = call.given_int(4) {
        let layout = Value::text(b"expires=WDN, DD-MON-YY HH:mm:ss GMT;");
        cookie.extend_from_slice(&text_of(&call.operate(CalendarOp::FormatTime, &[layout, time.into()])?));
    }
    if truth(call.value(5)) {
        cookie.extend(b" secure");
    }
    call.print(&header_line("Set-cookie", &cookie)?)
}

fn cookie(cookies: &[u8], name: &[u8]) -> Option<Vec<u8>> {
    let mut pairs = cookies.split(|byte| *byte == b';').filter_map(|pair| split_once(pair.trim_ascii(), b"="));
    pairs.find(|(known, _)| *known == name).map(|(_, value)| value.to_vec())
}

/// The name and the password that the browser sent, which nobody has checked.
fn credentials(request: &Request, call: &mut Call) -> Option<(Vec<u8>, Vec<u8>)> {
    let header = request.variable(call, "HTTP_AUTHORIZATION")?;
    let pair = base64_decode(strip_prefix_ignoring_case(&header, "Basic ")?.trim_ascii())?;
    split_once(&pair, b":").map(|(user, password)| (user.to_vec(), password.to_vec()))
}

fn first<'a>(fields: &'a [Field], name: &[u8]) -> Option<&'a Field> {
    fields.iter().find(|field| field.name == name)
}

fn upload<'a>(request: &'a Request, name: &[u8]) -> Result<Option<&'a Field>, Fault> {
    Ok(request.posted()?.iter().find(|field| field.name == name && field.file_name.is_some()))
}

/// The second argument counts the fields that have been passed, and is 0 again after the last.
fn next(call: &mut Call, fields: &[Field], name: &[u8]) -> Value {
    let passed = usize::try_from(call.int(1)).unwrap_or(0);
    let found = fields.iter().enumerate().skip(passed).find(|(_, field)| field.name == name);
    call.assign(1, found.map_or(0, |(at, _)| at + 1).into());
    found.map(|(_, field)| field.text()).into()
}
