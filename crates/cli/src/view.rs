//! How `solve`, `volterra` and `eval` show a solution: a summary, a plot and a table.

use std::path::PathBuf;

use qvolt_fde_linear::{Grid, GridFunction, Solution};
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

/// The equation, as the title of a plot and as fields of the JSON report.
#[derive(Default)]
pub struct About {
    pub title: Option<String>,
    pub fields: Vec<(&'static str, Value)>,
}

/// The JSON for `--alpha`: a number if there is one, and else a list.
pub fn orders(alpha: &[f64]) -> Value {
    match alpha {
        [order] => (*order).into(),
        _ => alpha.into(),
    }
}

impl About {
    /// What the solution itself knows.
    pub fn stored(solution: &Solution) -> Self {
        let Some((alpha, mass)) = solution.alpha().zip(solution.mass()) else {
            return Self::default();
        };
        let title = format!("α = {}, m = {}", units::real(alpha), units::real(mass));
        Self {
            title: Some(title),
            fields: vec![("alpha", alpha.into()), ("mass", mass.into())],
        }
    }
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
    pub fn show(&self, solution: &Solution, about: About) -> Result<()> {
        self.output.summarise(&summary(solution));
        solution.report().warnings.iter().for_each(warn);
        if let Some(plot) = &self.plot {
            plot.write(&[figure(solution, about.title)?])?;
        }
        let mut sheet = self.points.places(solution.grid());
        for (name, y) in solution.names().iter().zip(solution.components()) {
            sheet = self.points.add(sheet, name, y)?;
        }
        let fields = [about.fields, report(solution)].concat();
        self.output.write(sheet.report(fields))
    }
}

fn figure(solution: &Solution, title: Option<String>) -> Result<Figure> {
    let names = solution.names();
    let curve = |(k, y): (usize, &GridFunction)| {
        Ok(Series {
            name: (names.len() > 1).then(|| names[k].clone()),
            ..Series::line(y.sample(PLOT_SAMPLES)?).colour(k)
        })
    };
    let curves = solution.components().iter().enumerate().map(curve);
    let curves = curves.collect::<Result<_>>()?;
    let steps = format!("{} steps", units::steps(solution.grid().steps()));
    Ok(Figure::new(
        Vec::from_iter(title.into_iter().chain([steps])).join(", "),
        vec![Panel::new(Axis::tight("t"), Axis::linear("y"), curves)],
    ))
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
