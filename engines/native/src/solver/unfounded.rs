//! Whether a model is stable: it is, unless some of its atoms only hold each other up.

use itertools::Itertools;
use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use rulediff_api::Stop;
use rustc_hash::FxHashMap;

use super::GroundRule;
use super::sat::Sat;

pub(super) struct Checker<'a> {
    rules: &'a [GroundRule],
    /// For each atom, the rules with it in their heads.
    pub rules_of: Vec<Vec<usize>>,
    /// For each atom, the rules with it in their positive bodies.
    readers: Vec<Vec<usize>>,
}

impl<'a> Checker<'a> {
    pub fn new(rules: &'a [GroundRule], atoms: usize) -> Self {
        let (mut rules_of, mut readers) = (vec![Vec::new(); atoms], vec![Vec::new(); atoms]);
        for (number, rule) in rules.iter().enumerate().filter(|(_, rule)| !rule.heads.is_empty()) {
            rule.heads.iter().for_each(|atom| rules_of[*atom].push(number));
            rule.positive.iter().for_each(|atom| readers[*atom].push(number));
        }
        Self { rules, rules_of, readers }
    }

    /// Unfounded sets of `model`, each sorted. There is none exactly if it is stable.
    pub fn unfounded_sets(
        &self,
        model: &[bool],
        check: &dyn Fn() -> Result<(), Stop>,
    ) -> Result<Vec<Vec<usize>>, Stop> {
        let applies = |rule: &&GroundRule| {
            rule.positive.iter().all(|atom| model[*atom]) && !rule.negative.iter().any(|atom| model[*atom])
        };
        let is_doubtful = self.doubtful(model, &applies);
        let rules_of =
            |atom: usize| self.rules_of[atom].iter().map(|rule| &self.rules[*rule]).filter(applies);
        let mut graph = DiGraphMap::<usize, ()>::new();
        for atom in is_doubtful.iter().positions(|is_doubtful| *is_doubtful) {
            graph.add_node(atom);
            graph.extend(
                rules_of(atom)
                    .flat_map(|rule| &rule.positive)
                    .filter(|needed| is_doubtful[**needed])
                    .map(|needed| (atom, *needed)),
            );
        }

        // If there is an unfounded set, there is one within a strongly connected component.
        let mut sets = Vec::new();
        for mut component in kosaraju_scc(&graph) {
            component.sort_unstable();
            let is_inside = |atom: &usize| component.binary_search(atom).is_ok();
            let rules = component.iter().flat_map(|atom| rules_of(*atom));
            let rules = rules
                .filter(|rule| rule.heads.iter().all(|head| is_inside(head) || !model[*head]))
                .collect_vec();
            if rules.iter().all(|rule| rule.positive.iter().any(is_inside)) {
                sets.push(component);
            } else if component.len() > 1 && sets.is_empty() {
                sets.extend(dispensable(&component, &rules, check)?);
            }
        }
        Ok(sets)
    }

    /// The true atoms that don't follow by rules with just one true head atom.
    fn doubtful(&self, model: &[bool], applies: &impl Fn(&&GroundRule) -> bool) -> Vec<bool> {
        let only_head =
            |rule: &GroundRule| rule.heads.iter().copied().filter(|head| model[*head]).exactly_one().ok();
        let missing =
            |rule| if applies(&rule) && only_head(rule).is_some() { rule.positive.len() } else { usize::MAX };
        let mut missing = self.rules.iter().map(missing).collect_vec();
        let mut ready = missing.iter().positions(|missing| *missing == 0).collect_vec();
        let mut is_doubtful = model.to_vec();
        while let Some(head) = ready.pop().and_then(|rule| only_head(&self.rules[rule])) {
            if std::mem::take(&mut is_doubtful[head]) {
                for &reader in &self.readers[head] {
                    missing[reader] -= 1;
                    ready.extend((missing[reader] == 0).then_some(reader));
                }
            }
        }
        is_doubtful
    }
}

/// The minimality check for head cycles: some of the true `atoms` that `rules` can do without.
fn dispensable(
    atoms: &[usize],
    rules: &[&GroundRule],
    check: &dyn Fn() -> Result<(), Stop>,
) -> Result<Option<Vec<usize>>, Stop> {
    let mut sat = Sat::new(check);
    let literals = atoms.iter().map(|_| sat.new_literal()).collect_vec();
    let stays: FxHashMap<usize, _> = atoms.iter().copied().zip(literals.iter().copied()).collect();
    for rule in rules {
        let lost = rule.positive.iter().filter_map(|atom| stays.get(atom)).map(|stays| !*stays);
        sat.add(lost.chain(rule.heads.iter().filter_map(|atom| stays.get(atom).copied())));
    }
    sat.add(literals.iter().map(|stays| !*stays));
    Ok(sat
        .solve(&literals)?
        .map(|stay| atoms.iter().zip(stay).filter(|(_, stays)| !stays).map(|(atom, _)| *atom).collect()))
}
