//! From suspects to findings: shrinks them, confirms them, and tells repeats from news.

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use rulediff_rewrite::{Chain, Origin};
use rulediff_syntax::{Answer, Database, Fact, Predicate};

use super::known;
use super::suspect::{Suspect, narrowed, shape};
use crate::compare::engines::AMPLE_TIME;
use crate::compare::judge::Judge;
use crate::oracle::Subject;
use crate::panics;
use crate::shrink::sample::Sample;
use crate::shrink::shrinker::{Probe, Scope, shrink};
use crate::verdict::{Blame, Identity, Kind, Verdict};

/// So many differently shaped findings are kept for one identity. Later ones count as repeats.
const MAX_SHAPES: usize = 3;

/// While a finding has more rules than this, some of its repeats are shrunk too.
const SMALL: usize = 6;

/// A hang is believed once it outlasts this many times the oracle's budget, or twice the time limit.
const PATIENCE: usize = 4;

pub(crate) enum Triaged {
    /// Its number is that of the findings before it.
    New(Suspect),
    Repeat(usize),
    /// A repeat that has shrunk further than that finding.
    Smaller(usize, Suspect),
    /// With more patience it ended.
    Unconfirmed,
}

#[derive(Default)]
struct Group {
    suspects: u64,
    findings: Vec<Kept>,
}

struct Kept {
    number: usize,
    shape: BTreeSet<&'static str>,
    rules: usize,
}

pub(crate) struct Triage {
    /// Only the data is shrunk.
    keeps_program: bool,
    groups: BTreeMap<Identity, Group>,
    findings: usize,
}

impl Triage {
    pub fn new(keeps_program: bool) -> Self {
        Self { keeps_program, groups: BTreeMap::new(), findings: 0 }
    }

    /// Shrinks for at most `time`.
    pub fn triage(&mut self, judge: &Judge, suspect: Suspect, time: Duration) -> Triaged {
        let group = self.groups.entry(suspect.fault.identity.clone()).or_default();
        group.suspects += 1;
        // One fault can hide another of the same identity, so later suspects are sampled, ever more rarely.
        let Identity { kind, known, .. } = suspect.fault.identity;
        let may_be_news = known.is_none() && kind == Kind::WrongAnswer && group.findings.len() < MAX_SHAPES;
        let may_be_smaller = kind != Kind::Hang && group.findings.iter().any(|kept| kept.rules > SMALL);
        let is_sampled = (may_be_news || may_be_smaller)
            && (group.suspects.is_power_of_two() || (may_be_smaller && group.suspects < 8))
            && !time.is_zero()
            && !self.keeps_program;
        if let Some(first) = group.findings.first().filter(|_| !is_sampled) {
            return Triaged::Repeat(first.number);
        }
        let started = Instant::now();
        let Some(mut suspect) = minimise(judge, suspect, time, self.keeps_program) else {
            return Triaged::Unconfirmed;
        };
        // The shape of a case that was shrunk only in part says little.
        if let Some(first) = group.findings.first().filter(|_| started.elapsed() >= time) {
            return Triaged::Repeat(first.number);
        }
        if suspect.fault.identity.blame == Blame::Rewriting && is_command(&suspect.chain) {
            let Suspect { sample, fault, chain } = &mut suspect;
            let judge = narrowed(judge, Blame::Rewriting, "");
            let try_on = |program: &_, database: &Database| {
                let judgement =
                    judge.judge(program, std::slice::from_ref(database), std::slice::from_ref(chain));
                judgement.rulings.into_iter().next().map_or(Verdict::skip("nothing"), |ruling| ruling.verdict)
            };
            let case = (&sample.program, &sample.database());
            fault.identity.known = known::recognise_rewriter(&fault.identity.subject, case, fault, &try_on);
        }
        let mut shape = shape(&suspect);
        // A known fault and a new one are never taken for each other.
        shape.insert(suspect.fault.identity.known.unwrap_or("new"));
        let rules = suspect.sample.program.rules.len();
        let is_same = |kept: &&mut Kept| {
            !may_be_news
                || kept.shape.is_subset(&shape)
                || (kept.rules > SMALL && shape.is_subset(&kept.shape))
        };
        match group.findings.iter_mut().find(is_same) {
            Some(kept) if kept.rules > SMALL.max(rules) => {
                (kept.rules, kept.shape) = (rules, shape);
                return Triaged::Smaller(kept.number, suspect);
            }
            Some(kept) => return Triaged::Repeat(kept.number),
            None => group.findings.push(Kept { number: self.findings, shape, rules }),
        }
        self.findings += 1;
        Triaged::New(suspect)
    }
}

fn is_command(chain: &Chain) -> bool {
    chain.stages().iter().any(|stage| stage.contract().origin == Origin::Command)
}

struct Prober {
    judge: Judge,
    /// Always the last case that failed.
    suspect: Suspect,
    deadline: Instant,
}

impl Prober {
    fn fails_with(&mut self, sample: &Sample, chain: &Chain) -> bool {
        let judgement = self.judge.judge(&sample.program, &[sample.database()], std::slice::from_ref(chain));
        let same = judgement.rulings.into_iter().find_map(|ruling| match ruling.verdict {
            Verdict::Fault(fault) if fault.identity == self.suspect.fault.identity => Some(fault),
            _ => None,
        });
        same.map(|fault| self.suspect = Suspect { sample: sample.clone(), chain: chain.clone(), fault })
            .is_some()
    }

    /// Applies the first stages once and for all, or drops the last, while the fault stays.
    fn shorten_chain(&mut self) {
        let Suspect { sample, chain, .. } = self.suspect.clone();
        let stages = chain.stages();
        let spans = (0..stages.len())
            .flat_map(|length| (0..=stages.len() - length).map(move |start| (start, length)));
        for (start, length) in spans {
            let Ok(Ok(rewritten)) = panics::catch(|| {
                Chain::new(stages[..start].to_vec()).rewrite_for(&sample.program, &sample.database())
            }) else {
                continue;
            };
            if rewritten.text.is_some() {
                continue;
            }
            let applied = Sample { program: rewritten.program, facts: sample.facts.clone() }.normalised();
            if self.is_out_of_time()
                || self.fails_with(&applied, &Chain::new(stages[start..][..length].to_vec()))
            {
                return;
            }
        }
    }
}

impl Probe for Prober {
    fn fails(&mut self, sample: &Sample) -> bool {
        self.fails_with(sample, &self.suspect.chain.clone())
    }

    fn model(&self, sample: &Sample) -> Vec<Fact> {
        let truth =
            self.judge.oracle.on_original(&Subject::original(sample.program.clone()), &sample.database());
        truth.ok().and_then(|truth| truth.models.into_iter().max_by_key(Vec::len)).unwrap_or_default()
    }

    fn culprits(&self) -> BTreeSet<Predicate> {
        let facts = |answer: &Option<Answer>| -> BTreeSet<Fact> {
            answer.iter().flat_map(|answer| &answer.models).flat_map(Database::iter).collect()
        };
        (&facts(&self.suspect.fault.expected) ^ &facts(&self.suspect.fault.actual))
            .iter()
            .map(Fact::predicate)
            .collect()
    }

    fn is_out_of_time(&self) -> bool {
        Instant::now() >= self.deadline || self.judge.oracle.limits.interrupt.is_requested()
    }
}

fn minimise(judge: &Judge, suspect: Suspect, time: Duration, keeps_program: bool) -> Option<Suspect> {
    let Identity { kind, blame, ref subject, .. } = suspect.fault.identity;
    if kind == Kind::Hang && suspect.fault.identity.known.is_some() {
        // The corpus has a small case of it, and each step here would cost a time-out.
        return Some(suspect);
    }
    let judge = narrowed(judge, blame, subject);
    let timeout = judge.oracle.limits.timeout;
    let mut prober = Prober { judge, suspect, deadline: Instant::now() + time };
    if (kind, blame) == (Kind::Hang, Blame::Engine) {
        // Each step that keeps the hang costs a time-out.
        prober.judge.oracle.limits.timeout = Some(AMPLE_TIME);
    }
    if !keeps_program {
        prober.shorten_chain();
    }
    let scope = match (keeps_program, is_command(&prober.suspect.chain)) {
        (true, _) => Scope::Data,
        (_, true) => Scope::FewProbes,
        _ => Scope::All,
    };
    shrink(prober.suspect.sample.clone(), scope, &mut prober);
    if kind == Kind::Hang {
        prober.judge.oracle.patience *= PATIENCE;
        prober.judge.oracle.limits.timeout = timeout.map(|timeout| timeout * 2);
        prober.fails(&prober.suspect.sample.clone()).then_some(())?;
    }
    Some(prober.suspect)
}
