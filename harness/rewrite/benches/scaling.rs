//! How much longer reading and each rewriting take on 100,000 rules than on 10,000.

use std::hint::black_box;
use std::time::Instant;

use rulediff_syntax::{Input, Reader, STACK_BYTES};

const SIZES: [usize; 2] = [10_000, 100_000];
const ROUNDS: usize = 5;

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

/// Prints the round with the median ratio. `work` says whether it applied. A machine's speed drifts, so a round
/// times both sizes one after the other, and for about as long: the small program runs ten times.
fn compare(shape: &str, step: &str, work: impl Fn(usize) -> bool) {
    // As with criterion, a word on the command line picks some of the rows.
    let wanted = std::env::args().skip(1).find(|argument| !argument.starts_with('-'));
    if wanted.is_some_and(|wanted| !format!("{shape}/{step}").contains(&wanted)) {
        return;
    }
    let time = |size: usize| {
        let (started, runs) = (Instant::now(), SIZES[1] / SIZES[size]);
        (0..runs).all(|_| work(size)).then(|| started.elapsed().as_secs_f64() / runs as f64)
    };
    let rounds: Option<Vec<(f64, f64)>> = (0..ROUNDS).map(|_| Some((time(0)?, time(1)?))).collect();
    let Some(mut rounds) = rounds else { return };
    rounds.sort_by(|a, b| (a.1 / a.0).total_cmp(&(b.1 / b.0)));
    let (small, large) = rounds[ROUNDS / 2];
    println!("{shape:<14}{step:<19}{small:>8.3}{large:>8.3}{:>7.1}", large / small);
}

fn main() {
    // `cargo test --all-targets` runs this too, and shouldn't wait for it.
    if !std::env::args().any(|argument| argument == "--bench") {
        return;
    }
    let all = || {
        println!("{:<33}{:>8}{:>8}{:>7}", "seconds on", SIZES[0], SIZES[1], "ratio");
        for Shape { name, file, rule, end } in SHAPES {
            let texts = SIZES.map(|rules| (0..rules).map(|i| rule(i) + "\n").collect::<String>() + end);
            compare(name, "reading", |size| !read(file, &texts[size]).program.rules.is_empty());
            let inputs = texts.map(|text| read(file, &text));
            // sf's filters may grow exponentially; casf is its polynomial form.
            let rewritings = rulediff_rewrite::all()
                .into_iter()
                .filter(|rewriting| !["none", "sf"].contains(&rewriting.name()));
            for rewriting in rewritings.filter(|rewriting| {
                (file == "a.lp" || file == "a.dep")
                    && rewriting.contract().language == inputs[0].program.language
            }) {
                compare(name, rewriting.name(), |size| rewriting.rewrite(&inputs[size].program).is_ok());
            }
        }
    };
    let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(all);
    thread.expect("a thread can be started").join().expect("it doesn't panic");
}
