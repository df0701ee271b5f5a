//! Databases like those that people write: a domain for each sort, and over those graphs, functions and marked values.

use itertools::Itertools;
use rulediff_syntax::{Fact, Value};

use super::ForProgram;
use super::forms::Form;
use super::graphs::Graph;
use super::pools::Pools;
use super::sorts::Sort;
use crate::dice::Dice;

/// In so many of 100 cases a form is filled as its usage suggests.
const AS_USED: u32 = 88;
/// The most rows of a table. Where each may double the models, it is fewer.
const MAX_ROWS: usize = 150;
const MAX_GUESSED_ROWS: usize = 16;

/// For each slot of a form, its value if that is settled.
type Row = Vec<Option<Value>>;

/// One database, while it is made.
pub(super) struct Instance<'a> {
    program: &'a ForProgram,
    dice: &'a mut Dice,
    /// Most of its graphs are of this family.
    graph: Graph,
    /// Whether their edges lead forward, and whether backward.
    directions: (bool, bool),
    /// The distinct values of each sort, from its first to its last.
    pub domains: Pools,
    /// Values near the constants, for weights and limits.
    pools: Pools,
}

impl<'a> Instance<'a> {
    /// Draws a domain for each sort. The graphs will be mostly of the family `graph`.
    pub fn new(program: &'a ForProgram, dice: &'a mut Dice, graph: Graph) -> Self {
        let pools = program.sorts.pools(dice, program.language);
        let is_forward = dice.percent(85);
        let directions = (is_forward, !is_forward || dice.percent(35));
        let mut instance = Self { program, dice, graph, directions, domains: Vec::new(), pools };
        let sizes = instance.sizes();
        instance.domains =
            program.sorts.all.iter().zip(sizes).map(|(sort, size)| instance.domain(sort, size)).collect();
        let shares: &[u32] = if instance.dice.percent(70) { &[100] } else { &[30, 60] };
        program.sorts.nest(instance.dice, &mut instance.domains, shares);
        instance.domains.iter_mut().for_each(|domain| *domain = domain.iter().unique().cloned().collect());
        instance
    }

    /// Rows for each form of input fact.
    pub fn facts(&mut self) -> Vec<Fact> {
        let mut facts = Vec::new();
        for form in &self.program.forms {
            let mut rows = match form.slots.len() {
                0 => vec![Vec::new(); self.dice.count(0..=1)],
                1 => self.set(form).into_iter().map(|value| vec![Some(value)]).collect(),
                _ => self.relation(form),
            };
            self.add_attributes(form, &mut rows);
            facts.extend(rows.into_iter().filter_map(|row| form.fact(row.into_iter().flatten().collect())));
        }
        facts
    }

    /// Nodes and positions are many, and all else few.
    fn sizes(&mut self) -> Vec<usize> {
        let many = match (self.program.has_guesses, self.graph.is_dense()) {
            (true, true) => self.dice.count(3..=4),
            (true, false) => self.dice.one_of(&[2, 3, 3, 4, 4, 4, 5, 5, 6, 6, 7, 11]),
            (false, true) => self.dice.count(3..=8),
            (false, false) => self.dice.one_of(&[3, 4, 5, 6, 7, 9, 12, 12, 14, 16, 16]),
        };
        let few: usize = self.dice.one_of(&[1, 2, 2, 3, 3, 4, 5, 6]);
        let size =
            |sort: &Sort| if sort.is_position() { many } else { self.dice.count(few.div_ceil(2)..=few) };
        let mut sizes = self.program.sorts.all.iter().map(size).collect_vec();
        for form in &self.program.forms {
            form.pairs().into_iter().for_each(|(slot, _)| sizes[form.slots[slot]] = many);
        }
        for form in &self.program.forms {
            for slot in form.point.into_iter().flat_map(|(x, y)| [x, y]) {
                sizes[form.slots[slot]] = self.dice.one_of(&[2, 2, 3, 3, 4]);
            }
        }
        sizes
    }

    fn domain(&mut self, sort: &Sort, size: usize) -> Vec<Value> {
        let is_named = |value: &&Value| !sort.is_numeric() || value.as_integer().is_none();
        let mut constants = sort.constants.iter().filter(is_named).cloned().collect_vec();
        if sort.is_numeric() && (constants.is_empty() || sort.is_position() || self.dice.percent(50)) {
            let across = self.dice.pick(&sort.near()).filter(|_| self.dice.percent(15));
            let first = across.map_or(self.dice.one_of(&[0, 1, 1, 1]), |n| n.saturating_sub(size as i64 / 2));
            return (0..size as i64).map(|n| Value::Integer(first.saturating_add(n))).collect();
        }
        // Constants are mostly where something starts or ends.
        self.dice.shuffle(&mut constants);
        constants.truncate(size.max(6));
        let last = constants.pop_if(|_| self.dice.percent(50));
        let plain = (0..).map(|n| sort.plain(n, self.program.language));
        let others = size.saturating_sub(constants.len() + last.iter().len());
        let plain = plain.filter(|value| !sort.constants.contains(value)).take(others);
        let mut domain = constants.into_iter().chain(plain).chain(last).collect_vec();
        if sort.is_ordered && self.dice.percent(30) {
            self.dice.shuffle(&mut domain);
        }
        domain
    }

    /// All values of the sort, some, or one.
    fn set(&mut self, form: &Form) -> Vec<Value> {
        let (sort, usage) = (form.slots[0], &form.usage);
        let mut values = self.domains[sort].clone();
        let (first, last) = (values[0].clone(), values[values.len() - 1].clone());
        let (is_as_used, is_numeric) =
            (self.dice.percent(AS_USED), self.program.sorts.all[sort].is_numeric());
        if is_as_used && form.is_domain {
            return values;
        }
        let any = self.dice.one_of(&values);
        if is_as_used && usage.is_first {
            vec![first]
        } else if is_as_used && usage.is_last {
            let limit = self.dice.one_of(&self.pools[sort]);
            vec![if is_numeric { self.dice.one_of(&[last.clone(), last, any, limit]) } else { last }]
        } else if !usage.dependent.is_empty() || self.dice.percent(45) {
            vec![self.dice.one_of(&[first, last, any])]
        } else {
            let share = self.dice.one_of(&[30, 50, 80, 100]);
            values.retain(|_| self.dice.percent(share));
            values
        }
    }

    /// A graph in two slots of one sort, or else a table.
    fn relation(&mut self, form: &Form) -> Vec<Row> {
        let pairs = form.pairs();
        let pair = if self.dice.percent(75) { pairs.first().copied() } else { self.dice.pick(&pairs) };
        let share = match pair.map(|(slot, _)| &self.program.sorts.all[form.slots[slot]]) {
            _ if form.point.is_some() || !form.usage.dependent.is_empty() => 10,
            Some(sort) if sort.is_arithmetic && form.usage.successor + form.usage.order == 0 => 50,
            _ => 92,
        };
        match pair.filter(|_| self.dice.percent(share)) {
            Some(pair) => self.edges(form, pair),
            None => {
                let (keys, is_total) = self.keys(form);
                self.table(form, &keys, is_total)
            }
        }
    }

    fn edges(&mut self, form: &Form, (from, to): (usize, usize)) -> Vec<Row> {
        let is_successor = self.dice.percent(form.usage.successor);
        let is_order = !is_successor && self.dice.percent(form.usage.order);
        let graph = match (is_successor, is_order) {
            (true, _) => Graph::Chain,
            (_, true) => Graph::Order,
            _ if self.dice.percent(80) => self.graph,
            _ => self.dice.one_of(&Graph::ALL),
        };
        let nodes = &self.domains[form.slots[from]];
        let most = if graph.is_dense() && !is_order && self.program.has_guesses { 4 } else { nodes.len() };
        let mut edges = graph.edges(nodes.len().min(most), self.dice);
        let reversed = edges.iter().map(|(a, b)| (*b, *a)).collect_vec();
        match self.directions {
            _ if is_successor || is_order => {}
            (false, _) => edges = reversed,
            (true, true) => edges.extend(reversed),
            (true, false) => {}
        }
        let row = |(a, b): (usize, usize)| {
            let mut row = vec![None; form.slots.len()];
            (row[from], row[to]) = (Some(nodes[a].clone()), Some(nodes[b].clone()));
            row
        };
        edges.into_iter().unique().map(row).collect()
    }

    /// The slots of which the others are a function, and whether that should have a value for all keys.
    fn keys(&mut self, form: &Form) -> (Vec<usize>, bool) {
        let all = || 0..form.slots.len();
        let sort = |slot: &usize| &self.program.sorts.all[form.slots[*slot]];
        let except = |attributes: &[usize]| all().filter(|slot| !attributes.contains(slot)).collect_vec();
        if !self.dice.percent(AS_USED) {
            return (all().filter(|_| self.dice.percent(60)).collect(), false);
        }
        if !form.usage.dependent.is_empty() {
            return (except(&form.usage.dependent), true);
        }
        if let Some((x, y)) = form.point {
            // Either things have a place, or these are the places.
            let things = except(&[&form.ignored[..], &[x, y]].concat());
            return (if things.is_empty() { vec![x, y] } else { things }, true);
        }
        let weights =
            all().filter(|slot| sort(slot).is_arithmetic && !sort(slot).is_position()).collect_vec();
        if (1..form.slots.len()).contains(&weights.len()) {
            let keys = except(&weights);
            let is_total = keys.len() == 1 || self.dice.percent(50);
            return (keys, is_total);
        }
        if all().any(|slot| sort(&slot).is_position()) {
            let symbol = all().rfind(|slot| !sort(slot).is_position());
            return (except(symbol.as_slice()), symbol.is_some() || self.dice.percent(60));
        }
        match self.dice.count(0..=9) {
            0..=2 => (vec![0], true),
            3..=4 => (except(&[form.slots.len() - 1]), true),
            5 => (except(&[0]), true),
            _ => (except(&form.ignored), false),
        }
    }

    /// A row for all or some of the combinations of values in `keys`.
    fn table(&mut self, form: &Form, keys: &[usize], is_total: bool) -> Vec<Row> {
        let mut columns = vec![vec![None]; form.slots.len()];
        for key in keys {
            columns[*key] = self.domains[form.slots[*key]].iter().cloned().map(Some).collect();
        }
        let most = if self.program.has_guesses { MAX_GUESSED_ROWS } else { MAX_ROWS };
        while columns.iter().map(Vec::len).fold(1, usize::saturating_mul) > most {
            columns.iter_mut().max_by_key(|column| column.len()).and_then(Vec::pop);
        }
        let share = if is_total { 100 } else { self.dice.one_of(&[30, 50, 70, 100]) };
        columns.into_iter().multi_cartesian_product().filter(|_| self.dice.percent(share)).collect()
    }

    /// Settles the open slots, which are the same in each row: with any values, or with each in its turn.
    fn add_attributes(&mut self, form: &Form, rows: &mut [Row]) {
        let open =
            rows.first().into_iter().flat_map(|row| row.iter().positions(Option::is_none)).collect_vec();
        for slot in open {
            let number = form.slots[slot];
            let sort = &self.program.sorts.all[number];
            let is_amount = sort.is_numeric() && !sort.is_position() && form.point.is_none();
            let mut values = match self.dice.count(0..=9) {
                0..=4 if sort.constants.len() > 2 && form.point.is_none() => {
                    sort.constants.iter().cloned().collect()
                }
                0..=2 if is_amount => self.pools[number].clone(),
                3..=5 if is_amount => (1..=self.dice.one_of(&[2, 3, 5, 9])).map(Value::Integer).collect(),
                _ => self.domains[number].clone(),
            };
            self.dice.shuffle(&mut values);
            let takes_turns = self.dice.percent(if form.point.is_some() { 80 } else { 35 });
            for (row, next) in rows.iter_mut().zip(values.iter().cycle()) {
                row[slot] = Some(if takes_turns { next.clone() } else { self.dice.one_of(&values) });
            }
        }
    }
}
