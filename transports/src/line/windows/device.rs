//! A COM port. Windows gives a port to one program at a time, so it needs no lock.

use crate::line::{Flow, Interest, OpenError, PortSettings, Probe, Status, Wake};
use serialport::{COMPort, SerialPort};
use std::cell::{Cell, RefCell};
use std::io::{ErrorKind, Read, Write};
use std::time::{Duration, Instant};

/// A write returns only when its bytes have left, so each is of as many as leave in this time.
const WRITE_TIME: Duration = Duration::from_millis(20);
/// The longest that flow control can hold up a write. It is more than a byte takes at 50 baud.
const WRITE_LIMIT: Duration = Duration::from_millis(500);

pub struct Device {
    pub control: COMPort,
    /// The same port. Asking for a signal needs `&mut`, which a probe does not have.
    signals: RefCell<COMPort>,
    settings: PortSettings,
    /// The time spent in writes since the caller last slept, and so looked at its keyboard and its timers.
    busy: Cell<Duration>,
    is_gone: bool,
}

impl Device {
    pub fn open(path: &str, baud: u32) -> Result<Device, OpenError> {
        let open = || -> serialport::Result<Device> {
            let control = serialport::new(path.trim_end_matches(':'), baud).timeout(WRITE_LIMIT).open_native()?;
            let (signals, settings) = (control.try_clone_native()?.into(), PortSettings { baud, ..Default::default() });
            Ok(Device { control, signals, settings, busy: Cell::default(), is_gone: false })
        };
        open().map_err(|error| OpenError::of_port(path, error))
    }

    pub fn set_speed(&mut self, port: PortSettings) -> serialport::Result<()> {
        self.settings = port;
        self.control.set_baud_rate(port.baud)
    }

    pub fn receive(&mut self, into: &mut Vec<u8>) {
        match self.control.bytes_to_read() {
            Ok(0) => {}
            Ok(waiting) => {
                let mut bytes = vec![0; waiting as usize];
                match self.control.read(&mut bytes) {
                    Ok(count) => into.extend(&bytes[..count]),
                    Err(error) => self.is_gone |= error.kind() != ErrorKind::TimedOut,
                }
            }
            Err(_) => self.is_gone = true,
        }
    }

    pub fn send(&mut self, bytes: &[u8]) -> usize {
        if self.is_gone {
            return bytes.len();
        } else if self.busy.get() > 2 * WRITE_TIME || self.is_held() {
            return 0;
        }
        let start = Instant::now();
        let written = self.control.write(&bytes[..bytes.len().min(self.write_size())]);
        self.busy.set(self.busy.get() + start.elapsed());
        written.unwrap_or_else(|error| {
            self.is_gone = error.kind() != ErrorKind::TimedOut;
            0
        })
    }

    pub fn status(&self) -> Status {
        if self.is_gone { Status::Dead } else { Status::Online }
    }

    pub fn watch<'a>(&'a self, interest: Interest, wake: &mut Wake<'a>) {
        self.busy.take();
        if !self.is_gone {
            wake.on_probe(self, interest);
        }
    }

    fn write_size(&self) -> usize {
        (WRITE_TIME * self.settings.baud / 10).as_secs().max(1) as usize
    }

    /// Some drivers keep a queue of their own, which counts as holding the line while it is long.
    fn is_held(&self) -> bool {
        (self.settings.flow == Flow::RtsCts && matches!(self.signals.borrow_mut().read_clear_to_send(), Ok(false)))
            || self.control.bytes_to_write().is_ok_and(|queued| queued as usize > 4 * self.write_size())
    }
}

impl Probe for Device {
    fn is_ready(&self, interest: Interest) -> bool {
        (interest.read && !matches!(self.control.bytes_to_read(), Ok(0))) || (interest.write && !self.is_held())
    }
}
