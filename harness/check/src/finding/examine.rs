//! What happens to a suspect before it is a finding: a second look, shrinking, and a last look.

use std::borrow::Cow;
use std::time::{Duration, Instant};

use rulediff_api::until;

use super::KNOWN_WHEN_SHRUNK;
use super::batch::shrink_batch;
use super::prober::{Prober, is_out_of_time};
use super::suspect::{Suspect, narrowed};
use crate::compare::engines::AMPLE_TIME;
use crate::compare::judge::{Judge, is_command};
use crate::oracle::{Effort, Reach};
use crate::shrink::shrinker::{Scope, shrink};
use crate::verdict::{Blame, Fault, ITSELF, Judges, Kind, Shown, Verdict};

/// A fault that doesn't show in this many further runs is reported as seen once.
const TRIES: usize = 3;

/// A hang is believed once it outlasts this many times the oracle's budget, or twice the time limit.
const PATIENCE: usize = 4;

/// If judging a case takes longer than this, `native` is tried for shrinking it.
const SLOW: Duration = Duration::from_millis(100);

/// While a case is shrunk, the oracle's budget of steps is divided by this, provided that the fault still
/// shows then. Endless variants then cost less.
const THRIFT: u64 = 30;

/// The error is why it counts as a skip after all.
pub(super) type Examined = Result<Suspect, Cow<'static, str>>;

/// Ends at `deadline`, with the suspect as far as it has come.
pub(super) fn examine(judge: &Judge, suspect: Suspect, deadline: Instant) -> Examined {
    until(Some(deadline), || match suspect.fault.identity {
        // The corpus has a small case of it, and each step would cost a time-out.
        ref identity if identity.kind == Kind::Hang && identity.known.is_some() => Ok(suspect),
        ref identity if identity.kind == Kind::Hang => examine_hang(judge, suspect, deadline),
        _ => examine_fault(judge, suspect, deadline),
    })
}

fn prober(judge: &Judge, suspect: Suspect) -> Prober {
    let mut judge = narrowed(judge, &suspect.fault);
    if suspect.fault.judges.is_beyond_oracle() {
        judge.oracle.reach = Reach::Full;
    }
    Prober { judge, suspect }
}

fn examine_fault(judge: &Judge, suspect: Suspect, deadline: Instant) -> Examined {
    let started = Instant::now();
    let seen = second_look(prober(judge, suspect))?;
    if seen.is_reproduced != Some(true) {
        return Ok(seen);
    }
    let (took, mut shrinker) = (started.elapsed(), prober(judge, seen.clone()));
    let is_fast = (seen.fault.judges.is_beyond_oracle() || took > SLOW) && goes_fast(&mut shrinker);
    if seen.fault.identity.known.is_some() {
        // It is known only if its shrunk form is, so it may shrink out of its label.
        shrinker.judge.known = None;
    } else if !is_fast {
        return Ok(minimised(shrinker));
    }
    let shrunk = until(Some(less(deadline, 3 * took)), || minimised(shrinker));
    let mut last = prober(judge, shrunk);
    last.judge.known = judge.known.and(Some(KNOWN_WHEN_SHRUNK));
    if is_fast && last.suspect.fault.identity.blame == Blame::Rewriting && !judge.engines.is_empty() {
        // If it is still too large for the oracle, one of them may be a second judge.
        last.judge.oracle.reach = Reach::Full;
        last.judge.engines = judge.engines.clone();
    }
    Ok(second_look(last).ok().filter(|shrunk| shrunk.is_reproduced != Some(false)).unwrap_or(seen))
}

/// Leaves `time` for what follows, but no more than half of what there is.
fn less(deadline: Instant, time: Duration) -> Instant {
    deadline - time.min(deadline.saturating_duration_since(Instant::now()) / 2)
}

/// Switches to `native` as the judge, if the fault shows that way too.
fn goes_fast(prober: &mut Prober) -> bool {
    let effort = std::mem::replace(&mut prober.judge.oracle.effort, Effort::Fast);
    let shows = prober.suspect.members().is_empty() && prober.still_fails();
    if !shows {
        prober.judge.oracle.effort = effort;
    }
    shows
}

/// Judges the suspect again, thoroughly. If another fault shows now in the same tool, or the first one rested
/// only on `native`'s answer, the new fault takes its place.
fn second_look(mut prober: Prober) -> Examined {
    let seen = Suspect { is_reproduced: None, ..prober.suspect.clone() };
    for _ in 0..TRIES {
        let verdicts = prober.look();
        if prober.takes(verdicts.clone(), &seen.sample, &seen.chain) {
            return Ok(prober.suspect);
        }
        let replaces = |fault: &&Fault| {
            fault.identity.kind != Kind::Hang
                && (fault.identity.subject == seen.fault.identity.subject
                    || seen.fault.judges.is_beyond_oracle())
        };
        if let Some(fault) = verdicts.iter().filter_map(Verdict::fault).find(replaces) {
            let other = Suspect::new(seen.sample, &seen.chain, Box::new(fault.clone()));
            return Ok(Suspect { is_reproduced: Some(true), ..other });
        }
        if is_out_of_time(&prober.judge) {
            return Ok(seen);
        }
        // The oracle may meet wider integers than the screen did, and the engine then declines.
        if let (Some(Verdict::Skip(reason)), Judges::Screen) = (verdicts.last(), &seen.fault.judges) {
            return Err(reason.clone());
        }
    }
    Ok(Suspect { is_reproduced: Some(false), ..seen })
}

fn examine_hang(judge: &Judge, suspect: Suspect, deadline: Instant) -> Examined {
    let timeout = judge.oracle.limits.timeout.unwrap_or(AMPLE_TIME);
    let outlasts = |suspect: Suspect, times: u32| {
        let (started, mut prober) = (Instant::now(), prober(judge, suspect));
        prober.judge.oracle.patience *= PATIENCE;
        prober.judge.oracle.limits.timeout = judge.oracle.limits.timeout.map(|timeout| times * timeout);
        let (verdicts, Suspect { sample, chain, .. }) = (prober.look(), prober.suspect.clone());
        let is_cut_short = is_out_of_time(judge);
        let other = verdicts.last().and_then(Verdict::fault).cloned();
        match other.filter(|fault| fault.identity.subject == prober.suspect.fault.identity.subject) {
            _ if prober.takes(verdicts, &sample, &chain) => Wait::Outlasted(prober.suspect),
            Some(fault) => Wait::Failed(Suspect::new(sample, &chain, Box::new(fault))),
            None if is_cut_short && started.elapsed() >= timeout => Wait::Outlasted(prober.suspect),
            None if is_cut_short => Wait::CutShort,
            None => Wait::Ended,
        }
    };
    let mut seen = match outlasts(suspect.clone(), 2) {
        Wait::Outlasted(seen) => seen,
        Wait::Failed(other) if other.fault.identity.kind == Kind::Hang => return Ok(other),
        Wait::Failed(other) => return examine_fault(judge, other, deadline),
        Wait::CutShort if suspect.fault.is_tentative => {
            return Err("slow, and no time was left to confirm a hang".into());
        }
        Wait::CutShort => return Ok(suspect),
        Wait::Ended => return Err("slow, but not confirmed as a hang".into()),
    };
    if std::mem::take(&mut seen.fault.is_tentative) {
        seen.fault.message = format!("it gave no answer in {timeout:?}");
    }
    let mut shrinker = prober(judge, seen.clone());
    if seen.fault.identity.blame == Blame::Engine {
        // Each step that keeps the hang costs a time-out.
        shrinker.judge.oracle.limits.timeout = Some(AMPLE_TIME);
    }
    let shrunk = until(Some(less(deadline, timeout + AMPLE_TIME)), || minimised(shrinker));
    if shrunk.sample == seen.sample && shrunk.size() == seen.size() {
        return Ok(seen);
    }
    // It may have shrunk to something that is only slow.
    Ok(if let Wait::Outlasted(shrunk) = outlasts(shrunk, 1) { shrunk } else { seen })
}

/// How waiting longer for a hang has ended.
enum Wait {
    Outlasted(Suspect),
    /// In another way, or as a known fault.
    Failed(Suspect),
    CutShort,
    Ended,
}

fn minimised(mut prober: Prober) -> Suspect {
    // Among the variants are many that are endless, or large. Only a case that is so itself pays for those.
    prober.judge.oracle.reach = match prober.judge.oracle.effort {
        Effort::Fast if prober.judge.is_given => Reach::Full,
        Effort::Fast => Reach::Brief,
        _ if prober.suspect.fault.judges.is_beyond_oracle() => Reach::Brief,
        _ => Reach::Nothing,
    };
    if prober.judge.oracle.reach == Reach::Nothing && !waits_to_fail(&prober.suspect) {
        prober.judge.oracle.thrift = THRIFT;
        if !prober.still_fails() {
            prober.judge.oracle.thrift = 1;
        }
    }
    let keeps_program = prober.judge.is_given;
    if matches!(prober.suspect.fault.input, Shown::Batch(..)) {
        shrink_batch(&mut prober, keeps_program);
        return prober.suspect;
    }
    if !keeps_program {
        prober.shorten_chain();
    }
    let scope = match (keeps_program, is_command(&prober.suspect.chain)) {
        (true, _) => Scope::Data,
        (_, true) => Scope::FewProbes,
        _ => Scope::All,
    };
    shrink(prober.suspect.sample.clone(), scope, &mut prober);
    prober.suspect
}

/// Whether it takes a time-out to see it.
fn waits_to_fail(suspect: &Suspect) -> bool {
    let identity = &suspect.fault.identity;
    identity.kind == Kind::Hang && (identity.blame == Blame::Engine || identity.site == ITSELF)
}
