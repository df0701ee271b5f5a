//! Limits on a run, and the meter with which an embedded engine keeps to them.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use rulediff_syntax::{MAX_DEPTH, Predicate, Value};

use crate::{Stop, deadline};

/// How many nodes a value that a rule builds may have. Sharing lets them double at each step.
const MAX_TERM_SIZE: u32 = 10_000_000;

/// A request to stop, shared between whoever makes it and all the runs that it is for.
#[derive(Clone, Debug, Default)]
pub struct Interrupt {
    own: Arc<AtomicBool>,
    parent: Option<Arc<Self>>,
}

impl Interrupt {
    pub fn request(&self) {
        self.own.store(true, Ordering::Relaxed);
    }

    pub fn is_requested(&self) -> bool {
        self.own.load(Ordering::Relaxed) || self.parent.as_ref().is_some_and(|parent| parent.is_requested())
    }

    /// One that is requested whenever this is, and that can also be requested alone.
    #[doc(hidden)]
    pub fn child(&self) -> Self {
        Self { own: Arc::default(), parent: Some(Arc::new(self.clone())) }
    }
}

/// The default is no limit, on one thread.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Limits {
    pub timeout: Option<Duration>,
    /// In bytes.
    pub memory: Option<u64>,
    /// Units of the reference engine's work. Unlike time, they are the same on every machine.
    pub steps: Option<u64>,
    /// Distinct values in the facts that the reference engine derives. A run that never ends passes
    /// any such limit, and one that is merely large seldom does.
    pub values: Option<usize>,
    /// How many threads the engine may use, if more than one.
    pub threads: usize,
    pub interrupt: Interrupt,
    /// The `rulediff` binary. If it is given, a child process runs under its stopwatch, and the
    /// run's stats have a [`Usage`](crate::Usage).
    #[doc(hidden)]
    pub stopwatch: Option<PathBuf>,
}

impl Limits {
    /// For a batch of so many small programs. If one of them hangs, every half that has it waits this long.
    #[doc(hidden)]
    pub fn for_batch(&self, programs: usize) -> Self {
        let enough = Duration::from_secs(1) + Duration::from_millis(100) * programs as u32;
        Self { timeout: Some(self.timeout.map_or(enough, |timeout| timeout.min(enough))), ..self.clone() }
    }
}

/// The limit that a run reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    Time(Duration),
    Memory(u64),
    Steps(u64),
    Values(usize),
    Nesting,
    Output(u64),
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mebibytes = |bytes: &u64| (*bytes as f64 / f64::from(1 << 20) * 10.0).round() / 10.0;
        match self {
            Self::Time(timeout) => write!(f, "the time limit of {timeout:?} (--timeout)"),
            Self::Memory(bytes) => write!(f, "the memory limit of {} MiB (--memory)", mebibytes(bytes)),
            Self::Steps(steps) => write!(f, "the limit of {steps} steps"),
            Self::Values(values) => write!(f, "the limit of {values} distinct values"),
            Self::Nesting => {
                write!(f, "the nesting limit for a term ({MAX_DEPTH} deep, {MAX_TERM_SIZE} nodes or bytes)")
            }
            Self::Output(bytes) => write!(f, "the output limit of {} MiB", mebibytes(bytes)),
        }
    }
}

impl Limit {
    /// The string that a rule has built, unless it is too long. Each byte counts as a node of a term.
    #[doc(hidden)]
    pub fn string(text: &str) -> Result<Value, Stop> {
        if text.len() > MAX_TERM_SIZE as usize {
            Err(Self::Nesting.into())
        } else {
            Ok(Value::String(text.into()))
        }
    }

    /// Fails if a value that a rule has built is too large to print or compare.
    pub fn check_nesting(value: &Value) -> Result<(), Stop> {
        if value.depth() > MAX_DEPTH || value.size() > MAX_TERM_SIZE {
            Err(Self::Nesting.into())
        } else {
            Ok(())
        }
    }
}

/// The limits of one run, with the time at which it started.
pub struct Meter<'a> {
    pub limits: &'a Limits,
    started: Instant,
    deadline: Option<Instant>,
}

impl<'a> Meter<'a> {
    pub fn start(limits: &'a Limits) -> Self {
        Self { limits, started: Instant::now(), deadline: deadline::current() }
    }

    /// Fails if the run should stop, given the bytes that it holds. This reads the clock, so call
    /// it every few thousand steps.
    pub fn check(&self, bytes: usize) -> Result<(), Stop> {
        if self.limits.interrupt.is_requested() || deadline::has_passed(self.deadline) {
            return Err(Stop::Interrupted);
        }
        if let Some(memory) = self.limits.memory.filter(|memory| bytes as u64 > *memory) {
            return Err(Limit::Memory(memory).into());
        }
        match self.limits.timeout.filter(|timeout| self.started.elapsed() > *timeout) {
            Some(timeout) => Err(Limit::Time(timeout).into()),
            None => Ok(()),
        }
    }
}

impl From<Limit> for Stop {
    fn from(limit: Limit) -> Self {
        Self::Limit { limit, growing: None }
    }
}

impl Stop {
    /// Names the predicate that was growing, if this is a limit that doesn't name one yet.
    pub fn while_growing(self, predicate: Option<Predicate>) -> Self {
        match self {
            Self::Limit { limit, growing } => Self::Limit { limit, growing: growing.or(predicate) },
            other => other,
        }
    }
}
