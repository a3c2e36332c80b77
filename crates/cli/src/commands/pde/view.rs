//! How `pde` shows a field: a summary, a heat map and a table.

use std::iter::repeat_n;
use std::path::PathBuf;

use qvolt_fde_linear::Grid;
use qvolt_fde_pde::Solution;
use serde_json::Value;

use super::equation::EquationArgs;
use super::figure;
use crate::failure::{Result, refuse, warn};
use crate::numbers::{count, real};
use crate::output::{Files, Output, OutputArgs, Plot, Sheet, units};
use crate::points::{PointArgs, Points, screenful};

const SAMPLES_HELP: &str =
    "This many evenly spread times, the last at T [default: T alone, or a screenful with --at-x]";

#[derive(clap::Args)]
#[command(mut_arg("samples", |arg| arg.help(SAMPLES_HELP)))]
pub struct ViewArgs {
    #[command(flatten)]
    points: PointArgs,
    #[command(flatten)]
    places: PlaceArgs,
    #[command(flatten)]
    pub output: OutputArgs,
    /// Draw a heat map of u, and some profiles, in an .svg or .png file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
}

#[derive(clap::Args)]
#[command(
    next_help_heading = "Places (one of these; the default is a screenful, or all with --all)"
)]
#[group(multiple = false)]
struct PlaceArgs {
    /// Places from 0 to L; u is interpolated between grid points
    #[arg(long, value_name = "X,..", value_delimiter = ',', value_parser = real)]
    #[arg(allow_hyphen_values = true)]
    at_x: Vec<f64>,
    /// This many evenly spread grid points, the last at L
    #[arg(long, value_name = "N", value_parser = count, allow_negative_numbers = true)]
    x_samples: Option<u64>,
    /// Every grid point in space
    #[arg(long)]
    all_x: bool,
}

pub struct View<'a> {
    equation: &'a EquationArgs,
    time: Grid,
    /// Every step, if there are none.
    times: Option<Vec<f64>>,
    places: &'a PlaceArgs,
    is_all: bool,
    output: Output,
    plot: Option<Plot>,
}

impl ViewArgs {
    pub fn check<'a>(&'a self, equation: &'a EquationArgs, time: Grid) -> Result<View<'a>> {
        let mut files = Files::reading(None);
        let output = self.output.check(&mut files)?;
        let plot = Plot::check("--plot", self.plot.as_deref(), &mut files)?;
        let (places, length) = (&self.places, equation.length);
        // The solver refuses a length that is not positive.
        let is_outside = |x: &&f64| length > 0.0 && !(0.0..=length).contains(*x);
        if let Some(x) = places.at_x.iter().find(is_outside) {
            refuse!("--at-x {x:?} is outside the solution; choose from 0 to {length:?}");
        }
        if places.x_samples == Some(0) {
            refuse!("--x-samples 0 leaves nothing to show; ask for 1 or more");
        }
        self.points.check_range(time.steps(), 0.0..=time.t_end())?;
        let times = match self.points.choose(time.steps())? {
            _ if !self.points.is_given() && places.at_x.is_empty() => Some(vec![time.t_end()]),
            Points::Indices(indices) => Some(indices.iter().map(|&j| time.time(j)).collect()),
            Points::Times(times) => Some(times),
            Points::All => None,
        };
        Ok(View {
            equation,
            time,
            times,
            places,
            is_all: self.points.is_all(),
            output,
            plot,
        })
    }
}

impl View<'_> {
    /// The times at which the solution will be read, unless that is every step.
    pub fn times_read(&self) -> Option<Vec<f64>> {
        let plotted = figure::times(self.time.t_end()).filter(|_| self.plot.is_some());
        Some(self.times.clone()?.into_iter().chain(plotted).collect())
    }

    pub fn show(&self, solution: &Solution) -> Result<()> {
        self.output.summarise(&summary(solution));
        solution.report().warnings.iter().for_each(warn);
        if let Some(plot) = &self.plot {
            plot.write(&[figure::figure(self.equation, solution)?])?;
        }
        let places = self.places(solution.points())?;
        let count = (self.times.as_ref()).map_or(self.time.steps() + 1, |times| times.len() as u64);
        let times = (0..count).map(|j| match &self.times {
            Some(times) => times[j as usize],
            None => self.time.time(j),
        });
        let Some(rows) = count.checked_mul(places.len() as u64) else {
            refuse!("the table would have over 2^64 rows; choose some times with --samples");
        };
        let sheet = Sheet::new(rows)
            .reals("t", times.clone().flat_map(|t| repeat_n(t, places.len())))
            .reals("x", places.iter().copied().cycle())
            .chunks("u", times.map(|t| Ok(solution.profile_at(&places, t)?)));
        self.output.write(sheet.report(self.report(solution)))
    }

    fn places(&self, points: &[f64]) -> Result<Vec<f64>> {
        let (places, intervals) = (self.places, points.len() as u64 - 1);
        let samples = match places.x_samples {
            _ if !places.at_x.is_empty() => return Ok(places.at_x.clone()),
            Some(samples) => samples,
            None if places.all_x || self.is_all => u64::MAX,
            None => screenful(intervals),
        };
        let chosen = Grid::new(1.0, intervals)?.sample_indices(samples.min(intervals + 1) as usize);
        Ok(chosen.map(|i| points[i as usize]).collect())
    }

    fn report(&self, solution: &Solution) -> Vec<(&'static str, Value)> {
        let (equation, report) = (self.equation, solution.report());
        vec![
            ("equation", equation.kind.name().into()),
            ("alpha", equation.alpha.into()),
            ("length", equation.length.into()),
            ("t_end", equation.t_end.into()),
            ("intervals", (solution.points().len() - 1).into()),
            ("steps", report.steps.into()),
            ("method", report.method.name().into()),
            ("seconds", report.seconds.into()),
            ("tol", report.tol.into()),
            ("error_estimate", report.error_estimate.into()),
            ("modes", report.modes.into()),
            ("solves", report.solves.into()),
            ("nodes_per_step", report.nodes_per_step.into()),
            ("warnings", report.warnings.clone().into()),
        ]
    }
}

fn summary(solution: &Solution) -> String {
    let report = solution.report();
    let error = match report.error_estimate {
        Some(estimate) => {
            format!("estimated relative error {estimate:.1e} beside that of the grid")
        }
        None => "no estimate of the error".into(),
    };
    format!(
        "{}: {} intervals by {} in {:.3} s, {error}",
        report.method,
        solution.points().len() - 1,
        units::counted(report.steps, "step"),
        report.seconds,
    )
}
