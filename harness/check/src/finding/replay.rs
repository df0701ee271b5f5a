//! Judges a stored finding again.

use std::path::Path;
use std::sync::Arc;

use rulediff_api::{Engine, Limits};
use rulediff_reference::Reference;
use rulediff_rewrite::{Chain, Origin};
use rulediff_syntax::Reader;

use super::KNOWN;
use super::stored::Finding;
use crate::compare::batches::ask_again;
use crate::compare::judge::Judge;
use crate::compare::own_text::OwnText;
use crate::compare::question::member_of;
use crate::oracle::{Oracle, Reach};
use crate::store::StoreError;
use crate::third_party::against::Against;
use crate::third_party::rewriter::Rewriter;
use crate::verdict::{Judges, Verdict};

/// What came of judging a finding again.
pub enum Replay {
    /// There is still a fault. The text says what is wrong now.
    Reproduces(String),
    /// The answers agree now.
    Gone,
    /// Nothing could be compared, for this reason.
    Skipped(String),
}

impl Finding {
    /// A rewriting that gives the rewritten program in the finding's `folder`.
    #[doc(hidden)]
    pub fn stored_rewriting(&mut self, folder: &Path) -> Result<Chain, StoreError> {
        let path = folder.join("rewritten").with_extension(self.program.language.extension());
        let unreadable = |reason: String| StoreError::Unreadable { path: path.clone(), reason };
        let against = if self.record.origin == Origin::Command {
            let text = std::fs::read_to_string(&path).map_err(|error| unreadable(error.to_string()))?;
            Against::stored(&self.record.rewriting, Rewriter::result(&self.program, text))
        } else {
            let mut reader = Reader::default();
            reader.file(&path)?;
            Against::new(&self.record.rewriting, &mut self.program, &reader.finish()?).map_err(unreadable)?
        };
        Ok(Chain::new(vec![Arc::new(against)]))
    }

    /// Judges it again. `chain` and `engines` are those that its record names.
    pub fn replay(&self, chain: &Chain, engines: Vec<Arc<dyn Engine>>, limits: &Limits) -> Replay {
        self.replay_with(chain, engines, None, limits)
    }

    /// The same, with a `clingo` to run what a rewriter prints beyond the language that we read.
    #[doc(hidden)]
    pub fn replay_with(
        &self,
        chain: &Chain,
        engines: Vec<Arc<dyn Engine>>,
        clingo: Option<Arc<dyn Engine>>,
        limits: &Limits,
    ) -> Replay {
        let oracle = Oracle { patience: 4, clingo, ..Oracle::new(Arc::new(Reference), limits) };
        let mut judge = Judge::new(oracle, engines, KNOWN);
        judge.switches = self.record.switches.clone();
        judge.is_given = self.record.profile.is_empty();
        if self.record.judges != Judges::Oracle.to_string() {
            judge.oracle.reach = Reach::Full;
        }
        judge.own_text = self.own_text.clone().map(|whole| {
            let text = rulediff_syntax::OwnText { whole, rules: String::new() };
            Arc::new(OwnText { text, database: self.database.clone() })
        });
        let mut replay = Replay::Skipped("there is nothing to compare".to_owned());
        for (i, verdict) in self.verdicts(&judge, chain).into_iter().enumerate() {
            match verdict {
                Verdict::Fault(fault) => return Replay::Reproduces(fault.to_string()),
                Verdict::Skip(reason) => replay = Replay::Skipped(reason.into_owned()),
                Verdict::Agree if i == 0 => replay = Replay::Gone,
                Verdict::Agree => {}
            }
        }
        replay
    }

    fn verdicts(&self, judge: &Judge, chain: &Chain) -> Vec<Verdict> {
        if let Some(engine) = judge.engines.first().filter(|_| !self.members.is_empty()) {
            let members: Option<Vec<_>> =
                self.members.iter().map(|sample| member_of(sample, &**engine, &judge.oracle)).collect();
            return Vec::from_iter(members.map(|members| ask_again(judge.asker(&**engine), &members)));
        }
        let judgement =
            judge.judge(&self.program, std::slice::from_ref(&self.database), std::slice::from_ref(chain));
        // The firing bound leaves no ruling where it holds.
        if judgement.rulings.is_empty()
            && judgement.guarantees.iter().any(|guarantee| guarantee.skipped.is_none())
        {
            return vec![Verdict::Agree];
        }
        judgement.rulings.into_iter().map(|ruling| ruling.verdict).collect()
    }
}
