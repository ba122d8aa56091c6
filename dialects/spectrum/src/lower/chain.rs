//! Chain and Chainback.
//!
//! A chain is a call. Popping one only lowers `ChainDepth`, and each caller that finds itself above the depth on
//! getting control back returns in turn.

use super::expressions::*;
use super::loader::Signal;
use super::state::element;
use super::{Lowering, State};
use polyscript_ir::ops::{GsosOp, IntOp};
use polyscript_ir::{Event, Expr, Handler, Load, Place, ScriptSource, StmtKind, Transfer};

/// How many scripts can wait for a Chainback. One more makes the oldest be forgotten.
const LEVELS: i64 = 16;

/// Scripts may chain to each other for ever, and calls cannot nest for ever. From here on each takes its caller's place.
const MOST_NESTED: i64 = 900;

impl Lowering {
    pub fn chain(&mut self, path: Expr, entry: Expr) {
        self.found.get_mut().chains = true;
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
        self.when(is(self.chain_level(), 0), Lowering::stop);
        if self.known.is_open() {
            self.pop_chains(int(1));
            self.control(Signal::Chainback);
        }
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
        self.when(
            if self.known.has_handlers { truth(true) } else { disturbed(truth(true)) },
            Lowering::inherit_handlers,
        );
        (0..10).for_each(|number| self.clear_loop(number));
    }

    fn latest_chainer(&self) -> Place {
        element(self.place(State::Chainers), op(IntOp::Remainder, [self.get(State::ChainDepth), int(LEVELS)]))
    }
}
