//! Grounds a program for all the databases of a choice at once.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use itertools::Itertools;
use rulediff_api::{Meter, Stop};
use rulediff_syntax::{Atom, Database, Fact, Head, Literal, Predicate, Program, Rule, Symbol};
use rustc_hash::FxBuildHasher;

use super::externals;
use crate::core::core;
use crate::ground::{Residue, residue};
use crate::run::bounded;
use crate::solver::{Literal as Ground, Named};

/// A family of databases for the solver to choose from. Each has all fixed facts, and any of the optional
/// ones.
#[derive(Clone, Copy)]
pub struct Choice<'a> {
    /// The facts that every database of the family has.
    pub fixed: &'a Database,
    /// The facts that the solver may add or leave out, each by itself.
    pub optional: &'a [Fact],
}

/// The facts of all programs that are grounded for one choice, by their numbers. The optional ones come first.
pub(super) type Facts = IndexSet<Fact, FxBuildHasher>;

/// The costs of two programs can be subtracted from each other within 64 bits.
const MOST_WEIGHT: u128 = 1 << 61;

pub(super) struct Grounder<'a> {
    meter: &'a Meter<'a>,
    /// The predicates that have optional facts.
    open: BTreeSet<Predicate>,
    database: Database,
    pub facts: Facts,
    pub optional: usize,
}

/// No predicate of the user's has such a name.
fn renamed(name: Symbol, is_optional: bool) -> Symbol {
    Symbol::new(&format!("the {} {name}", if is_optional { "optional" } else { "fixed" }))
}

impl<'a> Grounder<'a> {
    pub fn new(choice: Choice, meter: &'a Meter<'a>) -> Self {
        let fixed: Facts = choice.fixed.iter().collect();
        let facts: Facts = choice.optional.iter().filter(|fact| !fixed.contains(*fact)).cloned().collect();
        let open: BTreeSet<_> = facts.iter().map(Fact::predicate).dedup().collect();
        let stored = |(fact, is_optional): (Fact, bool)| match open.contains(&fact.predicate()) {
            true => Fact { name: renamed(fact.name, is_optional), ..fact },
            false => fact,
        };
        let all =
            fixed.into_iter().map(|fact| (fact, false)).chain(facts.iter().map(|fact| (fact.clone(), true)));
        Self { meter, database: all.map(stored).collect(), open, optional: facts.len(), facts }
    }

    pub fn ground(&mut self, program: &Program) -> Result<Named, Stop> {
        let (opened, goals) = (self.opened(program)?, program.goals());
        let whole = core(&opened);
        let mut evaluation = bounded(&opened, &whole, &self.database, self.meter)?;
        let every = evaluation.possible.keys().map(|predicate| predicate.general_atom()).collect_vec();
        let Residue { program: ground, shown: atoms } = residue(&mut evaluation, &whole, &every)?;
        if let Some(rule) = program.rules.iter().find(|_| ground.total_weight() >= MOST_WEIGHT) {
            return Err(Stop::overflow(rule));
        }
        let settled = evaluation.outcome(&opened).answer.select(&goals).models.remove(0);

        let goals = goals.into_iter().into_group_map_by(Atom::predicate);
        let mut named = Named { program: ground, facts: Default::default(), outputs: Vec::new() };
        for (fact, atom) in atoms.into_iter().chain(settled.iter().map(|fact| (fact, Ground::TRUE))) {
            let is_output = goals.get(&fact.predicate()).into_iter().flatten().any(|goal| fact.matches(goal));
            let number = self.facts.insert_full(fact).0;
            named.facts.insert(number, atom);
            named.outputs.extend(is_output.then_some(number));
        }
        Ok(named)
    }

    /// The program with rules that choose its input.
    fn opened(&self, program: &Program) -> Result<Program, Stop> {
        let mut rules = externals::as_rules(program, &self.open)?;
        for atom in self.open.iter().map(|predicate| predicate.general_atom()) {
            let body = |is_optional| {
                vec![Literal::Positive(Atom { name: renamed(atom.name, is_optional), ..atom.clone() })]
            };
            rules.push(Rule { head: Head::Choice(vec![atom.clone()]), body: body(true) });
            rules.push(Rule::normal(atom.clone(), body(false)));
        }
        let mut opened = program.with_rules(rules);
        opened.defined.retain(|predicate| !self.open.contains(predicate));
        Ok(opened)
    }
}
