//! Writes a program without a trigger, and with the same meaning.

use rulediff_corpora::Trigger;
use rulediff_syntax::{Atom, Comparator, Literal, Names, Operator, Program, Rule, Term, Variables};

use super::equations::{divisor, identity, is_circular, sides, subterms, without_aliases};
use super::triggers::{is_in_rule, is_negation_of_wildcards};

/// `program` with `trigger` made harmless, if there is a way to do that.
pub(super) fn without(trigger: Trigger, program: &Program) -> Option<Program> {
    let cure: fn(Rule, &mut Names) -> Vec<Rule> = match trigger {
        Trigger::Identity => |rule, _| vec![guard_identities(rule)],
        Trigger::AliasInArithmetic => |rule, _| vec![substitute_aliases(rule)],
        Trigger::NegatedWildcards => name_negations,
        Trigger::CircularEquation => |rule, _| vec![open_circles(rule)],
        // Such a rule never applies.
        Trigger::AtomBesideItsNegation => |_, _| Vec::new(),
        Trigger::DivisionByAVariable => |rule, _| vec![guard_divisors(rule)],
        Trigger::IntervalNearIntegerBounds => |rule, _| vec![shift_intervals(rule)],
        _ => return None,
    };
    let (mut names, mut rules) = (Names::of_predicates(program), Vec::new());
    for rule in &program.rules {
        if is_in_rule(trigger, rule) {
            // A cure may repeat a term, which an interval or `_` doesn't bear.
            rules.extend(
                rule.desugar().into_iter().flat_map(|rule| cure(rule, &mut names)).map(Rule::resugar),
            );
        } else {
            // Any change here could hide a new fault.
            rules.push(rule.clone());
        }
    }
    Some(program.with_rules(rules))
}

fn less_or_equal(left: &Term, right: &Term) -> Literal {
    Literal::comparison(left.clone(), Comparator::LessOrEqual, right.clone())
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
    let plain = |term: &Term| term.replace(&mut |term| identity(term).map(Term::Variable));
    without_aliases(&guard_identities(rule).map_terms(plain))
}

/// Turns `not e(_)` into `not some`, with `some :- e(_)`.
fn name_negations(mut rule: Rule, names: &mut Names) -> Vec<Rule> {
    let mut rules = Vec::new();
    for literal in rule.body.iter_mut().filter(|literal| is_negation_of_wildcards(literal)) {
        if let Literal::Negative(atom) = literal {
            let some = Atom::new(names.fresh("some"), Vec::new());
            rules.push(Rule::normal(some.clone(), vec![Literal::Positive(std::mem::replace(atom, some))]));
        }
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
