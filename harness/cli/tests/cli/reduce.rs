//! `rulediff reduce`.

use std::io::{BufRead, BufReader, Read};
use std::process::Stdio;

use crate::{Ran, Sandbox};

fn reduce(sandbox: &Sandbox, files: &str, flag: &str, command: &str) -> Ran {
    sandbox.command(&format!("reduce {files} {flag}")).arg(command).output().unwrap().into()
}

#[test]
fn a_rewriter_judges_and_the_names_stay() {
    let program = "% Who may vote.\nadult(P) :- person(P),\n   age(P,A), 18 <= A.\nvoter(P) :- adult(P), not barred(P).\n#include \"people.lp\".";
    let people: String = (0..200).map(|i| format!("person({i}). age({i},{i}). ")).collect();
    let sandbox = Sandbox::with(&[("vote.lp", program), ("people.lp", &people)]);
    let core = reduce(&sandbox, "vote.lp", "--rewriter", "sed s/<=/</").exits(0).stdout;
    assert!(core.lines().count() <= 2 && core.contains("<=") && core.contains("adult"), "{core}");
    reduce(&sandbox, "vote.lp", "--rewriter", "cat").exits(2).says("the input shows no fault");
    sandbox.run("reduce vote.lp --with casf").exits(2).says("the answers agree");
}

#[test]
fn a_command_judges_text_that_we_cannot_read() {
    let noise: String = (0..100).map(|i| format!("&sum {{ x{i} }} >= {i}. ")).collect();
    let text = format!(
        "#script (python)\nprint('a. b')\n#end.\n{noise}\n&diff {{ a - b }} <= 3 :-\n  c. % Here.\n{noise}"
    );
    let sandbox = Sandbox::with(&[
        ("theory.lp", &text),
        ("log.txt", "one\ntwo\nthree\nfour\n"),
        ("both.sh", "grep -q two $1 && grep -q four $1"),
    ]);
    sandbox.write("diff.sh", "tr '\\n' ' ' <$1 | grep -q '&diff.* c[.]' && grep -q x77 $1");
    let ran =
        reduce(&sandbox, "theory.lp", "--test", "sh diff.sh").exits(0).says("only statements and lines");
    assert_eq!(
        ran.stdout
            .lines()
            .filter(|line| line.contains("&diff { a - b } <= 3 :- c.") || line.contains("x77"))
            .count(),
        2
    );
    assert_eq!(ran.stdout.lines().count(), 2, "{}", ran.stdout);
    assert_eq!(reduce(&sandbox, "log.txt", "--test", "sh both.sh").exits(0).stdout, "two\nfour\n");
    reduce(&sandbox, "log.txt", "--test", "false").exits(2).says("the test doesn't exit with 0");
    reduce(&sandbox, "log.txt", "--test", "./gone").exits(2).says("can't be run");
    sandbox.run("reduce theory.lp --engine native").exits(2).says("with --test, any text can be reduced");
}

#[test]
fn each_syntax_comes_back_as_itself() {
    for (file, text, core) in [
        ("a.rls", "e(1). e(2). p(?x) :- e(?x), ~f(?x). q(?x) :- p(?x), e(?x).", "~f("),
        ("a.pl", ":- table p/1.\ne(1). e(2).\np(X) :- e(X), \\+ f(X).\nq(X) :- p(X).", "\\+ f("),
        ("a.dep", "e(a) . e(b) . e(?x), g(?x) -> f(?x,?y) . q(?x) <- f(?x,?y) .", "-> f("),
    ] {
        let sandbox = Sandbox::with(&[(file, text)]);
        let reduced = reduce(&sandbox, file, "--test", &format!("grep -qF -e '{core}'")).exits(0).stdout;
        assert!(reduced.lines().count() == 1 && reduced.contains(core), "{reduced}");
        sandbox.write(file, reduced);
        sandbox.run(&format!("run {file}")).exits(0);
    }
}

#[test]
fn an_interrupt_prints_the_best_so_far() {
    let facts: String = (0..64).map(|i| format!("e({i}).\n")).collect();
    // It waits for ever once the text is short, and says so.
    let test = "grep -q 'e(0)' $1 || exit 1; [ $(wc -l <$1) -gt 10 ] || { kill -INT $PPID; sleep 600; }";
    let sandbox = Sandbox::with(&[("e.lp", &facts), ("test.sh", test)]);
    let mut child = sandbox
        .command("reduce e.lp --test")
        .arg("sh test.sh")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let best: Vec<String> =
        BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap).collect();
    let mut said = String::new();
    child.stderr.take().unwrap().read_to_string(&mut said).unwrap();
    assert!(child.wait().unwrap().success() && said.contains("interrupted"), "{said}");
    assert!(best.len() == 16 && best[0] == "e(0).", "{best:?}");
}
