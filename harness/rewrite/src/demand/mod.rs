//! What the demand-style rewritings share: adornment, sideways information passing, and the
//! predicates that hold demands.

mod adorn;
mod bound_first;
mod flow;
mod kept;
mod pattern;
mod sips;

use indexmap::{IndexMap, IndexSet};
use rulediff_syntax::{
    Aggregate, Atom, Comparator, Guard, Literal, Names, Predicate, Program, Rule, Symbol, Term, Variables,
};
use rustc_hash::FxBuildHasher;

pub(crate) use self::adorn::{Adorned, AdornedRule, Definitions, Passing, Restrictions};
use self::adorn::{MAX_GROWTH, too_large};
pub(crate) use self::kept::{Keep, Kept, takes_no_demand};
pub(crate) use self::pattern::Pattern;
pub(crate) use self::sips::Sips;
use crate::Declined;

/// Names a demand predicate for each predicate and pattern, as in `d_p_bf`.
pub(crate) struct Demands {
    prefix: &'static str,
    pub names: Names,
    named: IndexMap<(Predicate, Pattern), Symbol, FxBuildHasher>,
}

impl Demands {
    pub fn new(prefix: &'static str, program: &Program) -> Self {
        Self { prefix, names: Names::of_predicates(program), named: IndexMap::default() }
    }

    /// The atom which says that `atom` is demanded under `pattern`.
    pub fn atom(&mut self, atom: &Atom, pattern: &Pattern) -> Atom {
        let name = *self.named.entry((atom.predicate(), pattern.clone())).or_insert_with(|| {
            let separator = if atom.arguments.is_empty() { "" } else { "_" };
            self.names.fresh(&format!("{}_{}{separator}{pattern}", self.prefix, atom.name))
        });
        Atom::new(name, pattern.bound_arguments(atom).cloned().collect())
    }

    /// The literal that restricts a rule to the demands for its head.
    pub fn guard(&mut self, rule: &AdornedRule) -> Literal {
        Literal::Positive(self.atom(&rule.head, &rule.pattern))
    }

    /// A fact for each goal.
    pub fn seeds(&mut self, adorned: &Adorned) -> Vec<Rule> {
        adorned
            .goals
            .iter()
            .map(|(goal, pattern)| Rule::normal(self.atom(goal, pattern), Vec::new()))
            .collect()
    }
}

/// The rule that derives `demand` from part of a rule's body, unless it is a tautology.
pub(crate) fn demand_rule(demand: Atom, part: Vec<Literal>) -> Option<Rule> {
    let mut bound = Variables::default();
    Literal::bind_all(&part, &mut bound);
    let is_tautology = part.iter().any(|literal| literal.as_positive() == Some(&demand));
    (!is_tautology)
        .then(|| Rule::normal(demand, part.iter().map(|literal| weaken(literal, &bound)).collect()))
}

/// In `p(X*Y)`, the rest of the body may be what binds `X` and `Y`. A part of the body then has to
/// do with `p(_)`, which can only add demands. An aggregate has to do without a guard that isn't bound yet.
pub(crate) fn weaken(literal: &Literal, bound: &Variables) -> Literal {
    let mut unknown = |term: &Term| (term.is_computed() && !term.is_bound(bound)).then_some(Term::Anonymous);
    match literal.as_aggregate() {
        Some(aggregate) => {
            let weakened = |guard: &Guard| {
                let term = if guard.comparator == Comparator::Equal {
                    guard.term.replace(&mut unknown)
                } else {
                    guard.term.clone()
                };
                term.is_bound(bound).then_some(Guard { term, ..*guard })
            };
            Aggregate { guards: aggregate.guards.iter().filter_map(weakened).collect(), ..aggregate.clone() }
                .into()
        }
        None if literal.is_nested() => literal.clone(),
        None => literal.map_terms(|term| term.replace(&mut unknown)),
    }
}

/// The rewritten program: the rules that were left alone, then `rules`, each once.
pub(crate) fn assemble(
    program: &Program,
    adorned: &Adorned,
    rules: impl IntoIterator<Item = Rule>,
) -> Program {
    let kept = program
        .rules
        .iter()
        .filter(|rule| rule.head.atoms().iter().any(|head| adorned.kept.contains(head.predicate())));
    program.with_rules(kept.cloned().chain(distinct(rules)).collect())
}

/// `rules` as a user would write them, each once.
pub(crate) fn distinct(rules: impl IntoIterator<Item = Rule>) -> impl Iterator<Item = Rule> {
    IndexSet::<_, FxBuildHasher>::from_iter(rules.into_iter().map(Rule::resugar)).into_iter()
}

/// A disjunction gives a magic rule of two atoms for each pair of a head atom and another atom, and as much
/// again in modified rules. This declines before they are made.
pub(crate) fn check_growth<'a>(rules: impl IntoIterator<Item = &'a Rule>) -> Result<(), Declined> {
    let mut room = MAX_GROWTH;
    for rule in rules {
        let (heads, atoms) = (rule.head.atoms().len(), rule.atoms().count());
        let added = (4 * heads * atoms).saturating_sub(16 * atoms);
        room = room.checked_sub(added).ok_or_else(|| too_large(rule))?;
    }
    Ok(())
}
