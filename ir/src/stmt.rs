//! Statements. Structure and jumps live side by side, and a jump may enter or leave any block.

use crate::{Expr, LabelId, Op, Place, ProcId, Span};

pub type Block = Vec<Stmt>;

#[derive(Clone, Debug, PartialEq)]
pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum StmtKind {
    /// Evaluates the indices, then the value. An array is copied.
    /// A whole variable that holds an array keeps it, and a single value goes to its first element, however deep. An
    /// array that it only refers to is replaced.
    Assign(Place, Expr),
    /// Makes a dynamic place undefined, whatever it held. A variable stops referring to anything.
    Clear(Place),
    /// Makes the first place, or the place that it refers to, another name for the second.
    Alias(Place, Place),
    /// Gives a place that refers to another a copy of its own.
    Detach(Place),
    /// Exchanges what two places of one type hold.
    Swap(Place, Place),
    /// Evaluates an operation or a call for its effect.
    Do(Expr),
    /// Runs the first arm whose condition holds, or else the last block.
    If(Vec<Arm>, Block),
    While(Expr, Block),
    /// Runs the block, then stops if the condition holds.
    Repeat(Block, Expr),
    For(Box<For>),
    Switch(Box<Switch>),
    /// Leaves the innermost loop.
    Break,
    /// Several statements that were one in the source: [`Resume`] retries or skips the innermost group.
    Group(Block),
    Label(LabelId),
    Goto(LabelId),
    /// Jumps, and remembers where from. Each call of a procedure has its own stack of these.
    Gosub(LabelId),
    /// Goes on after the latest [`Gosub`](Self::Gosub); an error if there is none.
    GosubReturn,
    /// Forgets the latest [`Gosub`](Self::Gosub); an error if there is none.
    GosubPop,
    GosubPopAll,
    /// Leaves the procedure. At the top level it ends this script, and a script that called it goes on.
    Return,
    /// Ends the whole run with this status.
    Exit(Expr),
    /// Says what this call of the procedure does on an event. An error that it does not handle goes to its caller.
    On(Event, Handler),
    /// Leaves a handler and clears the error; an error if none was entered.
    Resume(Resume),
    Load(Box<Load>),
    /// Where the source defined this procedure. It does nothing.
    Define(ProcId),
    /// The text of a comment on a line of its own, without its marker.
    Comment(Vec<u8>),
    /// The text of a comment that ended the line of the statement before, or the line that opened this block.
    Remark(Vec<u8>),
    Blank,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Arm {
    pub condition: Expr,
    pub body: Block,
}

/// A counting loop over dynamic numbers. `limit` and `step` are evaluated again for every round.
///
/// The counter is in range while `counter <= limit`, or `counter >= limit` for a negative step. If `start` is
/// out of range the counter is not assigned. A step of zero never leaves the range.
#[derive(Clone, Debug, PartialEq)]
pub struct For {
    pub counter: Place,
    pub start: Expr,
    pub limit: Expr,
    pub step: Expr,
    pub body: Block,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Switch {
    pub subject: Expr,
    /// Takes the subject and a case's value, and yields a boolean.
    pub equality: Op,
    pub cases: Vec<Case>,
    pub otherwise: Block,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Case {
    pub values: Vec<Expr>,
    pub body: Block,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Event {
    Error,
    Escape,
    Trigger,
    CarrierLoss,
}

impl Event {
    pub const ALL: [Event; 4] = [Event::Error, Event::Escape, Event::Trigger, Event::CarrierLoss];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Handler {
    Off,
    /// Jumps, and remembers the error and the statement for [`Resume`]. Stays in force.
    Goto(LabelId),
    /// The same, and then turns itself off.
    GotoOnce(LabelId),
    /// Jumps with the error cleared and nothing to resume, then turns itself off.
    RecoverOnce(LabelId),
    /// Goes on after the statement with the error cleared, then turns itself off.
    SkipOnce,
}

impl Handler {
    /// How many statements of one call can wait to be resumed. A handler need not resume, so the oldest is forgotten.
    pub const MOST_TO_RESUME: usize = 16;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Resume {
    /// Runs the interrupted statement again.
    Retry,
    /// Goes on after it; if it was the head of an `if` or a loop outside any group, into the body.
    Next,
    At(LabelId),
}

/// Runs code that is known only at run time. It is in the dialect of the script that is running.
#[derive(Clone, Debug, PartialEq)]
pub struct Load {
    pub source: ScriptSource,
    pub transfer: Transfer,
    /// An empty path, which is what looking for a missing file yields, runs nothing and is no error.
    pub is_optional: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ScriptSource {
    /// `path` is what the file library resolved a name to. `entry` is a label to start at, or empty.
    File { path: Expr, entry: Expr },
    /// Statements in a text. Errors in them are reported at the statement that loads them.
    Text(Expr),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transfer {
    /// Shares the globals, and comes back when the loaded code returns.
    Call,
    /// Shares the globals, and takes this script's place: it returns to whatever called this one.
    Chain,
    /// Drops every running script and all variables.
    Restart,
}

impl StmtKind {
    pub fn at(self, span: Span) -> Stmt {
        Stmt { kind: self, span }
    }
}

impl Stmt {
    pub fn assign(place: impl Into<Place>, value: Expr, span: Span) -> Stmt {
        StmtKind::Assign(place.into(), value).at(span)
    }

    /// An operation done for its effect.
    pub fn op(op: impl Into<Op>, operands: impl Into<Vec<Expr>>, span: Span) -> Stmt {
        StmtKind::Do(Expr::op(op, operands, span)).at(span)
    }

    pub fn branch(condition: Expr, body: Block, otherwise: Block, span: Span) -> Stmt {
        StmtKind::If(vec![Arm { condition, body }], otherwise).at(span)
    }

    /// Whether this is only there for people.
    pub fn is_layout(&self) -> bool {
        matches!(self.kind, StmtKind::Comment(_) | StmtKind::Remark(_) | StmtKind::Blank | StmtKind::Define(_))
    }
}
