//! The names that CiderPress and nulib2 give to what they extract.

use super::Attributes;

/// name = stem "#" (6 hex digits | 16 hex digits) ["r"] ["." extension]
#[derive(Clone, Copy)]
pub struct Suffixed<'a> {
    pub stem: &'a [u8],
    pub digits: &'a [u8],
    pub is_resource_fork: bool,
    /// A hint for other systems, such as `.txt`.
    pub extension: &'a [u8],
}

impl<'a> Suffixed<'a> {
    pub fn parse(name: &'a [u8]) -> Option<Suffixed<'a>> {
        let at = memchr::memrchr(b'#', name).filter(|at| *at > 0)?;
        let (stem, rest) = (&name[..at], &name[at + 1..]);
        let (digits, rest) = rest.split_at(rest.iter().take_while(|byte| byte.is_ascii_hexdigit()).count());
        let (is_resource_fork, extension) = match rest {
            [b'r' | b'R', extension @ ..] => (true, extension),
            _ => (false, rest),
        };
        let is_whole = matches!(digits.len(), 6 | 16) && matches!(extension, [] | [b'.', ..]);
        is_whole.then_some(Suffixed { stem, digits, is_resource_fork, extension })
    }

    pub fn name(self) -> Vec<u8> {
        [self.stem, b"#", self.digits, if self.is_resource_fork { b"r" } else { b"" }, self.extension].concat()
    }

    pub fn attributes(self) -> Attributes {
        let number = hexadecimal(self.digits).unwrap_or(0);
        match self.digits.len() {
            6 => Attributes { prodos_type: Some(((number >> 16) as u8, number as u16)), ..Attributes::default() },
            // nulib2 writes ProDOS types this long too, when the auxiliary type needs it.
            _ if number >> 40 == 0 => {
                Attributes { prodos_type: Some(((number >> 32) as u8, number as u16)), ..Attributes::default() }
            }
            _ => Attributes { mac_type: Some(number.to_be_bytes()), ..Attributes::default() },
        }
    }
}

pub fn digits_for(attributes: &Attributes) -> String {
    // The name has room for one of the two, and the Macintosh's can stand for both.
    let implied = Attributes { mac_type: attributes.mac_type, ..Attributes::default() }.types();
    match (attributes.mac_type, attributes.prodos_type.unwrap_or_default()) {
        (Some(mac_type), _) if attributes.types() == implied => format!("{:016x}", u64::from_be_bytes(mac_type)),
        (_, (kind, auxiliary)) => format!("{kind:02x}{auxiliary:04x}"),
    }
}

/// The name without its suffix. There, `%` and two digits stand for a character that some system forbids.
pub fn plain_name(name: &[u8]) -> Vec<u8> {
    let Some(Suffixed { stem: mut rest, .. }) = Suffixed::parse(name) else { return name.to_vec() };
    let mut plain = Vec::new();
    loop {
        let (byte, length) = match *rest {
            [] => return if matches!(&plain[..], b"." | b"..") { name.to_vec() } else { plain },
            [b'%', b'%', ..] => (b'%', 2),
            [b'%', high, low, ..]
                if let Some(code @ 32..127) =
                    hexadecimal(&[high, low]).filter(|code| !b"/:".contains(&(*code as u8))) =>
            {
                (code as u8, 3)
            }
            [byte, ..] => (byte, 1),
        };
        plain.push(byte);
        rest = &rest[length..];
    }
}

fn hexadecimal(digits: &[u8]) -> Option<u64> {
    u64::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()
}
