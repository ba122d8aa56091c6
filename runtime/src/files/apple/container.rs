//! AppleSingle and AppleDouble (RFC 1740): a table of numbered entries. Numbers have their high byte first.

use super::Attributes;

pub const SINGLE: &[u8] = b"\0\x05\x16\0";
const DOUBLE: &[u8] = b"\0\x05\x16\x07";
const VERSION_2: &[u8] = b"\0\x02\0\0";
pub const HEADER: usize = 26;
const ROW: usize = 12;

const DATA: u32 = 1;
const RESOURCES: u32 = 2;
/// Version 1 keeps the types here, after two dates and the access bits, if its home is ProDOS.
const OLD_INFO: u32 = 7;
const FINDER_INFO: u32 = 9;
const PRODOS_INFO: u32 = 11;

pub struct Container {
    /// The version, and the name of the home system.
    origin: Vec<u8>,
    entries: Vec<(u32, Vec<u8>)>,
    /// `None` in an AppleDouble header.
    pub data: Option<Vec<u8>>,
}

impl Default for Container {
    fn default() -> Container {
        Container { origin: [VERSION_2, &[0; 16]].concat(), entries: Vec::new(), data: None }
    }
}

impl Container {
    pub fn parse(file: &[u8]) -> Option<Container> {
        let header = file.get(..HEADER).filter(|header| header.starts_with(SINGLE) || header.starts_with(DOUBLE))?;
        let mut container = Container { origin: header[4..24].to_vec(), entries: Vec::new(), data: None };
        let (count, mut room) = (usize::from(u16::from_be_bytes([header[24], header[25]])), file.len());
        for row in file[HEADER..].get(..count * ROW)?.chunks(ROW) {
            let [number, start, length] =
                [0, 4, 8].map(|at| u32::from_be_bytes([0, 1, 2, 3].map(|byte| row[at + byte])));
            // Entries that overlap could claim far more memory than the file has bytes.
            room = room.checked_sub(length as usize)?;
            container.entries.push((number, file.get(start as usize..)?.get(..length as usize)?.to_vec()));
        }
        let data = container.entries.extract_if(.., |(number, _)| *number == DATA).last().map(|(_, bytes)| bytes);
        container.data = file.starts_with(SINGLE).then(|| data.unwrap_or_default());
        Some(container)
    }

    /// The data goes last, so that it can grow. Its length is at [`Container::length_place`].
    pub fn to_bytes(&self) -> Vec<u8> {
        let entries = self
            .entries
            .iter()
            .map(|(number, bytes)| (*number, bytes))
            .chain(self.data.iter().map(|data| (DATA, data)));
        let count = entries.clone().count();
        let mut file =
            [if self.data.is_some() { SINGLE } else { DOUBLE }, &self.origin, &(count as u16).to_be_bytes()].concat();
        let mut start = HEADER + count * ROW;
        for (number, bytes) in entries.clone() {
            file.extend([number, start as u32, bytes.len() as u32].iter().flat_map(|field| field.to_be_bytes()));
            start += bytes.len();
        }
        entries.for_each(|(_, bytes)| file.extend(bytes));
        file
    }

    pub fn length_place(&self) -> u64 {
        (HEADER + self.entries.len() * ROW + 8) as u64
    }

    pub fn attributes(&self) -> Attributes {
        let entry = |wanted| self.entries.iter().find(|(number, _)| *number == wanted).map(|(_, bytes)| &bytes[..]);
        let old = entry(OLD_INFO).filter(|_| self.origin[4..].starts_with(b"ProDOS")).and_then(|info| info.get(8..));
        let prodos_type = match entry(PRODOS_INFO).or(old) {
            Some([_, _, _, kind, _, _, high, low, ..]) => Some((*kind, u16::from_be_bytes([*high, *low]))),
            _ => None,
        };
        let mac_type = entry(FINDER_INFO).and_then(<[u8]>::first_chunk).copied().filter(|types| *types != [0; 8]);
        Attributes { prodos_type, mac_type, resource_fork: entry(RESOURCES).unwrap_or_default().to_vec() }
    }

    /// Keeps whatever else the entries hold.
    pub fn set_attributes(&mut self, attributes: &Attributes) {
        /// May be read, written, renamed and destroyed.
        const UNLOCKED: [u8; 2] = [0, 0xc3];
        self.entries.retain(|(number, _)| match *number {
            PRODOS_INFO => attributes.prodos_type.is_some(),
            number => number != RESOURCES,
        });
        if let Some((kind, auxiliary)) = attributes.prodos_type {
            let [high, low] = auxiliary.to_be_bytes();
            self.entry(PRODOS_INFO, &UNLOCKED, 8)[2..8].copy_from_slice(&[0, kind, 0, 0, high, low]);
        }
        self.entry(FINDER_INFO, &[], 32)[..8].copy_from_slice(&attributes.mac_type.unwrap_or_default());
        self.entry(RESOURCES, &attributes.resource_fork, 0);
    }

    /// The entry with this number, made from `first` if need be, and at least this long.
    fn entry(&mut self, wanted: u32, first: &[u8], least: usize) -> &mut Vec<u8> {
        let at = self.entries.iter().position(|(number, _)| *number == wanted).unwrap_or_else(|| {
            self.entries.push((wanted, first.to_vec()));
            self.entries.len() - 1
        });
        let bytes = &mut self.entries[at].1;
        bytes.resize(bytes.len().max(least), 0);
        bytes
    }
}
