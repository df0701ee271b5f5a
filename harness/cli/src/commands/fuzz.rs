use std::path::PathBuf;

use clap::Args;
use itertools::Itertools;
use rulediff_check::{Source, Summary};
use rulediff_generate::{Profile, Seeds};
use rulediff_rewrite::VARIATION;

use crate::campaign::Flags;
use crate::exit::{Exit, Failure};
use crate::options::Global;
use crate::page::printable;
use crate::summary::Remarks;

#[derive(Args)]
pub struct Arguments {
    /// positive, stratified, aggregates, typed, asp, disjunctive, encodings, functions, tgd or second-order
    /// [default: all; for --rewriter: positive, stratified, asp and disjunctive]
    #[arg(long, num_args = 1.., value_delimiter = ',')]
    profile: Vec<Profile>,
    /// In place of random programs, change those in this file or folder, such as an engine's own tests
    #[arg(long, value_name = "PATH", num_args = 1.., conflicts_with = "profile")]
    mutate: Vec<PathBuf>,
    /// Run each engine just as its command says, and draw none of its switches
    #[arg(long)]
    no_switches: bool,
    #[command(flatten)]
    flags: Flags,
}

pub fn run(arguments: Arguments, global: &Global) -> Result<Exit, Failure> {
    let mut campaign = arguments.flags.campaign(global)?;
    if arguments.flags.rewriter.is_some() {
        campaign.source = Source::Dense;
        campaign.profiles = vec![Profile::Positive, Profile::Stratified, Profile::Asp, Profile::Disjunctive];
    } else if campaign.engines.iter().any(|engine| engine.is_external()) {
        campaign.rewritings.extend(VARIATION.parse());
    }
    if !arguments.profile.is_empty() {
        campaign.profiles = arguments.profile.into_iter().sorted().dedup().collect();
    }
    campaign.draws_switches = !arguments.no_switches;
    let mut unread = String::new();
    if !arguments.mutate.is_empty() {
        let seeds = Seeds::read(&arguments.mutate).map_err(Failure::bad_input)?;
        for (reason, files) in &seeds.unread {
            unread.extend(
                files.iter().map(|file| printable(&format!("no seed: {}: {reason}", file.display())) + "\n"),
            );
        }
        campaign.source = Source::Mutated(seeds);
    }
    arguments
        .flags
        .run(&campaign, |summary| Remarks { details: shares(summary) + &unread, ..Remarks::default() })
}

fn shares(summary: &Summary) -> String {
    let share_of = |count: u64, cases: u64| format!("{:.1}%", 100.0 * count as f64 / cases.max(1) as f64);
    let share = |count: u64| share_of(count, summary.cases);
    let mut text = format!("non-empty answer: {} of cases\n", share(summary.nonempty));
    if !summary.fewer.is_empty() {
        let fewer = summary
            .fewer
            .iter()
            .map(|(rewriting, count)| format!("{rewriting} {}", share_of(*count, summary.rewritten_cases())))
            .join(", ");
        text += &format!("fewer facts derived than by the original: {fewer}\n");
    }
    text.extend(
        summary
            .guarantees
            .iter()
            .map(|(guarantee, count)| format!("{guarantee} checked in {} of cases\n", share(*count))),
    );
    text.extend(
        summary.pairs.iter().map(|(engine, pairs)| format!("{engine} was given {pairs} pairs of features\n")),
    );
    text.extend(summary.unchecked.iter().map(|(why, count)| format!("skipped in {count} cases, {why}\n")));
    text
}
