//! The options of an engine that must not change its answer, and the drawing of a few.
//!
//! A switch that starts with `-` or has a `=` goes on the command line. Any other is written into the program.

use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use rulediff_api::option_of;

/// The number of switches in a draw is one of these. Some draws have none, since a switch can also hide a
/// fault.
const COUNTS: [usize; 7] = [0, 0, 1, 2, 3, 3, 4];

/// Switches of which a run gets at most one.
pub(crate) struct Choice {
    pub switches: &'static [&'static str],
    /// If the user's command has one of these options, it has made this choice.
    pub made_by: &'static [&'static str],
}

impl Choice {
    pub const fn of(switches: &'static [&'static str]) -> Self {
        Self { switches, made_by: &[] }
    }

    /// Leaves the choice to a user whose command has one of these options.
    pub const fn unless(self, made_by: &'static [&'static str]) -> Self {
        Self { made_by, ..self }
    }

    fn is_made_by(&self, word: &str) -> bool {
        let given = option_of(word).replacen("--no-", "--", 1);
        let is_given = |option: &str| match option.strip_prefix("--") {
            // A long option may be cut short, and a short one may have its value attached.
            Some(_) => given.len() > "--".len() && option.replacen("--no-", "--", 1).starts_with(&given),
            None => option.starts_with('-') && word.starts_with(option),
        };
        self.switches.iter().chain(self.made_by).map(|switch| option_of(switch)).any(is_given)
    }
}

/// Whether `switch` goes on the command line, and not into the program.
pub(crate) fn is_argument(switch: &str) -> bool {
    switch.starts_with('-') || switch.contains('=')
}

/// The choices that `command` leaves open.
pub(crate) fn open<'a>(table: &'a [Choice], command: &[String]) -> Vec<&'a Choice> {
    table.iter().filter(|choice| !command.iter().any(|word| choice.is_made_by(word))).collect()
}

/// A few switches, which depend on `number` alone.
pub(crate) fn draw(choices: &[&Choice], number: u64) -> Vec<String> {
    let random = &mut ChaCha8Rng::seed_from_u64(number);
    let count = COUNTS.choose(random).copied().unwrap_or_default();
    // A short table would otherwise be drawn whole most of the time.
    let chosen: Vec<_> = choices.sample(random, count.min(choices.len().div_ceil(2))).collect();
    let mut switches: Vec<_> =
        chosen.iter().filter_map(|choice| choice.switches.choose(random)).map(|s| (*s).to_owned()).collect();
    switches.sort();
    switches
}

#[test]
fn an_option_of_the_command_is_never_drawn() {
    const TABLE: [Choice; 3] = [
        Choice::of(&["--eq=0", "--eq=1"]),
        Choice::of(&["--backprop"]),
        Choice::of(&["--parallel-mode=2"]).unless(&["-t"]),
    ];
    let drawn = |command: &str| {
        let choices = open(&TABLE, &command.split(' ').map(str::to_owned).collect::<Vec<_>>());
        let all: std::collections::BTreeSet<_> = (0..200).flat_map(|number| draw(&choices, number)).collect();
        Vec::from_iter(all).join(" ")
    };
    assert_eq!(drawn("python3 -m clingo --"), "--backprop --eq=0 --eq=1 --parallel-mode=2");
    assert_eq!(drawn("clingo --eq 5 -t4"), "--backprop");
    assert_eq!(drawn("clingo --no-backprop --parallel=4"), "--eq=0 --eq=1");
}
