//! Nemo's existential rules. One of them makes the whole program a set of dependencies.

use itertools::Itertools;

use super::aggregates::is_aggregate;
use crate::dependency::normalise::normalise;
use crate::read::clingo::statements::Statement;
use crate::read::dialects::File;
use crate::read::dialects::disjunction::Disjunction;
use crate::read::text::error::{Fault, clipped};
use crate::{Atom, Comparator, Head, Literal, LiteralView, Names, Rule, Symbol, Term, Variables};

impl File<'_, '_> {
    pub(super) fn existential_rule(
        &mut self,
        heads: Vec<(Atom, Disjunction)>,
        offset: usize,
    ) -> Result<(), Fault> {
        let existential: Variables = self
            .variables
            .iter()
            .filter(|(theirs, _)| theirs.starts_with('!'))
            .map(|(_, ours)| *ours)
            .collect();
        let (head, bodies): (Vec<Atom>, Vec<Disjunction>) = heads.into_iter().unzip();
        let Ok(body) = bodies.into_iter().flatten().all_equal_value() else {
            return Err(beyond(offset, "a function"));
        };
        let rule = Rule { head: Head::Dependency(head), body };
        if let Some(construct) = construct_beyond(&rule) {
            return Err(beyond(offset, construct));
        }
        let universal: Variables = rule.body.iter().flat_map(Literal::variables).collect();
        if !universal.is_disjoint(&existential) {
            return Err(Fault::new(offset, "an existential variable can stand only in a head"));
        }
        if let Some(name) =
            rule.variables().iter().find(|v| !universal.contains(*v) && !existential.contains(*v))
        {
            return Err(unbound(offset, *name));
        }
        if rule.head.terms().any(Term::has_anonymous) {
            return Err(unbound(offset, "_".into()));
        }
        self.allowance.spend(rule.atoms().count(), rule.terms(), offset)?;
        self.shared.declarations.has_existentials = true;
        self.statements.push((Statement::Rules(vec![rule]), offset));
        Ok(())
    }
}

/// The dependencies that say the same as `rule`, which stands at `offset`.
pub(in crate::read) fn as_dependencies(
    rule: &Rule,
    names: &mut Names,
    offset: usize,
) -> Result<Vec<Rule>, Fault> {
    if let Some(construct) = construct_beyond(rule) {
        return Err(beyond(offset, construct));
    }
    // In a dependency it would pass for an existential one.
    if let Some(name) = rule.normal_head().and_then(|_| rule.unsafe_variables().first().copied()) {
        return Err(unbound(offset, name));
    }
    let mut variables = Names::of_variables(rule);
    let named = rule.map_terms(|term| match term {
        Term::Anonymous => Term::Variable(variables.fresh("V")),
        other => other.clone(),
    });
    let atom = |literal: &Literal| match literal.as_comparison() {
        Some(equation) => Some(Atom::equality(equation.left.clone(), equation.right.clone())),
        None => literal.as_positive().cloned(),
    };
    let dependency = Rule::dependency(named.body.iter().filter_map(atom), named.head.atoms().to_vec());
    normalise(dependency, names).map_err(|name| unbound(offset, name))
}

/// What `rule` has that no dependency can say.
fn construct_beyond(rule: &Rule) -> Option<&'static str> {
    let of_literal = |literal: &Literal| match literal.view() {
        LiteralView::Positive(_) => None,
        LiteralView::Comparison(c) => {
            (c.comparator != Comparator::Equal).then_some("a comparison other than `=`")
        }
        LiteralView::Negative(_) | LiteralView::DoubleNegative(_) => Some("negation"),
        LiteralView::Aggregate(_) | LiteralView::Conditional(_) => Some("an aggregate"),
    };
    let of_term = |term: &Term| match term {
        Term::Variable(_) | Term::Anonymous | Term::Value(_) => None,
        Term::Apply(_, operands) if operands.is_empty() => None,
        _ if term.contains(&is_aggregate) => Some("an aggregate"),
        _ => Some("arithmetic or a function"),
    };
    let is_plain = rule.normal_head().is_some() || matches!(rule.head, Head::Dependency(_));
    let of_head = (!is_plain).then_some("a head that is no conjunction of atoms");
    rule.body.iter().find_map(of_literal).or_else(|| rule.terms().find_map(of_term)).or(of_head)
}

fn beyond(offset: usize, construct: &str) -> Fault {
    Fault::unsupported(offset, &format!("in a program with existential rules, {construct}"))
}

fn unbound(offset: usize, name: Symbol) -> Fault {
    Fault::new(offset, format!("unsafe variable `{}`: no atom of the body binds it", clipped(name.as_str())))
}
