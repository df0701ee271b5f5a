//! Writes a program without a trigger, and with the same meaning.

mod elements;
mod terms;
#[cfg(test)]
mod tests;

use rulediff_corpora::Trigger;
use rulediff_syntax::{
    Atom, Comparator, Element, Literal, Names, Operator, Program, Rule, Symbol, Term, Variables,
};

use self::elements::{
    add_choices, add_tautologies, copy_externals, divide_identities, move_tests_to_conditions,
    name_comparisons, name_instances, repeat_elements, split_head,
};
use self::terms::{less_or_equal, pin, wrapped};
use super::conditions;
use super::equations::{
    auxiliary_variables, divisor, identity, is_circular, is_operation, sides, subterms, without_aliases,
};
use super::scopes::map_scopes;
use super::triggers::elements::{
    has_computed_weight, has_equation, has_negated_wildcard, has_pattern, is_extremum, is_negated_extremum,
    may_lack_weight,
};
use super::triggers::{is_in_rule, is_in_scope, is_negation_of_wildcards, is_negation_with_repeat};

/// Gives the rules that replace a desugared one, and that one's own form last. The names are those of predicates.
type Cure = fn(Rule, &mut Names) -> Vec<Rule>;

/// `program` with `trigger` made harmless, if there is a way to do that.
pub(super) fn without(trigger: Trigger, program: &Program) -> Option<Program> {
    if trigger == Trigger::ExternalInRecursiveCondition {
        return Some(copy_externals(program));
    }
    let (cure, is_scoped) = match of_scope(trigger) {
        Some(cure) => (cure, true),
        None => (of_rule(trigger)?, false),
    };
    let (mut names, mut rules) = (Names::of_predicates(program), Vec::new());
    for rule in &program.rules {
        if !is_in_rule(trigger, rule) {
            // Any change here could hide a new fault.
            rules.push(rule.clone());
            continue;
        }
        // A cure may repeat a term, which an interval or `_` doesn't bear.
        for rule in rule.desugar() {
            let cured = if is_scoped {
                in_each_scope(trigger, cure, rule, &mut names)
            } else {
                cure(rule, &mut names)
            };
            rules.extend(cured.into_iter().map(Rule::resugar));
        }
    }
    Some(program.with_rules(rules))
}

fn in_each_scope(trigger: Trigger, cure: Cure, rule: Rule, names: &mut Names) -> Vec<Rule> {
    let rule = if matches!(trigger, Trigger::Identity) { divide_identities(rule) } else { rule };
    let mut rules = Vec::new();
    let cured = map_scopes(&rule, |scope| {
        let mut cured = if is_in_scope(trigger, &scope) { cure(scope, names) } else { vec![scope] };
        let own = cured.pop();
        rules.extend(cured);
        own
    });
    rules.extend(cured);
    rules
}

/// The cures that take a whole rule.
fn of_rule(trigger: Trigger) -> Option<Cure> {
    Some(match trigger {
        Trigger::AliasInArithmetic => {
            |rule, names| name_negations(substitute_aliases(rule), is_negation_with_repeat, names)
        }
        Trigger::NegatedWildcards => |rule, names| name_negations(rule, is_negation_of_wildcards, names),
        Trigger::NegatedAndJoined => |rule, names| name_negations(rule, |_| true, names),
        Trigger::RecursiveConditionUnderBound => |rule, _| add_choices(rule, |_| true),
        Trigger::SymbolAsWeightInHead => |rule, _| add_choices(rule, may_lack_weight),
        Trigger::NegativeWeightInHead | Trigger::FunctionInHead => |rule, _| split_head(rule),
        Trigger::RecursiveConditionalHead => |rule, _| add_tautologies(rule),
        Trigger::RecursiveConditionsOfOneAtom => name_instances,
        Trigger::LocalTestInHead => move_tests_to_conditions,
        Trigger::ComparisonInDisjunction => name_comparisons,
        // ngo trusts a bound only if no other rule derives the atoms.
        Trigger::SumOverBoundedChoice => |rule, _| vec![rule.clone(), rule],
        // It leaves an aggregate alone that has several elements.
        Trigger::Extremum => |rule, _| vec![repeat_elements(rule, is_extremum)],
        Trigger::NegatedExtremum => |rule, _| vec![repeat_elements(rule, is_negated_extremum)],
        // Soufflé gets the tuples of such an aggregate as a relation.
        Trigger::PatternInAggregate => |rule, _| vec![repeat_elements(rule, has_pattern)],
        Trigger::EquationInAggregate => |rule, _| vec![repeat_elements(rule, has_equation)],
        Trigger::WildcardInAggregate => |rule, _| vec![repeat_elements(rule, has_negated_wildcard)],
        Trigger::TwoComputedWeights => |rule, _| vec![repeat_elements(rule, has_computed_weight)],
        Trigger::AggregateReadsAggregate
        | Trigger::AggregateTestsRecursion
        | Trigger::TwoAggregatesReadVariables => |rule, _| vec![repeat_elements(rule, |_| true)],
        Trigger::AggregateReadsPattern | Trigger::BranchBesideText => name_matches,
        Trigger::ComparedAggregateIsRead => |rule, _| vec![pin_values(rule)],
        Trigger::BitwiseAnd => |rule, _| vec![rule.map_terms(without_and)],
        _ => return None,
    })
}

/// The cures that take a plain rule, and so also each scope of any other.
fn of_scope(trigger: Trigger) -> Option<Cure> {
    Some(match trigger {
        Trigger::Identity => |rule, _| vec![guard_identities(rule)],
        Trigger::IdleAlias => |rule, _| vec![without_aliases(&rule)],
        Trigger::CircularEquation => |rule, _| vec![open_circles(rule)],
        // Such a rule never applies.
        Trigger::AtomBesideItsNegation => |_, _| Vec::new(),
        Trigger::DivisionByAVariable => |rule, _| vec![guard_divisors(rule)],
        Trigger::AuxiliaryVariable => |rule, _| vec![pin_auxiliaries(rule)],
        Trigger::SymbolInArithmetic => |rule, _| vec![wrap_arithmetic(&rule)],
        Trigger::IntervalNearIntegerBounds => |rule, _| vec![shift_intervals(rule)],
        _ => return None,
    })
}

/// Gives the atoms and equations that only match values a rule of their own, so that all else comes after them.
fn name_matches(mut rule: Rule, names: &mut Names) -> Vec<Rule> {
    let is_match = |literal: &Literal| {
        let is_equation = literal.as_comparison().is_some_and(|test| test.comparator == Comparator::Equal);
        let is_computed = |term: &Term| is_operation(term) || matches!(term, Term::Interval(..));
        (literal.as_positive().is_some() || is_equation)
            && !literal.terms().any(|term| term.contains(&is_computed))
    };
    let mut bound = Variables::default();
    Literal::bind_all(rule.body.iter().filter(|literal| is_match(literal)), &mut bound);
    let matches =
        rule.body.extract_if(.., |literal| is_match(literal) && literal.variables().is_subset(&bound));
    let matches = matches.collect();
    let matched = Atom::new(names.fresh("matched"), bound.into_iter().map(Term::Variable).collect());
    rule.body.insert(0, Literal::Positive(matched.clone()));
    vec![Rule::normal(matched, matches), rule]
}

/// Turns `A&B` into `~(~A?~B)`.
fn without_and(term: &Term) -> Term {
    let not = |term| Term::binary(Operator::Xor, Term::integer(-1), term);
    match term.map_children(without_and) {
        Term::Binary(Operator::And, a, b) => not(Term::binary(Operator::Or, not(*a), not(*b))),
        other => other,
    }
}

/// `T/1 = T`, which holds of integers alone.
fn is_integer(term: &Term) -> Literal {
    let quotient = Term::binary(Operator::Divide, term.clone(), Term::integer(1));
    Literal::comparison(quotient, Comparator::Equal, term.clone())
}

/// Tests that `X` is an integer, for each term that simplifies to `X`.
fn guard_identities(mut rule: Rule) -> Rule {
    let variables: Variables = subterms(&rule).into_iter().filter_map(identity).collect();
    rule.body.extend(variables.into_iter().map(|x| is_integer(&Term::Variable(x))));
    rule
}

/// Turns `p(U+1) :- e(1*X), U = X` into `p(X+1) :- e(X), X/1 = X`.
fn substitute_aliases(rule: Rule) -> Rule {
    let Rule { head, body } = conditions::without_identities(rule, is_integer);
    let (nested, body): (Vec<_>, _) = body.into_iter().partition(Literal::is_nested);
    let plain = |term: &Term| term.replace(&mut |term| identity(term).map(Term::Variable));
    let mut rule = guard_identities(Rule { head, body }).map_terms(plain);
    rule.body.extend(nested);
    conditions::without_aliases(without_aliases(&rule))
}

/// Turns `not e(X,X,_)` into `not some(X)`, with `some(X) :- e(X,X,_)`, for each literal that passes `test`.
fn name_negations(mut rule: Rule, test: fn(&Literal) -> bool, names: &mut Names) -> Vec<Rule> {
    // Equal literals get one name, so that `{ L : C }` still counts them once.
    let mut rules: Vec<Rule> = Vec::new();
    let mut named = |literal: &Literal| {
        let Some(atom) = literal.as_negative().filter(|_| test(literal)) else { return literal.clone() };
        let mut parts = Vec::new();
        let parameter = |i| Term::Variable(Symbol::new(&format!("X{i}")));
        let mut take_out = |term: &Term| {
            (!term.is_ground() && !term.has_anonymous()).then(|| {
                let earlier = parts.iter().position(|part| part == term);
                parts.extend(earlier.is_none().then(|| term.clone()));
                parameter(earlier.unwrap_or(parts.len() - 1))
            })
        };
        let body = vec![Literal::Positive(atom.map_terms(|term| term.replace(&mut take_out)))];
        let earlier =
            rules.iter().find(|rule| rule.body == body).and_then(|rule| Some(rule.normal_head()?.name));
        let name = earlier.unwrap_or_else(|| {
            let name = names.fresh("some");
            rules.push(Rule::normal(Atom::new(name, (0..parts.len()).map(parameter).collect()), body));
            name
        });
        Literal::Negative(Atom::new(name, parts))
    };
    for literal in &mut rule.body {
        // A name for `not e(X,X)` would tell it from `not e(1,1)` among counted literals, and a pool prints as one atom.
        *literal = named(literal).map_elements(|element| {
            let is_alone = element.literals.len() == 1;
            let own = |own: &Literal| {
                if is_alone && is_negation_of_wildcards(own) { named(own) } else { own.clone() }
            };
            let literals = element.literals.iter().map(own).collect();
            Element {
                literals,
                condition: element.condition.iter().map(&mut named).collect(),
                ..element.clone()
            }
        });
    }
    rules.push(rule);
    rules
}

/// The rule with comparisons in place of its `nth` literal, an equation, unless that binds a variable.
fn with_bounds(rule: &Rule, nth: usize) -> Option<Rule> {
    let bounds = match sides(&rule.body[nth])? {
        // No symbol lies between two integers.
        [member, Term::Interval(low, high)] => {
            let high = Term::binary(Operator::Divide, (**high).clone(), Term::integer(1));
            [less_or_equal(low, member), less_or_equal(member, &high)]
        }
        [left, right] => [less_or_equal(left, right), less_or_equal(right, left)],
    };
    let (mut changed, [first, second]) = (rule.clone(), bounds);
    changed.body[nth] = first;
    changed.body.push(second);
    changed.unbound().is_empty().then_some(changed)
}

/// Turns `X = X*X` into `X <= X*X, X*X <= X`.
fn open_circles(mut rule: Rule) -> Rule {
    // From the end, since a circle is mostly closed by its last equation.
    for nth in (0..rule.body.len()).rev() {
        if is_circular(&rule, nth) {
            rule = with_bounds(&rule, nth).unwrap_or(rule);
        }
    }
    rule
}

/// Adds `Z != 0` for each divisor `Z`.
fn guard_divisors(mut rule: Rule) -> Rule {
    let divisors = subterms(&rule).into_iter().filter_map(divisor).filter(|by| !by.is_ground());
    let guard = |by: &Term| Literal::comparison(by.clone(), Comparator::NotEqual, Term::integer(0));
    let guards: Vec<_> = divisors.map(guard).collect();
    rule.body.extend(guards);
    rule
}

/// Pins each auxiliary variable, so that algebra can't eliminate it.
fn pin_auxiliaries(mut rule: Rule) -> Rule {
    let variables = auxiliary_variables(&rule);
    rule.body.extend(variables.into_iter().map(|variable| pin(&Term::Variable(variable))));
    rule
}

/// Turns `p(X+1) :- e(X), X < 2` into `p(Y) :- e(X), f(X) < f(2), f(Y) = f(X+1)`.
fn wrap_arithmetic(rule: &Rule) -> Rule {
    let (mut names, mut equations) = (Names::of_variables(rule), Vec::new());
    let mut name_operation = |term: &Term| {
        is_operation(term).then(|| {
            let variable = Term::Variable(names.fresh("Y"));
            equations.push(Literal::comparison(variable.clone(), Comparator::Equal, term.clone()));
            variable
        })
    };
    let mut rule = rule.map_atoms(|atom| atom.map_terms(|term| term.replace(&mut name_operation)));
    rule.body.extend(equations);
    for literal in &mut rule.body {
        if literal.as_comparison().is_some_and(|c| !matches!(c.right, Term::Interval(..))) {
            *literal = literal.map_terms(wrapped);
        }
    }
    rule
}

/// Turns `X = L..H` into `Y = L-S..H-S, X = Y+S`, where `S` is 1 if `H` is the greatest integer of 32 bits.
/// Counting from 0 to `H-L` instead would overflow where `L` is far above `H`.
fn shift_intervals(mut rule: Rule) -> Rule {
    let mut names = Names::of_variables(&rule);
    for nth in 0..rule.body.len() {
        let Some([member, Term::Interval(low, high)]) = sides(&rule.body[nth]) else { continue };
        // An interval that is only a test may be too long to count through.
        if let Some(tested) = with_bounds(&rule, nth) {
            rule = tested;
            continue;
        }
        let shift = Term::binary(Operator::Divide, (**high).clone(), Term::integer(i32::MAX.into()));
        let shifted = |operator, term: &Term| Term::binary(operator, term.clone(), shift.clone());
        let counter = Term::Variable(names.fresh("Y"));
        let range = Term::interval(shifted(Operator::Subtract, low), shifted(Operator::Subtract, high));
        let literals = [
            less_or_equal(low, high),
            Literal::comparison(member.clone(), Comparator::Equal, shifted(Operator::Add, &counter)),
        ];
        rule.body[nth] = Literal::comparison(counter, Comparator::Equal, range);
        rule.body.extend(literals);
    }
    rule
}

/// Pins each value of an aggregate, so that ngo can't solve for it.
fn pin_values(mut rule: Rule) -> Rule {
    let values =
        rule.body.iter().filter_map(Literal::as_aggregate).flat_map(|aggregate| aggregate.assigned());
    let pins: Vec<_> = values.map(pin).collect();
    rule.body.extend(pins);
    rule
}
