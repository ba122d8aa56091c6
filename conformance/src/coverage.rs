//! How many cases each documented feature has.

use crate::Entry;
use polyscript_common::{Feature, Support};
use std::collections::HashMap;
use std::fmt::Write;

/// For one dialect.
pub struct Coverage {
    pub rows: Vec<(Feature, usize)>,
    /// Names that cases claim to cover and that are no feature, each with the case's place.
    pub unknown: Vec<(String, String)>,
}

impl Coverage {
    pub fn of(dialect: &str, features: Vec<Feature>, entries: &[Entry]) -> Coverage {
        let index: HashMap<_, _> =
            features.iter().enumerate().map(|(at, feature)| (feature.name.to_lowercase(), at)).collect();
        let mut coverage =
            Coverage { rows: features.into_iter().map(|feature| (feature, 0)).collect(), unknown: Vec::new() };
        for entry in entries.iter().filter(|entry| entry.dialect == dialect) {
            for name in &entry.case.covers {
                match index.get(&name.to_lowercase()) {
                    Some(at) => coverage.rows[*at].1 += 1,
                    None => coverage.unknown.push((name.clone(), entry.place.clone())),
                }
            }
        }
        coverage
    }

    /// The working features that no case covers.
    pub fn gaps(&self) -> impl Iterator<Item = &Feature> {
        self.rows
            .iter()
            .filter(|(feature, cases)| feature.support == Support::Working && *cases == 0)
            .map(|(feature, _)| feature)
    }

    /// As in "120 working, 30 kept without effect, 4 not available".
    pub fn summary(&self) -> String {
        let count = |wanted| self.rows.iter().filter(|(feature, _)| status(feature).0 == wanted).count();
        ["working", "kept without effect", "not available"]
            .map(|wanted| format!("{} {wanted}", count(wanted)))
            .join(", ")
    }

    /// A Markdown table, padded so that it also reads well as plain text.
    pub fn table(&self) -> String {
        let names: Vec<_> = self.rows.iter().map(|(feature, _)| code(&feature.name)).collect();
        let width = names.iter().map(|name| name.chars().count()).max().unwrap_or(0);
        let mut table = format!("| {:width$} | {:12} | cases | status |\n", "feature", "kind");
        _ = writeln!(table, "|-{:-<width$}-|-{:-<12}-|------:|--------|", "", "");
        for (name, (feature, cases)) in names.iter().zip(&self.rows) {
            let (word, reason) = status(feature);
            let reason = reason.map(|reason| format!(": {reason}")).unwrap_or_default();
            _ = writeln!(table, "| {name:width$} | {:12} | {cases:5} | {word}{reason} |", feature.kind);
        }
        table
    }

    /// A Markdown table with a row for each kind of feature that works, and for each reason why others do not.
    pub fn by_status(&self) -> String {
        let mut groups: Vec<(String, Vec<String>)> = Vec::new();
        for (feature, _) in &self.rows {
            let (word, reason) = status(feature);
            let (heading, name) = (format!("{word}: {}", reason.unwrap_or(feature.kind)), code(&feature.name));
            match groups.iter_mut().find(|(known, _)| *known == heading) {
                Some((_, names)) => names.push(name),
                None => groups.push((heading, vec![name])),
            }
        }
        groups.sort_by_key(|(heading, _)| !heading.starts_with("working"));
        let rows = groups.iter().map(|(heading, names)| format!("| {heading} | {} |\n", names.join(", ")));
        "| status | features |\n|---|---|\n".to_owned() + &rows.collect::<String>()
    }

    pub fn json(&self) -> serde_json::Value {
        let row = |(feature, cases): &(Feature, usize)| {
            let (word, reason) = status(feature);
            serde_json::json!({ "feature": feature.name, "kind": feature.kind, "status": word, "reason": reason, "cases": cases })
        };
        self.rows.iter().map(row).collect()
    }
}

fn code(name: &str) -> String {
    format!("`{}`", name.replace('|', "\\|"))
}

fn status(feature: &Feature) -> (&'static str, Option<&'static str>) {
    match feature.support {
        Support::Working => ("working", None),
        Support::Kept(reason) => ("kept without effect", Some(reason)),
        Support::Unavailable(reason) => ("not available", Some(reason)),
    }
}
