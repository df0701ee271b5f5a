//! The solver's part in a campaign on a given program: it proposes differences, and the judge confirms them.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use itertools::Itertools;
use rulediff_api::until;
use rulediff_native::Difference;
use rulediff_rewrite::{Chain, Rewritten};
use rulediff_syntax::{Database, Program};

use super::panel::{Panel, Report};
use super::settings::Campaign;
use super::source::Given;
use super::summary::Checked;
use crate::compare::judgement::Ruling;
use crate::oracle::Reach;
use crate::search::rival::Rival;
use crate::search::turns::{Proposal, Search};
use crate::third_party::against::Against;
use crate::verdict::{Verdict, is_of_a_limit};

/// The rewritings that the solver can compare with the program.
#[derive(Default)]
pub(super) struct Rivals {
    rivals: Vec<Rival>,
    /// For each, the number of its chain in the panel.
    chains: Vec<usize>,
    /// Why some other rewriting can't be compared by the solver.
    obstacle: Option<&'static str>,
}

impl Rivals {
    pub fn of(given: &Given, chains: &[Chain]) -> Self {
        let mut rivals = Self::default();
        for (number, chain) in chains.iter().enumerate().skip(1) {
            match Rival::new(&given.program, chain) {
                Ok(rival) => {
                    rivals.rivals.push(rival);
                    rivals.chains.push(number);
                }
                Err(reason) => rivals.obstacle = Some(reason),
            }
        }
        rivals
    }
}

/// The solver's search for a difference, together with the judge who has to confirm what it finds.
pub(super) struct Searching<'a> {
    given: &'a Given,
    panel: &'a Panel<'a>,
    rivals: &'a Rivals,
    search: Search<'a>,
    /// The first difference that the judge didn't confirm, in words.
    unconfirmed: Mutex<Option<String>>,
}

impl<'a> Searching<'a> {
    /// `top` is the most values, besides the programs' constants, that a database may have.
    pub fn new(
        campaign: &Campaign,
        given: &'a Given,
        panel: &'a Panel<'a>,
        rivals: &'a Rivals,
        top: usize,
    ) -> Self {
        let known = (&given.space, &given.firings, &given.database);
        let search = Search::new(&rivals.rivals, known, top, campaign.seed, &panel.limits);
        Self { given, panel, rivals, search, unconfirmed: Mutex::default() }
    }

    /// The next difference that the judge confirms, unless the search ends first.
    pub fn next(&self, end: Instant) -> Option<Report> {
        loop {
            match until(Some(end), || self.search.next())? {
                Proposal::Novelty(database) => self.given.offer(database),
                Proposal::Difference(number, difference) => match self.confirmed(number, &difference) {
                    Ok(report) => {
                        self.search.close(number);
                        return Some(report);
                    }
                    Err(_) if self.panel.limits.interrupt.is_requested() => return None,
                    Err(reason) => {
                        let facts =
                            difference.database.facts().iter().map(|fact| format!("{fact}.")).join(" ");
                        let mut first = self.unconfirmed.lock().unwrap_or_else(PoisonError::into_inner);
                        first.get_or_insert_with(|| format!("{reason}; the database is {{{facts}}}"));
                    }
                },
            }
        }
    }

    /// The chain of this number in the panel is known to differ.
    pub fn close(&self, chain: usize) {
        self.rivals
            .chains
            .iter()
            .positions(|other| *other == chain)
            .for_each(|number| self.search.close(number));
    }

    /// The error is why the judge sees no fault.
    fn confirmed(&self, number: usize, difference: &Difference) -> Result<Report, String> {
        let (rival, place) = (&self.rivals.rivals[number], self.rivals.chains[number]);
        let chain = &self.panel.chains[place];
        let judged = |program: &Program, chain: &Chain, reach| -> Result<Report, Option<String>> {
            let database: Database = difference.database.clone();
            let rulings = self.panel.judge_proposal(program, &database, chain, reach);
            let verdict = rulings.iter().find(|ruling| ruling.verdict.is_fault()).or(rulings.first());
            match verdict {
                Some(ruling @ Ruling { verdict: Verdict::Fault(_), .. }) => {
                    let ruling = Ruling { chain: place, ..ruling.clone() };
                    Ok(Report::Found(Arc::new((program.clone(), vec![database])), chain.clone(), ruling))
                }
                Some(Ruling { verdict: Verdict::Skip(reason), .. }) => Err(Some(reason.to_string())),
                _ => Err(None),
            }
        };
        let pinned = || {
            let [program, result] = rival.pinned(difference)?;
            let against = Against::stored(&chain.to_string(), Rewritten::new(result, Vec::new()));
            judged(&program, &Chain::new(vec![Arc::new(against)]), Reach::Full).ok()
        };
        let report = match judged(&self.given.program, chain, Reach::Brief) {
            Err(Some(reason)) if is_of_a_limit(&reason) => {
                pinned().map_or_else(|| judged(&self.given.program, chain, Reach::Full), Ok)
            }
            report => report,
        };
        report.map_err(|reason| reason.unwrap_or_else(|| "it finds the two the same".to_owned()))
    }

    /// Notes what the search has shown.
    pub fn note_in(&self, checked: &mut Checked) {
        let shown = self.search.shown();
        let bound = shown.bound.filter(|_| self.rivals.obstacle.is_none());
        (checked.bound, checked.bound_values) = bound.map(|bound| (bound as u64, shown.values)).unzip();
        checked.bound_obstacle = self.rivals.obstacle.map(str::to_owned).or(shown.obstacle);
        (checked.searched, checked.explored) = (shown.reach.map(|more| more as u64), shown.explored);
        checked.unconfirmed = self.unconfirmed.lock().unwrap_or_else(PoisonError::into_inner).take();
    }
}
