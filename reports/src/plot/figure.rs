//! What a figure shows, apart from how it is drawn.

/// Panels of lines, with one legend.
pub(super) struct Figure {
    pub title: String,
    pub x_label: String,
    pub x_scale: Scale,
    /// Each name, and whether it is a paper's. A paper's line is dashed.
    pub series: Vec<(String, bool)>,
    pub panels: Vec<Panel>,
    /// What is not drawn, and why.
    pub notes: Vec<String>,
}

/// The kind of the horizontal axis.
pub(super) enum Scale {
    /// Logarithmic.
    Sizes,
    /// Linear, from 0.
    Counts,
    /// The values are the numbers of these.
    Names(Vec<String>),
}

pub(super) struct Panel {
    pub title: String,
    /// Panels with the same one share their scale.
    pub y_label: String,
    /// One for each series. `None` is a gap.
    pub lines: Vec<Vec<Option<Point>>>,
}

#[derive(Clone, Copy)]
pub(super) struct Point {
    pub x: f64,
    pub y: f64,
    /// The ends of the error bar.
    pub spread: (f64, f64),
    /// The time is within five times of start-up. The marker is then hollow, and a note says why.
    pub is_near_start_up: bool,
}

impl Point {
    /// With a filled marker, and no error bar.
    pub fn at(x: f64, y: f64) -> Self {
        Self { x, y, spread: (y, y), is_near_start_up: false }
    }
}

impl Panel {
    pub fn points(&self) -> impl Iterator<Item = &Point> {
        self.lines.iter().flatten().flatten()
    }
}

impl Figure {
    pub fn points(&self) -> impl Iterator<Item = &Point> {
        self.panels.iter().flat_map(Panel::points)
    }
}
