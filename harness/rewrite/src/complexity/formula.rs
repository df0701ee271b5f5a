//! A bound on the firings of a decomposed rule, in the paper's notation.

use std::fmt;

use itertools::Itertools;
use rulediff_syntax::{Atom, Cell, Database, Literal, Predicate, Rule, Term, Variables};
use rustc_hash::FxHashMap;

/// The least of some products.
pub(super) struct Formula(Vec<Vec<Size>>);

/// `#p.i/j`: the most facts of `p` that agree on the `fixed` arguments. With none, that is `#p`.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Size {
    predicate: Predicate,
    fixed: Vec<usize>,
}

impl Formula {
    pub fn of(rule: &Rule) -> Self {
        let whole = |atom: &Atom| Size { predicate: atom.predicate(), fixed: Vec::new() };
        let (intervals, tests): (Vec<&Literal>, Vec<&Literal>) =
            (rule.body.iter().filter(|literal| literal.as_positive().is_none()))
                .partition(|literal| literal.terms().any(|term| matches!(term, Term::Interval(..))));
        let bound_by = |atoms: &[&Atom]| {
            let mut bound = Variables::default();
            atoms.iter().flat_map(|atom| &atom.arguments).for_each(|term| term.add_matched(&mut bound));
            Literal::bind_all(tests.iter().copied(), &mut bound);
            bound
        };
        let hypotheses = rule.body.iter().filter_map(Literal::as_positive).collect_vec();
        if !intervals.is_empty() && !rule.variables().is_subset(&bound_by(&hypotheses)) {
            return Self(vec![rule.head.atoms().iter().map(whole).collect()]);
        }
        // For each fact of `first`, the facts of `second` that match it. At most one is no factor.
        let product = |first: &Atom, second: &Atom| {
            let bound = bound_by(&[first]);
            let fixed = second.arguments.iter().positions(|term| term.is_bound(&bound)).collect_vec();
            let matching = (fixed.len() < second.arguments.len())
                .then_some(Size { predicate: second.predicate(), fixed });
            [whole(first)].into_iter().chain(matching).collect_vec()
        };
        match hypotheses[..] {
            [q, r] => Self([product(q, r), product(r, q)].into_iter().unique().collect()),
            _ => Self(vec![hypotheses.into_iter().map(whole).collect()]),
        }
    }

    pub fn value(&self, sizes: &mut Sizes) -> u64 {
        self.0
            .iter()
            .map(|product| product.iter().map(|size| sizes.of(size)).fold(1, u64::saturating_mul))
            .min()
            .unwrap_or(1)
    }
}

/// The sizes in one model, each counted once.
pub(super) struct Sizes<'a> {
    model: &'a Database,
    counted: FxHashMap<Size, u64>,
}

impl<'a> Sizes<'a> {
    pub fn new(model: &'a Database) -> Self {
        Self { model, counted: FxHashMap::default() }
    }

    fn of(&mut self, size: &Size) -> u64 {
        *self.counted.entry(size.clone()).or_insert_with(|| {
            let Some(relation) = self.model.relation(size.predicate) else { return 0 };
            if size.predicate.arity == 0 {
                return 1;
            }
            let compare = |a: &[Cell], b: &[Cell]| {
                size.fixed.iter().map(|i| a[*i]).cmp(size.fixed.iter().map(|i| b[*i]))
            };
            let mut rows = relation.cells.chunks_exact(size.predicate.arity).collect_vec();
            rows.sort_unstable_by(|a, b| compare(a, b).then(a.cmp(b)));
            rows.dedup();
            rows.chunk_by(|a, b| compare(a, b).is_eq()).map(|group| group.len() as u64).max().unwrap_or(0)
        })
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "#{}", self.predicate.name)?;
        if self.fixed.is_empty() {
            return Ok(());
        }
        let free = (0..self.predicate.arity).filter(|column| !self.fixed.contains(column));
        write!(
            f,
            ".{}/{}",
            free.map(|column| column + 1).join(","),
            self.fixed.iter().map(|column| column + 1).join(",")
        )
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let products = self
            .0
            .iter()
            .map(|product| if product.is_empty() { "1".to_owned() } else { product.iter().join(" × ") })
            .join(", ");
        if self.0.len() > 1 { write!(f, "min({products})") } else { f.write_str(&products) }
    }
}
