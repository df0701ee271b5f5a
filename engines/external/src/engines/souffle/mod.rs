//! Soufflé: interpreted, with magic sets, compiled, or with options that vary with the program.

mod declarations;
mod flat;
mod notation;
mod operators;
mod output;
mod rules;
mod switches;
mod typed;
mod types;

use itertools::Itertools;
use rulediff_api::{Mode, Stop, Task};
use rulediff_syntax::{Column, Constructs, Import, Predicate, Rule, Symbol, Term, Value};

use self::declarations::Typed;
use self::notation::{Declared, Notation};
use crate::job::{BINARY, Compilation, Job, Setup, words};
use crate::kind::{Batching, Kind, on_path};
use crate::lower::{Abilities, Lowered, Values};

pub(crate) const KIND: Kind = Kind {
    name: "souffle",
    runs: "stratified programs; function terms where each column has one type",
    install_hint: "a package from souffle-lang.github.io",
    is_verified: true,
    variants: &["magic", "compiled", "random"],
    locate: |_| on_path(&["souffle"]),
    package: None,
    semantics: Mode::Models,
    constructs: Constructs::STRATIFIED,
    success: &[0],
    // Some of its passes are quadratic in the number of rules.
    batching: Batching::Apart(8),
    switches: switches::SWITCHES,
    translate,
};

/// Of a relation in the interpreter, which has a type for each number up to this.
const MAX_COLUMNS: usize = 22;

const INPUT: &str = "input.dl";

/// Up to this many facts stand in the program, so that a finding is one file.
const MAX_INLINE_FACTS: usize = 2000;

/// Neither notation takes all that the other does. Small runs prefer the one that leaves more to Soufflé. What
/// is printed or timed prefers the flat one, which is the same as for other engines.
fn translate(task: Task, setup: &Setup) -> Result<Job, Stop> {
    Stop::unless_rules(task.program)?;
    task.program.stratified()?;
    let flat = || job(task, setup, flat::ABILITIES, Values::with_columns);
    let typed = || job(task, setup, typed::ABILITIES, Typed::new);
    let has = |test: fn(&Term) -> bool| {
        task.program.rules.iter().flat_map(Rule::terms).any(|term| term.contains(&test))
    };
    let has_function = has(|term| matches!(term, Term::Function(..)));
    let reason = |flat, typed| if has_function { typed } else { flat };
    if has(|term| matches!(term, Term::Binary(operator, ..) if operator.is_on_strings())) {
        typed()
    } else if is_inline(task, setup) && !setup.is_one_file && gains_by_types(task) {
        typed().or_else(|typed| flat().map_err(|flat| reason(flat, typed)))
    } else {
        flat().or_else(|flat| typed().map_err(|typed| reason(flat, typed)))
    }
}

/// Whether it has an aggregate, a string or a compound.
fn gains_by_types(Task { program, database, .. }: Task) -> bool {
    let constants = program.constants();
    let mut values = constants.iter().chain(database.dictionary().entries());
    program.rules.iter().flat_map(|rule| &rule.body).any(|literal| literal.as_aggregate().is_some())
        || values.any(|value| matches!(value, Value::String(_) | Value::Compound(_)))
}

/// It compiles each fact of a program like a rule, which would swamp the time of a small workload.
fn is_inline(task: Task, setup: &Setup) -> bool {
    setup.is_one_file || (!setup.is_timed && task.database.rows() <= MAX_INLINE_FACTS)
}

/// `notation` is given the width of the integers.
fn job<N: Notation + 'static>(
    task: Task,
    setup: &Setup,
    abilities: Abilities,
    notation: fn(Task, &Lowered, u32, &[Declared]) -> Result<N, Stop>,
) -> Result<Job, Stop> {
    let (database, dependencies) = (task.database, task.program.dependencies());
    let lowered = Lowered::new(task, abilities)?;
    // The least integer divided by -1 kills it, also in a row that a later test would have dropped.
    let bits = if lowered.has_division() { 31 } else { 32 };
    let imports =
        setup.imports.iter().map(|import| (Predicate::new(import.name, import.columns.len()), import));
    let imports = imports.filter(|(predicate, _)| lowered.names.contains_key(predicate)).collect_vec();
    let declared = imports.iter().flat_map(|(predicate, import)| {
        import.columns.iter().enumerate().map(|(i, column)| (*predicate, i, *column == Column::Text))
    });
    let notation = notation(task, &lowered, bits, &declared.collect_vec())?;

    let mut text = notation.preamble(setup, &lowered);
    for (predicate, name) in &lowered.names {
        let column = |i| format!("c{i}:{}", notation.column_type(*predicate, i));
        let qualifiers = switches::qualifiers(setup, *predicate, &lowered, &dependencies);
        text += &format!(".decl {name}({}){qualifiers}\n", (0..predicate.arity).map(column).join(", "));
    }
    text.extend(imports.iter().map(|(predicate, import)| input(lowered.names[predicate], import)));
    let too_wide = lowered.names.keys().find(|predicate| predicate.arity > MAX_COLUMNS);
    if let Some(predicate) = too_wide.filter(|_| setup.variant != "compiled" && !setup.is_one_file) {
        let message =
            format!("Soufflé's interpreter has at most {MAX_COLUMNS} columns, and {predicate} has more");
        return Err(Stop::declined("too many columns", message, None));
    }
    let mut files = Vec::new();
    for (predicate, relation) in database.relations() {
        let name = lowered.names[&predicate];
        let rows = || {
            let rows = relation.iter(predicate.arity);
            rows.map(|row| row.iter().map(|cell| database.dictionary().value(*cell)).enumerate())
        };
        let lines = rows().map(|row| {
            let cells: Option<Vec<_>> = row.map(|(i, value)| notation.cell(predicate, i, &value)).collect();
            Some(cells?.join("\t") + "\n")
        });
        if !is_inline(task, setup)
            && predicate.arity > 0
            && let Some(lines) = lines.collect()
        {
            files.push((format!("{name}.facts"), lines));
            text += &format!(".input {name}\n");
            continue;
        }
        let constant = |(i, value)| notation.constant(predicate, i, &value);
        text.extend(rows().map(|row| format!("{name}({}).\n", row.map(constant).format(","))));
    }
    text += &notation.rules(&lowered, &|clause| switches::plan(setup, clause));
    let outputs = lowered.outputs.relations.keys();
    text.extend(
        outputs.map(|predicate| format!(".output {}{}\n", lowered.names[predicate], N::OUTPUT_OPTIONS)),
    );

    let threads = if setup.variant == "random" { 1 + lowered.names.len() % 4 } else { setup.threads.max(1) };
    let jobs = (!setup.has("--jobs")).then(|| format!("--jobs={threads}"));
    let common = jobs.into_iter().chain(words(["-F", ".", "-D", "-"])).collect_vec();
    let options = |option: &[&str]| {
        let options = ["--no-preprocessor", "--no-warn"].iter().chain(option).map(|word| (*word).to_owned());
        options.chain(common.clone()).chain([INPUT.to_owned()]).collect_vec()
    };
    let arguments = options(match setup.variant {
        "magic" => &["--magic-transform=*"],
        "compiled" => &["--compile"],
        _ => &[],
    });
    let (outputs, legend) = (lowered.outputs.relations.len(), notation.legend(&lowered));
    let mut job =
        Job::new(INPUT, text, arguments, move |output| notation.read(output, outputs)).with_legend(legend);
    job.files.extend(files);
    job.usage_error = switches::misfit;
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
