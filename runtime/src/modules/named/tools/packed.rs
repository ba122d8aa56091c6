//! Values as bytes: a tag, and then numbers of 8 bytes with the low byte first.

use super::deeper;
use crate::{Array, ErrorCode, Fault, Value, View, memory};

const INT: u8 = 0;
const REAL: u8 = 1;
/// The length and the bytes follow.
const TEXT: u8 = 2;
/// The lowest index, the highest, and the elements follow.
const ARRAY: u8 = 3;
const UNDEF: u8 = 5;

pub fn pack(value: &Value) -> Result<Vec<u8>, Fault> {
    let mut bytes = Vec::new();
    write(value, 0, &mut bytes).map(|()| bytes)
}

/// Bytes after the value are ignored.
pub fn unpack(mut bytes: &[u8]) -> Result<Value, Fault> {
    read(&mut bytes, 0)
}

fn write(value: &Value, depth: usize, out: &mut Vec<u8>) -> Result<(), Fault> {
    let mut begin = |tag: u8, number: [u8; 8]| out.extend([tag].into_iter().chain(number));
    match value.view() {
        View::Undef => out.push(UNDEF),
        View::Int(n) => begin(INT, n.to_le_bytes()),
        View::Real(real) => begin(REAL, real.to_le_bytes()),
        View::Text(text) => {
            begin(TEXT, (text.len() as u64).to_le_bytes());
            out.extend_from_slice(text);
        }
        View::Array(array) => {
            begin(ARRAY, array.bounds().0.to_le_bytes());
            out.extend(array.bounds().1.to_le_bytes());
            array.values().try_for_each(|element| write(&element, deeper(depth)?, out))?;
        }
    }
    memory::admit(out.len())
}

fn read(bytes: &mut &[u8], depth: usize) -> Result<Value, Fault> {
    Ok(match *bytes.split_off_first().ok_or_else(malformed)? {
        UNDEF => Value::Undef,
        INT => Value::Int(number(bytes)?),
        REAL => Value::Real(f64::from_bits(number(bytes)? as u64)),
        TEXT => {
            let length = usize::try_from(number(bytes)?).map_err(|_| malformed())?;
            Value::text(bytes.split_off(..length).ok_or_else(malformed)?)
        }
        ARRAY => {
            let (low, high) = (number(bytes)?, number(bytes)?);
            // Each element takes a byte at least.
            if low > high || high.abs_diff(low) >= bytes.len() as u64 {
                return Err(malformed());
            }
            memory::admit(high.abs_diff(low) as usize * size_of::<Value>())?;
            let elements = (low..=high).map(|_| read(bytes, deeper(depth)?)).collect::<Result<_, _>>()?;
            Value::Array(Array::new(low, elements)?)
        }
        _ => return Err(malformed()),
    })
}

fn number(bytes: &mut &[u8]) -> Result<i64, Fault> {
    let (number, rest) = bytes.split_first_chunk().ok_or_else(malformed)?;
    *bytes = rest;
    Ok(i64::from_le_bytes(*number))
}

fn malformed() -> Fault {
    Fault::new(ErrorCode::RANGE, "this text is not a packed value, or it is cut short")
}
