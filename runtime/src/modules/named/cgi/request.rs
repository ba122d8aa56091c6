//! Reads the request, within the limits that the script's options set.

use super::super::encoding::{decimal, split_once, strip_prefix_ignoring_case};
use super::form::{self, Field, Limits};
use super::{Call, VARIABLES, error};
use crate::{Fault, memory};
use std::collections::BTreeMap;

const CONTENT_TOO_LARGE: i64 = 2;
const INVALID_METHOD: i64 = 3;
const NO_REQUEST: i64 = 4;
const CUT_SHORT: i64 = 6;
const METHOD_NOT_ALLOWED: i64 = 0xA;

/// The bits of the option `cgi$Method`.
const GET: i64 = 1;
const POST: i64 = 2;
const UPLOAD: i64 = 4;
const METHODS: [(&str, i64); 7] =
    [("GET", GET), ("POST", POST), ("PUT", 8), ("DELETE", 0x10), ("COPY", 0x20), ("MOVE", 0x40), ("HEAD", 0x80)];

const MOST_CONTENT: usize = 10 << 20;
const MOST_PART_HEADER: usize = 10 << 10;

#[derive(Default)]
pub struct Request {
    origin: Origin,
    query: Vec<Field>,
    posted: Vec<Field>,
}

#[derive(Default)]
enum Origin {
    /// The script was started by hand.
    #[default]
    Nowhere,
    Server,
    /// A file that stands in for a server, for debugging: a line for each variable, and then the body.
    File(BTreeMap<&'static str, Vec<u8>>),
}

impl Request {
    pub fn read(&mut self, call: &mut Call) -> Result<(), Fault> {
        let mut stored_body = None;
        if self.variable(call, "REQUEST_METHOD").is_some() {
            self.origin = Origin::Server;
        } else if let Some(name) = call.text_setting("cgi.debugfile") {
            stored_body = Some(self.load(call, &name)?);
        } else {
            return Ok(());
        }
        let mut variable = |name| self.variable(call, name).unwrap_or_default();
        let [method, query, content_type, length] =
            ["REQUEST_METHOD", "QUERY_STRING", "CONTENT_TYPE", "CONTENT_LENGTH"].map(&mut variable);
        let known = METHODS.iter().find(|(name, _)| name.as_bytes() == method);
        let (name, bit) =
            known.ok_or_else(|| error(INVALID_METHOD, format!("unknown method `{}`", method.escape_ascii())))?;
        let is_upload = *bit == POST && strip_prefix_ignoring_case(&content_type, "multipart/form-data").is_some();
        let (name, needed) = if is_upload { ("an upload", POST | UPLOAD) } else { (*name, *bit) };
        if call.option("cgi$Method").unwrap_or(GET | POST | UPLOAD) & needed != needed {
            return Err(
                error(METHOD_NOT_ALLOWED, format!("{name} is not allowed")).hint("the option `cgi$Method` allows it")
            );
        }
        let mut limit = |option, usual| call.option(option).map_or(usual, |bytes| usize::try_from(bytes).unwrap_or(0));
        let limits =
            Limits { header: limit("cgi$BufferMax", MOST_PART_HEADER), file: limit("cgi$FileMax", MOST_CONTENT) };
        let most = limit("cgi$ContentMax", MOST_CONTENT);
        let length = if length.is_empty() { Some(0) } else { decimal(&length) };
        let length = length.filter(|length| *length <= most).ok_or_else(|| {
            error(CONTENT_TOO_LARGE, format!("the request's length is not a number up to {most} bytes"))
                .hint("the option `cgi$ContentMax` raises the limit")
        })?;
        self.query = form::url_encoded(&query)?;
        // The body of any other method is left on standard input, for the script.
        if *bit == POST {
            let body = body(call, stored_body, length)?;
            self.posted =
                if is_upload { form::multipart(&content_type, &body, limits) } else { form::url_encoded(&body) }?;
        }
        Ok(())
    }

    pub fn variable(&self, call: &mut Call, name: &str) -> Option<Vec<u8>> {
        match &self.origin {
            Origin::File(variables) => variables.get(name).cloned(),
            _ => call.cx.outside.variable(name.as_bytes()),
        }
    }

    pub fn query(&self) -> Result<&[Field], Fault> {
        self.require().map(|()| &self.query[..])
    }

    pub fn posted(&self) -> Result<&[Field], Fault> {
        self.require().map(|()| &self.posted[..])
    }

    fn require(&self) -> Result<(), Fault> {
        match self.origin {
            Origin::Nowhere => Err(error(NO_REQUEST, "there is no request: no web server started this script")
                .hint("to try it by hand, set `REQUEST_METHOD=GET` and `QUERY_STRING`")),
            _ => Ok(()),
        }
    }

    /// Yields the body.
    fn load(&mut self, call: &mut Call, name: &[u8]) -> Result<Vec<u8>, Fault> {
        let unreadable = |_| error(NO_REQUEST, format!("cannot read the debug file `{}`", name.escape_ascii()));
        let (text, mut variables) = (call.read_file(name).map_err(unreadable)?, BTreeMap::new());
        let mut rest = &text[..];
        // The format is older than the last variable.
        for (_, variable) in &VARIABLES[..VARIABLES.len() - 1] {
            let (line, after) = split_once(rest, b"\n").unwrap_or((rest, b""));
            variables.insert(*variable, line.strip_suffix(b"\r").unwrap_or(line).to_vec());
            rest = after;
        }
        self.origin = Origin::File(variables);
        Ok(rest.to_vec())
    }
}

fn body(call: &mut Call, stored: Option<Vec<u8>>, length: usize) -> Result<Vec<u8>, Fault> {
    memory::admit(length)?;
    let is_on_input = stored.is_none() && length > 0;
    let mut body = stored.unwrap_or_default();
    if is_on_input {
        call.cx.terminal.read_input(length, &mut body)?;
    }
    if body.len() < length {
        return Err(error(CUT_SHORT, format!("the request ended after {} of its {length} bytes", body.len())));
    }
    body.truncate(length);
    Ok(body)
}
