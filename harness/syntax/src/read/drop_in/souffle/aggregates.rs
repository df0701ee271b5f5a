//! Aggregates. Ours name the tuples that count, and Soufflé's count the values of their named variables.

use itertools::Itertools;

use super::comparisons::Test;
use super::{Clause, Obstacle};
use crate::read::dialects::souffle::aggregates::are_distinct;
use crate::{Aggregate, Atom, Comparator, Element, Function, Literal, Sign, Term, Variables};

impl Clause<'_> {
    pub(super) fn aggregate(&mut self, aggregate: &Aggregate) -> Result<Test, Obstacle> {
        let ([element], Sign::Positive) = (&aggregate.elements[..], aggregate.sign) else {
            return Err("this aggregate");
        };
        let (function, target, is_extreme) = match aggregate.function {
            Function::Count => ("count", None, false),
            Function::Sum => ("sum", element.tuple.first(), false),
            Function::Min => ("min", element.tuple.first(), true),
            Function::Max => ("max", element.tuple.first(), true),
            Function::SumPlus | Function::Cardinality => return Err("this aggregate"),
        };
        let globals = self.rule.global_variables();
        let atoms = element.condition.iter().filter_map(Literal::as_positive).collect_vec();
        if target.is_some_and(|target| is_hidden(target, &atoms, &globals)) {
            return Err("an aggregate over a variable that has a value outside it");
        }
        let (counts, in_atoms) =
            (self.rule.occurrences(), atoms.iter().flat_map(|atom| atom.variables()).collect::<Variables>());
        let locals = element.variables().into_iter().filter(|name| !globals.contains(name));
        let (counted, uncounted): (Vec<_>, Vec<_>) =
            locals.partition(|name| element.tuple.contains(&Term::Variable(*name)));
        let (single, joined): (Vec<_>, Vec<_>) =
            uncounted.into_iter().partition(|name| counts[name] == 1 && in_atoms.contains(name));
        if !is_extreme && (!joined.is_empty() || (!single.is_empty() && self.counts_unnamed(element, &atoms)))
        {
            return Err("an aggregate in which some variables don't count");
        }
        self.unnamed.extend(single);
        // Over one plain atom a `_` counts too, and spares a warning.
        if matches!(&element.condition[..], [Literal::Positive(atom)] if atom.is_general()) {
            let is_idle = |name: &_| {
                counts[name] == 2
                    && target.is_none_or(|target| !target.contains(&|term| term.as_variable() == Some(*name)))
            };
            self.unnamed.extend(counted.into_iter().filter(is_idle));
        }

        let body = match self.body(&element.condition, element.terms())? {
            Test::Always(holds) => holds.to_string(),
            Test::Text(text) => text,
        };
        let own = self.types.of_aggregate(aggregate, &self.variables);
        let target = target.map(|target| self.operand(target, self.types.base(own))).transpose()?;
        let value = format!("{} : {{ {body} }}", [function].into_iter().chain(target.as_deref()).join(" "));
        let guards = aggregate.guards.iter().map(|guard| {
            let (other, comparator) =
                (self.types.of(&guard.term, &self.variables), guard.comparator.mirrored());
            let term = self.term(&guard.term, other.or(own))?;
            Ok(Test::Text(match self.types.common_base(own, other) {
                Some(base) => format!("as({term}, {base}) {comparator} as({value}, {base})"),
                None => format!("{term} {comparator} {value}"),
            }))
        });
        guards.process_results(|guards| Test::all(guards))
    }

    /// Whether Soufflé would scan a lone atom, and so count each value of a `_` in it.
    fn counts_unnamed(&self, element: &Element, atoms: &[&Atom]) -> bool {
        let [atom] = atoms else { return false };
        let mut variables = Vec::new();
        atom.arguments.iter().for_each(|term| term.visit(&mut |term| variables.extend(term.as_variable())));
        let equations = element
            .condition
            .iter()
            .filter_map(Literal::as_comparison)
            .filter(|c| c.comparator == Comparator::Equal);
        let aliases = equations.filter_map(|c| c.left.as_variable().zip(c.right.as_variable())).collect();
        let is_range = |term: &Term| matches!(term, Term::Apply(name, _) if self.types.functor(*name).is_some_and(|functor| functor.name == "range"));
        are_distinct(variables, aliases) && !element.terms().any(|term| term.contains(&is_range))
    }
}

/// Soufflé takes a variable of `target` for a local one if it stands alone, or if an atom has it too.
fn is_hidden(target: &Term, atoms: &[&Atom], globals: &Variables) -> bool {
    target.contains(&|part| {
        part.as_variable().is_some_and(|name| {
            globals.contains(&name)
                && (part == target || atoms.iter().any(|atom| atom.variables().contains(&name)))
        })
    })
}
