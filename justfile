set positional-arguments

# List the recipes.
default:
    @just --list

# Hunt for faults in the rewritings and the engines, for ten seconds unless told otherwise.
fuzz *flags:
    cargo run --release -- fuzz "$@"

# Time the benchmark suites for under five minutes, and write their tables and plots to out/bench.
bench *flags:
    cargo run --release -- bench "$@"

# Run all tests.
test:
    cargo test --workspace

# Check the formatting, and run clippy.
lint:
    cargo fmt --check
    bash .ci/no-wildcard-arms --workspace --all-targets

# Install the external engines.
engines:
    bash .ci/install-engines

# Write the tables of docs/known-faults.md from corpora/faults.
faults:
    tables=$(cargo run --quiet -- faults) && start=$(sed '/^## /,$d' docs/known-faults.md) && printf '%s\n\n%s\n' "$start" "$tables" >docs/known-faults.md

# Renew corpora/answers.tsv, after a change to a suite. It needs clingo and Soufflé, and about half an hour.
answers:
    cargo run --release -- bench --engine native,clingo,souffle,tabled --repetitions 1 --time 30m --timeout 2m --out out/answers
    cargo run --release -- report --answers out/answers >out/answers/answers.tsv
    mv out/answers/answers.tsv corpora/answers.tsv

# Measure the fuzzer: how many cases it needs to catch each planted fault.
mutants seed="1":
    cargo run --release -p rulediff-mutants -- "$1"

# Say what has got wrong or slower since the earlier nights in out/history.
nightly *flags:
    cargo run --release -- nightly --history out/history "$@"

# Fuzz one of our own readers, in harness/fuzz/targets. It needs `cargo install cargo-fuzz`.
fuzz-reader target seconds="600":
    @# Instrumented, a file just below the expansion limit takes over ten seconds.
    cargo fuzz run --fuzz-dir harness/fuzz --sanitizer none "$1" -- -max_total_time="$2" -timeout=60
