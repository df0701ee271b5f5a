//! egglog, through its Python module. Predicates are its relations, and the rules run until nothing changes.

use itertools::Itertools;
use rulediff_api::{Mode, Stop, Task};
use rulediff_syntax::{Atom, Construct, Constructs, Literal, Operator, Rule, Term, Value};

use crate::job::{Job, Setup};
use crate::kind::{Batching, Kind};
use crate::lower::{Abilities, Aggregation, Clause, Goal, Lowered, Style, Values, decline};
use crate::process::python;

pub(crate) const KIND: Kind = Kind {
    name: "egglog",
    runs: "programs without negation, aggregates or function terms",
    install_hint: "`pip install egglog`, or `just engines`",
    is_verified: true,
    variants: &[],
    locate: |_| python::with_module("egglog"),
    package: Some("egglog"),
    semantics: Mode::Models,
    constructs: Constructs::of(&[Construct::Bitwise, Construct::Extreme]),
    success: &[0],
    batching: Batching::Sequence(256),
    switches: &[],
    translate,
};

fn translate(task: Task, _: &Setup) -> Result<Job, Stop> {
    let Task { program, database, .. } = task;
    Stop::unless_rules(program)?;
    let negates = |rule: &&Rule| rule.body.iter().any(|literal| matches!(literal, Literal::Negative(_)));
    if let Some(rule) = program.rules.iter().find(negates) {
        return Err(decline("negation", Some(rule)));
    }
    program.stratified()?;
    // An undefined operation fails the match in a body, but the whole run in a head. This style has none there.
    let abilities = Abilities {
        style: Style::Stepwise,
        has_function_terms: false,
        has_ranges: false,
        has_wildcards: true,
        aggregation: Aggregation::InBodies,
    };
    let lowered = Lowered::new(task, abilities)?;
    // It has no remainder of the least integer by -1, where ours is 0.
    let values = Values::new(task, &lowered, if lowered.has_division() { 63 } else { 64 })?;

    let mut text = values.code_comments(";");
    for (predicate, name) in &lowered.names {
        let sort = |column| if values.is_text(*predicate, column) { "String" } else { "i64" };
        text += &format!("(relation {name} ({}))\n", (0..predicate.arity).map(sort).join(" "));
    }
    text.extend(database.iter().map(|fact| atom(&fact.to_atom(), &lowered, &values) + "\n"));
    // A rule's text is its name, and a name can't be used twice.
    text.extend(lowered.clauses.iter().map(|clause| rule(clause, &lowered, &values)).unique());
    text += "(run-schedule (saturate (run)))\n";
    let outputs = lowered.outputs.relations.keys();
    text.extend(outputs.map(|predicate| format!("(print-function {})\n", lowered.names[predicate])));
    Ok(python::job_with_values(include_str!("driver.py"), "input.egg", text, &lowered, values))
}

fn rule(clause: &Clause, lowered: &Lowered, values: &Values) -> String {
    let term = |part: &Term| term(part, values);
    let facts = |goal: &Goal| match goal {
        Goal::Atom(positive) => vec![atom(positive, lowered, values)],
        Goal::Test(left, comparator, right) => vec![format!("({comparator} {} {})", term(left), term(right))],
        Goal::Assign(left, right) => vec![format!("(= {} {})", term(left), term(right))],
        Goal::IsInteger(value) => {
            let bounds = values.integer_bounds();
            bounds.map(|(comparator, bound)| format!("({comparator} {} {bound})", term(value))).collect()
        }
        // The division itself fails the match.
        Goal::IsNonZero(_) => Vec::new(),
        Goal::Not(_) | Goal::Range(..) | Goal::Reduce(_) | Goal::Fold(_) => {
            unreachable!("negations and aggregates are declined, and intervals are relations")
        }
    };
    let head = atom(&clause.head.atoms()[0], lowered, values);
    format!("(rule ({}) ({head}))\n", clause.body.iter().flat_map(facts).join(" "))
}

fn atom(atom: &Atom, lowered: &Lowered, values: &Values) -> String {
    let arguments: String = atom.arguments.iter().map(|part| format!(" {}", term(part, values))).collect();
    format!("({}{arguments})", lowered.names[&atom.predicate()])
}

fn term(whole: &Term, values: &Values) -> String {
    let term = |part| term(part, values);
    match whole {
        Term::Value(value) => values.literal(value),
        Term::Minus(operand) => format!("(- 0 {})", term(operand)),
        Term::Binary(Operator::Distance, a, b) => format!("(abs (- {} {}))", term(a), term(b)),
        Term::Binary(Operator::Power, base, exponent) => {
            let (base, factors) = (term(base), exponent.as_value().and_then(Value::as_integer).unwrap_or(1));
            (1..factors).fold(base.clone(), |product, _| format!("(* {product} {base})"))
        }
        Term::Binary(Operator::Remainder, a, b) => format!("(% {} {})", term(a), term(b)),
        Term::Binary(Operator::Or, a, b) => format!("(| {} {})", term(a), term(b)),
        Term::Binary(operator, a, b) => format!("({operator} {} {})", term(a), term(b)),
        variable => variable.to_string(),
    }
}
