//! The switches that a campaign draws, and the mutants that it makes of other programs.

use std::collections::BTreeSet;

use serde_json::json;

use crate::{Sandbox, has_clingo};

const FUZZ: &str = "fuzz --engine faulty --with none --profile positive --json";

#[test]
fn a_fault_under_one_switch_is_shrunk_to_that_and_replays() {
    if !has_clingo() {
        return;
    }
    let sandbox = Sandbox::with(&[]);
    sandbox.add_stand_in(
        r#"case "$*" in *--eq=*|*--sat-prepro=*) clingo "$@" | sed 's/(1,/(0,/';; *) clingo "$@";; esac"#,
    );
    let summary = sandbox.run(&format!("{FUZZ} --cases 40")).exits(1).json();
    let finding =
        summary["findings"].as_array().unwrap().iter().find(|finding| finding["known"] == false).unwrap();
    let [switch] = &finding["switches"].as_array().unwrap()[..] else { panic!("{finding}") };
    let (switch, folder) = (switch.as_str().unwrap(), finding["dir"].as_str().unwrap());
    assert!(switch.starts_with("--eq=") || switch.starts_with("--sat-prepro="), "{switch}");
    assert!(sandbox.read(&format!("{folder}/command.sh")).contains(switch));
    sandbox.run(&format!("replay {folder}")).exits(1);
    sandbox.run(&format!("{FUZZ} --cases 40 --no-switches")).exits(0);
}

#[test]
fn a_build_that_refuses_the_switch_of_a_fault_is_not_called_right() {
    if !has_clingo() {
        return;
    }
    let build = |name: &str, under_switch: &str| {
        let script =
            format!(r#"case "$*" in *--eq=*|*--sat-prepro=*) {under_switch};; *) clingo "$@";; esac"#);
        format!("[engine.{name}]\nkind = \"clingo\"\ncommand = {}\n", json!(["sh", "-c", script, "sh"]))
    };
    let config = build("faulty", r#"clingo "$@" | sed 's/(1,/(0,/'"#)
        + &build("refusing", "echo unknown option >&2; exit 1")
        + &build("right", r#"clingo "$@""#);
    let sandbox = Sandbox::with(&[("rulediff.toml", &config)]);
    let summary = sandbox.run(&format!("{FUZZ} --cases 40 --engine refusing right")).exits(1).json();
    let finding =
        summary["findings"].as_array().unwrap().iter().find(|finding| finding["known"] == false).unwrap();
    assert_eq!((&finding["subject"], &finding["spared"]), (&json!("faulty"), &json!(["right"])));
}

#[test]
fn a_usage_error_is_no_finding_and_shards_draw_what_the_whole_does() {
    if !has_clingo() {
        return;
    }
    let sandbox = Sandbox::with(&[]);
    // clingo refuses an option that is given twice, and rulediff can't see these.
    let script = r#"for word; do case $word in --*) echo $word >>drawn;; esac; done; exec clingo --eq=3 --sat-prepro=no --configuration=tweety "$@""#;
    sandbox.add_stand_in(script);
    let drawn = |runs: &[&str]| {
        sandbox.write("drawn", "");
        runs.iter().for_each(|shard| drop(sandbox.run(&format!("{FUZZ} --cases 40 {shard}")).exits(0)));
        BTreeSet::from_iter(sandbox.read("drawn").lines().map(str::to_owned))
    };
    let whole = drawn(&[""]);
    assert!(
        whole.iter().any(|word| ["--eq=", "--sat-prepro=", "--configuration="]
            .iter()
            .any(|own| word.starts_with(own)))
    );
    assert_eq!(drawn(&["--shard 1/2", "--shard 2/2"]), whole);
}

#[test]
fn each_switch_of_each_table_is_one_that_the_engine_takes() {
    for name in ["clingo", "swipl", "souffle"] {
        if rulediff_external::engine_for_test(name).is_some() {
            let text = Sandbox::with(&[]).run(&format!("engines --try {name}")).stdout;
            assert!(text.contains("switches that campaigns draw") && !text.contains("It refuses"), "{text}");
        }
    }
}

#[test]
fn mutants_reach_what_no_seed_has_and_other_files_are_counted() {
    let sandbox = Sandbox::with(&[
        ("seeds/a.lp", "e(1..4). p(X) :- e(X), X < 3."),
        ("seeds/more/b.dl", ".decl n(x:number) n(0). n(x+1) :- n(x), x < 5. .output n"),
        ("seeds/broken.lp", "p(X :- q."),
        ("seeds/unsafe.lp", "p(X) :- not q(X)."),
        ("seeds/README", "Tests."),
    ]);
    let fuzz = |rewriter: &str| {
        let mut command = sandbox.command("fuzz --mutate seeds --engine native --cases 80 --json --rewriter");
        crate::Ran::from(command.arg(rewriter).output().unwrap())
    };
    let summary = fuzz("cat").exits(0).json();
    assert_eq!((&summary["cases"], &summary["seeds"]["read"]), (&80.into(), &2.into()));
    assert_eq!(summary["seeds"]["unread"].as_object().unwrap().len(), 3, "{summary}");
    assert_eq!(summary["seeds"]["unread"]["a rule is unsafe"], 1);

    let summary = fuzz("sed s/!=/=/").exits(1).json();
    let record = sandbox.read(&format!("{}/finding.json", summary["findings"][0]["dir"].as_str().unwrap()));
    assert!(record.contains("a mutant of seeds/"), "{record}");
    sandbox.run("fuzz --mutate seeds/broken.lp").exits(2).says("no program to mutate");
    sandbox.run("fuzz --mutate gone").exits(2).says("can't read gone");
}
