//! An aggregate with its guards, as the cases in which it holds: with the engine's own value for some tuples,
//! and with ours for none, where the engine has no value for that.

use rulediff_api::Stop;
use rulediff_syntax::{
    Aggregate, Atom, Comparator, Element, Function, Guard, Head, Literal, Names, Rule, Sign, Term, Value,
};

use super::{Case, Site, Unnester, verdict};
use crate::lower::order::{Clause, Goal};
use crate::lower::reduction::{Aggregation, Reduction};

impl Unnester<'_> {
    /// `variables` has those of the rule.
    pub(super) fn aggregate(
        &mut self,
        aggregate: &Aggregate,
        site: &Site,
        variables: &mut Names,
    ) -> Result<Vec<Case>, Stop> {
        let (tuples, mut aggregate) = (self.tuples(aggregate, site, variables)?, aggregate.clone());
        let is_in_head = self.aggregation == Aggregation::InHeads;
        // A variable that is to equal the value takes it directly, unless it would then stand inside the aggregate too.
        let is_assigned = |guard: &Guard| {
            (aggregate.sign, guard.comparator) == (Sign::Positive, Comparator::Equal)
                && guard
                    .term
                    .as_variable()
                    .is_some_and(|variable| is_in_head || !site.parameters.contains(&variable))
        };
        let assigned = aggregate.guards.iter().position(is_assigned);
        let assigned = assigned.and_then(|i| aggregate.guards.remove(i).term.as_variable());
        let value = Term::Variable(assigned.unwrap_or_else(|| variables.fresh("V")));

        let reduced = self.reduce(aggregate.function, &value, &tuples, site);
        let mut cases = Vec::from_iter(
            passing(&aggregate, &value, reduced).map(|literals| Case { literals, binding: None }),
        );
        let of_nothing = match aggregate.function {
            Function::Min => Some(Value::supremum()),
            Function::Max => Some(Value::infimum()),
            // A head has no row for a group without tuples.
            Function::Count | Function::Cardinality | Function::Sum | Function::SumPlus => {
                is_in_head.then_some(Value::Integer(0))
            }
        };
        if let Some(value) = of_nothing.map(Term::Value) {
            let (some, before) = (self.invent("some", &site.parameters), cases.len());
            let binding = assigned.map(|variable| (variable, value.clone()));
            let empty = passing(&aggregate, &value, Literal::Negative(some.clone()));
            cases.extend(empty.map(|literals| Case { literals, binding: binding.clone() }));
            if cases.len() > before {
                self.add(&Rule::normal(some, vec![Literal::Positive(tuples)]))?;
            }
        }
        Ok(cases)
    }

    /// A literal that gives `value` what the engine makes of `tuples`.
    fn reduce(&mut self, function: Function, value: &Term, tuples: &Atom, site: &Site) -> Literal {
        let keys = site.parameters.len();
        if self.aggregation != Aggregation::InHeads {
            let element =
                Element::of_tuple(tuples.arguments[keys..].to_vec(), vec![Literal::Positive(tuples.clone())]);
            let guard = Guard { comparator: Comparator::Equal, term: value.clone() };
            return Aggregate::new(function, vec![element], vec![guard]).into();
        }
        let mut atom = self.invent("value", &site.parameters);
        atom.arguments.push(value.clone());
        // The rule's own variables may have names that the engine doesn't read.
        let (mut head, rows) = (atom.predicate().general_atom(), tuples.predicate().general_atom());
        head.arguments[keys] = Term::Variable("V".into());
        let reduction = Reduction::new(function, head.arguments[keys].clone(), rows, keys);
        self.done.groupings.push(Clause { head: Head::Normal(head), body: vec![Goal::Reduce(reduction)] });
        Literal::Positive(atom)
    }
}

/// The conjunctions under one of which `aggregate` holds if it has `value`, each after `premise`.
fn passing(aggregate: &Aggregate, value: &Term, premise: Literal) -> impl Iterator<Item = Vec<Literal>> {
    let test = |comparator, guard: &Guard| Literal::comparison(value.clone(), comparator, guard.term.clone());
    let conjunctions: Vec<Vec<Literal>> = match aggregate.sign {
        Sign::Positive | Sign::DoubleNegative => {
            vec![aggregate.guards.iter().map(|guard| test(guard.comparator, guard)).collect()]
        }
        Sign::Negative => {
            // An undefined guard drops the instance, also if it is the other that fails.
            let is_defined = |guard: &Guard| {
                let may_be_undefined = guard.term.children().next().is_some();
                may_be_undefined
                    .then(|| Literal::comparison(guard.term.clone(), Comparator::Equal, guard.term.clone()))
            };
            let fails = |failing: &Guard| {
                let others = aggregate.guards.iter().filter(|guard| guard.term != failing.term);
                [test(failing.comparator.negated(), failing)]
                    .into_iter()
                    .chain(others.filter_map(is_defined))
                    .collect()
            };
            aggregate.guards.iter().map(fails).collect()
        }
    };
    let possible =
        conjunctions.into_iter().filter(|tests| tests.iter().all(|test| verdict(test) != Some(false)));
    possible.map(move |tests| [premise.clone()].into_iter().chain(tests).collect())
}
