//! Cozo, through its Python module. A program is one query, whose entry rule gathers the outputs.

use itertools::Itertools;
use rulediff_api::{Mode, Stop, Task};
use rulediff_syntax::{Atom, Comparator, Construct, Constructs, Operator, Predicate, Term};

use crate::job::{Job, Setup};
use crate::kind::{Batching, Kind};
use crate::lower::{
    Abilities, Aggregation, Clause, Goal, Lowered, Reducer, Reduction, Style, Values, expression,
};
use crate::process::python;

pub(crate) const KIND: Kind = Kind {
    name: "cozo",
    runs: "stratified programs without function terms",
    install_hint: "`pip install cozo-embedded`, or `just engines`",
    is_verified: true,
    variants: &[],
    locate: |_| python::with_module("cozo_embedded"),
    package: Some("cozo-embedded"),
    semantics: Mode::Models,
    // Its bitwise functions are for bytes.
    constructs: Constructs::STRATIFIED
        .without(Constructs::OWN)
        .without(Constructs::of(&[Construct::Bitwise])),
    success: &[0],
    batching: Batching::Sequence(256),
    switches: &[],
    translate,
};

fn translate(task: Task, _: &Setup) -> Result<Job, Stop> {
    let Task { program, database, .. } = task;
    Stop::unless_rules(program)?;
    program.stratified()?;
    let abilities = Abilities {
        style: Style::Stepwise,
        has_function_terms: false,
        has_ranges: true,
        has_wildcards: false,
        aggregation: Aggregation::InHeads,
    };
    let lowered = Lowered::new(task, abilities)?;
    // Its division, sums, minima and maxima go through floats, which hold 53 bits. It can't read the least
    // integer of 64.
    let mut reductions = lowered.clauses.iter().flat_map(Clause::reductions);
    let has_floats =
        lowered.has_division() || reductions.any(|reduction| reduction.reducer != Reducer::Count);
    let values = Values::new(task, &lowered, if has_floats { 53 } else { 63 })?;

    // No relation is nullary, so such a one has a column for 0.
    let columns = |predicate: Predicate| (0..predicate.arity.max(1)).map(|i| format!("c{i}")).join(", ");
    let mut text = values.code_comments("#");
    for (predicate, name) in
        lowered.names.iter().filter(|(predicate, _)| !lowered.derived.contains(predicate))
    {
        let rows =
            database.relation(*predicate).into_iter().flat_map(|relation| relation.iter(predicate.arity));
        let row = |row: &[_]| {
            row.iter()
                .map(|cell| values.literal(&database.dictionary().value(*cell)))
                .pad_using(1, |_| "0".to_owned())
                .join(", ")
        };
        text += &format!(
            "{name}[{}] <- [{}]\n",
            columns(*predicate),
            rows.map(|cells| format!("[{}]", row(cells))).join(", ")
        );
    }
    text.extend(lowered.clauses.iter().map(|clause| rule(clause, &lowered, &values)));
    for (predicate, name) in
        lowered.outputs.relations.keys().map(|predicate| (*predicate, lowered.names[predicate]))
    {
        text += &format!("?[name, row] := {name}[{0}], name = \"{name}\", row = [{0}]\n", columns(predicate));
    }
    if lowered.outputs.relations.is_empty() {
        text += "?[name, row] <- []\n";
    }
    Ok(python::job_with_values(include_str!("driver.py"), "input.cozo", text, &lowered, values))
}

/// Two rules for `head`, since a sum is a float, and without keys the minimum of no rows is null.
fn grouping(head: &Atom, reduction: &Reduction, lowered: &Lowered) -> String {
    let Reduction { reducer, rows, value, .. } = reduction;
    let (name, source) = (lowered.names[&head.predicate()], lowered.names[&rows.predicate()]);
    let keys: String = reduction.keys().iter().map(|key| format!("{key}, ")).collect();
    let (function, weight, columns) = (reducer.name(), reduction.weight(), rows.arguments.iter().join(", "));
    let conversion = match reducer {
        Reducer::Count => format!("{value} = raw"),
        Reducer::Sum => format!("{value} = to_int(raw)"),
        Reducer::Min | Reducer::Max => format!("!is_null(raw), {value} = raw"),
    };
    format!(
        "raw_{name}[{keys}{function}({weight})] := {source}[{columns}]\n\
         {name}[{keys}{value}] := raw_{name}[{keys}raw], {conversion}\n"
    )
}

fn rule(clause: &Clause, lowered: &Lowered, values: &Values) -> String {
    if let Some(reduction) = clause.reductions().next() {
        return grouping(&clause.head.atoms()[0], reduction, lowered);
    }
    // A remainder by 0 fails the whole query, and Cozo may take it before it tests the divisor.
    let divide = |operator, a, b| {
        let divisor = format!("if({b} == 0, 1, {b})");
        if operator == Operator::Divide {
            format!("to_int(({a} - ({a} % {divisor})) / {divisor})")
        } else {
            format!("({a} % {divisor})")
        }
    };
    let term =
        |term: &Term| expression(term, &|value| values.literal(value), &divide, |a| format!("abs({a})"));
    let atom = |atom: &Atom| {
        format!(
            "{}[{}]",
            lowered.names[&atom.predicate()],
            atom.arguments.iter().map(term).pad_using(1, |_| "0".to_owned()).join(", ")
        )
    };
    let goal = |goal: &Goal| match goal {
        Goal::Atom(positive) => Some(atom(positive)),
        Goal::Not(negative) => Some(format!("not {}", atom(negative))),
        Goal::Range(member, low, high) => {
            Some(format!("{} in int_range({}, {} + 1)", term(member), term(low), term(high)))
        }
        Goal::Test(left, Comparator::Equal, right) => Some(format!("{} == {}", term(left), term(right))),
        _ => goal.comparison(values, term),
    };
    // A head holds variables alone.
    let (head, mut constants) = (&clause.head.atoms()[0], Vec::new());
    let mut variable = |argument: Term| match argument {
        Term::Variable(name) => name.to_string(),
        _ => {
            constants.push(format!("h{} = {}", constants.len(), term(&argument)));
            format!("h{}", constants.len() - 1)
        }
    };
    let variables =
        head.arguments.iter().cloned().pad_using(1, |_| Term::integer(0)).map(&mut variable).join(", ");
    format!(
        "{}[{variables}] := {}\n",
        lowered.names[&head.predicate()],
        clause.body.iter().filter_map(goal).chain(constants).join(", ")
    )
}
