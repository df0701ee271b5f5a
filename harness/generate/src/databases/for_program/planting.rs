//! Input facts that make a rule fire: an instance of its body, and of the rules that derive its atoms.

use itertools::Itertools;
use rulediff_syntax::{Atom, Comparator, Fact, Literal, Operator, Rule, Symbol, Term, Value};

use super::ForProgram;
use super::pools::Pools;
use super::sorts::Place;
use crate::dice::Dice;

/// How many rules deep a planted derivation goes.
const MAX_DEPTH: usize = 5;
/// With so many facts it goes no deeper. Each instance of an element allows a few more.
const MAX_FACTS: usize = 200;

/// One database, while it grows.
pub(super) struct Planting<'a> {
    pub program: &'a ForProgram,
    pub dice: &'a mut Dice,
    pub pools: Pools,
    /// The database so far.
    pub facts: Vec<Fact>,
    /// How many instances of elements it has tried to plant.
    pub elements: usize,
}

impl<'a> Planting<'a> {
    pub fn new(program: &'a ForProgram, dice: &'a mut Dice, pools: Pools) -> Self {
        Self { program, dice, pools, facts: Vec::new(), elements: 0 }
    }

    /// Plants an instance of one of the rules.
    pub fn plant_any(&mut self) -> Option<Rule> {
        let number = self.dice.count(0..=self.program.rules.len().checked_sub(1)?);
        self.plant(number, &self.program.rules[number], 0)
    }

    /// One from the pool of the sort of `place`.
    pub fn value(&mut self, place: Place) -> Value {
        self.dice.one_of(&self.pools[self.program.sorts.of(place)])
    }

    /// Adds input facts for an instance of `rule`, if a few tries find one, and gives that. Its variables are
    /// those of the program's rule `number`.
    pub fn plant(&mut self, number: usize, rule: &Rule, depth: usize) -> Option<Rule> {
        let instance = (0..20).find_map(|_| self.instance(number, rule.clone()))?;
        // Mostly the negated atoms are left out. Now and then one is planted, to see it block the rule.
        // Among many instances of an element, some would always be blocked, and no count be reached.
        let share = if self.elements > 4 { 0 } else { 15 };
        let is_wanted = |literal: &&Literal| {
            matches!(literal, Literal::Positive(_) | Literal::DoubleNegative(_)) || self.dice.percent(share)
        };
        for atom in instance.body.iter().filter(is_wanted).filter_map(Literal::atom).collect_vec() {
            self.plant_atom(atom, depth);
        }
        if depth < MAX_DEPTH {
            self.plant_nested(number, &instance, depth);
        }
        Some(instance)
    }

    fn plant_atom(&mut self, atom: &Atom, depth: usize) -> Option<Rule> {
        let program = self.program;
        if program.inputs.contains(&atom.predicate()) {
            let filled = atom.arguments.iter().enumerate().map(|(column, term)| {
                term.constant().unwrap_or_else(|| self.value(Place::Column(atom.predicate(), column)))
            });
            let arguments = filled.collect();
            self.facts.push(Fact { name: atom.name, arguments });
            return None;
        }
        let heads = program.rules.iter().enumerate().flat_map(|(number, rule)| {
            derivations(rule).map(move |(head, condition)| (number, head, condition))
        });
        let heads = heads.filter(|(_, head, _)| head.predicate() == atom.predicate()).collect_vec();
        let has_room = depth < MAX_DEPTH && self.facts.len() < MAX_FACTS + 4 * self.elements;
        let (number, head, condition) = self.dice.pick(&heads).filter(|_| has_room)?;
        let equation = |(pattern, value): (&Term, &Term)| {
            Some(Literal::comparison(pattern.clone(), Comparator::Equal, value.constant()?.into()))
        };
        let mut rule = program.rules[number].clone();
        rule.body.extend(condition.iter().cloned());
        rule.body.extend(head.arguments.iter().zip(&atom.arguments).filter_map(equation));
        self.plant(number, &rule, depth + 1)
    }

    /// An instance whose comparisons hold. Equations give values where they can, and chance elsewhere.
    fn instance(&mut self, number: usize, mut rule: Rule) -> Option<Rule> {
        loop {
            let equations = rule
                .body
                .iter()
                .filter_map(Literal::as_comparison)
                .filter(|c| c.comparator == Comparator::Equal);
            let solved = equations.flat_map(|c| [(&c.left, &c.right), (&c.right, &c.left)]).find_map(
                |(pattern, known)| match known {
                    Term::Interval(low, high) => {
                        let (low, high) = (low.constant()?.as_integer()?, high.constant()?.as_integer()?);
                        solve(pattern, &Value::Integer(self.dice.integer(low..=high.max(low))))
                    }
                    _ => solve(pattern, &known.constant()?),
                },
            );
            let in_atoms = rule
                .body
                .iter()
                .filter(|literal| literal.as_positive().is_some())
                .flat_map(Literal::variables)
                .collect_vec();
            let free = || self.dice.pick(&in_atoms).or(rule.global_variables().first().copied());
            let (variable, value) = match solved.ok_or_else(free) {
                Ok(solution) => solution,
                Err(Some(variable)) => (variable, self.value(Place::Variable(number, variable))),
                Err(None) => break,
            };
            rule = rule.substitute(variable, &value.into());
        }
        let holds = |literal: &Literal| match literal
            .as_comparison()
            .map(|c| (c.left.constant(), c.comparator, c.right.constant(), &c.right))
        {
            Some((Some(left), comparator, Some(right), _)) => comparator.holds(left.cmp(&right)),
            Some((left, _, _, Term::Interval(low, high))) => {
                low.constant() <= left && left <= high.constant()
            }
            other => other.is_none(),
        };
        rule.body.iter().all(holds).then_some(rule)
    }
}

/// A value for one variable of `pattern` that brings it nearer to being `value`.
fn solve(pattern: &Term, value: &Value) -> Option<(Symbol, Value)> {
    match pattern {
        Term::Variable(name) => Some((*name, value.clone())),
        Term::Function(name, patterns) => patterns
            .iter()
            .zip(value.arguments_of(*name, patterns.len())?)
            .find_map(|(pattern, value)| solve(pattern, value)),
        _ => {
            let linear = Term::binary(Operator::Add, pattern.clone(), Term::integer(0)).linear()?;
            Some((
                linear.variable,
                Value::Integer(value.as_integer()?.checked_sub(linear.offset)?.checked_div(linear.factor)?),
            ))
        }
    }
}

/// The atoms that a rule may derive, each with the condition that it has in the head.
fn derivations(rule: &Rule) -> impl Iterator<Item = (&Atom, &[Literal])> {
    let elements = rule.head.elements();
    let plain = rule.head.atoms().iter().filter(|_| elements.is_empty()).map(|atom| (atom, &[][..]));
    plain.chain(elements.iter().flat_map(|element| {
        element.literals.iter().filter_map(Literal::as_positive).map(|atom| (atom, &element.condition[..]))
    }))
}
