//! Constraints `a - b <= d` and `a - b != d` between unknown points, kept transitively closed.

use super::vocabulary::{INFINITE, Point};

/// An unknown, plus a constant. Unknown 0 is the point zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Sum(pub usize, pub Point);

impl Sum {
    pub fn constant(point: Point) -> Self {
        Self(0, point)
    }

    pub fn plus(self, k: Point) -> Self {
        Self(self.0, self.1 + k)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Differences {
    /// `at_most[a][b]` bounds `a - b`.
    at_most: Vec<Vec<Point>>,
    distinct: Vec<(Sum, Sum)>,
    pub is_satisfiable: bool,
}

impl Differences {
    pub fn new() -> Self {
        Self { at_most: vec![vec![0]], distinct: Vec::new(), is_satisfiable: true }
    }

    pub fn add_unknown(&mut self) -> Sum {
        let unknown = self.at_most.len();
        self.at_most.iter_mut().for_each(|row| row.push(INFINITE));
        self.at_most.push((0..=unknown).map(|b| if b == unknown { 0 } else { INFINITE }).collect());
        Sum(unknown, 0)
    }

    /// The least and the greatest that `a - b` can be.
    pub fn range(&self, a: Sum, b: Sum) -> (Point, Point) {
        (-self.greatest(b, a), self.greatest(a, b))
    }

    fn greatest(&self, a: Sum, b: Sum) -> Point {
        match self.at_most[a.0][b.0] {
            INFINITE => INFINITE,
            bound => bound + a.1 - b.1,
        }
    }

    /// The one value of `a - b`, if it has just one.
    pub fn exact(&self, a: Sum, b: Sum) -> Option<Point> {
        let (least, greatest) = self.range(a, b);
        (least == greatest).then_some(least)
    }

    /// The values within its range that `a - b` is known not to have.
    pub fn holes(&self, a: Sum, b: Sum) -> impl Iterator<Item = Point> {
        let both_ways = self.distinct.iter().flat_map(|&(x, y)| [(x, y), (y, x)]);
        both_ways.filter_map(move |(x, y)| Some(self.exact(a, x)? - self.exact(b, y)?))
    }

    pub fn assume_at_most(&mut self, a: Sum, b: Sum) {
        self.close(a, b);
        self.trim();
    }

    pub fn assume_distinct(&mut self, a: Sum, b: Sum) {
        self.distinct.push((a, b));
        self.trim();
    }

    /// Adds `a <= b`, and all that follows from it by transitivity.
    fn close(&mut self, a: Sum, b: Sum) {
        let (least, greatest) = self.range(a, b);
        self.is_satisfiable &= least <= 0;
        if greatest <= 0 || !self.is_satisfiable {
            return;
        }
        let from_b = self.at_most[b.0].clone();
        for row in self.at_most.iter_mut().filter(|row| row[a.0] != INFINITE) {
            let to_b = row[a.0] + b.1 - a.1;
            for (bound, onward) in row.iter_mut().zip(&from_b).filter(|(_, onward)| **onward != INFINITE) {
                *bound = (*bound).min(to_b + onward);
            }
        }
    }

    /// `a <= b` and `a != b` give `a < b`.
    fn trim(&mut self) {
        while self.is_satisfiable {
            let mut both_ways = self.distinct.iter().flat_map(|&(a, b)| [(a, b), (b, a)]);
            let Some((a, b)) = both_ways.find(|&(a, b)| self.greatest(a, b) == 0) else { return };
            self.close(a.plus(1), b);
        }
    }
}
