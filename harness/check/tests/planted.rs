//! Faults planted in wrappers: the fuzzer must find each, blame the right part, and shrink it.
//! harness/mutants has many more wrong rewritings; here are the other kinds of fault.

use std::sync::Arc;

use rulediff_api::{Engine, Limits, Outcome, Stop, Task};
use rulediff_check::{Blame, Campaign, Finding, Kind, Length, Replay, Summary};
use rulediff_external::engine_for_test;
use rulediff_generate::Profile;
use rulediff_reference::Reference;
use rulediff_rewrite::{Chain, Contract, Declined, Rewriting, Rewritten};
use rulediff_syntax::{Comparator, Head, Literal, Operator, Program, Rule, Term};
use tempfile::TempDir;

/// A real rewriting, whose result is then spoiled. The closure also sees the original.
struct Spoiled(&'static str, fn(&Program, &mut Vec<Rule>));

impl Rewriting for Spoiled {
    fn name(&self) -> &str {
        "spoiled"
    }

    fn contract(&self) -> Contract {
        self.0.parse::<Chain>().unwrap().stages()[0].contract()
    }

    fn rewrite(&self, program: &Program) -> Result<Rewritten, Declined> {
        let mut rewritten = self.0.parse::<Chain>().unwrap().stages()[0].rewrite(program)?;
        self.1(program, &mut rewritten.program.rules);
        Ok(rewritten)
    }
}

/// A real engine under another name, and so of another kind, that is given a changed program.
struct Altered(&'static str, fn(&mut Program));

impl Engine for Altered {
    fn name(&self) -> &str {
        self.0
    }

    fn version(&self) -> &str {
        "0"
    }

    fn run(&self, task: Task, limits: &Limits) -> Result<Outcome, Stop> {
        let mut program = task.program.clone();
        self.1(&mut program);
        // The change can take away what ends a recursion, and a hang would only slow the test.
        let mut limits = limits.clone();
        limits.values = Some(300);
        Reference.run(Task::new(&program, task.database), &limits)
    }
}

/// It takes `<=` for `<`.
fn careless(name: &'static str) -> Arc<dyn Engine> {
    Arc::new(Altered(name, |program| tighten(&mut program.rules)))
}

fn tighten(rules: &mut [Rule]) {
    for literal in rules.iter_mut().flat_map(|rule| &mut rule.body) {
        if let Literal::Comparison(comparison) = literal
            && comparison.comparator == Comparator::LessOrEqual
        {
            comparison.comparator = Comparator::Less;
        }
    }
}

fn is_demand_rule(rule: &Rule, prefix: &str, original: &Program) -> bool {
    let is_invented = |head: &rulediff_syntax::Atom| {
        head.name.as_str().starts_with(prefix) && !original.predicates().contains(&head.predicate())
    };
    !rule.body.is_empty() && rule.normal_head().is_some_and(is_invented)
}

fn fuzz(cases: u64, set_up: impl FnOnce(&mut Campaign)) -> (Summary, TempDir) {
    let out = tempfile::tempdir().unwrap();
    let mut campaign = Campaign::new(out.path());
    (campaign.length, campaign.seed, campaign.jobs) = (Length::Cases(cases), 1, 2);
    campaign.profiles = vec![Profile::Positive, Profile::Stratified];
    set_up(&mut campaign);
    (campaign.run(&mut |_| {}).unwrap(), out)
}

fn assert_caught(spoiled: Spoiled, kind: Kind, cases: u64) {
    let sound: Chain = spoiled.0.parse().unwrap();
    let chain = Chain::new(vec![Arc::new(spoiled)]);
    let (summary, _out) = fuzz(cases, |campaign| campaign.rewritings = vec![chain.clone()]);
    assert!(
        summary
            .findings
            .iter()
            .all(|finding| finding.blame == Blame::Rewriting && finding.subject == "spoiled")
    );
    let listed = summary
        .findings
        .iter()
        .find(|finding| finding.kind == kind)
        .unwrap_or_else(|| panic!("{summary:#?}"));
    let finding = Finding::open(&listed.dir).unwrap();
    assert!(listed.rules <= 3 && !listed.known, "{}", finding.program);
    assert_eq!(finding.program.rules.len(), listed.rules);
    assert!(matches!(finding.replay(&chain, Vec::new(), &Limits::default()), Replay::Reproduces(_)));
    assert!(matches!(finding.replay(&sound, Vec::new(), &Limits::default()), Replay::Gone));
}

#[test]
fn casf_with_a_bound_that_is_off_by_one() {
    let spoil = |original: &Program, rules: &mut Vec<Rule>| {
        rules
            .iter_mut()
            .filter(|rule| !original.rules.contains(rule))
            .for_each(|rule| tighten(std::slice::from_mut(rule)));
    };
    assert_caught(Spoiled("casf", spoil), Kind::WrongAnswer, 200);
}

#[test]
fn edt_that_is_right_but_demands_too_much_breaks_theorem_1() {
    let spoil = |original: &Program, rules: &mut Vec<Rule>| {
        for rule in rules
            .iter_mut()
            .filter(|rule| is_demand_rule(rule, "d_", original) && rule.head.atoms()[0].arguments.is_empty())
        {
            rule.body.truncate(1);
        }
    };
    assert_caught(Spoiled("edt", spoil), Kind::Invariant, 200);
}

#[test]
fn a_rewriting_that_keeps_the_answers_but_filters_nothing() {
    assert_caught(Spoiled("sf", |original, rules| *rules = original.rules.clone()), Kind::Invariant, 20);
}

#[test]
fn a_rewriting_that_panics() {
    let spoil = |original: &Program, _: &mut Vec<Rule>| {
        assert!(original.rules.iter().all(|rule| rule.body.len() < 3))
    };
    assert_caught(Spoiled("magic", spoil), Kind::Crash, 20);
}

#[test]
fn a_rewriting_whose_demands_never_end() {
    let spoil = |original: &Program, rules: &mut Vec<Rule>| {
        let Some(demand) = rules
            .iter()
            .find(|rule| is_demand_rule(rule, "d_", original))
            .map(|rule| rule.head.atoms()[0].predicate().general_atom())
        else {
            return;
        };
        let next = demand.map_terms(|term| Term::binary(Operator::Add, term.clone(), Term::integer(1)));
        rules.push(Rule::normal(next, vec![Literal::Positive(demand)]));
    };
    assert_caught(Spoiled("edt", spoil), Kind::Hang, 10);
}

#[test]
fn a_chain_is_blamed_on_its_faulty_stage() {
    let spoiled = Arc::new(Spoiled("magic", |_, rules| rules.retain(|rule| !rule.body.is_empty())));
    let chain = Chain::new(vec!["casf".parse::<Chain>().unwrap().stages()[0].clone(), spoiled]);
    let (summary, _out) = fuzz(10, |campaign| campaign.rewritings = vec![chain]);
    assert_eq!(Finding::open(&summary.findings[0].dir).unwrap().record.rewriting, "spoiled");
    assert!(summary.findings.iter().all(|finding| finding.subject == "spoiled"));
}

#[test]
fn a_wrong_engine_is_blamed_and_not_the_rewritings() {
    let (summary, _out) = fuzz(60, |campaign| campaign.engines = vec![careless("careless")]);
    let [finding] = &summary.findings[..] else { panic!("{summary:#?}") };
    assert_eq!((finding.blame, finding.subject.as_str(), finding.rules), (Blame::Engine, "careless", 1));
    assert!(finding.count > 1);
}

#[test]
fn the_oracle_is_blamed_only_against_two_kinds_of_engine() {
    let Some(clingo) = engine_for_test("clingo").map(Arc::<dyn Engine>::from) else { return };
    let blames = |engines: Vec<Arc<dyn Engine>>| {
        let (summary, _out) = fuzz(30, |campaign| {
            (campaign.oracle, campaign.engines) = (careless("reference"), engines);
            campaign.rewritings.clear();
        });
        summary
            .findings
            .iter()
            .filter(|finding| !finding.known && finding.kind == Kind::WrongAnswer)
            .map(|finding| finding.blame)
            .collect::<Vec<_>>()
    };
    assert_eq!(blames(vec![clingo.clone(), Arc::new(Altered("second", |_| {}))]), [Blame::Reference]);
    assert_eq!(blames(vec![clingo.clone(), clingo]), [Blame::Engine]);
}

/// `sf` on a program in which each rule that `hide` maps to something has been swapped for that.
/// The swapped rules are put back afterwards, so the seeds that they would have given are missing.
struct Unseeded(fn(&Rule, &Program) -> Option<Vec<Rule>>);

impl Rewriting for Unseeded {
    fn name(&self) -> &str {
        "spoiled"
    }

    fn rewrite(&self, program: &Program) -> Result<Rewritten, Declined> {
        let shown = program
            .rules
            .iter()
            .flat_map(|rule| self.0(rule, program).unwrap_or_else(|| vec![rule.clone()]))
            .collect();
        let mut result = "sf".parse::<Chain>().unwrap().rewrite(&program.with_rules(shown))?;
        result.program.rules.retain(|rule| rule.head != Head::Constraint || program.rules.contains(rule));
        result.program.rules.extend(
            program
                .rules
                .iter()
                .filter(|rule| rule.normal_head().is_none() && self.0(rule, program).is_some())
                .cloned(),
        );
        Ok(result)
    }
}

fn assert_caught_on(profile: Profile, cases: u64, blame: Blame, set_up: impl FnOnce(&mut Campaign)) {
    let (summary, _out) = fuzz(cases, |campaign| {
        (campaign.profiles, campaign.rewritings) = (vec![profile], Vec::new());
        set_up(campaign);
    });
    assert!(summary.findings.iter().all(|finding| finding.blame == blame), "{summary:#?}");
    assert!(
        summary.findings.iter().any(|finding| finding.kind == Kind::WrongAnswer && finding.rules <= 4),
        "{:#?}",
        summary.findings
    );
}

fn assert_missing_seed_is_caught(hide: fn(&Rule, &Program) -> Option<Vec<Rule>>) {
    assert_caught_on(Profile::Asp, 300, Blame::Rewriting, |campaign| {
        campaign.rewritings = vec![Chain::new(vec![Arc::new(Unseeded(hide))])]
    });
}

#[test]
fn sf_without_the_seeds_of_constraints() {
    assert_missing_seed_is_caught(|rule, _| (rule.head == Head::Constraint).then(Vec::new));
}

#[test]
fn sf_without_the_seeds_of_guessed_heads() {
    let hide = |rule: &Rule, _: &Program| {
        let is_guess = matches!(rule.head, Head::Choice(_) | Head::Disjunction(_));
        is_guess.then(|| vec![Rule { head: Head::Constraint, body: rule.body.clone() }])
    };
    // Only a disjunction shows this in the outputs: a filtered rule may be what made it minimal.
    assert_caught_on(Profile::Disjunctive, 300, Blame::Rewriting, |campaign| {
        campaign.rewritings = vec![Chain::new(vec![Arc::new(Unseeded(hide))])]
    });
}

#[test]
fn sf_without_the_seeds_of_recursive_negations() {
    // Unseeded, the filter of an odd loop that no output needs stays false, and its rule goes.
    assert_missing_seed_is_caught(|rule, program| {
        let dependencies = program.dependencies();
        let needed = dependencies.below(program.goals().iter().map(|goal| goal.predicate()));
        (dependencies.recursive_negations(rule).next().is_some()
            && !needed.contains(&rule.normal_head()?.predicate()))
        .then(Vec::new)
    });
}

#[test]
fn an_engine_that_shifts_head_cycles() {
    let shift = |program: &mut Program| {
        let shift = |rule: &Rule| {
            let Head::Disjunction(atoms) = &rule.head else { return vec![rule.clone()] };
            let others =
                |head| atoms.iter().filter(move |other| *other != head).cloned().map(Literal::Negative);
            let shifted = |head| {
                Rule::normal(Clone::clone(head), rule.body.iter().cloned().chain(others(head)).collect())
            };
            atoms.iter().map(shifted).collect()
        };
        *program =
            program.with_rules(program.desugared_rules().iter().flat_map(|rule| shift(rule)).collect());
    };
    assert_caught_on(Profile::Disjunctive, 100, Blame::Engine, |campaign| {
        campaign.engines = vec![Arc::new(Altered("shifting", shift))]
    });
}
