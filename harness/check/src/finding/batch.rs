//! Shrinks a batch that fails as a whole: to fewer programs, and then each of those.

use std::collections::BTreeSet;

use rulediff_syntax::{Fact, Predicate};

use super::prober::{Prober, is_out_of_time, largest_model};
use super::suspect::sample_of;
use crate::compare::judge::Judge;
use crate::compare::question::Question;
use crate::shrink::sample::Sample;
use crate::shrink::shrinker::{Probe, Scope, shrink};
use crate::truth::Subject;
use crate::verdict::Member;

/// `sample` as a program of a batch for the judge's one engine, if the judge can answer it.
pub(super) fn member_of(judge: &Judge, sample: &Sample) -> Option<Member> {
    let (subject, database) = (Subject::new(sample.program.clone()), sample.database());
    let truth = judge.oracle.on_original(&subject, &database).ok()?;
    let question = Question {
        case: 0,
        program: &sample.program,
        database: &database,
        truth: Ok(&truth),
        is_first: false,
    };
    let put = question.put_to(&**judge.engines.first()?, &judge.oracle).ok()?;
    Some(Member::new(put.task, &put.expected))
}

pub(super) fn shrink_batch(prober: &mut Prober, keeps_programs: bool) {
    let mut length = prober.suspect.members().len().div_ceil(2);
    while length > 0 {
        let mut start = 0;
        while start < prober.suspect.members().len() && !is_out_of_time(&prober.judge) {
            let mut fewer = prober.suspect.members().to_vec();
            fewer.drain(start..(start + length).min(fewer.len()));
            if fewer.len() < 2 || !prober.fails_together(&fewer) {
                start += length;
            }
        }
        length /= 2;
    }
    // Each step takes a process, however little it changes.
    let scope = if keeps_programs { Scope::Data } else { Scope::FewProbes };
    for place in 0..prober.suspect.members().len() {
        shrink(sample_of(&prober.suspect.members()[place]), scope, &mut InPlace { prober, place });
    }
}

/// Tries variants of one member among the others.
struct InPlace<'a> {
    prober: &'a mut Prober,
    place: usize,
}

impl Probe for InPlace<'_> {
    fn fails(&mut self, sample: &Sample) -> bool {
        let mut members = self.prober.suspect.members().to_vec();
        // Programs with guesses are put together in another way than those without.
        let is_alike =
            |member: &Member| member.task().has_one_model == members[self.place].task().has_one_model;
        let Some(member) = member_of(&self.prober.judge, sample).filter(is_alike) else { return false };
        members[self.place] = member;
        self.prober.fails_together(&members)
    }

    fn model(&self, sample: &Sample) -> Vec<Fact> {
        largest_model(&self.prober.judge, sample)
    }

    fn culprits(&self) -> BTreeSet<Predicate> {
        BTreeSet::new()
    }

    fn is_out_of_time(&self) -> bool {
        is_out_of_time(&self.prober.judge)
    }
}
