//! Keeps the true edges free of cycles (Gebser, Janhunen and Rintanen, "SAT modulo graphs: Acyclicity").
//!
//! When an edge becomes true, each edge from a vertex after it to a vertex before it becomes false.

use itertools::Itertools;
use rulediff_api::Stop;

use super::budget::Budget;
use super::cdcl::{Assignment, Conflict, Lit, Propagator, Renaming};
use super::graph::strong_components;
use super::lists::Lists;
use super::program::Edge;

/// An edge, seen from one of its ends.
#[derive(Clone, Copy)]
struct Arc {
    other_end: u32,
    lit: Lit,
}

/// A breadth-first search along the true edges, in one direction.
struct Search {
    arcs: Lists<Arc>,
    /// In the order in which they were found.
    reached: Vec<u32>,
    /// For each vertex that was reached, the way back. That of the start leads to itself.
    parents: Vec<Option<Arc>>,
}

impl Search {
    fn new(vertices: usize, edges: impl Iterator<Item = (u32, u32, Lit)>) -> Self {
        let arcs = edges.map(|(end, other_end, lit)| (end, Arc { other_end, lit })).collect_vec();
        Self { arcs: Lists::grouped(vertices, &arcs), reached: Vec::new(), parents: vec![None; vertices] }
    }

    fn run(&mut self, start: u32, assignment: &mut Assignment) {
        self.reached.drain(..).for_each(|vertex| self.parents[vertex as usize] = None);
        self.reached.push(start);
        self.parents[start as usize] = Some(Arc { other_end: start, lit: Lit::TRUE });
        let mut next = 0;
        while let Some(&vertex) = self.reached.get(next) {
            next += 1;
            assignment.count_steps(self.arcs[vertex as usize].len());
            for &Arc { other_end, lit } in &self.arcs[vertex as usize] {
                if assignment.is_true(lit) && !self.has_reached(other_end) {
                    self.parents[other_end as usize] = Some(Arc { other_end: vertex, lit });
                    self.reached.push(other_end);
                }
            }
        }
    }

    fn has_reached(&self, vertex: u32) -> bool {
        self.parents[vertex as usize].is_some()
    }

    /// The literals of the edges between `vertex` and the start.
    fn path(&self, mut vertex: u32) -> impl Iterator<Item = Lit> {
        std::iter::from_fn(move || {
            let arc = self.parents[vertex as usize].filter(|arc| arc.other_end != vertex)?;
            vertex = arc.other_end;
            Some(arc.lit)
        })
    }
}

/// The propagator for the edges of a program.
pub(super) struct Acyclicity {
    forward: Search,
    backward: Search,
    /// For each literal, the ends of its edges.
    edges: Lists<(u32, u32)>,
    /// How much of the trail has been seen.
    seen: usize,
    /// The true edges that have yet to be looked at.
    pending: Vec<(u32, u32, Lit)>,
    reason: Vec<Lit>,
}

impl Acyclicity {
    /// The propagator for `edges`, in a solver whose literals `renaming` gives.
    pub fn new(edges: &[Edge], renaming: &Renaming, budget: &Budget) -> Result<Self, Stop> {
        let vertices = edges.iter().map(|edge| edge.from.max(edge.to) as usize + 1).max().unwrap_or(0);
        let ends = edges.iter().map(|edge| (edge.from, edge.to)).collect_vec();
        let components = strong_components(vertices, &ends, budget)?;
        let on_cycles = edges
            .iter()
            .filter(|edge| components[edge.from as usize] == components[edge.to as usize])
            .map(|edge| (edge.from, edge.to, renaming.of(edge.literal.lit())))
            .collect_vec();
        let by_literal =
            on_cycles.iter().map(|&(from, to, lit)| (lit.index() as u32, (from, to))).collect_vec();
        Ok(Self {
            forward: Search::new(vertices, on_cycles.iter().copied()),
            backward: Search::new(vertices, on_cycles.iter().map(|&(from, to, lit)| (to, from, lit))),
            edges: Lists::grouped(renaming.literals(), &by_literal),
            seen: 0,
            pending: Vec::new(),
            reason: Vec::new(),
        })
    }

    fn add_edge(
        &mut self,
        from: u32,
        to: u32,
        lit: Lit,
        assignment: &mut Assignment,
    ) -> Result<(), Conflict> {
        self.forward.run(to, assignment);
        if self.forward.has_reached(from) {
            return Err(assignment.conflict(self.forward.path(from).chain([lit]).map(|lit| !lit)));
        }
        self.backward.run(from, assignment);
        for &after in &self.forward.reached {
            for closing in &self.forward.arcs[after as usize] {
                if self.backward.has_reached(closing.other_end) && !assignment.is_false(closing.lit) {
                    let path = self.forward.path(after).chain(self.backward.path(closing.other_end));
                    self.reason.clear();
                    self.reason.extend(path.chain([lit]).map(|lit| !lit));
                    assignment.imply_all([!closing.lit], &self.reason)?;
                }
            }
        }
        Ok(())
    }
}

impl Propagator for Acyclicity {
    fn propagate(&mut self, assignment: &mut Assignment) -> Result<(), Conflict> {
        for &lit in &assignment.trail()[self.seen..] {
            self.pending.extend(self.edges[lit.index()].iter().map(|&(from, to)| (from, to, lit)));
        }
        self.seen = assignment.trail().len();
        match self.pending.pop() {
            Some((from, to, lit)) => self.add_edge(from, to, lit, assignment),
            None => Ok(()),
        }
    }

    fn has_work_left(&self) -> bool {
        !self.pending.is_empty()
    }

    fn backtrack(&mut self, assignment: &Assignment) {
        self.seen = self.seen.min(assignment.trail().len());
        self.pending.clear();
    }
}
