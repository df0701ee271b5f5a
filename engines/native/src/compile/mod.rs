//! A rule as atoms and conditions over registers. Constants have registers too, so an argument is
//! always one.

mod aggregates;

use rulediff_syntax::{
    Atom, Cell, Comparator, Comparison, Literal, LiteralView, Operator, Predicate, Rule, Sign, Symbol, Term,
    Value,
};
use rustc_hash::FxHashMap;

pub(crate) use self::aggregates::{Aggregation, Extent, Purpose, local_variables};
use crate::storage::{Table, Values};

pub(crate) type Register = usize;

pub(crate) struct Compiled<'a> {
    /// The rule of the program that it came from, for messages.
    pub source: &'a Rule,
    pub head: Access,
    pub positive: Vec<Access>,
    pub negative: Vec<Access>,
    pub conditions: Vec<Condition>,
    pub aggregates: Vec<Aggregation<'a>>,
    /// In an element of an aggregate, the first so many registers get their values from the rule.
    pub parameters: usize,
    /// The value of each register that holds a constant.
    pub constants: Vec<Option<Cell>>,
}

impl Compiled<'_> {
    /// Whether it is an element of an aggregate, whose tuples go to no table.
    pub fn is_element(&self) -> bool {
        self.head.table == usize::MAX
    }
}

/// An atom.
pub(crate) struct Access {
    pub table: usize,
    pub arguments: Vec<Register>,
}

#[derive(Clone)]
pub(crate) enum Condition {
    Compare(Operand, Comparator, Operand),
    Function {
        whole: Register,
        name: Symbol,
        arguments: Vec<Register>,
    },
    /// The number of an aggregate, the registers that it reads, and the one that it fills unless it is a test.
    Aggregate {
        number: usize,
        reads: Vec<Register>,
        value: Option<Register>,
    },
    /// The first is what a function on strings gives for the others.
    Call(Register, Operator, [Register; 2]),
    /// Each is the other with a minus before it.
    Opposite(Register, Register),
    Interval {
        member: Register,
        low: Arithmetic,
        high: Arithmetic,
    },
}

#[derive(Clone)]
pub(crate) enum Operand {
    Register(Register),
    Arithmetic(Arithmetic, Option<Linear>),
}

/// It is worked out in plain integers, so that nothing on the way has to be interned.
#[derive(Clone)]
pub(crate) enum Arithmetic {
    Register(Register),
    Integer(i64),
    Binary(Operator, Box<[Arithmetic; 2]>),
    Undefined,
}

#[derive(Clone, Copy)]
pub(crate) struct Linear {
    pub variable: Register,
    pub factor: i64,
    pub offset: i64,
}

impl Arithmetic {
    pub fn add_registers(&self, found: &mut Vec<Register>) {
        match self {
            Self::Register(register) => found.push(*register),
            Self::Binary(_, operands) => operands.iter().for_each(|operand| operand.add_registers(found)),
            Self::Integer(_) | Self::Undefined => {}
        }
    }
}

impl Operand {
    pub fn registers(&self) -> Vec<Register> {
        let mut found = Vec::new();
        match self {
            Self::Register(register) => found.push(*register),
            Self::Arithmetic(arithmetic, _) => arithmetic.add_registers(&mut found),
        }
        found
    }
}

/// The tables that hold what is known of each predicate.
#[derive(Clone, Copy)]
pub(crate) struct Bounds<'b> {
    pub possible: &'b FxHashMap<Predicate, usize>,
    /// For those that have undefined facts.
    pub certain: &'b FxHashMap<Predicate, usize>,
    /// For those whose possible facts are being worked out, a complete table of those found so far.
    pub growing: &'b FxHashMap<Predicate, usize>,
}

/// Which instances of a body are wanted.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reading {
    /// Those that may hold in some model.
    Lenient,
    /// Those that hold in all. The body has no aggregate or condition over undefined facts.
    Strict,
}

impl Bounds<'_> {
    fn table(self, predicate: Predicate, is_certain: bool) -> usize {
        *self.certain.get(&predicate).filter(|_| is_certain).unwrap_or(&self.possible[&predicate])
    }

    fn is_growing(self, atom: &Atom) -> bool {
        self.growing.contains_key(&atom.predicate())
    }

    /// Whether its predicate may have undefined facts.
    pub fn is_open(self, atom: &Atom) -> bool {
        self.is_growing(atom) || self.certain.contains_key(&atom.predicate())
    }
}

/// Compiles `head :- body`, which are parts of a [`Core`](crate::core::Core) rule.
pub(crate) fn compile<'a>(
    source: &'a Rule,
    head: &Atom,
    body: &[Literal],
    reading: Reading,
    bounds: Bounds,
    values: &Values,
) -> Compiled<'a> {
    let mut compiler = Compiler::new(source, bounds, values);
    body.iter().for_each(|literal| compiler.literal(literal, reading, false));
    compiler.nested_literals(body);
    compiler.finish(&head.arguments, bounds.table(head.predicate(), reading == Reading::Strict), 0)
}

struct Compiler<'a, 'b> {
    source: &'a Rule,
    bounds: Bounds<'b>,
    values: &'b Values<'b>,
    variables: FxHashMap<Symbol, Register>,
    constants: Vec<Option<Cell>>,
    positive: Vec<Access>,
    negative: Vec<Access>,
    conditions: Vec<Condition>,
    aggregates: Vec<Aggregation<'a>>,
}

impl<'a, 'b> Compiler<'a, 'b> {
    fn new(source: &'a Rule, bounds: Bounds<'b>, values: &'b Values<'b>) -> Self {
        let (variables, constants, positive, negative, conditions, aggregates) = Default::default();
        Self { source, bounds, values, variables, constants, positive, negative, conditions, aggregates }
    }

    fn finish(mut self, head: &[Term], table: usize, parameters: usize) -> Compiled<'a> {
        let head = self.access(head, table);
        let Self { source, constants, positive, negative, conditions, aggregates, .. } = self;
        Compiled { source, head, positive, negative, conditions, aggregates, parameters, constants }
    }

    /// Passes over a nested one.
    fn literal(&mut self, literal: &Literal, reading: Reading, is_in_element: bool) {
        let (sign, atom) = match literal.view() {
            LiteralView::Positive(atom) => (Sign::Positive, atom),
            LiteralView::Negative(atom) => (Sign::Negative, atom),
            LiteralView::DoubleNegative(atom) => (Sign::DoubleNegative, atom),
            LiteralView::Comparison(comparison) => return self.comparison(comparison),
            LiteralView::Aggregate(_) | LiteralView::Conditional(_) => return,
        };
        let is_negated = sign == Sign::Negative;
        let table = match self.bounds.growing.get(&atom.predicate()) {
            // A negation within the recursion may hold, whatever has been found so far.
            Some(_) if sign != Sign::Positive => return,
            Some(so_far) if is_in_element => *so_far,
            _ => self.bounds.table(atom.predicate(), is_negated == (reading == Reading::Lenient)),
        };
        let access = self.access(&atom.arguments, table);
        if is_negated { &mut self.negative } else { &mut self.positive }.push(access);
    }

    fn new_register(&mut self, constant: Option<Cell>) -> Register {
        self.constants.push(constant);
        self.constants.len() - 1
    }

    fn variable(&mut self, name: Symbol) -> Register {
        *self.variables.entry(name).or_insert_with(|| {
            self.constants.push(None);
            self.constants.len() - 1
        })
    }

    fn access(&mut self, terms: &[Term], table: usize) -> Access {
        let mut arguments: Vec<Register> = terms.iter().map(|term| self.register(term)).collect();
        if arguments.is_empty() {
            arguments.push(self.new_register(Some(Table::UNIT)));
        }
        Access { table, arguments }
    }

    fn comparison(&mut self, Comparison { left, comparator, right }: &Comparison) {
        let condition = match right {
            Term::Interval(low, high) => Condition::Interval {
                member: self.register(left),
                low: self.arithmetic(low),
                high: self.arithmetic(high),
            },
            _ => Condition::Compare(self.operand(left), *comparator, self.operand(right)),
        };
        self.conditions.push(condition);
    }

    /// A register that holds the value of `term`.
    fn register(&mut self, term: &Term) -> Register {
        if let Term::Variable(name) = term {
            return self.variable(*name);
        }
        let register = self.new_register(term.as_value().map(|value| self.values.intern(value)));
        let condition = match term {
            Term::Function(name, terms) => Condition::Function {
                whole: register,
                name: *name,
                arguments: terms.iter().map(|term| self.register(term)).collect(),
            },
            Term::Minus(inner) => Condition::Opposite(register, self.register(inner)),
            Term::Binary(operator, a, b) if operator.is_on_strings() => {
                Condition::Call(register, *operator, [self.register(a), self.register(b)])
            }
            Term::Binary(..) => {
                Condition::Compare(Operand::Register(register), Comparator::Equal, self.operand(term))
            }
            _ => return register,
        };
        self.conditions.push(condition);
        register
    }

    fn operand(&mut self, term: &Term) -> Operand {
        if !matches!(term, Term::Binary(operator, ..) if !operator.is_on_strings()) {
            return Operand::Register(self.register(term));
        }
        let linear = term.linear().map(|l| Linear {
            variable: self.variable(l.variable),
            factor: l.factor,
            offset: l.offset,
        });
        Operand::Arithmetic(self.arithmetic(term), linear)
    }

    fn arithmetic(&mut self, term: &Term) -> Arithmetic {
        match term {
            Term::Value(Value::Integer(n)) => Arithmetic::Integer(*n),
            Term::Variable(name) => Arithmetic::Register(self.variable(*name)),
            Term::Minus(inner) => Arithmetic::Binary(
                Operator::Subtract,
                Box::new([Arithmetic::Integer(0), self.arithmetic(inner)]),
            ),
            Term::Binary(operator, ..) if operator.is_on_strings() => {
                Arithmetic::Register(self.register(term))
            }
            Term::Binary(operator, a, b) => {
                Arithmetic::Binary(*operator, Box::new([self.arithmetic(a), self.arithmetic(b)]))
            }
            _ => Arithmetic::Undefined,
        }
    }
}
