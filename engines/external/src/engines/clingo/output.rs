//! Reads clingo's text output, since 5.4.1 escapes strings ambiguously in JSON.

use std::collections::BTreeSet;

use rulediff_syntax::{Answer, parse_model};

/// What a run printed.
pub(super) struct Report<'a> {
    /// Each with its totals, the highest priority first. Those on the way to the optimum are left out.
    models: Vec<(&'a str, Vec<i64>)>,
    /// The search stopped before it had seen all models.
    pub is_cut_short: bool,
    /// The priorities of the ground program, if that follows in the intermediate format.
    priorities: Option<BTreeSet<i64>>,
}

impl<'a> Report<'a> {
    /// `None` unless there is a verdict, and a summary that counts exactly the models that were printed.
    pub fn read(output: &'a str) -> Option<Self> {
        let (mut models, mut printed, mut verdict, mut count) = (Vec::new(), 0, None, None);
        let (mut lines, mut priorities) = (output.split('\n'), None);
        while let Some(line) = lines.next() {
            if let Some(number) = line.strip_prefix("Answer: ") {
                // Once the optimum is proven, the numbers start again.
                if number.split(' ').next() == Some("1") && verdict.is_none() {
                    models.retain(|(_, totals): &(_, Vec<i64>)| totals.is_empty());
                }
                models.push((lines.next()?, Vec::new()));
                printed += 1;
            } else if let Some(totals) = line.strip_prefix("Optimization: ") {
                models.last_mut()?.1 = totals.split(' ').map(str::parse).collect::<Result<_, _>>().ok()?;
            } else if let "SATISFIABLE" | "UNSATISFIABLE" | "OPTIMUM FOUND" = line {
                verdict = Some(line);
            } else if line.starts_with("asp 1 ") {
                priorities = Some(priorities_of(&mut lines)?);
            } else if let Some(("Models", number)) =
                line.split_once(':').map(|(key, value)| (key.trim_end(), value.trim()))
            {
                count = Some(number);
            }
        }
        let expected = match models.last() {
            None => "UNSATISFIABLE",
            Some((_, totals)) if totals.is_empty() => "SATISFIABLE",
            Some(_) => "OPTIMUM FOUND",
        };
        // An unfinished search says `3+`.
        let (count, is_cut_short) = count.map(|count| (count.trim_end_matches('+'), count.ends_with('+')))?;
        (verdict == Some(expected) && count.parse() == Ok(printed)).then_some(Self {
            models,
            is_cut_short,
            priorities,
        })
    }

    pub fn model_count(&self) -> usize {
        self.models.len()
    }

    /// Drops all models but the last.
    pub fn keep_last(&mut self) {
        self.models.drain(..self.models.len().saturating_sub(1));
    }

    /// Whether `written`, which has every priority that the ground program may have, tells whose each total is.
    pub fn is_explained_by(&self, written: &BTreeSet<i64>) -> bool {
        let is_explained = |totals: &[i64]| totals.len() == written.len() || totals.iter().all(|n| *n == 0);
        self.models.iter().all(|(_, totals)| is_explained(totals))
    }

    /// Each model has the costs that were printed for it, so one that isn't optimal makes the answer wrong.
    pub fn answer(&self, written: &BTreeSet<i64>) -> Option<Answer> {
        let priorities =
            self.priorities.as_ref().filter(|_| !self.is_explained_by(written)).unwrap_or(written);
        if !self.is_explained_by(priorities) {
            return None;
        }
        let mut answer = Answer::default();
        for (atoms, totals) in &self.models {
            let costs = priorities.iter().rev().copied().zip(totals.iter().copied());
            answer.models.extend(Answer::single(parse_model(atoms).ok()?).with_costs(costs).models);
        }
        Some(answer)
    }
}

/// A statement `2 P …` of the intermediate format minimises at priority P, and `0` ends the program.
fn priorities_of<'a>(statements: impl Iterator<Item = &'a str>) -> Option<BTreeSet<i64>> {
    let mut priorities = BTreeSet::new();
    for statement in statements {
        match statement.split_once(' ') {
            Some(("2", rest)) => _ = priorities.insert(rest.split(' ').next()?.parse().ok()?),
            None if statement == "0" => return Some(priorities),
            _ => {}
        }
    }
    None
}
