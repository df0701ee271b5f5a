//! The ground program that the bounds leave open.

use std::ops::Range;

use indexmap::IndexSet;
use itertools::Itertools;
use rulediff_api::Stop;
use rulediff_syntax::{
    Atom, Cell, Directive, Fact, HeadView, Literal, LiteralView, Names, Predicate, Sign, Term, Value,
    Variables,
};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::atoms::{self};
use super::bounds::truth;
use super::elements::{ByParameters, Context};
use super::gates::{self, Tuples};
use super::grounder::{External, Grounder};
use super::instances::Instances;
use super::normal::Truth;
use crate::core::{Core, cost, edge};
use crate::evaluation::Evaluation;
use crate::solver::{GroundProgram, Literal as Ground};

/// So many literals are made between two looks at the limits.
const CHECK_EVERY: usize = 1 << 14;

/// What an atom takes while it is numbered, and then as a fact.
const ATOM_BYTES: usize = 100;

pub(crate) struct Residue {
    pub program: GroundProgram,
    /// The undefined facts that are outputs, with their atoms in `program`.
    pub shown: Vec<(Fact, Ground)>,
}

/// Grounds `rules` over the undefined facts of `evaluation`.
pub(crate) fn residue<'a>(
    evaluation: &mut Evaluation<'a>,
    rules: &[Core<'a>],
    goals: &[Atom],
) -> Result<Residue, Stop> {
    let directives = rules.iter().map(|core| &core.rule.head).filter(|head| head.as_directive().is_some());
    let external_predicates = directives.flat_map(|head| head.atoms()).map(Atom::predicate).collect();
    let (program, atoms, literals, externals, derived) = Default::default();
    let mut grounder =
        Grounder { evaluation, program, atoms, literals, externals, derived, external_predicates, work: 0 };
    for (number, core) in rules.iter().enumerate() {
        let has_elements = core.rule.elements().next().is_some();
        grounder
            .rule(number, core)
            .map_err(|stop| if has_elements { stop.in_aggregate_of(core.source) } else { stop })?;
    }
    grounder.add_externals();
    grounder.add_costs();
    grounder.add_edges();
    Ok(Residue { shown: grounder.shown(goals), program: grounder.program })
}

/// A part of a rule whose ground form depends on the values in some columns of the rule's instances.
struct Keyed<'r, T> {
    part: &'r T,
    parameters: Variables,
    /// The parameters, and then the guards.
    columns: Range<usize>,
}

impl<'r, T> Keyed<'r, T> {
    fn new<'t>(
        part: &'r T,
        parameters: Variables,
        guards: impl Iterator<Item = &'t Term>,
        key: &mut Vec<Term>,
    ) -> Self {
        let start = key.len();
        key.extend(parameters.iter().copied().map(Term::Variable).chain(guards.cloned()));
        Self { part, parameters, columns: start..key.len() }
    }
}

impl<'a> Grounder<'a, '_> {
    fn rule(&mut self, number: usize, core: &Core<'a>) -> Result<(), Stop> {
        let (rule, bounds) = (&*core.rule, self.evaluation.bounds());
        if rule.normal_head().is_some_and(|head| !bounds.is_open(head)) {
            return Ok(());
        }
        let (globals, mut key) = (
            if rule.elements().next().is_some() { rule.global_variables() } else { Variables::default() },
            Vec::new(),
        );
        let nested = rule
            .body
            .iter()
            .filter(|literal| literal.is_nested() && literal.atoms().any(|atom| bounds.is_open(atom)));
        let nested = nested
            .map(|literal| {
                Keyed::new(literal, literal.parameters(&globals), literal.global_terms(), &mut key)
            })
            .collect_vec();
        let (plain, conditional): (Vec<_>, Vec<_>) =
            rule.head.elements().iter().partition(|element| element.condition.is_empty());
        let conditional = conditional
            .into_iter()
            .map(|element| Keyed::new(element, &element.variables() & &globals, [].into_iter(), &mut key))
            .collect_vec();
        if let Some(Directive::External { value, .. }) = rule.head.as_directive() {
            key.push(value.clone());
        }
        let heads = if conditional.is_empty() {
            rule.head.atoms().iter().collect()
        } else {
            plain.iter().flat_map(|element| element.atoms()).collect_vec()
        };
        let body = self.open_atoms(&rule.body);
        let atoms = heads.iter().copied().chain(body.iter().map(|(_, atom)| *atom)).collect_vec();
        let instances = Instances::find(self.evaluation, core.source, &key, &atoms, &rule.body)?;
        if instances.len() == 0 {
            return Ok(());
        }

        let gates: Vec<_> = nested.iter().map(|nested| self.gates(core, nested, &instances)).try_collect()?;
        let mut disjuncts = Vec::new();
        for element in &conditional {
            let context = self.context_of(core, element, &instances);
            disjuncts.push(self.conditionals(element.part, &context, Names::of_variables(rule), true)?);
        }
        let may_be_external =
            rule.head.atoms().iter().any(|head| self.external_predicates.contains(&head.predicate()));
        let (mut ground_heads, mut ground_body) = (Vec::new(), Vec::new());
        for (key, mut atoms) in instances.iter() {
            ground_heads.clear();
            ground_heads
                .extend(atoms.by_ref().take(heads.len()).map(|atom| self.literal(Sign::Positive, atom)));
            for (element, disjuncts) in conditional.iter().zip(&disjuncts) {
                ground_heads.extend(disjuncts.get(&key[element.columns.clone()]).into_iter().flatten());
            }
            if ground_heads.contains(&Ground::TRUE) {
                continue;
            }
            ground_heads.retain(|head| *head != Ground::FALSE);
            ground_body.clear();
            ground_body.extend(body.iter().zip(atoms).map(|((sign, _), atom)| self.literal(*sign, atom)));
            ground_body
                .extend(nested.iter().zip(&gates).map(|(nested, gates)| gates[&key[nested.columns.clone()]]));
            match rule.head.view() {
                HeadView::Directive(_) => {
                    ground_heads
                        .iter()
                        .zip(key.last())
                        .for_each(|(atom, value)| self.declare(*atom, number, *value));
                    continue;
                }
                HeadView::Choice(_) | HeadView::Aggregate(_) => {
                    ground_heads.iter().for_each(|head| self.program.add_choice(*head, &ground_body))
                }
                HeadView::Normal(_)
                | HeadView::Disjunction(_)
                | HeadView::Constraint
                | HeadView::Conditional(_)
                | HeadView::Dependency(_) => {
                    self.program.add_rule(&ground_heads, &ground_body);
                }
            }
            if may_be_external {
                self.derived.extend(&ground_heads);
            }
            self.tick(ground_heads.len() + ground_body.len() + 1, 0)?;
        }
        Ok(())
    }

    fn context_of<T>(&mut self, core: &Core<'a>, keyed: &Keyed<T>, instances: &Instances) -> Context<'a> {
        let rows = instances.iter().map(|(key, _)| &key[keyed.columns.start..][..keyed.parameters.len()]);
        self.context(core.source, keyed.parameters.clone(), rows)
    }

    /// The ground form of a nested literal, for each of the values that its columns have.
    fn gates<'i>(
        &mut self,
        core: &Core<'a>,
        nested: &Keyed<Literal>,
        instances: &'i Instances,
    ) -> Result<FxHashMap<&'i [Cell], Ground>, Stop> {
        let context = self.context_of(core, nested, instances);
        let keys: IndexSet<_, FxBuildHasher> =
            instances.iter().map(|(key, _)| &key[nested.columns.clone()]).collect();
        fn of<'m, T>(found: &'m ByParameters<T>, parameters: &[Cell]) -> &'m [T] {
            found.get(parameters).map_or(&[], Vec::as_slice)
        }
        let mut gates = FxHashMap::default();
        match nested.part.view() {
            LiteralView::Aggregate(aggregate) => {
                let found = self.tuples(aggregate, &context)?;
                for key in keys {
                    let (parameters, bounds) = key.split_at(nested.parameters.len());
                    let tuples = of(&found, parameters);
                    let guards =
                        aggregate.guards.iter().map(|guard| guard.comparator).zip(bounds.iter().copied());
                    let gate = Tuples {
                        function: aggregate.function,
                        tuples,
                        values: &self.evaluation.store.values,
                    }
                    .guarded(&mut self.program, guards);
                    gates.insert(
                        key,
                        gates::signed(
                            &mut self.program,
                            aggregate.sign,
                            gate.ok_or_else(|| Stop::overflow(core.source))?,
                        ),
                    );
                    self.tick(tuples.len() + 1, 0)?;
                }
            }
            LiteralView::Conditional(element) => {
                let found = self.conditionals(element, &context, Names::of_variables(&core.rule), false)?;
                gates.extend(keys.into_iter().map(|key| (key, self.program.all(of(&found, key)))));
            }
            LiteralView::Positive(_)
            | LiteralView::Negative(_)
            | LiteralView::DoubleNegative(_)
            | LiteralView::Comparison(_) => {}
        }
        Ok(gates)
    }

    /// Those of `literals` that are atoms, negated or not, and may be undefined.
    pub(super) fn open_atoms<'l>(&self, literals: &'l [Literal]) -> Vec<(Sign, &'l Atom)> {
        literals
            .iter()
            .filter_map(Literal::signed_atom)
            .filter(|(_, atom)| self.evaluation.bounds().is_open(atom))
            .collect()
    }

    pub(super) fn literal(&mut self, sign: Sign, atom: atoms::Ground) -> Ground {
        let number = self.atoms.number(atom);
        if number == self.literals.len() {
            self.literals.push(match truth(self.evaluation, atom) {
                Truth::True => Ground::TRUE,
                Truth::False => Ground::FALSE,
                Truth::Undefined => self.program.new_atom(),
            });
        }
        gates::signed(&mut self.program, sign, self.literals[number])
    }

    /// Looks at the limits now and then, while the caller holds so many bytes.
    pub(super) fn tick(&mut self, work: usize, held: usize) -> Result<(), Stop> {
        self.work += work;
        if self.work < CHECK_EVERY {
            return Ok(());
        }
        self.work = 0;
        let store = &self.evaluation.store;
        store.meter.check(store.bytes() + self.program.bytes() + ATOM_BYTES * self.atoms.len() + held)
    }

    fn declare(&mut self, atom: Ground, rule: usize, value: Cell) {
        let Value::Symbol(value) = *self.evaluation.store.values.value(value) else { return };
        let value = match value.as_str() {
            "true" => External::True,
            "free" => External::Free,
            "false" | "release" => External::False,
            _ => return,
        };
        let first = self.externals.entry(atom).or_insert((rule, value));
        *first = (rule, value).min(*first);
    }

    fn add_externals(&mut self) {
        for (atom, (_, value)) in self.externals.iter().filter(|(atom, _)| !self.derived.contains(atom)) {
            match value {
                External::True => self.program.add_rule(&[*atom], &[]),
                External::Free => self.program.add_choice(*atom, &[]),
                External::False => {}
            }
        }
    }

    /// The first two columns of each possible fact of a predicate of ours, and when that fact holds.
    fn pairs(&mut self, predicate: Predicate) -> Vec<([Cell; 2], Ground)> {
        let Some(&table) = self.evaluation.possible.get(&predicate) else { return Vec::new() };
        let rows = self.evaluation.store.tables[table].rows.clone();
        rows.chunks_exact(predicate.arity)
            .map(|row| ([row[0], row[1]], self.literal(Sign::Positive, (table, row))))
            .collect()
    }

    fn add_costs(&mut self) {
        let mut magnitude = 0i64;
        for (pair, literal) in self.pairs(cost()) {
            if let [Some(weight), Some(priority)] =
                pair.map(|cell| self.evaluation.store.values.integer(cell))
            {
                self.program.add_cost(priority, weight, literal);
                magnitude = magnitude.saturating_add(weight.saturating_abs());
            }
        }
        // A narrower engine may add up all the weights, whatever their signs.
        self.evaluation.store.values.computed(magnitude);
    }

    fn add_edges(&mut self) {
        let mut nodes = IndexSet::<Cell, FxBuildHasher>::default();
        for (ends, literal) in self.pairs(edge()) {
            let [from, to] = ends.map(|end| nodes.insert_full(end).0 as u32);
            self.program.add_edge(from, to, literal);
        }
    }

    fn shown(&self, goals: &[Atom]) -> Vec<(Fact, Ground)> {
        let (store, goals) =
            (&self.evaluation.store, goals.iter().into_group_map_by(|goal| goal.predicate()));
        let fact = |((table, row), literal): (atoms::Ground, &Ground)| {
            let predicate = store.tables[table].predicate;
            let goals = goals.get(&predicate).filter(|_| ![Ground::TRUE, Ground::FALSE].contains(literal))?;
            let arguments =
                row[..predicate.arity].iter().map(|cell| store.values.value(*cell).into_owned()).collect();
            let fact = Fact { name: predicate.name, arguments };
            goals.iter().any(|goal| fact.matches(goal)).then_some((fact, *literal))
        };
        self.atoms.iter().zip(&self.literals).filter_map(fact).collect()
    }
}
