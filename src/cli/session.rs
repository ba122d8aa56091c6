//! The options that say what a script is connected to, and the real terminal that they open.

use super::phone_book;
use crate::Problem;
use crate::problem::NO_LINE;
use crate::report::printable;
use jiff::civil::{DateTime, Time};
use jiff::tz::TimeZone;
use polyscript_runtime::files::Files;
use polyscript_runtime::host::{RealWorld, World};
use polyscript_runtime::terminal::{Connection, Following, Log, Options, Terminal};
use polyscript_runtime::{Cause, Fault};
use polyscript_transports::line::{Address, Line, OpenError, Profile, Reconnecting, Window};
use polyscript_transports::modem;
use polyscript_transports::phone_book::Entry;
use std::fmt::Display;
use std::path::PathBuf;
use std::time::{Duration, Instant};

#[derive(Clone, Debug, Default, clap::Args)]
pub struct SessionArgs {
    /// What to talk to: serial:PATH[,BAUD[,8N1]][,rtscts|xonxoff], rfc2217:HOST:PORT with the same settings,
    /// tcp:HOST:PORT, telnet:HOST[:PORT], exec:COMMAND, listen:[ADDR:]PORT, listen-telnet:[ADDR:]PORT, modem or
    /// replay:FILE
    #[arg(long, value_parser = line_choice)]
    pub line: Option<LineChoice>,
    /// The numbers that the modem can dial, with their users and passwords (TOML)
    #[arg(long, value_name = "FILE")]
    pub phonebook: Option<PathBuf>,
    /// Call this phone-book name or number before the script runs
    #[arg(long, value_name = "ENTRY")]
    pub dial: Option<String>,
    /// The size of the screen, such as 80x25 [default: 80x24 for a script, and the window's for a person]
    #[arg(long, value_name = "COLSxROWS")]
    pub size: Option<Window>,
    /// Wait for a port or host that is absent, or that goes away
    #[arg(long)]
    pub reconnect: bool,
    /// The folder for downloads, until a script sets another
    #[arg(long, value_name = "DIR")]
    pub downloads: Option<PathBuf>,
    /// Add what the screen shows to this file, as lines of text
    #[arg(long, value_name = "FILE")]
    pub log: Option<PathBuf>,
    /// Put the time on each line of the log
    #[arg(long, requires = "log")]
    pub log_times: bool,
    /// The index of the phone-book entry that the line was taken from.
    #[arg(skip)]
    pub entry: Option<usize>,
    /// With --line modem: a listen line whose callers make the modem ring
    #[arg(long, value_name = "LINE", value_parser = answer_line)]
    pub answer: Option<Address>,
    /// Start at this local time, such as 1994-03-07T21:05:09; the script's sleeps then take no real time
    #[arg(long, value_name = "TIME", value_parser = local_time)]
    pub clock: Option<jiff::ZonedDateTime>,
    /// Whether waits see escape sequences (raw) or skip them (plain)
    #[arg(long = "match", value_name = "HOW", default_value = "raw")]
    pub matching: Matching,
    /// When the script ends, hand the line to the keyboard; Ctrl-T opens a menu, and Ctrl-] leaves
    #[arg(long)]
    pub interact: bool,
    /// Show sends, waits and matches on stderr
    #[arg(long)]
    pub trace: bool,
    /// End the run with an error after this many seconds
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum LineChoice {
    Outside(Address),
    Modem,
    Replay(PathBuf),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Matching {
    #[default]
    Raw,
    Plain,
}

/// Who the terminal is opened for.
#[derive(Clone, Copy)]
pub enum Purpose {
    Script {
        record: bool,
    },
    /// `terminal_type` is the name that a program on the line is given.
    Person {
        terminal_type: &'static str,
    },
}

/// Where the files that the options name may be.
pub struct Places<'a> {
    pub files: &'a Files,
    /// Nothing outside the root can be reached.
    pub is_confined: bool,
    /// Files that the run reads, and so must not write.
    pub read: Vec<PathBuf>,
}

impl SessionArgs {
    /// The files that these options name.
    pub fn inputs(&self) -> impl Iterator<Item = PathBuf> {
        let replayed = if let Some(LineChoice::Replay(path)) = &self.line { Some(path.clone()) } else { None };
        self.phone_book_path().into_iter().chain(replayed)
    }

    /// The usual book serves only a call that is asked for by name.
    pub fn phone_book_path(&self) -> Option<PathBuf> {
        self.phonebook.clone().or_else(|| self.dial.as_ref().and_then(|_| phone_book::usual_path()))
    }

    /// Opens the line, takes over the signals that end a process, and makes the call that `--dial` asks for.
    pub fn open(&self, purpose: Purpose, places: &Places) -> Result<Terminal, Problem> {
        let mut phone_book = self.phone_book_path().as_deref().map(phone_book::read).transpose()?.unwrap_or_default();
        let dialled = self.dial.as_deref().map(|name| phone_book::find_entry(&phone_book, name)).transpose()?.flatten();
        let (downloads, log) = (self.download_folder(places)?, self.open_log(places)?);
        let mut world = RealWorld::new(self.clock.clone(), self.timeout)
            .map_err(|error| line_problem(format!("cannot set up the terminal: {error}")))?;
        let (following, terminal_type) = match purpose {
            Purpose::Script { .. } => (Following::Later, Profile::default().terminal_type),
            Purpose::Person { terminal_type } => (Following::Now, terminal_type),
        };
        let following = if self.size.is_some() { Following::Never } else { following };
        let size = if following == Following::Now { world.window() } else { self.size };
        let profile = Profile { window: size.unwrap_or(Window::USUAL), terminal_type };
        let wants_modem = self.phonebook.is_some() || self.answer.is_some() || self.dial.is_some();
        let (mut entry, mut legacy_transfers) = (None, false);
        let connection = match self.line.as_ref().or(wants_modem.then_some(&LineChoice::Modem)) {
            None | Some(LineChoice::Modem | LineChoice::Replay(_) | LineChoice::Outside(Address::Listen(_)))
                if self.reconnect =>
            {
                return Err(Problem::usage("--reconnect needs a serial, rfc2217, tcp, telnet or exec line"));
            }
            None => Connection::None,
            Some(LineChoice::Modem) => Connection::Modem {
                exchange: modem::exchange(phone_book.clone(), profile),
                incoming: self.answer.as_ref().map(Address::open).transpose()?,
            },
            Some(_) if self.answer.is_some() => return Err(Problem::usage("--answer needs --line modem")),
            Some(LineChoice::Replay(path)) => {
                let options =
                    polyscript_conformance::replay(path).and_then(|case| case.options()).map_err(line_problem)?;
                if self.phonebook.is_none() {
                    phone_book = options.phone_book;
                }
                legacy_transfers = options.legacy_transfers;
                options.connection
            }
            Some(LineChoice::Outside(address)) => {
                let leads_there = |entry: &Entry| entry.line.as_ref() == Some(address);
                entry = self.entry.or_else(|| phone_book.entries.iter().position(leads_there));
                Connection::Direct(self.open_line(address, profile)?)
            }
        };
        let options = Options {
            connection,
            phone_book,
            entry,
            match_plain: self.matching == Matching::Plain,
            interact: self.interact || matches!(purpose, Purpose::Person { .. }),
            trace: self.trace,
            record: matches!(purpose, Purpose::Script { record: true }),
            size,
            following,
            log,
            legacy_transfers,
        };
        let mut terminal = Terminal::new(world.begin(), options);
        downloads.into_iter().for_each(|folder| terminal.set_download_folder(&folder));
        if let Some(name) = &self.dial {
            dial(&mut terminal, dialled, name)?;
        }
        Ok(terminal)
    }

    fn open_line(&self, address: &Address, profile: Profile) -> Result<Box<dyn Line>, Problem> {
        let (began, mut has_told) = (Instant::now(), false);
        loop {
            let left = self.timeout.map(|limit| limit.saturating_sub(began.elapsed()));
            let may_wait = self.reconnect && left.is_none_or(|left| left > 2 * Reconnecting::PAUSE);
            match address.open_as(profile, if has_told { left } else { self.timeout }) {
                Ok(line) if self.reconnect => return Ok(Box::new(Reconnecting::new(address.clone(), profile, line))),
                Err(error) if may_wait && !matches!(address, Address::Exec(_)) => {
                    if !std::mem::replace(&mut has_told, true) {
                        super::complain(&format!("warning: {}; waiting for it\n", printable(&error.message)));
                    }
                    std::thread::sleep(Reconnecting::PAUSE);
                }
                opened => return Ok(opened?),
            }
        }
    }

    /// Makes the folder, and yields its resolved path.
    fn download_folder(&self, places: &Places) -> Result<Option<Vec<u8>>, Problem> {
        let Some(folder) = &self.downloads else { return Ok(None) };
        let refused = |why: &dyn Display| Problem::usage(format!("cannot download to {}: {why}", folder.display()));
        let real =
            std::fs::create_dir_all(folder).and_then(|()| folder.canonicalize()).map_err(|error| refused(&error))?;
        let root = places.files.host_path(b"").and_then(|root| root.canonicalize().ok());
        match root.and_then(|root| real.strip_prefix(root).ok()) {
            None if places.is_confined => Err(refused(&"it is outside the root, and the script is in a sandbox")),
            inside => Ok(Some(inside.unwrap_or(&real).as_os_str().as_encoded_bytes().into())),
        }
    }

    fn open_log(&self, places: &Places) -> Result<Option<Log>, Problem> {
        let Some(path) = &self.log else { return Ok(None) };
        super::output::spare_inputs(path, &self.inputs().chain(places.read.clone()).collect::<Vec<_>>(), "--log")?;
        let file = std::fs::File::options().append(true).create(true).open(path);
        let file = file.map_err(|error| Problem::usage(format!("cannot write the log {}: {error}", path.display())))?;
        Ok(Some(Log::new(Box::new(file), self.log_times)))
    }
}

fn dial(terminal: &mut Terminal, entry: Option<usize>, name: &str) -> Result<(), Problem> {
    let failed = |why: &str| line_problem(format!("cannot call {name}: {why}"));
    let problem = match terminal.dial_first(entry, name).as_ref().map_err(Fault::cause) {
        Ok(true) => return Ok(()),
        Ok(false) => failed(&terminal.take_warning().unwrap_or("the modem did not connect".into())),
        Err(Cause::Fatal { message, .. } | Cause::Error { message, .. }) => failed(message),
        Err(Cause::Exit(status)) => Problem { status: *status as u8, ..failed("the call was interrupted") },
        Err(Cause::Event(_)) => failed("the call was interrupted"),
    };
    terminal.finish();
    Err(problem)
}

/// A line for each serial port.
pub fn ports() -> Result<String, Problem> {
    let ports = polyscript_transports::line::ports()?;
    let lines: String =
        ports.iter().map(|port| format!("{}  {}", port.path, port.description).trim_end().to_owned() + "\n").collect();
    Ok(if ports.is_empty() { "no serial ports were found\n".into() } else { lines })
}

fn line_problem(message: String) -> Problem {
    Problem { message, hint: None, status: NO_LINE }
}

impl From<OpenError> for Problem {
    fn from(error: OpenError) -> Problem {
        Problem { hint: error.hint.map(String::from), ..line_problem(error.message) }
    }
}

pub fn line_choice(text: &str) -> Result<LineChoice, String> {
    match text.split_once(':') {
        None if text.eq_ignore_ascii_case("modem") => Ok(LineChoice::Modem),
        Some(("replay", path)) if !path.is_empty() => Ok(LineChoice::Replay(path.into())),
        _ if text.starts_with("replay") => Err("the file is missing, as in replay:call.toml".into()),
        _ => text.parse().map(LineChoice::Outside),
    }
}

fn answer_line(text: &str) -> Result<Address, String> {
    match text.parse()? {
        address @ Address::Listen(_) => Ok(address),
        _ => Err("callers come on listen:[ADDR:]PORT or listen-telnet:[ADDR:]PORT".into()),
    }
}

/// A date and time, a date, or a time today.
fn local_time(text: &str) -> Result<jiff::ZonedDateTime, String> {
    let today = |time: Time| jiff::ZonedDateTime::now().date().to_datetime(time);
    let time = text.parse::<DateTime>().or_else(|_| text.parse().map(today));
    time.and_then(|time| time.to_zoned_datetime(TimeZone::system()))
        .map_err(|_| "give a time such as 1994-03-07T21:05:09".into())
}

fn seconds(text: &str) -> Result<Duration, String> {
    let time = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.filter(|time| !time.is_zero()).ok_or_else(|| "give a number of seconds above 0".into())
}
