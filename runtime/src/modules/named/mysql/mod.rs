//! `mysql`: queries to MySQL and MariaDB, in the text form of their protocol.

mod connection;
mod packet;

use super::call::{Call, TOO_FEW_ARGUMENTS};
use super::handles::Handles;
use super::stream::Trouble;
use super::{Module, Yield, error, mask};
use crate::library::dynamic::to_int;
use crate::{Array, ErrorCode, Fault, Value};
use connection::{Command, Connection, Failure, Login, Outcome};

const FAILED: i64 = 1;
const CANNOT_REACH_HOST: i64 = 2;
const CANNOT_REACH_SOCKET: i64 = 3;
const UNKNOWN_HOST: i64 = 7;
const NOTHING_TO_SEEK_IN: i64 = 0x1002;
const NO_SUCH_ROW: i64 = 0x1003;
const NO_RESULT: i64 = 0x1004;
const NO_CONNECTION_NAME: i64 = 0x1005;
const BAD_CONNECTION_NAME: i64 = 0x1006;

const PORT: u16 = 3306;

#[derive(Default)]
pub struct Mysql(Handles<Database>);

struct Database {
    connection: Connection,
    outcome: Outcome,
    next_row: usize,
    /// Why the latest command failed.
    message: String,
}

impl Module for Mysql {
    fn call(&mut self, function: &str, call: &mut Call) -> Yield {
        let login = match function {
            "mys_real_connect" => given_login(call)?,
            "mys_config_connect" => configured_login(call)?,
            "mys_get_client_info" => {
                return Ok(Value::text(concat!("polyscript ", env!("CARGO_PKG_VERSION")).as_bytes()));
            }
            _ => {
                call.required_text(0, TOO_FEW_ARGUMENTS)?;
                let database = self.0.get(call.int(0));
                let database =
                    database.ok_or_else(|| Fault::new(ErrorCode::RANGE, "this is not an open connection"))?;
                let result = database.call(function, call);
                if function == "mys_close" {
                    self.0.remove(call.int(0));
                }
                return result;
            }
        };
        let unreachable = if login.socket.is_some() { CANNOT_REACH_SOCKET } else { CANNOT_REACH_HOST };
        let connection = Connection::open(call.cx, login).map_err(|failure| fault(failure, unreachable))?;
        self.0.add(Database { connection, outcome: Outcome::default(), next_row: 0, message: String::new() })
    }
}

impl Database {
    fn call(&mut self, function: &str, call: &mut Call) -> Yield {
        let (connection, argument) = (&mut self.connection, call.required_text(1, TOO_FEW_ARGUMENTS));
        Ok(match function {
            "mys_query" => {
                (self.outcome, self.next_row) = (Outcome { affected_rows: -1, ..Outcome::default() }, 0);
                let outcome = connection.command(call.cx, Command::Query, &argument?);
                self.outcome = self.noted(outcome)?;
                Value::Undef
            }
            "mys_fetcharray" | "mys_fetchhash" => self.fetch(call, function == "mys_fetchhash")?,
            "mys_data_seek" => {
                let table =
                    self.outcome.table.as_ref().ok_or_else(|| error(NOTHING_TO_SEEK_IN, "there is no result"))?;
                let row = usize::try_from(call.int(1)).ok().filter(|row| *row < table.rows.len());
                self.next_row =
                    row.ok_or_else(|| error(NO_SUCH_ROW, format!("the result has no row {}", call.int(1))))?;
                Value::Undef
            }
            "mys_affected_rows" => self.outcome.affected_rows.into(),
            "mys_insert_id" => self.outcome.insert_id.into(),
            "mys_info" => self.outcome.info.clone().into(),
            "mys_error" => self.message.clone().into(),
            "mys_real_escape_string" => connection.escape(&argument?).into(),
            "mys_character_set_name" => Value::text(connection::CHARACTER_SET.as_bytes()),
            "mys_get_host_info" => connection.login.place().into(),
            "mys_get_proto_info" => i64::from(connection::PROTOCOL).into(),
            "mys_get_server_info" => connection.server_version.clone().into(),
            "mys_thread_id" => i64::from(connection.thread).into(),
            "mys_change_user" => {
                let outcome = connection.change_user(call.cx, call.text(1), call.text(2), call.text(3));
                self.noted(outcome)?.into()
            }
            "mys_stat" => {
                let outcome = connection.statistics(call.cx);
                self.quietly(outcome)?.into()
            }
            "mys_ping" => {
                let outcome = connection.ping(call.cx);
                mask(self.quietly(outcome)?.is_some())
            }
            "mys_select_db" => self.order(call, Command::UseDatabase, &argument?)?,
            "mys_kill" => {
                self.order(call, Command::Query, argument.map(|_| format!("KILL {}", call.int(1)))?.as_bytes())?
            }
            "mys_shutdown" => self.order(call, Command::Query, b"SHUTDOWN")?,
            "mys_close" => self.order(call, Command::Quit, b"")?,
            _ => return call.unknown(),
        })
    }

    /// A row is an array from 0, of values or of names and values. NULL is empty text.
    fn fetch(&mut self, call: &mut Call, with_names: bool) -> Yield {
        call.require_count(2, TOO_FEW_ARGUMENTS)?;
        let table =
            self.outcome.table.as_ref().ok_or_else(|| error(NO_RESULT, "the latest query gave no rows to fetch"))?;
        let Some(row) = table.rows.get(self.next_row) else {
            call.assign(1, Value::Undef);
            return Ok(Value::Undef);
        };
        let cells = table.columns.iter().zip(row.values());
        let values = cells.flat_map(|(name, value)| with_names.then(|| name.clone()).into_iter().chain([value]));
        call.assign(1, Value::Array(Array::new(0, values.collect())?));
        self.next_row += 1;
        Ok(mask(true))
    }

    fn order(&mut self, call: &mut Call, command: Command, argument: &[u8]) -> Yield {
        let outcome = self.connection.command(call.cx, command, argument);
        self.quietly(outcome).map(|_| Value::Undef)
    }

    fn noted<T>(&mut self, outcome: Result<T, Failure>) -> Result<T, Fault> {
        self.message = outcome.as_ref().err().map(describe).unwrap_or_default();
        outcome.map_err(|failure| fault(failure, FAILED))
    }

    /// For the functions whose failure shows only in the message.
    fn quietly<T>(&mut self, outcome: Result<T, Failure>) -> Result<Option<T>, Fault> {
        match outcome {
            Err(Failure::Line(Trouble::Stop(fault))) => Err(fault),
            outcome => Ok(self.noted(outcome).ok()),
        }
    }
}

/// `host, user, password, database, [port, socket, flags]`
fn given_login(call: &mut Call) -> Result<Login, Fault> {
    call.require_count(4, TOO_FEW_ARGUMENTS)?;
    login([0, 1, 2, 3, 5].map(|position| call.text(position)), call.int(4), call.int(6))
}

fn configured_login(call: &mut Call) -> Result<Login, Fault> {
    let name = call.given_text(0).ok_or_else(|| error(NO_CONNECTION_NAME, "the connection's name is missing"))?;
    let table = format!("mysql.connections.{}", String::from_utf8_lossy(&name));
    let texts = ["host", "user", "password", "db", "socket"].map(|key| call.text_setting(&format!("{table}.{key}")));
    if texts.iter().all(Option::is_none) {
        return Err(error(BAD_CONNECTION_NAME, format!("the configuration file has no table `{table}`")));
    }
    let [port, flags] =
        ["port", "flag"].map(|key| to_int(&call.setting(&format!("{table}.{key}")).unwrap_or_default()));
    login(texts.map(Option::unwrap_or_default), port, flags)
}

fn login([host, user, password, database, socket]: [Vec<u8>; 5], port: i64, flags: i64) -> Result<Login, Fault> {
    let host = if host.is_empty() { "localhost".into() } else { String::from_utf8_lossy(&host).into_owned() };
    let port = u16::try_from(port).map_err(|_| Fault::new(ErrorCode::RANGE, format!("{port} is not a port")))?;
    let socket = Some(socket).filter(|socket| !socket.is_empty() && host == "localhost");
    Ok(Login { host, port: if port == 0 { PORT } else { port }, socket, user, password, database, flags: flags as u32 })
}

fn describe(failure: &Failure) -> String {
    match failure {
        Failure::Refused(why) | Failure::Line(Trouble::Unreachable(why)) => why.clone(),
        Failure::Line(Trouble::Malformed(why)) => format!("cannot read the server's answer: {why}"),
        Failure::Line(_) => "the connection to the server is lost".into(),
    }
}

fn fault(failure: Failure, unreachable: i64) -> Fault {
    match failure {
        Failure::Line(Trouble::Stop(fault)) => fault,
        Failure::Line(Trouble::Unreachable(why)) if why.contains("lookup") => error(UNKNOWN_HOST, why),
        Failure::Line(Trouble::Unreachable(why)) => error(unreachable, why),
        failure => error(FAILED, describe(&failure)),
    }
}
