//! `zlib`: texts in zlib's format, and files in gzip's.

use super::call::{Call, TOO_FEW_ARGUMENTS};
use super::{Module, Yield, error};
use crate::files::OpenMode;
use crate::{Context, ErrorCode, Fault, Value, memory};
use flate2::read::{GzEncoder, MultiGzDecoder, ZlibEncoder};
use flate2::{Compression, Decompress, FlushDecompress, Status};
use std::io::{self, ErrorKind, Read};

const CUT_SHORT: i64 = 6;
const DOES_NOT_SHRINK: i64 = 0x100;
const BAD_ARGUMENT: i64 = 0x101;
const BAD_DATA: i64 = 0x102;
const CANNOT_READ: i64 = 0x104;

/// How much is done between two looks at whether the run must end.
const STEP: usize = 1 << 16;

#[derive(Default)]
pub struct Zlib;

impl Module for Zlib {
    fn call(&mut self, function: &str, call: &mut Call) -> Yield {
        match function {
            "zlbcmprs" => compress(call),
            "zlbucprs" => uncompress(call),
            "gzipfunc" => {
                let (from, level) = (call.required_text(0, TOO_FEW_ARGUMENTS)?, level(call));
                let to = call.given_text(1).unwrap_or_else(|| [&from[..], b".gz"].concat());
                convert(call, &from, &to, |file| Ok(Box::new(GzEncoder::new(file, level))))
            }
            "gunzpfnc" => {
                let from = call.required_text(0, TOO_FEW_ARGUMENTS)?;
                let to = call.given_text(1).or_else(|| without_suffix(&from)).ok_or_else(|| {
                    Fault::new(TOO_FEW_ARGUMENTS, "the name does not end in `.gz` or `.z`, so the output needs one")
                })?;
                convert(call, &from, &to, |file| {
                    let decoder = MultiGzDecoder::new(file);
                    decoder.header().ok_or_else(|| io::Error::other("it is not a gzip file"))?;
                    Ok(Box::new(decoder))
                })
            }
            _ => call.unknown(),
        }
    }
}

/// The option counts from 1, since 0 means that it is not set.
fn level(call: &mut Call) -> Compression {
    call.option("zlib$CompressionLevel")
        .map_or_else(Compression::default, |n| Compression::new(n.clamp(1, 10) as u32 - 1))
}

fn compress(call: &mut Call) -> Yield {
    call.require_count(1, TOO_FEW_ARGUMENTS)?;
    let text = call.given_text(0).ok_or_else(|| error(BAD_ARGUMENT, "there is nothing to compress"))?;
    let (mut encoder, mut packed) = (ZlibEncoder::new(&text[..], level(call)), Vec::new());
    while (&mut encoder).take(STEP as u64).read_to_end(&mut packed).is_ok_and(|count| count == STEP) {
        call.cx.terminal.checkpoint()?;
    }
    if packed.len() > text.len() {
        return Err(error(DOES_NOT_SHRINK, "compressing would make this text longer"));
    }
    memory::admit(packed.len()).map(|()| packed.into())
}

fn uncompress(call: &mut Call) -> Yield {
    call.require_count(1, TOO_FEW_ARGUMENTS)?;
    let packed = call.value(0).as_text().ok_or_else(|| error(BAD_ARGUMENT, "only a text can be uncompressed"))?;
    let (mut decoder, mut text, mut part) = (Decompress::new(true), Vec::new(), Vec::with_capacity(STEP));
    loop {
        let taken = decoder.total_in();
        let status = decoder.decompress_vec(&packed[taken as usize..], &mut part, FlushDecompress::None);
        let is_stuck = part.is_empty() && decoder.total_in() == taken;
        text.append(&mut part);
        memory::admit(text.len())?;
        match status.map_err(|_| error(BAD_DATA, "this is not compressed text, or it is damaged"))? {
            Status::StreamEnd => return Ok(text.into()),
            _ if is_stuck => return Err(error(CUT_SHORT, "the compressed text is cut short")),
            _ => call.cx.terminal.checkpoint()?,
        }
    }
}

fn without_suffix(name: &[u8]) -> Option<Vec<u8>> {
    let dot = memchr::memrchr(b'.', name)?;
    matches!(&name[dot..].to_ascii_lowercase()[..], b".gz" | b".z").then(|| name[..dot].to_vec())
}

/// Passes one file through a filter into another. The first is removed, unless a third argument is 0, but only once the
/// second is whole.
fn convert(
    call: &mut Call,
    from: &[u8],
    to: &[u8],
    filter: impl FnOnce(Box<dyn Read>) -> io::Result<Box<dyn Read>>,
) -> Yield {
    let identify = |cx: &Context, path: &[u8]| Ok((path.to_vec(), cx.files.open(path, OpenMode::Read)?.identity()));
    let (path, identity) = call.with_file("read", from, identify)?;
    if call
        .with_file("read", to, identify)
        .is_ok_and(|other| other.0 == path || identity.is_some() && other.1 == identity)
    {
        return Err(Fault::new(TOO_FEW_ARGUMENTS, "the input and the output are the same file"));
    }
    let mut source = call.with_file("read", from, |cx, path| filter(cx.files.open(path, OpenMode::Read)?))?;
    let (mut unreadable, mut part) = (None, vec![0; STEP]);
    let written = call.with_file("write", to, |cx, path| {
        cx.files.replace(path, &mut |file| {
            while !cx.terminal.is_ending() {
                match source.read(&mut part).inspect_err(|cause| unreadable = Some(cause.to_string()))? {
                    0 => return Ok(()),
                    count => file.write_all(&part[..count])?,
                }
            }
            Err(ErrorKind::Interrupted.into())
        })
    });
    if let Some(cause) = unreadable {
        return Err(error(CANNOT_READ, format!("cannot read `{}`: {cause}", String::from_utf8_lossy(from))));
    }
    written?;
    if call.given_int(2) != Some(0) {
        let failed = |cause| Fault::new(ErrorCode::FILE, format!("cannot remove `{}`: {cause}", from.escape_ascii()));
        call.cx.files.remove(&path).map_err(failed)?;
    }
    Ok(Value::Undef)
}
