//! From the formulas of a guide to stratified rules that have a model exactly where the formulas hold.
//!
//! Each way for a formula to fail is a constraint. A negated conjunction gets a predicate, and a *context* that
//! holds the values of its free variables for which it is asked.

use itertools::Itertools;

use super::Guide;
use super::formula::Formula;
use super::normal_form::{Conjunction, Normaliser};
use crate::read::input::binding;
use crate::read::input::ground::Consts;
use crate::read::input::lift::Placeholder;
use crate::read::text::error::{Fault, ReadError};
use crate::read::text::limits::check_rule;
use crate::{Atom, Comparator, Head, Literal, Names, Rule, Symbol, Term, Variables};

impl Guide {
    /// The rules for its assumptions. Their own predicates come from `names`.
    pub(in crate::read) fn rules(
        &self,
        consts: &Consts,
        placeholders: &[Placeholder],
        names: &mut Names,
    ) -> Result<Vec<Rule>, ReadError> {
        let mut rules = Vec::new();
        for (formula, offset) in &self.assumptions {
            let values = placeholders.iter().map(|p| Formula::Atom(p.atom(p.variable())));
            let parts = values.chain([formula.clone().negated()]).collect();
            let variables = placeholders.iter().map(Placeholder::variable).collect();
            let failure = Formula::Exists(variables, Box::new(Formula::And(parts)));
            let mut normaliser = Normaliser::new(consts, *offset);
            for whole in &normaliser.cases(&failure, true).map_err(|fault| self.locate(fault))? {
                let mut writer =
                    Writer { normaliser: &normaliser, whole, domain: None, names, rules: &mut rules };
                writer.conjunction(whole, Head::Constraint, None).map_err(|fault| self.locate(fault))?;
            }
        }
        Ok(rules)
    }
}

struct Writer<'a> {
    normaliser: &'a Normaliser<'a>,
    /// The conjunction of the constraint.
    whole: &'a Conjunction,
    domain: Option<Symbol>,
    names: &'a mut Names,
    rules: &'a mut Vec<Rule>,
}

impl Writer<'_> {
    fn conjunction(
        &mut self,
        conjunction: &Conjunction,
        head: Head,
        context: Option<Atom>,
    ) -> Result<(), Fault> {
        let mut body =
            context.map(Literal::Positive).into_iter().chain(conjunction.literals.clone()).collect();
        self.bind(&conjunction.variables, &mut body)?;
        body.extend(conjunction.variables.iter().filter_map(|variable| self.normaliser.sort_test(*variable)));
        let mut negations = Vec::new();
        for negated in &conjunction.negated {
            let arguments = negated.free().into_iter().map(Term::Variable).collect_vec();
            let context =
                (!arguments.is_empty()).then(|| Atom::new(self.names.fresh("context"), arguments.clone()));
            self.rules.extend(context.clone().map(|context| Rule::normal(context, body.clone())));
            let holds = Atom::new(self.names.fresh("subformula"), arguments);
            self.conjunction(negated, Head::Normal(holds.clone()), context)?;
            negations.push(Literal::Negative(holds));
        }
        body.extend(negations);
        body.extend(body.is_empty().then(|| Literal::boolean(true)));
        let rule = Rule { head, body };
        check_rule(&rule, self.normaliser.offset)?;
        self.rules.push(rule);
        Ok(())
    }

    /// Adds literals until `body` binds all `variables`.
    fn bind(&mut self, variables: &[Symbol], body: &mut Vec<Literal>) -> Result<(), Fault> {
        let normaliser = self.normaliser;
        loop {
            let bound = binding::complete(body, &Variables::default(), &|term| normaliser.is_integer(term));
            let mut unbound = variables.iter().filter(|variable| !bound.contains(*variable));
            let Some(&first) = unbound.clone().next() else { return Ok(()) };
            let Some(&variable) = unbound.find(|variable| self.is_generic(**variable)) else {
                let message = format!(
                    "this assumption can't be tested, since `{}` ranges over infinitely many values that order, \
                     arithmetic or a sort tell apart; bind it by an atom or by two integer bounds, or state the \
                     assumption as rules for --assume",
                    normaliser.written(first)
                );
                return Err(Fault::new(normaliser.offset, message));
            };
            body.push(Literal::Positive(Atom::new(self.domain(), vec![Term::Variable(variable)])));
        }
    }

    /// Whether all values outside the database and the formula are alike to `variable`, and to those that it
    /// is compared with.
    fn is_generic(&self, variable: Symbol) -> bool {
        let parts = self.whole.parts();
        let (loose, mut linked) = (loose_variables(&parts), Variables::from_iter([variable]));
        let mut next = 0;
        while let Some(&name) = linked.get_index(next) {
            next += 1;
            let variable = Term::Variable(name);
            if self.normaliser.is_integer(&variable) {
                return false;
            }
            let literals = parts.iter().flat_map(|part| &part.literals);
            for literal in literals.filter(|literal| literal.terms().contains(&variable)) {
                let Some(comparison) = literal.as_comparison() else { continue };
                let is_plain = |term: &Term| matches!(term, Term::Variable(_) | Term::Value(_));
                if !matches!(comparison.comparator, Comparator::Equal | Comparator::NotEqual)
                    || !literal.terms().all(is_plain)
                {
                    return false;
                }
                linked.extend(&literal.variables() & &loose);
            }
        }
        true
    }

    /// The predicate for the active domain, with one fresh value for each variable that may need one.
    fn domain(&mut self) -> Symbol {
        if let Some(domain) = self.domain {
            return domain;
        }
        let [active, domain, fresh] = ["active", "domain", "fresh_value"].map(|name| self.names.fresh(name));
        let unary = |name, term: &Term| Atom::new(name, vec![term.clone()]);
        let parts = self.whole.parts();
        let literals = || parts.iter().flat_map(|part| &part.literals);
        for atom in
            literals().filter_map(Literal::atom).map(Atom::predicate).unique().map(|p| p.general_atom())
        {
            let body = vec![Literal::Positive(atom.clone())];
            self.rules
                .extend(atom.arguments.iter().map(|term| Rule::normal(unary(active, term), body.clone())));
        }
        let constants = literals().flat_map(Literal::terms).filter(|term| term.as_value().is_some());
        self.rules.extend(constants.unique().map(|term| Rule::normal(unary(domain, term), Vec::new())));

        let x = Term::Variable("X".into());
        let value = Term::function(fresh, vec![x.clone()]);
        let count = Term::integer(loose_variables(&parts).len() as i64);
        let numbers =
            Literal::comparison(x.clone(), Comparator::Equal, Term::interval(Term::integer(1), count));
        self.rules.push(Rule::normal(unary(domain, &value), vec![numbers]));
        if literals().filter_map(Literal::atom).any(|atom| !atom.arguments.is_empty()) {
            self.rules.push(Rule::normal(unary(domain, &x), vec![Literal::Positive(unary(active, &x))]));
            // On a database that held one, it wouldn't be fresh.
            self.rules
                .push(Rule { head: Head::Constraint, body: vec![Literal::Positive(unary(active, &value))] });
        }
        *self.domain.insert(domain)
    }
}

/// Those that are no argument of a positive atom beside their quantifier, so their values may not be in the database.
fn loose_variables(parts: &[&Conjunction]) -> Variables {
    let mut loose = Variables::default();
    for part in parts {
        let arguments =
            part.literals.iter().filter_map(Literal::as_positive).flat_map(|atom| &atom.arguments);
        let anchored: Variables = arguments.filter_map(Term::as_variable).collect();
        loose.extend(part.variables.iter().filter(|variable| !anchored.contains(*variable)));
    }
    loose
}
