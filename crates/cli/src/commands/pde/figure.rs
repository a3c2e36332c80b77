//! The heat map of a field, beside some of its profiles.

use qvolt_fde_pde::Solution;

use super::equation::{EquationArgs, Kind};
use crate::failure::Result;
use crate::output::{Axis, Figure, Heat, Panel, Series, units};
use crate::points::{PLOT_SAMPLES, between};

const COLUMNS: u32 = 400;
const ROWS: u32 = 300;
/// The times of the profiles, as shares of the run.
const PROFILES: [f64; 5] = [0.0, 0.01, 0.1, 0.5, 1.0];

fn middles(length: f64, cells: u32) -> impl Iterator<Item = f64> {
    (0..cells).map(move |k| length * ((f64::from(k) + 0.5) / f64::from(cells)))
}

/// Those at which [`figure`] reads the solution.
pub fn times(t_end: f64) -> impl Iterator<Item = f64> {
    middles(t_end, ROWS).chain(PROFILES.map(|share| share * t_end))
}

pub fn figure(equation: &EquationArgs, solution: &Solution) -> Result<Figure> {
    let (length, t_end, report) = (equation.length, equation.t_end, solution.report());
    let places: Vec<_> = middles(length, COLUMNS).collect();
    let rows = middles(t_end, ROWS).map(|t| Ok(solution.profile_at(&places, t)?));
    let mut map = Panel::new(Axis::tight("x"), Axis::tight("t"), Vec::new());
    map.heat = Some(Heat {
        name: "u".into(),
        corners: [(0.0, 0.0), (length, t_end)],
        rows: rows.collect::<Result<_>>()?,
    });

    let count = solution.points().len();
    let places: Vec<_> = between(0.0, length, count.min(PLOT_SAMPLES) as u64).collect();
    let profile = |(colour, share): (usize, f64)| {
        let values = solution.profile_at(&places, share * t_end)?;
        let line = Series::line(places.iter().copied().zip(values).collect());
        Ok((line.colour(colour)).named(format_args!("t = {}", units::real(share * t_end))))
    };
    let profiles = PROFILES.into_iter().enumerate().map(profile);
    let profiles = profiles.collect::<Result<_>>()?;
    let profiles = Panel::new(Axis::tight("x"), Axis::linear("u"), profiles);

    let (name, coefficient) = match equation.kind {
        Kind::Diffusion => ("Time-fractional diffusion", "diffusivity"),
        Kind::Advection => ("Space-fractional advection", "speed"),
    };
    let [alpha, value] = [equation.alpha, equation.coefficient()].map(units::real);
    let title = format!("{name}, α = {alpha}, {coefficient} {value}");
    let mut figure = Figure::new(title, vec![map, profiles]);
    let (method, steps) = (report.method, units::steps(report.steps));
    figure.note = format!("{method}, {} intervals, {steps} steps", count - 1);
    Ok(figure)
}
