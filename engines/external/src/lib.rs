//! Other people's engines, as child processes: one adapter for each, and one runner for all.

mod clingo;
mod runner;
mod souffle;
pub mod stopwatch;

use rulediff_api::Engine;

pub use crate::runner::{Command, Finished};

/// An engine that rulediff has an adapter for.
pub struct Kind {
    pub name: &'static str,
    pub install_hint: &'static str,
    connect: fn(String, Command) -> Box<dyn Engine>,
}

pub const KINDS: &[Kind] = &[clingo::KIND, souffle::KIND];

impl Kind {
    pub fn named(name: &str) -> Option<&'static Self> {
        KINDS.iter().find(|kind| kind.name == name)
    }

    /// The engine of this kind that is on the `PATH`.
    pub fn find(&self) -> Option<Box<dyn Engine>> {
        self.build(self.name, &[self.name.to_owned()])
    }

    /// Another build of it, if the first word of `command` can be executed.
    pub fn build(&self, name: &str, command: &[String]) -> Option<Box<dyn Engine>> {
        Some((self.connect)(name.to_owned(), Command::find(command)?))
    }
}

/// For tests that need a real engine. If it is missing, this says on the terminal that the test is
/// skipped, or panics if `RULEDIFF_REQUIRE_ENGINES` is set.
#[doc(hidden)]
pub fn engine_for_test(name: &str) -> Option<Box<dyn Engine>> {
    use std::io::Write;
    let engine = Kind::named(name).and_then(Kind::find);
    if engine.is_none() {
        assert!(
            std::env::var_os("RULEDIFF_REQUIRE_ENGINES").is_none(),
            "{name} is required, but not installed"
        );
        let thread = std::thread::current();
        // The test harness would swallow `eprintln!`.
        let _ = writeln!(
            std::io::stderr(),
            "skipped {}: {name} is not installed",
            thread.name().unwrap_or("a test")
        );
    }
    engine
}
