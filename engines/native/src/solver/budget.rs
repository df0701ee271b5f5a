//! Keeps the limits of a run, without reading the clock at every step.

use std::cell::Cell;

use rulediff_api::Stop;

/// A step is about one memory access, so this many take a few milliseconds at most.
const STEPS_BETWEEN_CHECKS: usize = 1 << 14;

/// Counts work and memory, and has them checked now and then.
pub(super) struct Budget<'a> {
    check: &'a dyn Fn(usize, usize) -> Result<(), Stop>,
    steps: Cell<usize>,
    models: Cell<usize>,
    bytes: Cell<usize>,
}

impl<'a> Budget<'a> {
    /// `check` is given the models and the bytes that are held.
    pub fn new(check: &'a dyn Fn(usize, usize) -> Result<(), Stop>) -> Self {
        Self { check, steps: Cell::new(0), models: Cell::new(0), bytes: Cell::new(0) }
    }

    /// For work whose memory is freed again when it is done.
    pub fn for_a_while(&self) -> Self {
        Self { bytes: self.bytes.clone(), ..Self::new(self.check) }
    }

    /// Counts `steps` of work, and fails if a limit has been reached.
    #[inline]
    pub fn spend(&self, steps: usize) -> Result<(), Stop> {
        self.steps.set(self.steps.get() + steps);
        if self.steps.get() < STEPS_BETWEEN_CHECKS { Ok(()) } else { self.check() }
    }

    /// Notes that something which held `before` bytes now holds `after`.
    pub fn resize(&self, before: usize, after: usize) {
        self.bytes.set((self.bytes.get() + after).saturating_sub(before));
    }

    /// Counts one more model, and fails if a limit has been reached.
    pub fn hold_model(&self, model: &[u32]) -> Result<(), Stop> {
        self.models.set(self.models.get() + 1);
        self.resize(0, size_of::<Vec<u32>>() + size_of_val(model));
        self.check()
    }

    /// Fails if a limit has been reached.
    pub fn check(&self) -> Result<(), Stop> {
        self.steps.set(0);
        (self.check)(self.models.get(), self.bytes.get())
    }
}
