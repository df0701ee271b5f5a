//! Adds up the shards of a campaign, and tells their repeated findings from the distinct ones.

use std::collections::BTreeMap;
use std::path::Path;

use rulediff_api::option_of;
use serde::Serialize;

use super::shards::ShardRecord;
use super::summary::{Listed, Summary};
use crate::finding::record::Record;
use crate::store::StoreError;
use crate::verdict::Kind;

/// How the file of a campaign's shard is named: `campaign.json`, or `campaign-2-of-4.json`.
pub(crate) const STEM: &str = "campaign";

/// A page shows at most this many characters of a finding's file.
const MAX_SHOWN: usize = 20_000;

/// The shards of a campaign as one. It serialises to what the campaign's page shows.
#[derive(Default, Serialize)]
#[non_exhaustive]
pub struct Merged {
    /// The sum of the shards' counts, with each distinct finding once.
    pub summary: Summary,
    /// A sentence for each shard or finding that is missing.
    pub notes: Vec<String>,
    findings: Vec<Shown>,
}

#[derive(Serialize)]
struct Shown {
    listed: Listed,
    /// The names and texts to set side by side.
    files: Vec<(String, String)>,
}

impl Merged {
    /// The shards that are stored in `folder`. The outer error is for the folder, and an inner one for a
    /// damaged file.
    pub fn shards(folder: &Path) -> Result<Vec<Result<ShardRecord<Summary>, StoreError>>, StoreError> {
        ShardRecord::list(folder, STEM)
    }

    /// Adds up `shards`. One that is there twice counts once.
    pub fn of(shards: Vec<ShardRecord<Summary>>) -> Self {
        let (shards, notes) = ShardRecord::gather(shards);
        let (mut merged, mut found) = (Self { notes, ..Self::default() }, Vec::new());
        for ShardRecord { contents, folder, .. } in shards {
            for mut listed in contents.findings.iter().cloned() {
                // The folder may have come from another machine.
                listed.dir = folder.join("findings").join(listed.dir.file_name().unwrap_or_default());
                let record = Record::open(&listed.dir).map_err(|error| merged.notes.push(error.to_string()));
                found.push((record.ok(), listed));
            }
            add(&mut merged.summary, contents);
        }
        // In the order in which one campaign would have met them.
        found.sort_by_key(|(record, _)| record.as_ref().map(|record| (record.seed, record.index)));
        let mut distinct: Vec<(Option<Record>, Listed)> = Vec::new();
        for (record, listed) in found {
            let is_it = |(other, _): &&mut (Option<Record>, _)| {
                other.as_ref().zip(record.as_ref()).is_some_and(is_same)
            };
            match distinct.iter_mut().find(is_it) {
                Some((_, kept)) => kept.count += listed.count,
                None => distinct.push((record, listed)),
            }
        }
        merged.summary.findings = distinct.into_iter().map(|(_, listed)| listed).collect();
        merged.findings = merged.summary.findings.iter().map(shown).collect();
        merged
    }
}

fn is_same((a, b): (&Record, &Record)) -> bool {
    let is_within = |a: &Record, b: &Record| a.shape.iter().all(|construct| b.shape.contains(construct));
    (a.kind, a.blame, &a.subject, &a.site, &a.known_fault)
        == (b.kind, b.blame, &b.subject, &b.site, &b.known_fault)
        && a.switches.iter().map(|s| option_of(s)).eq(b.switches.iter().map(|s| option_of(s)))
        && (a.kind != Kind::WrongAnswer || a.known_fault.is_some() || is_within(a, b) || is_within(b, a))
}

fn add_counts(sum: &mut BTreeMap<String, u64>, counts: BTreeMap<String, u64>) {
    counts.into_iter().for_each(|(key, count)| *sum.entry(key).or_default() += count);
}

fn add(sum: &mut Summary, shard: Summary) {
    (sum.seed, sum.seconds) = (shard.seed, sum.seconds.max(shard.seconds));
    sum.cases += shard.cases;
    sum.comparisons += shard.comparisons;
    sum.nonempty += shard.nonempty;
    sum.interrupted |= shard.interrupted;
    add_counts(&mut sum.skipped, shard.skipped);
    add_counts(&mut sum.fewer, shard.fewer);
    add_counts(&mut sum.judges, shard.judges);
    add_counts(&mut sum.engine_cases, shard.engine_cases);
    add_counts(&mut sum.solver, shard.solver);
    add_counts(&mut sum.own_cases, shard.own_cases);
    sum.seeds = shard.seeds;
    sum.screened += shard.screened;
    if let Some(shard) = shard.checked {
        let sum = sum.checked.get_or_insert_default();
        sum.compared += shard.compared;
        sum.empty += shard.empty;
        sum.unsatisfiable += shard.unsatisfiable;
        sum.firings_untold += shard.firings_untold;
        // One shard has the user's own data, and the solver's search.
        (sum.bound, sum.searched) = (sum.bound.or(shard.bound), sum.searched.or(shard.searched));
        sum.explored += shard.explored;
        sum.bound_values = sum.bound_values.take().or(shard.bound_values);
        sum.bound_obstacle = sum.bound_obstacle.take().or(shard.bound_obstacle);
        sum.unconfirmed = sum.unconfirmed.take().or(shard.unconfirmed);
        sum.given_too_large_for.extend(shard.given_too_large_for);
        (sum.given, sum.given_note) = (sum.given.or(shard.given), sum.given_note.take().or(shard.given_note));
    }
    add_counts(&mut sum.guarantees, shard.guarantees);
    add_counts(&mut sum.unchecked, shard.unchecked);
    for row in shard.table {
        match sum.table.iter_mut().find(|own| (&own.rewriting, &own.engine) == (&row.rewriting, &row.engine))
        {
            None => sum.table.push(row),
            Some(own) => {
                own.agreed += row.agreed;
                own.disagreed += row.disagreed;
                own.crashed += row.crashed;
                own.known += row.known;
                add_counts(&mut own.skipped, row.skipped);
            }
        }
    }
}

fn shown(listed: &Listed) -> Shown {
    const STEMS: [&str; 8] =
        ["program", "rewritten", "input", "data", "expected", "actual", "difference", "command"];
    let entries = listed.dir.read_dir().into_iter().flatten().flatten();
    let file = |entry: std::fs::DirEntry| {
        let rank = STEMS.iter().position(|stem| entry.path().file_stem() == Some(stem.as_ref()))?;
        let text = std::fs::read_to_string(entry.path()).ok().filter(|_| !entry.path().is_symlink())?;
        Some((rank, entry.file_name().into_string().ok()?, text.chars().take(MAX_SHOWN).collect()))
    };
    let mut files: Vec<(usize, String, String)> = entries.filter_map(file).collect();
    files.sort();
    // With no rewriting, the two programs are one.
    files.dedup_by(|later, earlier| later.0 == 1 && later.2 == earlier.2);
    Shown { listed: listed.clone(), files: files.into_iter().map(|(_, name, text)| (name, text)).collect() }
}
