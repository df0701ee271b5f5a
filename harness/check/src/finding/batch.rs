//! Shrinks a batch that fails as a whole: to fewer programs, and then each of those.

use std::collections::BTreeSet;

use rulediff_syntax::{Fact, Predicate};

use super::prober::{Prober, is_out_of_time, largest_model};
use super::suspect::sample_of;
use crate::compare::question::member_of;
use crate::shrink::sample::Sample;
use crate::shrink::shrinker::{Probe, Scope, shrink};
use crate::verdict::Member;

/// Shrinks the prober's suspect. With `keeps_programs`, only members and facts may go.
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
        let judge = &self.prober.judge;
        let member = judge.engines.first().and_then(|engine| member_of(sample, &**engine, &judge.oracle));
        let Some(member) = member.filter(is_alike) else { return false };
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
