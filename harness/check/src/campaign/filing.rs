//! Turns the suspects of a campaign into its stored findings.

use std::time::{Duration, Instant};

use rulediff_api::{Feature, until};

use super::clock::Clock;
use super::lanes::Lesson;
use super::panel::Panel;
use super::settings::Campaign;
use super::source::Source;
use super::summary::Listed;
use crate::compare::judge::Judge;
use crate::finding::builds::spared;
use crate::finding::record::{MUTANT_OF, Record};
use crate::finding::suspect::Suspect;
use crate::finding::triage::{Triage, Triaged};
use crate::store::{StoreError, write_error};
use crate::verdict::Verdict;

/// A rewriter's command may be called once more, for its output.
const FOR_STORING: Duration = Duration::from_secs(1);

/// Examines each suspect, writes the folders of new findings, and counts the repeats.
pub(super) struct Filing<'a> {
    campaign: &'a Campaign,
    panel: &'a Panel<'a>,
    clock: Clock,
    triage: Triage,
    /// One for each of the summary's findings.
    records: Vec<Record>,
    pub lessons: Vec<Lesson>,
}

impl<'a> Filing<'a> {
    pub fn new(campaign: &'a Campaign, panel: &'a Panel<'a>, clock: Clock) -> Self {
        Self { campaign, panel, clock, triage: Triage::new(), records: Vec::new(), lessons: Vec::new() }
    }

    /// Gives the number of the finding that the suspect is, new or not, or else the skip that it is.
    pub fn file(
        &mut self,
        nth: u64,
        suspect: Suspect,
        findings: &mut Vec<Listed>,
    ) -> Result<Result<usize, Verdict>, StoreError> {
        let judge = self.panel.examiner(nth, suspect.fault.judges.is_beyond_oracle());
        let deadline = self.clock.for_suspect(suspect.fault.identity.known.is_some());
        let number = match self.triage.triage(judge, suspect, deadline) {
            Triaged::Dismissed(reason) => return Ok(Err(Verdict::Skip(reason))),
            Triaged::Repeat(number) => {
                findings[number].count += 1;
                number
            }
            Triaged::New(suspect) => {
                let (record, listed) = self.store(nth, &suspect, judge, deadline)?;
                let engine = judge.engines.iter().position(|engine| engine.name() == record.subject);
                let shape = Feature::of(&suspect.sample.program, &[suspect.sample.database()]);
                self.lessons.extend(engine.map(|engine| Lesson { engine, shape, is_known: listed.known }));
                self.records.push(record);
                findings.push(listed);
                self.records.len() - 1
            }
            Triaged::Better(number, suspect) => {
                let (record, listed) = self.store(nth, &suspect, judge, deadline)?;
                let old = &findings[number];
                if old.dir != listed.dir {
                    std::fs::remove_dir_all(&old.dir).map_err(write_error(&old.dir))?;
                }
                (self.records[number], findings[number]) =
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
        let (profile, index) = self.panel.case(nth);
        let profile = match &self.campaign.source {
            Source::Generated => profile.to_string(),
            Source::Dense => format!("{profile} --dense"),
            Source::Given(_) => String::new(),
            Source::Mutated(seeds) => {
                format!("{MUTANT_OF}{}", seeds.origin(self.campaign.seed, index).display())
            }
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
            switches: record.switches.clone(),
            known_fault: record.known_fault.clone(),
            spared: until(Some(deadline), || spared(judge, suspect)),
        };
        Ok((record, listed))
    }

    /// Brings the counts in the folders up to date.
    pub fn close(self, findings: &[Listed]) -> Result<(), StoreError> {
        self.records
            .into_iter()
            .zip(findings)
            .try_for_each(|(record, listed)| Record { count: listed.count, ..record }.update(&listed.dir))
    }
}
