//! What `curl::option` sets.

use super::super::encoding::breaks_header;
use super::super::stream::Stream;
use super::{Call, Code, UNKNOWN_OPTION, date, error};
use crate::files::{base_name, parent};
use crate::{Context, ErrorCode, Fault};
use std::io::ErrorKind;
use std::time::Duration;

/// Options that cannot change the result of a transfer here. Certificates are always checked.
#[rustfmt::skip]
const WITHOUT_EFFECT: &[&str] = &[
    "BUFFER_SIZE", "CLOSEPOLICY", "EGDSOCKET", "FILETIME", "FORBID_REUSE", "FRESH_CONNECT", "FTPPORT",
    "LOW_SPEED_LIMIT", "MAXCONNECTS", "NOPROGRESS", "RANDOM_FILE", "SSLVERSION", "SSL_VERIFYPEER", "VERBOSE",
    "WRITEINFO",
];

/// Options that a transfer would be wrong without.
const UNSUPPORTED: &[&str] = &["COOKIEFILE", "INTERFACE", "KRB4LEVEL", "NETRC", "SSLCERT", "SSLCERTPASSWD"];

type Text = Option<Vec<u8>>;

#[derive(Default)]
pub struct Options {
    pub url: Vec<u8>,
    pub method: Method,
    pub custom_method: Text,
    pub credentials: Text,
    pub cookie: Text,
    pub referer: Text,
    pub agent: Text,
    pub range: Text,
    pub resume_from: i64,
    pub headers: Vec<Vec<u8>>,
    /// The header that `time` goes in.
    pub time_condition: Option<&'static str>,
    pub time: i64,
    pub fields: Text,
    pub upload: Vec<u8>,
    pub form: Vec<Part>,
    pub file: Text,
    pub header_file: Text,
    pub shows_headers: bool,
    pub fails_on_error: bool,
    pub follows: bool,
    pub most_redirects: Option<u64>,
    pub timeout: Option<Duration>,
    pub connect_timeout: Option<Duration>,
    pub patience: Option<Duration>,
    pub authorities: Text,
    pub proxy: Text,
    pub proxy_port: Option<u16>,
    pub proxy_credentials: Text,
    pub tunnels: bool,
    /// The rest are for FTP.
    pub is_text: bool,
    pub adds_returns: bool,
    pub appends: bool,
    pub lists_names: bool,
    /// Commands for before the transfer, and for after it.
    pub quotes: Vec<Vec<u8>>,
    pub later_quotes: Vec<Vec<u8>>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Method {
    #[default]
    Get,
    Head,
    Post,
    Put,
    /// A POST of `form`.
    Form,
}

#[derive(Default)]
pub struct Part {
    pub name: Vec<u8>,
    pub value: Vec<u8>,
    pub file_name: Text,
    pub content_type: Text,
    pub headers: Vec<Vec<u8>>,
}

impl Options {
    /// `handle, name, [value...]`
    pub fn set(&mut self, call: &mut Call) -> Result<(), Fault> {
        let name = String::from_utf8_lossy(&call.required_text(1, ErrorCode::RANGE)?).into_owned();
        let (text, number) = (call.required_text(2, ErrorCode::RANGE), call.int(2));
        let line = || text.clone().and_then(|text| one_line(&name, text));
        let is_on = call.count() < 3 || number != 0;
        let seconds = u64::try_from(number).ok().filter(|seconds| *seconds > 0).map(Duration::from_secs);
        let mut choose = |method| self.method = if is_on { method } else { Method::Get };
        match &*name {
            "HTTPGET" => choose(Method::Get),
            "NOBODY" => choose(Method::Head),
            "POST" => choose(Method::Post),
            "PUT" | "UPLOAD" => choose(Method::Put),
            "URL" => self.url = line()?,
            "CUSTOMREQUEST" => self.custom_method = Some(line()?),
            "USERPWD" => self.credentials = Some(text?),
            "COOKIE" => self.cookie = Some(line()?),
            "REFERER" => self.referer = Some(line()?),
            "USERAGENT" => self.agent = Some(line()?),
            "RANGE" => self.range = Some(line()?),
            "RESUME_FROM" => self.resume_from = number,
            "HTTPHEADER" => self.headers.push(line()?),
            "NOHTTPHEADER" => self.headers.clear(),
            "TIMECONDITION" => self.time_condition = Some(date::condition(&text?)?),
            "TIMEVALUE" => self.time = number,
            "POSTFIELDS" => (self.fields, self.method) = (Some(text?), Method::Post),
            "INTEXT" => self.upload = text?,
            "INFILE" => self.upload = call.read_file(&text?)?,
            "HTTPPOST" => {
                let pairs = (3..call.count()).step_by(2).map(|at| (call.text(at - 1), call.text(at)));
                self.form.extend(pairs.map(|(name, value)| Part { name, value, ..Part::default() }));
                self.method = Method::Form;
            }
            "FORMADD" => {
                self.form.push(part(call)?);
                self.method = Method::Form;
            }
            "FILE" => self.file = Some(writable(call, text?)?),
            "HEADERFILE" => self.header_file = Some(writable(call, text?)?),
            "HEADER" => self.shows_headers = is_on,
            "FAILONERROR" => self.fails_on_error = is_on,
            "FOLLOWLOCATION" => self.follows = is_on,
            "MAXREDIRS" => self.most_redirects = number.try_into().ok(),
            "TIMEOUT" => self.timeout = seconds,
            "CONNECTTIMEOUT" => self.connect_timeout = seconds,
            "LOW_SPEED_TIME" => self.patience = seconds,
            "CAINFO" => self.authorities = Some(text?),
            "PROXY" => self.proxy = Some(line()?).filter(|proxy| !proxy.is_empty()),
            "PROXYPORT" => self.proxy_port = number.try_into().ok(),
            "PROXYUSERPWD" => self.proxy_credentials = Some(text?),
            "HTTPPROXYTUNNEL" => self.tunnels = is_on,
            "TRANSFERTEXT" => self.is_text = is_on,
            "CRLF" => self.adds_returns = is_on,
            "FTPAPPEND" => self.appends = is_on,
            "FTPLISTONLY" => self.lists_names = is_on,
            "QUOTE" => self.quotes.push(line()?),
            "NOQUOTE" => self.quotes.clear(),
            "POSTQUOTE" => self.later_quotes.push(line()?),
            "NOPOSTQUOTE" => self.later_quotes.clear(),
            name if WITHOUT_EFFECT.contains(&name) => {}
            name if UNSUPPORTED.contains(&name) => {
                return Err(Code::NotBuiltIn.fault(format!("the option `{name}` is not supported")));
            }
            name => return Err(error(UNKNOWN_OPTION, format!("`curl::option` does not know `{name}`"))),
        }
        Ok(())
    }

    /// For a transfer that began at `start`.
    pub fn deadline(&self, start: Duration) -> Option<Duration> {
        self.timeout.map(|limit| start.saturating_add(limit))
    }

    /// The stream's deadline is that for connecting, until the caller has finished its greetings.
    pub fn connect(&self, cx: &mut Context, host: &str, port: u16, start: Duration) -> Result<Stream, Fault> {
        let now = cx.terminal.elapsed();
        let limit =
            self.deadline(start).map(|end| end.saturating_sub(now)).into_iter().chain(self.connect_timeout).min();
        let mut stream =
            Stream::connect(cx, host, port, limit).map_err(|why| Code::CannotConnect.unless_other(host, why))?;
        (stream.deadline, stream.patience) = (limit.map(|limit| now.saturating_add(limit)), self.patience);
        Ok(stream)
    }
}

fn one_line(option: &str, text: Vec<u8>) -> Result<Vec<u8>, Fault> {
    let refusal = || Code::BadArgument.fault(format!("`{option}` has a line break or another control character"));
    if breaks_header(&text) { Err(refusal()) } else { Ok(text) }
}

/// Fails now, as opening the file would, but leaves the file alone.
fn writable(call: &mut Call, name: Vec<u8>) -> Result<Vec<u8>, Fault> {
    call.with_file("write", &name, |cx, path| match cx.files.is_folder(parent(path)) || parent(path).is_empty() {
        true => Ok(()),
        false => Err(ErrorKind::NotFound.into()),
    })?;
    Ok(name)
}

/// From pairs of a word and its value.
fn part(call: &mut Call) -> Result<Part, Fault> {
    let mut part = Part::default();
    for at in (3..call.count()).step_by(2) {
        let (word, text) = (String::from_utf8_lossy(&call.text(at - 1)).into_owned(), call.text(at));
        match &*word {
            "NAME" => part.name = text,
            "VALUE" => part.value = text,
            "FILE" => {
                part.value = call.read_file(&text)?;
                part.file_name.get_or_insert_with(|| base_name(&text).to_vec());
            }
            "FILENAME" => part.file_name = Some(text),
            "CONTENTTYPE" => part.content_type = Some(one_line(&word, text)?),
            "HEADER" => part.headers.push(one_line(&word, text)?),
            _ => return Err(error(UNKNOWN_OPTION, format!("`FORMADD` does not know `{word}`"))),
        }
    }
    Ok(part)
}
