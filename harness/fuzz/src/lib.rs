//! What the targets of cargo-fuzz do with their input.

use rulediff_api::{Mode, Task};
use rulediff_external::KINDS;
use rulediff_syntax::{DataFormat, LeadingZeros, Ragged, Reader, Syntax, parse};

/// The input is read or refused. What is read prints to a text that reads too.
pub fn program(syntax: Syntax, bytes: &[u8]) {
    let Ok(text) = std::str::from_utf8(bytes) else { return };
    // Long intervals are legal, and would take all the time.
    if text.contains("..")
        && (text.matches("..").count() > 2 || text.contains(['*', 'x']) || has_long_number(text))
    {
        return;
    }
    for syntax in [Some(syntax), None] {
        let mut reader = Reader::default();
        reader.syntax = syntax;
        reader.text("input", text.to_owned());
        match reader.finish().and_then(|input| input.check_safety().map(|()| input)) {
            Ok(input) => {
                let printed = format!("{}{}", input.program, input.database);
                let _ = (input.lints(true), input.program.for_clingo());
                if let Some(error) = parse(&printed).err().filter(|error| !error.is_limit) {
                    panic!("{printed}\n{error}");
                }
            }
            Err(error) => assert!(!error.to_string().is_empty()),
        }
    }
}

fn has_long_number(text: &str) -> bool {
    text.as_bytes().windows(3).any(|window| window.iter().all(u8::is_ascii_digit))
}

/// The first byte chooses the file's name and the flags.
pub fn table(bytes: &[u8]) {
    let [choice, contents @ ..] = bytes else { return };
    let (folder, choice) = (tempfile::tempdir().unwrap(), usize::from(*choice));
    std::fs::write(folder.path().join(["e.csv", "f.csv", "e.tsv", "e.facts"][choice % 4]), contents).unwrap();
    let mut format = DataFormat::default();
    format.has_header = (choice & 4 > 0).then_some((None, choice & 8 > 0)).into_iter().collect();
    format.skipped_rows = [(None, choice >> 4 & 1)].into_iter().collect();
    format.ragged = [None, None, Some(Ragged::Pad), Some(Ragged::Skip)][choice >> 5 & 3];
    format.leading_zeros = (choice & 128 > 0).then_some(LeadingZeros::Keep);
    let mut input = parse("p(X) :- e(X,_).").unwrap();
    match input.add_data(&[folder.path()], &format) {
        Ok(()) => assert_eq!(parse(&input.database.to_string()).unwrap().database, input.database),
        Err(error) => assert!(!error.to_string().is_empty()),
    }
}

/// The first byte chooses the engine and the task.
pub fn engine_output(bytes: &[u8]) {
    let [choice, output @ ..] = bytes else { return };
    let (choice, output) = (usize::from(*choice), String::from_utf8_lossy(output));
    let programs = [
        "e(1,a). p(X,Y) :- e(X,Y). q :- e(_,_).",
        "e(1). e(a). p(X) :- e(X). p(1)?",
        "e(a) . e(?x) -> p(?x,?y) .",
    ];
    let input = parse(programs[choice / KINDS.len() % programs.len()]).unwrap();
    let task = Task::new(&input.program, &input.database).in_mode(Mode::Models);
    let _ = KINDS[choice % KINDS.len()].read_output(task, &output).map(|answer| answer.to_string());
}
