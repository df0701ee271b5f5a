//! Counts the rulings of a campaign, and stores its findings.

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use itertools::Itertools;
use rulediff_api::{Engine, until};
use rulediff_native::Native;
use rulediff_rewrite::{Chain, VARIATION};

use super::clock::Clock;
use super::panel::{Panel, Report};
use super::settings::Campaign;
use super::source::{Case, Source};
use super::summary::{Checked, GivenVerdict, Listed, Row, Summary};
use crate::compare::engines::TOO_LARGE;
use crate::compare::judge::{Judge, is_native};
use crate::compare::judgement::{Judgement, On, Outputs, Ruling};
use crate::compare::own_text;
use crate::finding::record::Record;
use crate::finding::suspect::Suspect;
use crate::finding::triage::{Triage, Triaged};
use crate::shrink::sample::Sample;
use crate::store::{StoreError, write_error};
use crate::verdict::{Identity, Judges, Kind, TIME_IS_UP, Verdict};

/// A rewriter's command may be called once more, for its output.
const FOR_STORING: Duration = Duration::from_secs(1);

pub(super) struct Tally<'a> {
    campaign: &'a Campaign,
    panel: &'a Panel<'a>,
    clock: Clock,
    pub summary: Summary,
    /// The names of the table's columns: the oracle, the engines, and `native` if it is only a judge.
    columns: Vec<String>,
    native: usize,
    triage: Triage,
    /// One for each of the summary's findings.
    records: Vec<Record>,
}

impl<'a> Tally<'a> {
    pub fn new(campaign: &'a Campaign, panel: &'a Panel<'a>, clock: Clock) -> Self {
        let engines = [&campaign.oracle].into_iter().chain(&campaign.engines);
        let mut columns = engines.map(|engine| engine.name().to_owned()).collect_vec();
        let native =
            campaign.engines.iter().position(|engine| is_native(&**engine)).map_or(columns.len(), |i| i + 1);
        columns.extend((native == columns.len()).then(|| Native.name().to_owned()));

        let mut summary = Summary { seed: campaign.seed, ..Summary::default() };
        let rewritings = panel.chains.iter().map(Chain::to_string).chain([own_text::ROW.to_owned()]);
        let row = |(rewriting, engine): (String, &String)| Row {
            rewriting,
            engine: engine.clone(),
            ..Row::default()
        };
        summary.table = rewritings.cartesian_product(&columns).map(row).collect();
        summary.fewer = panel
            .chains
            .iter()
            .filter(|chain| !chain.stages().is_empty() && chain.to_string() != VARIATION)
            .map(|chain| (chain.to_string(), 0))
            .collect();
        summary.checked = campaign.source.as_given().map(|given| {
            // Until it has been compared.
            let is_ours = given.has_data() && panel.is_given(0);
            let (given, given_note) =
                is_ours.then(|| (GivenVerdict::Skipped, "it was not reached".to_owned())).unzip();
            Checked { given, given_note, ..Checked::default() }
        });
        Self { campaign, panel, clock, summary, columns, native, triage: Triage::new(), records: Vec::new() }
    }

    pub fn count(&mut self, report: Report) -> Result<(), StoreError> {
        match report {
            // Nothing came of a case that the end of the campaign cut off.
            Report::Case(nth, _, judgement) if is_cut_off(&judgement) && !self.panel.is_given(nth) => {}
            Report::Case(nth, case, mut judgement) => {
                self.count_rulings(nth, &case, &mut judgement.rulings)?;
                self.count_case(&judgement);
                self.count_database(nth, &judgement);
            }
            Report::Later(nth, case, mut rulings) => self.count_rulings(nth, &case, &mut rulings)?,
        }
        self.summary.seconds = self.clock.started.elapsed().as_secs_f64();
        Ok(())
    }

    fn count_case(&mut self, judgement: &Judgement) {
        let summary = &mut self.summary;
        summary.cases += 1;
        summary.nonempty += u64::from(judgement.outputs == Some(Outputs::Atoms));
        summary.screened += u64::from(judgement.judges == Judges::Screen);
        if judgement.rulings.iter().any(is_compared) {
            add_one(&mut summary.judges, &judgement.judges.to_string());
        }
        for (chain, _) in
            self.panel.chains.iter().zip(&judgement.derives_fewer).filter(|(_, is_fewer)| **is_fewer)
        {
            summary.fewer.entry(chain.to_string()).and_modify(|count| *count += 1);
        }
        judgement.guarantees.iter().for_each(|guarantee| add_one(&mut summary.guarantees, guarantee));
    }

    /// A case of a given program is one database. Its two sides are the original and each rewriting of it, or
    /// where there is none, the judge and an engine.
    fn count_database(&mut self, nth: u64, judgement: &Judgement) {
        let Some(checked) = &mut self.summary.checked else { return };
        let has_answers = |ruling: &&Ruling| {
            is_compared(ruling) && ruling.verdict.fault().is_none_or(|fault| !is_failure(&fault.identity))
        };
        let mut sides = judgement
            .rulings
            .iter()
            .filter(|ruling| ruling.is_on_rewriting() && ruling.chain > 0)
            .collect_vec();
        if self.panel.chains.len() == 1 {
            sides.extend(judgement.rulings.iter().find(has_answers).or(judgement.rulings.first()));
        }
        let is_compared = !sides.is_empty() && sides.iter().all(has_answers);
        checked.compared += u64::from(is_compared);
        checked.empty += u64::from(is_compared && judgement.outputs == Some(Outputs::EmptyModel));
        checked.unsatisfiable += u64::from(is_compared && judgement.outputs == Some(Outputs::NoModel));
        if checked.given.is_none() || !self.panel.is_given(nth) {
            return;
        }
        let has_given_up = |ruling: &Ruling| match (ruling.on, &ruling.verdict) {
            (On::Engine(number), Verdict::Skip(reason)) if reason == TOO_LARGE || reason == TIME_IS_UP => {
                Some(self.columns[number + 1].clone())
            }
            _ => None,
        };
        checked.given_too_large_for = judgement.rulings.iter().filter_map(has_given_up).unique().collect();
        // That a rewriter or an engine crashes is a finding, but no difference between the two sides.
        let differs = |ruling: &Ruling| {
            ruling
                .verdict
                .fault()
                .is_some_and(|fault| fault.identity.known.is_none() || ruling.is_on_rewriting())
                && has_answers(&ruling)
        };
        let (verdict, note) =
            match sides.iter().find(|ruling| !has_answers(ruling)).map(|ruling| &ruling.verdict) {
                _ if judgement.rulings.iter().any(differs) => {
                    (GivenVerdict::Differs, judgement.judges.to_string())
                }
                _ if is_compared => (GivenVerdict::Agreed, judgement.judges.to_string()),
                Some(Verdict::Skip(reason)) => (GivenVerdict::Skipped, reason.to_string()),
                _ => (GivenVerdict::Skipped, "one side gave no answer".to_owned()),
            };
        (checked.given, checked.given_note) = (Some(verdict), Some(note));
    }

    /// A fault that is dismissed becomes a skip.
    fn count_rulings(&mut self, nth: u64, case: &Case, rulings: &mut [Ruling]) -> Result<(), StoreError> {
        // One fault often shows on several databases and programs of a case.
        let mut filed: BTreeMap<Identity, Result<usize, Verdict>> = BTreeMap::new();
        let mut columns = BTreeSet::new();
        for ruling in rulings {
            let (row, column) = self.place(ruling);
            let mut finding = None;
            if let Verdict::Fault(fault) = &ruling.verdict {
                if !filed.contains_key(&fault.identity) {
                    let sample = Sample { program: case.0.clone(), facts: case.1[ruling.database].facts() };
                    let suspect = Suspect::new(sample, &self.panel.chains[ruling.chain], fault.clone());
                    filed.insert(fault.identity.clone(), self.file(nth, suspect)?);
                }
                match filed[&fault.identity].clone() {
                    Ok(number) => finding = Some(&self.summary.findings[number]),
                    Err(skip) => ruling.verdict = skip,
                }
            }
            let found =
                finding.map(|finding| (matches!(finding.kind, Kind::Crash | Kind::Hang), finding.known));
            if let Verdict::Skip(reason) = &ruling.verdict {
                self.summary.skip(row, reason);
                continue;
            }
            self.summary.comparisons += 1;
            if !matches!(ruling.on, On::OwnText(_)) {
                columns.insert(column);
            }
            let row = &mut self.summary.table[row];
            *match found {
                None => &mut row.agreed,
                Some((true, _)) => &mut row.crashed,
                Some((false, _)) => &mut row.disagreed,
            } += 1;
            row.known += u64::from(found.is_some_and(|(_, is_known)| is_known));
        }
        columns.into_iter().for_each(|column| add_one(&mut self.summary.engine_cases, &self.columns[column]));
        Ok(())
    }

    /// The number of a ruling's row in the table, and that of its column.
    fn place(&self, ruling: &Ruling) -> (usize, usize) {
        let (chain, column) = match ruling.on {
            On::Oracle => (ruling.chain, 0),
            On::Native => (ruling.chain, self.native),
            On::Engine(number) => (ruling.chain, number + 1),
            On::OwnText(number) => (self.panel.chains.len(), number + 1),
        };
        (chain * self.columns.len() + column, column)
    }

    /// Gives the number of the finding that the suspect is, new or not, or else the skip that it is.
    fn file(&mut self, nth: u64, suspect: Suspect) -> Result<Result<usize, Verdict>, StoreError> {
        let judge = self.panel.examiner(nth, suspect.fault.judges.is_beyond_oracle());
        let deadline = self.clock.for_suspect(suspect.fault.identity.known.is_some());
        let number = match self.triage.triage(judge, suspect, deadline) {
            Triaged::Dismissed(reason) => return Ok(Err(Verdict::Skip(reason))),
            Triaged::Repeat(number) => {
                self.summary.findings[number].count += 1;
                number
            }
            Triaged::New(suspect) => {
                let (record, listed) = self.store(nth, &suspect, judge, deadline)?;
                self.records.push(record);
                self.summary.findings.push(listed);
                self.records.len() - 1
            }
            Triaged::Better(number, suspect) => {
                let (record, listed) = self.store(nth, &suspect, judge, deadline)?;
                let old = &self.summary.findings[number];
                if old.dir != listed.dir {
                    std::fs::remove_dir_all(&old.dir).map_err(write_error(&old.dir))?;
                }
                (self.records[number], self.summary.findings[number]) =
                    (record, Listed { count: old.count + 1, ..listed });
                number
            }
        };
        Ok(Ok(number))
    }

    fn store(
        &self,
        nth: u64,
        suspect: &Suspect,
        judge: &Judge,
        deadline: Instant,
    ) -> Result<(Record, Listed), StoreError> {
        let (profile, index) = self.campaign.case(nth);
        let profile = match self.campaign.source {
            Source::Generated => profile.to_string(),
            Source::Dense => format!("{profile} --dense"),
            Source::Given(_) => String::new(),
        };
        let record = Record::new(suspect, judge, (profile, self.campaign.seed, index));
        let (deadline, (rules, facts)) = (deadline.max(Instant::now() + FOR_STORING), suspect.size());
        let listed = Listed {
            kind: record.kind,
            blame: record.blame,
            subject: record.subject.clone(),
            known: record.known_fault.is_some(),
            rules,
            facts,
            dir: until(Some(deadline), || record.store(&self.campaign.out.join("findings"), suspect, judge))?,
            count: 1,
            reproduced: record.reproduced,
            batch: record.batch,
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
        self.summary.seconds = self.clock.started.elapsed().as_secs_f64();
        if let Some((given, checked)) = self.campaign.source.as_given().zip(self.summary.checked.as_mut()) {
            (self.summary.unfired, checked.firings_untold) =
                (Some(given.firings.unfired()), given.firings.untold());
        }
        self.summary.interrupted = self.campaign.limits.interrupt.is_requested();
        Ok(self.summary)
    }
}

fn add_one(counts: &mut BTreeMap<String, u64>, key: &str) {
    *counts.entry(key.to_owned()).or_default() += 1;
}

fn is_compared(ruling: &Ruling) -> bool {
    !matches!(ruling.verdict, Verdict::Skip(_))
}

fn is_failure(identity: &Identity) -> bool {
    matches!(identity.kind, Kind::Crash | Kind::Hang)
}

fn is_cut_off(judgement: &Judgement) -> bool {
    !judgement.rulings.iter().any(is_compared)
        && judgement.rulings.iter().any(|ruling| ruling.verdict.is_out_of_time())
}
