//! Compares one engine with the judge on one program.

use std::time::Duration;

use rulediff_api::{Engine, Limit, Limits, Stop, Task};
use rulediff_syntax::{Database, Program};

use super::question::{Put, may_chase_for_ever};
use crate::oracle::{run, skip_reason};
use crate::switched::Switched;
use crate::verdict::{Blame, Fault, Kind, Verdict};

/// Under tighter limits than these, reaching one on a small case says nothing against an engine.
pub(crate) const AMPLE_TIME: Duration = Duration::from_secs(1);
const AMPLE_MEMORY: u64 = 256 << 20;

/// On a case that is too large for the oracle, an engine gets this many times as long as `native` took.
const SLOWER: u32 = 20;

/// The name of the known fault that a fault is.
type Label = Option<&'static str>;

/// Judges a rewriter on another case.
pub(crate) type TryOn<'a> = &'a dyn Fn(&Program, &Database) -> Verdict;

/// Tells known faults from new ones.
#[derive(Clone, Copy)]
pub(crate) struct Recogniser {
    pub of_engine: fn(&dyn Engine, Task, &Fault, &Limits) -> Label,
    /// It gets the rewriter's command.
    pub of_rewriter: fn(&str, (&Program, &Database), &Fault, TryOn) -> Label,
}

/// An engine, and the terms on which it is asked.
#[derive(Clone, Copy)]
pub(crate) struct Asker<'a> {
    pub engine: &'a dyn Engine,
    pub limits: &'a Limits,
    /// A shorter time limit, so that a campaign doesn't wait. What reaches it is looked at again later.
    pub hurry: Option<Duration>,
    /// The least time that the engine gets on a case that is too large for the oracle.
    pub least_wait: Duration,
    pub known: Option<Recogniser>,
    pub switches: &'a [String],
}

impl<'a> Asker<'a> {
    /// With no switches and no hurry, and with every fault taken for new.
    pub fn new(engine: &'a dyn Engine, limits: &'a Limits) -> Self {
        Self { engine, limits, hurry: None, least_wait: Duration::ZERO, known: None, switches: &[] }
    }

    /// The engine under the asker's switches.
    pub fn switched(&self) -> Switched<'_> {
        Switched::new(self.engine, self.switches)
    }

    /// Runs the program in a process of its own.
    pub fn alone(&self, put: &Put) -> Verdict {
        let mut fault = match self.once(put) {
            Verdict::Fault(fault) => self.with_fewest_switches(fault, &|asker| asker.once(put)),
            other => return other,
        };
        if fault.identity.kind == Kind::Crash
            && Switched::new(self.engine, &fault.switches).is_usage_error(self.limits)
        {
            return Asker { switches: &[], ..*self }.alone(put);
        }
        fault.expected = Some(put.expected.clone().into_owned());
        fault.identity.known = self.recognise(put.task, &fault);
        fault.into()
    }

    fn once(&self, put: &Put) -> Verdict {
        let name = self.engine.name();
        match run(&*self.switched(), put.task, &self.limits_for(put.at_size)) {
            Ok(outcome) if outcome.answer == *put.expected => Verdict::Agree,
            Ok(outcome) => Fault::wrong_answer(Blame::Engine, name, &put.expected, &outcome.answer).into(),
            Err(Stop::Limit { .. }) if may_chase_for_ever(put.task.program) => {
                Verdict::skip("not weakly acyclic")
            }
            // To be slower than `native`, or to need more memory, is no fault.
            Err(Stop::Limit { .. }) if put.at_size.is_some() => Verdict::skip(TOO_LARGE),
            Err(stop) => self.failure(stop),
        }
    }

    /// Gives `fault` the switches that it can't do without. Most need none, so that is tried first.
    pub fn with_fewest_switches(&self, mut fault: Box<Fault>, run: &dyn Fn(Asker) -> Verdict) -> Box<Fault> {
        let shows = |switches: &[String]| {
            let again = run(Asker { switches, ..*self });
            again
                .fault()
                .is_some_and(|again| (&again.identity, &again.actual) == (&fault.identity, &fault.actual))
        };
        if self.switches.is_empty() || shows(&[]) {
            return fault;
        }
        let mut needed = self.switches.to_vec();
        for switch in self.switches {
            let others: Vec<_> = needed.iter().filter(|other| *other != switch).cloned().collect();
            if !others.is_empty() && shows(&others) {
                needed = others;
            }
        }
        fault.set_switches(&needed);
        fault
    }

    /// The verdict on a run that gave no answer.
    pub fn failure(&self, stop: Stop) -> Verdict {
        let name = self.engine.name();
        match stop {
            Stop::Crash(message) => Fault::crash(Blame::Engine, name, message).into(),
            Stop::Limit { limit: limit @ Limit::Time(time), .. } if time >= AMPLE_TIME => {
                let mut fault =
                    Fault::new(Kind::Hang, Blame::Engine, name, "", format!("it reached {limit}"));
                fault.is_tentative = self.limits.timeout.is_none_or(|timeout| time < timeout);
                fault.into()
            }
            Stop::Limit { limit: limit @ (Limit::Memory(AMPLE_MEMORY..) | Limit::Output(_)), .. } => {
                Fault::crash(Blame::Engine, name, format!("it reached {limit}")).into()
            }
            stop => Verdict::skip(skip_reason(&stop)),
        }
    }

    /// The known fault that `fault` is.
    pub fn recognise(&self, task: Task, fault: &Fault) -> Label {
        (self.known?.of_engine)(
            &*Switched::new(self.engine, &fault.switches),
            task,
            fault,
            &self.limits_for(None),
        )
    }

    /// The limits of a run, given the time that `native` took if the oracle couldn't answer.
    pub fn limits_for(&self, at_size: Option<Duration>) -> Limits {
        let enough = at_size.map(|time| (SLOWER * time).max(self.least_wait)).or(self.hurry);
        let mut limits = self.limits.clone();
        limits.timeout = limits.timeout.into_iter().chain(enough).min();
        limits
    }
}

/// The reason of a skip at a limit, where the oracle couldn't answer either.
pub(crate) const TOO_LARGE: &str = "too large for the engine";
