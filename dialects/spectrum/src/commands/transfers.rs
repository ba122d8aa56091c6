//! Sending and receiving files, and the settings for that.

use super::disk::then_on_disk;
use super::prelude::*;
use crate::lower::bounded;

const SENT: &[Parameter] = &[TEXT, choice("Text ProDOS Xmodem 1KXmodem 4KXmodem BPlus Zmodem Ymodem")];
const BINARY_2: &[Parameter] = &[choice("Off On Downloads Uploads Down Up")];
const NO_TYPES: &str = "the type of a file that comes without one is told from what it holds";

pub const COMMANDS: &[Command] = &[
    command("Send File", SENT, send),
    command("Send", SENT, send),
    command("Send File ZBatch", &[TEXT.several()], |l, a| batch(l, a, pick(Protocol::Zmodem))),
    command("Send File YBatch", &[TEXT.several()], |l, a| batch(l, a, ymodem(l))),
    command("Receive File", &[TEXT], receive),
    command("Set FileXferPath", &[TEXT], |l, a| {
        folder(l, a, &[TextSetting::DownloadFolder, TextSetting::UploadFolder])
    }),
    command("Set ReceivePath", &[TEXT], |l, a| folder(l, a, &[TextSetting::DownloadFolder])),
    command("Set SendPath", &[TEXT], |l, a| folder(l, a, &[TextSetting::UploadFolder])),
    command("Set PadCR", &[SWITCH], |l, a| l.configure(Setting::TextPadBlankLines, a.at(0))),
    command("Set Prompt", &[CHARACTER], |l, a| {
        l.configure(Setting::TextPrompt, choose(is_word(a.at(0), "\r"), int(0), op(TextOp::Code, [a.at(0)])));
    }),
    command("Set PTimer", &[number(0, 256)], |l, a| l.configure(Setting::TextPromptTime, milliseconds(a.at(0)))),
    command("Set ULTextShow", &[SWITCH], |l, a| l.configure(Setting::TextShown, a.at(0))),
    command("Set ULCapture", &[SWITCH], |l, a| l.configure(Setting::TextShown, a.at(0))),
    command("Set SendLines", &[TEXT], |l, a| {
        let given = bounded(l.number(a.at(0)), 10, 65535);
        let width = choose(is_word(a.at(0), "Off"), int(0), choose(is_word(a.at(0), "On"), int(USUAL_WIDTH), given));
        l.configure(Setting::TextFoldWidth, width);
    }),
    command("Set AutoResume", &[SWITCH], |l, a| l.configure(Setting::ResumeDownloads, a.at(0))),
    command("Set AutoReceive", &[choice("Off On Zmodem BPlus")], |l, a| {
        l.configure(Setting::AutoDownload, select(a.at(0), [int(0), int(1), int(1), setting(Setting::AutoDownload)]));
    }),
    command("Set SendAhead", &[SWITCH], |l, a| l.configure(Setting::SendAhead, a.at(0))),
    command("Set RelaxedXfers", &[SWITCH], |l, a| l.configure(Setting::RelaxedTransfers, a.at(0))),
    command("Set Turbo", &[SWITCH], |l, a| l.set(State::Turbo, a.on(0))),
    command("Set ZErrors", &[number(0, 65536)], |l, a| l.configure(Setting::TransferErrors, a.at(0))),
    command("Set XferStatus", &[SWITCH], |l, a| l.configure(Setting::ShowProgress, a.at(0))),
    command("Set ReceiveFType", &[BYTE], |l, a| l.keep("receive_file_type", a.at(0))).kept(NO_TYPES),
    command("Set ReceiveAType", &[SHORT], |l, a| l.keep("receive_aux_type", a.at(0))).kept(NO_TYPES),
    command("Set BinaryII", BINARY_2, binary_2),
    command("Set Binary2", BINARY_2, binary_2),
    command("Set MacBinary", &[choice("Off On Downloads Rez NoRez Down")], mac_binary),
    command("Set ProDOSX", &[SWITCH], |l, a| l.keep("prodos_xmodem", a.at(0)))
        .kept("ProDOS XMODEM's extra block is not sent; Binary II carries the same facts"),
];

/// Each row has the value of a setting for each of the command's words, or `None` where that word leaves it alone.
fn set_by_word(l: &mut Lowering, word: &Expr, rows: &[(Setting, [Option<i64>; 6])]) {
    for (changed, values) in rows {
        l.configure(*changed, select(word.clone(), values.map(|value| value.map_or(setting(*changed), int))));
    }
}

fn binary_2(l: &mut Lowering, a: &Arguments) {
    let word = l.hold("word", a.at(0));
    let rows = [
        (Setting::UnwrapBinary2, [Some(0), Some(1), Some(1), None, Some(1), None]),
        (Setting::UploadWrapper, [Some(0), Some(1), None, Some(1), None, Some(1)]),
    ];
    set_by_word(l, &word, &rows);
    l.keep("binary_2", word);
}

fn mac_binary(l: &mut Lowering, a: &Arguments) {
    let word = l.hold("word", a.at(0));
    // Off stops MacBinary's own wrapping, and leaves Binary II's.
    let others = modulo(setting(Setting::UploadWrapper), 2);
    l.configure(Setting::UploadWrapper, select(word.clone(), [others, int(2), setting(Setting::UploadWrapper)]));
    let rows = [
        (Setting::UnwrapMacBinary, [Some(0), Some(1), Some(1), None, None, Some(1)]),
        (Setting::SendResourceFork, [Some(0), Some(1), None, Some(1), Some(0), None]),
    ];
    set_by_word(l, &word, &rows);
    l.keep("mac_binary", word);
}

fn ymodem(l: &Lowering) -> Expr {
    choose(l.get(State::Turbo), pick(Protocol::YmodemG), pick(Protocol::YmodemBatch))
}

fn send(l: &mut Lowering, a: &Arguments) {
    use Protocol::*;
    let position = l.hold("position", a.at(1));
    let protocols = [Text, Xmodem, Xmodem, Xmodem1k, Xmodem4k, CompuServeB, Zmodem].map(pick);
    upload(l, select(position, protocols.into_iter().chain([ymodem(l)])), a.at(0));
}

/// One digit stands for the editor that lists the files.
fn batch(l: &mut Lowering, a: &Arguments, protocol: Expr) {
    let mut names = join(a.all(0).flat_map(|name| [name, text("\r")]));
    if a.all(0).count() == 1 {
        let digit =
            op(TextOp::Find, [pick(LetterCase::Exact), text("0\r1\r2\r3\r4\r5\r6\r7\r8\r9\r"), names.clone(), int(1)]);
        let is_editor = is(length(a.at(0)), 1).and(is_not(digit, 0));
        names = choose(is_editor, op(EditorOp::Contents, [op(TextOp::LeadingNumber, [a.at(0)])]), names);
    }
    upload(l, protocol, names);
}

fn upload(l: &mut Lowering, protocol: Expr, names: Expr) {
    let paths = op(GsosOp::LocateAll, [op(SettingOp::GetText, [pick(TextSetting::UploadFolder)]), names]);
    then_on_disk(l, paths, |l, paths| l.fails_unless(op(TransferOp::Upload, [protocol, paths])));
}

/// The argument is a protocol whose sender names the files, or else the name for one.
fn receive(l: &mut Lowering, a: &Arguments) {
    let given = l.hold("given", a.at(0));
    let named = [("Zmodem", pick(Protocol::Zmodem)), ("BPlus", pick(Protocol::CompuServeB)), ("Ymodem", ymodem(l))];
    let detected = choose(l.get(State::Turbo), pick(Protocol::YmodemG), pick(Protocol::Detect));
    let (mut protocol, mut path) = (detected, locate(given.clone(), Located::Place));
    for (word, meant) in named {
        protocol = choose(is_word(given.clone(), word), meant, protocol);
        path = choose(is_word(given.clone(), word), text(""), path);
    }
    then_on_disk(l, path, |l, path| l.fails_unless(op(TransferOp::Download, [protocol, path, l.timeout()])));
}

fn folder(l: &mut Lowering, a: &Arguments, settings: &[TextSetting]) {
    then_on_disk(l, locate(a.at(0), Located::Enclosing), |l, path| {
        settings.iter().for_each(|setting| l.act(SettingOp::SetText, [pick(*setting), path.clone()]));
    });
}
