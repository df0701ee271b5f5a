//! Rules and data, as people really save them.

use std::collections::BTreeSet;
use std::io::Write;
use std::process::Stdio;

use crate::{Ran, Sandbox};

const RULES: &str = "% Café\np(X,Y) :- e(X,Y), Y != \"Zürich\".\n#show p/2.\n";
const DATA: &str = "1,Genève\n2,Zürich\n-3,bern\n";
const ANSWER: &str = "p(-3,bern). p(1,\"Genève\").";
const RUN: &str = "run p.lp --facts d";

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut zipped = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    zipped.write_all(bytes).and_then(|()| zipped.finish()).unwrap()
}

fn savings(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}");
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<u8>>();
    vec![
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
        gzip(text.as_bytes()),
        gzip(&utf16(&marked, u16::to_le_bytes)),
        marked.into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.replace('\n', "\n\n \n").into(),
        text.trim_end().into(),
    ]
}

fn with_data(text: impl AsRef<[u8]>) -> Sandbox {
    let sandbox = Sandbox::with(&[("p.lp", RULES)]);
    sandbox.write("d/e.csv", text);
    sandbox
}

#[test]
fn each_way_to_save_text_gives_the_clean_answer() {
    for (rules, data) in savings(RULES).into_iter().zip(savings(DATA)) {
        let sandbox = with_data(data);
        sandbox.write("p.lp", &rules);
        sandbox.run(RUN).prints(ANSWER).says_nothing();
        let mut piped = sandbox.command("run - --facts d");
        let piped = piped.stdin(Stdio::from(std::fs::File::open(sandbox.path().join("p.lp")).unwrap()));
        Ran::from(piped.output().unwrap()).prints(ANSWER);
    }
}

#[test]
fn a_carriage_return_in_a_string_stays() {
    Sandbox::with(&[("p.lp", "p(\"a\rb\").\r\n")]).run("run p.lp").prints("p(\"a\rb\").");
}

#[test]
fn a_code_page_is_read_with_a_warning() {
    let latin = |text: &str| text.chars().map(|c| c as u8).collect::<Vec<u8>>();
    let sandbox = with_data(latin(DATA));
    sandbox.write("p.lp", latin(RULES));
    sandbox.run(RUN).prints(ANSWER).says("e.csv:1:6: this is not UTF-8").says("--encoding");
    sandbox
        .run("run p.lp --facts d --encoding windows-1250")
        .prints("p(-3,bern). p(1,\"Genčve\").")
        .says_nothing();
    with_data([DATA.as_bytes(), &latin(DATA)].concat()).run(RUN).exits(2).says("e.csv:4:");
}

#[test]
fn each_way_to_write_a_table_gives_the_clean_answer() {
    let quoted = "\"1\",\"Genève\"\n \"2\" , \"Zürich\" \n-3,\"bern\"\n";
    for (file, text) in [
        ("e.csv", DATA.replace(',', ";")),
        ("e.csv", DATA.replace(',', "\t")),
        ("e.csv", DATA.replace(',', " ,\u{a0}")),
        ("e.csv", DATA.replace('\n', ",\n,,\n")),
        ("e.csv", format!("sep=;\n{}", DATA.replace(',', ";"))),
        ("e.csv", quoted.to_owned()),
        ("e.csv", quoted.replace(',', ";")),
        ("e.CSV", DATA.to_owned()),
        ("e.tsv", DATA.replace(',', "\t")),
        ("e.facts", DATA.replace(',', "\t")),
    ] {
        let sandbox = Sandbox::with(&[("p.lp", RULES), (&format!("d/{file}"), &text)]);
        sandbox.write(&format!("z/{file}.gz"), gzip(text.as_bytes()));
        sandbox.run(RUN).prints(ANSWER).says_nothing();
        sandbox.run("run p.lp --facts z").prints(ANSWER).says_nothing();
    }
}

#[test]
fn a_quoted_cell_may_hold_anything_and_a_stray_quote_is_an_error() {
    with_data("1, \"a, b\" \n2,\"c\nd\"\"\"\n3,5\" nail\n")
        .run(RUN)
        .prints(r#"p(1,"a, b"). p(2,"c\nd\""). p(3,"5\" nail")."#);
    for text in ["1,a\n2,\"b\n3,c\n", "1,a\n2,\"b\"c\n", "1,a\n2,\"b\n3,\"c\n", "1,a\n2, \"b,\"\n3,c\n"] {
        with_data(text).run(RUN).exits(2).says("e.csv:2:1: a quote");
    }
}

#[test]
fn common_slips_get_an_error_that_names_them() {
    with_data(",year,town\n0,1,a\n").run(RUN).exits(2).says("row numbers");
    with_data(DATA).run("run p.lp d/e.csv").exits(2).says("--facts");
    with_data("1,Zurich\n2,bern")
        .run("run p.lp --facts d --query p(X,\"bern\")")
        .says("the data has bern")
        .says("--strings");
    let sandbox = Sandbox::with(&[("dlv.lp", "a v b."), ("neg.lp", "p :- e. -p :- f.")]);
    sandbox.run("run dlv.lp").exits(2).says("write `|`");
    sandbox.run("run neg.lp --with magic").exits(2).says("classical negation");
}

#[test]
fn an_ambiguous_table_names_its_line_and_the_flag_that_settles_it() {
    for (text, line, flag, settled, answer) in [
        ("year,town\n1,a\n", 1, "--header=e", "--header", "p(1,a)."),
        ("who,when\na,2020-01-02\n", 1, "--header=e", "--header=e.csv", "p(a,\"2020-01-02\")."),
        ("item,cost\na,1.5\n", 1, "--header=e", "--header", "p(a,\"1.5\")."),
        ("a,\nb,c\n", 1, "only the first cell", "--no-header", "p(a,\"\"). p(b,c)."),
        ("year,town\n1,a\n", 1, "--no-header=e", "--no-header=e", "p(1,a). p(year,town)."),
        ("from,to\na,b\n", 1, "--header=e", "--header=e", "p(a,b)."),
        ("source,target\n", 1, "--header=e", "--header", ""),
        ("Towns\n\n1,a\n", 1, "--skip-rows e=1", "--skip-rows e=1", "p(1,a)."),
        ("Towns,\nyear,town\n1,a\n", 1, "--skip-rows e=1", "--skip-rows 1 --header", "p(1,a)."),
        ("1;a\n2;1,5\n", 2, "--strings", "--strings", "p(1,\"a\"). p(2,\"1,5\")."),
        ("1;2,5\n", 1, "--delimiter", "--delimiter e=; --strings", "p(1,\"2,5\")."),
        ("7,a\n007,b\n", 2, "--leading-zeros", "--leading-zeros keep", "p(\"007\",b). p(7,a)."),
        ("007,b\n7,a\n", 1, "--leading-zeros", "--leading-zeros drop", "p(7,a). p(7,b)."),
        ("1,a\n2\n", 2, "--ragged", "--ragged pad", "p(1,a). p(2,\"\")."),
        ("1,a\n2,b,c\n", 2, "--ragged", "--ragged skip", "p(1,a)."),
    ] {
        let sandbox = with_data(text);
        sandbox.run(RUN).exits(2).says(&format!("e.csv:{line}:1: ")).says(flag);
        sandbox.run(&format!("{RUN} {settled}")).prints(answer);
    }
}

#[test]
fn a_row_that_only_may_be_a_header_gets_a_warning() {
    for text in [
        "ancestor,descendant\nann,bob\nbob,cy\n",
        "Person,Town\nann,bern\n",
        "0,1\na,b\n",
        "who,passed\nann,TRUE\nbob,FALSE\n",
        "place,land\nParis,France\nRome,Italy\n",
    ] {
        with_data(text).run(RUN).exits(0).says("e.csv:1:1: this row is read as a fact, but may be a header");
    }
    for text in ["ann,bob\nbob,cy\n", "ann,bob\ncy,dee\n", "node1,node2\nnode3,node4\n", "007,a\n007,b\n"] {
        with_data(text).run(RUN).exits(0).says_nothing();
    }
    for (number, n) in
        [("71.0", 71), ("7.1E+01", 71), ("-7.10e+01", -71), ("1000.000", 1000), ("1E+03", 1000)]
    {
        let said =
            format!("`{number}` is read as an integer{}", if number == "1E+03" { ", but" } else { ";" });
        let sandbox = with_data(format!("1,{number}"));
        sandbox.run(&format!("{RUN} --query e(1,X)")).exits(0).says(&said).prints(&format!("e(1,{n})."));
    }
    with_data("1,2.000").run(RUN).exits(2).says("a thousands separator");
    for number in ["2.5", "(3)", "3-", "１２", "1.25E+01"] {
        with_data(format!("1,{number}")).run(RUN).exits(0).says(&format!("`{number}` is no integer"));
    }
    with_data("1,2\nTotal,\n").run(RUN).exits(0).says("e.csv:2:1: an empty cell");
    with_data("").run(RUN).exits(0).says("e.csv has no rows");
    with_data("Towns,\nyear,town\n1,a")
        .run("run p.lp --facts d --header")
        .says("e.csv:2:1: this row is read as a fact");
    with_data(DATA).run("run p.lp --facts d --header=f").exits(2).says("`f`");
}

#[test]
fn a_name_that_stands_for_nothing_gets_a_warning_with_the_nearest() {
    let rules = "path(X,Y) :- edge(X,Y).\npath(X,Z) :- pth(X,Y), edge(Y,Z).\n#show paths/2.\n";
    let sandbox = Sandbox::with(&[("p.lp", rules), ("d/edges.csv", "1,2"), ("d/my notes.csv", "\"")]);
    sandbox
        .run(RUN)
        .exits(0)
        .says("edges.csv matches no predicate; the nearest name is edge/2")
        .says("my notes.csv matches no predicate, and can't name one")
        .says("p.lp:1:14: edge/2 has no rule and no data; the nearest name is edges/2")
        .says("p.lp:2:14: pth/2 has no rule and no data; the nearest name is path/2")
        .says(
            "p.lp:3:7: paths/2 is asked for, but is in no rule and has no data; the nearest name is path/2",
        );
    sandbox.run("rewrite p.lp --with sf --query path(1)").exits(0).says("--query:1:1: path/1 is asked for");
    sandbox.write("p.lp", "#defined e/1. p(X) :- e(X), f(X). f(1).");
    sandbox.run("run p.lp").exits(0).says_nothing();
    sandbox.write("p.lp", "p(X) :- e(X).");
    sandbox.run("rewrite p.lp --with sf").exits(0).says_nothing();
}

#[test]
fn a_souffle_program_reads_its_inputs_by_their_types() {
    let rules = "#include \"types.dl\"\n.decl Age(who:Name, years:number)\n.input Age\n.decl Alias(a:Name, b:Name)\n\
                 .input Alias(filename=\"more.txt\", delimiter=\"|\", headers=true)\n.decl Out(who:Name)\n.output Out\n\
                 Out(b) :- Age(a, n), n > 17, Alias(a, b), b != \"bob\".\n";
    let sandbox = Sandbox::with(&[
        ("s/a.dl", rules),
        ("s/types.dl", ".type Name <: symbol"),
        ("s/more.txt", "a|b\nann|007\nann|bob\ncy|x"),
        ("d/Age.facts", "ann\t18\ncy\t3\n"),
        ("bad/Age.facts", "ann\t18\ncy\tthree\n"),
    ]);
    sandbox.run("run s/a.dl --facts d").prints("out(\"007\").").says_nothing();
    sandbox.run("run s/a.dl --facts d --with magic --query Age(X,3)").prints("age(\"cy\",3).");
    sandbox.run("run s/a.dl").prints("").says("Age.facts was not found");
    sandbox.run("run s/a.dl --facts bad").exits(2).says("Age.facts:2:1: `three` is no integer");
    sandbox.run("run s/a.dl --facts d --query Age(ann,N)").exits(2).says("write \"ann\"");
    sandbox.run("check s/a.dl --with casf --engine native --cases 20").exits(0).says_nothing();
    sandbox.write("d/Out.csv", "stale");
    sandbox.run("run s/a.dl --facts d").prints("out(\"007\").").says("Out.csv is not read");
}

#[test]
fn a_nemo_program_reads_its_imports() {
    let rules = "@import e :- csv{resource=\"in/edges.csv.gz\", format=(any,string)} .\np(?Y) :- e(a,?Y) .\n@output p .";
    let sandbox = Sandbox::with(&[("n/a.rls", rules)]);
    sandbox.write("n/in/edges.csv.gz", gzip(b"a,1\nb,2\na,c\n"));
    sandbox.run("run n/a.rls").prints("p(\"1\"). p(\"c\").").says_nothing();
    sandbox.run("run n/a.rls --query e(?x,\"2\")").prints("e(b,\"2\").");
}

#[test]
fn a_rewritten_souffle_program_still_reads_its_inputs() {
    let rules = ".decl Edge(x:symbol, y:symbol, w:number)\n.input Edge\n.decl o(x:symbol)\n.output o\n\
                 Edge(y, x, w) :- Edge(x, y, w).\no(y) :- Edge(\"b\", y, w), w > 0.";
    let sandbox = Sandbox::with(&[("a.dl", rules), ("d/Edge.facts", "a\tb\t1\nb\t7\t2\nb\tc\t0\n")]);
    sandbox.write("b.dl", sandbox.run("rewrite a.dl --with magic --to souffle").exits(0).stdout);
    sandbox.run("run b.dl --facts d").prints("o(\"7\"). o(\"a\").").says_nothing();
    sandbox
        .run("rewrite a.dl --with magic --to swipl")
        .exits(0)
        .says("doesn't import files such as \"Edge.facts\"");
    let Some(souffle) = rulediff_external::program_for_test("souffle") else { return };
    let mut souffle = std::process::Command::new(souffle);
    Ran::from(
        souffle.args(["--no-preprocessor", "-Fd", "b.dl"]).current_dir(sandbox.path()).output().unwrap(),
    )
    .exits(0);
    assert_eq!(BTreeSet::from_iter(sandbox.read("r_o.csv").lines()), ["7", "a"].into());
}

#[test]
fn min_and_max_are_those_of_souffle() {
    let rules = r#".decl n(x:number) n(-7). n(2). n(3).
        .decl s(x:symbol) s("b"). s("ab").
        .decl u(x:unsigned) u(0x5u).
        .decl o(x:number, y:number, s:symbol, u:unsigned) .output o(delimiter=",")
        o(x, max(x, 0, min(x + 2, 4)), min(a, "b"), max(k, 3u)) :-
            n(x), s(a), u(k), (!n(min(x + 1, 3)) ; max(x, 2) = 3, a = "b")."#;
    let expected = ["-7,0,ab,5", "-7,0,b,5", "3,4,b,5"];
    let sandbox = Sandbox::with(&[("a.dl", rules)]);
    let ours = sandbox.run("run a.dl").exits(0).stdout.replace(['o', '(', '"', ')', '.'], "");
    assert_eq!(BTreeSet::from_iter(ours.lines()), expected.into());
    let Some(souffle) = rulediff_external::program_for_test("souffle") else { return };
    let mut souffle = std::process::Command::new(souffle);
    Ran::from(souffle.args(["--no-preprocessor", "a.dl"]).current_dir(sandbox.path()).output().unwrap())
        .exits(0);
    assert_eq!(BTreeSet::from_iter(sandbox.read("o.csv").lines()), expected.into());
}

#[test]
fn prologs_arithmetic_is_that_of_swi_prolog() {
    let rules = "n(-7). n(2). n(3).\np(X,Y,A,B,C,D) :- n(X), n(Y), A is max(X,Y), B is min(X,Y), C is X mod Y, D is X div Y.";
    let sandbox = Sandbox::with(&[("p.pl", ":- [rules].\n"), ("rules.pl", rules)]);
    let ours = sandbox.run("run p.pl --query p(X,Y,A,B,C,D)").exits(0).stdout;
    let Some(swipl) = rulediff_external::program_for_test("swipl") else { return };
    let goal = "G = p(_,_,_,_,_,_), forall(G, format('~w.~n', [G]))";
    let theirs = std::process::Command::new(swipl)
        .args(["-g", goal, "-t", "halt", "p.pl"])
        .current_dir(sandbox.path())
        .output();
    let theirs = Ran::from(theirs.unwrap()).exits(0).stdout;
    assert_eq!(
        (ours.lines().count(), BTreeSet::from_iter(ours.lines())),
        (9, BTreeSet::from_iter(theirs.lines()))
    );
}
