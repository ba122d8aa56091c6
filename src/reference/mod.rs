//! The reference: each dialect's table of features, joined to the text that explains them.
//!
//! Only the binary and the project's own tests call this.

pub mod pages;
mod text;

pub use text::Example;

use crate::Dialect;
use polyscript_common::{Code, Feature, Support};
use polyscript_translate::Difference;
use std::collections::HashMap;
use text::Written;

/// The name of the entry that introduces a language.
const TOUR: &str = "tour";

pub struct Reference {
    pub dialect: Dialect,
    pub tour: Entry,
    pub entries: Vec<Entry>,
    /// By the name of a feature, in small letters.
    index: HashMap<String, usize>,
    /// Where the text and the table disagree.
    pub faults: Vec<String>,
    /// Names in the text that are no feature of this dialect. They may be those of another that shares the text.
    pub strays: Vec<&'static str>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Entry {
    pub subject: &'static str,
    /// The features that it explains.
    pub features: Vec<Feature>,
    pub forms: Vec<String>,
    /// In Markdown.
    pub text: String,
    pub example: Example,
}

impl Reference {
    pub fn of(dialect: Dialect) -> Reference {
        let (entries, index, faults, strays) = Default::default();
        let mut reference = Reference { dialect, tour: Entry::default(), entries, index, faults, strays };
        let features = dialect.reader().features();
        let by_name: HashMap<&str, &Feature> = features.iter().map(|feature| (&*feature.name, feature)).collect();
        for written in text::parse(dialect.reader().reference()) {
            if written.names == [TOUR] {
                reference.tour = Entry { text: written.text, example: written.example, ..Entry::default() };
                continue;
            }
            reference.strays.extend(written.names.iter().filter(|name| !by_name.contains_key(*name)));
            let own = written.names.iter().filter_map(|name| by_name.get(name).copied().cloned()).collect();
            reference.add(own, written);
        }
        for feature in &features {
            if reference.find(&feature.name).is_none() {
                reference.faults.push(format!("`{}` has no entry", feature.name));
                reference.add(vec![feature.clone()], Written { subject: "Others", ..Written::default() });
            }
        }
        reference
    }

    /// The entry for a feature, by its name in any letter case.
    pub fn find(&self, name: &str) -> Option<&Entry> {
        self.index.get(&name.to_lowercase()).map(|at| &self.entries[*at])
    }

    /// The same, or else what the dialect's table says of a name that is no feature.
    pub fn explain(&self, name: &str) -> Option<Entry> {
        self.find(name).cloned().or_else(|| {
            let reader = self.dialect.reader();
            Some(Entry {
                text: reader.summary(name)?.into(),
                features: vec![Feature { name: name.into(), kind: "function", support: Support::Working }],
                forms: reader.forms(name).iter().map(|form| filled(form, &[])).collect(),
                ..Entry::default()
            })
        })
    }

    fn add(&mut self, features: Vec<Feature>, written: Written) {
        let (Some(first), reader) = (features.first(), self.dialect.reader()) else { return };
        let templates: Vec<String> = features.iter().flat_map(|feature| reader.forms(&feature.name)).collect();
        let operands = templates.iter().map(|form| form.matches('{').count()).max().unwrap_or(0);
        if !written.operands.is_empty() && written.operands.len() != operands {
            self.faults.push(format!("`{}` has {operands} operands in its table", first.name));
        }
        let mut forms: Vec<String> = templates.iter().map(|form| filled(form, &written.operands)).collect();
        forms.extend(written.forms.iter().map(|form| form.to_string()));
        let own = Some(written.text).filter(|text| !text.is_empty());
        let text = own.or_else(|| reader.summary(&first.name).map(String::from)).unwrap_or_default();
        for feature in &features {
            if self.index.insert(feature.name.to_lowercase(), self.entries.len()).is_some() {
                self.faults.push(format!("`{}` has two entries", feature.name));
            }
        }
        self.entries.push(Entry { subject: written.subject, features, forms, text, example: written.example });
    }
}

impl Entry {
    pub fn title(&self) -> String {
        self.features.iter().map(|feature| &*feature.name).collect::<Vec<_>>().join(", ")
    }

    /// The text, and then what is different here.
    pub fn description(&self) -> String {
        let difference = self.features.iter().find_map(|feature| match feature.support {
            Support::Working => None,
            Support::Kept(reason) => Some(format!(" Here it has no effect: {reason}.")),
            Support::Unavailable(reason) => Some(format!(" It is not available here: {reason}.")),
        });
        self.text.clone() + &difference.unwrap_or_default()
    }
}

/// Every diagnostic code, with what it means.
pub fn codes() -> impl Iterator<Item = (&'static str, String)> {
    let difference = |it: &Difference| {
        (it.code(), format!("A warning from `translate`. {} This can change {}.", it.summary(), it.changes_in_words()))
    };
    Code::ALL.iter().map(|code| (code.name(), code.meaning().to_owned())).chain(Difference::ALL.iter().map(difference))
}

/// A form of a table, with these names for its operands. Those without a name keep the table's word.
fn filled(template: &str, names: &[&str]) -> String {
    let mut parts = template.split('{');
    let mut form = parts.next().unwrap_or_default().to_owned();
    for (at, part) in parts.enumerate() {
        let (word, rest) = part.split_once('}').unwrap_or((part, ""));
        form.extend([names.get(at).copied().unwrap_or(word), rest]);
    }
    form
}
