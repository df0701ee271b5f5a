//! Static filtering (Chang, Choe and Han), over two kinds of filter: `sf` and `casf`.
//!
//! A filter says which atoms of a derived predicate can matter. `push` computes the filters, and
//! `restrict` makes each rule derive only atoms that pass. Both reason with a `condition`. A filter's
//! atoms are comparisons, and `lookup`s in input relations.

mod condition;
mod conjunction;
mod differences;
mod explain;
mod filter;
mod fold;
mod lookup;
mod ports;
mod push;
mod restrict;
mod vocabulary;

#[cfg(test)]
mod laws;

use std::sync::Arc;

use itertools::Itertools;
use rulediff_syntax::{Atom, Constructs, Database, Fact, Predicate, Program, Rule};
use rustc_hash::FxHashMap;

use self::filter::{Filter, MAX_DISJUNCTS};
use self::push::{RuleNode, Trace};
use self::vocabulary::Vocabulary;
use crate::externals::fixed_rules;
use crate::{Contract, Declined, Invariant, Rewriting, Rewritten};

#[derive(Clone)]
pub(crate) struct StaticFiltering {
    is_conjunctive: bool,
    /// The input predicates that may serve as filters, if not all may.
    pub inputs: Option<Vec<Predicate>>,
}

pub(crate) const SF: StaticFiltering = StaticFiltering { is_conjunctive: false, inputs: None };
pub(crate) const CASF: StaticFiltering = StaticFiltering { is_conjunctive: true, inputs: None };

/// The filter of each derived predicate of a program, which says which of its facts can matter to the
/// outputs.
#[derive(Clone)]
pub struct Filters {
    vocabulary: Arc<Vocabulary>,
    of: FxHashMap<Predicate, Filter>,
}

impl Filters {
    /// Whether `fact` passes its predicate's filter, where `data` has the facts of the inputs. A fact of an
    /// input always passes.
    pub fn passes(&self, fact: &Fact, data: &[Fact]) -> bool {
        self.of
            .get(&fact.predicate())
            .is_none_or(|filter| filter.passes(&fact.arguments, data, &self.vocabulary))
    }
}

/// A program in normal form, with its filters.
struct Analysis<'a> {
    rules: Vec<RuleNode<'a>>,
    filters: Filters,
}

impl StaticFiltering {
    fn analyse<'a>(&self, program: &'a Program, trace: Option<&mut Trace>) -> Analysis<'a> {
        let normalise = |(source, is_fixed): (&'a Rule, bool)| {
            source.desugar().into_iter().map(move |rule| RuleNode {
                rule: fold::fold(rule),
                source,
                is_fixed,
            })
        };
        let rules = program.rules.iter().zip(fixed_rules(program)).flat_map(normalise).collect_vec();
        let goals = program.goals();
        let mut vocabulary = Vocabulary::of(&rules.iter().map(|node| &node.rule).collect_vec(), &goals);
        let mut of: FxHashMap<_, _> =
            program.derived().into_iter().map(|p| (p, Filter::none(self.is_conjunctive))).collect();
        let read = rules.iter().flat_map(|node| node.rule.body_atoms()).map(Atom::predicate);
        let may_serve = |p: &Predicate| {
            !of.contains_key(p) && self.inputs.as_ref().is_none_or(|inputs| inputs.contains(p))
        };
        vocabulary.relations = read.filter(may_serve).collect();
        push::least_fixpoint(&rules, &goals, &vocabulary, &mut of, trace);
        Analysis { rules, filters: Filters { vocabulary: Arc::new(vocabulary), of } }
    }

    fn widened(&self, filters: &Filters) -> Vec<Predicate> {
        let widened = filters.of.iter().filter(|(_, filter)| filter.is_conjunctive() != self.is_conjunctive);
        widened.map(|(predicate, _)| *predicate).sorted().collect()
    }

    fn notes(&self, Analysis { rules, filters }: &Analysis) -> Vec<String> {
        let note = |p| {
            format!("the filter of {p} passed {MAX_DISJUNCTS} disjuncts, and was widened to its casf form")
        };
        let fixed = rules
            .iter()
            .any(|node| node.is_fixed)
            .then(|| "nothing is filtered in or below an #external that may be true or free".to_owned());
        self.widened(filters).into_iter().map(note).chain(fixed).collect()
    }

    pub fn system_graph(&self, program: &Program) -> String {
        let mut trace = Trace::default();
        explain::dot(&self.analyse(program, Some(&mut trace)), &program.goals(), &trace)
    }
}

/// What becomes of the one source of `nodes`. If nothing changes, it keeps the form that its author gave it.
fn restricted(nodes: &[RuleNode], filters: &Filters) -> Vec<Rule> {
    let RuleNode { source, is_fixed, .. } = nodes[0];
    if is_fixed || (!source.head.is_plain() && nodes.iter().all(|node| node.rule.normal_head().is_none())) {
        return vec![source.clone()];
    }
    let restricted = nodes.iter().flat_map(|node| restrict::restrict(&node.rule, filters)).collect_vec();
    if restricted == source.desugar() {
        vec![source.clone()]
    } else {
        restricted.into_iter().map(Rule::resugar).collect()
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
        Contract { class: "all programs", constructs: Constructs::ALL, ..Contract::default() }
    }

    fn rewrite(&self, program: &Program) -> Result<Rewritten, Declined> {
        let analysis = self.analyse(program, None);
        let notes = self.notes(&analysis);
        let Analysis { rules, filters } = analysis;
        let by_source = rules.chunk_by(|a, b| std::ptr::eq(a.source, b.source));
        let program = program.with_rules(by_source.flat_map(|nodes| restricted(nodes, &filters)).collect());

        let is_exact = !self.is_conjunctive
            && self.widened(&filters).is_empty()
            && !filters.of.values().any(Filter::is_full);
        let mut invariants =
            vec![Invariant::KeepsStratification, Invariant::NoNewPredicates, Invariant::Filtered(filters)];
        if is_exact {
            invariants.push(Invariant::Refines(Arc::new(Self { is_conjunctive: true, ..self.clone() })));
        }
        Ok(Rewritten { notes, ..Rewritten::new(program, invariants) })
    }

    fn explain(&self, program: &Program, _: &Database) -> Result<String, Declined> {
        let mut trace = Trace::default();
        let analysis = self.analyse(program, Some(&mut trace));
        Ok(explain::rounds(&analysis, &program.goals(), &trace, &self.notes(&analysis)))
    }
}
