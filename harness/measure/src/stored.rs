//! A benchmark's folder: `measurements.jsonl` grows with each instance, and `bench.json` says whether it
//! is complete. So a run can be resumed, and shards can be put together.

use std::path::{Path, PathBuf};

use itertools::Itertools;
use rulediff_check::{Shard, ShardRecord, StoreError};
use rulediff_reports::{Measurement, ReportError, json_lines, load_file, write_whole};

use crate::{Bench, Error, Progress, digest};

const STEM: &str = "bench";

/// The machine and the versions. Shards may differ in them, but a run is resumed only with its own.
type Setup = String;

fn rows_file(folder: &Path, shard: Shard) -> PathBuf {
    folder.join(shard.file("measurements", "jsonl"))
}

/// The stored runs of one or more folders.
#[non_exhaustive]
pub struct Gathered {
    /// The measurements of all shards.
    pub rows: Vec<Measurement>,
    /// A line on the shards that are missing or unfinished.
    pub notes: Vec<String>,
}

/// The measurements in `folders`, each shard once.
pub fn gather(folders: &[PathBuf]) -> Result<Gathered, Error> {
    let (mut records, mut loose) = (Vec::new(), Vec::new());
    for folder in folders.iter().unique_by(|folder| folder.canonicalize().ok()) {
        let own: Vec<ShardRecord<Setup>> = ShardRecord::list(folder, STEM)?.into_iter().try_collect()?;
        let whole = rows_file(folder, Shard { number: 1, of: 1 });
        if whole.exists() && own.iter().all(|record| record.shard.of > 1) {
            loose.extend(load_file(&whole)?);
        }
        records.extend(own);
    }
    let mut gathered = of_records(records)?;
    gathered.rows.extend(loose);
    Ok(gathered)
}

fn of_records(records: Vec<ShardRecord<Setup>>) -> Result<Gathered, Error> {
    let (records, notes) = ShardRecord::gather(records);
    let rows = records
        .iter()
        .map(|record| load_file(&rows_file(&record.folder, record.shard)))
        .flatten_ok()
        .try_collect()?;
    Ok(Gathered { rows, notes })
}

impl Bench {
    fn settings(&self) -> String {
        let Self { suites, scale, only, most_queries, chasebench, repetitions, seed, limits, .. } = self;
        let rest = format!(
            "{suites:?} {only:?} {most_queries} {chasebench:?} {:?} {:?} {:?} {:?}",
            limits.timeout, limits.memory, self.time, self.baseline
        );
        format!(
            "{} at {scale} scale on {}, {repetitions} repetitions, seed {seed} ({:08x})",
            suites.iter().map(|suite| &suite.name).join(", "),
            self.engines().map(|engine| engine.name()).join(", "),
            digest::of_texts([&*rest]) as u32
        )
    }

    fn setup(&self) -> Setup {
        let Measurement { machine, commit, rulediff_version, threads, .. } = self.blank();
        let versions = self.engines().map(|engine| engine.version()).join(" ");
        format!("{machine}; {threads} threads; rulediff {rulediff_version} {commit}; {versions}")
    }

    /// Those of this benchmark, in as many shards as it has.
    fn records(&self, folder: &Path) -> Result<Vec<ShardRecord<Setup>>, StoreError> {
        let settings = self.settings();
        let records = ShardRecord::list(folder, STEM)?.into_iter().flatten();
        Ok(records.filter(|record| record.settings == settings && record.shard.of == self.shard.of).collect())
    }

    /// The numbers of its shards that are complete in `folder`.
    #[doc(hidden)]
    pub fn complete_shards(&self, folder: &Path) -> Result<Vec<u64>, Error> {
        Ok(self
            .records(folder)?
            .iter()
            .filter(|record| record.is_complete)
            .map(|record| record.shard.number)
            .collect())
    }

    /// All its shards in `folder`.
    #[doc(hidden)]
    pub fn gathered(&self, folder: &Path) -> Result<Gathered, Error> {
        of_records(self.records(folder)?)
    }

    /// The rows of an unfinished run of just this benchmark.
    #[doc(hidden)]
    pub fn unfinished(&self, folder: &Path) -> Vec<Measurement> {
        let is_it = |record: &ShardRecord<Setup>| {
            record.shard == self.shard && !record.is_complete && record.contents == self.setup()
        };
        let has_one = self.records(folder).is_ok_and(|records| records.iter().any(is_it));
        has_one.then(|| load_file(&rows_file(folder, self.shard)).ok()).flatten().unwrap_or_default()
    }

    /// Like [`run`](Self::run), but it goes on from `rows`, and stores each instance in `folder`.
    #[doc(hidden)]
    pub fn run_in(
        &self,
        folder: &Path,
        rows: Vec<Measurement>,
        progress: &mut dyn FnMut(Progress),
    ) -> Result<Vec<Measurement>, Error> {
        let mut store = self.storer(folder, self.settings(), !rows.is_empty());
        let rows = self.run_after(rows, progress, &mut |rows| store(rows, false))?;
        // With nothing to show, it leaves earlier results alone. A shard may well have nothing to do.
        if !self.limits.interrupt.is_requested() && (!rows.is_empty() || self.shard.of > 1) {
            store(&rows, true)?;
        }
        Ok(rows)
    }

    /// What stores the rows so far, and whether they are complete. `is_ours` says that `folder` has this run's already.
    pub(crate) fn storer(
        &self,
        folder: &Path,
        settings: String,
        mut is_ours: bool,
    ) -> impl FnMut(&[Measurement], bool) -> Result<(), Error> {
        // The rows only grow, so each is turned into text once.
        let (mut text, mut count) = (String::new(), 0);
        move |rows, is_complete| {
            text += &json_lines(&rows[std::mem::replace(&mut count, rows.len())..])?;
            let (record, file) = (folder.join(self.shard.file(STEM, "json")), rows_file(folder, self.shard));
            if std::mem::replace(&mut is_ours, true) {
                write_whole(&file, text.as_bytes())?;
            } else {
                // An earlier run's record must never vouch for these rows. It goes once they are safely written.
                let draft = write_whole(
                    &folder.join(self.shard.file(".draft-measurements", "jsonl")),
                    text.as_bytes(),
                )?;
                let removed = std::fs::remove_file(&record)
                    .or_else(|error| if record.exists() { Err(error) } else { Ok(()) });
                let replaced = removed.and_then(|()| std::fs::rename(draft, &file));
                replaced.map_err(|source| ReportError::Write { path: file, source })?;
            }
            Ok(ShardRecord::new(folder, settings.clone(), self.shard, is_complete, self.setup())
                .save(STEM)?)
        }
    }
}
