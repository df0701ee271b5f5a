//! Finitely recursive programs. A recursive call takes a proper part of its head's first argument,
//! so a ground query depends on finitely many atoms, however many the rules can derive.

use itertools::Itertools;
use rulediff_api::{Engine, Limits, Mode, Task};
use rulediff_reference::{Reference, relevant_rules};
use rulediff_syntax::{
    Atom, Comparator, Database, Head, Literal, Predicate, Program, Rule, Symbol, Term, Value,
};

use crate::databases::data::Schema;
use crate::dice::Dice;

const MAX_STEPS: u64 = 50_000;

/// The constructors that a case recurses over, and the constant at their bottom.
const TYPES: [(&[(&str, usize)], &str); 4] = [
    (&[("s", 1)], "z"),
    (&[("_cons", 2)], "_nil"),
    (&[("f", 1), ("g", 1)], "a"),
    (&[("node", 2), ("s", 1)], "leaf"),
];

struct Builder<'a> {
    dice: &'a mut Dice,
    constructors: &'static [(&'static str, usize)],
    bottom: Value,
    /// A few values of the database, for the arguments that aren't recursed over.
    constants: Vec<Value>,
    edge: Predicate,
}

/// A program with a ground query, which is true on `database` in about two cases of three.
pub(crate) fn program(dice: &mut Dice, schema: &Schema, database: &Database) -> Program {
    let (constructors, bottom) = dice.one_of(&TYPES);
    let constants = (0..3).map(|_| dice.one_of(&schema.values)).collect();
    let edge = schema.predicates().next().unwrap_or(Predicate::new("e1", 2));
    let mut builder =
        Builder { dice, constructors, bottom: Value::Symbol(Symbol::new(bottom)), constants, edge };

    let (mut rules, mut lower) = (Vec::new(), Vec::new());
    for _ in 0..builder.dice.count(1..=3) {
        let (arity, size) = (builder.dice.count(1..=3), builder.dice.one_of(&[1, 1, 2]));
        let group =
            (1..=size).map(|i| Predicate::new(&*format!("p{}", lower.len() + i), arity)).collect_vec();
        for &predicate in &group {
            rules.push(builder.rule(predicate, &group, &lower, false));
            rules.extend(
                (0..builder.dice.count(1..=2)).map(|_| builder.rule(predicate, &group, &lower, true)),
            );
        }
        lower.extend(group);
    }

    // Most random queries are false, so some are drawn until one has the truth that this case wants.
    let (mut program, wanted) = (Program::new(rules), builder.dice.percent(65));
    for _ in 0..12 {
        let goal =
            if builder.dice.percent(70) { lower[lower.len() - 1] } else { builder.dice.one_of(&lower) };
        program.query = Some(builder.query(goal));
        if is_bravely_true(&program, database) == Some(wanted) {
            break;
        }
    }
    program
}

fn is_bravely_true(program: &Program, database: &Database) -> Option<bool> {
    let mut limits = Limits::default();
    limits.steps = Some(MAX_STEPS);
    let relevant = relevant_rules(Task::new(program, database), &limits).ok()?;
    Some(Reference.run(Task::new(&relevant, database).in_mode(Mode::Brave), &limits).ok()?.answer.has_atom())
}

fn variable(name: &str) -> Term {
    Term::Variable(Symbol::new(name))
}

impl Builder<'_> {
    fn constant(&mut self) -> Term {
        self.dice.one_of(&self.constants).into()
    }

    /// A constructor around `inner`. `beside` is the element of a list, or the other subtree.
    fn around(&mut self, inner: Term, beside: Term) -> Term {
        let (name, arity) = self.dice.one_of(self.constructors);
        Term::function(Symbol::new(name), if arity == 1 { vec![inner] } else { vec![beside, inner] })
    }

    fn structure(&mut self, depth: usize) -> Term {
        (0..depth).fold(self.bottom.clone().into(), |inner, _| {
            let beside = if self.dice.percent(30) { self.bottom.clone().into() } else { self.constant() };
            self.around(inner, beside)
        })
    }

    fn query(&mut self, predicate: Predicate) -> Atom {
        let depth = self.dice.count(0..=4);
        let mut arguments = vec![self.structure(depth)];
        while arguments.len() < predicate.arity {
            let argument = match self.dice.count(0..=3) {
                0 => self.dice.one_of(&arguments),
                1 => self.structure(depth),
                _ => self.constant(),
            };
            arguments.push(argument);
        }
        Atom::new(predicate.name, arguments)
    }

    /// A rule for `predicate`. A step may call its own `group`, and any rule those `lower` down.
    fn rule(
        &mut self,
        predicate: Predicate,
        group: &[Predicate],
        lower: &[Predicate],
        is_step: bool,
    ) -> Rule {
        let (rest, element) = (variable("T"), variable("H"));
        let first = match self.dice.count(0..=4) {
            0 if is_step => {
                let inner = self.around(rest.clone(), variable("G"));
                self.around(inner, element)
            }
            1.. if !is_step => self.bottom.clone().into(),
            _ => self.around(rest.clone(), element),
        };
        let mut head = Atom::new(predicate.name, vec![first]);
        for name in ["X", "Y"].into_iter().take(predicate.arity - 1) {
            let argument = match self.dice.count(0..=9) {
                0 => self.constant(),
                1 => variable("H"),
                2 => variable("X"),
                3 if is_step => self.around(variable(name), variable("H")),
                _ => variable(name),
            };
            head.arguments.push(argument);
        }

        let mut known =
            Literal::Positive(head.clone()).variables().into_iter().map(Term::Variable).collect_vec();
        let mut body = Vec::new();
        if let Some(from) = self.dice.pick(&known).filter(|_| self.dice.percent(20)) {
            // A local variable, which only an input atom can bind.
            body.push(Literal::Positive(Atom::new(self.edge.name, vec![from, variable("Z")])));
            known.push(variable("Z"));
        }
        known.push(self.constant());
        let recursive = if is_step { self.dice.one_of(&[1, 1, 1, 2]) } else { 0 };
        let calls = (0..recursive).map(|_| (self.dice.one_of(group), true)).collect_vec();
        for (callee, is_recursive) in calls
            .into_iter()
            .chain(self.dice.pick(lower).filter(|_| self.dice.percent(45)).map(|callee| (callee, false)))
        {
            let mut arguments = (0..callee.arity).map(|_| self.dice.one_of(&known)).collect_vec();
            for (argument, name) in arguments[1..].iter_mut().zip(["X", "Y"].map(variable)) {
                if known.contains(&name) && self.dice.percent(65) {
                    *argument = name;
                }
            }
            arguments[0] = match self.dice.count(0..=2) {
                0 if !is_recursive => self.around(head.arguments[0].clone(), arguments[0].clone()),
                _ if !is_recursive => head.arguments[0].clone(),
                _ => rest.clone(),
            };
            body.push(Literal::Positive(Atom::new(callee.name, arguments)));
        }
        if self.dice.percent(12) {
            let comparator = self.dice.one_of(&[Comparator::NotEqual, Comparator::LessOrEqual]);
            body.push(Literal::comparison(self.dice.one_of(&known), comparator, self.dice.one_of(&known)));
        }
        self.dice.shuffle(&mut body);

        let others = group.iter().filter(|other| **other != predicate && self.dice.percent(35));
        let others = others.map(|other| Atom::new(other.name, head.arguments.clone())).collect_vec();
        Rule { head: Head::one_of([vec![head], others].concat()), body }
    }
}
