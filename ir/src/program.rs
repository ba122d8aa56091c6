//! A whole program: its variables, labels and procedures.

use crate::{Block, CodePage, Kinds, Span, StmtKind, Type};
use std::ops::{Index, IndexMut};

macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(pub u32);

        impl $name {
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

id!(
    /// An index into [`Program::variables`].
    VarId
);
id!(
    /// An index into [`Program::procedures`].
    ProcId
);
id!(
    /// An index into [`Program::labels`]. A label is placed once, and used only within that procedure.
    LabelId
);

impl ProcId {
    /// The top level of the script.
    pub const MAIN: ProcId = ProcId(0);
}

#[derive(Clone, Debug, PartialEq)]
pub struct Program {
    pub variables: Vec<Variable>,
    pub procedures: Vec<Procedure>,
    /// The name of each label, for people. Names need not be unique.
    pub labels: Vec<String>,
    /// Puts the terminal in the state that the language starts with. It runs before the top level, and uses no variable.
    pub prologue: Block,
    pub linkage: Linkage,
    pub error_status: ErrorStatus,
    /// How many gosubs may be active in a run of this program, if the language sets a limit. One more is an error.
    pub gosub_limit: Option<u32>,
    /// What the bytes above 127 look like on the screen.
    pub code_page: CodePage,
    /// The optimizer has been over it, so the compiler too may spend time on making it quicker.
    pub is_optimized: bool,
}

/// Whether code outside this program can see its globals.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Linkage {
    /// Globals start empty. Only code that this program loads can see them.
    Fresh,
    /// Loaded by another program: globals of the same name are the same variable, before and after.
    Shared,
}

/// The exit status after an error that nothing catches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorStatus {
    One,
    /// The error's own number. A negative one is a quiet exit, without its sign.
    Code,
}

/// A variable starts as false, 0, empty text or undefined, by its type. Locals start afresh in each call.
#[derive(Clone, Debug, PartialEq)]
pub struct Variable {
    /// For globals, the key by which loaded code shares them, whatever the letter case.
    pub name: String,
    pub ty: Type,
    pub owner: Owner,
    pub origin: Origin,
    pub role: Option<VariableRole>,
    /// What it may ever hold. Inference narrows this.
    pub kinds: Kinds,
    /// Whether anything can see what it starts as. The optimizer clears this.
    pub needs_initial: bool,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Owner {
    Global,
    /// Visible in that procedure and in those nested in it.
    Local(ProcId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// The script's author named it, so a translation keeps it.
    Named,
    /// Lowering made it, for a temporary or for state that the language keeps (a default timeout, a flag).
    Hidden,
}

/// What a language keeps in a variable of its own. Every change of one is still an assignment in the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VariableRole {
    /// Every wait for text assigns its result to this.
    WaitResult,
    /// Every operation that can fail without an error is followed by an assignment to this, of 1 if it worked.
    Outcome,
    /// The seconds that a wait for text lasts, unless it is given others.
    WaitSeconds,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Procedure {
    pub name: String,
    /// The procedure that this one is nested in and whose locals it sees. `None` at the top level.
    pub parent: Option<ProcId>,
    pub parameters: Vec<Parameter>,
    /// The local whose last value a call yields. Without one, a call yields undefined.
    pub result: Option<VarId>,
    pub body: Block,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Parameter {
    pub variable: VarId,
    pub passing: Passing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Passing {
    /// Every argument is an [`Argument::Value`](crate::Argument::Value).
    Value,
    /// Each call chooses: a place is shared with the caller, and a value is the callee's own.
    Reference,
}

impl Program {
    /// A program whose top level is empty.
    pub fn new(code_page: CodePage, linkage: Linkage) -> Self {
        let mut program = Program {
            variables: Vec::new(),
            procedures: Vec::new(),
            labels: Vec::new(),
            prologue: Vec::new(),
            linkage,
            error_status: ErrorStatus::One,
            gosub_limit: None,
            code_page,
            is_optimized: false,
        };
        program.add_procedure("main", None, Span::default());
        program
    }

    pub fn add_variable(
        &mut self,
        name: impl Into<String>,
        ty: Type,
        owner: Owner,
        origin: Origin,
        span: Span,
    ) -> VarId {
        self.variables.push(Variable {
            name: name.into(),
            ty,
            owner,
            origin,
            role: None,
            kinds: ty.kinds(),
            needs_initial: true,
            span,
        });
        VarId(self.variables.len() as u32 - 1)
    }

    /// A hidden local.
    pub fn add_temporary(&mut self, name: &str, ty: Type, procedure: ProcId) -> VarId {
        self.add_variable(name, ty, Owner::Local(procedure), Origin::Hidden, Span::default())
    }

    pub fn add_procedure(&mut self, name: impl Into<String>, parent: Option<ProcId>, span: Span) -> ProcId {
        let name = name.into();
        self.procedures.push(Procedure { name, parent, parameters: Vec::new(), result: None, body: Vec::new(), span });
        ProcId(self.procedures.len() as u32 - 1)
    }

    pub fn add_label(&mut self, name: impl Into<String>) -> LabelId {
        self.labels.push(name.into());
        LabelId(self.labels.len() as u32 - 1)
    }

    /// Makes the prologue the first statements of the top level, after the comments that it may begin with.
    pub fn join_prologue(&mut self) {
        let (prologue, body) = (std::mem::take(&mut self.prologue), &mut self.procedures[0].body);
        let heading =
            body.iter().take_while(|stmt| matches!(stmt.kind, StmtKind::Comment(_) | StmtKind::Blank)).count();
        body.splice(heading..heading, prologue);
    }

    pub fn with_role(&self, role: VariableRole) -> Option<VarId> {
        self.variable_ids().find(|id| self[*id].role == Some(role))
    }

    pub fn procedure_ids(&self) -> impl Iterator<Item = ProcId> + use<> {
        (0..self.procedures.len() as u32).map(ProcId)
    }

    pub fn variable_ids(&self) -> impl Iterator<Item = VarId> + use<> {
        (0..self.variables.len() as u32).map(VarId)
    }
}

macro_rules! table {
    ($id:ty, $field:ident, $item:ty) => {
        impl Index<$id> for Program {
            type Output = $item;
            fn index(&self, id: $id) -> &$item {
                &self.$field[id.index()]
            }
        }

        impl IndexMut<$id> for Program {
            fn index_mut(&mut self, id: $id) -> &mut $item {
                &mut self.$field[id.index()]
            }
        }
    };
}

table!(VarId, variables, Variable);
table!(ProcId, procedures, Procedure);
table!(LabelId, labels, String);
