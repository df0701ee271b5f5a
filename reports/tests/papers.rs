//! The papers' layouts and claims, on made-up times.

use rulediff_reports::{Measurement, Status, report};

fn row(path: &str, data: &str, engine: &str, rewriting: &str, seconds: f64) -> Measurement {
    let (mut row, (suite, workload)) = (Measurement::default(), path.split_once('/').unwrap());
    (row.suite, row.workload, row.data, row.size) = (suite.into(), workload.into(), data.into(), Some(1));
    (row.engine, row.rewriting, row.wall_seconds) = (engine.into(), rewriting.into(), Some(seconds));
    row.status = if engine.ends_with("(published)") { Status::Published } else { Status::Ok };
    row
}

/// Each of the `expected` texts is in a line of the report, whatever the spaces.
fn assert_has(rows: &[Measurement], expected: &[&str]) {
    let text = report(rows, tempfile::tempdir().unwrap().path()).unwrap().text;
    let lines = Vec::from_iter(text.lines().map(|line| Vec::from_iter(line.split_whitespace()).join(" ")));
    for part in expected {
        assert!(lines.iter().any(|line| line.contains(part)), "`{part}` is missing from\n{text}");
    }
}

#[test]
fn table_1_has_the_papers_columns_and_its_claim_follows_the_times() {
    let rows = |clingo: f64| {
        let published = [("EBU", 2.392), ("clingo", 5.549), ("DLV2", 1.336), ("XSB", 1.201)];
        let published = published.map(|(name, seconds)| (format!("{name} (published)"), "edt", seconds));
        let ours = [("native", "edt", 0.1), ("clingo", "edt", clingo), ("tabled", "none", 0.8)];
        let all = ours
            .into_iter()
            .map(|(name, rewriting, seconds)| (name.to_owned(), rewriting, seconds))
            .chain(published);
        Vec::from_iter(all.map(|(engine, rewriting, seconds)| {
            row("edt/table-1", "1000 nodes, 200000 edges", &engine, rewriting, seconds)
        }))
    };
    assert_has(
        &rows(5.0),
        &[
            "# Nodes # Edges EBU clingo clingo/EBU DLV2 DLV2/EBU XSB XSB/EBU tabled tabled/EBU",
            "1K 200K here 0.100 5.00 50.0 - - - - 0.800 8.00",
            "published 2.392 5.549 2.32 1.336 0.56 1.201 0.50 - -",
            "Holds. Tekle and Liu: In Table 1, extended bottom-up evaluation is faster",
            "Not tested. Tekle and Liu: In Table 1, the time follows",
        ],
    );
    assert_has(
        &rows(0.05),
        &["Does not hold. Tekle and Liu: In Table 1, extended bottom-up evaluation is faster"],
    );
}

#[test]
fn table_2_sets_a_folder_beside_its_scenario_and_says_what_has_no_data() {
    let mut rows = Vec::new();
    let mut add = |data, engine, rewriting, times: &[f64]| {
        for (i, seconds) in times.iter().enumerate() {
            let mut row = row("chase/first-order", data, engine, rewriting, *seconds);
            row.query = if times.len() > 1 { i.to_string() } else { String::new() };
            rows.push(row);
        }
    };
    add("scenarios/deep/200", "native", "none", &[1.0]);
    add("scenarios/deep/200", "native", "relevance", &[0.3, 0.1, 0.2]);
    add("scenarios/deep/200", "native", "magic-eq", &[0.4, 0.5, 3.0]);
    add("deep-200", "RDFox (published)", "none", &[8.61]);
    add("deep-200", "RDFox (published)", "relevance", &[3.61, 3.7, 4.58]);
    add("ONT-256", "RDFox (published)", "none", &[59.58]);
    assert_has(
        &rows,
        &[
            "scenario MAT REL min REL max REL median MAG min MAG max MAG median REL+MAG min",
            "deep-200 here 1.00 0.100 0.300 0.200 0.400 3.00 0.500 - - -",
            "published 8.61 3.61 4.58 3.70 -",
            "ONT-256 here no data",
            "Does not hold. Tsamoura and Motik: On DEEP200 and DEEP300, relevance analysis has a fixed cost",
            "Holds. Tsamoura and Motik: MAG is faster than the whole chase on each first-order scenario",
        ],
    );
}

#[test]
fn a_rewriting_that_pays_only_on_wordnet_is_named() {
    let mut rows = Vec::new();
    for (data, times) in [("WordNet's nouns", [4.0, 1.0, 1.0]), ("a graph", [4.0, 1.0, 8.0])] {
        for (rewriting, seconds) in ["none", "sf", "magic"].into_iter().zip(times) {
            rows.push(row("wordnet/w", data, "native", rewriting, seconds));
            rows.last_mut().unwrap().ladder = data.into();
        }
    }
    assert_has(
        &rows,
        &[
            "Holds in 1 of 2 cases.",
            "The exceptions: magic for w on native gives a speed-up of 4.00 on WordNet, and a speed-up of 0.500 on a graph.",
        ],
    );
}
