//! Rules that derive a given fact (Algorithms 6 and 7).

use itertools::Itertools;
use rulediff_syntax::{Atom, Predicate, Rule, Symbol, Term, Value};

use super::Parameters;
use crate::dice::Dice;

/// An atom of a body, and one of its arguments.
type Position = (usize, usize);

/// Of 100 body equalities, so many are made to hold by reflexivity. The paper's benchmarks have about
/// one equality-generating dependency for ten rules of the first phase, and each other equality needs one.
const REFLEXIVE_SHARE: u32 = 90;

pub(super) struct Vocabulary {
    parameters: Parameters,
    predicates: Vec<Predicate>,
    functions: Vec<Predicate>,
}

pub(super) fn variable(number: usize) -> Term {
    Term::Variable(Symbol::new(&format!("x{}", number + 1)))
}

fn depth(term: &Term) -> usize {
    term.children().map(|child| 1 + depth(child)).max().unwrap_or(0)
}

impl Vocabulary {
    pub fn random(dice: &mut Dice, parameters: Parameters) -> Self {
        let mut symbols = |stem: &str, count: usize, most: usize| {
            // The first is as wide as any, so that some body always has room for a head's variables.
            let arity = |i| if i == 1 { most } else { dice.count(1..=most) };
            (1..=count)
                .map(arity)
                .zip(1..)
                .map(|(arity, i)| Predicate::new(format!("{stem}{i}").as_str(), arity))
                .collect()
        };
        Self {
            parameters,
            predicates: symbols("R", parameters.predicates, 3),
            functions: symbols("f", parameters.functions, parameters.function_arity),
        }
    }

    pub fn seed(&self, dice: &mut Dice, number: usize) -> Atom {
        Atom::new(
            format!("Q{number}").as_str(),
            (0..dice.count(1..=2)).map(|_| self.ground_term(dice, 0)).collect(),
        )
    }

    fn ground_term(&self, dice: &mut Dice, depth: usize) -> Term {
        if depth == 0 || dice.percent(70) {
            return Value::of_text(&format!("c{}", dice.count(1..=self.parameters.constants))).into();
        }
        let function = dice.one_of(&self.functions);
        Term::Apply(function.name, (0..function.arity).map(|_| self.ground_term(dice, depth - 1)).collect())
    }

    /// Algorithm 6: the body of an instance of an equality axiom.
    pub fn equality_premises(&self, dice: &mut Dice, fact: &Atom) -> Vec<Atom> {
        let (left, right) = (fact.arguments[0].clone(), fact.arguments[1].clone());
        match (&left, &right) {
            (Term::Apply(f, s), Term::Apply(g, t)) if f == g && dice.percent(50) => {
                s.iter().zip(t).map(|(a, b)| Atom::equality(a.clone(), b.clone())).collect()
            }
            _ if dice.percent(50) => {
                let middle = self.ground_term(dice, self.parameters.depth);
                vec![Atom::equality(left, middle.clone()), Atom::equality(middle, right)]
            }
            _ => vec![Atom::equality(right, left)],
        }
    }

    /// Algorithm 7: a rule, and the body of its instance that derives `fact`. There is neither if no
    /// body has room for the variables of the head.
    pub fn rule(&self, dice: &mut Dice, fact: &Atom) -> (Option<Rule>, Vec<Atom>) {
        // The ground term of each variable. Two positions with one variable are joined by an edge of G.
        let mut ground = Vec::new();
        let head = fact.map_terms(|term| {
            let opens = depth(term) > self.parameters.depth || (depth(term) > 0 && dice.percent(50));
            let mut name = |term: &Term| {
                ground.push(term.clone());
                variable(ground.len() - 1)
            };
            if opens { term.map_children(name) } else { name(term) }
        });
        let in_head = ground.len();
        let equalities = dice.count(self.parameters.equality_atoms.min(1)..=self.parameters.equality_atoms);
        let reflexive = (0..equalities).filter(|_| dice.percent(REFLEXIVE_SHARE)).count();
        let Some((predicates, free)) = self.positions(dice, in_head, reflexive) else {
            return (None, Vec::new());
        };

        let mut rows = predicates.iter().map(|predicate| vec![None; predicate.arity]).collect_vec();
        let mut body = Vec::new();
        for (number, (atom, column)) in free.into_iter().enumerate() {
            if number >= in_head {
                let side = (body.len() < reflexive).then(|| self.side(dice, &ground, self.parameters.depth));
                ground.push(side.as_ref().map_or_else(
                    || self.ground_term(dice, self.parameters.depth),
                    |side| instance(side, &ground),
                ));
                body.extend(side.map(|side| Atom::equality(side, variable(number))));
            }
            rows[atom][column] = Some(variable(number));
        }
        while body.len() < equalities {
            body.push(Atom::equality(
                self.side(dice, &ground, usize::MAX),
                self.side(dice, &ground, usize::MAX),
            ));
        }
        // Each atom joins an earlier one, or else the copies of the data would multiply.
        let mut atoms: Vec<Atom> = Vec::new();
        for (predicate, row) in predicates.into_iter().zip(rows) {
            let earlier = atoms.iter().flat_map(|atom| atom.arguments.clone()).collect_vec();
            atoms.push(Atom::new(
                predicate.name,
                row.into_iter().map(|term| term.unwrap_or_else(|| dice.one_of(&earlier))).collect(),
            ));
        }
        atoms.extend(body);
        let premises = atoms.iter().map(|atom| atom.map_terms(|term| instance(term, &ground))).collect();
        (Some(Rule::dependency(atoms, vec![head])), premises)
    }

    /// The predicates of the relational atoms, and in random order those of their positions that
    /// don't join an earlier atom. There are at least `needed`, and if it can `wanted` more.
    fn positions(
        &self,
        dice: &mut Dice,
        needed: usize,
        wanted: usize,
    ) -> Option<(Vec<Predicate>, Vec<Position>)> {
        let count = dice.count(1..=self.parameters.relational_atoms);
        (0..200).find_map(|attempt| {
            let count = if attempt < 100 { count } else { self.parameters.relational_atoms };
            let predicates = (0..count).map(|_| dice.one_of(&self.predicates)).collect_vec();
            let mut free = Vec::new();
            for (atom, predicate) in predicates.iter().enumerate() {
                let join = (atom > 0).then(|| dice.count(0..=predicate.arity - 1));
                free.extend(
                    (0..predicate.arity).filter(|column| Some(*column) != join).map(|column| (atom, column)),
                );
            }
            dice.shuffle(&mut free);
            (free.len() >= needed + if attempt < 150 { wanted } else { 0 }).then_some((predicates, free))
        })
    }

    /// A variable, or a function of variables whose instance is at most so deep.
    fn side(&self, dice: &mut Dice, ground: &[Term], deepest: usize) -> Term {
        let function = dice.one_of(&self.functions);
        let term = Term::Apply(
            function.name,
            (0..function.arity).map(|_| variable(dice.count(0..=ground.len() - 1))).collect(),
        );
        let fits = depth(&instance(&term, ground)) <= deepest;
        if fits && dice.percent(50) { term } else { variable(dice.count(0..=ground.len() - 1)) }
    }
}

fn instance(term: &Term, ground: &[Term]) -> Term {
    term.replace(&mut |term| (0..ground.len()).find(|i| *term == variable(*i)).map(|i| ground[i].clone()))
}
