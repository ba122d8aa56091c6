//! The list of dialects.

use polyscript_common::write::Written;
use polyscript_common::{Feature, FindSecrets, Lowered, Request};
use polyscript_ir::{CodePage, Program};
use polyscript_telemate::Variant;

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
        match self {
            Dialect::TmScript => "tmscript",
            Dialect::TwScript => "twscript",
            Dialect::VtKermit => "vtkermit",
            Dialect::ScriptBasic => "scriptbasic",
            Dialect::Spectrum => "spectrum",
        }
    }

    /// The name in prose.
    pub(crate) fn title(self) -> &'static str {
        match self {
            Dialect::TmScript => "TMScript",
            Dialect::TwScript => "TWScript",
            Dialect::VtKermit => "VTKermit",
            Dialect::ScriptBasic => "ScriptBasic",
            Dialect::Spectrum => "Spectrum",
        }
    }

    /// What a script's file name usually ends with.
    pub(crate) fn extension(self) -> &'static str {
        match self {
            Dialect::TmScript | Dialect::VtKermit => "scr",
            Dialect::TwScript => "tws",
            Dialect::ScriptBasic => "bas",
            Dialect::Spectrum => "spectrum",
        }
    }

    pub(crate) fn code_page(self) -> CodePage {
        match self {
            Dialect::TmScript | Dialect::TwScript => polyscript_telemate::CODE_PAGE,
            Dialect::VtKermit => polyscript_vtkermit::CODE_PAGE,
            Dialect::ScriptBasic => polyscript_scriptbasic::CODE_PAGE,
            Dialect::Spectrum => polyscript_spectrum::CODE_PAGE,
        }
    }

    pub(crate) fn lower(self, request: Request) -> Lowered {
        match self {
            Dialect::TmScript => polyscript_telemate::lower(Variant::Dos, request),
            Dialect::TwScript => polyscript_telemate::lower(Variant::Windows, request),
            Dialect::VtKermit => polyscript_vtkermit::lower(request),
            Dialect::ScriptBasic => polyscript_scriptbasic::lower(request),
            Dialect::Spectrum => polyscript_spectrum::lower(request),
        }
    }

    pub(crate) fn write(self, program: &Program) -> Written {
        match self {
            Dialect::ScriptBasic => polyscript_scriptbasic::write(program),
            Dialect::TmScript => polyscript_telemate::write(Variant::Dos, program),
            Dialect::TwScript => polyscript_telemate::write(Variant::Windows, program),
            Dialect::VtKermit => polyscript_vtkermit::write(program),
            Dialect::Spectrum => polyscript_spectrum::write(program),
        }
    }

    pub(crate) fn features(self) -> Vec<Feature> {
        match self {
            Dialect::TmScript => polyscript_telemate::features(Variant::Dos),
            Dialect::TwScript => polyscript_telemate::features(Variant::Windows),
            Dialect::VtKermit => polyscript_vtkermit::features(),
            Dialect::ScriptBasic => polyscript_scriptbasic::features(),
            Dialect::Spectrum => polyscript_spectrum::features(),
        }
    }

    /// `None` for a language that has no command to take a password.
    pub(crate) fn secret_finder(self) -> Option<FindSecrets> {
        match self {
            Dialect::ScriptBasic => Some(polyscript_scriptbasic::secrets),
            Dialect::Spectrum => Some(polyscript_spectrum::secrets),
            Dialect::TmScript | Dialect::TwScript | Dialect::VtKermit => None,
        }
    }

    /// Points for text that looks like this dialect.
    pub(crate) fn likeness(self, text: &[u8]) -> i32 {
        match self {
            Dialect::TmScript => polyscript_telemate::likeness(Variant::Dos, text),
            Dialect::TwScript => polyscript_telemate::likeness(Variant::Windows, text),
            Dialect::VtKermit => polyscript_vtkermit::likeness(text),
            Dialect::ScriptBasic => polyscript_scriptbasic::likeness(text),
            Dialect::Spectrum => polyscript_spectrum::likeness(text),
        }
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
        let names = || Dialect::ALL.iter().map(|dialect| dialect.name());
        Dialect::ALL.iter().copied().find(|dialect| dialect.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
            let nearest = polyscript_common::nearest(name, names()).map(|near| format!("did you mean `{near}`? "));
            format!("{}the dialects are {}", nearest.unwrap_or_default(), names().collect::<Vec<_>>().join(", "))
        })
    }
}
