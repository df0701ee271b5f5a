//! One panel of a figure, as a chart of plotters. The vertical axis is always logarithmic.

use std::error::Error;
use std::fmt::Debug;

use itertools::Itertools;
use plotters::coord::Shift;
use plotters::coord::combinators::WithKeyPoints;
use plotters::coord::ranged1d::DefaultFormatting;
use plotters::prelude::*;

use super::figure::{Figure, Panel, Point, Scale};
use super::pen::{DASH, Pen};
use super::text::{LABEL, SMALL};
use super::ticks::{self, Names, on_axis, short};

const MARGIN: u32 = 6;
/// Half of the last label may stand here.
const RIGHT_MARGIN: u32 = 20;
const Y_LABELS: u32 = 78;
const TICK: u32 = 4;
/// From one line of a tick's label to the next.
const LABEL_LINE: u32 = 16;
/// On a longer line, a marker at each point would hide it.
const MOST_MARKERS: usize = 16;

pub(super) type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub(super) type Drawn = Result<(), Box<dyn Error>>;
type Chart<'a, 'b, X> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<X, WithKeyPoints<LogCoord<f64>>>>;

/// The length of the horizontal axis in a panel of this width.
pub(super) fn axis_length(width: u32) -> u32 {
    width - MARGIN - Y_LABELS - RIGHT_MARGIN
}

pub(super) fn draw(area: &Area, figure: &Figure, panel: &Panel) -> Drawn {
    let ((width, height), xs) = (area.dim_in_pixel(), figure.points().map(|point| point.x));
    let names = match &figure.x_scale {
        Scale::Names(names) => Some(Names::new(names, axis_length(width))),
        Scale::Sizes | Scale::Counts => None,
    };
    let lines = names.as_ref().map_or(1, Names::lines);
    let x_labels = 2 * TICK + lines * LABEL_LINE + LABEL.line_height();

    let alike = figure.panels.iter().filter(|other| other.y_label == panel.y_label).flat_map(Panel::points);
    let y = ticks::logarithmic(alike.flat_map(|point| [point.spread.0, point.y, point.spread.1]), 10.0);
    let mut builder = ChartBuilder::on(area);
    builder.margin(MARGIN).margin_right(RIGHT_MARGIN).x_label_area_size(x_labels).y_label_area_size(Y_LABELS);
    // Above the axes alone, where plotters' caption would be centred on the labels too.
    let above = area.margin(MARGIN, 0, MARGIN + Y_LABELS, RIGHT_MARGIN);
    if !panel.title.is_empty() {
        above.titled(&LABEL.shortened(&panel.title, axis_length(width)), LABEL.style())?;
        builder.margin_top(MARGIN + LABEL.line_height() + 2);
    }
    let x_title = LABEL.shortened(&figure.x_label, axis_length(width) + 2 * RIGHT_MARGIN);
    let y_title =
        LABEL.shortened(&format!("{}, log scale", panel.y_label), height - x_labels / 2 - LABEL_LINE);
    let titles = [x_title.as_str(), &y_title];

    match &figure.x_scale {
        Scale::Sizes => {
            let mut chart = builder.build_cartesian_2d(ticks::logarithmic(xs, 6.5), y)?;
            mesh(&mut chart, titles, 1, |size, _| short(*size))?;
            series(&mut chart, figure, panel, on_axis)
        }
        Scale::Counts => {
            let mut chart = builder.build_cartesian_2d(0..xs.fold(1.0, f64::max) as i64 + 1, y)?;
            mesh(&mut chart, titles, 1, |count, _| short(*count as f64))?;
            series(&mut chart, figure, panel, |count| count as i64)
        }
        Scale::Names(all) => {
            // The names stand at the even numbers, which leaves half a step at each end.
            let labels = names.map(|names| names.labels).unwrap_or_default();
            let places = labels.iter().map(|(number, _)| 2 * *number as i64).collect();
            let x = (-1..2 * all.len().max(1) as i64 - 1).with_key_points(places);
            let mut chart = builder.build_cartesian_2d(x, y)?;
            mesh(&mut chart, titles, lines, |place, line| {
                let label = labels.iter().find(|(number, _)| 2 * *number as i64 == *place);
                label.and_then(|(_, lines)| lines.get(line as usize)).cloned().unwrap_or_default()
            })?;
            series(&mut chart, figure, panel, |number| 2 * number as i64)
        }
    }
}

/// The grid, the axes and their labels. `x_label` gives each of the `lines` of a label.
fn mesh<X: Ranged<FormatOption = DefaultFormatting, ValueType: Debug>>(
    chart: &mut Chart<X>,
    [x_title, y_title]: [&str; 2],
    lines: u32,
    x_label: impl Fn(&X::ValueType, u32) -> String,
) -> Drawn {
    chart
        .configure_mesh()
        .bold_line_style(BLACK.mix(0.16))
        .light_line_style(BLACK.mix(0.04))
        .x_labels(6)
        .x_max_light_lines(1)
        .set_all_tick_mark_size(TICK)
        .label_style(SMALL.style())
        .x_label_formatter(&|x| x_label(x, 0))
        .y_label_formatter(&|y| short(*y))
        .axis_desc_style(LABEL.style())
        .x_desc(x_title)
        .y_desc(y_title)
        .draw()?;
    // plotters' labels have one line, at twice the length of a tick. So each further line has invisible, longer ticks.
    for line in 1..lines {
        chart
            .configure_mesh()
            .disable_mesh()
            .disable_y_axis()
            .axis_style(TRANSPARENT)
            .set_all_tick_mark_size(TICK + line * LABEL_LINE / 2)
            .label_style(SMALL.style())
            .x_label_formatter(&|x| x_label(x, line))
            .draw()?;
    }
    Ok(())
}

/// The lines, and over them the error bars and the markers. `x` gives a point's place on the axis.
fn series<X: Ranged<ValueType: Clone + 'static>>(
    chart: &mut Chart<X>,
    figure: &Figure,
    panel: &Panel,
    x: impl Fn(f64) -> X::ValueType,
) -> Drawn {
    let place = |point: &Point| (x(point.x), on_axis(point.y));
    let runs = panel.lines.iter().enumerate().flat_map(|(series, line)| {
        let pen = Pen::new(series, figure.series[series].1);
        // A paper has no figures for the sizes between its own, which is no failure.
        let runs = line.split(move |point| point.is_none() && !pen.is_dashed);
        runs.map(move |run| (pen, run.iter().flatten().collect_vec(), line.len().div_ceil(MOST_MARKERS)))
    });
    let runs: Vec<(Pen, Vec<&Point>, usize)> = runs.collect();
    for (pen, run, _) in runs.iter().filter(|(_, run, _)| run.len() > 1) {
        let places = run.iter().copied().map(place).collect_vec();
        match pen.is_dashed {
            true => chart.draw_series(DashedLineSeries::new(places, DASH.0, DASH.1, pen.stroke()))?,
            false => chart.draw_series(LineSeries::new(places, pen.stroke()))?,
        };
    }
    for (pen, run, step) in &runs {
        let is_marked = |(i, _): &(usize, _)| i.is_multiple_of(*step) || i + 1 == run.len();
        let marked = run.iter().copied().enumerate().filter(is_marked).map(|(_, point)| point).collect_vec();
        chart.draw_series(marked.iter().filter(|point| point.spread.0 < point.spread.1).map(|point| {
            let [least, middle, most] = [point.spread.0, point.y, point.spread.1].map(on_axis);
            ErrorBar::new_vertical(x(point.x), least, middle, most, pen.colour, 5)
        }))?;
        chart.draw_series(marked.iter().map(|point| {
            let (inside, outline) = pen.marker(point.is_near_start_up);
            EmptyElement::at(place(point)) + inside + outline
        }))?;
    }
    Ok(())
}
