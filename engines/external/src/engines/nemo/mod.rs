//! Nemo, through its Python module or its own binary, on rules and on tuple-generating dependencies.

use std::collections::BTreeSet;

use itertools::Itertools;
use rulediff_api::{Mode, Stop, Task};
use rulediff_syntax::{
    Answer, Atom, Constructs, Database, Language, Legend, Operator, Predicate, Symbol, Term, Value,
};

use crate::job::{Job, Setup, words};
use crate::kind::{Batching, Kind, on_path};
use crate::lower::{
    Abilities, Aggregation, Clause, Goal, Lowered, Reducer, Style, Values, decline, expression, plain_names,
};
use crate::process::python;

pub(crate) const KIND: Kind = Kind {
    name: "nemo",
    runs: "stratified programs without function terms; tuple-generating dependencies",
    install_hint: "`pip install nemo-python`, or `just engines`",
    is_verified: true,
    variants: &[],
    locate: |_| python::with_module("nmo_python").or_else(|| on_path(&["nmo"])),
    package: Some("nemo-python"),
    semantics: Mode::Models,
    constructs: Constructs::STRATIFIED.without(Constructs::OWN),
    success: &[0],
    batching: Batching::Sequence(128),
    switches: &[],
    translate,
};

const INPUT: &str = "input.rls";

/// Nemo has no nullary atom, and no rule without a positive one.
const FILLER: &str = "0";
const UNIT: &str = "unit(0)";
const NO_OUTPUT: &str = "nothing(1) :- unit(0), unit(1) .\n@output nothing .\n";

type Rows<'a> = Vec<(&'a str, Vec<&'a str>)>;

fn translate(task: Task, setup: &Setup) -> Result<Job, Stop> {
    match task.program.language {
        Language::Rules => of_rules(task, setup),
        Language::Dependencies => of_dependencies(task, setup),
        other => unreachable!("{other:?} is newer than this code"),
    }
}

fn job(
    mut text: String,
    outputs: Vec<(Symbol, Predicate)>,
    setup: &Setup,
    read: impl Fn(Rows) -> Option<Answer> + 'static,
) -> Job {
    // Given no output, it takes every predicate for one.
    let no_output = (setup.is_python && outputs.is_empty()).then_some(NO_OUTPUT);
    text.extend(no_output);
    if text.contains(UNIT) {
        text += &format!("{UNIT} .\n");
    }
    // It writes a text in quotes, and a null as `_:7`.
    let read = move |lines: &mut dyn Iterator<Item = &str>| {
        let rows = lines.filter(|line| !line.starts_with("generated predicate") && !line.contains("\t_:"));
        let rows = rows.map(|line| {
            line.split_once('\t').map(|(name, row)| {
                (name.trim_matches('"'), row.split('\t').map(|cell| cell.trim_matches('"')).collect())
            })
        });
        read(rows.collect::<Option<_>>()?)
    };
    if setup.is_python {
        text.extend(outputs.iter().map(|(name, _)| format!("@output {name} .\n")));
        return python::job(include_str!("driver.py"), INPUT, text, read);
    }
    // An empty resource is standard output. A rule puts the name of its relation before each row.
    for (name, predicate) in outputs {
        let row = (0..predicate.arity.max(1)).map(|i| format!("?X{i}")).join(",");
        text += &format!(
            "print_{name}(\"{name}\",{row}) :- {name}({row}) .\n@export print_{name} :- tsv {{ resource = \"\" }} .\n"
        );
    }
    // It writes the exports in their order, so the row of the last one shows that none was cut off.
    text += "finished(0) .\n@export finished :- tsv { resource = \"\" } .\n";
    Job::new(INPUT, text, words(["--report", "none", "--no-warnings", INPUT]), move |output| {
        let mut lines = output.strip_suffix('\n')?.lines();
        lines.next_back().filter(|last| *last == "0")?;
        read(&mut lines)
    })
}

fn of_rules(task: Task, setup: &Setup) -> Result<Job, Stop> {
    task.program.stratified()?;
    let abilities = Abilities {
        style: Style::Declarative,
        has_function_terms: false,
        has_ranges: false,
        has_wildcards: true,
        aggregation: Aggregation::InHeads,
    };
    let lowered = Lowered::new(task, abilities)?;
    let values = Values::new(task, &lowered, 64)?;
    let binary = |operator, a, b| match operator {
        Operator::Remainder => format!("REM({a}, {b})"),
        Operator::And => format!("BITAND({a}, {b})"),
        Operator::Or => format!("BITOR({a}, {b})"),
        Operator::Xor => format!("BITXOR({a}, {b})"),
        _ => format!("({a} {operator} {b})"),
    };
    let term = |term: &Term| {
        let marked =
            term.replace(&mut |term| Some(Term::Variable(Symbol::new(&format!("?{}", term.as_variable()?)))));
        expression(&marked, &|value| values.literal(value), &binary, |a| format!("ABS({a})"))
    };
    let atom = |atom: &Atom| lowered.atom(atom, FILLER, term);
    let goal = |goal: &Goal| match goal {
        Goal::Atom(positive) => Some(atom(positive)),
        Goal::Not(negative) => Some(format!("~{}", atom(negative))),
        // A division by zero drops the instance, as ours does.
        Goal::IsNonZero(_) => None,
        _ => goal.comparison(&values, term),
    };
    let rule = |Clause { head, body }: &Clause| match &head.atoms()[0] {
        fact if body.is_empty() && fact.arguments.iter().all(|term| term.as_value().is_some()) => {
            format!("{} .\n", atom(fact))
        }
        // It counts and sums over the distinct values of the variables that the aggregate names.
        head if let [Goal::Reduce(reduction)] = &body[..] => {
            let named = match reduction.reducer {
                Reducer::Count | Reducer::Sum => reduction.tuple().iter().map(term).join(","),
                Reducer::Min | Reducer::Max => term(reduction.weight()),
            };
            let aggregate = format!("#{}({named})", reduction.reducer.name());
            let argument =
                |other: &Term| if *other == reduction.value { aggregate.clone() } else { term(other) };
            format!("{} :- {} .\n", lowered.atom(head, FILLER, argument), atom(&reduction.rows))
        }
        head => {
            let unit = (!body.iter().any(|goal| matches!(goal, Goal::Atom(_)))).then(|| UNIT.to_owned());
            format!(
                "{} :- {} .\n",
                atom(head),
                unit.into_iter().chain(body.iter().filter_map(goal)).join(", ")
            )
        }
    };
    let mut text = values.header(setup, &lowered, "%");
    text.extend(
        task.database
            .iter()
            .map(|fact| format!("{} .\n", atom(&fact.to_atom())))
            .chain(lowered.clauses.iter().map(rule)),
    );
    let outputs =
        lowered.outputs.relations.keys().map(|predicate| (lowered.names[predicate], *predicate)).collect();
    let legend = values.legend(&lowered);
    let read =
        move |rows: Rows| values.answer(rows.into_iter().map(|(name, cells)| (name, cells.into_iter())));
    Ok(job(text, outputs, setup, read).with_legend(legend))
}

/// Each constant is given as its number.
fn of_dependencies(Task { program, database, .. }: Task, setup: &Setup) -> Result<Job, Stop> {
    Stop::unless_well_formed(program)?;
    for rule in &program.rules {
        if rule.atoms().any(Atom::is_equality) || rule.terms().any(|term| matches!(term, Term::Apply(..))) {
            return Err(decline("equalities or function symbols", Some(rule)));
        }
    }
    let names = plain_names(
        program.predicates().into_iter().chain(database.relations().map(|(predicate, _)| predicate)),
    );
    let constants: BTreeSet<Value> =
        program.constants().into_iter().chain(database.iter().flat_map(|fact| fact.arguments)).collect();
    let constants = Vec::from_iter(constants);
    let atom = |atom: &Atom, variable: &dyn Fn(Symbol) -> String| {
        let term = |term: &Term| match term {
            Term::Value(value) => constants.partition_point(|other| other < value).to_string(),
            _ => term.as_variable().map(variable).unwrap_or_default(),
        };
        let arguments = if atom.arguments.is_empty() {
            FILLER.to_owned()
        } else {
            atom.arguments.iter().map(term).join(",")
        };
        format!("{}({arguments})", names[&atom.predicate()])
    };
    let mut text: String = constants
        .iter()
        .enumerate()
        .map(|(i, value)| format!("% {i} is {}\n", value.to_string().replace(char::is_control, " ")))
        .collect();
    text.extend(database.iter().map(|fact| format!("{} .\n", atom(&fact.to_atom(), &|_| String::new()))));
    for rule in &program.rules {
        let (variables, universal) = (rule.variables(), rule.universal_variables());
        let variable = |name| {
            format!(
                "{}X{}",
                if universal.contains(&name) { '?' } else { '!' },
                variables.get_index_of(&name).unwrap_or_default()
            )
        };
        let body =
            rule.body_atoms().map(|body| atom(body, &variable)).pad_using(1, |_| UNIT.to_owned()).join(", ");
        text += &format!(
            "{} :- {body} .\n",
            rule.head.atoms().iter().map(|head| atom(head, &variable)).join(", ")
        );
    }
    let goals = program.goals();
    let outputs: Vec<(Symbol, Predicate)> =
        goals.iter().map(|goal| (names[&goal.predicate()], goal.predicate())).unique().collect();
    let legend = Legend {
        predicates: names.iter().map(|(predicate, name)| (*name, *predicate)).collect(),
        values: (0..).map(Value::Integer).zip(constants.clone()).collect(),
        goals: goals.clone(),
    };
    let job = job(text, outputs.clone(), setup, move |rows| {
        let mut model = Database::default();
        for (name, cells) in rows {
            let (_, predicate) = outputs.iter().find(|(other, _)| other.as_str() == name)?;
            let row = cells
                .iter()
                .filter(|_| predicate.arity > 0)
                .map(|cell| constants.get(cell.parse::<usize>().ok()?).cloned());
            let row: Vec<Value> =
                row.collect::<Option<_>>().filter(|row: &Vec<_>| row.len() == predicate.arity)?;
            model.insert(predicate.name, row.into_iter());
        }
        Some(Answer::single(model.select(&goals)))
    });
    Ok(job.with_legend(legend))
}
