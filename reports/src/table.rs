//! A workload's table: a row for each database and engine, and columns for each rewriting.

use comfy_table::{CellAlignment, Table, presets};

use crate::Measurement;
use crate::aggregate::{Cell, Times, Workload};

/// Three significant digits.
fn rounded(number: f64) -> String {
    let decimals = (2.0 - number.abs().max(1e-9).log10().floor()).max(0.0) as usize;
    format!("{number:.decimals$}")
}

fn table(workload: &Workload, preset: &str, escape: fn(&str) -> String) -> String {
    let rewritings = workload.distinct(|run| &run.rewriting);
    let mut header = vec!["data".to_owned(), "engine".to_owned()];
    header.extend(rewritings.iter().map(|name| format!("{name} (s)")));
    header.extend(rewritings[1..].iter().map(|name| format!("{}/{name}", rewritings[0])));
    let last = rewritings[rewritings.len() - 1];
    header.push(format!("{last}/fastest"));
    header.extend(rewritings.iter().map(|name| format!("{name} (MiB)")));
    let mut table = Table::new();
    table.load_preset(preset).set_header(header.iter().map(|text| escape(text)));

    for (data, engine) in workload.distinct(|run| (&run.data, &run.engine)) {
        let cells: Vec<Option<&Cell>> =
            rewritings.iter().map(|rewriting| workload.cell(data, engine, rewriting)).collect();
        let times: Vec<Option<Times>> = cells.iter().map(|cell| cell.and_then(|cell| cell.times)).collect();
        let or_dash = |text: Option<String>| text.unwrap_or_else(|| "-".to_owned());
        let time = |cell: &Cell| match cell.times {
            Some(Times { median, least, most, .. }) => {
                format!("{} ±{:.0}%", rounded(median), 50.0 * (most - least) / median)
            }
            None => cell.run.status.to_string(),
        };
        let mut row = vec![data.clone(), engine.clone()];
        row.extend(cells.iter().map(|cell| or_dash(cell.map(time))));
        row.extend(
            times[1..]
                .iter()
                .map(|other| or_dash(times[0].zip(*other).map(|(a, b)| rounded(a.median / b.median)))),
        );
        let rivals =
            workload.cells.iter().filter(|cell| cell.run.data == *data && cell.run.rewriting == *last);
        let fastest = rivals.filter_map(|cell| Some(cell.times?.median)).fold(f64::INFINITY, f64::min);
        row.push(or_dash(times[times.len() - 1].map(|times| rounded(times.median / fastest))));
        row.extend(times.iter().map(|times| {
            or_dash(times.and_then(|times| times.peak_bytes).map(|bytes| rounded(bytes / 1048576.0)))
        }));
        table.add_row(row.iter().map(|text| escape(text)));
    }
    table.column_iter_mut().skip(2).for_each(|column| column.set_cell_alignment(CellAlignment::Right));
    table.trim_fmt()
}

pub(crate) fn for_terminal(workload: &Workload) -> String {
    let escape = |text: &str| text.replace(char::is_control, " ");
    format!(
        "{}: {}\n{}\n\n",
        escape(workload.suite),
        escape(workload.title),
        table(workload, presets::NOTHING, escape)
    )
}

pub(crate) fn in_markdown(workload: &Workload, plot: &str) -> String {
    let table = table(workload, presets::ASCII_MARKDOWN, markdown);
    format!(
        "\n## {}: {}\n\n{table}\n\n![Times]({plot})\n",
        markdown(workload.suite),
        markdown(workload.title)
    )
}

/// What was measured, and where.
pub(crate) fn preamble(measurements: &[Measurement]) -> String {
    let all = |text: fn(&Measurement) -> String| {
        let distinct: std::collections::BTreeSet<String> = measurements.iter().map(text).collect();
        markdown(&Vec::from_iter(distinct).join("; "))
    };
    format!(
        "# rulediff benchmarks\n\n\
         Times are wall-clock seconds of whole processes, loading included: the median, ± half the range of the \
         repetitions. MiB is peak memory. Only a run whose answer was verified has a time.\n\n\
         - Machine: {}\n- Engines: {}\n- rulediff {}, seed {}\n",
        all(|m| m.machine.clone()),
        all(|m| format!("{} {}", m.engine, m.engine_version)),
        all(|m| m.rulediff_version.clone()),
        all(|m| m.seed.to_string()),
    )
}

fn markdown(text: &str) -> String {
    let mut escaped = String::new();
    for c in text.chars() {
        escaped.extend("\\`*_[]<>|&#~$".contains(c).then_some('\\'));
        escaped.push(if c.is_control() { ' ' } else { c });
    }
    escaped
}
