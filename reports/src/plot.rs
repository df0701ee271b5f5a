//! A workload's times as an SVG plot.

use std::error::Error;

use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::aggregate::{Times, Workload};

/// Okabe and Ito's colours, which colour-blind readers can tell apart.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];

const FONT: (&str, u32) = ("sans-serif", 17);
const LINE_HEIGHT: i32 = 22;

/// An engine has a colour and a shape. The first rewriting is dashed and hollow, the others solid.
#[derive(Clone, Copy)]
struct Look {
    engine: usize,
    rewriting: usize,
}

impl Look {
    fn stroke(self) -> ShapeStyle {
        COLOURS[self.engine % COLOURS.len()].stroke_width(2)
    }

    /// A regular polygon around the origin, turned for each further rewriting.
    fn marker(self) -> Vec<(i32, i32)> {
        let corners = [16, 3, 4, 5, 6][self.engine % 5];
        let turn = self.rewriting.saturating_sub(1) as f64 / 2.0;
        let corner = |i: i32| (std::f64::consts::TAU * (f64::from(i) + turn) / f64::from(corners)).sin_cos();
        let radius = if corners > 4 { 5.5 } else { 7.0 };
        (0..=corners)
            .map(corner)
            .map(|(sin, cos)| ((radius * sin).round() as i32, (-radius * cos).round() as i32))
            .collect()
    }

    fn fill(self) -> ShapeStyle {
        if self.rewriting == 0 { WHITE.filled() } else { self.stroke().filled() }
    }
}

pub(crate) fn times(workload: &Workload) -> Result<String, Box<dyn Error>> {
    let (data, engines) = (workload.distinct(|run| &run.data), workload.distinct(|run| &run.engine));
    let rewritings = workload.distinct(|run| &run.rewriting);
    let all = || workload.cells.iter().filter_map(|cell| cell.times);
    let decade = |seconds: f64, round: fn(f64) -> f64| 10f64.powf(round(seconds.max(1e-6).log10()));
    // A hair below the decade, or rounding loses its label.
    let bottom = 0.999 * decade(all().map(|times| times.least).reduce(f64::min).unwrap_or(0.1), f64::floor);
    let top =
        decade(all().map(|times| times.most).reduce(f64::max).unwrap_or(1.0), f64::ceil).max(bottom * 10.0);
    // A run without a time is named under the plot, and never drawn as zero.
    let failures = workload
        .distinct(|run| (&run.engine, &run.rewriting, run.status))
        .into_iter()
        .filter(|(.., status)| *status != crate::Status::Ok);
    let failures: Vec<String> = failures
        .map(|(engine, rewriting, status)| {
            let count = workload
                .cells
                .iter()
                .filter(|c| (&c.run.engine, &c.run.rewriting, c.run.status) == (engine, rewriting, status))
                .count();
            format!("{engine}, {rewriting}: {status} on {count} of {}", data.len())
        })
        .collect();

    let mut svg = String::new();
    let root = SVGBackend::with_string(&mut svg, (900, 480 + (failures.len() as i32 * LINE_HEIGHT) as u32))
        .into_drawing_area();
    root.fill(&WHITE)?;
    let (figure, notes) = root.split_vertically(480);
    let (panel, legend) = figure.split_horizontally(700);
    let mut chart = ChartBuilder::on(&panel)
        .caption(printable(workload.title), ("sans-serif", 21))
        .margin(14)
        .x_label_area_size(48)
        .y_label_area_size(72)
        .build_cartesian_2d(-0.5..data.len() as f64 - 0.5, (bottom..top).log_scale())?;
    chart
        .configure_mesh()
        .disable_x_mesh()
        .x_labels(0)
        .y_labels(8)
        .y_desc("wall time (s), log scale")
        .y_label_formatter(&|seconds| format!("{}", *seconds as f32))
        .light_line_style(BLACK.mix(0.05))
        .label_style(FONT)
        .draw()?;
    let centred = TextStyle::from(FONT).pos(Pos::new(HPos::Center, VPos::Top));
    for (i, label) in data.iter().enumerate() {
        let (x, y) = chart.backend_coord(&(i as f64, bottom));
        for (line, part) in (0..).zip(label.split(", ")) {
            root.draw_text(&printable(part), &centred, (x, y + 10 + line * 18))?;
        }
    }

    let looks = (0..engines.len())
        .flat_map(|engine| (0..rewritings.len()).map(move |rewriting| Look { engine, rewriting }));
    for (row, look) in (0..).zip(looks) {
        let (engine, rewriting) = (engines[look.engine], rewritings[look.rewriting]);
        let measured =
            |(i, data): (usize, &&String)| Some((i as f64, workload.cell(data, engine, rewriting)?.times?));
        let points: Vec<Option<(f64, Times)>> = data.iter().enumerate().map(measured).collect();
        let pixel = |x: f64, seconds: f64| chart.backend_coord(&(x, seconds));
        let (key_x, key_y) = (legend.get_base_pixel().0 + 4, 60 + row * LINE_HEIGHT);

        let joined = points
            .windows(2)
            .filter_map(|pair| pair[0].zip(pair[1]))
            .map(|(a, b)| [a, b].map(|(x, times)| pixel(x, times.median)));
        for ends in joined.chain([[(key_x, key_y), (key_x + 40, key_y)]]) {
            if look.rewriting == 0 {
                root.draw(&DashedPathElement::new(ends, 5, 4, look.stroke()))?
            } else {
                root.draw(&PathElement::new(ends, look.stroke()))?
            }
        }
        for (x, times) in points.iter().flatten() {
            root.draw(&PathElement::new([pixel(*x, times.least), pixel(*x, times.most)], look.stroke()))?;
        }
        for centre in
            points.iter().flatten().map(|(x, times)| pixel(*x, times.median)).chain([(key_x + 20, key_y)])
        {
            root.draw(
                &(EmptyElement::at(centre)
                    + Polygon::new(look.marker(), look.fill())
                    + PathElement::new(look.marker(), look.stroke())),
            )?;
        }
        let beside = TextStyle::from(FONT).pos(Pos::new(HPos::Left, VPos::Center));
        root.draw_text(&printable(&format!("{engine}, {rewriting}")), &beside, (key_x + 48, key_y))?;
    }
    for (row, failure) in (0..).zip(&failures) {
        notes.draw_text(&printable(failure), &FONT.into(), (86, row * LINE_HEIGHT))?;
    }
    root.present()?;
    drop(chart);
    drop((root, figure, notes, panel, legend));
    Ok(svg)
}

/// plotters escapes markup, but XML has no way to write most control characters.
fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}
