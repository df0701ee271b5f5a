//! Tells whether a fault of an engine or a rewriter is one that the corpus already lists.

use std::collections::BTreeSet;

use rulediff_api::{Engine, Limits, Task};
use rulediff_corpora::{KnownFault, Sign, known_faults};
use rulediff_external::Command;
use rulediff_syntax::{
    Answer, Atom, Class, Comparator, Comparison, Database, Fact, Head, Linear, Literal, Names, Operator,
    Program, Rule, Term, Variables,
};

use crate::oracle::run;
use crate::verdict::{Fault, Kind};

const MAX_CORE_RULES: usize = 2;

/// The name of the known fault that `fault` is.
pub(crate) fn recognise(
    engine: &dyn Engine,
    task: Task,
    fault: &Fault,
    limits: &Limits,
) -> Option<&'static str> {
    // The cured program means the same as the original, so the engine has to give the same answer.
    let is_cured_by = |cure: &mut dyn FnMut(&Rule) -> Vec<Rule>| {
        let rules = task.program.desugared_rules();
        let cured = task.program.with_rules(rules.iter().flat_map(|rule| cure(rule)).collect());
        cured.rules.iter().ne(rules.iter().map(AsRef::as_ref))
            && run(engine, Task::new(&cured, task.database), limits)
                .is_ok_and(|outcome| Some(&outcome.answer) == fault.expected.as_ref())
    };
    let is_wrong = fault.identity.kind == Kind::WrongAnswer;
    let is_right_with = |switch: &str| {
        let outcome = engine.with_switch(switch).and_then(|engine| run(&*engine, task, limits).ok());
        outcome.is_some_and(|outcome| Some(outcome.answer) == fault.expected)
    };
    let has_rule = |test: fn(&Rule) -> bool| task.program.rules.iter().any(test);
    let is_about_it = |known: &&KnownFault| {
        known.affects(engine.kind(), engine.version())
            && (known.variant.is_none() || engine.name().contains(':'))
    };
    let mut matching = known_faults().iter().filter(is_about_it).filter(|known| match &known.sign {
        Sign::CrashSays(parts) => {
            fault.identity.kind == Kind::Crash && parts.iter().all(|part| fault.message.contains(part))
        }
        Sign::CrashInRecursiveNegation(part) => {
            fault.identity.kind == Kind::Crash
                && fault.message.contains(part)
                && task.program.class() == Class::Normal
        }
        Sign::UndefinedForDefinite => {
            task.program.class() == Class::Normal
                && fault.expected.as_ref().zip(fault.actual.as_ref()).is_some_and(is_only_less_definite)
        }
        Sign::DisjunctionCuredBy(switch) => {
            is_wrong && has_rule(|rule| matches!(rule.head, Head::Disjunction(_))) && is_right_with(switch)
        }
        Sign::ArithmeticCuredBy(switch) => {
            is_wrong && has_rule(|rule| rule.terms().any(Term::has_binary)) && is_right_with(switch)
        }
        Sign::AtomBesideItsNegation | Sign::VariableOnBothSides | Sign::DivisionByAVariable => false,
        Sign::CuredByIntegerGuards => is_wrong && is_cured_by(&mut |rule| vec![guard_identities(rule)]),
        Sign::CuredByNamingNegations => {
            let mut names = Names::of_predicates(task.program);
            is_wrong && is_cured_by(&mut |rule| name_negations(rule, &mut names))
        }
        Sign::TrapNearIntegerBounds => fault.message.contains("(signal 8)") && has_large_integer(task),
        Sign::EndlessIntervalNearIntegerBounds => {
            let has_interval = |rule: &Rule| {
                rule.terms().any(|term| term.contains(&|term| matches!(term, Term::Interval(..))))
            };
            fault.message.starts_with("it reached")
                && task.program.rules.iter().any(has_interval)
                && has_large_integer(task)
        }
    });
    matching.next().map(|known| known.name.as_str())
}

/// The same for a fault of the rewriter `command`. Its signs are shapes, which say something only of
/// a `program` that is shrunk to its core.
pub(crate) fn recognise_rewriter(
    command: &str,
    (program, _database): (&Program, &Database),
    fault: &Fault,
    _try_on: &dyn Fn(&Program, &Database) -> crate::verdict::Verdict,
) -> Option<&'static str> {
    let words = shell_words::split(command).ok()?;
    let is_about_it = |known: &&KnownFault| {
        let named = words.iter().position(|word| word.rsplit('/').next() == Some(&known.engine));
        let command = named.and_then(|last| Command::find(&words[..=last]));
        command.is_some_and(|command| known.affects(&known.engine, command.version()))
    };
    let is_wrong = fault.identity.kind == Kind::WrongAnswer;
    let has_rule =
        |test: fn(&Rule) -> bool| program.rules.len() <= MAX_CORE_RULES && program.rules.iter().any(test);
    let mut matching = known_faults().iter().filter(|known| match &known.sign {
        Sign::CrashSays(parts) => !is_wrong && parts.iter().all(|part| fault.message.contains(part)),
        Sign::AtomBesideItsNegation => is_wrong && has_rule(has_atom_beside_its_negation),
        Sign::VariableOnBothSides => is_wrong && has_rule(has_variable_on_both_sides),
        Sign::DivisionByAVariable => {
            fault.expected.as_ref().zip(fault.actual.as_ref()).is_some_and(only_gains)
                && has_rule(divides_by_a_variable)
        }
        _ => false,
    });
    matching.find(is_about_it).map(|known| known.name.as_str())
}

fn has_atom_beside_its_negation(rule: &Rule) -> bool {
    let is_positive = |atom: &Atom| {
        rule.body.iter().filter_map(Literal::as_positive).any(|other| other.predicate() == atom.predicate())
    };
    rule.body.iter().any(|literal| matches!(literal, Literal::Negative(atom) if is_positive(atom)))
}

fn has_variable_on_both_sides(rule: &Rule) -> bool {
    rule.body.iter().any(|literal| {
        let Literal::Comparison(Comparison { left, comparator: Comparator::Equal, right }) = literal else {
            return false;
        };
        left.contains(&|x| x.as_variable().is_some() && right.contains(&|y| x == y))
    })
}

fn divides_by_a_variable(rule: &Rule) -> bool {
    let is_it =
        |term: &Term| matches!(term, Term::Binary(Operator::Divide, _, divisor) if !divisor.is_ground());
    rule.terms().any(|term| term.contains(&is_it))
}

fn only_gains((expected, actual): (&Answer, &Answer)) -> bool {
    let brave = |answer: &Answer| answer.brave_and_cautious().map(|[brave, _]| brave).unwrap_or_default();
    let (before, after) = (brave(expected), brave(actual));
    before != after && before.is_subset(&after)
}

/// What `actual` calls true is true, and what it calls false is false.
fn is_only_less_definite((expected, actual): (&Answer, &Answer)) -> bool {
    let bounds = |answer: &Answer| {
        let truths: BTreeSet<Fact> = answer.models.iter().flat_map(Database::iter).collect();
        (&truths | &answer.undefined.iter().collect(), truths)
    };
    let ((possible, truths), (its_possible, its_truths)) = (bounds(expected), bounds(actual));
    its_truths.is_subset(&truths) && possible.is_subset(&its_possible)
}

fn has_large_integer(task: Task) -> bool {
    let mut largest = 0;
    for value in task.program.constants().iter().chain(task.database.dictionary().entries()) {
        value.visit(&mut |value| largest = largest.max(value.as_integer().map_or(0, i64::unsigned_abs)));
    }
    largest >= 1 << 30
}

/// Adds `X/1 = X` for each term that simplifies to `X`. It holds wherever that term is defined.
fn guard_identities(rule: &Rule) -> Rule {
    let mut variables = Variables::default();
    for term in rule.terms() {
        term.visit(&mut |term| {
            let linear = term
                .has_binary()
                .then(|| Term::binary(Operator::Add, term.clone(), Term::integer(0)).linear());
            if let Some(Some(Linear { variable, factor: 1, offset: 0 })) = linear {
                variables.insert(variable);
            }
        });
    }
    let guard = |x: Term| {
        Literal::comparison(Term::binary(Operator::Divide, x.clone(), Term::integer(1)), Comparator::Equal, x)
    };
    let mut guarded = rule.clone();
    guarded.body.extend(variables.into_iter().map(Term::Variable).map(guard));
    guarded
}

/// Turns `not e(_)` into `not some`, with `some :- e(_)`.
fn name_negations(rule: &Rule, names: &mut Names) -> Vec<Rule> {
    let (mut rules, mut changed) = (Vec::new(), rule.clone());
    for literal in changed.body.iter_mut().filter(|literal| literal.variables().is_empty()) {
        if let Literal::Negative(atom) = literal
            && atom.arguments.iter().any(Term::has_anonymous)
        {
            let some = Atom::new(names.fresh("some"), Vec::new());
            rules.push(Rule::normal(some.clone(), vec![Literal::Positive(std::mem::replace(atom, some))]));
        }
    }
    rules.push(changed);
    rules
}
