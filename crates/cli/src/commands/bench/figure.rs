//! The plot of a benchmark: time, memory and error against the steps.

use qvolt_fde_linear::Method;

use super::Args;
use super::crossover::crossovers;
use super::report::machine;
use super::sweep::{Row, Status, Sweep, family};
use crate::output::{Axis, Figure, Mark, Panel, Series, Style, units};

pub fn figure(sweep: &Sweep, args: &Args) -> Figure {
    let panel = |y: Axis, value: fn(&Row) -> Option<f64>| {
        let x = Axis::log("steps", 2, |exponent| units::power(2, exponent));
        Panel::new(x, y, curves(sweep, value))
    };
    let mut time = panel(Axis::log("time of a solve", 10, seconds), |row| row.seconds);
    for method in sweep.methods() {
        let key = Series::new(Style::Measured, Vec::new()).colour(colour(method));
        time.series.push(key.named(method));
    }
    if (sweep.rows.iter()).any(|row| row.status == Status::Extrapolated) {
        let key = Series::new(Style::Extrapolated, Vec::new()).colour(None);
        time.series.push(key.named("extrapolated"));
    }
    // An approximate method's mark would crowd that of the exact one beside it.
    let is_marked = |method| family(method) == method || !sweep.methods().contains(&family(method));
    for crossover in crossovers(sweep).filter(|crossover| is_marked(crossover.method)) {
        time.marks.push(Mark {
            point: (crossover.steps, crossover.seconds),
            label: crossover.describe(|bits| units::power(2, bits.round() as i32)),
        });
    }
    let mut panels = vec![
        time,
        panel(Axis::log("peak memory", 2, bytes), |row| row.peak_bytes),
        panel(Axis::decades("error / max|y|"), |row| {
            row.error.filter(|&error| error > 0.0)
        }),
    ];
    let is_shown = |series: &Series| series.points.iter().any(|point| !point.1.is_nan());
    panels.retain(|panel| panel.series.iter().any(is_shown));

    let [alpha, mass, y0, t_end] = [sweep.alpha, sweep.mass, args.y0, args.t_end].map(units::real);
    let forcing = args.forcing.text();
    let title = format!("α = {alpha}, m = {mass}, y(0) = {y0}, T = {t_end}, f = {forcing}");
    Figure {
        note: format!(
            "{}. Errors are against a solve by another algorithm.",
            machine()
        ),
        ..Figure::new(title, panels)
    }
}

/// For each method its measurements, with a gap where it failed, and then their extrapolation.
fn curves(sweep: &Sweep, value: fn(&Row) -> Option<f64>) -> Vec<Series> {
    let point = |row: &Row| (row.steps as f64, value(row).unwrap_or(f64::NAN));
    let mut methods = sweep.methods();
    // The exact methods are drawn last, and so on top.
    methods.sort_by_key(|&method| family(method) == method);
    let mut curves = Vec::new();
    for method in methods {
        let with = |status| (sweep.rows_of(method)).filter(move |row| row.status == status);
        let base = with(Status::Measured).last();
        let beyond = base.into_iter().chain(with(Status::Extrapolated));
        let tried = (sweep.rows_of(method))
            .filter(|row| matches!(row.status, Status::Measured | Status::Failed));
        let both = [
            Series::new(Style::Extrapolated, beyond.map(point).collect()),
            Series::new(Style::Measured, tried.map(point).collect()),
        ];
        curves.extend(both.map(|series| series.colour(colour(method))));
    }
    curves
}

/// An approximate method has a lighter shade of its family's colour.
fn colour(method: Method) -> usize {
    match method {
        Method::Qtt => 0,
        Method::Fft => 1,
        Method::FftBini => 3,
        Method::QttBini => 4,
        Method::QttSymbol => 2,
        Method::Auto => 6,
        _ => 5,
    }
}

fn seconds(exponent: i32) -> String {
    whole_label(units::seconds(10_f64.powi(exponent)))
}

fn bytes(exponent: i32) -> String {
    whole_label(units::bytes(2_f64.powi(exponent)))
}

fn whole_label(label: String) -> String {
    label.replace(".00 ", " ").replace(".0 ", " ")
}
