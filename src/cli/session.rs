//! The options that say what a script is connected to, and the real terminal that they open.

use crate::Problem;
use crate::problem::NO_LINE;
use jiff::civil::{DateTime, Time};
use jiff::tz::TimeZone;
use polyscript_runtime::host::RealWorld;
use polyscript_runtime::terminal::{Connection, Options, Terminal};
use polyscript_runtime::{Cause, Fault};
use polyscript_transports::line::{Address, OpenError, Profile, Window};
use polyscript_transports::modem;
use polyscript_transports::phone_book::{Field, PhoneBook};
use std::path::{Path, PathBuf};
use std::time::Duration;

#[derive(Clone, Debug, Default, clap::Args)]
pub struct SessionArgs {
    /// What the script talks to: serial:PATH[,BAUD[,8N1]], tcp:HOST:PORT, telnet:HOST[:PORT], exec:COMMAND,
    /// listen:[ADDR:]PORT, listen-telnet:[ADDR:]PORT, modem or replay:FILE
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
    /// With --line modem: a listen line whose callers make the modem ring
    #[arg(long, value_name = "LINE", value_parser = answer_line)]
    pub answer: Option<Address>,
    /// Start at this local time, such as 1994-03-07T21:05:09; the script's sleeps then take no real time
    #[arg(long, value_name = "TIME", value_parser = local_time)]
    pub clock: Option<jiff::ZonedDateTime>,
    /// Whether waits see escape sequences (raw) or skip them (plain)
    #[arg(long = "match", value_name = "HOW", default_value = "raw")]
    pub matching: Matching,
    /// When the script ends, hand the line to the keyboard; Ctrl-] leaves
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

impl SessionArgs {
    /// The files that these options name.
    pub fn inputs(&self) -> impl Iterator<Item = PathBuf> {
        let replayed = if let Some(LineChoice::Replay(path)) = &self.line { Some(path) } else { None };
        self.phonebook.iter().chain(replayed).cloned()
    }

    /// Opens the line, and takes over the signals that end a process.
    pub fn open(&self, record: bool) -> Result<Terminal, Problem> {
        let mut phone_book = self.phonebook.as_deref().map(read_phone_book).transpose()?.unwrap_or_default();
        let world = RealWorld::new(self.clock.clone(), self.timeout)
            .map_err(|error| line_problem(format!("cannot set up the terminal: {error}")))?;
        let wants_modem = self.phonebook.is_some() || self.answer.is_some() || self.dial.is_some();
        let dialled = self.dial.as_deref().map(|name| find_entry(&phone_book, name)).transpose()?.flatten();
        let profile = Profile { window: self.size.unwrap_or(Window::USUAL), ..Profile::default() };
        let mut entry = None;
        let connection = match self.line.as_ref().or(wants_modem.then_some(&LineChoice::Modem)) {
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
                options.connection
            }
            Some(LineChoice::Outside(address)) => {
                entry = phone_book.entries.iter().position(|entry| entry.line.as_ref() == Some(address));
                Connection::Direct(address.open_as(profile, self.timeout)?)
            }
        };
        let (match_plain, interact, trace) = (self.matching == Matching::Plain, self.interact, self.trace);
        let options = Options { connection, phone_book, entry, match_plain, interact, trace, record, size: self.size };
        let mut terminal = Terminal::new(world.begin(), options);
        if let Some(name) = &self.dial {
            dial(&mut terminal, dialled, name)?;
        }
        Ok(terminal)
    }
}

/// The entry with this name or number, or the only one whose name has it as a part. `None` for any other number.
fn find_entry(book: &PhoneBook, wanted: &str) -> Result<Option<usize>, Problem> {
    let names: Vec<_> = book.entries.iter().map(|entry| String::from_utf8_lossy(entry.name.as_bytes())).collect();
    let matching = |fits: &dyn Fn(&str, &str) -> bool| {
        (0..names.len()).filter(|at| fits(&names[*at].to_lowercase(), &wanted.to_lowercase())).collect::<Vec<_>>()
    };
    let is_number = wanted.contains(|c: char| c.is_ascii_digit())
        && wanted.chars().all(|c| !c.is_alphabetic() || "TPRW".contains(c.to_ascii_uppercase()));
    match (&matching(&|name, wanted| name == wanted)[..], &matching(&|name, wanted| name.contains(wanted))[..]) {
        ([index, ..], _) => Ok(Some(*index)),
        _ if is_number => Ok(book.find_number(wanted.as_bytes())),
        (_, [index]) => Ok(Some(*index)),
        _ if names.is_empty() => Err(Problem::usage(format!("there is no phone book to find `{wanted}` in"))
            .hint("name one with --phonebook, or give a line such as telnet:HOST")),
        _ => Err(Problem::usage(format!("the phone book has no entry named `{wanted}`"))
            .hint(crate::report::printable(&format!("it has {}", names.join(", "))))),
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

fn read_phone_book(path: &Path) -> Result<PhoneBook, Problem> {
    let name = path.display();
    let file = std::fs::read(path).map_err(|error| format!("cannot read the phone book {name}: {error}"));
    let book = file.and_then(|file| PhoneBook::parse(&file).map_err(|problem| format!("{name}:{problem}")));
    let mut book = book.map_err(Problem::usage)?;
    for entry in &mut book.entries {
        if let Some(password) = entry.password_env.as_ref().and_then(|name| std::env::var(name).ok()) {
            entry.password = Field::Text(password);
        }
    }
    Ok(book)
}

fn line_choice(text: &str) -> Result<LineChoice, String> {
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
