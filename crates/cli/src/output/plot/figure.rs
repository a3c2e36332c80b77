//! What a plot shows, apart from how it is drawn.

use super::{Axis, Heat};

pub type Point = (f64, f64);

/// A title and a legend over a main panel, with any other panels stacked to its right.
pub struct Figure {
    pub title: String,
    /// Small print under the title.
    pub note: String,
    pub panels: Vec<Panel>,
    /// Makes the panels equal instead, in a grid of this many columns.
    pub columns: Option<usize>,
}

impl Figure {
    pub fn new(title: String, panels: Vec<Panel>) -> Self {
        Self {
            title,
            note: String::new(),
            panels,
            columns: None,
        }
    }
}

pub struct Panel {
    /// What sets it apart from the others of a grid.
    pub heading: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
    pub marks: Vec<Mark>,
    /// Two corners of the part of a plane to show, at one scale on both axes. Without them the axes
    /// fit the data.
    pub window: Option<[Point; 2]>,
    /// Whether a point is shaded. The series of [`Style::Line`] outline the shade.
    pub shade: Option<Box<dyn Fn(Point) -> bool>>,
    /// A field beneath the curves, which the axes then fit.
    pub heat: Option<Heat>,
}

impl Panel {
    pub fn new(x: Axis, y: Axis, series: Vec<Series>) -> Self {
        Self {
            heading: String::new(),
            x,
            y,
            series,
            marks: Vec::new(),
            window: None,
            shade: None,
            heat: None,
        }
    }
}

/// A ring round a point, with a label.
pub struct Mark {
    pub point: Point,
    pub label: String,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    Line,
    Dashed,
    Dots,
    /// A line with a dot at each point.
    Measured,
    /// A dashed line with a hollow dot at each point but the first.
    Extrapolated,
}

/// A curve. It has a gap at each point that an axis cannot show, such as NaN.
pub struct Series {
    pub points: Vec<Point>,
    pub style: Style,
    /// A place in the palette; grey if there is none.
    pub colour: Option<usize>,
    /// The entry in the legend.
    pub name: Option<String>,
}

impl Series {
    pub fn new(style: Style, points: Vec<Point>) -> Self {
        Self {
            points,
            style,
            colour: Some(0),
            name: None,
        }
    }

    pub fn line(points: Vec<Point>) -> Self {
        Self::new(Style::Line, points)
    }

    pub fn colour(self, colour: impl Into<Option<usize>>) -> Self {
        let colour = colour.into();
        Self { colour, ..self }
    }

    pub fn named(self, name: impl ToString) -> Self {
        let name = Some(name.to_string());
        Self { name, ..self }
    }
}
