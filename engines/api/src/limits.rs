//! Limits on a run, and the meter with which an embedded engine keeps to them.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::{Limit, Stop, deadline};

/// A request to stop, shared between whoever makes it and all the runs that it is for.
#[derive(Clone, Debug, Default)]
pub struct Interrupt {
    own: Arc<AtomicBool>,
    parent: Option<Arc<Self>>,
}

impl Interrupt {
    /// Asks all runs that have a copy of it to stop. That can't be taken back.
    pub fn request(&self) {
        self.own.store(true, Ordering::Relaxed);
    }

    /// Whether a stop has been asked for, so that a run should end with [`Stop::Interrupted`].
    pub fn is_requested(&self) -> bool {
        self.own.load(Ordering::Relaxed) || self.parent.as_ref().is_some_and(|parent| parent.is_requested())
    }

    /// Makes an interrupt that is requested whenever this one is, and that can also be requested alone.
    #[doc(hidden)]
    pub fn child(&self) -> Self {
        Self { own: Arc::default(), parent: Some(Arc::new(self.clone())) }
    }
}

/// What one run may use. The default is no limit, on one thread.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Limits {
    /// How long the run may take by the wall clock.
    pub timeout: Option<Duration>,
    /// How many bytes the run may hold.
    pub memory: Option<u64>,
    /// How many units of work the reference engine may do. Unlike time, they are the same on every machine.
    pub steps: Option<u64>,
    /// How many distinct values the facts that the reference engine derives may have. A run that never ends
    /// passes any such limit, and one that is merely large seldom does.
    pub values: Option<usize>,
    /// How many threads the engine may use. Both 0 and 1 mean one.
    pub threads: usize,
    /// It lets another thread end the run early.
    pub interrupt: Interrupt,
    /// The `rulediff` binary. If it is given, a child process runs under its stopwatch, and the
    /// run's stats have a [`Usage`](crate::Usage).
    #[doc(hidden)]
    pub stopwatch: Option<PathBuf>,
}

impl Limits {
    /// Returns the limits for a batch of so many small programs. The timeout is short, because if one of them
    /// hangs, each smaller batch that is tried with it waits that long too.
    #[doc(hidden)]
    pub fn for_batch(&self, programs: usize) -> Self {
        let enough = Duration::from_secs(1) + Duration::from_millis(100) * programs as u32;
        Self { timeout: Some(self.timeout.map_or(enough, |timeout| timeout.min(enough))), ..self.clone() }
    }
}

/// The limits of one run, with the time at which it started.
pub struct Meter<'a> {
    /// The limits that it checks, for an engine that needs the others too.
    pub limits: &'a Limits,
    started: Instant,
    deadline: Option<Instant>,
}

impl<'a> Meter<'a> {
    /// Starts the clock against which the timeout is checked.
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
