//! A campaign's summary, as text or as JSON.

use std::collections::BTreeMap;

use itertools::Itertools;
use rulediff_check::{Checked, GivenVerdict, Listed, Row, SeedFiles, Summary};

use crate::engines::ORACLE;
use crate::exit::Failure;
use crate::page::{self, COLUMNS, Section};
use crate::terminal;

/// A rewriter's name is its whole command.
const NAME_COLUMNS: usize = 28;

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Json,
    /// One screen.
    Short,
    Verbose,
}

/// What the text has besides the counts.
#[derive(Default)]
pub struct Remarks {
    /// Why the lack of a finding says nothing, if so.
    pub doubt: Option<String>,
    /// They follow the findings.
    pub results: Vec<Section>,
    /// Only for `--verbose`.
    pub details: String,
}

pub fn print(
    summary: &Summary,
    form: Form,
    Remarks { doubt, results, details }: Remarks,
) -> Result<(), Failure> {
    if form == Form::Json {
        return terminal::print(serde_json::to_string(summary).map_err(Failure::bad_input)? + "\n");
    }
    let mut sections = vec![Section::of(&verdict(summary, doubt)), findings(summary, form)];
    sections.extend([alone(summary), seeds(summary)]);
    sections.extend(results);
    sections.extend([engines(summary), rewritings(summary), Section::of(&method(summary))]);
    match form {
        Form::Verbose => {
            terminal::print(format_args!("{}{details}\n{}", page::whole(&sections), every_row(summary)))
        }
        _ => terminal::print(page::fitted(&sections)),
    }
}

/// Why the lack of a finding says nothing, if it is for lack of comparisons.
pub fn nothing_compared(summary: &Summary) -> Option<String> {
    match &summary.checked {
        Some(Checked { given: Some(GivenVerdict::Skipped), given_note, .. }) => {
            Some(format!("your own data was not compared: {}", given_note.as_deref().unwrap_or_default()))
        }
        Some(Checked { unconfirmed: Some(why), .. }) => {
            Some(format!("the solver found a difference that the judge didn't confirm: {why}"))
        }
        Some(Checked { bound: Some(_), .. }) => None,
        _ if summary.comparisons == 0 => Some("nothing could be compared".to_owned()),
        Some(Checked { compared: 0, .. }) => {
            Some("the two sides could be compared on no database; the skips say why".to_owned())
        }
        _ => None,
    }
}

/// Likewise, if it is for lack of answers.
pub fn nothing_shown(summary: &Summary) -> Option<String> {
    let checked =
        summary.checked.as_ref().filter(|checked| checked.is_always_empty() && checked.bound.is_none())?;
    let answer = if checked.empty > 0 { "no output" } else { "no model" };
    Some(format!("the program has {answer} on every database that was compared, so that shows nothing"))
}

/// `count` with the word for so many.
pub fn counted(count: u64, thing: &str) -> String {
    format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
}

fn verdict(summary: &Summary, doubt: Option<String>) -> String {
    let Summary { cases, comparisons, seconds, seed, .. } = *summary;
    let new = summary.findings.iter().filter(|finding| !finding.known).count() as u64;
    let verdict = match doubt {
        _ if new > 0 => counted(new, "new finding"),
        Some(doubt) => format!("no verdict: {doubt}"),
        None => "no new finding".to_owned(),
    };
    let ending = if summary.interrupted { ", interrupted" } else { "" };
    let (cases, comparisons) = (counted(cases, "case"), counted(comparisons, "comparison"));
    let skipped: u64 = summary.skipped.values().sum();
    format!("{verdict}\n{cases}, {comparisons}, {skipped} skipped, {seconds:.1} s, seed {seed}{ending}")
}

/// The new ones, each with its folder, and then the known.
fn findings(summary: &Summary, form: Form) -> Section {
    let (known, new): (Vec<_>, Vec<_>) = summary.findings.iter().partition(|finding| finding.known);
    let mut lines = new.into_iter().flat_map(|finding| describe(finding, form)).collect_vec();
    if form == Form::Verbose {
        lines.extend(known.into_iter().flat_map(|finding| describe(finding, form)));
    } else if !known.is_empty() {
        let counts = known.iter().map(|finding| (&finding.subject, finding.count)).into_grouping_map().sum();
        let counts = counts
            .into_iter()
            .sorted()
            .map(|(subject, cases)| format!("{subject} in {}", counted(cases, "case")));
        lines.push(format!("known faults: {}", counts.format(", ")));
    }
    Section(lines)
}

/// For each build, the faults that another build of its kind doesn't have.
fn alone(summary: &Summary) -> Section {
    let name = |finding: &Listed| {
        let folder = || finding.dir.file_name().unwrap_or_default().to_string_lossy().into_owned();
        finding.known_fault.clone().unwrap_or_else(folder)
    };
    let pairs = summary.findings.iter().flat_map(|finding| {
        finding.spared.iter().map(move |other| ((&finding.subject, other), name(finding)))
    });
    let line = |((build, other), names): (_, Vec<String>)| {
        page::printable(&format!("in {build} and not in {other}: {}", names.iter().unique().format(", ")))
    };
    Section(pairs.into_group_map().into_iter().sorted().map(line).collect())
}

fn seeds(summary: &Summary) -> Section {
    let Some(SeedFiles { read, unread }) = &summary.seeds else { return Section(Vec::new()) };
    let first = format!("{} mutated, {} not", counted(*read, "file"), unread.values().sum::<u64>());
    let reasons = unread.iter().sorted_by_key(|(_, files)| std::cmp::Reverse(**files));
    Section(
        [first]
            .into_iter()
            .chain(reasons.map(|(reason, files)| format!("{files:>6}: {}", page::printable(reason))))
            .collect(),
    )
}

fn describe(finding: &Listed, form: Form) -> Vec<String> {
    let Listed { kind, blame, subject, rules, facts, .. } = finding;
    let subject = if form == Form::Verbose { subject.clone() } else { page::cut(subject, NAME_COLUMNS) };
    let subject = [subject].iter().chain(&finding.switches).join(" ");
    let size = format!("{} and {}", counted(*rules as u64, "rule"), counted(*facts as u64, "fact"));
    let input = match (finding.reproduced, finding.batch) {
        (Some(false), _) => "but not again on the same input".to_owned(),
        (_, Some(programs)) => format!("only in a batch of {programs} programs"),
        (None, _) if !finding.known => format!("on {size}, not confirmed"),
        _ => format!("shrunk to {size}"),
    };
    let (age, seen) = (if finding.known { "known" } else { "NEW" }, counted(finding.count, "case"));
    let (what, folder) =
        (format!("{age} {kind} in {blame} {subject}, seen in {seen}, {input}:"), finding.dir.display());
    match format!("{what} {folder}") {
        line if form == Form::Verbose || page::fits(&line, COLUMNS) => vec![line],
        _ => vec![what, format!("    {}", page::cut_front(&folder.to_string(), COLUMNS - 4))],
    }
}

/// That a rewriting didn't apply says nothing of an engine, so those skips are left to the rewriting's line.
fn engines(summary: &Summary) -> Section {
    let mut own = summary.table.clone();
    for row in &mut own {
        let judged =
            summary.table.iter().find(|other| other.rewriting == row.rewriting && other.engine == ORACLE);
        row.skipped.retain(|reason, _| judged.is_none_or(|judged| !judged.skipped.contains_key(reason)));
    }
    let rows = totals(own.iter().map(|row| (&row.engine, row))).map(|(name, [a, b, c, d, e, f])| {
        let cases = summary.engine_cases.get(name).map_or(String::new(), u64::to_string);
        [page::cut(name, NAME_COLUMNS), a, b, c, d, e, cases, f]
    });
    table(["engine", "agreed", "disagreed", "crashed", "known", "skipped", "cases", "most skips"], rows)
}

/// On all engines together.
fn rewritings(summary: &Summary) -> Section {
    let rows = totals(summary.table.iter().map(|row| (&row.rewriting, row)))
        .map(|(name, [a, b, c, d, e, f])| [page::cut(name, NAME_COLUMNS), a, b, c, d, e, f]);
    table(["rewriting", "agreed", "disagreed", "crashed", "known", "skipped", "most skips"], rows)
}

fn table<const N: usize>(header: [&str; N], rows: impl Iterator<Item = [String; N]>) -> Section {
    let rows = rows.map(|row| row.map(|cell| page::printable(&cell))).collect_vec();
    Section::of(&if rows.is_empty() { String::new() } else { format!("\n{}", terminal::table(header, rows)) })
}

/// For each name, its counts and its commonest reason for a skip.
fn totals<'a>(
    rows: impl Iterator<Item = (&'a String, &'a Row)> + Clone,
) -> impl Iterator<Item = (&'a String, [String; 6])> {
    rows.clone().map(|(name, _)| name).unique().map(move |name| {
        let own = rows.clone().filter(|(other, _)| *other == name).map(|(_, row)| row).collect_vec();
        let sum = |count: fn(&Row) -> u64| own.iter().copied().map(count).sum::<u64>().to_string();
        let mut reasons = BTreeMap::<&str, u64>::new();
        own.iter()
            .flat_map(|row| &row.skipped)
            .for_each(|(reason, count)| *reasons.entry(reason).or_default() += count);
        let commonest = reasons.into_iter().max_by_key(|(_, count)| *count).map_or("", |(reason, _)| reason);
        let counts = [
            sum(|row| row.agreed),
            sum(|row| row.disagreed),
            sum(|row| row.crashed),
            sum(|row| row.known),
            sum(|row| row.skipped.values().sum()),
            commonest.to_owned(),
        ];
        (name, counts)
    })
}

/// Who judged, and what was only sampled.
fn method(summary: &Summary) -> String {
    let mut text = String::new();
    if summary.judges.keys().any(|judges| judges != ORACLE) {
        let by_count = summary.judges.iter().sorted_by_key(|(_, cases)| std::cmp::Reverse(**cases));
        let judges = by_count.map(|(judges, cases)| format!("{cases} by {judges}"));
        text += &format!("cases judged: {}\n", judges.format(", "));
    }
    if !summary.own_cases.is_empty() {
        let by_count = summary.own_cases.iter().sorted_by_key(|(_, cases)| std::cmp::Reverse(**cases));
        let own = by_count.map(|(profile, cases)| format!("{cases} {profile}"));
        text += &format!("cases made for one engine, and not rewritten: {}\n", own.format(", "));
    }
    let endings = summary.solver.iter().sorted_by_key(|(_, pairs)| std::cmp::Reverse(**pairs));
    text.extend(endings.map(|(ending, pairs)| {
        format!("solver, on {} of a case and a rewriting: {ending}\n", counted(*pairs, "pair"))
    }));
    if summary.screened > 0 {
        let (screened, sample) = (summary.screened, summary.rewritten_cases() - summary.screened);
        text += &format!(
            "sampled: the oracle's runs of rewritten programs and the guarantees, in {sample} cases; native screened {screened}\n"
        );
    }
    text
}

fn every_row(summary: &Summary) -> String {
    let rows = summary.table.iter().map(|row| {
        let skipped = row.skipped.iter().map(|(reason, count)| format!("{count} {reason}")).join(", ");
        let [agreed, disagreed, crashed, known] =
            [row.agreed, row.disagreed, row.crashed, row.known].map(|count| count.to_string());
        let [rewriting, engine] = [&row.rewriting, &row.engine].map(|name| page::printable(name));
        let skipped = if skipped.is_empty() { "0".to_owned() } else { skipped };
        [rewriting, engine, agreed, disagreed, crashed, known, skipped]
    });
    terminal::table(["rewriting", "engine", "agreed", "disagreed", "crashed", "known", "skipped"], rows)
}
