//! `mt`: variables, sessions and locks that all runs of an application share.

mod session;
mod store;

use super::call::{Call, FEW_ARGUMENTS};
use super::tools::packed;
use super::{Module, Yield, error, mask};
use crate::files::{Lock, OpenFile};
use crate::{Array, ErrorCode, Fault, Value, host};
use md5::{Digest, Md5};
use rustc_hash::FxHashMap;
use session::Session;
use store::{Kind, Store};

const NO_SESSION: i64 = 1;
const MISUSE: i64 = 2;
const BAD_SESSION: i64 = 3;

#[derive(Default)]
pub struct Mt {
    store: Option<Store>,
    run: Run,
}

/// What belongs to this run alone.
#[derive(Default)]
struct Run {
    session: Option<Vec<u8>>,
    /// By the variable's name.
    locks: FxHashMap<Vec<u8>, Held>,
}

/// Closing the file releases the lock, so none outlasts its run, however that ends.
struct Held {
    _file: Box<dyn OpenFile>,
    lock: Lock,
    count: usize,
}

impl Module for Mt {
    fn call(&mut self, function: &str, call: &mut Call) -> Yield {
        let store = match &mut self.store {
            Some(store) => store,
            none => none.insert(Store::open(call)?),
        };
        let (run, id) = (&mut self.run, call.required_text(0, FEW_ARGUMENTS));
        // Letter case matters in a session's id, but not in a variable's name.
        let name = id.clone().map(|name| name.to_ascii_lowercase());
        Ok(match function {
            "setmtvariable" => {
                call.require_count(2, FEW_ARGUMENTS)?;
                let (name, bytes) = (name?, packed::pack(call.value(1))?);
                let _guard = run.guard(store, call, &name, Lock::Exclusive)?;
                store.write(Kind::Variable, &name, Some(&bytes[..]).filter(|_| !call.value(1).is_undef()))?.into()
            }
            "getmtvariable" => {
                let name = name?;
                let _guard = run.guard(store, call, &name, Lock::Shared)?;
                store.read(Kind::Variable, &name)?.map(|bytes| packed::unpack(&bytes)).transpose()?.into()
            }
            "lockmtwrite" => run.lock(store, call, name?, Lock::Exclusive)?.into(),
            "lockmtread" => run.lock(store, call, name?, Lock::Shared)?.into(),
            "unlockmtwrite" | "unlockmtread" => run.unlock(&name?).into(),
            "setsession" => run.enter(store, call, valid_id(id?)?)?.into(),
            "newsession" => {
                let id = new_id(call);
                run.enter(store, call, id.clone())?;
                id.into()
            }
            "chksession" => mask(Session::load(store, &valid_id(id?)?)?.is_some()),
            "getsession" => run.session.clone().into(),
            "sessioncount" => Session::all(store)?.len().into(),
            "delsession" => {
                let id = run.chosen(call)?;
                run.session.take_if(|current| *current == id);
                Session::delete(store, call, &id)?.into()
            }
            "setsvariable" => {
                call.require_count(2, FEW_ARGUMENTS)?;
                let (name, value) = (name?, call.value(1).clone());
                run.change(store, call, |session| _ = session.variables.insert(name, value))?.into()
            }
            "getsvariable" => {
                let (name, session) = (name?, Session::load(store, run.current()?)?);
                session.and_then(|mut session| session.variables.remove(&name)).into()
            }
            "sessionto" => {
                let now = call.now()?;
                let timeout = call.given_int(0).map_or(0, |seconds| now.saturating_add(seconds));
                run.change(store, call, |session| session.timeout = timeout)?.into()
            }
            "getsesto" => Session::load(store, &run.chosen(call)?)?.map(|session| session.timeout).into(),
            "getsespt" => Session::load(store, &run.chosen(call)?)?.map(|session| session.used).into(),
            "listses" => list(store, call)?.into(),
            _ => return call.unknown(),
        })
    }
}

impl Run {
    /// Waits for the locks that other runs hold on a variable. A run never waits for its own.
    fn guard(
        &self,
        store: &Store,
        call: &mut Call,
        name: &[u8],
        lock: Lock,
    ) -> Result<Option<Box<dyn OpenFile>>, Fault> {
        if self.locks.contains_key(name) { Ok(None) } else { store.lock(call, Kind::Lock, name, lock).map(Some) }
    }

    fn lock(&mut self, store: &Store, call: &mut Call, name: Vec<u8>, lock: Lock) -> Result<(), Fault> {
        match self.locks.get_mut(&name) {
            Some(held) if held.lock == Lock::Shared && lock == Lock::Exclusive => {
                let message =
                    format!("`{}` is locked for reading by this run, which would wait for ever", name.escape_ascii());
                return Err(error(MISUSE, message).hint("unlock it before locking it for writing"));
            }
            Some(held) => held.count += 1,
            None => {
                let file = store.lock(call, Kind::Lock, &name, lock)?;
                self.locks.insert(name, Held { _file: file, lock, count: 1 });
            }
        }
        Ok(())
    }

    fn unlock(&mut self, name: &[u8]) {
        match self.locks.get_mut(name) {
            Some(held) if held.count > 1 => held.count -= 1,
            _ => _ = self.locks.remove(name),
        }
    }

    fn current(&self) -> Result<&[u8], Fault> {
        let none = || error(NO_SESSION, "there is no session").hint("`NewSessionId` or `SetSessionId` chooses one");
        self.session.as_deref().ok_or_else(none)
    }

    /// The session that the first argument names, or else the current one.
    fn chosen(&self, call: &Call) -> Result<Vec<u8>, Fault> {
        call.given_text(0).map_or_else(|| self.current().map(<[u8]>::to_vec), Ok)
    }

    fn enter(&mut self, store: &Store, call: &mut Call, id: Vec<u8>) -> Result<(), Fault> {
        let now = call.now()?;
        Session::update(store, call, &id, |found| {
            Ok(Session { used: now, ..found.unwrap_or_else(|| Session::new(id.clone(), now)) })
        })?;
        self.session = Some(id);
        Ok(())
    }

    /// A session that another run has deleted, as on logging out, does not come back.
    fn change(&self, store: &Store, call: &mut Call, change: impl FnOnce(&mut Session)) -> Result<(), Fault> {
        Session::update(store, call, self.current()?, |found| {
            let mut session = found.ok_or_else(|| error(NO_SESSION, "another run has deleted the session"))?;
            change(&mut session);
            Ok(session)
        })
    }
}

fn valid_id(id: Vec<u8>) -> Result<Vec<u8>, Fault> {
    if id.contains(&0) { Err(error(BAD_SESSION, "a session's id cannot have a zero byte")) } else { Ok(id) }
}

/// 32 letters from A to P.
fn new_id(call: &mut Call) -> Vec<u8> {
    let terminal = &mut call.cx.terminal;
    let chance = [(); 2].map(|()| if terminal.is_simulated() { terminal.random() } else { host::unguessable() });
    let digest = Md5::digest(&[&chance.map(u64::to_le_bytes).concat()[..], &call.text(0)].concat());
    digest.iter().flat_map(|byte| [b'A' + (byte & 15), b'A' + (byte >> 4)]).collect()
}

/// `array, [least and most of the start, the last use and the timeout]`. A bound of 0 is none.
fn list(store: &Store, call: &mut Call) -> Result<(), Fault> {
    call.require_count(1, ErrorCode::ARGUMENT_TYPE)?;
    let fits = |session: &Session| {
        [session.started, session.used, session.timeout].into_iter().zip([1, 3, 5]).all(|(time, position)| {
            let (least, most) = (call.int(position), call.int(position + 1));
            // A session without a timeout has not timed out.
            (least == 0 || time > least) && (most == 0 || (1..most).contains(&time))
        })
    };
    let ids: Vec<Value> = Session::all(store)?.into_iter().filter(fits).map(|session| session.id.into()).collect();
    call.assign(0, if ids.is_empty() { Value::Undef } else { Value::Array(Array::new(1, ids)?) });
    Ok(())
}
