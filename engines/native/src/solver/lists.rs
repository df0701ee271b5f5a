//! Many short lists in one allocation.

use std::ops::Index;

/// Lists numbered from 0, which don't change once they are added.
#[derive(Clone)]
pub(super) struct Lists<T> {
    /// List `i` is `items[bounds[i]..bounds[i + 1]]`.
    bounds: Vec<usize>,
    items: Vec<T>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self { bounds: vec![0], items: Vec::new() }
    }
}

impl<T: Copy> Lists<T> {
    /// `count` lists, with each item in the list whose number it is paired with, in their order.
    pub fn grouped(count: usize, pairs: &[(u32, T)]) -> Self {
        let mut bounds = vec![0; count + 1];
        pairs.iter().for_each(|(list, _)| bounds[*list as usize] += 1);
        (0..count).for_each(|list| bounds[list + 1] += bounds[list]);
        let mut items: Vec<T> = pairs.iter().map(|(_, item)| *item).collect();
        for (list, item) in pairs.iter().rev() {
            bounds[*list as usize] -= 1;
            items[bounds[*list as usize]] = *item;
        }
        Self { bounds, items }
    }

    /// Adds a list at the end.
    pub fn push(&mut self, list: impl IntoIterator<Item = T>) {
        self.items.extend(list);
        self.bounds.push(self.items.len());
    }

    /// How many items all lists have together.
    pub fn total_len(&self) -> usize {
        self.items.len()
    }

    /// The lists, in their order.
    pub fn iter(&self) -> impl Iterator<Item = &[T]> {
        self.bounds.windows(2).map(|bounds| &self.items[bounds[0]..bounds[1]])
    }
}

impl<T> Index<usize> for Lists<T> {
    type Output = [T];

    #[inline]
    fn index(&self, list: usize) -> &[T] {
        &self.items[self.bounds[list]..self.bounds[list + 1]]
    }
}
