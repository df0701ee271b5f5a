//! From rows to a table and a plot.

use rulediff_reports::{FORMAT, Measurement, Status, load, report, save};

fn row(engine: &str, rewriting: &str, seconds: Option<f64>) -> Measurement {
    let mut row = Measurement::default();
    (row.format, row.suite, row.workload, row.data) = (FORMAT, "s".into(), "../w".into(), "d".into());
    (row.engine, row.rewriting, row.wall_seconds) = (engine.into(), rewriting.into(), seconds);
    row.status = if seconds.is_some() { Status::Ok } else { Status::TimeOut };
    row
}

#[test]
fn the_table_has_medians_spreads_ratios_and_failures_and_names_stay_text() {
    let times = [("none", 4.0), ("none", 10.0), ("none", 2.0), ("edt", 0.5)]
        .map(|(rewriting, seconds)| row("a", rewriting, Some(seconds)));
    let rows = [&times[..], &[row("<b>|", "none", Some(1.0)), row("<b>|", "none", None)]].concat();
    let folder = tempfile::tempdir().unwrap();
    let report = report(&rows, folder.path()).unwrap();
    let lines: Vec<String> =
        report.text.lines().map(|line| Vec::from_iter(line.split_whitespace()).join(" ")).collect();
    assert_eq!(lines[2..4], ["d a 4.00 ±100% 0.500 ±0% 8.00 1.00 - -", "d <b>| time-out - - - - -"]);
    assert!(report.files.iter().all(|file| file.parent() == Some(folder.path())));
    let [markdown, svg] = [0, 1].map(|i| std::fs::read_to_string(&report.files[i]).unwrap());
    assert!(markdown.contains(r"\<b\>\|") && svg.contains("&lt;b&gt;") && !svg.contains("<b>"));
}

#[test]
fn rows_are_stored_whole_and_a_newer_format_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let mut rows = vec![row("a", "none", Some(1.5)), row("a", "edt", None)];
    save(&rows, folder.path()).unwrap();
    assert_eq!(load(folder.path()).unwrap(), rows);
    rows[1].format += 1;
    save(&rows, folder.path()).unwrap();
    assert!(load(folder.path()).unwrap_err().to_string().contains("measurements.jsonl:2"));
}
