//! The tables, and an agenda in place of the machine's stack.
//!
//! The agenda always takes work of the lowest stratum. So by the time that a negation is resumed,
//! all below it is done, and the table that it asks is complete.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rulediff_api::{Limits, Meter, Stop, Task};
use rulediff_syntax::{
    Atom, Construct, Constructs, Database, Dependencies, Fact, Predicate, Rule, Term, Value,
};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::Subquery;
use crate::bindings::{Bindings, Miss, require};
use crate::clause::{Call, Clause, Goal, Mode, modes};
use crate::facts::{Facts, Tuple};
use crate::index::Clauses;

/// What it takes beyond the language of release 0.1.
pub(crate) const CONSTRUCTS: Constructs = Constructs::of(&[Construct::Bitwise, Construct::Extreme]);

/// A call, up to the names of its variables.
#[derive(PartialEq, Eq, Hash)]
struct Variant {
    predicate: Predicate,
    modes: Vec<Mode>,
    bound: Vec<Value>,
}

#[derive(Default)]
struct Table<'a> {
    stratum: usize,
    answers: IndexSet<Tuple, FxBuildHasher>,
    /// The consumers that have seen every answer so far.
    idle: Vec<Continuation<'a>>,
}

/// A rule instance, part of the way through its body.
#[derive(Clone)]
struct Continuation<'a> {
    clause: Rc<Clause<'a>>,
    goal: usize,
    bindings: Bindings,
    /// The table that it will give an answer to.
    table: usize,
}

/// What the goal of a continuation is waiting for.
enum Work {
    Start,
    Facts { tuples: Rc<Vec<Tuple>>, seen: usize },
    Answers { table: usize, seen: usize },
    Integers(RangeInclusive<i64>),
    Completion { table: usize },
}

pub(crate) struct Machine<'a> {
    dependencies: Dependencies,
    /// The rules of each derived predicate, desugared, each with its source. Plain facts are in `given`.
    rules: FxHashMap<Predicate, Vec<(&'a Rule, Cow<'a, Rule>)>>,
    clauses: FxHashMap<(Predicate, Vec<Mode>), Clauses<'a>>,
    given: FxHashMap<Predicate, Facts>,
    tables: IndexMap<Variant, Table<'a>, FxBuildHasher>,
    /// By stratum.
    agenda: BTreeMap<usize, Vec<(Continuation<'a>, Work)>>,
    bytes: usize,
    last_grown: Option<Predicate>,
    pub firings: u64,
    pub has_plain_calls: bool,
}

impl<'a> Machine<'a> {
    /// Evaluates the program's goals.
    pub fn solve(task: Task<'a>, limits: &Limits) -> Result<Self, Stop> {
        Stop::unless_within(CONSTRUCTS, task)?;
        let (meter, mut machine) = (Meter::start(limits), Self::new(task)?);
        for goal in task
            .program
            .goals()
            .iter()
            .filter(|goal| machine.rules.contains_key(&goal.predicate()))
            .collect_vec()
        {
            let bound = goal.arguments.iter().filter_map(Term::as_value).cloned().collect();
            machine.table(Variant {
                predicate: goal.predicate(),
                modes: modes(goal, Term::is_ground),
                bound,
            })?;
        }
        for step in 1u64.. {
            let Some(mut lowest) = machine.agenda.first_entry() else { break };
            let Some((continuation, work)) = lowest.get_mut().pop() else {
                lowest.remove();
                continue;
            };
            let source = continuation.clause.source;
            match machine.resume(continuation, work) {
                Ok(()) | Err(Miss::Fails) if step % 1024 != 0 => Ok(()),
                Ok(()) | Err(Miss::Fails) => meter.check(machine.bytes),
                Err(Miss::Overflow) => Err(Stop::overflow(source)),
                Err(Miss::Stop(stop)) => Err(*stop),
            }
            .map_err(|stop| stop.while_growing(machine.last_grown))?;
        }
        Ok(machine)
    }

    fn new(Task { program, database, .. }: Task<'a>) -> Result<Self, Stop> {
        Stop::unless_rules(program)?;
        let dependencies = program.stratified()?;
        let mut rules: FxHashMap<_, Vec<_>> =
            program.derived().into_iter().map(|predicate| (predicate, Vec::new())).collect();
        let mut given: FxHashMap<Predicate, Facts> = FxHashMap::default();
        let mut give = |fact: Fact| given.entry(fact.predicate()).or_default().insert(fact.arguments.into());
        database.iter().for_each(&mut give);
        for source in &program.rules {
            let Some(head) = source.normal_head() else { continue };
            match head.as_fact().filter(|_| source.body.is_empty()) {
                Some(fact) => give(fact),
                None => rules
                    .entry(head.predicate())
                    .or_default()
                    .extend(source.desugared().map(|rule| (source, rule))),
            }
        }
        let (clauses, tables, agenda) = Default::default();
        let bytes = 100 * database.rows();
        Ok(Self {
            dependencies,
            rules,
            clauses,
            given,
            tables,
            agenda,
            bytes,
            last_grown: None,
            firings: 0,
            has_plain_calls: true,
        })
    }

    fn schedule(&mut self, continuation: Continuation<'a>, work: Work) {
        self.agenda.entry(self.tables[continuation.table].stratum).or_default().push((continuation, work));
    }

    /// The table of a call. A new one gets its given facts, and a continuation for each rule.
    fn table(&mut self, variant: Variant) -> Result<usize, Stop> {
        if let Some(table) = self.tables.get_index_of(&variant) {
            return Ok(table);
        }
        let Variant { predicate, modes, bound } = &variant;
        self.has_plain_calls &= !modes.iter().any(|mode| matches!(mode, Mode::Same(_)));
        let shape = (*predicate, modes.clone());
        if !self.clauses.contains_key(&shape) {
            let clause = |(source, rule): &(&'a Rule, Cow<Rule>)| {
                let clause = Clause::new(source, rule, modes, &self.dependencies);
                clause.map(Rc::new).ok_or_else(|| Stop::unsafe_rule(source))
            };
            let all = self.rules[predicate].iter().map(clause).try_collect::<_, _, Stop>()?;
            self.clauses.insert(shape.clone(), Clauses::new(all, modes));
        }

        let (table, stratum) =
            (self.tables.len(), self.dependencies.component(*predicate).unwrap_or_default());
        // The agenda is a stack, so the first rule goes on last.
        for clause in self.clauses[&shape].backwards(bound) {
            let mut bindings = Bindings::default();
            let patterns = clause.head.arguments.iter().zip(modes).filter(|(_, mode)| **mode == Mode::Bound);
            match patterns.zip(bound).try_for_each(|((pattern, _), value)| bindings.unify(pattern, value)) {
                Ok(()) => self
                    .agenda
                    .entry(stratum)
                    .or_default()
                    .push((Continuation { clause: clause.clone(), goal: 0, bindings, table }, Work::Start)),
                Err(Miss::Fails) => {}
                Err(Miss::Overflow) => return Err(Stop::overflow(clause.source)),
                Err(Miss::Stop(stop)) => return Err(*stop),
            }
        }
        let given = self.given.get_mut(predicate).and_then(|facts| facts.matching(modes, bound));
        let answers = given.iter().flat_map(|tuples| tuples.iter().cloned()).collect();
        (self.bytes, self.last_grown) = (self.bytes + 400, Some(*predicate));
        self.tables.insert(variant, Table { stratum, answers, idle: Vec::new() });
        Ok(table)
    }

    /// Gives the goal its next solution, and leaves the others on the agenda.
    fn resume(&mut self, waiting: Continuation<'a>, work: Work) -> Result<(), Miss> {
        let clause = waiting.clause.clone();
        let mut next = Continuation { goal: waiting.goal + 1, ..waiting.clone() };
        match (work, clause.goals.get(waiting.goal)) {
            (Work::Facts { tuples, seen }, Some(Goal::Call(call))) => {
                let tuple = tuples[seen].clone();
                if seen + 1 < tuples.len() {
                    self.schedule(waiting, Work::Facts { tuples, seen: seen + 1 });
                }
                next.bindings.unify_all(&call.atom.arguments, &tuple)?;
            }
            (Work::Answers { table, seen }, Some(Goal::Call(call))) => {
                let Some(tuple) = self.tables[table].answers.get_index(seen).cloned() else {
                    self.tables[table].idle.push(waiting);
                    return Ok(());
                };
                self.schedule(waiting, Work::Answers { table, seen: seen + 1 });
                next.bindings.unify_all(&call.atom.arguments, &tuple)?;
            }
            (Work::Integers(mut integers), Some(Goal::Interval { member, .. })) => {
                let n = integers.next().ok_or(Miss::Fails)?;
                self.schedule(waiting, Work::Integers(integers));
                next.bindings.unify(member, &Value::Integer(n))?;
            }
            (Work::Completion { table }, Some(Goal::Negation(call))) => {
                none_matches(call, &next.bindings, self.tables[table].answers.iter())?
            }
            _ => next = waiting,
        }
        self.advance(next)
    }

    /// Goes through the body until a goal has to wait, or to its end.
    fn advance(&mut self, mut at: Continuation<'a>) -> Result<(), Miss> {
        let clause = at.clause.clone();
        while let Some(goal) = clause.goals.get(at.goal) {
            let bindings = &mut at.bindings;
            let work = match goal {
                Goal::Test(test) => require(
                    test.comparator
                        .holds(bindings.evaluate(&test.left)?.cmp(&bindings.evaluate(&test.right)?)),
                )
                .map(|()| None)?,
                Goal::Equation { pattern, known } => {
                    bindings.unify(pattern, &bindings.evaluate(known)?).map(|()| None)?
                }
                Goal::Interval { member, is_bound, low, high } => {
                    match bindings.integer(low)?..=bindings.integer(high)? {
                        integers if *is_bound => {
                            require(integers.contains(&bindings.integer(member)?)).map(|()| None)?
                        }
                        integers => Some(Work::Integers(integers)),
                    }
                }
                Goal::Call(call) | Goal::Negation(call) => {
                    self.call(call, matches!(goal, Goal::Negation(_)), bindings)?
                }
            };
            if let Some(work) = work {
                self.schedule(at, work);
                return Ok(());
            }
            at.goal += 1;
        }

        let answer: Tuple =
            clause.head.arguments.iter().map(|term| at.bindings.evaluate(term)).try_collect()?;
        self.firings += u64::from(!clause.source.body.is_empty() || !clause.goals.is_empty());
        let (bytes, table) = (80 + answer.iter().map(bytes_of).sum::<usize>(), &mut self.tables[at.table]);
        if let (seen, true) = table.answers.insert_full(answer) {
            for consumer in std::mem::take(&mut table.idle) {
                self.schedule(consumer, Work::Answers { table: at.table, seen });
            }
            (self.bytes, self.last_grown) = (self.bytes + bytes, Some(clause.head.predicate()));
        }
        Ok(())
    }

    /// What the call has to wait for, if it doesn't succeed or fail at once.
    fn call(&mut self, call: &Call, is_negated: bool, bindings: &Bindings) -> Result<Option<Work>, Miss> {
        let (predicate, arguments) = (call.atom.predicate(), call.atom.arguments.iter().zip(&call.modes));
        let bound: Vec<Value> = arguments
            .filter(|(_, mode)| **mode == Mode::Bound)
            .map(|(term, _)| bindings.evaluate(term))
            .try_collect()?;
        if self.rules.contains_key(&predicate) {
            self.has_plain_calls &= !call.withholds;
            // A consumer stays for good. A negation is gone once it is resumed.
            self.bytes += if is_negated { 0 } else { 64 + bindings.bytes() };
            let table = self
                .table(Variant { predicate, modes: call.modes.clone(), bound })
                .map_err(|stop| Miss::Stop(Box::new(stop)))?;
            return Ok(Some(if is_negated {
                Work::Completion { table }
            } else {
                Work::Answers { table, seen: 0 }
            }));
        }
        let tuples = self.given.get_mut(&predicate).and_then(|facts| facts.matching(&call.modes, &bound));
        if is_negated {
            return none_matches(call, bindings, tuples.iter().flat_map(|tuples| tuples.iter()))
                .map(|()| None);
        }
        Ok(Some(Work::Facts { tuples: tuples.ok_or(Miss::Fails)?, seen: 0 }))
    }

    fn answers(&self) -> impl Iterator<Item = (Predicate, &Tuple)> {
        self.tables
            .iter()
            .flat_map(|(variant, table)| table.answers.iter().map(|answer| (variant.predicate, answer)))
    }

    pub fn facts(&self) -> impl Iterator<Item = Fact> {
        self.answers().map(|(predicate, answer)| Fact { name: predicate.name, arguments: answer.to_vec() })
    }

    pub fn outputs(&self, goals: &[Atom]) -> Database {
        let goals = goals.iter().into_group_map_by(|goal| goal.predicate());
        self.facts()
            .filter(|fact| {
                goals.get(&fact.predicate()).is_some_and(|goals| goals.iter().any(|goal| fact.matches(goal)))
            })
            .collect()
    }

    /// A fact that answers several subqueries counts once.
    pub fn sizes(&self) -> BTreeMap<Predicate, u64> {
        let mut sizes: BTreeMap<_, _> = self.rules.keys().map(|predicate| (*predicate, 0)).collect();
        FxHashSet::from_iter(self.answers())
            .into_iter()
            .for_each(|(predicate, _)| *sizes.entry(predicate).or_default() += 1);
        sizes
    }

    pub fn subqueries(&self) -> Vec<Subquery> {
        let subquery = |Variant { predicate, modes, bound }: &Variant| {
            let mut bound = bound.iter().cloned();
            Subquery {
                name: predicate.name,
                arguments: modes
                    .iter()
                    .map(|mode| (*mode == Mode::Bound).then(|| bound.next()).flatten())
                    .collect(),
            }
        };
        self.tables.keys().map(subquery).collect()
    }
}

/// Deeper levels are mostly shared with earlier answers.
fn bytes_of(value: &Value) -> usize {
    size_of::<Value>()
        + if let Value::Compound(compound) = value { 64 + size_of_val(compound.arguments()) } else { 0 }
}

fn none_matches<'t>(
    call: &Call,
    bindings: &Bindings,
    mut tuples: impl Iterator<Item = &'t Tuple>,
) -> Result<(), Miss> {
    let patterns: Vec<Term> =
        call.atom.arguments.iter().map(|term| bindings.instantiate(term)).try_collect()?;
    require(!tuples.any(|tuple| Bindings::default().unify_all(&patterns, tuple).is_ok()))
}
