//! Whether a program and its data keep integers, strings and constructed values apart.

use itertools::Itertools;
use rulediff_syntax::{Database, Operator, Program, Rule, Term, Value};

use super::sorts::Sort;
use super::{inference, with_locals_apart};

#[derive(PartialEq)]
enum Kind {
    Integer,
    String,
    Constructed,
}

/// Whether each sort has values of one kind, as a column of Soufflé's must.
pub(crate) fn is_typed(program: &Program, databases: &[Database]) -> bool {
    let facts = databases.iter().flat_map(Database::iter).map(|fact| fact.to_atom());
    let atoms = facts.chain(program.goals()).map(|atom| Rule::normal(atom, Vec::new()));
    let rules = program
        .rules
        .iter()
        .flat_map(Rule::desugar)
        .map(|rule| with_locals_apart(&rule).map_terms(without_fillers));
    inference::infer(&rules.chain(atoms).collect_vec(), &[]).all.iter().all(has_one_kind)
}

/// A function of one argument is stored with a second, 0, which has no type.
fn without_fillers(term: &Term) -> Term {
    term.replace(&mut |term| match term {
        Term::Binary(
            operator @ (Operator::ByteLength | Operator::ToInteger | Operator::ToText),
            operand,
            _,
        ) => Some(Term::Binary(*operator, without_fillers(operand).into(), Term::Anonymous.into())),
        _ => None,
    })
}

fn has_one_kind(sort: &Sort) -> bool {
    // `#inf` and `#sup` are what `#max` and `#min` give for no integers.
    let kind = |value: &Value| match value {
        _ if value.is_extreme() => Kind::Integer,
        Value::Integer(_) => Kind::Integer,
        Value::String(_) => Kind::String,
        Value::Symbol(_) | Value::Compound(_) => Kind::Constructed,
    };
    let by_use = [(sort.is_arithmetic, Kind::Integer), (!sort.shapes.is_empty(), Kind::Constructed)];
    let by_use = by_use.into_iter().filter_map(|(applies, kind)| applies.then_some(kind));
    sort.constants.iter().map(kind).chain(by_use).all_equal()
}
