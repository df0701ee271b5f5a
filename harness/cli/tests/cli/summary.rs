//! The summary of a campaign, and who takes part in one.

use std::os::unix::fs::PermissionsExt;

use crate::{Ran, Sandbox, has_clingo};

#[track_caller]
fn assert_fits(text: &str) {
    assert!(text.lines().count() <= 45 && text.lines().all(|line| line.chars().count() <= 120), "{text}");
}

#[test]
fn it_fits_a_screen_with_every_engine_and_starts_with_the_verdict() {
    let sandbox = Sandbox::with(&[]);
    let ran = sandbox.run("fuzz --seed 1 --cases 7 --shrink-time 1s").exits(0);
    assert_fits(&(ran.stderr + &ran.stdout));
    assert!(ran.stdout.starts_with("no new finding\n"), "{}", ran.stdout);
    for name in ["native", "tabled", "casf", "relevance+magic-eq"] {
        assert_eq!(ran.stdout.lines().filter(|line| line.split_whitespace().next() == Some(name)).count(), 1);
    }
    let verbose = sandbox.run("fuzz --seed 1 --cases 200 --engine native --verbose").exits(0).stdout;
    assert!(verbose.contains("sampled: ") && verbose.contains("Theorem 1 checked in"), "{verbose}");
}

#[test]
fn it_fits_with_many_engines_that_all_fail_and_have_long_names() {
    let engine = |i| format!("[engine.{}{i}]\nkind = \"clingo\"\ncommand = [\"false\"]\n", "long".repeat(40));
    let sandbox = Sandbox::with(&[("rulediff.toml", &String::from_iter((0..50).map(engine)))]);
    let ran = sandbox
        .run(&format!("fuzz --seed 1 --cases 1 --shrink-time 0 --out {}", "deep/".repeat(30)))
        .exits(1);
    assert_fits(&ran.stdout);
    assert!(
        ran.stdout.starts_with("50 new findings\n") && ran.stdout.contains("--verbose"),
        "{}",
        ran.stdout
    );
}

/// Runs with `scripts` first on the `PATH`.
fn with_programs(sandbox: &Sandbox, scripts: &[(&str, &str)], arguments: &str) -> Ran {
    let mut folders = Vec::new();
    for (name, script) in scripts {
        sandbox.write(name, format!("#!/bin/sh\n{script}\n"));
        let path = sandbox.path().join(name);
        std::fs::set_permissions(&path, PermissionsExt::from_mode(0o755)).unwrap();
        folders.push(path.parent().unwrap().to_owned());
    }
    folders.extend(std::env::split_paths(&std::env::var_os("PATH").unwrap()));
    sandbox.command(arguments).env("PATH", std::env::join_paths(folders).unwrap()).output().unwrap().into()
}

#[test]
fn each_version_of_clingo_takes_part_once() {
    let Some(real) = has_clingo().then(|| rulediff_external::program_for_test("clingo")).flatten() else {
        return;
    };
    let build = |version| {
        format!("[ $1 = --version ] && echo clingo version {version} && exit; exec {} \"$@\"", real.display())
    };
    let (first, second) = (build("5.6.90"), build("5.6.91"));
    let scripts = [("a/clingo", &*first), ("b/clingo", &second), ("c/clingo", &first)];
    let arguments = "fuzz --with none --profile positive --seed 1 --cases 1 --json";
    let summary = with_programs(&Sandbox::with(&[]), &scripts, arguments).exits(0).json();
    let cases = &summary["engine_cases"];
    assert!(
        cases["clingo"] == 1 && cases["clingo@5.6.91"] == 1 && cases["clingo@5.6.90"].is_null(),
        "{cases}"
    );
}

#[test]
fn a_slow_engine_holds_up_no_other() {
    if !has_clingo() {
        return;
    }
    let sandbox = Sandbox::with(&[]);
    sandbox.add_stand_in("[ $1 = --version ] || sleep 0.5; clingo \"$@\"");
    let arguments = "fuzz --engine native faulty --with casf --profile positive --seed 1 --time 4s --json";
    let summary = sandbox.run(arguments).exits(0).json();
    let [native, slow] = ["native", "faulty"].map(|engine| summary["engine_cases"][engine].as_u64().unwrap());
    assert!(slow > 0 && native > slow && summary["cases"] == native, "{summary}");
}

#[test]
fn when_sbatch_fails_there_is_no_verdict() {
    let ran = with_programs(
        &Sandbox::with(&[]),
        &[("bin/sbatch", "exit 1")],
        "fuzz --engine native --cases 4 --slurm 2",
    );
    let text = ran.exits(3).stdout;
    assert!(text.starts_with("no verdict") && !text.contains("no new finding"), "{text}");
}

#[test]
fn an_engine_in_the_place_of_a_suite_gets_a_hint() {
    Sandbox::with(&[]).run("bench --engine native tabled").exits(2).says("--engine native,tabled");
}
