//! New faults, planted in the tools that have known ones, are still news; old ones are known in any build.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use rulediff_api::{Engine, Limits, Mode, Outcome, Stop, Task};
use rulediff_check::{Campaign, Ending, Finding, Length, Rewriter, Source, replay_faults};
use rulediff_corpora::{KnownFault, Symptom, known_faults};
use rulediff_external::{Kind, engine_for_test, program_for_test};
use rulediff_generate::Profile;
use rulediff_reference::Reference;
use rulediff_rewrite::Chain;
use rulediff_syntax::{Answer, Constructs, parse, parse_model};

type Run = Result<Outcome, Stop>;

/// An engine under another name and version, whose runs are spoiled.
#[derive(Clone)]
struct Planted {
    name: &'static str,
    kind: &'static str,
    version: &'static str,
    real: Arc<dyn Engine>,
    spoil: fn(Task, Run) -> Run,
}

impl Planted {
    /// Each needs a `name` of its own, under which its witnesses are remembered.
    fn inside(engine: &'static str, name: &'static str, spoil: fn(Task, Run) -> Run) -> Option<Self> {
        let real: Arc<dyn Engine> = engine_for_test(engine)?.into();
        let (kind, version) = (real.kind().to_owned().leak(), real.version().to_owned().leak());
        Some(Self { name, kind, version, real, spoil })
    }

    /// It says that it is the listed version of `kind`, but has no fault except what `spoil` gives it.
    fn mended(kind: &'static str, name: &'static str, spoil: fn(Task, Run) -> Run) -> Self {
        let listed =
            known_faults().iter().find(|known| known.engine == kind && !known.versions.is_empty()).unwrap();
        Self { name, kind, version: &listed.versions[0], real: Arc::new(Reference), spoil }
    }

    fn around(&self, real: Box<dyn Engine>) -> Box<dyn Engine> {
        Box::new(Self { real: real.into(), ..self.clone() })
    }

    /// For each finding on `program`, the known fault that it is, or `new`.
    fn findings(&self, program: &str) -> Vec<String> {
        findings(program, |campaign| campaign.engines.push(Arc::new(self.clone())))
    }
}

impl Engine for Planted {
    fn name(&self) -> &str {
        self.name
    }

    fn kind(&self) -> &str {
        self.kind
    }

    fn version(&self) -> &str {
        self.version
    }

    fn constructs(&self) -> Constructs {
        self.real.constructs()
    }

    fn semantics(&self) -> Mode {
        self.real.semantics()
    }

    fn run(&self, task: Task, limits: &Limits) -> Run {
        (self.spoil)(task, self.real.run(task, limits))
    }

    fn with_switch(&self, switch: &str) -> Option<Box<dyn Engine>> {
        Some(self.around(self.real.with_switch(switch)?))
    }

    fn without_variant(&self) -> Option<Box<dyn Engine>> {
        Some(self.around(self.real.without_variant()?))
    }
}

fn findings(program: &str, set_up: impl FnOnce(&mut Campaign)) -> Vec<String> {
    let out = tempfile::tempdir().unwrap();
    let mut campaign = Campaign::new(out.path());
    campaign.source = Source::given(&parse(program).unwrap(), &[]);
    (campaign.length, campaign.rewritings) = (Length::Cases(1), Vec::new());
    campaign.shrink_time = Duration::ZERO;
    set_up(&mut campaign);
    let findings = campaign.run(&mut |_| {}).unwrap().findings;
    let known = findings.iter().map(|listed| Finding::open(&listed.dir).unwrap().record.known_fault);
    known.map(|known| known.unwrap_or_else(|| "new".to_owned())).collect()
}

fn known(name: &str) -> &'static KnownFault {
    known_faults().iter().find(|known| known.name == name).unwrap()
}

/// Its witness, beside a part that no known fault touches, and that the planted ones need.
fn with_bait(name: &str) -> String {
    let program = &known(name).program;
    let show = if program.contains("#show") { "#show bait/1." } else { "" };
    format!("{program} worm(7). bait(X) :- worm(X). {show}")
}

fn has_bait(task: Task) -> bool {
    task.program.predicates().iter().any(|predicate| predicate.name.as_str() == "bait")
}

fn drop_bait(_: Task, mut run: Run) -> Run {
    for model in run.iter_mut().flat_map(|outcome| &mut outcome.answer.models) {
        *model = model.iter().filter(|fact| fact.name.as_str() != "bait").collect();
    }
    run
}

/// Whether the installed `engine` fails on the witness of the fault `name`. A later one may be mended.
fn has(engine: &'static str, name: &str) -> bool {
    let Some(real) = Planted::inside(engine, engine, |_, run| run) else { return false };
    let found = real.findings(&with_bait(name));
    let is_listed = known(name).versions.iter().any(|version| version == real.version);
    assert!(found == [name] || (found.is_empty() && !is_listed), "{name} on {engine}: {found:?}");
    !found.is_empty()
}

#[test]
fn a_new_wrong_answer_is_news_beside_a_known_fault() {
    for (engine, name) in [
        ("clingo", "clingo-identity-on-symbol"),
        ("clingo", "clingo-disjunction-not-minimal"),
        ("clingo", "clingo-wide-disjunction-loses-model"),
        ("clingo", "clingo-bound-waits-for-own-condition"),
        ("clingo", "clingo-conditional-head-stalls-recursion"),
        ("clingo:python", "clingo-conditional-head-stalls-recursion"),
        ("clingo", "clingo-head-sum-drops-choice"),
        ("clingo", "clingo-head-sum-plus-counts-negative"),
        ("clingo", "clingo-head-test-stops-at-first-instance"),
        ("clingo", "clingo-recursive-condition-defines-external"),
        ("clingo", "clingo-sum-takes-two-values"),
        ("clingo:python", "clingo-equivalences-add-model"),
        ("clingo:python", "clingo-equivalences-lose-model"),
        ("swipl", "swipl-undefined-for-definite"),
        ("z3", "z3-atom-beside-its-negation"),
        ("z3", "z3-inlined-self-join-loses-test"),
        ("nemo", "nemo-negation-of-wildcards"),
        ("nemo", "nemo-alias-in-arithmetic"),
        ("nemo", "nemo-and-clears-sign"),
        ("souffle", "souffle-alias-ungrounds"),
        ("souffle", "souffle-aggregate-unpacks-nothing"),
        ("souffle:magic", "souffle-magic-unnamed-head"),
        ("souffle:random", "souffle-inline-beside-no-magic"),
    ] {
        if has(engine, name) {
            let planted = Planted::inside(engine, format!("lossy {engine}").leak(), drop_bait).unwrap();
            assert_eq!(planted.findings(&with_bait(name)), ["new"], "{name}");
        }
    }
}

#[test]
fn a_known_symptom_on_a_known_trigger_is_news_if_the_cure_fails() {
    let lose_model: fn(Task, Run) -> Run = |task, mut run| {
        run.iter_mut().filter(|_| has_bait(task)).for_each(|outcome| _ = outcome.answer.models.pop());
        run
    };
    let add_model: fn(Task, Run) -> Run = |task, mut run| {
        let extra = || parse_model("bait(8)").unwrap();
        run.iter_mut().filter(|_| has_bait(task)).for_each(|outcome| outcome.answer.models.push(extra()));
        run
    };
    let Some(real) = Planted::inside("clingo", "clingo", |_, run| run) else { return };
    for program in [
        "1 { a; b : a }.",
        "{ d }. a : d; b :- c. c :- a. c :- d.",
        "w(2). #sum { W : a : w(W) } <= 2.",
        "w(2). #sum+ { W : a : w(W) } <= 2.",
        "{ e(0..1) }. X >= 1 : e(X).",
        "{ q(0) }. p : q(X); r. q(1) :- r, p.",
        "a | b. a :- #count { 1 : b } > 0.",
        "{ a; b }. v(V) :- V = #sum { 1 : a; 2 : b }.",
    ] {
        let program = format!("{program} worm(7). bait(X) :- worm(X).");
        assert!(real.findings(&program).is_empty(), "{program}");
        for (name, spoil) in [("losing", lose_model), ("adding", add_model)] {
            assert_eq!(
                Planted { name, spoil, ..real.clone() }.findings(&program),
                ["new"],
                "{name}: {program}"
            );
        }
    }
}

/// For each finding on the first cases of `profiles`, the known fault that it is, or `new` and its message.
fn generated_findings(
    engine: Arc<dyn Engine>,
    profiles: &[Profile],
    seed: u64,
    cases: u64,
) -> BTreeSet<String> {
    let out = tempfile::tempdir().unwrap();
    let mut campaign = Campaign::new(out.path());
    (campaign.profiles, campaign.rewritings) = (profiles.to_vec(), Vec::new());
    (campaign.seed, campaign.length, campaign.jobs) = (seed, Length::Cases(cases), 2);
    campaign.engines.push(engine);
    let summary = campaign.run(&mut |_| {}).unwrap();
    assert!(summary.comparisons > 2 * cases, "{summary:#?}");
    let records = summary.findings.iter().map(|listed| Finding::open(&listed.dir).unwrap().record);
    records.map(|record| record.known_fault.unwrap_or_else(|| format!("new: {}", record.message))).collect()
}

#[test]
fn generated_encodings_reach_two_known_faults_of_clingo() {
    let Some(clingo) = engine_for_test("clingo") else { return };
    let is_listed = |name: &str| known(name).affects("clingo", clingo.version());
    let names = ["clingo-bound-waits-for-own-condition", "clingo-conditional-head-stalls-recursion"];
    // A later version may be mended.
    if names.into_iter().all(is_listed) {
        let found = generated_findings(clingo.into(), &[Profile::Encodings], 3, 900);
        assert!(names.iter().all(|name| found.contains(*name)), "{found:?}");
        assert!(found.iter().all(|name| name.starts_with("clingo-")), "{found:?}");
    }
}

#[test]
fn the_profiles_with_aggregates_give_no_new_finding_on_clingo() {
    for (engine, cases) in [("clingo", 300), ("clingo:python", 40)] {
        let Some(clingo) = engine_for_test(engine) else { continue };
        let found = generated_findings(clingo.into(), &[Profile::Aggregates, Profile::Encodings], 2, cases);
        assert!(found.iter().all(|name| name.starts_with("clingo-")), "{engine}: {found:?}");
    }
}

/// The oracle's run of the program in which each `from` reads `to`.
fn misread(task: Task, from: &str, to: &str) -> Run {
    let misread = parse(&task.program.to_string().replace(from, to)).unwrap();
    let database = task.database.iter().chain(misread.database.iter()).collect();
    Reference.run(Task::new(&misread.program, &database), &Limits::default())
}

#[test]
fn typed_cases_show_a_slip_in_a_string_function_or_an_aggregate() {
    for planted in [
        Planted::mended("souffle", "cuts the wrong end", |task, _| {
            misread(task, "@_take_bytes", "@_drop_bytes")
        }),
        Planted::mended("souffle", "searches a pattern", |task, _| misread(task, "@_matches", "@_search")),
        Planted::mended("souffle", "adds no negative", |task, _| misread(task, "#sum {", "#sum+ {")),
    ] {
        let found = generated_findings(Arc::new(planted.clone()), &[Profile::Typed], 1, 150);
        assert!(
            !found.is_empty() && found.iter().all(|name| name.starts_with("new")),
            "{}: {found:?}",
            planted.name
        );
    }
}

#[test]
fn a_known_message_is_news_for_another_construct() {
    let crash: fn(Task, Run) -> Run = |task, run| {
        let says = |known: &KnownFault| match &known.symptom {
            Symptom::CrashSays(parts) => parts.join(" "),
            _ => String::new(),
        };
        if has_bait(task) { Err(Stop::Crash(known_faults().iter().map(says).collect())) } else { run }
    };
    for engine in ["clingo", "swipl", "nemo", "souffle", "souffle:random"] {
        let Some(planted) = Planted::inside(engine, format!("crashing {engine}").leak(), crash) else {
            continue;
        };
        assert_eq!(planted.findings("worm(7). bait(X) :- worm(X)."), ["new"], "{engine}");
        // A cure tells the two apart where the known trigger is there too.
        for name in ["nemo-alias-in-arithmetic", "souffle-alias-ungrounds"] {
            if known(name).engine == planted.kind {
                assert_eq!(planted.findings(&with_bait(name)), ["new"], "{name} on {engine}");
            }
        }
    }
}

#[test]
fn a_known_message_on_every_program_is_news() {
    for known in known_faults() {
        let (Symptom::CrashSays(parts), Some(kind)) = (&known.symptom, Kind::named(&known.engine)) else {
            continue;
        };
        let message = format!("error: {}", parts.join(" "));
        let script = r#"case "$*" in *--version*|*metadata*) echo 1.0; exit; esac; echo "$0" >&2; exit 1"#;
        let command = ["sh", "-c", script, &message].map(str::to_owned);
        let stand_in = kind.build(kind.name, known.variant.as_deref(), &command).unwrap();
        let found = findings(&known.program, |campaign| campaign.engines.push(stand_in.into()));
        assert_eq!(found, ["new"], "{}", known.name);
    }
}

#[test]
fn a_campaign_finds_a_new_fault_in_clingo() {
    let spoil: fn(Task, Run) -> Run = |_, mut run| {
        for model in run.iter_mut().flat_map(|outcome| &mut outcome.answer.models) {
            *model = model.facts().into_iter().take(2).collect();
        }
        run
    };
    let Some(planted) = Planted::inside("clingo", "terse", spoil) else { return };
    let out = tempfile::tempdir().unwrap();
    let mut campaign = Campaign::new(out.path());
    (campaign.profiles, campaign.rewritings) = (vec![Profile::Stratified, Profile::Disjunctive], Vec::new());
    (campaign.length, campaign.shrink_time) = (Length::Cases(30), Duration::from_secs(1));
    campaign.engines.push(Arc::new(planted));
    let summary = campaign.run(&mut |_| {}).unwrap();
    assert!(summary.has_new_finding() && summary.findings.iter().all(|found| !found.known), "{summary:#?}");
}

#[test]
fn an_old_fault_is_known_under_any_version() {
    for (engine, name) in [("clingo", "clingo-least-integer-trap"), ("nemo", "nemo-negation-of-wildcards")] {
        if has(engine, name) {
            let other = Planted { version: "99.0", ..Planted::inside(engine, engine, |_, run| run).unwrap() };
            assert_eq!(other.findings(&known(name).program), [name]);
        }
    }
}

#[test]
fn a_listed_version_that_passes_the_witness_gets_no_benefit() {
    // The symptom, the trigger and the cure are those of the known fault.
    let planted = Planted::mended("clingo", "mended", |task, run| {
        if task.program.to_string().contains("X/1") { run } else { drop_bait(task, run) }
    });
    assert_eq!(planted.findings("v(3). bait(1*X) :- v(X)."), ["new"]);
}

#[test]
fn two_known_faults_in_one_case_are_known() {
    for (engine, names, program) in [
        (
            "clingo",
            ["clingo-identity-on-symbol", "clingo-wide-disjunction-loses-model"],
            "v(k). out(1*X) :- v(X). a :- b. b :- a. a | b | c | d | e | f.",
        ),
        (
            "nemo",
            ["nemo-alias-in-arithmetic", "nemo-negation-of-wildcards"],
            "e(2). out(U+1) :- e(X), U = X. p :- not e(_).",
        ),
    ] {
        if names.iter().all(|name| has(engine, name)) {
            let real = Planted::inside(engine, engine, |_, run| run).unwrap();
            assert_eq!(real.findings(program), names[1..]);
        }
    }
}

#[test]
fn an_endless_interval_is_known_and_another_hang_is_not() {
    // The oracle's count of bits keeps the witness itself from clingo.
    let forget_bits: fn(Task, Run) -> Run = |mut task, _| {
        let mut limits = Limits::default();
        (task.integer_bits, limits.timeout) = (None, Some(Duration::from_secs(2)));
        match has_bait(task) {
            true => Err(rulediff_api::Limit::Time(Duration::from_secs(2)).into()),
            false => engine_for_test("clingo").unwrap().run(task, &limits),
        }
    };
    let Some(clingo) = Planted::inside("clingo", "unguarded", forget_bits) else { return };
    let (clingo, name) =
        (Planted { real: Arc::new(Reference), ..clingo }, "clingo-interval-to-greatest-integer");
    if known(name).affects("clingo", clingo.version) {
        assert_eq!(clingo.findings(&known(name).program), [name]);
        assert_eq!(clingo.findings(&with_bait(name)), ["new"]);
    }
}

#[test]
fn the_night_tells_the_known_way_of_failing_from_another() {
    let replay = |spoil| {
        let planted = Planted { version: "99.0", ..Planted::mended("nemo", "nightly", spoil) };
        let replayed = replay_faults(&[Arc::new(planted) as _], &Limits::default());
        let (own, is_expected) =
            replayed.iter().find(|(own, _)| own.name == "nemo-negation-of-wildcards").unwrap();
        (matches!(own.ending, Ending::Wrong(..)), *is_expected)
    };
    assert_eq!(replay(|_, run| run), (false, false));
    assert_eq!(replay(|_, run| Ok(Outcome { answer: Answer::default(), ..run? })), (true, true));
    assert_eq!(replay(|_, _| Err(Stop::Crash("out of cheese".to_owned()))), (true, false));
}

#[test]
fn a_new_fault_of_ngo_is_news() {
    let Some(ngo) = program_for_test("ngo") else { return };
    let with = |script: &str, program: &str| {
        let command = shell_words::join(["sh", "-c", script, ngo.to_str().unwrap()]);
        let mut limits = Limits::default();
        limits.timeout = Some(Duration::from_secs(60));
        let rewriter = Rewriter::new(&command, &limits).unwrap();
        findings(program, |campaign| campaign.rewritings.push(Chain::new(vec![Arc::new(rewriter)])))
    };
    let (lossy, name) = (r#""$0" | grep -v '^bait'"#, "ngo-variable-on-both-sides");
    assert_eq!(with(lossy, &known(name).program), [name]);
    assert_eq!(with(lossy, &with_bait(name)), ["new"]);
    // The name alone gives no benefit: this one passes the witness, and spoils another such equation.
    assert_eq!(with("sed 's/, X = X+1//'", "n(2). out(X) :- n(X), X = X+1. #show out/1."), ["new"]);
}
