//! The ground instances of a rule whose bodies are true.
//!
//! By definition, that is every substitution under which each literal holds. Matching atoms and
//! equations only proposes the substitutions worth trying.

use std::collections::BTreeSet;

use rulediff_api::Stop;
use rulediff_syntax::{Atom, Comparator, Comparison, Fact, Literal, Rule, Term, Value, Variables};

use crate::budget::Budget;
use crate::interpretation::Interpretation;
use crate::terms::Substitution;

/// `a` holds if it is in `positive`, and `not a` if it is not in `negative`.
#[derive(Clone, Copy)]
pub(crate) struct Truth<'a> {
    pub positive: &'a Interpretation,
    pub negative: &'a Interpretation,
}

enum Step<'a> {
    /// Tests a literal whose variables all have values.
    Test(&'a Literal),
    /// Tries each fact of the atom's predicate. Its first so many arguments are known.
    Atom(&'a Atom, usize),
    /// Matches `pattern` against each value of `known`.
    Equation { pattern: &'a Term, known: &'a Term },
}

/// A desugared rule, with its body in an order in which it can be evaluated.
pub(crate) struct Instances<'a> {
    pub rule: &'a Rule,
    steps: Vec<Step<'a>>,
    /// Different facts may propose one substitution, as `p(1,2)` and `p(1,3)` do for `p(X,X*X)`.
    may_repeat: bool,
}

type Found<'a> = dyn FnMut(&mut Substitution, Vec<Fact>) -> Result<(), Stop> + 'a;

type On<'a, T> = dyn FnMut(T, &mut Budget) -> Result<(), Stop> + 'a;

impl<'a> Instances<'a> {
    pub fn of(rule: &'a Rule, budget: &Budget) -> Result<Self, Stop> {
        let unsafe_rule = || Stop::unsafe_rule(rule);
        let mut bound = Variables::default();
        let mut steps = Vec::new();
        // Each literal waits until it is known to hold. The flag says whether it has been matched.
        let mut waiting: Vec<(&Literal, bool)> = rule.body.iter().map(|literal| (literal, false)).collect();
        while !waiting.is_empty() {
            if waiting.len().is_multiple_of(64) {
                budget.check()?;
            }
            let options = waiting.iter().enumerate().filter_map(|(i, &(literal, is_matched))| {
                step(literal, &bound)
                    .filter(|(_, step)| !is_matched || matches!(step, Step::Test(_)))
                    .map(|step| (i, step))
            });
            let (i, (_, step)) = options.min_by_key(|(_, (cost, _))| *cost).ok_or_else(unsafe_rule)?;
            let (literal, _) = waiting[i];
            literal.bind(&mut bound);
            // Matching passes over arithmetic, so such a literal is still to be tested.
            let has_arithmetic = literal.terms().any(Term::has_binary);
            if has_arithmetic && !matches!(step, Step::Test(_)) {
                waiting[i].1 = true;
            } else {
                waiting.remove(i);
            }
            steps.push(step);
        }
        if rule.terms().all(|term| term.is_bound(&bound)) {
            let may_repeat = rule
                .body
                .iter()
                .filter_map(Literal::as_positive)
                .flat_map(|atom| &atom.arguments)
                .any(Term::has_binary);
            Ok(Self { rule, steps, may_repeat })
        } else {
            Err(unsafe_rule())
        }
    }

    /// Calls `on_head` for each instance that applies.
    pub fn for_each_head(
        &self,
        truth: Truth,
        budget: &mut Budget,
        on_head: &mut On<Fact>,
    ) -> Result<(), Stop> {
        self.for_each(truth, budget, &mut |substitution, heads| {
            heads.into_iter().try_for_each(|head| on_head(head, substitution.budget))
        })
    }

    /// Calls `on_instance` with the head, positive and negated facts of each instance that applies.
    /// `not p(_)` negates every fact of `p` that may hold.
    pub fn for_each_ground(
        &self,
        truth: Truth,
        budget: &mut Budget,
        on_instance: &mut On<[Vec<Fact>; 3]>,
    ) -> Result<(), Stop> {
        self.for_each(truth, budget, &mut |substitution, heads| {
            let [mut positive, mut negative] = [Vec::new(), Vec::new()];
            for literal in &self.rule.body {
                let Some(atom) = literal.atom() else { continue };
                let facts = if literal.as_positive().is_some() { &mut positive } else { &mut negative };
                find(atom, substitution, truth.positive, &mut |tuple| {
                    facts.push(Fact { name: atom.name, arguments: tuple.to_vec() })
                })?;
            }
            on_instance([heads, positive, negative], substitution.budget)
        })
    }

    /// Calls `found` with the head facts of each instance that applies.
    pub fn for_each(&self, truth: Truth, budget: &mut Budget, found: &mut Found) -> Result<(), Stop> {
        let mut seen = BTreeSet::new();
        let result =
            extend(&self.steps, &mut Substitution::new(self.rule, budget), truth, &mut |substitution| {
                if self.may_repeat && !seen.insert(substitution.bindings.clone()) {
                    return Ok(());
                }
                let mut heads = Vec::new();
                for atom in self.rule.head.atoms() {
                    let Some(arguments) = substitution.values(&atom.arguments)? else { return Ok(()) };
                    heads.push(Fact { name: atom.name, arguments });
                }
                found(substitution, heads)
            });
        result.map_err(|stop| {
            stop.while_growing(budget.last_stored.or(self.rule.normal_head().map(Atom::predicate)))
        })
    }
}

/// What can be done with a literal once `bound` have values, and a rough rank of its cost.
fn step<'a>(literal: &'a Literal, bound: &Variables) -> Option<(u8, Step<'a>)> {
    if literal.terms().all(|term| term.is_bound(bound)) {
        return Some((0, Step::Test(literal)));
    }
    match literal {
        Literal::Positive(atom) => {
            let known = atom.arguments.iter().take_while(|term| term.is_bound(bound)).count();
            let is_joined = atom.arguments.iter().any(|term| term.is_bound(bound));
            Some((if is_joined { 2 } else { 3 }, Step::Atom(atom, known)))
        }
        Literal::Comparison(Comparison { left, comparator: Comparator::Equal, right }) => {
            let (pattern, known) = if right.is_bound(bound) { (left, right) } else { (right, left) };
            let cost = if matches!(known, Term::Interval(..)) { 4 } else { 1 };
            literal.bind(&mut bound.clone()).then_some((cost, Step::Equation { pattern, known }))
        }
        _ => None,
    }
}

/// Calls `found` on each extension of `substitution` that passes all of `steps`.
fn extend(
    steps: &[Step],
    substitution: &mut Substitution,
    truth: Truth,
    found: &mut dyn FnMut(&mut Substitution) -> Result<(), Stop>,
) -> Result<(), Stop> {
    substitution.budget.step()?;
    let Some((step, rest)) = steps.split_first() else { return found(substitution) };
    let mut try_match = |substitution: &mut Substitution, patterns: &[Term], values: &[Value]| {
        substitution.budget.step()?;
        let before = substitution.len();
        if substitution.match_all(patterns, values)? {
            extend(rest, substitution, truth, found)?;
        }
        substitution.truncate(before);
        Ok::<(), Stop>(())
    };
    match *step {
        Step::Test(literal) if holds(literal, substitution, truth)? => try_match(substitution, &[], &[]),
        Step::Test(_) => Ok(()),
        Step::Atom(atom, known) => {
            let Some(prefix) = substitution.values(&atom.arguments[..known])? else { return Ok(()) };
            let mut tuples = truth.positive.starting_with(atom.predicate(), &prefix);
            tuples.try_for_each(|tuple| try_match(substitution, &atom.arguments[known..], &tuple[known..]))
        }
        Step::Equation { pattern, known: Term::Interval(low, high) } => {
            let mut integers = substitution.interval(low, high)?.into_iter().flatten();
            integers.try_for_each(|n| {
                try_match(substitution, std::slice::from_ref(pattern), &[Value::Integer(n)])
            })
        }
        Step::Equation { pattern, known } => match substitution.value(known)? {
            Some(value) => try_match(substitution, std::slice::from_ref(pattern), &[value]),
            None => Ok(()),
        },
    }
}

/// A literal with an undefined operation doesn't hold, negated or not.
fn holds(literal: &Literal, substitution: &mut Substitution, truth: Truth) -> Result<bool, Stop> {
    match literal {
        Literal::Comparison(Comparison { left, right: Term::Interval(low, high), .. }) => {
            let n = substitution.value(left)?.and_then(|value| value.as_integer());
            Ok(substitution.interval(low, high)?.zip(n).is_some_and(|(interval, n)| interval.contains(&n)))
        }
        Literal::Comparison(Comparison { left, comparator, right }) => {
            let sides = substitution.value(left)?.zip(substitution.value(right)?);
            Ok(sides.is_some_and(|(left, right)| comparator.holds(left.cmp(&right))))
        }
        Literal::Positive(atom) => Ok(is_in(atom, substitution, truth.positive)? == Some(true)),
        Literal::Negative(atom) => Ok(is_in(atom, substitution, truth.negative)? == Some(false)),
        other => unreachable!("{other:?} is newer than this code"),
    }
}

/// Whether some fact equals `atom`, whatever it has in the places of `_`. `None` if undefined.
fn is_in(atom: &Atom, substitution: &mut Substitution, facts: &Interpretation) -> Result<Option<bool>, Stop> {
    let mut is_found = false;
    let is_defined = find(atom, substitution, facts, &mut |_| is_found = true)?;
    Ok(is_defined.then_some(is_found))
}

/// Calls `found` on the arguments of each such fact, and says whether `atom` is defined.
fn find(
    atom: &Atom,
    substitution: &mut Substitution,
    facts: &Interpretation,
    found: &mut dyn FnMut(&[Value]),
) -> Result<bool, Stop> {
    let Some(patterns) = substitution.instantiate(&atom.arguments)? else { return Ok(false) };
    let prefix: Vec<Value> = patterns.iter().map_while(|term| term.as_value().cloned()).collect();
    for tuple in facts.starting_with(atom.predicate(), &prefix) {
        substitution.budget.step()?;
        if substitution.match_all(&patterns, tuple)? {
            found(tuple);
        }
    }
    Ok(true)
}
