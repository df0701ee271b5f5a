//! DLV2, in the plainest part of ASP-Core-2. It is unverified: no build of DLV2 has run it.

use itertools::Itertools;
use rulediff_api::{Mode, Stop, Task};
use rulediff_syntax::{Answer, Atom, Class, Constructs, Database, Head, Operator, Term, parse_model};

use crate::job::{Job, Setup, words};
use crate::kind::{Batching, Kind, on_path};
use crate::lower::{Abilities, Aggregation, Clause, Goal, Lowered, Style, Values, expression};

pub(crate) const KIND: Kind = Kind {
    name: "dlv",
    runs: "answer set programs without function terms",
    install_hint: "a DLV2 binary from dlv.demacs.unical.it, on the PATH as `dlv2`",
    is_verified: false,
    variants: &[],
    locate: |_| on_path(&["dlv2"]),
    package: None,
    semantics: Mode::Models,
    constructs: Constructs::of(&[]),
    success: &[0],
    batching: Batching::Alone,
    switches: &[],
    translate,
};

const INPUT: &str = "input.asp";

fn translate(task: Task, _: &Setup) -> Result<Job, Stop> {
    if task.mode == Mode::WellFounded && task.program.class() > Class::Stratified {
        return Err(Stop::declined("no well-founded semantics", "it gives stable models", None));
    }
    let abilities = Abilities {
        style: Style::Stepwise,
        has_function_terms: false,
        has_ranges: false,
        has_wildcards: false,
        aggregation: Aggregation::InBodies,
    };
    let lowered = Lowered::new(task, abilities)?;
    let values = Values::new(task, &lowered, 31)?;
    // The standard has no remainder.
    let divide = |operator, a, b| {
        if operator == Operator::Divide {
            format!("({a} / {b})")
        } else {
            format!("({a} - ({a} / {b}) * {b})")
        }
    };
    // Nor an absolute value. An odd number's remainder by 2 is its sign.
    let absolute = |a| format!("({a} * ((2 * {a} + 1) - ((2 * {a} + 1) / 2) * 2))");
    let term = |term: &Term| expression(term, &|value| values.literal(value), &divide, absolute);
    let atom = |atom: &Atom| lowered.atom(atom, "0", term);
    let goal = |goal: &Goal| match goal {
        Goal::Atom(positive) => Some(atom(positive)),
        Goal::Not(negative) => Some(format!("not {}", atom(negative))),
        _ => goal.comparison(&values, term),
    };
    let rule = |Clause { head, body }: &Clause| {
        let (atoms, body) = (
            head.atoms().iter().map(atom).join(" | "),
            body.iter().filter_map(goal).pad_using(1, |_| "0 = 0".to_owned()).join(", "),
        );
        if let Head::Choice(_) = head {
            format!("{{ {atoms} }} :- {body}.\n")
        } else {
            format!("{atoms} :- {body}.\n")
        }
    };
    let mut text = values.code_comments("%");
    text.extend(
        task.database
            .iter()
            .map(|fact| format!("{}.\n", atom(&fact.to_atom())))
            .chain(lowered.clauses.iter().map(rule)),
    );

    let outputs = lowered.outputs.relations.keys().map(|predicate| lowered.names[predicate]).collect_vec();
    let (mode, legend) = (task.mode, values.legend(&lowered));
    let job = Job::new(INPUT, text, words(["--silent", "-n", "0", INPUT]), move |output| {
        let model = |line: &str| {
            // No text of ours has a quote in it, so the commas between atoms are those after a `)` outside quotes.
            let parts = line.strip_prefix('{')?.strip_suffix('}')?.split('"').enumerate();
            let spaced = parts
                .map(|(i, part)| if i % 2 == 0 { part.replace("),", ") ") } else { part.to_owned() })
                .join("\"");
            let facts =
                parse_model(&spaced).ok()?.iter().filter(|fact| outputs.contains(&fact.name)).collect_vec();
            let cells = facts
                .iter()
                .map(|fact| {
                    fact.arguments.iter().map(|value| value.to_string().replace('"', "")).collect_vec()
                })
                .collect_vec();
            values
                .answer(
                    facts
                        .iter()
                        .zip(&cells)
                        .map(|(fact, cells)| (fact.name.as_str(), cells.iter().map(String::as_str))),
                )?
                .models
                .pop()
        };
        let lines = output.strip_suffix('\n')?.lines().filter(|line| !line.is_empty()).collect_vec();
        let models = if lines == ["INCOHERENT"] {
            Vec::new()
        } else {
            lines.into_iter().map(model).collect::<Option<Vec<_>>>().filter(|models| !models.is_empty())?
        };
        let answer = Answer { models, undefined: Database::default() };
        Some(match (mode, answer.brave_and_cautious()) {
            (Mode::Brave, Some([facts, _])) | (Mode::Cautious, Some([_, facts])) => {
                Answer::single(facts.into_iter().collect())
            }
            _ => answer,
        })
    });
    Ok(job.with_legend(legend))
}
