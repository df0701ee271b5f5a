//! The values behind the cells: the database's dictionary, and those that rules invent.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock};

use rulediff_api::{Limit, Stop};
use rulediff_syntax::{Cell, Dictionary, Symbol, Value};
use rustc_hash::FxHashMap;

use super::lock;

/// A generous guess at what an entry takes, with its compound and its place in the map.
const ENTRY_BYTES: usize = 200;

/// Any thread can add to it. Reading takes no lock.
pub(crate) struct Values<'a> {
    given: &'a Dictionary,
    entries: boxcar::Vec<Entry>,
    invented: Mutex<FxHashMap<Value, Cell>>,
    /// What the arguments of invented compounds take, and the text of invented strings.
    argument_bytes: AtomicUsize,
    memory_limit: Option<u64>,
    /// The bits that are set in the magnitude of some result of arithmetic.
    magnitudes: AtomicU64,
}

struct Entry {
    value: Value,
    /// The cells of a compound's arguments, once a rule has taken it apart.
    arguments: OnceLock<Box<[Cell]>>,
}

impl<'a> Values<'a> {
    pub fn new(given: &'a Dictionary, memory_limit: Option<u64>) -> Self {
        let entries = given.entries().map(|value| Entry { value: value.clone(), arguments: OnceLock::new() });
        Self {
            given,
            entries: entries.collect(),
            invented: Mutex::default(),
            argument_bytes: AtomicUsize::new(0),
            memory_limit,
            magnitudes: AtomicU64::new(0),
        }
    }

    pub fn intern(&self, value: &Value) -> Cell {
        self.given.find(value).unwrap_or_else(|| {
            let mut invented = lock(&self.invented);
            let push = || {
                if let Value::Compound(compound) = value {
                    self.argument_bytes.fetch_add(size_of_val(compound.arguments()), Relaxed);
                } else if let Value::String(text) = value {
                    self.argument_bytes.fetch_add(text.as_str().len(), Relaxed);
                }
                Cell::entry(self.entries.push(Entry { value: value.clone(), arguments: OnceLock::new() }))
            };
            *invented.entry(value.clone()).or_insert_with(push)
        })
    }

    /// For strings, which can fill the memory between two of a worker's looks at the limits.
    pub fn intern_within_limit(&self, value: &Value) -> Result<Cell, Stop> {
        let cell = self.intern(value);
        let passed = self.memory_limit.filter(|limit| self.bytes() as u64 > *limit);
        passed.map_or(Ok(cell), |limit| Err(Limit::Memory(limit).into()))
    }

    #[inline]
    pub fn intern_integer(&self, n: i64) -> Cell {
        Cell::small(n).unwrap_or_else(|| self.intern(&Value::Integer(n)))
    }

    /// Notes a result of arithmetic, so that a narrower engine is not compared on this program.
    #[inline]
    pub fn computed(&self, n: i64) -> i64 {
        let magnitude = (n ^ (n >> 63)) as u64;
        // Threads only read, once the widest result has been met.
        if magnitude > self.magnitudes.load(Relaxed) {
            self.magnitudes.fetch_or(u64::MAX >> magnitude.leading_zeros(), Relaxed);
        }
        n
    }

    /// The fewest bits that hold every such result, sign included.
    pub fn result_bits(&self) -> u32 {
        65 - self.magnitudes.load(Relaxed).leading_zeros()
    }

    pub fn value(&self, cell: Cell) -> Cow<'_, Value> {
        cell.as_small()
            .map_or_else(|index| Cow::Borrowed(&self.entries[index].value), |n| Cow::Owned(Value::Integer(n)))
    }

    #[inline]
    pub fn integer(&self, cell: Cell) -> Option<i64> {
        cell.as_small().map_or_else(|index| self.entries[index].value.as_integer(), Some)
    }

    #[inline]
    pub fn compare(&self, a: Cell, b: Cell) -> Ordering {
        if a.max(b).as_small().is_ok() { a.cmp(&b) } else { self.value(a).cmp(&self.value(b)) }
    }

    /// The arguments of `cell`, if it is `name(..)` with `arity` of them.
    pub fn arguments(&self, cell: Cell, name: Symbol, arity: usize) -> Option<&[Cell]> {
        let entry = &self.entries[cell.as_small().err()?];
        let arguments = entry.value.arguments_of(name, arity)?;
        Some(entry.arguments.get_or_init(|| arguments.iter().map(|argument| self.intern(argument)).collect()))
    }

    pub fn bytes(&self) -> usize {
        self.entries.count() * ENTRY_BYTES + self.argument_bytes.load(Relaxed)
    }

    /// A dictionary with the same cells.
    pub fn to_dictionary(&self) -> Dictionary {
        let mut dictionary = self.given.clone();
        for index in self.given.entries().len()..self.entries.count() {
            dictionary.intern(self.entries[index].value.clone());
        }
        dictionary
    }
}
