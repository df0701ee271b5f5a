//! The cures for aggregates and conditions.  Those that take a rule need it desugared.

use rulediff_syntax::{
    Aggregate, Atom, Element, Function, Head, Literal, Names, Operator, Program, Rule, Sign, Term, Variables,
};

use super::terms::{less_or_equal, wrapped};
use crate::finding::known::equations::identity;
use crate::finding::known::scopes::{Role, as_terms, roles};
use crate::finding::known::triggers::elements::{
    externals_in_recursion, is_comparison, is_local_test, shared_atom,
};

/// `{ A } :- B, C.` for each element `t : A : C` of the head that passes `test`. The rule implies these.
fn choices(rule: &Rule, test: fn(&Element) -> bool) -> Vec<Rule> {
    let Some(aggregate) = rule.head.as_aggregate() else { return Vec::new() };
    let choice = |element: &Element| {
        let atom = element.literals.first()?.as_positive()?;
        // Nothing is chosen where a bound or the tuple is undefined.
        let terms = aggregate.guards.iter().map(|guard| &guard.term).chain(&element.tuple);
        let computed = terms.filter(|term| term.constant().is_none() && term.as_variable().is_none());
        let defined = computed.map(wrapped).map(|term| less_or_equal(&term, &term));
        let body = rule.body.iter().chain(&element.condition).cloned().chain(defined).collect();
        Some(Rule { head: Head::Choice(vec![atom.clone()]), body })
    };
    aggregate.elements.iter().filter(|element| test(element)).filter_map(choice).collect()
}

/// Keeps the rule, and states its [`choices`] once more.
pub(super) fn add_choices(rule: Rule, test: fn(&Element) -> bool) -> Vec<Rule> {
    [choices(&rule, test), vec![rule]].concat()
}

/// Turns `#sum { 1 : a : c } > 0.` into `{ a } :- c.` and `:- not #sum { 1 : a, c } > 0.`
pub(super) fn split_head(rule: Rule) -> Vec<Rule> {
    let Some(aggregate) = rule.head.as_aggregate() else { return vec![rule] };
    let in_body = |element: &Element| match aggregate.function {
        Function::Cardinality => element.clone(),
        _ => Element::of_tuple(element.tuple.clone(), element.all_literals().cloned().collect()),
    };
    let elements = aggregate.elements.iter().map(in_body).collect();
    let broken = Aggregate { sign: Sign::Negative, ..aggregate.with_elements(elements) };
    let constraint = Rule { head: Head::Constraint, body: [&rule.body[..], &[broken.into()]].concat() };
    let mut rules = choices(&rule, |_| true);
    rules.extend((!aggregate.guards.is_empty()).then_some(constraint));
    rules
}

/// Adds `p(X) :- p(X).` for each predicate of the head.
pub(super) fn add_tautologies(rule: Rule) -> Vec<Rule> {
    let general = rule.head.atoms().iter().map(|atom| atom.predicate().general_atom());
    let tautologies = general.map(|atom| Rule::normal(atom.clone(), vec![Literal::Positive(atom)]));
    [tautologies.collect(), vec![rule]].concat()
}

/// Turns `a; X > 1 :- e(X).` into `a; not fails(X) :- e(X).` with `fails(X) :- e(X), X <= 1.`
pub(super) fn name_comparisons(rule: Rule, names: &mut Names) -> Vec<Rule> {
    map_disjuncts(rule, |rule, element, rules| {
        let named = is_comparison(element).then(|| name_test(rule, element, rules, names))?;
        Some(Element::of_literal(named, element.condition.clone()))
    })
}

/// Turns `X > 1 : e(X).` into `#true : e(X), not fails(X).` with the same rule for `fails`.
pub(super) fn move_tests_to_conditions(rule: Rule, names: &mut Names) -> Vec<Rule> {
    map_disjuncts(rule, |rule, element, rules| {
        let named = is_local_test(rule, element).then(|| name_test(rule, element, rules, names))?;
        Some(Element::of_literal(Literal::boolean(true), [&element.condition[..], &[named]].concat()))
    })
}

/// `not fails(X)` for a disjunct that derives nothing. The rules for `fails` are added to `rules`.
fn name_test(rule: &Rule, element: &Element, rules: &mut Vec<Rule>, names: &mut Names) -> Literal {
    let variables: Variables = element.literals.iter().flat_map(Literal::variables).collect();
    let fails = Atom::new(names.fresh("fails"), as_terms(&variables));
    for opposite in element.literals.iter().filter_map(Literal::negated) {
        rules.push(Rule::normal(fails.clone(), [&rule.body[..], &element.condition, &[opposite]].concat()));
    }
    Literal::Negative(fails)
}

/// Turns `a : p(X).` into `own(X) : p(X).` with `a :- own(X).` and `own(X) :- p(X), a.`
pub(super) fn name_instances(rule: Rule, names: &mut Names) -> Vec<Rule> {
    map_disjuncts(rule, |rule, element, rules| {
        let atom = shared_atom(rule, element)?;
        let own = Atom::new(names.fresh("own"), as_terms(&element.variables()));
        rules.push(Rule::normal(atom.clone(), vec![Literal::Positive(own.clone())]));
        rules.push(Rule::normal(
            own.clone(),
            [&rule.body[..], &element.condition, &element.literals].concat(),
        ));
        Some(Element::of_literal(Literal::Positive(own), element.condition.clone()))
    })
}

/// Replaces the disjuncts that `change` has another for. It may add rules.
fn map_disjuncts(
    rule: Rule,
    mut change: impl FnMut(&Rule, &Element, &mut Vec<Rule>) -> Option<Element>,
) -> Vec<Rule> {
    let mut rules = Vec::new();
    let changed = |element: &Element| change(&rule, element, &mut rules).unwrap_or_else(|| element.clone());
    let head = rule.head.with_elements(rule.head.elements().iter().map(changed).collect());
    rules.push(Rule { head, body: rule.body });
    rules
}

/// Turns `#external x. [free]` into `#external given. [free]` and `x :- given.`
pub(super) fn copy_externals(program: &Program) -> Program {
    let (mut names, mut rules) = (Names::of_predicates(program), program.rules.clone());
    for predicate in externals_in_recursion(program) {
        let name = names.fresh("given");
        let given = |atom: &Atom| Atom::new(name, atom.arguments.clone());
        for rule in
            rules.iter_mut().filter(|rule| rule.head.atoms().iter().any(|a| a.predicate() == predicate))
        {
            rule.head = rule.head.map_atoms(given);
        }
        let atom = predicate.general_atom();
        rules.push(Rule::normal(atom.clone(), vec![Literal::Positive(given(&atom))]));
    }
    program.with_rules(rules)
}

/// Writes the elements of each aggregate of the body that passes `test` twice.
pub(super) fn repeat_elements(mut rule: Rule, test: fn(&Aggregate) -> bool) -> Rule {
    for literal in &mut rule.body {
        // In `{ L : C }`, a comparison would count once for each element.
        let is_repeated =
            |aggregate: &&Aggregate| aggregate.function != Function::Cardinality && test(aggregate);
        let Some(aggregate) = literal.as_aggregate().filter(is_repeated) else { continue };
        *literal = aggregate.with_elements([&aggregate.elements[..], &aggregate.elements].concat()).into();
    }
    rule
}

/// Turns `p(1*X) : q(X)` into `p(X/1) : q(X)`, unless the term binds `X`. A test in the condition would skip the
/// instance, which is not what an undefined literal does.
pub(super) fn divide_identities(rule: Rule) -> Rule {
    let quotient = |term: &Term| {
        identity(term).map(|x| Term::binary(Operator::Divide, Term::Variable(x), Term::integer(1)))
    };
    let divide = |literal: &Literal| literal.map_terms(|term| term.replace(&mut |term| quotient(term)));
    let mut roles = roles(&rule).map(|(_, role)| role);
    let changed = rule.map_elements(|element| match roles.next().flatten() {
        Some(Role::Conditional) => {
            Element { literals: element.literals.iter().map(divide).collect(), ..element.clone() }
        }
        Some(Role::Aggregated) | None => element.clone(),
    });
    if changed.unbound().is_empty() { changed } else { rule.clone() }
}
