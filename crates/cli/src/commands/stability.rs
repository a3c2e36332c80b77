//! `qvolt stability`: the stability region of a method.

use std::f64::consts::{FRAC_PI_2, PI};
use std::path::PathBuf;
use std::time::Instant;

use clap::builder::PossibleValuesParser;
use qvolt_fde_nonlinear::stability::{Classical, Region};
use qvolt_fde_nonlinear::{Complex64, Method};

use crate::failure::{Result, refuse};
use crate::numbers::{Number, complex, count, real};
use crate::output::{Axis, Figure, Files, OutputArgs, Panel, Plot, Series, Sheet, Style, units};
use crate::points::PLOT_SAMPLES;

pub const EXAMPLE: &str = "\
It prints the boundary locus, across which alone stability can change, or tests the points of --at.

Examples:
  qvolt stability --method pece --alpha 0.7 --plot pece.svg
  qvolt stability --method bdf4 --alpha 1.5 --at -1+3i,-100";

const CLASSICAL: [(&str, Classical); 9] = [
    ("rk2", Classical::RungeKutta2),
    ("rk3", Classical::RungeKutta3),
    ("rk4", Classical::RungeKutta4),
    ("gauss2", Classical::Gauss2),
    ("ab2", Classical::AdamsBashforth2),
    ("ab3", Classical::AdamsBashforth3),
    ("ab4", Classical::AdamsBashforth4),
    ("am3", Classical::AdamsMoulton3),
    ("am4", Classical::AdamsMoulton4),
];

#[derive(clap::Args)]
pub struct Args {
    /// A product rule, Lubich's rule or predictor-corrector of ode, but not jacobi or simpson38;
    /// or, for comparison at --alpha 1: rk2, rk3, rk4, gauss2, ab2, ab3, ab4, am3, am4
    #[arg(
        long,
        value_name = "NAME",
        default_value = "trapezoid",
        hide_possible_values = true
    )]
    #[arg(value_parser = PossibleValuesParser::new(names()))]
    method: String,
    /// The order of the derivative, from 0.05 to 2
    #[arg(long, value_parser = real, allow_hyphen_values = true)]
    alpha: f64,
    /// Values of z to test, such as -1.5,-1+2i
    #[arg(long, value_name = "Z,..", value_delimiter = ',', value_parser = complex)]
    #[arg(allow_hyphen_values = true, conflicts_with = "samples")]
    at: Vec<Number>,
    /// About how many points each curve of the locus has
    #[arg(long, value_name = "N", default_value = "128", value_parser = count)]
    #[arg(allow_negative_numbers = true)]
    samples: u64,
    #[command(flatten)]
    output: OutputArgs,
    /// Draw the region in an .svg or .png file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Two opposite corners that the plot is to show, such as -3-2i,1+2i
    #[arg(long, value_name = "Z,Z", value_delimiter = ',', value_parser = complex)]
    #[arg(allow_hyphen_values = true, requires = "plot")]
    plot_window: Vec<Number>,
}

fn names() -> impl Iterator<Item = &'static str> {
    (Method::FIXED_STEP.iter().map(|method| method.name())).chain(CLASSICAL.map(|(name, _)| name))
}

impl Args {
    fn region(&self) -> Result<Region> {
        match CLASSICAL.iter().find(|(name, _)| *name == self.method) {
            Some(&(_, method)) if self.alpha == 1.0 => Ok(Region::classical(method)),
            Some((name, _)) => refuse!("{name} is for ordinary equations; give --alpha 1"),
            None => Ok(Region::new(self.method.parse()?, self.alpha)?),
        }
    }

    fn window(&self) -> Result<Option<[Complex64; 2]>> {
        let is_drawable = |a: Complex64, b: Complex64| (1e-100..1e100).contains(&(a - b).norm());
        match self.plot_window[..] {
            [] => Ok(None),
            [a, b] if is_drawable(a.value, b.value) => Ok(Some([a.value, b.value])),
            _ => {
                refuse!("--plot-window is not two corners of a rectangle; write it like -3-2i,1+2i")
            }
        }
    }
}

pub fn run(args: &Args) -> Result<()> {
    let start = Instant::now();
    let (region, window) = (args.region()?, args.window()?);
    if !(16..=1_000_000).contains(&args.samples) {
        refuse!(
            "--samples {} is out of range; ask for 16 to 1e6",
            args.samples
        );
    }
    let mut files = Files::reading(None);
    let output = args.output.check(&mut files)?;
    let plot = Plot::check("--plot", args.plot.as_deref(), &mut files)?;

    let limit = region.real_limit();
    let verdict = match limit {
        None => "stable on the negative real axis, as tested down to -1e9".into(),
        Some(0.0) => "unstable on the negative real axis next to 0".into(),
        Some(limit) => format!(
            "stable on the negative real axis from 0 to {}",
            units::real(limit)
        ),
    };
    output.summarise(&format!("{}: {verdict}", args.method));
    let rows: Vec<(u64, Complex64)> = match &args.at[..] {
        [] => ((1..).zip(region.boundary(args.samples as usize)))
            .flat_map(|(k, curve)| curve.into_iter().map(move |z| (k, z)))
            .collect(),
        points => points.iter().map(|z| (0, z.value)).collect(),
    };
    let points = || rows.iter().map(|row| row.1);
    let verdicts: Vec<_> = args.at.iter().map(|z| region.contains(z.value)).collect();
    let seconds = start.elapsed().as_secs_f64();
    if let Some(plot) = plot {
        let title = format!("{}, α = {}", args.method, units::real(args.alpha));
        plot.write(&[Figure {
            note: format!("Shaded where stable. The method is {verdict}."),
            ..Figure::new(title, vec![panel(args, region, window, &verdicts)])
        }])?;
    }

    let sheet = Sheet::new(rows.len() as u64)
        .report(vec![
            ("method", args.method.as_str().into()),
            ("alpha", args.alpha.into()),
            ("seconds", seconds.into()),
            ("real_limit", limit.into()),
        ])
        .reals("z_re", points().map(|z| z.re))
        .reals("z_im", points().map(|z| z.im));
    output.write(if args.at.is_empty() {
        sheet.indices("curve", rows.iter().map(|row| row.0))
    } else {
        let decays = |z: Complex64| z != Complex64::ZERO && z.arg().abs() > args.alpha * FRAC_PI_2;
        (sheet.flags("stable", verdicts.into_iter())).flags("exact_decays", points().map(decays))
    })
}

fn panel(args: &Args, region: Region, window: Option<[Complex64; 2]>, verdicts: &[bool]) -> Panel {
    let point = |z: &Complex64| (z.re, z.im);
    let curves = region.boundary(PLOT_SAMPLES);
    let window = window.unwrap_or_else(|| natural_window(&region, &curves, &args.at));
    let gap = (f64::NAN, f64::NAN);
    let locus = curves
        .iter()
        .flat_map(|curve| curve.iter().map(point).chain([gap]));
    let far = Complex64::from_polar(
        4.0 * (window[0].norm() + window[1].norm()),
        args.alpha * FRAC_PI_2,
    );
    let sector = [far, Complex64::ZERO, far.conj()]
        .iter()
        .map(point)
        .collect();
    let mut series = vec![
        Series::line(locus.collect()).named("boundary locus"),
        (Series::new(Style::Dashed, sector).colour(None))
            .named("exact solution decays to the left"),
    ];
    for (is_stable, name, colour) in [(true, "stable", 2), (false, "unstable", 1)] {
        let tested = (args.at.iter().zip(verdicts)).filter(|(_, verdict)| **verdict == is_stable);
        let dots: Vec<_> = tested.map(|(z, _)| point(&z.value)).collect();
        if !dots.is_empty() {
            series.push(Series::new(Style::Dots, dots).named(name).colour(colour));
        }
    }
    Panel {
        window: Some(window.each_ref().map(point)),
        shade: Some(Box::new(move |(re, im)| {
            region.contains(Complex64::new(re, im))
        })),
        ..Panel::new(
            Axis::tight("Re z, where z = λ·h^α"),
            Axis::tight("Im z"),
            series,
        )
    }
}

/// A box round the origin, the tested points and the locus, but for parts that run off to infinity.
fn natural_window(region: &Region, curves: &[Vec<Complex64>], tested: &[Number]) -> [Complex64; 2] {
    let typical = (region.locus(FRAC_PI_2).iter()).fold(0.0, |size, z| z.norm().max(size));
    let locus = || curves.iter().flatten();
    let loses_a_branch = region.locus(PI).len() < region.locus(FRAC_PI_2).len();
    let is_bounded = !loses_a_branch && locus().all(|z| z.norm() < 100.0 * typical);
    let near = locus().filter(|z| is_bounded || z.norm() < 3.0 * typical);
    let tested = tested.iter().map(|z| &z.value).filter(|z| z.norm() < 1e100);
    let [low, high] = near
        .chain(tested)
        .fold([Complex64::ZERO; 2], |[low, high], z| {
            [
                Complex64::new(low.re.min(z.re), low.im.min(z.im)),
                Complex64::new(high.re.max(z.re), high.im.max(z.im)),
            ]
        });
    let margin = 0.1 * (high - low).norm() * Complex64::new(1.0, 1.0);
    [low - margin, high + margin]
}
