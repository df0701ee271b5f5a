//! One well-typed rule, built around a *witness*: values for its variables under which its body holds.

use itertools::Itertools;
use rulediff_syntax::{
    Atom, Comparator, Database, Literal, Operator, Predicate, Program, Rule, Symbol, Term, Value,
};

use super::schema::{Schema, Type};
use crate::dice::Dice;
use crate::features::Feature::*;
use crate::guards;

const VARIABLES: [&str; 12] = ["X", "Y", "Z", "U", "V", "W", "A", "B", "C", "D", "E", "F"];
const MAX_STEPS: u64 = 2048;

/// A predicate that a body may use, with its facts on the first database.
#[derive(Clone)]
pub(super) struct Relation {
    pub predicate: Predicate,
    pub columns: Vec<Type>,
    pub tuples: Vec<Vec<Value>>,
}

pub(super) struct Variable {
    pub name: Symbol,
    pub of: Type,
    /// Its value in the instance of the rule that is to fire on the first database.
    pub witness: Value,
}

pub(super) struct Draft<'a> {
    pub dice: &'a mut Dice,
    pub schema: &'a Schema,
    /// Those of lower strata.
    pub below: &'a [Relation],
    pub variables: Vec<Variable>,
    pub body: Vec<Literal>,
    /// How many compounds in 100 a pattern takes apart.
    pub unpacking: u32,
    /// How many names it has given out.
    names: usize,
}

/// The facts of those `relations` that `rules` read.
pub(super) fn facts_for(rules: &[Rule], relations: &[Relation]) -> Database {
    let mut facts = Database::default();
    let is_read =
        |read: &&Relation| rules.iter().flat_map(Rule::body_atoms).any(|a| a.predicate() == read.predicate);
    for Relation { predicate, tuples, .. } in relations.iter().filter(is_read) {
        tuples.iter().for_each(|tuple| facts.insert(predicate.name, tuple.iter().cloned()));
    }
    facts
}

impl<'a> Draft<'a> {
    pub fn new(dice: &'a mut Dice, schema: &'a Schema, below: &'a [Relation]) -> Self {
        Self { dice, schema, below, variables: Vec::new(), body: Vec::new(), unpacking: 45, names: 0 }
    }

    pub fn new_name(&mut self) -> Symbol {
        self.names += 1;
        VARIABLES
            .get(self.names - 1)
            .map_or_else(|| Symbol::new(&format!("N{}", self.names)), |name| Symbol::new(name))
    }

    pub fn new_variable(&mut self, witness: Value, of: Type) -> Term {
        let name = self.new_name();
        self.variables.push(Variable { name, of, witness });
        Term::Variable(name)
    }

    /// The oracle's value of `term` under the witness, if `condition` holds then.
    pub fn evaluate(&self, term: &Term, condition: Option<&Literal>) -> Option<Value> {
        let value_of = |name| self.variables.iter().find(|variable| variable.name == name);
        let put_in = |term: &Term| {
            term.replace(&mut |term| Some(value_of(term.as_variable()?)?.witness.clone().into()))
        };
        if let Some(value) = put_in(term).constant().filter(|_| condition.is_none()) {
            return Some(value);
        }
        let head = Atom::new("value", vec![term.clone()]);
        let mut program = Program::new(vec![
            Rule::normal(head.clone(), Vec::from_iter(condition.cloned())).map_terms(put_in),
        ]);
        program.shows = Some(vec![head.predicate().general_atom()]);
        let model =
            guards::answer(&program, &facts_for(&program.rules, self.below), MAX_STEPS)?.models.pop()?;
        model.iter().next()?.arguments.pop()
    }

    /// Mostly one of the latest, so that the layers hang together.
    pub fn lower(&mut self) -> &'a Relation {
        let last = self.below.len() - 1;
        &self.below[if self.dice.percent(35) { last } else { self.dice.count(0..=last) }]
    }

    /// The same, and if a few draws find one, with a fact that has a value of the witness.
    /// Adds a positive atom of `relation` to the body.
    pub fn joinable(&mut self) -> &'a Relation {
        let drawn = [(); 4].map(|()| self.lower());
        drawn.into_iter().find(|relation| !self.joining(relation).is_empty()).unwrap_or(drawn[0])
    }

    fn joining<'r>(&self, relation: &'r Relation) -> Vec<&'r Vec<Value>> {
        let is_known =
            |(value, of): (&Value, &Type)| self.variables.iter().any(|v| v.of == *of && v.witness == *value);
        relation.tuples.iter().filter(|tuple| tuple.iter().zip(&relation.columns).any(is_known)).collect()
    }

    /// An atom that holds under the witness, and joins with the body so far where it can.
    pub fn atom(&mut self, relation: &Relation, constants: u32) -> Atom {
        let joining = self.joining(relation);
        let tuple = self.dice.pick(&joining).cloned().or_else(|| self.dice.pick(&relation.tuples));
        let tuple = tuple
            .unwrap_or_else(|| relation.columns.iter().map(|of| self.schema.value(self.dice, *of)).collect());
        let arguments =
            tuple.iter().zip(&relation.columns).map(|(value, of)| self.pattern(value, *of, constants));
        Atom::new(relation.predicate.name, arguments.collect())
    }

    pub fn join(&mut self, relation: &Relation, constants: u32) {
        let atom = self.atom(relation, constants);
        self.body.push(Literal::Positive(atom));
    }

    /// Adds the comparison to the body, now and then written from right to left.
    pub fn compare(&mut self, left: Term, comparator: Comparator, right: Term) {
        self.body.push(if self.dice.percent(25) {
            Literal::comparison(right, comparator.mirrored(), left)
        } else {
            Literal::comparison(left, comparator, right)
        });
    }

    /// An equation that gives a new variable a computed value.
    pub fn define(&mut self) -> Option<()> {
        let of = self.schema.column_type(self.dice);
        let term = Some(self.expression(of, 2)).filter(|term| !term.is_ground())?;
        let variable = self.new_variable(self.evaluate(&term, None)?, of);
        self.compare(variable, Comparator::Equal, term);
        Some(())
    }

    /// An equation that takes a variable apart.
    pub fn unpack(&mut self) -> Option<()> {
        let (variable, of) = self.variable(|of| matches!(of, Type::Declared(_)))?;
        let pattern = self.unpacked(&self.evaluate(&variable, None)?, of, 10)?;
        self.compare(variable, Comparator::Equal, pattern);
        Some(())
    }

    /// A literal that binds nothing, and that the witness passes.
    pub fn test(&mut self) -> Option<()> {
        match self.dice.count(0..=9) {
            0..3 if self.dice.has(Negation) => self.negation(),
            3..6 if self.dice.has(StringFunctions)
                && let Some(()) = self.text_test() =>
            {
                Some(())
            }
            _ => self.comparison(),
        }
    }

    /// Only numbers and texts have an order.
    fn comparison(&mut self) -> Option<()> {
        let (variable, of) = self.variable(|_| true)?;
        let left = if self.dice.percent(25) { self.expression(of, 1) } else { variable };
        let right = match self.dice.count(0..=9) {
            0..4 => self.constant(of),
            4..8 => self.simple(of),
            _ => self.expression(of, 2),
        };
        let ordering = self.evaluate(&left, None)?.cmp(&self.evaluate(&right, None)?);
        let all = {
            use Comparator::*;
            [Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual]
        };
        let typed = if matches!(of, Type::Declared(_)) { &all[..2] } else { &all };
        let comparator = self.dice.one_of(&typed.iter().copied().filter(|c| c.holds(ordering)).collect_vec());
        (left != right && !(left.is_ground() && right.is_ground()))
            .then(|| self.compare(left, comparator, right))
    }

    /// `contains` or `match`, negated or not.
    fn text_test(&mut self) -> Option<()> {
        let (variable, _) = self.variable(Type::is_text)?;
        let text = if self.dice.percent(20) { self.expression(Type::Text, 1) } else { variable };
        let is_match = self.dice.uses(Patterns, 65);
        let mut draw = || {
            let call = match is_match {
                true => Term::binary(Operator::Matches, text.clone(), self.simple(Type::Pattern)),
                false if self.dice.percent(50) => {
                    Term::binary(Operator::Contains, text.clone(), self.any_text(0))
                }
                false => Term::binary(Operator::Contains, text.clone(), self.constant(Type::Text)),
            };
            Some((self.evaluate(&call, None)?, call))
        };
        // Most draws don't hold, and would be negated.
        let (holds, call) = draw().filter(|(holds, _)| *holds == Value::Integer(1)).or_else(draw)?;
        self.body.push(Literal::comparison(call, Comparator::Equal, holds.into()));
        Some(())
    }

    fn negation(&mut self) -> Option<()> {
        let relation = self.lower();
        let mut argument = |of: &Type| match self.dice.count(0..=9) {
            0 | 1 => Term::Anonymous,
            2 | 3 => match self.expression(*of, 1) {
                Term::Function(name, mut fields)
                    if fields.len() > 1 && self.dice.uses(AnonymousVariables, 60) =>
                {
                    fields[0] = Term::Anonymous;
                    Term::function(name, fields)
                }
                other => other,
            },
            _ => self.simple(*of),
        };
        let literal = Literal::Negative(Atom::new(
            relation.predicate.name,
            relation.columns.iter().map(&mut argument).collect(),
        ));
        self.evaluate(&Term::integer(0), Some(&literal)).map(|_| self.body.push(literal))
    }

    /// Types for the columns of a new predicate, mostly those of the latest variables.
    pub fn head_columns(&mut self) -> Vec<Type> {
        let mut latest = self.variables.iter().rev().map(|variable| variable.of).take(4).collect_vec();
        let arity = if self.dice.uses(Nullary, 12) { 0 } else { self.dice.one_of(&[1, 2, 2, 2, 3]) };
        if let [_, older @ ..] = &mut latest[..] {
            self.dice.shuffle(older);
        }
        let mut column = |i| {
            latest
                .get(i)
                .copied()
                .filter(|_| self.dice.percent(80))
                .unwrap_or_else(|| self.schema.column_type(self.dice))
        };
        let mut columns = (0..arity).map(&mut column).collect_vec();
        self.dice.shuffle(&mut columns);
        columns
    }

    /// Arguments for a head. They show the latest variables, which are the computed ones.
    pub fn arguments(&mut self, columns: &[Type], may_compute: bool) -> Vec<Term> {
        let mut arguments = Vec::new();
        for of in columns {
            let unused = self.variables.iter().rev().filter(|v| v.of == *of).map(|v| Term::Variable(v.name));
            let unused = unused.filter(|variable| !arguments.contains(variable)).collect_vec();
            arguments.push(match unused.iter().find(|_| self.dice.percent(75)).or(unused.first()) {
                _ if self.dice.uses(HeadConstants, 8) => self.constant(*of),
                Some(variable) if !may_compute || self.dice.percent(75) => variable.clone(),
                _ => self.expression(*of, if may_compute { 2 } else { 0 }),
            });
        }
        arguments
    }

    /// The rule with this head, perhaps with its body shuffled.
    pub fn finish(mut self, name: Symbol, arguments: Vec<Term>) -> Rule {
        if self.dice.uses(Shuffling, 50) {
            self.dice.shuffle(&mut self.body);
        }
        Rule::normal(Atom::new(name, arguments), self.body)
    }
}
