//! SG(P), the axioms that give equality its meaning in a singularised program (Definitions 6 and 20).

use std::sync::Arc;

use itertools::Itertools;
use rulediff_syntax::{Atom, Literal, Program, Rule, Term};

use super::program::{Clause, LogicProgram, general_term};

/// The programs before and after magic sets with equality, which is Tsamoura and Motik's Algorithm 3.
#[derive(Clone)]
pub struct Axiomatised(pub(super) Arc<[LogicProgram; 2]>);

impl Axiomatised {
    /// Returns each of the two with its axioms of equality, as a rule program in which `=` is an ordinary
    /// predicate.
    pub fn programs(&self) -> [Program; 2] {
        self.0.each_ref().map(|program| {
            let clauses =
                program.clauses.iter().cloned().chain(program.domain_rules()).chain(program.equality_rules());
            let rule = |clause: Clause| {
                Rule::normal(
                    herbrand(&clause.head),
                    clause.body.iter().map(herbrand).map(Literal::Positive).collect(),
                )
            };
            Program::new(clauses.map(rule).collect())
        })
    }
}

/// Its function terms as constructors. A nullary one gets an argument, so that it is no constant.
fn herbrand(atom: &Atom) -> Atom {
    atom.map_terms(|term| match term {
        Term::Apply(name, arguments) if arguments.is_empty() => Term::function(*name, vec![Term::integer(0)]),
        Term::Apply(name, arguments) => Term::function(*name, arguments.clone()),
        other => other.clone(),
    })
}

impl LogicProgram {
    /// D(P): formulas (7) and (8).
    pub(super) fn domain_rules(&self) -> Vec<Clause> {
        let signature = &self.signature;
        let constants = self
            .terms()
            .flat_map(|term| term.children().chain([term]))
            .filter(|term| term.as_value().is_some());
        let of_constants =
            constants.unique().map(|constant| Clause::new(signature.domain_atom(constant), []));
        let predicates =
            self.clauses.iter().flat_map(Clause::atoms).map(Atom::predicate).unique().filter(|predicate| {
                !predicate.is_equality()
                    && Some(predicate.name) != signature.domain
                    && !signature.queries.contains(predicate)
                    && !signature.auxiliary.contains(&predicate.name)
            });
        let of_predicates = predicates.flat_map(|predicate| {
            let atom = Atom::new(
                predicate.name,
                general_term(predicate.name, predicate.arity, "").children().cloned().collect(),
            );
            (0..predicate.arity)
                .map(move |i| Clause::new(signature.domain_atom(&atom.arguments[i]), [atom.clone()]))
        });
        of_constants.chain(of_predicates).collect()
    }

    /// The body of a D-restricted functional reflexivity rule (22), for its two function terms.
    pub(super) fn equal_arguments(&self, left: &Term, right: &Term) -> Vec<Atom> {
        let domain = |term| self.signature.domain_atom(term);
        let pairs = left.children().zip(right.children());
        pairs.flat_map(|(x, y)| [domain(x), Atom::equality(x.clone(), y.clone()), domain(y)]).collect()
    }

    /// Reflexivity, symmetry, transitivity, and functional reflexivity for the true function symbols.
    fn equality_rules(&self) -> Vec<Clause> {
        let [x, y, z] = ["x", "y", "z"].map(|name| Term::Variable(name.into()));
        let equal = |a: &Term, b: &Term| Atom::equality(a.clone(), b.clone());
        let mut rules = vec![
            Clause::new(equal(&x, &x), [self.signature.domain_atom(&x)]),
            Clause::new(equal(&y, &x), [equal(&x, &y)]),
            Clause::new(equal(&x, &z), [equal(&x, &y), equal(&y, &z)]),
        ];
        rules.extend(self.true_functions().into_iter().map(|(name, arity)| {
            let [left, right] = ["", "'"].map(|mark| general_term(name, arity, mark));
            Clause::new(equal(&left, &right), self.equal_arguments(&left, &right))
        }));
        rules
    }
}
