//! What is kept of the user's own data, and parts of that.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use indexmap::IndexSet;
use itertools::Itertools;
use rulediff_syntax::{Database, Fact, Predicate, Relation, Value};

use super::ForProgram;
use crate::dice::Dice;

/// So many facts of each predicate are samples.
const SAMPLE: usize = 12;
/// A larger database is not kept whole.
const MAX_EXCERPT: usize = 2000;
/// So many rows of a relation are searched for those that belong to the excerpt, so many times.
const MAX_SEARCHED: usize = 100_000;
const PASSES: usize = 4;
/// No more facts than this are quick to judge.
pub(super) const MAX_PART: usize = 300;

/// A few facts of each predicate, from all over its rows.
pub(super) fn samples(given: &Database) -> Vec<Fact> {
    let samples = given.relations().flat_map(|(predicate, relation)| {
        let rows = (0..relation.rows).step_by(relation.rows.div_ceil(SAMPLE).max(1));
        rows.map(move |row| fact(given, predicate, relation, row))
    });
    samples.sorted().collect()
}

/// All of a small database. Of a large one, the first row of each relation and rows that are connected with those.
pub(super) fn excerpt(given: &Database) -> Vec<Fact> {
    if given.rows() <= MAX_EXCERPT {
        return given.facts();
    }
    let relations = given.relations().sorted_by_key(|(predicate, _)| *predicate).collect_vec();
    let quota = (MAX_EXCERPT / PASSES / relations.len()).max(1);
    let (mut reached, mut taken) = (HashSet::new(), BTreeSet::new());
    for (number, (predicate, relation)) in (0..PASSES).flat_map(|_| relations.iter().enumerate()) {
        let mut room = quota;
        for (row, cells) in relation.iter(predicate.arity).take(MAX_SEARCHED).enumerate() {
            let is_wanted =
                row == 0 || relation.rows <= quota || cells.iter().any(|cell| reached.contains(&cell.0));
            if is_wanted && taken.insert((number, row)) {
                reached.extend(cells.iter().map(|cell| cell.0));
                room -= 1;
            }
            if room == 0 {
                break;
            }
        }
    }
    let facts =
        taken.into_iter().map(|(number, row)| fact(given, relations[number].0, relations[number].1, row));
    facts.sorted().dedup().collect()
}

fn fact(given: &Database, predicate: Predicate, relation: &Relation, row: usize) -> Fact {
    let cells = &relation.cells[row * predicate.arity..][..predicate.arity];
    Fact {
        name: predicate.name,
        arguments: cells.iter().map(|cell| given.dictionary().value(*cell)).collect(),
    }
}

impl ForProgram {
    /// The given facts over some of the values of one sort, or of several if that leaves too many.
    pub(super) fn part(&self, dice: &mut Dice) -> Vec<Fact> {
        let most = dice.one_of(if self.has_guesses { &[12, 20, 30, 60] } else { &[15, 40, 100, MAX_PART] });
        let mut facts = self.excerpt.clone();
        for round in 0..12 {
            if round > 0 && facts.len() <= most {
                break;
            }
            // A sort is picked as often as it has values to lose.
            let leaves = facts.iter().flat_map(|fact| self.sorts.leaves(fact)).unique();
            let leaves = leaves.filter(|(sort, value)| !self.sorts.all[*sort].constants.contains(value));
            let Some((sort, _)) = dice.pick(&leaves.collect_vec()) else { break };
            facts = self.restricted(facts, sort, most, dice);
        }
        dice.shuffle(&mut facts);
        facts.truncate(MAX_PART);
        facts
    }

    /// Without some values of `sort`. What is left are the least, or a neighbourhood, or any.
    fn restricted(&self, facts: Vec<Fact>, sort: usize, most: usize, dice: &mut Dice) -> Vec<Fact> {
        let of_sort =
            |fact| self.sorts.leaves(fact).into_iter().filter(|leaf| leaf.0 == sort).map(|leaf| leaf.1);
        let rows = facts.iter().map(|fact| of_sort(fact).collect_vec()).collect_vec();
        let mut values = rows.iter().flatten().sorted().dedup().collect_vec();
        if !dice.percent(if self.sorts.all[sort].is_numeric() { 70 } else { 20 }) {
            dice.shuffle(&mut values);
            if dice.percent(70) {
                values = breadth_first(&values, &rows);
            }
        }
        let fitting = (values.len() * most / facts.len()).max(values.len() / 8);
        let count = fitting.min(values.len() - 1).max(1);
        values.truncate(dice.count(count.div_ceil(2)..=count));
        let kept: HashSet<&Value> = values.iter().copied().chain(&self.sorts.all[sort].constants).collect();

        // The only fact of a predicate is a start, a goal or a size. It moves to a value that stays.
        let counts = facts.iter().counts_by(Fact::predicate);
        let stays = |(fact, row): &(&Fact, &Vec<Value>)| {
            counts[&fact.predicate()] == 1 || row.iter().all(|value| kept.contains(value))
        };
        let mut moved = |of: usize, value: &Value| {
            if of != sort || kept.contains(value) { value.clone() } else { values[values.len() - 1].clone() }
        };
        facts
            .iter()
            .zip(&rows)
            .filter(stays)
            .map(|(fact, _)| self.sorts.map_leaves(fact, &mut moved))
            .collect()
    }
}

/// `values`, each followed by all that `rows` connect with it, the nearest first.
fn breadth_first<'a>(values: &[&'a Value], rows: &'a [Vec<Value>]) -> Vec<&'a Value> {
    let mut neighbours = BTreeMap::<&Value, Vec<&Value>>::new();
    rows.iter().for_each(|row| row.iter().for_each(|value| neighbours.entry(value).or_default().extend(row)));
    let (mut order, mut visited) = (IndexSet::new(), 0);
    for start in values {
        order.insert(*start);
        while let Some(value) = order.get_index(visited) {
            order.extend(&neighbours[value]);
            visited += 1;
        }
    }
    order.into_iter().collect()
}
