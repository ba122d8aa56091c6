//! A serial port's device.

use super::lock::{self, Lock};
use crate::line::stream::Stream;
use crate::line::{Interest, OpenError, PortSettings, Status, Wake};
use rustix::fs::{Mode, OFlags};
use serialport::{SerialPort, TTYPort};
use std::os::fd::OwnedFd;

pub struct Device {
    pub control: TTYPort,
    /// `TTYPort` only blocks, and lends its descriptor only unsafely, so the data goes through one of our own.
    data: Stream<OwnedFd>,
    has_speed: bool,
    /// Last, so that it is given up after the port has closed.
    _lock: Option<Lock>,
}

impl Device {
    pub fn open(path: &str, baud: u32) -> Result<Device, OpenError> {
        let _lock = Lock::take(lock::FOLDER.as_ref(), path)?;
        let open = || -> serialport::Result<Device> {
            // macOS refuses to give a pseudo-terminal a speed, and a speed of 0 asks for none.
            let is_pseudo =
                || std::fs::canonicalize(path).is_ok_and(|it| it.to_string_lossy().starts_with("/dev/ttys"));
            let has_speed = !(cfg!(target_os = "macos") && is_pseudo());
            let mut control = serialport::new(path, if has_speed { baud } else { 0 }).exclusive(false).open_native()?;
            let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::NONBLOCK | OFlags::CLOEXEC;
            let data = Stream::new(rustix::fs::open(path, flags, Mode::empty()).map_err(std::io::Error::from)?)?;
            control.set_exclusive(true)?;
            Ok(Device { control, data, has_speed, _lock })
        };
        open().map_err(|error| OpenError::of_port(path, error))
    }

    pub fn set_speed(&mut self, port: PortSettings) -> serialport::Result<()> {
        if self.has_speed { self.control.set_baud_rate(port.baud) } else { Ok(()) }
    }

    pub fn receive(&mut self, into: &mut Vec<u8>) {
        self.data.receive(into);
    }

    pub fn send(&mut self, bytes: &[u8]) -> usize {
        self.data.send(bytes)
    }

    pub fn status(&self) -> Status {
        self.data.status()
    }

    pub fn watch<'a>(&'a self, interest: Interest, wake: &mut Wake<'a>) {
        self.data.watch(interest, wake);
    }
}
