//! The ground instances of a rule whose bodies are true.
//!
//! By definition, that is every substitution under which each literal holds. Matching atoms, equations and
//! the values of aggregates only proposes the substitutions worth trying.

use std::collections::BTreeSet;
use std::rc::Rc;

use rulediff_api::Stop;
use rulediff_syntax::{
    Atom, Comparator, Comparison, Fact, Literal, LiteralView, Predicate, Rule, Term, Value, Variables,
};

use crate::budget::Budget;
use crate::elements::{Aggregation, Implication};
use crate::interpretation::Interpretation;
use crate::terms::Substitution;

/// `a` holds if it is in `positive`, and `not a` if it is not in `negative`.
#[derive(Clone, Copy)]
pub(crate) struct Truth<'a> {
    pub positive: &'a Interpretation,
    pub negative: &'a Interpretation,
    /// It tells what may hold: `positive` is what is possible, and `negative` what is certain. A strict
    /// truth has them the other way round, and tells what must hold.
    pub is_lenient: bool,
    /// The predicates whose facts are still being worked out.
    pub growing: &'a BTreeSet<Predicate>,
}

impl<'a> Truth<'a> {
    /// What may hold between these bounds, which are final.
    pub fn between(certain: &'a Interpretation, possible: &'a Interpretation) -> Self {
        static NONE: BTreeSet<Predicate> = BTreeSet::new();
        Self { positive: possible, negative: certain, is_lenient: true, growing: &NONE }
    }

    pub fn leniently(self) -> Self {
        if self.is_lenient { self } else { self.flipped() }
    }

    pub fn strictly(self) -> Self {
        self.leniently().flipped()
    }

    fn flipped(self) -> Self {
        Self { positive: self.negative, negative: self.positive, is_lenient: !self.is_lenient, ..self }
    }
}

/// The numbers are those of literals.
enum Step {
    /// Tests a literal whose variables all have values.
    Test(usize),
    /// Tries each fact of an atom's predicate. Its first so many arguments are known.
    Atom(usize, usize),
    /// Matches `pattern` against each value of `known`.
    Equation {
        pattern: Term,
        known: Term,
    },
    /// Matches what an aggregate is equated with against each value that it may have.
    Assignment(Rc<Aggregation>),
    Aggregate(Rc<Aggregation>),
    Conditional(Rc<Implication>),
}

/// What can be done with a literal next.
#[derive(Clone, Copy, PartialEq)]
enum Use {
    Test,
    Match,
}

/// A body or a condition, with an order in which it can be evaluated.
pub(crate) struct Conjunction {
    pub literals: Vec<Literal>,
    pub aggregates: Vec<Rc<Aggregation>>,
    pub conditionals: Vec<Rc<Implication>>,
    steps: Vec<Step>,
}

/// A desugared rule, ready to be grounded.
pub(crate) struct Instances<'a> {
    pub rule: &'a Rule,
    pub body: Conjunction,
    /// Different facts may propose one substitution, as `p(1,2)` and `p(1,3)` do for `p(X,X*X)`.
    may_repeat: bool,
}

pub(crate) type Visit<'a> = dyn FnMut(&mut Substitution) -> Result<(), Stop> + 'a;

type Found<'a> = dyn FnMut(&mut Substitution, Vec<Fact>) -> Result<(), Stop> + 'a;

impl<'a> Instances<'a> {
    pub fn of(rule: &'a Rule, budget: &Budget) -> Result<Self, Stop> {
        let mut bound = Variables::default();
        let body = Conjunction::new(&rule.body, &mut bound, rule, budget)?;
        // The variables of elements are bound by their conditions.
        if !rule.terms().all(|term| term.is_bound(&bound)) && !rule.unbound().is_empty() {
            return Err(Stop::unsafe_rule(rule));
        }
        let may_repeat = rule
            .body
            .iter()
            .filter_map(Literal::as_positive)
            .flat_map(|atom| &atom.arguments)
            .any(Term::has_binary);
        Ok(Self { rule, body, may_repeat })
    }

    /// Calls `found` with the facts of the plain head of each instance that applies.
    pub fn for_each(&self, truth: Truth, budget: &mut Budget, found: &mut Found) -> Result<(), Stop> {
        let mut seen = BTreeSet::new();
        let atoms = if self.rule.head.elements().is_empty() { self.rule.head.atoms() } else { &[] };
        let result =
            self.body.for_each(&mut Substitution::new(self.rule, budget), truth, &mut |substitution| {
                if self.may_repeat && !seen.insert(substitution.bindings.clone()) {
                    return Ok(());
                }
                let mut heads = Vec::new();
                for atom in atoms {
                    let Some(arguments) = substitution.values(&atom.arguments)? else { return Ok(()) };
                    heads.push(Fact { name: atom.name, arguments });
                }
                found(substitution, heads)
            });
        result.map_err(|stop| match self.body.aggregates[..] {
            [] => stop.while_growing(budget.last_stored.or(self.rule.normal_head().map(Atom::predicate))),
            _ => stop.in_aggregate_of(self.rule),
        })
    }
}

impl Conjunction {
    /// `literals` are part of `rule`. `bound` has the variables that have values before them, and gets theirs.
    pub fn new<'a>(
        literals: impl IntoIterator<Item = &'a Literal>,
        bound: &mut Variables,
        rule: &Rule,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let literals: Vec<Literal> = literals.into_iter().cloned().collect();
        let globals = if literals.iter().any(Literal::is_nested) {
            rule.global_variables()
        } else {
            Variables::default()
        };
        let (mut steps, mut aggregates, mut conditionals) = (Vec::new(), Vec::new(), Vec::new());
        // Each literal waits until it is known to hold. The flag says whether it has been matched.
        let mut waiting: Vec<(usize, bool)> = (0..literals.len()).map(|number| (number, false)).collect();
        while !waiting.is_empty() {
            if waiting.len().is_multiple_of(64) {
                budget.check()?;
            }
            let options = waiting.iter().enumerate().filter_map(|(i, &(number, is_matched))| {
                let (cost, usage) = usage(&literals[number], &globals, bound)?;
                (!is_matched || usage == Use::Test).then_some((cost, i, usage))
            });
            let (_, i, usage) =
                options.min_by_key(|(cost, ..)| *cost).ok_or_else(|| Stop::unsafe_rule(rule))?;
            let (number, _) = waiting[i];
            let literal = &literals[number];
            steps.push(match (literal.view(), usage) {
                (LiteralView::Aggregate(aggregate), Use::Match) => {
                    Step::Assignment(Rc::new(Aggregation::new(aggregate, rule, budget)?))
                }
                (LiteralView::Aggregate(aggregate), Use::Test) => {
                    let aggregation = Rc::new(Aggregation::new(aggregate, rule, budget)?);
                    aggregates.push(aggregation.clone());
                    Step::Aggregate(aggregation)
                }
                (LiteralView::Conditional(element), _) => {
                    let implication = Rc::new(Implication::new(element, false, rule, budget)?);
                    conditionals.push(implication.clone());
                    Step::Conditional(implication)
                }
                (LiteralView::Positive(atom), Use::Match) => {
                    Step::Atom(number, atom.arguments.iter().take_while(|term| term.is_bound(bound)).count())
                }
                (LiteralView::Comparison(Comparison { left, right, .. }), Use::Match) => {
                    let (pattern, known) = if right.is_bound(bound) { (left, right) } else { (right, left) };
                    Step::Equation { pattern: pattern.clone(), known: known.clone() }
                }
                (LiteralView::Positive(_) | LiteralView::Comparison(_), Use::Test)
                | (LiteralView::Negative(_) | LiteralView::DoubleNegative(_), _) => Step::Test(number),
            });
            literal.bind_among(&globals, bound);
            // Matching passes over arithmetic and other guards, so such a literal is still to be tested.
            if usage == Use::Match && (literal.is_nested() || literal.terms().any(Term::has_binary)) {
                waiting[i].1 = true;
            } else {
                waiting.remove(i);
            }
        }
        Ok(Self { literals, aggregates, conditionals, steps })
    }

    /// Whether one of its own atoms is of one of `predicates`.
    pub fn reads(&self, predicates: &BTreeSet<Predicate>) -> bool {
        self.literals.iter().filter_map(Literal::atom).any(|atom| predicates.contains(&atom.predicate()))
    }

    /// Visits each extension of `substitution` under which it holds.
    pub fn for_each(
        &self,
        substitution: &mut Substitution,
        truth: Truth,
        visit: &mut Visit,
    ) -> Result<(), Stop> {
        self.extend(&self.steps, substitution, truth, visit)
    }

    fn extend(
        &self,
        steps: &[Step],
        substitution: &mut Substitution,
        truth: Truth,
        visit: &mut Visit,
    ) -> Result<(), Stop> {
        substitution.budget.step()?;
        let Some((step, rest)) = steps.split_first() else { return visit(substitution) };
        let mut try_match = |substitution: &mut Substitution, patterns: &[Term], values: &[Value]| {
            substitution.budget.step()?;
            let before = substitution.len();
            if substitution.match_all(patterns, values)? {
                self.extend(rest, substitution, truth, visit)?;
            }
            substitution.truncate(before);
            Ok::<(), Stop>(())
        };
        let passes = match step {
            Step::Test(number) => holds(&self.literals[*number], substitution, truth)?,
            Step::Aggregate(aggregation) => aggregation.holds(substitution, truth)?,
            Step::Conditional(implication) => implication.holds(substitution, truth)?,
            Step::Atom(number, known) => {
                let Some(atom) = self.literals[*number].atom() else { return Ok(()) };
                let (prefix, patterns) = atom.arguments.split_at(*known);
                let Some(prefix) = substitution.values(prefix)? else { return Ok(()) };
                let mut tuples = truth.positive.starting_with(atom.predicate(), &prefix);
                return tuples.try_for_each(|tuple| try_match(substitution, patterns, &tuple[*known..]));
            }
            Step::Equation { pattern, known: Term::Interval(low, high) } => {
                let mut integers = substitution.interval(low, high)?.into_iter().flatten();
                return integers.try_for_each(|n| {
                    try_match(substitution, std::slice::from_ref(pattern), &[Value::Integer(n)])
                });
            }
            Step::Equation { pattern, known } => {
                let Some(value) = substitution.value(known)? else { return Ok(()) };
                return try_match(substitution, std::slice::from_ref(pattern), &[value]);
            }
            Step::Assignment(aggregation) => {
                let patterns: Vec<Term> = aggregation.aggregate.assigned().cloned().collect();
                let values = aggregation.tuples(substitution, truth)?.values(substitution.budget)?;
                return values
                    .into_iter()
                    .try_for_each(|value| try_match(substitution, &patterns, &vec![value; patterns.len()]));
            }
        };
        if passes { try_match(substitution, &[], &[]) } else { Ok(()) }
    }
}

/// What can be done with a literal once `bound` have values, and a rough rank of its cost.
fn usage(literal: &Literal, globals: &Variables, bound: &Variables) -> Option<(u8, Use)> {
    let is_test = literal.global_terms().all(|term| term.is_bound(bound));
    match literal.view() {
        LiteralView::Aggregate(_) | LiteralView::Conditional(_) => {
            let mut after = bound.clone();
            let is_ready = literal.bind_among(globals, &mut after);
            (is_ready && (is_test || after.len() > bound.len()))
                .then_some((5, if is_test { Use::Test } else { Use::Match }))
        }
        LiteralView::Positive(_)
        | LiteralView::Negative(_)
        | LiteralView::DoubleNegative(_)
        | LiteralView::Comparison(_)
            if is_test =>
        {
            Some((0, Use::Test))
        }
        LiteralView::Positive(atom) => {
            let is_joined = atom.arguments.iter().any(|term| term.is_bound(bound));
            Some((if is_joined { 2 } else { 3 }, Use::Match))
        }
        LiteralView::Comparison(Comparison { left, comparator: Comparator::Equal, right }) => {
            let known = if right.is_bound(bound) { right } else { left };
            let cost = if matches!(known, Term::Interval(..)) { 4 } else { 1 };
            literal.bind(&mut bound.clone()).then_some((cost, Use::Match))
        }
        LiteralView::Negative(_) | LiteralView::DoubleNegative(_) | LiteralView::Comparison(_) => None,
    }
}

/// For a literal that isn't nested. One with an undefined operation doesn't hold, negated or not.
pub(crate) fn holds(literal: &Literal, substitution: &mut Substitution, truth: Truth) -> Result<bool, Stop> {
    match literal.view() {
        LiteralView::Comparison(Comparison { left, right: Term::Interval(low, high), .. }) => {
            let n = substitution.value(left)?.and_then(|value| value.as_integer());
            Ok(substitution.interval(low, high)?.zip(n).is_some_and(|(interval, n)| interval.contains(&n)))
        }
        LiteralView::Comparison(Comparison { left, comparator, right }) => {
            let sides = substitution.value(left)?.zip(substitution.value(right)?);
            Ok(sides.is_some_and(|(left, right)| comparator.holds(left.cmp(&right))))
        }
        // It needs no derivation, so the atom may yet be found.
        LiteralView::DoubleNegative(atom)
            if truth.is_lenient && truth.growing.contains(&atom.predicate()) =>
        {
            Ok(substitution.instantiate(&atom.arguments)?.is_some())
        }
        LiteralView::Positive(atom) | LiteralView::DoubleNegative(atom) => {
            Ok(is_in(atom, substitution, truth.positive)? == Some(true))
        }
        LiteralView::Negative(atom) => Ok(is_in(atom, substitution, truth.negative)? == Some(false)),
        LiteralView::Aggregate(_) | LiteralView::Conditional(_) => Err(Stop::declined(
            "nested too deeply",
            "an element holds an aggregate or a conditional literal",
            Some(substitution.rule),
        )),
    }
}

/// Whether some fact equals `atom`, whatever it has in the places of `_`. `None` if undefined.
fn is_in(atom: &Atom, substitution: &mut Substitution, facts: &Interpretation) -> Result<Option<bool>, Stop> {
    let mut is_found = false;
    let is_defined = find(atom, substitution, facts, &mut |_| is_found = true)?;
    Ok(is_defined.then_some(is_found))
}

/// Calls `found` on the arguments of each such fact, and says whether `atom` is defined.
pub(crate) fn find(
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
