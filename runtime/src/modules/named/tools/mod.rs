//! `t`: whole files as texts, arrays as texts, and MD5.

pub mod packed;
mod xml;

use super::call::{Call, MANDATORY_ARGUMENT};
use super::{Module, Yield};
use crate::{Cause, ErrorCode, Fault, Value};
use md5::{Digest, Md5};

/// Arrays are walked by recursion, and references can make one endless.
const MOST_DEPTH: usize = 500;

#[derive(Default)]
pub struct Tools;

impl Module for Tools {
    fn call(&mut self, function: &str, call: &mut Call) -> Yield {
        Ok(match function {
            "serialize" | "md5serialize" | "xmlserialize" if call.count() == 0 => Value::Undef,
            "serialize" => packed::pack(call.value(0))?.into(),
            "md5serialize" => {
                let mut bytes = packed::pack(call.value(0))?;
                bytes.extend(Md5::digest(&bytes));
                bytes.into()
            }
            "xmlserialize" => xml::document(call.value(0))?.into(),
            "unserialize" => call.assign(0, packed::unpack(&call.text(1))?).into(),
            "md5unserialize" => {
                let text = call.text(1);
                let checked = text.split_last_chunk::<16>().filter(|(bytes, sum)| Md5::digest(bytes)[..] == sum[..]);
                let (bytes, _) = checked.ok_or_else(|| Fault::new(ErrorCode::RANGE, "the MD5 sum does not match"))?;
                call.assign(0, packed::unpack(bytes)?).into()
            }
            "savestring" => {
                call.require_count(2, MANDATORY_ARGUMENT)?;
                call.write_file(&call.text(0), &call.text(1))?.into()
            }
            "loadstring" => {
                call.require_count(1, MANDATORY_ARGUMENT)?;
                call.read_file(&call.text(0))?.into()
            }
            "md5fun" => call.given_text(0).map(|text| Value::text(&Md5::digest(&text))).into(),
            "toolExit" => match call.given_int(0) {
                Some(status) => return Err(Cause::Exit(status as i32 & 0xff).into()),
                None => Value::Undef,
            },
            _ => return call.unknown(),
        })
    }
}

/// The depth of an array's elements.
fn deeper(depth: usize) -> Result<usize, Fault> {
    let too_deep = || Fault::new(ErrorCode::RANGE, format!("arrays are nested more than {MOST_DEPTH} deep"));
    (depth < MOST_DEPTH).then_some(depth + 1).ok_or_else(too_deep)
}
