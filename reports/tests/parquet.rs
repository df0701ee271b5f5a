//! Other people's tools can filter the Parquet that we write: a report's, and a night's.

use std::path::Path;
use std::process::Command;

use rulediff_external::python_for_test;
use rulediff_reports::{FORMAT, History, Measurement, Status, report};

/// Runs `script` on each kind of file. It is to print the times of the engine `é日` that are over a second.
fn finds_the_slow_runs(python: &Path, script: &str) {
    let row = |(engine, seconds): (&str, Option<f64>)| {
        let mut row = Measurement::default();
        (row.format, row.engine, row.wall_seconds) = (FORMAT, engine.into(), seconds);
        row.status = if seconds.is_some() { Status::Ok } else { Status::TimeOut };
        row
    };
    let runs = [("é日", Some(2.5)), ("b", Some(3.0)), ("é日", Some(0.5)), ("é日", None), ("é日", Some(4.0))];
    let (rows, folder) = (runs.map(row).to_vec(), tempfile::tempdir().unwrap());
    let night = History::open(folder.path()).unwrap().add(rows.clone(), folder.path()).unwrap();
    report(&rows, folder.path()).unwrap();
    for file in [folder.path().join("report.parquet"), night] {
        let output = Command::new(python).args(["-c", script]).arg(file).output().unwrap();
        let errors = String::from_utf8_lossy(&output.stderr);
        assert_eq!(String::from_utf8_lossy(&output.stdout), "2.5 4.0\n", "{errors}");
    }
}

#[test]
fn pandas_filters_while_it_reads_and_afterwards() {
    let Some(python) = python_for_test("pyarrow").and_then(|_| python_for_test("pandas")) else { return };
    let script = "
import sys, pandas
early = pandas.read_parquet(sys.argv[1], filters=[('engine', '==', 'é日'), ('wall_seconds', '>', 1)])
whole = pandas.read_parquet(sys.argv[1])
late = whole[(whole.engine == 'é日') & (whole.wall_seconds > 1)]
assert list(early.wall_seconds) == list(late.wall_seconds)
print(*early.wall_seconds)";
    finds_the_slow_runs(&python, script);
}

#[test]
fn duckdb_filters() {
    let Some(python) = python_for_test("duckdb") else { return };
    let script = r#"
import sys, duckdb
runs = duckdb.connect(config={'autoinstall_known_extensions': False}).read_parquet(sys.argv[1])
print(*(seconds for seconds, in runs.filter("engine = 'é日' AND wall_seconds > 1").select('wall_seconds').fetchall()))"#;
    finds_the_slow_runs(&python, script);
}
