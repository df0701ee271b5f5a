//! The few values that each sort has in one database, so that joins match.

use itertools::Itertools;
use rulediff_syntax::{Language, Value};

use super::sorts::{Sort, Sorts};
use crate::dice::Dice;

/// The values of each sort, by its number. None is empty.
pub(super) type Pools = Vec<Vec<Value>>;

impl Sorts {
    /// A few values for each sort, with function terms where the rules take those apart.
    pub fn pools(&self, dice: &mut Dice, language: Language) -> Pools {
        let mut pools = self.all.iter().map(|sort| sort.pool(dice, language)).collect_vec();
        self.nest(dice, &mut pools, &[30, 60, 100, 100]);
        pools
    }

    /// Puts function terms in place of one of these `shares` of the values, in each sort that has them.
    pub fn nest(&self, dice: &mut Dice, pools: &mut Pools, shares: &[u32]) {
        // Arguments are mostly numbered after their function terms, so they get theirs first.
        for (number, sort) in self.all.iter().enumerate().rev().filter(|(_, sort)| !sort.shapes.is_empty()) {
            let (shapes, share) = (sort.shapes.iter().collect_vec(), dice.one_of(shares));
            let nest = |flat: &Value| {
                let (functor, children) = dice.one_of(&shapes);
                let arguments = functor.tags.iter().zip(children);
                let arguments =
                    arguments.map(|(tag, child)| tag.clone().unwrap_or_else(|| dice.one_of(&pools[*child])));
                // Where a sort holds both `f` and `neg(f)`, it needs both.
                let share = if children.contains(&number) { share.min(40) } else { share };
                let nested = functor.apply(arguments.collect());
                if nested.depth() <= 4 && dice.percent(share) { nested } else { flat.clone() }
            };
            pools[number] = pools[number].iter().map(nest).collect();
        }
    }
}

impl Sort {
    /// They are integers or symbols, as the sort's known ones are.
    fn pool(&self, dice: &mut Dice, language: Language) -> Vec<Value> {
        let near = if self.is_arithmetic && dice.percent(50) { self.near() } else { Vec::new() };
        let near = near.into_iter().chain(self.thresholds.iter().copied()).map(Value::Integer).collect_vec();
        let known = self.constants.iter().chain(&self.samples).chain(&near).collect_vec();
        let is_numeric = language == Language::Rules
            && (self.is_arithmetic
                || known.iter().all(|value| value.depth() > 0)
                || known.iter().any(|value| value.as_integer().is_some()));
        let size = dice.count(2..=6);
        let value = |_| match (dice.pick(&known).filter(|_| dice.percent(60)), is_numeric) {
            (Some(Value::Integer(n)), true) => Value::Integer(n.saturating_add(dice.one_of(&[-1, 0, 0, 1]))),
            (Some(value), _) => value.clone(),
            (None, true) => Value::Integer(dice.one_of(&[-2, -1, 0, 0, 1, 1, 2, 2, 3, 3, 4, 5, 6, 8])),
            (None, false) => Value::of_text(dice.one_of(&["a", "b", "c", "d", "e"])),
        };
        (0..size).map(value).collect()
    }
}
