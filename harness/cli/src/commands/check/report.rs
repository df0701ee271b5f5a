//! What `check` says once the campaign has ended.

use rulediff_check::{Blame, Campaign, GivenVerdict, Listed, Summary};
use rulediff_syntax::{Input, Rule};

use super::sides::Sides;
use super::{evidence, witness};
use crate::input;
use crate::page::Section;
use crate::summary::{Remarks, counted};

/// Finding the line of a rule takes a pass over the program.
const MAX_LOCATED: usize = 200;

/// The others are in their folders.
const MAX_SHOWN: usize = 2;

pub fn outcome(summary: &Summary, sides: &Sides, campaign: &Campaign) -> Remarks {
    let Some(checked) =
        summary.checked.as_ref().filter(|checked| summary.comparisons > 0 || checked.bound.is_some())
    else {
        return Remarks::default();
    };
    let new = summary.findings.iter().filter(|listed| !listed.known);
    let mut results = Vec::from_iter(
        new.take(MAX_SHOWN).filter_map(|listed| witness::described(listed, sides, campaign)).flatten(),
    );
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
    if checked.given != Some(GivenVerdict::Differs)
        && checked.unconfirmed.is_none()
        && !summary.findings.iter().any(is_on_rewriting)
    {
        text += &evidence::described(checked);
    }
    if summary.cases > checked.compared {
        text += &format!("not compared: {}\n", counted(summary.cases - checked.compared, "database"));
    }
    results.insert(0, Section::of(&text));
    results
        .extend(summary.unfired.as_ref().map(|rules| firings(rules, checked.firings_untold, &sides.input)));
    Remarks { results, ..Remarks::default() }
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
