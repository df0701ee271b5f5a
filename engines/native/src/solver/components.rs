//! The recursive components of the positive dependency graph.
//!
//! A supported model that is not stable has an unfounded set within one of them. The graph's
//! vertices are literals: an atom depends on the bodies of its rules, and a gate on its inputs.
//! The complement of a gate depends on the complements of its inputs, and that of an atom on nothing.

use std::collections::BTreeMap;

use itertools::Itertools;
use rulediff_api::Stop;
use rustc_hash::{FxHashMap, FxHashSet};

use super::budget::Budget;
use super::cdcl::Lit;
use super::completion::for_each_support;
use super::graph::ranked_components;
use super::program::{GroundProgram, Literal};

/// Atoms that depend on each other, with what it takes to evaluate their rules in a world that
/// lacks some of them. Its `Lit`s are those of the completion.
#[derive(Default)]
pub(super) struct Component {
    pub atoms: Vec<Lit>,
    /// Each comes after its inputs.
    pub gates: Vec<Gate>,
    pub rules: Vec<Rule>,
}

/// A literal, as one component sees it. The numbers are places in its lists.
#[derive(Clone, Copy)]
pub(super) enum Input {
    /// Only its truth there matters.
    Outside(Lit),
    Atom(usize),
    /// The complement of an atom.
    Complement(usize),
    Gate(usize),
}

/// It holds if the weights of the inputs that hold reach the bound.
pub(super) struct Gate {
    pub bound: u64,
    pub inputs: Vec<(u64, Input)>,
    /// Its truth there, if each `Input::Complement` is taken to hold. It is true if the gate holds in any world.
    pub possible: Lit,
}

/// A rule, with only those head atoms that are in the component.
pub(super) struct Rule {
    pub heads: Vec<usize>,
    pub body: Input,
    /// If one of `heads` holds, it says that the body holds there and no head atom outside does.
    pub applies: Lit,
}

impl Component {
    /// How many atoms, gates, inputs and rules it has. Memory grows with this.
    pub fn size(&self) -> usize {
        self.atoms.len()
            + self.rules.len()
            + self.gates.iter().map(|gate| 1 + gate.inputs.len()).sum::<usize>()
    }

    /// Whether source pointers can miss an unfounded set: it has a head cycle, or a body that is not monotone.
    pub fn needs_minimality_check(&self) -> bool {
        let mut inputs = self.gates.iter().flat_map(|gate| &gate.inputs);
        self.rules.iter().any(|rule| rule.heads.len() > 1)
            || inputs.any(|(_, input)| matches!(input, Input::Complement(_)))
    }
}

/// The recursive components. This adds the gates to `program` that they refer to.
pub(super) fn recursive(program: &mut GroundProgram, budget: &Budget) -> Result<Vec<Component>, Stop> {
    let dependencies = Dependencies::new(program, budget)?;
    // For each component, the numbers of its rules, each with one head atom and its support.
    let mut supports: BTreeMap<u32, Vec<_>> = BTreeMap::new();
    for rule in 0..program.rules.len() {
        budget.spend(program.heads[rule].len())?;
        for_each_support(program, rule, |head, support| {
            if let Some(component) = dependencies.recursive_component(head) {
                supports.entry(component).or_default().push((rule, head, support));
            }
        });
    }
    let extract = |(name, supports): (u32, Vec<_>)| {
        let (places, component) = Default::default();
        Extraction { program, dependencies: &dependencies, name, places, component }.run(&supports, budget)
    };
    supports.into_iter().map(extract).collect()
}

fn vertex(literal: Literal) -> usize {
    literal.lit().index()
}

/// The components of the positive dependency graph.
pub(super) struct Dependencies {
    /// For each vertex, the name of its component.
    components: Vec<u32>,
    /// By the names of the components.
    is_recursive: Vec<bool>,
    /// For each vertex, the least and the greatest name of a recursive component with an atom
    /// whose complement it reads through gates.
    complemented: Vec<(u32, u32)>,
}

impl Dependencies {
    pub fn new(program: &GroundProgram, budget: &Budget) -> Result<Self, Stop> {
        let vertices = 2 * program.nodes();
        let rules = program.rules.iter().zip(program.heads.iter()).filter(|(rule, _)| rule.body.reads_here());
        let edge = |from, to| (vertex(from) as u32, vertex(to) as u32);
        let mut edges =
            rules.flat_map(|(rule, heads)| heads.iter().map(|head| edge(*head, rule.body))).collect_vec();
        let rule_edges = edges.len();
        let gates = || program.gates().flat_map(|gate| [gate, !gate]);
        let inputs = |gate| program.inputs(gate).map(|(_, input)| input).filter(|input| input.reads_here());
        for gate in gates() {
            budget.spend(program.inputs(gate).len())?;
            edges.extend(inputs(gate).map(|input| edge(gate, input)));
        }
        let components = ranked_components(vertices, &edges, budget)?;

        let mut is_recursive = vec![false; vertices];
        for (head, body) in &edges[..rule_edges] {
            let component = components[*head as usize];
            is_recursive[component as usize] |= component == components[*body as usize];
        }
        let mut complemented = vec![(u32::MAX, 0); vertices];
        for atom in program.atoms() {
            let component = components[vertex(atom)];
            if is_recursive[component as usize] {
                complemented[vertex(!atom)] = (component, component);
            }
        }
        for (gate, input) in &edges[rule_edges..] {
            budget.spend(1)?;
            let (own, below) = (complemented[*gate as usize], complemented[*input as usize]);
            complemented[*gate as usize] = (own.0.min(below.0), own.1.max(below.1));
        }
        Ok(Self { components, is_recursive, complemented })
    }

    /// An atom has no higher rank than those that depend on it, and the same as the others of its component.
    pub fn rank(&self, atom: Literal) -> u32 {
        self.components[vertex(atom)]
    }

    pub fn recursive_component(&self, atom: Literal) -> Option<u32> {
        Some(self.components[vertex(atom)]).filter(|component| self.is_recursive[*component as usize])
    }

    /// If not, `literal` stays as it is when atoms of `component` are taken away.
    fn may_read(&self, literal: Literal, component: u32) -> bool {
        let (least, greatest) = self.complemented[vertex(literal)];
        literal.reads_here()
            && (self.components[vertex(literal)] == component || (least..=greatest).contains(&component))
    }
}

/// Builds one component.
struct Extraction<'a> {
    program: &'a mut GroundProgram,
    dependencies: &'a Dependencies,
    name: u32,
    /// The literals that read the component, each with what is true there if it holds in any world.
    places: FxHashMap<Literal, (Input, Literal)>,
    component: Component,
}

impl Extraction<'_> {
    fn run(mut self, supports: &[(usize, Literal, Literal)], budget: &Budget) -> Result<Component, Stop> {
        for (_, head, _) in supports {
            budget.spend(4)?;
            self.add_atom(*head);
        }
        let bodies = supports.iter().map(|(rule, ..)| self.program.rules[*rule].body);
        for gate in self.gates_under(bodies.filter(|body| self.is_inside(*body)).collect(), budget)? {
            budget.spend(4 * self.program.inputs(gate).len())?;
            self.add_gate(gate);
        }
        for supports in supports.chunk_by(|one, other| one.0 == other.0) {
            budget.spend(4 * supports.len())?;
            self.add_rule(supports);
        }
        Ok(self.component)
    }

    /// If not, `body` can't come to fail when atoms of the component are taken away.
    fn is_inside(&self, body: Literal) -> bool {
        body.reads_here() && self.dependencies.components[vertex(body)] == self.name
    }

    fn place(&self, literal: Literal) -> (Input, Literal) {
        self.places.get(&literal).copied().unwrap_or((Input::Outside(literal.lit()), literal))
    }

    /// The gates that `literals` are made of and that may read the component, each after its inputs.
    fn gates_under(&self, mut literals: Vec<Literal>, budget: &Budget) -> Result<Vec<Literal>, Stop> {
        let mut gates = FxHashSet::default();
        while let Some(literal) = literals.pop() {
            budget.spend(1)?;
            if self.program.is_gate(literal.node())
                && self.dependencies.may_read(literal, self.name)
                && gates.insert(literal)
            {
                literals.extend(self.program.inputs(literal).map(|(_, input)| input));
            }
        }
        Ok(gates.into_iter().sorted_unstable().collect())
    }

    fn add_atom(&mut self, atom: Literal) {
        if !self.places.contains_key(&atom) {
            let place = self.component.atoms.len();
            self.places.insert(atom, (Input::Atom(place), atom));
            self.places.insert(!atom, (Input::Complement(place), Literal::TRUE));
            self.component.atoms.push(atom.lit());
        }
    }

    fn add_gate(&mut self, gate: Literal) {
        let placed = self.program.inputs(gate).map(|(weight, input)| {
            let (input, possible) = self.place(input);
            ((weight, input), (weight, possible))
        });
        let (inputs, relaxed): (Vec<_>, Vec<_>) = placed.unzip();
        if inputs.iter().all(|(_, input)| matches!(input, Input::Outside(_))) {
            return;
        }
        let bound = self.program.bound(gate);
        let is_monotone = self.program.inputs(gate).eq(relaxed.iter().copied());
        let possible = if is_monotone { gate } else { self.program.at_least(bound.into(), &relaxed) };
        self.places.insert(gate, (Input::Gate(self.component.gates.len()), possible));
        self.component.gates.push(Gate { bound, inputs, possible: possible.lit() });
    }

    /// `supports` are those of one rule.
    fn add_rule(&mut self, supports: &[(usize, Literal, Literal)]) {
        let (rule, _, mut applies) = supports[0];
        let there = self.program.rules[rule].body;
        if supports.len() > 1 {
            let outside = self.program.heads[rule].iter().filter(|head| !self.places.contains_key(head));
            applies = self.program.all(&outside.map(|head| !*head).chain([there]).collect_vec());
        }
        let (body, possible) =
            if self.is_inside(there) { self.place(there) } else { (Input::Outside(there.lit()), there) };
        if possible != there {
            // This is implied, but unit propagation has to see it.
            applies = self.program.all(&[applies, possible]);
        }
        let heads = supports.iter().filter_map(|(_, head, _)| match self.place(*head).0 {
            Input::Atom(place) => Some(place),
            _ => None,
        });
        self.component.rules.push(Rule { heads: heads.collect(), body, applies: applies.lit() });
    }
}
