//! The menu that Ctrl-T opens. To add an entry, add a row to [`Terminal::menu`].

use super::boxes::Question;
use super::{Happening, LEAVE, MENU, Parting, file_names};
use crate::Fault;
use crate::terminal::Terminal;
use polyscript_ir::CodePage;
use polyscript_ir::ops::{CaptureSwitch, Setting};

/// What follows an entry: the conversation goes on, unless there is a reason for it to stop.
pub type Outcome = Result<Option<Parting>, Fault>;

type Action = Box<dyn FnOnce(&mut Terminal) -> Outcome>;

pub struct Entry {
    key: u8,
    label: String,
    action: Action,
}

impl Entry {
    /// An entry that may stop the conversation.
    pub fn parting(
        key: u8,
        label: impl Into<String>,
        action: impl FnOnce(&mut Terminal) -> Outcome + 'static,
    ) -> Entry {
        Entry { key, label: label.into(), action: Box::new(action) }
    }

    /// An entry after which the conversation goes on.
    pub fn new(
        key: u8,
        label: impl Into<String>,
        act: impl FnOnce(&mut Terminal) -> Result<(), Fault> + 'static,
    ) -> Entry {
        Entry::parting(key, label, |terminal| act(terminal).map(|()| None))
    }

    /// An entry that sends bytes as if they were typed.
    pub fn typing(key: u8, label: impl Into<String>, bytes: Vec<u8>) -> Entry {
        Entry::new(key, label, move |terminal| {
            terminal.send_typed(&bytes);
            Ok(())
        })
    }

    fn switch(key: u8, label: impl Into<String>, setting: Setting) -> Entry {
        Entry::new(key, label, move |terminal| {
            terminal.change_setting(setting, (terminal.setting(setting) == 0).into());
            Ok(())
        })
    }
}

impl Terminal {
    pub(super) fn open_menu(&mut self) -> Outcome {
        self.pick("polyscript (Esc closes)", self.menu().into_iter().chain(self.shortcuts()).collect())
    }

    /// Shows entries in a box, and does what the chosen one says. An entry may call this for a menu of its own.
    pub(in crate::terminal) fn pick(&mut self, title: &str, mut entries: Vec<Entry>) -> Outcome {
        let items: Vec<_> = entries.iter().map(|entry| (entry.key, entry.label.clone())).collect();
        self.choose(title, &items)?.map_or(Ok(None), |index| (entries.swap_remove(index).action)(self))
    }

    fn menu(&self) -> Vec<Entry> {
        let capture = match &self.conversation.capture_name {
            Some(name) => format!("Stop capturing to {name}"),
            None => "Capture to a file".into(),
        };
        let port = self.link.line.as_ref().and_then(|line| line.port());
        let port = port.map_or("none on this line".into(), |port| port.to_string());
        let emulation = Setting::Emulation.value_names().get(self.setting(Setting::Emulation) as usize);
        let backspace = if self.settings.keys.delete_is_backspace { "Ctrl-H" } else { "DEL" };
        vec![
            Entry::new(b'u', "Upload", Terminal::upload_by_hand),
            Entry::new(b'd', "Download", Terminal::download_by_hand),
            Entry::new(b'c', capture, Terminal::switch_capture),
            Entry::parting(b'r', "Run a script", Terminal::pick_script),
            Entry::new(b'b', "Send a break", Terminal::break_by_hand),
            Entry::new(b'h', "Hang up", Terminal::hang_up_by_hand),
            Entry::new(b's', format!("Speed and format: {port}"), Terminal::pick_port_settings),
            Entry::new(b't', format!("Terminal emulation: {}", emulation.unwrap_or(&"ANSI")), Terminal::pick_emulation),
            Entry::new(b'p', format!("Code page: {}", self.code_page_name()), Terminal::pick_code_page),
            self.on_or_off(b'e', "Local echo", Setting::LocalEcho),
            Entry::parting(b'l', "Line ends", Terminal::pick_line_ends),
            Entry::switch(b'k', format!("Backspace key sends: {backspace}"), Setting::DeleteIsBackspace),
            Entry::typing(MENU, "Send Ctrl-T", vec![MENU]),
            Entry::typing(b']', "Send Ctrl-]", vec![LEAVE]),
            Entry::parting(b'q', "Quit", |_| Ok(Some(Parting::Over))),
        ]
    }

    fn on_or_off(&self, key: u8, name: &str, setting: Setting) -> Entry {
        Entry::switch(key, format!("{name}: {}", if self.setting(setting) == 0 { "off" } else { "on" }), setting)
    }

    fn pick_line_ends(&mut self) -> Outcome {
        let entries = vec![
            self.on_or_off(b'r', "Add a return to each line feed that comes", Setting::AddReturn),
            self.on_or_off(b'l', "Add a line feed to each return that comes", Setting::AddLineFeed),
            self.on_or_off(b'e', "Enter sends a line feed too", Setting::SendLineFeeds),
        ];
        self.pick("Line ends", entries)
    }

    fn switch_capture(&mut self) -> Result<(), Fault> {
        if let Some(name) = self.conversation.capture_name.take() {
            self.close_capture();
            self.capture.set(CaptureSwitch::Recording, false);
            return self.note(&format!("The capture is in {name}."));
        }
        let help = "Text is added at the file's end. Tab completes a name.";
        let question = Question { title: "Capture to", help, suggestion: "capture.txt", wants_file: true };
        let open = |terminal: &mut Terminal, typed: &[u8]| {
            let path = file_names::resolve(&terminal.transfers.files, typed)?;
            let name = terminal.shown_path(&path);
            if terminal.open_capture(&path, true) { Ok(name) } else { Err(format!("Cannot write to {name}.")) }
        };
        let Some(name) = self.ask(question, open)? else { return Ok(()) };
        self.capture.set(CaptureSwitch::Filtered, true);
        self.capture.set(CaptureSwitch::Recording, true);
        self.conversation.capture_name = Some(name.clone());
        self.note(&format!("Capturing to {name}."))
    }

    fn pick_script(&mut self) -> Outcome {
        let help = match self.conversation.lesson {
            Some(_) => "What it does is not learnt. Tab completes a name.",
            None => "Ctrl-C stops it. Tab completes a name.",
        };
        let question = Question { title: "Run the script", help, wants_file: true, ..Question::default() };
        let only = |terminal: &mut Terminal, typed: &[u8]| match &file_names::existing(
            &terminal.transfers.files,
            typed,
        )?[..]
        {
            [path] => Ok(Parting::RunScript(path.clone())),
            _ => Err("Name one script.".into()),
        };
        self.ask(question, only)
    }

    fn break_by_hand(&mut self) -> Result<(), Fault> {
        self.learn(Happening::Break);
        self.send_break()?;
        self.note("A break was sent.")
    }

    fn hang_up_by_hand(&mut self) -> Result<(), Fault> {
        self.learn(Happening::HangUp);
        self.hang_up()?;
        self.note("Hung up.")
    }

    fn pick_port_settings(&mut self) -> Result<(), Fault> {
        let Some(port) = self.link.line.as_ref().and_then(|line| line.port()) else {
            return self.note("Only a serial or rfc2217 line has a speed and a format.");
        };
        let help = "Such as 115200, or 2400,7E1, or 9600,8N1,rtscts";
        let question = Question { title: &format!("Speed and format, now {port}"), help, ..Question::default() };
        let Some(port) = self.ask(question, |_, typed| port.changed_by(&String::from_utf8_lossy(typed)))? else {
            return Ok(());
        };
        self.learn(Happening::Settings(crate::terminal::settings::port_numbers(port).into()));
        self.set_port(port);
        self.note(&format!("The port is set to {port}."))
    }

    fn pick_emulation(&mut self) -> Result<(), Fault> {
        let items: Vec<_> =
            (b'1'..).zip(Setting::Emulation.value_names().iter().map(|name| name.to_string())).collect();
        if let Some(number) = self.choose("Terminal emulation", &items)? {
            self.learn(Happening::Settings(vec![(Setting::Emulation, number as i32)]));
            self.change_setting(Setting::Emulation, number as i64);
        }
        Ok(())
    }

    fn pick_code_page(&mut self) -> Result<(), Fault> {
        if let Some(index) = self.choose("Code page", &[(b'u', "UTF-8".into()), (b'4', "437, the PC's".into())])? {
            self.set_code_page([CodePage::Raw, CodePage::Ibm437][index]);
        }
        Ok(())
    }

    fn code_page_name(&self) -> &'static str {
        match self.console.screen.characters() {
            _ if self.console.screen.guesses_code_page => "guessed",
            CodePage::Raw => "UTF-8",
            CodePage::Ibm437 => "437",
            CodePage::MacRoman => "Mac OS Roman",
        }
    }
}
