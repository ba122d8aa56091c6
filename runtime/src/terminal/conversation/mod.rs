//! The terminal for a person: the keyboard is joined to the line, and Ctrl-T opens a menu.

mod boxes;
mod file_names;
mod keys;
mod lesson;
mod menu;
mod shortcuts;
mod transfers;

pub use lesson::{Direction, Happening, LearntTransfer, Lesson};

use super::key_codes::Key;
use super::pump::Nap;
use super::queue::Position;
use super::{KeyMode, Terminal};
use crate::Fault;
use polyscript_ir::CodePage;
use polyscript_ir::ops::{Arrivals, Setting};
use polyscript_transports::line::Status;
use std::time::Duration;

/// Ctrl-] and Ctrl-T.
const LEAVE: u8 = 0x1d;
const MENU: u8 = 0x14;

/// The end of a pipe leaves the host this long to answer the last of it.
const LINGER: Duration = Duration::from_secs(1);

/// Settings that serve a script's own logic, with the values that they have while a person is on the line.
const FOR_A_PERSON: [(Setting, i32); 4] =
    [(Setting::ShowIncoming, 1), (Setting::EscapeStops, 0), (Setting::KeyLock, 0), (Setting::StopOnCarrierLoss, 0)];

/// Why a conversation has stopped.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Parting {
    /// The person has left, or the line or the keyboard has ended.
    Over,
    /// The person wants the script at this resolved path to run, and then to go on.
    RunScript(Vec<u8>),
}

#[derive(Default)]
pub struct Conversation {
    has_begun: bool,
    /// The text before this has been searched for a host's offer to take an upload.
    searched: Position,
    /// The name of the file that the menu is capturing to.
    capture_name: Option<String>,
    pub lesson: Option<Lesson>,
}

/// What a script that is run during a conversation must not leave changed.
pub struct Habits {
    code_page: CodePage,
    guesses_code_page: bool,
    emulation: i32,
    settings: [(Setting, i32); 3],
}

impl Terminal {
    /// If the terminal was set up for it, joins the keyboard to the line until the person leaves or either of them ends.
    pub fn interact(&mut self) -> Result<Parting, Fault> {
        if !self.keyboard.may_interact || self.link.line.is_none() {
            return Ok(Parting::Over);
        }
        let armed = std::mem::take(&mut self.reactions.armed);
        let settings = FOR_A_PERSON.map(|(setting, _)| (setting, self.setting(setting)));
        FOR_A_PERSON.into_iter().for_each(|(setting, value)| self.change_setting(setting, value.into()));
        self.set_trace_place(None);
        self.put_away_drawing();
        self.keyboard.interacting = true;
        let parting = self.greet().and_then(|()| self.converse());
        self.console.screen.set_keypad(false);
        (self.keyboard.interacting, self.reactions.armed) = (false, armed);
        settings.into_iter().for_each(|(setting, value)| self.change_setting(setting, value.into()));
        parting
    }

    /// Takes text for UTF-8 or for code page 437, whichever it looks like.
    pub fn guess_code_page(&mut self) {
        self.set_code_page(CodePage::Raw);
        self.console.screen.guesses_code_page = true;
    }

    pub fn habits(&self) -> Habits {
        let settings = [Setting::RemoveLineFeeds, Setting::StripNulls, Setting::IdleLimit];
        Habits {
            code_page: self.console.screen.code_page,
            guesses_code_page: self.console.screen.guesses_code_page,
            emulation: self.setting(Setting::Emulation),
            settings: settings.map(|setting| (setting, self.setting(setting))),
        }
    }

    /// A script's choice of emulation stays, unless it is the Apple II's own display, which no host draws on.
    pub fn resume_habits(&mut self, habits: Habits) {
        self.set_code_page(habits.code_page);
        self.console.screen.guesses_code_page = habits.guesses_code_page;
        habits.settings.into_iter().for_each(|(setting, value)| self.change_setting(setting, value.into()));
        if self.settings.screen.emulation == super::screen::Emulation::Apple {
            self.change_setting(Setting::Emulation, habits.emulation.into());
        }
    }

    /// If the run is ending for Ctrl-C, lets it go on, and says so.
    pub fn forgive_interrupt(&mut self) -> bool {
        self.console.world.forgive_interrupt()
    }

    /// Tells the person something, on a line of its own.
    pub fn note(&mut self, message: &str) -> Result<(), Fault> {
        if !self.console.kind.live_keyboard {
            return Ok(());
        }
        let start = if self.console.screen.cursor().column > 0 { "\r\n" } else { "" };
        let message = message.replace(char::is_control, " ");
        let text = self.console.screen.characters().encode_text(&format!("{start}[{message}]\r\n"));
        self.print(&text)
    }

    /// The same for trouble, which goes to stderr if nobody is at the keyboard.
    pub fn complain(&mut self, message: &str) -> Result<(), Fault> {
        if !self.console.kind.live_keyboard {
            self.make_room_for_stderr();
            self.console.world.log(&message.replace(char::is_control, " "));
        }
        self.note(message)
    }

    fn greet(&mut self) -> Result<(), Fault> {
        self.console.world.set_key_mode(KeyMode::AllKeys);
        self.conversation.searched = self.link.queue.arrived();
        if std::mem::replace(&mut self.conversation.has_begun, true) {
            return Ok(());
        }
        self.console.begin_following_window();
        let queue = &self.link.queue;
        let waiting = queue.between(queue.head(), queue.end()).to_vec();
        self.learn(Happening::Heard(waiting));
        let size = self.console.screen.window();
        if let Some(window) = self.console.world.window().filter(|it| it.columns < size.columns || it.rows < size.rows)
        {
            self.note(&format!("The window is only {window}, so a screen of {size} cannot be drawn properly."))?;
        }
        self.note("The line is yours. Ctrl-T opens the menu, and Ctrl-] leaves.")
    }

    fn converse(&mut self) -> Result<Parting, Fault> {
        let (began, is_live) = (self.elapsed(), self.console.kind.live_keyboard);
        loop {
            self.let_all_arrive(Arrivals::Discard)?;
            self.offer_upload()?;
            if let Some(parting) = self.pass_on_keys()? {
                return Ok(parting);
            }
            if self.link.has_text_on_its_way() && !self.link.outbox.is_swamped() {
                continue;
            }
            while is_live && let Some(warning) = self.journal.take_warning_to_repeat() {
                self.note(&warning)?;
            }
            self.console.screen.set_keypad(self.console.screen.key_modes.application_keypad);
            let now = self.elapsed();
            let quiet = began.max(self.link.last_received).max(self.link.last_sent).saturating_add(LINGER);
            let quiet = Some(quiet).filter(|_| self.keyboard.has_ended());
            if self.link.status() == Status::Dead && (!self.dialler.in_software || self.link.lost_carrier) {
                return self.note("The line has closed.").map(|()| Parting::Over);
            }
            let until = quiet.into_iter().chain(self.nudge_idle_line(now)).min();
            // A person can always leave, while a pipe must wait for the line.
            let nap = Nap { keys: is_live || !self.link.outbox.is_swamped(), insist: true, ..Nap::until(until) };
            if quiet.is_some_and(|quiet| now >= quiet) || !self.nap(nap)? {
                return Ok(Parting::Over);
            }
        }
    }

    /// Sends what has been typed, and acts on the two keys that are our own.
    fn pass_on_keys(&mut self) -> Result<Option<Parting>, Fault> {
        let mut typed = Vec::new();
        while let Some(key) = self.take_key(self.console.screen.characters()) {
            match key {
                Key::Byte(LEAVE) => {
                    self.send_typed(&typed);
                    return Ok(Some(Parting::Over));
                }
                Key::Byte(MENU) if self.console.kind.live_keyboard => {
                    self.send_typed(&std::mem::take(&mut typed));
                    if let Some(parting) = self.open_menu()? {
                        return Ok(Some(parting));
                    }
                }
                key => typed.extend(self.bytes_for(key)),
            }
        }
        self.send_typed(&typed);
        Ok(None)
    }

    /// Keys that are typed while the line is away are dropped, since whatever comes back will not expect them.
    pub(super) fn send_typed(&mut self, keys: &[u8]) {
        if keys.is_empty() || (self.console.kind.live_keyboard && self.link.is_away()) {
            return;
        }
        self.learn(Happening::Typed { keys: keys.into(), is_shown: self.settings.output.local_echo });
        self.type_at_host(keys.into());
        self.push_outbox();
    }
}
