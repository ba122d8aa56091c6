//! Both ends of each transfer. Chance seldom gets past a checksum, so a record can ask to be framed properly.

use super::records;
use crc::{CRC_16_XMODEM, Crc};
use polyscript_transports::transfer::{
    BlockCheck, BlockSize, FileInfo, Options, Protocol, Remnant, Sink, Source, Transfer,
};
use std::io;
use std::time::Duration;

static CRC: Crc<u16> = Crc::<u16>::new(&CRC_16_XMODEM);

pub fn xmodem(input: &[u8]) {
    let frame = |number: u8, bytes: &[u8]| {
        let mut data = bytes.to_vec();
        data.resize(if bytes.len() > 128 { 1024 } else { 128 }, 0);
        [&[1 + u8::from(bytes.len() > 128), number, !number][..], &data, &CRC.checksum(&data).to_be_bytes()].concat()
    };
    for protocol in [Protocol::Xmodem(BlockSize::FourK), Protocol::Ymodem, Protocol::YmodemG] {
        both_ends(protocol, input, frame);
    }
}

/// A record is a header of its kind, or from kind 28 up a packet.
pub fn zmodem(input: &[u8]) {
    let escape = |bytes: &[u8]| -> Vec<u8> {
        bytes.iter().flat_map(|byte| if byte & 0x60 == 0 { vec![0x18, byte ^ 0x40] } else { vec![*byte] }).collect()
    };
    let check = |bytes: &[u8]| escape(&CRC.checksum(bytes).to_be_bytes());
    both_ends(Protocol::Zmodem, input, |kind, bytes| {
        if let Some(ending) = kind.checked_sub(28).map(|index| b'h' + index) {
            return [escape(bytes), vec![0x18, ending], check(&[bytes, &[ending]].concat())].concat();
        }
        let header = &[&[kind], bytes, &[0; 4]].concat()[..5];
        [b"*\x18A".into(), escape(header), check(header)].concat()
    });
}

/// A record is a packet's kind and data.
pub fn kermit(input: &[u8]) {
    both_ends(Protocol::Kermit(BlockCheck::Sum6), input, |number, bytes| {
        let bytes = &bytes[..bytes.len().min(92)];
        let body = [&[34 + bytes.len() as u8, 32 + number], bytes].concat();
        let sum: usize = body.iter().map(|byte| usize::from(*byte)).sum();
        [&[1], &body[..], &[32 + ((sum + (sum >> 6 & 3)) & 63) as u8, b'\r']].concat()
    });
}

fn both_ends(protocol: Protocol, input: &[u8], frame: impl Fn(u8, &[u8]) -> Vec<u8>) {
    let options = Options { seven_bits: input.len().is_multiple_of(5), ..Options::default() };
    play(Transfer::receive(protocol, options, Duration::ZERO, &mut Store::default()), input, &frame);
    play(Transfer::send(protocol, options, Duration::ZERO, &mut Store::default()), input, &frame);
}

/// A transfer takes all its input while it runs, and ends by itself once the other end falls silent.
fn play(mut transfer: Transfer, input: &[u8], frame: &dyn Fn(u8, &[u8]) -> Vec<u8>) {
    let mut now = Duration::ZERO;
    for (action, bytes) in records(input) {
        let bytes = if action & 3 == 0 { bytes.into() } else { frame(action >> 3, bytes) };
        let taken = transfer.advance(now, &bytes);
        assert!(taken == bytes.len() || transfer.outcome().is_some());
        transfer.take_output();
        if action & 4 != 0 {
            now = now.max(transfer.deadline());
            transfer.advance(now, &[]);
        }
    }
    let ended = (0..1000).any(|_| {
        transfer.take_output();
        now = now.max(transfer.deadline());
        transfer.advance(now, &[]);
        transfer.outcome().is_some()
    });
    assert!(ended, "the transfer never gives up");
}

/// Insists on being used in order.
#[derive(Default)]
struct Store {
    is_open: bool,
    files: usize,
}

impl Sink for Store {
    fn open(&mut self, file: &FileInfo) -> io::Result<Option<Remnant>> {
        self.is_open = !file.name.starts_with(b"!");
        let remnant = Some(Remnant { size: 3, crc32: 0 }).filter(|_| file.size.is_some());
        if self.is_open { Ok(remnant) } else { Err(io::Error::other("refused")) }
    }

    fn resume(&mut self) -> io::Result<()> {
        self.write(&[])
    }

    fn write(&mut self, _: &[u8]) -> io::Result<()> {
        assert!(self.is_open);
        Ok(())
    }

    fn commit(&mut self) -> io::Result<()> {
        assert!(std::mem::take(&mut self.is_open));
        Ok(())
    }
}

static CONTENT: [u8; 5000] = [0x98; _];

impl Source for Store {
    fn next_file(&mut self) -> io::Result<Option<FileInfo>> {
        self.files += 1;
        self.is_open = self.files <= 2;
        Ok(self.is_open.then(|| FileInfo { name: "a".into(), size: Some(CONTENT.len() as u64), modified: Some(1) }))
    }

    fn read_at(&mut self, offset: u64, count: usize) -> io::Result<&[u8]> {
        assert!(self.is_open);
        let rest = CONTENT.get(offset as usize..).unwrap_or_default();
        Ok(&rest[..count.min(rest.len())])
    }

    fn delivered(&mut self) {
        assert!(std::mem::take(&mut self.is_open));
    }
}
