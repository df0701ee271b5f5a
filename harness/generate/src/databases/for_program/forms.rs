//! The kinds of fact that an instance has, and the part that each of their values plays.

use std::collections::{HashMap, HashSet};

use itertools::Itertools;
use rulediff_syntax::{Fact, Predicate, Rule, Value};

use super::patterns::{Pattern, Reading, occurrences};
use super::sorts::{Place, Sorts};
use super::usage::{Usage, usages};

/// So many readings of one input are looked at.
const MAX_READINGS: usize = 64;

/// A fact with *slots* for values: `edge(_,_)`, or `has(car(_),is(place,(_,_)))`.
pub(super) struct Form {
    input: Predicate,
    patterns: Vec<Pattern>,
    /// The sort of each slot, from left to right.
    pub slots: Vec<usize>,
    /// Two slots that are a tuple of numbers.
    pub point: Option<(usize, usize)>,
    /// The slots whose values no rule joins or passes on.
    pub ignored: Vec<usize>,
    /// It has one slot, and the rules read it more than any other such form of that sort.
    pub is_domain: bool,
    pub usage: Usage,
}

impl Form {
    /// The fact with these values in its slots.
    pub fn fact(&self, values: Vec<Value>) -> Option<Fact> {
        let mut values = values.into_iter();
        let arguments =
            self.patterns.iter().map(|pattern| pattern.fill(&mut values)).collect::<Option<_>>()?;
        Some(Fact { name: self.input.name, arguments })
    }

    /// The pairs of slots that are of one sort.
    pub fn pairs(&self) -> Vec<(usize, usize)> {
        (0..self.slots.len()).tuple_combinations().filter(|(a, b)| self.slots[*a] == self.slots[*b]).collect()
    }
}

/// One form for a flat input, and for any other the most detailed of its `readings`, which are sorted.
pub(super) fn forms(rules: &[Rule], readings: &[Reading], sorts: &Sorts) -> Vec<Form> {
    let usages = usages(rules);
    let repeated = rules.iter().enumerate().flat_map(|(number, rule)| {
        let repeated = occurrences(rule.terms()).into_iter().filter(|(_, count)| *count > 1);
        repeated.map(move |(name, _)| sorts.of(Place::Variable(number, name)))
    });
    let joined: HashSet<usize> = repeated.collect();
    let mut forms = Vec::new();
    for of_input in readings.chunk_by(|a, b| a.0 == b.0) {
        let input = of_input[0].0;
        let all = of_input.iter().map(|(_, patterns)| patterns).take(MAX_READINGS).collect_vec();
        let is_nested = all.iter().copied().flatten().any(|pattern| matches!(pattern, Pattern::Function(..)));
        let is_detailed = |a: &&Vec<Pattern>| !all.iter().any(|b| a != b && Pattern::cover(a, b));
        let detailed = match is_nested {
            true => all.iter().copied().filter(is_detailed).cloned().collect(),
            false => vec![sorts.columns(input).map(Pattern::Any).collect()],
        };
        for patterns in detailed {
            let (mut slots, mut points) = (Vec::new(), Vec::new());
            patterns.iter().for_each(|pattern| pattern.add_slots(&mut slots, &mut points));
            let point = points
                .into_iter()
                .find(|(x, y)| [x, y].iter().all(|slot| sorts.all[slots[**slot]].is_arithmetic));
            let is_ignored = |sort: &usize| !joined.contains(sort) && sorts.all[*sort].constants.is_empty();
            let ignored = slots.iter().positions(is_ignored).collect();
            let usage = usages.get(&input).filter(|_| !is_nested).cloned().unwrap_or_default();
            forms.push(Form { input, patterns, slots, point, ignored, is_domain: false, usage });
        }
    }
    mark_domains(&mut forms);
    forms
}

fn mark_domains(forms: &mut [Form]) {
    let may_be = |Form { slots, usage, .. }: &Form| {
        slots.len() == 1
            && usage.dependent.is_empty()
            && !usage.is_last
            && (!usage.is_first || usage.reads > 3)
    };
    let reads = forms.iter().filter(|form| may_be(form)).map(|form| (form.slots[0], form.usage.reads));
    let most: HashMap<usize, usize> = reads.into_grouping_map().max();
    for form in forms {
        form.is_domain = may_be(form) && most[&form.slots[0]] == form.usage.reads;
    }
}

impl Pattern {
    /// Whether `detailed` only spells out what `vague` leaves open and doesn't look at.
    fn cover(vague: &[Self], detailed: &[Self]) -> bool {
        vague.iter().zip(detailed).all(|pair| match pair {
            (Self::Flat(_), _) => true,
            (Self::Function(f, vague), Self::Function(g, detailed)) => f == g && Self::cover(vague, detailed),
            (vague, detailed) => vague == detailed,
        })
    }

    /// Adds the sorts of its slots, and the slots that are the two arguments of a function term.
    fn add_slots(&self, slots: &mut Vec<usize>, pairs: &mut Vec<(usize, usize)>) {
        match self {
            Self::Constant(_) => {}
            Self::Any(sort) | Self::Flat(sort) => slots.push(*sort),
            Self::Function(_, arguments) => {
                if let [Self::Flat(_), Self::Flat(_)] = arguments[..] {
                    pairs.push((slots.len(), slots.len() + 1));
                }
                arguments.iter().for_each(|argument| argument.add_slots(slots, pairs));
            }
        }
    }

    fn fill(&self, values: &mut impl Iterator<Item = Value>) -> Option<Value> {
        match self {
            Self::Constant(value) => Some(value.clone()),
            Self::Any(_) | Self::Flat(_) => values.next(),
            Self::Function(functor, arguments) => Some(
                functor.apply(arguments.iter().map(|argument| argument.fill(values)).collect::<Option<_>>()?),
            ),
        }
    }
}
