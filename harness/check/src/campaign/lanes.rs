//! Shares a campaign's time between new cases and the external engines, so that none waits for the slowest.
//! Each engine has a lane, and takes what promises most from the cases that were judged last. Every other turn
//! it gets cases of its own instead. Those aren't rewritten, so they cost far less, and their profiles are steered.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;
use std::time::Duration;

use itertools::Itertools;
use rulediff_generate::Profile;

use super::novelty::{Features, Seen};
use super::source::Case;
use super::steering::Steering;
use crate::compare::judgement::Open;

/// The number of recent cases that are kept for the lanes to choose from.
const POOL: usize = 512;

/// A lane that can't keep up takes the most promising case of each group of this size.
const RIVALS: usize = 4;

/// The same for the cases that are made for one lane.
const OWN_RIVALS: usize = 2;

/// The number of questions that a lane takes from one case, if it can't keep up.
const SAMPLE: usize = 4;

/// How long a turn should take at first. Later it may take a tenth of its lane's time so far, up to
/// [`LONGEST_TURN`], so that less goes to starting the engine.
const TURN: Duration = Duration::from_millis(400);
const LONGEST_TURN: Duration = Duration::from_secs(3);
const MAX_QUESTIONS: usize = 256;
const MIN_QUESTIONS: usize = 2 * SAMPLE;

/// An engine's first time limit. It doubles while the engine reaches it and has answered nothing.
pub(super) const HURRY: Duration = Duration::from_secs(2);

/// A case whose rewritings have been judged.
pub(super) struct Pooled {
    pub nth: u64,
    pub profile: Profile,
    pub case: Arc<Case>,
    pub open: Vec<Open>,
    /// An embedded engine has the oracle's answers, so an external one that differs is itself to blame.
    pub is_vouched_for: bool,
    pub features: Features,
}

/// The features of a shrunk finding, for the lane of the engine that has this number.
#[derive(Clone)]
pub(super) struct Lesson {
    pub engine: usize,
    pub shape: Features,
    pub is_known: bool,
}

/// What a worker is to do next.
pub(super) enum Turn {
    NewCase,
    Ask(Asking),
    /// Cases of these profiles are to be made for the lane of this number.
    OwnCases(usize, Vec<Profile>),
}

/// One turn of one external engine: the questions that it is to answer.
pub(super) struct Asking {
    lane: usize,
    /// The engine's number among those of the judge.
    pub engine: usize,
    pub hurry: Duration,
    pub cases: Vec<(Arc<Pooled>, Vec<Open>)>,
    /// How promising each case seemed when it was chosen.
    promises: Vec<f64>,
}

/// How a turn of asking went.
pub(super) struct Outcome {
    pub took: Duration,
    /// For each case, whether anything of it was compared.
    pub compared: Vec<bool>,
    pub has_timed_out: bool,
}

/// The state of one external engine: its time so far, and what it has been given.
struct Lane {
    engine: usize,
    /// A turn that is under way counts as [`TURN`].
    spent: Duration,
    questions: usize,
    hurry: Duration,
    has_had_turn: bool,
    has_compared: bool,
    /// How many cases had been pooled at its last turn. It chooses only from later ones.
    passed: usize,
    seen: Seen,
    steering: Steering,
    /// Its next turn is for cases of its own.
    wants_own: bool,
    /// How often it has had each chain.
    chains: BTreeMap<usize, usize>,
}

/// Decides whether a worker makes a new case next, or gives an external engine its turn.
pub(super) struct Lanes {
    /// New cases get this many times as much time as one lane.
    weight: f64,
    on_new_cases: Duration,
    lanes: Vec<Lane>,
    pool: VecDeque<Arc<Pooled>>,
    pooled: usize,
    has_own_cases: bool,
}

impl Lanes {
    /// `share` of the time goes to new cases, and the rest to the `engines` in equal parts.
    pub fn new(engines: &[usize], share: f64, has_own_cases: bool) -> Self {
        let lane = |engine: &usize| Lane {
            engine: *engine,
            spent: Duration::ZERO,
            // An engine that always hangs then shows it at once, and not after many halves of a batch.
            questions: 1,
            hurry: HURRY,
            has_had_turn: false,
            has_compared: false,
            passed: 0,
            seen: Seen::default(),
            steering: Steering::default(),
            wants_own: false,
            chains: BTreeMap::new(),
        };
        let (weight, lanes) =
            (share / (1.0 - share) * engines.len() as f64, engines.iter().map(lane).collect());
        Self { weight, on_new_cases: Duration::ZERO, lanes, pool: VecDeque::new(), pooled: 0, has_own_cases }
    }

    /// The turn of whoever is furthest behind. When there are no more new cases, only a lane that would otherwise
    /// have compared nothing gets one.
    pub fn next(&mut self, has_new_cases: bool) -> Option<Turn> {
        let is_due = |lane: &Lane| match has_new_cases {
            true => lane.spent.mul_f64(self.weight) < self.on_new_cases,
            false => !lane.has_had_turn,
        };
        let ready = self.lanes.iter().positions(|lane| lane.passed < self.pooled && is_due(lane));
        match ready.min_by_key(|number| self.lanes[*number].spent) {
            Some(number) => Some(self.turn_of(number, has_new_cases)),
            None => has_new_cases.then_some(Turn::NewCase),
        }
    }

    /// After a turn for a new case. There is nothing to pool if every engine has been asked already.
    pub fn add(&mut self, case: Option<Pooled>, took: Duration) {
        self.on_new_cases += took;
        let Some(case) = case else { return };
        self.pool.push_back(Arc::new(case));
        self.pooled += 1;
        if self.pool.len() > POOL {
            self.pool.pop_front();
        }
    }

    /// Books a turn that has ended, and fits the size of the lane's next one to the engine's speed.
    pub fn settle(&mut self, asking: &Asking, Outcome { took, compared, has_timed_out }: Outcome) {
        let (lane, has_compared) = (&mut self.lanes[asking.lane], compared.contains(&true));
        for (((case, _), promise), is_compared) in asking.cases.iter().zip(&asking.promises).zip(compared) {
            lane.steering.add(case.profile, if is_compared { *promise } else { 0.0 });
        }
        lane.spent = lane.spent + took - TURN;
        lane.has_compared |= has_compared;
        lane.has_had_turn = has_timed_out || lane.has_compared;
        if has_timed_out && !lane.has_compared {
            lane.hurry = lane.hurry.saturating_mul(2);
        }
        if has_compared {
            let asked: usize = asking.cases.iter().map(|(_, open)| open.len()).sum();
            let fitting =
                (asked as f64 * (lane.spent / 10).clamp(TURN, LONGEST_TURN).div_duration_f64(took)) as usize;
            lane.questions = fitting.min(4 * lane.questions).clamp(MIN_QUESTIONS, MAX_QUESTIONS);
        }
    }

    /// Steers an engine's lane towards cases like a new finding, or away from those like a known fault.
    pub fn learn(&mut self, Lesson { engine, shape, is_known }: Lesson) {
        if let Some(lane) = self.lanes.iter_mut().find(|lane| lane.engine == engine) {
            lane.seen.add_finding(shape, is_known);
        }
    }

    /// Each engine's number, with how many pairs of features it has been given.
    pub fn reach(&self) -> impl Iterator<Item = (usize, u64)> {
        self.lanes.iter().map(|lane| (lane.engine, lane.seen.reach()))
    }

    /// The second half of a turn for a lane's own cases.
    pub fn asking_own(&mut self, number: usize, cases: Vec<Pooled>) -> Asking {
        let cases = cases.into_iter().map(Arc::new).collect_vec();
        self.lanes[number].choose(number, cases.iter().collect_vec().chunks(OWN_RIVALS), 1)
    }

    fn turn_of(&mut self, number: usize, has_new_cases: bool) -> Turn {
        let lane = &mut self.lanes[number];
        lane.spent += TURN;
        if std::mem::take(&mut lane.wants_own) && has_new_cases {
            let profiles = std::iter::from_fn(|| lane.steering.next()).take(OWN_RIVALS * lane.questions);
            return Turn::OwnCases(number, profiles.collect());
        }
        let fresh = self.pool.iter().rev().take(self.pooled - lane.passed).collect_vec();
        let keeps_up = fresh.iter().map(|case| case.open.len()).sum::<usize>() <= lane.questions;
        let wanted = lane.questions.div_ceil(SAMPLE);
        let rivals = if keeps_up { 1 } else { (fresh.len() / wanted).clamp(1, RIVALS) };
        let each = if keeps_up { usize::MAX } else { (lane.questions / fresh.len().min(wanted)).max(1) };
        (lane.passed, lane.has_had_turn) = (self.pooled, true);
        lane.wants_own = self.has_own_cases && lane.has_compared;
        Turn::Ask(lane.choose(
            number,
            fresh.chunks(rivals).take(if keeps_up { usize::MAX } else { wanted }),
            each,
        ))
    }
}

impl Lane {
    /// Takes the most promising case of each group, and `each` questions of that case. `number` is the lane's
    /// own.
    fn choose<'a>(
        &mut self,
        number: usize,
        groups: impl Iterator<Item = &'a [&'a Arc<Pooled>]>,
        each: usize,
    ) -> Asking {
        let (mut cases, mut promises) = (Vec::new(), Vec::new());
        for rivals in groups {
            let rivals = rivals.iter().map(|case| (self.seen.promise(&case.features), *case));
            let Some((promise, case)) = rivals.max_by(|(a, _), (b, _)| a.total_cmp(b)) else { continue };
            self.seen.add(&case.features);
            cases.push((case.clone(), self.sample(&case.open, each)));
            promises.push(promise);
        }
        Asking { lane: number, engine: self.engine, hurry: self.hurry, cases, promises }
    }

    /// At most `most` questions. The original on its first database comes first, and then the chains that
    /// this lane has had least, in turn on each database.
    fn sample(&mut self, open: &[Open], most: usize) -> Vec<Open> {
        if open.len() <= most {
            return open.to_vec();
        }
        let databases = open.iter().map(|open| open.database + 1).max().unwrap_or(1);
        let rank = |open: &&Open| {
            let had = self.chains.get(&open.chain).copied().unwrap_or(0);

            (!open.is_first(), (open.database + had) % databases, had)
        };
        let runnable = open.iter().filter(|open| open.truth.is_ok());
        let sample = runnable.sorted_by_key(rank).take(most).cloned().collect_vec();
        for open in sample.iter().filter(|open| !open.is_first()) {
            *self.chains.entry(open.chain).or_default() += 1;
        }
        sample
    }
}

#[cfg(test)]
mod tests {
    use rulediff_api::Feature;
    use rulediff_syntax::Program;

    use super::*;
    use crate::truth::{Subject, Truth};

    fn case(nth: u64, features: Features) -> Option<Pooled> {
        let subject = Arc::new(Subject::new(Program::default()));
        let outcome = rulediff_api::Outcome { answer: Default::default(), stats: Default::default() };
        let truth = Ok(Arc::new(Truth::of_oracle(&subject, outcome)));
        let open = |chain| Open {
            chain,
            database: 0,
            is_original: chain == 0,
            subject: subject.clone(),
            truth: truth.clone(),
        };
        Some(Pooled {
            nth,
            profile: Profile::Asp,
            case: Arc::default(),
            open: (0..9).map(open).collect(),
            is_vouched_for: true,
            features,
        })
    }

    /// Runs on a made-up clock. Gives the seconds of each engine, and the cases that each was given.
    fn simulate(seconds_a_question: [f64; 2]) -> ([f64; 2], [Vec<u64>; 2], u64) {
        let (mut lanes, mut seconds, mut given, mut cases) =
            (Lanes::new(&[0, 1], 0.5, false), [0.0; 2], [vec![], vec![]], 0);
        while cases < 20_000 {
            match lanes.next(true).unwrap() {
                Turn::NewCase => {
                    let feature = if cases % 10 == 0 { Feature::Interval } else { Feature::Negation };
                    lanes.add(case(cases, [feature].into()), Duration::from_millis(2));
                    cases += 1;
                }
                Turn::OwnCases(..) => unreachable!("there are none here"),
                Turn::Ask(asking) => {
                    let questions: usize = asking.cases.iter().map(|(_, open)| open.len()).sum();
                    let took = questions as f64 * seconds_a_question[asking.engine];
                    seconds[asking.engine] += took;
                    given[asking.engine].extend(asking.cases.iter().map(|(case, _)| case.nth));
                    let took = Duration::from_secs_f64(took);
                    lanes.settle(&asking, Outcome { took, compared: vec![true], has_timed_out: false });
                }
            }
        }
        (seconds, given, cases)
    }

    #[test]
    fn each_engine_gets_its_share_of_the_time_and_prefers_what_is_rare() {
        let (seconds, [quick, slow], cases) = simulate([0.002, 0.1]);
        let share = cases as f64 * 0.002 / 2.0;
        assert!(seconds.iter().all(|seconds| (seconds / share - 1.0).abs() < 0.1), "{seconds:?}");
        assert!(quick.len() > 20 * slow.len() && quick.iter().all_unique());
        assert!(quick.iter().filter(|nth| *nth % 10 == 0).count() > quick.len() / 4);
    }
}
