//! How `ode` shows a run, whole or cut short: a summary, plots and a table.

use std::path::PathBuf;

use qvolt_fde_linear::Grid;
use qvolt_fde_nonlinear::{Error, Method, Options, Solution};
use serde_json::{Value, json};

use super::equations::Equations;
use super::figures::Figures;
use super::solver::Mesh;
use crate::failure::{Result, refuse, warn};
use crate::output::{Files, Output, OutputArgs, Plot, Sheet, units};
use crate::points::{PLOT_SAMPLES, PointArgs, Points, between};
use crate::view::orders;

/// The summary lists this many events.
const LISTED_EVENTS: usize = 5;

#[derive(clap::Args)]
#[command(mut_arg("at_index", |arg| arg.help("With --steps: grid indices, such as 0,1,2^10")))]
#[command(mut_arg("samples", |arg| arg.help("This many evenly spread times, the last at T [default: a screenful]")))]
#[command(mut_arg("all", |arg| arg.help("The start, and the end of every step")))]
pub struct ViewArgs {
    #[command(flatten)]
    points: PointArgs,
    /// Or the times at which an --event happened, with the state before any reset and the event's number
    #[arg(long, requires = "event", conflicts_with_all = ["at_index", "at_time", "samples", "all"])]
    at_events: bool,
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
    args: &'a ViewArgs,
    mesh: Mesh,
    /// The times to show, if the run is not to keep every step.
    samples: Option<Vec<f64>>,
    output: Output,
    plot: Option<Plot>,
    phase_plot: Option<(Plot, [usize; 2])>,
}

impl ViewArgs {
    pub fn check<'a>(&'a self, equations: &'a Equations, mesh: Mesh) -> Result<View<'a>> {
        let mut files = Files::reading(None);
        let output = self.output.check(&mut files)?;
        let plot = Plot::check("--plot", self.plot.as_deref(), &mut files)?;
        let phase_plot = match Plot::check("--phase-plot", self.phase_plot.as_deref(), &mut files)?
        {
            Some(plot) => Some((plot, self.phase_axes(&equations.names)?)),
            None => None,
        };
        let steps = mesh.steps.unwrap_or(u64::MAX).min(1 << 62);
        self.points.check_range(steps, equations.interval.clone())?;
        let points = match mesh.steps {
            None => self.points.choose_times(equations.interval.clone())?,
            Some(_) => self.points.choose(steps)?,
        };
        let (start, end) = equations.interval.clone().into_inner();
        let samples = match points {
            Points::Times(times) if mesh.is_forgotten => Some(times),
            Points::Indices(indices) if mesh.is_forgotten => {
                let grid = Grid::new(end - start, steps)?;
                let time = |j| {
                    if j == steps {
                        end
                    } else {
                        end.min(start + grid.time(j))
                    }
                };
                Some(indices.into_iter().map(time).collect())
            }
            _ => None,
        };
        Ok(View {
            equations,
            args: self,
            mesh,
            samples,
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
    /// Asks for no more of the solution than will be shown, if its steps are not to be kept.
    pub fn thin(&self, options: Options) -> Options {
        let Some(mut times) = self.samples.clone() else {
            return options;
        };
        if self.plot.is_some() || self.phase_plot.is_some() {
            let (start, end) = self.equations.interval.clone().into_inner();
            times.extend(between(start, end, 8 * PLOT_SAMPLES as u64));
        }
        options.output_times(&times)
    }

    fn steps(&self, solution: &Solution) -> u64 {
        match self.mesh.is_adaptive || self.samples.is_some() {
            true => solution.report().work.steps,
            // The work also counts the finer runs of an extrapolation.
            false => solution.times().len() as u64 - 1,
        }
    }

    fn warnings<'a>(&'a self, solution: &'a Solution) -> impl Iterator<Item = &'a String> {
        (self.equations.warning.iter()).chain(&solution.report().warnings)
    }

    /// `stop` is the error that cut the run short.
    pub fn show(&self, solution: &Solution, stop: Option<&Error>) -> Result<()> {
        self.output
            .summarise(&summary(solution, self.steps(solution)));
        if self.equations.has_events {
            self.output.summarise(&events(solution));
        }
        self.warnings(solution).for_each(warn);
        // A run that took no step has nothing that is worth an older file.
        let has_steps = solution.times().len() > 1;
        let figures = || {
            Figures::new(
                self.equations,
                solution,
                self.steps(solution),
                stop.is_some(),
            )
        };
        if let Some(plot) = self.plot.as_ref().filter(|_| has_steps) {
            plot.write(&[figures().time()])?;
        }
        if let Some((plot, axes)) = self.phase_plot.as_ref().filter(|_| has_steps) {
            plot.write(&[figures().phase(*axes)])?;
        }
        if !has_steps && self.output.is_file() {
            return Ok(());
        }
        let end = solution.times()[solution.times().len() - 1];
        if stop.is_none()
            && self
                .args
                .points
                .check_range(u64::MAX, f64::MIN..=end)
                .is_err()
        {
            warn(format_args!(
                "an event stopped the run at t = {end:?}, so later times are left out"
            ));
        }
        let sheet = self.sheet(solution)?;
        self.output.write(sheet.report(self.report(solution, stop)))
    }

    /// The points that were asked for, as far as the run reached.
    fn sheet<'a>(&self, solution: &'a Solution) -> Result<Sheet<'a>> {
        let (times, names) = (solution.times(), self.equations.names.iter().enumerate());
        let steps = times.len() - 1;
        let points = match &self.samples {
            Some(samples) => Points::Times(samples.clone()),
            None if self.mesh.is_adaptive => {
                self.args.points.choose_times(times[0]..=times[steps])?
            }
            None => self.args.points.choose(steps as u64)?,
        };
        let rows: Vec<(f64, Vec<f64>)> = match points {
            _ if self.args.at_events => (solution.crossings().iter())
                .map(|crossing| (crossing.time, crossing.state.clone()))
                .collect(),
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
        let sheet = names.fold(sheet, |sheet, (k, name)| {
            sheet.reals(
                name,
                Vec::from_iter(states.iter().map(|y| y[k])).into_iter(),
            )
        });
        let numbers = solution
            .crossings()
            .iter()
            .map(|crossing| crossing.event as u64 + 1);
        Ok(match self.args.at_events {
            true => sheet.indices("event", numbers),
            false => sheet,
        })
    }

    fn report(&self, solution: &Solution, stop: Option<&Error>) -> Vec<(&'static str, Value)> {
        let (report, interval) = (solution.report(), &self.equations.interval);
        let work = report.work;
        let crossings = solution.crossings().iter();
        let events = crossings.map(|c| json!({"event": c.event + 1, "t": c.time, "y": c.state}));
        vec![
            ("alpha", orders(&self.equations.alpha)),
            ("derivative", self.equations.derivative.clone().into()),
            ("t_start", (*interval.start()).into()),
            ("t_end", (*interval.end()).into()),
            ("steps", self.steps(solution).into()),
            ("rejected_steps", work.rejected_steps.into()),
            ("method", report.method.name().into()),
            ("seconds", report.seconds.into()),
            ("tol", report.tol.into()),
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
            ("events", events.collect()),
            ("warnings", self.warnings(solution).cloned().collect()),
            ("complete", stop.is_none().into()),
            ("failure", stop.map(Error::to_string).into()),
        ]
    }
}

fn events(solution: &Solution) -> String {
    let crossings = solution.crossings();
    let listed = crossings.iter().take(LISTED_EVENTS);
    let times: Vec<_> = listed
        .map(|crossing| format!("{:?}", crossing.time))
        .collect();
    let count = units::counted(crossings.len() as u64, "event");
    match crossings.len() {
        0 => "no event happened".into(),
        1..=LISTED_EVENTS => format!("{count}, at t = {}", times.join(", ")),
        _ => format!(
            "{count}, at t = {}, ..; --at-events lists all",
            times.join(", ")
        ),
    }
}

fn summary(solution: &Solution, steps: u64) -> String {
    let report = solution.report();
    let error = match report.error_estimate {
        Some(estimate) if report.method == Method::Adaptive => {
            format!("estimated error {estimate:.1e} of 1 + |y|")
        }
        Some(estimate) => format!("estimated error {estimate:.1e} of 1 + |y| at the end"),
        None => "no estimate of the error".into(),
    };
    format!(
        "{}: {} in {:.3} s, {} of f, {error}",
        report.method,
        units::counted(steps, "step"),
        report.seconds,
        units::counted(report.work.rhs_evaluations, "evaluation"),
    )
}
