//! What is looked for in all the text that arrives: automatic replies, triggers, and the start of a download.

use super::input_filter::InputFilter;
use super::matcher::{Matcher, Search};
use super::queue::{Position, Queue};
use polyscript_ir::ops::LetterCase;
use std::rc::Rc;

/// The header with which a ZMODEM sender opens.
pub const ZMODEM_START: &[u8] = b"*\x18B00000000000000";

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reaction {
    Reply(Rc<[u8]>),
    Trigger(u8),
    Download,
}

struct Watch {
    text: Vec<u8>,
    case: LetterCase,
    reaction: Reaction,
}

#[derive(Default)]
pub struct Watches {
    list: Vec<Watch>,
    /// Built when they are first needed after a change.
    scouts: Option<Vec<Scout>>,
    /// Where a watch last fired.
    fired: Position,
}

/// A search that runs ahead of the text that has arrived, as far as its next match.
struct Scout {
    search: Search,
    reactions: Vec<Reaction>,
    position: Position,
    at_match: bool,
}

impl Watches {
    /// An empty reply cancels.
    pub fn set_reply(&mut self, text: &[u8], reply: &[u8]) {
        let same =
            |watch: &Watch| matches!(watch.reaction, Reaction::Reply(_)) && watch.text.eq_ignore_ascii_case(text);
        let reaction = Reaction::Reply(reply.into());
        let watch = (!reply.is_empty()).then(|| Watch { text: text.into(), case: LetterCase::Ignore, reaction });
        self.replace(same, watch);
    }

    /// Empty text cancels.
    pub fn set_trigger(&mut self, number: u8, case: LetterCase, text: &[u8]) {
        let watch = (!text.is_empty()).then(|| Watch { text: text.into(), case, reaction: Reaction::Trigger(number) });
        self.replace(|watch| watch.reaction == Reaction::Trigger(number), watch);
    }

    pub fn set_trigger_case(&mut self, case: LetterCase) {
        let triggers = self.list.iter_mut().filter(|watch| matches!(watch.reaction, Reaction::Trigger(_)));
        triggers.for_each(|watch| watch.case = case);
        self.restart();
    }

    pub fn trigger_text(&self, number: u8) -> &[u8] {
        self.list.iter().find(|watch| watch.reaction == Reaction::Trigger(number)).map_or(&[], |watch| &watch.text)
    }

    pub fn clear(&mut self) {
        self.list.clear();
        self.restart();
    }

    /// Must be called when the text that has not arrived yet changes, or the way that it is filtered.
    pub fn restart(&mut self) {
        self.scouts = None;
    }

    pub fn is_ready(&self) -> bool {
        self.scouts.is_some()
    }

    /// `recent` is the text that arrived last, so that a match that has begun is not lost.
    pub fn prepare(&mut self, queue: &Queue, recent: &[u8], filter: InputFilter, downloads: bool) {
        let since_firing = usize::try_from(queue.arrived().saturating_sub(self.fired)).unwrap_or(usize::MAX);
        let recent = &recent[recent.len().saturating_sub(since_firing)..];
        let scout = |case, filter, (texts, reactions): (Vec<_>, Vec<_>)| {
            let mut search = Search::new(Rc::new(Matcher::new(case, texts)), filter);
            let mut rest = recent;
            while let Some(used) = search.feed(rest) {
                rest = &rest[used..];
            }
            Scout { search, reactions, position: queue.arrived(), at_match: false }
        };
        let mut scouts = Vec::new();
        for case in [LetterCase::Ignore, LetterCase::Exact] {
            let mut watches = self.list.iter().filter(|watch| watch.case == case).peekable();
            if watches.peek().is_some() {
                scouts.push(scout(case, filter, watches.map(|w| (w.text.clone(), w.reaction.clone())).unzip()));
            }
        }
        if downloads {
            scouts.push(scout(
                LetterCase::Exact,
                InputFilter::default(),
                (vec![ZMODEM_START.into()], vec![Reaction::Download]),
            ));
        }
        self.scouts = Some(scouts);
    }

    /// The end of the next match, or of the queue.
    pub fn next_stop(&mut self, queue: &Queue) -> Position {
        let advance = |scout: &mut Scout| {
            if !scout.at_match {
                let end = scout.search.feed(queue.between(scout.position, queue.end()));
                scout.position = end.map_or(queue.end(), |end| scout.position + end as Position);
                scout.at_match = end.is_some();
            }
            scout.position
        };
        self.scouts.iter_mut().flatten().map(advance).min().unwrap_or(queue.end())
    }

    /// The reactions to every match that ends here. Replies come first.
    pub fn take_due(&mut self, position: Position) -> Vec<Reaction> {
        let mut due = Vec::new();
        for scout in self.scouts.iter_mut().flatten().filter(|scout| scout.at_match && scout.position == position) {
            (scout.at_match, self.fired) = (false, position);
            due.extend(scout.search.matches().into_iter().map(|index| scout.reactions[index].clone()));
        }
        due.sort_by_key(|reaction| match reaction {
            Reaction::Reply(_) => 0,
            Reaction::Trigger(number) => *number,
            Reaction::Download => u8::MAX,
        });
        due
    }

    fn replace(&mut self, same: impl Fn(&Watch) -> bool, watch: Option<Watch>) {
        self.list.retain(|watch| !same(watch));
        self.list.extend(watch);
        self.restart();
    }
}
