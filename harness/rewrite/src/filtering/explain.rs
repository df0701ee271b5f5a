//! Chang's ports and their filters, as text and as a picture.

use std::collections::BTreeSet;

use itertools::Itertools;
use rulediff_syntax::{Atom, Predicate, Rule, Sign};

use super::Analysis;
use super::ports::{Ports, Scope};
use super::push::{Port, Trace};

struct Graph<'a> {
    rules: Vec<&'a Rule>,
    ports: Vec<Ports<'a>>,
    goals: &'a [Atom],
}

/// How a port is shown.
struct Label {
    /// The name of its rule-node.
    node: String,
    /// Its own name there.
    name: String,
    predicate: Predicate,
    sign: Sign,
    /// Where in the rule it is, if its variables may be local.
    place: Option<&'static str>,
}

impl<'a> Graph<'a> {
    fn of(analysis: &'a Analysis, goals: &'a [Atom]) -> Self {
        let rules = analysis.rules.iter().map(|node| &node.rule).collect_vec();
        Self { ports: rules.iter().map(|rule| Ports::of(rule)).collect(), rules, goals }
    }

    /// The name and text of each rule-node. A goal is Chang's query rule.
    fn rule_nodes(&self) -> Vec<(String, String)> {
        let rules =
            (1..).zip(&self.rules).map(|(i, rule)| (format!("r{i}"), (*rule).clone().resugar().to_string()));
        rules.chain((1..).zip(self.goals).map(|(i, goal)| (format!("q{i}"), format!("{goal}?")))).collect()
    }

    fn label(&self, port: Port) -> Label {
        let (i, name, occurrence) = match port {
            Port::Goal(i) => {
                let (node, predicate) = (format!("q{}", i + 1), self.goals[i].predicate());
                return Label { node, name: "1".to_owned(), predicate, sign: Sign::Positive, place: None };
            }
            Port::Head(i, k) => (i, "head".to_owned(), &self.ports[i].derived[k]),
            Port::Body(i, k) => (i, (k + 1).to_string(), &self.ports[i].read[k]),
        };
        let place = match occurrence.scope {
            Scope::Rule => None,
            Scope::Element => Some("in an element"),
            Scope::Conditional => Some("in a conditional literal"),
        };
        Label {
            node: format!("r{}", i + 1),
            name,
            predicate: occurrence.atom.predicate(),
            sign: occurrence.sign,
            place,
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
            let Label { node, name, predicate, sign, place } = graph.label(*port);
            let place = place.map(|place| format!(", {place}")).unwrap_or_default();
            lines.push(format!(
                "  port {node}/{name} ({sign}{predicate}{place}): {}",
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
        ports.extend((0..graph.ports[i].read.len()).map(|k| Port::Body(i, k)));
    }
    for port in ports {
        let Label { node, name, predicate, sign, place } = graph.label(port);
        let filter = trace
            .ports
            .get(&port)
            .map(|filter| filter.describe(predicate.arity, &analysis.filters.vocabulary));
        let (how, style) = match (place, sign) {
            (Some(place), _) => (format!(" ({sign}{place})"), "dotted"),
            (None, Sign::Positive) => (String::new(), "solid"),
            (None, Sign::Negative | Sign::DoubleNegative) => {
                (format!(" ({})", sign.to_string().trim_end()), "dashed")
            }
        };
        let label = format!(" {node}/{name}{how}: {} ", filter.as_deref().unwrap_or("false"));
        lines.push(format!("{} -> {node} [style={style}, label={}]", quoted(&predicate), quoted(&label)));
    }
    format!("digraph system {{\n  {};\n}}\n", lines.join(";\n  "))
}

/// Graphviz reads backslash escapes and HTML entities in a label.
fn quoted(text: &impl ToString) -> String {
    format!("\"{}\"", text.to_string().replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;"))
}
