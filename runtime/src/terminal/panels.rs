//! Showing a dialog's box and reading its answer, and learning how the terminal shows a picture.

use super::key_codes::{self, Key};
use super::screen::ESC;
use super::screen::layers::{Graphics, Panel};
use super::waiting::Source;
use super::{KeyMode, Pace, Terminal};
use crate::Fault;
use polyscript_ir::ops::Arrivals;
use polyscript_transports::line::Wake;
use std::time::Duration;

/// Asks for the terminal's name, the size of a character, and its features. All terminals answer the last.
const QUESTIONS: &[u8] = b"\x1b[>q\x1b[16t\x1b[c";
const ANSWER_TIME: Duration = Duration::from_millis(500);

/// The terminals that have kitty's protocol, by a word of their names.
const KITTY_TERMINALS: [&str; 4] = ["kitty", "ghostty", "WezTerm", "Konsole"];

/// What a person did to a box.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Gesture {
    /// A key in the screen's code page.
    Typed(u8),
    Named(Key),
    /// A click on the part with this choice.
    Chose(usize),
}

impl Terminal {
    /// Whether a person sees the screen and types the keys.
    pub(crate) fn has_boxes(&self) -> bool {
        self.console.kind.ansi_screen && self.console.kind.live_keyboard
    }

    /// Says whether the screen is one that can show a box.
    pub(crate) fn show_window(&mut self, window: Option<Panel>) -> Result<bool, Fault> {
        self.console.screen.layers.window = window.filter(|_| self.console.kind.ansi_screen);
        self.console.flush_if_due().map(|()| self.console.kind.ansi_screen)
    }

    /// Shows the box until something is done to it, or the time runs out.
    pub(crate) fn await_gesture(&mut self, panel: Panel, limit: Option<Duration>) -> Result<Option<Gesture>, Fault> {
        self.console.screen.layers.dialog = Some(panel);
        let mut gesture = None;
        let attempt = |terminal: &mut Terminal| {
            terminal.let_all_arrive(Arrivals::Keep)?;
            gesture = terminal.next_gesture();
            Ok(gesture.is_some())
        };
        let ended = self.wait_until(Source::Keys, limit.into(), attempt, |_| "an answer".into());
        self.console.screen.layers.dialog = None;
        ended.map(|_| gesture)
    }

    /// Notes a box's answer as the line that gives it at a prompt, which is what a replay will meet.
    pub(crate) fn record_answer(&self, answer: &[u8]) {
        self.record_keys(&[answer, b"\r"].concat());
    }

    /// The screen as a PNG file.
    pub fn screenshot(&self) -> Vec<u8> {
        self.console.screen.raster().png()
    }

    /// Asks the terminal how it shows pictures, once. `stated` is the user's own word on that.
    pub(crate) fn choose_graphics(&mut self, stated: Option<&[u8]>) -> Result<(), Fault> {
        let (name, (width, height), has_sixel) = match stated {
            Some(b"blocks" | b"kitty") => Default::default(),
            _ if !self.has_boxes() || self.is_simulated() => Default::default(),
            _ => self.ask_terminal()?,
        };
        let sixel = if width > 0 && height > 0 { Graphics::Sixel(width, height) } else { Graphics::Sixel(10, 20) };
        self.console.screen.layers.graphics = Some(match stated {
            Some(b"kitty") => Graphics::Kitty,
            Some(b"sixel") => sixel,
            _ if KITTY_TERMINALS.iter().any(|known| name.contains(known)) => Graphics::Kitty,
            // tmux has the feature whether or not the terminal outside it does.
            _ if has_sixel && !name.contains("tmux") => sixel,
            _ => Graphics::Blocks,
        });
        Ok(())
    }

    /// Its name, the width and height of a character, and whether it has sixel. Keys typed meanwhile are kept.
    fn ask_terminal(&mut self) -> Result<(String, (usize, usize), bool), Fault> {
        self.console.world.set_key_mode(KeyMode::Keys);
        self.console.world.write(QUESTIONS)?;
        let deadline = self.elapsed().saturating_add(ANSWER_TIME);
        let features = loop {
            let features = self.keyboard.take_between(b"\x1b[?", b"c");
            if features.is_some() || self.keyboard.ended || self.elapsed() >= deadline {
                break features.unwrap_or_default();
            } else if self.console.world.sleep(Wake::at(deadline), true, Pace::Real)? {
                self.keyboard.fill(&mut *self.console.world);
            }
        };
        let name = self.keyboard.take_between(b"\x1bP>|", b"\x1b\\").unwrap_or_default();
        let size = self.keyboard.take_between(b"\x1b[6;", b"t").unwrap_or_default();
        let pixels = |at| size.split(';').nth(at).and_then(|it| it.parse().ok()).filter(|it| *it <= 100).unwrap_or(0);
        Ok((name, (pixels(1), pixels(0)), features.split(';').skip(1).any(|feature| feature == "4")))
    }

    fn next_gesture(&mut self) -> Option<Gesture> {
        while let Some((key, length)) = key_codes::decode(self.keyboard.unread()) {
            self.keyboard.skip(length);
            match key {
                Key::Click(place) if let Some(choice) = self.console.screen.choice_at(place) => {
                    return Some(Gesture::Chose(choice));
                }
                Key::Click(_) | Key::Other => {}
                _ => return Some(Gesture::Named(key)),
            }
        }
        // The rest of this sequence is on its way.
        if self.keyboard.unread().starts_with(&[ESC, b'[']) { None } else { self.pop_key().map(Gesture::Typed) }
    }
}
