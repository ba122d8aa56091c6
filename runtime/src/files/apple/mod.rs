//! Apple's files as other systems keep them. Each has a type, and may have a resource fork beside its data.
//!
//! | on disk | made by |
//! |---|---|
//! | `Name#TTAAAA`, with `Name#TTAAAAr` for the resource fork | CiderPress and nulib2 |
//! | `Name`, with the rest in `._Name` | AppleDouble |
//! | `Name` or `Name.as`, with everything in it | AppleSingle |

mod container;
mod suffix;
mod view;
mod wrappers;

pub use suffix::plain_name;
pub(super) use view::View;
pub use wrappers::{Member, Wrapper};

use super::Files;
use std::io;

/// What a file has beside its name and its data.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Attributes {
    /// The file type and the auxiliary type.
    pub prodos_type: Option<(u8, u16)>,
    /// The Macintosh's type and creator.
    pub mac_type: Option<[u8; 8]>,
    pub resource_fork: Vec<u8>,
}

impl Attributes {
    /// The ProDOS types, which a Macintosh type may stand for.
    pub fn types(&self) -> Option<(u8, u16)> {
        self.prodos_type.or_else(|| match self.mac_type? {
            [b'p', kind, high, low, b'p', b'd', b'o', b's'] => Some((kind, u16::from_be_bytes([high, low]))),
            [b'T', b'E', b'X', b'T', ..] => Some((4, 0)),
            _ => None,
        })
    }

    /// The Macintosh type and creator, or those that stand for the ProDOS types.
    pub fn finder_type(&self) -> Option<[u8; 8]> {
        self.mac_type.or(self.prodos_type.map(|(kind, auxiliary)| match (kind, auxiliary.to_be_bytes()) {
            (4, [0, 0]) => *b"TEXTpdos",
            (_, [high, low]) => [b'p', kind, high, low, b'p', b'd', b'o', b's'],
        }))
    }

    /// The same, for a file that has more than ProDOS 8 can hold.
    pub fn extended_type(&self) -> Option<[u8; 8]> {
        self.finder_type().filter(|_| self.mac_type.is_some() || !self.resource_fork.is_empty())
    }
}

/// The data fork of an AppleSingle file. Any other file is all data.
pub fn data_fork(file: Vec<u8>) -> Vec<u8> {
    let single = container::Container::parse(&file).filter(|container| container.data.is_some());
    single.and_then(|container| container.data).unwrap_or(file)
}

impl Files {
    /// From now on each of these files is seen under its plain name, as its data fork, by every holder of this handle.
    pub fn show_apple_files(&self, shown: bool) {
        self.apple.1.set(shown);
    }

    /// `None` for a plain file.
    pub fn apple_attributes(&self, path: &[u8]) -> Option<Attributes> {
        self.apple.0.attributes(path)
    }

    /// Keeps them in the form that the file has. A plain file gets an AppleDouble header.
    pub fn set_apple_attributes(&self, path: &[u8], attributes: &Attributes) -> io::Result<()> {
        self.apple.0.set_attributes(path, attributes)
    }
}
