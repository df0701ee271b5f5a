//! The texts in a finding's folder.

use itertools::Itertools;
use rulediff_api::{Script, Task};
use rulediff_rewrite::{Origin, Rewritten};
use rulediff_syntax::{Clingo, Language};

use super::record::{MUTANT_OF, Record};
use super::suspect::Suspect;
use crate::compare::judge::Judge;
use crate::panics;
use crate::switched::Switched;
use crate::third_party::rewriter::Rewriter;
use crate::verdict::{Blame, ITSELF, Kind, Member, Shown};

/// The user's own text, with the data.
pub(super) const OWN_TEXT: &str = "own.lp";

pub(super) const REPORT: &str = "report.md";

/// The program and the data of the member of a batch that has this number, from 1.
pub(super) fn of_member(number: usize, language: Language) -> [String; 2] {
    ["program", "data"].map(|stem| format!("batch-{number}-{stem}.{}", language.extension()))
}

/// The name and contents of each file but the record.
pub(super) fn of(record: &Record, suspect: &Suspect, judge: &Judge) -> Vec<(String, String)> {
    let Suspect { sample, chain, fault, .. } = suspect;
    let database = sample.database();
    let [program, data, result] = ["program", "data", "rewritten"]
        .map(|stem| format!("{stem}.{}", sample.program.language.extension()));
    let mut files = vec![(program.clone(), sample.program.to_string()), (data.clone(), database.to_string())];
    let mut add = |name: &str, text: String| files.push((name.to_owned(), text));
    let mut shown = vec![("Program", sample.program.to_string()), ("Data", database.to_string())];

    for (number, Member { program, database, .. }) in (1..).zip(suspect.members()) {
        let [rules, data] = of_member(number, program.language);
        add(&rules, program.to_string());
        add(&data, database.to_string());
    }
    let rewritten = match fault.identity.site == ITSELF {
        true => None,
        false => panics::catch(|| chain.rewrite_for(&sample.program, &database)).ok().and_then(Result::ok),
    };
    if let Some(Rewritten { program, text, .. }) = &rewritten {
        add(&result, text.clone().unwrap_or_else(|| program.to_string()));
        shown.extend(
            (!chain.stages().is_empty())
                .then(|| ("Rewritten program", text.clone().unwrap_or_else(|| Clingo(program).to_string()))),
        );
    }
    let engine =
        judge.engines.iter().find(|engine| record.blame == Blame::Engine && engine.name() == record.subject);
    let switched = engine.map(|engine| Switched::new(&**engine, &fault.switches));
    let engine = switched.as_deref();
    let evaluated = rewritten.as_ref().map_or(&sample.program, |rewritten| &rewritten.program);
    let script = match &fault.input {
        Shown::Case => engine
            .and_then(|engine| engine.script(Task::new(evaluated, &database).in_mode(engine.semantics()))),
        Shown::Batch(members, _) => {
            engine.and_then(|engine| engine.batch_script(&members.iter().map(Member::task).collect_vec()))
        }
        Shown::OwnText(text) => Some(Script {
            files: vec![(OWN_TEXT.to_owned(), text.clone())],
            command: ["clingo", OWN_TEXT, "0"].map(str::to_owned).to_vec(),
        }),
    };
    let engine = shell_words::quote(engine.map_or("reference", |engine| engine.name()));
    let command = match (script, record.origin) {
        (Some(script), _) => {
            let inputs = script.files.iter().take(suspect.members().len().max(1));
            shown = inputs.map(|(_, text)| ("Input", text.clone())).collect();
            script.files.into_iter().for_each(|(name, text)| add(&name, text));
            shell_words::join(&script.command)
        }
        (None, Origin::Own) => format!("rulediff run {program} {data} --with {chain} --engine {engine}"),
        (None, Origin::Command) if record.blame == Blame::Rewriting => {
            shown[0].1 = Rewriter::input(&sample.program);
            add("input.lp", shown[0].1.clone());
            format!(
                "{} < input.lp",
                shell_words::join(shell_words::split(&record.rewriting).unwrap_or_default())
            )
        }
        (None, _) => format!("rulediff run {result} {data} --engine {engine}"),
    };
    add("command.sh", format!("{command}\n"));
    shown.push(("Command", format!("{command}\n")));
    for (name, title, answer) in
        [("expected.txt", "Expected", &fault.expected), ("actual.txt", "Actual", &fault.actual)]
    {
        if let Some(answer) = answer {
            add(name, answer.to_string());
            shown.push((title, answer.to_string()));
        }
    }
    add("difference.txt", format!("{}\n", fault.message));
    shown.push(("What is wrong", format!("{}\n", fault.message)));
    add(REPORT, report(record, &shown));
    files
}

/// A text for an upstream tracker.
fn report(record: &Record, sections: &[(&str, String)]) -> String {
    let what = match record.kind {
        Kind::WrongAnswer if record.blame == Blame::Rewriting => "changes the answer",
        Kind::WrongAnswer => "gives a wrong answer",
        Kind::Crash => "crashes",
        Kind::Invariant => "breaks an invariant",
        Kind::Hang => "leads to a run that doesn't end",
    };
    let plain = |text: &str| text.replace(|c: char| c.is_control() || "`<>[]*&".contains(c), " ");
    let mut text = format!("# {} {what}\n\n", plain(&record.subject));
    if let Some(programs) = record.batch {
        text +=
            &format!("It shows when {programs} programs are run in one process, and each is right alone. ");
        text += "The answers below, if any, are those of one of them.\n\n";
    }
    if !record.switches.is_empty() {
        text += &format!("It shows with {}.\n\n", plain(&record.switches.join(" and ")));
    }
    if record.reproduced == Some(false) {
        text += "This was seen once, and didn't show when the same input was run again.\n\n";
    }
    for (title, code) in sections.iter().filter(|(_, code)| !code.is_empty()) {
        // Indented, since no text can close such a block early, as it could a fenced one.
        text += &format!(
            "{title}:\n\n{}\n\n",
            code.split_terminator(['\n', '\r']).map(|line| format!("    {line}")).join("\n")
        );
    }
    let versions =
        record.versions.iter().map(|(name, version)| plain(&format!("{name} {version}"))).join(", ");
    let Record { profile, seed, index, .. } = record;
    let source = match profile.starts_with(MUTANT_OF) {
        true => format!("Shrunk from {}.\n", plain(profile)),
        false => {
            format!("Shrunk from `rulediff generate --profile {profile} --seed {seed} --index {index}`.\n")
        }
    };
    text + &format!(
        "Judged by {}. Versions: {versions}.\n{}",
        plain(&record.judges),
        if profile.is_empty() { "" } else { &source }
    )
}
