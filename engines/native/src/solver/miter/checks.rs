//! The conditions on a model that no fixpoint can check: minimality in a hard recursion, and `#edge`.
//!
//! A copy of any model leaves them to the solver's propagators. A copy with fixed guesses has to be shown
//! *not* to be stable, so there the solver chooses the evidence: a smaller model, or a cycle.

use itertools::Itertools;
use rulediff_api::Stop;
use rustc_hash::FxHashMap;

use super::replica::Copier;
use crate::solver::budget::Budget;
use crate::solver::program::Literal;

impl Copier<'_> {
    /// For one hard recursion, once its whole stratum has values.
    pub(super) fn copy_hard(&mut self, atoms: &[Literal], budget: &Budget) -> Result<(), Stop> {
        let (layout, is_given) = (self.layout, self.given.is_some());
        let (mut here, mut dropped) = (FxHashMap::default(), Vec::new());
        for atom in atoms {
            let mut kept = self.value(*atom);
            if is_given {
                let drops = self.circuit.new_choice();
                dropped.push(self.circuit.program.all(&[kept, drops]));
                kept = self.circuit.program.all(&[kept, !drops]);
            }
            here.extend([(*atom, kept), (!*atom, !kept)]);
        }
        let mut is_smaller_model = vec![self.circuit.program.any(&dropped)];
        for number in layout.rules_of(atoms) {
            budget.spend(32)?;
            let rule = layout.program.rules[number];
            let (own, others): (Vec<Literal>, Vec<_>) =
                layout.program.heads[number].iter().partition(|head| here.contains_key(head));
            let mut body = others.iter().map(|other| self.there(!*other)).collect_vec();
            let body_here = self.here(rule.body, &mut here);
            let heads_here = own.iter().map(|head| here[head]).collect_vec();
            if !is_given {
                body.push(body_here);
                match rule.is_choice {
                    true => self.circuit.program.add_choice(heads_here[0], &body),
                    false => self.circuit.program.add_rule(&heads_here, &body),
                }
                continue;
            }
            body.push(self.value(rule.body));
            let heads = own.iter().map(|head| self.value(*head)).collect_vec();
            let program = &mut self.circuit.program;
            let (applies, is_met, is_met_here) =
                (program.all(&body), program.any(&heads), program.any(&heads_here));
            self.faults.extend((!rule.is_choice).then(|| program.all(&[applies, !is_met])));
            is_smaller_model.push(!program.all(&[applies, is_met, body_here, !is_met_here]));
        }
        self.faults.push(self.circuit.program.all(&is_smaller_model));
        Ok(())
    }

    /// `literal` where some atoms are as in `known`, which gains the gates.
    fn here(&mut self, literal: Literal, known: &mut FxHashMap<Literal, Literal>) -> Literal {
        if let Some(found) = known.get(&literal) {
            return *found;
        }
        if !literal.reads_here() || !self.layout.program.is_gate(literal.node()) {
            return self.there(literal);
        }
        let found = self.gate(literal, &mut |copier, input| copier.here(input, known));
        *known.entry(literal).or_insert(found)
    }

    /// The value of `literal`, as one that no smaller model changes.
    fn there(&mut self, literal: Literal) -> Literal {
        let value = self.value(literal);
        self.circuit.program.not(!value)
    }

    pub(super) fn rule_out_cycles(&mut self) {
        let edges =
            self.layout.program.edges.iter().map(|edge| (edge.from, (edge.to, self.value(edge.literal))));
        let edges = edges.sorted_by_key(|(from, _)| *from).collect_vec();
        let circuit = &mut *self.circuit;
        if self.given.is_none() {
            // Those of another copy in the same circuit are other nodes.
            let first =
                circuit.program.edges.iter().map(|edge| edge.from.max(edge.to) + 1).max().unwrap_or(0);
            edges
                .iter()
                .for_each(|(from, (to, edge))| circuit.program.add_edge(first + from, first + to, *edge));
            return;
        }
        // There is a cycle if each of some nodes has an edge to one of them.
        let leaving = edges.chunk_by(|a, b| a.0 == b.0).collect_vec();
        let chosen: FxHashMap<u32, Literal> =
            leaving.iter().map(|edges| (edges[0].0, circuit.new_choice())).collect();
        let program = &mut circuit.program;
        let mut is_cyclic = vec![program.any(&chosen.values().copied().collect_vec())];
        for edges in leaving {
            let onward =
                edges.iter().filter_map(|(_, (to, edge))| Some(program.all(&[*edge, *chosen.get(to)?])));
            let ways_out = onward.chain([!chosen[&edges[0].0]]).collect_vec();
            is_cyclic.push(program.any(&ways_out));
        }
        self.faults.push(program.all(&is_cyclic));
    }
}
