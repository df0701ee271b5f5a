//! Which values get a tick on plotters' axes, and how they are written.

use std::ops::Range;

use itertools::Itertools;
use plotters::coord::combinators::WithKeyPoints;
use plotters::prelude::*;

use super::text::SMALL;

/// As in 0.01, 250, 12.5k and 3M.
pub(super) fn short(number: f64) -> String {
    let rounded: f64 = format!("{number:.2e}").parse().unwrap_or(number);
    if !(1e-5..1e15).contains(&rounded) && rounded != 0.0 {
        return format!("{rounded:e}");
    }
    let units = [(1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")];
    let (unit, suffix) = units.into_iter().find(|(unit, _)| rounded >= *unit).unwrap_or((1.0, ""));
    format!("{}{suffix}", (rounded / unit) as f32)
}

/// A logarithmic axis has no place for 0 or for infinity.
pub(super) fn on_axis(value: f64) -> f64 {
    if value.is_nan() { 1.0 } else { value.clamp(1e-9, 1e18) }
}

/// An axis that holds the `values` with a margin, and whose ends are at least a factor `least_span` apart.
/// Its labels are at powers of ten, and on a short axis also at twice and five times those.
pub(super) fn logarithmic(
    values: impl Iterator<Item = f64>,
    least_span: f64,
) -> WithKeyPoints<LogCoord<f64>> {
    let (least, most) = values.map(on_axis).minmax().into_option().unwrap_or((1.0, 1.0));
    let margin = (most / least).powf(0.06).max((least_span * least / most).sqrt());
    let ends = least / margin..most * margin;
    let decades = (ends.end / ends.start).log10();
    let labelled = match decades {
        ..2.2 => multiples(&ends, &[1, 2, 5], 1),
        _ => multiples(&ends, &[1], (decades / 6.5).ceil() as i32),
    };
    let faint = if decades < 6.5 { multiples(&ends, &[2, 3, 4, 5, 6, 7, 8, 9], 1) } else { Vec::new() };
    ends.log_scale().with_key_points(labelled).with_light_points(faint)
}

/// The `factors` times each power of ten whose exponent is a multiple of `stride`.
fn multiples(ends: &Range<f64>, factors: &[u8], stride: i32) -> Vec<f64> {
    let exponents = ends.start.log10().floor() as i32..=ends.end.log10().ceil() as i32;
    let pairs = exponents.filter(|exponent| exponent % stride == 0).cartesian_product(factors);
    let values = pairs.map(|(exponent, factor)| f64::from(*factor) * 10f64.powi(exponent));
    values.filter(|value| ends.contains(value)).collect()
}

/// The labels of an axis of names.
pub(super) struct Names {
    /// The number of each name that has room, and its lines.
    pub labels: Vec<(usize, Vec<String>)>,
    /// No name is left out or cut.
    pub is_complete: bool,
}

impl Names {
    const MOST_LINES: usize = 3;
    /// A wider word is broken.
    const WIDEST_WORD: u32 = 90;

    /// For an axis that is `length` pixels long.
    pub fn new(names: &[String], length: u32) -> Self {
        let (gap, count) = (8, names.len().max(1));
        let widest = names.iter().flat_map(|name| name.split(' ')).map(|word| SMALL.width(word)).max();
        let needed = widest.unwrap_or(0).min(Self::WIDEST_WORD) + gap;
        let step = (needed as usize * count).div_ceil(length as usize);
        let room = (length as usize * step / count) as u32 - gap;
        let mut is_complete = step == 1;
        // The middle one of each `step` names, whose label can't reach beyond the axis.
        let label = |group: usize| {
            let number = group * step + step / 2;
            let mut lines = SMALL.wrapped(&names[number], room);
            if lines.len() > Self::MOST_LINES {
                let rest = lines.split_off(Self::MOST_LINES - 1).join(" ");
                lines.push(SMALL.shortened(&rest, room));
                is_complete = false;
            }
            (number, lines)
        };
        Self { labels: (0..names.len() / step).map(label).collect(), is_complete }
    }

    /// How many lines the longest label has.
    pub fn lines(&self) -> u32 {
        self.labels.iter().map(|(_, lines)| lines.len() as u32).max().unwrap_or(0).max(1)
    }
}
