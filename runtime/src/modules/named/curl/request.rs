//! The bytes of a request.

use super::super::encoding::{base64_encode, percent_encode, split_once};
use super::date;
use super::options::{Method, Options, Part};
use super::url::{Scheme, Url};
use md5::{Digest, Md5};

/// The headers that are not passed on when a redirect leads to another origin.
const PRIVATE_HEADERS: [&str; 3] = ["Authorization", "Cookie", "Host"];

pub struct Request<'a> {
    pub options: &'a Options,
    pub url: Url,
    pub method: Method,
    /// No redirect has led away from the origin that the script named.
    pub is_at_home: bool,
}

impl Request<'_> {
    /// Whether a proxy is given the request itself, and not a tunnel for it.
    pub fn goes_to_proxy(&self) -> bool {
        self.options.proxy.is_some() && self.url.scheme == Scheme::Http && !self.options.tunnels
    }

    pub fn verb(&self) -> &[u8] {
        self.options.custom_method.as_deref().unwrap_or(match self.method {
            Method::Get => b"GET",
            Method::Head => b"HEAD",
            Method::Post | Method::Form => b"POST",
            Method::Put => b"PUT",
        })
    }

    /// The head and the body.
    pub fn bytes(&self, proxy: Option<&Url>) -> (Vec<u8>, Vec<u8>) {
        let (options, url) = (self.options, &self.url);
        let (content_type, body) = match self.method {
            Method::Get | Method::Head => (None, None),
            Method::Put => (None, Some(options.upload.clone())),
            Method::Post => {
                let fields = options.fields.as_ref().unwrap_or(&options.upload);
                (Some("application/x-www-form-urlencoded".into()), Some(fields.clone()))
            }
            Method::Form => multipart(&options.form),
        };
        let resumed = (options.resume_from > 0).then(|| format!("{}-", options.resume_from).into_bytes());
        let credentials = options.credentials.as_ref().filter(|_| self.is_at_home).or(url.credentials.as_ref());
        let condition = options.time_condition.map(|name| (name, Some(date::format(options.time).into_bytes())));
        let own = [
            ("Host", Some(url.authority(url.stated_port).into_bytes())),
            ("Proxy-Authorization", proxy.filter(|_| self.goes_to_proxy()).and_then(|proxy| self.proxy_login(proxy))),
            ("Authorization", credentials.map(|credentials| basic(credentials))),
            ("Range", resumed.or(options.range.clone()).map(|range| [b"bytes=", &range[..]].concat())),
            ("User-Agent", options.agent.clone()),
            ("Accept", Some(b"*/*".into())),
            ("Referer", options.referer.clone()),
            ("Cookie", options.cookie.clone().filter(|_| self.is_at_home)),
            ("Content-Type", content_type.map(String::into_bytes)),
            ("Content-Length", body.as_ref().map(|body| body.len().to_string().into_bytes())),
            ("Connection", Some(b"close".into())),
        ];
        let is_private = |name: &[u8]| PRIVATE_HEADERS.iter().any(|it| name.eq_ignore_ascii_case(it.as_bytes()));
        let given = options.headers.iter().filter_map(|line| split_once(line, b":"));
        let given: Vec<_> = given.filter(|(name, _)| self.is_at_home || !is_private(name)).collect();
        let target = if self.goes_to_proxy() { url.whole() } else { url.target.clone() };
        let mut head = [self.verb(), b" ", target.as_bytes(), b" HTTP/1.1\r\n"].concat();
        // The script's header replaces ours, and one without a value only removes ours.
        for (name, value) in own.into_iter().chain(condition) {
            let is_replaced = given.iter().any(|(other, _)| other.eq_ignore_ascii_case(name.as_bytes()));
            head.extend(value.filter(|_| !is_replaced).iter().flat_map(|value| line(name.as_bytes(), value)));
        }
        head.extend(given.iter().filter(|(_, value)| !value.trim_ascii().is_empty()).flat_map(|it| line(it.0, it.1)));
        head.extend(b"\r\n");
        (head, body.unwrap_or_default())
    }

    /// Asks a proxy for a tunnel.
    pub fn tunnel(&self, proxy: &Url) -> Vec<u8> {
        let place = self.url.authority(Some(self.url.port()));
        let login = self.proxy_login(proxy).map_or(Vec::new(), |login| line(b"Proxy-Authorization", &login));
        [format!("CONNECT {place} HTTP/1.1\r\nHost: {place}\r\n").as_bytes(), &login, b"\r\n"].concat()
    }

    /// Every name and password as it would be sent, for a trace or a recording to hide.
    pub fn logins<'b>(&'b self, proxy: Option<&'b Url>) -> impl Iterator<Item = Vec<u8>> {
        let own = [&self.options.credentials, &self.options.proxy_credentials, &self.url.credentials];
        own.into_iter().chain(proxy.map(|proxy| &proxy.credentials)).flatten().map(|credentials| encoded(credentials))
    }

    fn proxy_login(&self, proxy: &Url) -> Option<Vec<u8>> {
        self.options.proxy_credentials.as_ref().or(proxy.credentials.as_ref()).map(|credentials| basic(credentials))
    }
}

fn line(name: &[u8], value: &[u8]) -> Vec<u8> {
    [name, b": ", value.trim_ascii(), b"\r\n"].concat()
}

fn basic(credentials: &[u8]) -> Vec<u8> {
    [b"Basic ", &encoded(credentials)[..]].concat()
}

fn encoded(credentials: &[u8]) -> Vec<u8> {
    let colon: &[u8] = if credentials.contains(&b':') { b"" } else { b":" };
    base64_encode(&[credentials, colon].concat())
}

/// The type and the body. The boundary is a digest of the values, so none of them holds it.
fn multipart(parts: &[Part]) -> (Option<String>, Option<Vec<u8>>) {
    let boundary = format!("{:x}", parts.iter().fold(Md5::new(), |digest, part| digest.chain(&part.value)).finalize());
    let quoted = |text: &[u8]| percent_encode(text, |byte| !b"\"\r\n".contains(&byte));
    let mut body = Vec::new();
    for part in parts {
        let mut disposition = [b"form-data; name=\"", &quoted(&part.name)[..], b"\""].concat();
        disposition
            .extend(part.file_name.iter().flat_map(|name| [b"; filename=\"", &quoted(name)[..], b"\""].concat()));
        body.extend(format!("--{boundary}\r\n").bytes().chain(line(b"Content-Disposition", &disposition)));
        let usual_type = part.file_name.as_ref().map(|_| &b"application/octet-stream"[..]);
        body.extend(part.content_type.as_deref().or(usual_type).into_iter().flat_map(|it| line(b"Content-Type", it)));
        body.extend(part.headers.iter().flat_map(|header| [header, &b"\r\n"[..]].concat()));
        body.extend([b"\r\n", &part.value[..], b"\r\n"].concat());
    }
    body.extend(format!("--{boundary}--\r\n").bytes());
    (Some(format!("multipart/form-data; boundary={boundary}")), Some(body))
}
