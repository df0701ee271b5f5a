//! Gives clingo the user's own text. The oracle and the adapters all get what our reader made of it, so this
//! is the only comparison in which a fault of the reader can show.

use rulediff_api::{Engine, Stop, Task};
use rulediff_syntax::{Clingo, Database};

use super::engines::{Asker, TOO_LARGE};
use super::question::Put;
use crate::oracle::skip_reason;
use crate::third_party::text::doubt_of;
use crate::verdict::{Blame, Fault, Shown, Verdict};

/// What is blamed, and the name of the row that counts these comparisons.
pub(crate) const READER: &str = "reader";
pub(crate) const ROW: &str = "own-text";

/// A program as its user wrote it.
pub(crate) struct OwnText {
    pub text: rulediff_syntax::OwnText,
    /// What the reader made of its facts.
    pub database: Database,
}

impl OwnText {
    fn with(&self, database: &Database) -> Option<String> {
        if *database == self.database {
            return Some(self.text.whole.clone());
        }
        self.text.fits(database).then(|| format!("{}{}", Clingo(database), self.text.rules))
    }

    /// `put` is the program as it was read.
    pub fn judge(&self, clingo: Asker, put: &Put) -> Verdict {
        let Some(text) = self.with(put.task.database) else {
            return Verdict::skip("a #const would change the data");
        };
        let (no_facts, limits) = (Database::default(), clingo.limits_for(put.at_size));
        let mut task = Task::new(put.task.program, &no_facts);
        task.integer_bits = put.task.integer_bits;
        let actual = match clingo.engine.run_text(&text, task, &limits) {
            Ok(outcome) if outcome.answer == *put.expected => return Verdict::Agree,
            Ok(outcome) => outcome.answer,
            Err(Stop::Crash(message)) if message.contains("(signal ") => {
                let mut fault = Fault::crash(Blame::Engine, clingo.engine.name(), message);
                (fault.expected, fault.input) =
                    (Some(put.expected.clone().into_owned()), Shown::OwnText(text));
                fault.identity.known = clingo.recognise(put.task, &fault);
                return fault.into();
            }
            // We read some things that clingo, or this version of it, doesn't.
            Err(Stop::Crash(_)) => return Verdict::skip("clingo doesn't take the text"),
            Err(Stop::Limit { .. }) => return Verdict::skip(TOO_LARGE),
            Err(stop) => return Verdict::skip(skip_reason(&stop)),
        };
        let says_the_same = |clingo: &dyn Engine| {
            clingo.run_text(&text, task, &limits).is_ok_and(|outcome| outcome.answer == actual)
        };
        if let Some(skip) = doubt_of(clingo.engine, put.task, &put.expected, &limits, &says_the_same) {
            return skip;
        }
        let mut fault = Fault::wrong_answer(Blame::Reference, READER, &actual, &put.expected);
        fault.input = Shown::OwnText(text);
        fault.into()
    }
}
