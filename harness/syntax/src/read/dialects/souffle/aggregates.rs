//! Aggregates. Soufflé's range over all named variables of their bodies, and `min` or `max` of nothing
//! fails the rule.
//!
//! A variable of an aggregate is *injected* if it gets a value outside. If it occurs outside and gets none there, it is
//! a *witness*, which takes the values at which the minimum or maximum is reached. Any other is local.

use std::collections::HashSet;

use itertools::Itertools;

use super::clauses::{Clause, Conjunction, Level};
use super::schema::Type;
use super::tree::{Form, Node};
use crate::read::dialects::disjunction::Disjunction;
use crate::read::text::error::{Fault, clipped};
use crate::read::text::limits::MAX_AGGREGATE_DEPTH;
use crate::{
    Aggregate, Atom, Comparator, Element, Function, Guard, Head, Literal, Operator, Rule, Symbol, Term,
    Value, Variables,
};

/// The variables of `node`, with or without those in its aggregates.
fn variables(node: &Node, enters_aggregates: bool) -> Vec<Symbol> {
    let mut found = Vec::new();
    node.walk(&mut |node| {
        found.extend(if let Form::Variable(name) = node.form { Some(name) } else { None });
        enters_aggregates || !matches!(node.form, Form::Aggregate(_))
    });
    found
}

/// The variables that get a value when a value is matched against `node`.
fn add_matched(node: &Node, found: &mut HashSet<Symbol>) {
    node.walk(&mut |node| {
        found.extend(if let Form::Variable(name) = node.form { Some(name) } else { None });
        matches!(node.form, Form::Record | Form::Branch(_) | Form::Cast(_))
    });
}

/// Adds the variables to which `conjunction` gives a value, if each of its aggregates has one.
fn ground(conjunction: &Conjunction, grounded: &mut HashSet<Symbol>) {
    let positive = || conjunction.iter().filter(|(is_negated, _)| !is_negated).map(|(_, literal)| literal);
    positive()
        .filter(|literal| literal.is_atom())
        .flat_map(|atom| &atom.children)
        .for_each(|term| add_matched(term, grounded));
    let mut before = None;
    while before.replace(grounded.len()) != Some(grounded.len()) {
        for sides in positive().filter(|literal| literal.name() == "=").map(|equation| &equation.children) {
            for (known, pattern) in [(&sides[0], &sides[1]), (&sides[1], &sides[0])] {
                if variables(known, false).iter().all(|name| grounded.contains(name)) {
                    add_matched(pattern, grounded);
                }
            }
        }
    }
}

/// Whether each value of a `_` counts. Soufflé scans a lone atom, and so meets each of its facts. For any other body
/// it first makes a relation of the named variables.
fn is_scanned(conjunction: &Conjunction) -> bool {
    let atoms = conjunction.iter().filter(|(is_negated, literal)| !is_negated && literal.is_atom());
    let Ok((_, atom)) = atoms.exactly_one() else { return false };
    let (in_atom, mut is_plain) = (variables(atom, true), true);
    let mut aliases = Vec::new();
    for (is_negated, literal) in conjunction {
        literal.walk(&mut |node| {
            is_plain &= !matches!(node.form, Form::Aggregate(_)) && node.name() != "range";
            true
        });
        if let [Node { form: Form::Variable(a), .. }, Node { form: Form::Variable(b), .. }] =
            literal.children[..]
        {
            aliases.extend((literal.name() == if *is_negated { "!=" } else { "=" }).then_some((a, b)));
        }
    }
    is_plain && are_distinct(in_atom, aliases)
}

/// Whether no two of `variables` are the same, or are made so by `aliases`.
pub(in crate::read) fn are_distinct(mut variables: Vec<Symbol>, mut aliases: Vec<(Symbol, Symbol)>) -> bool {
    while let Some((old, new)) = aliases.pop() {
        let names = variables.iter_mut().chain(aliases.iter_mut().flat_map(|(a, b)| [a, b]));
        names.filter(|name| **name == old).for_each(|name| *name = new);
    }
    variables.iter().all_unique()
}

/// Soufflé's parser drops a literal that stands twice.
fn without_repeats<'a>(conjunction: &Conjunction<'a>) -> Conjunction<'a> {
    let is_new = |(place, (is_negated, literal)): &(usize, (bool, &Node))| {
        !conjunction[..*place].iter().any(|earlier| earlier.0 == *is_negated && earlier.1.is_like(literal))
    };
    conjunction.iter().copied().enumerate().filter(is_new).map(|(_, literal)| literal).collect()
}

impl<'a> Clause<'a, '_> {
    /// Notes which variables a body shares with its aggregates. `beside` is its head, or what is aggregated over it.
    pub(super) fn enter(&mut self, conjunction: &Conjunction, beside: &[&Node]) {
        let nodes = conjunction.iter().map(|(_, literal)| *literal).chain(beside.iter().copied());
        self.level.outer.extend(nodes.flat_map(|node| variables(node, false)));
        ground(conjunction, &mut self.level.grounded);
    }

    /// Names each `_` whose values count.
    pub(super) fn with_unnamed_counted(&mut self, atom: Atom) -> Atom {
        let Some(unnamed) = &mut self.level.unnamed else { return atom };
        let mut name = |term: &Term| {
            let name = (*term == Term::Anonymous).then(|| Term::Variable(self.names.fresh("Any")));
            unnamed.extend(name.clone());
            name
        };
        atom.map_terms(|term| term.replace(&mut name))
    }

    /// The term that stands for the aggregate `node`.
    pub(super) fn aggregate(
        &mut self,
        function: &str,
        node: &'a Node,
        expected: Type,
    ) -> Result<Term, Fault> {
        let is_code = |theirs: &Value| theirs.as_integer().is_some();
        if self.program.printed().is_some_and(|(_, values)| values.keys().any(is_code)) {
            return Err(node.unsupported("where codes stand in for values, an aggregate"));
        }
        if self.level.depth >= MAX_AGGREGATE_DEPTH {
            return Err(Fault::limit(
                node.offset,
                format!("this passes the limit of {MAX_AGGREGATE_DEPTH} aggregates within each other"),
            ));
        }
        let (body, target) =
            (&node.children[node.children.len() - 1], node.children.first().filter(|_| function != "count"));
        let ([conjunction], inside) = (&self.normal_form(body, false)?[..], variables(node, true)) else {
            return Err(body.unsupported("as in Soufflé, a disjunction in an aggregate"));
        };
        let conjunction = &without_repeats(conjunction);
        let own = target.map_or(Vec::new(), |target| self.hiding(target, conjunction));
        let shared =
            inside.into_iter().unique().filter(|name| self.level.outer.contains(name) && !own.contains(name));
        let (injected, witnesses): (Vec<_>, Vec<_>) =
            shared.partition(|name| self.level.grounded.contains(name));
        let (function, value) = match function {
            "count" => (Function::Count, self.fresh("Count")),
            "sum" => (Function::Sum, self.fresh("Sum")),
            "min" => (Function::Min, self.fresh("Min")),
            _ => (Function::Max, self.fresh("Max")),
        };
        let is_extreme = matches!(function, Function::Min | Function::Max);
        if let Some(witness) = witnesses.first().filter(|_| !is_extreme) {
            let message = format!(
                "`{}` gets its value only in this aggregate, which only min and max allow",
                clipped(witness.as_str())
            );
            return Err(Fault::new(node.offset, message));
        }

        let (weight, locals, conditions) = self.inner(target, conjunction, &injected, expected)?;
        let tuple = weight
            .into_iter()
            .chain(locals.into_iter().filter(|_| !is_extreme))
            .unique()
            .pad_using(1, |_| Term::integer(0))
            .collect_vec();
        let element =
            |condition| Element::of_tuple(tuple.clone(), self.without_nesting(&tuple, condition, &injected));
        let elements = conditions.into_iter().map(element).collect();
        let guard = Guard { comparator: Comparator::Equal, term: value.clone() };
        let mut literals = vec![Aggregate::new(function, elements, vec![guard]).into()];
        // Of nothing, ours are #sup and #inf, which are no integers.
        literals.extend(is_extreme.then(|| {
            Literal::comparison(
                Term::binary(Operator::Divide, value.clone(), Term::integer(1)),
                Comparator::Equal,
                value.clone(),
            )
        }));
        self.level.definitions.push(vec![literals]);
        if !witnesses.is_empty() {
            let (weight, _, mut bodies) =
                self.inner(target, conjunction, &[&injected[..], &witnesses].concat(), expected)?;
            let is_reached =
                weight.map(|weight| Literal::comparison(weight, Comparator::Equal, value.clone()));
            bodies.iter_mut().for_each(|body| body.extend(is_reached.clone()));
            self.level.definitions.push(bodies);
        }
        self.level.grounded.extend(witnesses);
        let own_type = if expected == Type::Unknown { self.level.typing.of(node) } else { expected };
        Ok(if function == Function::Sum { self.narrowed(value, own_type) } else { value })
    }

    /// The variables of `target` that hide any of their names outside the aggregate.
    fn hiding(&self, target: &Node, conjunction: &Conjunction) -> Vec<Symbol> {
        let mut inside = HashSet::new();
        let atoms = conjunction.iter().filter(|(is_negated, literal)| !is_negated && literal.is_atom());
        atoms.flat_map(|(_, atom)| &atom.children).for_each(|term| add_matched(term, &mut inside));
        let is_alone = matches!(target.form, Form::Variable(_));
        let hides = |name: &Symbol| is_alone || (self.level.grounded.contains(name) && inside.contains(name));
        variables(target, true).into_iter().filter(hides).collect()
    }

    /// An aggregate's body: its weight, its local variables, and its bodies. Only the variables
    /// `shared` are those of the level around it.
    fn inner(
        &mut self,
        target: Option<&'a Node>,
        conjunction: &Conjunction<'a>,
        shared: &[Symbol],
        expected: Type,
    ) -> Result<(Option<Term>, Vec<Term>, Disjunction), Fault> {
        let mut level = Level {
            unnamed: is_scanned(conjunction).then(Vec::new),
            depth: self.level.depth + 1,
            ..Level::new(self.level.typing.clone())
        };
        level.variables =
            shared.iter().filter_map(|name| Some((*name, self.variable(*name).as_variable()?))).collect();
        level.typing.variables.retain(|name, _| shared.contains(name));
        level.typing.learn(&conjunction.iter().map(|(_, literal)| *literal).collect_vec());
        level.outer.extend(shared);
        level.grounded.extend(shared.iter().filter(|name| self.level.grounded.contains(name)));
        let outer = std::mem::replace(&mut self.level, level);

        self.enter(conjunction, target.as_slice());
        let weight = target.map(|target| self.term(target, expected)).transpose()?;
        let mut parts = std::mem::take(&mut self.level.definitions);
        parts.insert(0, self.bodies(conjunction)?);
        let named = conjunction
            .iter()
            .flat_map(|(_, literal)| variables(literal, false))
            .filter(|name| !shared.contains(name));
        let mut locals = named.unique().map(|name| self.variable(name)).collect_vec();
        locals.extend(std::mem::replace(&mut self.level, outer).unnamed.unwrap_or_default());
        Ok((weight, locals, self.product(&parts)?))
    }

    /// Ours can't hold another aggregate, so such a condition becomes a predicate of its own.
    fn without_nesting(
        &mut self,
        tuple: &[Term],
        condition: Vec<Literal>,
        injected: &[Symbol],
    ) -> Vec<Literal> {
        if !condition.iter().any(Literal::is_nested) {
            return condition;
        }
        let mut arguments = Variables::default();
        injected
            .iter()
            .map(|name| self.variable(*name))
            .chain(tuple.iter().cloned())
            .for_each(|term| term.add_variables(&mut arguments));
        let atom = Atom::new(
            self.program.dialects.taken.fresh("aggregated"),
            arguments.into_iter().map(Term::Variable).collect(),
        );
        self.program.conditions.push(Rule::normal(atom.clone(), condition));
        vec![Literal::Positive(atom)]
    }
}

/// The rules of `conditions` that `rule` needs, and those that these need. One whose injected variables have no values
/// gets the literals of its reader that give them some.
pub(super) fn add_conditions(rule: &Rule, conditions: &[Rule], rules: &mut Vec<Rule>) {
    let is_read = |condition: &&Rule| {
        rule.elements().flat_map(Element::atoms).any(|atom| Some(atom) == condition.normal_head())
    };
    for condition in conditions.iter().filter(is_read) {
        let mut whole = condition.clone();
        if !whole.unsafe_variables().is_empty() {
            let is_other =
                |literal: &&Literal| !literal.atoms().any(|atom| Some(atom) == condition.normal_head());
            let mut context =
                Rule { head: Head::Constraint, body: rule.body.iter().filter(is_other).cloned().collect() };
            while let unbound @ [_, ..] = &Vec::from_iter(context.unsafe_variables())[..] {
                let before = context.body.len();
                context.body.retain(|literal| !unbound.iter().any(|name| literal.variables().contains(name)));
                if context.body.len() == before {
                    break;
                }
            }
            whole.body.extend(context.body);
        }
        add_conditions(&whole, conditions, rules);
        rules.push(whole);
    }
}
