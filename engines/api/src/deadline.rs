//! One end for all the runs that a thread starts.
//!
//! It goes with the thread and not with the limits, since it also has to reach a rewriter's command, which
//! is given no limits when it is called.

use std::cell::Cell;
use std::time::Instant;

thread_local! {
    static DEADLINE: Cell<Option<Instant>> = const { Cell::new(None) };
}

/// Does `work`, in which each run ends as interrupted at `deadline`. This replaces any outer deadline.
pub fn until<T>(deadline: Option<Instant>, work: impl FnOnce() -> T) -> T {
    struct Restore(Option<Instant>);
    impl Drop for Restore {
        fn drop(&mut self) {
            DEADLINE.set(self.0);
        }
    }
    let _outer = Restore(DEADLINE.replace(deadline));
    work()
}

/// Whether this thread has a deadline, and that has passed.
pub fn is_past_deadline() -> bool {
    has_passed(current())
}

pub(crate) fn current() -> Option<Instant> {
    DEADLINE.get()
}

pub(crate) fn has_passed(deadline: Option<Instant>) -> bool {
    deadline.is_some_and(|deadline| Instant::now() >= deadline)
}
