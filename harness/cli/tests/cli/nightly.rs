//! `nightly`, end to end. What counts as a slowdown is tested in `reports`, on made-up times.

use crate::{Sandbox, has_clingo};

#[test]
fn an_engine_that_turns_wrong_is_caught_on_the_first_night_with_what_changed() {
    if !has_clingo() {
        return;
    }
    let sandbox = Sandbox::with(&[]);
    let night = |commit| {
        sandbox.run(&format!(
            "nightly --history h --engine faulty --time 1s --seed 1 --timeout 1m --commit {commit}"
        ))
    };
    sandbox.add_faulty_clingo("");
    night("aaa").exits(0);
    assert!(sandbox.read("h/junit.xml").contains(r#"failures="0""#));

    sandbox.write("h/night-damaged.parquet", "PAR1");
    sandbox.add_faulty_clingo("s/ p(7,1)//; s/^p(7,1) //");
    let text = night("bbb").exits(1).stdout;
    let alarm = text.lines().find(|line| line.starts_with("REGRESSION engines: closure")).expect(&text);
    assert!(
        alarm.contains("on faulty: wrong-answer") && alarm.contains("commit went from aaa to bbb"),
        "{alarm}"
    );
    assert!(text.contains("night-damaged.parquet is passed over"), "{text}");
    assert!(sandbox.read("h/junit.xml").contains("<failure message=\"wrong-answer"));

    sandbox.run("report h --out again").exits(0);
    assert_eq!(sandbox.read("again/trend.html"), sandbox.read("h/trend.html"));
}

#[test]
fn a_night_of_the_release_is_followed_by_one_on_a_generic_engine() {
    let sandbox = crate::stored::each_with(&["history"]).remove(0);
    let command = serde_json::json!([env!("CARGO_BIN_EXE_rulediff"), "run", "--json"]);
    sandbox.write("rulediff.toml", format!("[engine.mine]\nkind = \"generic\"\ncommand = {command}\n"));
    let verdict =
        sandbox.run("nightly --history history --engine mine --time 5s --timeout 1m --json").exits(0).json();
    let has_passed = |group: &str, name: &str| {
        let is_it = |check: &&serde_json::Value| {
            check["group"] == group && check["name"].as_str().unwrap().ends_with(name)
        };
        verdict["checks"].as_array().unwrap().iter().filter(is_it).any(|check| check["outcome"] == "passed")
    };
    for (group, name) in
        [("corpus", "on mine"), ("filtering", "project on mine"), ("edt", "magic-strat on mine")]
    {
        assert!(has_passed(group, name), "{group}, {name}: {verdict}");
    }
    assert!(!verdict["notes"].to_string().contains("passed over"), "{verdict}");
}
