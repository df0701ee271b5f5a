//! Whether databases and answers hold the same facts. A campaign asks that of every run, so it is
//! decided on cells, and no fact is built or sorted.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::{Answer, Cell, Database, Dictionary, Fact, Predicate, Relation};

impl PartialEq for Database {
    fn eq(&self, other: &Self) -> bool {
        let filled = |database: &Self| database.relations().filter(|(_, relation)| relation.rows > 0).count();
        let mut cells = Vec::new();
        let is_ours = |(predicate, theirs): (Predicate, &Relation)| {
            let Some(ours) = self.relation(predicate).filter(|ours| ours.rows > 0) else { return false };
            cells.clear();
            let translated = |cell: &Cell| self.dictionary.translate(&other.dictionary, *cell);
            cells.extend(theirs.cells.iter().map_while(translated));
            cells.len() == theirs.cells.len() && have_same_rows(predicate.arity, &ours.cells, &cells)
        };
        filled(self) == filled(other) && other.relations().filter(|(_, theirs)| theirs.rows > 0).all(is_ours)
    }
}

impl Eq for Database {}

fn have_same_rows(arity: usize, ours: &[Cell], theirs: &[Cell]) -> bool {
    // A nullary relation ends here.
    if ours == theirs {
        return true;
    }
    let mut is_met: FxHashMap<&[Cell], bool> = ours.chunks_exact(arity).map(|row| (row, false)).collect();
    theirs.chunks_exact(arity).all(|row| is_met.get_mut(row).map(|is_met| *is_met = true).is_some())
        && is_met.into_values().all(|is_met| is_met)
}

impl PartialEq for Answer {
    fn eq(&self, other: &Self) -> bool {
        let have_same_models = match (&self.models[..], &other.models[..]) {
            ([ours], [theirs]) => ours == theirs,
            (ours, theirs) => {
                let mut numbering = Numbering::default();
                numbering.models(ours) == numbering.models(theirs)
            }
        };
        have_same_models && self.undefined == other.undefined
    }
}

impl Eq for Answer {}

impl Answer {
    /// Returns the distinct facts of all its models, and each distinct model as ascending indexes into those.
    #[doc(hidden)]
    pub fn numbered_models(&self) -> (Vec<Fact>, Vec<Vec<usize>>) {
        let dictionary = self.models.first().map(|model| model.dictionary.clone()).unwrap_or_default();
        let mut numbering = Numbering { dictionary, ..Numbering::default() };
        let models = numbering.models(&self.models);
        let fact = |key: &Vec<Cell>| Fact {
            name: numbering.predicates[key[0].0 as usize].name,
            arguments: key[1..].iter().map(|cell| numbering.dictionary.value(*cell)).collect(),
        };
        (numbering.facts.iter().map(fact).collect(), models)
    }
}

/// Gives each distinct fact a number, whichever database it is in.
#[derive(Default)]
struct Numbering {
    dictionary: Dictionary,
    predicates: IndexSet<Predicate, FxBuildHasher>,
    /// The number of a fact's predicate, and then its row.
    facts: IndexSet<Vec<Cell>, FxBuildHasher>,
}

impl Numbering {
    fn models(&mut self, models: &[Database]) -> Vec<Vec<usize>> {
        as_set(models.iter().map(|model| self.model(model)).collect())
    }

    fn model(&mut self, model: &Database) -> Vec<usize> {
        let (mut numbers, mut key) = (Vec::with_capacity(model.rows()), Vec::new());
        for (predicate, relation) in model.relations() {
            let tag = Cell(self.predicates.insert_full(predicate).0 as u32);
            for row in relation.iter(predicate.arity) {
                key.clear();
                key.push(tag);
                key.extend(row.iter().map(|cell| self.dictionary.adopt(&model.dictionary, *cell)));
                let known = self.facts.get_index_of(&key);
                numbers.push(known.unwrap_or_else(|| self.facts.insert_full(key.clone()).0));
            }
        }
        as_set(numbers)
    }
}

fn as_set<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort_unstable();
    items.dedup();
    items
}
