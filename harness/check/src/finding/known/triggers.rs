//! Whether a program has the shape that a known fault needs.

use std::collections::BTreeSet;

use itertools::Itertools;
use rulediff_api::Task;
use rulediff_corpora::Trigger;
use rulediff_syntax::{Atom, Head, Language, Literal, Program, Rule, Term, Variables};

use super::conditions::all_literals;
use super::equations::{
    alias, auxiliary_variables, divisor, identity, is_circular, is_operation, linear, subterms,
    without_aliases,
};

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
            Trigger::SymbolInArithmetic => has_other_than_integers(task),
            Trigger::RecursiveDisjunction => has_recursive_disjunction(program),
            Trigger::RecursiveNegation => {
                let dependencies = program.dependencies();
                program.rules.iter().any(|rule| dependencies.recursive_negations(rule).next().is_some())
            }
            Trigger::NegatedAndJoined => {
                let literals = || program.rules.iter().flat_map(|rule| &rule.body);
                let joined: BTreeSet<_> =
                    literals().filter_map(Literal::as_positive).map(Atom::predicate).collect();
                literals().filter_map(Literal::as_negative).any(|atom| joined.contains(&atom.predicate()))
            }
            Trigger::CallOfInterval => is_called(program, has_interval),
            Trigger::Call | Trigger::SelfJoinAndCall => is_called(program, |_| true),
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
            let makes_alias =
                |literal: &Literal| alias(literal).is_some() || is_negation_with_repeat(literal);
            let has_alias = rule.desugared().any(|rule| all_literals(&rule).any(makes_alias));
            has_term(is_operation) && (has_alias || has_term(is_identity))
        }
        Trigger::IdleAlias => rule.desugared().any(|rule| {
            let is_idle = |x| rule.body_atoms().all(|atom| !atom.variables().contains(&x));
            rule.body.iter().filter_map(alias).any(|(x, y)| is_idle(x) || is_idle(y))
        }),
        Trigger::NegatedWildcards => all_literals(rule).any(is_negation_of_wildcards),
        Trigger::CircularEquation => (0..rule.body.len()).any(|nth| is_circular(rule, nth)),
        Trigger::AtomBesideItsNegation => has_atom_beside_its_negation(&without_aliases(rule)),
        Trigger::DivisionByAVariable => has_term(|term| divisor(term).is_some_and(|by| !by.is_ground())),
        Trigger::AuxiliaryVariable => {
            has_term(is_operation) && rule.desugared().any(|rule| !auxiliary_variables(&rule).is_empty())
        }
        Trigger::SymbolInArithmetic => {
            has_term(is_operation) || rule.body.iter().filter_map(Literal::as_comparison).count() > 1
        }
        Trigger::IntervalNearIntegerBounds | Trigger::CallOfInterval => has_interval(rule),
        // Solving `1-X` divides by -1.
        Trigger::DivisionNearIntegerBounds => {
            has_term(|term| divisor(term).is_some() || linear(term).is_some_and(|linear| linear.factor == -1))
        }
        Trigger::RecursiveDisjunction => matches!(rule.head, Head::Disjunction(_)),
        Trigger::RecursiveNegation | Trigger::NegatedAndJoined => {
            rule.body.iter().any(|literal| literal.as_negative().is_some())
        }
        Trigger::ArithmeticInBodyAtom => {
            let mut arguments =
                all_literals(rule).filter_map(Literal::as_positive).flat_map(|a| &a.arguments);
            arguments.any(|term| is_operation(term) || matches!(term, Term::Interval(..)))
        }
        Trigger::SelfJoinAndCall => {
            !rule.body.iter().filter_map(Literal::as_positive).map(Atom::predicate).all_unique()
        }
        Trigger::TwoAggregatesReadAThird => has_two_readers_of_an_aggregate(rule),
        Trigger::Call => true,
    }
}

/// Whether it is a negated atom with `_` and no variable.
pub(super) fn is_negation_of_wildcards(literal: &Literal) -> bool {
    literal.as_negative().is_some()
        && literal.variables().is_empty()
        && literal.terms().any(Term::has_anonymous)
}

/// Whether it is a negated atom such as `not e(X,X)`.
pub(super) fn is_negation_with_repeat(literal: &Literal) -> bool {
    literal.as_negative().is_some() && !literal.terms().filter_map(Term::as_variable).all_unique()
}

fn is_identity(term: &Term) -> bool {
    identity(term).is_some()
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

fn has_two_readers_of_an_aggregate(rule: &Rule) -> bool {
    let mut independent = Variables::default();
    Literal::bind_all(rule.body.iter().filter(|literal| !literal.is_nested()), &mut independent);
    let mut values = &rule.global_variables() - &independent;
    let aggregates = || rule.body.iter().filter(|literal| literal.as_aggregate().is_some());
    // Also where an atom has the variable, the engine may take its value from the aggregate.
    let assigned = aggregates().filter_map(Literal::as_aggregate).flat_map(|aggregate| aggregate.assigned());
    assigned.for_each(|term| term.add_variables(&mut values));
    aggregates().count() > 2
        && aggregates().filter(|literal| !literal.parameters(&values).is_empty()).count() > 1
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
    // An adapter gives the elements of an aggregate or a condition a rule of their own.
    let has_nested = |rule: &Rule| test(rule) && rule.body.iter().any(Literal::is_nested);
    heads.any(|head| calls.contains(&head.predicate())) || program.rules.iter().any(has_nested)
}

fn has_other_than_integers(task: Task) -> bool {
    let (constants, rules) = (task.program.constants(), &task.program.rules);
    constants.iter().chain(task.database.dictionary().entries()).any(|value| value.as_integer().is_none())
        || rules.iter().flat_map(subterms).any(|term| matches!(term, Term::Function(..)))
}

fn has_large_integer(task: Task) -> bool {
    let mut largest = 0;
    for value in task.program.constants().iter().chain(task.database.dictionary().entries()) {
        value.visit(&mut |value| largest = largest.max(value.as_integer().map_or(0, i64::unsigned_abs)));
    }
    largest >= NEAR_BOUNDS || task.integer_bits.is_some_and(|bits| bits >= 32)
}

#[cfg(test)]
mod tests {
    use rulediff_syntax::parse;

    use super::*;

    #[track_caller]
    fn assert_only(trigger: Trigger, with: &[&str], without: &[&str]) {
        for (texts, is_there) in [(with, true), (without, false)] {
            for text in texts {
                let input = parse(text).unwrap();
                assert_eq!(has(trigger, Task::new(&input.program, &input.database)), is_there, "{text}");
            }
        }
    }

    #[test]
    fn terms() {
        assert_only(
            Trigger::Identity,
            &["p(1*X) :- e(X).", "p(X) :- e(X+1-1).", "p :- e(_+0).", "p(-(0-X)) :- e(X)."],
            &["p(X+1) :- e(X).", "p(X*X) :- e(X).", "p(X) :- e(X)."],
        );
        assert_only(
            Trigger::DivisionByAVariable,
            &["p :- e(X), 0/X < 1.", r"p(2\(X+1)) :- e(X)."],
            &["p(X/2) :- e(X)."],
        );
        assert_only(
            Trigger::AuxiliaryVariable,
            &["p :- e(2*X).", "p(X) :- e(X), Y = X+1."],
            &["p(X) :- e(2*X).", "p :- e(X), e(X+1).", "p(X) :- e(X), Y = X."],
        );
        assert_only(
            Trigger::SymbolInArithmetic,
            &["e(a). p(X+1) :- e(X).", "p :- e(X), X < a, 1 < X."],
            &["e(1). p(X+1) :- e(X).", "e(a). p(X) :- e(X), 1 < X."],
        );
        assert_only(Trigger::ArithmeticInBodyAtom, &["p :- e(X), e(X+1)."], &["p(X+1) :- e(X), not e(X+1)."]);
    }

    #[test]
    fn equations() {
        assert_only(
            Trigger::AliasInArithmetic,
            &[
                "p(U+1) :- e(X), U = X.",
                "p(X+1) :- e(1*X).",
                "p(X+1) :- e(Y,X), not e(Y,Y).",
                "p :- _ = X, e(X,0-Y).",
                "p :- #sum { U+1 : e(X), U = X } > 0.",
            ],
            &["p(U) :- e(X), U = X. q(X+1) :- e(X).", "p(X+1) :- e(Y,X), not e(X,Y)."],
        );
        assert_only(Trigger::IdleAlias, &["p(X) :- e(X,_), Y = X."], &["p :- e(X,Y), Y = X."]);
        assert_only(
            Trigger::CircularEquation,
            &["p :- e(X), X = X*X.", "p :- e(X), X = f(X).", "p :- e(X), Y = X, Z = Y+1, X = Z."],
            &["p :- e(X), X < X*X.", "p(Z) :- e(Y), Z = X+Y, X = Y+1.", "p :- e(X), Y = X, Z = Y."],
        );
    }

    #[test]
    fn negations() {
        assert_only(
            Trigger::NegatedWildcards,
            &["p :- not e(_).", "p :- not e(1,_).", "p :- #count { 1 : not e(_) } > 0."],
            &["p :- d(X), not e(X,_).", "p :- e(_), not e(1)."],
        );
        assert_only(
            Trigger::AtomBesideItsNegation,
            &["p :- n(X), not n(X).", "p :- e(X,Y), not e(X,_).", "p :- n(X), Y = X, not n(Y)."],
            &["p :- n(X), m(Y), not n(Y).", "p :- e(X,Y), not e(Y,_).", "p :- n(_), not n(1)."],
        );
    }

    #[test]
    fn aggregates_that_read_an_aggregate() {
        assert_only(
            Trigger::TwoAggregatesReadAThird,
            &["p :- N = { e(X) }, M = N+1, { e(N) } > 0, { d(M) } > 0."],
            &[
                "p :- d(Y), N = { e(X) }, { e(N) } > 0, { d(Y) } > 0.",
                "p :- d(Y), { e(Y) } > 0, { d(Y) } > 0.",
            ],
        );
    }

    #[test]
    fn large_integers() {
        assert_only(
            Trigger::IntervalNearIntegerBounds,
            &["v(2147483647). p(X..X) :- v(X)."],
            &["v(7). p(X..X) :- v(X).", "v(2147483647). p(X) :- v(X)."],
        );
        assert_only(
            Trigger::DivisionNearIntegerBounds,
            &[r"v(-2147483648). p(X\ -1) :- v(X).", "v(-2147483647). p(X) :- v(1-X)."],
            &["v(7). p(X/ -1) :- v(X).", "v(-2147483648). p(X+1) :- v(X)."],
        );
    }

    #[test]
    fn dependencies() {
        assert_only(Trigger::RecursiveDisjunction, &["a | b. a :- c. c :- a."], &["a | b. c :- a. c :- c."]);
        assert_only(Trigger::RecursiveNegation, &["p :- not q. q :- p."], &["p :- not q. p :- p."]);
        assert_only(
            Trigger::Call,
            &["p :- q. q :- e.", "p(X) :- e(X). p(1)?", "p :- { e } = 1."],
            &["p :- e. q :- e."],
        );
        assert_only(
            Trigger::CallOfInterval,
            &["p(1..X) :- e(X). q :- p(2)."],
            &["p(X) :- e(X). q(1..X) :- p(X)."],
        );
    }
}
