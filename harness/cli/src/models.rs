//! An answer as text or as JSON. It is written piece by piece, since it may have millions of facts.

use std::collections::BTreeMap;
use std::io::{self, Write};

use itertools::Itertools;
use rulediff_syntax::{Answer, Construct, Database, Program};
use serde_json::json;

use crate::terminal::Out;

/// An answer as the user sees it.
pub struct Listing {
    /// Distinct, and sorted.
    models: Vec<Database>,
    undefined: Database,
    /// `None` if the program has no weak constraint.
    costs: Option<BTreeMap<i64, i64>>,
    /// `--models` has cut it short.
    pub may_have_more: bool,
}

impl Listing {
    /// The first `most` outputs that `answer` has for `program`.
    pub fn of(mut answer: Answer, program: &Program, most: Option<usize>) -> Self {
        let costs = Some(answer.take_costs()).filter(|_| program.constructs().contains(Construct::Cost));
        let Answer { mut models, undefined } = answer.with_terms_unwrapped();
        // A single model, which may be huge, is not turned into text for sorting.
        if models.len() > 1 {
            let by_text: BTreeMap<_, _> = models.into_iter().map(|model| (model.lines(), model)).collect();
            models = by_text.into_values().collect();
        }
        let may_have_more = most.is_some_and(|most| models.len() > most);
        models.truncate(most.unwrap_or(usize::MAX));
        Self { models, undefined, costs, may_have_more }
    }

    /// Facts, one on each line, so that the output is a program again.
    pub fn write_text(&self, out: &mut Out) -> io::Result<()> {
        if self.models.is_empty() {
            return writeln!(out, "% no stable model");
        }
        for (number, model) in (1..).zip(&self.models) {
            if self.models.len() > 1 {
                writeln!(out, "% model {number}")?;
            }
            model.for_each_line(
                |text| text,
                |line| out.write_all(line.as_bytes()).and_then(|()| out.write_all(b".\n")),
            )?;
        }
        if let Some(costs) = &self.costs {
            let totals = costs
                .iter()
                .rev()
                .map(|(priority, total)| format!("{total} at priority {priority}"))
                .join(", ");
            writeln!(out, "% costs: {}", if costs.is_empty() { "0" } else { &totals })?;
        }
        if self.may_have_more {
            writeln!(out, "% there may be more models")?;
        }
        self.undefined.for_each_line(|text| text, |line| writeln!(out, "% undefined: {line}"))
    }

    /// The document of `run --json`.
    pub fn write_json(
        &self,
        out: &mut Out,
        stats: &[(&str, serde_json::Value)],
        has_undefined: bool,
    ) -> io::Result<()> {
        out.write_all(b"{\"models\": [")?;
        for (i, model) in self.models.iter().enumerate() {
            out.write_all(if i > 0 { b", " } else { b"" })?;
            write_atoms(out, model)?;
        }
        out.write_all(b"]")?;
        if let Some(costs) = &self.costs {
            let totals = costs.iter().rev().map(|(priority, total)| format!("\"{priority}\": {total}"));
            write!(out, ", \"costs\": {{{}}}", totals.format(", "))?;
        }
        if self.may_have_more {
            out.write_all(b", \"may_have_more\": true")?;
        }
        if has_undefined {
            out.write_all(b", \"undefined\": ")?;
            write_atoms(out, &self.undefined)?;
        }
        let stats = stats.iter().map(|(name, value)| format!("\"{name}\": {value}"));
        writeln!(out, ", \"stats\": {{{}}}}}", stats.format(", "))
    }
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
