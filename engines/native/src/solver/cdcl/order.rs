//! Which literal to decide next: the variable most active in recent conflicts (VSIDS), with the
//! value that it last had.

use super::assignment::{Assignment, Lit};

/// What is left of an activity after a conflict.
const DECAY: f64 = 0.95;
const GREATEST_ACTIVITY: f64 = 1e100;
const ABSENT: u32 = u32::MAX;

/// The decision heuristic.
pub(super) struct Order {
    activities: Vec<f64>,
    /// It grows, in place of all activities decaying.
    increment: f64,
    /// A binary heap, most active first, with at least the open variables.
    heap: Vec<u32>,
    /// For each variable, its place in the heap.
    places: Vec<u32>,
    /// For each variable, whether to try it false.
    is_negative: Vec<bool>,
}

impl Order {
    /// All variables are equally active, and are tried true.
    pub fn new(variables: usize) -> Self {
        Self {
            activities: vec![0.0; variables],
            increment: 1.0,
            heap: (0..variables as u32).collect(),
            places: (0..variables as u32).collect(),
            is_negative: vec![false; variables],
        }
    }

    /// The next decision, unless all variables are assigned.
    pub fn pick(&mut self, assignment: &Assignment) -> Option<Lit> {
        if assignment.trail().len() == assignment.variables() {
            return None;
        }
        loop {
            let variable = self.pop()?;
            let lit = Lit::new(variable, self.is_negative[variable]);
            if assignment.is_open(lit) {
                return Some(lit);
            }
        }
    }

    /// The next decision on the variable of `lit` will be `lit`.
    pub fn prefer(&mut self, lit: Lit) {
        self.is_negative[lit.variable()] = lit.is_negative();
    }

    /// Makes the variable of `lit` available for decisions again.
    #[inline]
    pub fn unassign(&mut self, lit: Lit) {
        if self.places[lit.variable()] == ABSENT {
            self.heap.push(lit.variable() as u32);
            self.sift_up(self.heap.len() - 1);
        }
    }

    /// Notes that the variable of `lit` took part in a conflict.
    #[inline]
    pub fn bump(&mut self, lit: Lit) {
        self.activities[lit.variable()] += self.increment;
        if self.places[lit.variable()] != ABSENT {
            self.sift_up(self.places[lit.variable()] as usize);
        }
    }

    /// Lets the conflicts so far count for less than the next.
    pub fn decay(&mut self) {
        self.increment /= DECAY;
        if self.increment > GREATEST_ACTIVITY {
            self.activities.iter_mut().for_each(|activity| *activity /= GREATEST_ACTIVITY);
            self.increment /= GREATEST_ACTIVITY;
        }
    }

    fn pop(&mut self) -> Option<usize> {
        let top = *self.heap.first()? as usize;
        self.heap.swap_remove(0);
        self.places[top] = ABSENT;
        if !self.heap.is_empty() {
            self.sift_down(0);
        }
        Some(top)
    }

    fn activity_at(&self, place: usize) -> f64 {
        self.activities[self.heap[place] as usize]
    }

    fn put(&mut self, place: usize, variable: u32) {
        self.heap[place] = variable;
        self.places[variable as usize] = place as u32;
    }

    fn sift_up(&mut self, mut place: usize) {
        let (variable, activity) = (self.heap[place], self.activity_at(place));
        while place > 0 && self.activity_at((place - 1) / 2) < activity {
            self.put(place, self.heap[(place - 1) / 2]);
            place = (place - 1) / 2;
        }
        self.put(place, variable);
    }

    fn sift_down(&mut self, mut place: usize) {
        let (variable, activity) = (self.heap[place], self.activity_at(place));
        while 2 * place + 1 < self.heap.len() {
            let left = 2 * place + 1;
            let is_right = left + 1 < self.heap.len() && self.activity_at(left + 1) > self.activity_at(left);
            let child = left + usize::from(is_right);
            if self.activity_at(child) <= activity {
                break;
            }
            self.put(place, self.heap[child]);
            place = child;
        }
        self.put(place, variable);
    }
}
