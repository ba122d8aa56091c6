//! What each manual documents, for the coverage report.

use crate::Variant;
use crate::builtin::Builtin;
use crate::options::{Home, OPTIONS};
use polyscript_common::{Feature, Support};
use polyscript_ir::ops::Protocol;

const LANGUAGE: &[(&str, &[&str])] = &[
    (
        "statement",
        &["comment", "assignment", "Integer", "String", "If", "ElseIf", "Else", "Switch", "Otherwise", "While"],
    ),
    ("statement", &["Repeat", "Procedure", "Return", "#include", "by reference", "by value", "nested procedures"]),
    ("operator", &["+", "-", "*", "/", "=", "<>", "<", ">", "<=", ">=", "not", "and", "or", "xor", "precedence"]),
    (
        "constant",
        &["integer constant", "string constant", "control character", "date order", "time order", "On", "Off"],
    ),
    ("variable", &["names", "undeclared variables", "CONNECTED", "FOUND", "SUCCESS", "LOGGING"]),
    ("macro", &["^^", "^~", "~", "^#", "^%", "^$", "^&", "^*", "^(", "^)"]),
];

const TOOLBOX: &[&str] = &[
    "colours",
    "EchoToLocal",
    "EchoToRemote",
    "Echo",
    "EchoInt",
    "EchoBkColor",
    "EchoBlink",
    "EchoBlock",
    "EchoBox",
    "EchoClearScreen",
    "EchoColor",
    "EchoGotoXY",
    "EchoHiLite",
    "EchoNormal",
    "EchoReverse",
    "GetN",
    "InputN",
    "ReadN",
    "isalpha",
    "isalnum",
    "iscntl",
    "isdigit",
    "ConvertDate",
    "DiffDate",
    "DiffTime",
    "PhoneDirectory",
    "PhoneFind",
    "PhoneRead",
    "PhoneSize",
    "PhoneWrite",
];

/// The features in this variant's own manual. It also accepts all of the other's.
pub fn features(variant: Variant) -> Vec<Feature> {
    let mut features = Vec::new();
    let mut add = |name: &str, kind, support| features.push(Feature { name: name.into(), kind, support });
    let own: &[(&str, &[&str])] = match variant {
        Variant::Dos => &[("statement", &["Exit"]), ("variable", &["WIDTH", "HEIGHT"]), ("toolbox", TOOLBOX)],
        Variant::Windows => &[("statement", &["Break"]), ("macro", &["^!"])],
    };
    for (kind, names) in LANGUAGE.iter().chain(own) {
        names.iter().for_each(|name| add(name, kind, Support::Working));
    }
    for builtin in Builtin::all().filter(|builtin| builtin.manuals().include(variant)) {
        let is_table = matches!(builtin, Builtin::LoadKey | Builtin::LoadMac | Builtin::LoadPad);
        let no_keys = Support::Kept("there are no function keys to define; SUCCESS tells whether the file exists");
        add(builtin.name(), "procedure", if is_table { no_keys } else { Support::Working });
    }
    for option in OPTIONS.iter().filter(|option| option.manuals().include(variant)) {
        let (verb, support) = match option.home {
            Home::Kept(_, reason) | Home::KeptText(reason) => ("Set", Support::Kept(reason)),
            Home::Entry(_) => ("Query", Support::Working),
            _ => ("Set", Support::Working),
        };
        add(&format!("{verb} {}", option.name), "option", support);
    }
    for (.., name) in Protocol::MENU.iter().filter(|(protocol, ..)| variant.has_protocol(*protocol)) {
        add(name, "protocol", Support::Working);
    }
    add("external protocol", "protocol", Support::Working);
    features
}

impl Variant {
    pub(crate) fn has_protocol(self, protocol: Protocol) -> bool {
        use Protocol::*;
        match self {
            Variant::Dos => protocol != XmodemCrc,
            Variant::Windows => matches!(protocol, Zmodem | Ymodem | YmodemG | Xmodem | XmodemCrc | Xmodem1k),
        }
    }
}
