//! Constants and labelled nulls as numbers, in a union-find.

use indexmap::IndexSet;
use rulediff_api::Stop;
use rulediff_syntax::{Cell, Dictionary, Value};
use rustc_hash::{FxBuildHasher, FxHashMap};

/// First the entries of the database's dictionary, then the other constants, then the nulls. The
/// least of a class represents it, so that is a constant whenever the class has one.
pub(super) type Element = u32;

pub(super) struct Elements<'a> {
    given: &'a Dictionary,
    others: IndexSet<Value, FxBuildHasher>,
    /// How far below each element its parent is, so that zeroed memory is a start.
    descent: Vec<u32>,
    /// Those that stopped being representatives, and that rows may still hold.
    pub stale: Vec<Element>,
    una: bool,
}

impl<'a> Elements<'a> {
    pub fn new(given: &'a Dictionary, una: bool) -> Self {
        Self {
            given,
            others: IndexSet::default(),
            descent: vec![0; given.entries().len()],
            stale: Vec::new(),
            una,
        }
    }

    /// All constants must be met before the first null is made.
    pub fn intern(&mut self, value: &Value) -> Element {
        if let Some(Err(entry)) = self.given.find(value).map(Cell::as_small) {
            return entry as Element;
        }
        let (index, is_new) = self.others.insert_full(value.clone());
        self.descent.extend(is_new.then_some(0));
        (self.given.entries().len() + index) as Element
    }

    #[inline]
    pub fn of_cell(&mut self, cell: Cell) -> Element {
        cell.as_small().map_or_else(|entry| entry as Element, |n| self.intern(&Value::Integer(n)))
    }

    /// How many there are.
    pub fn constants(&self) -> usize {
        self.given.entries().len() + self.others.len()
    }

    pub fn is_constant(&self, element: Element) -> bool {
        (element as usize) < self.constants()
    }

    pub fn constant(&self, element: Element) -> Value {
        match (element as usize).checked_sub(self.given.entries().len()) {
            Some(index) => self.others[index].clone(),
            None => self.given.value(Cell::entry(element as usize)),
        }
    }

    pub fn null(&mut self) -> Element {
        self.descent.push(0);
        (self.descent.len() - 1) as Element
    }

    #[inline]
    pub fn is_representative(&self, element: Element) -> bool {
        self.descent[element as usize] == 0
    }

    #[inline]
    pub fn find(&mut self, mut element: Element) -> Element {
        while !self.is_representative(element) {
            let parent = element - self.descent[element as usize];
            self.descent[element as usize] += self.descent[parent as usize];
            element -= self.descent[element as usize];
        }
        element
    }

    pub fn merge(&mut self, a: Element, b: Element) -> Result<(), Stop> {
        let (a, b) = (self.find(a), self.find(b));
        let (kept, replaced) = (a.min(b), a.max(b));
        if kept == replaced {
            return Ok(());
        }
        if self.una && self.is_constant(replaced) {
            return Err(Stop::breaks_una(&self.constant(kept), &self.constant(replaced)));
        }
        self.descent[replaced as usize] = replaced - kept;
        self.stale.push(replaced);
        Ok(())
    }

    /// The constants of each class that has more than one, by representative.
    pub fn merged_constants(&mut self) -> FxHashMap<Element, Vec<Element>> {
        let mut classes: FxHashMap<Element, Vec<Element>> = FxHashMap::default();
        for constant in 0..self.constants() as Element {
            if !self.is_representative(constant) {
                classes.entry(self.find(constant)).or_insert_with_key(|kept| vec![*kept]).push(constant);
            }
        }
        classes
    }

    pub fn bytes(&self) -> usize {
        4 * self.descent.capacity()
    }
}
