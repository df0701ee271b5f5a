//! A campaign's summary, as text or as JSON.

use itertools::Itertools;
use rulediff_check::Summary;

use crate::exit::Failure;
use crate::terminal;

/// In text, `description` stands between the counts and the findings.
pub fn print(summary: &Summary, as_json: bool, description: &str) -> Result<(), Failure> {
    match as_json {
        true => terminal::print(serde_json::to_string(summary).map_err(Failure::bad_input)? + "\n"),
        false => terminal::print(format_args!("{}{description}{}", counts(summary), findings(summary))),
    }
}

fn counts(summary: &Summary) -> String {
    let Summary { cases, comparisons, seconds, seed, .. } = *summary;
    let rows = summary.table.iter().map(|row| {
        let skipped = row.skipped.iter().map(|(reason, count)| format!("{count} {reason}")).join(", ");
        let [agreed, disagreed, crashed, known] =
            [row.agreed, row.disagreed, row.crashed, row.known].map(|count| count.to_string());
        let [rewriting, engine] =
            [&row.rewriting, &row.engine].map(|name| name.replace(char::is_control, " "));
        [
            rewriting,
            engine,
            agreed,
            disagreed,
            crashed,
            known,
            if skipped.is_empty() { "0".to_owned() } else { skipped },
        ]
    });
    let table =
        terminal::table(["rewriting", "engine", "agreed", "disagreed", "crashed", "known", "skipped"], rows);
    let ending = if summary.interrupted { ", interrupted" } else { "" };
    format!("{table}\n{cases} cases, {comparisons} comparisons, {seconds:.1} s, seed {seed}{ending}\n")
}

fn findings(summary: &Summary) -> String {
    let mut text = String::from(if summary.has_new_finding() { "" } else { "no new finding\n" });
    for finding in &summary.findings {
        let age = if finding.known { "known" } else { "NEW" };
        text += &format!("{age} {} in {} {}, ", finding.kind, finding.blame, finding.subject);
        text += &format!(
            "seen in {} cases, shrunk to {} rules and {} facts: {}\n",
            finding.count,
            finding.rules,
            finding.facts,
            finding.dir.display()
        );
    }
    text
}
