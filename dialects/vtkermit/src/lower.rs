//! From items to the IR.
//!
//! A script that stands alone has plain text variables and fixed time limits. One that calls or is called shares its
//! variables, so there they may be undefined, and are counted against the limit as they are made.

use crate::parse::{Bad, Command, Condition, Item, ItemKind, Name, Piece, Text, parse};
use crate::timer::{fixed_limits, milliseconds};
use crate::verb::Verb;
use crate::{CODE_PAGE, LARGEST_NUMBER, LONGEST_VALUE, LONGEST_WAIT_TEXT, MOST_VARIABLES, TIMED_OUT};
use indexmap::IndexMap;
use polyscript_common::{Build, Code, Lowered, Request, Role, Site, builds_at_site, nearest};
use polyscript_ir::ops::{
    Access, Arrivals, ControlOp, DosOp, DynamicOp, Echo, FileOp, FolderKind, IntOp, KeysOp, LetterCase, LineOp,
    ScreenOp, Setting, SettingOp, TextOp,
};
use polyscript_ir::{Diagnostic, Expr, Kinds, LabelId, Linkage, Load, Origin, Owner, ProcId, Program};
use polyscript_ir::{ScriptSource, Span, Stmt, StmtKind, Transfer, Type, VarId};
use rustc_hash::FxHashMap;

/// The terminal's number for a VT102.
const VT102: i64 = 3;

/// The error number of a bad command. No script can read it.
const BAD_COMMAND: i64 = 50;

pub fn lower(request: Request) -> Lowered {
    let items = parse(&request.source.text);
    let commands = || items.iter().filter_map(command_of);
    let is_called = matches!(request.role, Role::Called | Role::Fragment);
    let mut program = Program::new(CODE_PAGE, if is_called { Linkage::Shared } else { Linkage::Fresh });
    let mut labels: FxHashMap<Vec<u8>, Vec<(usize, LabelId)>> = FxHashMap::default();
    for (at, item) in items.iter().enumerate() {
        if let ItemKind::Label(name) = item.kind {
            labels.entry(name.to_ascii_uppercase()).or_default().push((at, program.add_label(CODE_PAGE.to_utf8(name))));
        }
    }
    let set: IndexMap<_, _> =
        commands().filter_map(|command| command.variable).map(|name| (name.key(), name)).collect();
    let is_shared = is_called || commands().any(|command| matches!(command.verb, Verb::Call | Verb::Chain));
    let is_open = is_shared || set.len() > MOST_VARIABLES;
    let has_return =
        |text: &Text| text.iter().any(|piece| matches!(piece, Piece::Bytes(bytes) if bytes.contains(&b'\r')));
    let mut hidden = |name, ty| program.add_variable(name, ty, Owner::Global, Origin::Hidden, Span::default());
    let mut lowering = Lowering {
        matched: hidden("matched", Type::Int32),
        listening: hidden("listening", Type::Bool),
        made: hidden("variables", Type::Int32),
        values_have_returns: is_shared
            || commands().any(|command| command.verb == Verb::Let && has_return(&command.texts[0])),
        site: Site::new(program),
        labels,
        variables: IndexMap::new(),
        is_open,
        limits: None,
        diagnostics: Vec::new(),
    };
    set.values().for_each(|name| _ = lowering.variable(*name));
    if !is_shared {
        let jump =
            |(at, item)| command_of(item).and_then(|command| lowering.destination(at, command)).map(|(at, _)| at);
        lowering.limits = fixed_limits(&items, &items.iter().enumerate().map(jump).collect::<Vec<_>>());
    }
    if !is_called {
        lowering.prologue();
    }
    if !request.entry.is_empty() {
        let first = lowering.labels.get(&request.entry.to_ascii_uppercase()).map(|places| places[0].1);
        lowering.emit(first.map_or(StmtKind::Return, StmtKind::Goto));
    }
    for (at, item) in items.iter().enumerate() {
        lowering.site.span = request.source.span(item.span.clone());
        lowering.item(at, item);
    }
    let Lowering { site: Site { mut program, out, .. }, diagnostics, .. } = lowering;
    program[ProcId::MAIN].body = out;
    Lowered { program, diagnostics }
}

fn command_of<'a>(item: &'a Item<'a>) -> Option<&'a Command<'a>> {
    if let ItemKind::Command(_, Ok(command)) = &item.kind { Some(command) } else { None }
}

struct Lowering {
    site: Site,
    /// By name in capitals: each place that has the name, in order.
    labels: FxHashMap<Vec<u8>, Vec<(usize, LabelId)>>,
    variables: IndexMap<Vec<u8>, VarId>,
    /// Whether a variable is only known to exist at run time.
    is_open: bool,
    values_have_returns: bool,
    /// Each item's time limit, if no timer has to be kept.
    limits: Option<Vec<i64>>,
    /// Which text the last wait found; 0 after a timeout.
    matched: VarId,
    listening: VarId,
    /// How many variables exist.
    made: VarId,
    diagnostics: Vec<Diagnostic>,
}

builds_at_site!(Lowering);

impl Lowering {
    fn prologue(&mut self) {
        self.site.program.prologue =
            self.nested(|it| it.act(SettingOp::Set, [it.choice(Setting::Emulation), it.int(VT102)]));
        self.set(self.matched, self.int(-1));
        if !self.is_open {
            self.variables.clone().values().for_each(|variable| self.set(*variable, self.literal(b"%")));
        }
    }

    fn item(&mut self, at: usize, item: &Item) {
        match &item.kind {
            ItemKind::Blank => self.emit(StmtKind::Blank),
            ItemKind::Comment(text) => self.emit(StmtKind::Comment(text.to_vec())),
            ItemKind::Remark(text) => self.emit(StmtKind::Remark(text.to_vec())),
            ItemKind::Label(name) => {
                let places = &self.labels[&name.to_ascii_uppercase()];
                self.emit(StmtKind::Label(places[places.partition_point(|(place, _)| *place < at)].1));
            }
            ItemKind::Command(conditions, command) => {
                let tests: Vec<Expr> = conditions.iter().map(|condition| self.condition(condition)).collect();
                let body = self.nested(|this| match command {
                    Ok(command) => this.command(at, command),
                    Err(bad) => this.fail(bad),
                });
                match all(tests) {
                    Some(test) => self.when(test, body),
                    None => self.site.out.extend(body),
                }
            }
        }
    }

    fn fail(&mut self, Bad { code, message, hint }: &Bad) {
        self.diagnostics.push(Diagnostic { hint: hint.clone(), ..code.deferred(self.site.span, message) });
        let text = [Some(message), hint.as_ref()].into_iter().flatten().cloned().collect::<Vec<_>>().join("\n");
        self.act(ControlOp::Fail, [self.int(BAD_COMMAND), self.literal(text.as_bytes())]);
    }

    fn condition(&mut self, condition: &Condition) -> Expr {
        match condition {
            Condition::Matched(0) => Expr::bool(false, self.site.span),
            Condition::Matched(number) => {
                let wanted = if *number == TIMED_OUT { 0 } else { i64::from(*number) };
                self.op(IntOp::Equal, [self.read(self.matched), self.int(wanted)])
            }
            Condition::Begins(name, text) => {
                let operands = [self.choice(LetterCase::Exact), self.value(*name), self.text(text)];
                self.op(TextOp::StartsWith, operands)
            }
        }
    }

    fn command(&mut self, at: usize, command: &Command) {
        let (verb, span) = (command.verb, self.site.span);
        let first = command.texts.first().map_or(&[][..], Vec::as_slice);
        if command.number > LARGEST_NUMBER {
            self.advise(format!(
                "{} is over {LARGEST_NUMBER}, the most that VTKermit itself could time",
                command.number
            ));
        }
        match verb {
            Verb::Send | Verb::SendCr | Verb::Cr => {
                let parts = [self.text(first), self.literal(if verb == Verb::Send { "" } else { "\r" })];
                self.act(LineOp::Send, [Expr::concat(parts, span)]);
            }
            Verb::SendBr => self.act(LineOp::Break, []),
            Verb::Print | Verb::PrintCr => {
                let parts = [self.lines(first), self.literal(if verb == Verb::Print { "" } else { "\r\n" })];
                self.act(ScreenOp::Print, [Expr::concat(parts, span)]);
            }
            Verb::Ask | Verb::NAsk => {
                let prompt = self.lines(first);
                self.act(ScreenOp::Print, [prompt]);
                let echo = Expr::choice(if verb == Verb::Ask { Echo::Shown } else { Echo::Hidden }, span);
                let answer =
                    self.op(KeysOp::InputLine, [echo, self.arrivals(), self.int(0), self.int(LONGEST_VALUE as i64)]);
                self.assign(command, answer);
            }
            Verb::Let => {
                let text = self.text(first);
                self.assign(command, self.clip(text, LONGEST_VALUE));
            }
            Verb::Sleep | Verb::HSleep => {
                self.timer(0);
                self.act(LineOp::Sleep, [self.int(milliseconds(verb, command.number)), self.arrivals()]);
            }
            Verb::Timer | Verb::HTimer => self.timer(milliseconds(verb, command.number)),
            Verb::Listen => self.set(self.listening, Expr::bool(true, span)),
            Verb::Wait | Verb::LWait => self.wait(at, command),
            Verb::GoTo | Verb::BackTo => self.jump(at, command),
            Verb::Call | Verb::Chain => self.run(command),
            Verb::Open => {
                let name = self.text(first);
                self.emit(StmtKind::Do(self.on_dos_file(FileOp::Reopen, vec![name, self.choice(Access::Create)])));
            }
            Verb::Write => {
                let text = self.lines(first);
                self.emit(StmtKind::Do(self.on_dos_file(FileOp::Write, vec![text])));
            }
            Verb::Close => self.emit(StmtKind::Do(self.on_dos_file(FileOp::Close, Vec::new()))),
            Verb::CommandMode | Verb::TerminalMode | Verb::ExitToDos => self.emit(StmtKind::Exit(self.int(0))),
            Verb::If => {}
        }
    }

    fn timer(&mut self, milliseconds: i64) {
        if self.limits.is_none() {
            self.act(ControlOp::SetTimer, [self.int(milliseconds)]);
        }
    }

    fn wait(&mut self, at: usize, command: &Command) {
        let limit =
            self.limits.as_ref().map_or_else(|| self.op(ControlOp::TimeLeft, []), |limits| self.int(limits[at]));
        let mut operands = vec![self.choice(LetterCase::Exact), limit];
        for text in &command.texts {
            let text = self.text(text);
            if text.as_text().is_some_and(|text| text.len() > LONGEST_WAIT_TEXT) {
                self.advise(format!("only the first {LONGEST_WAIT_TEXT} characters of a text are waited for"));
            }
            operands.push(self.clip(text, LONGEST_WAIT_TEXT));
        }
        self.set(self.matched, self.op(LineOp::Wait, operands));
        self.set(self.listening, Expr::bool(command.verb == Verb::LWait, self.site.span));
        if self.limits.is_none() {
            let clear = self.nested(|this| this.timer(0));
            self.when(self.op(IntOp::Equal, [self.read(self.matched), self.int(0)]), clear);
        }
    }

    /// The item that a jump goes to, and its label.
    fn destination(&self, at: usize, command: &Command) -> Option<(usize, LabelId)> {
        let places = self.labels.get(&command.label.to_ascii_uppercase())?;
        match command.verb {
            Verb::GoTo => places.get(places.partition_point(|(place, _)| *place < at)).copied(),
            Verb::BackTo => places.first().copied(),
            _ => None,
        }
    }

    fn jump(&mut self, at: usize, command: &Command) {
        /// Each suggestion looks at every label.
        const MOST_SUGGESTIONS: usize = 100;
        if let Some((_, label)) = self.destination(at, command) {
            return self.emit(StmtKind::Goto(label));
        }
        let name = CODE_PAGE.to_utf8(command.label);
        let advice = |message| Code::NoLabel.advice(self.site.span, message).label("this ends the script");
        self.diagnostics.push(if self.labels.contains_key(&command.label.to_ascii_uppercase()) {
            advice(format!("GOTO looks forward, and the label `{name}` is only behind it"))
                .hint("BACKTO jumps backward")
        } else {
            let known = if self.diagnostics.len() < MOST_SUGGESTIONS { &self.site.program.labels[..] } else { &[] };
            advice(format!("there is no label `{name}`")).suggest(nearest(&name, known))
        });
        self.emit(StmtKind::Return);
    }

    /// A missing file is skipped by `CALL`, and ends the script for `CHAIN`.
    fn run(&mut self, command: &Command) {
        let operands = [self.choice(FolderKind::Scripts), self.text(&command.texts[0]), self.literal(b"")];
        let transfer = if command.verb == Verb::Call { Transfer::Call } else { Transfer::Chain };
        let source = ScriptSource::File { path: self.op(DosOp::Locate, operands), entry: self.literal(command.label) };
        self.emit(StmtKind::Load(Box::new(Load { source, transfer, is_optional: true })));
        if transfer == Transfer::Chain {
            self.emit(StmtKind::Return);
        }
    }

    fn variable(&mut self, name: Name) -> VarId {
        *self.variables.entry(name.key()).or_insert_with_key(|key| {
            let (spelled, ty) =
                (CODE_PAGE.to_utf8(&name.0[..key.len()]), if self.is_open { Type::Dynamic } else { Type::Text });
            let id = self.site.program.add_variable(spelled, ty, Owner::Global, Origin::Named, Span::default());
            self.site.program[id].kinds = ty.kinds() & (Kinds::TEXT | Kinds::UNDEF);
            id
        })
    }

    /// An undefined variable gives a percent sign.
    fn value(&mut self, name: Name) -> Expr {
        if self.is_open {
            let id = self.variable(name);
            let is_undefined = self.op(DynamicOp::IsUndef, [self.read(id)]);
            return Expr::choose(is_undefined, self.literal(b"%"), self.op(DynamicOp::ToText, [self.read(id)]));
        }
        if let Some(id) = self.variables.get(&name.key()) {
            return self.read(*id);
        }
        let (name, known) = (CODE_PAGE.to_utf8(name.0), self.variables.values().map(|id| &self.site.program[*id].name));
        let advice = Code::NeverSet.advice(self.site.span, format!("`{name}` is never set, so it gives a single `%`"));
        self.diagnostics.push(
            advice
                .hint("a variable's name ends only at a space or at the closing delimiter")
                .suggest(nearest(&name, known)),
        );
        self.literal(b"%")
    }

    fn assign(&mut self, command: &Command, value: Expr) {
        let Some(id) = command.variable.map(|name| self.variable(name)) else { return };
        if !self.is_open {
            return self.set(id, value);
        }
        let held = self.site.program.add_temporary("value", Type::Text, ProcId::MAIN);
        self.set(held, value);
        let has_room = self.op(IntOp::Less, [self.read(self.made), self.int(MOST_VARIABLES as i64)]);
        let is_new = self.op(DynamicOp::IsUndef, [self.read(id)]);
        let make = self.nested(|this| {
            this.set(this.made, this.op(IntOp::Add32, [this.read(this.made), this.int(1)]));
            this.set(id, this.literal(b""));
        });
        self.when(is_new.clone().and(has_room), make);
        self.when(is_new.negated(), vec![Stmt::assign(id, self.read(held), self.site.span)]);
    }

    fn text(&mut self, pieces: &[Piece]) -> Expr {
        let parts: Vec<Expr> = (pieces.iter())
            .map(|piece| match piece {
                Piece::Bytes(bytes) => self.literal(bytes),
                Piece::Variable(name) => self.value(*name),
            })
            .collect();
        Expr::concat(parts, self.site.span)
    }

    /// The text with a line feed after each carriage return.
    fn lines(&mut self, pieces: &[Piece]) -> Expr {
        let parts: Vec<Expr> = (pieces.iter())
            .map(|piece| match piece {
                Piece::Bytes(bytes) => {
                    self.literal(bytes.split(|byte| *byte == b'\r').collect::<Vec<_>>().join(&b"\r\n"[..]))
                }
                Piece::Variable(name) => match self.value(*name) {
                    value if self.values_have_returns => self.op(TextOp::AddLineFeeds, [value]),
                    value => value,
                },
            })
            .collect();
        Expr::concat(parts, self.site.span)
    }

    fn clip(&self, text: Expr, limit: usize) -> Expr {
        match text.as_text() {
            Some(bytes) => self.literal(&bytes[..bytes.len().min(limit)]),
            None => self.op(TextOp::Clip, [text, self.int(limit as i64)]),
        }
    }

    fn arrivals(&self) -> Expr {
        let [keep, discard] = [Arrivals::Keep, Arrivals::Discard].map(|choice| self.choice(choice));
        Expr::choose(self.read(self.listening), keep, discard)
    }

    fn advise(&mut self, message: String) {
        self.diagnostics.push(Code::OverLimit.advice(self.site.span, message));
    }
}

/// Joins the tests as a balanced tree, so that their number never becomes depth.
fn all(mut tests: Vec<Expr>) -> Option<Expr> {
    if tests.len() < 2 {
        return tests.pop();
    }
    let later = tests.split_off(tests.len() / 2);
    Some(all(tests)?.and(all(later)?))
}
