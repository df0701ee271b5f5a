//! How the values of some columns are spread over a table's rows, as far as a sample tells.

use rulediff_syntax::Cell;

use super::hash;

/// A frequent value is in a sample at least so often, and so many times as often as the average one.
const FREQUENT: usize = 8;

/// The few frequent values are kept apart, so that they say nothing about the many rare ones.
pub(crate) struct Spread {
    /// How many values there would be if all were as frequent as that of a typical row.
    pub distinct: f64,
    /// The hash of each frequent value, in order, and its share of the rows.
    frequent: Vec<(u64, f64)>,
    /// The share of the other rows, and their [`distinct`](Self::distinct) values.
    rare_share: f64,
    rare: f64,
}

impl Spread {
    pub fn even(distinct: f64) -> Self {
        Self { distinct, frequent: Vec::new(), rare_share: 1.0, rare: distinct }
    }

    pub fn constant(cell: Cell) -> Self {
        Self { distinct: 1.0, frequent: vec![(hash([cell]), 1.0)], rare_share: 0.0, rare: 1.0 }
    }

    /// `sample` has the hashes of some of so many `rows`.
    pub fn of(mut sample: Vec<u64>, rows: usize) -> Self {
        sample.sort_unstable();
        let (size, runs) = (sample.len(), sample.chunk_by(|a, b| a == b));
        let least = FREQUENT * size / runs.clone().count();
        // The share of pairs in a sample that agree is about that of all pairs.
        let distinct = |below: usize| {
            let lengths = runs.clone().map(<[u64]>::len).filter(|len| *len < below);
            let (len, agreeing) =
                lengths.fold((0, 0), |(all, pairs), len| (all + len, pairs + len * (len - 1)));
            let (share, pairs) = (len as f64 / size as f64, (len * (len - 1)).max(1));
            let rows = rows as f64 * share;
            (share, rows / (1.0 + (rows - 1.0) * agreeing as f64 / pairs as f64))
        };
        let (rare_share, rare) = distinct(least);
        let frequent = runs.clone().filter(|run| run.len() >= least);
        let frequent = frequent.map(|run| (run[0], run.len() as f64 / size as f64)).collect();
        Self { distinct: distinct(usize::MAX).1, frequent, rare_share, rare }
    }

    /// How many values there are, frequent or not.
    pub fn values(&self) -> f64 {
        self.frequent.len() as f64 + self.rare
    }

    fn share(&self, value: u64) -> f64 {
        let found = self.frequent.binary_search_by_key(&value, |(value, _)| *value);
        found.map_or(self.rare_share / self.rare, |i| self.frequent[i].1)
    }

    /// The share of the rows that match a value drawn from `asked`.
    pub fn selectivity(&self, asked: &Self) -> f64 {
        let (mut matching, mut rest) = (0.0, 1.0);
        for (value, share) in &self.frequent {
            let chance = asked.share(*value).min(rest);
            (matching, rest) = (matching + chance * share, rest - chance);
        }
        matching + rest * self.rare_share / self.rare.max(asked.rare)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Half of 2,000 rows have the value `hub`, and each other row a value of its own.
    fn skewed(hub: u32) -> Spread {
        Spread::of((0..2000).map(|i| hash([Cell(if i % 2 == 0 { hub } else { i })])).collect(), 2000)
    }

    #[test]
    fn a_frequent_value_counts_only_where_it_is_asked_for() {
        let rows = |asked: Spread| (2000.0 * skewed(0).selectivity(&asked)).round();
        assert_eq!((rows(Spread::constant(Cell(0))), rows(Spread::constant(Cell(7)))), (1000.0, 1.0));
        assert!((500.0..=501.0).contains(&rows(skewed(0))));
        assert!(rows(skewed(2)) <= 2.0);
    }
}
