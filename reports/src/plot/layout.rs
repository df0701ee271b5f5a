//! A figure as SVG. From the top: the title, the panels, the legend and the notes.

use std::error::Error;

use itertools::Itertools;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::chart::{self, Area, Drawn};
use super::figure::{Figure, Scale};
use super::pen::{Pen, SAMPLE};
use super::text::{LABEL, SMALL, TITLE};
use super::ticks::Names;

/// The width and height of one of several panels, and of a panel alone.
const PANEL: (u32, u32) = (360, 300);
const ONLY_PANEL: (u32, u32) = (620, 360);
/// Around the title, the legend and the notes.
const MARGIN: u32 = 12;
/// In the legend, from the start of a line's sample to its name.
const INDENT: u32 = SAMPLE as u32 + 8;
/// More names than this, such as those of nights, are not listed under the plot.
const MOST_LISTED: usize = 12;

impl Figure {
    pub fn svg(&self) -> Result<String, Box<dyn Error>> {
        let count = self.panels.len().max(1) as u32;
        let columns = if count == 4 { 2 } else { count.min(3) };
        let (rows, panel) = (count.div_ceil(columns), if count == 1 { ONLY_PANEL } else { PANEL });
        let width = columns * panel.0;
        let room = width - 2 * MARGIN;

        let title = TITLE.wrapped(&self.title, room);
        let legend = Legend::new(self, room);
        let notes = self.all_notes(panel.0).iter().flat_map(|note| SMALL.wrapped(note, room)).collect_vec();
        let heights = [
            MARGIN + title.len() as u32 * TITLE.line_height(),
            rows * panel.1,
            legend.rows as u32 * LABEL.line_height() + MARGIN,
            notes.len() as u32 * SMALL.line_height() + MARGIN / 2,
        ];

        let mut svg = String::new();
        {
            let root = SVGBackend::with_string(&mut svg, (width, heights.iter().sum())).into_drawing_area();
            root.fill(&WHITE)?;
            let (top, rest) = root.split_vertically(heights[0]);
            let (panels, rest) = rest.split_vertically(heights[1]);
            let (under, bottom) = rest.split_vertically(heights[2]);
            let centred = TITLE.style().pos(Pos::new(HPos::Center, VPos::Top));
            for (i, line) in (0..).zip(&title) {
                top.draw_text(line, &centred, (width as i32 / 2, (MARGIN + i * TITLE.line_height()) as i32))?;
            }
            for (area, panel) in
                panels.split_evenly((rows as usize, columns as usize)).iter().zip(&self.panels)
            {
                chart::draw(area, self, panel)?;
            }
            legend.draw(&under)?;
            for (i, line) in (0..).zip(&notes) {
                bottom.draw_text(line, &SMALL.style(), (MARGIN as i32, (i * SMALL.line_height()) as i32))?;
            }
            root.present()?;
        }
        Ok(svg)
    }

    /// Those that the drawing itself needs come first.
    fn all_notes(&self, panel_width: u32) -> Vec<String> {
        let mut notes = Vec::new();
        if let Scale::Names(names) = &self.x_scale
            && names.len() <= MOST_LISTED
            && !Names::new(names, chart::axis_length(panel_width)).is_complete
        {
            notes.push(format!("From left to right: {}.", names.join("; ")));
        }
        if self.points().any(|point| point.is_near_start_up) {
            notes.push("A hollow marker is a time within five times of the engine's start-up.".to_owned());
        }
        [&notes[..], &self.notes].concat()
    }
}

/// The series that have a point, in columns under the panels, where they hide no data.
struct Legend {
    entries: Vec<(String, Pen)>,
    rows: usize,
    column_width: u32,
}

impl Legend {
    fn new(figure: &Figure, room: u32) -> Self {
        let is_drawn =
            |i: usize| figure.panels.iter().any(|panel| panel.lines[i].iter().any(Option::is_some));
        let drawn = figure.series.iter().enumerate().filter(|(i, _)| is_drawn(*i));
        let entries = drawn
            .map(|(i, (name, is_published))| {
                (LABEL.shortened(name, room - INDENT), Pen::new(i, *is_published))
            })
            .collect_vec();
        let widest = entries.iter().map(|(name, _)| LABEL.width(name)).max().unwrap_or(0);
        let column_width = (INDENT + widest + MARGIN).min(room);
        Self { rows: entries.len().div_ceil((room / column_width) as usize).max(1), entries, column_width }
    }

    /// plotters' legend has one column, so each column is an empty chart of its own.
    fn draw(&self, area: &Area) -> Drawn {
        let columns = self.entries.chunks(self.rows);
        let left = (area.dim_in_pixel().0 - columns.len() as u32 * self.column_width) / 2;
        for (i, column) in (0..).zip(columns) {
            let mut builder = ChartBuilder::on(area);
            let mut chart =
                builder.margin_left(left + i * self.column_width).build_cartesian_2d(0..1, 0..1)?;
            for (name, pen) in column {
                let nothing = std::iter::empty::<Circle<(i32, i32), u32>>();
                chart.draw_series(nothing)?.label(name).legend(|(x, y)| {
                    let (inside, outline) = pen.marker(false);
                    EmptyElement::at((x + SAMPLE / 2, y)) + pen.sample() + inside + outline
                });
            }
            chart
                .configure_series_labels()
                .position(SeriesLabelPosition::Coordinate(0, MARGIN as i32 / 2))
                .margin(0)
                .legend_area_size(INDENT)
                .label_font(LABEL.style())
                .draw()?;
        }
        Ok(())
    }
}
