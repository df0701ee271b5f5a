//! Soufflé: interpreted, with magic sets, compiled, or with options that vary with the program.

use itertools::Itertools;
use rulediff_api::{Mode, Stop, Task};
use rulediff_syntax::{
    Answer, Atom, Column, Constructs, Dependencies, Import, Operator, Predicate, Symbol, Term, Value,
};

use crate::job::{BINARY, Compilation, Job, Setup, words};
use crate::kind::{Batching, Kind, on_path};
use crate::lower::{
    Abilities, Aggregation, Clause, Constant, Goal, Lowered, Reducer, Reduction, Style, Values, expression,
};

pub(crate) const KIND: Kind = Kind {
    name: "souffle",
    runs: "stratified programs without function terms",
    install_hint: "a package from souffle-lang.github.io",
    is_verified: true,
    variants: &["magic", "compiled", "random"],
    locate: |_| on_path(&["souffle"]),
    package: None,
    semantics: Mode::Models,
    constructs: Constructs::STRATIFIED.without(Constructs::OWN),
    success: &[0],
    // Some of its passes are quadratic in the number of rules.
    batching: Batching::Apart(8),
    translate,
};

/// Of a relation in the interpreter, which has a type for each number up to this.
const MAX_COLUMNS: usize = 22;

const INPUT: &str = "input.dl";

/// Up to this many facts stand in the program, so that a finding is one file.
const MAX_INLINE_FACTS: usize = 2000;

fn translate(task: Task, setup: &Setup) -> Result<Job, Stop> {
    let Task { program, database, .. } = task;
    Stop::unless_rules(program)?;
    let dependencies = program.stratified()?;
    let abilities = Abilities {
        style: Style::Declarative,
        has_function_terms: false,
        has_ranges: true,
        has_wildcards: true,
        aggregation: Aggregation::InBodies,
    };
    let lowered = Lowered::new(task, abilities)?;
    // The least integer divided by -1 kills it, also in a row that a later test would have dropped.
    let bits = if lowered.has_division() { 31 } else { 32 };
    let imports =
        setup.imports.iter().map(|import| (Predicate::new(import.name, import.columns.len()), import));
    let imports = imports.filter(|(predicate, _)| lowered.names.contains_key(predicate)).collect_vec();
    let declared = imports.iter().flat_map(|(predicate, import)| {
        import.columns.iter().enumerate().map(|(i, column)| (*predicate, i, *column == Column::Text))
    });
    let values = Values::with_columns(task, &lowered, bits, &declared.collect_vec())?;

    let mut text = values.legend_for(setup, &lowered, "//");
    for (predicate, name) in &lowered.names {
        let column = |i| format!("c{i}:{}", if values.is_text(*predicate, i) { "symbol" } else { "number" });
        let qualifier =
            if setup.variant == "random" { qualifier(*predicate, &lowered, &dependencies) } else { "" };
        text += &format!(".decl {name}({}){qualifier}\n", (0..predicate.arity).map(column).join(", "));
    }
    text.extend(imports.iter().map(|(predicate, import)| input(lowered.names[predicate], import)));
    let too_wide = lowered.names.keys().find(|predicate| predicate.arity > MAX_COLUMNS);
    if let Some(predicate) = too_wide.filter(|_| setup.variant != "compiled" && !setup.is_one_file) {
        let message =
            format!("Soufflé's interpreter has at most {MAX_COLUMNS} columns, and {predicate} has more");
        return Err(Stop::declined("too many columns", message, None));
    }
    // It compiles each fact of a program like a rule, which would swamp the time of a small workload.
    let is_inline = setup.is_one_file || (!setup.is_timed && database.rows() <= MAX_INLINE_FACTS);
    let mut files = Vec::new();
    for (predicate, relation) in database.relations() {
        let name = lowered.names[&predicate];
        let rows = relation
            .iter(predicate.arity)
            .map(|row| row.iter().map(|cell| database.dictionary().value(*cell)));
        if is_inline || predicate.arity == 0 {
            text.extend(
                rows.map(|row| format!("{name}({}).\n", row.map(|value| values.literal(&value)).format(","))),
            );
            continue;
        }
        let cell = |value| match values.constant(&value) {
            Constant::Number(n) => n.to_string(),
            Constant::Text(text) => text,
        };
        files.push((format!("{name}.facts"), rows.map(|row| row.map(cell).join("\t") + "\n").collect()));
        text += &format!(".input {name}\n");
    }
    text.extend(lowered.clauses.iter().map(|clause| rule(clause, &lowered, &values)));
    text.extend(
        lowered.outputs.relations.keys().map(|predicate| format!(".output {}\n", lowered.names[predicate])),
    );

    let threads = if setup.variant == "random" { 1 + lowered.names.len() % 4 } else { setup.threads.max(1) };
    let common = words([&format!("--jobs={threads}"), "-F", ".", "-D", "-"]);
    let options = |option: &[&str]| {
        let options = ["--no-preprocessor", "--no-warn"].iter().chain(option).map(|word| (*word).to_owned());
        options.chain(common.clone()).chain([INPUT.to_owned()]).collect_vec()
    };
    let arguments = options(match setup.variant {
        "magic" => &["--magic-transform=*"],
        "compiled" => &["--compile"],
        _ => &[],
    });
    let outputs = lowered.outputs.relations.len();
    let mut job = Job::new(INPUT, text, arguments, move |output| answer(output, outputs, &values));
    job.files.extend(files);
    job.compilation = (setup.variant == "compiled")
        .then(|| Compilation { arguments: options(&["-o", BINARY]), binary_arguments: common.clone() });
    Ok(job)
}

fn input(name: Symbol, import: &Import) -> String {
    let quoted = |text: &str| Value::String(text.into()).to_string().replace('\t', "\\t");
    let (file, delimiter) = (quoted(&import.file), quoted(&char::from(import.delimiter).to_string()));
    let headers = if import.has_header == Some(true) { ", headers=true" } else { "" };
    let rfc4180 = if import.is_quoted { ", rfc4180=true" } else { "" };
    format!(".input {name}(filename={file}, delimiter={delimiter}{headers}{rfc4180})\n")
}

/// `inline` where Soufflé allows it, `magic`, `no_magic`, or nothing. It goes by the end of the name and the
/// arity alone, so that it is the same in a batch, and mostly while a case is shrunk.
fn qualifier(predicate: Predicate, lowered: &Lowered, dependencies: &Dependencies) -> &'static str {
    let is_obstacle = |clause: &Clause| {
        clause.body.iter().any(|goal| match goal {
            Goal::Not(atom) | Goal::Reduce(Reduction { rows: atom, .. }) => atom.predicate() == predicate,
            Goal::Atom(atom) => {
                clause.head.atoms()[0].predicate() == predicate
                    && dependencies.are_mutual(predicate, atom.predicate())
            }
            _ => false,
        })
    };
    let can_inline =
        !lowered.outputs.relations.contains_key(&predicate) && !lowered.clauses.iter().any(is_obstacle);
    // The number of an invented name depends on the rest of the batch.
    let is_invented = dependencies.component(predicate).is_none();
    let name = predicate.name.as_str().trim_end_matches(|c: char| is_invented && c.is_ascii_digit());
    match (name.bytes().last().map_or(0, usize::from) + predicate.arity) % 4 {
        _ if !lowered.derived.contains(&predicate) => "",
        0 | 1 if can_inline => " inline",
        2 => " no_magic",
        0 | 3 => " magic",
        _ => "",
    }
}

fn rule(clause: &Clause, lowered: &Lowered, values: &Values) -> String {
    // It dies of a division by 0. The head waits for the body's test of the divisor, but no order is
    // promised within the body, so there `lnot` turns a divisor of 0 into 1.
    let sign = |operator| match operator {
        Operator::Remainder => "%",
        Operator::And => "band",
        Operator::Or => "bor",
        Operator::Xor => "bxor",
        _ => "/",
    };
    let plain = |operator, a, b| format!("({a} {} {b})", sign(operator));
    let total = |operator, a, b: String| {
        let is_total = !matches!(operator, Operator::Divide | Operator::Remainder)
            || b.trim_matches(['(', ')']).parse().is_ok_and(|n: i64| n != 0);
        plain(operator, a, if is_total { b } else { format!("({b} + (lnot {b}))") })
    };
    let absolute = |a| format!("max({a}, (0 - {a}))");
    let term = |term: &Term| expression(term, &|value| values.literal(value), &total, absolute);
    let atom = |atom: &Atom| lowered.atom(atom, "", term);
    let head = lowered.atom(&clause.head.atoms()[0], "", |term| {
        expression(term, &|value| values.literal(value), &plain, absolute)
    });
    let goal = |goal: &Goal| match goal {
        Goal::Atom(positive) => Some(atom(positive)),
        Goal::Not(negative) => Some(format!("!{}", atom(negative))),
        // Without a step it counts down from a low end that is the greater.
        Goal::Range(member, low, high) => {
            Some(format!("{} = range({}, {} + 1, 1)", term(member), term(low), term(high)))
        }
        Goal::Reduce(reduction @ Reduction { reducer, value, rows, .. }) => {
            let weight =
                if *reducer == Reducer::Count { String::new() } else { format!(" {}", reduction.weight()) };
            Some(format!("{} = {}{weight} : {{ {} }}", term(value), reducer.name(), atom(rows)))
        }
        _ => goal.comparison(values, term),
    };
    let body = clause.body.iter().filter_map(goal).join(", ");
    format!("{head}{}{body}.\n", if body.is_empty() { "" } else { " :- " })
}

/// Each output relation is printed as a rule of dashes, its name, a line of column names, and its
/// rows between two rules of `=`. All must be there, whole.
fn answer(output: &str, relations: usize, values: &Values) -> Option<Answer> {
    let (mut rows, mut names, mut lines) = (Vec::new(), Vec::new(), output.lines());
    let is_rule = |line: &str| line == "===============";
    while let Some(line) = lines.next() {
        let name = lines.next().filter(|_| line.starts_with("---"))?;
        lines.find(|line| is_rule(line))?;
        while let Some(row) = Some(lines.next()?).filter(|line| !is_rule(line)) {
            rows.push((name, row.split('\t')));
        }
        names.push(name);
    }
    (names.into_iter().unique().count() == relations).then(|| values.answer(rows.into_iter()))?
}
