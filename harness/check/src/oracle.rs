//! Who says what a program's answer is: the reference engine, within budgets that are the same on every
//! machine, and `native` where those end.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::{Duration, Instant};

use rulediff_api::{Engine, Limit, Limits, Mode, Outcome, Stop, Task, is_past_deadline, run_if_taken};
use rulediff_native::Native;
use rulediff_reference::relevant_rules;
use rulediff_syntax::{Answer, Database, Language, Program};

use crate::panics;
use crate::truth::{By, Subject, Truth};
use crate::verdict::{Blame, Fault, TIME_IS_UP};

const ORIGINAL_STEPS: u64 = 3_000_000;
const ORIGINAL_VALUES: usize = 1000;
const REWRITTEN_STEPS: u64 = 20_000_000;

/// The oracle's budget of steps grows with the data, by at most this factor. Beyond that `native` is the
/// better judge.
const MAX_SCALE: usize = 4;

/// What `native` may take for one of many cases. An endless program shouldn't cost a whole time-out.
const BRIEF_BYTES: u64 = 16 << 20;
const BRIEF_TIME: Duration = Duration::from_secs(2);

/// How much is done for a case.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Effort {
    /// The oracle runs every program, and every property is checked.
    Thorough,
    /// The oracle runs a rewritten program only if `native` gives other outputs for it than are expected.
    Screened,
    /// `native` runs every program. This is for shrinking what the oracle is slow on.
    Fast,
}

/// How much time and memory `native` gets when it stands in for the oracle.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reach {
    /// It isn't asked, so a case beyond the oracle's budget is skipped.
    Nothing,
    /// Enough for a small case, so that an endless program costs little.
    Brief,
    /// The limits of any run.
    Full,
}

/// The source of expected answers: the reference engine, and `native` as a screen or a stand-in.
#[derive(Clone)]
pub(crate) struct Oracle {
    pub engine: Arc<dyn Engine>,
    pub limits: Limits,
    /// Multiplies the budgets after which a rewritten program is taken to be endless.
    pub patience: usize,
    /// Divides the oracle's budget of steps, so that endless variants cost less while a case is shrunk.
    pub thrift: u64,
    /// Runs what a rewriter prints, where that is beyond the language that we read.
    pub clingo: Option<Arc<dyn Engine>>,
    pub effort: Effort,
    pub reach: Reach,
}

/// Why there is no truth, from the last judge that had something to say.
pub(crate) enum NoTruth {
    Oracle(Stop),
    Native(Stop),
}

impl Oracle {
    pub fn new(engine: Arc<dyn Engine>, limits: &Limits) -> Self {
        let (effort, reach) = (Effort::Thorough, Reach::Brief);
        Self { engine, limits: limits.clone(), patience: 1, thrift: 1, clingo: None, effort, reach }
    }

    /// The expected answer of a program that hasn't been rewritten.
    pub fn on_original(&self, subject: &Subject, database: &Database) -> Result<Truth, NoTruth> {
        if subject.is_top_down {
            let mut limits = self.limits.clone();
            (limits.steps, limits.values) = (Some(ORIGINAL_STEPS / self.thrift), Some(ORIGINAL_VALUES));
            let relevant = relevant_rules(Task::new(&subject.program, database), &limits);
            return self.on_original(&Subject::new(relevant.map_err(NoTruth::Oracle)?), database);
        }
        if self.effort == Effort::Fast {
            return self.by_native(subject, database).map_err(NoTruth::Native);
        }
        let scale = 1 + database.rows() / 200;
        let steps = ORIGINAL_STEPS * scale.min(MAX_SCALE) as u64;
        match self.by_oracle(subject, database, Mode::Models, steps, ORIGINAL_VALUES * scale) {
            Err(stop) if self.is_for_native(&stop) => {
                self.by_native(subject, database).map_err(NoTruth::Native)
            }
            truth => truth.map_err(NoTruth::Oracle),
        }
    }

    /// `before` is the truth of the program that was rewritten.
    pub fn on_rewritten(
        &self,
        subject: &Subject,
        database: &Database,
        mode: Mode,
        before: &Arc<Truth>,
    ) -> Result<Truth, NoTruth> {
        let before = match &before.by {
            By::Native(_) => return self.by_native(subject, database).map_err(NoTruth::Native),
            By::Screen(earlier) => earlier,
            By::Oracle => before,
        };
        if self.effort == Effort::Screened
            && let Ok(outcome) =
                run(&Native, Task::new(&subject.program, database), &self.fast_limits(database))
            && outcome.answer == before.outputs
        {
            return Ok(Truth::of_native(By::Screen(before.clone()), outcome));
        }
        // An endless run shows by making far more values than the original's model holds.
        let values: BTreeSet<_> = before.models().iter().flatten().flat_map(|fact| &fact.arguments).collect();
        // A model of dependencies shows none of its nulls.
        let least = if subject.program.language == Language::Rules { 150 } else { ORIGINAL_VALUES };
        let (steps, values) =
            (REWRITTEN_STEPS * self.patience as u64, (least + 5 * values.len()) * self.patience);
        match self.by_oracle(subject, database, mode, steps, values) {
            Err(stop) if self.is_for_native(&stop) => {
                self.by_native(subject, database).map_err(|its| match its {
                    Stop::Crash(_) | Stop::Interrupted => NoTruth::Native(its),
                    _ => NoTruth::Oracle(stop),
                })
            }
            truth => truth.map_err(NoTruth::Oracle),
        }
    }

    /// The outputs in the well-founded model of a program whose stable models are `truth`.
    pub fn well_founded(
        &self,
        program: &Program,
        database: &Database,
        truth: &Truth,
    ) -> Result<Answer, Stop> {
        let judge = if truth.is_beyond_oracle() { &Native } else { &*self.engine };
        Ok(run(judge, Task::new(program, database).in_mode(Mode::WellFounded), &self.limits)?.answer)
    }

    /// The limits under which `native` is run on `database`.
    pub fn fast_limits(&self, database: &Database) -> Limits {
        let mut limits = self.limits.clone();
        if self.reach != Reach::Full {
            let bytes = BRIEF_BYTES * self.patience.pow(2) as u64 + 1000 * database.rows() as u64;
            let time = BRIEF_TIME * self.patience as u32;
            limits.memory = Some(limits.memory.map_or(bytes, |memory| memory.min(bytes)));
            limits.timeout = Some(limits.timeout.map_or(time, |timeout| timeout.min(time)));
        }
        limits
    }

    /// The oracle may also overflow in a product that a better order of joins never forms.
    fn is_for_native(&self, stop: &Stop) -> bool {
        match stop {
            Stop::Limit { .. } => self.reach != Reach::Nothing,
            Stop::Overflow { .. } => self.reach == Reach::Full,
            _ => false,
        }
    }

    fn by_native(&self, subject: &Subject, database: &Database) -> Result<Truth, Stop> {
        let started = Instant::now();
        let outcome = run(&Native, Task::new(&subject.program, database), &self.fast_limits(database))?;
        Ok(Truth::of_native(By::Native(started.elapsed()), outcome))
    }

    fn by_oracle(
        &self,
        subject: &Subject,
        database: &Database,
        mode: Mode,
        steps: u64,
        values: usize,
    ) -> Result<Truth, Stop> {
        let mut limits = self.limits.clone();
        (limits.steps, limits.values) = (Some(steps / self.thrift), Some(values));
        let task = Task::new(subject.showing_all(), database).in_mode(mode);
        Ok(Truth::of_oracle(subject, run(&*self.engine, task, &limits)?))
    }

    /// The fault that it is, if a judge crashed.
    pub fn crash(&self, failure: &NoTruth) -> Option<Box<Fault>> {
        match failure {
            NoTruth::Oracle(Stop::Crash(message)) => {
                Some(Fault::crash(Blame::Reference, self.engine.name(), message.clone()))
            }
            NoTruth::Native(Stop::Crash(message)) => {
                Some(Fault::crash(Blame::Engine, Native.name(), message.clone()))
            }
            _ => None,
        }
    }
}

impl NoTruth {
    /// The words under which the resulting skip is counted.
    pub fn reason(&self) -> &'static str {
        match self {
            Self::Native(Stop::Limit { .. }) => "too large for the oracle and for native",
            Self::Oracle(stop) | Self::Native(stop) => skip_reason(stop),
        }
    }
}

/// Runs `engine`, and turns a panic into a crash.
pub(crate) fn run(engine: &dyn Engine, task: Task, limits: &Limits) -> Result<Outcome, Stop> {
    panics::catch(|| run_if_taken(engine, task, limits)).unwrap_or_else(|message| Err(Stop::Crash(message)))
}

/// The words under which a run without an answer is counted.
pub(crate) fn skip_reason(stop: &Stop) -> &'static str {
    match stop {
        Stop::Declined(declined) => declined.reason,
        Stop::Overflow { .. } => "integer overflow",
        Stop::Limit { limit: Limit::Time(_), .. } => "time limit",
        Stop::Limit { limit: Limit::Memory(_), .. } => "memory limit",
        Stop::Limit { .. } => "too large for the oracle",
        Stop::Unavailable(_) => "engine could not be started",
        Stop::Interrupted if is_past_deadline() => TIME_IS_UP,
        Stop::Interrupted => "interrupted",
        _ => "no answer from the oracle",
    }
}
