//! Which columns and variables of a program meet, and what values suit them.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use petgraph::unionfind::UnionFind;
use rulediff_syntax::{
    Aggregate, Comparator, Directive, Element, Fact, Function, Language, Literal, Predicate, Rule, Symbol,
    Term, Value,
};

use crate::dice::Dice;

/// Places that are joined, compared or computed from each other are of one sort.
pub(super) struct Sorts {
    sorts: BTreeMap<Place, usize>,
    /// For each sort, the values that the program and the data have there.
    values: BTreeMap<usize, Vec<Value>>,
    /// The sorts that arithmetic or an order applies to, and those of weights.
    numeric: BTreeSet<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Place {
    Column(Predicate, usize),
    /// In the rule of this number, as are the two below.
    Variable(usize, Symbol),
    Literal(usize, usize),
    /// Terms of an element, an aggregate or a directive that are compared with each other.
    Nested(usize, usize),
}

/// The values of each sort in one database.
pub(super) type Pools = BTreeMap<usize, Vec<Value>>;

/// Terms of one sort, and whether that is a numeric one.
type Group<'a> = (Vec<&'a Term>, bool);

impl Sorts {
    pub fn new(rules: &[Rule], inputs: &[Predicate], samples: &[Fact]) -> Self {
        let (mut links, mut met, mut numeric) = (Vec::new(), Vec::new(), Vec::new());
        for (number, rule) in rules.iter().enumerate() {
            for (place, (terms, is_numeric)) in places(number, rule) {
                links.push((place, place));
                numeric.extend((is_numeric || terms.iter().any(|term| term.has_binary())).then_some(place));
                for term in terms {
                    term.visit(&mut |term| {
                        links.extend(term.as_variable().map(|name| (place, Place::Variable(number, name))));
                        met.extend(term.as_value().map(|value| (place, value.clone())));
                    });
                }
            }
        }
        let columns = inputs.iter().flat_map(|input| (0..input.arity).map(|i| Place::Column(*input, i)));
        links.extend(columns.map(|place| (place, place)));
        for fact in samples {
            let columns = (0..).map(|column| Place::Column(fact.predicate(), column));
            met.extend(columns.zip(fact.arguments.iter().cloned()));
        }

        let mut sorts: BTreeMap<Place, usize> =
            links.iter().flat_map(|(a, b)| [*a, *b]).sorted().dedup().zip(0..).collect();
        let mut classes = UnionFind::new(sorts.len());
        for (a, b) in &links {
            classes.union(sorts[a], sorts[b]);
        }
        sorts.values_mut().for_each(|sort| *sort = classes.find(*sort));
        let values = met
            .into_iter()
            .filter_map(|(place, value)| Some((*sorts.get(&place)?, value)))
            .unique()
            .into_group_map()
            .into_iter()
            .collect();
        let numeric = numeric.iter().map(|place| sorts[place]).collect();
        Self { sorts, values, numeric }
    }

    pub fn of(&self, place: Place) -> usize {
        self.sorts[&place]
    }

    pub fn pools(&self, dice: &mut Dice, language: Language) -> Pools {
        self.sorts.values().sorted().dedup().map(|sort| (*sort, self.pool(dice, *sort, language))).collect()
    }

    /// A few values, so that joins match. They are integers or symbols, as the sort's known ones are.
    fn pool(&self, dice: &mut Dice, sort: usize, language: Language) -> Vec<Value> {
        let known = self.values.get(&sort).map_or(&[][..], Vec::as_slice);
        let has_integers =
            self.numeric.contains(&sort) || known.iter().any(|value| value.as_integer().is_some());
        let is_numeric = language == Language::Rules && (has_integers || known.is_empty());
        let value = |_| match (dice.pick(known).filter(|_| dice.percent(60)), is_numeric) {
            (Some(Value::Integer(n)), true) => Value::Integer(n.saturating_add(dice.one_of(&[-1, 0, 0, 1]))),
            (Some(value), _) => value,
            (None, true) => Value::Integer(dice.one_of(&[-2, -1, 0, 0, 1, 1, 2, 2, 3, 3, 4, 5, 6, 8])),
            (None, false) => Value::of_text(dice.one_of(&["a", "b", "c", "d", "e"])),
        };
        let size = 2 + (known.len() + sort) % 2;
        (0..size + 3).map(value).collect_vec().into_iter().take(dice.count(2..=size + 3)).collect()
    }
}

/// Each term of a rule, with its place.
fn places(number: usize, rule: &Rule) -> Vec<(Place, Group<'_>)> {
    let columns = rule.atoms().flat_map(|atom| {
        let place = |column| Place::Column(atom.predicate(), if atom.is_equality() { 0 } else { column });
        atom.arguments.iter().enumerate().map(move |(column, term)| (place(column), (vec![term], false)))
    });
    let comparisons = rule.body.iter().enumerate();
    let comparisons =
        comparisons.filter_map(|(i, literal)| Some((Place::Literal(number, i), sides(literal)?)));

    let mut nested = rule.elements().flat_map(Element::all_literals).filter_map(sides).collect_vec();
    nested.extend(aggregates(rule).flat_map(of_aggregate));
    nested.extend(rule.head.as_directive().into_iter().flat_map(of_directive));
    columns.chain(comparisons).chain((0..).map(|i| Place::Nested(number, i)).zip(nested)).collect()
}

fn sides(literal: &Literal) -> Option<Group<'_>> {
    let comparison = literal.as_comparison()?;
    let is_order = !matches!(comparison.comparator, Comparator::Equal | Comparator::NotEqual);
    Some((vec![&comparison.left, &comparison.right], is_order))
}

fn aggregates(rule: &Rule) -> impl Iterator<Item = &Aggregate> {
    rule.head.as_aggregate().into_iter().chain(rule.body.iter().filter_map(Literal::as_aggregate))
}

/// Weights are of the sort of the guards. So some lie near a bound, and some bounds near the weights.
fn of_aggregate(aggregate: &Aggregate) -> Vec<Group<'_>> {
    let weights = usize::from(!matches!(aggregate.function, Function::Count | Function::Cardinality));
    let tuples = || aggregate.elements.iter().map(|element| &element.tuple);
    let guards = aggregate.guards.iter().map(|guard| &guard.term);
    let value = guards.chain(tuples().flat_map(|tuple| tuple.iter().take(weights))).collect();
    let keys = tuples().flat_map(|tuple| tuple.iter().skip(weights));
    keys.map(|term| (vec![term], false)).chain([(value, true)]).collect()
}

fn of_directive(directive: &Directive) -> Vec<Group<'_>> {
    let alone = |term| (vec![term], false);
    match directive {
        Directive::Cost { weight, priority, terms } => {
            terms.iter().map(alone).chain([(vec![weight], true), (vec![priority], true)]).collect()
        }
        Directive::Heuristic { weight, priority, modifier, .. } => {
            vec![(vec![weight], true), (vec![priority], true), alone(modifier)]
        }
        Directive::External { value, .. } => vec![alone(value)],
        Directive::Edge(from, to) => vec![(vec![from, to], false)],
        Directive::Project(_) => Vec::new(),
    }
}
