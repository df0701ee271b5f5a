//! The answers of our own suites, as two kinds of engine once agreed on them.
//!
//! At the top of a ladder only the fastest engine is left, and a second opinion would take longer than the whole
//! benchmark. `just answers` asks for those opinions ahead of time, and writes them to `answers.tsv`.

use itertools::Itertools;

/// Each line has a workload, its data, the hash of the input, the hash of the answer, and who gave that answer.
const ANSWERS: &str = include_str!("../answers.tsv");

/// What other engines answered on one input.
pub struct RecordedAnswer {
    /// The hash of the answer.
    pub digest: u64,
    /// The engines and rewritings that gave it.
    pub sources: &'static str,
}

/// The answer for `workload`, given as `suite/name`, on the program and data whose hash is `input`.
/// Another seed or a changed program has another hash, and so no recorded answer.
pub fn recorded_answer(workload: &str, input: &str) -> Option<RecordedAnswer> {
    let mut lines = ANSWERS.lines().filter_map(|line| line.split('\t').collect_tuple());
    let (.., answer, sources) =
        lines.find(|(own, _, hash, _, _): &(_, _, _, _, _)| (*own, *hash) == (workload, input))?;
    Some(RecordedAnswer { digest: u64::from_str_radix(answer, 16).ok()?, sources })
}
