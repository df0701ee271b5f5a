//! The values of the parameters, for a condition that only tests them, as in `#count { Y : e(Y), Y < X }`.

use rulediff_api::Stop;
use rulediff_syntax::{Aggregate, Literal, Rule, Variables};

use super::{Site, Unnester};
use crate::lower::decline::decline;
use crate::lower::reduction::Aggregation;

impl Unnester<'_> {
    /// `condition`, and if it leaves parameters unbound, an atom that holds at least the values that the rule
    /// gives them.
    pub(super) fn in_context(
        &mut self,
        mut condition: Vec<Literal>,
        site: &Site,
    ) -> Result<Vec<Literal>, Stop> {
        let mut bound = Variables::default();
        Literal::bind_all(&condition, &mut bound);
        let missing: Variables = site.parameters.difference(&bound).copied().collect();
        if missing.is_empty() {
            return Ok(condition);
        }
        let context = self.invent("context", &missing);
        if self.aggregation == Aggregation::OnDemand {
            self.done.given.insert(context.name);
        } else {
            let rule = Rule::normal(context.clone(), self.binders(&missing, site));
            if !rule.unbound().is_empty() {
                return Err(decline(
                    "a condition that needs a value from its rule's recursion",
                    Some(site.rule),
                ));
            }
            self.add(&rule)?;
        }
        condition.insert(0, Literal::Positive(context));
        Ok(condition)
    }

    /// The part of the rule's body that can be evaluated in a lower stratum, and without the literal at `site`.
    /// It has other aggregates only for as long as one of `wanted` is unbound.
    fn binders(&self, wanted: &Variables, site: &Site) -> Vec<Literal> {
        let mut rest = site.rule.clone();
        rest.body.remove(site.position);
        let mut waiting = rest.flatten().body;
        waiting
            .retain(|literal| !literal.atoms().any(|atom| self.dependencies.is_recursive(site.rule, atom)));
        waiting.sort_by_key(Literal::is_nested);

        let (globals, mut bound, mut binders) =
            (site.rule.global_variables(), Variables::default(), Vec::new());
        let is_next = |literal: &Literal, bound: &Variables| {
            let mut after = bound.clone();
            literal.bind_among(&globals, &mut after)
                && (!literal.is_nested() || (after.len() > bound.len() && !wanted.is_subset(bound)))
        };
        while let Some(next) = waiting.iter().position(|literal| is_next(literal, &bound)) {
            let literal = waiting.remove(next);
            literal.bind_among(&globals, &mut bound);
            binders
                .push(literal.as_aggregate().map(|aggregate| within(aggregate, &bound)).unwrap_or(literal));
        }
        binders
    }
}

/// A positive aggregate, without the guards that need more than `bound`.
fn within(aggregate: &Aggregate, bound: &Variables) -> Literal {
    let mut weaker = aggregate.clone();
    weaker.guards.retain(|guard| guard.term.is_bound(bound));
    weaker.into()
}
