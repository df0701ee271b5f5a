//! The predicate dependency graph: its components, and the class that it puts a program in.

use std::collections::BTreeSet;
use std::fmt::Write;

use petgraph::algo::{astar, kosaraju_scc};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, Walker};
use rustc_hash::FxHashMap;

use crate::{Atom, Head, Literal, Polarity, Predicate, Program, Rule};

/// A class of logic programs. Each includes those before it, so classes can be compared with `<`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Class {
    /// All rules are normal, and none has `not`, an aggregate or a condition.
    Positive,
    /// All rules are normal, and no recursion goes through `not`, an aggregate or a condition.
    Stratified,
    /// All rules are normal, and recursion may go through `not`. Unless it is stratified, the program has no
    /// aggregate, condition or `not not`.
    Normal,
    /// Any rule is allowed, such as a disjunction, a choice or a constraint.
    AnswerSet,
}

/// The first rule that keeps a program from being stratified, and how it does.
#[derive(Clone, Debug, thiserror::Error)]
#[error("the program is not stratified: {reason}")]
#[non_exhaustive]
pub struct NotStratified {
    /// The rule to show to the user.
    pub rule: Rule,
    /// A clause for the message, such as "it has a choice rule". It spells out a cycle through negation.
    pub reason: String,
}

/// The dependency graph of a program, which says which predicates the rules of each predicate read.
pub struct Dependencies {
    /// An edge leads from a head to a body predicate, and says how that is read.
    graph: DiGraph<Predicate, Polarity>,
    nodes: FxHashMap<Predicate, NodeIndex>,
    components: Vec<Vec<Predicate>>,
    component_of: Vec<usize>,
}

impl Dependencies {
    /// Builds the graph of `rules`, and finds its strongly connected components.
    pub fn of<'a>(rules: impl IntoIterator<Item = &'a Rule>) -> Self {
        let mut graph = DiGraph::new();
        let mut nodes = FxHashMap::default();
        for rule in rules {
            let mut node = |graph: &mut DiGraph<_, _>, atom: &Atom| {
                *nodes.entry(atom.predicate()).or_insert_with(|| graph.add_node(atom.predicate()))
            };
            let heads: Vec<_> = rule.head.atoms().iter().map(|atom| node(&mut graph, atom)).collect();
            for (atom, polarity) in rule.readings() {
                let body = node(&mut graph, atom);
                for head in &heads {
                    graph.add_edge(*head, body, polarity);
                }
            }
        }
        // Kosaraju's algorithm, because petgraph's Tarjan recurses once per predicate.
        let mut component_of = vec![0; graph.node_count()];
        let mut components = Vec::new();
        for members in kosaraju_scc(&graph) {
            members.iter().for_each(|node| component_of[node.index()] = components.len());
            components.push(members.into_iter().map(|node| graph[node]).collect());
        }
        Self { graph, nodes, components, component_of }
    }

    /// Returns the strongly connected components. Each comes after those that it depends on.
    pub fn components(&self) -> &[Vec<Predicate>] {
        &self.components
    }

    /// Returns the index of the predicate's component, if a rule mentions the predicate.
    pub fn component(&self, predicate: Predicate) -> Option<usize> {
        self.nodes.get(&predicate).map(|node| self.component_of[node.index()])
    }

    /// Whether two predicates are the same, or each depends on the other.
    pub fn are_mutual(&self, a: Predicate, b: Predicate) -> bool {
        a == b || self.component(a).is_some_and(|component| Some(component) == self.component(b))
    }

    /// Returns `roots` and all the predicates that they depend on, directly or not.
    pub fn below(&self, roots: impl IntoIterator<Item = Predicate>) -> BTreeSet<Predicate> {
        self.reachable(roots).collect()
    }

    /// Iterates over what [`below`](Self::below) returns, in no order and perhaps with repeats.
    #[doc(hidden)]
    pub fn reachable<Roots: IntoIterator<Item = Predicate>>(
        &self,
        roots: Roots,
    ) -> impl Iterator<Item = Predicate> + use<'_, Roots> {
        let (roots, mut search) = (Vec::from_iter(roots), Dfs::empty(&self.graph));
        search.stack.extend(roots.iter().filter_map(|root| self.nodes.get(root)));
        roots.into_iter().chain(search.iter(&self.graph).map(|node| self.graph[node]))
    }

    /// Whether `atom`, of the body of `rule`, depends on one of its heads.
    #[doc(hidden)]
    pub fn is_recursive(&self, rule: &Rule, atom: &Atom) -> bool {
        rule.head.atoms().iter().any(|head| self.are_mutual(head.predicate(), atom.predicate()))
    }

    /// Iterates over the atoms of `rule` that depend on one of its heads, and stand under `not`, an aggregate
    /// or a condition.
    pub fn recursive_negations<'a>(&self, rule: &'a Rule) -> impl Iterator<Item = &'a Atom> {
        let negated = rule.readings().filter(|(_, polarity)| *polarity != Polarity::Positive);
        negated.map(|(atom, _)| atom).filter(|atom| self.is_recursive(rule, atom))
    }

    /// A shortest cycle that leaves `head` through a predicate that it reads in this way.
    fn cycle(&self, head: Predicate, negated: Predicate, polarity: Polarity) -> String {
        let (from, to) = (self.nodes[&negated], self.nodes[&head]);
        let path = astar(&self.graph, from, |node| node == to, |_| 1, |_| 0).unwrap_or_default().1;
        let mut text =
            format!("{head} -> {}{negated}", if polarity == Polarity::Negative { "not " } else { "" });
        for step in path.windows(2) {
            let is_negative = self
                .graph
                .edges_connecting(step[0], step[1])
                .all(|edge| *edge.weight() == Polarity::Negative);
            let _ = write!(text, " -> {}{}", if is_negative { "not " } else { "" }, self.graph[step[1]]);
        }
        text
    }
}

impl Program {
    /// Builds the graph of which predicates depend on which.
    pub fn dependencies(&self) -> Dependencies {
        Dependencies::of(&self.rules)
    }

    /// Builds its dependency graph, whose components are then strata, or says why it is not stratified.
    pub fn stratified(&self) -> Result<Dependencies, Box<NotStratified>> {
        let dependencies = self.dependencies();
        for rule in &self.rules {
            let reason = match &rule.head {
                Head::Disjunction(_) => "it has a disjunctive rule".to_owned(),
                Head::Choice(_) => "it has a choice rule".to_owned(),
                // The reader adds this one, so the user may not know of it.
                Head::Constraint
                    if matches!(&rule.body[..], [Literal::Positive(a), Literal::Positive(b)]
                    if b.name.as_str().strip_prefix('-') == Some(a.name.as_str())) =>
                {
                    format!("classical negation brings the constraint {rule}")
                }
                Head::Constraint => "it has a constraint".to_owned(),
                Head::Dependency(_) => "it has a dependency".to_owned(),
                Head::Aggregate(_) => "it has a choice rule".to_owned(),
                Head::Conditional(_) => "it has a head that is no atom".to_owned(),
                Head::Directive(_) => "it has a cost or a directive for the solver".to_owned(),
                Head::Normal(head) => {
                    let is_on_cycle = |(atom, polarity): &(&Atom, Polarity)| {
                        *polarity != Polarity::Positive && dependencies.is_recursive(rule, atom)
                    };
                    let Some((atom, polarity)) = rule.readings().find(is_on_cycle) else { continue };
                    let what = if polarity == Polarity::Negative {
                        "negation"
                    } else {
                        "an aggregate or a condition"
                    };
                    format!(
                        "{what} lies on the cycle {}",
                        dependencies.cycle(head.predicate(), atom.predicate(), polarity)
                    )
                }
            };
            return Err(Box::new(NotStratified { rule: rule.clone(), reason }));
        }
        Ok(dependencies)
    }

    /// Returns the narrowest class that it belongs to.
    pub fn class(&self) -> Class {
        if self.rules.iter().any(|rule| rule.normal_head().is_none()) {
            return Class::AnswerSet;
        }
        let literals = || self.rules.iter().flat_map(|rule| &rule.body);
        let is_normal =
            !literals().any(|literal| literal.is_nested() || matches!(literal, Literal::DoubleNegative(_)));
        if is_normal && !literals().any(|literal| literal.as_negative().is_some()) {
            return Class::Positive;
        }
        let dependencies = self.dependencies();
        if self.rules.iter().all(|rule| dependencies.recursive_negations(rule).next().is_none()) {
            Class::Stratified
        } else if is_normal {
            Class::Normal
        } else {
            Class::AnswerSet
        }
    }
}
