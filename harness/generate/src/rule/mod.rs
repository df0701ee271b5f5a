//! One rule, built around a *witness*: values for its variables under which its body holds.
//!
//! Each atom is a known fact with variables put in, and each test is chosen to pass on the witness.
//! So the rule fires, and its tests, drawn from the same few values, fail for other instances.

mod arithmetic;
mod conditions;
mod nested;

use itertools::Itertools;
use rulediff_syntax::{Aggregate, Atom, Comparator, Literal, Operator, Predicate, Rule, Symbol, Term, Value};

use crate::databases::data::{functor, is_function_term};
use crate::dice::Dice;
use crate::features::Feature::*;

const VARIABLES: [&str; 10] = ["X", "Y", "Z", "U", "V", "W", "A", "B", "C", "D"];
/// Rewritings and adapters invent names like these.
const ODD_VARIABLES: [&str; 10] = ["X1", "X2", "_V", "_V2", "X'", "V1", "Y", "X", "X3", "_X"];

/// A predicate that a body may use, with its facts on the first database.
pub(crate) struct Known {
    pub predicate: Predicate,
    pub tuples: Vec<Vec<Value>>,
    pub is_derived: bool,
    /// Its tuples may hold, and needn't.
    pub is_guessed: bool,
}

#[derive(Clone)]
struct Variable {
    name: Symbol,
    witness: Value,
    /// Arithmetic gives it its value, so round a recursion it could take ever new ones.
    is_computed: bool,
}

/// A rule while it is written. Each variable has a witness: its value in an instance that is to fire.
pub(crate) struct Draft<'a> {
    dice: &'a mut Dice,
    values: &'a [Value],
    variables: Vec<Variable>,
    body: Vec<Literal>,
    has_odd_names: bool,
    /// How many names it has given out.
    names: usize,
    /// While an element is drafted, how many of `variables` are global.
    globals: Option<usize>,
    /// The numbers of the names that elements have used. They share them, and no global variable gets one.
    local_names: Vec<usize>,
}

impl Variable {
    fn term(&self) -> Term {
        Term::Variable(self.name)
    }
}

impl<'a> Draft<'a> {
    pub fn new(dice: &'a mut Dice, values: &'a [Value]) -> Self {
        let has_odd_names = dice.uses(OddNames, 30);
        Self {
            dice,
            values,
            variables: Vec::new(),
            body: Vec::new(),
            has_odd_names,
            names: 0,
            globals: None,
            local_names: Vec::new(),
        }
    }

    pub fn dice(&mut self) -> &mut Dice {
        self.dice
    }

    fn new_variable(&mut self, witness: Value, is_computed: bool) -> Term {
        let shared = self.globals.and_then(|globals| self.local_names.get(self.variables.len() - globals));
        let number = shared.copied().unwrap_or(self.names);
        if number == self.names {
            self.local_names.extend(self.globals.map(|_| number));
            self.names += 1;
        }
        let names = if self.has_odd_names { ODD_VARIABLES } else { VARIABLES };
        let name =
            names.get(number).map_or_else(|| Symbol::new(&format!("N{number}")), |name| Symbol::new(name));
        self.variables.push(Variable { name, witness, is_computed });
        Term::Variable(name)
    }

    /// The value of `term` under the witness.
    fn witness(&self, term: &Term) -> Option<Value> {
        self.instantiate(term).constant()
    }

    /// `term` with the witness put in. Local variables of finished elements stay.
    fn instantiate(&self, term: &Term) -> Term {
        let value_of = |name| self.variables.iter().find(|variable| variable.name == name);
        term.replace(&mut |term| Some(value_of(term.as_variable()?)?.witness.clone().into()))
    }

    fn push_comparison(&mut self, left: Term, comparator: Comparator, right: Term) {
        let literal = if self.dice.percent(25) {
            Literal::comparison(right, comparator.mirrored(), left)
        } else {
            Literal::comparison(left, comparator, right)
        };
        self.body.push(literal);
    }

    /// Adds an atom that holds under the witness, and joins with the body so far where it can.
    pub fn atom(&mut self, known: &Known) -> Atom {
        let joins = |tuple: &&Vec<Value>| {
            tuple.iter().any(|value| self.variables.iter().any(|v| v.witness == *value))
        };
        let joining = known.tuples.iter().filter(joins).collect_vec();
        let tuple = self.dice.pick(&joining).cloned().or_else(|| self.dice.pick(&known.tuples));
        let tuple = tuple
            .unwrap_or_else(|| (0..known.predicate.arity).map(|_| self.dice.one_of(self.values)).collect());
        let earlier = self.variables.len();
        let atom = Atom::new(
            known.predicate.name,
            tuple.iter().map(|value| self.pattern(value, earlier, known.is_derived)).collect(),
        );
        self.body.push(Literal::Positive(atom.clone()));
        atom
    }

    /// A term that matches `value`. The first `earlier` variables are those of other literals.
    fn pattern(&mut self, value: &Value, earlier: usize, is_derived: bool) -> Term {
        let visible = if self.dice.uses(RepeatedVariables, 70) { self.variables.len() } else { earlier };
        let equal =
            self.variables[..visible].iter().filter(|variable| variable.witness == *value).collect_vec();
        if let Some(variable) = self.dice.pick(&equal).filter(|_| self.dice.percent(85)).map(Variable::term) {
            return if self.dice.uses(Identities, 12) { self.identity(variable) } else { variable };
        }
        // Constants in derived atoms are what filters and demands are made of.
        if self.dice.percent(if is_derived { 14 } else { 5 }) {
            return value.clone().into();
        }
        if self.dice.uses(AnonymousVariables, 15) {
            return Term::Anonymous;
        }
        match value {
            Value::Integer(n) if self.dice.uses(InlineArithmetic, 30) => {
                let term = if self.dice.percent(60) { self.term_worth(*n) } else { None };
                term.or_else(|| self.solvable(*n)).unwrap_or_else(|| value.clone().into())
            }
            Value::Compound(c) if is_function_term(value) && self.dice.percent(50) => Term::function(
                c.name(),
                c.arguments().iter().map(|part| self.pattern(part, earlier, is_derived)).collect(),
            ),
            _ => self.new_variable(value.clone(), false),
        }
    }

    /// A second atom of the same predicate, told apart from the first by `!=` or `<=`.
    pub fn self_join(&mut self, known: &Known) {
        let first = self.variables.len();
        self.atom(known);
        let second = self.variables.len();
        self.atom(known);
        let Some((a, b)) =
            self.dice.pick(&self.variables[first..second]).zip(self.dice.pick(&self.variables[second..]))
        else {
            return;
        };
        let (a, b) = if a.witness <= b.witness { (a, b) } else { (b, a) };
        let comparator = if a.witness != b.witness && self.dice.percent(50) {
            Comparator::NotEqual
        } else {
            Comparator::LessOrEqual
        };
        self.push_comparison(a.term(), comparator, b.term());
    }

    /// The rule, with a head of `predicate`. If `recursion` is an atom of the body in the head's own
    /// component, the head resembles it, as in a transitive closure, and stays within finite bounds.
    pub fn finish(mut self, predicate: Predicate, recursion: Option<&Atom>) -> Rule {
        let mut unused = self.variables.iter().map(Variable::term).collect_vec();
        self.dice.shuffle(&mut unused);
        // The value of an aggregate is what its rule is for, so it comes first.
        let assigned = self.body.iter().filter_map(Literal::as_aggregate).flat_map(Aggregate::assigned);
        let assigned = assigned.collect_vec();
        unused.sort_by_key(|term| assigned.contains(&term));
        let mut arguments = Vec::new();
        match recursion.filter(|atom| {
            atom.arguments.len() == predicate.arity && predicate.arity > 0 && self.dice.percent(80)
        }) {
            Some(atom) => {
                unused.retain(|term| !atom.arguments.contains(term));
                let joined = |term: &Term| {
                    self.body.iter().flat_map(Literal::terms).filter(|other| *other == term).count() > 1
                };
                let moving = atom
                    .arguments
                    .iter()
                    .position(joined)
                    .unwrap_or_else(|| self.dice.count(0..=predicate.arity - 1));
                for (i, term) in atom.arguments.iter().enumerate() {
                    let stays = i != moving && matches!(term, Term::Variable(_) | Term::Value(_));
                    let argument =
                        if stays { term.clone() } else { self.head_term(&mut unused, &arguments, true) };
                    arguments.push(argument);
                }
                if self.dice.percent(20) {
                    self.dice.shuffle(&mut arguments);
                }
            }
            None => (0..predicate.arity)
                .for_each(|_| arguments.push(self.head_term(&mut unused, &arguments, recursion.is_some()))),
        }
        if let Some(atom) = recursion {
            if predicate.arity > 0 && self.dice.uses(Counters, 50) {
                self.count(&mut arguments, atom);
            } else {
                arguments.iter().unique().for_each(|term| self.confine(term));
            }
        }
        if self.dice.uses(Duplicates, 25) {
            let duplicate = self.dice.pick(&self.body);
            self.body.extend(duplicate);
        }
        if self.dice.uses(Shuffling, 75) {
            self.dice.shuffle(&mut self.body);
        }
        Rule::normal(Atom::new(predicate.name, arguments), self.body)
    }

    fn head_term(&mut self, unused: &mut Vec<Term>, before: &[Term], is_recursive: bool) -> Term {
        let constant = Term::Value(self.dice.one_of(self.values));
        if self.dice.uses(HeadConstants, 15) {
            return constant;
        }
        if let Some(repeated) = self.dice.pick(before).filter(|_| self.dice.uses(RepeatedVariables, 12)) {
            return repeated;
        }
        if let Some(term) = self.dice.uses(InlineArithmetic, 18).then(|| self.expression()).flatten() {
            return term;
        }
        let Some(variable) = unused.pop().or_else(|| Some(self.dice.pick(&self.variables)?.term())) else {
            return constant;
        };
        if self.dice.uses(Identities, 12) {
            self.identity(variable)
        } else if !is_recursive && self.dice.uses(Compounds, 20) {
            let (name, arity) = functor(self.dice);
            Term::function(name, [variable, constant][..arity].to_vec())
        } else if !is_recursive && self.dice.uses(Intervals, 10) {
            self.interval()
        } else {
            variable
        }
    }

    /// Keeps a head argument of a recursive rule between two integers, unless it is only a copy.
    fn confine(&mut self, term: &Term) {
        let is_copy = |variable: &Variable| !variable.is_computed && variable.term() == *term;
        if term.is_ground() || self.variables.iter().any(is_copy) {
            return;
        }
        let centre = self.witness(term).and_then(|value| value.as_integer()).unwrap_or(0).clamp(-20, 20);
        let (low, high) = (centre - self.dice.integer(0..=3), centre + self.dice.integer(0..=3));
        self.push_comparison(term.clone(), Comparator::GreaterOrEqual, Term::integer(low));
        self.push_comparison(term.clone(), Comparator::LessOrEqual, Term::integer(high));
    }

    /// Makes one head argument count up or down from the recursive atom's, as far as a bound.
    fn count(&mut self, arguments: &mut [Term], recursion: &Atom) {
        let start = |(i, term): (usize, &Term)| {
            let variable =
                self.variables.iter().find(|variable| !variable.is_computed && variable.term() == *term)?;
            Some((
                i.min(arguments.len() - 1),
                term.clone(),
                variable.witness.as_integer().filter(|n| n.unsigned_abs() < 100)?,
            ))
        };
        let starts = recursion.arguments.iter().enumerate().filter_map(start).collect_vec();
        let counter = self.dice.pick(&starts);
        if let Some((position, old, n)) = &counter {
            let step = self.dice.one_of(&[1, 1, 1, 2, -1]);
            let mut new = Term::binary(
                if step > 0 { Operator::Add } else { Operator::Subtract },
                old.clone(),
                Term::integer(i64::abs(step)),
            );
            if self.dice.percent(60) {
                let variable = self.new_variable(Value::Integer(n + step), true);
                self.push_comparison(variable.clone(), Comparator::Equal, new);
                new = variable;
            }
            let towards = if step > 0 { Comparator::Less } else { Comparator::Greater };
            let (bounded, end) =
                (self.dice.one_of(&[old, &new]).clone(), n + step * self.dice.integer(2..=5));
            self.push_comparison(bounded, towards, Term::integer(end));
            // From an integer at a bound, the end would be billions of steps away.
            if self.dice.has(Bounds) {
                self.push_comparison(old.clone(), towards.mirrored(), Term::integer(n - step * 8));
            }
            arguments[*position] = new;
        }
        let counted = counter.map(|(position, ..)| position);
        arguments
            .iter()
            .enumerate()
            .filter(|(i, _)| Some(*i) != counted)
            .for_each(|(_, term)| self.confine(term));
    }
}
