//! What earlier versions stored still opens. The files in `stored` are never changed; a new format adds a folder.

use std::path::{Path, PathBuf};
use std::process::Command;

use itertools::Itertools;

use crate::Sandbox;

/// A copy of each folder of samples that has all of `names`, the oldest first.
pub fn each_with(names: &[&str]) -> Vec<Sandbox> {
    let folders = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored").read_dir().unwrap();
    let folders = folders.map(|entry| entry.unwrap().path()).sorted();
    let copy = |folder: PathBuf| {
        let sandbox = Sandbox::with(&[]);
        assert!(
            Command::new("cp")
                .arg("-R")
                .arg(folder.join("."))
                .arg(sandbox.path())
                .status()
                .unwrap()
                .success()
        );
        sandbox
    };
    let copies =
        folders.filter(|folder| names.iter().all(|name| folder.join(name).exists())).map(copy).collect_vec();
    assert!(copies.len() >= 2);
    copies
}

#[test]
fn findings_replay_and_campaigns_are_reported() {
    for sandbox in each_with(&["campaign"]) {
        let findings = sandbox.path().join("campaign/findings").read_dir().unwrap();
        let names =
            Vec::from_iter(findings.map(|finding| finding.unwrap().file_name().into_string().unwrap()));
        let summary = sandbox.run("report campaign --json").json();
        assert!(
            !names.is_empty() && summary["findings"].as_array().unwrap().len() == names.len(),
            "{summary}"
        );
        for name in names {
            sandbox.run(&format!("replay campaign/findings/{name}")).exits(1);
        }
    }
}

#[test]
fn measurements_and_nights_are_reported_whole() {
    for sandbox in each_with(&["bench", "history"]) {
        sandbox.run("report bench").exits(0).says_nothing();
        assert_eq!(
            sandbox.read("bench/report.csv").lines().count(),
            1 + sandbox.read("bench/measurements.jsonl").lines().count()
        );
        sandbox.run("report history").exits(0).says_nothing();
        assert!(sandbox.read("history/trend.html").contains("<svg"));
    }
}

#[test]
fn the_configuration_is_read() {
    for sandbox in each_with(&["rulediff.toml"]) {
        assert!(sandbox.run("engines").exits(0).stdout.contains("clingo-trendy"));
    }
}
