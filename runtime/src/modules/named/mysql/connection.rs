//! Logging in, and commands with their answers.

use super::super::stream::{Stream, Trouble};
use super::packet::{Fields, Packets};
use crate::{Array, Context, Value};
use sha1::{Digest, Sha1};

pub const PROTOCOL: u8 = 10;
pub const CHARACTER_SET: &str = "utf8mb4";
const COLLATION: u8 = 45;
const PASSWORD_METHOD: &[u8] = b"mysql_native_password";

/// The first byte of an answer.
const OK: u8 = 0;
const WANTS_FILE: u8 = 0xfb;
const END: u8 = 0xfe;
const ERROR: u8 = 0xff;

/// Capabilities: long passwords and flags, protocol 4.1, transactions, its login, several results, and named methods.
const CAPABILITIES: u32 = 0x1 | 0x4 | 0x200 | 0x2000 | 0x8000 | 0x2_0000 | 0x8_0000;
const WITH_DATABASE: u32 = 0x8;
const TLS: u32 = 0x800;
/// Those that a script may add: found rows, no schema, ignore spaces, interactive, and several statements.
const OPTIONAL_CAPABILITIES: u32 = 0x2 | 0x10 | 0x100 | 0x400 | 0x1_0000;

/// Bits of the server's status.
const MORE_RESULTS: u64 = 0x8;
const NO_BACKSLASH_ESCAPES: u64 = 0x200;

#[derive(Clone)]
pub struct Login {
    pub host: String,
    pub port: u16,
    pub socket: Option<Vec<u8>>,
    pub user: Vec<u8>,
    pub password: Vec<u8>,
    pub database: Vec<u8>,
    pub flags: u32,
}

pub struct Connection {
    /// `None` once an exchange has broken off, since the next answer could belong to it.
    packets: Option<Packets>,
    pub login: Login,
    pub server_version: Vec<u8>,
    pub thread: u32,
    salt: Vec<u8>,
    status: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Command {
    Quit = 1,
    UseDatabase = 2,
    Query = 3,
    Statistics = 9,
    Ping = 14,
    ChangeUser = 17,
}

#[derive(Default)]
pub struct Outcome {
    pub affected_rows: i64,
    pub insert_id: i64,
    pub info: Option<Vec<u8>>,
    pub table: Option<Table>,
}

pub struct Table {
    pub columns: Vec<Value>,
    pub rows: Vec<Array>,
}

pub enum Failure {
    /// With the server's message, or ours.
    Refused(String),
    Line(Trouble),
}

impl<T: Into<Trouble>> From<T> for Failure {
    fn from(trouble: T) -> Failure {
        Failure::Line(trouble.into())
    }
}

impl Login {
    pub fn place(&self) -> String {
        if self.socket.is_some() { "Localhost via UNIX socket".into() } else { format!("{} via TCP/IP", self.host) }
    }
}

impl Connection {
    pub fn open(cx: &mut Context, login: Login) -> Result<Connection, Failure> {
        if login.flags & TLS != 0 {
            return Err(Failure::Refused("TLS to a database is not supported".into()));
        }
        require_no_zero(&login.user, &login.database)?;
        let stream = match &login.socket {
            Some(path) => Stream::connect_locally(cx, path)?,
            None => Stream::connect(cx, &login.host, login.port, None)?,
        };
        let packets = Some(Packets::new(stream));
        let mut connection =
            Connection { packets, login, server_version: Vec::new(), thread: 0, salt: Vec::new(), status: 0 };
        connection.read_greeting(cx)?;
        let Login { user, password, database, flags, .. } = connection.login.clone();
        let mut capabilities = CAPABILITIES | flags & OPTIONAL_CAPABILITIES;
        let mut rest = [&user[..], b"\0", &counted(&scramble(&password, &connection.salt))].concat();
        if !database.is_empty() {
            capabilities |= WITH_DATABASE;
            rest.extend(database.into_iter().chain([0]));
        }
        let (capabilities, most) = (capabilities.to_le_bytes(), (1u32 << 30).to_le_bytes());
        connection
            .send(cx, &[&capabilities[..], &most, &[COLLATION], &[0; 23], &rest, PASSWORD_METHOD, b"\0"].concat())?;
        connection.authenticate(cx, &password).map(|()| connection)
    }

    /// Of several results, the first is kept.
    pub fn command(&mut self, cx: &mut Context, command: Command, argument: &[u8]) -> Result<Outcome, Failure> {
        self.begin(cx, command, argument)?;
        if command == Command::Quit {
            return Ok(Outcome::default());
        }
        let outcome = self.read_outcome(cx).and_then(|first| {
            while self.status & MORE_RESULTS != 0 {
                self.read_outcome(cx)?;
            }
            Ok(first)
        });
        match outcome {
            Err(Failure::Line(_)) => self.packets = None,
            Ok(_) if command == Command::UseDatabase => self.login.database = argument.to_vec(),
            _ => {}
        }
        outcome
    }

    pub fn statistics(&mut self, cx: &mut Context) -> Result<Vec<u8>, Failure> {
        self.begin(cx, Command::Statistics, b"").and_then(|()| self.receive(cx))
    }

    /// Logs in again if the connection is lost.
    pub fn ping(&mut self, cx: &mut Context) -> Result<(), Failure> {
        match self.command(cx, Command::Ping, b"") {
            Err(stop @ Failure::Line(Trouble::Stop(_))) => Err(stop),
            Err(_) => Connection::open(cx, self.login.clone()).map(|again| *self = again),
            Ok(_) => Ok(()),
        }
    }

    pub fn change_user(
        &mut self,
        cx: &mut Context,
        user: Vec<u8>,
        password: Vec<u8>,
        database: Vec<u8>,
    ) -> Result<(), Failure> {
        require_no_zero(&user, &database)?;
        let proof = counted(&scramble(&password, &self.salt));
        let request = [&user[..], b"\0", &proof, &database, &[0, COLLATION, 0], PASSWORD_METHOD, b"\0"].concat();
        self.begin(cx, Command::ChangeUser, &request)?;
        self.authenticate(cx, &password)?;
        self.login = Login { user, password, database, ..self.login.clone() };
        Ok(())
    }

    /// For use between quotes, in whichever way the server reads backslashes now.
    pub fn escape(&self, text: &[u8]) -> Vec<u8> {
        let mut out = Vec::with_capacity(text.len());
        for &byte in text {
            match byte {
                b'\'' if self.status & NO_BACKSLASH_ESCAPES != 0 => out.extend(b"''"),
                _ if self.status & NO_BACKSLASH_ESCAPES != 0 => out.push(byte),
                0 => out.extend(b"\\0"),
                b'\n' => out.extend(b"\\n"),
                b'\r' => out.extend(b"\\r"),
                0x1a => out.extend(b"\\Z"),
                b'\\' | b'\'' | b'"' => out.extend([b'\\', byte]),
                _ => out.push(byte),
            }
        }
        out
    }

    fn read_greeting(&mut self, cx: &mut Context) -> Result<(), Failure> {
        let greeting = self.receive(cx)?;
        let mut fields = Fields(&greeting);
        if fields.int(1)? != u64::from(PROTOCOL) {
            return Err(Trouble::Malformed("it is not version 10 of MySQL's protocol").into());
        }
        // MariaDB puts this before its version, for the sake of old replicas.
        let version = fields.until_zero();
        self.server_version = version.strip_prefix(b"5.5.5-").unwrap_or(version).to_vec();
        self.thread = fields.int(4)? as u32;
        // Capabilities, a collation and a status come between the two parts of the salt.
        let (first, _, second) = (fields.bytes(8)?, fields.bytes(19)?, fields.bytes(12)?);
        self.salt = [first, second].concat();
        Ok(())
    }

    /// The server accepts the proof that it has, or asks for one with a new salt.
    fn authenticate(&mut self, cx: &mut Context, password: &[u8]) -> Result<(), Failure> {
        let mut answer = self.receive(cx)?;
        if let [END, rest @ ..] = &answer[..] {
            let mut fields = Fields(rest);
            let method = fields.until_zero();
            if method != PASSWORD_METHOD {
                self.packets = None;
                let method = method.escape_ascii();
                return Err(Failure::Refused(format!(
                    "the account logs in by `{method}`; only `mysql_native_password` is supported"
                )));
            }
            self.salt = fields.bytes(20)?.to_vec();
            self.send(cx, &scramble(password, &self.salt))?;
            answer = self.receive(cx)?;
        }
        match &answer[..] {
            [OK, rest @ ..] => self.read_ok(Fields(rest)).map(drop),
            _ => Err(Trouble::Malformed("the login got no verdict").into()),
        }
    }

    fn read_outcome(&mut self, cx: &mut Context) -> Result<Outcome, Failure> {
        let first = self.receive(cx)?;
        let count = match &first[..] {
            [OK, rest @ ..] => return self.read_ok(Fields(rest)),
            [WANTS_FILE, ..] => {
                return Err(Trouble::Malformed("it asks for a file of ours, which is never sent").into());
            }
            _ => Fields(&first).count()?,
        };
        let mut table = Table { columns: Vec::new(), rows: Vec::new() };
        while let Some(column) = self.receive_until_end(cx)? {
            let mut fields = Fields(&column);
            // The catalogue, the database and two names of the table come first.
            (0..4).try_for_each(|_| fields.text().map(drop))?;
            table.columns.push(Value::text(fields.text()?));
            crate::memory::admit(size_of_val(&table.columns[..]))?;
        }
        if count == 0 || table.columns.len() as u64 != count {
            return Err(Trouble::Malformed("the columns are miscounted").into());
        }
        while let Some(row) = self.receive_until_end(cx)? {
            let mut fields = Fields(&row);
            let values = (0..count).map(|_| fields.text().map(Value::text)).collect::<Result<_, _>>()?;
            table.rows.push(Array::new(0, values)?);
        }
        Ok(Outcome { affected_rows: table.rows.len() as i64, table: Some(table), ..Outcome::default() })
    }

    fn read_ok(&mut self, mut fields: Fields) -> Result<Outcome, Failure> {
        let (affected_rows, insert_id) = (fields.count()? as i64, fields.count()? as i64);
        (self.status, _) = (fields.int(2)?, fields.int(2)?);
        Ok(Outcome { affected_rows, insert_id, info: fields.text().ok().map(<[u8]>::to_vec), table: None })
    }

    /// `None` for the packet that ends a list.
    fn receive_until_end(&mut self, cx: &mut Context) -> Result<Option<Vec<u8>>, Failure> {
        let packet = self.receive(cx)?;
        let [END, _, _, low, high] = packet[..] else { return Ok(Some(packet)) };
        self.status = u16::from_le_bytes([low, high]).into();
        Ok(None)
    }

    fn begin(&mut self, cx: &mut Context, command: Command, argument: &[u8]) -> Result<(), Failure> {
        self.packets.as_mut().ok_or(Trouble::Closed)?.sequence = 0;
        self.send(cx, &[&[command as u8], argument].concat())
    }

    fn send(&mut self, cx: &mut Context, payload: &[u8]) -> Result<(), Failure> {
        let sent = self.packets.as_mut().ok_or(Trouble::Closed)?.send(cx, payload);
        Ok(sent.inspect_err(|_| self.packets = None)?)
    }

    fn receive(&mut self, cx: &mut Context) -> Result<Vec<u8>, Failure> {
        let received = self.packets.as_mut().ok_or(Trouble::Closed)?.receive(cx);
        let packet = received.inspect_err(|_| self.packets = None)?;
        match &packet[..] {
            [ERROR, _, _, b'#', _, _, _, _, _, message @ ..] | [ERROR, _, _, message @ ..] => {
                Err(Failure::Refused(String::from_utf8_lossy(message).into()))
            }
            _ => Ok(packet),
        }
    }
}

/// A zero byte ends a name in a packet, so what followed it would be read as another field.
fn require_no_zero(user: &[u8], database: &[u8]) -> Result<(), Failure> {
    let has_zero = user.contains(&0) || database.contains(&0);
    if has_zero { Err(Failure::Refused("a name cannot have a zero byte".into())) } else { Ok(()) }
}

/// Proves that we know the password without sending it.
fn scramble(password: &[u8], salt: &[u8]) -> Vec<u8> {
    if password.is_empty() {
        return Vec::new();
    }
    let once = Sha1::digest(password);
    let mask = Sha1::new().chain(salt).chain(Sha1::digest(&once)).finalize();
    once.iter().zip(mask).map(|(byte, mask)| byte ^ mask).collect()
}

fn counted(bytes: &[u8]) -> Vec<u8> {
    [&[bytes.len() as u8], bytes].concat()
}
