//! What counts as a regression, on made-up times, and what a history survives.

use rulediff_reports::{FORMAT, History, IN_A_NEW_WAY, KNOWN_FAULTS, Measurement, Outcome, Status};

/// Five runs of about `seconds`, on a machine whose yardstick takes `pace` times as long as usual.
fn runs(seconds: f64, pace: f64) -> Vec<Measurement> {
    let run = |noise: f64| {
        let mut row = Measurement::default();
        (row.format, row.status, row.suite, row.workload) = (FORMAT, Status::Ok, "s".into(), "w".into());
        (row.engine, row.engine_version, row.answer) = ("e".into(), "1.0".into(), "42".into());
        (row.wall_seconds, row.yardstick_seconds) = (Some(seconds * noise), Some(0.01 * pace));
        (row.derived, row.timeout_seconds) = (Some(100), Some(5.0));
        row
    };
    [1.0, 1.3, 1.1, 1.02, 1.6].map(run).to_vec()
}

fn with(mut rows: Vec<Measurement>, change: impl Fn(&mut Measurement)) -> Vec<Measurement> {
    rows.iter_mut().for_each(change);
    rows
}

fn twice(first: Vec<Measurement>, second: Vec<Measurement>) -> Vec<Measurement> {
    [first, with(second, |row| row.is_second = true)].concat()
}

fn history(nights: &[Vec<Measurement>]) -> (tempfile::TempDir, History) {
    let folder = tempfile::tempdir().unwrap();
    let mut history = History::open(folder.path()).unwrap();
    nights.iter().for_each(|rows| drop(history.add(rows.clone(), folder.path()).unwrap()));
    (folder, history)
}

/// After one usual night.
fn alarms(tonight: Vec<Measurement>) -> String {
    history(&[runs(0.1, 1.0), tonight])
        .1
        .verdict()
        .with_outcome(Outcome::Failed)
        .map(|check| &*check.message)
        .collect()
}

#[test]
fn a_slowdown_must_be_large_confirmed_and_not_the_machines() {
    let slow = || with(runs(0.2, 1.0), |row| row.engine_version = "1.1".into());
    assert_eq!(
        alarms(twice(slow(), slow())),
        "it is 2.0 times slower, in two measurements (e went from 1.0 to 1.1)"
    );
    assert_eq!(alarms(twice(slow(), runs(0.1, 1.0))), "");
    assert_eq!(alarms(twice(runs(0.13, 1.0), runs(0.13, 1.0))), "");
    assert_eq!(alarms(twice(runs(0.2, 2.0), runs(0.2, 2.0))), "");
    let elsewhere = |rows| with(rows, |row| row.machine = "another".into());
    assert_eq!(alarms(elsewhere(twice(slow(), slow()))), "");

    let usual = history(&[runs(0.1, 1.0)]).1;
    assert_eq!([slow(), runs(0.2, 2.0)].map(|tonight| usual.suspects(&tonight).len()), [1, 0]);
}

#[test]
fn counts_answers_and_statuses_need_no_second_measurement() {
    let changed = |change: fn(&mut Measurement)| alarms(with(runs(0.1, 1.0), change));
    assert!(changed(|row| row.derived = Some(101)).starts_with("it derives 101 facts, and derived 100"));
    assert!(changed(|row| row.answer = "43".into()).starts_with("its answer has changed"));
    assert!(changed(|row| row.status = Status::WrongAnswer).starts_with("wrong-answer"));
    assert_eq!(changed(|row| row.derived = Some(99)), "");
    assert_eq!(changed(|row| (row.answer, row.input) = ("43".into(), "other data".into())), "");
}

#[test]
fn a_new_time_out_is_a_slowdown() {
    let out =
        || with(runs(0.1, 1.0)[..1].to_vec(), |row| (row.status, row.wall_seconds) = (Status::TimeOut, None));
    assert!(alarms(twice(out(), out())).starts_with("it times out, and so is at least 50.0 times slower"));
}

#[test]
fn a_known_fault_that_has_gone_is_noted() {
    let fault =
        |status| with(runs(0.1, 1.0), move |row| (row.suite, row.status) = (KNOWN_FAULTS.into(), status));
    let verdict = history(&[fault(Status::Crash), fault(Status::Ok)]).1.verdict();
    assert_eq!(
        (verdict.notes, verdict.checks.len()),
        (vec!["the known fault w is gone in e 1.0".to_owned()], 0)
    );
}

#[test]
fn a_witness_that_fails_in_a_new_way_is_noted() {
    for (note, notes) in [("listed", 0), (IN_A_NEW_WAY, 1)] {
        let fail = |row: &mut Measurement| {
            (row.suite, row.status, row.note) = (KNOWN_FAULTS.into(), Status::Crash, note.into())
        };
        let verdict = history(&[with(runs(0.1, 1.0), fail)]).1.verdict();
        assert_eq!((verdict.notes.len(), verdict.checks.len()), (notes, 0));
    }
}

#[test]
fn damaged_and_newer_files_are_named_and_passed_over() {
    let newer = with(runs(0.4, 1.0), |row| row.format += 1);
    let (folder, _) = history(&[runs(0.1, 1.0), runs(0.2, 1.0), runs(0.3, 1.0), newer]);
    let mut files = Vec::from_iter(folder.path().read_dir().unwrap().map(|entry| entry.unwrap().path()));
    files.sort();
    let mut bytes = std::fs::read(&files[1]).unwrap();
    bytes[200] ^= 1;
    std::fs::write(&files[1], &bytes).unwrap();
    std::fs::write(folder.path().join("cut.parquet"), &bytes[..500]).unwrap();
    // What a writer leaves that was killed.
    std::fs::write(folder.path().join(".draft-x"), &bytes[..500]).unwrap();

    let history = History::open(folder.path()).unwrap();
    assert_eq!(
        Vec::from_iter(history.nights.into_iter().map(|night| night.rows)),
        [runs(0.1, 1.0), runs(0.3, 1.0)]
    );
    assert_eq!(history.damaged.len(), 3);
    assert!(history.damaged[1].contains(files[1].to_str().unwrap()) && history.damaged[2].contains("format"));
}

#[test]
fn writers_at_once_lose_nothing() {
    let folder = tempfile::tempdir().unwrap();
    std::thread::scope(|scope| {
        for writer in 1..=4 {
            let folder = folder.path();
            scope.spawn(move || {
                let mut history = History::open(folder).unwrap();
                history.add(runs(f64::from(writer), 1.0), folder).unwrap();
                history.report(folder).unwrap();
            });
        }
    });
    let history = History::open(folder.path()).unwrap();
    assert_eq!((history.nights.len(), history.damaged.len()), (4, 0));
}

#[test]
fn a_night_of_one_row_reads_back() {
    let one = runs(0.1, 1.0)[..1].to_vec();
    let history = History::open(history(std::slice::from_ref(&one)).0.path()).unwrap();
    assert_eq!((&history.damaged[..], &history.nights[0].rows), (&[][..], &one));
}

#[test]
fn a_job_that_stops_answering_is_never_just_skipped() {
    let now = |status| with(runs(0.1, 1.0), move |row| (row.status, row.answer) = (status, String::new()));
    let verdict = |nights: &[_]| history(nights).1.verdict();
    let again = verdict(&[runs(0.1, 1.0), now(Status::MemoryOut), now(Status::MemoryOut)]);
    assert_eq!(again.with_outcome(Outcome::Failed).count(), 1);
    for status in [Status::NotApplicable, Status::Unverified] {
        assert!(verdict(&[runs(0.1, 1.0), now(status)]).notes[0].contains(&format!("is now {status}")));
    }
}
