//! Puts many questions to one engine, in batches where it has them. What goes wrong in a batch is run alone,
//! and if it is right then, the batch is the finding.

use std::time::{Duration, Instant};

use itertools::Itertools;
use rulediff_api::{Engine, Limit, Limits, Mode, Stop, is_past_deadline};

use super::engines::{Asker, TOO_LARGE};
use super::question::{Put, Question, may_chase_for_ever};
use crate::oracle::{Oracle, skip_reason};
use crate::panics;
use crate::verdict::{Blame, Fault, Kind, Member, Shown, Verdict};

/// A batch that reaches its time limit counts as a hang only if its two halves together are this many times
/// quicker. Otherwise it was merely slow.
const QUICK: u32 = 4;

/// A verdict for each question. A question with a [`draw`](Question::draw) runs under the switches drawn from
/// that, and any other under the asker's.
pub(crate) fn ask<'q>(asker: Asker, oracle: &Oracle, questions: &[&'q Question<'q>]) -> Vec<Verdict> {
    let with_switches = |run: &[&'q Question<'q>]| {
        let switches =
            run[0].draw.map_or_else(|| asker.switches.to_vec(), |draw| asker.engine.draw_switches(draw));
        (switches, run.to_vec())
    };
    // Neighbours with different draws may still have the same switches, and then share a batch.
    let runs = questions.chunk_by(|a, b| a.draw == b.draw).map(with_switches);
    let runs = runs.coalesce(|a, b| if a.0 == b.0 { Ok((a.0, [a.1, b.1].concat())) } else { Err((a, b)) });
    let mut verdicts = Vec::new();
    for (switches, alike) in runs {
        verdicts.extend(ask_alike(Asker { switches: &switches, ..asker }, oracle, &alike));
    }
    verdicts
}

fn ask_alike(asker: Asker, oracle: &Oracle, questions: &[&Question]) -> Vec<Verdict> {
    let (mut members, mut verdicts) = (Vec::new(), Vec::new());
    for question in questions {
        let put = question.put_to(asker.engine, oracle);
        verdicts.push(put.as_ref().err().map(|reason| Verdict::skip(*reason)));
        members.extend(put.ok().map(|put| Asked { question, put, alone: None, verdict: None }));
    }
    let batched = members.iter().positions(|asked| asked.is_batched(asker.engine)).collect_vec();
    let groups = asker.engine.batches(&batched.iter().map(|i| members[*i].put.task).collect_vec());
    let mut sieve = Sieve { asker, members, hung_on: Vec::new() };
    for group in groups {
        sieve.sift(&group.iter().map(|i| batched[*i]).collect_vec());
    }
    let mut found = (0..sieve.members.len()).map(|i| sieve.verdict(i));
    verdicts.into_iter().filter_map(|verdict| verdict.or_else(|| found.next())).collect()
}

/// Runs a batch that has been kept, and gives the first fault that it shows.
pub(crate) fn ask_again(asker: Asker, members: &[Member]) -> Verdict {
    let puts = members.iter().map(Put::from).collect_vec();
    let puts = puts.iter().collect_vec();
    let worst = |asker: Asker| match together(asker, &puts, asker.limits) {
        Ok(verdicts) => {
            let skipped = verdicts.iter().position(|verdict| !verdict.agrees());
            let worst = verdicts.iter().position(Verdict::is_fault).or(skipped);
            worst.map_or((None, Verdict::Agree), |i| (Some(i), verdicts[i].clone()))
        }
        Err(stop) => (None, asker.failure(stop)),
    };
    match worst(asker) {
        (culprit, Verdict::Fault(fault)) => {
            let fault = asker.with_fewest_switches(fault, &|asker| worst(asker).1);
            let switches = &fault.switches.clone();
            in_batch(Asker { switches, ..asker }, fault, &puts, culprit).into()
        }
        (_, other) => other,
    }
}

/// The error is that of the whole process.
fn together(asker: Asker, puts: &[&Put], limits: &Limits) -> Result<Vec<Verdict>, Stop> {
    let tasks = puts.iter().map(|put| put.task).collect_vec();
    let answers = panics::catch(|| asker.switched().run_together(&tasks, limits)).map_err(Stop::Crash)?;
    let has_crashed = answers.as_ref().map_or(true, |answers| answers.iter().all(Result::is_err));
    if has_crashed && asker.switched().is_usage_error(asker.limits) {
        return together(Asker { switches: &[], ..asker }, puts, limits);
    }
    let verdicts = puts.iter().zip(answers?).map(|(put, answer)| match answer {
        Ok(answer) if answer == *put.expected => Verdict::Agree,
        Ok(answer) => Fault::wrong_answer(Blame::Engine, asker.engine.name(), &put.expected, &answer).into(),
        Err(stop @ Stop::Crash(_)) => asker.failure(stop),
        Err(stop) => Verdict::skip(skip_reason(&stop)),
    });
    Ok(verdicts.collect())
}

/// Makes `fault` one of the batch. It is a known one if it is so for `culprit`, or without one for any member.
fn in_batch(asker: Asker, mut fault: Box<Fault>, puts: &[&Put], culprit: Option<usize>) -> Box<Fault> {
    fault.set_switches(asker.switches);
    let suspects = culprit.map_or(puts, |i| &puts[i..=i]);
    fault.identity.known = suspects.iter().find_map(|put| {
        fault.expected = Some(put.expected.clone().into_owned());
        asker.recognise(put.task, &fault)
    });
    fault.expected = culprit.map(|i| puts[i].expected.clone().into_owned());
    fault.identity.move_to_batch();
    let members = puts.iter().map(|put| Member::new(put.task, &put.expected)).collect();
    fault.input = Shown::Batch(members, culprit.unwrap_or(0));
    fault
}

struct Asked<'a> {
    question: &'a Question<'a>,
    put: Put<'a>,
    alone: Option<Verdict>,
    /// From a batch.
    verdict: Option<Verdict>,
}

impl Asked<'_> {
    /// One program with guesses from each case is run alone, where a batch changes what a solver's
    /// preprocessing sees. So is whatever may well reach a limit.
    fn is_batched(&self, engine: &dyn Engine) -> bool {
        let Put { task, at_size, .. } = self.put;
        let guesses = !task.has_one_model && task.mode != Mode::WellFounded;
        engine.is_external()
            && (!guesses || !self.question.is_first || engine.isolates_tasks())
            && at_size.is_none()
            && !may_chase_for_ever(task.program)
    }
}

/// The worst that has happened to some programs.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Trouble {
    None,
    WrongAnswer,
    NoAnswer,
}

impl Trouble {
    fn of(fault: &Fault) -> Self {
        if fault.identity.kind == Kind::WrongAnswer { Self::WrongAnswer } else { Self::NoAnswer }
    }
}

/// Runs a batch, and bisects it until each failure is pinned on one program or on a smallest batch.
struct Sieve<'a> {
    asker: Asker<'a>,
    members: Vec<Asked<'a>>,
    /// The cases on which the engine has reached a time limit, with the reason for skipping the rest of each.
    hung_on: Vec<(usize, &'static str)>,
}

impl Sieve<'_> {
    /// Runs `group` in one process.
    fn sift(&mut self, group: &[usize]) -> Trouble {
        if group.len() < 2 || (self.asker.hurry.is_some() && !self.hung_on.is_empty()) {
            return group.iter().map(|i| self.trouble_alone(*i)).max().unwrap_or(Trouble::None);
        }
        let limits = self.asker.limits_for(None).for_batch(group.len());
        match together(self.asker, &self.puts(group), &limits) {
            Ok(verdicts) => self.sift_answers(group, verdicts),
            // The programs' needs add up.
            Err(Stop::Limit { limit: Limit::Memory(_), .. }) => self.sift_halves(group, None, limits.timeout),
            Err(stop) => self.sift_halves(group, Some(self.asker.failure(stop)), limits.timeout),
        }
    }

    fn sift_answers(&mut self, group: &[usize], verdicts: Vec<Verdict>) -> Trouble {
        let (mut sound, mut unexplained, mut worst) = (Vec::new(), None, Trouble::None);
        for (place, (i, verdict)) in group.iter().zip(verdicts).enumerate() {
            let trouble = if verdict.agrees() { Trouble::None } else { self.trouble_alone(*i) };
            worst = worst.max(trouble);
            match verdict {
                Verdict::Agree => self.members[*i].verdict = Some(Verdict::Agree),
                _ if trouble > Trouble::None => continue,
                Verdict::Fault(fault) => unexplained = unexplained.or(Some((place, fault))),
                Verdict::Skip(_) => {}
            }
            sound.push(*i);
        }
        match unexplained {
            None => worst,
            // One that is wrong by itself can spoil the others' answers.
            Some(_) if sound.len() < group.len() => worst.max(self.sift(&sound)),
            Some((place, fault)) => self.keep(fault, group, Some(place)),
        }
    }

    /// A process that failed is explained only by a smaller one that fails too, and not by a wrong answer.
    fn sift_halves(
        &mut self,
        group: &[usize],
        failure: Option<Verdict>,
        timeout: Option<Duration>,
    ) -> Trouble {
        let started = Instant::now();
        let halves = group.chunks(group.len().div_ceil(2));
        let worst = halves.map(|half| self.sift(half)).max().unwrap_or(Trouble::None);
        let is_slow = || is_past_deadline() || Some(QUICK * started.elapsed()) > timeout;
        match failure {
            Some(Verdict::Fault(fault))
                if worst < Trouble::NoAnswer && (fault.identity.kind != Kind::Hang || !is_slow()) =>
            {
                self.keep(fault, group, None)
            }
            _ => worst,
        }
    }

    /// The fault is counted for `culprit`, or else for a member that has none of its own.
    fn keep(&mut self, fault: Box<Fault>, group: &[usize], culprit: Option<usize>) -> Trouble {
        let trouble = Trouble::of(&fault);
        let fault = in_batch(self.asker, fault, &self.puts(group), culprit);
        let is_free = |i: &usize| {
            let Asked { alone, verdict, .. } = &self.members[*i];
            !alone.iter().chain(verdict).any(Verdict::is_fault)
        };
        let place = culprit.or(group.iter().position(is_free)).unwrap_or(0);
        self.members[group[place]].verdict = Some(fault.into());
        trouble
    }

    fn puts(&self, group: &[usize]) -> Vec<&Put<'_>> {
        group.iter().map(|i| &self.members[*i].put).collect()
    }

    /// Where no time is left to tell, what the batch showed stands.
    fn trouble_alone(&mut self, i: usize) -> Trouble {
        let verdict = self.members[i].alone.take().unwrap_or_else(|| self.run_alone(i));
        let trouble = match &verdict {
            Verdict::Fault(fault) => Trouble::of(fault),
            Verdict::Skip(_) if !verdict.is_out_of_time() => Trouble::NoAnswer,
            _ => Trouble::None,
        };
        self.members[i].alone = Some(verdict);
        trouble
    }

    fn run_alone(&mut self, i: usize) -> Verdict {
        let Asked { question, put, .. } = &self.members[i];
        // Each further hang would cost another time-out.
        let is_affected = |(case, _): &&(usize, _)| *case == question.case || self.asker.hurry.is_some();
        if let Some((_, reason)) = self.hung_on.iter().find(is_affected) {
            return Verdict::skip(*reason);
        }
        let verdict = self.asker.alone(put);
        match &verdict {
            Verdict::Fault(fault) if fault.identity.kind == Kind::Hang => {
                self.hung_on.push((question.case, "the engine had just reached a time limit"));
            }
            Verdict::Skip(reason) if reason == TOO_LARGE => self.hung_on.push((question.case, TOO_LARGE)),
            _ => {}
        }
        verdict
    }

    fn verdict(&mut self, i: usize) -> Verdict {
        let Asked { verdict, alone, .. } = &mut self.members[i];
        verdict.take().or_else(|| alone.take()).unwrap_or_else(|| self.run_alone(i))
    }
}
