//! The port, the display's options, and the settings as a whole.

use super::capture::aim_overflow;
use super::disk::then_on_disk;
use super::prelude::*;

const RATES: &str = "Default 50 75 110 135 150 300 600 1200 1800 2400 3600 4800 7200 9600 19200 38400 57600";
const DEFAULT_RATE: i64 = 9600;
/// In this order, arithmetic on the position gives the data bits, the parity and the stop bits.
const FORMATS: &str = "7N1 7O1 7E1 7N2 7O2 7E2 8N1 8O1 8E1 8N2 8O2 8E2";
const SETTINGS_FILE: &str = ":Spectrum.Prefs";
const NO_EDITOR: &str = "there is no editor window";
const NO_FILTERS: &str = "filter tables were made with a IIGS program";

pub const COMMANDS: &[Command] = &[
    command("Store Settings", &[], |l, _| l.act(SettingOp::StoreSettings, [])),
    command("Restore Settings", &[], |l, _| {
        l.act(SettingOp::RestoreSettings, []);
        l.if_used(Usage::AutoSave, |l| {
            aim_overflow(l);
        });
    }),
    command("Save Settings", &[TEXT.optional()], |l, a| settings_file(l, a, Located::Place, SettingOp::SaveSettings)),
    command("Load Settings", &[TEXT.optional()], |l, a| {
        l.note(Usage::AutoSave);
        settings_file(l, a, Located::File, SettingOp::LoadSettings);
        aim_overflow(l);
    }),
    command("Set Baud", &[choice(RATES)], |l, a| {
        let position = l.hold("position", a.at(0));
        l.configure(
            Setting::Baud,
            select(position, RATES.split(' ').map(|rate| int(rate.parse().unwrap_or(DEFAULT_RATE)))),
        );
    }),
    command("Set DFormat", &[choice(FORMATS)], |l, a| {
        let position = l.hold("position", a.at(0));
        l.configure(Setting::DataBits, plus(over(position.clone(), 6), 7));
        l.configure(Setting::Parity, modulo(position.clone(), 3));
        l.configure(Setting::StopBits, plus(modulo(over(position, 3), 2), 1));
    }),
    command("Set Duplex", &[choice("Full Half")], |l, a| l.configure(Setting::LocalEcho, a.at(0))),
    command("Set Echo", &[SWITCH], |l, a| l.configure(Setting::RemoteEcho, a.at(0))),
    command("Set SendLFs", &[SWITCH], |l, a| l.configure(Setting::SendLineFeeds, a.at(0))),
    command("Set Handshake", &[SWITCH], |l, a| l.configure(Setting::RtsCts, a.at(0))),
    command("Set XonXoff", &[SWITCH], |l, a| l.configure(Setting::XonXoff, a.at(0))),
    command("Set CharDelay", &[DIGIT], |l, a| l.configure(Setting::CharacterDelay, ticks(a.at(0)))),
    command("Set LineDelay", &[DIGIT], |l, a| l.configure(Setting::LineDelay, ticks(times(a.at(0), 16)))),
    command("Set DCD", &[SWITCH], |l, a| l.configure(Setting::AssumeCarrier, bit(a.on(0).negated()))),
    command("Set RTS", &[SWITCH], |l, a| l.act(LineOp::SetRts, [a.on(0)])),
    command("Set Port", &[choice("IIGS Slot"), number(1, 7)], |l, a| {
        let slot = choose(is(a.at(0), 0), crate::lower::bounded(a.at(1), 1, 2), a.at(1));
        l.keep("port", join([select(a.at(0), [text("IIGS "), text("Slot ")]), slot]));
    })
    .kept("`--line` chooses the port"),
    command("Set DeleteBack", &[SWITCH], |l, a| l.configure(Setting::DeleteIsBackspace, a.at(0))),
    command("Set LowASCII", &[SWITCH], |l, a| l.configure(Setting::StripHighBit, a.at(0))),
    command("Set NullStrip", &[SWITCH], |l, a| l.configure(Setting::StripNulls, a.at(0))),
    command("Set RemoveLFs", &[SWITCH], |l, a| l.configure(Setting::RemoveLineFeeds, a.at(0))),
    command("Set Sound", &[SWITCH], |l, a| l.configure(Setting::Bell, a.at(0))),
    command("Set Signature", &[TEXT], |l, a| l.keep("signature", a.at(0))).kept(NO_EDITOR),
    command("Set ReplyQuote", &[TEXT], |l, a| {
        let length = length(a.at(0));
        let is_wrong = is(length.clone(), 0).or(less(int(16), length));
        l.when(is_wrong, |l| l.raise(text("a reply quote has from 1 to 16 characters")));
        l.keep("reply_quote", a.at(0));
    })
    .kept(NO_EDITOR),
    command("Set SmartPaste", &[SWITCH], |l, a| l.keep("smart_paste", a.at(0))).kept(NO_EDITOR),
    command("Set ScriptKeys", &[SWITCH], |l, a| l.keep("script_keys", a.at(0)))
        .kept("a terminal does not report the Option key"),
    command("Set KeyTranslation", &[choice("None Standard")], |l, a| l.keep("key_translation", a.at(0)))
        .kept("the terminal translates its own keys"),
    command("Set DisplayFilter", &[number(0, 16)], |l, a| l.keep("display_filter", a.at(0))).kept(NO_FILTERS),
    command("Set KeyFilter", &[number(0, 16)], |l, a| l.keep("key_filter", a.at(0))).kept(NO_FILTERS),
    command("Set Country", &[number(0, 7)], |l, a| l.keep("country", a.at(0)))
        .kept("it chose the character set of the IIGS's own text screen"),
];

/// Sixtieths of a second, in milliseconds.
fn ticks(count: Expr) -> Expr {
    over(milliseconds(count), 60)
}

/// Saves or loads the file that is named, which becomes the current one.
fn settings_file(l: &mut Lowering, a: &Arguments, what: Located, operation: SettingOp) {
    let current = choose(is_empty(noted("settings_file")), text(SETTINGS_FILE), noted("settings_file"));
    then_on_disk(l, locate(a.or(0, current), what), |l, path| {
        l.act(operation, [path.clone()]);
        l.act(ReplaceOp::Note, [text("settings_file"), spell(path, Spelling::AsFile)]);
    });
}
