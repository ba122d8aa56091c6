//! `curl`: HTTP, HTTPS and FTP, with libcurl's names for options and its numbers for errors.

mod date;
mod ftp;
mod http;
mod options;
mod request;
mod tls;
mod url;

use super::call::{Call, TOO_FEW_ARGUMENTS, message_of};
use super::encoding::{header, percent_decode, percent_encode};
use super::handles::Handles;
use super::stream::Trouble;
use super::{Module, Yield, error};
use crate::{ErrorCode, Fault, Value};
use options::Options;
use std::time::Duration;
use url::{Scheme, Url};

const UNKNOWN_OPTION: i64 = 0x1001;
const NOT_PERFORMED: i64 = 0x1002;
const UNKNOWN_INFO: i64 = 0x1003;

/// libcurl's numbers. A script sees each with 0x81100 added.
#[derive(Clone, Copy)]
enum Code {
    UnsupportedProtocol = 1,
    MalformedUrl = 3,
    NotBuiltIn = 4,
    CannotResolve = 6,
    CannotConnect = 7,
    WeirdReply = 8,
    AccessDenied = 9,
    NotPassive = 13,
    BadType = 17,
    PartialFile = 18,
    CannotRetrieve = 19,
    QuoteFailed = 21,
    HttpError = 22,
    UploadFailed = 25,
    TimedOut = 28,
    CannotRestart = 31,
    CannotResume = 33,
    TlsFailed = 35,
    BadArgument = 43,
    TooManyRedirects = 47,
    GotNothing = 52,
    ProxyRefused = 56,
    BadCertificate = 60,
    LoginDenied = 67,
    BadAuthorities = 77,
    NoSuchFile = 78,
}

#[derive(Default)]
pub struct Curl(Handles<Transfer>);

#[derive(Default)]
struct Transfer {
    options: Options,
    report: Option<Report>,
    message: String,
}

/// What `curl::info` tells. Times count from the start of the transfer.
#[derive(Default)]
pub struct Report {
    pub url: String,
    pub status: u16,
    /// The head of the last answer, and those of all.
    pub head: Vec<u8>,
    pub heads: Vec<u8>,
    pub request_size: usize,
    pub uploaded: usize,
    pub downloaded: usize,
    pub connect_time: Duration,
    pub ready_time: Duration,
    pub total_time: Duration,
    pub was_distrusted: bool,
}

impl Module for Curl {
    fn call(&mut self, function: &str, call: &mut Call) -> Yield {
        let is_unreserved = |byte: u8| byte.is_ascii_alphanumeric() || b"-._~".contains(&byte);
        Ok(match function {
            "sb_curl_init" => self.0.add(Transfer::default())?,
            "sb_curl_option" => self.transfer(call)?.options.set(call)?.into(),
            "sb_curl_perform" => {
                let transfer = self.transfer(call)?;
                let outcome = transfer.perform(call);
                transfer.message = outcome.as_ref().err().and_then(message_of).unwrap_or_default().into();
                outcome?
            }
            "sb_curl_info" => {
                let report = self.transfer(call)?.report.as_ref();
                let report = report.ok_or_else(|| error(NOT_PERFORMED, "no transfer has been performed yet"))?;
                info(report, &String::from_utf8_lossy(&call.required_text(1, ErrorCode::RANGE)?))?
            }
            "sb_curl_error" => self.transfer(call)?.message.clone().into(),
            "sb_curl_finish" => self.transfer(call).map(drop).map(|()| self.0.remove(call.int(0)))?.into(),
            "sb_curl_escape" => call.given_text(0).map(|text| percent_encode(&text, is_unreserved)).into(),
            "sb_curl_unescape" => call.given_text(0).map(|text| percent_decode(&text)).into(),
            "sb_curl_getdate" => date::parse(&call.text(0)).unwrap_or(-1).into(),
            "sb_curl_version" => Value::text(concat!("polyscript/", env!("CARGO_PKG_VERSION"), " rustls").as_bytes()),
            _ => return call.unknown(),
        })
    }
}

impl Curl {
    fn transfer(&mut self, call: &Call) -> Result<&mut Transfer, Fault> {
        call.required_text(0, TOO_FEW_ARGUMENTS)?;
        self.0.get(call.int(0)).ok_or_else(|| Fault::new(ErrorCode::RANGE, "this is not a handle from `curl::init`"))
    }
}

impl Transfer {
    /// Files are written only once the answer is whole.
    fn perform(&mut self, call: &mut Call) -> Yield {
        let (options, report) = (&self.options, self.report.insert(Report::default()));
        let mut body = match Url::parse(&options.url)? {
            url if url.scheme == Scheme::Ftp => ftp::perform(call, options, &url, report)?,
            url => http::perform(call, options, url, report)?,
        };
        if let Some(name) = &options.header_file {
            call.write_file(name, &report.heads)?;
        }
        if options.shows_headers {
            body.splice(..0, report.heads.iter().copied());
        }
        match &options.file {
            Some(name) => call.write_file(name, &body).map(Value::from),
            None => Ok(Some(body).filter(|body| !body.is_empty()).into()),
        }
    }
}

fn info(report: &Report, name: &str) -> Yield {
    let speed = |bytes: usize| bytes as f64 / report.total_time.as_secs_f64().max(1e-6);
    let length = header(&report.head, "Content-Length").and_then(super::encoding::decimal);
    Ok(match name {
        "EFFECTIVE_URL" => report.url.clone().into(),
        "HTTP_CODE" => i64::from(report.status).into(),
        "FILETIME" => header(&report.head, "Last-Modified").and_then(date::parse).unwrap_or(-1).into(),
        "CONTENT_TYPE" => header(&report.head, "Content-Type").map(Value::text).into(),
        "TOTAL_TIME" => Value::Real(report.total_time.as_secs_f64()),
        "NAMELOOKUP_TIME" | "CONNECT_TIME" => Value::Real(report.connect_time.as_secs_f64()),
        "PRETRANSFER_TIME" => Value::Real(report.ready_time.as_secs_f64()),
        "SIZE_UPLOAD" | "CONTENT_LENGTH_UPLOAD" => Value::Real(report.uploaded as f64),
        "SIZE_DOWNLOAD" => Value::Real(report.downloaded as f64),
        "SPEED_UPLOAD" => Value::Real(speed(report.uploaded)),
        "SPEED_DOWNLOAD" => Value::Real(speed(report.downloaded)),
        "HEADER_SIZE" => report.heads.len().into(),
        "REQUEST_SIZE" => report.request_size.into(),
        "SSL_VERIFYRESULT" => report.was_distrusted.into(),
        "CONTENT_LENGTH_DOWNLOAD" => Value::Real(length.unwrap_or(-1.0)),
        _ => return Err(error(UNKNOWN_INFO, format!("`curl::info` does not know `{name}`"))),
    })
}

impl Code {
    fn fault(self, message: impl Into<String>) -> Fault {
        error(0x1100 + self as i64, message)
    }

    /// For trouble with `host`, where this code says what it means that the connection closed.
    fn unless_other(self, host: &str, trouble: Trouble) -> Fault {
        match trouble {
            Trouble::Unreachable(why) if why.contains("lookup") => Code::CannotResolve.fault(why),
            Trouble::Unreachable(why) if why.contains("in time") => Code::TimedOut.fault(why),
            Trouble::Unreachable(why) => Code::CannotConnect.fault(why),
            Trouble::Closed => self.fault(format!("{host} closed the connection before its answer was whole")),
            Trouble::TimedOut => Code::TimedOut.fault(format!("{host} did not answer in time")),
            Trouble::Malformed(why) => Code::WeirdReply.fault(format!("cannot read the answer of {host}: {why}")),
            Trouble::Tls(rustls::Error::InvalidCertificate(why)) => Code::BadCertificate
                .fault(format!("the certificate of {host} is not trusted: {why}"))
                .hint("the option `CAINFO` names a file of authorities to trust"),
            Trouble::Tls(why) => Code::TlsFailed.fault(format!("TLS with {host} failed: {why}")),
            Trouble::Stop(fault) => fault,
        }
    }
}
