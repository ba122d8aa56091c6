//! The standard modules, as a script declares them. The runtime has their functions, under the same names.

use polyscript_common::{Feature, Support};

pub struct Module {
    pub name: &'static str,
    /// What `import NAME.bas` reads, if there is no such file.
    pub header: &'static str,
    /// The functions that assign to an argument, each with its position.
    assigning: &'static [(&'static str, usize)],
}

macro_rules! modules {
    ($($name:literal $assigning:expr,)*) => {
        &[$(Module { name: $name, header: include_str!(concat!($name, ".bas")), assigning: &$assigning }),*]
    };
}

const MODULES: &[Module] = modules![
    "cgi" [("getgetex", 1), ("getpostex", 1)],
    "cio" [],
    "curl" [],
    "hash" [("relh", 0)],
    "mt" [("listses", 0)],
    "mysql" [("mys_fetcharray", 1), ("mys_fetchhash", 1)],
    "re" [],
    "t" [("unserialize", 0), ("md5unserialize", 0)],
    "ux" [],
    "zlib" [],
];

pub const TIME_CONSTANTS: &str = include_str!("time.bas");

/// The modules that programs are known to use, and why each is not here.
const ABSENT: &[(&[&str], &str)] = &[
    (&["nt", "com"], "it works only with Windows"),
    (&["dllc", "dyc", "ffi"], "it calls native code, which polyscript never loads"),
    (&["dbg", "sdbg", "sbt", "ftpd", "webext", "trial"], "it is part of the original interpreter's own machinery"),
    (&["bdb", "odbc", "sqlite", "psql", "pgsql"], "it needs a database library that polyscript does not have"),
    (&["curses", "gd", "gtk", "iup", "japi", "sdl"], "it needs a display library that polyscript does not have"),
    (&["gmp2", "ip", "json", "mxml", "slre", "xml"], "it is a C library, and polyscript loads none"),
];

/// The module that `LIB` names, which may give its file.
pub fn module(library: &str) -> Option<&'static Module> {
    MODULES.iter().find(|module| module.name.eq_ignore_ascii_case(stem(library)))
}

/// Whether a file only shares its name with a module's header: the importer uses the module, and the file does not
/// define it. Programs that try a module out are often named after it.
pub fn is_namesake(name: &str, file: &[u8], importer: &[u8]) -> bool {
    let Some(module) = module(name) else { return false };
    let [file, importer] = [file, importer].map(|text| String::from_utf8_lossy(text).to_ascii_lowercase());
    let prefix = format!("{}::", module.name);
    let defines = |line: &str| match line.split_whitespace().take(3).collect::<Vec<_>>()[..] {
        ["module", name, ..] => name == module.name,
        ["sub" | "function" | "const", name, ..] | ["declare", _, name] => name.starts_with(&prefix),
        _ => false,
    };
    let uses = |word: &str| word.starts_with(&prefix);
    importer.split(|it: char| !it.is_ascii_alphanumeric() && !"_:$".contains(it)).any(uses)
        && !file.lines().any(defines)
}

/// Why a module is missing, if it is one that we know of.
pub fn known_absence(file: &str) -> Option<String> {
    let name = stem(file).to_ascii_lowercase();
    let (_, why) = ABSENT.iter().find(|(names, _)| names.contains(&&*name))?;
    Some(format!("the module `{name}` is not available: {why}"))
}

pub fn absence(library: &str) -> String {
    let unknown = || format!("the module `{library}` is not available: polyscript loads no native libraries");
    known_absence(library).unwrap_or_else(unknown)
}

pub fn list() -> String {
    let names: Vec<_> = MODULES.iter().map(|module| module.name).collect();
    format!("the built-in modules are {} and term", names.join(", "))
}

pub fn features() -> impl Iterator<Item = Feature> {
    let support = |name: &str| match name {
        "cio::Break" | "cio::NoBreak" => Support::Kept("Ctrl-C always ends a run"),
        "cio::SetWindow" => Support::Kept("the window's size is its user's to choose"),
        _ => Support::Working,
    };
    let names = MODULES.iter().flat_map(|module| module.functions().map(|(name, _)| format!("{}{name}", module.name)));
    names.map(move |name| Feature { support: support(&name), name, kind: "module" })
}

impl Module {
    pub fn assigned_argument(&self, alias: &str) -> Option<usize> {
        self.assigning.iter().find(|(known, _)| *known == alias).map(|(_, position)| *position)
    }

    /// The name and the alias in each line of the form `declare sub ::NAME alias "ALIAS" lib "MODULE"`.
    fn functions(&self) -> impl Iterator<Item = (&'static str, &'static str)> {
        let declarations = self.header.lines().filter(|line| line.starts_with("declare "));
        declarations.filter_map(|line| line.split(' ').nth(2).zip(line.split('"').nth(1)))
    }
}

/// A file's name without its folder and its extension.
fn stem(file: &str) -> &str {
    let name = file.rsplit(['/', '\\']).next().unwrap_or(file);
    name.split_once('.').map_or(name, |(stem, _)| stem)
}
