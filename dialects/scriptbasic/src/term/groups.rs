//! The `term::group::Name` calls, which translations use. Scripts depend on these names, so a row is never removed or
//! renamed, whatever becomes of the operation behind it.

use super::Operation;
use super::Slot::{self, Argument, Fixed};
use polyscript_ir::ops::*;

pub struct Group {
    pub name: &'static str,
    pub members: &'static [(&'static str, Operation)],
}

const DOS: Slot = Fixed(PathStyle::Dos as i64);
const GSOS: Slot = Fixed(PathStyle::Gsos as i64);
/// The number of DOS's one open file.
const ONE: Slot = Fixed(0);
const REPORT: Slot = Fixed(OnFailure::Report as i64);
const CHOSEN: Slot = Fixed(OnFailure::AsChosen as i64);

const fn file(op: FileOp, slots: &'static [Slot]) -> Operation {
    Operation { op: Op::File(op), slots }
}

/// First the calls that have the names and operands of their operations, and then any others.
macro_rules! group {
    ($name:literal, $variant:ident($ops:ident): $($same:ident)* $(; $($other:expr,)*)?) => {
        Group {
            name: $name,
            members: &[$((stringify!($same), Operation::whole(Op::$variant($ops::$same))),)* $($($other,)*)?],
        }
    };
}

pub static GROUPS: &[Group] = &[
    group!("int", Int(IntOp):
        Add32 Subtract32 Multiply32 Divide32 Wrap32 Add Subtract Multiply Divide Remainder AddNatural
        SubtractNatural MultiplyNatural Min Max Within Equal NotEqual Less LessEqual Greater GreaterEqual
    ),
    group!("text", Text(TextOp):
        Concat Length Slice Clip Find Equal Same Identical StartsWith Order Relate Upper Lower Decimal LeadingNumber
        Byte Code Type Remove Insert Fill ScanCodes AddLineFeeds
    ),
    group!("control", Control(ControlOp):
        Fail ErrorNumber ErrorMessage ClearError Warn GosubDepth SetTimer TimeLeft Global LongestGlobal SetGlobal
    ),
    group!("disk", Dos(DosOp):
        Locate StartLog StopLog PauseLog LogState SetLogSwitch LogSwitchIsOn SaveImage LogUsage SendFiles
        ReceiveFiles Shell NextScript;
        ("OpenFile", file(FileOp::Reopen, &[DOS, ONE, Argument, Argument, REPORT])),
        ("CloseFile", file(FileOp::Close, &[DOS, ONE, REPORT])),
        ("ReadFileLine", file(FileOp::ReadLine, &[DOS, ONE, Fixed(LineEnd::LineFeed as i64), Argument, REPORT])),
        ("ReadFileByte", file(FileOp::Read, &[DOS, ONE, Fixed(1), REPORT])),
        ("FileWasRead", file(FileOp::WasRead, &[])),
        ("WriteFile", file(FileOp::Write, &[DOS, ONE, Argument, REPORT])),
        ("SeekFile", file(FileOp::Seek, &[DOS, ONE, Argument, REPORT])),
        ("FilePosition", file(FileOp::Position, &[DOS, ONE, REPORT])),
        ("SizeOfFile", file(FileOp::Size, &[DOS, Argument, REPORT])),
        ("FileMatches", file(FileOp::Exists, &[DOS])),
        ("DeleteFiles", file(FileOp::Delete, &[DOS, Argument, REPORT])),
        ("RenameFile", file(FileOp::Rename, &[DOS, Argument, Argument, REPORT])),
        ("EnterFolder", file(FileOp::ChangeFolder, &[DOS, Argument, REPORT])),
        ("Worked", file(FileOp::Worked, &[])),
        ("SetWhereabouts", Operation::whole(Op::Dos(DosOp::SetFolder))),
        ("WhereaboutsOf", Operation::whole(Op::Dos(DosOp::Folder))),
    ),
    group!("line", Line(LineOp):
        Send SendDirect SendSecret SendMacros Break HangUp DropDtr SetRts Wait ReadLine ReadWholeLine ReadByte
        PollByte LastEnding Sleep SleepUntil Connected Queued Unsent Discard Post When WhenIdle DefineTrigger
        SetTriggerCase TriggerText LastTrigger ClearLastTrigger WaitWasInterrupted ForgetWatches
        Expect Group Before Command ProgramStatus WaitAt ReadTextLine
    ),
    group!("screen", Screen(ScreenOp):
        Print Clear MoveTo Column Row Width Height Image Store Restore ReadRow
    ),
    group!("keys", Keys(KeysOp):
        InputLine InputKey PollKey EitherLine EitherKey ReleaseKeys Press Alarm
    ),
    group!("dial", Dial(DialOp):
        DialNumber DialEntry DialList InitModem ConnectedEntry CurrentEntry EntryCount FindEntry Entry LoadPhoneBook
    ),
    group!("setting", Setting(SettingOp):
        Set Get SetText GetText Keep Kept KeepSecret StoreSettings RestoreSettings SaveSettings LoadSettings
    ),
    group!("capture", Capture(CaptureOp):
        SetCapture Capturing OpenCapture CloseCapture Record Captured CapturedSize ClearCaptured SetCaptured
        SetOverflow Scrollback AddScrollback ClearScrollback
    ),
    group!("transfer", Transfer(TransferOp):
        Upload Download UploadText LastTransferred GuessedName
    ),
    group!("clock", Clock(ClockOp):
        Now Elapsed Random
    ),
    group!("phrase", Text(TextOp):
        Number Keyword Rewritten Replaced Occurrences TwoDigits;
        ("Evaluate", Operation::whole(Op::Prose(ProseOp::Evaluate))),
    ),
    group!("editor", Editor(EditorOp):
        InUse Contents Size Changed Load Edit Append MarkSaved Clear ClearAll
    ),
    group!("volume", Gsos(GsosOp):
        Locate LocateAll Spell ScriptPath LastUsed Prefix SetPrefix Space Describe KindOf SetType Listing LegalName
        NextInSeries ReadAll WriteAll OpenFile CloseFile Seek Search Mark OpenCatalog ReadCatalog CloseCatalog
        CloseCatalogs TroubleCode NextScript CaptureTo MacType SetMacType CopyForks;
        ("Exists", file(FileOp::Exists, &[GSOS])),
        ("Delete", file(FileOp::Delete, &[GSOS, Argument, CHOSEN])),
        ("Rename", file(FileOp::Rename, &[GSOS, Argument, Argument, CHOSEN])),
        ("Copy", file(FileOp::Copy, &[GSOS, Argument, Argument, CHOSEN])),
        ("MakeFolder", file(FileOp::MakeFolder, &[GSOS, Argument, CHOSEN])),
        ("FileSize", file(FileOp::Size, &[GSOS, Argument, CHOSEN])),
        ("CloseFiles", file(FileOp::CloseAll, &[GSOS])),
        ("ReadRecord", file(FileOp::ReadLine, &[GSOS, Argument, Fixed(LineEnd::Either as i64), Argument, CHOSEN])),
        ("ReadBytes", file(FileOp::Read, &[GSOS, Argument, Argument, CHOSEN])),
        ("RanOut", file(FileOp::RanOut, &[])),
        ("WriteBytes", file(FileOp::Write, &[GSOS, Argument, Argument, CHOSEN])),
        ("RaiseTrouble", file(FileOp::RaiseFailures, &[])),
        ("Troubled", file(FileOp::HoldsFailure, &[])),
        ("TakeTrouble", file(FileOp::TakeFailure, &[])),
    ),
    group!("socket", Socket(SocketOp):
        Select Link Unlink Connect Disconnect Sweep Activate SetMode Take Give Status SetFarewell Fact LocalAddress
        ServiceAddress
    ),
    group!("dialog", Dialog(DialogOp):
        Ask PickFile PickFiles NameFile Notice Frame Launch ShowWindow CloseWindow
    ),
    group!("canvas", Canvas(CanvasOp):
        Line Rectangle Oval Letter DrawResource OpenResources CloseResources Load Image HasDrawing Reset Spoiled
        SetSpoiled DefineZone DeleteZone DeleteZones FlashZone EnableZones SetHitAction StoreZones RestoreZones Hit
        SetHit Pointer
    ),
    group!("replace", Replace(ReplaceOp):
        IsWord Name Escape Note Noted RunStopwatch ClearStopwatch Stopwatch FreeMemory UserName SetTracing
        SetTraceTimes Destination TracePath Trace
    ),
];
