//! How much longer reading and each rewriting take on 100,000 rules than on 10,000.
//!
//!     cargo bench --profile release -p rulediff-rewrite --bench scaling
//!     BENCH_ALL=1 cargo bench --profile release -p rulediff-rewrite --bench scaling -- 'guesses/magic'
//!
//! Throughput is in rules a second. Ten times the rules take at most 15 times as long if the throughput on the longer
//! program is at least two thirds of that on the shorter.

use std::cell::LazyCell;
use std::hint::black_box;
use std::time::Duration;

use criterion::{BenchmarkId, Criterion, SamplingMode, Throughput};
use rulediff_syntax::{Input, Reader, STACK_BYTES};

const SIZES: [usize; 2] = [10_000, 100_000];
/// When the benchmark is only tested.
const TEST_SIZES: [usize; 2] = [12, 120];

/// A step on a shape takes about half a minute, so without `BENCH_ALL` only these are timed.
const USUAL: [(&str, &str); 7] = [
    ("strata", "reading"),
    ("strata", "casf"),
    ("strata", "project"),
    ("strata", "magic"),
    ("one recursion", "edt"),
    ("one recursion", "magic-dynamic"),
    ("dependencies", "relevance"),
];

/// The `i`th rule of a program, and what follows the last.
struct Shape {
    name: &'static str,
    file: &'static str,
    rule: fn(usize) -> String,
    end: &'static str,
}

const SHAPES: [Shape; 11] = [
    Shape {
        name: "strata",
        file: "a.lp",
        rule: |i| match (i / 3, i % 3) {
            (n, 0) => format!("q{n}(X) :- f(X,{n})."),
            (n, 1) => format!("p{n}(X,Y) :- p{}(X,Y), Y < 1000.", n + 1),
            (n, _) => format!("p{n}(X,Z) :- p{n}(X,Y), e(Y,Z), not q{n}(Z)."),
        },
        end: "p0(1,Y)?",
    },
    Shape {
        name: "one recursion",
        file: "a.lp",
        rule: |i| format!("p{}(X,Y) :- e(X,Z), p{}(Z,Y).", i / 2, if i % 2 == 0 { i / 2 + 1 } else { 0 }),
        end: "p0(1,2)?",
    },
    Shape {
        name: "one head",
        file: "a.lp",
        rule: |i| format!("p(X,{i}) :- e{i}(X,Y), Y > {i}."),
        end: "p(1,Y)?",
    },
    Shape {
        name: "all outputs",
        file: "a.lp",
        rule: |i| format!("p{i}(X) :- p{}(X), e(X,_).", i + 1),
        end: "",
    },
    Shape {
        name: "guesses",
        file: "a.lp",
        rule: |i| format!("p{i}(X) | q{i}(X) :- p{}(X), e(X,{i}).", i + 1),
        end: "p0(1)?",
    },
    Shape { name: "queries", file: "a.dep", rule: |i| format!("q{i}(?x) <- e(?x,?y), f{i}(?y) ."), end: "" },
    Shape {
        name: "equalities",
        file: "a.dep",
        rule: |i| match (i / 2, i % 2) {
            (n, 0) => format!("p{}(?x,?y) -> p{n}(?y,f{n}(?x)) .", n + 1),
            (n, _) => format!("p{n}(?x,?y), p{n}(?x,?z) -> ?y = ?z ."),
        },
        end: "q(?x) <- p0(?x,?y) .",
    },
    Shape {
        name: "dependencies",
        file: "a.dep",
        rule: |i| format!("p{}(?x,?y) -> p{i}(?y,?z) .", i + 1),
        end: "q(?x) <- p0(?x,?y) .",
    },
    Shape {
        name: "Soufflé",
        file: "a.dl",
        rule: |i| format!(".decl p{i}, e{i}(x:number) .input e{i} p{i}(x) :- p{}(x), !e{i}(x).", i + 1),
        end: ".output p0",
    },
    Shape {
        name: "Nemo",
        file: "a.rls",
        rule: |i| format!("p{i}(?x) :- p{}(?x), ~e(?x) .", i + 1),
        end: "@output p0 .",
    },
    Shape {
        name: "Prolog",
        file: "a.pl",
        rule: |i| format!("p{i}(X) :- p{}(X), \\+ e(X).", i + 1),
        end: "?- p0(X).",
    },
];

fn read(file: &str, text: &str) -> Input {
    let mut reader = Reader::default();
    reader.text(file, text.to_owned());
    let mut input = reader.finish().expect("a shape is a program");
    input.add_data(&[""; 0], &Default::default()).expect("missing data is no error");
    black_box((input.check_safety().is_ok(), input.lints(true)));
    input
}

impl Shape {
    fn text(&self, rules: usize) -> String {
        (0..rules).map(|i| (self.rule)(i) + "\n").collect::<String>() + self.end
    }
}

fn scaling(criterion: &mut Criterion, shape: &Shape, sizes: [usize; 2]) {
    let is_wanted =
        |step: &str| std::env::var_os("BENCH_ALL").is_some() || USUAL.contains(&(shape.name, step));
    // Lazy, so that what a filter leaves out costs nothing.
    let texts = sizes.map(|rules| LazyCell::new(move || shape.text(rules)));
    let inputs = texts.each_ref().map(|text| LazyCell::new(move || read(shape.file, text)));

    let mut group = criterion.benchmark_group(shape.name);
    group.sampling_mode(SamplingMode::Flat);
    // One size right after the other, since a machine's speed drifts.
    let mut time = |step: &str, prepare: &dyn Fn(usize), work: &dyn Fn(usize)| {
        for (i, rules) in sizes.into_iter().enumerate().filter(|_| is_wanted(step)) {
            group.throughput(Throughput::Elements(rules as u64));
            group.bench_function(BenchmarkId::new(step, rules), |bencher| {
                prepare(i);
                bencher.iter(|| work(i));
            });
        }
    };
    time("reading", &|i| _ = LazyCell::force(&texts[i]), &|i| drop(black_box(read(shape.file, &texts[i]))));

    // The other syntaxes are here for their readers.
    if !["a.lp", "a.dep"].contains(&shape.file) {
        return;
    }
    let short = read(shape.file, &shape.text(TEST_SIZES[0])).program;
    for rewriting in rulediff_rewrite::all() {
        // sf's filters may grow exponentially; casf is its polynomial form.
        if !["none", "sf"].contains(&rewriting.name())
            && rewriting.contract().language == short.language
            && rewriting.rewrite(&short).is_ok()
        {
            let rewrite =
                |i: usize| rewriting.rewrite(&inputs[i].program).expect("it took the short program");
            time(rewriting.name(), &|i| _ = LazyCell::force(&inputs[i]), &|i| drop(black_box(rewrite(i))));
        }
    }
}

fn main() {
    let has_flag = |flag: &str| std::env::args().any(|argument| argument == flag);
    let sizes = if has_flag("--bench") && !has_flag("--test") { SIZES } else { TEST_SIZES };
    let all = move || {
        let mut criterion = Criterion::default()
            .sample_size(10)
            .warm_up_time(Duration::from_millis(300))
            .measurement_time(Duration::from_secs(2))
            .configure_from_args();
        SHAPES.iter().for_each(|shape| scaling(&mut criterion, shape, sizes));
        criterion.final_summary();
    };
    let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(all);
    thread.expect("a thread can be started").join().expect("it doesn't panic");
}
