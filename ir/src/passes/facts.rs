//! What is known of a value: the kinds that it may be of, and perhaps the constant that it is.

use crate::{Constant, Kinds};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use std::num::NonZeroU32;
use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fact {
    /// With none, no value ever gets here.
    pub kinds: Kinds,
    /// One more than an index into [`Constants`].
    constant: Option<NonZeroU32>,
}

impl Fact {
    pub const NEVER: Fact = Fact::of(Kinds::NONE);

    pub const fn of(kinds: Kinds) -> Fact {
        Fact { kinds, constant: None }
    }

    pub fn join(self, other: Fact) -> Fact {
        match (self, other) {
            (Fact::NEVER, known) | (known, Fact::NEVER) => known,
            _ if self == other => self,
            _ => Fact::of(self.kinds | other.kinds),
        }
    }

    /// Joins in place, and yields whether that changed anything.
    pub fn absorb(&mut self, other: Fact) -> bool {
        let joined = self.join(other);
        std::mem::replace(self, joined) != joined
    }

    pub fn within(self, kinds: Kinds) -> Fact {
        if self.kinds.within(kinds) { self } else { Fact::of(self.kinds & kinds) }
    }

    /// Whether every value that gets here is of these kinds, and one does.
    pub fn is(self, kinds: Kinds) -> bool {
        self.kinds != Kinds::NONE && self.kinds.within(kinds)
    }
}

/// A fact for each variable that a procedure follows. Most steps change none, so copies share them until one does.
#[derive(Clone, Default)]
pub struct State(Rc<[Fact]>);

impl State {
    pub fn get(&self, slot: usize) -> Fact {
        self.0[slot]
    }

    pub fn set(&mut self, slot: usize, fact: Fact) {
        if self.0[slot] != fact {
            Rc::make_mut(&mut self.0)[slot] = fact;
        }
    }

    /// Joins in place, and yields whether that changed anything.
    pub fn absorb(&mut self, other: &State) -> bool {
        let pairs = || self.0.iter().zip(&*other.0);
        let grows = !Rc::ptr_eq(&self.0, &other.0) && pairs().any(|(known, other)| known.join(*other) != *known);
        if grows && pairs().all(|(known, other)| known.join(*other) == *other) {
            self.clone_from(other);
        } else if grows {
            Rc::make_mut(&mut self.0).iter_mut().zip(&*other.0).for_each(|(known, other)| _ = known.absorb(*other));
        }
        grows
    }
}

impl FromIterator<Fact> for State {
    fn from_iter<I: IntoIterator<Item = Fact>>(facts: I) -> State {
        State(facts.into_iter().collect())
    }
}

/// Every constant met so far, so that a fact is small and quick to compare.
#[derive(Default)]
pub struct Constants(IndexSet<Identical, FxBuildHasher>);

/// Tells reals apart by their bits.
struct Identical(Constant);

impl Constants {
    pub fn fact(&mut self, constant: &Constant) -> Fact {
        let kinds = if *constant == Constant::Undef { Kinds::UNDEF } else { constant.ty().kinds() };
        Fact { kinds, constant: NonZeroU32::new(self.0.insert_full(Identical(constant.clone())).0 as u32 + 1) }
    }

    pub fn get(&self, fact: Fact) -> Option<&Constant> {
        self.0.get_index(fact.constant?.get() as usize - 1).map(|Identical(constant)| constant)
    }

    pub fn truth(&self, fact: Fact) -> Option<bool> {
        if let Constant::Bool(truth) = self.get(fact)? { Some(*truth) } else { None }
    }
}

impl PartialEq for Identical {
    fn eq(&self, other: &Identical) -> bool {
        match (&self.0, &other.0) {
            (Constant::Real(a), Constant::Real(b)) => a.to_bits() == b.to_bits(),
            (a, b) => a == b,
        }
    }
}

impl Eq for Identical {}

impl std::hash::Hash for Identical {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        match &self.0 {
            Constant::Undef => {}
            Constant::Bool(truth) => truth.hash(state),
            Constant::Int(n) => n.hash(state),
            Constant::Real(real) => real.to_bits().hash(state),
            Constant::Text(bytes) => bytes.hash(state),
        }
    }
}
