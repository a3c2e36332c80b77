//! `qvolt derivative`: a fractional derivative or integral of samples.

mod signal;

use std::path::PathBuf;
use std::time::Instant;

use clap::ValueEnum;
use qvolt_fde_linear::{Error, Operator};

use super::remedies::remedied;
use crate::failure::{Failure, Result, refuse, warn};
use crate::numbers::{initial_derivative, real};
use crate::output::{Axis, Figure, Files, OutputArgs, Panel, Plot, Series, units};
use crate::points::{PointArgs, Points};
use crate::progress;
use crate::samples::SampleArgs;
use crate::table::Spacing;
use signal::Signal;

pub const EXAMPLE: &str = "\
The lower limit is the time of the first sample. Uneven times get a rule of their own.

Examples:
  qvolt derivative --alpha 0.5 data.csv
  qvolt derivative --alpha 0.5 --kind integral --dt 0.01 values.txt --plot integral.svg";

#[derive(clap::Args)]
#[command(mut_arg("samples", |arg| arg.help("This many evenly spread samples [default: all]")))]
pub struct Args {
    /// A table of times and values, or of values alone with --dt; `-` is standard input
    file: PathBuf,
    /// The order, above 0 and up to 8
    #[arg(long, value_name = "A", value_parser = real, allow_hyphen_values = true)]
    alpha: f64,
    /// The operator
    #[arg(long, default_value = "caputo", ignore_case = true)]
    kind: Kind,
    /// The step between the samples, for a table without times
    #[arg(long, value_name = "H", value_parser = real, allow_hyphen_values = true)]
    dt: Option<f64>,
    /// Take the times as they are written, even if they look like a rounded even grid
    #[arg(long, conflicts_with = "dt")]
    exact_times: bool,
    /// y' at the first sample, for orders above 1 [default: from the first samples]
    #[arg(long, value_name = "Y", value_parser = real, allow_hyphen_values = true)]
    dy0: Option<f64>,
    /// The derivative of order K there, for orders above K; give all the lower ones too
    #[arg(long, value_name = "K=Y", value_parser = initial_derivative)]
    initial_derivative: Vec<(usize, Vec<f64>)>,
    /// The largest error of a sample, whose effect is then reported [default: rounding]
    #[arg(long, value_name = "ERROR", value_parser = real, allow_hyphen_values = true)]
    noise: Option<f64>,
    #[command(flatten)]
    table: SampleArgs,
    #[command(flatten)]
    points: PointArgs,
    #[command(flatten)]
    output: OutputArgs,
    /// Draw the result in an .svg or .png file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Kind {
    Caputo,
    #[value(alias = "rl")]
    RiemannLiouville,
    #[value(alias = "gl")]
    GrunwaldLetnikov,
    Integral,
}

impl Args {
    fn initial_derivatives(&self) -> Result<Vec<f64>> {
        let mut given = self.initial_derivative.clone();
        given.extend(self.dy0.map(|slope| (1, vec![slope])));
        given.sort_by_key(|(order, _)| *order);
        let value = |((order, values), expected): ((usize, Vec<f64>), usize)| match values[..] {
            [value] if order == expected => Ok(value),
            _ => refuse!(
                "--initial-derivative {order} is out of place; give one value for each order from 1 up"
            ),
        };
        given.into_iter().zip(1..).map(value).collect()
    }

    /// The operator, and what it is called.
    fn operator(&self) -> Result<(Operator, String)> {
        let alpha = self.alpha;
        if alpha < 0.0 {
            refuse!("--alpha is negative; for an integral, give its order with --kind integral");
        }
        let (operator, name) = match self.kind {
            Kind::Caputo => (Operator::caputo(alpha), "Caputo derivative"),
            Kind::RiemannLiouville => (
                Operator::riemann_liouville(alpha),
                "Riemann-Liouville derivative",
            ),
            Kind::GrunwaldLetnikov => (
                Operator::grunwald_letnikov(alpha),
                "Grünwald-Letnikov derivative",
            ),
            Kind::Integral => (Operator::integral(alpha), "Riemann-Liouville integral"),
        };
        let operator = operator
            .initial_derivatives(self.initial_derivatives()?)
            .noise(self.noise.unwrap_or(0.0))
            .progress(progress::solving(self.output.quiet));
        Ok((operator, format!("{name} of order {}", units::real(alpha))))
    }
}

pub fn run(args: &Args) -> Result<()> {
    let mut files = Files::reading(Some(&args.file));
    let output = args.output.check(&mut files)?;
    let plot = Plot::check("--plot", args.plot.as_deref(), &mut files)?;
    let (operator, title) = args.operator()?;
    let (signal, spacing, origin) =
        Signal::read(&args.file, &args.table, args.dt, args.exact_times)?;
    let (steps, interval) = (signal.steps(), signal.interval());
    args.points.check_range(steps, interval.clone())?;
    let points = match args.points.is_given() {
        true => args.points.choose(steps)?,
        false => Points::All,
    };

    let start = Instant::now();
    let (applied, step) = match spacing {
        Spacing::Even(step) => (operator.of_samples(&signal.values, step), Some(step)),
        Spacing::Uneven => (
            operator.of_uneven_samples(&signal.times, &signal.values),
            None,
        ),
    };
    let (applied, seconds) = (applied.map_err(explain)?, start.elapsed().as_secs_f64());
    drop(operator);
    let result = Signal {
        values: applied.values,
        times: signal.times,
    };

    if args.points.is_named() {
        result.refuse_lost(&points, &applied.lost)?;
    }

    output.summarise(&origin);
    output.summarise(&format!(
        "{title} from t = {:?}, by the {} rule: {steps} {} steps in {seconds:.3} s",
        interval.start(),
        applied.rule,
        step.map_or("uneven", |_| "even"),
    ));
    applied.warnings.iter().for_each(warn);
    if let Some(plot) = plot {
        let curve = vec![Series::line(result.outline())];
        let panel = Panel::new(Axis::tight("t"), Axis::linear("value"), curve);
        plot.write(&[Figure::new(title, vec![panel])])?;
    }
    let kind = args.kind.to_possible_value();
    output.write(result.sheet(&points).report(vec![
        ("kind", kind.as_ref().map(|kind| kind.get_name()).into()),
        ("alpha", args.alpha.into()),
        ("t_start", (*interval.start()).into()),
        ("t_end", (*interval.end()).into()),
        ("steps", steps.into()),
        ("dt", step.into()),
        ("method", applied.rule.into()),
        ("order", applied.order.into()),
        ("seconds", seconds.into()),
        ("noise", applied.noise.into()),
        ("warnings", applied.warnings.into()),
    ]))
}

/// The remedies that differ from those of `solve`.
fn explain(error: Error) -> Failure {
    match error {
        Error::OutOfMemory { .. } => remedied(&error, "give fewer rows"),
        Error::Overflow => Failure::NotDelivered(
            "the result overflows double precision; scale the values down".into(),
        ),
        _ => error.into(),
    }
}
