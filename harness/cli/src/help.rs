//! Examples in `--help`, completions, and the manual page.

use std::io::Write;

use clap::Command;
use clap_complete::Shell;
use clap_mangen::Man;
use itertools::Itertools;

use crate::exit::{Exit, Failure};
use crate::terminal;

/// Each without its leading `rulediff`. A test parses them all.
const EXAMPLES: [&str; 26] = [
    "run path.lp --facts data --query 'p(1,Y)'",
    "run analysis.dl --facts facts --with magic --engine clingo --json",
    "rewrite path.lp --query 'p(1,Y)' --with casf+edt",
    "rewrite path.lp --with magic --to souffle",
    "check plain.lp --against tuned.lp",
    "check encoding.lp --rewriter ngo --time 1m",
    "fuzz --with edt --time 5m",
    "fuzz --engine clingo --profile disjunctive --seed 7 --cases 10000",
    "fuzz --engine souffle --mutate souffle/tests --time 1h",
    "replay out/findings/FOLDER",
    "reduce analysis.dl --facts facts --engine souffle:magic",
    "reduce encoding.lp instance.lp --test ./still-crashes.sh",
    "generate --profile asp --seed 7",
    "generate --benchmark gen-26 --seed 1 --out gen-26",
    "bench edt --scale paper --engine native,clingo",
    "bench mine.toml",
    "bench engines --engine old --engine new --baseline old",
    "bench --program analysis.dl --facts facts",
    "report out/shard-1 out/shard-2",
    "nightly --history out/history",
    "engines --config rulediff.toml",
    "engines --try mine",
    "faults clingo-bound-waits-for-own-condition",
    "completions bash > ~/.local/share/bash-completion/completions/rulediff",
    "completions zsh > ~/.zfunc/_rulediff",
    "man > ~/.local/share/man/man1/rulediff.1",
];

pub fn with_examples(root: Command) -> Command {
    root.mut_subcommands(|command| {
        let own = EXAMPLES.iter().filter(|example| example.split(' ').next() == Some(command.get_name()));
        let examples = own.map(|example| format!("  rulediff {example}")).join("\n");
        let before = command.get_after_help().map(|text| format!("{text}\n")).unwrap_or_default();
        command.after_help(format!("{before}Examples:\n{examples}"))
    })
}

pub fn completions(shell: Shell, mut root: Command) -> Result<Exit, Failure> {
    // It would panic on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut root, "rulediff", &mut script);
    terminal::write(|out| out.write_all(&script)).map(|()| Exit::FINE)
}

/// One page, with a section for each command.
pub fn man(mut root: Command) -> Result<Exit, Failure> {
    root.build();
    terminal::write(|out| {
        Man::new(root.clone()).render(out)?;
        for command in root
            .get_subcommands_mut()
            .filter(|command| !command.is_hide_set() && command.get_name() != "help")
        {
            let help = command.render_long_help().to_string().replace('\\', "\\e").replace('\n', "\n\\&");
            writeln!(out, ".SH \"RULEDIFF {}\"\n.nf\n{help}\n.fi", command.get_name().to_uppercase())?;
        }
        Ok(())
    })?;
    Ok(Exit::FINE)
}

#[test]
fn each_command_has_an_example_that_it_accepts() {
    let root = crate::command_line();
    let shown = root.get_subcommands().filter(|command| !command.is_hide_set()).map(Command::get_name);
    let parsed = EXAMPLES.map(|example| {
        let words = shell_words::split(example.split(" > ").next().unwrap()).unwrap();
        let matches = root.clone().no_binary_name(true).try_get_matches_from(words);
        matches.unwrap_or_else(|error| panic!("{example}: {error}")).subcommand_name().unwrap().to_owned()
    });
    assert_eq!(parsed.iter().dedup().collect_vec(), shown.collect_vec());
}
