//! An answer as text or as JSON. It is written piece by piece, since it may have millions of facts.

use std::io::{self, Write};

use itertools::Itertools;
use rulediff_syntax::{Answer, Database};
use serde_json::json;

use crate::terminal::Out;

/// The distinct models, sorted. A single one, which may be huge, is not turned into text for that.
fn sorted_models(answer: &Answer) -> Vec<&Database> {
    match &answer.models[..] {
        [only] => vec![only],
        models => models
            .iter()
            .map(|model| (model.lines(), model))
            .sorted_by(|a, b| a.0.cmp(&b.0))
            .dedup_by(|a, b| a.0 == b.0)
            .map(|(_, model)| model)
            .collect(),
    }
}

/// Facts, one on each line, so that the output is a program again.
pub fn write_text(out: &mut Out, answer: &Answer) -> io::Result<()> {
    let models = sorted_models(answer);
    if models.is_empty() {
        writeln!(out, "% no stable model")?;
    }
    for (number, model) in (1..).zip(&models) {
        if models.len() > 1 {
            writeln!(out, "% model {number}")?;
        }
        model.for_each_line(
            |text| text,
            |line| out.write_all(line.as_bytes()).and_then(|()| out.write_all(b".\n")),
        )?;
    }
    answer.undefined.for_each_line(|text| text, |line| writeln!(out, "% undefined: {line}"))
}

pub fn write_json(
    out: &mut Out,
    answer: &Answer,
    stats: &[(&str, serde_json::Value)],
    has_undefined: bool,
) -> io::Result<()> {
    out.write_all(b"{\"models\": [")?;
    for (i, model) in sorted_models(answer).into_iter().enumerate() {
        out.write_all(if i > 0 { b", " } else { b"" })?;
        write_atoms(out, model)?;
    }
    out.write_all(b"]")?;
    if has_undefined {
        out.write_all(b", \"undefined\": ")?;
        write_atoms(out, &answer.undefined)?;
    }
    let stats = stats.iter().map(|(name, value)| format!("\"{name}\": {value}"));
    writeln!(out, ", \"stats\": {{{}}}}}", stats.format(", "))
}

fn write_atoms(out: &mut Out, atoms: &Database) -> io::Result<()> {
    let escape = |text: String| {
        let quoted = json!(text).to_string();
        quoted[1..quoted.len() - 1].to_owned()
    };
    let mut before: &[u8] = b"[\"";
    atoms.for_each_line(escape, |line| {
        out.write_all(std::mem::replace(&mut before, b"\", \"")).and_then(|()| out.write_all(line.as_bytes()))
    })?;
    out.write_all(if atoms.is_empty() { b"[]" } else { b"\"]" })
}
