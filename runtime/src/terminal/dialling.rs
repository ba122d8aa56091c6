//! Dialling, which is AT commands to whatever modem the line has, and the phone book's entries.

use super::waiting::{Limit, Source};
use super::{Connection, Terminal};
use crate::Fault;
use polyscript_ir::ops::{Arrivals, Ending, EntryField, LetterCase, Setting, TextSetting};
use polyscript_transports::line::{Line, Status};
use polyscript_transports::modem::Modem;
use polyscript_transports::phone_book::{Entry, Field, PhoneBook};
use std::cell::Cell;
use std::rc::Rc;
use std::time::Duration;

/// Echo on, result codes on and in words, with the speed and busy signals reported.
const USUAL_INIT: &[u8] = b"ATE1Q0V1X4";

const RESULTS: [&[u8]; 7] =
    [b"CONNECT", b"NO CARRIER", b"BUSY", b"NO DIALTONE", b"NO DIAL TONE", b"NO ANSWER", b"ERROR"];

/// How long a modem may take over a command that is not a call.
const COMMAND_TIME: Duration = Duration::from_secs(3);

/// Entries are known here by their index.
pub struct Dialler {
    book: PhoneBook,
    current: Option<usize>,
    /// The number that the software modem last put through, whoever typed the command.
    put_through: Rc<Cell<Option<String>>>,
    pub in_software: bool,
    /// A call that was dialled has been answered, and not hung up.
    pub has_call: bool,
    /// The last number dialled leads somewhere, so it may answer another time.
    reached_out: bool,
    round: Round,
}

/// How the dialling of a list stands.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Round {
    Over,
    Running,
    Abandoned,
}

impl Dialler {
    pub fn new(current: Option<usize>) -> Dialler {
        Dialler {
            book: PhoneBook::default(),
            current,
            put_through: Rc::default(),
            in_software: false,
            has_call: false,
            reached_out: false,
            round: Round::Over,
        }
    }

    /// Gives up the list that is being dialled, and says whether there is one.
    pub fn abandon(&mut self) -> bool {
        let is_running = self.round == Round::Running;
        if is_running {
            self.round = Round::Abandoned;
        }
        is_running
    }

    pub fn plug_in(&mut self, connection: Connection) -> Option<Box<dyn Line>> {
        match connection {
            Connection::None => None,
            Connection::Direct(line) => Some(line),
            Connection::Modem { mut exchange, incoming } => {
                self.in_software = true;
                let put_through = Rc::clone(&self.put_through);
                let exchange = move |number: &str| exchange(number).inspect(|_| put_through.set(Some(number.into())));
                Some(Box::new(Modem::new(Box::new(exchange), incoming)))
            }
        }
    }
}

impl Terminal {
    pub(crate) fn entries(&self) -> &[Entry] {
        &self.dialler.book.entries
    }

    /// The modem keeps the routes that the user gave it, so a book that a script loads can never add one.
    pub(crate) fn set_phone_book(&mut self, book: PhoneBook) {
        self.dialler.book = book;
        self.mask_passwords();
    }

    pub(crate) fn current_entry(&mut self) -> Option<usize> {
        if let Some(number) = self.dialler.put_through.take() {
            self.dialler.current = self.dialler.book.find_number(number.as_bytes());
        }
        self.dialler.current
    }

    /// Empty if there is no such entry.
    pub(crate) fn entry_field(&mut self, index: usize, field: EntryField) -> Vec<u8> {
        let Some(entry) = self.entries().get(index) else { return Vec::new() };
        let value = match field {
            EntryField::Name => &entry.name,
            EntryField::Number => &entry.number,
            EntryField::User => &entry.user,
            EntryField::Password => &entry.password,
            EntryField::Memo => &entry.memo,
            EntryField::Script => &entry.script,
            EntryField::Log => &entry.log,
            EntryField::PortSettings => &entry.port_settings,
            EntryField::Calls => &entry.calls,
            EntryField::LastCall => &entry.last_call,
        };
        let value = self.encode(value);
        if let Some(name) = entry.password_env.as_ref().filter(|_| field == EntryField::Password && value.is_empty()) {
            self.warn(format!("the password is empty, because the environment variable {name} is not set"));
        }
        value
    }

    pub(crate) fn dial_entry(&mut self, index: usize) -> Result<bool, Fault> {
        let direct = self.link.line.is_some() && !self.link.has_modem();
        if index >= self.entries().len() && !direct {
            self.warn(format!("the phone book has no entry {}; name one with --phonebook", index + 1));
            return Ok(false);
        }
        let number = self.entry_field(index, EntryField::Number);
        let connected = self.dial_number(&number)?;
        self.dialler.current = Some(index);
        Ok(connected)
    }

    /// On a line without a modem the call has been made already.
    pub(crate) fn dial_number(&mut self, number: &[u8]) -> Result<bool, Fault> {
        if self.link.line.is_none() {
            self.warn("there is no line to dial on; use --line modem with a --phonebook");
        }
        if !self.link.has_modem() {
            return Ok(self.status() == Status::Online);
        }
        // A call through a real modem plays back on a direct line, where none of this is said.
        self.mute_recording(!self.dialler.in_software);
        let connected = self.place_call(number);
        self.mute_recording(false);
        if let Some(recorder) = self.recorder.as_ref().filter(|_| !self.dialler.in_software) {
            let queue = &self.link.queue;
            recorder.add(self.elapsed(), super::HostStep::Send(queue.between(queue.head(), queue.end()).into()));
        }
        self.dialler.put_through.take();
        self.dialler.current = self.dialler.book.find_number(number);
        connected
    }

    /// Dials the list in turn, as the redial settings say, and yields the entry that answered.
    pub(crate) fn dial_list(&mut self) -> Result<Option<usize>, Fault> {
        self.dial_in_turn(self.list())
    }

    /// Says whether the modem took its init string.
    pub(crate) fn init_modem(&mut self) -> Result<bool, Fault> {
        if !self.link.has_modem() {
            return Ok(self.link.line.is_some());
        }
        self.forget_earlier_results()?;
        self.queue_macros(&self.init_command());
        self.drain_outbox()?;
        let ready = self.wait(LetterCase::Exact, Limit::Time(COMMAND_TIME), &[b"OK", b"ERROR"])? == Some(0);
        if ready {
            self.change_setting(Setting::InitBeforeDial, 0);
        }
        Ok(ready)
    }

    /// Dials what is left of the list, now that one of its calls is over.
    pub(super) fn redial(&mut self) -> Result<(), Fault> {
        let (mut list, done) = (self.list(), self.current_entry());
        list.retain(|index| Some(*index) != done);
        self.set_list(&list);
        self.dial_in_turn(list).map(drop)
    }

    pub(super) fn init_command(&self) -> Vec<u8> {
        let given = self.settings.text(TextSetting::InitString).trim_ascii();
        [if given.is_empty() { USUAL_INIT } else { given }, b"\r"].concat()
    }

    pub(super) fn mask_passwords(&mut self) {
        let passwords: Vec<_> = self.entries().iter().map(|entry| self.encode(&entry.password)).collect();
        passwords.iter().for_each(|password| self.add_secret(password));
    }

    fn encode(&self, field: &Field) -> Vec<u8> {
        match field {
            Field::Text(text) => self.screen.code_page.encode_text(text),
            Field::Bytes(bytes) => bytes.clone(),
        }
    }

    fn list(&self) -> Vec<usize> {
        let words = self.settings.text(TextSetting::DialList).split(|byte| !byte.is_ascii_digit());
        words.filter_map(|word| str::from_utf8(word).ok()?.parse::<usize>().ok()?.checked_sub(1)).collect()
    }

    fn set_list(&mut self, list: &[usize]) {
        let numbers: Vec<String> = list.iter().map(|index| (index + 1).to_string()).collect();
        self.settings.set_text(TextSetting::DialList, numbers.join(" ").as_bytes());
    }

    /// The other lines of a board have its name, but for a number at the end.
    fn drop_other_lines(&mut self, reached: usize) {
        let board = |index: usize| {
            let name = self.entries().get(index)?.name.as_bytes();
            Some(name[..=name.iter().rposition(u8::is_ascii_alphabetic)?].to_ascii_lowercase())
        };
        let mut list = self.list();
        list.retain(|index| *index == reached || board(*index).is_none() || board(*index) != board(reached));
        self.set_list(&list);
    }

    fn dial_in_turn(&mut self, list: Vec<usize>) -> Result<Option<usize>, Fault> {
        self.dialler.round = Round::Running;
        let reached = self.first_to_answer(list);
        self.dialler.round = Round::Over;
        if let Ok(Some(index)) = reached
            && self.settings.is_on(Setting::DropOtherLines)
        {
            self.drop_other_lines(index);
        }
        reached
    }

    fn first_to_answer(&mut self, list: Vec<usize>) -> Result<Option<usize>, Fault> {
        let attempts = self.settings.count(Setting::DialAttempts).unwrap_or(usize::MAX);
        let (mut list, mut made) = (std::collections::VecDeque::from(list), 0);
        while made < attempts
            && let Some(index) = list.pop_front()
        {
            if made > 0 && self.link.has_modem() {
                let limit = Limit::Time(self.settings.time(Setting::DialPause).unwrap_or_default());
                let abandoned = |terminal: &mut Terminal| {
                    terminal.let_all_arrive(Arrivals::Keep).map(|()| terminal.dialler.round == Round::Abandoned)
                };
                if self.wait_until(Source::Time, limit, abandoned, |_| String::new())? == Ending::Complete {
                    break;
                }
            }
            made += 1;
            self.dialler.reached_out = false;
            if self.dial_entry(index)? {
                return Ok(Some(index));
            } else if self.dialler.reached_out {
                list.push_back(index);
            }
        }
        Ok(None)
    }

    fn place_call(&mut self, number: &[u8]) -> Result<bool, Fault> {
        if self.status() == Status::Online {
            // A device without modem signals seems to have a carrier even before its first call.
            if self.link.may_be_local() && !self.dialler.has_call { self.drop_dtr(None)? } else { self.hang_up()? }
        }
        if self.settings.is_on(Setting::InitBeforeDial) && !self.settings.text(TextSetting::InitString).is_empty() {
            self.init_modem()?;
        }
        self.forget_earlier_results()?;
        // A control character would end the command, and let the rest be another.
        let number: Vec<u8> = number.trim_ascii().iter().copied().filter(|byte| !byte.is_ascii_control()).collect();
        let has_prefix = number.get(..2).is_some_and(|start| start.eq_ignore_ascii_case(b"AT"));
        let had_carrier = self.status() == Status::Online;
        self.send_direct(&[if has_prefix { &b""[..] } else { b"ATDT" }, &number, b"\r"].concat())?;

        let mut search = self.search(LetterCase::Exact, &RESULTS)?;
        // A modem that was told to be quiet still raises its carrier signal.
        let mut answered = false;
        let settled = |terminal: &mut Terminal| {
            answered = terminal.take(|text| search.feed(text))? || (!had_carrier && terminal.link.online);
            Ok(answered || terminal.dialler.round == Round::Abandoned)
        };
        let limit = Limit::Time(self.settings.time(Setting::DialTime).unwrap_or(Duration::from_secs(60)));
        self.wait_until(Source::Line, limit, settled, |_| "the modem".into())?;
        let result = search.matches().first().copied();
        if result.is_some() {
            let mut filter = super::input_filter::InputFilter { drop_line_feeds: false, ..self.input_filter() };
            let mut line_end = |text: &[u8]| text.iter().position(|b| filter.pass(*b) == Some(b'\n')).map(|at| at + 1);
            let rest = |terminal: &mut Terminal| terminal.take(&mut line_end);
            self.wait_until(Source::Line, Limit::Time(Duration::from_secs(1)), rest, |_| "the modem".into())?;
        } else if !answered && self.status() != Status::Dead {
            self.send_direct(b"\r")?;
            self.drop_dtr(None)?;
        }
        let put_through = self.dialler.put_through.take().is_some();
        self.dialler.reached_out = put_through || (self.status() != Status::Dead && !self.dialler.in_software);
        self.dialler.has_call = answered && result.is_none_or(|result| result == 0);
        Ok(self.dialler.has_call)
    }

    /// An old `NO CARRIER` must not be taken for the answer to a new command.
    fn forget_earlier_results(&mut self) -> Result<(), Fault> {
        self.receive();
        self.link.lost_carrier = false;
        self.let_all_arrive(Arrivals::Discard)
    }
}
