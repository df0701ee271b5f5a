//! What a generic engine says that it takes, and a tiny program for each of those things.

use std::collections::BTreeSet;

use itertools::Itertools;
use rulediff_api::{Feature, Stop, Task};
use rulediff_syntax::{Construct, Constructs};

use crate::lower::check_integers;

/// Without it an engine is given no integer of more than 32 bits.
const WIDE_INTEGERS: &str = "wide-integers";

/// The name of the first of [`TRIALS`], which every engine has to pass.
pub const BASICS: &str = "plain rules";

/// The name of each feature, with tiny programs that use it and as few other features as they can.
pub const TRIALS: &[(&str, &[&str])] = &[
    (
        BASICS,
        &[
            "e(1). p(X) :- e(X).",
            "e(1,2). e(2,3). p(X,Z) :- e(X,Y), e(Y,Z). #show p/2.",
            "e(1). f(2). p(X) :- e(X), f(X). #show p/1.",
            "e(a,-1). e(b,b). p :- e(_,-1). q(X) :- e(X,X). #show p/0. #show q/1.",
            "e(1,2). e(2,3). p(X,Y) :- e(X,Y). p(1,Y)?",
        ],
    ),
    ("recursion", &["e(1,2). e(2,3). e(3,4). p(X,Y) :- e(X,Y). p(X,Z) :- p(X,Y), e(Y,Z). #show p/2."]),
    (
        "comparisons",
        &[
            "e(1..3). p(X) :- e(X), X < 2. q(X) :- e(X), X <= 2. r(X) :- e(X), X != 2.",
            "e(1..3). p(X) :- e(X), X > 2. q(X) :- e(X), X >= 2. r(Y) :- e(X), Y = X.",
            "e(1). e(a). e(b). p(X) :- e(X), X < b.",
        ],
    ),
    ("arithmetic", &["e(-7). e(2). p(X+1,X*X-3) :- e(X).", "e(-7). e(0). e(a). p(9/X,X\\2) :- e(X)."]),
    ("intervals", &["e(3). p(1..X) :- e(X)."]),
    ("strings", &[r#"e("a"). e(a). e("x, \"y\" é"). p(X) :- e(X)."#]),
    ("function-terms", &["e(f(1)). e(g(2)). p(h(X)) :- e(f(X))."]),
    (WIDE_INTEGERS, &["e(4294967297). p(X) :- e(X)."]),
    (
        "negation",
        &[
            "e(1..2). f(2). p(X) :- e(X), not f(X). q(X) :- e(X), not p(X).",
            "e(1..2). f(2,2). p(X) :- e(X), not f(X,_).",
        ],
    ),
    ("recursive-negation", &["p :- not q. q :- not p.", "p :- not p."]),
    ("constraints", &["e(1). p(X) :- e(X). :- p(1).", "e(1). p(X) :- e(X). :- p(2)."]),
    ("choices", &["e(1..2). { p(X) } :- e(X)."]),
    ("classical-negation", &["e(1). -p(X) :- e(X)."]),
    ("disjunction", &["p | q.", "p | q. p :- q. q :- p."]),
    ("count", &["e(1,1). e(1,2). p(N) :- N = #count { X : e(X,Y) }."]),
    ("sum", &["e(2,1). e(2,2). e(-1,1). p(N) :- N = #sum { X,Y : e(X,Y) }."]),
    ("sum-plus", &["e(2). e(-1). p(N) :- N = #sum+ { X : e(X) }."]),
    ("min", &["e(2..3). p(N) :- N = #min { X : e(X) }."]),
    ("max", &["e(2..3). p(N) :- N = #max { X : e(X) }."]),
    ("cardinality", &["e(1..2). p :- 2 { e(X) }. q :- 3 { e(X) }."]),
    ("conditional-literals", &["e(1..2). f(1). p :- e(X) : f(X). q :- f(X) : e(X)."]),
    ("double-negation", &["e(1..2). f(1). p(X) :- e(X), not not f(X)."]),
    ("bitwise", &["e(6). p(X&3,X?1,X^2) :- e(X)."]),
    ("extremes", &["e(#inf). e(#sup). p(X) :- e(X)."]),
    ("string-functions", &[r#"e("a"). p(@_concatenate(X,X)) :- e(X)."#]),
    ("recursive-aggregates", &["p(1). p(2) :- #count { X : p(X) } >= 1."]),
    ("recursive-conditions", &["e(1). p(1). p(2) :- p(X) : e(X)."]),
    ("bounded-choices", &["e(1..3). 1 { p(X) : e(X) } 1."]),
    ("head-aggregates", &["e(1..3). #sum { X : p(X) : e(X) } = 3."]),
    ("conditional-heads", &["e(1..2). p(X) : e(X)."]),
    ("costs", &["e(1..2). { p(X) } :- e(X). :~ p(1). [2@1] :~ p(2). [-3@2]"]),
    ("external", &["#external p. [true] q :- p."]),
    ("heuristic", &["{ p }. #heuristic p. [1,true]"]),
    ("project", &["{ p; q }. #project p/0."]),
    ("edge", &["{ p; q }. #edge (1,2) : p. #edge (2,1) : q."]),
    ("dependencies", &["e(a) . e(?x) -> f(?x,?y) . q(?x) <- f(?x,?y) ."]),
    ("uninterpreted-functions", &["e(a) . e(?x) -> f(?x,g(?x)) . q(?x) <- f(?x,?y) ."]),
];

/// Each profile with the one that it extends, and what it adds.
const PROFILES: [(&str, &[&str]); 10] = [
    ("positive", &["recursion", "comparisons", "arithmetic", "intervals", "strings", "function-terms"]),
    ("stratified", &["positive", "negation"]),
    ("functions", &["positive"]),
    ("asp", &["stratified", "recursive-negation", "constraints", "choices"]),
    ("disjunctive", &["asp", "disjunction"]),
    (
        "aggregates",
        &[
            "stratified",
            "count",
            "sum",
            "sum-plus",
            "min",
            "max",
            "cardinality",
            "conditional-literals",
            "double-negation",
            "bitwise",
            "extremes",
        ],
    ),
    ("typed", &["stratified", "count", "sum", "min", "max", "bitwise", "extremes", "string-functions"]),
    (
        "encodings",
        &[
            "disjunctive",
            "aggregates",
            "classical-negation",
            "recursive-aggregates",
            "recursive-conditions",
            "bounded-choices",
            "head-aggregates",
            "conditional-heads",
            "costs",
            "external",
            "heuristic",
            "project",
            "edge",
        ],
    ),
    ("tgd", &["dependencies", "recursion", "comparisons", "strings"]),
    ("second-order", &["tgd", "uninterpreted-functions"]),
];

/// The names of some features.
#[derive(Clone, Default)]
pub(super) struct Features(BTreeSet<&'static str>);

impl Features {
    /// Adds a profile or a feature. A construct may also be named as messages do, as in `#count`.
    pub fn add(&mut self, name: &str) -> Result<(), String> {
        if let Some((_, parts)) = PROFILES.iter().find(|(profile, _)| *profile == name) {
            return parts.iter().try_for_each(|part| self.add(part));
        }
        let key = Constructs::ALL
            .iter()
            .find(|construct| construct.name() == name)
            .map_or(name, |found| found.key());
        let features = || TRIALS[1..].iter().map(|(feature, _)| *feature);
        let unknown = || {
            let profiles = PROFILES.iter().map(|(profile, _)| profile).join(", ");
            format!(
                "there is no feature `{name}`; there are the profiles {profiles}, and {}",
                features().join(", ")
            )
        };
        self.0.insert(features().find(|feature| *feature == key).ok_or_else(unknown)?);
        Ok(())
    }

    pub fn constructs(&self) -> Constructs {
        let is_taken = |construct: &Construct| self.0.contains(construct.key());
        Constructs::of(&Constructs::ALL.iter().filter(is_taken).collect_vec())
    }

    /// Declines a task that needs any other.
    pub fn admit(&self, task: Task) -> Result<(), Stop> {
        let needed = Feature::of(task.program, std::slice::from_ref(task.database));
        match needed.into_iter().filter_map(Feature::name).find(|name| !self.0.contains(name)) {
            Some(name) => Err(Stop::declined(name, format!("`{name}` is not among its features"), None)),
            None if self.0.contains(WIDE_INTEGERS) => Ok(()),
            None => check_integers(task, 32),
        }
    }
}

#[test]
fn each_feature_has_a_name_that_can_be_listed_and_a_trial_that_needs_it() {
    for construct in Constructs::ALL.iter() {
        Features::default().add(construct.name()).unwrap();
    }
    for (profile, _) in PROFILES {
        Features::default().add(profile).unwrap();
    }
    for (feature, program) in
        TRIALS.iter().flat_map(|(feature, programs)| programs.iter().map(move |p| (*feature, p)))
    {
        let input = rulediff_syntax::parse(program).unwrap();
        let task = Task::new(&input.program, &input.database);
        let others =
            TRIALS.iter().map(|(name, _)| *name).filter(|name| *name != feature && feature != BASICS);
        assert_eq!(Features(others.collect()).admit(task).is_ok(), feature == BASICS, "{program}");
    }
}
