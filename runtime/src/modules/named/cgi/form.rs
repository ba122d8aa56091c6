//! The two ways in which a browser sends a form.

use super::super::encoding::{header, percent_decode, split_once};
use super::error;
use crate::{Fault, Value, memory};

const HEADER_TOO_LARGE: i64 = 1;
const MALFORMED: i64 = 7;
const FILE_TOO_LARGE: i64 = 8;

pub struct Field {
    pub name: Vec<u8>,
    pub value: Vec<u8>,
    /// The browser's name for the file that `value` is the contents of.
    pub file_name: Option<Vec<u8>>,
}

/// The most bytes in one part of an upload.
pub struct Limits {
    pub header: usize,
    pub file: usize,
}

impl Field {
    /// A file is empty as a parameter.
    pub fn text(&self) -> Value {
        Value::text(if self.file_name.is_some() { b"" } else { &self.value })
    }
}

pub fn url_encoded(text: &[u8]) -> Result<Vec<Field>, Fault> {
    let pairs = || text.split(|byte| *byte == b'&').filter(|pair| !pair.is_empty());
    memory::admit(pairs().count() * size_of::<Field>())?;
    let decode =
        |text: &[u8]| percent_decode(&text.iter().map(|it| if *it == b'+' { b' ' } else { *it }).collect::<Vec<_>>());
    let field = |pair| {
        let (name, value) = split_once(pair, b"=").unwrap_or((pair, b""));
        Field { name: decode(name), value: decode(value), file_name: None }
    };
    Ok(pairs().map(field).collect())
}

/// RFC 7578.
pub fn multipart(content_type: &[u8], body: &[u8], limits: Limits) -> Result<Vec<Field>, Fault> {
    let malformed = |why: &str| error(MALFORMED, format!("the upload is malformed: {why}"));
    let boundary = parameter(content_type, "boundary").ok_or_else(|| malformed("it names no boundary"))?;
    let delimiter = [b"\r\n--", &boundary[..]].concat();
    let (_, mut rest) = split_once(body, &delimiter[2..]).ok_or_else(|| malformed("it lacks its boundary"))?;
    let mut fields = Vec::new();
    while !rest.starts_with(b"--") {
        let (part, after) = split_once(rest, &delimiter).ok_or_else(|| malformed("its last part does not end"))?;
        let (head, value) = split_once(part, b"\r\n\r\n").unwrap_or((part, b""));
        if head.len() > limits.header {
            let message = format!("a part of the upload has more than {} bytes of headers", limits.header);
            return Err(error(HEADER_TOO_LARGE, message).hint("the option `cgi$BufferMax` raises the limit"));
        }
        let disposition = header(head, "Content-Disposition").unwrap_or_default();
        let name = parameter(disposition, "name").ok_or_else(|| malformed("a part has no name"))?;
        let file_name = parameter(disposition, "filename");
        if file_name.is_some() && value.len() > limits.file {
            let message = format!("an uploaded file has more than {} bytes", limits.file);
            return Err(error(FILE_TOO_LARGE, message).hint("the option `cgi$FileMax` raises the limit"));
        }
        fields.push(Field { name, value: value.to_vec(), file_name });
        rest = after;
    }
    Ok(fields)
}

/// A parameter of a header such as `form-data; name="a"`. A backslash escapes nothing: browsers send paths as they are.
fn parameter(header: &[u8], wanted: &str) -> Option<Vec<u8>> {
    let mut is_quoted = false;
    let parts = header.split(|byte| {
        is_quoted ^= *byte == b'"';
        *byte == b';' && !is_quoted
    });
    let mut pairs = parts.filter_map(|part| split_once(part, b"="));
    let value = pairs.find(|(name, _)| name.trim_ascii().eq_ignore_ascii_case(wanted.as_bytes()))?.1.trim_ascii();
    Some(if let [b'"', inner @ .., b'"'] = value { inner } else { value }.to_vec())
}
