//! The phone book, the entry in use, and how the dialling of a list stands.

use super::Connection;
use polyscript_ir::CodePage;
use polyscript_ir::ops::EntryField;
use polyscript_transports::line::Line;
use polyscript_transports::modem::Modem;
use polyscript_transports::phone_book::{Entry, Field, PhoneBook};
use std::cell::Cell;
use std::rc::Rc;

/// Entries are known here by their index.
#[derive(Default)]
pub struct Dialler {
    pub book: PhoneBook,
    pub current: Option<usize>,
    /// The number that the software modem last put through, whoever typed the command.
    pub put_through: Rc<Cell<Option<String>>>,
    pub in_software: bool,
    /// A call that was dialled has been answered, and not hung up.
    pub has_call: bool,
    /// The last number dialled leads somewhere, so it may answer another time.
    pub reached_out: bool,
    pub round: Round,
    /// A call has been dialled or has come, at some time in the run.
    pub has_tried: bool,
}

/// How the dialling of a list stands.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Round {
    #[default]
    Over,
    Running,
    Abandoned,
}

impl Dialler {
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

    pub fn current_entry(&mut self) -> Option<usize> {
        if let Some(number) = self.put_through.take() {
            self.current = self.book.find_number(number.as_bytes());
        }
        self.current
    }

    /// The count lasts for the run: the user's phone book is never written.
    pub fn count_call(&mut self, index: usize) {
        if let Some(entry) = self.book.entries.get_mut(index) {
            let calls = String::from_utf8_lossy(entry.calls.as_bytes()).trim().parse().unwrap_or(0u32);
            entry.calls = Field::Text(calls.saturating_add(1).to_string());
        }
    }

    pub fn entries(&self) -> &[Entry] {
        &self.book.entries
    }

    /// The other lines of a board have its name, but for a number at the end.
    pub fn is_other_line(&self, index: usize, reached: usize) -> bool {
        let board = |index: usize| {
            let name = self.entries().get(index)?.name.as_bytes();
            Some(name[..=name.iter().rposition(u8::is_ascii_alphabetic)?].to_ascii_lowercase())
        };
        index != reached && board(index).is_some() && board(index) == board(reached)
    }
}

pub fn field_of(entry: &Entry, field: EntryField, code_page: CodePage) -> Vec<u8> {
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
    match value {
        Field::Text(text) => code_page.encode_text(text),
        Field::Bytes(bytes) => bytes.clone(),
    }
}
