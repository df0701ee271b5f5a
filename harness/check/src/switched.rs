//! An engine under some of its switches.

use std::ops::Deref;

use rulediff_api::{Engine, Limits, Stop, Task};
use rulediff_syntax::{Database, Program};

use crate::oracle::run;

/// An engine with some switches applied. It dereferences to the engine that is to be run.
pub(crate) struct Switched<'a> {
    plain: &'a dyn Engine,
    switched: Option<Box<dyn Engine>>,
}

impl<'a> Switched<'a> {
    /// An engine that takes no switches stays as it is.
    pub fn new(plain: &'a dyn Engine, switches: &[String]) -> Self {
        let mut engine = Self { plain, switched: None };
        for switch in switches {
            engine.switched = engine.with_switch(switch);
        }
        engine
    }

    /// Whether it exits with an error whatever the program is, as when this build lacks an option, or a wrapper has set it already.
    pub fn is_usage_error(&self, limits: &Limits) -> bool {
        let (program, database) = (Program::default(), Database::default());
        let fails = |engine: &dyn Engine| {
            let result = run(engine, Task::new(&program, &database).in_mode(engine.semantics()), limits);
            matches!(result, Err(Stop::Crash(message)) if !message.contains("(signal "))
        };
        self.switched.as_deref().is_some_and(fails) && !fails(self.plain)
    }
}

impl<'a> Deref for Switched<'a> {
    type Target = dyn Engine + 'a;

    fn deref(&self) -> &Self::Target {
        self.switched.as_deref().unwrap_or(self.plain)
    }
}
