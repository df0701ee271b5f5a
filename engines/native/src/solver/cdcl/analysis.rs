//! Conflict analysis: resolves back to the first unique implication point, and then drops the
//! literals that the others imply.

use super::assignment::{Assignment, Lit, Reason};
use super::clauses::Clauses;
use super::linear::Inequalities;
use super::order::Order;

/// How many reasons deep a literal is followed to show that it is redundant.
const MOST_DEPTH: u32 = 50;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    None,
    /// It is in the clause, or follows from literals that are.
    Implied,
    /// It is known not to follow from the clause.
    Needed,
}

/// The implication graph.
pub(super) struct Implications<'a> {
    pub assignment: &'a Assignment,
    pub clauses: &'a mut Clauses,
    pub inequalities: &'a Inequalities,
}

impl Implications<'_> {
    /// The false literals that forced the variable of `lit`, unless it was decided.
    #[inline]
    fn causes<'a>(&'a self, lit: Lit, scratch: &'a mut Vec<Lit>) -> Option<&'a [Lit]> {
        match self.assignment.reason(lit) {
            Reason::Decision => None,
            Reason::Fact => Some(&[]),
            Reason::Binary(other) => Some(std::slice::from_ref(other)),
            Reason::Clause(place) => Some(&self.clauses.lits(*place)[1..]),
            Reason::Given(place) => Some(self.assignment.given(*place)),
            Reason::Term(place) => {
                self.inequalities.explain(*place, self.assignment, scratch);
                Some(scratch)
            }
        }
    }
}

/// A set of decision levels that is emptied in constant time.
#[derive(Default)]
struct Levels {
    stamps: Vec<u64>,
    stamp: u64,
}

impl Levels {
    /// Becomes the set of the levels of `lits`, and returns its size: their *glue*.
    fn collect(&mut self, lits: &[Lit], assignment: &Assignment) -> u32 {
        self.stamps.resize(self.stamps.len().max(assignment.level() as usize + 1), 0);
        self.stamp += 1;
        let mut glue = 0;
        for lit in lits {
            let stamp = &mut self.stamps[assignment.level_of(*lit) as usize];
            glue += u32::from(*stamp != self.stamp);
            *stamp = self.stamp;
        }
        glue
    }

    fn contains(&self, level: u32) -> bool {
        self.stamps[level as usize] == self.stamp
    }
}

/// The clause that was learned last, and the room to work out the next.
pub(super) struct Analysis {
    /// Its first literal is the only one of the conflict's level, and its second is of the next highest.
    pub clause: Vec<Lit>,
    pub glue: u32,
    /// By variable.
    marks: Vec<Mark>,
    marked: Vec<Lit>,
    levels: Levels,
    pending: Vec<Lit>,
    scratch: Vec<Lit>,
}

impl Analysis {
    /// Nothing is learned yet.
    pub fn new(variables: usize) -> Self {
        let (clause, marked, levels, pending, scratch) = Default::default();
        Self { clause, glue: 0, marks: vec![Mark::None; variables], marked, levels, pending, scratch }
    }

    /// Learns from the violated clause, which has a literal of the current level. Returns the
    /// level at which the new clause implies its first literal.
    pub fn learn(&mut self, mut graph: Implications, order: &mut Order) -> u32 {
        self.resolve(&mut graph, order);
        self.minimize(&graph);
        self.marked.drain(..).for_each(|lit| self.marks[lit.variable()] = Mark::None);
        self.glue = self.levels.collect(&self.clause, graph.assignment);
        let level_at = |place: usize| graph.assignment.level_of(self.clause[place]);
        let Some(highest) = (1..self.clause.len()).max_by_key(|place| level_at(*place)) else { return 0 };
        self.clause.swap(1, highest);
        graph.assignment.level_of(self.clause[1])
    }

    fn resolve(&mut self, graph: &mut Implications, order: &mut Order) {
        let assignment = graph.assignment;
        self.clause.clear();
        self.clause.push(Lit::TRUE);
        let mut causes = &assignment.violated[..];
        let mut trail = assignment.trail().iter().rev();
        let mut unresolved = 0;
        loop {
            for &cause in causes {
                if self.marks[cause.variable()] == Mark::None && assignment.level_of(cause) > 0 {
                    self.marks[cause.variable()] = Mark::Implied;
                    order.bump(cause);
                    if assignment.level_of(cause) == assignment.level() {
                        unresolved += 1;
                    } else {
                        self.clause.push(cause);
                        self.marked.push(cause);
                    }
                }
            }
            let Some(&latest) = trail.find(|lit| self.marks[lit.variable()] == Mark::Implied) else { return };
            self.marks[latest.variable()] = Mark::None;
            unresolved -= 1;
            if unresolved == 0 {
                self.clause[0] = !latest;
                return;
            }
            if let Reason::Clause(place) = assignment.reason(latest) {
                graph.clauses.bump(*place, |lits| self.levels.collect(lits, assignment));
            }
            causes = graph.causes(latest, &mut self.scratch).unwrap_or_default();
        }
    }

    fn minimize(&mut self, graph: &Implications) {
        self.levels.collect(&self.clause, graph.assignment);
        let mut kept = 1;
        for place in 1..self.clause.len() {
            if !self.are_causes_implied(self.clause[place], graph, 0) {
                self.clause[kept] = self.clause[place];
                kept += 1;
            }
        }
        self.clause.truncate(kept);
    }

    /// Whether `lit` was forced by literals that are in the clause, or follow from it.
    fn are_causes_implied(&mut self, lit: Lit, graph: &Implications, depth: u32) -> bool {
        let Some(causes) = graph.causes(lit, &mut self.scratch) else { return false };
        let start = self.pending.len();
        let mut is_implied = causes.iter().all(|&cause| match self.marks[cause.variable()] {
            Mark::Implied => true,
            Mark::Needed => false,
            Mark::None => {
                let level = graph.assignment.level_of(cause);
                self.pending.extend((level > 0).then_some(cause));
                level == 0 || (depth < MOST_DEPTH && self.levels.contains(level))
            }
        });
        let mut next = start;
        while is_implied && let Some(&cause) = self.pending.get(next) {
            next += 1;
            if self.marks[cause.variable()] == Mark::None {
                let follows = self.are_causes_implied(cause, graph, depth + 1);
                self.marks[cause.variable()] = if follows { Mark::Implied } else { Mark::Needed };
                self.marked.push(cause);
            }
            is_implied = self.marks[cause.variable()] == Mark::Implied;
        }
        self.pending.truncate(start);
        is_implied
    }
}
