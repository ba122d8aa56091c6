//! The constants that every script has, and the built-in files that it can import.

/// Folder options are combined with `AND`, so each is 32 bits with one cleared.
const fn option(bit: u32) -> i64 {
    !bit as i64
}

pub const CONSTANTS: &[(&str, i64)] = &[
    ("sbCaseSensitive", 0),
    ("sbCaseInsensitive", 1),
    ("sbMathErrDiv", 1),
    ("sbMathErrUndef", 2),
    ("sbMathErrUndefCompare", 4),
    ("sbTypeUndef", 0),
    ("sbTypeString", 1),
    ("sbTypeReal", 2),
    ("sbTypeInteger", 3),
    ("sbTypeArray", 4),
    ("sbCollectFiles", option(0)),
    ("sbCollectDirectories", option(1)),
    ("sbCollectDots", option(2)),
    ("sbCollectRecursively", option(4)),
    ("sbCollectFullPath", option(512)),
    ("sbSortByNone", option(0)),
    ("sbSortBySize", option(8)),
    ("sbSortByCreateTime", option(16)),
    ("sbSortByAccessTime", option(32)),
    ("sbSortByModifyTime", option(64)),
    ("sbSortByName", option(128)),
    ("sbSortByPath", option(256)),
    ("sbSortAscending", option(1024)),
    ("sbSortDescending", option(0)),
];

/// The constant with this name in any letter case.
pub fn constant(name: &str) -> Option<i64> {
    CONSTANTS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|(_, value)| *value)
}

/// The text of a file that can be imported without being on any disk.
pub fn built_in_file(name: &str) -> Option<&'static str> {
    match name.to_ascii_lowercase().strip_suffix(".bas")? {
        "error" => Some(include_str!("error.bas")),
        "time" => Some(crate::modules::TIME_CONSTANTS),
        stem => crate::modules::module(stem).filter(|module| module.name == stem).map(|module| module.header),
    }
}
