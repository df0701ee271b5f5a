//! Random dependencies, queries and data over one small vocabulary.

use itertools::Itertools;
use rulediff_syntax::{Atom, Database, Predicate, Program, Rule, Symbol, Term, Value};

use crate::dice::Dice;
use crate::features::Feature::OddNames;

/// Names that the rewritings invent too.
const ODD_NAMES: [&str; 8] = ["D", "m_eq", "F_f", "F_a", "m_D_b", "m_q0_f", "Q_P", "g"];
const ODD_CONSTANTS: [&str; 6] = ["7", "007", "A", "a b", "say \"a\"", "1.0"];

pub(super) struct Vocabulary {
    constants: Vec<Value>,
    inputs: Vec<Predicate>,
    derived: Vec<Predicate>,
    functions: Vec<Predicate>,
    /// A sparse relation, whose rows a dependency may equate without making all constants equal.
    same: Predicate,
    /// How often in 100 places a constant stands in a dependency.
    constant_share: u32,
}

fn variable(number: usize) -> Term {
    Term::Variable(Symbol::new(&format!("x{number}")))
}

impl Vocabulary {
    pub fn random(dice: &mut Dice, is_second_order: bool) -> Self {
        let mut constants = ["a", "b", "c", "d", "e", "h", "i"][..dice.count(3..=7)].to_vec();
        let mut odd_names = ODD_NAMES.to_vec();
        if dice.has(OddNames) {
            constants.splice(1..3, [dice.one_of(&ODD_CONSTANTS[..3]), dice.one_of(&ODD_CONSTANTS[1..])]);
            dice.shuffle(&mut odd_names);
        }
        let mut predicates = |dice: &mut Dice, names: &[&str], arities: &[usize]| {
            let predicate = |name: &&str| {
                let odd = dice.uses(OddNames, 40).then(|| odd_names.pop()).flatten();
                Predicate::new(odd.unwrap_or(name), dice.one_of(arities))
            };
            names.iter().map(predicate).collect_vec()
        };
        let counts =
            [dice.count(2..=3), dice.count(2..=5), if is_second_order { dice.count(1..=2) } else { 0 }];
        Self {
            constants: constants.into_iter().map(Value::of_text).collect(),
            inputs: predicates(dice, &["A", "B", "C"][..counts[0]], &[1, 1, 2, 2, 2, 3]),
            derived: predicates(
                dice,
                &["P", "R", "S", "T", "U"][..counts[1]],
                &[0, 1, 1, 1, 1, 2, 2, 2, 2, 2, 2, 3],
            ),
            functions: ["f", "g"][..counts[2]]
                .iter()
                .map(|name| Predicate::new(*name, dice.one_of(&[0, 1, 1, 1, 1, 1, 2, 2])))
                .collect(),
            same: Predicate::new("Same", 2),
            constant_share: dice.one_of(&[0, 0, 5, 12]),
        }
    }

    /// A few rows of each input, and now and then one of a derived predicate.
    pub fn database(&self, dice: &mut Dice) -> Database {
        let mut database = Database::default();
        let mut sizes =
            self.inputs.iter().map(|input| (*input, dice.one_of(&[0, 1, 2, 2, 3, 3, 4, 5]))).collect_vec();
        sizes.push((self.same, dice.one_of(&[0, 1, 1, 1, 2])));
        sizes.push((dice.one_of(&self.derived), usize::from(dice.percent(15))));
        for (predicate, rows) in sizes {
            (0..rows).for_each(|_| {
                database.insert(predicate.name, (0..predicate.arity).map(|_| dice.one_of(&self.constants)))
            });
        }
        database
    }

    /// Two to six weakly acyclic tuple-generating dependencies, and with `has_equalities` one to three others.
    pub fn dependencies(&self, dice: &mut Dice, has_equalities: bool) -> Program {
        let mut program = Program::of_dependencies(Vec::new());
        let (tuple_generating, equality_generating) =
            (dice.count(2..=6), if has_equalities { dice.count(1..=3) } else { 0 });
        for _ in 0..tuple_generating {
            let body = self.body(dice, &program, 50, &[1, 1, 1, 2, 2, 3]);
            let head = self.relational_head(dice, &body);
            program.rules.push(Rule::dependency(body, head));
            if program.weakly_acyclic().is_err() {
                program.rules.pop();
            }
        }
        for _ in 0..equality_generating {
            program.rules.push(self.equality_generating(dice, &program));
        }
        dice.shuffle(&mut program.rules);
        program
    }

    /// A conjunctive query called `q` and `number`, mostly over what `program` derives.
    pub fn query(&self, dice: &mut Dice, program: &Program, number: usize) -> Rule {
        let body = self.body(dice, program, 80, &[1, 2, 2, 2, 3, 3]);
        let variables = variables(&body);
        let answer = (0..dice.one_of(&[0, 1, 1, 1, 1, 1, 2, 2])).filter_map(|_| dice.pick(&variables));
        Rule::dependency(body, vec![Atom::new(format!("q{number}").as_str(), answer.collect())])
    }

    /// `derived_share` of 100 atoms are over predicates that have a rule already.
    fn body(&self, dice: &mut Dice, program: &Program, derived_share: u32, lengths: &[usize]) -> Vec<Atom> {
        let derived = program.derived().into_iter().collect_vec();
        let (mut body, mut count) = (Vec::new(), 0);
        for _ in 0..dice.one_of(lengths) {
            let pool = if dice.percent(5) { &self.derived } else { &self.inputs };
            let predicate = dice
                .percent(derived_share)
                .then(|| dice.pick(&derived))
                .flatten()
                .unwrap_or_else(|| dice.one_of(pool));
            let (earlier, join) = (count, dice.count(0..=predicate.arity.max(1) - 1));
            let argument = |column| {
                if earlier > 0 && column == join && dice.percent(75) {
                    variable(dice.count(1..=earlier))
                } else if dice.percent(self.constant_share) {
                    dice.one_of(&self.constants).into()
                } else if count > 0 && dice.percent(12) {
                    variable(dice.count(1..=count))
                } else {
                    count += 1;
                    variable(count)
                }
            };
            body.push(Atom::new(predicate.name, (0..predicate.arity).map(argument).collect()));
        }
        let known = variables(&body);
        while !self.functions.is_empty() && body.len() < 5 && dice.percent(30) {
            let sides = [self.term(dice, &known, 85), self.term(dice, &known, 40)];
            let first = dice.count(0..=1);
            body.insert(
                dice.count(0..=body.len()),
                Atom::equality(sides[first].clone(), sides[1 - first].clone()),
            );
        }
        body
    }

    /// A variable or a constant, or in `function_share` of 100 cases a function of some.
    fn term(&self, dice: &mut Dice, known: &[Term], function_share: u32) -> Term {
        match dice.pick(&self.functions).filter(|_| function_share > 0 && dice.percent(function_share)) {
            Some(function) => {
                Term::Apply(function.name, (0..function.arity).map(|_| self.term(dice, known, 0)).collect())
            }
            None => {
                let variable = dice.pick(known).filter(|_| !dice.percent(self.constant_share));
                variable.unwrap_or_else(|| dice.one_of(&self.constants).into())
            }
        }
    }

    fn relational_head(&self, dice: &mut Dice, body: &[Atom]) -> Vec<Atom> {
        let known = variables(body);
        let existential_share =
            dice.one_of(if self.functions.is_empty() { &[0, 35, 50] } else { &[0, 0, 35] });
        let atom = |_| {
            let predicate = dice.one_of(&self.derived);
            let argument = |_| match dice.percent(existential_share) {
                true => Term::Variable(dice.one_of(&["y", "y", "z"]).into()),
                false => self.term(dice, &known, 35),
            };
            Atom::new(predicate.name, (0..predicate.arity).map(argument).collect())
        };
        (0..[1, 1, 2][body.len() % 3] + usize::from(existential_share > 35)).map(atom).collect()
    }

    fn equality_generating(&self, dice: &mut Dice, program: &Program) -> Rule {
        let wide = program.derived().into_iter().filter(|predicate| predicate.arity >= 2).collect_vec();
        let equal = |a, b| vec![Atom::equality(variable(a), variable(b))];
        match (dice.count(0..=9), dice.pick(&wide)) {
            (0..=2, _) => {
                Rule::dependency([Atom::new(self.same.name, vec![variable(1), variable(2)])], equal(1, 2))
            }
            (3..=5, Some(predicate)) => {
                // A key: one column determines another.
                let mut columns = (1..=predicate.arity).collect_vec();
                dice.shuffle(&mut columns);
                let atom = |shift| {
                    let argument =
                        |column| variable(if column == columns[0] { column } else { column + shift });
                    Atom::new(predicate.name, (1..=predicate.arity).map(argument).collect())
                };
                Rule::dependency([atom(0), atom(3)], equal(columns[1], columns[1] + 3))
            }
            _ => {
                let body = self.body(dice, program, 75, &[1, 1, 2, 2]);
                let known = variables(&body);
                let left = self.term(dice, &known, 55);
                let others = known.iter().filter(|term| **term != left).cloned().collect_vec();
                let mut head = vec![Atom::equality(left, self.term(dice, &others, 25))];
                head.extend(
                    dice.percent(10).then(|| self.relational_head(dice, &body)).into_iter().flatten(),
                );
                let mut extended = program.clone();
                extended.rules.push(Rule::dependency(body.clone(), head.clone()));
                head.truncate(if extended.weakly_acyclic().is_ok() { head.len() } else { 1 });
                Rule::dependency(body, head)
            }
        }
    }
}

fn variables(body: &[Atom]) -> Vec<Term> {
    body.iter().flat_map(Atom::variables).unique().map(Term::Variable).collect()
}
