//! Weak acyclicity (Fagin et al.), under which the chase ends on every database.

use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::{Predicate, Program, Rule, Symbol, Term};

/// A dependency whose new values can come back to make it fire again.
#[derive(Clone, Debug, thiserror::Error)]
#[error(
    "the dependencies are not weakly acyclic: the values that this one invents in argument {} of {} can reach its \
     own body",
    column + 1, predicate.name
)]
#[non_exhaustive]
pub struct NotWeaklyAcyclic {
    /// The first dependency that invents a value on a cycle of argument positions.
    pub rule: Rule,
    predicate: Predicate,
    column: usize,
}

impl Program {
    /// Checks that the dependencies are weakly acyclic, so that the chase ends on every database. A function
    /// term in a relational head atom invents a value, as an existential variable does. Head atoms that share
    /// no existential variable count as separate dependencies, as in our chase.
    pub fn weakly_acyclic(&self) -> Result<(), Box<NotWeaklyAcyclic>> {
        self.find_special_cycle(true)
    }

    /// Checks weak acyclicity for a chase that fires a whole head when any atom of it is missing.
    #[doc(hidden)]
    pub fn weakly_acyclic_with_whole_heads(&self) -> Result<(), Box<NotWeaklyAcyclic>> {
        self.find_special_cycle(false)
    }

    fn find_special_cycle(&self, splits_heads: bool) -> Result<(), Box<NotWeaklyAcyclic>> {
        let mut graph = DiGraphMap::<(Predicate, usize), (), FxBuildHasher>::default();
        let mut special = Vec::new();
        for rule in &self.rules {
            let sources = |variable: Symbol| {
                rule.relational_atoms().flat_map(move |atom| {
                    let columns = atom.arguments.iter().enumerate();
                    let columns = columns.filter(move |(_, term)| term.as_variable() == Some(variable));
                    columns.map(|(column, _)| (atom.predicate(), column))
                })
            };
            let parts = rule.head_parts();
            for part in &parts {
                let fired_together = if splits_heads { std::slice::from_ref(part) } else { &parts };
                let frontier = || fired_together.iter().flat_map(|part| part.frontier.iter().copied());
                for atom in part.atoms.iter().filter(|atom| !atom.is_equality()) {
                    for (column, term) in atom.arguments.iter().enumerate() {
                        let (inputs, is_new): (Vec<Symbol>, _) = match term {
                            Term::Variable(name) if part.frontier.contains(name) => (vec![*name], false),
                            Term::Variable(_) => (frontier().collect(), true),
                            _ => (term.children().filter_map(Term::as_variable).collect(), true),
                        };
                        let target = (atom.predicate(), column);
                        for source in inputs.into_iter().flat_map(sources) {
                            graph.add_edge(source, target, ());
                            special.extend(is_new.then_some((source, target, rule)));
                        }
                    }
                }
            }
        }
        let components = kosaraju_scc(&graph).into_iter().enumerate();
        let component: FxHashMap<_, _> =
            components.flat_map(|(i, members)| members.into_iter().map(move |member| (member, i))).collect();
        match special.into_iter().find(|(source, target, _)| component[source] == component[target]) {
            Some((_, (predicate, column), rule)) => {
                Err(Box::new(NotWeaklyAcyclic { rule: rule.clone(), predicate, column }))
            }
            None => Ok(()),
        }
    }
}
