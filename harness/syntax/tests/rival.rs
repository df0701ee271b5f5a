//! One encoding derives a predicate that the other reads. Which facts are rules, and which are data?

use itertools::Itertools;
use rulediff_syntax::{DataFormat, Input, Reader};

const DERIVES: &str = "d(X) :- e(X).";
const COPY: &str = "d(X1) :- d_given(X1).";

fn read(program: &str, instance: &str) -> Input {
    let mut reader = Reader::default();
    reader.text("program.lp", format!("{program} o(X) :- d(X). #show o/1."));
    reader.text("instance.lp", instance.to_owned());
    reader.finish().unwrap()
}

fn rules_for_d(input: &Input) -> String {
    let rules = input.program.rules.iter().map(ToString::to_string);
    rules.filter(|rule| rule.starts_with("d(")).sorted().join(" ")
}

/// The rules for `d` of each program, and the data, which are the same whichever program comes first.
fn aligned(programs: [&str; 2], instance: &str, table: Option<&str>) -> [String; 3] {
    let in_order = |first: usize| {
        let [mut input, mut other] = [first, 1 - first].map(|i| read(programs[i], instance));
        if let Some(table) = table {
            let folder = tempfile::tempdir().unwrap();
            std::fs::write(folder.path().join("d.csv"), table).unwrap();
            input.add_data(&[folder.path()], &DataFormat::default()).unwrap();
        }
        input.align_with(&mut other, "other");
        let mut found = [rules_for_d(&input), rules_for_d(&other), input.database.facts().iter().join(" ")];
        found.swap(0, first);
        found
    };
    assert_eq!(in_order(0), in_order(1));
    in_order(0)
}

#[test]
fn facts_in_a_programs_own_file_are_its_rules() {
    assert_eq!(aligned(["d(1).", DERIVES], "e(2).", None), ["d(1) :- 0 = 0.", DERIVES, "e(2)"]);
}

#[test]
fn facts_of_instances_and_tables_are_data_for_both_and_so_is_their_absence() {
    let both = format!("{DERIVES} {COPY}");
    assert_eq!(aligned(["", DERIVES], "", None), [COPY, &both, ""]);
    assert_eq!(
        aligned(["", DERIVES], "d(2). d(3..4).", None),
        [COPY, &both, "d_given(2) d_given(3) d_given(4)"]
    );
    assert_eq!(aligned(["", DERIVES], "", Some("5\n")), [COPY, &both, "d_given(5)"]);
}

#[test]
fn own_facts_and_data_for_one_predicate_are_told_apart() {
    assert_eq!(
        aligned(["d(0). d(1..1).", &format!("d(9). {DERIVES}")], "d(2). d(1+2).", Some("4\n")),
        [
            &format!("d(0) :- 0 = 0. d(1) :- 0 = 0. {COPY}"),
            &format!("d(9). {DERIVES} {COPY}"),
            "d_given(2) d_given(3) d_given(4)"
        ]
    );
}

#[test]
fn rules_keep_their_lines_when_an_instance_came_first() {
    let mut reader = Reader::default();
    reader.text("instance.lp", "d(1). d(2..3).".to_owned());
    reader.text("program.lp", format!("\n{DERIVES}\no(X) :- d(X)."));
    let mut input = reader.finish().unwrap();
    input.align_with(&mut read("", ""), "other");
    let lines = input.program.rules.iter().map(|rule| input.locate(rule).map(|location| location.line));
    assert_eq!(lines.collect_vec(), [Some(2), Some(3), None]);
}
