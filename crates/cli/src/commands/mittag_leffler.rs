//! `qvolt mittag-leffler`: values of the Mittag-Leffler function.

use std::path::PathBuf;
use std::time::Instant;

use qvolt_special::{Complex64, MittagLeffler};

use crate::failure::{Failure, Result, refuse};
use crate::numbers::{Number, complex, count, real};
use crate::output::{Axis, Figure, Files, OutputArgs, Panel, Plot, Series, Sheet, units};
use crate::points::{MAX_SAMPLES, PLOT_SAMPLES, between};

pub const EXAMPLE: &str = "\
Examples:
  qvolt mittag-leffler --alpha 0.5 --at -27,-1,2
  qvolt mittag-leffler --alpha 0.8 --beta 0.8 --at -3+4i
  qvolt mittag-leffler --alpha 1.8 --from -200 --to 0 --plot e.svg";

#[derive(clap::Args)]
pub struct Args {
    /// The first parameter, above 0
    #[arg(long, value_parser = real, allow_hyphen_values = true)]
    alpha: f64,
    /// The second parameter
    #[arg(long, default_value = "1", value_parser = real, allow_hyphen_values = true)]
    beta: f64,
    /// Real or complex arguments, such as -27,1/2,3-4i
    #[arg(long, value_name = "Z,..", value_delimiter = ',', value_parser = complex)]
    #[arg(allow_hyphen_values = true, required_unless_present_any = ["from", "to"])]
    #[arg(conflicts_with_all = ["from", "to", "samples", "plot"])]
    at: Vec<Number>,
    /// The first of evenly spread arguments
    #[arg(long, value_name = "Z", value_parser = complex, allow_hyphen_values = true)]
    #[arg(requires = "to")]
    from: Option<Number>,
    /// The last of them
    #[arg(long, value_name = "Z", value_parser = complex, allow_hyphen_values = true)]
    #[arg(requires = "from")]
    to: Option<Number>,
    /// How many of them
    #[arg(long, value_name = "N", default_value = "11", value_parser = count)]
    #[arg(allow_negative_numbers = true)]
    samples: u64,
    #[command(flatten)]
    output: OutputArgs,
    /// Draw the function between --from and --to in an .svg or .png file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
}

pub fn run(args: &Args) -> Result<()> {
    let function = MittagLeffler::new(args.alpha, args.beta)?;
    let mut files = Files::reading(None);
    let output = args.output.check(&mut files)?;
    let plot = Plot::check("--plot", args.plot.as_deref(), &mut files)?;
    if !(1..=MAX_SAMPLES).contains(&args.samples) {
        refuse!(
            "--samples {} is out of range; ask for 1 to 2^24",
            args.samples
        );
    }
    let is_complex = (args.at.iter().chain(&args.from).chain(&args.to)).any(|z| z.is_complex);
    let segment = args
        .from
        .zip(args.to)
        .map(|(from, to)| (from.value, to.value));
    let arguments = match segment {
        Some(segment) => spread(segment, args.samples),
        None => args.at.iter().map(|z| z.value).collect(),
    };

    let start = Instant::now();
    let values = evaluate(&function, &arguments)?;
    let seconds = start.elapsed().as_secs_f64();
    if let Some((plot, segment)) = plot.zip(segment) {
        plot.write(&[figure(args, &function, segment, is_complex)?])?;
    }
    let sheet = Sheet::new(values.len() as u64).report(vec![
        ("alpha", args.alpha.into()),
        ("beta", args.beta.into()),
        ("seconds", seconds.into()),
    ]);
    let (arguments, values) = (arguments.iter(), values.iter());
    output.write(if is_complex {
        (sheet.reals("z_re", arguments.clone().map(|z| z.re)))
            .reals("z_im", arguments.map(|z| z.im))
            .reals("value_re", values.clone().map(|value| value.re))
            .reals("value_im", values.map(|value| value.im))
    } else {
        (sheet.reals("z", arguments.map(|z| z.re))).reals("value", values.map(|value| value.re))
    })
}

fn spread((from, to): (Complex64, Complex64), count: u64) -> Vec<Complex64> {
    let parts = between(from.re, to.re, count).zip(between(from.im, to.im, count));
    parts.map(|(re, im)| Complex64::new(re, im)).collect()
}

fn evaluate(function: &MittagLeffler, arguments: &[Complex64]) -> Result<Vec<Complex64>> {
    let value = |&z: &Complex64| {
        (function.at_complex(z))
            .map_err(|error| Failure::NotDelivered(format!("z = {}: {error}", units::complex(z))))
    };
    arguments.iter().map(value).collect()
}

fn figure(
    args: &Args,
    function: &MittagLeffler,
    (from, to): (Complex64, Complex64),
    is_complex: bool,
) -> Result<Figure> {
    let arguments = spread((from, to), PLOT_SAMPLES as u64);
    let values = evaluate(function, &arguments)?;
    let is_upright = (to.im - from.im).abs() > (to.re - from.re).abs();
    let curve = |part: fn(&Complex64) -> f64| {
        let along = arguments
            .iter()
            .map(|z| if is_upright { z.im } else { z.re });
        Series::line(along.zip(values.iter().map(part)).collect())
    };
    let [alpha, beta] = [args.alpha, args.beta].map(units::real);
    let mut title = format!("Mittag-Leffler function, α = {alpha}, β = {beta}");
    let (x, series) = if is_complex {
        title += &format!(
            ", z from {} to {}",
            units::complex(from),
            units::complex(to)
        );
        let real_part = curve(|value| value.re).named("real part");
        let imaginary_part = curve(|value| value.im).named("imaginary part").colour(1);
        (
            if is_upright { "Im z" } else { "Re z" },
            vec![real_part, imaginary_part],
        )
    } else {
        ("z", vec![curve(|value| value.re)])
    };
    let panel = Panel::new(Axis::tight(x), Axis::linear("E(z)"), series);
    Ok(Figure::new(title, vec![panel]))
}
