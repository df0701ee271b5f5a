//! Large data is read and printed in shares, and nothing may show where those begin.

use std::collections::BTreeSet;

use itertools::Itertools;
use rulediff_syntax::{Cell, DataFormat, Database, Reader, Threads, Value, parse};

/// Numbers that look random, below `bound`.
fn numbers(bound: u64) -> impl Iterator<Item = u64> {
    let states =
        std::iter::successors(Some(1u64), |n| Some(n.wrapping_mul(6364136223846793005).wrapping_add(1)));
    states.map(move |state| (state >> 24) % bound)
}

/// The stored facts and the dictionary, each in its order, and the warnings. Or else the error.
type Read = Result<(Vec<String>, Vec<String>, Vec<String>), String>;

/// What one thread reads, which several have to read too.
fn read(rules: &str, table: Option<(&str, &str)>) -> Read {
    let folder = tempfile::tempdir().unwrap();
    table.into_iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    let on = |count| {
        let (mut reader, mut format) = (Reader::default(), DataFormat::default());
        (reader.threads, format.threads) = (Threads::new(count), Threads::new(count));
        reader.text("a.lp", rules.to_owned());
        let mut input = reader.finish().map_err(|error| error.to_string())?;
        input
            .add_data(&Vec::from_iter(table.map(|_| folder.path())), &format)
            .map_err(|error| error.to_string())?;
        let rules = input.program.rules.iter().map(ToString::to_string);
        let facts = input.database.iter().map(|fact| fact.to_string()).chain(rules).collect();
        Ok((facts, input.database.dictionary().entries().map(Value::to_string).collect(), input.warnings))
    };
    let one = on(1);
    assert!([2, 5].into_iter().all(|count| on(count) == one));
    one
}

#[test]
fn a_table_is_the_same_on_any_number_of_threads() {
    // Most line breaks are within quotes, and what follows them looks like a row.
    let cells = |n: u64| match n % 4 {
        0 => (format!("{}", n << 20), format!("{}", n << 20)),
        1 => (format!("w{n}"), format!("w{n}")),
        2 => (format!("\"W \"\"{n}\"\"\""), format!("\"W \\\"{n}\\\"\"")),
        _ => (format!("\"{}{n}\"", "x,y\n".repeat(9)), format!("\"{}{n}\"", "x,y\\n".repeat(9))),
    };
    let (rows, facts): (Vec<_>, Vec<_>) = (numbers(5000).map(cells).tuples().take(12_000))
        .map(|(a, b)| (format!("{},{}\n", a.0, b.0), format!("e({},{})", a.1, b.1)))
        .unzip();
    let (stored, ..) = read("#defined e/2.", Some(("e.csv", &format!("1,2\n{}", rows.concat())))).unwrap();
    assert!(stored[1..] == facts);
}

#[test]
fn the_first_fault_or_warning_of_a_table_is_reported() {
    let with = |odd: [&str; 2]| {
        let row = |line: usize| match line {
            25_000 => format!("{}\n", odd[0]),
            38_000 => format!("{}\n", odd[1]),
            _ => format!("{line}\t{line}\n"),
        };
        read("#defined e/2.", Some(("e.facts", &(1..40_000).map(row).join(""))))
    };
    assert!(with(["1\t2\t3", "1"]).unwrap_err().contains("e.facts:25000:1: this row has 3 cells"));
    assert!(with(["1\t2", "1\t07"]).unwrap_err().contains("e.facts:38000:1: `07` would be the integer 7"));
    let (.., warnings) = with(["1\t2.5", "1\t3.5"]).unwrap();
    assert!(matches!(&warnings[..], [only] if only.contains("e.facts:25000:1: `2.5` is no integer")));
}

#[test]
fn facts_among_rules_and_comments_are_the_same_on_any_number_of_threads() {
    let facts = numbers(9000)
        .take(24_000)
        .map(|n| format!("p{}(\"s{n}\",c{},{})", n / 8000, n / 2, n << 22))
        .collect_vec();
    let lines = |facts: &[String]| facts.iter().map(|fact| format!("{fact}.\n")).join("");
    let [before, hidden, middle, after] =
        [0..5000, 5000..14_000, 14_000..20_000, 20_000..24_000].map(|range| lines(&facts[range]));
    let text = format!("{before}%*\n{hidden}*%\n{middle}q(X) :- p0(X,k,_).\n{after}");
    let (stored, ..) = read(&text, None).unwrap();
    let expected =
        facts[..5000].iter().chain(&facts[14_000..]).map(String::as_str).chain(["q(X) :- p0(X,k,_)."]);
    assert!(stored.iter().map(String::as_str).sorted().eq(expected.sorted()));
    assert!(read(&format!("{text}p0(1 2).\n{after}"), None).unwrap_err().starts_with("a.lp:24004:6"));
}

#[test]
fn rows_are_sorted_without_repeats() {
    for (width, bound, is_grouped) in [
        (1, 30_000, false),
        (2, 900, false),
        (2, 1 << 32, false),
        (2, 300, true),
        (3, 40, true),
        (5, 7, false),
    ] {
        let mut cells = numbers(bound).take(60_000).map(|n| Cell(n as u32)).collect_vec();
        if is_grouped {
            cells = cells.chunks(width).sorted_by_key(|row| row[0]).flatten().copied().collect();
        }
        let expected = BTreeSet::from_iter(cells.chunks(width)).into_iter().flatten().copied().collect_vec();
        Threads::new(3).sort_rows(&mut cells, width);
        assert!(cells == expected, "{width} columns below {bound}");
    }
}

#[test]
fn a_large_answer_is_printed_in_the_order_of_texts_and_written_in_that_of_values() {
    let value = |n: u64| match n % 5 {
        0 => Value::Integer(n as i64 * 9973 - 1_000_000),
        1 => Value::Integer((n as i64 - 20_000) << 40),
        2 => Value::Symbol(format!("c{n}").as_str().into()),
        3 => Value::String(format!("a long start that many share {n}").as_str().into()),
        _ => Value::function("f".into(), vec![Value::Integer(n as i64)]),
    };
    let mut model = Database::default();
    numbers(90_000)
        .map(value)
        .tuples()
        .take(24_000)
        .for_each(|(a, b)| model.insert("p".into(), [a, b].into_iter()));
    let facts = BTreeSet::from_iter(model.iter());
    let cell = |value: &Value| value.to_string().replace('"', "");
    let table = facts.iter().map(|fact| fact.arguments.iter().map(cell).join(",") + "\n").join("");
    let listing = facts.iter().map(|fact| format!("{fact};")).sorted().join("");

    let (mut written, mut printed) = (Vec::new(), Vec::new());
    parse("#show p/2.").unwrap().output_files(&model).unwrap()[0]
        .write(&model, Threads::new(3), &mut written)
        .unwrap();
    let mut print = |block: &[u8]| {
        printed.extend([block, b";"].concat());
        Ok(())
    };
    model.for_each_block(None, ";", Threads::new(3), &mut print).unwrap();
    assert!(written == table.as_bytes() && printed == listing.as_bytes());
}
