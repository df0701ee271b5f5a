//! Whether a program has the shape that a known fault needs.

use rulediff_api::Task;
use rulediff_corpora::Trigger;
use rulediff_syntax::{Atom, Head, Language, Literal, Program, Rule, Term};

use super::equations::{alias, divisor, identity, is_circular, linear, subterms, without_aliases};

/// From this size on, one operation can take an integer to a bound of 32 bits.
const NEAR_BOUNDS: u64 = 1 << 30;

/// Whether the program and data of `task` have `trigger`.
pub(super) fn has(trigger: Trigger, task: Task) -> bool {
    let program = task.program;
    program.language == Language::Rules
        && program.rules.iter().any(|rule| is_in_rule(trigger, rule))
        && match trigger {
            Trigger::IntervalNearIntegerBounds | Trigger::DivisionNearIntegerBounds => {
                has_large_integer(task)
            }
            Trigger::RecursiveDisjunction => has_recursive_disjunction(program),
            Trigger::RecursiveNegation => {
                let dependencies = program.dependencies();
                program.rules.iter().any(|rule| dependencies.recursive_negations(rule).next().is_some())
            }
            Trigger::CallOfInterval => is_called(program, has_interval),
            Trigger::Call => is_called(program, |_| true),
            _ => true,
        }
}

/// Whether `rule` has that part of `trigger` which a single rule can have.
pub(super) fn is_in_rule(trigger: Trigger, rule: &Rule) -> bool {
    let has_term = |test: fn(&Term) -> bool| rule.terms().any(|term| term.contains(&test));
    match trigger {
        Trigger::Identity => rule.desugared().any(|rule| subterms(&rule).into_iter().any(is_identity)),
        // To match `1*X`, an adapter makes `X` an alias.
        Trigger::AliasInArithmetic => {
            has_term(is_operation) && (rule.body.iter().any(|l| alias(l).is_some()) || has_term(is_identity))
        }
        Trigger::NegatedWildcards => rule.body.iter().any(is_negation_of_wildcards),
        Trigger::CircularEquation => (0..rule.body.len()).any(|nth| is_circular(rule, nth)),
        Trigger::AtomBesideItsNegation => has_atom_beside_its_negation(&without_aliases(rule)),
        Trigger::DivisionByAVariable => has_term(|term| divisor(term).is_some_and(|by| !by.is_ground())),
        Trigger::IntervalNearIntegerBounds | Trigger::CallOfInterval => has_interval(rule),
        // Solving `1-X` divides by -1.
        Trigger::DivisionNearIntegerBounds => {
            has_term(|term| divisor(term).is_some() || linear(term).is_some_and(|linear| linear.factor == -1))
        }
        Trigger::RecursiveDisjunction => matches!(rule.head, Head::Disjunction(_)),
        Trigger::RecursiveNegation => rule.body.iter().any(|literal| literal.as_negative().is_some()),
        Trigger::ArithmeticInBodyAtom => {
            let mut arguments = rule.body.iter().filter_map(Literal::as_positive).flat_map(|a| &a.arguments);
            arguments.any(|term| is_operation(term) || matches!(term, Term::Interval(..)))
        }
        Trigger::Call => true,
    }
}

/// Whether it is a negated atom with `_` and no variable.
pub(super) fn is_negation_of_wildcards(literal: &Literal) -> bool {
    literal.as_negative().is_some()
        && literal.variables().is_empty()
        && literal.terms().any(Term::has_anonymous)
}

fn is_identity(term: &Term) -> bool {
    identity(term).is_some()
}

fn is_operation(term: &Term) -> bool {
    matches!(term, Term::Binary(..) | Term::Minus(_))
}

fn has_interval(rule: &Rule) -> bool {
    rule.terms().any(|term| term.contains(&|term| matches!(term, Term::Interval(..))))
}

fn has_atom_beside_its_negation(rule: &Rule) -> bool {
    let is_refuted_by = |negated: &Atom, positive: &Atom| {
        let mut pairs = negated.arguments.iter().zip(&positive.arguments);
        negated.predicate() == positive.predicate() && pairs.all(|(a, b)| a == b || *a == Term::Anonymous)
    };
    let mut negated = rule.body.iter().filter_map(Literal::as_negative);
    negated
        .any(|negated| rule.body.iter().filter_map(Literal::as_positive).any(|p| is_refuted_by(negated, p)))
}

fn has_recursive_disjunction(program: &Program) -> bool {
    let dependencies = program.dependencies();
    let is_recursive = |atom: &Atom| {
        let is_own = |other: &Atom| dependencies.are_mutual(atom.predicate(), other.predicate());
        program.rules.iter().any(|rule| {
            rule.head.atoms().iter().any(is_own)
                && rule.body.iter().filter_map(Literal::as_positive).any(is_own)
        })
    };
    let mut disjunctions = program.rules.iter().filter(|rule| matches!(rule.head, Head::Disjunction(_)));
    disjunctions.any(|rule| rule.head.atoms().iter().any(is_recursive))
}

/// Whether a rule or a goal with constants reads the head of a rule that passes `test`.
fn is_called(program: &Program, test: fn(&Rule) -> bool) -> bool {
    let goals = program.goals();
    let selections = goals.iter().filter(|goal| !goal.is_general());
    let calls: Vec<_> =
        program.rules.iter().flat_map(Rule::body_atoms).chain(selections).map(Atom::predicate).collect();
    let mut heads = program.rules.iter().filter(|rule| test(rule)).flat_map(|rule| rule.head.atoms());
    heads.any(|head| calls.contains(&head.predicate()))
}

fn has_large_integer(task: Task) -> bool {
    let mut largest = 0;
    for value in task.program.constants().iter().chain(task.database.dictionary().entries()) {
        value.visit(&mut |value| largest = largest.max(value.as_integer().map_or(0, i64::unsigned_abs)));
    }
    largest >= NEAR_BOUNDS || task.integer_bits.is_some_and(|bits| bits >= 32)
}
