//! The addresses of HTTP, HTTPS and FTP.

use super::super::encoding::{decimal, percent_decode, percent_encode};
use super::Code;
use crate::Fault;

#[derive(Clone)]
pub struct Url {
    pub scheme: Scheme,
    pub credentials: Option<Vec<u8>>,
    /// Without the brackets of an IPv6 address.
    pub host: String,
    /// `None` is the scheme's own.
    pub stated_port: Option<u16>,
    /// The path and the query.
    pub target: String,
}

/// Each with its usual port.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scheme {
    Http = 80,
    Https = 443,
    Ftp = 21,
}

impl Scheme {
    fn name(self) -> &'static str {
        match self {
            Scheme::Http => "http",
            Scheme::Https => "https",
            Scheme::Ftp => "ftp",
        }
    }
}

impl Url {
    /// Without a scheme it is HTTP.
    pub fn parse(text: &[u8]) -> Result<Url, Fault> {
        let text = printable(text);
        let malformed =
            || Code::MalformedUrl.fault(if text.is_empty() { "no URL is set" } else { "the URL is malformed" });
        let (scheme, rest) = split_scheme(&text).unwrap_or(("http", &text));
        let known =
            [Scheme::Http, Scheme::Https, Scheme::Ftp].into_iter().find(|it| scheme.eq_ignore_ascii_case(it.name()));
        let scheme = known.ok_or_else(|| {
            Code::UnsupportedProtocol.fault(format!("`curl` speaks HTTP, HTTPS and FTP, not `{scheme}`"))
        })?;
        let (authority, target) = rest.split_at(rest.find(['/', '?']).unwrap_or(rest.len()));
        let (credentials, place) = authority.rsplit_once('@').map_or((None, authority), |(who, at)| (Some(who), at));
        let (host, stated_port) = match place.rsplit_once(':').filter(|(_, port)| !port.contains(']')) {
            Some((host, port)) => (host, Some(decimal(port.as_bytes()).ok_or_else(malformed)?)),
            None => (place, None),
        };
        let host = host.trim_start_matches('[').trim_end_matches(']').to_ascii_lowercase();
        if host.is_empty() || !host.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-._:".contains(&byte)) {
            return Err(malformed());
        }
        let credentials = credentials.map(|text| percent_decode(text.as_bytes()));
        Ok(Url { scheme, credentials, host, stated_port, target: tidy(target) })
    }

    /// Where a redirect leads.
    pub fn join(&self, location: &[u8]) -> Result<Url, Fault> {
        let (location, path) = (printable(location), self.target.split('?').next().unwrap_or_default());
        let target = match location.as_bytes() {
            _ if split_scheme(&location).is_some() => return Url::parse(location.as_bytes()),
            [b'/', b'/', ..] => return Url::parse(format!("{}:{location}", self.scheme.name()).as_bytes()),
            [b'/', ..] => location,
            [b'?', ..] | [] => format!("{path}{location}"),
            _ => format!("{}/{location}", path.rsplit_once('/').map_or("", |(folder, _)| folder)),
        };
        Ok(Url { target: tidy(&target), ..self.clone() })
    }

    pub fn port(&self) -> u16 {
        self.stated_port.unwrap_or(self.scheme as u16)
    }

    pub fn has_origin_of(&self, other: &Url) -> bool {
        (self.scheme, &self.host, self.port()) == (other.scheme, &other.host, other.port())
    }

    pub fn authority(&self, port: Option<u16>) -> String {
        let host = if self.host.contains(':') { format!("[{}]", self.host) } else { self.host.clone() };
        port.map_or(host.clone(), |port| format!("{host}:{port}"))
    }

    /// Without the credentials.
    pub fn whole(&self) -> String {
        format!("{}://{}{}", self.scheme.name(), self.authority(self.stated_port), self.target)
    }
}

/// Without its fragment, and with nothing that could break the request's first line.
fn printable(text: &[u8]) -> String {
    let text = text.trim_ascii().split(|byte| *byte == b'#').next().unwrap_or_default();
    percent_encode(text, |byte| byte.is_ascii_graphic()).into_iter().map(char::from).collect()
}

fn split_scheme(text: &str) -> Option<(&str, &str)> {
    text.split_once("://").filter(|(scheme, _)| scheme.bytes().all(|byte| byte.is_ascii_alphanumeric()))
}

/// From the root, and without `.` and `..`.
fn tidy(target: &str) -> String {
    let (path, query) = target.split_at(target.find('?').unwrap_or(target.len()));
    let mut parts = Vec::new();
    for part in path.split('/').skip(1) {
        match part {
            "." => {}
            ".." => _ = parts.pop(),
            _ => parts.push(part),
        }
    }
    parts.extend((path.ends_with("/.") || path.ends_with("/..")).then_some(""));
    format!("/{}{query}", parts.join("/"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_location_is_resolved_as_rfc_3986_says() {
        let base = Url::parse(b"http://a/b/c/d;p?q").unwrap();
        for (location, whole) in [
            ("g", "http://a/b/c/g"),
            ("/g", "http://a/g"),
            ("//g", "http://g/"),
            ("?y", "http://a/b/c/d;p?y"),
            ("g#s", "http://a/b/c/g"),
            ("..", "http://a/b/"),
            ("../../../g", "http://a/g"),
            ("https://[::1]:8/x y", "https://[::1]:8/x%20y"),
        ] {
            assert_eq!(base.join(location.as_bytes()).unwrap().whole(), whole);
        }
    }
}
