//! Print-then-parse, the order of values, and the order of listings.

use std::fmt;

use itertools::Itertools;
use quickcheck::{Arbitrary, Gen, QuickCheck, Testable};
use rulediff_syntax::{
    Atom, Clingo, Comparator, Database, Fact, Head, Literal, Operator, Reader, Rule, Symbol, Term, Value,
};

#[derive(Clone)]
struct Any<T>(T);

/// A counterexample is shown as text.
impl<T: fmt::Display> fmt::Debug for Any<T> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(f)
    }
}

fn pick<T: Clone>(g: &mut Gen, options: &[T]) -> T {
    g.choose(options).unwrap().clone()
}

fn some<T>(g: &mut Gen, item: impl Fn(&mut Gen) -> T) -> Vec<T> {
    (0..pick(g, &[0, 1, 2, 2, 3])).map(|_| item(g)).collect()
}

fn term(g: &mut Gen, depth: u32, is_ground: bool) -> Term {
    let inner = |g: &mut Gen| term(g, depth - 1, is_ground);
    match pick(
        g,
        &[0, 1, 2, 3, 4, 5, 6, 7, 7, 8][..if depth == 0 {
            3
        } else if is_ground {
            5
        } else {
            10
        }],
    ) {
        0 => Term::integer(pick(g, &[0, 1, 10, -1, 2, i64::MAX, i64::MIN + 1])),
        1 => Value::Symbol(pick(g, &["a", "a'", "ab", "f", "_nil"]).into()).into(),
        2 => Value::String(Symbol::new(&String::arbitrary(g))).into(),
        3 => Term::function(pick(g, &["f", "", "_cons"]).into(), some(g, inner)),
        4 => Some(Term::minus(inner(g)))
            .filter(|term| !is_ground || term.as_value().is_some())
            .unwrap_or(Term::integer(3)),
        5 => Term::Variable(pick(g, &["X", "_Y'"]).into()),
        6 => Term::Anonymous,
        7 => {
            let operator = pick(
                g,
                &[
                    Operator::Add,
                    Operator::Subtract,
                    Operator::Multiply,
                    Operator::Divide,
                    Operator::Remainder,
                ],
            );
            Term::binary(operator, inner(g), inner(g))
        }
        _ => Term::interval(inner(g), inner(g)),
    }
}

fn atom(g: &mut Gen, is_ground: bool) -> Atom {
    Atom::new(pick(g, &["p", "p'", "p1"]), some(g, |g| term(g, 3, is_ground)))
}

/// Each way to leave one of `items` out.
fn shorter<T: Clone>(items: &[T]) -> impl Iterator<Item = Vec<T>> {
    (0..items.len()).map(|i| [&items[..i], &items[i + 1..]].concat())
}

/// What may stand in for `term`: 0, one of its own terms, or a shorter string.
fn simpler_terms(term: &Term) -> Vec<Term> {
    let inner = match term.as_value() {
        Some(Value::Compound(compound)) => compound.arguments().iter().cloned().map(Term::Value).collect(),
        Some(Value::String(text)) => {
            let letters = text.as_str().chars().collect_vec();
            shorter(&letters)
                .map(|rest| Value::String(Symbol::new(&String::from_iter(rest))).into())
                .collect()
        }
        _ => term.children().cloned().collect_vec(),
    };
    Some(Term::integer(0)).filter(|zero| zero != term).into_iter().chain(inner).collect()
}

/// The rule with one literal, head atom or argument fewer, or with one term simpler. Its body stays non-empty.
fn simpler_rules(rule: &Rule) -> Vec<Rule> {
    let bodies = shorter(&rule.body).filter(|body| !body.is_empty());
    let mut rules = bodies.map(|body| Rule { head: rule.head.clone(), body }).collect_vec();
    let head = if matches!(rule.head, Head::Choice(_)) { Head::Choice } else { Head::one_of };
    rules.extend(shorter(rule.head.atoms()).map(|atoms| Rule { head: head(atoms), body: rule.body.clone() }));
    for (old, new) in rule.atoms().flat_map(|old| shorter(&old.arguments).map(move |rest| (old, rest))) {
        rules.push(
            rule.map_atoms(|atom| if atom == old { Atom::new(old.name, new.clone()) } else { atom.clone() }),
        );
    }
    for (old, new) in rule.terms().flat_map(|old| simpler_terms(old).into_iter().map(move |new| (old, new))) {
        rules.push(rule.map_terms(|term| if term == old { new.clone() } else { term.clone() }));
    }
    rules
}

impl Arbitrary for Any<Value> {
    fn arbitrary(g: &mut Gen) -> Self {
        Self(term(g, 2, true).constant().unwrap())
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        Box::new(
            simpler_terms(&self.0.clone().into()).into_iter().filter_map(|term| term.constant()).map(Self),
        )
    }
}

impl Arbitrary for Any<Fact> {
    fn arbitrary(g: &mut Gen) -> Self {
        Self(atom(g, true).as_fact().unwrap())
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        let (name, arguments) = (self.0.name, self.0.arguments.iter().cloned().map(Any).collect_vec());
        let fact = move |values: Vec<Any<Value>>| Fact {
            name,
            arguments: values.into_iter().map(|any| any.0).collect(),
        };
        Box::new(arguments.shrink().map(fact).map(Self))
    }
}

impl Arbitrary for Any<Rule> {
    fn arbitrary(g: &mut Gen) -> Self {
        let literal = |g: &mut Gen| match pick(g, &[0, 1, 2]) {
            0 => Literal::Positive(atom(g, false)),
            1 => Literal::Negative(atom(g, false)),
            _ => Literal::comparison(term(g, 3, false), pick(g, &Comparator::ALL), term(g, 3, false)),
        };
        let atoms = some(g, |g| atom(g, false));
        let head = if pick(g, &[true, false, false]) { Head::Choice(atoms) } else { Head::one_of(atoms) };
        Self(Rule { head, body: [vec![literal(g)], some(g, literal)].concat() })
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        Box::new(simpler_rules(&self.0).into_iter().map(Self))
    }
}

fn read(text: String) -> rulediff_syntax::Input {
    let mut reader = Reader::default();
    reader.text("law", text);
    reader.finish().unwrap_or_else(|error| panic!("{error}"))
}

fn check(law: impl Testable) {
    QuickCheck::new().rng(Gen::from_size_and_seed(8, 1)).tests(2000).quickcheck(law);
}

#[test]
fn a_counterexample_is_shrunk() {
    fn failure(law: impl Testable) -> String {
        format!("{:?}", QuickCheck::new().rng(Gen::from_size_and_seed(8, 1)).quicktest(law).unwrap_err())
    }
    fn negates_no_p(Any(rule): Any<Rule>) -> bool {
        !rule.body.iter().filter_map(Literal::as_negative).any(|atom| atom.name.as_str() == "p")
    }
    fn is_no_wide_p(Any(fact): Any<Fact>) -> bool {
        fact.name.as_str() != "p" || fact.arguments.len() < 2
    }
    let (rule, fact) = (failure(negates_no_p as fn(_) -> _), failure(is_no_wide_p as fn(_) -> _));
    assert!(rule.contains("\":- not p.\"") || rule.contains("\"{} :- not p.\""), "{rule}");
    assert!(fact.contains("\"p(0,0)\""), "{fact}");
}

#[test]
fn a_printed_rule_reads_back_as_itself() {
    fn law(Any(rule): Any<Rule>) -> bool {
        [rule.to_string(), Clingo(&rule).to_string()]
            .into_iter()
            .all(|text| read(text).program.rules == [rule.clone()])
    }
    check(law as fn(_) -> _);
}

#[test]
fn a_printed_database_reads_back_as_itself_and_lists_in_byte_order() {
    fn law(facts: Vec<Any<Fact>>) -> bool {
        let database: Database = facts.iter().map(|fact| fact.0.clone()).collect();
        let sorted = facts.iter().map(|fact| fact.0.to_string()).sorted().dedup().collect_vec();
        read(database.to_string()).database == database && database.lines() == sorted
    }
    check(law as fn(_) -> _);
}

#[test]
fn values_are_totally_ordered() {
    fn law(Any(a): Any<Value>, Any(b): Any<Value>, Any(c): Any<Value>) -> bool {
        a.cmp(&b) == b.cmp(&a).reverse() && a.cmp(&b).is_eq() == (a == b) && (a > b || b > c || a <= c)
    }
    check(law as fn(_, _, _) -> _);
}

#[test]
fn no_damage_to_a_rule_makes_the_reader_panic() {
    fn law(Any(rule): Any<Rule>, at: usize, inserted: char, removed: u8) -> bool {
        let mut text = rule.to_string().chars().collect_vec();
        let at = at % text.len();
        text.splice(at..text.len().min(at + usize::from(removed % 3)), [inserted]);
        rulediff_syntax::parse(&String::from_iter(text)).err().is_none_or(|error| error.location.is_some())
    }
    check(law as fn(_, _, _, _) -> _);
}
