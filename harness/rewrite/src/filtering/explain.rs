//! Chang's ports and their filters, as text and as a picture.

use std::collections::BTreeSet;

use itertools::Itertools;
use rulediff_syntax::{Atom, Literal, Predicate, Rule};

use super::Analysis;
use super::push::{Port, Trace};

struct Graph<'a> {
    rules: Vec<&'a Rule>,
    goals: &'a [Atom],
}

impl<'a> Graph<'a> {
    fn of(analysis: &'a Analysis, goals: &'a [Atom]) -> Self {
        Self { rules: analysis.rules.iter().map(|(rule, _)| rule).collect(), goals }
    }

    /// The name and text of each rule-node. A goal is Chang's query rule.
    fn rule_nodes(&self) -> Vec<(String, String)> {
        let rules =
            (1..).zip(&self.rules).map(|(i, rule)| (format!("r{i}"), (*rule).clone().resugar().to_string()));
        rules.chain((1..).zip(self.goals).map(|(i, goal)| (format!("q{i}"), format!("{goal}?")))).collect()
    }

    /// The name of a port's rule-node, its own name there, its predicate, and whether it is negative.
    fn port(&self, port: Port) -> (String, String, Predicate, bool) {
        match port {
            Port::Goal(i) => (format!("q{}", i + 1), "1".to_owned(), self.goals[i].predicate(), false),
            Port::Head(i, k) => {
                (format!("r{}", i + 1), "head".to_owned(), self.rules[i].head.atoms()[k].predicate(), false)
            }
            Port::Body(i, k) => {
                let atoms = self.rules[i]
                    .body
                    .iter()
                    .filter_map(|l| Some((l.atom()?, matches!(l, Literal::Negative(_)))));
                let (atom, is_negative) = atoms.collect_vec()[k];
                (format!("r{}", i + 1), (k + 1).to_string(), atom.predicate(), is_negative)
            }
        }
    }
}

pub(super) fn rounds(analysis: &Analysis, goals: &[Atom], trace: &Trace, notes: &[String]) -> String {
    let (graph, vocabulary) = (Graph::of(analysis, goals), &analysis.filters.vocabulary);
    let mut lines = vec![
        "Rule-nodes. Port r2/1 is the first body atom of r2, and #1 is an atom's first argument.".to_owned(),
    ];
    lines.extend(graph.rule_nodes().iter().map(|(name, text)| format!("  {name}: {text}")));
    lines.push("Every port starts with the filter false.".to_owned());
    let rounds = trace.rounds.iter().take_while(|round| !round.is_empty()).collect_vec();
    for (number, round) in (1..).zip(&rounds) {
        lines.push(format!("Round {number}"));
        for (port, filter) in *round {
            let (node, name, predicate, is_negative) = graph.port(*port);
            let sign = if is_negative { "not " } else { "" };
            lines.push(format!(
                "  port {node}/{name} ({sign}{predicate}): {}",
                filter.describe(predicate.arity, vocabulary)
            ));
        }
    }
    lines.push(format!("Round {} changes nothing. The filters of the derived predicates:", rounds.len() + 1));
    for (predicate, filter) in analysis.filters.of.iter().sorted_by_key(|(predicate, _)| **predicate) {
        lines.push(format!("  flt({predicate}) = {}", filter.describe(predicate.arity, vocabulary)));
    }
    lines.iter().chain(notes).map(|line| format!("{line}\n")).collect()
}

pub(super) fn dot(analysis: &Analysis, goals: &[Atom], trace: &Trace) -> String {
    let graph = Graph::of(analysis, goals);
    let mut lines = vec!["rankdir=BT".to_owned()];
    let atoms = graph.rules.iter().flat_map(|rule| rule.atoms()).chain(goals);
    let predicates: BTreeSet<Predicate> = atoms.map(Atom::predicate).collect();
    lines.extend(predicates.iter().map(|predicate| format!("{} [shape=ellipse]", quoted(predicate))));
    for (name, text) in graph.rule_nodes() {
        lines.push(format!("{name} [shape=box, label={}]", quoted(&format!("{name}: {text}"))));
    }
    let mut ports = (0..goals.len()).map(Port::Goal).collect_vec();
    for (i, rule) in graph.rules.iter().enumerate() {
        lines.extend(
            rule.head.atoms().iter().map(|head| format!("r{} -> {}", i + 1, quoted(&head.predicate()))),
        );
        ports.extend((0..rule.body_atoms().count()).map(|k| Port::Body(i, k)));
    }
    for port in ports {
        let (node, name, predicate, is_negative) = graph.port(port);
        let filter = trace
            .ports
            .get(&port)
            .map(|filter| filter.describe(predicate.arity, &analysis.filters.vocabulary));
        let (sign, style) = if is_negative { (" (not)", "dashed") } else { ("", "solid") };
        let label = format!(" {node}/{name}{sign}: {} ", filter.as_deref().unwrap_or("false"));
        lines.push(format!("{} -> {node} [style={style}, label={}]", quoted(&predicate), quoted(&label)));
    }
    format!("digraph system {{\n  {};\n}}\n", lines.join(";\n  "))
}

/// Graphviz reads backslash escapes and HTML entities in a label.
fn quoted(text: &impl ToString) -> String {
    format!("\"{}\"", text.to_string().replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;"))
}
