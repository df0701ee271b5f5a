//! What the manuals and sources say of the engines that we have never met, on scripts in their place.

use rulediff_api::{Engine, Limits, Stop, Task};
use rulediff_external::Kind;
use rulediff_syntax::parse;

const PROGRAM: &str = "e(1). p(X) :- e(X). #show p/1.";

fn stand_in(kind: &str, shell: &str, script: &str) -> Box<dyn Engine> {
    let command = [shell, "-c", script, "sh"].map(str::to_owned);
    Kind::named(kind).unwrap().build("stand-in", None, &command).unwrap()
}

fn answer(engine: &dyn Engine) -> Result<String, Stop> {
    let input = parse(PROGRAM).unwrap();
    let task = Task::new(&input.program, &input.database).in_mode(engine.semantics());
    engine.run(task, &Limits::default()).map(|outcome| outcome.answer.to_string())
}

#[test]
fn xsb_consults_a_file_that_is_there() {
    let script = r#"while [ "$1" != -e ]; do shift || exit; done
        [ $# = 2 ] && [ -s "$(echo "$2" | sed -n "s/^consult('\(.*\)')\.$/\1/p")" ] && echo consulted >&2; exit 1"#;
    assert!(
        matches!(answer(&*stand_in("xsb", "sh", script)), Err(Stop::Crash(message)) if message.contains("consulted"))
    );
}

#[test]
fn nmo_gets_one_file_and_must_print_its_last_row() {
    // Nemo's binary is told from a Python by its name.
    let (folder, input) = (tempfile::tempdir().unwrap(), parse(PROGRAM).unwrap());
    let path = folder.path().join("nmo");
    std::os::unix::fs::symlink("/bin/sh", &path).unwrap();
    let nmo = |script| stand_in("nemo", path.to_str().unwrap(), script);
    assert!(nmo("").batches(&[Task::new(&input.program, &input.database); 3]).is_empty());
    assert_eq!(answer(&*nmo("echo 0")).unwrap(), "{}\n");
    assert!(matches!(answer(&*nmo("true")), Err(Stop::Crash(_))));
}
