//! The search for one given program, which any number of threads take turns at.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use itertools::Itertools;
use rulediff_api::{Limits, is_past_deadline};
use rulediff_generate::Breadth;
use rulediff_native::Difference;
use rulediff_syntax::Database;

use super::explore::{Explored, Explorer};
use super::firings::Firings;
use super::ladder::{Attempt, DIFFERENCE, Ladder, Progress};
use super::rival::Rival;
use super::space::Space;
use super::values;

/// How long a thread waits when all that there is to do is being done.
const PAUSE: Duration = Duration::from_millis(5);

/// The jobs, each with its share of the time. Without a breadth it is exploring.
const JOBS: [(Option<Breadth>, u32); 3] = [(Some(Breadth::Fitting), 4), (Some(Breadth::Every), 3), (None, 3)];

/// Shares the time between proving, finding and exploring, for each rewriting of one program.
pub(crate) struct Search<'a> {
    pub rivals: &'a [Rival],
    space: &'a Space,
    firings: &'a Firings,
    limits: &'a Limits,
    /// One for each rival.
    states: Mutex<Vec<State>>,
}

struct State {
    ladder: Ladder,
    /// Unless it is at work.
    explorer: Option<Explorer>,
    /// On each of the jobs.
    spent: [Duration; 3],
    is_over: bool,
}

enum Work {
    Attempt(Box<Attempt>),
    Explore(Box<Explorer>),
}

/// What the search has for the judge.
pub(crate) enum Proposal {
    /// On the rival of this number.
    Difference(usize, Box<Difference>),
    /// A program does something new on it.
    Novelty(Database),
}

/// What the search has shown of all rivals together.
#[derive(Default)]
pub(crate) struct Shown {
    pub bound: Option<usize>,
    /// Those that the bound covers besides the constants. There are none if no input has a column.
    pub values: String,
    /// Why the bound is no higher, unless it is as high as was asked.
    pub obstacle: Option<String>,
    /// The most values with which the solver has looked.
    pub reach: Option<usize>,
    /// The databases that were compared while exploring.
    pub explored: u64,
}

impl<'a> Search<'a> {
    /// It goes up to `top` values besides the constants. `given` is the user's own data.
    pub fn new(
        rivals: &'a [Rival],
        (space, firings, given): (&'a Space, &'a Firings, &Database),
        top: usize,
        seed: u64,
        limits: &'a Limits,
    ) -> Self {
        let state = |rival| State {
            ladder: Ladder::new(top, space, limits),
            explorer: Some(Explorer::new(rival, given, seed)),
            spent: Default::default(),
            is_over: false,
        };
        Self { rivals, space, firings, limits, states: Mutex::new(rivals.iter().map(state).collect()) }
    }

    /// Works until it has something, or nothing is left to do, or this thread's deadline has passed.
    pub fn next(&self) -> Option<Proposal> {
        while !is_past_deadline()
            && !self.limits.interrupt.is_requested()
            && self.states().iter().any(State::goes_on)
        {
            let Some((number, job, work)) = self.take() else {
                std::thread::sleep(PAUSE);
                continue;
            };
            let started = Instant::now();
            let proposal = self.work(number, work);
            self.states()[number].spent[job] += started.elapsed();
            if proposal.is_some() {
                return proposal;
            }
        }
        None
    }

    /// The rival of this number is known to differ.
    pub fn close(&self, number: usize) {
        self.states()[number].is_over = true;
    }

    /// What holds so far for every rival.
    pub fn shown(&self) -> Shown {
        let states = self.states();
        let Some(State { ladder: lowest, is_over, .. }) =
            states.iter().min_by_key(|state| state.ladder.bound())
        else {
            return Shown::default();
        };
        let covered =
            lowest.bound().and_then(|more| Some((more, self.space.candidates(more, Breadth::Every)?)));
        // A bound says nothing if no database within it counts, or just the empty one of many.
        let covered = covered
            .filter(|(more, facts)| *more >= self.space.fewest_values && (*more > 0 || !facts.is_empty()));
        Shown {
            bound: covered.as_ref().map(|(more, _)| *more),
            values: covered
                .map(|(_, facts)| values::described(&facts, &self.space.constants()))
                .unwrap_or_default(),
            obstacle: lowest
                .obstacle()
                .map(|obstacle| if *is_over { DIFFERENCE } else { obstacle }.to_owned()),
            reach: states.iter().map(|state| state.ladder.reach()).min().flatten(),
            explored: states
                .iter()
                .flat_map(|state| &state.explorer)
                .map(|explorer| explorer.compared)
                .min()
                .unwrap_or(0),
        }
    }

    /// The work that is furthest behind its share, with the numbers of its rival and its job.
    fn take(&self) -> Option<(usize, usize, Work)> {
        let mut states = self.states();
        let open = states.iter().positions(State::goes_on).cartesian_product(0..JOBS.len());
        let due = open.sorted_by_key(|(number, job)| states[*number].spent[*job] / JOBS[*job].1);
        due.collect_vec().into_iter().find_map(|(number, job)| {
            let work = match JOBS[job].0 {
                Some(breadth) => Work::Attempt(Box::new(states[number].ladder.take(breadth)?)),
                None => Work::Explore(Box::new(states[number].explorer.take()?)),
            };
            Some((number, job, work))
        })
    }

    fn work(&self, number: usize, work: Work) -> Option<Proposal> {
        let rival = &self.rivals[number];
        match work {
            Work::Attempt(mut attempt) => {
                let progress = attempt.take_turn(rival, self.space, self.limits);
                self.states()[number].ladder.put_back(*attempt, &progress);
                let Progress::Different(difference) = progress else { return None };
                Some(Proposal::Difference(number, difference))
            }
            Work::Explore(mut explorer) => {
                let explored = explorer.step(rival, self.space, self.firings, self.limits);
                self.states()[number].explorer = Some(*explorer);
                match explored {
                    Explored::Nothing => None,
                    Explored::Kept(database) => Some(Proposal::Novelty(database)),
                    Explored::Different(difference) => Some(Proposal::Difference(number, difference)),
                }
            }
        }
    }

    fn states(&self) -> MutexGuard<'_, Vec<State>> {
        self.states.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl State {
    fn goes_on(&self) -> bool {
        !self.is_over && self.ladder.obstacle().is_some()
    }
}
