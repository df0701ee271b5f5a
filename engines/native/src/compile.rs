//! A rule as atoms and conditions over registers. Constants have registers too, so an argument is
//! always one.

use rulediff_syntax::{
    Atom, Cell, Comparator, Comparison, Literal, Operator, Predicate, Rule, Symbol, Term, Value,
};
use rustc_hash::FxHashMap;

use crate::storage::{Table, Values};

pub(crate) type Register = usize;

pub(crate) struct Compiled<'a> {
    /// The rule of the program that it came from, for messages.
    pub source: &'a Rule,
    pub head: Access,
    pub positive: Vec<Access>,
    pub negative: Vec<Access>,
    pub conditions: Vec<Condition>,
    /// The value of each register that holds a constant.
    pub constants: Vec<Option<Cell>>,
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

/// Compiles `head :- body`, which is desugared and has no `_`. `table` numbers a predicate, given
/// whether it is negated.
pub(crate) fn compile<'a>(
    source: &'a Rule,
    head: &Atom,
    body: &[Literal],
    values: &Values,
    table: &mut dyn FnMut(Predicate, bool) -> usize,
) -> Compiled<'a> {
    let mut compiler =
        Compiler { values, variables: FxHashMap::default(), constants: Vec::new(), conditions: Vec::new() };
    let (mut positive, mut negative) = (Vec::new(), Vec::new());
    for literal in body {
        match literal {
            Literal::Positive(atom) => positive.push(compiler.atom(atom, table(atom.predicate(), false))),
            Literal::Negative(atom) => negative.push(compiler.atom(atom, table(atom.predicate(), true))),
            Literal::Comparison(comparison) => compiler.comparison(comparison),
            other => unreachable!("{other:?} is newer than this code"),
        }
    }
    let head = compiler.atom(head, table(head.predicate(), false));
    Compiled {
        source,
        head,
        positive,
        negative,
        conditions: compiler.conditions,
        constants: compiler.constants,
    }
}

struct Compiler<'a> {
    values: &'a Values<'a>,
    variables: FxHashMap<Symbol, Register>,
    constants: Vec<Option<Cell>>,
    conditions: Vec<Condition>,
}

impl Compiler<'_> {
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

    fn atom(&mut self, atom: &Atom, table: usize) -> Access {
        let mut arguments: Vec<Register> = atom.arguments.iter().map(|term| self.register(term)).collect();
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
            Term::Binary(..) => {
                Condition::Compare(Operand::Register(register), Comparator::Equal, self.operand(term))
            }
            _ => return register,
        };
        self.conditions.push(condition);
        register
    }

    fn operand(&mut self, term: &Term) -> Operand {
        let Term::Binary(..) = term else { return Operand::Register(self.register(term)) };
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
            Term::Binary(operator, a, b) => {
                Arithmetic::Binary(*operator, Box::new([self.arithmetic(a), self.arithmetic(b)]))
            }
            _ => Arithmetic::Undefined,
        }
    }
}
