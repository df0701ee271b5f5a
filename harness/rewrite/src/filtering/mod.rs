//! Static filtering (Chang, Choe and Han), over two kinds of filter: `sf` and `casf`.
//!
//! A filter says which atoms of a derived predicate can matter. `push` computes the filters, and
//! `restrict` makes each rule derive only atoms that pass. Both reason with a `condition`.

mod condition;
mod conjunction;
mod differences;
mod explain;
mod filter;
mod fold;
mod push;
mod restrict;
mod vocabulary;

#[cfg(test)]
mod laws;

use std::sync::Arc;

use itertools::Itertools;
use rulediff_syntax::{Database, Fact, Predicate, Program, Rule};
use rustc_hash::FxHashMap;

use self::filter::{Filter, MAX_DISJUNCTS};
use self::push::Trace;
use self::vocabulary::Vocabulary;
use crate::{Contract, Declined, Invariant, Rewriting, Rewritten};

#[derive(Clone, Copy)]
pub(crate) struct StaticFiltering {
    is_conjunctive: bool,
}

pub(crate) const SF: StaticFiltering = StaticFiltering { is_conjunctive: false };
pub(crate) const CASF: StaticFiltering = StaticFiltering { is_conjunctive: true };

/// The filter of each derived predicate of a program.
#[derive(Clone)]
pub struct Filters {
    vocabulary: Arc<Vocabulary>,
    of: FxHashMap<Predicate, Filter>,
}

impl Filters {
    /// Whether `fact` passes its predicate's filter. An input predicate has none.
    pub fn passes(&self, fact: &Fact) -> bool {
        self.of.get(&fact.predicate()).is_none_or(|filter| filter.passes(&fact.arguments, &self.vocabulary))
    }
}

/// A program in normal form, with its filters.
struct Analysis<'a> {
    /// Each with the rule that it came from.
    rules: Vec<(Rule, &'a Rule)>,
    filters: Filters,
}

impl StaticFiltering {
    fn analyse<'a>(self, program: &'a Program, trace: Option<&mut Trace>) -> Analysis<'a> {
        let normalise =
            |source: &'a Rule| source.desugar().into_iter().map(move |rule| (fold::fold(rule), source));
        let rules = program.rules.iter().flat_map(normalise).collect_vec();
        let normal = rules.iter().map(|(rule, _)| rule).collect_vec();
        let goals = program.goals();
        let vocabulary = Vocabulary::of(&normal, &goals);
        let mut of = program.derived().into_iter().map(|p| (p, Filter::none(self.is_conjunctive))).collect();
        push::least_fixpoint(&normal, &goals, &vocabulary, &mut of, trace);
        Analysis { rules, filters: Filters { vocabulary: Arc::new(vocabulary), of } }
    }

    fn notes(self, filters: &Filters) -> Vec<String> {
        let widened = filters.of.iter().filter(|(_, filter)| filter.is_conjunctive() != self.is_conjunctive);
        let note = |p| {
            format!("the filter of {p} passed {MAX_DISJUNCTS} disjuncts, and was widened to its casf form")
        };
        widened.map(|(predicate, _)| *predicate).sorted().map(note).collect()
    }

    pub fn system_graph(self, program: &Program) -> String {
        let mut trace = Trace::default();
        explain::dot(&self.analyse(program, Some(&mut trace)), &program.goals(), &trace)
    }
}

impl Rewriting for StaticFiltering {
    fn name(&self) -> &str {
        if self.is_conjunctive { "casf" } else { "sf" }
    }

    fn description(&self) -> &str {
        if self.is_conjunctive {
            "conjunctive approximate static filtering, in polynomial time"
        } else {
            "static filtering (Chang, Choe and Han), with disjunctive filters"
        }
    }

    fn contract(&self) -> Contract {
        Contract { class: "all programs", ..Contract::default() }
    }

    fn rewrite(&self, program: &Program) -> Result<Rewritten, Declined> {
        let Analysis { rules, filters } = self.analyse(program, None);
        let by_source = rules.chunk_by(|a, b| std::ptr::eq(a.1, b.1));
        let restricted = by_source.flat_map(|parts| {
            let source = parts[0].1;
            let restricted =
                parts.iter().flat_map(|(rule, _)| restrict::restrict(rule, &filters)).collect_vec();
            // A rule that comes through unchanged keeps the form that its author gave it.
            if restricted == source.desugar() {
                vec![source.clone()]
            } else {
                restricted.into_iter().map(Rule::resugar).collect()
            }
        });
        let program = program.with_rules(restricted.collect());

        let notes = self.notes(&filters);
        let mut invariants =
            vec![Invariant::KeepsStratification, Invariant::NoNewPredicates, Invariant::Filtered(filters)];
        if !self.is_conjunctive && notes.is_empty() {
            invariants.push(Invariant::Refines(Arc::new(CASF)));
        }
        Ok(Rewritten { notes, ..Rewritten::new(program, invariants) })
    }

    fn explain(&self, program: &Program, _: &Database) -> Result<String, Declined> {
        let mut trace = Trace::default();
        let analysis = self.analyse(program, Some(&mut trace));
        Ok(explain::rounds(&analysis, &program.goals(), &trace, &self.notes(&analysis.filters)))
    }
}
