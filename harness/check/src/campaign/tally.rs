//! Counts the rulings of a campaign.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use rulediff_api::Engine;
use rulediff_generate::Profile;
use rulediff_native::Native;
use rulediff_rewrite::{Chain, VARIATION};

use super::clock::Clock;
use super::filing::Filing;
use super::lanes::Lesson;
use super::panel::{Panel, Report};
use super::settings::Campaign;
use super::sides::Sides;
use super::source::{Case, Given, OwnData, Source};
use super::summary::{Checked, GivenVerdict, Listed, Row, SeedFiles, Summary};
use crate::compare::judge::is_native;
use crate::compare::judgement::{Judgement, On, Outputs, Ruling};
use crate::compare::own_text;
use crate::finding::suspect::Suspect;
use crate::shrink::sample::Sample;
use crate::store::StoreError;
use crate::verdict::{Blame, Identity, Judges, Kind, Verdict};

/// Turns the workers' reports into the summary, and hands their faults on to be filed.
pub(super) struct Tally<'a> {
    campaign: &'a Campaign,
    panel: &'a Panel<'a>,
    clock: Clock,
    pub summary: Summary,
    /// The names of the table's columns: the oracle, the engines, and `native` if it is only a judge.
    columns: Vec<String>,
    native: usize,
    filing: Filing<'a>,
    /// The numbers of the chains that have a new finding which has shown twice.
    pub refuted: BTreeSet<usize>,
    /// The user's own data has yet to be counted.
    awaits_own_data: bool,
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
        if let Source::Mutated(seeds) = &campaign.source {
            let unread =
                seeds.unread.iter().map(|(reason, files)| (reason.clone(), files.len() as u64)).collect();
            summary.seeds = Some(SeedFiles { read: seeds.count() as u64, unread });
        }
        summary.fewer = panel
            .chains
            .iter()
            .filter(|chain| !chain.stages().is_empty() && chain.to_string() != VARIATION)
            .map(|chain| (chain.to_string(), 0))
            .collect();
        summary.checked = campaign.source.as_given().map(|given| {
            // Until it has been compared.
            let note = match &given.own_data {
                OwnData::None => None,
                OwnData::FirstCase => Some("it was not reached".to_owned()),
                OwnData::Skipped(reason) => Some(reason.clone()),
            };
            let (given, given_note) =
                note.filter(|_| panel.is_given(0)).map(|note| (GivenVerdict::Skipped, note)).unzip();
            Checked { given, given_note, ..Checked::default() }
        });
        let awaits_own_data = campaign.source.as_given().is_some_and(Given::has_data) && panel.is_given(0);
        let (filing, refuted) = (Filing::new(campaign, panel, clock), BTreeSet::new());
        Self { campaign, panel, clock, summary, columns, native, filing, refuted, awaits_own_data }
    }

    /// Whether more time would tell nothing: each rewriting of a given program is known to be wrong.
    pub fn is_decided(&self) -> bool {
        self.summary.checked.is_some()
            && !self.awaits_own_data
            && !self.refuted.is_empty()
            && self.refuted.len() + 1 == self.panel.chains.len()
    }

    /// Counts one report. It shrinks and stores any new finding in it first, which may take long.
    pub fn count(&mut self, report: Report) -> Result<(), StoreError> {
        match report {
            // Nothing came of a case that the end of the campaign cut off.
            Report::Case(nth, _, judgement) if is_cut_off(&judgement) && !self.panel.is_given(nth) => {}
            Report::Case(nth, case, mut judgement) => {
                self.count_rulings(nth, &case, None, &mut judgement.rulings)?;
                self.count_case(&judgement, self.panel.own_profile(nth));
                if let Some(checked) = &mut self.summary.checked {
                    let sides = Sides::of(&judgement, self.panel.chains.len() > 1);
                    sides.count(checked);
                    if self.panel.is_given(nth) && std::mem::take(&mut self.awaits_own_data) {
                        sides.count_as_given(checked, &self.columns[1..]);
                    }
                }
            }
            Report::Later(nth, case, mut rulings) => self.count_rulings(nth, &case, None, &mut rulings)?,
            // Its number only names its folder, and says that it isn't the user's own data.
            Report::Found(case, chain, ruling) => {
                self.count_rulings(1, &case, Some(&chain), &mut [ruling])?
            }
        }
        self.summary.seconds = self.clock.started.elapsed().as_secs_f64();
        Ok(())
    }

    /// What has been found since it was last asked.
    pub fn lessons(&mut self) -> Vec<Lesson> {
        std::mem::take(&mut self.filing.lessons)
    }

    /// `own` is its profile, if it was made for one lane.
    fn count_case(&mut self, judgement: &Judgement, own: Option<Profile>) {
        let summary = &mut self.summary;
        summary.cases += 1;
        summary.nonempty += u64::from(judgement.outputs == Some(Outputs::Atoms));
        match own {
            Some(_) if summary.seeds.is_some() => add_one(&mut summary.own_cases, "mutants"),
            Some(profile) => add_one(&mut summary.own_cases, profile.name()),
            None => summary.screened += u64::from(judgement.judges == Judges::Screen),
        }
        if judgement.rulings.iter().any(Ruling::is_compared) {
            add_one(&mut summary.judges, &judgement.judges.to_string());
        }
        for (chain, _) in
            self.panel.chains.iter().zip(&judgement.derives_fewer).filter(|(_, is_fewer)| **is_fewer)
        {
            summary.fewer.entry(chain.to_string()).and_modify(|count| *count += 1);
        }
        judgement.searches.iter().for_each(|ending| add_one(&mut summary.solver, ending));
        for guarantee in &judgement.guarantees {
            match &guarantee.skipped {
                None => add_one(&mut summary.guarantees, guarantee.name),
                Some(reason) => add_one(&mut summary.unchecked, &format!("{}: {reason}", guarantee.name)),
            }
        }
    }

    /// A fault that is dismissed becomes a skip. `chain` stands in for those of the rulings.
    fn count_rulings(
        &mut self,
        nth: u64,
        case: &Case,
        chain: Option<&Chain>,
        rulings: &mut [Ruling],
    ) -> Result<(), StoreError> {
        // One fault often shows on several databases and programs of a case.
        let mut filed: BTreeMap<Identity, Result<usize, Verdict>> = BTreeMap::new();
        let mut columns = BTreeSet::new();
        for ruling in rulings {
            let (row, column) = self.place(ruling);
            let mut finding = None;
            if let Verdict::Fault(fault) = &ruling.verdict {
                if !filed.contains_key(&fault.identity) {
                    let sample = Sample { program: case.0.clone(), facts: case.1[ruling.database].facts() };
                    let suspect = Suspect::new(
                        sample,
                        chain.unwrap_or(&self.panel.chains[ruling.chain]),
                        fault.clone(),
                    );
                    filed.insert(
                        fault.identity.clone(),
                        self.filing.file(nth, suspect, &mut self.summary.findings)?,
                    );
                }
                match filed[&fault.identity].clone() {
                    Ok(number) => finding = Some(&self.summary.findings[number]),
                    Err(skip) => ruling.verdict = skip,
                }
            }
            let refutes = |finding: &Listed| {
                finding.blame == Blame::Rewriting && !finding.known && finding.reproduced == Some(true)
            };
            self.refuted.extend(finding.is_some_and(refutes).then_some(ruling.chain));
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

    /// Brings the findings' folders up to date, and gives the final summary.
    pub fn close(mut self) -> Result<Summary, StoreError> {
        self.filing.close(&self.summary.findings)?;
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

fn is_cut_off(judgement: &Judgement) -> bool {
    !judgement.rulings.iter().any(Ruling::is_compared)
        && judgement.rulings.iter().any(|ruling| ruling.verdict.is_out_of_time())
}
