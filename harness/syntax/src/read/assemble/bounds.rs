//! Variables that comparisons confine to a range of integers, as in `p(X) :- 1 < X < 5.`
//!
//! Since version 5.6 clingo takes these for safe. They get an equation `X = 2..4` here, so that no engine or
//! rewriting need know of it.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::read::input::Input;
use crate::{Comparator, Comparison, Literal, Operator, Rule, Symbol, Term, Value, Variables};

/// `X < Y, Y < X` would raise a bound for ever. Each bound is right as soon as it is found.
const MOST_ROUNDS: usize = 1000;

impl Input {
    /// Bounds the unbound variables in the rules from those sources that `is_clingos`.
    pub(super) fn bound_by_comparisons(&mut self, is_clingos: impl Fn(usize) -> bool) {
        for (rule, place) in self.program.rules.iter_mut().zip(&self.places) {
            let literals = rule.body.iter().chain(rule.elements().flat_map(|element| &element.condition));
            if place.is_some_and(|place| is_clingos(place.0))
                && literals.into_iter().any(|literal| literal.as_comparison().is_some())
                && let Some(bounded) = bounded(rule)
            {
                self.before_bounding.push((std::mem::replace(rule, bounded.clone()), bounded));
            }
        }
    }
}

/// `None` if the rule is safe as it is, or if no bound helps.
fn bounded(rule: &Rule) -> Option<Rule> {
    let unbound = rule.unsafe_variables();
    if unbound.is_empty() {
        return None;
    }
    let globals = rule.global_variables();
    let mut bounded = rule.map_elements(|element| {
        let locals = &(&element.variables() & &unbound) - &globals;
        let mut element = element.clone();
        element.condition.extend(ranges(rule.body.iter().chain(&element.condition), &locals));
        element
    });
    bounded.body.extend(ranges(rule.body.iter(), &(&unbound & &globals)));
    (bounded != *rule).then_some(bounded)
}

/// An equation for each of `variables` that `literals` bound on both sides.
fn ranges<'a>(literals: impl Iterator<Item = &'a Literal>, variables: &Variables) -> Vec<Literal> {
    let sums: Vec<Sum> = literals.filter_map(Literal::as_comparison).flat_map(inequalities).collect();
    let mut bounds = Bounds::default();
    for _ in 0..MOST_ROUNDS {
        if sums.iter().filter(|sum| bounds.narrow(sum)).count() == 0 {
            break;
        }
    }
    let range = |variable: &Symbol| {
        let [low, high] =
            [false, true].map(|is_upper| i64::try_from(*bounds.0.get(&(*variable, is_upper))?).ok());
        let interval = Term::interval(Term::integer(low?), Term::integer(high?));
        Some(Literal::comparison(Term::Variable(*variable), Comparator::Equal, interval))
    };
    variables.iter().filter_map(range).collect()
}

/// Multiples of variables, and a constant.
#[derive(Default)]
struct Sum {
    factors: IndexMap<Symbol, i128, FxBuildHasher>,
    constant: i128,
}

/// Sums that are at least 0 if `comparison` holds between integers.
fn inequalities(Comparison { left, comparator, right }: &Comparison) -> Vec<Sum> {
    let at_most = |small: &Term, large: &Term, gap: i128| {
        let mut sum = Sum { constant: -gap, ..Sum::default() };
        sum.add(small, -1).and_then(|()| sum.add(large, 1))?;
        sum.factors.retain(|_, factor| *factor != 0);
        Some(sum)
    };
    let sums = match comparator {
        Comparator::Less => [at_most(left, right, 1), None],
        Comparator::LessOrEqual => [at_most(left, right, 0), None],
        Comparator::Greater => [at_most(right, left, 1), None],
        Comparator::GreaterOrEqual => [at_most(right, left, 0), None],
        Comparator::Equal => [at_most(left, right, 0), at_most(right, left, 0)],
        Comparator::NotEqual => [None, None],
    };
    sums.into_iter().flatten().collect()
}

impl Sum {
    /// Adds `factor` times the term, if that is linear. Of an interval it takes the end that makes it greatest.
    fn add(&mut self, term: &Term, factor: i128) -> Option<()> {
        let integer = |term: &Term| term.constant()?.as_integer().map(i128::from);
        match term {
            Term::Variable(name) => {
                let known = self.factors.entry(*name).or_default();
                *known = known.checked_add(factor)?;
            }
            Term::Value(Value::Integer(n)) => {
                self.constant = self.constant.checked_add(factor.checked_mul(i128::from(*n))?)?
            }
            Term::Minus(inner) => self.add(inner, factor.checked_neg()?)?,
            Term::Interval(low, high) => self.add(if factor > 0 { high } else { low }, factor)?,
            Term::Binary(Operator::Add, a, b) => self.add(a, factor).and_then(|()| self.add(b, factor))?,
            Term::Binary(Operator::Subtract, a, b) => {
                self.add(a, factor).and_then(|()| self.add(b, factor.checked_neg()?))?
            }
            Term::Binary(Operator::Multiply, a, b) if let Some(n) = integer(a) => {
                self.add(b, factor.checked_mul(n)?)?
            }
            Term::Binary(Operator::Multiply, a, b) => self.add(a, factor.checked_mul(integer(b)?)?)?,
            _ => self.constant = self.constant.checked_add(factor.checked_mul(integer(term)?)?)?,
        }
        Some(())
    }
}

/// By variable, and by whether the bound is the upper one.
#[derive(Default)]
struct Bounds(FxHashMap<(Symbol, bool), i128>);

impl Bounds {
    /// Tightens the bounds so that `sum` can be at least 0, and says whether any has changed.
    fn narrow(&mut self, sum: &Sum) -> bool {
        let mut has_changed = false;
        for (variable, factor) in &sum.factors {
            let mut others = sum.factors.iter().filter(|(other, _)| *other != variable);
            let Some(greatest) = others.try_fold(sum.constant, |total, (other, factor)| {
                total.checked_add(factor.checked_mul(*self.0.get(&(*other, *factor > 0))?)?)
            }) else {
                continue;
            };
            let (is_upper, quotient) = (*factor < 0, greatest.div_euclid(factor.saturating_abs()));
            let bound = if is_upper { quotient } else { quotient.saturating_neg() };
            let is_tighter = |known: &i128| if is_upper { bound < *known } else { bound > *known };
            if i64::try_from(bound).is_ok() && self.0.get(&(*variable, is_upper)).is_none_or(is_tighter) {
                self.0.insert((*variable, is_upper), bound);
                has_changed = true;
            }
        }
        has_changed
    }
}
