//! Aggregates whose elements are rows of one width, each with a condition.

use rulediff_syntax::{Aggregate, Element, Function, Literal, Term, Value};

/// The same aggregate, where no element has a literal of its own. It has no `_`.
pub(super) fn with_rows(aggregate: &Aggregate) -> Aggregate {
    let is_cardinality = aggregate.function == Function::Cardinality;
    let element = |(number, element): (usize, &Element)| {
        let tuple = match &element.literals[..] {
            [literal] if is_cardinality => name_of(literal, number),
            _ => element.tuple.clone(),
        };
        Element::of_tuple(tuple, element.all_literals().cloned().collect())
    };
    let mut elements: Vec<Element> = aggregate.elements.iter().enumerate().map(element).collect();
    let function = if is_cardinality { Function::Count } else { aggregate.function };
    elements.retain(|element| function == Function::Count || !element.tuple.is_empty());
    let width = elements.iter().map(|element| element.tuple.len()).max().unwrap_or(0).max(1);
    // No program can write this symbol.
    elements
        .iter_mut()
        .for_each(|element| element.tuple.resize(width, Value::Symbol("no term".into()).into()));
    Aggregate { function, ..aggregate.with_elements(elements) }
}

/// A tuple that only the same literal has. Each element's comparisons are its own.
fn name_of(literal: &Literal, element: usize) -> Vec<Term> {
    let (kind, terms) = match literal.signed_atom() {
        Some((sign, atom)) => (format!("{sign}{}", atom.name), atom.arguments.clone()),
        None => (element.to_string(), literal.variables().into_iter().map(Term::Variable).collect()),
    };
    [vec![Value::String(kind.as_str().into()).into()], terms].concat()
}
