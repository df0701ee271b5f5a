//! Clauses, and unit propagation with two watched literals.

use rulediff_api::Stop;

use super::assignment::{Assignment, Conflict, Lit, Reason};
use crate::solver::budget::Budget;

/// The words before the literals of a long clause.
const HEADER: usize = 4;
const LENGTH: usize = 0;
/// The number of decision levels among its literals, or 0 if it was not learned.
const GLUE: usize = 1;
/// How often it has taken part in conflicts lately.
const ACTIVITY: usize = 2;
/// Where the last search for a new watch ended.
const CURSOR: usize = 3;

/// A learned clause with no more glue than this is kept for good.
const PERMANENT_GLUE: u32 = 2;

#[derive(Clone, Copy)]
struct Watch {
    /// Another literal of the clause. If it is true, the clause need not be read.
    blocker: Lit,
    clause: u32,
}

/// The clauses to visit when a literal becomes false.
#[derive(Clone, Default)]
struct Watches {
    /// The other literals of its binary clauses, which are stored nowhere else.
    binary: Vec<Lit>,
    long: Vec<Watch>,
}

/// All clauses of two or more literals.
pub(super) struct Clauses {
    /// The long clauses, each a header and its literals. The first two are watched, and one that
    /// the clause implies is the first.
    arena: Vec<Lit>,
    watches: Vec<Watches>,
    /// The places of the long clauses that were learned.
    learned: Vec<u32>,
    learned_bytes: usize,
}

impl Clauses {
    /// No clauses yet.
    pub fn new(variables: usize) -> Self {
        let watches = vec![Watches::default(); 2 * variables];
        Self { arena: Vec::new(), watches, learned: Vec::new(), learned_bytes: 0 }
    }

    /// Adds a clause of the problem, and watches its first two literals.
    pub fn add(&mut self, lits: &[Lit]) {
        self.store(lits, 0);
    }

    /// Adds a clause that may be forgotten, and returns it as the reason for its first literal.
    pub fn learn(&mut self, lits: &[Lit], glue: u32) -> Reason {
        let reason = self.store(lits, glue);
        if let Reason::Clause(place) = reason {
            self.learned.push(place);
        }
        self.learned_bytes += Self::bytes_of(lits.len());
        reason
    }

    fn store(&mut self, lits: &[Lit], glue: u32) -> Reason {
        if let [first, second] = *lits {
            self.watches[first.index()].binary.push(second);
            self.watches[second.index()].binary.push(first);
            return Reason::Binary(second);
        }
        let place = self.arena.len();
        self.arena.extend([lits.len() as u32, glue, 1, 2].map(Lit));
        self.arena.extend_from_slice(lits);
        self.watch(place);
        Reason::Clause(place as u32)
    }

    fn watch(&mut self, place: usize) {
        let (first, second, clause) =
            (self.arena[place + HEADER], self.arena[place + HEADER + 1], place as u32);
        self.watches[first.index()].long.push(Watch { blocker: second, clause });
        self.watches[second.index()].long.push(Watch { blocker: first, clause });
    }

    fn header(&self, place: u32, word: usize) -> u32 {
        self.arena[place as usize + word].0
    }

    /// The literals of the long clause at `place`.
    #[inline]
    pub fn lits(&self, place: u32) -> &[Lit] {
        &self.arena[place as usize + HEADER..][..self.header(place, LENGTH) as usize]
    }

    /// Notes that a long clause took part in a conflict. `glue` counts the decision levels among literals.
    pub fn bump(&mut self, place: u32, glue: impl FnOnce(&[Lit]) -> u32) {
        let before = self.header(place, GLUE);
        if before > PERMANENT_GLUE {
            self.arena[place as usize + GLUE].0 = before.min(glue(self.lits(place)));
            self.arena[place as usize + ACTIVITY].0 = self.header(place, ACTIVITY).saturating_add(1);
        }
    }

    /// Draws the consequences of `falsified` having become false.
    #[inline]
    pub fn propagate(&mut self, falsified: Lit, assignment: &mut Assignment) -> Result<(), Conflict> {
        let watches = &mut self.watches[falsified.index()];
        assignment.steps += 1 + watches.binary.len() + watches.long.len();
        for &other in &watches.binary {
            if assignment.is_open(other) {
                assignment.assign(other, Reason::Binary(falsified));
            } else if assignment.is_false(other) {
                return Err(assignment.conflict([other, falsified]));
            }
        }
        if watches.long.is_empty() {
            return Ok(());
        }
        let mut long = std::mem::take(&mut watches.long);
        let result = self.visit(&mut long, falsified, assignment);
        self.watches[falsified.index()].long = long;
        result
    }

    /// Visits the long clauses that watch `falsified`, and keeps in `watches` those that go on doing so.
    #[inline]
    fn visit(
        &mut self,
        watches: &mut Vec<Watch>,
        falsified: Lit,
        assignment: &mut Assignment,
    ) -> Result<(), Conflict> {
        let (list, mut kept) = (&mut watches[..], 0);
        for next in 0..list.len() {
            let mut watch = list[next];
            if !assignment.is_true(watch.blocker) {
                let (header, rest) = self.arena[watch.clause as usize..].split_at_mut(HEADER);
                let lits = &mut rest[..header[LENGTH].index()];
                let other = Lit(lits[0].0 ^ lits[1].0 ^ falsified.0);
                watch.blocker = other;
                if !assignment.is_true(other) {
                    (lits[0], lits[1]) = (other, falsified);
                    let (cursor, is_usable) =
                        (header[CURSOR].index(), |lit: &Lit| !assignment.is_false(*lit));
                    let found = lits[cursor..].iter().position(is_usable).map(|offset| cursor + offset);
                    let found = found.or_else(|| Some(2 + lits[2..cursor].iter().position(is_usable)?));
                    if let Some(found) = found {
                        header[CURSOR] = Lit(found as u32);
                        lits.swap(1, found);
                        self.watches[lits[1].index()].long.push(watch);
                        continue;
                    }
                    if assignment.is_false(other) {
                        watches.drain(kept..next);
                        return Err(assignment.conflict(lits.iter().copied()));
                    }
                    assignment.assign(other, Reason::Clause(watch.clause));
                }
            }
            list[kept] = watch;
            kept += 1;
        }
        watches.truncate(kept);
        Ok(())
    }

    /// Forgets the less useful half of the learned clauses, and all clauses that facts satisfy.
    /// Only facts may be assigned, so that no clause is a reason.
    pub fn reduce(&mut self, facts: &Assignment, budget: &Budget) -> Result<(), Stop> {
        let mut candidates = std::mem::take(&mut self.learned);
        candidates.retain(|place| self.header(*place, GLUE) > PERMANENT_GLUE);
        let usefulness =
            |place| (u64::from(self.header(place, ACTIVITY) + 1) << 16) / u64::from(self.header(place, GLUE));
        candidates.sort_by_cached_key(|place| usefulness(*place));
        candidates.truncate(candidates.len() / 2);
        candidates.sort_unstable();
        let mut forgotten = candidates.into_iter().peekable();

        self.watches.iter_mut().for_each(|watches| watches.long.clear());
        let (mut from, mut to) = (0, 0);
        while from < self.arena.len() {
            let (lits, is_learned) = (self.lits(from as u32), self.header(from as u32, GLUE) > 0);
            let size = HEADER + lits.len();
            budget.spend(size)?;
            if forgotten.next_if_eq(&(from as u32)).is_some() || lits.iter().any(|lit| facts.is_true(*lit)) {
                self.learned_bytes -= if is_learned { Self::bytes_of(lits.len()) } else { 0 };
            } else {
                self.arena.copy_within(from..from + size, to);
                self.arena[to + ACTIVITY].0 /= 2;
                self.watch(to);
                self.learned.extend(is_learned.then_some(to as u32));
                to += size;
            }
            from += size;
        }
        self.arena.truncate(to);
        Ok(())
    }

    /// The memory of the learned clauses.
    pub fn bytes(&self) -> usize {
        self.learned_bytes
    }

    /// Vectors grow by doubling, so this is half as much again as a clause and its watches need.
    fn bytes_of(length: usize) -> usize {
        ((HEADER + length) * size_of::<Lit>() + 2 * size_of::<Watch>()) * 3 / 2
    }
}
