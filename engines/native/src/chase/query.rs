//! Evaluates a conjunction by nested index lookups. A variable is projected away as soon as nothing
//! later needs it, so a long query doesn't take time exponential in its length.

use std::ops::Range;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use itertools::{Either, Itertools};
use rulediff_api::{Meter, Stop};

use super::compile::Pattern;
use super::elements::Element;
use super::instance::Instance;
use super::table::{Table, hash};
use super::zones::Zones;

/// With fewer rows than this for each atom, a join costs less than its zone maps.
const ROWS_WORTH_ZONES: usize = 256;

pub(super) struct Plan<'a> {
    steps: Vec<Step>,
    outputs: &'a [usize],
}

struct Step {
    table: usize,
    rows: Range<u32>,
    /// An index, and the registers of its key.
    lookup: Option<(usize, Vec<usize>)>,
    /// Columns with their registers.
    binds: Vec<(usize, usize)>,
    checks: Vec<(usize, usize)>,
    /// Nothing that it binds is needed later, so one row is enough.
    is_test: bool,
    /// No output is bound from here on, so one way to the end is enough.
    is_past_outputs: bool,
    /// If it leaves a variable behind: those still needed. Each of their tuples goes on only once.
    live: Option<Vec<usize>>,
}

/// False only if `atoms` can't match within the `rows` of each.
pub(super) fn may_match(
    atoms: &[Pattern],
    rows: impl Fn(usize) -> Range<u32>,
    instance: &mut Instance,
) -> bool {
    let sizes = (0..atoms.len()).map(|i| rows(i).len());
    if sizes.clone().any(|size| size == 0) {
        return false;
    }
    if atoms.len() < 2 || sizes.clone().all(|size| size < ROWS_WORTH_ZONES) {
        return true;
    }
    let scale = Zones::scale(instance.elements.constants());
    let places = atoms.iter().enumerate().flat_map(|(i, atom)| {
        atom.registers.iter().enumerate().map(move |(column, register)| (*register, i, column))
    });
    let places = places.sorted_unstable().collect_vec();
    places.chunk_by(|a, b| a.0 == b.0).filter(|join| join.len() > 1).all(|join| {
        let zones = join
            .iter()
            .map(|(_, i, column)| instance.tables[atoms[*i].table].zones(*column, rows(*i), scale));
        zones.reduce(Zones::intersection).is_some_and(|common| !common.is_empty())
    })
}

impl<'a> Plan<'a> {
    /// `rows` gives the range to read for each atom. The registers `known` have values beforehand.
    pub fn new(
        atoms: &[Pattern],
        rows: impl Fn(usize) -> Range<u32>,
        known: &[usize],
        outputs: &'a [usize],
        tables: &mut [Table],
    ) -> Self {
        let (mut bound, mut waiting, mut steps) =
            (known.to_vec(), (0..atoms.len()).collect_vec(), Vec::<Step>::new());
        // A bound column is taken to leave the square root of the rows, and any join beats a product.
        let cost = |i: usize, bound: &[usize], is_first: bool| {
            let registers = &atoms[i].registers;
            let keys = registers.iter().filter(|register| bound.contains(register)).count();
            let size = if keys == registers.len() && !is_first { 0.0 } else { (rows(i).len() as f32).log2() };
            (keys == 0 && size > 0.0, (1024.0 * size / (1 + keys) as f32) as u32)
        };
        while let Some(next) = waiting.iter().position_min_by_key(|i| cost(**i, &bound, bound.is_empty())) {
            let i = waiting.remove(next);
            let Pattern { table, registers } = &atoms[i];
            let (mut keys, mut binds, mut checks) = (Vec::new(), Vec::<(usize, usize)>::new(), Vec::new());
            for (column, register) in registers.iter().copied().enumerate() {
                let is_repeated = binds.iter().any(|(_, other)| *other == register);
                if bound.contains(&register) {
                    &mut keys
                } else if is_repeated {
                    &mut checks
                } else {
                    &mut binds
                }
                .push((column, register));
            }
            let is_needed = |register: &usize| {
                outputs.contains(register) || waiting.iter().any(|i| atoms[*i].registers.contains(register))
            };
            let is_test = !binds.iter().any(|(_, register)| is_needed(register));
            bound.extend(
                binds
                    .iter()
                    .map(|(_, register)| *register)
                    .filter(|register| !is_test || is_needed(register)),
            );
            let before = bound.len();
            bound.retain(is_needed);
            steps.push(Step {
                table: *table,
                rows: rows(i),
                lookup: (!keys.is_empty()).then(|| {
                    (
                        tables[*table].index(keys.iter().map(|key| key.0)),
                        keys.iter().map(|key| key.1).collect(),
                    )
                }),
                is_test,
                is_past_outputs: outputs
                    .iter()
                    .all(|output| bound.contains(output) && binds.iter().all(|(_, r)| r != output)),
                live: (bound.len() < before && !(outputs.is_empty() && waiting.is_empty()))
                    .then(|| bound.clone()),
                binds,
                checks,
            });
        }
        Self { steps, outputs }
    }

    /// Appends the outputs of the matches to `found`, and says how many there were.
    pub fn collect(
        &self,
        instance: &mut Instance,
        registers: &mut [Element],
        found: &mut Vec<Element>,
        meter: &Meter,
    ) -> Result<usize, Stop> {
        for step in &self.steps {
            step.lookup.iter().for_each(|(index, _)| instance.tables[step.table].update(*index));
        }
        let mut search =
            Search { plan: self, instance, meter, registers, found, count: 0, passed: Vec::new(), ticks: 0 };
        search.from(0)?;
        Ok(search.count)
    }

    pub fn exists(
        &self,
        instance: &mut Instance,
        registers: &mut [Element],
        meter: &Meter,
    ) -> Result<bool, Stop> {
        Ok(self.collect(instance, registers, &mut Vec::new(), meter)? > 0)
    }
}

/// The tuples of live registers that have passed a step.
#[derive(Default)]
struct Passed {
    offsets: HashTable<usize>,
    cells: Vec<Element>,
}

impl Passed {
    fn is_new(&mut self, tuple: impl ExactSizeIterator<Item = Element> + Clone) -> bool {
        let at = |offset: &usize| self.cells[*offset..][..tuple.len()].iter().copied();
        let entry = self.offsets.entry(
            hash(tuple.clone()),
            |other| at(other).eq(tuple.clone()),
            |other| hash(at(other)),
        );
        let Entry::Vacant(entry) = entry else { return false };
        entry.insert(self.cells.len());
        self.cells.extend(tuple);
        true
    }

    fn bytes(&self) -> usize {
        10 * self.offsets.capacity() + 4 * self.cells.capacity()
    }
}

struct Search<'s> {
    plan: &'s Plan<'s>,
    instance: &'s Instance<'s>,
    meter: &'s Meter<'s>,
    registers: &'s mut [Element],
    found: &'s mut Vec<Element>,
    count: usize,
    passed: Vec<Passed>,
    ticks: u32,
}

impl Search<'_> {
    /// Says whether it reached the end.
    fn from(&mut self, depth: usize) -> Result<bool, Stop> {
        let Some(step) = self.plan.steps.get(depth) else {
            self.found.extend(self.plan.outputs.iter().map(|register| self.registers[*register]));
            self.count += 1;
            return Ok(true);
        };
        let table = &self.instance.tables[step.table];
        let numbers = match &step.lookup {
            Some((index, key)) => {
                let first = table.newest(*index, key.iter().map(|register| self.registers[*register]));
                let chain = table.chain(*index, first).skip_while(|number| *number >= step.rows.end);
                Either::Left(chain.take_while(|number| *number >= step.rows.start))
            }
            None => Either::Right(step.rows.start..step.rows.end.min(table.len())),
        };
        let mut has_reached_end = false;
        for row in numbers.filter_map(|number| table.row(number)) {
            self.tick()?;
            step.binds.iter().for_each(|(column, register)| self.registers[*register] = row[*column]);
            if step.checks.iter().any(|(column, register)| self.registers[*register] != row[*column]) {
                continue;
            }
            let is_new = step.live.as_ref().is_none_or(|live| {
                self.passed.resize_with(self.passed.len().max(depth + 1), Passed::default);
                self.passed[depth].is_new(live.iter().map(|register| self.registers[*register]))
            });
            has_reached_end |= is_new && self.from(depth + 1)?;
            if step.is_test || (has_reached_end && step.is_past_outputs) {
                break;
            }
        }
        Ok(has_reached_end)
    }

    #[inline]
    fn tick(&mut self) -> Result<(), Stop> {
        self.ticks = self.ticks.wrapping_add(1);
        if !self.ticks.is_multiple_of(1 << 16) {
            return Ok(());
        }
        self.instance.check(
            self.meter,
            4 * self.found.capacity() + self.passed.iter().map(Passed::bytes).sum::<usize>(),
        )
    }
}
