//! HTTP/1.1, with one connection for each request.

use super::super::encoding::{decimal, header};
use super::super::stream::{Stream, Trouble};
use super::options::{Method, Options};
use super::request::Request;
use super::url::{Scheme, Url};
use super::{Call, Code, Report, tls};
use crate::{Context, Fault, memory};
use std::time::Duration;

const MOST_HEAD_BYTES: usize = 256 << 10;
const MOST_REDIRECTS: u64 = 30;
const PROXY_PORT: u16 = 1080;

/// Yields the body of the last answer.
pub fn perform(call: &mut Call, options: &Options, home: Url, report: &mut Report) -> Result<Vec<u8>, Fault> {
    let start = call.cx.terminal.elapsed();
    let proxy = options.proxy.as_deref().map(Url::parse).transpose()?;
    if proxy.as_ref().is_some_and(|proxy| proxy.scheme != Scheme::Http) {
        return Err(Code::UnsupportedProtocol.fault("a proxy is reached by HTTP alone"));
    }
    let mut request = Request { options, url: home.clone(), method: options.method, is_at_home: true };
    let most = options.most_redirects.unwrap_or(MOST_REDIRECTS);
    for _ in 0..=most {
        let mut stream = ask(call, &request, proxy.as_ref(), start, report)?;
        let (status, host) = (report.status, &request.url.host);
        let location = header(&report.head, "Location").filter(|_| options.follows && (300..400).contains(&status));
        if let Some(location) = location {
            request.url = request.url.join(location)?;
            if request.url.scheme == Scheme::Ftp {
                return Err(Code::UnsupportedProtocol.fault("a redirect to FTP is not followed"));
            }
            request.is_at_home &= request.url.has_origin_of(&home);
            let is_post = matches!(request.method, Method::Post | Method::Form);
            if (status == 303 && request.method != Method::Head) || (is_post && matches!(status, 301 | 302)) {
                request.method = Method::Get;
            }
            continue;
        }
        if options.fails_on_error && status >= 400 {
            return Err(Code::HttpError.fault(format!("{host} answered with status {status}")));
        }
        if options.resume_from > 0 && status == 200 && request.method == Method::Get {
            return Err(Code::CannotResume.fault(format!("{host} cannot resume a download")));
        }
        let has_body = request.verb() != b"HEAD" && request.method != Method::Head && !matches!(status, 204 | 304);
        let body = if has_body { read_body(call.cx, &mut stream, &report.head) } else { Ok(Vec::new()) };
        let body = body.map_err(|trouble| Code::PartialFile.unless_other(host, trouble))?;
        (report.downloaded, report.total_time) = (body.len(), call.cx.terminal.elapsed() - start);
        return Ok(body);
    }
    Err(Code::TooManyRedirects.fault(format!("there were more than {most} redirects")))
}

/// Connects, sends the request, and reads the head of the answer.
fn ask(
    call: &mut Call,
    request: &Request,
    proxy: Option<&Url>,
    start: Duration,
    report: &mut Report,
) -> Result<Stream, Fault> {
    let (options, url) = (request.options, &request.url);
    let failed = |code: Code| move |trouble| code.unless_other(&url.host, trouble);
    let (host, port) = proxy.map_or((&url.host, url.port()), |proxy| {
        (&proxy.host, proxy.stated_port.or(options.proxy_port).unwrap_or(PROXY_PORT))
    });
    report.url = url.whole();
    request.logins(proxy).for_each(|login| call.cx.terminal.add_secret(&login));
    let mut stream = options.connect(call.cx, host, port, start)?;
    report.connect_time = call.cx.terminal.elapsed() - start;
    if let Some(proxy) = proxy.filter(|_| !request.goes_to_proxy()) {
        let answer = stream.send(call.cx, &request.tunnel(proxy)).and_then(|()| read_head(call.cx, &mut stream));
        let (status, _) = answer.map_err(failed(Code::ProxyRefused))?;
        if status / 100 != 2 {
            return Err(Code::ProxyRefused.fault(format!("the proxy refused a tunnel with status {status}")));
        }
    }
    if url.scheme == Scheme::Https {
        let client = tls::client(call, &url.host, options.authorities.clone())?;
        let outcome = stream.secure(call.cx, client);
        report.was_distrusted = matches!(outcome, Err(Trouble::Tls(rustls::Error::InvalidCertificate(_))));
        outcome.map_err(failed(Code::TlsFailed))?;
    }
    (stream.deadline, report.ready_time) = (options.deadline(start), call.cx.terminal.elapsed() - start);
    let (head, body) = request.bytes(proxy);
    (report.request_size, report.uploaded) = (report.request_size + head.len(), body.len());
    // A server that refuses an upload may answer and close before it is all sent.
    if let Err(Trouble::Stop(fault)) = stream.send(call.cx, &[head, body].concat()) {
        return Err(fault);
    }
    loop {
        (report.status, report.head) = read_head(call.cx, &mut stream).map_err(failed(Code::GotNothing))?;
        report.heads.extend_from_slice(&report.head);
        memory::admit(report.heads.len())?;
        if report.status >= 200 {
            return Ok(stream);
        }
    }
}

fn read_head(cx: &mut Context, stream: &mut Stream) -> Result<(u16, Vec<u8>), Trouble> {
    let mut head = stream.take_line(cx, MOST_HEAD_BYTES)?;
    let status = head.strip_prefix(b"HTTP/").and_then(|rest| decimal(rest.split(|byte| *byte == b' ').nth(1)?));
    let status = status.ok_or(Trouble::Malformed("it is not HTTP"))?;
    loop {
        let line = stream.take_line(cx, MOST_HEAD_BYTES.saturating_sub(head.len()))?;
        head.extend_from_slice(&line);
        if line.trim_ascii().is_empty() {
            return Ok((status, head));
        }
    }
}

fn read_body(cx: &mut Context, stream: &mut Stream, head: &[u8]) -> Result<Vec<u8>, Trouble> {
    if !header(head, "Transfer-Encoding").is_some_and(|coding| coding.to_ascii_lowercase().ends_with(b"chunked")) {
        return match header(head, "Content-Length").map(decimal) {
            Some(length) => stream.take(cx, length.ok_or(Trouble::Malformed("its length is not a number"))?),
            None => stream.take_rest(cx),
        };
    }
    let mut body = Vec::new();
    loop {
        let line = stream.take_line(cx, MOST_HEAD_BYTES)?;
        let size =
            usize::from_str_radix(String::from_utf8_lossy(&line).split(';').next().unwrap_or_default().trim(), 16);
        match size.map_err(|_| Trouble::Malformed("a chunk has no size"))? {
            0 => return Ok(body),
            size => body.extend(stream.take(cx, size)?),
        }
        memory::admit(body.len())?;
        stream.take_line(cx, 1)?;
    }
}
