//! Divides the time of a benchmark among its ladders, and the time of a ladder among those who climb it.
//!
//! A ladder is a workload's data of one kind, from small to large. Each engine climbs it under each rewriting, for as
//! long as its share pays for the next rung. What one of them leaves goes to the others, and what a ladder leaves goes
//! to the later ones.

use std::collections::HashMap;

use itertools::Itertools;
use rulediff_reports::{Measurement, NEAR_START_UP, Status};

use crate::job::Line;

/// The note of the row on the first rung that was too high.
pub(crate) const SPENT: &str = "its share of the time was spent";

/// About the seconds that a run costs us beyond its own time.
const HANDLING: f64 = 0.01;

/// A rung may take this many times what it was expected to.
const LEEWAY: f64 = 3.0;

/// Nobody gets more than this many times their share, since the others may need more than is expected of them.
const MOST_SHARES: f64 = 2.0;

/// The seconds that each line may spend on one rung. Those that aren't named don't climb it.
pub(crate) type Allowances = HashMap<Line, f64>;

/// The time of all the ladders that are still to come.
pub(crate) struct Pace {
    /// What they were promised.
    pub promised: f64,
    /// What the earlier ones have left over, or have taken too much.
    pub saved: f64,
}

impl Pace {
    /// The seconds of a ladder that was promised so many.
    pub fn grant(&self, promised: f64) -> f64 {
        promised * (1.0 + self.saved / self.promised).clamp(0.5, 2.0)
    }

    pub fn settle(&mut self, promised: f64, used: f64) {
        (self.promised, self.saved) = (self.promised - promised, self.saved + promised - used);
    }
}

/// An engine under a rewriting.
pub(crate) struct Climber {
    line: Line,
    weight: f64,
    start_up: f64,
    /// Until a repetition takes so many seconds, it climbs on whatever that costs.
    goal: f64,
    spent: f64,
    /// The height of each rung that it has climbed, and the seconds of one repetition there.
    rungs: Vec<(f64, f64)>,
}

impl Climber {
    pub fn new(line: Line, weight: f64, start_up: f64, goal: f64) -> Self {
        Self { line, weight, start_up, goal, spent: 0.0, rungs: Vec::new() }
    }

    fn must_climb(&self) -> bool {
        self.rungs.last().map_or(0.0, |(_, seconds)| *seconds) < self.goal
    }

    /// The seconds of one repetition at `height`, if its work goes on growing by the power that it has grown by.
    fn expected(&self, height: f64) -> f64 {
        let Some(&(last, seconds)) = self.rungs.last() else { return self.start_up };
        let work = |seconds: f64| (seconds - self.start_up).max(self.start_up).max(1e-6);
        let lower = self.rungs.iter().rfind(|(lower, _)| 1.05 * lower < last);
        let power =
            lower.map_or(1.0, |&(lower, before)| (work(seconds) / work(before)).ln() / (last / lower).ln());
        // Up to twice start-up may be noise, which must not be multiplied by the height of the ladder.
        let fixed = seconds.min(2.0 * self.start_up);
        fixed + (seconds - fixed) * (height / last).powf(power.max(1.0))
    }
}

pub(crate) struct Ladder {
    /// Those that have not stopped.
    climbers: Vec<Climber>,
    repetitions: u32,
    /// Builds are being compared: all engines climb as high as the slowest, and even short runs are repeated.
    is_roped: bool,
}

/// A rung that a climber may yet take.
struct Move {
    climber: usize,
    cost: f64,
    /// What the climber will have spent after it, for each unit of its weight. It is 0 if the move must be made.
    level: f64,
}

impl Ladder {
    pub fn new(climbers: Vec<Climber>, repetitions: u32, is_roped: bool) -> Self {
        Self { climbers, repetitions, is_roped }
    }

    pub fn lines(&self) -> Vec<Line> {
        self.climbers.iter().map(|climber| climber.line.clone()).collect()
    }

    /// Decides who climbs the first of the rungs at `heights`, if the ladder has so many seconds `left`. The others stop.
    pub fn admit(&mut self, heights: &[f64], left: f64) -> Allowances {
        let sum = |part: fn(&Climber) -> f64| self.climbers.iter().map(part).sum::<f64>();
        // What each unit of weight would get of the ladder's time, if all needed their shares.
        let unit = (left + sum(|climber| climber.spent)).max(0.0) / sum(|climber| climber.weight);
        let is_planned = self.plan(heights, left, unit);
        let costs = self.climbers.iter().map(|climber| self.cost(climber, heights[0])).collect_vec();
        let all = || itertools::izip!(&self.climbers, &is_planned, &costs);
        // A run is of little use without the cheaper ones that it is to be compared with.
        let rides_along = |climber: &Climber, cost: f64| {
            let mut others =
                all().filter(|(other, is_planned, _)| **is_planned && other.line.0 == climber.line.0);
            !climber.rungs.is_empty() && others.any(|(.., dear)| LEEWAY * cost <= *dear)
        };
        let allowance = |(climber, is_planned, cost): (&Climber, &bool, &f64)| {
            let share = (unit * climber.weight - climber.spent).max(0.0);
            let seconds = if climber.must_climb() { f64::INFINITY } else { LEEWAY * cost + share };
            (*is_planned || rides_along(climber, *cost)).then(|| (climber.line.clone(), seconds))
        };
        let mut allowances: Allowances = all().filter_map(allowance).collect();
        if self.is_roped {
            let behind = self.lines().into_iter().filter(|line| !allowances.contains_key(line)).collect_vec();
            allowances.retain(|line, _| behind.iter().all(|(_, rewriting)| *rewriting != line.1));
        }
        self.climbers.retain(|climber| allowances.contains_key(&climber.line));
        allowances
    }

    /// Whether each climber gets its next rung. All the rungs that remain are handed out, each to whoever will then have
    /// spent the least of their share. So nothing is kept back for a climber that won't need it.
    fn plan(&self, heights: &[f64], mut left: f64, unit: f64) -> Vec<bool> {
        // Data that stands alone may be of any size, so trying it takes a share that is more than a start-up.
        let is_rash = |climber: &Climber| {
            let is_unknown = heights.len() == 1 && climber.rungs.is_empty() && !climber.must_climb();
            is_unknown && unit * climber.weight < NEAR_START_UP * climber.start_up
        };
        let mut is_blocked = self.climbers.iter().map(is_rash).collect_vec();
        let mut is_planned = vec![false; self.climbers.len()];
        let moves = (0..self.climbers.len()).flat_map(|climber| self.moves(climber, heights));
        for Move { climber, cost, level } in moves.sorted_by(|a, b| a.level.total_cmp(&b.level)) {
            is_blocked[climber] |= level > 0.0 && (cost > left || level > MOST_SHARES * unit);
            if !is_blocked[climber] {
                (left, is_planned[climber]) = (left - cost, true);
            }
        }
        is_planned
    }

    fn moves(&self, index: usize, heights: &[f64]) -> Vec<Move> {
        let climber = &self.climbers[index];
        let (mut spent, mut must) = (climber.spent, climber.must_climb());
        let to_rung = |height: &f64| {
            let cost = self.cost(climber, *height);
            spent += cost;
            let level = if must { 0.0 } else { spent / climber.weight };
            must &= climber.expected(*height) < climber.goal;
            Move { climber: index, cost, level }
        };
        heights.iter().map(to_rung).collect()
    }

    /// The seconds of all the runs of `climber` at `height`.
    fn cost(&self, climber: &Climber, height: f64) -> f64 {
        let seconds = climber.expected(height);
        let is_repeated = self.is_roped || seconds >= NEAR_START_UP * climber.start_up;
        (seconds + HANDLING) * if is_repeated { self.repetitions.into() } else { 1.0 }
    }

    /// Learns from the `rows` of a rung. Whoever has no time there stops.
    pub fn note(&mut self, height: f64, rows: &[Measurement]) {
        self.climbers.retain_mut(|climber| {
            let is_own =
                |row: &&Measurement| (&row.engine, &row.rewriting) == (&climber.line.0, &climber.line.1);
            let own = rows.iter().filter(is_own).collect_vec();
            let seconds: f64 = own.iter().filter_map(|row| row.wall_seconds).sum();
            let Some(repetitions) = own.iter().map(|row| row.repetition).max() else { return false };
            climber.spent += seconds + HANDLING * own.len() as f64;
            climber.rungs.push((height, seconds / f64::from(repetitions)));
            own.iter().all(|row| row.status == Status::Ok)
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Lets engines whose time is `unit` seconds times the square of the height climb the heights 1, 2, 4, … for 100 s.
    /// Each has a name, a weight, a unit and a goal. It gives the last height of each, and the time that all took.
    fn climb(engines: &[(&str, f64, f64, f64)], is_roped: bool) -> (Vec<f64>, f64) {
        let line = |name: &str| (name.to_owned(), String::new());
        let climbers =
            engines.iter().map(|(name, weight, _, goal)| Climber::new(line(name), *weight, 1e-9, *goal));
        let (mut ladder, mut tops, mut used) =
            (Ladder::new(climbers.collect(), 1, is_roped), vec![0.0; engines.len()], 0.0);
        let heights = (0..12).map(|power| f64::from(1 << power)).collect_vec();
        for (rung, &height) in heights.iter().enumerate() {
            let (allowances, mut rows) = (ladder.admit(&heights[rung..], 100.0 - used), Vec::new());
            for ((name, _, unit, _), top) in engines.iter().zip(&mut tops) {
                if allowances.contains_key(&line(name)) {
                    let (mut row, seconds) = (Measurement::default(), unit * height * height);
                    (row.engine, row.status, row.repetition) = (name.to_string(), Status::Ok, 1);
                    (row.wall_seconds, *top, used) = (Some(seconds), height, used + seconds);
                    rows.push(row);
                }
            }
            ladder.note(height, &rows);
        }
        (tops, used)
    }

    #[test]
    fn a_slow_engine_does_not_hold_back_a_fast_one() {
        // The slow one takes 1 + 4 + 16 s, and can't have 64 more beside the 35 s of the other's rungs up to 512.
        let (tops, used) = climb(&[("slow", 1.0, 1.0, 0.0), ("fast", 1.0, 1e-4, 0.0)], false);
        assert_eq!(tops, [4.0, 512.0]);
        assert!(used < 100.0);
    }

    #[test]
    fn what_one_engine_will_not_need_goes_to_the_other() {
        assert_eq!(climb(&[("slow", 1.0, 1.0, 0.0), ("instant", 1.0, 1e-7, 0.0)], false).0, [8.0, 2048.0]);
    }

    #[test]
    fn a_greater_weight_buys_a_higher_rung() {
        assert_eq!(climb(&[("a", 1.0, 1.0, 0.0), ("b", 20.0, 1.0, 0.0)], false).0, [2.0, 8.0]);
    }

    #[test]
    fn a_goal_is_reached_whatever_it_costs() {
        assert_eq!(climb(&[("a", 1.0, 1.0, 200.0)], false).0, [16.0]);
        assert_eq!(climb(&[("a", 1.0, 1.0, f64::INFINITY)], false).0, [2048.0]);
    }

    #[test]
    fn a_cheap_rewriting_goes_with_the_original_when_the_time_is_spent() {
        let climber = |rewriting: &str, seconds: f64, goal| Climber {
            rungs: vec![(1.0, seconds)],
            ..Climber::new(("e".to_owned(), rewriting.to_owned()), 1.0, 1e-9, goal)
        };
        let mut ladder = Ladder::new(
            vec![climber("none", 1.0, 2.0), climber("a", 0.1, 0.0), climber("b", 0.9, 0.0)],
            1,
            false,
        );
        let allowances = ladder.admit(&[2.0], 0.0);
        assert_eq!(allowances.keys().map(|(_, rewriting)| rewriting).sorted().collect_vec(), ["a", "none"]);
    }

    #[test]
    fn builds_that_are_compared_stop_together() {
        assert_eq!(climb(&[("slow", 1.0, 1.0, 0.0), ("fast", 1.0, 1e-4, 0.0)], true).0, [4.0, 4.0]);
    }

    #[test]
    fn what_a_ladder_leaves_or_overdraws_is_spread_over_the_rest() {
        let mut pace = Pace { promised: 30.0, saved: 0.0 };
        pace.settle(10.0, 5.0);
        assert_eq!(pace.grant(10.0), 12.5);
        pace.settle(10.0, 17.0);
        assert_eq!(pace.grant(10.0), 8.0);
    }
}
