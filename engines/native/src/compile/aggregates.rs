//! An aggregate or a conditional literal as a step of a join: each element is a join of its own, whose first
//! registers are the global variables.

use std::sync::RwLock;

use itertools::Itertools;
use rulediff_syntax::{
    Aggregate, Cell, Comparator, Element, Function, Literal, LiteralView, Names, Sign, Term, Value, Variables,
};
use rustc_hash::FxHashMap;

use super::{Compiled, Compiler, Condition, Operand, Reading, Register};

pub(crate) struct Aggregation<'a> {
    pub function: Function,
    /// Its value over no tuples.
    pub empty: Cell,
    pub purpose: Purpose,
    /// The registers of the rule that the elements get.
    pub parameters: Vec<Register>,
    /// They give the tuples that are in the set in every model.
    pub certain: Vec<Compiled<'a>>,
    /// They give those that may be. `None` if these are the same.
    pub possible: Option<Vec<Compiled<'a>>>,
    /// No tuple comes twice.
    pub is_distinct: bool,
    /// The results that took long to find, by their parameters.
    pub known: RwLock<FxHashMap<Vec<Cell>, Extent>>,
}

/// What the bounds of the models say of an aggregate's value.
#[derive(Clone)]
pub(crate) struct Extent {
    pub least: Cell,
    pub greatest: Cell,
    /// Its value over the certain tuples.
    pub settled: Cell,
    /// The weights of the other tuples that may be in its set, if it assigns.
    pub doubtful: Vec<Cell>,
}

impl Extent {
    pub fn only_value(&self) -> Option<Cell> {
        (self.least == self.greatest).then_some(self.least)
    }
}

pub(crate) enum Purpose {
    /// To put each value that it may have into this register.
    Assign(Register),
    /// To pass if its value may pass all the guards, or if it is negated, may fail one.
    Test { guards: Vec<(Comparator, Register)>, is_negated: bool },
}

/// The variables that tell the instances of a condition apart.
pub(crate) fn local_variables(condition: &[Literal], parameters: &Variables) -> Vec<Term> {
    let variables = condition.iter().flat_map(Literal::variables).unique();
    variables.filter(|variable| !parameters.contains(variable)).map(Term::Variable).collect()
}

impl<'a> Compiler<'a, '_> {
    /// An aggregate over undefined facts has many values, so it assigns only if nothing else binds its guards.
    pub(super) fn nested_literals(&mut self, body: &[Literal]) {
        let mut waiting = body.iter().filter(|literal| literal.is_nested()).collect_vec();
        if waiting.is_empty() {
            return;
        }
        let (mut globals, mut bound) = (Variables::default(), Variables::default());
        body.iter().flat_map(Literal::global_terms).for_each(|term| term.add_variables(&mut globals));
        let mut names: Names = body.iter().flat_map(Literal::variables).collect();
        while !waiting.is_empty() {
            Literal::bind_all(body.iter().filter(|literal| !literal.is_nested()), &mut bound);
            let binds = |literal: &&Literal| {
                let mut after = bound.clone();
                (literal.bind_among(&globals, &mut after) && after.len() > bound.len()).then_some(after)
            };
            let assignment = waiting.iter().enumerate().find_map(|(i, literal)| Some((i, binds(literal)?)));
            let literal = waiting.remove(assignment.as_ref().map_or(0, |(i, _)| *i));
            let parameters = literal.parameters(&globals);
            match literal.view() {
                LiteralView::Aggregate(aggregate) => {
                    self.aggregate(aggregate, &parameters, assignment.is_some())
                }
                LiteralView::Conditional(element) => self.conditional(element, &parameters, &mut names),
                LiteralView::Positive(_)
                | LiteralView::Negative(_)
                | LiteralView::DoubleNegative(_)
                | LiteralView::Comparison(_) => {}
            }
            bound = assignment.map_or(bound, |(_, after)| after);
        }
    }

    fn aggregate(&mut self, aggregate: &Aggregate, parameters: &Variables, must_assign: bool) {
        let (bounds, elements) = (self.bounds, &aggregate.elements);
        let is_growing = |element: &Element| element.atoms().any(|atom| bounds.is_growing(atom));
        // Under `not` it is about the whole model, which may hold tuples that haven't been found yet.
        if aggregate.sign != Sign::Positive && elements.iter().any(is_growing) {
            return;
        }
        let read = |element: &Element, reading| {
            self.element(parameters, &element.tuple, &[(&element.condition, reading)])
        };
        let certain = elements
            .iter()
            .filter(|element| !is_growing(element))
            .map(|element| read(element, Reading::Strict))
            .collect();
        let is_open = elements.iter().flat_map(Element::atoms).any(|atom| bounds.is_open(atom));
        let possible =
            is_open.then(|| elements.iter().map(|element| read(element, Reading::Lenient)).collect());
        let is_distinct = matches!(&elements[..], [only] if local_variables(&only.condition, parameters).iter().all(|variable| only.tuple.contains(variable)));
        let purpose = if must_assign || (!is_open && aggregate.assigned().next().is_some()) {
            let value = self.new_register(None);
            for guard in &aggregate.guards {
                let bound = self.operand(&guard.term);
                self.conditions.push(Condition::Compare(Operand::Register(value), guard.comparator, bound));
            }
            Purpose::Assign(value)
        } else {
            let guards =
                aggregate.guards.iter().map(|guard| (guard.comparator, self.register(&guard.term))).collect();
            Purpose::Test { guards, is_negated: aggregate.sign == Sign::Negative }
        };
        self.add(aggregate.function, purpose, parameters, (certain, possible), is_distinct);
    }

    /// `L : C` may hold if each certain instance of `C` has an `L` that may: `#sum { 1,X : C; -1,X : C, L } = 0`.
    fn conditional(&mut self, element: &Element, parameters: &Variables, names: &mut Names) {
        let condition = &element.condition;
        if condition.iter().filter_map(Literal::atom).any(|atom| self.bounds.is_growing(atom)) {
            return;
        }
        let tuple = |weight| [vec![Term::integer(weight)], local_variables(condition, parameters)].concat();
        let mut elements = vec![self.element(parameters, &tuple(1), &[(condition, Reading::Strict)])];
        for consequent in element.consequents(names) {
            elements.push(self.element(
                parameters,
                &tuple(-1),
                &[(condition, Reading::Strict), (&consequent, Reading::Lenient)],
            ));
        }
        let guards = vec![(Comparator::Equal, self.register(&Term::integer(0)))];
        self.add(
            Function::Sum,
            Purpose::Test { guards, is_negated: false },
            parameters,
            (elements, None),
            false,
        );
    }

    fn element(
        &self,
        parameters: &Variables,
        tuple: &[Term],
        conjunctions: &[(&[Literal], Reading)],
    ) -> Compiled<'a> {
        let mut compiler = Self::new(self.source, self.bounds, self.values);
        parameters.iter().for_each(|parameter| _ = compiler.variable(*parameter));
        for (literals, reading) in conjunctions {
            literals.iter().for_each(|literal| compiler.literal(literal, *reading, true));
        }
        // Its tuples go to no table.
        compiler.finish(tuple, usize::MAX, parameters.len())
    }

    fn add(
        &mut self,
        function: Function,
        purpose: Purpose,
        parameters: &Variables,
        (certain, possible): (Vec<Compiled<'a>>, Option<Vec<Compiled<'a>>>),
        is_distinct: bool,
    ) {
        let parameters = parameters.iter().map(|parameter| self.variable(*parameter)).collect_vec();
        let (mut reads, mut value) = (parameters.clone(), None);
        match &purpose {
            Purpose::Assign(register) => value = Some(*register),
            Purpose::Test { guards, .. } => reads.extend(guards.iter().map(|(_, register)| register)),
        }
        self.conditions.push(Condition::Aggregate { number: self.aggregates.len(), reads, value });
        let empty = self.values.intern(&match function {
            Function::Min => Value::supremum(),
            Function::Max => Value::infimum(),
            Function::Count | Function::Cardinality | Function::Sum | Function::SumPlus => Value::Integer(0),
        });
        let known = RwLock::default();
        self.aggregates.push(Aggregation {
            function,
            empty,
            purpose,
            parameters,
            certain,
            possible,
            is_distinct,
            known,
        });
    }
}

impl<'a> Aggregation<'a> {
    /// The [`certain`](Self::certain) ones, and then the [`possible`](Self::possible) ones.
    pub fn elements(&self) -> impl Iterator<Item = &Compiled<'a>> {
        self.certain.iter().chain(self.possible.iter().flatten())
    }
}
