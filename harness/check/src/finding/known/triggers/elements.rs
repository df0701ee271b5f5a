//! The triggers that are aggregates and conditions.

use std::collections::BTreeSet;

use rulediff_syntax::{
    Aggregate, Atom, Comparator, Dependencies, Directive, Element, Function, Head, Literal, Predicate,
    Program, Rule, Sign, Term, Value,
};

use crate::finding::known::equations::is_operation;

/// The elements of a head that is a disjunction of more than atoms.
pub(crate) fn disjuncts(rule: &Rule) -> &[Element] {
    if matches!(rule.head, Head::Conditional(_)) { rule.head.elements() } else { &[] }
}

pub(super) fn has_bounded_head(rule: &Rule) -> bool {
    rule.head.as_aggregate().is_some_and(|aggregate| !aggregate.guards.is_empty())
}

/// Whether the condition of `element`, in the head of `rule`, has a positive atom that depends on that head.
pub(super) fn has_recursive_condition(rule: &Rule, element: &Element, dependencies: &Dependencies) -> bool {
    element
        .condition
        .iter()
        .filter_map(Literal::as_positive)
        .any(|atom| dependencies.is_recursive(rule, atom))
}

/// Whether its weight may be something else than an integer.
pub(crate) fn may_lack_weight(element: &Element) -> bool {
    element.tuple.first().is_some_and(|weight| match weight.constant() {
        Some(value) => value.as_integer().is_none(),
        None => !weight.has_binary(),
    })
}

pub(super) fn may_have_negative_weight(element: &Element) -> bool {
    let is_negative = |weight: &Term| weight.constant().is_none_or(|w| w.as_integer().is_some_and(|w| w < 0));
    element.tuple.first().is_some_and(is_negative)
}

pub(super) fn is_sum(aggregate: &Aggregate) -> bool {
    matches!(aggregate.function, Function::Sum | Function::SumPlus)
}

pub(crate) fn is_extremum(aggregate: &Aggregate) -> bool {
    matches!(aggregate.function, Function::Min | Function::Max)
}

pub(crate) fn is_negated_extremum(aggregate: &Aggregate) -> bool {
    is_extremum(aggregate) && aggregate.sign != Sign::Positive
}

pub(crate) fn is_comparison(element: &Element) -> bool {
    element.literals.iter().any(|literal| literal.as_comparison().is_some())
}

/// Whether `element`, of the head of `rule`, is a comparison or a negated atom with a local variable.
pub(crate) fn is_local_test(rule: &Rule, element: &Element) -> bool {
    let globals = rule.global_variables();
    element
        .literals
        .iter()
        .any(|literal| literal.as_positive().is_none() && !literal.variables().is_subset(&globals))
}

/// The atom of a disjunct of a desugared `rule`, if several instances of its condition may lead to that one atom.
pub(crate) fn shared_atom<'a>(rule: &Rule, element: &'a Element) -> Option<&'a Atom> {
    let [Literal::Positive(atom)] = &element.literals[..] else { return None };
    let is_computed = |term: &Term| is_operation(term) || matches!(term, Term::Interval(..));
    let is_one_atom = !atom.arguments.iter().any(|term| term.contains(&is_computed));
    let fixed = &rule.global_variables() | &atom.variables();
    (is_one_atom && !element.variables().is_subset(&fixed)).then_some(atom)
}

/// Whether a sum or a cost, whose weight has a variable, reads an atom that a head with a bound derives.
pub(super) fn sums_bounded_choice(program: &Program) -> bool {
    let bounded = program.rules.iter().filter(|rule| has_bounded_head(rule));
    let chosen: Vec<_> = bounded.flat_map(|rule| rule.head.atoms()).map(Atom::predicate).collect();
    let weighs_choice = |weight: &Term, condition: &[Literal]| {
        !weight.is_ground()
            && condition.iter().filter_map(Literal::atom).any(|atom| chosen.contains(&atom.predicate()))
    };
    program.rules.iter().any(|rule| {
        let sums = rule.body.iter().filter_map(Literal::as_aggregate).filter(|aggregate| is_sum(aggregate));
        let mut elements = sums.flat_map(|sum| &sum.elements);
        elements.any(|element| element.tuple.first().is_some_and(|w| weighs_choice(w, &element.condition)))
            || matches!(rule.head.as_directive(), Some(Directive::Cost { weight, .. }) if weighs_choice(weight, &rule.body))
    })
}

/// The predicates that only `#external` derives, and not as false, if a recursive aggregate or conditional literal
/// reads them.
pub(crate) fn externals_in_recursion(program: &Program) -> BTreeSet<Predicate> {
    let dependencies = program.dependencies();
    let mut read = BTreeSet::new();
    for rule in &program.rules {
        let nested = rule.body.iter().filter(|literal| literal.is_nested());
        let recursive =
            nested.filter(|literal| literal.atoms().any(|atom| dependencies.is_recursive(rule, atom)));
        read.extend(recursive.flat_map(Literal::atoms).map(Atom::predicate));
    }
    let never = Term::Value(Value::of_text("false"));
    read.retain(|predicate| {
        let derives = |rule: &&Rule| rule.head.atoms().iter().any(|atom| atom.predicate() == *predicate);
        let values: Option<Vec<_>> = program.rules.iter().filter(derives).map(external_value).collect();
        values.is_some_and(|values| values.iter().any(|value| **value != never))
    });
    read
}

/// The truth value that `rule` gives its atom, if it is an `#external`.
pub(crate) fn external_value(rule: &Rule) -> Option<&Term> {
    if let Directive::External { value, .. } = rule.head.as_directive()? { Some(value) } else { None }
}

/// Whether clingo's grounder may write `rule` with a disjunction on a cycle. It does so for a condition in a
/// disjunction, and for recursion through an aggregate or a conditional literal.
pub(super) fn is_grounded_as_head_cycle(rule: &Rule, dependencies: &Dependencies) -> bool {
    let mut nested = rule.body.iter().flat_map(Literal::elements).flat_map(Element::atoms);
    disjuncts(rule).iter().any(|element| !element.condition.is_empty())
        || nested.any(|atom| dependencies.is_recursive(rule, atom))
}

/// The literals of all its conditions.
pub(super) fn conditions(aggregate: &Aggregate) -> impl Iterator<Item = &Literal> {
    aggregate.elements.iter().flat_map(|element| &element.condition)
}

pub(crate) fn has_pattern(aggregate: &Aggregate) -> bool {
    let is_equated =
        |literal: &Literal| literal.as_comparison().is_some_and(|test| test.comparator == Comparator::Equal);
    conditions(aggregate).any(|literal| {
        literal.terms().any(|term| {
            matches!(term, Term::Function(..))
                || (is_equated(literal) && matches!(term, Term::Value(Value::Compound(_))))
        })
    })
}

/// Whether a condition of `aggregate` equates a variable with something.
pub(crate) fn has_equation(aggregate: &Aggregate) -> bool {
    conditions(aggregate).filter_map(Literal::as_comparison).any(|test| {
        test.comparator == Comparator::Equal && test.left.as_variable().or(test.right.as_variable()).is_some()
    })
}

pub(crate) fn has_negated_wildcard(aggregate: &Aggregate) -> bool {
    conditions(aggregate)
        .filter_map(Literal::as_negative)
        .flat_map(|atom| &atom.arguments)
        .any(Term::has_anonymous)
}

/// Whether `aggregate` uses a weight that is anything but a plain variable.
pub(crate) fn has_computed_weight(aggregate: &Aggregate) -> bool {
    let mut weights = aggregate.elements.iter().filter_map(|element| element.tuple.first());
    aggregate.function != Function::Count && weights.any(|weight| weight.as_variable().is_none())
}
