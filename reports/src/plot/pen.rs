//! How each series looks: a colour and a marker, so that it can be told from the others in grey too.

use plotters::element::DashedPathElement;
use plotters::prelude::*;

/// Okabe and Ito's colours, which colour-blind readers can tell apart. Their yellow is too faint on white.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 0, 0),
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];

type Pixel = (i32, i32);

/// Outlines, so that each can be filled or hollow: a disc, a square, a triangle, a diamond, a triangle
/// that points down, a plus, a star, triangles that point left and right, a cross, an hourglass and a bow tie.
#[rustfmt::skip]
const MARKERS: [&[Pixel]; 12] = [
    &[(-1, -4), (1, -4), (3, -3), (4, -1), (4, 1), (3, 3), (1, 4), (-1, 4), (-3, 3), (-4, 1), (-4, -1), (-3, -3)],
    &[(-4, -4), (4, -4), (4, 4), (-4, 4)],
    &[(0, -6), (5, 4), (-5, 4)],
    &[(0, -6), (5, 0), (0, 6), (-5, 0)],
    &[(0, 6), (5, -4), (-5, -4)],
    &[(-2, -5), (2, -5), (2, -2), (5, -2), (5, 2), (2, 2), (2, 5), (-2, 5), (-2, 2), (-5, 2), (-5, -2), (-2, -2)],
    &[(0, -7), (2, -2), (7, -2), (3, 1), (4, 6), (0, 3), (-4, 6), (-3, 1), (-7, -2), (-2, -2)],
    &[(-6, 0), (4, -5), (4, 5)],
    &[(6, 0), (-4, -5), (-4, 5)],
    &[(0, -3), (3, -6), (6, -3), (3, 0), (6, 3), (3, 6), (0, 3), (-3, 6), (-6, 3), (-3, 0), (-6, -3), (-3, -6)],
    &[(-5, -5), (5, -5), (2, 0), (5, 5), (-5, 5), (-2, 0)],
    &[(-5, -5), (0, -2), (5, -5), (5, 5), (0, 2), (-5, 5)],
];

/// The length of a dash, and of the space after it.
pub(super) const DASH: (u32, u32) = (5, 4);
/// The length of the piece of line in the legend.
pub(super) const SAMPLE: i32 = 40;

#[derive(Clone, Copy)]
pub(super) struct Pen {
    pub colour: RGBColor,
    marker: &'static [Pixel],
    pub is_dashed: bool,
}

impl Pen {
    /// The first 84 series all differ.
    pub fn new(series: usize, is_dashed: bool) -> Self {
        Self { colour: COLOURS[series % COLOURS.len()], marker: MARKERS[series % MARKERS.len()], is_dashed }
    }

    pub fn stroke(self) -> ShapeStyle {
        self.colour.stroke_width(2)
    }

    /// The marker's inside and its outline, around (0, 0).
    pub fn marker(self, is_hollow: bool) -> (Polygon<Pixel>, PathElement<Pixel>) {
        let inside = if is_hollow { WHITE } else { self.colour };
        let closed = [self.marker, &self.marker[..2]].concat();
        (Polygon::new(self.marker, inside.filled()), PathElement::new(closed, self.colour))
    }

    /// The piece of line in the legend, around (0, 0). A solid line is one long dash.
    pub fn sample(self) -> DashedPathElement<std::array::IntoIter<Pixel, 2>, u32> {
        let (dash, space) = if self.is_dashed { DASH } else { (SAMPLE as u32, 1) };
        DashedPathElement::new([(-SAMPLE / 2, 0), (SAMPLE / 2, 0)], dash, space, self.stroke())
    }
}
