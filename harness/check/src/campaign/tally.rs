//! Counts the rulings of a campaign, and stores its findings.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use rulediff_rewrite::{Chain, VARIATION};

use super::settings::{Campaign, Length};
use super::source::{Case, Source};
use super::summary::{Listed, Row, Summary};
use crate::compare::judge::{Judge, Judgement, Ruling};
use crate::finding::record::Record;
use crate::finding::suspect::Suspect;
use crate::finding::triage::{Triage, Triaged};
use crate::shrink::sample::Sample;
use crate::store::{StoreError, write_error};
use crate::verdict::{Kind, Verdict};

pub(crate) struct Tally<'a> {
    campaign: &'a Campaign,
    judge: &'a Judge,
    chains: &'a [Chain],
    pub started: Instant,
    pub summary: Summary,
    triage: Triage,
    /// One for each of the summary's findings.
    records: Vec<Record>,
}

impl<'a> Tally<'a> {
    pub fn new(campaign: &'a Campaign, judge: &'a Judge, chains: &'a [Chain]) -> Self {
        let mut summary = Summary { seed: campaign.seed, ..Summary::default() };
        for chain in chains {
            let engines = [&judge.oracle.engine].into_iter().chain(&judge.engines);
            summary.table.extend(engines.map(|engine| Row {
                rewriting: chain.to_string(),
                engine: engine.name().to_owned(),
                ..Row::default()
            }));
        }
        summary.fewer = chains
            .iter()
            .filter(|chain| !chain.stages().is_empty() && chain.to_string() != VARIATION)
            .map(|chain| (chain.to_string(), 0))
            .collect();
        Self {
            campaign,
            judge,
            chains,
            started: Instant::now(),
            summary,
            triage: Triage::new(matches!(campaign.source, Source::Given(_))),
            records: Vec::new(),
        }
    }

    /// Counts the shard's `nth` case, which is given if a ruling is a fault.
    pub fn count(&mut self, nth: u64, judgement: Judgement, case: Option<Case>) -> Result<(), StoreError> {
        self.summary.cases += 1;
        self.summary.nonempty += u64::from(judgement.is_nonempty);
        for (chain, _) in self.chains.iter().zip(&judgement.derives_fewer).filter(|(_, is_fewer)| **is_fewer)
        {
            self.summary.fewer.entry(chain.to_string()).and_modify(|count| *count += 1);
        }
        for guarantee in judgement.guarantees {
            *self.summary.guarantees.entry(guarantee.to_owned()).or_default() += 1;
        }
        // One fault often shows on several databases and programs of a case.
        let mut confirmed = BTreeSet::new();
        for Ruling { chain, database, engine, verdict } in judgement.rulings {
            let row = chain * (1 + self.judge.engines.len()) + engine.map_or(0, |engine| engine + 1);
            match (verdict, &case) {
                (Verdict::Skip(reason), _) => self.summary.skip(row, &reason),
                (Verdict::Fault(fault), Some((program, databases))) => {
                    let identity = fault.identity.clone();
                    let sample = Sample { program: program.clone(), facts: databases[database].facts() };
                    if !confirmed.contains(&identity)
                        && !self.file(nth, Suspect { sample, chain: self.chains[chain].clone(), fault })?
                    {
                        self.summary.skip(row, "slow, but not confirmed as a hang");
                        continue;
                    }
                    self.summary.comparisons += 1;
                    let row = &mut self.summary.table[row];
                    *(if matches!(identity.kind, Kind::Crash | Kind::Hang) {
                        &mut row.crashed
                    } else {
                        &mut row.disagreed
                    }) += 1;
                    row.known += u64::from(identity.known.is_some());
                    confirmed.insert(identity);
                }
                (verdict, _) => {
                    assert!(matches!(verdict, Verdict::Agree), "a fault comes with its case");
                    self.summary.comparisons += 1;
                    self.summary.table[row].agreed += 1;
                }
            }
        }
        self.summary.seconds = self.started.elapsed().as_secs_f64();
        Ok(())
    }

    /// Says whether the suspect is a finding, new or not.
    fn file(&mut self, nth: u64, suspect: Suspect) -> Result<bool, StoreError> {
        let overtime = match self.campaign.length {
            Length::Time(time) => self.started.elapsed().saturating_sub(time),
            Length::Cases(_) => Duration::ZERO,
        };
        match self.triage.triage(self.judge, suspect, self.campaign.shrink_time.saturating_sub(overtime)) {
            Triaged::Unconfirmed => return Ok(false),
            Triaged::Repeat(number) => self.summary.findings[number].count += 1,
            Triaged::New(suspect) => {
                let (record, listed) = self.store(nth, &suspect)?;
                self.records.push(record);
                self.summary.findings.push(listed);
            }
            Triaged::Smaller(number, suspect) => {
                let (record, listed) = self.store(nth, &suspect)?;
                let old = &self.summary.findings[number];
                if old.dir != listed.dir {
                    std::fs::remove_dir_all(&old.dir).map_err(write_error(&old.dir))?;
                }
                (self.records[number], self.summary.findings[number]) =
                    (record, Listed { count: old.count + 1, ..listed });
            }
        }
        Ok(true)
    }

    fn store(&self, nth: u64, suspect: &Suspect) -> Result<(Record, Listed), StoreError> {
        let (profile, index) = self.campaign.case(nth);
        let profile = match self.campaign.source {
            Source::Generated => profile.to_string(),
            Source::Dense => format!("{profile} --dense"),
            Source::Given(_) => String::new(),
        };
        let record = Record::new(suspect, self.judge, (profile, self.campaign.seed, index));
        let listed = Listed {
            kind: record.kind,
            blame: record.blame,
            subject: record.subject.clone(),
            known: record.known_fault.is_some(),
            rules: suspect.sample.program.rules.len(),
            facts: suspect.sample.facts.len(),
            dir: record.store(&self.campaign.out.join("findings"), suspect, self.judge)?,
            count: 1,
        };
        Ok((record, listed))
    }

    pub fn close(mut self) -> Result<Summary, StoreError> {
        for (mut record, listed) in self.records.into_iter().zip(&self.summary.findings) {
            record.count = listed.count;
            record.update(&listed.dir)?;
        }
        // The oracle isn't compared with itself on the original.
        self.summary
            .table
            .retain(|row| row.agreed + row.disagreed + row.crashed > 0 || !row.skipped.is_empty());
        self.summary.seconds = self.started.elapsed().as_secs_f64();
        self.summary.unfired = self.campaign.source.unfired();
        self.summary.interrupted = self.campaign.limits.interrupt.is_requested();
        Ok(self.summary)
    }
}
