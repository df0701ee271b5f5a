//! Small changes to one rule: of operators, constants, signs and bounds, and of which literals it has.

use itertools::Itertools;
use rulediff_syntax::{
    Aggregate, Atom, Comparator, Database, Function, Head, HeadView, Literal, LiteralView, Operator,
    Predicate, Program, Rule, Sign, Term, Value,
};

use crate::dice::Dice;

const OPERATORS: [Operator; 8] = [
    Operator::Add,
    Operator::Subtract,
    Operator::Multiply,
    Operator::Divide,
    Operator::Remainder,
    Operator::And,
    Operator::Or,
    Operator::Xor,
];
const FUNCTIONS: [Function; 5] =
    [Function::Count, Function::Sum, Function::SumPlus, Function::Min, Function::Max];

/// What a program has that an edit may put elsewhere in it.
pub(super) struct Material {
    predicates: Vec<Predicate>,
    derived: Vec<Predicate>,
    values: Vec<Value>,
    may_guess: bool,
}

/// An edit of one rule that is under way.
struct Editor<'a> {
    material: &'a Material,
    dice: &'a mut Dice,
    variables: Vec<Term>,
}

impl Material {
    /// The predicates and values of a seed. With `may_guess`, an edit may bring in a guess.
    pub fn of(program: &Program, database: &Database, may_guess: bool) -> Self {
        let given = database.iter().flat_map(|fact| fact.arguments);
        Self {
            predicates: program.predicates().into_iter().collect(),
            derived: program.derived().into_iter().collect(),
            values: program
                .constants()
                .into_iter()
                .chain(given)
                .chain([Value::Integer(1)])
                .unique()
                .collect(),
            may_guess,
        }
    }

    /// `program` with one rule changed, added or dropped. `None` if the change is none, or is unsafe.
    pub fn edit(&self, dice: &mut Dice, program: &Program) -> Option<Program> {
        let (mut mutant, place) = (program.clone(), dice.count(0..=program.rules.len().checked_sub(1)?));
        if dice.percent(5) {
            mutant.rules.remove(place);
            return Some(mutant);
        }
        let rule = &program.rules[place];
        let variables = rule.variables().into_iter().map(Term::Variable).collect();
        let edited = Editor { material: self, dice, variables }.rule(rule)?;
        if edited == *rule || !edited.is_safe_everywhere() {
            return None;
        }
        if dice.percent(15) {
            mutant.rules.push(edited);
        } else {
            mutant.rules[place] = edited;
        }
        Some(mutant)
    }
}

impl Editor<'_> {
    fn rule(&mut self, rule: &Rule) -> Option<Rule> {
        match self.dice.count(0..=9) {
            0..3 => self.in_a_term(rule),
            3..7 => Some(Rule { head: rule.head.clone(), body: self.literals(&rule.body)? }),
            7 | 8 => self.in_an_element(rule),
            _ => Some(Rule { head: self.head(&rule.head)?, body: rule.body.clone() }),
        }
    }

    /// Bounds, weights and priorities are terms too. The keywords of a directive are left alone.
    fn in_a_term(&mut self, rule: &Rule) -> Option<Rule> {
        let mut terms = Vec::new();
        rule.terms().for_each(|term| term.visit(&mut |term| terms.push(term)));
        // An operator with one operand has a 0 in place of the second, which isn't written.
        let fillers = terms.iter().filter_map(|term| match term {
            Term::Binary(operator, _, second)
                if !OPERATORS.contains(operator) && **second == Term::integer(0) =>
            {
                Some(&**second)
            }
            _ => None,
        });
        let fillers = fillers.collect_vec();
        terms.retain(|term| !fillers.iter().any(|filler| std::ptr::eq(*filler, *term)));
        let is_keyword = |term: &&Term| {
            rule.head.as_directive().is_some() && matches!(term, Term::Value(Value::Symbol(_)))
        };
        let old = self.dice.pick(&terms).filter(|term| !is_keyword(term))?;
        let new = self.term(old)?;
        Some(rule.map_terms(|term| term.replace(&mut |term| std::ptr::eq(term, old).then(|| new.clone()))))
    }

    fn term(&mut self, term: &Term) -> Option<Term> {
        Some(match (term, self.dice.count(0..=3)) {
            (Term::Value(Value::Integer(n)), 0..3) => {
                Term::integer(self.dice.one_of(&[n.checked_add(1)?, n.checked_sub(1)?, -n, 0]))
            }
            (Term::Value(value), 0..3) => {
                let is_alike =
                    |other: &&Value| std::mem::discriminant(*other) == std::mem::discriminant(value);
                self.dice.pick(&self.material.values.iter().filter(is_alike).collect_vec())?.clone().into()
            }
            (Term::Binary(operator, left, right), 0 | 1) if OPERATORS.contains(operator) => {
                Term::binary(self.dice.one_of(&OPERATORS), (**left).clone(), (**right).clone())
            }
            (Term::Binary(operator, left, right), 2) if OPERATORS.contains(operator) => {
                Term::binary(*operator, (**right).clone(), (**left).clone())
            }
            (Term::Variable(_), 0) => Term::binary(
                self.dice.one_of(&OPERATORS),
                term.clone(),
                Term::integer(self.dice.integer(-1..=2)),
            ),
            (Term::Variable(_), 1) => Term::Anonymous,
            _ => self.operand(),
        })
    }

    fn operand(&mut self) -> Term {
        let variable = self.dice.pick(&self.variables).filter(|_| self.dice.percent(80));
        variable.unwrap_or_else(|| self.dice.one_of(&self.material.values).into())
    }

    fn atom(&mut self, predicates: &[Predicate]) -> Option<Atom> {
        let predicate = self.dice.pick(predicates)?;
        Some(Atom::new(predicate.name, (0..predicate.arity).map(|_| self.operand()).collect()))
    }

    /// Adds, drops, swaps or changes one.
    fn literals(&mut self, literals: &[Literal]) -> Option<Vec<Literal>> {
        let mut literals = literals.to_vec();
        let [i, k] = [(); 2].map(|()| self.dice.count(0..=literals.len().saturating_sub(1)));
        match self.dice.count(0..=7) {
            0 | 1 => {
                let sign = self.dice.one_of(&[Sign::Positive, Sign::Positive, Sign::Negative]);
                literals.insert(i, Literal::signed(sign, self.atom(&self.material.predicates)?));
            }
            2 => literals.push(Literal::comparison(
                self.operand(),
                self.dice.one_of(&Comparator::ALL),
                self.operand(),
            )),
            _ if literals.is_empty() => return None,
            3 => _ = literals.remove(i),
            4 => literals.swap(i, k),
            _ => literals[i] = self.literal(&literals[i]),
        }
        Some(literals)
    }

    fn literal(&mut self, literal: &Literal) -> Literal {
        match literal.view() {
            LiteralView::Positive(atom) | LiteralView::Negative(atom) | LiteralView::DoubleNegative(atom) => {
                Literal::signed(self.sign(), atom.clone())
            }
            LiteralView::Comparison(test) => {
                Literal::comparison(test.left.clone(), self.dice.one_of(&Comparator::ALL), test.right.clone())
            }
            LiteralView::Aggregate(aggregate) => {
                let sign = if self.dice.percent(25) { self.sign() } else { aggregate.sign };
                Literal::Aggregate(Box::new(Aggregate { sign, ..self.aggregate(aggregate) }))
            }
            LiteralView::Conditional(_) => literal.clone(),
        }
    }

    fn sign(&mut self) -> Sign {
        let signs = [Sign::Positive, Sign::Negative, Sign::DoubleNegative];
        self.dice.one_of(&signs[..if self.material.may_guess { 3 } else { 2 }])
    }

    fn aggregate(&mut self, aggregate: &Aggregate) -> Aggregate {
        let mut aggregate = aggregate.clone();
        let has_weights = aggregate.function != Function::Cardinality
            && aggregate.elements.iter().all(|element| !element.tuple.is_empty());
        match aggregate.guards.len() {
            _ if has_weights && self.dice.percent(50) => aggregate.function = self.dice.one_of(&FUNCTIONS),
            0 => {}
            guards => {
                aggregate.guards[self.dice.count(0..=guards - 1)].comparator =
                    self.dice.one_of(&Comparator::ALL)
            }
        }
        aggregate
    }

    fn in_an_element(&mut self, rule: &Rule) -> Option<Rule> {
        let old = self.dice.pick(&rule.elements().collect_vec())?;
        let mut new = old.clone();
        new.condition = self.literals(&old.condition)?;
        Some(rule.map_elements(|element| if element == old { &new } else { element }.clone()))
    }

    fn head(&mut self, head: &Head) -> Option<Head> {
        let other = self.atom(&self.material.derived)?;
        match head.view() {
            HeadView::Aggregate(aggregate) => Some(Head::aggregate(self.aggregate(aggregate))),
            HeadView::Conditional(_) | HeadView::Directive(_) | HeadView::Dependency(_) => None,
            HeadView::Normal(_) | HeadView::Disjunction(_) | HeadView::Choice(_) | HeadView::Constraint => {
                let atoms = head.atoms().to_vec();
                Some(match self.dice.count(0..=if self.material.may_guess { 4 } else { 0 }) {
                    0 => Head::Normal(other),
                    1 if !atoms.is_empty() => Head::Choice(atoms),
                    2 => Head::one_of(atoms.into_iter().skip(1).collect()),
                    _ => Head::one_of([atoms, vec![other]].concat()),
                })
            }
        }
    }
}
