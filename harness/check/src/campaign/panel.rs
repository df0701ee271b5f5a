//! Who judges which case of a campaign, and how thoroughly.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use itertools::Itertools;
use rulediff_api::{Feature, Limits, until};
use rulediff_generate::{Profile, is_large};
use rulediff_rewrite::Chain;
use rulediff_syntax::{Database, Program};

use super::clock::Clock;
use super::lanes::{Asking, HURRY, Outcome, Pooled};
use super::settings::Campaign;
use super::source::{Case, Given, Source};
use crate::compare::judge::{Judge, is_command, is_native};
use crate::compare::judgement::{Judgement, On, Ruling};
use crate::finding::KNOWN;
use crate::oracle::{Effort, Oracle, Reach};
use crate::search;
use crate::verdict::{Kind, Verdict};

/// Where `native` screens, the oracle still runs every program of the first cases, up to this number.
const THOROUGH_FIRST: u64 = 32;
/// After those it runs every program of about one case in this many.
const THOROUGH_EVERY: u64 = 16;
/// The same for large cases, on which it takes far longer.
const THOROUGH_EVERY_LARGE: u64 = 64;

/// clingo gets the user's own text on this many first databases. After those it gets it ever more rarely,
/// since each run takes a process.
const OWN_TEXT_FIRST: u64 = 4;

/// This many cases of a turn have the same switches, so that they fill a batch.
const SHARING_SWITCHES: usize = 64;

/// What a worker has found.
pub(super) enum Report {
    /// The shard's case of this number.
    Case(u64, Arc<Case>, Judgement),
    /// What an external engine has said of it in its own time.
    Later(u64, Arc<Case>, Vec<Ruling>),
    /// A fault on a database that the solver has proposed. The chain stands in for the ruling's own.
    Found(Arc<Case>, Chain, Ruling),
}

/// The judges of a campaign. It makes each case, and picks the judge and the engines for it.
pub(super) struct Panel<'a> {
    campaign: &'a Campaign,
    clock: Clock,
    /// The campaign's, with an interrupt that also ends it early.
    pub limits: Limits,
    /// The rewritings, after the empty chain that stands for the original.
    pub chains: Vec<Chain>,
    thorough: Judge,
    screening: Option<Judge>,
    /// For the user's own data.
    given: Judge,
    /// The numbers of the engines.
    pub embedded: Vec<usize>,
    pub external: Vec<usize>,
    /// The lanes' own cases, with their profiles.
    own: Mutex<BTreeMap<u64, Profile>>,
}

impl<'a> Panel<'a> {
    pub fn new(campaign: &'a Campaign, clock: Clock) -> Self {
        let Campaign { source, engines, .. } = campaign;
        let (mut limits, interrupt) = (campaign.limits.clone(), campaign.limits.interrupt.child());
        let mut given_limits = campaign.given_limits.as_ref().unwrap_or(&limits).clone();
        (limits.interrupt, given_limits.interrupt) = (interrupt.clone(), interrupt);
        let oracle =
            Oracle { clingo: campaign.clingo.clone(), ..Oracle::new(campaign.oracle.clone(), &limits) };
        let mut thorough = Judge::new(oracle, engines.clone(), KNOWN);
        thorough.is_given = source.as_given().is_some();
        thorough.own_text = source.as_given().and_then(|given| given.own_text.clone());
        thorough.assumptions =
            source.as_given().and_then(|given| given.space.assumptions().cloned()).map(Arc::new);
        thorough.switches = campaign.switches.clone();
        thorough.hurry = clock.is_timed().then_some(HURRY);

        if campaign.waits_for_engines {
            thorough.least_wait = Duration::MAX;
        }

        let mut screening = thorough.clone();
        screening.oracle.effort = Effort::Screened;
        let screens = matches!(source, Source::Generated | Source::Mutated(_))
            && engines.iter().any(|engine| is_native(&**engine));
        let mut given = thorough.clone();
        (given.oracle.reach, given.oracle.limits) = (Reach::Full, given_limits);

        let chains = [Chain::default()].into_iter().chain(campaign.rewritings.iter().cloned());
        let (external, embedded) = (0..engines.len()).partition(|number| engines[*number].is_external());
        let (chains, screening) =
            (chains.unique_by(Chain::to_string).collect(), screens.then_some(screening));
        Self {
            campaign,
            clock,
            limits,
            chains,
            thorough,
            screening,
            given,
            embedded,
            external,
            own: Mutex::default(),
        }
    }

    /// The profile and index of the shard's `nth` case.
    pub fn case(&self, nth: u64) -> (Profile, u64) {
        let (in_turn, index) = self.campaign.case(nth);
        (self.own_profile(nth).unwrap_or(in_turn), index)
    }

    /// Its profile, if it is a lane's own case.
    pub fn own_profile(&self, nth: u64) -> Option<Profile> {
        self.own.lock().unwrap_or_else(PoisonError::into_inner).get(&nth).copied()
    }

    /// Whether the shard's `nth` case is the user's own data.
    pub fn is_given(&self, nth: u64) -> bool {
        self.thorough.is_given && self.campaign.case(nth).1 == 0
    }

    /// The judge for a second look at that case.
    pub fn examiner(&self, nth: u64, is_beyond_oracle: bool) -> &Judge {
        if self.is_given(nth) && is_beyond_oracle { &self.given } else { &self.thorough }
    }

    /// Judges these cases on every engine.
    pub fn judge_together(&self, numbers: impl Iterator<Item = u64>) -> Vec<Report> {
        let mut begun = numbers.map(|nth| self.begin(nth)).collect_vec();
        let mut cases = begun.iter_mut().map(|(_, case, judgement)| (judgement, &case.1[..])).collect_vec();
        until(self.deadline(), || {
            self.thorough.on_engines(&(0..self.thorough.engines.len()).collect_vec(), &mut cases)
        });
        begun.into_iter().map(|(nth, case, judgement)| self.finish(nth, case, judgement)).collect()
    }

    /// Judges a case on the embedded engines, and gives what the external ones can be asked later. The user's own
    /// data, and a case whose blame depends on them, go to them at once.
    pub fn judge_for_lanes(&self, nth: u64) -> (Report, Option<Pooled>) {
        let (_, case, mut judgement) = self.begin(nth);

        let ask = |engines: &[usize], judgement: &mut Judgement| {
            until(self.deadline(), || self.thorough.on_engines(engines, &mut [(judgement, &case.1)]));
        };
        let all = self.embedded.iter().chain(&self.external).copied().collect_vec();
        if self.is_given(nth) {
            ask(&all, &mut judgement);
            return (self.finish(nth, case, judgement), None);
        }
        let before = judgement.rulings.clone();
        ask(&self.embedded, &mut judgement);
        let is_unsettled = |ruling: &Ruling| {
            ruling.is_dissent()
                && !(is_vouched_for(&judgement, ruling.chain, ruling.database)
                    && is_vouched_for(&judgement, 0, ruling.database))
        };
        if judgement.rulings.iter().any(is_unsettled) {
            judgement.rulings = before;
            ask(&all, &mut judgement);
            return (self.finish(nth, case, judgement), None);
        }
        let mut compared = judgement.open.iter().filter(|open| open.truth.is_ok());
        let is_vouched_for = compared.all(|open| is_vouched_for(&judgement, open.chain, open.database));
        let (open, features) = (judgement.open.clone(), Feature::of(&case.0, &case.1));
        let pooled =
            Pooled { nth, profile: self.case(nth).0, case: case.clone(), open, is_vouched_for, features };
        (self.finish(nth, case, judgement), Some(pooled))
    }

    /// The same for a lane's own case, which has one database and no rewriting.
    pub fn judge_own(&self, nth: u64, profile: Profile) -> (Report, Option<Pooled>) {
        self.own.lock().unwrap_or_else(PoisonError::into_inner).insert(nth, profile);
        self.judge_for_lanes(nth)
    }

    /// Gives one external engine its turn.
    pub fn ask(&self, asking: &Asking) -> (Vec<Report>, Outcome) {
        let (started, judge) = (Instant::now(), Judge { hurry: Some(asking.hurry), ..self.thorough.clone() });
        let mut judgements = Vec::new();
        for alike in asking.cases.chunks(SHARING_SWITCHES) {
            let draw = self.campaign.draw(alike[0].0.nth);
            judgements.extend(alike.iter().map(|(_, open)| Judgement {
                open: open.clone(),
                draw,
                ..Judgement::default()
            }));
        }
        until(self.clock.for_case(), || {
            let databases = asking.cases.iter().map(|(pooled, _)| &pooled.case.1[..]);
            judge.on_engines(&[asking.engine], &mut judgements.iter_mut().zip(databases).collect_vec());
            for (judgement, (pooled, _)) in judgements.iter_mut().zip(&asking.cases) {
                if !pooled.is_vouched_for && judge.engines.len() > 1 {
                    consult(&judge, asking.engine, judgement, pooled);
                }
            }
        });
        let verdicts =
            || judgements.iter().flat_map(|judgement| &judgement.rulings).map(|ruling| &ruling.verdict);
        let is_hang =
            |verdict: &Verdict| verdict.fault().is_some_and(|fault| fault.identity.kind == Kind::Hang);
        let is_compared = |ruling: &Ruling| ruling.is_compared() && !is_hang(&ruling.verdict);
        let report = Outcome {
            took: started.elapsed(),
            compared: judgements.iter().map(|judgement| judgement.rulings.iter().any(is_compared)).collect(),
            has_timed_out: verdicts().any(is_hang),
        };
        let later = |(judgement, (pooled, _)): (Judgement, &(Arc<Pooled>, _))| {
            Report::Later(pooled.nth, pooled.case.clone(), judgement.rulings)
        };
        (judgements.into_iter().zip(&asking.cases).map(later).collect(), report)
    }

    /// Makes the case, and judges its rewritings.
    fn begin(&self, nth: u64) -> (u64, Arc<Case>, Judgement) {
        let (profile, index) = self.case(nth);
        let mut case = self.campaign.source.case(profile, self.campaign.seed, index, &self.limits);
        let has_data = self.campaign.source.as_given().is_some_and(Given::has_data);
        let (judge, deadline) = match &self.screening {
            // The user's own data is always compared.
            _ if self.is_given(nth) && has_data && !self.has_command() => (&self.given, None),
            _ if self.is_given(nth) => (&self.given, self.deadline()),
            Some(screening) if !is_sampled(profile, self.campaign.seed, index) => {
                (screening, self.deadline())
            }
            _ => (&self.thorough, self.deadline()),
        };
        let is_own = self.own_profile(nth).is_some();
        case.1.truncate(if is_own { 1 } else { usize::MAX });
        let chains = if is_own { &self.chains[..1] } else { &self.chains };
        let mut judgement = until(deadline, || judge.on_rewritings(&case.0, &case.1, chains));
        judgement.draw = self.campaign.draw(nth);
        if self.campaign.bound > 0 && !self.thorough.is_given {
            until(deadline, || self.search(&mut case, &mut judgement));
        }
        if let Some(given) = self.campaign.source.as_given() {
            let mut limits = judge.oracle.fast_limits(&case.1[0]);
            limits.timeout = limits.timeout.min(self.campaign.limits.timeout);
            until(self.deadline(), || given.firings.note(&case.1[0], &limits));
        }
        (nth, Arc::new(case), judgement)
    }

    /// Has the solver look for a database on which a rewriting that has passed so far fails, and judges each that it finds.
    fn search(&self, (program, databases): &mut Case, judgement: &mut Judgement) {
        for (number, chain) in self.chains.iter().enumerate().skip(1) {
            let mut verdicts = judgement
                .rulings
                .iter()
                .filter(|ruling| ruling.chain == number)
                .map(|ruling| &ruling.verdict);
            if verdicts.clone().any(Verdict::is_fault) || !verdicts.any(Verdict::agrees) {
                continue;
            }
            let (mut ending, found) =
                search::case::search(program, &databases[0], chain, self.campaign.bound, &self.limits);
            if let Some(database) = found {
                let rulings = self.judge_proposal(program, &database, chain, Reach::Brief);
                if !rulings.iter().any(|ruling| ruling.verdict.is_fault()) {
                    ending += ", but not confirmed by the judge";
                }
                let unsettled = rulings.into_iter().filter(|ruling| !ruling.verdict.agrees());
                judgement.rulings.extend(unsettled.map(|ruling| Ruling {
                    chain: number,
                    database: databases.len(),
                    ..ruling
                }));
                databases.push(database);
            }
            judgement.searches.push(ending);
        }
    }

    /// What the judge says of one rewriting, on a database that the solver has proposed.
    pub fn judge_proposal(
        &self,
        program: &Program,
        database: &Database,
        chain: &Chain,
        reach: Reach,
    ) -> Vec<Ruling> {
        let mut judge = self.thorough.clone();
        judge.oracle.reach = reach;
        let (databases, chains) = (std::slice::from_ref(database), std::slice::from_ref(chain));
        until(self.deadline(), || judge.on_rewritings(program, databases, chains)).rulings
    }

    fn finish(&self, nth: u64, case: Arc<Case>, mut judgement: Judgement) -> Report {
        let index = self.campaign.case(nth).1;
        if index < OWN_TEXT_FIRST || (index.is_power_of_two() && index.ilog2().is_multiple_of(2)) {
            until(self.deadline(), || self.thorough.on_own_text(&mut judgement, &case.1));
        }
        judgement.open = Vec::new();
        Report::Case(nth, case, judgement)
    }

    fn has_command(&self) -> bool {
        self.chains.iter().any(is_command)
    }

    /// A rewriter's command confirms its own hang, and so may use the time for shrinking.
    fn deadline(&self) -> Option<Instant> {
        if self.has_command() { self.clock.end() } else { self.clock.for_case() }
    }
}

/// Whether the oracle runs all of this case, though `native` screens.
fn is_sampled(profile: Profile, seed: u64, index: u64) -> bool {
    let every = if is_large(profile, seed, index) { THOROUGH_EVERY_LARGE } else { THOROUGH_EVERY };
    // A multiple of the golden ratio, since the index also picks the profile and the shard.
    index < THOROUGH_FIRST || index.wrapping_mul(0x9e37_79b9_7f4a_7c15) < u64::MAX / every
}

/// Whether the oracle has answered for this program, and an engine has given the same answer.
fn is_vouched_for(judgement: &Judgement, chain: usize, database: usize) -> bool {
    let open = judgement.open.iter().find(|open| (open.chain, open.database) == (chain, database));
    match open.and_then(|open| open.truth.as_ref().ok()) {
        Some(truth) if truth.is_beyond_oracle() => false,
        Some(truth) if truth.is_by_oracle() => judgement.agreeing(chain, database).next().is_some(),
        _ => true,
    }
}

/// Where `engine` differs from the judge, asks all engines, since the judge may be the one to blame.
fn consult(judge: &Judge, engine: usize, judgement: &mut Judgement, pooled: &Pooled) {
    let Judgement { rulings, open, .. } = judgement;
    let Some(ruling) =
        rulings.iter_mut().find(|ruling| ruling.is_dissent() && ruling.on == On::Engine(engine))
    else {
        return;
    };
    let asked = open.iter().filter(|open| (open.chain, open.database) == (ruling.chain, ruling.database));
    let questions = asked.map(|open| open.question(0, &pooled.case.1)).collect_vec();
    let answers = judge.ask(&(0..judge.engines.len()).collect_vec(), &questions);
    let in_doubt = answers.into_iter().filter(|answered| answered.is_judge_in_doubt);
    let Some((_, verdict)) =
        in_doubt.flat_map(|answered| answered.verdicts).find(|(number, _)| *number == engine)
    else {
        return;
    };
    // Its other wrong answers on this case are most likely the judge's too.
    ruling.verdict = verdict;
    let place = (ruling.chain, ruling.database);
    for other in
        rulings.iter_mut().filter(|other| other.is_dissent() && (other.chain, other.database) != place)
    {
        other.verdict = Verdict::skip("the judge is in doubt");
    }
}
