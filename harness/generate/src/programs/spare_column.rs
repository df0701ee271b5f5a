//! A column that nothing reads, and that is computed by an operation which may be undefined.
//!
//! Such a column only decides whether its rule fires. Whoever drops it has to keep that condition.

use itertools::Itertools;
use rulediff_syntax::{Atom, Names, Operator, Predicate, Program, Rule, Term};

use crate::case::Case;
use crate::dice::Dice;
use crate::features::Feature::{Division, InlineArithmetic};

/// In some cases, gives a hidden predicate such a column: `p(X) :- B.` becomes `wide(X,6/X) :- B.`, and its readers ask `wide(X,_)`.
pub(crate) fn add(dice: &mut Dice, mut case: Case) -> Case {
    if !dice.uses(InlineArithmetic, 15) {
        return case;
    }
    let Some(narrow) = dice.pick(&candidates(&case.program)) else { return case };
    let name = Names::of_predicates(&case.program).fresh("wide");
    let widened = |atom: &Atom, last: Term| match atom.predicate() == narrow {
        true => Atom::new(name, atom.arguments.iter().cloned().chain([last]).collect()),
        false => atom.clone(),
    };
    let widen = |rule: &Rule| {
        let read = rule.map_atoms(|atom| widened(atom, Term::Anonymous));
        match rule.normal_head().filter(|head| head.predicate() == narrow) {
            Some(head) => Rule::normal(widened(head, partial_operation(dice, rule)), read.body),
            None => read,
        }
    };
    case.program = case.program.with_rules(case.program.rules.iter().map(widen).collect());
    case
}

/// The derived predicates that are no outputs, and that stand only in normal heads and as plain literals.
fn candidates(program: &Program) -> Vec<Predicate> {
    let mut predicates = program.derived();
    let guessed =
        program.rules.iter().filter(|rule| rule.normal_head().is_none()).flat_map(|rule| rule.head.atoms());
    let nested = program.rules.iter().flat_map(|rule| &rule.body).filter(|literal| literal.is_nested());
    for atom in program.goals().iter().chain(guessed).chain(nested.flat_map(|literal| literal.atoms())) {
        predicates.remove(&atom.predicate());
    }
    predicates.into_iter().collect()
}

/// It is undefined on what is no integer, and a division also on 0.
fn partial_operation(dice: &mut Dice, rule: &Rule) -> Term {
    let variables = rule.global_variables().into_iter().map(Term::Variable).collect_vec();
    match dice.pick(&variables) {
        Some(variable) if dice.has(Division) => Term::binary(Operator::Divide, Term::integer(6), variable),
        Some(variable) => Term::binary(Operator::Remainder, variable, Term::integer(2)),
        None => Term::integer(0),
    }
}
