//! The values of `--dialect` and `--to`, for the help, the manual page and the shells' completions.

use crate::Dialect;
use crate::dialect::{LANGUAGES, Language};
use clap::builder::{PossibleValue, TypedValueParser};

/// Parses as the function does, which takes any letter case and suggests a name, and also lists the names.
#[derive(Clone)]
pub struct Named<T> {
    parse: fn(&str) -> Result<T, String>,
    is_offered: fn(&Language) -> bool,
}

pub fn dialects() -> Named<Dialect> {
    Named { parse: |name| name.parse(), is_offered: |language| language.dialect().is_some() }
}

pub fn languages() -> Named<&'static Language> {
    Named { parse: Language::named, is_offered: |_| true }
}

impl<T: Clone + Send + Sync + 'static> TypedValueParser for Named<T> {
    type Value = T;

    fn parse_ref(
        &self,
        cmd: &clap::Command,
        arg: Option<&clap::Arg>,
        value: &std::ffi::OsStr,
    ) -> Result<T, clap::Error> {
        self.parse.parse_ref(cmd, arg, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(LANGUAGES.iter().filter(|it| (self.is_offered)(it)).map(|it| PossibleValue::new(it.name))))
    }
}
