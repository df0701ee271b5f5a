//! Literals, and the trail of those that are true.

use std::ops::Not;

/// A variable or its negation. Variable 0 is always true.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(in crate::solver) struct Lit(pub(super) u32);

impl Lit {
    /// The literal that always holds.
    pub const TRUE: Self = Self(0);

    /// The literal of `variable` with that sign.
    pub fn new(variable: usize, is_negative: bool) -> Self {
        Self((variable as u32) << 1 | u32::from(is_negative))
    }

    /// The number of its variable.
    pub fn variable(self) -> usize {
        (self.0 >> 1) as usize
    }

    /// Whether it is the negation of its variable.
    pub fn is_negative(self) -> bool {
        self.0 & 1 != 0
    }

    /// Its negation if `condition` holds, and otherwise itself.
    pub fn negated_if(self, condition: bool) -> Self {
        Self(self.0 ^ u32::from(condition))
    }

    /// Its place in a table of all literals.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Not for Lit {
    type Output = Self;

    fn not(self) -> Self {
        self.negated_if(true)
    }
}

/// Why a literal is true. Each but `Decision` stands for a clause whose other literals are false.
#[derive(Clone, Copy)]
pub(super) enum Reason {
    /// Also for an assumption.
    Decision,
    /// There are no other literals.
    Fact,
    /// The other literal.
    Binary(Lit),
    /// A long clause, by its place.
    Clause(u32),
    /// The term of an inequality, by its place. The clause is worked out only if it is asked for.
    Term(u32),
    /// Literals that a propagator gave, by their place.
    Given(u32),
}

/// A clause is violated. The assignment has its literals.
pub(in crate::solver) struct Conflict;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Value {
    Open,
    True,
    False,
}

/// Where a decision level begins.
#[derive(Clone, Copy)]
struct Level {
    trail: usize,
    given: usize,
}

/// A partial assignment, in the order in which it was made.
pub(in crate::solver) struct Assignment {
    /// By literal.
    values: Vec<Value>,
    /// By variable: the decision level and the reason.
    origins: Vec<(u32, Reason)>,
    trail: Vec<Lit>,
    levels: Vec<Level>,
    /// The reasons that propagators gave, each after its length. They last until backtracking.
    given: Vec<Lit>,
    /// The literals of the last conflict.
    pub(super) violated: Vec<Lit>,
    /// Work that the budget has not been told of.
    pub(super) steps: usize,
}

impl Assignment {
    /// Only `Lit::TRUE` is assigned.
    pub(super) fn new(variables: usize) -> Self {
        let mut assignment = Self {
            values: vec![Value::Open; 2 * variables],
            origins: vec![(0, Reason::Decision); variables],
            trail: Vec::with_capacity(variables),
            levels: Vec::new(),
            given: Vec::new(),
            violated: Vec::new(),
            steps: 0,
        };
        assignment.assign(Lit::TRUE, Reason::Fact);
        assignment
    }

    /// How many variables there are.
    pub fn variables(&self) -> usize {
        self.origins.len()
    }

    /// Whether `lit` is on the trail.
    #[inline]
    pub fn is_true(&self, lit: Lit) -> bool {
        self.values[lit.index()] == Value::True
    }

    /// Whether the negation of `lit` is on the trail.
    #[inline]
    pub fn is_false(&self, lit: Lit) -> bool {
        self.values[lit.index()] == Value::False
    }

    /// Whether `lit` is neither true nor false.
    #[inline]
    pub fn is_open(&self, lit: Lit) -> bool {
        self.values[lit.index()] == Value::Open
    }

    /// The true literals, oldest first.
    pub fn trail(&self) -> &[Lit] {
        &self.trail
    }

    /// For each variable, its true literal. All must be assigned.
    pub fn model(&self) -> Vec<Lit> {
        let positives = (0..self.variables()).map(|variable| Lit::new(variable, false));
        positives.map(|lit| lit.negated_if(self.is_false(lit))).collect()
    }

    /// The current decision level.
    pub fn level(&self) -> u32 {
        self.levels.len() as u32
    }

    /// The decision level at which `lit` was assigned.
    #[inline]
    pub fn level_of(&self, lit: Lit) -> u32 {
        self.origins[lit.variable()].0
    }

    /// Counts work towards the next check of the limits.
    pub fn count_steps(&mut self, steps: usize) {
        self.steps += steps;
    }

    /// Reports a clause whose literals are all false.
    pub fn conflict(&mut self, clause: impl IntoIterator<Item = Lit>) -> Conflict {
        self.violated.clear();
        self.violated.extend(clause);
        Conflict
    }

    /// Makes each of `lits` true, since it forms a clause with the false literals of `reason`.
    pub fn imply_all(
        &mut self,
        lits: impl IntoIterator<Item = Lit, IntoIter: Clone>,
        reason: &[Lit],
    ) -> Result<(), Conflict> {
        let lits = lits.into_iter();
        self.steps += reason.len();
        if let Some(lit) =
            lits.clone().filter(|lit| self.is_false(*lit)).min_by_key(|lit| self.level_of(*lit))
        {
            return Err(self.conflict(reason.iter().copied().chain([lit])));
        }
        let place = self.given.len() as u32;
        // Nobody asks for the reason of a fact.
        if self.level() > 0 {
            self.given.push(Lit(reason.len() as u32));
            self.given.extend_from_slice(reason);
        }
        for lit in lits {
            if self.is_false(lit) {
                return Err(self.conflict(reason.iter().copied().chain([lit])));
            } else if self.is_open(lit) {
                self.assign(lit, Reason::Given(place));
            }
        }
        Ok(())
    }

    /// Makes the open literal `lit` true.
    #[inline]
    pub(super) fn assign(&mut self, lit: Lit, reason: Reason) {
        self.values[lit.index()] = Value::True;
        self.values[(!lit).index()] = Value::False;
        self.origins[lit.variable()] = (self.level(), reason);
        self.trail.push(lit);
    }

    /// Why the variable of `lit` is assigned.
    #[inline]
    pub(super) fn reason(&self, lit: Lit) -> &Reason {
        &self.origins[lit.variable()].1
    }

    /// The literals of a `Reason::Given`.
    pub(super) fn given(&self, place: u32) -> &[Lit] {
        &self.given[place as usize + 1..][..self.given[place as usize].index()]
    }

    /// Begins a decision level.
    pub(super) fn open_level(&mut self) {
        self.levels.push(Level { trail: self.trail.len(), given: self.given.len() });
    }

    /// The literals that were assigned above `level`, which is less than the current one.
    pub(super) fn above(&self, level: u32) -> &[Lit] {
        &self.trail[self.levels[level as usize].trail..]
    }

    /// Unassigns the literals `above(level)`.
    pub(super) fn backtrack(&mut self, level: u32) {
        let Level { trail, given } = self.levels[level as usize];
        for lit in self.trail.drain(trail..) {
            self.values[lit.index()] = Value::Open;
            self.values[(!lit).index()] = Value::Open;
        }
        self.given.truncate(given);
        self.levels.truncate(level as usize);
    }

    /// The memory that has come with the search.
    pub(super) fn bytes(&self) -> usize {
        self.given.capacity() * size_of::<Lit>()
    }
}
