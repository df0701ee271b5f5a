//! `fuzz` and `replay`.

use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;

use crate::{Ran, Sandbox, has_clingo};

/// Loses the last atom of a model, if its arguments are all digits.
const LIE: &str = r"/^Answer/{n;s/ [a-z][a-z0-9_]*([0-9,]*)$//;}";

fn count(summary: &Value, key: &str) -> u64 {
    summary[key].as_u64().unwrap()
}

#[test]
fn the_generator_meets_its_shares_and_our_code_has_no_finding() {
    for profile in ["positive", "stratified"] {
        let ran = Sandbox::with(&[])
            .run(&format!("fuzz --profile {profile} --engine native tabled --seed 1 --cases 1000 --json"));
        let summary = ran.exits(0).json();
        assert!(count(&summary, "nonempty") >= 900, "{summary}");
        let sample = 1000 - count(&summary, "screened");
        assert!((60..200).contains(&sample), "{summary}");
        assert!(
            count(&summary["guarantees"], "Theorem 1") >= sample / 4
                && count(&summary["guarantees"], "firing bound") >= sample * 9 / 10,
            "{summary}"
        );
        for rewriting in ["sf", "casf", "edt", "magic", "magic-sup"] {
            assert!(count(&summary["fewer"], rewriting) >= 300, "{profile}: {}", summary["fewer"]);
        }
    }
}

#[test]
fn counts_depend_on_neither_threads_nor_shards() {
    let sandbox = Sandbox::with(&[]);
    let fuzz = |flags| {
        sandbox.run(&format!("fuzz --engine reference --seed 3 --cases 100 --json {flags}")).exits(0).json()
    };
    let (whole, shards) = (fuzz("--jobs 1"), ["--shard 1/3", "--shard 2/3", "--shard 3/3"].map(fuzz));
    assert_eq!(whole["table"], fuzz("--jobs 3")["table"]);
    for key in ["cases", "comparisons", "nonempty"] {
        assert_eq!(count(&whole, key), shards.iter().map(|shard| count(shard, key)).sum::<u64>());
    }
}

#[test]
fn without_clingo_it_runs_and_says_how_to_install_it() {
    let sandbox = Sandbox::with(&[]);
    let without = |arguments| {
        Ran::from(
            sandbox.command(arguments).env("PATH", "").env("XDG_DATA_HOME", sandbox.path()).output().unwrap(),
        )
    };
    assert!(
        without("fuzz --cases 5").exits(0).says("apt-get install gringo").stdout.contains("no new finding")
    );
    without("fuzz --cases 5 --engine clingo").exits(2).says("gringo");
}

#[test]
fn comparing_nothing_is_not_success() {
    Sandbox::with(&[])
        .run("fuzz --cases 5 --with none --engine reference")
        .exits(3)
        .says("nothing could be compared");
}

#[test]
fn a_lying_engine_gives_a_finding_that_stands_alone_and_replays() {
    if !has_clingo() {
        return;
    }
    let sandbox = Sandbox::with(&[]);
    sandbox.add_faulty_clingo(LIE);
    let summary = sandbox
        .run("fuzz --engine faulty --with none --profile positive --seed 1 --cases 60 --json")
        .exits(1)
        .json();
    let finding =
        summary["findings"].as_array().unwrap().iter().find(|finding| finding["known"] == false).unwrap();
    assert_eq!(
        [&finding["kind"], &finding["blame"], &finding["subject"]],
        ["wrong-answer", "engine", "faulty"]
    );
    let folder = finding["dir"].as_str().unwrap();
    assert!(sandbox.read(&format!("{folder}/difference.txt")).starts_with("missing: "));
    assert!(sandbox.read(&format!("{folder}/report.md")).contains("--seed 1"));
    let alone =
        Command::new("sh").arg("command.sh").current_dir(sandbox.path().join(folder)).output().unwrap();
    assert!(String::from_utf8_lossy(&alone.stdout).contains("SATISFIABLE"));

    sandbox.run(&format!("replay {folder}")).exits(1);
    sandbox.add_faulty_clingo("");
    sandbox.run(&format!("replay {folder}")).exits(0);
    sandbox.run("replay nowhere").exits(2).says("finding.json");
}

#[test]
fn ctrl_c_prints_the_summary_and_keeps_the_findings() {
    if !has_clingo() {
        return;
    }
    let sandbox = Sandbox::with(&[]);
    sandbox.add_faulty_clingo(LIE);
    let mut command = sandbox.command("fuzz --engine faulty --with none --seed 1 --time 10m --json");
    let child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let is_stored =
        |entry: std::io::Result<std::fs::DirEntry>| entry.unwrap().path().join("finding.json").exists();
    let started = Instant::now();
    while !sandbox.path().join("out/findings").read_dir().is_ok_and(|mut entries| entries.any(is_stored))
        && started.elapsed().as_secs() < 120
    {
        std::thread::sleep(Duration::from_millis(20));
    }
    assert!(
        Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success()
    );
    let summary = Ran::from(child.wait_with_output().unwrap()).exits(1).json();
    assert_eq!(summary["interrupted"], true);
    sandbox.run(&format!("replay {}", summary["findings"][0]["dir"].as_str().unwrap())).exits(1);
}

#[test]
fn a_rewriting_that_was_asked_for_and_never_applied_is_not_success() {
    Sandbox::with(&[])
        .run("fuzz --profile functions --cases 5 --with magic-fr edt --engine native")
        .exits(2)
        .says("edt");
}
