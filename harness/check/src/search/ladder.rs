//! The solver's attempts on one pair, with ever more values.
//!
//! Proving and finding are different jobs. The proof climbs one rung at a time, with every constant in every column.
//! Finding doesn't wait for it: it has only the values that fit each column, and works on several rungs at once,
//! since a difference is often found at a size where no proof would ever end.

use std::time::{Duration, Instant};

use rulediff_api::{Limit, Limits, Stop};
use rulediff_generate::Breadth;
use rulediff_native::{Choice, Difference, Miter, Standing};
use rulediff_syntax::Database;

use super::rival::{Rival, guarded};
use super::space::Space;

/// The least that one turn takes, if there is that much to do.
const TURN: Duration = Duration::from_millis(40);

/// The least that is allowed for a step that can't be paused, such as grounding.
const ALLOWANCE: Duration = Duration::from_millis(1500);

/// The memory limit is divided by this for one attempt. All attempts on a pair together get twice as much as
/// one.
const MEMORY_PART: u64 = 3;

/// The reason why a proof goes no further, once a difference has been found.
pub(super) const DIFFERENCE: &str = "a difference";

/// The solver's work on one rung: all databases with `more` values besides the programs' constants.
pub(super) struct Attempt {
    pub more: usize,
    pub breadth: Breadth,
    miter: Option<Miter>,
    spent: Duration,
    /// How long it took to ground it.
    grounding: Duration,
}

/// What has come of a turn.
pub(super) enum Progress {
    Same,
    Different(Box<Difference>),
    Undecided,
    /// The reason holds for more values too.
    GivenUp(String),
}

impl Attempt {
    pub fn new(more: usize, breadth: Breadth) -> Self {
        Self { more, breadth, miter: None, spent: Duration::ZERO, grounding: Duration::ZERO }
    }

    /// The turns grow, so that few are needed.
    pub fn take_turn(&mut self, rival: &Rival, space: &Space, limits: &Limits) -> Progress {
        let (started, mut limits) = (Instant::now(), limits.clone());
        (limits.timeout, limits.threads) = (Some(ALLOWANCE.max(2 * self.spent)), 1);
        limits.memory = limits.memory.map(|memory| memory / MEMORY_PART);
        let progress = self.work(TURN.max(self.spent / 4), rival, space, &limits);
        self.spent += started.elapsed();
        progress
    }

    /// Grounds the pair if that is yet to be done, and searches for about `time`.
    pub fn work(&mut self, time: Duration, rival: &Rival, space: &Space, limits: &Limits) -> Progress {
        let started = Instant::now();
        let optional =
            if self.miter.is_some() { Some(Vec::new()) } else { space.candidates(self.more, self.breadth) };
        let Some(optional) = optional else { return Progress::GivenUp("too many possible facts".to_owned()) };
        let standing = guarded(|| {
            let miter = match &mut self.miter {
                Some(miter) => miter,
                none => {
                    let choice = Choice { fixed: &Database::default(), optional: &optional };
                    let miter = Miter::new(rival.pair(space.assumptions()), choice, limits)?;
                    self.grounding = started.elapsed();
                    none.insert(miter)
                }
            };
            miter.search(Instant::now() + time, limits)
        });
        match standing {
            Ok(Standing::Same) => Progress::Same,
            Ok(Standing::Different(difference)) => Progress::Different(difference),
            Ok(Standing::Undecided) | Err(Stop::Interrupted | Stop::Limit { limit: Limit::Time(_), .. }) => {
                Progress::Undecided
            }
            Err(Stop::Limit { limit: Limit::Memory(_), .. }) => {
                Progress::GivenUp("too large a ground program".to_owned())
            }
            Err(Stop::Crash(message)) => Progress::GivenUp(format!("a crash of its own: {message}")),
            Err(stop) => Progress::GivenUp(crate::oracle::skip_reason(&stop).to_owned()),
        }
    }
}

/// The rungs of one breadth.
#[derive(Default)]
struct Rungs {
    /// Those that haven't been begun, the highest first.
    ahead: Vec<usize>,
    waiting: Vec<Attempt>,
    /// Those that are taking their turns.
    working: Vec<usize>,
    /// The highest that has been grounded, and how long that took.
    grounded: Option<(usize, Duration)>,
    /// The highest that has no difference.
    same: Option<usize>,
    /// The lowest that was given up, and why.
    given_up: Option<(usize, String)>,
}

impl Rungs {
    fn new(sizes: impl Iterator<Item = usize>, top: usize) -> Self {
        let mut ahead: Vec<_> = sizes.take_while(|more| *more < top).chain([top]).collect();
        ahead.reverse();
        Self { ahead, ..Self::default() }
    }

    fn begun(&self) -> impl Iterator<Item = usize> {
        self.waiting.iter().map(|attempt| attempt.more).chain(self.working.iter().copied())
    }

    fn keep(&mut self, is_kept: impl Fn(usize) -> bool) {
        self.ahead.retain(|more| is_kept(*more));
        self.waiting.retain(|attempt| is_kept(attempt.more));
    }

    fn note_same(&mut self, more: usize) {
        self.same = self.same.max(Some(more));
        self.keep(|other| other > more);
    }

    fn give_up(&mut self, more: usize, reason: String) {
        self.keep(|other| other < more);
        self.given_up = self.given_up.take().into_iter().chain([(more, reason)]).min();
    }

    fn is_open(&self, more: usize) -> bool {
        self.same < Some(more) && self.given_up.as_ref().is_none_or(|(lowest, _)| more < *lowest)
    }

    /// The attempt that has had the least time. If it `may_climb`, a new one counts as having had what it
    /// may take to ground it.
    fn take(&mut self, breadth: Breadth, may_climb: bool) -> Option<Attempt> {
        let least = (0..self.waiting.len()).min_by_key(|place| self.waiting[*place].spent);
        let price = self.grounded.map_or(Duration::ZERO, |(_, took)| 4 * took);
        let climbs = may_climb
            && !self.ahead.is_empty()
            && least.is_none_or(|place| self.waiting[place].spent >= price);
        let attempt =
            if climbs { Attempt::new(self.ahead.pop()?, breadth) } else { self.waiting.remove(least?) };
        self.working.push(attempt.more);
        Some(attempt)
    }
}

/// Schedules the attempts on one pair of programs, from few values to many.
pub(super) struct Ladder {
    proving: Rungs,
    finding: Rungs,
    /// Every constant fits every column, so that the two breadths are one.
    are_alike: bool,
    memory: u64,
}

impl Ladder {
    /// It ends at `top` more values.
    pub fn new(top: usize, space: &Space, limits: &Limits) -> Self {
        let doubling = || {
            std::iter::successors(Some(16), |more: &usize| more.checked_mul(2))
                .flat_map(|more| [more, more + more / 2])
        };
        let candidates =
            |more| [Breadth::Every, Breadth::Fitting].map(|breadth| space.candidates(more, breadth));
        let are_alike = (0..=2).map(candidates).all(|[every, fitting]| every.is_some() && every == fitting);
        // Without columns, all rungs are the same.
        let is_flat = space
            .candidates(1, Breadth::Every)
            .is_some_and(|facts| facts.iter().all(|fact| fact.arguments.is_empty()));
        let lowest = if is_flat { top } else { 0 };
        Self {
            proving: Rungs::new((lowest..=12).chain(doubling()).filter(|more| *more >= lowest), top),
            finding: Rungs::new(
                (0..=8).chain([10, 12]).chain(doubling()).filter(|more| *more >= lowest),
                top,
            ),
            are_alike,
            memory: limits.memory.map_or(u64::MAX, |memory| 2 * memory / MEMORY_PART),
        }
    }

    /// An attempt that is due for a turn, if there is one of that breadth.
    pub fn take(&mut self, breadth: Breadth) -> Option<Attempt> {
        let Self { proving, finding, .. } = self;
        if breadth == Breadth::Every {
            // A witness of values that fit is easier to read, so those come first.
            let is_tried = |more: &usize| {
                finding.grounded.is_some_and(|(highest, _)| highest >= *more) || !finding.is_open(*more)
            };
            let may_climb = proving.begun().next().is_none() && proving.ahead.last().is_some_and(is_tried);
            if self.are_alike && may_climb {
                // It takes over the work that has been done there.
                let more = *proving.ahead.last()?;
                if finding.working.contains(&more) {
                    return None;
                }
                if let Some(place) = finding.waiting.iter().position(|attempt| attempt.more == more) {
                    proving.working.extend(proving.ahead.pop());
                    return Some(Attempt { breadth, ..finding.waiting.remove(place) });
                }
            }
            return proving.take(breadth, may_climb);
        }
        let held: usize = finding
            .waiting
            .iter()
            .chain(&proving.waiting)
            .flat_map(|attempt| &attempt.miter)
            .map(Miter::bytes)
            .sum();
        let are_grounded =
            finding.begun().all(|more| finding.grounded.is_some_and(|(highest, _)| more <= highest));
        finding.take(breadth, are_grounded && (held as u64) < self.memory)
    }

    /// Takes an attempt back after its turn, and drops the rungs that its result has settled.
    pub fn put_back(&mut self, attempt: Attempt, progress: &Progress) {
        let (more, is_proof) = (attempt.more, attempt.breadth == Breadth::Every);
        let Self { proving, finding, .. } = self;
        let (own, other) = if is_proof { (proving, finding) } else { (finding, proving) };
        own.working.retain(|working| *working != more);
        own.grounded = own.grounded.max(attempt.miter.is_some().then_some((more, attempt.grounding)));
        match progress {
            Progress::Undecided => own.waiting.extend(own.is_open(more).then_some(attempt)),
            Progress::Same => {
                own.note_same(more);
                if is_proof || self.are_alike {
                    other.note_same(more);
                }
            }
            Progress::Different(_) => {
                [own, other].into_iter().for_each(|rungs| rungs.give_up(more, DIFFERENCE.to_owned()))
            }
            Progress::GivenUp(reason) => {
                own.give_up(more, reason.clone());
                if !is_proof {
                    other.give_up(more, reason.clone());
                }
            }
        }
    }

    /// Up to how many more values there is no difference.
    pub fn bound(&self) -> Option<usize> {
        self.proving.same
    }

    /// Why the proof went no further, unless it is at the top.
    pub fn obstacle(&self) -> Option<&str> {
        let is_climbing =
            self.proving.begun().any(|more| self.proving.is_open(more)) || !self.proving.ahead.is_empty();
        if is_climbing {
            Some("the end of its time")
        } else {
            self.proving.given_up.as_ref().map(|(_, reason)| &reason[..])
        }
    }

    /// The most values with which the solver has looked.
    pub fn reach(&self) -> Option<usize> {
        self.finding.grounded.max(self.proving.grounded).map(|(more, _)| more)
    }
}
