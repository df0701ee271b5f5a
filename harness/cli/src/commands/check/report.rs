//! What `check` says once the campaign has ended.

use rulediff_check::{Blame, Finding, GivenVerdict, Listed, Summary};
use rulediff_syntax::{Input, Rule};

use crate::engines::ORACLE;
use crate::input;
use crate::page::Section;
use crate::summary::{Remarks, counted};

/// Finding the line of a rule takes a pass over the program.
const MAX_LOCATED: usize = 200;

/// The others are in their folders.
const MAX_SHOWN: usize = 2;

pub fn outcome(summary: &Summary, input: &Input) -> Remarks {
    let Some(checked) = summary.checked.as_ref().filter(|_| summary.comparisons > 0) else {
        return Remarks::default();
    };
    let new = summary.findings.iter().filter(|listed| !listed.known);
    let mut results = Vec::from_iter(new.take(MAX_SHOWN).filter_map(difference).flatten());
    let mut text = String::new();
    if let Some((verdict, note)) = checked.given.zip(checked.given_note.as_ref()) {
        text += &match verdict {
            GivenVerdict::Agreed => format!("your own data: agreed, as judged by {note}\n"),
            GivenVerdict::Differs => format!("your own data: differs, as judged by {note}\n"),
            GivenVerdict::Skipped => format!("your own data: skipped ({note})\n"),
        };
    }
    if !checked.given_too_large_for.is_empty() {
        text += &format!(
            "it was too large for {}; --timeout gives more time\n",
            checked.given_too_large_for.join(", ")
        );
    }
    let is_on_rewriting = |listed: &Listed| !listed.known || listed.blame == Blame::Rewriting;
    if checked.compared > 0
        && checked.given != Some(GivenVerdict::Differs)
        && !summary.findings.iter().any(is_on_rewriting)
    {
        let (compared, with_output) =
            (counted(checked.compared, "database"), checked.compared - checked.empty - checked.unsatisfiable);
        text += &format!(
            "no difference on {compared}, {with_output} of which gave an output; that is evidence, not proof\n"
        );
    }
    if summary.cases > checked.compared {
        text += &format!("not compared: {}\n", counted(summary.cases - checked.compared, "database"));
    }
    results.insert(0, Section::of(&text));
    results.extend(summary.unfired.as_ref().map(|rules| firings(rules, checked.firings_untold, input)));
    Remarks { results, ..Remarks::default() }
}

/// A database that is too long for the screen must not crowd out what is wrong, so each is a section.
fn difference(listed: &Listed) -> Option<[Section; 2]> {
    let Finding { record, database, .. } = Finding::open(&listed.dir).ok()?;
    let facts = if database.is_empty() { "(no facts)\n".to_owned() } else { database.to_string() };
    let judges =
        if record.judges == ORACLE { String::new() } else { format!(", as judged by {}", record.judges) };
    let wrong = format!("{} has this {}{judges}:\n{}", record.subject, record.kind, record.message);
    Some([Section::of(&format!("\nOn this database:\n{facts}")), Section::of(&wrong)])
}

fn firings(unfired: &[Rule], untold: u64, input: &Input) -> Section {
    if unfired.is_empty() {
        return Section::of("every rule fired");
    }
    let mut text = match untold {
        0 => String::new(),
        _ => format!(
            "on {} it couldn't be told which rules fire; on the others:\n",
            counted(untold, "database")
        ),
    };
    text.extend(unfired.iter().enumerate().map(|(i, rule)| {
        let located = Some(rule).filter(|_| i < MAX_LOCATED);
        let message = input::at_rule(input, located, format_args!("this rule never fired: {rule}"));
        // The rule is in the message, so the line of the source that follows isn't needed.
        format!("{}\n", message.lines().next().unwrap_or_default())
    }));
    Section::of(&text)
}
