//! The full chase against goal-driven answering, side by side in one process, loading aside.
//!
//!     CHASEBENCH=path/to/scenarios cargo bench -p rulediff-native --bench chase

use std::path::{Path, PathBuf};
use std::time::Instant;

use itertools::Itertools;
use rulediff_api::{Engine, Limits, Task};
use rulediff_generate::Parameters;
use rulediff_native::Native;
use rulediff_rewrite::Chain;
use rulediff_syntax::{DataFormat, Database, Input, Program, Reader};

const BOTH: &str = "relevance+magic-eq";

/// The median of three runs in milliseconds, the derived facts, and the answers.
fn time(program: &Program, database: &Database, with: &str) -> (f64, u64, usize) {
    let chain: Chain = with.parse().unwrap();
    let run = |_| {
        let started = Instant::now();
        let rewritten = chain.rewrite_for(program, database).unwrap().program;
        let outcome = Native.run(Task::new(&rewritten, database), &Limits::default()).unwrap();
        (
            1000.0 * started.elapsed().as_secs_f64(),
            outcome.stats.derived().unwrap(),
            outcome.answer.models[0].rows(),
        )
    };
    median((0..3).map(run), |run| run.0)
}

fn median<T>(items: impl Iterator<Item = T>, key: impl Fn(&T) -> f64) -> T {
    let mut sorted = items.sorted_by(|a, b| key(a).total_cmp(&key(b))).collect_vec();
    sorted.swap_remove(sorted.len() / 2)
}

fn peak_memory() -> String {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap_or("unknown").trim().to_owned()
}

fn files(folder: &Path) -> Vec<PathBuf> {
    folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).sorted().collect()
}

fn read(scenario: &Path, queries: &[PathBuf]) -> Input {
    let mut reader = Reader::default();
    files(&scenario.join("dependencies")).iter().chain(queries).for_each(|file| reader.file(file).unwrap());
    let mut input = reader.finish().unwrap();
    input.add_data(&[&scenario.join("data")], &DataFormat::default()).unwrap();
    input
}

fn deep(scenarios: &Path) {
    let (deep_200, deep_300) = (scenarios.join("deep-200"), scenarios.join("deep-300"));
    let queries = files(&deep_200.join("queries"));
    let Input { program, database, .. } = read(&deep_200, &queries);
    let (full, goal_driven) = (time(&program, &database, "none"), time(&program, &database, BOTH));
    assert_eq!(full.2, goal_driven.2);
    println!("deep-200, 20 queries: full chase {:.0} ms, {} facts, peak {}", full.0, full.1, peak_memory());
    println!(
        "  {BOTH} {:.0} ms, {} facts: {:.1} times as fast",
        goal_driven.0,
        goal_driven.1,
        full.0 / goal_driven.0
    );

    let each = files(&deep_300.join("queries")).into_iter().chain(queries).map(|query| {
        let Input { program, database, .. } = read(&deep_300, &[query]);
        time(&program, &database, BOTH).0
    });
    let each = each.sorted_by(f64::total_cmp).collect_vec();
    println!("deep-300, {} queries one by one: {:.0} to {:.0} ms", each.len(), each[0], each[each.len() - 1]);
}

fn generated(preset: &str, copies: usize) {
    let mut parameters = Parameters::preset(preset).unwrap();
    parameters.copies = copies;
    let benchmark = parameters.generate(1);
    let full = time(&benchmark.program(&[]), &benchmark.database, "none");
    let each =
        benchmark.queries.chunks(1).map(|query| time(&benchmark.program(query), &benchmark.database, BOTH));
    let query = median(each, |run| run.0);
    println!(
        "{preset}, {copies} copies, {} facts: full chase {:.0} ms, {} facts; median query {:.1} ms: {:.1} times as fast; peak {}",
        benchmark.database.rows(),
        full.0,
        full.1,
        query.0,
        full.0 / query.0,
        peak_memory()
    );
}

fn main() {
    // `cargo test --all-targets` runs this too, and shouldn't wait for it.
    if !std::env::args().any(|argument| argument == "--bench") {
        return;
    }
    match std::env::var_os("CHASEBENCH") {
        Some(scenarios) => deep(Path::new(&scenarios)),
        None => println!("deep-200 and deep-300 are skipped: CHASEBENCH doesn't name a folder with them"),
    }
    Parameters::PRESETS.into_iter().for_each(|preset| generated(preset, 1000));
    generated("gen-26", 10_000);
}
