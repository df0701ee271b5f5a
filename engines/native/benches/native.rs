//! Loading, joins against the `ascent` crate, and how time grows with the firings.

use std::time::Duration;

use ascent::{ascent, ascent_par};
use criterion::{BenchmarkId, Criterion, SamplingMode, Throughput, criterion_group, criterion_main};
use rulediff_api::{Engine, Limits, Stats, Task};
use rulediff_corpora::{Data, Scale};
use rulediff_native::Native;
use rulediff_rewrite::Chain;
use rulediff_syntax::{DataFormat, Database, Program, parse};

/// Defines a program twice: as `serial::Rules` and as `parallel::Rules`.
macro_rules! both {
    ($name:ident { $($rules:tt)* }) => {
        mod $name {
            pub mod serial { super::super::ascent! { pub struct Rules; $($rules)* } }
            pub mod parallel { super::super::ascent_par! { pub struct Rules; $($rules)* } }
        }
    };
}

both!(closure {
    relation e(u32, u32);
    relation p(u32, u32);
    p(x, y) <-- e(x, y);
    p(x, z) <-- p(x, y), e(y, z);
});

both!(same_generation {
    relation e(u32, u32);
    relation sg(u32, u32);
    sg(x, y) <-- e(p, x), e(p, y), if x != y;
    sg(x, y) <-- e(a, x), sg(a, b), e(b, y);
});

both!(points_to {
    relation address_of(u32, u32);
    relation assign(u32, u32);
    relation load(u32, u32);
    relation store(u32, u32);
    relation points_to(u32, u32);
    points_to(y, x) <-- address_of(y, x);
    points_to(y, x) <-- assign(y, z), points_to(z, x);
    points_to(y, w) <-- load(y, x), points_to(x, z), points_to(z, w);
    points_to(z, w) <-- store(y, x), points_to(y, z), points_to(x, w);
});

fn run(program: &Program, database: &Database, threads: usize) -> Stats {
    let mut limits = Limits::default();
    limits.threads = threads;
    Native.run(Task::new(program, database), &limits).unwrap().stats
}

fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// A workload of the suite `engines`.
fn workload(name: &str) -> (Program, Database) {
    let suite = rulediff_corpora::suites().into_iter().find(|suite| suite.name == "engines").unwrap();
    let workload = suite.workloads.into_iter().find(|workload| workload.name == name).unwrap();
    let largest = workload.plans(Scale::Paper, None).unwrap().pop().unwrap().load(1, 0).unwrap();
    (largest.program, largest.database)
}

fn pairs(database: &Database, name: &str) -> Vec<(u32, u32)> {
    let node = |value: &rulediff_syntax::Value| value.as_integer().unwrap() as u32;
    let facts = database.iter().filter(|fact| fact.name.as_str() == name);
    facts.map(|fact| (node(&fact.arguments[0]), node(&fact.arguments[1]))).collect()
}

/// Both start from facts in memory, and must derive as many.
macro_rules! against_ascent {
    ($criterion:expr, $workload:literal, $module:ident, $output:ident, [$($input:ident),*]) => {{
        let (program, database) = workload($workload);
        $(let $input = pairs(&database, stringify!($input));)*
        let derived = run(&program, &database, 1).derived().unwrap() as usize;
        let mut group = $criterion.benchmark_group($workload);
        group.sampling_mode(SamplingMode::Flat);
        group.bench_function("native", |b| b.iter(|| run(&program, &database, cores())));
        group.bench_function("native-serial", |b| b.iter(|| run(&program, &database, 1)));
        group.bench_function("ascent-serial", |b| b.iter(|| {
            let mut rules = $module::serial::Rules::default();
            $(rules.$input = $input.clone();)*
            rules.run();
            assert_eq!(rules.$output.len(), derived);
        }));
        group.bench_function("ascent-parallel", |b| b.iter(|| {
            let mut rules = $module::parallel::Rules::default();
            $(rules.$input = $input.iter().copied().collect();)*
            rules.run();
            assert_eq!(rules.$output.len(), derived);
        }));
    }};
}

fn joins(criterion: &mut Criterion) {
    against_ascent!(criterion, "closure", closure, p, [e]);
    against_ascent!(criterion, "same-generation", same_generation, sg, [e]);
    against_ascent!(criterion, "points-to", points_to, points_to, [address_of, assign, load, store]);
}

fn graph(nodes: u32, edges: u64) -> Database {
    Data::RandomGraphs { nodes, edges: [("e".to_owned(), edges)].into() }.generate(1)
}

fn loading(criterion: &mut Criterion) {
    const FACTS: u64 = 1_000_000;
    let database = graph(100_000, FACTS);
    let (text, folder) = (database.to_string(), tempfile::tempdir().unwrap());
    let rows: String = pairs(&database, "e").iter().map(|(a, b)| format!("{a},{b}\n")).collect();
    std::fs::write(folder.path().join("e.csv"), rows).unwrap();
    let reader = parse("loop(X) :- e(X,X). #show loop/1.").unwrap().program;

    let mut group = criterion.benchmark_group("loading");
    group.sampling_mode(SamplingMode::Flat).throughput(Throughput::Elements(FACTS));
    group.bench_function("lp", |b| b.iter(|| parse(&text).unwrap().database));
    group.bench_function("csv", |b| {
        b.iter(|| parse("").unwrap().add_data(&[folder.path()], &DataFormat::default()).unwrap())
    });
    group.bench_function("into-a-table", |b| b.iter(|| run(&reader, &database, 1)));
}

/// Each pair differs by a factor of ten in firings, which are its parameter.
fn scaling(criterion: &mut Criterion) {
    let closure = workload("closure").0;
    // Each step along e2 waits for one negation.
    let rules = "p(X,Y) :- e(X,Y). p(X,Z) :- e(X,Y), p(Y,Z). \
                 p2(X,Y) :- not p(X,Y), e2(X,Y). p2(X,Z) :- not p(X,Z), e2(X,Y), p2(Y,Z). p2(1,0)?";
    let negations = "edt".parse::<Chain>().unwrap().rewrite(&parse(rules).unwrap().program).unwrap().program;
    let path = |n: u32| {
        parse(&(1..=n).map(|i| format!("e({i},-{i}). e2({i},{}).", (i + 1) % (n + 1))).collect::<String>())
            .unwrap()
            .database
    };

    let mut group = criterion.benchmark_group("scaling");
    group.sampling_mode(SamplingMode::Flat);
    for (name, program, database) in [
        ("closure", &closure, graph(1000, 5000)),
        ("closure", &closure, graph(3162, 15_810)),
        ("negations", &negations, path(10_000)),
        ("negations", &negations, path(100_000)),
    ] {
        let firings = run(program, &database, 1).firings.unwrap();
        group
            .bench_function(BenchmarkId::new(name, firings), |b| b.iter(|| run(program, &database, cores())));
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(300)).measurement_time(Duration::from_secs(2));
    targets = loading, joins, scaling
}
criterion_main!(benches);
