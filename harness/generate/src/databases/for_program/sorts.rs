//! The sorts of a program: which columns and variables meet, and what is known of their values.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use itertools::izip;
use rulediff_syntax::{Fact, Predicate, Symbol, Value};

/// A larger value is not taken apart.
pub(super) const MAX_SIZE: u32 = 64;

/// Places that are joined, compared or computed from each other are of one sort. Sorts are numbered from 0.
pub(super) struct Sorts {
    /// The number of the sort of each place.
    pub places: HashMap<Place, usize>,
    pub all: Vec<Sort>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Place {
    Column(Predicate, usize),
    /// In the rule of this number.
    Variable(usize, Symbol),
    /// In the tuples of all weak constraints: the weight, the priority, and then the terms.
    Cost(usize),
    /// The ends of each `#edge`.
    Edge,
}

#[derive(Default)]
pub(super) struct Sort {
    /// The constants of the rules that its values can meet.
    pub constants: BTreeSet<Value>,
    /// Some values that the given data has there.
    pub samples: BTreeSet<Value>,
    /// The function terms that its values can meet, each with the sorts of its arguments.
    pub shapes: BTreeMap<Functor, Vec<usize>>,
    /// Whether arithmetic applies to it, or it holds weights.
    pub is_arithmetic: bool,
    /// Whether the order of its values matters, as with `<` and `#min`.
    pub is_ordered: bool,
    /// The factor and the offset of each linear term over it.
    pub linear: BTreeSet<(i64, i64)>,
    /// Integers at which something changes though no value is compared with them, such as the bound of a sum.
    pub thresholds: BTreeSet<i64>,
}

/// The outside of a function term. A *tag* is an argument that is a name wherever the rules write that function.
/// It counts as part of the functor, so `value(at,X)` and `value(size,Y)` leave `X` and `Y` apart.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Functor {
    pub is_negated: bool,
    pub name: Symbol,
    /// One for each argument.
    pub tags: Vec<Option<Value>>,
}

impl Functor {
    /// The value that has this functor around `arguments`.
    pub fn apply(&self, arguments: Vec<Value>) -> Value {
        let value = Value::function(self.name, arguments);
        self.is_negated.then(|| value.negate()).flatten().unwrap_or(value)
    }

    /// The arguments of `value`, if this is its functor.
    pub fn arguments_of<'a>(&self, value: &'a Value) -> Option<&'a [Value]> {
        let Value::Compound(compound) = value else { return None };
        let arguments = compound.arguments();
        let is_same = (compound.is_negated(), compound.name(), arguments.len())
            == (self.is_negated, self.name, self.tags.len());
        let has_tags = self.tags.iter().zip(arguments).all(|(tag, value)| tag.iter().all(|tag| tag == value));
        (is_same && has_tags && value.size() <= MAX_SIZE).then_some(arguments)
    }
}

impl Sort {
    /// Whether the rules step from one of its values to the next, as with times and places.
    pub fn is_position(&self) -> bool {
        self.linear.contains(&(1, 1)) || self.linear.contains(&(1, -1))
    }

    /// Whether it matters which integer a value is.
    pub fn is_numeric(&self) -> bool {
        let mut known =
            self.constants.iter().chain(&self.samples).filter(|value| value.depth() == 0).peekable();
        self.is_arithmetic
            || self.is_ordered && (known.peek().is_none() || known.any(|value| value.as_integer().is_some()))
    }
}

impl Sorts {
    /// The number of the sort of `place`, which must be one of the program's.
    pub fn of(&self, place: Place) -> usize {
        self.places[&place]
    }

    /// The sort of each column, from left to right.
    pub fn columns(&self, predicate: Predicate) -> impl Iterator<Item = usize> {
        (0..predicate.arity).map(move |column| self.of(Place::Column(predicate, column)))
    }

    /// The values of `fact` that the rules don't take apart, from left to right, with their sorts. Tags are none.
    pub fn leaves(&self, fact: &Fact) -> Vec<(usize, Value)> {
        let mut leaves = Vec::new();
        self.map_leaves(fact, &mut |sort, value| {
            leaves.push((sort, value.clone()));
            value.clone()
        });
        leaves
    }

    /// The same fact with `map` applied to each of its [`leaves`](Self::leaves).
    pub fn map_leaves(&self, fact: &Fact, map: &mut dyn FnMut(usize, &Value) -> Value) -> Fact {
        let arguments = fact.arguments.iter().enumerate().map(|(column, value)| {
            let sort = self.places.get(&Place::Column(fact.predicate(), column));
            sort.map_or_else(|| value.clone(), |sort| self.map_value(*sort, value, map))
        });
        Fact { name: fact.name, arguments: arguments.collect() }
    }

    fn map_value(&self, sort: usize, value: &Value, map: &mut dyn FnMut(usize, &Value) -> Value) -> Value {
        for (functor, children) in &self.all[sort].shapes {
            let Some(arguments) = functor.arguments_of(value) else { continue };
            let arguments = izip!(&functor.tags, children, arguments)
                .map(|(tag, child, value)| tag.clone().unwrap_or_else(|| self.map_value(*child, value, map)));
            return functor.apply(arguments.collect());
        }
        map(sort, value)
    }

    /// Takes the values of `fact` for samples of their sorts.
    pub fn observe(&mut self, fact: &Fact) {
        let sort = |column| self.places.get(&Place::Column(fact.predicate(), column)).copied();
        let mut pending: Vec<_> = (0..).map_while(sort).zip(&fact.arguments).collect();
        while let Some((sort, value)) = pending.pop() {
            let sort = &mut self.all[sort];
            sort.samples.insert(value.clone());
            for (functor, children) in &sort.shapes {
                pending.extend(children.iter().copied().zip(functor.arguments_of(value).unwrap_or_default()));
            }
        }
    }
}
