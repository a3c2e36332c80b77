//! Figures of equal panels, in which a name always has the same colour.

pub use qvolt_cli::output::{Axis, Panel, Series, Style};
use qvolt_cli::output::{Figure, units};

use crate::reference::Row;
use crate::study::Study;
use crate::verdict::Outcome;

pub type Point = (f64, f64);

pub struct Chart {
    title: String,
    note: String,
    panels: Vec<Panel>,
}

impl Chart {
    pub fn new(title: impl ToString, note: impl ToString, panels: Vec<Panel>) -> Self {
        Self {
            title: title.to_string(),
            note: note.to_string(),
            panels,
        }
    }

    pub fn into_figure(mut self) -> Figure {
        let (mut names, mut colours) = (Vec::new(), Vec::new());
        for series in self.panels.iter_mut().flat_map(|panel| &mut panel.series) {
            let Some(name) = series.name.clone() else {
                continue;
            };
            if series.colour.is_some() {
                series.colour = Some(place_in(&mut colours, name.clone()));
            }
            let known = names.len();
            if place_in(&mut names, name) < known {
                series.name = None;
            }
        }
        let columns = match self.panels.len() {
            ..=1 => 1,
            2 | 4 => 2,
            _ => 3,
        };
        Figure {
            note: self.note,
            columns: Some(columns),
            ..Figure::new(self.title, self.panels)
        }
    }
}

/// Finds an item, or adds it.
fn place_in<T: PartialEq>(list: &mut Vec<T>, item: T) -> usize {
    (list.iter().position(|other| *other == item)).unwrap_or_else(|| {
        list.push(item);
        list.len() - 1
    })
}

pub fn panel(heading: impl ToString, x: Axis, y: Axis, series: Vec<Series>) -> Panel {
    Panel {
        heading: heading.to_string(),
        ..Panel::new(x, y, series)
    }
}

pub fn curve(style: Style, name: impl ToString, points: impl IntoIterator<Item = Point>) -> Series {
    Series::new(style, points.into_iter().collect()).named(name)
}

pub fn line(name: impl ToString, points: impl IntoIterator<Item = Point>) -> Series {
    curve(Style::Line, name, points)
}

pub fn measured(name: impl ToString, points: impl IntoIterator<Item = Point>) -> Series {
    curve(Style::Measured, name, points)
}

/// A dashed grey line: an exact solution, a bound or a slope.
pub fn guide(name: impl ToString, points: impl IntoIterator<Item = Point>) -> Series {
    curve(Style::Dashed, name, points).colour(None)
}

/// A function at 201 points from 0 to `end`.
pub fn graph(end: f64, f: impl Fn(f64) -> f64) -> Vec<Point> {
    let point = |k| end * f64::from(k) / 200.0;
    (0..=200).map(point).map(|x| (x, f(x))).collect()
}

/// `count` values from `first` to `last`, in equal ratios.
pub fn geometric(first: f64, last: f64, count: u32) -> impl Iterator<Item = f64> + Clone {
    (0..count).map(move |k| first * (last / first).powf(f64::from(k) / f64::from(count - 1)))
}

/// The exponent of the power law through two points.
pub fn slope(from: Point, to: Point) -> f64 {
    (to.1 / from.1).abs().ln() / (to.0 / from.0).ln()
}

/// A logarithmic axis of counts, with ticks such as 64.
pub fn doublings(name: &str) -> Axis {
    Axis::log(name, 2, |exponent| 2_f64.powi(exponent).to_string())
}

/// A logarithmic axis with ticks such as 2²⁰.
pub fn powers_of_two(name: &str) -> Axis {
    Axis::log(name, 2, |exponent| units::power(2, exponent))
}

pub fn order(alpha: f64) -> String {
    format!("α = {}", units::real(alpha))
}

/// The note of a figure of [`Study::errors_against`].
pub const PUBLISHED: &str = "Lines are computed; large dots are published.";

impl Study {
    /// The moduli of the rows' values against a parameter. `place` gives a row's panel and curve,
    /// or leaves it out.
    pub fn errors_against(
        &self,
        (parameter, x_label): (&str, &str),
        y_label: &str,
        place: impl Fn(&Row) -> Option<(String, String)>,
    ) -> Vec<Panel> {
        let (mut headings, mut panels) = (Vec::new(), Vec::new());
        let (mut keys, mut curves) = (Vec::new(), Vec::<Vec<(f64, &Outcome)>>::new());
        for outcome in &self.outcomes {
            if let (Some(key), Ok(x)) = (place(&outcome.row), outcome.row.number(parameter)) {
                let at = place_in(&mut keys, key);
                curves.resize(keys.len(), Vec::new());
                curves[at].push((x, outcome));
            }
        }
        for ((heading, name), mut rows) in keys.into_iter().zip(curves) {
            let at = place_in(&mut headings, heading.clone());
            if at == panels.len() {
                panels.push(panel(
                    heading,
                    doublings(x_label),
                    Axis::decades(y_label),
                    Vec::new(),
                ));
            }
            rows.sort_by(|a, b| a.0.total_cmp(&b.0));
            let printed = |(x, outcome): &(f64, &Outcome)| {
                Some((*x, outcome.row.published.as_ref()?.value.abs()))
            };
            panels[at].series.extend([
                line(
                    &name,
                    rows.iter().map(|(x, outcome)| (*x, outcome.value.abs())),
                ),
                curve(Style::Dots, &name, rows.iter().filter_map(printed)),
            ]);
        }
        panels
    }
}

/// `α = …` for a row.
pub fn order_of(row: &Row) -> Option<String> {
    Some(format!("α = {}", row.text("alpha")?))
}
