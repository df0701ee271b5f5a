//! When to restart, and when to forget learned clauses.

/// The conflicts between restarts are this times the Luby sequence, 1 1 2 1 1 2 4 ….
const RESTART_UNIT: u64 = 100;
/// The conflicts before the first reduction, and how many more before each later one.
const FIRST_REDUCTION: u64 = 2000;
const REDUCTION_STEP: u64 = 100;

/// Counts conflicts towards the next restart and the next reduction.
pub(super) struct Schedule {
    conflicts: u64,
    next_restart: u64,
    /// Knuth's reluctant doubling, whose second number runs through the Luby sequence.
    luby: (u64, u64),
    next_reduction: u64,
    reductions: u64,
}

impl Schedule {
    /// The schedule before the first conflict.
    pub fn new() -> Self {
        Self {
            conflicts: 0,
            next_restart: RESTART_UNIT,
            luby: (1, 1),
            next_reduction: FIRST_REDUCTION,
            reductions: 0,
        }
    }

    /// Counts a conflict.
    pub fn count_conflict(&mut self) {
        self.conflicts += 1;
    }

    /// Whether to restart now. If so, the next restart is scheduled.
    pub fn take_restart(&mut self) -> bool {
        let is_due = self.conflicts >= self.next_restart;
        if is_due {
            let (run, length) = self.luby;
            self.luby = if 1 << run.trailing_zeros() == length { (run + 1, 1) } else { (run, 2 * length) };
            self.next_restart = self.conflicts + RESTART_UNIT * self.luby.1;
        }
        is_due
    }

    /// Whether to forget clauses now. If so, the next reduction is scheduled.
    pub fn take_reduction(&mut self) -> bool {
        let is_due = self.conflicts >= self.next_reduction;
        if is_due {
            self.reductions += 1;
            self.next_reduction = self.conflicts + FIRST_REDUCTION + REDUCTION_STEP * self.reductions;
        }
        is_due
    }
}
