//! What the equations and the arithmetic of one rule say about its variables.

use rulediff_syntax::{Comparator, Element, Linear, Literal, Operator, Rule, Symbol, Term, Variables};

/// The sides of an equation.
pub(super) fn sides(literal: &Literal) -> Option<[&Term; 2]> {
    let comparison = literal.as_comparison().filter(|c| c.comparator == Comparator::Equal)?;
    Some([&comparison.left, &comparison.right])
}

/// Every term of `rule`, those inside others included.
pub(super) fn subterms(rule: &Rule) -> Vec<&Term> {
    let mut all = Vec::new();
    rule.terms().for_each(|term| term.visit(&mut |term| all.push(term)));
    all
}

/// An operation as `factor * X + offset`. Unlike [`Term::linear`], it may begin with a minus.
pub(super) fn linear(term: &Term) -> Option<Linear> {
    term.has_binary().then(|| Term::binary(Operator::Add, term.clone(), Term::integer(0)).linear())?
}

/// The `X` of a term such as `1*X` or `X+0`.
pub(super) fn identity(term: &Term) -> Option<Symbol> {
    linear(term).filter(|linear| (linear.factor, linear.offset) == (1, 0)).map(|linear| linear.variable)
}

/// The divisor of a division or a remainder.
pub(super) fn divisor(term: &Term) -> Option<&Term> {
    if let Term::Binary(Operator::Divide | Operator::Remainder, _, divisor) = term {
        Some(divisor)
    } else {
        None
    }
}

/// The two variables of an equation such as `X = Y`.
pub(super) fn alias(literal: &Literal) -> Option<(Symbol, Symbol)> {
    let [left, right] = sides(literal)?;
    left.as_variable().zip(right.as_variable())
}

/// The same rule with one variable for all that are aliases of each other.
pub(super) fn without_aliases(rule: &Rule) -> Rule {
    let mut rule = rule.clone();
    while let Some((i, (x, y))) = rule.body.iter().enumerate().find_map(|(i, l)| Some((i, alias(l)?))) {
        rule.body.remove(i);
        rule = rule.substitute(x, &Term::Variable(y));
    }
    rule
}

/// Whether the `nth` literal is an equation with a variable on both sides, once the others are put in.
pub(super) fn is_circular(rule: &Rule, nth: usize) -> bool {
    let others = || rule.body.iter().enumerate().filter(|(i, _)| *i != nth).filter_map(|(_, l)| sides(l));
    let reached = |side: &Term| {
        let (mut found, mut count) = (Variables::default(), 0);
        side.add_variables(&mut found);
        while std::mem::replace(&mut count, found.len()) < found.len() {
            for [pattern, value] in others().flat_map(|[left, right]| [[left, right], [right, left]]) {
                let mut defined = Variables::default();
                pattern.add_matched(&mut defined);
                if !defined.is_disjoint(&found) {
                    value.add_variables(&mut found);
                }
            }
        }
        found
    };
    sides(&rule.body[nth]).is_some_and(|[left, right]| !reached(left).is_disjoint(&reached(right)))
}

/// Whether it is arithmetic, at its top.
pub(super) fn is_operation(term: &Term) -> bool {
    matches!(term, Term::Binary(..) | Term::Minus(_))
}

/// The variables that occur only in the arithmetic and the comparisons of the body.
pub(super) fn auxiliary_variables(rule: &Rule) -> Variables {
    let mut plain = Variables::default();
    let in_elements = rule.elements().flat_map(Element::terms);
    rule.head.terms().chain(in_elements).for_each(|term| term.add_variables(&mut plain));
    for term in rule.body_atoms().flat_map(|atom| &atom.arguments) {
        term.replace(&mut |term| is_operation(term).then_some(Term::Anonymous)).add_variables(&mut plain);
    }
    &rule.variables() - &plain
}
