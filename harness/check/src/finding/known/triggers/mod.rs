//! Whether a program has the shape that a known fault needs.

pub(super) mod elements;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use itertools::Itertools;
use rulediff_api::{Feature, Task};
use rulediff_corpora::{KnownFault, Trigger, known_faults};
use rulediff_syntax::{
    Aggregate, Atom, Comparator, Comparison, Database, Dependencies, Function, Head, Language, Literal,
    Operator, Program, Rule, Term, Value, Variables, parse,
};

use self::elements::{
    conditions, disjuncts, external_value, externals_in_recursion, has_bounded_head, has_computed_weight,
    has_equation, has_negated_wildcard, has_pattern, has_recursive_condition, is_comparison, is_extremum,
    is_grounded_as_head_cycle, is_local_test, is_negated_extremum, is_sum, may_have_negative_weight,
    may_lack_weight, shared_atom, sums_bounded_choice,
};
use super::conditions::all_literals;
use super::equations::{
    alias, auxiliary_variables, divisor, identity, is_circular, is_operation, linear, subterms,
    without_aliases,
};
use super::scopes::scopes;

/// From this size on, one operation can take an integer to a bound of 32 bits.
const NEAR_BOUNDS: u64 = 1 << 30;

/// The shape of each witness, by the name of its fault, for the faults whose trigger is `like-witness`.
static WITNESS_SHAPES: LazyLock<BTreeMap<&str, Vec<BTreeSet<Feature>>>> = LazyLock::new(|| {
    let shapes = |known: &KnownFault| {
        let witnesses = known.witnesses().flat_map(|text| parse(text));
        witnesses.map(|witness| shape(&witness.program, &witness.database)).collect()
    };
    let faults = known_faults().iter().filter(|known| known.trigger == Trigger::LikeWitness);
    faults.map(|known| (known.name.as_str(), shapes(known))).collect()
});

/// Whether the program and data of `task` have the trigger of `known`.
pub(super) fn has_that_of(known: &KnownFault, task: Task) -> bool {
    if known.trigger != Trigger::LikeWitness {
        return has(known.trigger, task);
    }
    let features = shape(task.program, task.database);
    WITNESS_SHAPES.get(known.name.as_str()).into_iter().flatten().any(|witness| witness.is_subset(&features))
}

/// The features by which cases are told apart. Shrinking brings the others in by itself, as when it drops a last column.
pub(super) fn shape(program: &Program, database: &Database) -> BTreeSet<Feature> {
    let features = Feature::of(program, std::slice::from_ref(database));
    features.into_iter().filter(|feature| feature.name().is_some()).collect()
}

fn has(trigger: Trigger, task: Task) -> bool {
    let program = task.program;
    let has_rule = |test: fn(&Rule, &Dependencies) -> bool| {
        let dependencies = program.dependencies();
        program.rules.iter().any(|rule| is_in_rule(trigger, rule) && test(rule, &dependencies))
    };
    program.language == Language::Rules
        && program.rules.iter().any(|rule| is_in_rule(trigger, rule))
        && match trigger {
            Trigger::IntervalNearIntegerBounds
            | Trigger::DivisionNearIntegerBounds
            | Trigger::BoundsNearIntegerBounds => has_large_integer(task),
            Trigger::SymbolInArithmetic => has_other_than_integers(task),
            Trigger::RecursiveDisjunction => has_recursive_disjunction(program),
            Trigger::DependentDisjunction => {
                has_recursive_disjunction(program) || has_dependent_disjunct(program)
            }
            Trigger::RecursiveNegation => {
                has_rule(|rule, all| all.recursive_negations(rule).next().is_some())
            }
            Trigger::RecursiveConditionUnderBound | Trigger::RecursiveConditionsOfOneAtom => {
                has_rule(|rule, all| {
                    rule.head.elements().iter().any(|element| has_recursive_condition(rule, element, all))
                })
            }
            Trigger::RecursiveConditionalHead | Trigger::AggregateTestsRecursion => {
                has_rule(|rule, all| rule.body_atoms().any(|atom| all.is_recursive(rule, atom)))
            }
            Trigger::SumOverBoundedChoice => sums_bounded_choice(program),
            Trigger::ExternalInRecursiveCondition => !externals_in_recursion(program).is_empty(),
            Trigger::NegatedAndJoined => {
                let scopes = program.rules.iter().flat_map(scopes).collect_vec();
                let literals = || scopes.iter().flat_map(|scope| &scope.body);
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
    match trigger {
        // These are about the literals or the variables of one body, and a condition is a body of its own.
        Trigger::IdleAlias
        | Trigger::CircularEquation
        | Trigger::AtomBesideItsNegation
        | Trigger::NegatedAndJoined
        | Trigger::SelfJoinAndCall
        | Trigger::AuxiliaryVariable
        | Trigger::SymbolInArithmetic
        | Trigger::ArithmeticInBodyAtom => scopes(rule).iter().any(|scope| is_in_scope(trigger, scope)),
        _ => is_in_scope(trigger, rule),
    }
}

/// The same for one of the [`scopes`] of a rule, or for a whole rule where its scopes don't matter.
pub(super) fn is_in_scope(trigger: Trigger, rule: &Rule) -> bool {
    let has_term = |test: fn(&Term) -> bool| rule.terms().any(|term| term.contains(&test));
    let in_head = |test: fn(&Aggregate) -> bool| rule.head.as_aggregate().is_some_and(test);
    let in_body = |test: fn(&Aggregate) -> bool| rule.body.iter().filter_map(Literal::as_aggregate).any(test);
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
        Trigger::RecursiveDisjunction | Trigger::DependentDisjunction => {
            is_disjunctive(rule) || rule.body.iter().any(Literal::is_nested)
        }
        Trigger::RecursiveNegation => {
            rule.body.iter().any(|literal| literal.as_negative().is_some() || literal.is_nested())
        }
        Trigger::NegatedAndJoined => rule.body.iter().any(|literal| literal.as_negative().is_some()),
        Trigger::ArithmeticInBodyAtom => {
            let mut arguments =
                all_literals(rule).filter_map(Literal::as_positive).flat_map(|a| &a.arguments);
            arguments.any(|term| is_operation(term) || matches!(term, Term::Interval(..)))
        }
        Trigger::SelfJoinAndCall => {
            !rule.body.iter().filter_map(Literal::as_positive).map(Atom::predicate).all_unique()
        }
        Trigger::TwoAggregatesReadAThird => aggregates(rule).count() > 2 && readers_of_aggregates(rule) > 1,
        Trigger::Call | Trigger::LikeWitness => true,
        Trigger::BoundsNearIntegerBounds => all_literals(rule).filter_map(Literal::as_comparison).count() > 1,
        Trigger::RecursiveConditionUnderBound | Trigger::SumOverBoundedChoice => has_bounded_head(rule),
        Trigger::SymbolAsWeightInHead => {
            in_head(|sum| is_sum(sum) && sum.elements.iter().any(may_lack_weight))
        }
        Trigger::NegativeWeightInHead => in_head(|sum| {
            sum.function == Function::SumPlus
                && !sum.guards.is_empty()
                && sum.elements.iter().any(may_have_negative_weight)
        }),
        Trigger::FunctionInHead => in_head(|aggregate| aggregate.function != Function::Cardinality),
        Trigger::RecursiveConditionalHead => {
            disjuncts(rule).iter().any(|element| !element.condition.is_empty())
        }
        Trigger::RecursiveConditionsOfOneAtom => rule
            .desugared()
            .any(|rule| disjuncts(&rule).iter().any(|element| shared_atom(&rule, element).is_some())),
        Trigger::LocalTestInHead => disjuncts(rule).iter().any(|element| is_local_test(rule, element)),
        Trigger::ComparisonInDisjunction => match disjuncts(rule) {
            [only] if only.condition.is_empty() => false,
            elements => elements.iter().any(is_comparison),
        },
        Trigger::ExternalInRecursiveCondition => external_value(rule).is_some(),
        Trigger::SumInBody => in_body(is_sum),
        Trigger::Extremum => in_body(is_extremum),
        Trigger::NegatedExtremum => in_body(is_negated_extremum),
        Trigger::PatternInAggregate => in_body(has_pattern),
        Trigger::EquationInAggregate => in_body(has_equation),
        Trigger::NegationInAggregate => {
            in_body(|aggregate| conditions(aggregate).any(|literal| literal.as_negative().is_some()))
        }
        Trigger::WildcardInAggregate => in_body(has_negated_wildcard),
        Trigger::AggregateReadsPattern => has_reader_of_a_pattern(rule),
        Trigger::TwoComputedWeights => {
            rule.body.iter().filter_map(Literal::as_aggregate).filter(|it| has_computed_weight(it)).count()
                > 1
        }
        Trigger::TwoAggregatesReadVariables => {
            let globals = rule.global_variables();
            aggregates(rule).filter(|literal| !literal.parameters(&globals).is_empty()).count() > 1
        }
        Trigger::ComparedAggregateIsRead => {
            readers_of_aggregates(rule) > 0
                && rule.body.iter().any(|literal| literal.as_comparison().is_some())
        }
        Trigger::AggregateReadsAggregate => readers_of_aggregates(rule) > 0,
        Trigger::AggregateTestsRecursion => has_tested_parameter(rule),
        Trigger::BranchBesideText => has_branch_beside_text(rule),
        Trigger::EquatedBranches => has_equated_branches(rule),
        Trigger::BitwiseAnd => has_term(|term| matches!(term, Term::Binary(Operator::And, ..))),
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

fn aggregates(rule: &Rule) -> impl Iterator<Item = &Literal> {
    rule.body.iter().filter(|literal| literal.as_aggregate().is_some())
}

/// How many aggregates have a variable whose value may come from an aggregate.
fn readers_of_aggregates(rule: &Rule) -> usize {
    let mut independent = Variables::default();
    Literal::bind_all(rule.body.iter().filter(|literal| !literal.is_nested()), &mut independent);
    let mut values = &rule.global_variables() - &independent;
    // Also where an atom has the variable, the engine may take its value from the aggregate.
    let assigned =
        aggregates(rule).filter_map(Literal::as_aggregate).flat_map(|aggregate| aggregate.assigned());
    assigned.for_each(|term| term.add_variables(&mut values));
    aggregates(rule).filter(|literal| !literal.parameters(&values).is_empty()).count()
}

fn has_reader_of_a_pattern(rule: &Rule) -> bool {
    let globals = rule.global_variables();
    rule.body.iter().flat_map(Literal::global_terms).any(|term| matches!(term, Term::Function(..)))
        && aggregates(rule).any(|literal| !literal.parameters(&globals).is_empty())
}

fn has_tested_parameter(rule: &Rule) -> bool {
    let (globals, mut elements) = (rule.global_variables(), aggregates(rule).flat_map(Literal::elements));
    elements.any(|element| {
        let mut bound = Variables::default();
        Literal::bind_all(
            element.condition.iter().filter(|literal| literal.as_positive().is_some()),
            &mut bound,
        );
        let mut variables = element.condition.iter().flat_map(Literal::variables);
        variables.any(|variable| globals.contains(&variable) && !bound.contains(&variable))
    })
}

fn has_equated_branches(rule: &Rule) -> bool {
    let is_branch = |term: &Term| match term {
        Term::Function(name, _) => !name.as_str().is_empty(),
        Term::Value(Value::Compound(value)) => !value.name().as_str().is_empty(),
        _ => false,
    };
    let tests = rule.body.iter().filter_map(Literal::as_comparison);
    let equations = tests.filter(|test| test.comparator == Comparator::Equal);
    let sides = equations.flat_map(|test| [(&test.left, &test.right), (&test.right, &test.left)]);
    let equated = sides.filter(|(side, _)| is_branch(side)).map(|(_, other)| other).collect_vec();
    equated.iter().any(|other| is_branch(other)) || !equated.iter().all_unique()
}

fn has_branch_beside_text(rule: &Rule) -> bool {
    let is_branch = |term: &Term| matches!(term, Term::Function(name, _) if !name.as_str().is_empty());
    let is_order = |test: &Comparison| !matches!(test.comparator, Comparator::Equal | Comparator::NotEqual);
    rule.body.iter().flat_map(Literal::terms).any(|term| term.contains(&is_branch))
        && (rule.terms().any(Term::has_string_function)
            || rule.body.iter().filter_map(Literal::as_comparison).any(is_order))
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
    program.rules.iter().any(|rule| {
        (is_disjunctive(rule) && rule.head.atoms().iter().any(is_recursive))
            || is_grounded_as_head_cycle(rule, &dependencies)
    })
}

fn is_disjunctive(rule: &Rule) -> bool {
    matches!(rule.head, Head::Disjunction(_) | Head::Conditional(_))
}

/// Whether some rule derives an atom of a disjunction from what depends on an atom of the same one.
fn has_dependent_disjunct(program: &Program) -> bool {
    let dependencies = program.dependencies();
    program.rules.iter().filter(|rule| is_disjunctive(rule)).any(|disjunction| {
        let own: Vec<_> = disjunction.head.atoms().iter().map(Atom::predicate).collect();
        let derives_own = |rule: &&Rule| rule.head.atoms().iter().any(|atom| own.contains(&atom.predicate()));
        let read = program.rules.iter().filter(derives_own).flat_map(Rule::body_atoms).map(Atom::predicate);
        dependencies.reachable(read).any(|predicate| own.contains(&predicate))
    })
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
