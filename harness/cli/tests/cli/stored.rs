//! What earlier versions stored still opens. The files in `stored` are never changed; a new format adds a folder.

use std::path::Path;
use std::process::Command;

use crate::Sandbox;

pub fn each_version() -> Vec<Sandbox> {
    let versions = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored").read_dir().unwrap();
    let copy = |version: std::io::Result<std::fs::DirEntry>| {
        let sandbox = Sandbox::with(&[]);
        let copied =
            Command::new("cp").arg("-R").arg(version.unwrap().path().join(".")).arg(sandbox.path()).status();
        assert!(copied.unwrap().success());
        sandbox
    };
    versions.map(copy).collect()
}

#[test]
fn findings_replay_and_campaigns_are_reported() {
    for sandbox in each_version() {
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
    for sandbox in each_version() {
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
    for sandbox in each_version() {
        assert!(sandbox.run("engines").exits(0).stdout.contains("clingo-trendy"));
    }
}
