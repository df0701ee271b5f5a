//! When each part of a campaign has to end, so that the whole takes no longer than its search and its time for
//! shrinking together.

use std::time::{Duration, Instant};

use super::settings::{Campaign, Length};

/// The time for shrinking is divided by this for a known fault, which leaves most of it to new ones.
const KNOWN_PART: u32 = 8;

/// For writing the last findings and the summary.
const CLOSING: Duration = Duration::from_millis(300);

/// The deadlines of one campaign.
#[derive(Clone, Copy)]
pub(super) struct Clock {
    pub started: Instant,
    /// None, if it runs a number of cases.
    search_ends: Option<Instant>,
    shrink_time: Duration,
}

impl Clock {
    pub fn start(campaign: &Campaign) -> Self {
        let started = campaign.started.unwrap_or_else(Instant::now);
        let search_ends = match campaign.length {
            Length::Time(time) => Some(later(started, time)),
            Length::Cases(_) => None,
        };
        Self { started, search_ends, shrink_time: campaign.shrink_time }
    }

    /// Whether the campaign runs for a time, and not for a number of cases.
    pub fn is_timed(&self) -> bool {
        self.search_ends.is_some()
    }

    /// When the solver has to stop, if it starts now. After a number of cases it gets `time`.
    pub fn for_solver(&self, time: Duration) -> Instant {
        self.search_ends.unwrap_or_else(|| later(Instant::now(), time))
    }

    /// No further case is begun.
    pub fn is_search_over(&self) -> bool {
        self.search_ends.is_some_and(|end| Instant::now() >= end)
    }

    /// The deadline for a case that has been begun. It leaves time for shrinking what the case shows.
    pub fn for_case(&self) -> Option<Instant> {
        self.search_ends.map(|end| later(end, self.shrink_time / 2))
    }

    /// The deadline for the whole campaign, shrinking included.
    pub fn end(&self) -> Option<Instant> {
        self.search_ends.map(|end| later(end, self.shrink_time - CLOSING.min(self.shrink_time / 10)))
    }

    /// For confirming and shrinking a suspect, from now.
    pub fn for_suspect(&self, is_known: bool) -> Instant {
        let (now, time) = (Instant::now(), self.shrink_time);
        match self.search_ends.zip(self.end()) {
            Some((search_ends, _)) if is_known => later(now.min(search_ends), time / KNOWN_PART),
            Some((_, end)) => later(now, time).min(end),
            None => later(now, time),
        }
    }
}

/// A caller may say `Duration::MAX` for no limit.
fn later(instant: Instant, time: Duration) -> Instant {
    instant + time.min(Duration::from_secs(1 << 32))
}
