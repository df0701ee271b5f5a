//! The formulas of a guide, against their truth by definition.

use itertools::Itertools;

use crate::{Files, Read};

const INPUTS: &str = "input: p/1. input: e/2. input: r/0.";

fn try_read(formula: &str) -> Result<Read, String> {
    let guide = format!("{INPUTS} assumption: {formula}.");
    Files { guide: &guide, ..Files::default() }.read().map_err(|error| error.to_string())
}

fn read(formula: &str) -> Read {
    try_read(formula).unwrap()
}

/// The numbers from here on stand for symbols, which are greater than all integers.
const SYMBOLS: i64 = 100;

fn value(n: i64) -> String {
    if n < SYMBOLS { n.to_string() } else { format!("s{n}") }
}

enum Term {
    Value(i64),
    /// The number of its quantifier, and what is added to it.
    Variable(usize, i64),
}

enum Formula {
    Atom(&'static str, Vec<Term>),
    Comparison(&'static str, [Term; 2]),
    Not(Box<Formula>),
    Connective(&'static str, Box<[Formula; 2]>),
    Quantifier { is_universal: bool, is_integer: bool, body: Box<Formula> },
}

type Facts = Vec<(&'static str, Vec<i64>)>;

struct Random(u64);

impl Random {
    fn below(&mut self, n: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % n
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    fn term(&mut self, sorts: &[bool]) -> Term {
        if sorts.is_empty() || self.below(5) == 0 {
            return Term::Value(self.pick(&[0, 2, SYMBOLS]));
        }
        let variable = self.below(sorts.len());
        Term::Variable(variable, if sorts[variable] { self.pick(&[0, 0, 1, -1]) } else { 0 })
    }

    fn formula(&mut self, depth: usize, sorts: &[bool]) -> Formula {
        match if depth == 0 { self.below(3) } else { self.below(12) } {
            0 => Formula::Atom("p", vec![self.term(sorts)]),
            1 => Formula::Atom("e", vec![self.term(sorts), self.term(sorts)]),
            2 => {
                let comparator = self.pick(&["=", "=", "=", "!=", "!=", "<", ">="]);
                Formula::Comparison(comparator, [self.term(sorts), self.term(sorts)])
            }
            3 => Formula::Not(Box::new(self.formula(depth - 1, sorts))),
            choice if choice > 7 - 3 * usize::from(sorts.is_empty()) && sorts.len() < 3 => {
                let (is_universal, is_integer) = (self.below(2) == 0, self.below(4) == 0);
                let body = Box::new(self.formula(depth - 1, &[sorts, &[is_integer]].concat()));
                Formula::Quantifier { is_universal, is_integer, body }
            }
            _ => {
                let connective = self.pick(&["and", "and", "or", "->", "<-", "<->"]);
                Formula::Connective(connective, Box::new([(); 2].map(|()| self.formula(depth - 1, sorts))))
            }
        }
    }

    fn facts(&mut self) -> Facts {
        let fact = |random: &mut Self| {
            let (name, arity) = random.pick(&[("p", 1), ("e", 2)]);
            (name, (0..arity).map(|_| random.pick(&[0, 1, 2, SYMBOLS, SYMBOLS + 1])).collect())
        };
        (0..self.below(8)).map(|_| fact(self)).collect()
    }
}

impl Formula {
    fn text(&self, names: &[String]) -> String {
        let term = |term: &Term| match *term {
            Term::Value(n) => value(n),
            Term::Variable(i, 0) => names[i].clone(),
            Term::Variable(i, offset) => format!("({} {offset:+})", names[i]),
        };
        match self {
            Self::Atom(name, terms) => format!("{name}({})", terms.iter().map(term).join(",")),
            Self::Comparison(comparator, [a, b]) => format!("({} {comparator} {})", term(a), term(b)),
            Self::Not(inner) => format!("not {}", inner.text(names)),
            Self::Connective(word, sides) => {
                format!("({} {word} {})", sides[0].text(names), sides[1].text(names))
            }
            Self::Quantifier { is_universal, is_integer, body } => {
                let name = format!("X{}{}", names.len(), if *is_integer { "$i" } else { "" });
                let body = body.text(&[names, std::slice::from_ref(&name)].concat());
                format!("{} {name} {body}", if *is_universal { "forall" } else { "exists" })
            }
        }
    }

    /// Three quantifiers can't get from the values of the facts to the ends of the domain.
    fn holds(&self, facts: &Facts, values: &[i64]) -> bool {
        let term = |term: &Term| match *term {
            Term::Value(n) => n,
            Term::Variable(i, offset) => values[i] + offset,
        };
        match self {
            Self::Atom(name, terms) => facts.contains(&(name, terms.iter().map(term).collect())),
            Self::Comparison("=", [a, b]) => term(a) == term(b),
            Self::Comparison("!=", [a, b]) => term(a) != term(b),
            Self::Comparison(comparator, [a, b]) => (term(a) < term(b)) == (*comparator == "<"),
            Self::Not(inner) => !inner.holds(facts, values),
            Self::Connective(word, sides) => {
                match (*word, sides.each_ref().map(|side| side.holds(facts, values))) {
                    ("and", [a, b]) => a && b,
                    ("or", [a, b]) => a || b,
                    ("->", [a, b]) => !a || b,
                    ("<-", [a, b]) => a || !b,
                    (_, [a, b]) => a == b,
                }
            }
            Self::Quantifier { is_universal, is_integer, body } => {
                let mut domain = (-7..10).chain((SYMBOLS..SYMBOLS + 3).filter(|_| !is_integer));
                *is_universal != domain.any(|n| body.holds(facts, &[values, &[n]].concat()) != *is_universal)
            }
        }
    }
}

#[test]
fn the_rules_of_a_random_formula_have_a_model_exactly_where_it_holds() {
    let (mut random, mut counts) = (Random(1), [0; 2]);
    for _ in 0..1500 {
        let formula = random.formula(4, &[]);
        let text = formula.text(&[]);
        let Ok(read) = try_read(&text).inspect_err(|error| assert!(error.contains("--assume"), "{error}"))
        else {
            continue;
        };
        for facts in [(); 6].map(|()| random.facts()) {
            let fact =
                |(name, row): &(_, Vec<i64>)| format!("{name}({})", row.iter().copied().map(value).join(","));
            let (data, holds) = (facts.iter().map(fact).join(" "), formula.holds(&facts, &[]));
            assert_eq!(read.allows(&data), holds, "{text} on {data}");
            counts[usize::from(holds)] += 1;
        }
    }
    assert!(counts.iter().all(|count| *count > 2000), "{counts:?}");
}

#[test]
fn unbound_variables_range_beyond_the_database() {
    read("forall X p(X)").tells(&[], &["", "p(1)"]);
    read("exists X Y (X != Y and not p(X) and not p(Y))").tells(&["", "p(1)"], &[]);
    read("forall X (p(X) -> exists Y forall Z (e(X,Z) <-> Y = Z))")
        .tells(&["", "p(1) e(1,2)"], &["p(1)", "p(1) e(1,2) e(1,3)"]);
}

#[test]
fn integers_are_bound_by_bounds_and_sums() {
    read("forall X$ Y$ (1 <= X$ < Y$ <= 3 -> e(X$,Y$))").tells(&["e(1,2) e(1,3) e(2,3)"], &["e(1,2) e(2,3)"]);
    read("forall N$i (p(N$i) -> forall X (0 < X <= N$i -> p(X)))").tells(&["p(2) p(1) p(a)"], &["p(2)"]);
    read("forall X$ Y$ (p(X$) and e(X$, X$ + Y$) -> Y$ > 0)")
        .tells(&["p(1) e(1,2) e(1,a)"], &["p(1) e(1,1)"]);
    read("forall X (p(X) -> exists N$ (N$ = X))").tells(&["p(-1)"], &["p(a)"]);
}

#[test]
fn connectives_group_as_in_anthem() {
    read("r or p(1) and p(2)").tells(&["r"], &["p(1)"]);
    read("not r and p(1)").tells(&["p(1)"], &["r"]);
    read("r -> p(1) -> p(2)").tells(&[""], &["r p(1)"]);
    read("r <- p(1) <- p(2)").tells(&["p(1)"], &["p(1) p(2)"]);
    read("exists X p(X) -> r").tells(&["", "p(1) r"], &["p(1)"]);
    read("forall X (X<-1 <- p(X))").tells(&["p(-2)"], &["p(-1)"]);
    read("#true. % or #false\nassumption(forward)[named]: r() or #false").tells(&["r"], &[""]);
}

#[test]
fn what_is_not_read_is_refused_by_name() {
    for (formula, expected) in [
        ("forall X$ (X$ > 0 -> p(X$))", "g.ug:1:37: this assumption can't be tested, since `X$i` ranges"),
        ("exists X forall Y (p(Y) -> Y < X)", "since `X` ranges"),
        ("forall X (p(X) -> p(X+1))", "`X` stands in arithmetic, but is no integer"),
        ("p(n+1)", "`n` stands in arithmetic"),
        ("p(n$i)", "`n` is no placeholder"),
        ("forall X$s p(X$s)", "the sort `symbol` is not read"),
        ("r. input: a -> symbol", "the sort `symbol` is not read"),
        ("forall X$i p(X)", "no quantifier binds `X`"),
        ("o. output: o/0", "reads only inputs, and o/0 is none"),
        ("r. output: r/0", "both as an input and as an output"),
        ("r. lemma: r", "`lemma` is not read"),
        ("r. inputs: q/1", "expected `input`, `output` or `assumption`, found `inputs`"),
        (&format!("{}r", "(".repeat(100_000)), "nesting limit"),
        (&format!("{}r", "not ".repeat(100_000)), "nesting limit"),
        (&format!("{}r", "r <- ".repeat(100_000)), "nesting limit"),
        (&format!("p({}1)", "1+".repeat(100_000)), "nesting limit"),
        (&format!("{}r", "r <-> ".repeat(60)), "size limit"),
        (&format!("{}r", "r and p(1) or ".repeat(60)), "size limit"),
    ] {
        let error = try_read(formula).err().unwrap();
        assert!(error.contains(expected), "{error}");
    }
}
