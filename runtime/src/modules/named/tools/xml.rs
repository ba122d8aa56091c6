//! Values as XML, for other programs to read.

use super::deeper;
use crate::{Fault, Value, View, memory};

pub fn document(value: &Value) -> Result<String, Fault> {
    let mut out = String::from(r#"<?xml version="1.0" encoding="UTF-8"?><V>"#);
    write(value, 0, &mut out).map(|()| out + "</V>")
}

fn write(value: &Value, depth: usize, out: &mut String) -> Result<(), Fault> {
    match value.view() {
        View::Undef => *out += "<U/>",
        View::Int(n) => *out += &format!("<I>{n}</I>"),
        View::Real(real) => *out += &format!("<R>{real:.6}</R>"),
        View::Text(text) => {
            *out += "<S>";
            for byte in text {
                match byte {
                    b'&' => *out += "&amp;",
                    b'<' => *out += "&lt;",
                    b'>' => *out += "&gt;",
                    b'"' => *out += "&quot;",
                    b' '..=0x7f => out.push(char::from(*byte)),
                    _ => *out += &format!("&#x{byte:02X};"),
                }
                memory::admit(out.len())?;
            }
            *out += "</S>";
        }
        View::Array(array) => {
            let (low, high) = array.bounds();
            *out += &format!(r#"<A l="{low}" h="{high}">"#);
            array.values().try_for_each(|element| write(&element, deeper(depth)?, out))?;
            *out += "</A>";
        }
    }
    memory::admit(out.len())
}
