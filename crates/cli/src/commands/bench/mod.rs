//! `qvolt bench`: the linear methods side by side.

mod case;
mod crossover;
mod figure;
mod report;
mod sweep;

use std::path::PathBuf;

use qvolt_fde_linear::{Error, Grid, Method};

use super::solve::method_parser;
use crate::failure::{Failure, Result, refuse};
use crate::forcing::FormulaArgs;
use crate::numbers::{count, real};
use crate::output::{Files, OutputArgs, Plot};
use crate::progress;
use case::Case;
use sweep::Sweep;

pub const EXAMPLE: &str = "\
Each case runs in a process of its own. Its time is that of the fastest solve, its memory the peak
of the process, and its error the distance from a solve by another algorithm, which the row names.

Examples:
  qvolt bench --plot bench.svg
  qvolt bench --alpha 0.2,0.8 --mass -1,-1e6 --forcing 't^0.75' --steps 2^10..2^30:16 -o bench.csv
  qvolt bench --dense-limit 2^28";

/// Each problem has a figure of its own.
const MOST_FIGURES: usize = 16;

#[derive(clap::Args)]
#[command(mut_arg("forcing", |arg| arg.help("A formula in t, such as 'sin(2*pi*t)' [default: 0]")))]
pub struct Args {
    /// Numbers of steps; A..B doubles from A up to B, and A..B:F multiplies by F
    #[arg(long, value_name = "N,..", value_delimiter = ',', value_parser = sizes)]
    #[arg(
        default_value = "2^8..2^28:4,2^36..2^60:256",
        allow_hyphen_values = true
    )]
    steps: Vec<Sizes>,
    /// Orders of the derivative
    #[arg(long, value_name = "A,..", value_delimiter = ',', value_parser = real)]
    #[arg(default_value = "0.8", allow_hyphen_values = true)]
    alpha: Vec<f64>,
    /// Coefficients of y; each is paired with each order
    #[arg(long, value_name = "M,..", value_delimiter = ',', value_parser = real)]
    #[arg(default_value = "-1", allow_hyphen_values = true)]
    mass: Vec<f64>,
    /// The methods to time [default: all but auto]
    #[arg(long, value_name = "NAME,..", value_delimiter = ',', value_parser = method_parser())]
    method: Vec<Method>,
    /// The value at t = 0
    #[arg(long, default_value = "1", value_parser = real, allow_hyphen_values = true)]
    y0: f64,
    /// The last time
    #[arg(long, value_name = "T", default_value = "10", value_parser = real)]
    #[arg(allow_hyphen_values = true)]
    t_end: f64,
    /// The tolerance of the timed solves [default: 1e-10; none for Bini]
    #[arg(long, value_parser = real, allow_hyphen_values = true)]
    tol: Option<f64>,
    /// The most steps that the dense methods run; beyond, they are extrapolated. 2^28 takes 12 GiB
    #[arg(long, value_name = "N", default_value = "2^24", value_parser = count)]
    #[arg(allow_negative_numbers = true)]
    dense_limit: u64,
    /// Repeat each solve until this many seconds have passed
    #[arg(long, value_name = "SECONDS", default_value = "0.1", value_parser = real)]
    #[arg(allow_hyphen_values = true)]
    min_time: f64,
    /// Measure one case in this process
    #[arg(long, hide = true)]
    case: Option<Case>,
    #[command(flatten)]
    forcing: FormulaArgs,
    #[command(flatten)]
    output: OutputArgs,
    /// Draw time, memory and error against the steps in an .svg or .png file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
}

#[derive(Clone)]
struct Sizes(Vec<u64>);

fn sizes(text: &str) -> std::result::Result<Sizes, String> {
    let Some((first, rest)) = text.split_once("..") else {
        return Ok(Sizes(vec![count(text)?]));
    };
    let (last, factor) = rest.split_once(':').unwrap_or((rest, "2"));
    let (first, last, factor) = (count(first)?, count(last)?, count(factor)?);
    if first == 0 || first > last || factor < 2 {
        return Err("this range does not rise; write one like 2^10..2^20 or 1e3..1e9:10".into());
    }
    let sizes = std::iter::successors(Some(first), |size| size.checked_mul(factor));
    Ok(Sizes(sizes.take_while(|&size| size <= last).collect()))
}

/// The values in their order, each once.
fn distinct<T: Copy + PartialEq>(values: &[T]) -> Vec<T> {
    let is_first = |&k: &usize| !values[..k].contains(&values[k]);
    (0..values.len())
        .filter(is_first)
        .map(|k| values[k])
        .collect()
}

impl Args {
    fn methods(&self) -> Vec<Method> {
        match &self.method[..] {
            [] => (Method::ALL.iter().copied())
                .filter(|&method| method != Method::Auto)
                .collect(),
            given => distinct(given),
        }
    }

    /// The numbers of steps, rising.
    fn sizes(&self) -> Result<Vec<u64>> {
        let mut sizes: Vec<_> = self.steps.iter().flat_map(|run| run.0.clone()).collect();
        sizes.sort_unstable();
        sizes.dedup();
        (sizes.iter()).try_for_each(|&steps| Grid::new(self.t_end, steps).map(drop))?;
        Ok(sizes)
    }

    /// The pairs of order and mass. A solve of one step finds what would be wrong at every size.
    fn problems(&self) -> Result<Vec<(f64, f64)>> {
        let forcing = self.forcing.compile(self.t_end)?;
        let mut problems = Vec::new();
        for alpha in distinct(&self.alpha) {
            for mass in distinct(&self.mass) {
                let trial = Case {
                    method: Method::Fft,
                    alpha,
                    mass,
                    steps: 1,
                    is_reference: false,
                };
                match trial.solve(self, &forcing, self.tol) {
                    Err(
                        error @ (Error::InvalidParameter { .. } | Error::ForcingNotFinite { .. }),
                    ) => {
                        return Err(error.into());
                    }
                    _ => problems.push((alpha, mass)),
                }
            }
        }
        Ok(problems)
    }
}

pub fn run(args: &Args) -> Result<()> {
    if let Some(case) = args.case {
        return case.serve(args);
    }
    let (methods, sizes, problems) = (args.methods(), args.sizes()?, args.problems()?);
    if args.min_time < 0.0 {
        refuse!("--min-time is negative; give seconds, or 0 for a single solve");
    }
    let mut files = Files::reading(None);
    let output = args.output.check_report(&mut files)?;
    let plot = Plot::check("--plot", args.plot.as_deref(), &mut files)?;
    if plot.is_some() && problems.len() > MOST_FIGURES {
        refuse!(
            "--plot holds {MOST_FIGURES} pairs of --alpha and --mass, not {}; give fewer",
            problems.len()
        );
    }

    let show = progress::bar("timing", args.output.quiet);
    let mut sweeps = Vec::new();
    for (done, &(alpha, mass)) in problems.iter().enumerate() {
        let mut sweep = Sweep::new(alpha, mass);
        for (k, &steps) in sizes.iter().enumerate() {
            show((done as f64 + k as f64 / sizes.len() as f64) / problems.len() as f64);
            sweep.add(steps, &methods, args)?;
        }
        sweeps.push(sweep);
    }
    drop(show);

    if let Some(plot) = plot {
        let figures = sweeps.iter().map(|sweep| figure::figure(sweep, args));
        plot.write(&figures.collect::<Vec<_>>())?;
    }
    output.preview(report::sheet(&sweeps, args));
    output.write(report::sheet(&sweeps, args))?;
    report::summary(&sweeps).for_each(|line| output.summarise(&line));
    if !sweeps.iter().any(Sweep::has_measurement) {
        let message = "no case was measured; the note in each row says why";
        return Err(Failure::NotDelivered(message.into()));
    }
    Ok(())
}
