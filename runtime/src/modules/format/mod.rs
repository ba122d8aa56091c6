//! Values laid out as text or as binary records, and taken apart again.

mod errors;
mod picture;
mod printf;
mod record;
mod split;

pub use errors::describe_error;
pub use printf::write_general;

use super::dynamic::{text_of, to_number, write_text};
use super::{Arguments, Yield};
use crate::library::text::pad;
use crate::{Context, ErrorCode, Fault, Value, memory};
use polyscript_ir::ops::FormatOp;

/// Room for this many bytes saves a result from growing several times.
const USUAL_LINE: usize = 64;

pub fn call(op: FormatOp, cx: &mut Context, arguments: Arguments) -> Yield {
    use FormatOp::*;
    let (value, text) = (arguments.value(0), arguments.text(0));
    Ok(match op {
        Join => match arguments.array(1) {
            Some(array) if arguments.count() == 2 => join(text, array.values())?,
            _ => join(text, arguments.from(1).cloned())?,
        },
        Fields => split::fields(text, arguments.text(1), arguments.int(2) as usize)?,
        Split => split::all(text, arguments.text(1))?,
        SplitQuoted => split::quoted(text, arguments.text(1), arguments.text(2))?,
        Format => printf::format(text, arguments.from(1))?.into(),
        Pack => record::pack(text, arguments.from(1))?.into(),
        Unpack => record::unpack(text, arguments.text(1), arguments.int(2) as usize)?,
        FromInt16 => Value::text(&(arguments.int(0) as i16).to_le_bytes()),
        FromInt32 => Value::text(&(arguments.int(0) as i32).to_le_bytes()),
        FromSingle => Value::text(&(arguments.real(0) as f32).to_le_bytes()),
        FromDouble => Value::text(&arguments.real(0).to_le_bytes()),
        ToInt16 => Value::Int(i16::from_le_bytes(first_bytes(text)?).into()),
        ToInt32 => Value::Int(i32::from_le_bytes(first_bytes(text)?).into()),
        ToSingle => Value::Real(f32::from_le_bytes(first_bytes(text)?).into()),
        ToDouble => Value::Real(f64::from_le_bytes(first_bytes(text)?)),
        Crypt => crypt(text, arguments.text(1))?,
        Which => which(value, arguments.from(1).filter_map(Value::as_text).collect())?,
        DescribeError => {
            let latest = cx.error.as_ref().map_or(0, |(code, _)| code.0);
            let code = to_number(value).map_or(latest, |code| code.int());
            // Modules share their numbers, so only the error at hand has a meaning.
            let of_module = cx.error.as_ref().filter(|_| code == latest && code >= super::named::FIRST_MODULE_ERROR);
            describe_error(code)
                .or(of_module.map(|(_, message)| &**message))
                .map(|it| Value::text(it.as_bytes()))
                .into()
        }
    })
}

fn join(separator: &[u8], values: impl Iterator<Item = Value>) -> Yield {
    let mut text = Vec::with_capacity(USUAL_LINE);
    for (position, value) in values.enumerate() {
        text.extend_from_slice(if position == 0 { b"" } else { separator });
        write_text(&value, &mut text);
        memory::admit(text.len())?;
    }
    Ok(text.into())
}

fn which(name: &Value, names: Vec<&[u8]>) -> Yield {
    let position = match name.as_text() {
        Some(name) => names.iter().position(|known| known.eq_ignore_ascii_case(name)),
        None => to_number(name).map(|number| number.int() as usize).filter(|position| *position < names.len()),
    };
    position.map(Value::from).ok_or_else(|| {
        let message = [b"`", &*text_of(name), b"` is not one of: ", &names.join(&b", "[..])].concat();
        Fault::new(ErrorCode::RANGE, String::from_utf8_lossy(&message))
    })
}

fn first_bytes<const N: usize>(text: &[u8]) -> Result<[u8; N], Fault> {
    let too_short = || Fault::new(ErrorCode::RANGE, format!("this needs {N} bytes, and the text has {}", text.len()));
    text.first_chunk().copied().ok_or_else(too_short)
}

#[allow(deprecated, reason = "the weak digest is the one that old password files hold")]
fn crypt(password: &[u8], salt: &[u8]) -> Yield {
    let salt: String = [0, 1].map(|at| salt.get(at).map_or('A', |byte| char::from(*byte))).iter().collect();
    let password = password.split(|byte| *byte == 0).next().unwrap_or_default();
    // The library can panic on any other salt.
    let is_salt = salt.chars().all(|it| it.is_ascii_alphanumeric() || matches!(it, '.' | '/'));
    let digest = if is_salt { pwhash::unix_crypt::hash_with(&salt, password).ok() } else { None };
    let bad_salt = || Fault::new(ErrorCode::RANGE, "a salt is two letters, digits, dots or slashes");
    digest.map(Value::from).ok_or_else(bad_salt)
}
