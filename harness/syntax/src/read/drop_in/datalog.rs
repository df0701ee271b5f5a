//! What the printers for Soufflé and Nemo share.

use rustc_hash::FxHashMap;

use super::NoDropIn;
use crate::read::Input;
use crate::{Comparator, Linear, Literal, Names, Operator, Rule, Symbol, Term, Variables};

/// Says what an engine can't express, and in which rule.
pub(super) fn inexpressible(engine: &str, rule: &Rule) -> impl Fn(&str) -> NoDropIn {
    move |what| NoDropIn::Inexpressible(format!("{engine} has no way to say {what}, in {rule}"))
}

/// The user's names for relations, and names beside those for the invented ones.
pub(super) struct Relations {
    theirs: FxHashMap<Symbol, Symbol>,
    taken: Names,
}

impl Relations {
    pub fn of(input: &Input) -> Self {
        let theirs: FxHashMap<_, _> =
            input.declarations.names.iter().map(|(theirs, ours)| (*ours, Symbol::new(theirs))).collect();
        Self { taken: theirs.values().copied().collect(), theirs }
    }

    pub fn name(&mut self, ours: Symbol) -> Symbol {
        *self.theirs.entry(ours).or_insert_with(|| self.taken.fresh(ours.as_str().trim_start_matches('_')))
    }
}

/// For each variable of `rule`, the user's name or else what `invent` makes of ours. No two get the same.
pub(super) fn variable_names(
    input: &Input,
    rule: &Rule,
    invent: impl Fn(&str) -> String,
) -> (FxHashMap<Symbol, Symbol>, Names) {
    let (mut names, theirs) = (Names::default(), &input.outline().variables);
    let name = |ours: Symbol| {
        (ours, names.fresh(&theirs.get(&ours).map_or_else(|| invent(ours.as_str()), Symbol::to_string)))
    };
    (rule.variables().into_iter().map(name).collect(), names)
}

/// The same desugared rule for an engine that doesn't solve `p(X+1)` for `X`. It becomes `p(V), X = V-1`.
pub(super) fn solved(mut rule: Rule) -> Rule {
    let mut names = Names::of_variables(&rule);
    loop {
        let grounded = grounded(&rule);
        let open = |literal: &Literal| {
            let mut found = None;
            for pattern in patterns(literal, &grounded) {
                for leaf in pattern.leaves() {
                    let linear = leaf.linear().filter(|linear| !grounded.contains(&linear.variable));
                    found = found.take().or(linear.map(|linear| (leaf.clone(), linear)));
                }
            }
            found
        };
        let Some((place, (term, linear))) =
            rule.body.iter().enumerate().find_map(|(i, literal)| Some((i, open(literal)?)))
        else {
            return rule;
        };
        let value = Term::Variable(names.fresh("V"));
        rule.body[place] = rule.body[place]
            .map_terms(|outer| outer.replace(&mut |part| (*part == term).then(|| value.clone())));
        rule.body.splice(place + 1..place + 1, solution(linear, value));
    }
}

fn solution(Linear { variable, factor, offset }: Linear, value: Term) -> Vec<Literal> {
    let by = |operator, term, n| Term::binary(operator, term, Term::integer(n));
    let is = |left, right| Literal::comparison(left, Comparator::Equal, right);
    let multiple = match offset {
        0 => value,
        ..0 => by(Operator::Add, value, offset.saturating_neg()),
        _ => by(Operator::Subtract, value, offset),
    };
    match factor {
        1 => vec![is(Term::Variable(variable), multiple)],
        _ => vec![
            is(by(Operator::Remainder, multiple.clone(), factor), Term::integer(0)),
            is(Term::Variable(variable), by(Operator::Divide, multiple, factor)),
        ],
    }
}

/// The variables that get a value by matching alone.
fn grounded(rule: &Rule) -> Variables {
    let (mut grounded, mut before) = (Variables::default(), None);
    while before.replace(grounded.len()) != Some(grounded.len()) {
        for literal in &rule.body {
            for pattern in patterns(literal, &grounded) {
                grounded.extend(pattern.leaves().into_iter().filter_map(Term::as_variable));
            }
        }
    }
    grounded
}

/// The terms of `literal` that values are matched against.
fn patterns<'a>(literal: &'a Literal, grounded: &Variables) -> Vec<&'a Term> {
    let sides = literal.as_comparison().filter(|c| c.comparator == Comparator::Equal);
    let sides = sides.into_iter().flat_map(|c| [(&c.left, &c.right), (&c.right, &c.left)]);
    (sides.filter(|(known, _)| known.is_bound(grounded)).map(|(_, other)| other))
        .chain(literal.as_positive().into_iter().flat_map(|atom| &atom.arguments))
        .chain(literal.as_aggregate().into_iter().flat_map(|aggregate| aggregate.assigned()))
        .collect()
}
