//! Areas of the canvas that can be clicked: with a mouse, or with Tab and Enter.

use super::Terminal;
use super::key_codes::{self, Key};
use super::screen::layers::{CELL, Colour, Shape, touches};
use super::screen::{ESC, Place};
use crate::Fault;
use polyscript_ir::ops::HitAction;
use std::collections::BTreeMap;

#[derive(Clone)]
pub struct Zones {
    /// Each one's frame, by its number.
    pub frames: BTreeMap<i64, (Shape, Colour)>,
    pub are_on: bool,
    pub action: HitAction,
}

impl Default for Zones {
    fn default() -> Zones {
        Zones { frames: BTreeMap::new(), are_on: false, action: HitAction::Nothing }
    }
}

#[derive(Default)]
pub struct Hitzones {
    zones: Zones,
    /// The number of the zone that was clicked last.
    pub hit: i64,
    /// How many clicks have had an action.
    pub(super) actions: u64,
    /// The one that Enter clicks.
    focus: Option<i64>,
}

impl Terminal {
    pub(crate) fn zones(&self) -> &Zones {
        &self.hitzones.zones
    }

    pub(crate) fn change_zones<T>(&mut self, change: impl FnOnce(&mut Zones) -> T) -> T {
        let result = change(&mut self.hitzones.zones);
        self.console.screen.layers.is_clickable = self.zones().are_on && !self.zones().frames.is_empty();
        self.focus_on(self.hitzones.focus);
        result
    }

    /// Takes away the zones, the canvas and any message over it, so that only the text is left.
    pub(super) fn put_away_drawing(&mut self) {
        self.change_zones(|zones| zones.frames.clear());
        self.console.screen.layers.erase_drawing();
        self.console.screen.layers.window = None;
    }

    /// Says whether there is such a zone.
    pub(crate) fn click_zone(&mut self, number: i64) -> Result<bool, Fault> {
        if !self.zones().frames.contains_key(&number) {
            return Ok(false);
        }
        self.trace(|_| format!("hitzone {number}"));
        self.hitzones.hit = number;
        self.hitzones.actions += u64::from(self.zones().action != HitAction::Nothing);
        self.polls.note_activity();
        match self.zones().action {
            HitAction::Nothing => {}
            HitAction::PressEscape => self.escape_pressed()?,
            HitAction::PressReturn => self.keyboard.press(b"\r"),
            HitAction::PostReturn => self.post(b"\r"),
            HitAction::PostWord => self.post(b"Hitzone"),
        }
        Ok(true)
    }

    /// Whether a click could still come.
    pub(super) fn may_be_clicked(&self) -> bool {
        self.console.screen.layers.is_clickable && !self.keyboard.ended && self.keyboard.has_room()
    }

    /// Takes what the keyboard has next, for as long as it is meant for the zones and up to one click. Says whether
    /// there was a click. A script that reads a pipe must see each one before the next is made.
    pub(super) fn take_click(&mut self) -> Result<bool, Fault> {
        while self.console.screen.layers.is_clickable && self.console.screen.layers.dialog.is_none() {
            self.keyboard.skip_line_feed();
            let unread = self.keyboard.unread();
            let (clicked, length) = match (unread, key_codes::decode(unread)) {
                ([b'\t', ..], _) => (self.move_focus(true), 1),
                (_, Some((Key::BackTab, length))) => (self.move_focus(false), length),
                ([b'\r', b'\n', ..], _) if self.hitzones.focus.is_some() => (self.hitzones.focus, 2),
                ([b'\r' | b'\n', ..], _) if self.hitzones.focus.is_some() => (self.hitzones.focus, 1),
                (_, Some((Key::Click(place), length))) => (self.zone_at(place), length),
                ([ESC, b'[', b'<', ..], Some((_, length))) => (None, length),
                _ => break,
            };
            self.record_keys(&self.keyboard.unread()[..length]);
            self.keyboard.skip(length);
            if let Some(number) = clicked {
                self.focus_on(None);
                return self.click_zone(number);
            }
        }
        Ok(false)
    }

    /// Goes to the next number or the one before. That clicks nothing.
    fn move_focus(&mut self, forward: bool) -> Option<i64> {
        let mut numbers: Vec<i64> = self.zones().frames.keys().copied().collect();
        if !forward {
            numbers.reverse();
        }
        let next = numbers.iter().position(|number| Some(*number) == self.hitzones.focus).map_or(0, |at| at + 1);
        self.focus_on(numbers.get(next).or(numbers.first()).copied());
        None
    }

    fn focus_on(&mut self, number: Option<i64>) {
        let zones = &self.hitzones.zones;
        let area = number.filter(|_| zones.are_on).and_then(|number| zones.frames.get(&number)).map(|it| it.0.area);
        (self.hitzones.focus, self.console.screen.layers.highlight) = (area.and(number), area);
    }

    /// A terminal reports only the character that was clicked, so a zone under any part of it will do.
    fn zone_at(&mut self, place: Place) -> Option<i64> {
        let [column, row] = [place.column, place.row].map(|number| number.min(1000) as i32);
        let (x, y) = (column * CELL + CELL / 2, row * CELL + CELL / 2);
        let pointer = Some(&mut self.console.screen.layers.pointer).filter(|pointer| !pointer.is_frozen)?;
        pointer.place = Some((x, y));
        let mut areas = self.zones().frames.iter().map(|(number, (shape, _))| (*number, shape.area));
        let under = areas.clone().find(|(_, area)| area.contains(x, y));
        under.or_else(|| areas.find(|(_, area)| touches(*area, column, row))).map(|(number, _)| number)
    }
}
