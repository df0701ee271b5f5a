//! DuckDB, through its Python module. The data are tables, and each component of the rules' dependencies is
//! a common table expression. Those of a small program stand in one query, so that the optimiser sees them all.

mod select;
mod tables;

use itertools::Itertools;
use rulediff_api::{Mode, Stop, Task};
use rulediff_syntax::{Constructs, Predicate, Value};

use self::select::{Select, literal};
use self::tables::{Table, Tables};
use crate::job::{Job, Setup};
use crate::kind::{Batching, Kind};
use crate::lower::{Abilities, Aggregation, Lowered, Style, Values};
use crate::process::python;

pub(crate) const KIND: Kind = Kind {
    name: "duckdb",
    runs: "stratified programs without function terms, as recursive SQL",
    install_hint: "`pip install duckdb`, or `just engines`",
    is_verified: true,
    variants: &[],
    locate: |_| python::with_module("duckdb"),
    package: Some("duckdb"),
    semantics: Mode::Models,
    constructs: Constructs::STRATIFIED.without(Constructs::OWN),
    success: &[0],
    batching: Batching::Sequence(64),
    switches: &[],
    translate,
};

/// The time to plan a query grows faster than its size: 270 readers of one common table expression take
/// seconds. So a program with more rules than this stores each component in a table.
const MAX_RULES_IN_QUERY: usize = 48;

fn translate(task: Task, setup: &Setup) -> Result<Job, Stop> {
    Stop::unless_rules(task.program)?;
    task.program.stratified()?;
    let abilities = Abilities {
        style: Style::Stepwise,
        has_function_terms: false,
        has_ranges: true,
        has_wildcards: true,
        aggregation: Aggregation::InBodies,
    };
    let lowered = Lowered::new(task, abilities)?;
    let values = Values::new(task, &lowered, 64)?;
    let tables = Tables::new(&lowered, &values);

    let (mut text, mut files) = (values.code_comments("--"), Vec::new());
    for table in tables.iter().filter(|table| table.clauses.is_empty()) {
        let (name, columns) = (table.name, table.columns.iter());
        let columns = columns.map(|column| format!("{column} {}", column.sql_type())).join(", ");
        text += &format!("CREATE TABLE {name} ({columns});\n");
        let cell = if setup.is_timed { Values::literal } else { literal };
        let rows = data(task, table.predicates[0], |value| cell(&values, value));
        if rows.is_empty() {
            continue;
        }
        if setup.is_timed {
            text += &format!("COPY {name} FROM '{name}.csv' (AUTO_DETECT false, HEADER false);\n");
            files.push((format!("{name}.csv"), rows.join("\n") + "\n"));
        } else {
            text += &format!("INSERT INTO {name} VALUES ({});\n", rows.join("), ("));
        }
    }
    text += &rules(&lowered, &tables, &values);
    text += &outputs(&lowered, &tables);

    let mut job = python::job_with_values(include_str!("driver.py"), "input.sql", text, &lowered, values);
    job.files.extend(files);
    job.arguments.insert(1, format!("--threads={}", setup.threads.max(1)));
    // SQL promises no order of evaluation, so an overflow may be in a row that a join would have dropped.
    let read = job.read;
    job.read = Box::new(move |output| match output.strip_prefix("overflow\t") {
        Some(rest) => {
            let message = format!("its integers have 64 bits: {}", rest.lines().next()?);
            Some(Err(Stop::declined("integer beyond the engine's range", message, None)))
        }
        None => read(output),
    });
    Ok(job)
}

/// The facts of `predicate`, each with commas between its cells. A nullary one is its tag.
fn data(task: Task, predicate: Predicate, cell: impl Fn(&Value) -> String) -> Vec<String> {
    let (relation, dictionary) = (task.database.relation(predicate), task.database.dictionary());
    let row = |row: &[_]| {
        row.iter().map(|id| cell(&dictionary.value(*id))).pad_using(1, |_| "0".to_owned()).join(",")
    };
    relation.into_iter().flat_map(|relation| relation.iter(predicate.arity)).map(row).collect()
}

/// What has to stand before a query so that it can read the derived predicates.
fn rules(lowered: &Lowered, tables: &Tables, values: &Values) -> String {
    let derived = tables.iter().filter(|table| !table.clauses.is_empty());
    let definitions = derived.map(|table| (table.name, definition(table, tables, values)));
    if (1..=MAX_RULES_IN_QUERY).contains(&lowered.clauses.len()) {
        return format!("WITH RECURSIVE\n{}\n", definitions.map(|(_, text)| text).join(",\n"));
    }
    definitions
        .map(|(name, text)| format!("CREATE TABLE {name} AS WITH RECURSIVE {text} FROM {name};\n"))
        .collect()
}

/// A query with a row for each fact of an output: the name of the relation, and a list of the cells.
fn outputs(lowered: &Lowered, tables: &Tables) -> String {
    let output = |predicate: &Predicate| {
        let (table, label) = (tables.of(*predicate), lowered.names[predicate]);
        let cells = tables.columns(*predicate).map(|column| format!("{column}::VARCHAR")).join(", ");
        let filter = table.tag(*predicate).map(|tag| format!(" WHERE tag = {tag}")).unwrap_or_default();
        format!("SELECT '{label}', [{cells}]::VARCHAR[] FROM {}{filter}", table.name)
    };
    let outputs = lowered.outputs.relations.keys().map(output);
    format!("{};\n", outputs.pad_using(1, |_| "SELECT NULL WHERE false".to_owned()).join("\nUNION ALL "))
}

/// A recursion reads the rows of its last round under its name, and all rows so far under `recurring.name`.
/// So a rule is written once for each of its recursive atoms, as in semi-naive evaluation.
fn definition(table: &Table, tables: &Tables, values: &Values) -> String {
    let (facts, rules): (Vec<_>, Vec<_>) =
        table.clauses.iter().copied().partition(|clause| clause.body.is_empty());
    let (mut starts, mut steps) = (Vec::new(), Vec::new());
    if !facts.is_empty() {
        let rows = facts.iter().map(|fact| Select::of(fact, None, tables, values)).join("), (");
        starts.push(format!("* FROM (VALUES ({rows}))"));
    }
    for clause in rules {
        let select = |newest| Select::of(clause, newest, tables, values);
        let recursive = table.recursive_goals(clause).collect_vec();
        starts.extend(recursive.is_empty().then(|| select(None)));
        steps.extend(recursive.into_iter().map(|goal| select(Some(goal))));
    }
    if starts.is_empty() {
        starts.push(format!("{} WHERE false", table.columns.iter().map(|column| column.null()).join(", ")));
    }
    let body = match (&starts[..], &steps[..]) {
        ([only], []) => format!("SELECT DISTINCT {only}"),
        (_, []) => format!("SELECT DISTINCT * FROM {}", union(&starts)),
        _ => format!("{}\n  UNION\n  {}", union(&starts), union(&steps)),
    };
    format!("{}({}) AS (\n  {body}\n)", table.name, table.columns.iter().join(", "))
}

/// It keeps repeats.
fn union(selects: &[String]) -> String {
    format!("(SELECT {})", selects.join("\n    UNION ALL SELECT "))
}
