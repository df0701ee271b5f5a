//! The `rewrite` command that prints a winner for its engine.

use clap::{Arg, ArgMatches, Args};
use itertools::Itertools;
use rulediff_api::Engine;
use rulediff_rewrite::Chain;
use rulediff_syntax::{Original, Syntax};

use crate::input::Files;

/// What the commands for one program share.
pub struct RewriteCommand {
    /// The files, and the flags that they were read with.
    words: Vec<String>,
    /// `None` if `--drop-in` would refuse the program.
    original: Option<Original>,
    /// The program was read with arithmetic that wraps, which only `run` does.
    wraps: bool,
}

impl RewriteCommand {
    pub fn new(files: &Files, matches: &ArgMatches, wraps: bool) -> Self {
        let reading = Files::augment_args(clap::Command::new(""));
        let given = matches.subcommand().into_iter().flat_map(|(_, matches)| {
            reading.get_arguments().filter(|flag| !flag.is_positional()).flat_map(|flag| words(flag, matches))
        });
        let words = files.paths().iter().map(|path| path.display().to_string()).chain(given).collect_vec();
        // A pipe can't be read twice.
        let may_drop_in = files.paths().iter().all(|path| path.is_file())
            && !words.iter().any(|word| word == "--active-domain");
        let original = may_drop_in.then(|| files.program_reader().ok()?.finish_original().ok()).flatten();
        Self { words, original, wraps }
    }

    /// Whether the program is written for `engine`.
    pub fn is_own_engine(&self, engine: &dyn Engine) -> bool {
        matches!(
            (self.original.as_ref().map(Original::syntax), engine.kind()),
            (Some(Syntax::Clingo), "clingo")
                | (Some(Syntax::Souffle), "souffle")
                | (Some(Syntax::Nemo), "nemo")
        )
    }

    /// Quoted for a shell. `None` if `engine` can run the files as they are.
    pub fn printing(&self, rewriting: &str, engine: &dyn Engine) -> Option<String> {
        let (chain, is_own) = (rewriting.parse::<Chain>().ok()?, self.is_own_engine(engine));
        if chain.stages().is_empty() && (is_own || !engine.is_external()) {
            return None;
        }
        let (command, form) = if is_own && self.drops_in(&chain) {
            ("rewrite", vec!["--drop-in"])
        } else if self.wraps {
            ("run", vec!["--engine", engine.name()])
        } else {
            ("rewrite", vec!["--to", if engine.is_external() { engine.kind() } else { "rulediff" }])
        };
        let words = ["rulediff", command].into_iter().chain(self.words.iter().map(String::as_str));
        Some(shell_words::join(words.chain(["--with", rewriting]).chain(form)))
    }

    /// `--drop-in` leaves constants open, and a rewriting that needs their values then changes nothing.
    fn drops_in(&self, chain: &Chain) -> bool {
        self.original.as_ref().is_some_and(|original| {
            chain.drop_in(original).is_some_and(|result| result.rules != original.input.program.rules)
        })
    }
}

/// `flag` as often as the user gave it, with its values.
fn words(flag: &Arg, matches: &ArgMatches) -> Vec<String> {
    let (id, name) = (flag.get_id().as_str(), format!("--{}", flag.get_long().unwrap_or_default()));
    if matches.value_source(id) != Some(clap::parser::ValueSource::CommandLine) {
        return Vec::new();
    }
    let occurrences = matches.get_raw_occurrences(id).into_iter().flatten();
    let each = occurrences.flat_map(|values| {
        let value = values.map(|value| value.to_string_lossy()).join(",");
        if !flag.get_action().takes_values() || (flag.is_require_equals_set() && value.is_empty()) {
            vec![name.clone()]
        } else if flag.is_require_equals_set() || value.starts_with('-') {
            vec![format!("{name}={value}")]
        } else {
            vec![name.clone(), value]
        }
    });
    each.collect()
}
