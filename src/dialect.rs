//! The one list of readers and writers.

use polyscript_common::Reader;
use polyscript_python::Python;
use polyscript_scriptbasic::ScriptBasic;
use polyscript_spectrum::Spectrum;
use polyscript_telemate::Variant;
use polyscript_translate::Writer;
use polyscript_vtkermit::VtKermit;

/// A language that polyscript writes, and perhaps reads.
pub struct Language {
    /// The name on the command line and in conformance cases.
    pub name: &'static str,
    /// The name in prose.
    pub title: &'static str,
    /// What a script's file name usually ends with.
    pub extension: &'static str,
    pub writer: &'static dyn Writer,
    reader: Option<(Dialect, &'static dyn Reader)>,
}

pub static LANGUAGES: &[Language] = &[
    Language::both(Dialect::TmScript, "tmscript", "TMScript", "scr", &Variant::Dos),
    Language::both(Dialect::TwScript, "twscript", "TWScript", "tws", &Variant::Windows),
    Language::both(Dialect::VtKermit, "vtkermit", "VTKermit", "scr", &VtKermit),
    Language::both(Dialect::ScriptBasic, "scriptbasic", "ScriptBasic", "bas", &ScriptBasic),
    Language::both(Dialect::Spectrum, "spectrum", "Spectrum", "spectrum", &Spectrum),
    Language { name: "python", title: "Python", extension: "py", writer: &Python, reader: None },
];

impl Language {
    const fn both<L: Reader + Writer>(
        dialect: Dialect,
        name: &'static str,
        title: &'static str,
        extension: &'static str,
        language: &'static L,
    ) -> Language {
        Language { name, title, extension, writer: language, reader: Some((dialect, language)) }
    }

    /// `None` if the language is only written.
    pub fn dialect(&self) -> Option<Dialect> {
        self.reader.map(|(dialect, _)| dialect)
    }

    pub fn named(name: &str) -> Result<&'static Language, String> {
        let names = LANGUAGES.iter().map(|language| language.name);
        let found = LANGUAGES.iter().find(|language| language.name.eq_ignore_ascii_case(name));
        found.ok_or_else(|| unknown(name, "languages", &names.collect::<Vec<_>>()))
    }
}

impl From<Dialect> for &'static Language {
    fn from(dialect: Dialect) -> &'static Language {
        dialect.language()
    }
}

fn unknown(name: &str, kind: &str, names: &[&'static str]) -> String {
    let nearest =
        polyscript_common::nearest(name, names.iter().copied()).map(|near| format!("did you mean `{near}`? "));
    format!("{}the {kind} are {}", nearest.unwrap_or_default(), names.join(", "))
}

/// A language that polyscript reads and writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Dialect {
    /// Telemate for DOS.
    TmScript,
    /// Telemate for Windows.
    TwScript,
    VtKermit,
    ScriptBasic,
    /// Spectrum for the Apple IIgs.
    Spectrum,
}

impl Dialect {
    pub const ALL: &[Dialect] =
        &[Dialect::TmScript, Dialect::TwScript, Dialect::VtKermit, Dialect::ScriptBasic, Dialect::Spectrum];

    /// The name on the command line and in conformance cases.
    pub fn name(self) -> &'static str {
        self.row().0.name
    }

    /// The language as one to translate to.
    pub(crate) fn language(self) -> &'static Language {
        self.row().0
    }

    pub(crate) fn reader(self) -> &'static dyn Reader {
        self.row().1
    }

    fn row(self) -> (&'static Language, &'static dyn Reader) {
        let row =
            |language: &'static Language| language.reader.filter(|(it, _)| *it == self).map(|(_, it)| (language, it));
        LANGUAGES.iter().find_map(row).expect("every dialect is in the list")
    }
}

impl std::fmt::Display for Dialect {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.pad(self.name())
    }
}

impl std::str::FromStr for Dialect {
    type Err = String;

    fn from_str(name: &str) -> Result<Dialect, String> {
        let names = Dialect::ALL.iter().map(|dialect| dialect.name());
        let found = Dialect::ALL.iter().copied().find(|dialect| dialect.name().eq_ignore_ascii_case(name));
        found.ok_or_else(|| unknown(name, "dialects", &names.collect::<Vec<_>>()))
    }
}
