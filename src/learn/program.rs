//! The steps of a call as a program.

use super::prompt::waits_for;
use super::steps::{Action, Call, Piece, Step};
use polyscript_common::{Build, Site, builds_at_site};
use polyscript_ir::ops::*;
use polyscript_ir::{
    Argument, Callee, CodePage, Expr, Linkage, Origin, Owner, Parameter, Passing, ProcId, Program, Span, StmtKind,
    Type, VarId,
};
use polyscript_runtime::terminal::{Direction, LearntTransfer};
use std::time::Duration;

/// A prompt gets this long to come, or three times as long as it took.
const USUAL_SECONDS: u64 = 30;

/// The host's last words may differ from call to call, so they are waited for briefly and are not insisted on.
const LAST_SECONDS: i64 = 5;

/// Where there is no prompt, a pause of this length in the call becomes one in the script.
const PAUSE: Duration = Duration::from_secs(1);

/// Ctrl-C, Ctrl-Z and Ctrl-\. They answer no prompt, and sent at once they would reach a job before it had begun.
const INTERRUPTS: [&[u8]; 3] = [b"\x03", b"\x1a", b"\x1c"];

/// What the language of the script has.
#[derive(Clone, Copy)]
pub struct Style {
    pub has_phone_book: bool,
    pub has_procedures: bool,
    pub code_page: CodePage,
}

struct Builder<'a> {
    site: Site,
    call: &'a Call,
    style: Style,
    /// The procedure that waits for a prompt, once there is one.
    waiter: Option<ProcId>,
    /// The variable of each secret that has been asked for.
    variables: Vec<Option<VarId>>,
}

builds_at_site!(Builder<'_>);

pub fn build(call: &Call, settings: &[(Setting, i32)], style: Style) -> Program {
    let site = Site::new(Program::new(style.code_page, Linkage::Fresh));
    let mut builder = Builder { site, call, style, waiter: None, variables: vec![None; call.secrets.len()] };
    builder.emit(StmtKind::Comment(b" Learnt from a call by polyscript connect --learn.".into()));
    builder.configure(settings);
    let steps = builder.nested(|builder| call.steps.iter().enumerate().for_each(|(nth, step)| builder.step(step, nth)));
    let mut body = std::mem::take(&mut builder.site.out);
    body.extend(
        builder
            .waiter
            .into_iter()
            .flat_map(|id| [StmtKind::Blank, StmtKind::Define(id)])
            .map(|it| it.at(Span::default())),
    );
    body.extend(steps);
    builder.site.program[ProcId::MAIN].body = body;
    builder.site.program
}

impl Builder<'_> {
    fn step(&mut self, step: &Step, nth: usize) {
        let waits = match &step.action {
            Action::Transfer(transfer) => waits_for(before_transfer(&step.heard, transfer)),
            _ => waits_for(&step.heard),
        };
        if nth == 0 || !waits.is_empty() {
            self.emit(StmtKind::Blank);
        }
        if let Action::End = step.action {
            let last = waits
                .last()
                .filter(|_| !matches!(self.call.steps[..nth].last(), Some(Step { action: Action::HangUp, .. })));
            return last
                .into_iter()
                .for_each(|text| self.emit(StmtKind::Do(self.wait(self.literal(text), self.int(LAST_SECONDS)))));
        }
        let seconds = (step.took.as_secs() * 3).max(USUAL_SECONDS).next_multiple_of(10) as i64;
        waits.iter().for_each(|text| self.insist_on(text, seconds));
        let pause = match &step.action {
            Action::Type(pieces) if matches!(&pieces[..], [Piece::Text(key)] if INTERRUPTS.contains(&&key[..])) => {
                Some(Duration::from_secs(step.silence.as_secs_f64().round() as u64)).filter(|time| !time.is_zero())
            }
            Action::Transfer(_) => None,
            _ => (waits.is_empty() && nth > 0 && step.took >= PAUSE / 2).then_some(PAUSE),
        };
        if let Some(pause) = pause {
            self.act(LineOp::Sleep, [self.int(pause.as_millis() as i64), self.choice(Arrivals::Keep)]);
        }
        match &step.action {
            Action::Type(pieces) => pieces.iter().for_each(|piece| self.send(piece)),
            Action::Break => self.act(LineOp::Break, []),
            Action::HangUp => self.act(LineOp::HangUp, []),
            Action::Settings(settings) => self.configure(settings),
            Action::Transfer(transfer) => self.transfer(transfer),
            Action::End => {}
        }
    }

    fn wait(&self, text: Expr, seconds: Expr) -> Expr {
        let milliseconds = match seconds.as_int() {
            Some(seconds) => self.int(seconds * 1000),
            None => self.op(IntOp::Multiply, [seconds, self.int(1000)]),
        };
        self.op(LineOp::Wait, [self.choice(LetterCase::Exact), milliseconds, text])
    }

    fn insist_on(&mut self, text: &[u8], seconds: i64) {
        let (text, seconds, span) = (self.literal(text), self.int(seconds), Span::default());
        if !self.style.has_procedures {
            return self.stop_unless_it_comes(text, seconds);
        }
        let id = self.waiter.unwrap_or_else(|| {
            let program = &mut self.site.program;
            let id = program.add_procedure("Await", None, span);
            let variables = [("prompt", Type::Text), ("seconds", Type::Int32)]
                .map(|(name, ty)| program.add_variable(name, ty, Owner::Local(id), Origin::Named, span));
            let body = self.nested(|it| it.stop_unless_it_comes(it.read(variables[0]), it.read(variables[1])));
            let parameters = variables.map(|variable| Parameter { variable, passing: Passing::Value });
            (self.site.program[id].parameters, self.site.program[id].body) = (parameters.into(), body);
            *self.waiter.insert(id)
        });
        self.emit(StmtKind::Do(Expr::call(
            Callee::Procedure(id),
            vec![Argument::Value(text), Argument::Value(seconds)],
            span,
        )));
    }

    fn stop_unless_it_comes(&mut self, text: Expr, seconds: Expr) {
        let missed = self.op(IntOp::Equal, [self.wait(text.clone(), seconds), self.int(0)]);
        let named = text.as_text().map_or(text.clone(), |text| self.literal(text.trim_ascii()));
        self.stop_if(missed, vec![self.literal("\r\nThe host did not say: "), named]);
    }

    fn stop_if(&mut self, condition: Expr, mut message: Vec<Expr>) {
        message.push(self.literal("\r\n"));
        let body = self.nested(|it| {
            it.act(ScreenOp::Print, [it.join(message)]);
            it.emit(StmtKind::Exit(it.int(1)));
        });
        self.when(condition, body);
    }

    fn send(&mut self, piece: &Piece) {
        match piece {
            Piece::Text(text) => self.act(LineOp::Send, [self.literal(text)]),
            Piece::Secret(index) => {
                let variable = self.variables[*index].unwrap_or_else(|| self.obtain_secret(*index));
                self.act(LineOp::SendSecret, [self.read(variable)]);
            }
        }
    }

    /// The host's own prompt is on the screen, so the question needs no words.
    fn obtain_secret(&mut self, index: usize) -> VarId {
        let name = if index == 0 { "secret".into() } else { format!("secret{}", index + 1) };
        let variable = self.site.program.add_variable(name, Type::Text, Owner::Global, Origin::Named, Span::default());
        let operands = [self.choice(Echo::Hidden), self.choice(Arrivals::Keep), self.int(0), self.int(65_536)];
        let ask = self.nested(|it| it.set(variable, it.op(KeysOp::InputLine, operands)));
        if self.style.has_phone_book && self.call.secrets[index].is_password {
            self.set(
                variable,
                self.op(DialOp::Entry, [self.op(DialOp::CurrentEntry, []), self.choice(EntryField::Password)]),
            );
            self.when(self.op(TextOp::Identical, [self.read(variable), self.literal("")]), ask);
        } else {
            self.site.out.extend(ask);
        }
        *self.variables[index].insert(variable)
    }

    fn configure(&mut self, settings: &[(Setting, i32)]) {
        settings
            .iter()
            .for_each(|(setting, value)| self.act(SettingOp::Set, [self.choice(*setting), self.int((*value).into())]));
    }

    fn transfer(&mut self, LearntTransfer { direction, protocol, paths, .. }: &LearntTransfer) {
        let (protocol, paths) = (self.choice(*protocol), self.literal(paths.join(&b'\n')));
        let worked = match direction {
            Direction::Upload => self.op(TransferOp::Upload, [protocol, paths]),
            Direction::Download => self.op(TransferOp::Download, [protocol, paths, self.int(0)]),
        };
        self.stop_if(worked.negated(), vec![self.literal("\r\nThe transfer failed.")]);
    }
}

/// The whole lines before a protocol's own bytes. A ZMODEM download needs no wait, and would start by itself in one.
fn before_transfer<'a>(heard: &'a [u8], transfer: &LearntTransfer) -> &'a [u8] {
    if (transfer.protocol, transfer.direction) == (Protocol::Zmodem, Direction::Download) {
        return &[];
    }
    let text = &heard[..heard.iter().position(|byte| matches!(byte, 0x01 | 0x15 | 0x18)).unwrap_or(heard.len())];
    &text[..memchr::memrchr(b'\n', text).unwrap_or(0)]
}
