//! What is plotted: scaling, speed-up, cactus and trend.

mod chart;
mod figure;
mod layout;
mod pen;
#[cfg(test)]
mod tests;
mod text;
mod ticks;

use itertools::Itertools;

use self::figure::{Figure, Panel, Point, Scale};
use crate::aggregate::{Cell, Line, Times, Workload};
use crate::statistics::CONFIDENCE;
use crate::{ReportError, Status};

/// What tells its file from the workload's others, and the SVG.
pub(crate) type Plot = (String, String);

fn drawn(figures: impl IntoIterator<Item = (String, Figure)>) -> Result<Vec<Plot>, ReportError> {
    let draw = |(suffix, figure): (String, Figure)| {
        figure.svg().map(|svg| (suffix, svg)).map_err(|error| ReportError::Render(error.to_string()))
    };
    figures.into_iter().map(draw).collect()
}

pub(crate) fn of(workload: &Workload) -> Result<Vec<Plot>, ReportError> {
    // Data that nobody reached has no size, and no place in a plot.
    let reached = workload
        .cells
        .iter()
        .filter(|cell| !cell.is_published() && (cell.run.size.is_some() || cell.times.is_some()));
    let data = reached
        .map(|cell| (cell.run.data.as_str(), cell.run.size))
        .unique_by(|(label, _)| *label)
        .collect_vec();
    if workload.has_queries() {
        return drawn(data.iter().map(|(label, _)| (format!("-{label}-cactus"), cactus(workload, label))));
    }
    let rewritings = workload.distinct(|run| run.rewriting.as_str());
    let mut times = by_size(workload, &data, &rewritings, "wall time (s)", |x, data, line| {
        let cell = workload.cell(data, line)?;
        let Times { median, least, most, .. } = cell.times?;
        Some(Point { x, y: median, spread: (least, most), is_near_start_up: cell.is_near_start_up() })
    });
    times.notes.push("A bar spans the fastest and the slowest repetition.".to_owned());
    let label = format!("speed-up over {}", rewritings[0]);
    let mut speed_up = by_size(workload, &data, &rewritings[1..], &label, |x, data, line| {
        let ratio = workload.speed_up(data, line)?;
        let point = Point::at(x, ratio.value);
        Some(Point { spread: ratio.interval(CONFIDENCE).unwrap_or(point.spread), ..point })
    });
    speed_up.notes.push("A bar spans the 95% confidence interval.".to_owned());
    let has_ratios = speed_up.points().next().is_some();
    drawn([(String::new(), times)].into_iter().chain(has_ratios.then(|| ("-speed-up".to_owned(), speed_up))))
}

/// A run without a time is named under the plot, and never drawn as zero.
fn failures<'a>(cells: impl Iterator<Item = &'a Cell<'a>>) -> Vec<String> {
    let cells = cells.collect_vec();
    let total = cells.iter().counts_by(|cell| (&cell.run.engine, &cell.run.rewriting));
    let (not_run, failed): (Vec<&&Cell>, Vec<_>) =
        cells.iter().filter(|cell| cell.times.is_none()).partition(|cell| cell.run.status == Status::NotRun);
    let failed =
        failed.iter().map(|cell| (&cell.run.engine, &cell.run.rewriting, cell.run.status)).collect_vec();
    let counts = failed.iter().counts();
    let describe = |failure @ (engine, rewriting, status): &(&String, &String, Status)| {
        format!("{engine}, {rewriting}: {status} on {} of {}", counts[failure], total[&(*engine, *rewriting)])
    };
    let (inapplicable, others): (Vec<&(&String, &String, Status)>, Vec<_>) =
        failed.iter().unique().partition(|(.., status)| *status == Status::NotApplicable);
    let by_engine = inapplicable.iter().map(|(engine, ..)| *engine).unique().map(|engine| {
        let own = inapplicable.iter().filter(|(other, ..)| *other == engine);
        match own.clone().count() == total.keys().filter(|(other, _)| *other == engine).count() {
            true => engine.clone(),
            false => format!("{engine} ({})", own.map(|(_, rewriting, _)| rewriting).join(", ")),
        }
    });
    let parts = [
        ("Not applicable", by_engine.collect_vec().join(", ")),
        ("Not run on all data", not_run.iter().map(|cell| &cell.run.engine).unique().join(", ")),
        ("No time", others.into_iter().map(describe).join("; ")),
    ];
    parts
        .into_iter()
        .filter(|(_, list)| !list.is_empty())
        .map(|(what, list)| format!("{what}: {list}."))
        .collect()
}

/// A panel for each rewriting, and a line for each engine.
fn by_size(
    workload: &Workload,
    data: &[(&str, Option<u64>)],
    rewritings: &[&str],
    y_label: &str,
    point: impl Fn(f64, &str, Line) -> Option<Point>,
) -> Figure {
    let sizes: Option<Vec<u64>> = data.iter().map(|(_, size)| size.filter(|size| *size > 0)).collect();
    // Two rungs of one ladder may have as many facts, as in Tekle and Liu's Table 1.
    let may_tie = workload.ladders().len() == 1;
    let grows = |sizes: &Vec<u64>| {
        sizes.first() < sizes.last() && sizes.is_sorted_by(|a, b| a < b || (may_tie && a == b))
    };
    let sizes = sizes.filter(grows);
    let unit = workload
        .ours(|run| run.size_unit.as_str())
        .into_iter()
        .find(|unit| !unit.is_empty())
        .unwrap_or("size");
    let (x_label, x_scale) = match sizes {
        Some(_) => (format!("{unit}, log scale"), Scale::Sizes),
        None => {
            ("data".to_owned(), Scale::Names(data.iter().map(|(label, _)| (*label).to_owned()).collect()))
        }
    };
    let mut series = workload.distinct(|run| (run.engine.clone(), run.status == Status::Published));
    series.retain(|(engine, _)| {
        workload.cells.iter().any(|cell| cell.run.engine == *engine && cell.times.is_some())
    });
    let panel = |rewriting: &&str| {
        let line = |(engine, _): &(String, bool)| {
            let x = |i: usize| sizes.as_ref().map_or(i as f64, |sizes| sizes[i] as f64);
            data.iter().enumerate().map(|(i, (label, _))| point(x(i), label, (engine, rewriting))).collect()
        };
        Panel {
            title: (*rewriting).to_owned(),
            y_label: y_label.to_owned(),
            lines: series.iter().map(line).collect(),
        }
    };
    let panels = rewritings.iter().map(panel).collect();
    Figure {
        title: workload.title(),
        x_label,
        x_scale,
        series,
        panels,
        notes: failures(workload.cells.iter()),
    }
}

/// The queries in the order of each measure. A run on all queries at once is a level line.
fn cactus(workload: &Workload, data: &str) -> Figure {
    let cells =
        workload.cells.iter().filter(|cell| cell.run.data == data && !cell.is_published()).collect_vec();
    let timed = cells.iter().filter(|cell| cell.times.is_some());
    let keys = timed.map(|cell| (&cell.run.engine, &cell.run.rewriting)).unique().collect_vec();
    let keys = keys.into_iter().sorted_by_key(|(engine, _)| *engine != "native").collect_vec();
    let queries = cells.iter().map(|cell| &cell.run.query).filter(|query| !query.is_empty()).unique().count();
    let panel = |y_label: &str, measure: fn(&Cell) -> Option<f64>| {
        let line = |(engine, rewriting): &(&String, &String)| {
            let own = workload.select(data, (engine, rewriting));
            let each = own.iter().flat_map(|cell| {
                std::iter::repeat_n(
                    cell.times.and(measure(cell)),
                    if cell.run.query.is_empty() { queries } else { 1 },
                )
            });
            (1..)
                .zip(each.flatten().sorted_by(f64::total_cmp))
                .map(|(x, y)| Some(Point::at(f64::from(x), y)))
                .collect()
        };
        Panel { title: String::new(), y_label: y_label.to_owned(), lines: keys.iter().map(line).collect() }
    };
    let mut notes = failures(cells.iter().copied());
    notes.extend(
        cells
            .iter()
            .any(|cell| cell.run.derived == Some(0))
            .then(|| "A count of 0 is drawn at 1.".to_owned()),
    );
    Figure {
        title: format!("{}, {data}", workload.title()),
        x_label: "queries, in the order of the value".to_owned(),
        x_scale: Scale::Counts,
        series: keys.iter().map(|(engine, rewriting)| (format!("{engine}, {rewriting}"), false)).collect(),
        panels: vec![
            panel("query time (s)", |cell| Some(cell.query_time()?.value)),
            panel("derived facts", |cell| Some(cell.run.derived?.max(1) as f64)),
            panel("rules", |cell| Some(cell.run.rules?.max(1) as f64)),
        ],
        notes,
    }
}

/// One instance over the `nights`. `score` is given a night's number, an engine and a rewriting.
pub(crate) fn trend(
    title: String,
    nights: Vec<String>,
    [engines, rewritings]: [Vec<String>; 2],
    score: impl Fn(usize, &str, &str) -> Option<f64>,
) -> Result<String, ReportError> {
    let panel = |rewriting: &String| {
        let line = |engine: &String| {
            (0..nights.len())
                .map(|night| Some(Point::at(night as f64, score(night, engine, rewriting)?)))
                .collect()
        };
        let y_label = "wall time ÷ yardstick".to_owned();
        Panel { title: rewriting.clone(), y_label, lines: engines.iter().map(line).collect() }
    };
    let figure = Figure {
        title,
        x_label: "night (UTC)".to_owned(),
        panels: rewritings.iter().map(panel).collect(),
        series: engines.iter().map(|engine| (engine.clone(), false)).collect(),
        x_scale: Scale::Names(nights),
        notes: vec!["A gap is a night on which the engine has no time.".to_owned()],
    };
    figure.svg().map_err(|error| ReportError::Render(error.to_string()))
}
