//! Line 2: the fixpoint of a program and its equality axioms on an abstraction. It doesn't depend on
//! the queries, so any number of them share it.

use std::collections::BTreeSet;
use std::rc::Rc;

use indexmap::IndexMap;
use itertools::{Either, Itertools};
use rulediff_syntax::{Predicate, Symbol};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::TooLarge;
use super::abstraction::{Abstraction, Rows};
use super::body::{Compiled, Equality, Head, Side, compile};
use super::terms::{Functions, Id, Terms, Tuple};
use crate::goal_driven::program::LogicProgram;

/// The budget of an abstraction, for each of its facts and each rule.
const TERMS_EACH: usize = 4;
const STEPS_EACH: usize = 500;

/// How many rows are in it, and their numbers by class.
type Index = (usize, FxHashMap<Id, Vec<usize>>);

pub(super) struct Fixpoint {
    pub rules: Rc<[Compiled]>,
    pub relations: IndexMap<Predicate, Rows, FxBuildHasher>,
    pub terms: Terms,
    /// By relation and column.
    indexes: FxHashMap<(usize, usize), Index>,
    steps_left: usize,
}

/// A step of a rule extends the partial match `from` by a row, which gives the partial match `to`.
/// Partial matches are numbered for each step, and are equal if their live registers are.
pub(super) struct Extension<'a> {
    pub step: usize,
    pub from: usize,
    pub row: usize,
    pub to: usize,
    pub registers: &'a [Id],
    pub terms: &'a Terms,
}

impl Fixpoint {
    pub fn of(
        program: &LogicProgram,
        abstraction: &Abstraction,
        functions: Functions,
        is_limited: bool,
    ) -> Result<Self, TooLarge> {
        let mut relations = abstraction.facts.clone();
        let size = 250 + program.clauses.len() + relations.values().map(Rows::len).sum::<usize>();
        let mut relation = |predicate| {
            let entry = relations.entry(predicate);
            let number = entry.index();
            entry.or_default();
            number
        };
        let rules: Rc<[Compiled]> = program
            .clauses
            .iter()
            .map(|clause| compile(clause, &program.signature, abstraction, &mut relation))
            .collect();
        let (terms, steps_left) = (
            Terms::new(abstraction.constants, functions),
            if is_limited { STEPS_EACH * size } else { usize::MAX },
        );
        let mut fixpoint = Self { rules, relations, terms, indexes: FxHashMap::default(), steps_left };
        let most_terms = if functions == Functions::Terms { TERMS_EACH * size } else { usize::MAX };
        fixpoint.saturate(most_terms).map(|()| fixpoint)
    }

    fn saturate(&mut self, most_terms: usize) -> Result<(), TooLarge> {
        let rules = self.rules.clone();
        let deriving = || rules.iter().enumerate().filter(|(_, rule)| !matches!(rule.head, Head::Query));
        let mut readers = vec![Vec::new(); self.relations.len()];
        for (number, rule) in deriving() {
            rule.steps
                .iter()
                .filter_map(|step| step.relation)
                .for_each(|relation| readers[relation].push(number));
        }
        let with_equality =
            deriving().filter(|(_, rule)| rule.has_equality).map(|(number, _)| number).collect_vec();
        // The rules whose bodies have grown. They take turns, so that each meets many new rows at once.
        let (mut waiting, mut turn): (BTreeSet<usize>, _) =
            (deriving().map(|(number, _)| number).collect(), 0);
        // For each rule of one atom, how many rows it has seen.
        let mut seen = vec![0; rules.len()];
        loop {
            while let Some(&number) = waiting.range(turn..).next().or(waiting.first()) {
                waiting.remove(&number);
                turn = number + 1;
                let (rule, first, mut grown) = (&rules[number], seen[number], None);
                if let [step] = &rule.steps[..] {
                    seen[number] = step.relation.map_or(0, |relation| self.relations[relation].len());
                }
                let matches = self.matches(rule, first, &mut |_| {})?;
                self.for_each_head(rule, &matches, |fixpoint, _, head| match rule.head {
                    Head::Relational(relation, _) => {
                        grown = fixpoint.relations[relation].insert(head).then_some(relation).or(grown)
                    }
                    Head::Equality(..) | Head::Query => fixpoint.terms.equalities.push((head[0], head[1])),
                });
                waiting.extend(grown.into_iter().flat_map(|relation| &readers[relation]));
                if self.terms.len() > most_terms {
                    return Err(TooLarge);
                }
            }
            if !self.terms.close() {
                return Ok(());
            }
            self.indexes.clear();
            with_equality.iter().for_each(|number| seen[*number] = 0);
            waiting.extend(&with_equality);
            turn = 0;
        }
    }

    /// Visits the number and the head's arguments of each of a rule's `matches`.
    pub fn for_each_head(
        &mut self,
        rule: &Compiled,
        matches: &Rows,
        mut visit: impl FnMut(&mut Self, usize, Tuple),
    ) {
        let sides = match &rule.head {
            Head::Relational(_, sides) => &sides[..],
            Head::Equality(sides) => sides,
            Head::Query => &[],
        };
        let mut registers = vec![0; rule.registers];
        for (number, values) in matches.iter().enumerate() {
            let live = rule.steps.last().into_iter().flat_map(|step| &step.live);
            live.zip(values).for_each(|(register, term)| registers[*register] = *term);
            let term = |side: &Side| match side {
                Side::Function { name, is_skolem, arguments } => self.terms.apply(
                    *name,
                    *is_skolem,
                    arguments.iter().filter_map(|side| side.term(&registers)).collect(),
                ),
                _ => side.term(&registers).unwrap_or_default(),
            };
            let head = sides.iter().map(term).collect();
            visit(self, number, head);
        }
    }

    /// The values of the head's variables in each match. The first step starts at its row `first`.
    pub fn matches(
        &mut self,
        rule: &Compiled,
        first: usize,
        visit: &mut impl FnMut(Extension),
    ) -> Result<Rows, TooLarge> {
        let (mut partial, mut live): (Rows, &[usize]) = (Rows::from_iter([Tuple::new()]), &[]);
        let mut registers = vec![0; rule.registers];
        let unit = partial.clone();
        for (number, step) in rule.steps.iter().enumerate() {
            let (rows, terms) =
                (step.relation.map_or(&unit, |relation| &self.relations[relation]), &self.terms);
            let index = step.relation.zip(step.key.as_ref()).map(|(relation, (column, side))| {
                let (indexed, index) = self.indexes.entry((relation, *column)).or_default();
                for row in std::mem::replace(indexed, rows.len())..rows.len() {
                    index.entry(terms.class(rows[row][*column])).or_default().push(row);
                }
                (&*index, side)
            });
            let mut extended = Rows::default();
            for (from, values) in partial.iter().enumerate() {
                live.iter().zip(values).for_each(|(register, term)| registers[*register] = *term);
                let candidates = match index {
                    Some((index, side)) => Either::Left(
                        class(side, &registers, terms)
                            .ok()
                            .and_then(|class| index.get(&class))
                            .into_iter()
                            .flatten()
                            .copied(),
                    ),
                    None => Either::Right(first..rows.len()),
                };
                for row in candidates {
                    self.steps_left = self.steps_left.checked_sub(1).ok_or(TooLarge)?;
                    step.registers
                        .iter()
                        .zip(&rows[row])
                        .for_each(|(register, term)| registers[*register] = *term);
                    if step.equalities.iter().all(|equality| holds(equality, &registers, terms)) {
                        let to = extended
                            .insert_full(step.live.iter().map(|register| registers[*register]).collect())
                            .0;
                        visit(Extension { step: number, from, row, to, registers: &registers, terms });
                    }
                }
            }
            (partial, live) = (extended, &step.live);
        }
        Ok(partial)
    }
}

/// The class of a side. A function term that no head has made is known by its symbol and the classes
/// of its arguments.
pub(super) fn class(side: &Side, registers: &[Id], terms: &Terms) -> Result<Id, (Symbol, Tuple)> {
    let class = |side: &Side| terms.class(side.term(registers).unwrap_or_default());
    let Side::Function { name, arguments, .. } = side else { return Ok(class(side)) };
    let classes = arguments.iter().map(class).collect();
    terms.value(*name, &classes).ok_or((*name, classes))
}

fn holds(equality: &Equality, registers: &[Id], terms: &Terms) -> bool {
    match &equality.sides {
        [side, Side::Answer] => class(side, registers, terms).is_ok_and(|class| terms.is_constant(class)),
        sides => sides.iter().map(|side| class(side, registers, terms)).all_equal(),
    }
}
