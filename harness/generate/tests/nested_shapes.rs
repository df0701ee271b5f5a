//! How often `aggregates` and `encodings` reach the shapes at which aggregates, conditions and costs break,
//! alone and in pairs. The shapes are recognised in the finished cases, with no help from the generator.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use rulediff_generate::{Profile, generate};
use rulediff_syntax::{
    Aggregate, Atom, Comparator, Construct, Constructs, Directive, Element, Function, HeadView, Literal,
    LiteralView, Program, Rule, Sign, Term, Value,
};

type Shapes = BTreeMap<&'static str, bool>;

fn in_body(rule: &Rule) -> impl Iterator<Item = &Aggregate> {
    rule.body.iter().filter_map(Literal::as_aggregate)
}

fn in_head(rule: &Rule) -> Option<&Aggregate> {
    if let HeadView::Aggregate(aggregate) = rule.head.view() { Some(aggregate) } else { None }
}

fn conditional_literals(rule: &Rule) -> impl Iterator<Item = &Element> {
    let is_conditional = |literal: &&Literal| matches!(literal.view(), LiteralView::Conditional(_));
    rule.body.iter().filter(is_conditional).flat_map(Literal::elements)
}

/// The variables that its aggregates give values to.
fn assigned(rule: &Rule) -> Vec<&Term> {
    let in_atom =
        |term: &&Term| rule.body.iter().filter_map(Literal::as_positive).any(|a| a.arguments.contains(term));
    in_body(rule)
        .flat_map(Aggregate::assigned)
        .filter(|term| term.as_variable().is_some() && !in_atom(term))
        .collect()
}

fn has_any(term: &Term, variables: &[&Term]) -> bool {
    term.contains(&|part| variables.contains(&part))
}

/// Whether a rule for its predicate puts the value of an aggregate into the head.
fn holds_a_value(program: &Program, atom: &Atom) -> bool {
    program.rules.iter().any(|rule| {
        let has_value = |head: &Atom| head.arguments.iter().any(|term| has_any(term, &assigned(rule)));
        rule.head.atoms().iter().any(|head| head.predicate() == atom.predicate() && has_value(head))
    })
}

/// No integer passes its guards, or it would have to count fewer than no tuples.
fn has_impossible_bounds(aggregate: &Aggregate) -> bool {
    let is_count = matches!(aggregate.function, Function::Count | Function::Cardinality);
    let passes = |n: i64| {
        aggregate.guards.iter().all(|guard| match guard.term.as_value() {
            Some(Value::Integer(bound @ -50..50)) => guard.comparator.holds(n.cmp(bound)),
            _ => true,
        })
    };
    !(if is_count { 0 } else { -60 }..60).any(passes)
}

fn of_bodies(program: &Program) -> Shapes {
    let rules = || program.rules.iter();
    let any =
        |test: &dyn Fn(&Aggregate) -> bool| rules().flat_map(|r| in_body(r).chain(in_head(r))).any(test);
    let has_weight = |test: fn(&Value) -> bool| {
        any(&|aggregate| {
            let mut weights =
                aggregate.elements.iter().filter_map(|element| element.tuple.first()?.as_value());
            matches!(aggregate.function, Function::Sum | Function::SumPlus) && weights.any(test)
        })
    };
    let conditional = |test: fn(&Element) -> bool| rules().flat_map(conditional_literals).any(test);
    let feeds_another = |rule: &Rule| {
        let values = assigned(rule);
        in_body(rule).any(|aggregate| {
            let tests = aggregate.guards.iter().filter(|guard| guard.comparator != Comparator::Equal);
            let mut terms = tests.map(|g| &g.term).chain(aggregate.elements.iter().flat_map(Element::terms));
            terms.any(|term| has_any(term, &values))
                || aggregate.elements.iter().flat_map(Element::atoms).any(|atom| holds_a_value(program, atom))
        })
    };
    let globals: BTreeSet<_> = rules().flat_map(Rule::global_variables).collect();
    let has_namesake =
        |rule: &Rule| rule.variables().difference(&rule.global_variables()).any(|v| globals.contains(v));
    let is_true = |element: &Element| {
        let holds = |literal: &Literal| {
            let c = literal.as_comparison()?;
            Some(c.comparator.holds(c.left.constant()?.cmp(&c.right.constant()?)))
        };
        !element.condition.is_empty() && element.condition.iter().all(|literal| holds(literal) == Some(true))
    };
    let is_itself =
        |element: &Element| element.literals.iter().any(|literal| element.condition.contains(literal));
    Shapes::from([
        ("no elements", any(&|a| a.elements.is_empty())),
        (
            "equal tuples from two elements",
            any(&|a| !a.elements.iter().map(|e| &e.tuple).filter(|t| !t.is_empty()).all_unique()),
        ),
        ("a weight of 0", has_weight(|weight| *weight == Value::Integer(0))),
        ("a negative weight", has_weight(|weight| matches!(weight, Value::Integer(..0)))),
        ("a weight that is no integer", has_weight(|weight| weight.as_integer().is_none())),
        ("!= as a guard", any(&|a| a.guards.iter().any(|guard| guard.comparator == Comparator::NotEqual))),
        ("two guards", any(&|a| a.guards.len() == 2)),
        (
            "#min or #max of nothing",
            any(&|a| a.elements.is_empty() && matches!(a.function, Function::Min | Function::Max)),
        ),
        ("a binding aggregate feeding another", rules().any(feeds_another)),
        ("a local variable named like a global one", rules().any(has_namesake)),
        ("not before an aggregate", any(&|a| a.sign == Sign::Negative)),
        ("an empty condition", conditional(|element| element.condition.is_empty())),
        ("a condition that is always true", rules().flat_map(Rule::elements).any(is_true)),
        ("a condition that is the literal itself", rules().flat_map(Rule::elements).any(is_itself)),
        (
            "one atom in two elements",
            any(&|a| !a.elements.iter().flat_map(|e| e.atoms().unique()).all_unique()),
        ),
        ("bounds that can't be met", any(&has_impossible_bounds)),
    ])
}

fn of_encodings(program: &Program) -> Shapes {
    let (rules, dependencies) = (|| program.rules.iter(), program.dependencies());
    let is_recursive = |function: Function| {
        rules().any(|rule| {
            let elements = in_body(rule).filter(|a| a.function == function).flat_map(|a| &a.elements);
            elements.flat_map(Element::atoms).any(|atom| dependencies.is_recursive(rule, atom))
        })
    };
    let costs = rules().filter_map(|rule| {
        let Directive::Cost { weight, priority, terms } = rule.head.as_directive()? else { return None };
        Some((rule, (weight, priority, terms)))
    });
    let costs = costs.collect_vec();
    let is_fed = |rule: &Rule, weight: &Term| {
        has_any(weight, &assigned(rule))
            || rule.body_atoms().any(|a| holds_a_value(program, a) && a.arguments.contains(weight))
    };
    let is_negative = |weight: &Term| matches!(weight, Term::Minus(_) | Term::Value(Value::Integer(..0)));
    let mut shapes = of_bodies(program);
    shapes.extend([
        ("recursion through #count", is_recursive(Function::Count)),
        ("recursion through #sum", is_recursive(Function::Sum)),
        ("recursion through #sum+", is_recursive(Function::SumPlus)),
        ("recursion through #min", is_recursive(Function::Min)),
        ("recursion through #max", is_recursive(Function::Max)),
        ("recursion through { }", is_recursive(Function::Cardinality)),
        ("recursion through a condition", program.constructs().contains(Construct::RecursiveCondition)),
        ("an aggregate in a head", program.constructs().contains(Construct::HeadAggregate)),
        ("a binding aggregate feeding a cost", costs.iter().any(|(rule, (weight, ..))| is_fed(rule, weight))),
        ("equal cost tuples from two rules", !costs.iter().map(|(_, tuple)| tuple).all_unique()),
        ("a negative cost", costs.iter().any(|(_, (weight, ..))| is_negative(weight))),
        ("several priorities", !costs.iter().map(|(_, (_, priority, _))| priority).all_equal()),
    ]);
    shapes
}

/// Forms that no [`Construct`] tells from their neighbours.
fn forms(program: &Program) -> Shapes {
    let rules = || program.rules.iter();
    let in_disjunction = |test: fn(&Element) -> bool| {
        rules().filter(|rule| in_head(rule).is_none()).flat_map(|rule| rule.head.elements()).any(test)
    };
    let is_external = |wanted: &str| {
        let mut directives = rules().filter_map(|rule| rule.head.as_directive());
        directives
            .any(|said| matches!(said, Directive::External { value, .. } if value.to_string() == wanted))
    };
    Shapes::from([
        ("a negated head", in_disjunction(|e| e.literals[0].as_negative().is_some())),
        ("not not in a head", in_disjunction(|e| matches!(e.literals[0], Literal::DoubleNegative(_)))),
        ("a comparison as a head", in_disjunction(|e| e.literals[0].as_comparison().is_some())),
        ("a condition in a disjunction", in_disjunction(|e| !e.condition.is_empty())),
        ("a pool in a conditional literal", rules().flat_map(Rule::elements).any(|e| e.literals.len() > 1)),
        ("not not before an aggregate", rules().flat_map(in_body).any(|a| a.sign == Sign::DoubleNegative)),
        ("a false external", is_external("false")),
        ("a true external", is_external("true")),
        ("a free external", is_external("free")),
    ])
}

fn programs(profile: Profile, count: u64) -> impl Iterator<Item = Program> {
    (0..count).map(move |index| generate(profile, 1, index).program)
}

fn assert_each_and_each_pair(profile: Profile, cases: u64, shapes: fn(&Program) -> Shapes) {
    let mut counts: BTreeMap<(&str, &str), u64> = BTreeMap::new();
    for shapes in programs(profile, cases).map(|program| shapes(&program)) {
        for pair in shapes.iter().combinations_with_replacement(2) {
            *counts.entry((pair[0].0, pair[1].0)).or_default() += u64::from(*pair[0].1 && *pair[1].1);
        }
    }
    for ((shape, _), count) in counts.iter().filter(|((a, b), _)| a == b) {
        println!("{:5.1}%  {profile}: {shape}", 100.0 * *count as f64 / cases as f64);
    }
    let rare =
        counts.iter().filter(|((a, b), count)| **count < if a == b { cases / 50 } else { 1 }).collect_vec();
    assert!(rare.is_empty(), "{rare:?}");
}

#[test]
fn each_shape_of_bodies_is_in_one_case_of_fifty_of_aggregates_and_each_pair_occurs() {
    assert_each_and_each_pair(Profile::Aggregates, 3000, of_bodies);
}

#[test]
fn each_shape_is_in_one_case_of_fifty_of_encodings_and_each_pair_occurs() {
    assert_each_and_each_pair(Profile::Encodings, 4000, of_encodings);
}

#[test]
fn each_construct_and_form_is_in_one_case_of_a_hundred_of_encodings() {
    let mut counts: BTreeMap<&str, u64> = BTreeMap::new();
    for program in programs(Profile::Encodings, 1000) {
        let constructs = program.constructs();
        let constructs = Constructs::ALL
            .without(Constructs::OWN)
            .iter()
            .map(|construct| (construct.name(), constructs.contains(construct)));
        for (name, is_there) in constructs.chain(forms(&program)) {
            *counts.entry(name).or_default() += u64::from(is_there);
        }
    }
    assert!(counts.values().all(|count| *count >= 10), "{counts:#?}");
}

#[test]
fn aggregates_is_stratified_and_a_third_of_it_is_as_simple_as_in_datalog_engines() {
    let simple = Constructs::of(&[Construct::Count, Construct::Sum, Construct::Min, Construct::Max]);
    let (mut seen, mut simple_cases) = (BTreeSet::new(), 0);
    for program in programs(Profile::Aggregates, 600) {
        assert!(program.stratified().is_ok(), "{program}");
        seen.extend(program.constructs().iter());
        let has_single_elements = program.rules.iter().flat_map(in_body).all(|a| a.elements.len() == 1);
        simple_cases += usize::from(has_single_elements && program.constructs().without(simple).is_empty());
    }
    assert_eq!(seen, Constructs::STRATIFIED.without(Constructs::OWN).iter().collect());
    assert!(simple_cases >= 200, "{simple_cases}");
}
