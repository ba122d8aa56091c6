//! How a user names a line.

use super::listener::Listener;
use super::remote_port::RemotePort;
use super::{Flow, Line, OpenError, Parity, PortSettings, Profile, serial, socket, system};
use std::fmt;
use std::str::FromStr;
use std::time::Duration;

/// A line that leads outside the process.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Address {
    Serial {
        path: String,
        port: PortSettings,
    },
    /// A port on a serial server.
    RemotePort {
        server: Endpoint,
        port: PortSettings,
    },
    Connect(Endpoint),
    Listen(Endpoint),
    Exec(String),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Endpoint {
    pub host: String,
    pub port: u16,
    pub framing: Framing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Framing {
    Raw,
    Telnet,
}

impl Address {
    /// Blocks until the line is open.
    pub fn open(&self) -> Result<Box<dyn Line>, OpenError> {
        self.open_as(Profile::default(), None)
    }

    /// The same for a terminal of this kind. A host gets no longer than `limit` to be found and to answer.
    pub fn open_as(&self, profile: Profile, limit: Option<Duration>) -> Result<Box<dyn Line>, OpenError> {
        match self {
            Address::Serial { path, port } => Ok(Box::new(serial::Serial::open(path, *port)?)),
            Address::RemotePort { server, port } => {
                Ok(Box::new(RemotePort::new(socket::connect(server, limit)?, *port).once_ready(limit)))
            }
            Address::Connect(endpoint) => socket::connect(endpoint, limit),
            Address::Listen(endpoint) => Ok(Box::new(Listener::open(endpoint)?)),
            Address::Exec(command) => Ok(Box::new(system::Program::start(command, profile)?)),
        }
    }
}

impl FromStr for Address {
    type Err = String;

    fn from_str(text: &str) -> Result<Address, String> {
        let (kind, rest) = text.split_once(':').unwrap_or((text, ""));
        match kind.to_ascii_lowercase().as_str() {
            "serial" => match with_port_settings(rest)? {
                ("", _) => Err("the device is missing, as in serial:/dev/ttyUSB0,9600,8N1".into()),
                (path, port) => Ok(Address::Serial { path: path.into(), port }),
            },
            "rfc2217" => {
                let (place, port) = with_port_settings(rest)?;
                let server = remote(place, None, Framing::Raw).map_err(|why| why.replace("tcp:", "rfc2217:"))?;
                Ok(Address::RemotePort { server, port })
            }
            "tcp" => remote(rest, None, Framing::Raw).map(Address::Connect),
            "telnet" => remote(rest, Some(23), Framing::Telnet).map(Address::Connect),
            "listen" => local(rest, Framing::Raw),
            "listen-telnet" => local(rest, Framing::Telnet),
            "exec" if rest.trim().is_empty() => Err("the command is missing, as in exec:ssh host".into()),
            "exec" => Ok(Address::Exec(rest.into())),
            _ => Err(format!(
                "`{kind}` is not a kind of line; a line begins with serial:, rfc2217:, tcp:, telnet:, exec:, \
                 listen: or listen-telnet:"
            )),
        }
    }
}

impl fmt::Display for Endpoint {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Endpoint { host, port, .. } = self;
        if host.contains(':') { write!(out, "[{host}]:{port}") } else { write!(out, "{host}:{port}") }
    }
}

/// `HOST:PORT`, where the host may be an IPv6 address in brackets. A URL's slashes are let through.
fn remote(text: &str, usual_port: Option<u16>, framing: Framing) -> Result<Endpoint, String> {
    let text = text.trim_matches('/');
    let (host, port) = match text.rsplit_once(':') {
        Some((host, port)) if !text.ends_with(']') => (host, port_number(port)?),
        _ => (text, usual_port.ok_or("the port is missing, as in tcp:HOST:PORT")?),
    };
    endpoint(host, port, framing)
}

/// `[ADDR:]PORT`
fn local(text: &str, framing: Framing) -> Result<Address, String> {
    let (host, port) = text.rsplit_once(':').unwrap_or(("127.0.0.1", text));
    Ok(Address::Listen(endpoint(host, port_number(port)?, framing)?))
}

fn endpoint(host: &str, port: u16, framing: Framing) -> Result<Endpoint, String> {
    match host.trim_matches(['[', ']']) {
        "" => Err("the host is missing".into()),
        host => Ok(Endpoint { host: host.into(), port, framing }),
    }
}

fn port_number(text: &str) -> Result<u16, String> {
    text.parse().ok().filter(|port| *port > 0).ok_or_else(|| format!("`{text}` is not a port number from 1 to 65535"))
}

/// `PLACE[,BAUD[,8N1]][,FLOW]`
fn with_port_settings(text: &str) -> Result<(&str, PortSettings), String> {
    match text.split_once(',') {
        Some((place, settings)) => Ok((place.trim(), PortSettings::default().changed_by(settings)?)),
        None => Ok((text.trim(), PortSettings::default())),
    }
}

impl PortSettings {
    /// These settings, with whatever `[BAUD][,8N1][,FLOW]` gives. The flow control is `rtscts`, `xonxoff` or `none`.
    pub fn changed_by(mut self, text: &str) -> Result<PortSettings, String> {
        let mut parts: Vec<_> = text.split(',').map(str::trim).collect();
        let flows = [("rtscts", Flow::RtsCts), ("xonxoff", Flow::XonXoff), ("none", Flow::None)];
        let last = parts.last().map(|part| part.replace('/', "").to_ascii_lowercase()).unwrap_or_default();
        if let Some((_, flow)) = flows.into_iter().find(|(name, _)| *name == last) {
            self.flow = flow;
            parts.pop();
        }
        let mut parts = parts.into_iter().peekable();
        if let Some(baud) = parts.next_if(|part| with_format(self, part).is_none()) {
            let speed = baud.parse::<i32>().ok().filter(|baud| *baud > 0);
            self.baud = speed.ok_or_else(|| format!("`{baud}` is not a speed"))?.unsigned_abs();
        }
        if let Some(format) = parts.next() {
            self = with_format(self, format).ok_or_else(|| {
                format!(
                    "`{format}` is not a format: give 5 to 8 data bits, parity N, E, O, M or S, and 1 or 2 stop bits"
                )
            })?;
        }
        parts
            .next()
            .map_or(Ok(self), |flow| Err(format!("`{flow}` is not a flow control: give rtscts or xonxoff, last")))
    }
}

fn with_format(port: PortSettings, format: &str) -> Option<PortSettings> {
    let &[data @ b'5'..=b'8', parity, stop @ b'1'..=b'2'] = format.as_bytes() else { return None };
    let parity = match parity.to_ascii_uppercase() {
        b'N' => Parity::None,
        b'O' => Parity::Odd,
        b'E' => Parity::Even,
        b'S' => Parity::Space,
        b'M' => Parity::Mark,
        _ => return None,
    };
    Some(PortSettings { data_bits: data - b'0', parity, stop_bits: stop - b'0', ..port })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(host: &str, port: u16, framing: Framing) -> Endpoint {
        Endpoint { host: host.into(), port, framing }
    }

    #[test]
    fn defaults_fill_in_what_is_left_out() {
        assert_eq!("telnet:board".parse(), Ok(Address::Connect(at("board", 23, Framing::Telnet))));
        assert_eq!("telnet://[::1]/".parse(), Ok(Address::Connect(at("::1", 23, Framing::Telnet))));
        assert_eq!("tcp:[::1]:99".parse(), Ok(Address::Connect(at("::1", 99, Framing::Raw))));
        assert_eq!("listen:2323".parse(), Ok(Address::Listen(at("127.0.0.1", 2323, Framing::Raw))));
    }

    #[test]
    fn a_serial_line_has_a_speed_and_a_format() {
        let port = PortSettings { baud: 300, data_bits: 7, parity: Parity::Even, stop_bits: 2, ..Default::default() };
        assert_eq!("serial:/dev/a:b,300,7e2".parse(), Ok(Address::Serial { path: "/dev/a:b".into(), port }));
    }

    #[test]
    fn flow_control_comes_last_whatever_is_left_out() {
        let port = PortSettings { flow: Flow::RtsCts, ..Default::default() };
        assert_eq!("serial:x,rtscts".parse(), Ok(Address::Serial { path: "x".into(), port }));
        let (server, port) = (at("lab", 7001, Framing::Raw), PortSettings { baud: 300, flow: Flow::XonXoff, ..port });
        assert_eq!("rfc2217:lab:7001,300,8N1,xonxoff".parse(), Ok(Address::RemotePort { server, port }));
    }

    #[test]
    fn a_mistake_is_named() {
        let mistakes = [
            ("tcp:board", "port is missing"),
            ("tcp::23", "host is missing"),
            ("listen:70000", "`70000`"),
            ("serial:x,fast", "`fast`"),
            ("serial:x,300,9N1", "`9N1`"),
            ("serial:x,300,8N1,dtr", "`dtr`"),
            ("ssh:board", "`ssh`"),
            ("exec:", "command is missing"),
        ];
        for (text, part) in mistakes {
            assert!(text.parse::<Address>().unwrap_err().contains(part), "{text}");
        }
    }
}
