//! Sideways information passing that takes next whatever has a bound argument, through derived atoms too, and into negations
//! and elements.

use itertools::Itertools;
use rulediff_syntax::{Atom, Literal, Term, Variables};

use super::adorn::{Adorned, Adorner, Call, Caller, Restrictions, size};
use super::sips::{bind, connected, has_binding, may_count_long};

/// How often a program is adorned again for its free predicates.
const MAX_ROUNDS: usize = 3;

impl Restrictions {
    /// What `adorn` gives once the predicates that are demanded whole have no other pattern.
    pub fn settled<E>(&mut self, adorn: impl Fn(&Self) -> Result<Adorned, E>) -> Result<Adorned, E> {
        for _ in 1..MAX_ROUNDS {
            let adorned = adorn(self)?;
            let (free, bound): (Vec<_>, Vec<_>) =
                adorned.patterns.iter().partition(|(_, pattern)| !pattern.0.contains(&true));
            self.free.extend(free.into_iter().map(|(predicate, _)| *predicate));
            if !bound.iter().any(|(predicate, _)| self.free.contains(predicate)) {
                return Ok(adorned);
            }
        }
        adorn(self)
    }
}

/// The adornment of one rule.
struct Scope<'a> {
    adorner: &'a Adorner<'a>,
    restrictions: &'a Restrictions,
    caller: &'a Caller<'a>,
}

impl Adorner<'_> {
    /// The body in the order of evaluation, and its calls. `None` once they have used up `room`.
    pub(super) fn bound_first(
        &self,
        restrictions: &Restrictions,
        caller: &Caller,
        room: &mut usize,
    ) -> Option<(Vec<Literal>, Vec<Call>)> {
        let scope = Scope { adorner: self, restrictions, caller };
        let (mut bound, mut calls) = (caller.demanded.clone(), Vec::new());
        let (body, senders) = scope.order(caller.body, &mut bound);
        let mut call = |position, atom: &Atom, before: &[&Literal]| {
            if self.adorned.contains(&atom.predicate()) {
                *room = room.checked_sub(size(before.iter().copied()))?;
                calls.push(scope.call(position, atom, before));
            }
            Some(())
        };
        for (position, literal) in body.iter().enumerate() {
            literal.atom().map_or(Some(()), |atom| call(position, atom, &body[..position.min(senders)]))?;
            for element in literal.elements() {
                // The local variables of another aggregate would be captured by this one's.
                let outer =
                    body[..senders].iter().copied().filter(|literal| !literal.is_nested()).collect_vec();
                let (inner, inner_senders) = scope.order(&element.condition, &mut bound.clone());
                let all = outer.iter().chain(&inner).copied().chain(&element.literals).collect_vec();
                for (i, atom) in all
                    .iter()
                    .enumerate()
                    .skip(outer.len())
                    .filter_map(|(i, literal)| Some((i, literal.atom()?)))
                {
                    call(position, atom, &all[..i.min(outer.len() + inner_senders)])?;
                }
            }
        }
        Some((body.into_iter().cloned().collect(), calls))
    }
}

impl Scope<'_> {
    fn is_adorned(&self, literal: &Literal) -> bool {
        literal.atoms().any(|atom| self.adorner.adorned.contains(&atom.predicate()))
    }

    /// `literals` in the order of evaluation, and how many at the start may pass bindings. The others keep their order.
    fn order<'l>(&self, literals: &'l [Literal], bound: &mut Variables) -> (Vec<&'l Literal>, usize) {
        let can_send = |literal: &Literal| {
            let assigns = literal.as_aggregate().is_some_and(|aggregate| aggregate.may_bind())
                && !self.is_adorned(literal);
            (literal.as_positive().is_some() || literal.as_comparison().is_some() || assigns)
                && !may_count_long(literal)
        };
        let (mut waiting, mut ordered) = (literals.iter().positions(can_send).collect_vec(), Vec::new());
        loop {
            let test = waiting.iter().position(|i| {
                literals[*i].atom().is_none() && bind(&literals[*i], &self.caller.globals, bound)
            });
            let atoms = waiting.iter().enumerate().filter(|(_, i)| literals[**i].atom().is_some());
            let rank = |(_, i): &(usize, &usize)| {
                (!has_binding(&literals[**i], bound), self.is_adorned(&literals[**i]))
            };
            let Some(next) = test.or_else(|| atoms.min_by_key(rank).map(|(place, _)| place)) else { break };
            bind(&literals[waiting[next]], &self.caller.globals, bound);
            ordered.push(waiting.remove(next));
        }
        let senders = ordered.len();
        (ordered.into_iter().chain(0..literals.len()).unique().map(|i| &literals[i]).collect(), senders)
    }

    /// The call of `atom`, to which the literals `before` may pass bindings.
    fn call(&self, position: usize, atom: &Atom, before: &[&Literal]) -> Call {
        let Restrictions { withheld, withholds_all, free } = self.restrictions;
        let is_withheld = |sender: &Literal| {
            let triple = |sender: &Atom| (self.caller.head.predicate(), sender.predicate(), atom.predicate());
            self.is_adorned(sender)
                && (*withholds_all || sender.atoms().any(|sender| withheld.contains(&triple(sender))))
        };
        let is_interval = |term: &Term| matches!(term, Term::Interval(..));
        let attempt = |takes_columns: bool| {
            let (mut bound, mut passing) = (self.caller.demanded.clone(), Vec::new());
            for &literal in before.iter().filter(|literal| !is_withheld(literal)) {
                let is_column = literal.as_positive().is_some() && !has_binding(literal, &bound);
                passing.extend(
                    ((takes_columns || !is_column) && bind(literal, &self.caller.globals, &mut bound))
                        .then_some(literal),
                );
            }
            let is_bound = |term: &Term| {
                term.is_bound(&bound) && !term.contains(&is_interval) && !free.contains(&atom.predicate())
            };
            (self.adorner.call(self.caller, position, atom, &passing, is_bound), passing)
        };
        // An atom that joins with nothing bound demands a whole column, in a product with the other demands. So it is the last resort.
        let (mut call, passing) = Some(attempt(false))
            .filter(|(call, _)| call.pattern.0.contains(&true))
            .unwrap_or_else(|| attempt(true));
        call.senders = connected(&passing, call.pattern.bound_arguments(atom));
        call
    }
}
