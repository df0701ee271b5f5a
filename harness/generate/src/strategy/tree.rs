//! A case while proptest shrinks it.
//!
//! proptest asks for one candidate at a time, whereas our shrinker is a loop that calls the test. So the loop
//! gets a thread, which hands over each candidate and waits for the verdict. It ends when the tree is dropped.

use std::sync::mpsc::{Receiver, Sender, channel};

use proptest::strategy::ValueTree;
use rulediff_syntax::STACK_BYTES;

use super::search;
use crate::case::Case;
use crate::profile::Profile;

pub(super) struct Tree {
    profile: Profile,
    /// The smallest case that is known to fail.
    best: Case,
    /// The case that proptest is testing, if that isn't `best`.
    candidate: Option<Case>,
    /// The ends of the channels for verdicts and candidates. Most cases pass, and never start the thread.
    link: Option<(Sender<bool>, Receiver<Case>)>,
}

impl Tree {
    pub fn new(profile: Profile, case: Case) -> Self {
        Self { profile, best: case, candidate: None, link: None }
    }

    fn start(profile: Profile, case: Case) -> (Sender<bool>, Receiver<Case>) {
        let ((verdicts, verdict), (propose, candidates)) = (channel(), channel());
        let ask = move |case: &Case| propose.send(case.clone()).ok().and_then(|()| verdict.recv().ok());
        // Without a thread there are no candidates, and the case stays as it is.
        let _ = std::thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn(move || search::run(profile, case, &ask));
        (verdicts, candidates)
    }

    /// Gives the verdict on the candidate, if there is one, and takes the next.
    fn advance(&mut self, has_failed: bool) {
        let (verdicts, candidates) =
            self.link.get_or_insert_with(|| Self::start(self.profile, self.best.clone()));
        if let Some(candidate) = self.candidate.take() {
            let _ = verdicts.send(has_failed);
            if has_failed {
                self.best = candidate;
            }
        }
        self.candidate = candidates.recv().ok();
    }
}

impl ValueTree for Tree {
    type Value = Case;

    fn current(&self) -> Case {
        self.candidate.as_ref().unwrap_or(&self.best).clone()
    }

    fn simplify(&mut self) -> bool {
        self.advance(true);
        self.candidate.is_some()
    }

    /// Going back to `best` after the last candidate counts as a step. Else proptest wouldn't go on to shrink the
    /// test's other arguments.
    fn complicate(&mut self) -> bool {
        let had_candidate = self.candidate.is_some();
        if had_candidate {
            self.advance(false);
        }
        had_candidate
    }
}
