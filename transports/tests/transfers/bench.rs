//! A sender and a receiver joined by a simulated line that can be spoiled.

use crate::wire::{Medium, Wire};
use polyscript_transports::transfer::{Closing, Failure, FileInfo, Options, Protocol, Remnant, Sink, Source, Transfer};
use std::cell::Cell;
use std::io;
use std::time::Duration;

pub type Files = Vec<(FileInfo, Vec<u8>)>;

/// xorshift64*
pub struct Dice(u64);

impl Dice {
    pub fn new(seed: u64) -> Dice {
        Dice(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15) | 1)
    }

    pub fn below(&mut self, limit: usize) -> usize {
        self.0 ^= self.0 >> 12;
        self.0 ^= self.0 << 25;
        self.0 ^= self.0 >> 27;
        (self.0.wrapping_mul(0x2545_f491_4f6c_dd1d) >> 33) as usize % limit
    }

    pub fn bytes(&mut self, count: usize) -> Vec<u8> {
        (0..count).map(|_| self.below(256) as u8).collect()
    }
}

pub fn file(name: &str, bytes: Vec<u8>) -> (FileInfo, Vec<u8>) {
    (FileInfo { name: name.into(), size: Some(bytes.len() as u64), modified: Some(763_074_309) }, bytes)
}

#[derive(Default)]
pub struct Outbox {
    pub files: Files,
    opened: usize,
    pub delivered: usize,
}

impl Outbox {
    pub fn new(files: Files) -> Outbox {
        Outbox { files, ..Outbox::default() }
    }
}

impl Source for Outbox {
    fn next_file(&mut self) -> io::Result<Option<FileInfo>> {
        self.opened += 1;
        Ok(self.files.get(self.opened - 1).map(|(info, _)| info.clone()))
    }

    fn read_at(&mut self, offset: u64, count: usize) -> io::Result<&[u8]> {
        let rest = self.files[self.opened - 1].1.get(offset as usize..).unwrap_or_default();
        Ok(&rest[..count.min(rest.len())])
    }

    fn delivered(&mut self) {
        self.delivered += 1;
    }
}

#[derive(Default)]
pub struct Inbox {
    pub whole: Files,
    /// What an earlier transfer left.
    pub remnant: Vec<u8>,
    /// A name that cannot be opened.
    pub forbidden: Option<Vec<u8>>,
    pub open: (FileInfo, Vec<u8>),
}

impl Sink for Inbox {
    fn open(&mut self, file: &FileInfo) -> io::Result<Option<Remnant>> {
        if self.forbidden.as_ref() == Some(&file.name) {
            return Err(io::Error::other("forbidden"));
        }
        self.open = (file.clone(), Vec::new());
        let remnant = Remnant { size: self.remnant.len() as u64, crc32: crc32fast::hash(&self.remnant) };
        Ok(Some(remnant).filter(|remnant| remnant.size > 0))
    }

    fn resume(&mut self) -> io::Result<()> {
        self.open.1 = std::mem::take(&mut self.remnant);
        Ok(())
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.open.1.extend(bytes);
        Ok(())
    }

    fn commit(&mut self) -> io::Result<()> {
        self.whole.push(std::mem::take(&mut self.open));
        Ok(())
    }
}

#[derive(Clone, Copy, Default)]
pub struct Conditions {
    pub seed: u64,
    pub medium: Medium,
    /// One byte in this many is flipped, dropped, doubled or followed by an XON.
    pub noise: Option<usize>,
    /// The line closes after this many bytes.
    pub cut: Option<usize>,
    pub options: Options,
    /// What the receiver sends is lost while it is this byte.
    pub unheard: Option<u8>,
}

#[derive(Debug)]
pub struct Run {
    /// The receiver had all that it would ever keep by the time that the sender ended.
    pub whole_when_sender_ended: bool,
    pub sender: Result<(), Failure>,
    pub receiver: Result<(), Failure>,
    pub bytes_carried: usize,
    pub faults: usize,
    pub time: Duration,
}

/// Counts the files that its inbox has kept, for a look while the receiver still has that.
struct Watched<'a>(&'a mut Inbox, &'a Cell<usize>);

impl Sink for Watched<'_> {
    fn open(&mut self, file: &FileInfo) -> io::Result<Option<Remnant>> {
        self.0.open(file)
    }

    fn resume(&mut self) -> io::Result<()> {
        self.0.resume()
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.0.write(bytes)
    }

    fn commit(&mut self) -> io::Result<()> {
        self.1.set(self.1.get() + 1);
        self.0.commit()
    }
}

/// Each end wakes when bytes arrive or its timer runs out.
pub fn run(protocol: Protocol, outbox: &mut Outbox, inbox: &mut Inbox, conditions: Conditions) -> Run {
    let Conditions { options, medium, .. } = conditions;
    let (mut now, mut dice) = (Duration::ZERO, Dice::new(conditions.seed));
    let (kept, mut kept_when_sender_ended) = (Cell::new(0), None);
    let mut inbox = Watched(inbox, &kept);
    let mut ends =
        [Transfer::send(protocol, options, now, outbox), Transfer::receive(protocol, options, now, &mut inbox)];
    let (mut towards, mut bytes_carried, mut faults) = ([Wire::new(medium), Wire::new(medium)], 0, 0);
    let mut until_fault = conditions.noise.map_or(usize::MAX, |mean| dice.below(2 * mean));
    // Bytes gather a little, as they do in a driver, which also keeps the simulation quick.
    let tick = (Duration::from_secs(160) / medium.baud).clamp(Duration::from_millis(1), Duration::from_millis(40));
    while ends.iter().any(|end| end.outcome().is_none()) {
        assert!(now < Duration::from_secs(24 * 3600), "the transfer never ends");
        let mut is_busy = false;
        for (side, end) in ends.iter_mut().enumerate() {
            end.advance(now, &towards[side].receive(now, &mut dice));
            if conditions.cut.is_some_and(|cut| bytes_carried >= cut) {
                end.close(Closing::Unexplained);
            }
            let line = &mut towards[1 - side];
            for byte in if line.has_room() { end.take_output() } else { Vec::new() } {
                let byte = if options.seven_bits { byte & 0x7f } else { byte };
                (bytes_carried, is_busy) = (bytes_carried + 1, true);
                if side == 1 && conditions.unheard == Some(byte) {
                } else if until_fault > 0 {
                    until_fault -= 1;
                    line.send(now, &[byte]);
                } else {
                    (until_fault, faults) = (dice.below(2 * conditions.noise.unwrap_or(1)), faults + 1);
                    line.send(now, [&[byte ^ 1 << dice.below(8)][..], &[], &[byte; 2], &[byte, 0x11]][dice.below(4)]);
                }
            }
        }
        if ends[0].outcome().is_some() {
            kept_when_sender_ended.get_or_insert(kept.get());
        }
        let timers = ends.iter().filter(|end| end.outcome().is_none()).map(Transfer::deadline);
        let next = timers.chain(towards.iter().filter_map(Wire::next_arrival)).min().filter(|_| !is_busy);
        now = next.unwrap_or(now).max(now + tick);
    }
    let [sender, receiver] = ends.map(|end| end.outcome().unwrap().clone());
    let whole_when_sender_ended = kept_when_sender_ended == Some(kept.get());
    Run { sender, receiver, whole_when_sender_ended, bytes_carried, faults, time: now }
}
