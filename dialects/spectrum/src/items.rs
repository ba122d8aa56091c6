//! The table of built-in replacement items.

use crate::NO_MANAGER;
use crate::expressions::*;
use crate::keyword_index::KeywordIndex;
use crate::state::{LoopPart, State, Usage};
use polyscript_common::{Feature, Support};
use polyscript_ir::Expr;
use polyscript_ir::ops::*;
use std::sync::LazyLock;

/// `$Length` is followed by the name of a variable, so the parser knows it apart from the table.
pub const LENGTH: &str = "Length";

const NO_EDITOR: &str = "there is no editor window";
const NO_FIELD: &str = "the phone book has no such field";
const NO_BOXES: &str = "a prompt has no check boxes";

/// What an item can ask of the script that it stands in.
pub trait Script {
    fn get(&self, state: State) -> Expr;
    fn note(&self, usage: Usage);
    fn quote(&self) -> u8;
    fn token(&self) -> u8;
    fn chain_level(&self) -> Expr;
    fn chaining_script(&self) -> Expr;
}

pub struct Item {
    pub name: &'static str,
    form: Form,
    /// The bounds of the number that follows the name.
    numbered: Option<(i64, i64)>,
    value: fn(&dyn Script, Expr) -> Expr,
    support: Support,
}

/// What an item's value can be.
#[derive(PartialEq, Eq)]
enum Form {
    Number,
    /// Text that is never empty, and has nothing that a script would take for the end of a word.
    Word,
    Text,
}

static ITEMS: &[Item] = &[
    word("DateTimeStamp", |_, _| now("D%d%b%yT%H%M")),
    word("DateTimeStamp2", |_, _| now("D%d%b%YT%H%M")),
    phrase("Date", |_, _| now("%-d %b %y")),
    phrase("Date2", |_, _| now("%-d %b %Y")),
    word("Month", |_, _| now("%m")),
    word("MonthText", |_, _| now("%b")),
    word("Day", |_, _| now("%d")),
    word("DayText", |_, _| now("%a")),
    word("Year", |_, _| now("%y")),
    word("Year2", |_, _| now("%Y")),
    word("LongYear", |_, _| now("%Y")),
    word("Time", |_, _| now("%-I:%M")),
    phrase("FullTime", |_, _| now("%-I:%M:%S %P")),
    word("Hour", |_, _| now("%H")),
    word("Minute", |_, _| now("%M")),
    word("Second", |_, _| now("%S")),
    number("Rate", |l, _| l.get(State::Rate)),
    word("Timer", |_, _| timer()),
    word("Cost", |l, _| cost(l)),
    // What the script has done.
    number("Matched", |l, _| l.get(State::Matched)),
    phrase("MatchString", |l, _| l.get(State::MatchString)),
    number("FailureCode", |l, _| l.get(State::FailureCode)),
    number("Trigger", |_, _| op(LineOp::LastTrigger, [])),
    number("ForValue", |l, n| l.get(State::Loop(LoopPart::Value, n.as_int().unwrap_or(0) as u8))).digit(),
    phrase("ErrorMsg", |_, _| op(ControlOp::ErrorMessage, [])),
    word("ErrorCode", |_, _| op(GsosOp::TroubleCode, [])),
    phrase("Quote", |l, _| text([l.quote()])),
    phrase("Token", |l, _| text([l.token()])),
    word("Debug", |_, _| {
        select(op(ReplaceOp::Destination, []), ["OFF", "SCREEN", "SCROLLBACK", "FILE", "EXTERNAL"].map(text))
    }),
    phrase("DebugFile", |_, _| spelled_if_any(op(ReplaceOp::TracePath, []), Spelling::AsFile)),
    number("ChainLevel", |l, _| l.chain_level()),
    phrase("LastScriptPath", |l, _| spelled_if_any(l.chaining_script(), Spelling::Parent)),
    phrase("LastScriptFile", |l, _| spell(l.chaining_script(), Spelling::LastPart)),
    // The program.
    phrase("Version", |_, _| text("Spectrum 2.5.3")),
    phrase("UserName", |_, _| op(ReplaceOp::UserName, [])),
    number("FreeMem", |_, _| op(ReplaceOp::FreeMemory, [])),
    phrase("FKey", |_, n| kept_nth(KEY_TEXT, n)).digit(),
    phrase("Signature", |_, _| kept("signature", "")),
    phrase("ReplyQuote", |_, _| kept("reply_quote", "> ")),
    phrase("EditorFile", |_, _| text("")).kept(NO_EDITOR),
    phrase("EditorDirty", |_, _| text("")).kept(NO_EDITOR),
    phrase("DoHangup", |_, _| text("")).kept(NO_BOXES),
    phrase("DoReturn", |_, _| text("")).kept(NO_BOXES),
    phrase("MenuFile", |_, _| spell(kept(MENU_FILE, ""), Spelling::LastPart)),
    phrase("FrontmostApp", |_, _| text(":Spectrum")).unavailable(NO_MANAGER),
    number("Hit", |_, _| op(CanvasOp::Hit, [])),
    number("Update", |_, _| bit(op(CanvasOp::Spoiled, []))),
    // The display.
    phrase("OnlineDisplay", |_, _| kept("display", "Spectrum Text")),
    word("DisplayVersion", |_, _| text("2.5.3")),
    word("DisplayOpen", |l, _| on_or_off(l.get(State::DisplayClosed).negated())),
    number("CurrentX", |_, _| op(ScreenOp::Column, [])),
    number("CurrentY", |_, _| op(ScreenOp::Row, [])),
    number("StoredX", |l, _| l.get(State::StoredX)),
    number("StoredY", |l, _| l.get(State::StoredY)),
    word("StatLine", |_, _| on_or_off(kept_switch("status_line", false))),
    word("ChatLine", |_, _| on_or_off(kept_switch("chat_line", false))),
    number("Black", |_, _| int(0)),
    number("Blue", |_, _| int(1)),
    number("Brown", |_, _| int(2)),
    number("Gray1", |_, _| int(3)),
    number("Red", |_, _| int(4)),
    number("Purple", |_, _| int(5)),
    number("Orange", |_, _| int(6)),
    number("Pink", |_, _| int(7)),
    number("DarkGreen", |_, _| int(8)),
    number("Aqua", |_, _| int(9)),
    number("BrightGreen", |_, _| int(10)),
    number("PaleGreen", |_, _| int(11)),
    number("Gray2", |_, _| int(12)),
    number("Periwinkle", |_, _| int(13)),
    number("Yellow", |_, _| int(14)),
    number("White", |_, _| int(15)),
    // The port and the phone book.
    number("Baud", |_, _| setting(Setting::Baud)),
    word("DFormat", |_, _| {
        let parity = slice(text("NOESM"), plus(setting(Setting::Parity), 1), int(1));
        join([setting(Setting::DataBits), parity, setting(Setting::StopBits)])
    }),
    word("Duplex", |_, _| select(setting(Setting::LocalEcho), ["FULL", "HALF"].map(text))),
    word("Echo", |_, _| on_or_off(is_not(setting(Setting::RemoteEcho), 0))),
    number("PhoneEntries", |_, _| op(DialOp::EntryCount, [])),
    phrase("Dialed", |l, _| about_call(l, "dialed")),
    phrase("PBNumber", |l, _| entry(l, EntryField::Number)),
    phrase("PBFile", |l, _| entry(l, EntryField::Script)),
    phrase("LogonFile", |l, _| entry(l, EntryField::Script)),
    phrase("PBPath", |l, _| choose(is_empty(entry(l, EntryField::Script)), text(""), text(":"))),
    word("PBMethod", |_, _| text("T")).kept(NO_FIELD),
    phrase("PBDisplay", |_, _| kept("display", "Spectrum Text")).kept(NO_FIELD),
    number("PBRedial", |_, _| int(0)).kept(NO_FIELD),
    // Folders and files. The root stands for the boot volume and for Spectrum's own folder.
    word("Boot", |_, _| text(":")),
    word("SpectrumPath", |_, _| text(":")),
    word("SpectrumFile", |_, _| text("Spectrum")),
    phrase("MenuPath", |_, _| {
        let menu = kept(MENU_FILE, "");
        spell(choose(is_empty(menu.clone()), op(GsosOp::ScriptPath, []), menu), Spelling::Parent)
    }),
    phrase("ScriptPath", |_, _| spell(op(GsosOp::ScriptPath, []), Spelling::Parent)),
    phrase("ScriptFile", |_, _| spell(op(GsosOp::ScriptPath, []), Spelling::LastPart)),
    phrase("SFPrefix", |_, _| spell(op(GsosOp::Prefix, [int(8)]), Spelling::AsFolder)),
    phrase("LastPath", |_, _| spelled_if_any(op(GsosOp::LastUsed, []), Spelling::Parent)),
    phrase("LastFile", |_, _| spell(op(GsosOp::LastUsed, []), Spelling::LastPart)),
    number("FilePos", |_, n| op(GsosOp::Mark, [n, pick(FileMark::Wanted)])).digit(),
    number("ActualFilePos", |_, n| op(GsosOp::Mark, [n, pick(FileMark::Actual)])).digit(),
    number("EOF", |_, n| op(GsosOp::Mark, [n, pick(FileMark::Last)])).digit(),
    number("FileID", |_, _| int(0)).digit().unavailable("it is for external commands, which are IIGS programs"),
    // Transfers.
    phrase("FileXferPath", |_, _| {
        spell(op(SettingOp::GetText, [pick(TextSetting::DownloadFolder)]), Spelling::AsFolder)
    }),
    phrase("LastXferPath", |_, _| spelled_if_any(op(TransferOp::LastTransferred, []), Spelling::Parent)),
    phrase("LastXferFile", |_, _| spell(op(TransferOp::LastTransferred, []), Spelling::LastPart)),
    number("ReceiveFType", |_, _| kept_number("receive_file_type", 6)),
    number("ReceiveAType", |_, _| kept_number("receive_aux_type", 0)),
    number("PTimer", |_, _| over(setting(Setting::TextPromptTime), 1000)),
    word("SendLines", |_, _| {
        let width = setting(Setting::TextFoldWidth);
        choose(is(width.clone(), 0), text("OFF"), choose(is(width.clone(), USUAL_WIDTH), text("ON"), spelled(width)))
    }),
    // Buffers and editors.
    number("Buffer", |l, _| captured(l)),
    phrase("BufferDirty", |l, _| flag(is_not(captured(l), 0))),
    phrase("BufferSaved", |l, _| flag(is_not(captured(l), 0))),
    number("BufferSize", |_, _| int(2 << 20)),
    number("ScrollSize", |_, _| int(64 << 10)),
    number("PortSize", |_, _| int(1 << 20)),
    word("AutoSaveBuffer", |_, _| on_or_off(kept_switch("auto_save_buffer", false))),
    phrase("AutoSavePath", |_, _| spell(auto_save(), Spelling::Parent)),
    phrase("AutoSaveFile", |_, _| spell(auto_save(), Spelling::LastPart)),
    number("EditorSize", |_, n| op(EditorOp::Size, [n])).digit(),
    phrase("SEDirty", |_, n| flag(op(EditorOp::Changed, [n]))).digit(),
    number("EditorHandle", |_, n| choose(op(EditorOp::InUse, [n.clone()]), plus(n, 1), int(0))).digit(),
    // TCP/IP.
    word("TCPInstalled", |_, _| text("ON")),
    word("TCPActive", |_, _| on_or_off(is_not(fact(SocketFact::Selected), 0))),
    word("SerialActive", |_, _| on_or_off(is(fact(SocketFact::Selected), 0))),
    word("TCPOnline", |_, _| on_or_off(is_not(fact(SocketFact::Linked), 0))),
    number("TCPError", |_, _| fact(SocketFact::Failure)),
    Item {
        numbered: Some((1, 32)),
        ..number("TCPIPID", |_, n| choose(is(op(SocketOp::Status, [n.clone()]), 0), int(0), n))
    },
    number("ActiveSocket", |_, _| fact(SocketFact::Active)),
    number("FreeSockets", |_, _| fact(SocketFact::Free)),
    number("TCPMode", |_, _| fact(SocketFact::Mode)),
    phrase("TCPConnectName", |_, _| choose(is(fact(SocketFact::Selected), 0), text(""), text("System"))),
    phrase("IPAddress", |_, _| op(SocketOp::LocalAddress, [])),
    word("TCPMessages", |_, _| on_or_off(kept_switch("tcp_messages", true))),
    word("TCPNotify", |_, _| on_or_off(kept_switch("tcp_notify", true))),
    number("EOLChar1", |_, _| kept_number("tcp_line_end_1", 13)),
    number("EOLChar2", |_, _| kept_number("tcp_line_end_2", 0)),
    number("FlushChar", |_, _| kept_number("tcp_flush_character", 13)),
    number("FlushFrequency", |_, _| kept_number("tcp_flush_frequency", 512)),
];

static BY_INITIAL: LazyLock<KeywordIndex<Item>> = LazyLock::new(|| KeywordIndex::of(ITEMS.iter(), |item| item.name));

/// The item with the longest name that the text begins with, its number, and how many bytes the two take.
pub fn longest(text: &[u8]) -> Option<(&'static Item, i64, usize)> {
    let complete = |item: &'static Item| {
        let Some((low, high)) = item.numbered else { return Some((item, 0, item.name.len())) };
        [2, 1].into_iter().find_map(|digits| {
            let spelled = text.get(item.name.len()..item.name.len() + digits)?;
            let is_plain = spelled.iter().all(u8::is_ascii_digit) && (digits == 1 || spelled[0] != b'0');
            let number = natural(spelled).filter(|number| is_plain && (low..=high).contains(number))?;
            Some((item, number, item.name.len() + digits))
        })
    };
    BY_INITIAL.like(text).filter(|item| begins(text, item.name)).filter_map(complete).max_by_key(|(.., length)| *length)
}

/// The built-in name that keeps a variable from having this one.
pub fn reserving(name: &[u8]) -> Option<&'static str> {
    BY_INITIAL.like(name).map(|item| item.name).chain([LENGTH]).find(|item| begins(name, item))
}

/// The built-in names that a name with this start may begin with, as [`ReplaceOp::Name`] takes them.
pub fn reserved_after(start: &[u8]) -> Vec<u8> {
    let agrees = |name: &&str| name.bytes().zip(start).all(|(own, given)| own.eq_ignore_ascii_case(given));
    let capitalized = |name: &str| [name[..1].to_owned(), name[1..].to_ascii_lowercase()].concat().into_bytes();
    names().filter(agrees).flat_map(capitalized).collect()
}

pub fn names() -> impl Iterator<Item = &'static str> {
    ITEMS.iter().map(|item| item.name).chain([LENGTH])
}

pub fn features() -> impl Iterator<Item = Feature> {
    let feature = |name: String, support| Feature { name, kind: "item", support };
    let lexical = ["$$", "$^", "$#", "$Length#"].map(|name| feature(name.to_owned(), Support::Working));
    lexical.into_iter().chain(ITEMS.iter().map(move |item| feature(item.feature_name(), item.support)))
}

impl Item {
    /// An integer if the item [is a number](Self::is_number), else text.
    pub fn value(&self, script: &dyn Script, number: i64) -> Expr {
        (self.value)(script, int(number))
    }

    pub fn feature_name(&self) -> String {
        format!("${}{}", self.name, if self.numbered.is_some() { "#" } else { "" })
    }

    pub fn is_number(&self) -> bool {
        self.form == Form::Number
    }

    pub fn is_one_word(&self) -> bool {
        self.form != Form::Text
    }

    /// Why the item cannot tell here what it did on the IIGS.
    pub fn unavailable_because(&self) -> Option<&'static str> {
        if let Support::Unavailable(reason) = self.support { Some(reason) } else { None }
    }

    const fn digit(self) -> Item {
        Item { numbered: Some((0, 9)), ..self }
    }

    const fn kept(self, reason: &'static str) -> Item {
        Item { support: Support::Kept(reason), ..self }
    }

    const fn unavailable(self, reason: &'static str) -> Item {
        Item { support: Support::Unavailable(reason), ..self }
    }
}

const fn phrase(name: &'static str, value: fn(&dyn Script, Expr) -> Expr) -> Item {
    Item { name, form: Form::Text, numbered: None, value, support: Support::Working }
}

const fn word(name: &'static str, value: fn(&dyn Script, Expr) -> Expr) -> Item {
    Item { form: Form::Word, ..phrase(name, value) }
}

const fn number(name: &'static str, value: fn(&dyn Script, Expr) -> Expr) -> Item {
    Item { form: Form::Number, ..phrase(name, value) }
}

fn begins(text: &[u8], name: &str) -> bool {
    text.get(..name.len()).is_some_and(|head| head.eq_ignore_ascii_case(name.as_bytes()))
}

fn now(pattern: &str) -> Expr {
    op(ClockOp::Now, [text(pattern)])
}

fn flag(condition: Expr) -> Expr {
    choose(condition, text("1"), text(""))
}

fn fact(fact: SocketFact) -> Expr {
    op(SocketOp::Fact, [pick(fact)])
}

fn spelled_if_any(path: Expr, spelling: Spelling) -> Expr {
    choose(is_empty(path.clone()), text(""), spell(path, spelling))
}

fn captured(l: &dyn Script) -> Expr {
    l.note(Usage::Capture);
    op(CaptureOp::CapturedSize, [])
}

fn about_call(l: &dyn Script, name: &str) -> Expr {
    l.note(Usage::PhoneItems);
    noted(name)
}

/// A part of the phone-book entry that was used last.
fn entry(l: &dyn Script, field: EntryField) -> Expr {
    op(DialOp::Entry, [op(TextOp::LeadingNumber, [about_call(l, "entry")]), pick(field)])
}

fn timer() -> Expr {
    let seconds = op(ReplaceOp::Stopwatch, []);
    let parts = [over(seconds.clone(), 3600), modulo(over(seconds.clone(), 60), 60), modulo(seconds, 60)];
    let [hours, minutes, seconds] = parts.map(|part| op(TextOp::TwoDigits, [part]));
    join([hours, text(":"), minutes, text(":"), seconds])
}

/// The rate is by the minute. The cost is rounded to two places.
fn cost(l: &dyn Script) -> Expr {
    let sixtieths = op(IntOp::Multiply, [l.get(State::Rate), op(ReplaceOp::Stopwatch, [])]);
    let hundredths = over(plus(times(sixtieths, 100), 30), 60);
    join([over(hundredths.clone(), 100), text("."), op(TextOp::TwoDigits, [modulo(hundredths, 100)])])
}
