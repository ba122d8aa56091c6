//! The keyboard and the screen: a console, or the pipes and files that stand in for one.

use crate::host::KeyMode;
use crossterm::event::{self, Event, KeyCode, KeyEvent, KeyModifiers};
use polyscript_transports::line::{Interest, Probe, Window};
use std::cell::{Cell, RefCell};
use std::io::{self, IsTerminal, Read, Write};
use std::sync::{OnceLock, mpsc};
use std::time::Duration;
use winapi_util::{HandleRef, console};

const PROCESSED_INPUT: u32 = 0x1;
const LINE_INPUT: u32 = 0x2;
const ECHO_INPUT: u32 = 0x4;
const VIRTUAL_TERMINAL_PROCESSING: u32 = 0x4;

/// How the console's input was set before we changed it.
static ORIGINAL_MODE: OnceLock<u32> = OnceLock::new();

pub enum Keyboard {
    Console,
    Redirected(Stdin),
}

impl Keyboard {
    pub fn new() -> Keyboard {
        if console::mode(HandleRef::stdin()).is_ok() {
            Keyboard::Console
        } else {
            Keyboard::Redirected(Stdin::default())
        }
    }

    /// Appends what is there, as a terminal would send it. False means that it has ended.
    pub fn read(&mut self, into: &mut Vec<u8>) -> bool {
        match self {
            Keyboard::Console => loop {
                match event::poll(Duration::ZERO).and_then(|is_there| is_there.then(event::read).transpose()) {
                    Ok(Some(Event::Key(key))) if !key.is_release() => into.extend(key_text(key).as_bytes()),
                    Ok(Some(_)) => {}
                    end => return end.is_ok(),
                }
            },
            Keyboard::Redirected(stdin) => stdin.read(into),
        }
    }
}

impl Probe for Keyboard {
    fn is_ready(&self, _: Interest) -> bool {
        match self {
            Keyboard::Console => event::poll(Duration::ZERO).unwrap_or(true),
            Keyboard::Redirected(stdin) => stdin.is_ready(),
        }
    }
}

/// A pipe can only block, so a thread reads it. It reads only when keys are wanted, since the rest may be for a
/// program that the script starts.
#[derive(Default)]
pub struct Stdin {
    reading: Cell<Option<mpsc::Receiver<Vec<u8>>>>,
    /// Empty at the end.
    arrived: RefCell<Option<Vec<u8>>>,
}

impl Stdin {
    fn is_ready(&self) -> bool {
        let mut arrived = self.arrived.borrow_mut();
        if arrived.is_none() {
            // What is in the pipe already must count as having come, even for a look that does not wait.
            let (reading, patience) = self.reading.take().map_or_else(|| (Stdin::begin(), 20), |reading| (reading, 0));
            match reading.recv_timeout(Duration::from_millis(patience)) {
                Err(mpsc::RecvTimeoutError::Timeout) => self.reading.set(Some(reading)),
                outcome => *arrived = Some(outcome.unwrap_or_default()),
            }
        }
        arrived.is_some()
    }

    fn begin() -> mpsc::Receiver<Vec<u8>> {
        let (sender, reading) = mpsc::channel();
        let read = move || {
            let mut bytes = vec![0; 32 * 1024];
            let count = io::stdin().read(&mut bytes).unwrap_or(0);
            bytes.truncate(count);
            _ = sender.send(bytes);
        };
        // Without a thread the channel is closed, and the keyboard has ended.
        _ = std::thread::Builder::new().spawn(read);
        reading
    }

    fn read(&mut self, into: &mut Vec<u8>) -> bool {
        self.arrived.take().is_none_or(|bytes| {
            into.extend(&bytes);
            !bytes.is_empty()
        })
    }
}

/// What an xterm sends for a key.
fn key_text(key: KeyEvent) -> String {
    const FUNCTION_KEYS: [&str; 12] =
        ["OP", "OQ", "OR", "OS", "[15~", "[17~", "[18~", "[19~", "[20~", "[21~", "[23~", "[24~"];
    let [alt, control] = [KeyModifiers::ALT, KeyModifiers::CONTROL].map(|it| key.modifiers.contains(it));
    let sequence = match key.code {
        // Ctrl with Alt is AltGr, which only picks the character.
        KeyCode::Char(character) if alt == control => return character.into(),
        KeyCode::Char(character) if alt => return format!("\x1b{character}"),
        KeyCode::Char(character @ (' ' | '@'..='_' | 'a'..='z')) => return char::from(character as u8 & 0x1f).into(),
        KeyCode::Char('2') => return "\0".into(),
        KeyCode::Char('6') => return "\x1e".into(),
        KeyCode::Char('-') => return "\x1f".into(),
        KeyCode::Enter => return if control { "\n" } else { "\r" }.into(),
        KeyCode::Tab => return "\t".into(),
        KeyCode::Backspace => return if control { "\x08" } else { "\x7f" }.into(),
        KeyCode::Esc => "",
        KeyCode::Up => "[A",
        KeyCode::Down => "[B",
        KeyCode::Right => "[C",
        KeyCode::Left => "[D",
        KeyCode::End => "[F",
        KeyCode::Home => "[H",
        KeyCode::BackTab => "[Z",
        KeyCode::Insert => "[2~",
        KeyCode::Delete => "[3~",
        KeyCode::PageUp => "[5~",
        KeyCode::PageDown => "[6~",
        KeyCode::F(number @ 1..=12) => FUNCTION_KEYS[usize::from(number - 1)],
        _ => return String::new(),
    };
    format!("\x1b{sequence}")
}

pub fn apply_key_mode(mode: KeyMode) {
    let Ok(current) = console::mode(HandleRef::stdin()) else { return };
    let original = *ORIGINAL_MODE.get_or_init(|| restore_on_panic(current));
    let wanted = match mode {
        KeyMode::Lines => original,
        KeyMode::Keys => original & !(LINE_INPUT | ECHO_INPUT) | PROCESSED_INPUT,
        KeyMode::AllKeys => original & !(LINE_INPUT | ECHO_INPUT | PROCESSED_INPUT),
    };
    // This fails only if the console has gone.
    let _ = console::set_mode(HandleRef::stdin(), wanted);
}

/// A release build aborts on a panic, and runs no destructor.
fn restore_on_panic(original: u32) -> u32 {
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        apply_key_mode(KeyMode::Lines);
        report(panic);
    }));
    original
}

/// Whether a stream is a terminal that obeys escape sequences. A console is told to.
pub fn takes_ansi(stream: &impl IsTerminal) -> bool {
    // The terminals of MSYS and Cygwin are pipes, which have no mode.
    let obeys = |out| {
        console::mode(&out).map_or(true, |mode| console::set_mode(&out, mode | VIRTUAL_TERMINAL_PROCESSING).is_ok())
    };
    stream.is_terminal() && obeys(HandleRef::stdout()) && obeys(HandleRef::stderr())
}

pub fn window() -> Option<Window> {
    let shown = console::screen_buffer_info(HandleRef::stdout()).ok()?.window_rect();
    let side = |first: i16, last: i16| u16::try_from(last - first + 1).ok();
    Some(Window { columns: side(shown.left, shown.right)?, rows: side(shown.top, shown.bottom)? }.within_limits())
}

/// Stdout.
pub struct Screen {
    is_console: bool,
    /// The start of a character whose end is still to be written.
    unfinished: Vec<u8>,
}

impl Screen {
    pub fn new() -> Screen {
        Screen { is_console: console::mode(HandleRef::stdout()).is_ok(), unfinished: Vec::new() }
    }

    /// A console takes only whole characters, where a pipe or a file takes any byte.
    pub fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        let mut out = io::stdout().lock();
        if self.is_console {
            let mut text = [&self.unfinished, bytes].concat();
            let last = text.utf8_chunks().last().map_or(&[][..], |chunk| chunk.invalid());
            let kept =
                if str::from_utf8(last).is_err_and(|error| error.error_len().is_none()) { last.len() } else { 0 };
            self.unfinished = text.split_off(text.len() - kept);
            out.write_all(String::from_utf8_lossy(&text).as_bytes())?;
        } else {
            out.write_all(bytes)?;
        }
        out.flush()
    }
}
