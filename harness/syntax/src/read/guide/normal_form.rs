//! A formula as a disjunction of conjunctions, each under its own existential quantifier.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::formula::{Formula, is_integer_variable};
use crate::read::input::ground::Consts;
use crate::read::input::lift::variable_for;
use crate::read::text::error::{Fault, clipped};
use crate::read::text::limits::MAX_FORMULA_SIZE;
use crate::{Comparator, Literal, Names, Symbol, Term, Variables};

/// For some values of `variables`, all `literals` hold, and no conjunction of `negated` does.
#[derive(Clone, Default)]
pub(super) struct Conjunction {
    pub variables: Vec<Symbol>,
    pub literals: Vec<Literal>,
    pub negated: Vec<Conjunction>,
}

impl Conjunction {
    /// Itself, and all that are negated in it at any depth.
    pub fn parts(&self) -> Vec<&Self> {
        std::iter::once(self).chain(self.negated.iter().flat_map(Self::parts)).collect()
    }

    /// The variables that occur in it, its own among them.
    pub fn used(&self) -> Variables {
        let inner = self.negated.iter().flat_map(Self::free);
        self.literals.iter().flat_map(Literal::variables).chain(inner).collect()
    }

    pub fn free(&self) -> Vec<Symbol> {
        self.used().into_iter().filter(|variable| !self.variables.contains(variable)).collect()
    }

    fn size(&self) -> usize {
        1 + self.variables.len() + self.literals.len() + self.negated.iter().map(Self::size).sum::<usize>()
    }
}

/// Renames variables apart, and puts their values in place of constants.
pub(super) struct Normaliser<'a> {
    consts: &'a Consts,
    /// Of the formula's statement.
    pub offset: usize,
    names: Names,
    /// Each variable of a quantifier around here, with its new name.
    scope: Vec<(Symbol, Symbol)>,
    /// The old name for each new one.
    written: FxHashMap<Symbol, Symbol>,
    size: usize,
}

impl<'a> Normaliser<'a> {
    pub fn new(consts: &'a Consts, offset: usize) -> Self {
        Self {
            consts,
            offset,
            names: Names::default(),
            scope: Vec::new(),
            written: FxHashMap::default(),
            size: 0,
        }
    }

    /// The ways in which `formula` has the truth value `holds`.
    pub fn cases(&mut self, formula: &Formula, holds: bool) -> Result<Vec<Conjunction>, Fault> {
        let mut literal = match formula {
            Formula::Atom(atom) => Literal::Positive(atom.clone()),
            Formula::Comparison(comparison) => Literal::Comparison(comparison.clone()),
            Formula::Not(inner) => return self.cases(inner, !holds),
            Formula::And(parts) | Formula::Or(parts) => {
                let parts = parts.iter().map(|part| (part, holds));
                let needs_all = holds == matches!(formula, Formula::And(_));
                return if needs_all {
                    self.all(parts)
                } else {
                    parts.map(|(part, holds)| self.cases(part, holds)).flatten_ok().collect()
                };
            }
            Formula::Equivalence(sides) => {
                let both = [true, false].map(|left| [(&sides[0], left), (&sides[1], left == holds)]);
                return both.into_iter().map(|parts| self.all(parts)).flatten_ok().collect();
            }
            Formula::Exists(variables, body) => {
                let cases = self.exists(variables, body)?;
                return Ok(if holds {
                    cases
                } else {
                    vec![Conjunction { negated: cases, ..Conjunction::default() }]
                });
            }
        };
        literal = literal.map_terms(|term| self.renamed(&self.consts.apply(term)));
        literal.terms().try_for_each(|term| self.check_sorts(term))?;
        literal = literal.map_terms(|term| term.constant().map_or_else(|| term.clone(), Term::Value));
        // With those sorts every term is defined, so the opposite comparison is the negation.
        let literals = Vec::from_iter(if holds { Some(literal) } else { literal.negated() });
        self.spend(1)?;
        Ok(vec![Conjunction { literals, ..Conjunction::default() }])
    }

    fn all<'f>(
        &mut self,
        parts: impl IntoIterator<Item = (&'f Formula, bool)>,
    ) -> Result<Vec<Conjunction>, Fault> {
        let mut product = vec![Conjunction::default()];
        self.spend(1)?;
        for (part, holds) in parts {
            let cases = self.cases(part, holds)?;
            let mut next = Vec::new();
            for (left, right) in product.iter().cartesian_product(&cases) {
                // Only copies cost: a plain conjunction is as long as it was written.
                self.spend(
                    usize::from(cases.len() > 1) * left.size()
                        + usize::from(product.len() > 1) * right.size(),
                )?;
                next.push(Conjunction {
                    variables: [&left.variables[..], &right.variables].concat(),
                    literals: [&left.literals[..], &right.literals].concat(),
                    negated: [&left.negated[..], &right.negated].concat(),
                });
            }
            product = next;
        }
        Ok(product)
    }

    fn exists(&mut self, variables: &[Symbol], body: &Formula) -> Result<Vec<Conjunction>, Fault> {
        let outer = self.scope.len();
        self.spend(variables.len())?;
        for &old in variables {
            let new = self.names.fresh(&variable_for(old));
            self.written.insert(new, old);
            self.scope.push((old, new));
        }
        let mut cases = self.cases(body, true)?;
        let own = self.scope.split_off(outer);
        for case in &mut cases {
            let used = case.used();
            case.variables.extend(own.iter().map(|(_, new)| *new).filter(|new| used.contains(new)));
        }
        Ok(cases)
    }

    fn renamed(&self, term: &Term) -> Term {
        term.replace(&mut |term| {
            let name = term.as_variable()?;
            self.scope.iter().rfind(|(old, _)| *old == name).map(|(_, new)| Term::Variable(*new))
        })
    }

    /// Arithmetic is on integers.
    fn check_sorts(&self, term: &Term) -> Result<(), Fault> {
        let is_arithmetic = matches!(term, Term::Binary(..) | Term::Minus(_));
        let Some(operand) = term.children().find(|operand| is_arithmetic && !self.is_integer(operand)) else {
            return term.children().try_for_each(|child| self.check_sorts(child));
        };
        let (name, remedy) = match operand.as_variable() {
            Some(variable) => (self.written(variable), "give it the sort integer with `$i`"),
            None => (clipped(&operand.to_string()), "a placeholder needs an `input:` line"),
        };
        Err(Fault::new(self.offset, format!("`{name}` stands in arithmetic, but is no integer; {remedy}")))
    }

    /// Whether it is an integer whatever the database.
    pub fn is_integer(&self, term: &Term) -> bool {
        match term {
            Term::Variable(name) => self.written.get(name).is_some_and(|old| is_integer_variable(*old)),
            Term::Value(value) => value.as_integer().is_some(),
            other => matches!(other, Term::Binary(..) | Term::Minus(_)),
        }
    }

    /// What the user called `variable`.
    pub fn written(&self, variable: Symbol) -> String {
        clipped(self.written.get(&variable).unwrap_or(&variable).as_str()).replace('$', "$i")
    }

    /// The test that a variable of sort integer needs, since only an integer has an absolute value.
    pub fn sort_test(&self, variable: Symbol) -> Option<Literal> {
        let term = Some(Term::Variable(variable)).filter(|term| self.is_integer(term))?;
        Some(Literal::comparison(Term::absolute(term), Comparator::GreaterOrEqual, Term::integer(0)))
    }

    fn spend(&mut self, size: usize) -> Result<(), Fault> {
        self.size += size;
        if self.size > MAX_FORMULA_SIZE {
            let message = format!(
                "written out, this formula passes the size limit of {MAX_FORMULA_SIZE} parts; \
                 split it, or state it as rules for --assume"
            );
            return Err(Fault::limit(self.offset, message));
        }
        Ok(())
    }
}
