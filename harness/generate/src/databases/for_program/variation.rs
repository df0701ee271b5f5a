//! Small changes to a database.

use itertools::Itertools;
use rulediff_syntax::{Fact, Value};

use super::ForProgram;
use super::planting::Planting;
use super::pools::Pools;
use crate::dice::Dice;

/// So many changes are tried for each that is wanted, since not all apply to every database.
const TRIES: usize = 12;
/// A copy of a value gets at most so many of its facts.
const MAX_COPIED: usize = 24;

/// A value in a fact: the number of that fact, the value's number among its leaves, its sort, and itself.
type Leaf = (usize, usize, usize, Value);

/// One database, while it changes. Each change gives `None` if it doesn't apply.
struct Variation<'a> {
    program: &'a ForProgram,
    dice: &'a mut Dice,
    facts: Vec<Fact>,
    /// The values that each sort has in the database, or some that suit it if it has none.
    pools: Pools,
}

impl ForProgram {
    /// `facts`, which are sorted and distinct, after one to three changes.
    pub(super) fn vary(&self, facts: Vec<Fact>, dice: &mut Dice) -> Vec<Fact> {
        let mut pools = self.sorts.pools(dice, self.language);
        for (sort, values) in facts.iter().flat_map(|fact| self.sorts.leaves(fact)).unique().into_group_map()
        {
            pools[sort] = values;
        }
        let wanted = dice.one_of(&[1, 1, 1, 2, 2, 3]);
        let mut variation = Variation { program: self, dice, facts: facts.clone(), pools };
        let mut made = 0;
        for _ in 0..TRIES * wanted {
            made += usize::from(variation.change().is_some());
            variation.facts.sort();
            variation.facts.dedup();
            if variation.facts == facts {
                made = 0;
            } else if made >= wanted {
                break;
            }
        }
        variation.facts
    }
}

impl Variation<'_> {
    fn change(&mut self) -> Option<()> {
        match self.dice.count(0..=11) {
            0 | 1 => self.add(),
            2 | 3 => self.any_fact().map(|fact| _ = self.facts.remove(fact)),
            4 | 5 => self.alter(),
            6 => self.nudge(),
            7 => self.merge(),
            8 => self.any_leaf().map(|(_, _, sort, value)| _ = self.copy(sort, &value, usize::MAX)),
            9 | 10 => self.lengthen(),
            _ => self.plant(),
        }
    }

    fn add(&mut self) -> Option<()> {
        let form = self.dice.pick(&self.program.forms.iter().collect_vec())?;
        let fact = form.fact(form.slots.iter().map(|sort| self.value(*sort)).collect())?;
        self.facts.push(fact);
        Some(())
    }

    fn alter(&mut self) -> Option<()> {
        let (fact, leaf, sort, _) = self.any_leaf()?;
        let value = self.value(sort);
        self.facts[fact] = self.with_leaf(fact, leaf, &value);
        Some(())
    }

    fn nudge(&mut self) -> Option<()> {
        let (fact, leaf, _, value) = self.any_leaf()?;
        let value = value.as_integer()?.checked_add(self.dice.one_of(&[-1, 1]))?;
        self.facts[fact] = self.with_leaf(fact, leaf, &value.into());
        Some(())
    }

    fn merge(&mut self) -> Option<()> {
        let (_, _, sort, old) = self.any_leaf()?;
        let new = self.dice.one_of(&self.pools[sort]);
        self.facts = self.facts.iter().map(|fact| self.renamed(fact, sort, &old, &new)).collect();
        Some(())
    }

    /// Gives a new value, with a copy of each fact of `old` that has at most `most` values of its sort.
    /// The only fact of a predicate stays the only one.
    fn copy(&mut self, sort: usize, old: &Value, most: usize) -> Value {
        let (new, counts) = (self.fresh(sort), self.facts.iter().counts_by(Fact::predicate));
        let is_copied = |fact: &&Fact| {
            let leaves =
                self.program.sorts.leaves(fact).into_iter().filter(|leaf| leaf.0 == sort).collect_vec();
            counts[&fact.predicate()] > 1 && leaves.len() <= most && leaves.iter().any(|leaf| leaf.1 == *old)
        };
        let copied = self.facts.iter().filter(is_copied).take(MAX_COPIED);
        let copies = copied.map(|fact| self.renamed(fact, sort, old, &new)).collect_vec();
        self.facts.extend(copies);
        new
    }

    /// Puts a new node in the middle of an edge, or after its end.
    fn lengthen(&mut self) -> Option<()> {
        let (fact, from, sort, _) = self.any_leaf()?;
        let leaves = self.program.sorts.leaves(&self.facts[fact]);
        let to = (0..leaves.len()).find(|to| *to != from && leaves[*to].0 == sort)?;
        let new = self.copy(sort, &leaves[to].1, 1);
        let to_new = self.with_leaf(fact, to, &new);
        if self.dice.percent(60) {
            self.facts[fact] = self.with_leaf(fact, from, &new);
            self.facts.push(to_new);
        } else {
            self.facts.push(to_new);
            let added = self.facts.len() - 1;
            self.facts[added] = self.with_leaf(added, from, &leaves[to].1);
        }
        Some(())
    }

    fn plant(&mut self) -> Option<()> {
        let mut planting = Planting::new(self.program, self.dice, self.pools.clone());
        planting.plant_any();
        // An aggregate may ask for hundreds of facts, which is no small change.
        (1..=MAX_COPIED).contains(&planting.facts.len()).then(|| self.facts.extend(planting.facts))
    }

    fn any_fact(&mut self) -> Option<usize> {
        self.facts.len().checked_sub(1).map(|last| self.dice.count(0..=last))
    }

    fn any_leaf(&mut self) -> Option<Leaf> {
        let fact = self.any_fact()?;
        let leaves = self.program.sorts.leaves(&self.facts[fact]).into_iter().enumerate().collect_vec();
        self.dice.pick(&leaves).map(|(leaf, (sort, value))| (fact, leaf, sort, value))
    }

    /// Mostly one that the database has, and else a constant or a new one.
    fn value(&mut self, sort: usize) -> Value {
        if self.dice.percent(75) {
            return self.dice.one_of(&self.pools[sort]);
        }
        let of = &self.program.sorts.all[sort];
        let near = of.sequence(self.program.language).take(3);
        let options = of.constants.iter().cloned().chain(near).chain([self.fresh(sort)]).collect_vec();
        self.dice.one_of(&options)
    }

    /// One that the sort doesn't have yet, and has from now on.
    fn fresh(&mut self, sort: usize) -> Value {
        let (of, pool) = (&self.program.sorts.all[sort], &mut self.pools[sort]);
        let next =
            pool.iter().filter_map(Value::as_integer).max().and_then(|greatest| greatest.checked_add(1));
        let plain = (0..).map(|n| of.plain(n, self.program.language));
        let mut values = next.map(Value::Integer).into_iter().chain(plain);
        let new = values.find(|value| !pool.contains(value)).expect("the plain values never end");
        pool.push(new.clone());
        new
    }

    fn with_leaf(&self, fact: usize, leaf: usize, new: &Value) -> Fact {
        let mut numbers = 0..;
        let mut replace =
            |_, old: &Value| if numbers.next() == Some(leaf) { new.clone() } else { old.clone() };
        self.program.sorts.map_leaves(&self.facts[fact], &mut replace)
    }

    fn renamed(&self, fact: &Fact, sort: usize, old: &Value, new: &Value) -> Fact {
        let mut rename =
            |of, value: &Value| if (of, value) == (sort, old) { new.clone() } else { value.clone() };
        self.program.sorts.map_leaves(fact, &mut rename)
    }
}
