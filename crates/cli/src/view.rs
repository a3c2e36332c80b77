//! How `solve` and `eval` show a solution: a summary, a plot and a table.

use std::path::PathBuf;

use qvolt_fde_linear::{Grid, Solution};
use serde_json::Value;

use crate::failure::{Result, warn};
use crate::output::{Axis, Figure, Files, Output, OutputArgs, Panel, Plot, Series, units};
use crate::points::{PLOT_SAMPLES, PointArgs, Points};

#[derive(clap::Args)]
pub struct ViewArgs {
    #[command(flatten)]
    points: PointArgs,
    #[command(flatten)]
    pub output: OutputArgs,
    /// Draw the whole solution in an .svg or .png file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
}

/// Points and destinations, checked so that no long solve is lost to a slip in them.
pub struct View {
    points: Points,
    pub output: Output,
    plot: Option<Plot>,
}

impl ViewArgs {
    pub fn check(&self, grid: Grid, files: &mut Files) -> Result<View> {
        let output = self.output.check(files)?;
        let plot = Plot::check("--plot", self.plot.as_deref(), files)?;
        Ok(View {
            points: self.points.check(grid, &output)?,
            output,
            plot,
        })
    }
}

impl View {
    /// The table comes last, so a closed pipe cuts nothing else short.
    pub fn show(&self, solution: &Solution) -> Result<()> {
        self.output.summarise(&summary(solution));
        solution.report().warnings.iter().for_each(warn);
        if let Some(plot) = &self.plot {
            let grid = solution.grid();
            let point = |index| Ok((grid.time(index), solution.at_index(index)?));
            let points = grid.sample_indices(PLOT_SAMPLES).into_iter().map(point);

            let steps = units::steps(grid.steps());
            let title = match [solution.alpha(), solution.mass()].map(|x| x.map(units::real)) {
                [Some(alpha), Some(mass)] => format!("α = {alpha}, m = {mass}, {steps} steps"),
                _ => format!("{steps} steps"),
            };
            let curve = Series::line(points.collect::<Result<_>>()?);
            let panel = Panel::new(Axis::tight("t"), Axis::linear("y"), vec![curve]);
            plot.write(&[Figure::new(title, vec![panel])])?;
        }
        self.output
            .write(self.points.sheet(solution)?.report(report(solution)))
    }
}

fn summary(solution: &Solution) -> String {
    let report = solution.report();
    let rank = report
        .max_rank
        .map(|rank| format!(", rank {rank}"))
        .unwrap_or_default();
    format!(
        "{}: {} steps in {:.3} s{rank}, estimated solver error {:.1e} of max|y|",
        report.method,
        solution.grid().steps(),
        report.seconds,
        report.error_estimate,
    )
}

fn report(solution: &Solution) -> Vec<(&'static str, Value)> {
    let report = solution.report();
    vec![
        ("alpha", solution.alpha().into()),
        ("mass", solution.mass().into()),
        ("t_end", solution.grid().t_end().into()),
        ("steps", solution.grid().steps().into()),
        ("method", report.method.to_string().into()),
        ("seconds", report.seconds.into()),
        ("tol", report.tol.into()),
        ("error_estimate", report.error_estimate.into()),
        ("residual", report.residual.into()),
        ("max_abs", report.max_abs.into()),
        ("max_rank", report.max_rank.into()),
        ("stored_values", report.stored_values.into()),
        ("forcing_evaluations", report.forcing_evaluations.into()),
        ("warnings", report.warnings.clone().into()),
    ]
}
