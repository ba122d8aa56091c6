//! `hash`: tables that keep their keys in the order of arrival, each with a cursor.

use super::call::{Call, TOO_FEW_ARGUMENTS};
use super::handles::Handles;
use super::{Module, Yield, error};
use crate::{Fault, Value, View, memory};
use std::collections::{BTreeMap, HashMap};
use std::hash::{Hash, Hasher};

const INVALID_HANDLE: i64 = 1;
const NO_CURRENT_PAIR: i64 = 2;
const INVALID_VALUE: i64 = 3;

/// What a pair costs beyond its texts, which are counted already.
const PAIR_SIZE: usize = 112;

#[derive(Default)]
pub struct Hashes(Handles<Table>);

#[derive(Default)]
struct Table {
    /// By the number of their arrival.
    pairs: BTreeMap<u64, (Key, Value)>,
    arrivals: HashMap<Key, u64>,
    cursor: Option<u64>,
}

/// Keys of different types differ, so `1` is not `"1"`.
#[derive(Clone)]
struct Key(Value);

impl Module for Hashes {
    fn call(&mut self, function: &str, call: &mut Call) -> Yield {
        let least = match function {
            "newh" => return self.0.add(Table::default()),
            "sethv" => 3,
            "gethv" | "delhk" => 2,
            "ivhv" | "starth" | "endh" | "nexthk" | "pervhk" | "thishk" | "thishv" | "relh" => 1,
            _ => return call.unknown(),
        };
        call.require_count(least, TOO_FEW_ARGUMENTS)?;
        let table = self.0.get(call.int(0)).ok_or_else(|| error(INVALID_HANDLE, "this is not the handle of a hash"))?;
        let key = || single(call.value(1)).map(Key);
        match function {
            "sethv" => table.set(key()?, single(call.value(2))?)?,
            "gethv" => return Ok(table.seek(&key()?).cloned().into()),
            "ivhv" if call.count() == 1 => return Ok(table.cursor.is_some().into()),
            "ivhv" => return Ok(table.seek(&key()?).is_some().into()),
            "delhk" => table.delete(&key()?),
            "starth" => table.cursor = table.pairs.keys().next().copied(),
            "endh" => table.cursor = table.pairs.keys().next_back().copied(),
            "nexthk" | "pervhk" => {
                let at = table.current()?;
                let pair = match function {
                    "nexthk" => table.pairs.range(at + 1..).next(),
                    _ => table.pairs.range(..at).next_back(),
                };
                table.cursor = pair.map(|(arrival, _)| *arrival);
                return Ok(pair.map(|(_, (key, _))| key.0.clone()).into());
            }
            "thishk" => return Ok(table.pairs[&table.current()?].0.0.clone()),
            "thishv" => return Ok(table.pairs[&table.current()?].1.clone()),
            _ => {
                self.0.remove(call.int(0));
                call.assign(0, Value::Undef);
            }
        }
        Ok(Value::Undef)
    }
}

fn single(value: &Value) -> Yield {
    if value.as_array().is_some() {
        Err(error(INVALID_VALUE, "a hash cannot hold an array"))
    } else {
        Ok(value.clone())
    }
}

impl Table {
    fn set(&mut self, key: Key, value: Value) -> Result<(), Fault> {
        if let Some(pair) = self.arrivals.get(&key).and_then(|arrival| self.pairs.get_mut(arrival)) {
            pair.1 = value;
            return Ok(());
        }
        memory::admit(PAIR_SIZE)?;
        memory::take(PAIR_SIZE);
        let arrival = self.pairs.keys().next_back().map_or(0, |last| last + 1);
        if self.pairs.is_empty() {
            self.cursor = Some(arrival);
        }
        self.arrivals.insert(key.clone(), arrival);
        self.pairs.insert(arrival, (key, value));
        Ok(())
    }

    /// Looking for a key moves the cursor to it.
    fn seek(&mut self, key: &Key) -> Option<&Value> {
        self.cursor = self.arrivals.get(key).copied();
        Some(&self.pairs.get(&self.cursor?)?.1)
    }

    fn delete(&mut self, key: &Key) {
        if let Some(arrival) = self.arrivals.remove(key) {
            self.pairs.remove(&arrival);
            self.cursor = None;
            memory::give_back(PAIR_SIZE);
        }
    }

    fn current(&self) -> Result<u64, Fault> {
        self.cursor.ok_or_else(|| error(NO_CURRENT_PAIR, "the hash has no current pair"))
    }
}

impl Drop for Table {
    fn drop(&mut self) {
        memory::give_back(self.pairs.len() * PAIR_SIZE);
    }
}

impl Key {
    fn identity(&self) -> (u8, u64, &[u8]) {
        match self.0.view() {
            View::Int(n) => (1, n as u64, b""),
            // Adding zero makes the two zeros one.
            View::Real(real) => (2, (real + 0.0).to_bits(), b""),
            View::Text(text) => (3, 0, text),
            View::Undef | View::Array(_) => (0, 0, b""),
        }
    }
}

impl PartialEq for Key {
    fn eq(&self, other: &Key) -> bool {
        self.identity() == other.identity()
    }
}

impl Eq for Key {}

impl Hash for Key {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.identity().hash(state);
    }
}
