//! The predicate dependency graph: its components, and the class that it puts a program in.

use std::collections::BTreeSet;
use std::fmt::Write;

use petgraph::algo::{astar, kosaraju_scc};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, Walker};
use rustc_hash::FxHashMap;

use crate::{Atom, Head, Literal, Predicate, Program, Rule};

/// Each class includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Class {
    /// Normal rules without `not`.
    Positive,
    /// Normal rules, with no recursion through `not`.
    Stratified,
    /// Normal rules.
    Normal,
    /// Disjunctions, choices and constraints too.
    AnswerSet,
}

/// The first rule that keeps a program from being stratified, and how it does.
#[derive(Clone, Debug, thiserror::Error)]
#[error("the program is not stratified: {reason}")]
#[non_exhaustive]
pub struct NotStratified {
    pub rule: Rule,
    pub reason: String,
}

/// Which predicates the rules of each predicate read.
pub struct Dependencies {
    /// An edge leads from a head to a body predicate, and says whether that is negated.
    graph: DiGraph<Predicate, bool>,
    nodes: FxHashMap<Predicate, NodeIndex>,
    components: Vec<Vec<Predicate>>,
    component_of: Vec<usize>,
}

impl Dependencies {
    pub fn of<'a>(rules: impl IntoIterator<Item = &'a Rule>) -> Self {
        let mut graph = DiGraph::new();
        let mut nodes = FxHashMap::default();
        for rule in rules {
            let mut node = |graph: &mut DiGraph<_, _>, atom: &Atom| {
                *nodes.entry(atom.predicate()).or_insert_with(|| graph.add_node(atom.predicate()))
            };
            let heads: Vec<_> = rule.head.atoms().iter().map(|atom| node(&mut graph, atom)).collect();
            for literal in &rule.body {
                let Some(atom) = literal.atom() else { continue };
                let body = node(&mut graph, atom);
                for head in &heads {
                    graph.add_edge(*head, body, matches!(literal, Literal::Negative(_)));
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

    /// The strongly connected components. Each comes after those that it depends on.
    pub fn components(&self) -> &[Vec<Predicate>] {
        &self.components
    }

    /// The index of a predicate's component, if a rule mentions it.
    pub fn component(&self, predicate: Predicate) -> Option<usize> {
        self.nodes.get(&predicate).map(|node| self.component_of[node.index()])
    }

    /// Whether two predicates are in one component.
    pub fn are_mutual(&self, a: Predicate, b: Predicate) -> bool {
        a == b || self.component(a).is_some_and(|component| Some(component) == self.component(b))
    }

    /// `roots`, and all that they depend on.
    pub fn below(&self, roots: impl IntoIterator<Item = Predicate>) -> BTreeSet<Predicate> {
        self.reachable(roots).collect()
    }

    /// The same in no order, and maybe with repeats.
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

    /// The negated atoms of `rule` that depend on one of its heads.
    pub fn recursive_negations<'a>(&self, rule: &'a Rule) -> impl Iterator<Item = &'a Atom> {
        rule.body.iter().filter_map(Literal::as_negative).filter(|negated| self.is_recursive(rule, negated))
    }

    /// A shortest cycle that leaves `head` through its negated body predicate.
    fn cycle(&self, head: Predicate, negated: Predicate) -> String {
        let (from, to) = (self.nodes[&negated], self.nodes[&head]);
        let path = astar(&self.graph, from, |node| node == to, |_| 1, |_| 0).unwrap_or_default().1;
        let mut text = format!("{head} -> not {negated}");
        for step in path.windows(2) {
            let is_negative = self.graph.edges_connecting(step[0], step[1]).all(|edge| *edge.weight());
            let _ = write!(text, " -> {}{}", if is_negative { "not " } else { "" }, self.graph[step[1]]);
        }
        text
    }
}

impl Program {
    pub fn dependencies(&self) -> Dependencies {
        Dependencies::of(&self.rules)
    }

    /// Its dependencies, if it is stratified. Their components are then strata.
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
                Head::Normal(head) => {
                    let Some(negated) = dependencies.recursive_negations(rule).next() else { continue };
                    let cycle = dependencies.cycle(head.predicate(), negated.predicate());
                    format!("negation lies on the cycle {cycle}")
                }
            };
            return Err(Box::new(NotStratified { rule: rule.clone(), reason }));
        }
        Ok(dependencies)
    }

    /// The least class that it is in.
    pub fn class(&self) -> Class {
        if self.rules.iter().any(|rule| rule.normal_head().is_none()) {
            return Class::AnswerSet;
        }
        if !self.rules.iter().flat_map(|rule| &rule.body).any(|l| l.as_negative().is_some()) {
            return Class::Positive;
        }
        let dependencies = self.dependencies();
        let is_stratified = |rule| dependencies.recursive_negations(rule).next().is_none();
        if self.rules.iter().all(is_stratified) { Class::Stratified } else { Class::Normal }
    }
}
