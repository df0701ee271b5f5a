//! Edits of aggregates, conditional literals and costs.

use itertools::Itertools;
use rulediff_syntax::{
    Aggregate, Directive, Element, Fact, Function, Head, HeadView, Literal, LiteralView, Rule, Sign, Term,
    Value,
};

use super::rules::{constants, edit_each_rule};
use super::sample::Sample;

/// Turns an aggregate or a conditional literal into plain literals, or drops one of its parts. A variable
/// that this leaves unbound takes a constant's place.
pub(super) fn simplify(sample: &Sample, model: &[Fact]) -> Vec<Sample> {
    let constants = constants(model);
    let made_safe = |rule: Rule| match rule.unsafe_variables() {
        unbound if unbound.is_empty() => vec![rule],
        unbound => {
            let with = |constant| {
                unbound.iter().fold(rule.clone(), |rule, variable| rule.substitute(*variable, constant))
            };
            constants.iter().map(with).collect()
        }
    };
    edit_each_rule(sample, |rule| simpler_rules(rule).into_iter().flat_map(made_safe).collect())
}

/// Brings one integer nearer to 0, in a rule with weights or guards. Those have to stay apart, which they don't
/// if a value is replaced everywhere.
pub(super) fn lower_weights(sample: &Sample, _: &[Fact]) -> Vec<Sample> {
    edit_each_rule(sample, |rule| {
        if rule.head.is_plain() && !rule.body.iter().any(Literal::is_nested) {
            return Vec::new();
        }
        let integers =
            rule.terms().filter_map(|term| Some((term, term.as_value().and_then(Value::as_integer)?)));
        let lower = integers.flat_map(|(term, n)| {
            [0, n.signum(), n / 2, n - n.signum()]
                .into_iter()
                .unique()
                .filter(move |m| *m != n)
                .map(move |m| (term, m))
        });
        lower
            .map(|(old, new)| {
                rule.map_terms(|term| if std::ptr::eq(term, old) { Term::integer(new) } else { term.clone() })
            })
            .collect()
    })
}

/// Each way to leave one of `items` out.
fn without_one<T: Clone>(items: &[T]) -> impl Iterator<Item = Vec<T>> {
    (0..items.len()).map(|i| [&items[..i], &items[i + 1..]].concat())
}

/// Each way to put what `simpler` offers in the place of one of `items`.
fn with_one_simpler<T: Clone>(items: &[T], simpler: impl Fn(&T) -> Vec<Vec<T>>) -> Vec<Vec<T>> {
    let replace =
        |(i, item)| simpler(item).into_iter().map(move |new| [&items[..i], &new, &items[i + 1..]].concat());
    items.iter().enumerate().flat_map(replace).collect()
}

fn simpler_rules(rule: &Rule) -> Vec<Rule> {
    let with_head = |head| Rule { head, body: rule.body.clone() };
    let mut rules = Vec::new();
    for element in rule.head.elements() {
        for atom in element.literals.iter().filter_map(Literal::as_positive) {
            let body = [&rule.body[..], &element.condition].concat();
            rules.extend(
                [Head::Normal(atom.clone()), Head::Choice(vec![atom.clone()])]
                    .map(|head| Rule { head, body: body.clone() }),
            );
        }
    }
    match rule.head.view() {
        HeadView::Aggregate(aggregate) => {
            rules.push(with_head(Head::Constraint));
            rules.extend(simpler_aggregates(aggregate, true).into_iter().map(Head::aggregate).map(with_head));
        }
        HeadView::Conditional(elements) => {
            // Without a condition a disjunct has one literal.
            let is_whole = |elements: &Vec<Element>| {
                elements.iter().all(|element| element.literals.len() == 1 || !element.condition.is_empty())
            };
            rules.extend(
                simpler_lists(elements).into_iter().filter(is_whole).map(Head::conditional).map(with_head),
            );
        }
        HeadView::Directive(Directive::Cost { weight, priority, terms }) => {
            let cost =
                |terms| Directive::Cost { weight: weight.clone(), priority: priority.clone(), terms }.into();
            rules.extend(without_one(terms).map(cost).chain([Head::Constraint]).map(with_head));
        }
        HeadView::Directive(_) => rules.push(with_head(Head::Choice(rule.head.atoms().to_vec()))),
        HeadView::Normal(_)
        | HeadView::Disjunction(_)
        | HeadView::Choice(_)
        | HeadView::Constraint
        | HeadView::Dependency(_) => {}
    }
    rules.extend(
        with_one_simpler(&rule.body, simpler_literals)
            .into_iter()
            .map(|body| Rule { head: rule.head.clone(), body }),
    );
    rules
}

/// Conjunctions that may stand in for `literal`.
fn simpler_literals(literal: &Literal) -> Vec<Vec<Literal>> {
    let inner = literal.elements().iter().flat_map(Element::all_literals);
    let alone = inner
        .flat_map(|inner| [Some(inner.clone()), inner.negated()])
        .flatten()
        .unique()
        .map(|inner| vec![inner]);
    let whole = literal.elements().iter().map(|element| element.all_literals().cloned().collect());
    let smaller = match literal.view() {
        LiteralView::Aggregate(aggregate) => {
            simpler_aggregates(aggregate, false).into_iter().map(Literal::from).collect()
        }
        LiteralView::Conditional(element) => simpler_elements(element)
            .into_iter()
            .map(|element| Literal::Conditional(Box::new(element)))
            .collect(),
        LiteralView::DoubleNegative(atom) => vec![Literal::Positive(atom.clone())],
        LiteralView::Positive(_) | LiteralView::Negative(_) | LiteralView::Comparison(_) => Vec::new(),
    };
    alone.chain(whole).chain(smaller.into_iter().map(|literal| vec![literal])).collect()
}

fn simpler_aggregates(aggregate: &Aggregate, is_head: bool) -> Vec<Aggregate> {
    let mut simpler = simpler_lists(&aggregate.elements)
        .into_iter()
        .map(|elements| aggregate.with_elements(elements))
        .collect_vec();
    simpler.extend(without_one(&aggregate.guards).map(|guards| Aggregate { guards, ..aggregate.clone() }));
    if aggregate.sign != Sign::Positive {
        simpler.push(Aggregate { sign: Sign::Positive, ..aggregate.clone() });
    }
    if !matches!(aggregate.function, Function::Count | Function::Cardinality) {
        simpler.push(Aggregate { function: Function::Count, ..aggregate.clone() });
    }
    if is_head && aggregate.function != Function::Cardinality {
        let bare = aggregate.elements.iter().map(|element| Element { tuple: Vec::new(), ..element.clone() });
        simpler
            .push(Aggregate { function: Function::Cardinality, ..aggregate.with_elements(bare.collect()) });
    }
    simpler
}

fn simpler_lists(elements: &[Element]) -> Vec<Vec<Element>> {
    let simpler = with_one_simpler(elements, |element| {
        simpler_elements(element).into_iter().map(|element| vec![element]).collect()
    });
    without_one(elements).chain(simpler).collect()
}

fn simpler_elements(element: &Element) -> Vec<Element> {
    let conditions =
        without_one(&element.condition).chain(with_one_simpler(&element.condition, simpler_literals));
    let mut simpler = conditions.map(|condition| Element { condition, ..element.clone() }).collect_vec();
    if element.tuple.len() > 1 {
        simpler.extend(without_one(&element.tuple).map(|tuple| Element { tuple, ..element.clone() }));
    }
    let literals = match &element.literals[..] {
        [only] => simpler_literals(only),
        pool => pool.iter().map(|literal| vec![literal.clone()]).collect(),
    };
    simpler.extend(literals.into_iter().map(|literals| Element { literals, ..element.clone() }));
    simpler
}

/// What a rule has beyond its atoms and its body's literals, as far as the edits here can take it away.
pub(super) fn size(rule: &Rule) -> usize {
    let of_aggregate = |aggregate: &Aggregate| {
        let function = match aggregate.function {
            Function::Cardinality => 1,
            Function::Count => 2,
            Function::Sum | Function::SumPlus | Function::Min | Function::Max => 3,
        };
        function + aggregate.guards.len() + usize::from(aggregate.sign != Sign::Positive)
    };
    let of_literal = |literal: &Literal| match literal.view() {
        LiteralView::Aggregate(aggregate) => of_aggregate(aggregate),
        LiteralView::DoubleNegative(_) | LiteralView::Conditional(_) => 1,
        LiteralView::Positive(_) | LiteralView::Negative(_) | LiteralView::Comparison(_) => 0,
    };
    let head = rule.head.as_aggregate().map_or(usize::from(!rule.head.is_plain()), of_aggregate);
    let inner = rule.elements().flat_map(Element::all_literals).map(|literal| 1 + of_literal(literal));
    head + rule.elements().count() + inner.chain(rule.body.iter().map(of_literal)).sum::<usize>()
}

#[test]
fn each_part_of_an_aggregate_can_go() {
    let rule = |text: &str| rulediff_syntax::parse(text).unwrap().program.rules.remove(0);
    let original = rule("1 { a : b; c } :- 2 < #sum { 3,x : d, e; 4 : f } < 9, g : h.");
    let variants = simpler_rules(&original);
    for expected in [
        "1 { a : b } :- 2 < #sum { 3,x : d, e; 4 : f } < 9, g : h.",
        "{ a : b; c } :- 2 < #sum { 3,x : d, e; 4 : f } < 9, g : h.",
        "a :- 2 < #sum { 3,x : d, e; 4 : f } < 9, g : h; b.",
        "1 { a : b; c } :- 2 < #sum { 3,x : d; 4 : f } < 9, g : h.",
        "1 { a : b; c } :- #sum { 3,x : d, e; 4 : f } < 9, g : h.",
        "1 { a : b; c } :- not f, g : h.",
        "1 { a : b; c } :- 2 < #sum { 3,x : d, e; 4 : f } < 9, g.",
    ] {
        assert!(variants.contains(&rule(expected)), "{expected}");
    }
    let whole = |rule: &Rule| size(rule) + rule.body.len() + rule.head.atoms().len() + rule.terms().count();
    for variant in variants {
        assert!(whole(&variant) < whole(&original), "{variant}");
        assert_eq!(rule(&variant.to_string()), variant);
    }
}
