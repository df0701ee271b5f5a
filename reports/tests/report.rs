//! From rows to tables, plots and documents.

use std::path::Path;
use std::process::Command;

use rulediff_external::program_for_test;
use rulediff_reports::{FORMAT, Measurement, Status, json_lines, load, report};

const HOSTILE: &str = "=1|<script>document.title='x'</script> \\end{tabular} & 5% _é日\u{7}";

fn row(engine: &str, rewriting: &str, seconds: Option<f64>) -> Measurement {
    let mut row = Measurement::default();
    (row.format, row.suite, row.workload, row.data) = (FORMAT, "s".into(), "../w".into(), "d".into());
    (row.engine, row.rewriting, row.wall_seconds) = (engine.into(), rewriting.into(), seconds);
    row.status = if seconds.is_some() { Status::Ok } else { Status::TimeOut };
    row
}

fn lines(rows: &[Measurement]) -> Vec<String> {
    let text = report(rows, tempfile::tempdir().unwrap().path()).unwrap().text;
    text.lines().map(|line| Vec::from_iter(line.split_whitespace()).join(" ")).collect()
}

fn hostile_report() -> tempfile::TempDir {
    let mut rows =
        vec![row(HOSTILE, HOSTILE, Some(1.0)), row("[a]", "none", Some(2.0)), row("*", "none", None)];
    for row in &mut rows {
        for field in [&mut row.title, &mut row.data, &mut row.note, &mut row.machine, &mut row.size_unit] {
            *field = HOSTILE.to_owned();
        }
    }
    let folder = tempfile::tempdir().unwrap();
    assert!(
        report(&rows, folder.path()).unwrap().files.iter().all(|file| file.parent() == Some(folder.path()))
    );
    folder
}

fn read(folder: &Path, name: &str) -> String {
    std::fs::read_to_string(folder.join(name)).unwrap()
}

#[test]
fn the_table_has_medians_spreads_ratios_and_failures() {
    let times = [("none", 4.0), ("none", 10.0), ("none", 2.0), ("edt", 0.5)]
        .map(|(rewriting, seconds)| row("native", rewriting, Some(seconds)));
    let others = [row("b", "none", Some(1.0)), row("b", "none", None), row("b", "edt", Some(1.5))];
    let lines = lines(&[&times[..], &others].concat());
    for line in ["d native 4.00 ±100% 0.500", "d b time-out 1.50", "d native 8.00", "d edt 3.00"] {
        assert!(lines.contains(&line.to_owned()), "{line} in {lines:#?}");
    }
}

/// Three runs of a job on `workload`, whose logarithms are a tenth apart.
fn runs(workload: &str, rewriting: &str, median: f64) -> [Measurement; 3] {
    [-0.1f64, 0.0, 0.1].map(|noise| {
        let mut row = row("native", rewriting, Some(median * noise.exp()));
        (row.workload, row.start_up_seconds) = (workload.into(), Some(0.01));
        row
    })
}

/// Welch's interval on four degrees of freedom is 2.776 times the root of 0.02/3 to each side, a factor of 1.254.
/// For the mean of two such ratios it is 2.306 times the root of 0.01/3, a factor of 1.142.
#[test]
fn ratios_have_intervals_and_a_suite_has_their_geometric_mean() {
    let rows =
        [runs("v", "none", 2.0), runs("v", "a", 1.0), runs("w", "none", 8.0), runs("w", "a", 1.0)].concat();
    let lines = lines(&rows);
    for line in [
        "native v 2.00 [1.59, 2.51]",
        "native w 8.00 [6.38, 10.0]",
        "native geometric mean 4.00 [3.50, 4.57] of 2",
    ] {
        assert!(lines.contains(&line.to_owned()), "{line} in {lines:#?}");
    }
    let folder = tempfile::tempdir().unwrap();
    report(&rows, folder.path()).unwrap();
    assert!(read(folder.path(), "ratios.csv").contains("s,w,d,native,none,native,a,8.0000,6.37"));
}

#[test]
fn a_time_near_start_up_is_marked_and_gives_no_ratio() {
    let lines = lines(&[runs("w", "none", 1.0), runs("w", "a", 0.049), runs("w", "b", 0.051)].concat());
    for line in ["d native 1.00 ±10% 0.0490† 0.0510 ±10%", "d native † 19.6 [15.6, 24.6]"] {
        assert!(lines.contains(&line.to_owned()), "{line} in {lines:#?}");
    }
}

#[test]
fn a_query_without_an_answer_ranks_above_all_others() {
    let mut rows =
        [Some(3.0), None, Some(1.0), Some(2.0), Some(9.0)].map(|seconds| row("a", "relevance", seconds));
    rows.iter_mut().zip(1..).for_each(|(row, i)| row.query = format!("q{i}"));
    assert!(lines(&rows).contains(&"d a 1.00 / 3.00 / time-out".to_owned()));
}

#[test]
fn two_versions_of_an_engine_never_share_a_median() {
    let mut rows = [1.0, 3.0].map(|seconds| row("a", "none", Some(seconds)));
    (rows[0].engine_version, rows[1].engine_version) = ("1.0".into(), "2.0".into());
    assert_eq!(lines(&rows)[3..5], ["data a 1.0 a 2.0", "d 1.00 3.00"]);
}

#[test]
fn names_stay_text_in_markdown_svg_and_csv() {
    let folder = hostile_report();
    assert!(read(folder.path(), "report.md").contains(r"=1\|\<script\>"));
    let svg = read(folder.path(), "s-w.svg");
    assert!(svg.contains("&lt;script&gt;") && !svg.contains("<script") && !svg.contains('\u{7}'));
    let mut table = csv::Reader::from_path(folder.path().join("report.csv")).unwrap();
    let column = table.headers().unwrap().iter().position(|name| name == "engine").unwrap();
    assert_eq!(table.records().next().unwrap().unwrap()[column], format!("'{HOSTILE}"));
}

#[test]
fn a_browser_shows_the_names_and_the_plots_and_runs_nothing() {
    let Some(chromium) = program_for_test("chromium") else { return };
    let folder = hostile_report();
    let quiet = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
                 --disable-component-update --disable-sync --dump-dom";
    // It won't start as root with its sandbox.
    let is_root = std::os::unix::fs::MetadataExt::uid(&folder.path().metadata().unwrap()) == 0;
    let output = Command::new(chromium)
        .args(quiet.split_whitespace().chain(is_root.then_some("--no-sandbox")))
        .arg(format!("--user-data-dir={}", folder.path().join("profile").display()))
        .arg(format!("file://{}", folder.path().join("report.html").display()))
        .output()
        .unwrap();
    let page = String::from_utf8(output.stdout).unwrap();
    assert!(page.contains("<title>rulediff benchmarks</title>") && !page.contains("<script"), "{page}");
    assert!(
        page.contains(">=1|&lt;script&gt;document.title='x'&lt;/script&gt;") && page.contains("<polygon")
    );
}

#[test]
fn the_latex_compiles() {
    let Some(pdflatex) = program_for_test("pdflatex") else { return };
    let folder = hostile_report();
    let arguments = ["-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "report.tex"];
    let output = Command::new(pdflatex).args(arguments).current_dir(&folder).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stdout));
    assert!(
        read(folder.path(), "report.tex").contains(r"\textbackslash{}end\{tabular\} \& 5\% \_é{[}U+65E5{]}")
    );
}

#[test]
fn rows_are_stored_whole_and_a_newer_format_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let save = |rows: &[Measurement]| {
        std::fs::write(folder.path().join("measurements.jsonl"), json_lines(rows).unwrap())
    };
    let mut rows = vec![row("a", "none", Some(1.5)), row("a", "edt", None)];
    save(&rows).unwrap();
    assert_eq!(load(folder.path()).unwrap(), rows);
    rows[1].format += 1;
    save(&rows).unwrap();
    assert!(load(folder.path()).unwrap_err().to_string().contains("measurements.jsonl:2"));
}

#[test]
fn unlike_runs_are_never_one_median() {
    type Change = fn(&mut Measurement);
    let changes: [(Change, &str); 4] = [
        (|row| row.threads = 16, "16 threads"),
        (|row| row.commit = "abc".into(), "at abc"),
        (|row| row.seed = 2, "seed 2"),
        (|row| row.input = "0123456789".into(), "input 012345"),
    ];
    for (change, mark) in changes {
        let mut rows = [row("a", "none", Some(1.0)), row("a", "none", Some(9.0))];
        assert!(lines(&rows).concat().contains("5.00"));
        change(&mut rows[1]);
        let text = lines(&rows).concat();
        assert!(text.contains(mark) && text.contains("9.00") && !text.contains("5.00"), "{text}");
    }
}

#[test]
fn an_axis_has_its_unit_even_if_the_first_engine_was_never_run() {
    let mut rows = vec![row("slow", "none", None), row("a", "none", Some(1.0)), row("a", "none", Some(2.0))];
    rows[0].status = Status::NotRun;
    for (row, size) in rows[1..].iter_mut().zip([10, 20]) {
        (row.data, row.size, row.size_unit) = (size.to_string(), Some(size), "edges".into());
    }
    let folder = tempfile::tempdir().unwrap();
    report(&rows, folder.path()).unwrap();
    assert!(read(folder.path(), "s-w.svg").contains("edges, log scale"));
}
