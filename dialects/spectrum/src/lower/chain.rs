//! Chain and Chainback.
//!
//! A chain is a call. Popping one only lowers `ChainDepth`, and each caller that finds itself above the depth on
//! getting control back returns in turn.

use super::loader::Signal;
use super::state::element;
use super::{Lowering, State};
use crate::expressions::*;
use polyscript_ir::ops::{Assumption, GsosOp, IntOp};
use polyscript_ir::{Event, Expr, Handler, Load, Place, ScriptSource, StmtKind, Transfer};

/// How many scripts can wait for a Chainback. One more makes the oldest be forgotten.
const LEVELS: i64 = 16;

/// Scripts may chain to each other for ever, and calls cannot nest for ever. From here on each takes its caller's place.
const MOST_NESTED: i64 = 900;

impl Lowering {
    pub fn chain(&mut self, path: Expr, entry: Expr) {
        self.found.get_mut().chains = true;
        if self.is_fragment {
            return self.chain_by_routine(path, entry);
        }
        let assumption = if self.known.has_handlers { Assumption::OwnHandlers } else { Assumption::Undisturbed };
        let (own_path, own_entry) = (path.clone(), entry.clone());
        self.branch(
            assumed(assumption, truth(false)),
            |l| l.chain_plainly(own_path, own_entry),
            |l| l.chain_by_routine(path, entry),
        );
    }

    /// What a translation keeps: a call, in its own place.
    fn chain_plainly(&mut self, path: Expr, entry: Expr) {
        let depth = self.hold("own_depth", self.get(State::ChainDepth));
        self.set(State::ChainDepth, plus(depth.clone(), 1));
        if !self.known.loops.gosubs.is_empty() {
            self.emit(StmtKind::GosubPopAll);
        }
        let source = ScriptSource::File { path, entry };
        self.emit(StmtKind::Load(Box::new(Load { source, transfer: Transfer::Call, is_optional: false })));
        self.when(less(self.get(State::ChainDepth), depth), |l| l.emit(StmtKind::Return));
    }

    fn chain_by_routine(&mut self, path: Expr, entry: Expr) {
        self.set(State::ChainPath, path);
        self.set(State::ChainEntry, entry);
        if self.is_fragment {
            return self.control(Signal::Chain);
        }
        let back = self.new_site("chained");
        self.control(Signal::Chain);
        self.emit(StmtKind::Label(back));
    }

    pub fn chain_back(&mut self) {
        // A translation of a script that stands alone may yet be chained to, and a return also ends a run.
        if !self.known.is_open() {
            return self.emit(StmtKind::Return);
        }
        self.when(is(self.chain_level(), 0), Lowering::stop);
        self.pop_chains(int(1));
        self.control(Signal::Chainback);
    }

    pub fn pop_chains(&mut self, most: Expr) {
        if self.known.is_open() {
            let count = op(IntOp::Min, [most, self.chain_level()]);
            self.set(State::ChainDepth, op(IntOp::Subtract, [self.get(State::ChainDepth), count]));
        }
    }

    pub fn chain_level(&self) -> Expr {
        if !self.known.is_open() {
            return int(0);
        }
        op(IntOp::Subtract, [self.get(State::ChainDepth), self.get(State::ChainsLost)])
    }

    /// The resolved path of the script that Chainback would return to, or empty text.
    pub fn chaining_script(&self) -> Expr {
        choose(is(self.chain_level(), 0), text(""), to_text(self.read(self.latest_chainer())))
    }

    pub(super) fn call_chained(&mut self) {
        let depth = self.hold("own_depth", self.get(State::ChainDepth));
        self.when(is(self.chain_level(), LEVELS), |l| l.set(State::ChainsLost, plus(l.get(State::ChainsLost), 1)));
        self.set(State::ChainDepth, plus(depth.clone(), 1));
        self.emit(StmtKind::Assign(self.latest_chainer(), op(GsosOp::ScriptPath, [])));
        self.emit(StmtKind::GosubPopAll);
        // What the other script does not handle must not come to this one's handlers.
        Event::ALL.into_iter().for_each(|event| self.emit(StmtKind::On(event, Handler::Off)));
        let source = ScriptSource::File { path: self.get(State::ChainPath), entry: self.get(State::ChainEntry) };
        let load = |transfer| StmtKind::Load(Box::new(Load { source: source.clone(), transfer, is_optional: false }));
        self.when(is(self.get(State::ChainsNested), MOST_NESTED), |l| l.emit(load(Transfer::Chain)));
        self.set(State::ChainsNested, plus(self.get(State::ChainsNested), 1));
        self.emit(load(Transfer::Call));
        self.set(State::ChainsNested, plus(self.get(State::ChainsNested), -1));
        self.when(less(self.get(State::ChainDepth), depth), |l| l.emit(StmtKind::Return));
        self.take_over();
    }

    /// What a script does on getting control from another.
    pub(super) fn take_over(&mut self) {
        self.publish_labels();
        let assumption = if self.known.has_handlers { Assumption::OwnHandlers } else { Assumption::Undisturbed };
        self.when(assumed(assumption, truth(false)).negated(), Lowering::inherit_handlers);
        (0..10).for_each(|number| self.clear_loop(number));
    }

    fn latest_chainer(&self) -> Place {
        element(self.place(State::Chainers), op(IntOp::Remainder, [self.get(State::ChainDepth), int(LEVELS)]))
    }
}
