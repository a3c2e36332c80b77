//! Figs. 7 and 8: the Laplace transform of the solution of (23).

use libm::tgamma as gamma;
use qvolt::linear::{Forcing, Method, Options, Problem, solve};
use qvolt_cli::output::units;

use super::BITS;
use crate::Result;
use crate::chart::*;
use crate::models::largest;
use crate::study::Study;

const ALPHA: f64 = 0.8;

/// Equation (25), with `m = −1`.
fn exact(s: f64) -> f64 {
    (s.powf(ALPHA - 1.0) + gamma(1.75) * s.powf(-1.75)) / (s.powf(ALPHA) + 1.0)
}

/// Equation (26).
fn discrete(t_end: f64, bits: u32, points: impl Iterator<Item = f64>) -> Result<Vec<Point>> {
    let problem = Problem::new(ALPHA, t_end, 1 << bits).mass(-1.0).y0(1.0);
    let forcing = Forcing::function(|t| t.powf(0.75));
    let solution = solve(
        &problem.forcing(forcing),
        &Options::new().method(Method::Qtt).tol(1e-12),
    )?;
    points.map(|s| Ok((s, solution.laplace(s)?))).collect()
}

fn errors(t_end: f64, bits: u32) -> Result<Vec<Point>> {
    let found = discrete(t_end, bits, geometric(1e-3, 1.0, 60))?;
    Ok(found
        .into_iter()
        .map(|(s, y)| (s, (y / exact(s) - 1.0).abs()))
        .collect())
}

pub fn transforms(study: &mut Study) -> Result<()> {
    let end = |decades: i32| {
        (
            format!("T = {}", units::power(10, decades)),
            10_f64.powi(decades),
        )
    };
    let steps = |bits: u32| format!("n = {}", units::power(2, bits as i32));
    let against_s =
        |heading: String, y, series| panel(heading, Axis::decades("s"), Axis::decades(y), series);

    let points = geometric(1e-4, 1e3, 100);
    let (mut by_end, mut by_steps) = (Vec::new(), Vec::new());
    for (name, t_end) in [1, 2, 3, 4].map(end) {
        by_end.push(line(name, discrete(t_end, 22, points.clone())?));
    }
    for bits in [10, 14, 18] {
        by_steps.push(line(steps(bits), discrete(1e3, bits, points.clone())?));
    }
    let panels = [(steps(22), by_end), (end(3).0, by_steps)].map(|(heading, mut series)| {
        series.push(guide("exact", points.clone().map(|s| (s, exact(s)))));
        against_s(heading, "Y(s)", series)
    });
    let note = "D^0.8 y = −y + t^0.75, y(0) = 1";
    study.draw(
        "fig7-laplace",
        Chart::new(
            "Fig. 7: the Laplace transform and its sums",
            note,
            panels.into(),
        ),
    );

    let (mut by_end, mut by_steps) = (Vec::new(), Vec::new());
    for (name, t_end) in [3, 4, 5, 6].map(end) {
        by_end.push(line(name, errors(t_end, BITS)?));
    }
    for bits in [20, 24, BITS] {
        by_steps.push(line(steps(bits), errors(1e7, bits)?));
    }
    let (coarse, fine) = (largest(&by_steps[0].points), largest(&by_steps[2].points));
    study.claim(
        "An accurate transform for 0.001 ≤ s ≤ 1 needs a very large n.",
        fine < coarse / 100.0,
        format!("with T = 1e7 the largest relative error is {coarse:.1e} at 2^20 and {fine:.1e} at 2^28; it is mostly that of the rectangle rule, h·y(0)/2"),
    );
    let panels = [(steps(BITS), by_end), (end(7).0, by_steps)]
        .map(|(heading, series)| against_s(heading, "relative error", series));
    study.draw(
        "fig8-laplace-error",
        Chart::new(
            "Fig. 8: the error of the Laplace transform",
            note,
            panels.into(),
        ),
    );
    Ok(())
}
