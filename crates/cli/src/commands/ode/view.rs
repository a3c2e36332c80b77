//! How `ode` shows a run, whole or cut short: a summary, plots and a table.

use std::path::PathBuf;

use qvolt_fde_nonlinear::{Error, Solution};
use serde_json::Value;

use super::equations::Equations;
use super::figures::Figures;
use crate::failure::{Result, refuse, warn};
use crate::output::{Files, Output, OutputArgs, Plot, Sheet, units};
use crate::points::{PointArgs, Points};

#[derive(clap::Args)]
pub struct ViewArgs {
    #[command(flatten)]
    points: PointArgs,
    #[command(flatten)]
    pub output: OutputArgs,
    /// Draw every unknown against t in an .svg or .png file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Draw one unknown against another in an .svg or .png file
    #[arg(long, value_name = "FILE")]
    phase_plot: Option<PathBuf>,
    /// The two unknowns of the phase plot, such as y1,y3 [default: the first two]
    #[arg(
        long,
        value_name = "X,Y",
        value_delimiter = ',',
        requires = "phase_plot"
    )]
    phase_axes: Vec<String>,
}

pub struct View<'a> {
    equations: &'a Equations,
    points: &'a PointArgs,
    output: Output,
    plot: Option<Plot>,
    phase_plot: Option<(Plot, [usize; 2])>,
}

impl ViewArgs {
    pub fn check<'a>(&'a self, equations: &'a Equations, steps: Option<u64>) -> Result<View<'a>> {
        let mut files = Files::reading(None);
        let output = self.output.check(&mut files)?;
        let plot = Plot::check("--plot", self.plot.as_deref(), &mut files)?;
        let phase_plot = match Plot::check("--phase-plot", self.phase_plot.as_deref(), &mut files)?
        {
            Some(plot) => Some((plot, self.phase_axes(&equations.names)?)),
            None => None,
        };
        let steps = steps.unwrap_or(u64::MAX).min(1 << 62);
        self.points.check_range(steps, equations.interval.clone())?;
        self.points.choose(steps)?;
        Ok(View {
            equations,
            points: &self.points,
            output,
            plot,
            phase_plot,
        })
    }

    fn phase_axes(&self, names: &[String]) -> Result<[usize; 2]> {
        if names.len() < 2 {
            refuse!("--phase-plot needs two unknowns, and there is one; use --plot");
        }
        let place = |axis: &String| names.iter().position(|name| name == axis.trim());
        match self.phase_axes.iter().map(place).collect::<Vec<_>>()[..] {
            [] => Ok([0, 1]),
            [Some(x), Some(y)] => Ok([x, y]),
            _ => refuse!(
                "--phase-axes does not name two unknowns; choose from {}",
                names.join(", ")
            ),
        }
    }
}

impl View<'_> {
    /// `stop` is the error that cut the run short.
    pub fn show(&self, solution: &Solution, stop: Option<&Error>) -> Result<()> {
        let report = solution.report();
        self.output.summarise(&summary(solution));
        report.warnings.iter().for_each(warn);
        // A run that took no step has nothing that is worth an older file.
        let has_steps = solution.times().len() > 1;
        let figures = Figures::new(self.equations, solution, stop.is_some());
        if let Some(plot) = self.plot.as_ref().filter(|_| has_steps) {
            plot.write(&[figures.time()])?;
        }
        if let Some((plot, axes)) = self.phase_plot.as_ref().filter(|_| has_steps) {
            plot.write(&[figures.phase(*axes)])?;
        }
        if !has_steps && self.output.is_file() {
            return Ok(());
        }
        let sheet = self.sheet(solution)?;
        self.output.write(sheet.report(self.report(solution, stop)))
    }

    /// The points that were asked for, as far as the run reached.
    fn sheet<'a>(&self, solution: &'a Solution) -> Result<Sheet<'a>> {
        let (times, names) = (solution.times(), self.equations.names.iter().enumerate());
        let steps = times.len() - 1;
        let rows: Vec<(f64, Vec<f64>)> = match self.points.choose(steps as u64)? {
            Points::All => {
                let sheet = Sheet::new(times.len() as u64).reals("t", times.iter().copied());
                return Ok(names.fold(sheet, |sheet, (k, name)| {
                    sheet.reals(name, solution.iter().map(move |(_, y)| y[k]))
                }));
            }
            Points::Indices(indices) => (indices.into_iter())
                .filter_map(|index| solution.get(index as usize))
                .map(|(t, y)| (t, y.to_vec()))
                .collect(),
            Points::Times(asked) => (asked.into_iter().filter(|&t| t <= times[steps]))
                .map(|t| Ok((t, solution.at_time(t)?)))
                .collect::<Result<_>>()?,
        };
        let (times, states): (Vec<_>, Vec<_>) = rows.into_iter().unzip();
        let sheet = Sheet::new(times.len() as u64).reals("t", times.into_iter());
        Ok(names.fold(sheet, |sheet, (k, name)| {
            sheet.reals(
                name,
                Vec::from_iter(states.iter().map(|y| y[k])).into_iter(),
            )
        }))
    }

    fn report(&self, solution: &Solution, stop: Option<&Error>) -> Vec<(&'static str, Value)> {
        let (report, interval) = (solution.report(), &self.equations.interval);
        let work = report.work;
        vec![
            ("alpha", self.equations.alpha.clone().into()),
            ("t_start", (*interval.start()).into()),
            ("t_end", (*interval.end()).into()),
            ("steps", (solution.times().len() - 1).into()),
            ("method", report.method.name().into()),
            ("seconds", report.seconds.into()),
            ("error_estimate", report.error_estimate.into()),
            ("equations", report.equations.into()),
            ("rhs_evaluations", work.rhs_evaluations.into()),
            ("jacobian_evaluations", work.jacobian_evaluations.into()),
            ("factorizations", work.factorizations.into()),
            ("iterations", work.iterations.into()),
            (
                "starting_exponents",
                report.starting_exponents.clone().into(),
            ),
            ("starting_condition", report.starting_condition.into()),
            ("warnings", report.warnings.clone().into()),
            ("complete", stop.is_none().into()),
            ("error", stop.map(Error::to_string).into()),
        ]
    }
}

fn summary(solution: &Solution) -> String {
    let report = solution.report();
    let error = match report.error_estimate {
        Some(estimate) => format!("estimated error {estimate:.1e} at the end"),
        None => "no estimate of the error".into(),
    };
    format!(
        "{}: {} in {:.3} s, {} of f, {error}",
        report.method,
        units::counted(solution.times().len() as u64 - 1, "step"),
        report.seconds,
        units::counted(report.work.rhs_evaluations, "evaluation"),
    )
}
