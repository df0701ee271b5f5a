//! The answers that a benchmark has confirmed well enough to be recorded with its suite.

use itertools::Itertools;

use crate::rows::{Measurement, Status};

/// The lines of `corpora/answers.tsv`: one for each input on which two kinds of engine gave one answer, and none another.
pub fn confirmed_answers(measurements: &[Measurement]) -> String {
    let answered = measurements.iter().filter(|row| !row.answer.is_empty());
    let by_input = answered.into_group_map_by(|row| (format!("{}/{}", row.suite, row.workload), &row.input));
    let line = |((workload, input), rows): (&(String, &String), &Vec<&Measurement>)| {
        let answer = rows.iter().map(|row| &row.answer).all_equal_value().ok()?;
        // Each kind once, by its run of the original program if it has one.
        let sorted = rows.iter().sorted_by_key(|row| (kind(row), row.rewriting != "none", &row.rewriting));
        let sources = sorted.unique_by(|row| kind(row)).map(|row| match row.rewriting.as_str() {
            "none" => kind(row).to_owned(),
            rewriting => format!("{} under {rewriting}", kind(row)),
        });
        let (sources, first) = (sources.collect_vec(), rows[0]);
        let is_confirmed = sources.len() > 1 && rows.iter().all(|row| row.status != Status::WrongAnswer);
        let data = [&first.data, &first.query].into_iter().filter(|part| !part.is_empty()).join(", ");
        let text = format!("{workload}\t{data}\t{input}\t{answer}\t{}\n", sources.join(", "));
        is_confirmed.then_some(((workload.clone(), first.ladder.clone(), first.size), text))
    };
    by_input.iter().filter_map(line).sorted().map(|(_, text)| text).collect()
}

/// Variants of one engine share its code, and so are no second opinion.
fn kind(row: &Measurement) -> &str {
    row.engine.split([':', '@']).next().unwrap_or_default()
}

#[test]
fn an_answer_needs_two_kinds_of_engine_and_no_dissent() {
    let lines = |runs: &[(&str, &str, &str)]| {
        let row = |(engine, rewriting, answer): &(&str, &str, &str)| Measurement {
            engine: engine.to_string(),
            rewriting: rewriting.to_string(),
            answer: answer.to_string(),
            ..Measurement::default()
        };
        confirmed_answers(&runs.iter().map(row).collect_vec())
    };
    let agreed = [("native", "edt", "7"), ("native", "none", "7"), ("clingo", "edt", "7")];
    assert_eq!(lines(&agreed), "/\t\t\t7\tclingo under edt, native\n");
    assert_eq!(lines(&[("native", "none", "7"), ("native:serial", "none", "7")]), "");
    assert_eq!(lines(&[&agreed[..], &[("z3", "none", "8")]].concat()), "");
}
