//! The set of tuples of an aggregate, as one relation. A relation is a set, so equal tuples count once.

use itertools::Itertools;
use rulediff_api::Stop;
use rulediff_syntax::{Aggregate, Atom, Comparator, Element, Function, Literal, Names, Rule, Term};

use super::{Site, Unnester};
use crate::lower::order::is_operation;

impl Unnester<'_> {
    /// Defines that relation, and gives its atom: the parameters, and then fresh variables, the weight first.
    pub(super) fn tuples(
        &mut self,
        aggregate: &Aggregate,
        site: &Site,
        variables: &mut Names,
    ) -> Result<Atom, Stop> {
        let mut elements = weighted_elements(aggregate);
        let width = pad(&mut elements);
        let group = self.invent("tuples", &site.parameters);
        let with = |tuple: Vec<Term>| Atom::new(group.name, [group.arguments.clone(), tuple].concat());
        for Element { tuple, condition, .. } in elements {
            let body = self.in_context(condition, site)?;
            self.add(&Rule::normal(with(tuple), body))?;
        }
        let tuples = with((0..width).map(|_| Term::Variable(variables.fresh("T"))).collect());
        if matches!(aggregate.function, Function::Sum | Function::SumPlus) {
            self.done.weights.insert(tuples.predicate(), site.parameters.len());
        }
        Ok(tuples)
    }
}

/// The elements that can count, each as a tuple with a condition.
fn weighted_elements(aggregate: &Aggregate) -> Vec<Element> {
    let may_be_integer = |weight: &Term| {
        weight.as_variable().is_some()
            || is_operation(weight)
            || weight.as_value().is_some_and(|value| value.as_integer().is_some())
    };
    let mut elements = aggregate.elements.clone();
    match aggregate.function {
        Function::Count => {}
        Function::Cardinality => return counted_literals(&elements),
        Function::Min | Function::Max => elements.retain(|element| !element.tuple.is_empty()),
        Function::Sum | Function::SumPlus => {
            elements.retain(|element| element.tuple.first().is_some_and(may_be_integer));
        }
    }
    for Element { tuple, condition, .. } in
        elements.iter_mut().filter(|_| aggregate.function == Function::SumPlus)
    {
        condition.push(Literal::comparison(tuple[0].clone(), Comparator::GreaterOrEqual, Term::integer(0)));
    }
    elements
}

/// For `{ L : C }`, tuples that are equal just if the literals are: the number of the first element whose literal
/// has that form, and the terms that fill the form.
fn counted_literals(elements: &[Element]) -> Vec<Element> {
    let form = |literal: &Literal| literal.signed_atom().map(|(sign, atom)| (sign, atom.generalise().0));
    let literals =
        elements.iter().flat_map(|element| element.literals.iter().map(move |literal| (literal, element)));
    let forms = literals.clone().map(|(literal, _)| form(literal)).collect_vec();
    let counted = |(own, (literal, element)): (usize, (&Literal, &Element))| {
        let first = forms.iter().position(|form| form.is_some() && *form == forms[own]).unwrap_or(own);
        let terms = match literal.atom() {
            Some(atom) => atom.generalise().2,
            None => literal.variables().into_iter().map(Term::Variable).collect(),
        };
        let tuple = [Term::integer(first as i64)].into_iter().chain(terms).collect();
        Element::of_tuple(tuple, element.condition.iter().chain([literal]).cloned().collect())
    };
    literals.enumerate().map(counted).collect()
}

/// Gives all tuples one width, of at least 1. If their lengths differ, a last column keeps them apart.
fn pad(elements: &mut [Element]) -> usize {
    let lengths = elements.iter().map(|element| element.tuple.len()).collect_vec();
    let (width, differ) = (lengths.iter().copied().fold(1, usize::max), !lengths.iter().all_equal());
    for (Element { tuple, .. }, length) in elements.iter_mut().zip(lengths) {
        tuple.resize(width, Term::integer(0));
        tuple.extend(differ.then(|| Term::integer(length as i64)));
    }
    width + usize::from(differ)
}
