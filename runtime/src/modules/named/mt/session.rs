//! A session, which is stored whole as one packed array.

use super::store::{Kind, Store};
use super::{Call, packed};
use crate::files::Lock;
use crate::library::dynamic::{text_of, to_int};
use crate::{Array, Fault, Value};
use std::collections::BTreeMap;

/// Times are seconds since 1970 in UTC.
pub struct Session {
    pub id: Vec<u8>,
    pub started: i64,
    pub used: i64,
    /// 0 if there is none.
    pub timeout: i64,
    pub variables: BTreeMap<Vec<u8>, Value>,
}

impl Session {
    pub fn new(id: Vec<u8>, now: i64) -> Session {
        Session { id, started: now, used: now, timeout: 0, variables: BTreeMap::new() }
    }

    pub fn load(store: &Store, id: &[u8]) -> Result<Option<Session>, Fault> {
        store.read(Kind::Session, id)?.map(|bytes| Session::unpack(&bytes)).transpose()
    }

    /// The newest first.
    pub fn all(store: &Store) -> Result<Vec<Session>, Fault> {
        let mut all =
            store.read_all(Kind::Session)?.iter().map(|bytes| Session::unpack(bytes)).collect::<Result<Vec<_>, _>>()?;
        all.sort_by(|a, b| (b.started, &a.id).cmp(&(a.started, &b.id)));
        Ok(all)
    }

    /// No other run changes a session between the reading and the writing.
    pub fn update(
        store: &Store,
        call: &mut Call,
        id: &[u8],
        change: impl FnOnce(Option<Session>) -> Result<Session, Fault>,
    ) -> Result<(), Fault> {
        let _guard = store.lock(call, Kind::SessionLock, b"", Lock::Exclusive)?;
        store.write(Kind::Session, id, Some(&change(Session::load(store, id)?)?.pack()?))
    }

    pub fn delete(store: &Store, call: &mut Call, id: &[u8]) -> Result<(), Fault> {
        let _guard = store.lock(call, Kind::SessionLock, b"", Lock::Exclusive)?;
        store.write(Kind::Session, id, None)
    }

    fn pack(self) -> Result<Vec<u8>, Fault> {
        let mut values = vec![self.id.into(), self.started.into(), self.used.into(), self.timeout.into()];
        let defined = self.variables.into_iter().filter(|(_, value)| !value.is_undef());
        values.extend(defined.flat_map(|(name, value)| [name.into(), value]));
        packed::pack(&Value::Array(Array::new(0, values)?))
    }

    fn unpack(bytes: &[u8]) -> Result<Session, Fault> {
        let mut values =
            packed::unpack(bytes)?.as_array().map_or(Vec::new(), |array| array.values().collect()).into_iter();
        let id = text_of(&values.next().unwrap_or_default()).to_vec();
        let [started, used, timeout] = [(); 3].map(|()| to_int(&values.next().unwrap_or_default()));
        let variables = std::iter::from_fn(|| Some((text_of(&values.next()?).to_vec(), values.next()?))).collect();
        Ok(Session { id, started, used, timeout, variables })
    }
}
