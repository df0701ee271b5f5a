//! Whether a candidate still shows the fault.

use std::sync::Arc;
use std::time::{Duration, Instant};

use rulediff_api::{Limits, Stop};
use rulediff_external::Command;
use rulediff_rewrite::Chain;
use rulediff_syntax::Input;

use crate::compare::judge::{Judge, is_native};
use crate::compare::own_text::OwnText;
use crate::finding::under_test::UnderTest;
use crate::oracle::{Effort, Reach};
use crate::verdict::{Fault, Kind, Shown, Verdict};

/// With more facts than this, `native` judges in the oracle's place.
const LARGE: usize = 5000;

/// A candidate may well be endless. So it gets only this many times as long as the whole input took, and at
/// least [`LEAST_TIME`].
const SLOWER: u32 = 10;
const LEAST_TIME: Duration = Duration::from_secs(2);

/// Who says whether a program shows a fault.
pub enum Test {
    /// A command that gets the candidate in a file of this name as its last argument, and exits 0 if the
    /// fault shows.
    Command(Command, String),
    /// The oracle, which is compared with an engine or a rewriting.
    Oracle(UnderTest),
}

/// Why a text doesn't show the fault.
pub enum NotShown {
    /// The test ran and saw no fault. The text says what it saw.
    Fine(String),
    /// The test couldn't tell, for this reason.
    Unknown(String),
}

/// Runs the test on candidates, and holds them to the fault that the whole input showed.
pub(super) struct Symptom {
    test: Test,
    /// It also gives the models that guide shrinking.
    pub judge: Judge,
    /// As it last showed. A command doesn't tell.
    pub fault: Option<Box<Fault>>,
    goes_fast: bool,
}

impl Symptom {
    pub fn new(test: Test, limits: &Limits) -> Self {
        let mut judge = match &test {
            Test::Command(..) => UnderTest::default().judge(limits),
            Test::Oracle(under_test) => {
                let mut judge = under_test.judge(limits);
                judge.oracle.reach = Reach::Full;
                judge
            }
        };
        (judge.is_given, judge.least_wait) = (true, Duration::MAX);
        let goes_fast = !judge.engines.iter().any(|engine| is_native(&**engine));
        Self { test, judge, fault: None, goes_fast }
    }

    /// Whether a candidate has to be a program that we can read. A command takes any text.
    pub fn needs_program(&self) -> bool {
        matches!(self.test, Test::Oracle(_))
    }

    /// Looks at the whole input, and fits the limits to what that took.
    pub fn first_look(&mut self, text: &str, input: Option<&Input>) -> Result<(), NotShown> {
        let started = Instant::now();
        if let Err(not_shown) = self.look(text, input) {
            // Only the oracle sees a broken invariant.
            let may_be_hidden =
                self.needs_program() && input.is_some_and(|input| input.database.rows() > LARGE);
            if !may_be_hidden || !std::mem::take(&mut self.goes_fast) {
                return Err(not_shown);
            }
            self.look(text, input)?;
        }
        let oracle = &mut self.judge.oracle;
        if self.fault.as_ref().is_none_or(|fault| fault.identity.kind != Kind::Hang) {
            oracle.limits.timeout =
                oracle.limits.timeout.min(Some(LEAST_TIME.max(SLOWER * started.elapsed())));
        }
        if self.fault.as_ref().is_some_and(|fault| !fault.judges.is_beyond_oracle()) {
            oracle.reach = Reach::Brief;
        }
        Ok(())
    }

    /// `input` is what `text` reads as.
    pub fn look(&mut self, text: &str, input: Option<&Input>) -> Result<(), NotShown> {
        match (&self.test, input) {
            (Test::Command(command, name), _) => {
                let files = [(name.clone(), text.to_owned())];
                let run = command.run(std::slice::from_ref(name), &files, &self.judge.oracle.limits);
                let run = run.map_err(|stop: Stop| NotShown::Unknown(format!("the test {stop}")))?;
                run.status
                    .success()
                    .then_some(())
                    .ok_or_else(|| NotShown::Fine(run.crash("the test doesn't exit with 0").to_string()))
            }
            (Test::Oracle(UnderTest { chain, .. }), Some(input)) => {
                let verdicts = self.verdicts(chain, input);
                let is_it =
                    |fault: &&Fault| self.fault.as_ref().is_none_or(|first| first.identity == fault.identity);
                let Some(fault) = verdicts.iter().filter_map(Verdict::fault).find(is_it) else {
                    return Err(match verdicts.first() {
                        Some(Verdict::Skip(reason)) => NotShown::Unknown(reason.to_string()),
                        None => NotShown::Unknown("there is nothing to compare".to_owned()),
                        Some(_) => NotShown::Fine("the answers agree".to_owned()),
                    });
                };
                self.fault = Some(Box::new(fault.clone()));
                Ok(())
            }
            (Test::Oracle(_), None) => Err(NotShown::Unknown("it can't be read".to_owned())),
        }
    }

    fn verdicts(&self, chain: &Chain, input: &Input) -> Vec<Verdict> {
        let mut judge = self.judge.clone();
        if self.goes_fast && input.database.rows() > LARGE {
            judge.oracle.effort = Effort::Fast;
        }
        if self.fault.as_ref().is_none_or(|fault| matches!(fault.input, Shown::OwnText(_))) {
            judge.own_text =
                input.own_text().map(|text| Arc::new(OwnText { text, database: input.database.clone() }));
        }
        let judgement =
            judge.judge(&input.program, std::slice::from_ref(&input.database), std::slice::from_ref(chain));
        judgement.rulings.into_iter().map(|ruling| ruling.verdict).collect()
    }
}
