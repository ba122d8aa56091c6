//! The statements that begin with a reserved word: how each is written, and what it does.

use polyscript_ir::Op;
use polyscript_ir::ops::*;

/// One way to write a statement. In the pattern:
///
/// | item | stands for |
/// |---|---|
/// | `value`, `place`, `name` | an expression; a variable or an element; a name that is not reserved |
/// | `values`, `places`, `names` | one or more of them, with commas between |
/// | `word`, `label`, `literal` | any word; a name or a line number; a string or a signed number |
/// | `arguments`, `parameters` | what follows the name in a call; in a definition |
/// | `#?` | an optional `#` |
/// | anything else | itself |
#[derive(Debug)]
pub struct Command {
    pub pattern: &'static str,
    pub action: Action,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    /// The operation, on the items in order.
    Do(Op),
    /// Nothing to do on Unix.
    Ignore,
    Let,
    Call,
    IndirectCall,
    Print,
    PrintTo,
    LineInput,
    Open,
    OpenListing,
    Rewind,
    SetRole(PatternRole),
    Sleep,
    Pause,
    /// Hands out the fields that the operation yields to the places.
    Distribute(FormatOp),
    /// Makes the place the array that the operation yields.
    Store(FormatOp),
    Undef,
    ByVal,
    Ref,
    Swap,
    Goto,
    Gosub,
    Return,
    Pop,
    Stop,
    End,
    Leave,
    Raise,
    OnErrorGoto,
    OnErrorResume,
    Resume,
    ResumeNext,
    Const,
    GlobalConst,
    Var,
    Global,
    Local,
    DeclareOption,
    DeclareExternal,
    Module,
    EndModule,
    // Those that open, divide or close a block.
    If,
    ElseIf,
    Else,
    EndIf,
    For,
    Next,
    While,
    Wend,
    Repeat,
    Until,
    DoWhile,
    DoUntil,
    Loop,
    DoFirst,
    LoopWhile,
    LoopUntil,
    Function,
    EndFunction,
    Sub,
    EndSub,
}

const fn row(pattern: &'static str, action: Action) -> Command {
    Command { pattern, action }
}

const fn file(pattern: &'static str, op: FileOp) -> Command {
    row(pattern, Action::Do(Op::File(op)))
}

const fn native(pattern: &'static str, op: NativeOp) -> Command {
    row(pattern, Action::Do(Op::Native(op)))
}

/// The first pattern that fits a whole line is taken.
pub static COMMANDS: &[Command] = &[
    row("IF value THEN", Action::If),
    row("ELSE", Action::Else),
    row("ELSE IF value THEN", Action::ElseIf),
    row("ELSEIF value THEN", Action::ElseIf),
    row("ELSIF value THEN", Action::ElseIf),
    row("ELIF value THEN", Action::ElseIf),
    row("END IF", Action::EndIf),
    row("ENDIF", Action::EndIf),
    row("FOR place = value TO value", Action::For),
    row("FOR place = value TO value STEP value", Action::For),
    row("NEXT", Action::Next),
    row("NEXT name", Action::Next),
    row("WHILE value", Action::While),
    row("WEND", Action::Wend),
    row("REPEAT", Action::Repeat),
    row("UNTIL value", Action::Until),
    row("DO", Action::DoFirst),
    row("DO WHILE value", Action::DoWhile),
    row("DO UNTIL value", Action::DoUntil),
    row("LOOP", Action::Loop),
    row("LOOP WHILE value", Action::LoopWhile),
    row("LOOP UNTIL value", Action::LoopUntil),
    row("GOTO label", Action::Goto),
    row("GO TO label", Action::Goto),
    row("GOSUB label", Action::Gosub),
    row("GO SUB label", Action::Gosub),
    row("RETURN", Action::Return),
    row("POP", Action::Pop),
    row("STOP", Action::Stop),
    row("END", Action::End),
    row("FUNCTION name parameters", Action::Function),
    row("END FUNCTION", Action::EndFunction),
    row("EXIT FUNCTION", Action::Leave),
    row("SUB name parameters", Action::Sub),
    row("END SUB", Action::EndSub),
    row("EXIT SUB", Action::Leave),
    row("CALL name arguments", Action::Call),
    row("ICALL arguments", Action::IndirectCall),
    row("ERROR value", Action::Raise),
    row("ON ERROR GOTO NULL", Action::OnErrorGoto),
    row("ON ERROR GOTO label", Action::OnErrorGoto),
    row("ON ERROR RESUME NEXT", Action::OnErrorResume),
    row("ON ERROR RESUME label", Action::OnErrorResume),
    row("RESUME", Action::Resume),
    row("RESUME label", Action::Resume),
    row("RESUME NEXT", Action::ResumeNext),
    row("LET place = value", Action::Let),
    row("UNDEF places", Action::Undef),
    row("BYVAL places", Action::ByVal),
    row("REF place = place", Action::Ref),
    row("SWAP place , place", Action::Swap),
    row("CONST name = literal", Action::Const),
    row("GLOBAL CONST name = literal", Action::GlobalConst),
    row("VAR name", Action::Var),
    row("GLOBAL names", Action::Global),
    row("LOCAL names", Action::Local),
    row("MODULE name", Action::Module),
    row("END MODULE", Action::EndModule),
    row("DECLARE OPTION name", Action::DeclareOption),
    row("DECLARE SUB name ALIAS literal LIB literal", Action::DeclareExternal),
    row("DECLARE COMMAND name ALIAS literal LIB literal", Action::DeclareExternal),
    row("OPTION word value", Action::Do(Op::Dynamic(DynamicOp::SetOption))),
    row("RANDOMIZE", Action::Do(Op::Math(MathOp::Seed))),
    row("RANDOMIZE value", Action::Do(Op::Math(MathOp::Seed))),
    row("SLEEP value", Action::Sleep),
    row("PAUSE value", Action::Pause),
    row("SPLIT value BY value TO places", Action::Distribute(FormatOp::Fields)),
    row("UNPACK value BY value TO places", Action::Distribute(FormatOp::Unpack)),
    row("SPLITA value BY value TO place", Action::Store(FormatOp::Split)),
    row("SPLITAQ value BY value QUOTE value TO place", Action::Store(FormatOp::SplitQuoted)),
    row("SET JOKER value TO value", Action::SetRole(PatternRole::Joker)),
    row("SET WILD value TO value", Action::SetRole(PatternRole::Wild)),
    row("SET NO JOKER value", Action::SetRole(PatternRole::Itself)),
    row("SET NO WILD value", Action::SetRole(PatternRole::Itself)),
    row("PRINT # value , values", Action::PrintTo),
    row("PRINT # value", Action::PrintTo),
    row("PRINT values", Action::Print),
    row("PRINT", Action::Print),
    row("PRINTNL", Action::Print),
    row("PRINTNL # value", Action::PrintTo),
    row("LINE INPUT place", Action::LineInput),
    row("LINE INPUT # value , place", Action::LineInput),
    row("OPEN value FOR word AS #? value", Action::Open),
    row("OPEN value FOR word AS #? value LEN = value", Action::Open),
    file("CLOSE #? value", FileOp::CloseNumbered),
    file("CLOSE", FileOp::CloseAllNumbered),
    file("CLOSEALL", FileOp::CloseAllNumbered),
    file("RESET", FileOp::CloseAllNumbered),
    file("SEEK #? value , value", FileOp::SeekNumbered),
    row("REWIND #? value", Action::Rewind),
    native("TRUNCATE #? value , value", NativeOp::Resize),
    native("LOCK #? value , word", NativeOp::Lock),
    native("LOCK REGION #? value FROM value TO value FOR word", NativeOp::LockRegion),
    row("BINMODE INPUT", Action::Ignore),
    row("BINMODE OUTPUT", Action::Ignore),
    file("BINMODE #? value", FileOp::RequireOpen),
    row("TEXTMODE INPUT", Action::Ignore),
    row("TEXTMODE OUTPUT", Action::Ignore),
    file("TEXTMODE #? value", FileOp::RequireOpen),
    file("DELETE value", FileOp::Remove),
    native("DELTREE value", NativeOp::RemoveTree),
    file("NAME value , value", FileOp::Move),
    file("FILECOPY value , value", FileOp::CopyFile),
    file("MKDIR value", FileOp::MakeFolders),
    file("CHDIR value", FileOp::EnterFolder),
    native("SET FILE value word = value", NativeOp::SetAttribute),
    row("OPEN DIRECTORY value PATTERN value OPTION value AS #? value", Action::OpenListing),
    native("RESET DIRECTORY #? value", NativeOp::RewindListing),
    native("CLOSE DIRECTORY #? value", NativeOp::CloseListing),
];

impl Command {
    pub fn items(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.pattern.split(' ')
    }

    /// The reserved words that it begins with.
    pub fn name(&self) -> &'static str {
        let end = self.pattern.find(|it: char| it != ' ' && !it.is_ascii_uppercase());
        self.pattern[..end.unwrap_or(self.pattern.len())].trim_end()
    }
}
