//! Names for variables and labels. The numbered variables are left for scratch, and `$0` stays empty.

use crate::items;
use polyscript_ir::{LabelId, VarId};
use polyscript_translate::Namer;
use polyscript_translate::linear::Linear;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// Leaves room in a name of 32 characters for a prefix and a number.
const LONGEST_STEM: usize = 24;

/// Scratch variables after the ninth are this and a number.
const SPARE: &str = "Spare";

pub struct Names {
    /// What the name of each element of an array begins with. No other name begins as it does.
    pub element_stem: String,
    variables: FxHashMap<VarId, String>,
    variable_namer: Namer,
    /// Every name that can follow a `$`, in small letters.
    items: BTreeSet<String>,
    labels: FxHashMap<LabelId, String>,
    label_namer: Namer,
}

impl Names {
    pub fn new(linear: &Linear) -> Names {
        let mut names = Names {
            element_stem: String::new(),
            variables: [(linear.matched, "Matched".to_owned())].into_iter().collect(),
            variable_namer: Namer::new(|_| false),
            items: items::names().chain([SPARE]).map(str::to_ascii_lowercase).collect(),
            labels: FxHashMap::default(),
            label_namer: Namer::new(|_| false),
        };
        for id in linear.variables() {
            let name = names.new_variable(&linear.program[id].name);
            names.variables.insert(id, name);
        }
        let is_free = |stem: &String| {
            let stem = stem.to_ascii_lowercase();
            names.items.iter().all(|name| !name.starts_with(&stem) && !stem.starts_with(name))
        };
        let stems =
            ["The", "Our", "Its"].map(str::to_owned).into_iter().chain(('A'..='Z').rev().map(|it| format!("{it}z")));
        names.element_stem = stems.into_iter().find(is_free).unwrap_or("Zz9".into());
        // The author's labels come first, so that they keep their names.
        (0..).map(LabelId).take_while(|label| !linear.is_made(*label)).for_each(|label| _ = names.label(linear, label));
        names
    }

    pub fn scratch(number: usize) -> String {
        if number < 10 { number.to_string() } else { format!("{SPARE}{number}") }
    }

    pub fn variable(&self, id: VarId) -> String {
        self.variables.get(&id).cloned().unwrap_or_default()
    }

    pub fn new_variable(&mut self, wanted: &str) -> String {
        let mut stem = camel_case(wanted.trim_start_matches("main::"));
        // A number is put after a name that is taken, and `Gray1` is an item's.
        let is_spare = stem.to_ascii_lowercase().starts_with(&SPARE.to_ascii_lowercase());
        let is_reserved = is_spare || items::reserving(format!("{stem}1").as_bytes()).is_some();
        if is_reserved || !stem.starts_with(|first: char| first.is_ascii_alphabetic()) {
            stem = format!("My{}", capitalized(&stem));
        }
        let name = self.variable_namer.claim(&stem);
        self.items.insert(name.to_ascii_lowercase());
        name
    }

    /// Whether this text, straight after the item, could be read as more of its name.
    pub fn runs_on(&self, item: &str, next: u8) -> bool {
        let longer = format!("{item}{}", char::from(next)).to_ascii_lowercase();
        next.is_ascii_alphanumeric()
            && (item.starts_with(SPARE)
                || self.items.range(longer.clone()..).next().is_some_and(|name| name.starts_with(&longer)))
    }

    pub fn label(&mut self, linear: &Linear, label: LabelId) -> String {
        let stem = || {
            let name = &linear.program[label];
            let kept: String = name.chars().filter(|it| it.is_ascii_alphanumeric() || "_-.".contains(*it)).collect();
            if kept.is_empty() {
                "Label".to_owned()
            } else if linear.is_made(label) {
                capitalized(&kept)
            } else {
                kept
            }
        };
        self.labels.entry(label).or_insert_with(|| self.label_namer.claim(&stem())).clone()
    }

    pub fn new_label(&mut self, wanted: &str) -> String {
        self.label_namer.claim(wanted)
    }
}

/// A name has only letters and digits, so a capital marks where another character stood.
fn camel_case(name: &str) -> String {
    let mut words = name.split(|character: char| !character.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let mut joined: String = words.next().map(str::to_owned).into_iter().chain(words.map(capitalized)).collect();
    joined.truncate(LONGEST_STEM);
    joined
}

fn capitalized(word: &str) -> String {
    let (first, rest) = word.split_at(word.len().min(1));
    first.to_ascii_uppercase() + rest
}
