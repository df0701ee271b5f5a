//! Work that wouldn't end, and output that can't be written.

use std::collections::BTreeMap;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::{Ran, Sandbox};

#[test]
fn a_huge_file_is_refused_unread() {
    let sandbox = Sandbox::with(&[]);
    File::create(sandbox.path().join("p.lp")).unwrap().set_len(3 << 30).unwrap();
    sandbox.run("run p.lp").exits(3).says("file size limit");
}

#[test]
fn work_outside_an_engine_stops_at_the_time_limit() {
    let sandbox = Sandbox::with(&[("p.lp", &"p(1..4000,1..4000).".repeat(1000))]);
    sandbox.run("rewrite p.lp --with magic --timeout 100ms").exits(3).says("reading: ");
}

#[test]
fn a_closed_pipe_ends_quietly_and_a_full_disk_does_not() {
    let sandbox = Sandbox::with(&[("p.lp", "p(1..100000).")]);
    for command in ["run p.lp", "rewrite p.lp --with none", "completions bash", "man"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        Ran::from(sandbox.command(command).stdout(writer).output().unwrap()).exits(0).says_nothing();
        if let Ok(full) = File::options().write(true).open("/dev/full") {
            let ran = sandbox.command(command).stdout(Stdio::from(full)).output().unwrap();
            Ran::from(ran).exits(2).says("No space left");
        }
    }
}

#[test]
fn an_unwritable_folder_is_named_before_any_work() {
    let sandbox = Sandbox::with(&[("file", "kept"), ("p.lp", "p :- q.")]);
    for command in [
        "fuzz --out",
        "check p.lp --with sf --out",
        "bench --out",
        "nightly --history",
        "nightly --history h --out",
    ] {
        sandbox.run(&format!("{command} file/below")).exits(2).says("file/below");
    }
    assert_eq!(sandbox.read("file"), "kept");
}

#[test]
fn a_result_that_would_be_huge_is_declined_before_it_is_made() {
    let head = Vec::from_iter((0..2000).map(|i| format!("a{i}"))).join("|");
    let sandbox = Sandbox::with(&[("p.lp", &format!("{head}. a1?"))]);
    for rewriting in ["magic-disj", "magic-fr"] {
        sandbox.run(&format!("rewrite p.lp --with {rewriting}")).exits(3).says("growth limit");
    }
}

fn contents(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let of = |path: PathBuf| match std::fs::read(&path) {
        Ok(bytes) => [(path, bytes)].into(),
        Err(_) => contents(&path),
    };
    paths.flat_map(of).collect()
}

/// A limit on the size of files stands in for the disk.
#[test]
fn a_full_disk_damages_nothing_that_is_stored() {
    for sandbox in crate::stored::each_with(&["campaign", "bench", "history"]) {
        let before = contents(sandbox.path());
        for (command, folder) in [
            ("fuzz --engine native --cases 5 --out", "campaign"),
            ("bench dfrp --engine native --out", "bench"),
            ("nightly --engine native --history", "history"),
            ("report", "campaign"),
            ("report", "bench"),
            ("report", "history"),
        ] {
            let script = format!("trap '' XFSZ; ulimit -f 1; exec \"$0\" {command} {folder}");
            let mut shell = Command::new("sh");
            shell.args(["-c", &script, env!("CARGO_BIN_EXE_rulediff")]).current_dir(sandbox.path());
            Ran::from(shell.output().unwrap()).exits(2).says(&format!("can't write to {folder}"));
            assert!(contents(sandbox.path()) == before, "{command} {folder}");
        }
    }
}

#[test]
fn a_limit_names_the_rule_whose_grounding_is_too_large() {
    let sandbox = Sandbox::with(&[("p.lp", "n(1..400). { p(X) } :- n(X). q(X) :- p(X), p(Y), p(Z).")]);
    let ran = sandbox.run("run p.lp --memory 50MiB");
    ran.exits(3).says("while the grounding of a rule for q/1 was growing");
}
