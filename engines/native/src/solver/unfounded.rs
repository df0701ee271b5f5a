//! Makes unfounded atoms false during the search, by source pointers.
//!
//! The atoms, gates and supports of the recursive components are the nodes of a monotone circuit.
//! The *source* of a node is the inputs that make it hold. Sources form no cycle, and once
//! propagation is done, the source of a node that is not false has nothing false in it. A false
//! node keeps its last source, which is good again when it is unassigned: nothing has to be undone.

use rulediff_api::Stop;

use super::budget::Budget;
use super::cdcl::{Assignment, Conflict, Lit, Propagator, Renaming};
use super::components::{Component, Input};
use super::lists::Lists;

/// The memory for each unit of `Component::size`, as measured.
const BYTES_PER_PART: usize = 40;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Atom,
    /// It needs all its inputs, so unit propagation makes it false when one of them is.
    Conjunction,
    /// Any other gate.
    Sum,
}

#[derive(Clone, Copy)]
struct Node {
    lit: Lit,
    kind: Kind,
    /// The weight of inputs that it needs.
    bound: i64,
    /// While it is lost: the weight of inputs that it still needs.
    missing: i64,
    /// For an atom, the one input that is its source. A gate is taken to rely on all its inputs.
    source: u32,
    /// Its source has failed, and no other has been found.
    is_lost: bool,
    /// It is in the unfounded set that is being collected.
    is_collected: bool,
}

impl Node {
    fn relies_on(&self, input: u32) -> bool {
        self.kind != Kind::Atom || self.source == input
    }
}

/// One end of a connection between two nodes.
#[derive(Clone, Copy)]
struct Wire {
    node: u32,
    weight: i64,
}

/// The circuit while it is built.
#[derive(Default)]
struct Circuit {
    nodes: Vec<Node>,
    /// Each input, after the number of the node that reads it.
    wires: Vec<(u32, Wire)>,
}

impl Circuit {
    fn add_node(&mut self, lit: Lit, kind: Kind, bound: i64) -> u32 {
        self.nodes.push(Node { lit, kind, bound, missing: 0, source: 0, is_lost: true, is_collected: false });
        self.nodes.len() as u32 - 1
    }

    fn add_leaf(&mut self, lit: Lit) -> u32 {
        self.add_node(lit, Kind::Conjunction, 0)
    }

    fn connect(&mut self, reader: u32, weight: i64, node: u32) {
        self.wires.push((reader, Wire { node, weight }));
    }

    fn add_component(
        &mut self,
        component: &Component,
        renaming: &Renaming,
        budget: &Budget,
    ) -> Result<(), Stop> {
        budget.resize(0, BYTES_PER_PART * component.size());
        let (first_atom, first_gate) = (self.nodes.len(), self.nodes.len() + component.atoms.len());
        let node_of = |input| match input {
            Input::Atom(atom) => Some((first_atom + atom) as u32),
            Input::Gate(gate) => Some((first_gate + gate) as u32),
            Input::Outside(_) | Input::Complement(_) => None,
        };
        for atom in &component.atoms {
            self.add_node(renaming.of(*atom), Kind::Atom, 1);
        }
        for gate in &component.gates {
            let is_conjunction = gate.inputs.iter().map(|(weight, _)| weight).sum::<u64>() == gate.bound;
            let kind = if is_conjunction { Kind::Conjunction } else { Kind::Sum };
            self.add_node(renaming.of(gate.possible), kind, gate.bound as i64);
        }
        for (reader, gate) in (first_gate..).zip(&component.gates) {
            budget.spend(gate.inputs.len())?;
            for &(weight, input) in &gate.inputs {
                let node = match input {
                    Input::Outside(lit) if self.nodes[reader].kind == Kind::Sum => {
                        Some(self.add_leaf(renaming.of(lit)))
                    }
                    _ => node_of(input),
                };
                match node {
                    Some(node) => self.connect(reader as u32, weight as i64, node),
                    None => self.nodes[reader].bound -= weight as i64,
                }
            }
        }
        for rule in &component.rules {
            budget.spend(rule.heads.len())?;
            let applies = renaming.of(rule.applies);
            let support = match node_of(rule.body) {
                None => self.add_leaf(applies),
                Some(body) if self.nodes[body as usize].lit == applies => body,
                Some(body) => {
                    let support = self.add_node(applies, Kind::Conjunction, 1);
                    self.connect(support, 1, body);
                    support
                }
            };
            rule.heads.iter().for_each(|head| self.connect((first_atom + head) as u32, 1, support));
        }
        Ok(())
    }
}

/// The propagator for all recursive components.
pub(super) struct UnfoundedSets {
    nodes: Vec<Node>,
    inputs: Lists<Wire>,
    readers: Lists<Wire>,
    /// For each literal, the nodes that may lose their sources when it is false, each with the input that failed.
    watches: Lists<(u32, u32)>,
    /// How much of the trail has been seen.
    seen: usize,
    /// The nodes that were lost. Those that still are after `find_sources` are unfounded.
    lost: Vec<u32>,
    /// How many of `lost` are known not to be unfounded atoms that have yet to be made false.
    settled: usize,
    /// No node has had a source yet.
    is_new: bool,
    queue: Vec<u32>,
    false_inputs: Vec<u32>,
    reason: Vec<Lit>,
}

impl UnfoundedSets {
    /// The propagator for `components`.
    pub fn new(components: &[Component], renaming: &Renaming, budget: &Budget) -> Result<Self, Stop> {
        let mut circuit = Circuit::default();
        components.iter().try_for_each(|component| circuit.add_component(component, renaming, budget))?;
        let Circuit { nodes, wires } = circuit;
        let (mut readers, mut watches) = (Vec::with_capacity(wires.len()), Vec::new());
        for &(reader, Wire { node, weight }) in &wires {
            budget.spend(1)?;
            readers.push((node, Wire { node: reader, weight }));
            if nodes[reader as usize].kind != Kind::Conjunction {
                watches.push((nodes[node as usize].lit.index() as u32, (reader, node)));
            }
        }
        Ok(Self {
            inputs: Lists::grouped(nodes.len(), &wires),
            readers: Lists::grouped(nodes.len(), &readers),
            watches: Lists::grouped(renaming.literals(), &watches),
            seen: 0,
            lost: (0..nodes.len() as u32).collect(),
            settled: 0,
            is_new: true,
            nodes,
            queue: Vec::new(),
            false_inputs: Vec::new(),
            reason: Vec::new(),
        })
    }

    /// Marks the nodes whose sources have become false, and all that rely on them.
    fn lose_sources(&mut self, assignment: &Assignment) {
        let mut lose = |lost: &mut Vec<u32>, reader: u32, input: u32| {
            let node = &mut self.nodes[reader as usize];
            if node.relies_on(input) && !node.is_lost && !assignment.is_false(node.lit) {
                node.is_lost = true;
                lost.push(reader);
            }
        };
        for lit in &assignment.trail()[self.seen..] {
            for &(reader, input) in &self.watches[(!*lit).index()] {
                lose(&mut self.lost, reader, input);
            }
        }
        self.seen = assignment.trail().len();
        let mut next = 0;
        while let Some(&input) = self.lost.get(next) {
            self.readers[input as usize].iter().for_each(|reader| lose(&mut self.lost, reader.node, input));
            next += 1;
        }
    }

    /// Gives new sources to the lost nodes that can be derived from the others.
    fn find_sources(&mut self, assignment: &Assignment) {
        self.queue.clear();
        for &number in &self.lost {
            let mut node = self.nodes[number as usize];
            node.missing = node.bound;
            for wire in &self.inputs[number as usize] {
                let input = &self.nodes[wire.node as usize];
                if !input.is_lost && !assignment.is_false(input.lit) {
                    node.missing -= wire.weight;
                    if node.missing <= 0 {
                        node.source = wire.node;
                        break;
                    }
                }
            }
            self.nodes[number as usize] = node;
            if node.missing <= 0 {
                self.queue.push(number);
            }
        }
        // Breadth first, since short chains of sources break less often.
        let mut next = 0;
        while let Some(&found) = self.queue.get(next) {
            next += 1;
            self.nodes[found as usize].is_lost = false;
            if assignment.is_false(self.nodes[found as usize].lit) {
                continue;
            }
            for wire in &self.readers[found as usize] {
                let reader = &mut self.nodes[wire.node as usize];
                if reader.is_lost && reader.missing > 0 {
                    reader.missing -= wire.weight;
                    if reader.missing <= 0 {
                        reader.source = found;
                        self.queue.push(wire.node);
                    }
                }
            }
        }
    }

    /// The next lost atom that is not false yet.
    fn next_unfounded(&mut self, assignment: &Assignment) -> Option<u32> {
        while let Some(&number) = self.lost.get(self.settled) {
            self.settled += 1;
            let node = &self.nodes[number as usize];
            if node.is_lost && node.kind == Kind::Atom && !assignment.is_false(node.lit) {
                return Some(number);
            }
        }
        None
    }

    /// Leaves a small unfounded set with `atom` in `queue`, and what would support it from outside in `reason`.
    fn collect_set(&mut self, atom: u32, assignment: &Assignment) {
        self.queue.clear();
        self.queue.push(atom);
        self.nodes[atom as usize].is_collected = true;
        let mut next = 0;
        while let Some(&member) = self.queue.get(next) {
            next += 1;
            let is_conjunction = self.nodes[member as usize].kind == Kind::Conjunction;
            if self.needs_the_set(member) {
                continue;
            }
            for wire in &self.inputs[member as usize] {
                let input = &mut self.nodes[wire.node as usize];
                if assignment.is_false(input.lit) {
                    self.false_inputs.push(wire.node);
                } else if input.is_lost && !input.is_collected {
                    input.is_collected = true;
                    self.queue.push(wire.node);
                    if is_conjunction {
                        break;
                    }
                }
            }
        }
        self.reason.clear();
        while let Some(input) = self.false_inputs.pop() {
            if !self.needs_the_set(input) {
                self.reason.push(self.nodes[input as usize].lit);
            }
        }
        self.queue.iter().for_each(|member| self.nodes[*member as usize].is_collected = false);
    }

    /// Whether `node` is a conjunction with an input in the set that is being collected.
    fn needs_the_set(&self, node: u32) -> bool {
        self.nodes[node as usize].kind == Kind::Conjunction
            && self.inputs[node as usize].iter().any(|wire| self.nodes[wire.node as usize].is_collected)
    }

    /// Gives the lost nodes their last sources back.
    fn restore_sources(&mut self) {
        self.lost.drain(..).for_each(|node| self.nodes[node as usize].is_lost = false);
        self.settled = 0;
    }
}

impl Propagator for UnfoundedSets {
    /// Makes one unfounded set false, since unit propagation may then take care of the others.
    fn propagate(&mut self, assignment: &mut Assignment) -> Result<(), Conflict> {
        if std::mem::take(&mut self.is_new) {
            self.find_sources(assignment);
        }
        let unfounded = self.next_unfounded(assignment).or_else(|| {
            self.restore_sources();
            self.lose_sources(assignment);
            self.find_sources(assignment);
            assignment.count_steps(self.lost.len());
            self.next_unfounded(assignment)
        });
        let Some(atom) = unfounded else {
            self.restore_sources();
            return Ok(());
        };
        self.collect_set(atom, assignment);
        let members = self.queue.iter().map(|member| &self.nodes[*member as usize]);
        let atoms = members.filter(|node| node.kind == Kind::Atom);
        assignment.imply_all(atoms.map(|node| !node.lit), &self.reason)
    }

    fn backtrack(&mut self, assignment: &Assignment) {
        self.seen = self.seen.min(assignment.trail().len());
        self.restore_sources();
    }
}
