//! The algebra of filters, against their meaning on every tuple of a small universe.

use itertools::{Itertools, iproduct};
use quickcheck::{Arbitrary, Gen, QuickCheck, Testable};
use rulediff_syntax::{Atom, Comparator, Comparison, Fact, Literal, Rule, Term, Value, parse, parse_model};

use super::condition::Condition;
use super::conjunction::Conjunction;
use super::filter::Filter;
use super::vocabulary::Vocabulary;

/// `p(X,Y) :- p(X,Y), q(Z), ...`, with a few comparisons between its variables and constants.
#[derive(Clone, Debug)]
struct Case(Rule);

impl Arbitrary for Case {
    fn arbitrary(g: &mut Gen) -> Self {
        let comparison = |_| {
            let left = *g.choose(&["X", "Y", "Z", "X+1", "Z-2"]).unwrap();
            let right = *g
                .choose(&["X", "Y", "Z", "Y+1", "0", "1", "3", "b", "f(1)", "f(Z)", "#inf", "#sup", "Z&1"])
                .unwrap();
            format!(", {left} {} {right}", g.choose(&Comparator::ALL).unwrap())
        };
        let comparisons = (0..3).map(comparison).collect_vec();
        let body = comparisons[..*g.choose(&[1, 2, 2, 3]).unwrap()].concat();
        Self(parse(&format!("p(X,Y) :- p(X,Y), q(Z){body}.")).unwrap().program.rules.remove(0))
    }

    /// Drops one comparison, and keeps at least one.
    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        let rule = self.0.clone();
        let without = move |i: usize| {
            let mut shorter = rule.clone();
            shorter.body.remove(i);
            Self(shorter)
        };
        let length = self.0.body.len();
        Box::new((2..length).filter(move |_| length > 3).map(without))
    }
}

fn universe() -> Vec<Value> {
    let atoms = parse_model("u(#inf,#sup,-2,-1,0,1,2,3,4,5,a,b,c,\"s\",f(0),f(1),f(b))").unwrap();
    atoms.facts().remove(0).arguments
}

fn holds(comparison: &Comparison, values: [&Value; 3]) -> bool {
    let value = |term: &Term| {
        term.replace(&mut |term| Some(values["XYZ".find(term.as_variable()?.as_str())?].clone().into()))
            .constant()
    };
    value(&comparison.left)
        .zip(value(&comparison.right))
        .is_some_and(|(a, b)| comparison.comparator.holds(a.cmp(&b)))
}

impl Case {
    fn head(&self) -> &Atom {
        self.0.normal_head().unwrap()
    }

    fn solutions<'a>(&self, universe: &'a [Value]) -> impl Iterator<Item = [&'a Value; 3]> {
        let assignments = iproduct!(universe, universe, universe).map(<[_; 3]>::from);
        assignments
            .filter(|values| self.0.body.iter().filter_map(Literal::as_comparison).all(|c| holds(c, *values)))
    }

    fn projection(&self, vocabulary: &Vocabulary) -> Option<Conjunction> {
        Condition::of(&self.0, vocabulary).project(self.head())
    }
}

fn vocabulary(cases: &[&Case]) -> Vocabulary {
    Vocabulary::of(&cases.iter().map(|case| &case.0).collect_vec(), &[])
}

fn filter(disjuncts: &[&Conjunction], is_conjunctive: bool, vocabulary: &Vocabulary) -> Filter {
    let mut filter = Filter::none(is_conjunctive);
    for disjunct in disjuncts {
        filter.add((*disjunct).clone(), vocabulary);
    }
    filter
}

/// The tuples of the universe that pass.
fn meaning(filter: &Filter, vocabulary: &Vocabulary) -> std::collections::BTreeSet<Fact> {
    let facts =
        iproduct!(universe(), universe()).map(|(x, y)| Fact { name: "p".into(), arguments: vec![x, y] });
    facts.filter(|fact| filter.passes(&fact.arguments, &[], vocabulary)).collect()
}

fn check(law: impl Testable) {
    QuickCheck::new().rng(Gen::from_size_and_seed(10, 1)).tests(300).quickcheck(law);
}

#[test]
fn a_case_shrinks_down_to_one_comparison() {
    let case = |body: &str| {
        Case(parse(&format!("p(X,Y) :- p(X,Y), q(Z), {body}.")).unwrap().program.rules.remove(0))
    };
    let smaller = |body: &str| case(body).shrink().map(|case| case.0).collect_vec();
    assert_eq!(smaller("X < Y, Z = 1"), [case("Z = 1").0, case("X < Y").0]);
    assert!(smaller("X < Y").is_empty());
}

#[test]
fn a_projection_passes_every_solution() {
    fn law(case: Case) -> bool {
        let vocabulary = vocabulary(&[&case]);
        let projection = filter(&Vec::from_iter(&case.projection(&vocabulary)), false, &vocabulary);
        case.solutions(&universe())
            .all(|[x, y, _]| projection.passes(&[x.clone(), y.clone()], &[], &vocabulary))
    }
    check(law as fn(Case) -> bool);
}

#[test]
fn an_entailed_comparison_holds_in_every_solution() {
    fn law(case: Case, other: Case) -> bool {
        let vocabulary = vocabulary(&[&case, &other]);
        let condition = Condition::of(&case.0, &vocabulary);
        let mut entailed =
            other.0.body.iter().filter_map(Literal::as_comparison).filter(|c| condition.entails(c));
        entailed.all(|comparison| case.solutions(&universe()).all(|values| holds(comparison, values)))
    }
    check(law as fn(Case, Case) -> bool);
}

#[test]
fn projecting_a_filter_gives_it_back() {
    fn law(case: Case) -> bool {
        let vocabulary = vocabulary(&[&case]);
        case.projection(&vocabulary).is_none_or(|projection| {
            let again = Condition::empty(&vocabulary).and(&projection, case.head()).project(case.head());
            again.is_none_or(|again| again.entails(&projection, &vocabulary))
        })
    }
    check(law as fn(Case) -> bool);
}

#[test]
fn disjunction_is_exact_in_sf_and_an_upper_bound_in_casf() {
    fn law(a: Case, b: Case) -> bool {
        let v = &vocabulary(&[&a, &b]);
        let Some((a, b)) = a.projection(v).zip(b.projection(v)) else { return true };
        let of =
            |disjuncts: &[&Conjunction], is_conjunctive| meaning(&filter(disjuncts, is_conjunctive, v), v);
        let union = &of(&[&a], false) | &of(&[&b], false);
        of(&[&a, &b], false) == union && of(&[&a, &b], true).is_superset(&union)
    }
    check(law as fn(Case, Case) -> bool);
}

#[test]
fn the_hull_is_a_join() {
    fn law(a: Case, b: Case, c: Case) -> bool {
        let v = &vocabulary(&[&a, &b, &c]);
        let [Some(a), Some(b), Some(c)] = [a, b, c].map(|case| case.projection(v)) else { return true };
        let both = a.hull(&b, v);
        a.hull(&a, v) == a
            && both == b.hull(&a, v)
            && both.hull(&c, v) == a.hull(&b.hull(&c, v), v)
            && a.entails(&both, v)
            && a.entails(&b, v) == (both == b)
    }
    check(law as fn(Case, Case, Case) -> bool);
}
