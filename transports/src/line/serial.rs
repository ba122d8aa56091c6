//! Serial ports.

use super::system::Device;
use super::{Flow, Interest, Line, OpenError, Parity, PortSettings, Status, Wake};
use serialport::{DataBits, FlowControl, SerialPort, SerialPortType, StopBits};
use std::io::ErrorKind;
use std::time::{Duration, Instant};

/// No descriptor becomes ready when the carrier signal changes, so it is looked at this often.
const CARRIER_CHECK: Duration = Duration::from_millis(250);

/// A serial port that this machine has.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PortInfo {
    pub path: String,
    /// Empty if nothing is known of it.
    pub description: String,
}

/// The serial ports of this machine, by path.
pub fn ports() -> Result<Vec<PortInfo>, OpenError> {
    match serialport::available_ports() {
        Ok(found) => Ok(listed(found)),
        Err(_) if cfg!(target_os = "linux") && !std::path::Path::new("/sys/class/tty").exists() => Ok(Vec::new()),
        Err(error) => Err(OpenError::new("list the serial ports", error)),
    }
}

fn listed(found: Vec<serialport::SerialPortInfo>) -> Vec<PortInfo> {
    let describe = |kind| match kind {
        SerialPortType::UsbPort(usb) => {
            let id = format!("USB {:04x}:{:04x}", usb.vid, usb.pid);
            [Some(id), usb.manufacturer, usb.product].into_iter().flatten().collect::<Vec<_>>().join(" ")
        }
        SerialPortType::PciPort => "PCI".into(),
        SerialPortType::BluetoothPort => "Bluetooth".into(),
        SerialPortType::Unknown => String::new(),
    };
    let mut ports: Vec<_> = found
        .into_iter()
        // macOS lists each port twice, and its `tty.` name is for a getty that waits for a carrier.
        .filter(|port| !port.port_name.starts_with("/dev/tty."))
        .map(|port| PortInfo { path: port.port_name, description: describe(port.port_type) })
        .collect();
    ports.sort_by(|a, b| a.path.cmp(&b.path));
    ports
}

pub struct Serial {
    device: Device,
    settings: PortSettings,
    /// `None` on a device that has no modem signals.
    carrier: Option<bool>,
    next_check: Duration,
    notice: Option<String>,
    dtr: bool,
    rts: bool,
}

impl Serial {
    pub fn open(path: &str, settings: PortSettings) -> Result<Serial, OpenError> {
        let mut device = Device::open(path, settings.baud)?;
        let (carrier, next_check) = (device.control.read_carrier_detect().ok(), Duration::ZERO);
        let mut serial = Serial { device, settings, carrier, next_check, notice: None, dtr: true, rts: true };
        serial.configure(settings);
        Ok(serial)
    }

    fn apply(&mut self, port: PortSettings) -> serialport::Result<()> {
        self.device.set_speed(port)?;
        self.device.control.set_flow_control(match port.flow {
            Flow::None => FlowControl::None,
            Flow::RtsCts => FlowControl::Hardware,
            Flow::XonXoff => FlowControl::Software,
        })?;
        self.device.control.set_stop_bits(if port.stop_bits == 2 { StopBits::Two } else { StopBits::One })?;
        let data_bits = if fixed_eighth_bit(port).is_some() { 8 } else { port.data_bits };
        self.device.control.set_data_bits(DataBits::try_from(data_bits).unwrap_or(DataBits::Eight))?;
        self.device.control.set_parity(match port.parity {
            Parity::Odd => serialport::Parity::Odd,
            Parity::Even => serialport::Parity::Even,
            Parity::None | Parity::Space | Parity::Mark => serialport::Parity::None,
        })
    }
}

impl OpenError {
    pub(super) fn of_port(path: &str, error: serialport::Error) -> OpenError {
        let hint = match error.kind() {
            serialport::ErrorKind::Io(ErrorKind::PermissionDenied) if cfg!(target_os = "linux") => {
                "join the group that owns the device, usually with `sudo usermod -aG dialout $USER`, and log in again"
            }
            serialport::ErrorKind::Io(ErrorKind::NotFound) => "`polyscript ports` lists the serial ports",
            serialport::ErrorKind::NoDevice if cfg!(windows) => {
                "`polyscript ports` lists the serial ports; check too that no other program has it open"
            }
            _ => "check that it is a serial port, and that no other program has it open",
        };
        OpenError { hint: Some(hint), ..OpenError::new(format_args!("open {path}"), error) }
    }
}

/// Seven bits with mark or space parity, which few drivers have, are eight bits whose last never changes.
fn fixed_eighth_bit(port: PortSettings) -> Option<u8> {
    match (port.data_bits, port.parity) {
        (7, Parity::Mark) => Some(0x80),
        (7, Parity::Space) => Some(0),
        _ => None,
    }
}

// A device without modem signals refuses to set them, and is still a good line.
impl Line for Serial {
    fn receive(&mut self, now: Duration, into: &mut Vec<u8>) {
        let start = into.len();
        self.device.receive(into);
        if fixed_eighth_bit(self.settings).is_some() {
            into[start..].iter_mut().for_each(|byte| *byte &= 0x7f);
        }
        if self.carrier.is_some() {
            self.carrier = Some(self.device.control.read_carrier_detect().unwrap_or(false));
            self.next_check = now + CARRIER_CHECK;
        }
    }

    fn send(&mut self, _: Duration, bytes: &[u8]) -> usize {
        match fixed_eighth_bit(self.settings) {
            Some(bit) => self.device.send(&bytes.iter().take(4096).map(|byte| byte & 0x7f | bit).collect::<Vec<_>>()),
            None => self.device.send(bytes),
        }
    }

    fn status(&self) -> Status {
        match self.device.status() {
            Status::Online if self.carrier == Some(false) => Status::Offline,
            status => status,
        }
    }

    fn watch<'a>(&'a self, interest: Interest, wake: &mut Wake<'a>) {
        self.device.watch(interest, wake);
        if interest.read && self.carrier.is_some() && self.device.status() != Status::Dead {
            wake.by(self.next_check);
        }
    }

    fn hang_up(&mut self, _: Duration) {
        self.close();
        self.dtr = false;
        let _ = self.device.control.write_data_terminal_ready(false);
    }

    fn raise_dtr(&mut self) {
        self.dtr = true;
        let _ = self.device.control.write_data_terminal_ready(true);
        self.carrier = self.carrier.map(|_| self.device.control.read_carrier_detect().unwrap_or(false));
    }

    fn set_rts(&mut self, high: bool) {
        self.rts = high;
        let _ = self.device.control.write_request_to_send(high);
    }

    fn set_break(&mut self, on: bool) {
        let _ = if on { self.device.control.set_break() } else { self.device.control.clear_break() };
    }

    fn signal_time(&self) -> Duration {
        Duration::from_millis(500)
    }

    fn port(&self) -> Option<PortSettings> {
        Some(self.settings)
    }

    fn configure(&mut self, port: PortSettings) {
        // What is on its way must leave at the old speed.
        self.close();
        self.settings = port;
        if let Err(error) = self.apply(port) {
            self.notice = Some(OpenError::new("set the port's speed and format", error).message);
        } else if matches!(port.parity, Parity::Mark | Parity::Space) && fixed_eighth_bit(port).is_none() {
            self.notice = Some("mark and space parity need 7 data bits; the port uses no parity".into());
        }
        // There the two signals are a part of the format, and `serialport` sets them low with it.
        if cfg!(windows) {
            let _ = self.device.control.write_data_terminal_ready(self.dtr);
            self.set_rts(self.rts);
        }
    }

    fn has_modem(&self) -> bool {
        true
    }

    fn may_be_local(&self) -> bool {
        self.carrier.is_none()
    }

    fn unsent(&self) -> usize {
        self.device.control.bytes_to_write().map_or(0, |count| count as usize)
    }

    fn take_notice(&mut self) -> Option<String> {
        self.notice.take()
    }

    /// Waits for the output to leave. The system's own drain would wait for ever on a port held by flow control.
    fn close(&mut self) {
        let time_for = |bytes: usize| Duration::from_secs_f64(bytes as f64 * 12.0 / f64::from(self.settings.baud));
        let (start, limit) = (Instant::now(), time_for(self.unsent()) + Duration::from_secs(1));
        while let left @ 1.. = self.unsent()
            && start.elapsed() < limit
        {
            std::thread::sleep(time_for(left).min(Duration::from_millis(100)));
        }
    }
}

#[test]
fn a_port_of_macos_is_listed_only_by_its_cu_name() {
    let found = ["/dev/tty.usbserial-1420", "/dev/cu.usbserial-1420", "/dev/ttyUSB0", "COM3"]
        .map(|name| serialport::SerialPortInfo { port_name: name.into(), port_type: SerialPortType::Unknown });
    let paths: Vec<_> = listed(found.into()).into_iter().map(|port| port.path).collect();
    assert_eq!(paths, ["/dev/cu.usbserial-1420", "/dev/ttyUSB0", "COM3"]);
}
