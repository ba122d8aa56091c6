//! Binary II and MacBinary, which carry a file's type through a transfer: a header of 128 bytes, and then the contents
//! padded to a multiple of that.

use super::Attributes;
use jiff::civil::DateTime;

const BLOCK: usize = 128;
const BINARY_2_MARK: &[u8] = b"\nGL";
const FOLDER: u8 = 0x0f;
const MAC_EPOCH: DateTime = DateTime::constant(1904, 1, 1, 0, 0, 0, 0);

static CRC_16: crc::Crc<u16> = crc::Crc::<u16>::new(&crc::CRC_16_XMODEM);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wrapper {
    Binary2,
    MacBinary,
}

/// A file in a wrapper.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Member {
    pub name: Vec<u8>,
    pub data: Vec<u8>,
    pub attributes: Attributes,
    /// In local time.
    pub modified: Option<DateTime>,
}

impl Wrapper {
    pub fn wrap(self, member: &Member) -> Vec<u8> {
        let (header, fork) = match self {
            Wrapper::Binary2 => (binary_2_header(member), &[][..]),
            Wrapper::MacBinary => (mac_header(member), &member.attributes.resource_fork[..]),
        };
        let mut file = header.to_vec();
        for part in [&member.data, fork] {
            file.extend(part);
            file.resize(file.len().next_multiple_of(BLOCK), 0);
        }
        file
    }

    /// `None` unless the file is whole and has this wrapper.
    pub fn unwrap(self, file: &[u8]) -> Option<Vec<Member>> {
        match self {
            Wrapper::Binary2 => binary_2_members(file),
            Wrapper::MacBinary => mac_member(file).map(|member| vec![member]),
        }
    }
}

fn put(header: &mut [u8; BLOCK], at: usize, bytes: &[u8]) {
    header[at..at + bytes.len()].copy_from_slice(bytes);
}

fn binary_2_header(member: &Member) -> [u8; BLOCK] {
    let is_text = !member.data.iter().take(512).any(|byte| *byte == 0);
    let (kind, auxiliary) = member.attributes.types().unwrap_or((if is_text { 4 } else { 6 }, 0));
    let (length, blocks) = (member.data.len() as u32, member.data.len().div_ceil(512).max(1) as u32);
    // ProDOS keeps a file in one block, under one index block, or under several.
    let (storage, blocks) = match blocks {
        1 => (1, 1),
        2..=256 => (2, blocks + 1),
        _ => (3, blocks + blocks.div_ceil(256) + 1),
    };
    let stamp = member.modified.map_or([0; 4], |time| {
        let date = (time.year().rem_euclid(100) as u16) << 9 | (time.month() as u16) << 5 | time.day() as u16;
        [date as u8, (date >> 8) as u8, time.minute() as u8, time.hour() as u8]
    });
    let legal =
        member.name.iter().map(|byte| if byte.is_ascii_alphanumeric() { byte.to_ascii_uppercase() } else { b'.' });
    let start = member.name.first().filter(|first| !first.is_ascii_alphabetic()).map(|_| b'A');
    let name: Vec<u8> = start.into_iter().chain(legal).take(15).collect();
    let mut header = [0; BLOCK];
    put(&mut header, 0, &[BINARY_2_MARK, &[0xe3, kind], &auxiliary.to_le_bytes(), &[storage]].concat());
    put(&mut header, 8, &[&blocks.to_le_bytes()[..2], &stamp, &stamp, &[2, 0], &length.to_le_bytes()[..3]].concat());
    put(&mut header, 23, &[&[name.len() as u8], &name[..]].concat());
    put(&mut header, 114, &[&blocks.to_le_bytes()[2..], &length.to_le_bytes()[3..], &blocks.to_le_bytes()].concat());
    header[126] = 1;
    header
}

fn binary_2_members(mut file: &[u8]) -> Option<Vec<Member>> {
    let mut members = Vec::new();
    loop {
        let header = file.split_off(..BLOCK).filter(|header| header.starts_with(BINARY_2_MARK) && header[18] == 2)?;
        // A folder's entry has no contents, whatever length it gives.
        let is_folder = header[4] == FOLDER;
        let length = if is_folder { 0 } else { u32::from_le_bytes([20, 21, 22, 116].map(|at| header[at])) as usize };
        let data = file.get(..length)?.to_vec();
        file = file.get(length.next_multiple_of(BLOCK)..).unwrap_or_default();
        let date = u16::from_le_bytes([header[10], header[11]]);
        let year = (date >> 9) as i16 + if date >> 9 < 40 { 2000 } else { 1900 };
        let [month, day, hour, minute] =
            [(date >> 5) as u8 & 15, date as u8 & 31, header[13], header[12]].map(|it| it as i8);
        // A phantom holds notes for the program that unwraps it.
        if !is_folder && header[124] == 0 {
            let prodos_type = Some((header[4], u16::from_le_bytes([header[5], header[6]])));
            members.push(Member {
                name: header[24..88].get(..header[23].into())?.to_vec(),
                data,
                attributes: Attributes { prodos_type, ..Attributes::default() },
                modified: DateTime::new(year, month, day, hour, minute, 0, 0).ok(),
            });
        }
        if header[127] == 0 {
            return Some(members).filter(|members| !members.is_empty());
        }
    }
}

fn mac_header(member: &Member) -> [u8; BLOCK] {
    /// MacBinary II wrote it, and is needed to read it.
    const VERSIONS: [u8; 2] = [129, 129];
    let is_text = !member.data.iter().take(512).any(|byte| *byte == 0);
    let name = &member.name[..member.name.len().min(63)];
    let seconds = member.modified.map_or(0, |time| time.duration_since(MAC_EPOCH).as_secs() as u32);
    let numbers = [member.data.len() as u32, member.attributes.resource_fork.len() as u32, seconds, seconds];
    let mut header = [0; BLOCK];
    put(&mut header, 1, &[&[name.len() as u8], name].concat());
    put(&mut header, 65, &member.attributes.finder_type().unwrap_or(if is_text { *b"TEXTpdos" } else { *b"BINApdos" }));
    put(&mut header, 83, numbers.map(u32::to_be_bytes).as_flattened());
    put(&mut header, 122, &VERSIONS);
    let check = CRC_16.checksum(&header[..124]);
    put(&mut header, 124, &check.to_be_bytes());
    header
}

fn mac_member(file: &[u8]) -> Option<Member> {
    let (header, rest) = file.split_at_checked(BLOCK)?;
    let long = |at: usize| u32::from_be_bytes([0, 1, 2, 3].map(|byte| header[at + byte])) as usize;
    let name = header[2..65].get(..header[1].into()).filter(|name| !name.is_empty() && !name.contains(&0))?;
    let (data_end, fork_length) = (long(83).next_multiple_of(BLOCK), long(87));
    // The first version has no check, so the sizes must account for the whole file but for a protocol's padding.
    let is_checked = header[122] >= 129 && CRC_16.checksum(&header[..124]).to_be_bytes() == header[124..126];
    let is_old =
        header[101..126] == [0; 25] && rest.len() < data_end + fork_length + 1024 + BLOCK && data_end + fork_length > 0;
    if [header[0], header[74], header[82]] != [0; 3] || !(is_checked || is_old) {
        return None;
    }
    let resource_fork = rest.get(data_end..).unwrap_or_default().get(..fork_length)?.to_vec();
    let age = jiff::SignedDuration::from_secs(long(95) as i64);
    Some(Member {
        name: name.to_vec(),
        data: rest.get(..long(83))?.to_vec(),
        attributes: Attributes { prodos_type: None, mac_type: header[65..].first_chunk().copied(), resource_fork },
        modified: MAC_EPOCH.checked_add(age).ok().filter(|_| !age.is_zero()),
    })
}
