//! What `reduce` reports while it works.

use std::collections::BTreeMap;

use rulediff_api::Limits;
use rulediff_check::{Files, Progress, Test, reduce};
use rulediff_external::Command;
use rulediff_syntax::Reader;

/// The fault shows if `e` is declared and `out` gets `e(7)`, directly or through `mid`. Each run logs the
/// candidate's number of lines if it does, and else `-`.
const TEST: &str = r#"
    file=$1
    reads() { grep -q "^$1(X) :- $2(" "$file"; }
    if grep -q '^#defined e' "$file" && grep -q '^e(7)' "$file" &&
        { reads out e || { reads out mid && reads mid e; }; }
    then grep -c . "$1" >>"$0"
    else echo - >>"$0"; exit 1
    fi"#;

#[test]
fn the_count_of_statements_follows_each_step() {
    let folder = tempfile::tempdir().unwrap();
    let (program, log) = (folder.path().join("p.lp"), folder.path().join("log"));
    // No statement can go, so only the last phase gets anywhere, by unfolding `mid`.
    std::fs::write(&program, "#defined e/1.\ne(7).\nmid(X) :- e(X).\nout(X) :- mid(X).\n").unwrap();
    let mut reader = Reader::default();
    reader.file(&program).unwrap();
    let files = Files { reader, folders: &[], format: Default::default(), adjust: &|_| {} };
    let command = Command::find(&["sh", "-c", TEST, log.to_str().unwrap()].map(str::to_owned)).unwrap();

    let mut reported = BTreeMap::new();
    let mut report = |Progress { statements, tests }| _ = reported.entry(tests).or_insert(statements);
    let test = Test::Command(command, "candidate.lp".to_owned());
    let Ok(reduced) = reduce(files, test, &Limits::default(), &mut report) else {
        panic!("it shows no fault")
    };
    assert_eq!(reduced.text.lines().count(), 3, "{}", reduced.text);

    let log = std::fs::read_to_string(log).unwrap();
    for (test, lines) in (1..).zip(log.lines()).skip(1).filter(|(_, lines)| *lines != "-") {
        assert_eq!(reported[&test].to_string(), lines, "after test {test}");
    }
}
