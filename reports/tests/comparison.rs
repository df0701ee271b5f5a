//! What counts as a real difference between two builds, on made-up times.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rulediff_reports::{Comparison, Measurement, Status, needs_more_runs};

fn run(engine: &str, workload: usize, seconds: f64) -> Measurement {
    let mut row = Measurement::default();
    (row.engine, row.workload, row.status) = (engine.into(), workload.to_string(), Status::Ok);
    (row.wall_seconds, row.start_up_seconds, row.yardstick_seconds) = (Some(seconds), Some(0.01), Some(0.01));
    row
}

/// Measures `jobs` as `bench --baseline` does, on a machine whose speed wanders by a third, where each run varies by a
/// tenth, and one in ten is held up by a burst. The new build takes `factor` times as long.
fn measured(seed: u64, jobs: usize, factor: f64) -> Vec<Measurement> {
    let (mut random, mut rows) = (ChaCha8Rng::seed_from_u64(seed), Vec::new());
    for job in 0..jobs {
        let (mut old, mut new) = (Vec::new(), Vec::new());
        while old.len() < 3 || needs_more_runs(&Vec::from_iter(&old), &Vec::from_iter(&new)) {
            let pace = random.random_range(0.85..1.15);
            let mut noisy = |seconds: f64| {
                let burst = if random.random_bool(0.1) { random.random_range(1.0..1.6) } else { 1.0 };
                seconds * pace * burst * random.random_range(0.9..1.1)
            };
            old.push(run("old", job, noisy(0.5)));
            new.push(run("new", job, noisy(0.5 * factor)));
        }
        rows.extend(old.into_iter().chain(new));
    }
    rows
}

fn is_slower(rows: &[Measurement]) -> bool {
    Comparison::of_engines(rows, "old").unwrap().has_slowdown()
}

#[test]
fn a_build_is_never_slower_than_itself_and_thirty_percent_are_caught() {
    assert_eq!((0..20).filter(|seed| is_slower(&measured(*seed, 50, 1.0))).count(), 0);
    assert_eq!((0..20).filter(|seed| is_slower(&measured(*seed, 3, 1.3))).count(), 20);
    let faster = Comparison::of_engines(&measured(1, 3, 0.5), "old").unwrap();
    assert!(!faster.has_slowdown() && faster.to_string().contains("0 slower, 3 faster, 0 within noise"));
}

#[test]
fn a_slow_start_counts_from_five_milliseconds_and_has_no_ratio() {
    let rows = |new: f64| Vec::from_iter((0..10).flat_map(|_| [run("old", 0, 0.01), run("new", 0, new)]));
    assert!(!is_slower(&rows(0.014)) && is_slower(&rows(0.016)));
    let comparison = serde_json::json!(Comparison::of_engines(&rows(0.016), "old").unwrap());
    assert!(comparison["jobs"][0]["ratio"].is_null() && comparison["jobs"][0]["change"] == "slower");
}

#[test]
fn a_time_out_is_a_slowdown_only_if_the_baseline_was_far_from_it() {
    let rows = |old: f64| {
        let mut out = run("new", 0, 0.0);
        (out.status, out.wall_seconds, out.timeout_seconds) = (Status::TimeOut, None, Some(10.0));
        [run("old", 0, old), out]
    };
    assert!(is_slower(&rows(4.0)));
    assert!(Comparison::of_engines(&rows(9.0), "old").unwrap().is_empty());
}

#[test]
fn between_stored_runs_a_slower_machine_is_no_slower_build() {
    let stored = |factor: f64, pace: f64| {
        let row = |(job, noise): (usize, f64)| {
            let mut row = run("e", job, factor * pace * noise);
            row.yardstick_seconds = Some(0.01 * pace);
            row
        };
        Vec::from_iter((0..20).flat_map(|job| [0.95, 1.0, 1.05].map(|noise| row((job, noise)))))
    };
    let is_slower =
        |new: Vec<Measurement>| Comparison::of_runs(&stored(1.0, 1.0), &new, "a").unwrap().has_slowdown();
    assert_eq!(
        [(1.0, 1.0), (1.3, 1.0), (1.0, 1.3), (1.0, 0.7)].map(|(a, b)| is_slower(stored(a, b))),
        [false, true, false, false]
    );
}

#[test]
fn a_job_that_is_lost_or_grossly_slower_is_not_passed_over() {
    let old = [run("e", 0, 0.02), run("e", 1, 0.02), run("e", 2, 0.02)];
    let mut new = [run("e", 0, 0.4), run("e", 1, 0.0)];
    (new[1].status, new[1].wall_seconds) = (Status::MemoryOut, None);
    let text = Comparison::of_runs(&old, &new, "a").unwrap().to_string();
    assert!(text.contains("2 slower, 0 faster, 0 within noise, 1 not compared"), "{text}");
    assert!(text.contains("only the baseline has this run"), "{text}");
}

#[test]
fn a_few_noisy_runs_do_not_clear_a_build() {
    let needs_more = |new: [f64; 3]| {
        let (old, new) =
            ([1.0; 3].map(|seconds| run("old", 0, seconds)), new.map(|seconds| run("new", 0, seconds)));
        needs_more_runs(&Vec::from_iter(&old), &Vec::from_iter(&new))
    };
    assert!(needs_more([1.0, 1.05, 1.5]) && !needs_more([1.0, 1.05, 1.02]));
}
