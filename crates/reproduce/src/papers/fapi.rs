//! 18: feedback-accelerated Picard correctors, for ordinary equations.

use std::sync::OnceLock;

use qvolt::nonlinear::{Method, Options, Problem, Solution, solve};
use rayon::prelude::*;

use crate::Result;
use crate::chart::*;
use crate::models::*;
use crate::paper::paper;
use crate::reference::{Row, unknown};
use crate::study::Study;
use crate::verdict::Computed;

paper!(
    "18-fapi-wang-2024.csv",
    "Wang, He, Feng and Atluri (2024): feedback-accelerated Picard correctors",
    Some(recipe),
    [trajectories, comparisons]
);

const CORRECTORS: [(&str, &str); 3] = [
    ("picard", "Picard"),
    ("fapi1", "FAPI-1"),
    ("fapi2", "FAPI-2"),
];

struct Oscillator {
    name: &'static str,
    problem: fn(f64) -> Problem,
    /// How far the reference goes.
    horizon: f64,
    reference: OnceLock<Solution>,
}

static MATHIEU: Oscillator = Oscillator {
    name: "Mathieu",
    problem: |t_end| {
        let stiffness = |t: f64| 0.5 - 0.1 * t.cos();
        let f =
            move |t, y: &[f64], out: &mut [f64]| out.copy_from_slice(&[y[1], -stiffness(t) * y[0]]);
        Problem::system(&[1.0], &[1.0, 0.0], t_end, f)
            .jacobian(move |t, _, out| (out[1], out[2]) = (1.0, -stiffness(t)))
    },
    horizon: 200.0,
    reference: OnceLock::new(),
};

static DUFFING: Oscillator = Oscillator {
    name: "Duffing",
    problem: |t_end| {
        let f = |t: f64, y: &[f64], out: &mut [f64]| {
            out.copy_from_slice(&[y[1], 7.5 * t.cos() - 0.01 * y[1] - y[0] - y[0].powi(3)]);
        };
        Problem::system(&[1.0], &[1.5, 0.0], t_end, f).jacobian(|_, y, out| {
            out[1..].copy_from_slice(&[1.0, -1.0 - 3.0 * y[0] * y[0], -0.01]);
        })
    },
    horizon: 100.0,
    reference: OnceLock::new(),
};

/// A run, and its error in `x` at every step.
struct Run {
    errors: Vec<Point>,
    sweeps_per_step: f64,
    calls: f64,
}

impl Oscillator {
    /// Converged collocation of order 4 on fine steps, which is good to about 1e-11.
    fn reference(&self) -> Result<&Solution> {
        if let Some(reference) = self.reference.get() {
            return Ok(reference);
        }
        let options = with(Method::IrkPicard, 100_000).corrector_tol(1e-14);
        let solution = solve(&(self.problem)(self.horizon), &options)?;
        Ok(self.reference.get_or_init(|| solution))
    }

    /// Adams' methods start from the reference, since the paper does not say how they do.
    fn run(&'static self, method: Method, h: f64, t_end: f64, options: Options) -> Result<Run> {
        let (reference, steps) = (self.reference()?, (t_end / h).round());
        let (mut options, mut given) = (options.method(method).steps(steps as u64), 0.0);
        if method.name().starts_with("abm") {
            given = 3.0;
            options = options
                .start_values(|t, y| reference.at_time(t).map(|state| y.copy_from_slice(&state)));
        }
        let solution = solve(&(self.problem)(t_end), &options)?;
        let error = |(t, y): (f64, &[f64])| Ok((t, y[0] - reference.at_time(t)?[0]));
        let work = &solution.report().work;
        Ok(Run {
            errors: solution.iter().map(error).collect::<Result<_>>()?,
            sweeps_per_step: work.iterations as f64 / (steps - given),
            calls: (work.rhs_evaluations + work.jacobian_evaluations) as f64,
        })
    }
}

fn recipe(row: &Row) -> Result<Computed> {
    let oscillator = match &*row.problem {
        "mathieu" => &MATHIEU,
        "duffing" => &DUFFING,
        "fractional-power" => {
            return riccati(row.number("alpha")?).measure_by(row, Method::PeceFapi);
        }
        other => return unknown(other),
    };
    let mut options = Options::new().cold_start(row.text("start") == Some("constant"));
    if row.has("tol") {
        options = options.corrector_tol(row.number("tol")?);
    }
    let run = oscillator.run(
        row.method.parse()?,
        row.number("h")?,
        row.number("T")?,
        options,
    )?;
    match &*row.quantity {
        "max_abs_error_x" => Ok(Computed::measure(largest(&run.errors)).noise(1e-11)),
        "mean_iterations" => Ok(Computed::measure(run.sweeps_per_step).excused(
            "that stops at an absolute change, and qvolt at one relative to max(1, |x|)",
            0.3,
        )),
        other => unknown(other),
    }
}

fn trajectories(study: &mut Study) -> Result<()> {
    let mut panels = Vec::new();
    for (oscillator, h) in [(&MATHIEU, 0.01), (&DUFFING, 0.001)] {
        let states = || -> Result<_> {
            Ok(oscillator
                .reference()?
                .iter()
                .step_by(10)
                .take_while(|(t, _)| *t <= 100.0))
        };
        let mut errors = Vec::new();
        for (suffix, name) in CORRECTORS {
            let run = oscillator.run(format!("me-{suffix}").parse()?, h, 100.0, Options::new())?;
            errors.push(line(name, envelope(&run.errors, (2.5 / h) as usize)));
        }
        let grey = |points: Vec<Point>| vec![Series::line(points).colour(None)];
        let phase = grey(states()?.map(|(_, y)| (y[0], y[1])).collect());
        let response = grey(states()?.map(|(t, y)| (t, y[0])).collect());
        panels.extend([
            panel(
                oscillator.name,
                Axis::linear("x"),
                Axis::linear("x′"),
                phase,
            ),
            panel(
                oscillator.name,
                Axis::tight("t"),
                Axis::linear("x"),
                response,
            ),
            panel(
                format!("h = {h}"),
                Axis::tight("t"),
                Axis::decades("error in x"),
                errors,
            ),
        ]);
    }
    let note = "One correction. Errors are the largest in each 2.5 units of time.";
    study.draw(
        "fig2-3-trajectories",
        Chart::new("Figs. 2 and 3: the modified Euler method", note, panels),
    );
    let error = |method| study.value(&["mathieu", method, "corrections=1"]);
    let gain = error("me-picard")? / error("me-fapi1")?;
    study.claim(
        "With one correction, FAPI is far more accurate than Picard's iteration.",
        gain > 10.0,
        format!(
            "on Mathieu's equation, by {gain:.0} times for FAPI-1, but {:.1} for FAPI-2",
            error("me-picard")? / error("me-fapi2")?
        ),
    );
    Ok(())
}

/// A label, its axis, and how to read it off a run.
type Measure = (&'static str, fn(&str) -> Axis, fn(&Run) -> f64);

fn comparisons(study: &mut Study) -> Result<()> {
    let error: Measure = ("largest error", Axis::decades, |run| largest(&run.errors));
    let work: Measure = ("calls of f and J", Axis::decades, |run| run.calls);
    let sweeps: Measure = ("sweeps per step", Axis::linear, |run| run.sweeps_per_step);
    for (family, title, once, converged) in [
        ("me", "modified Euler", "5 and 6", "8 and 9"),
        ("abm", "Adams-Bashforth-Moulton", "11 and 12", "14 and 15"),
        ("irk", "implicit Runge-Kutta", "17 and 18", "20 and 21"),
    ] {
        let start = Options::new().cold_start(family == "irk");
        for (figures, note, options, measures) in [
            (
                once,
                "One correction. Calls stand in for the paper's run times.",
                start.clone(),
                &[error, work][..],
            ),
            (
                converged,
                "Corrected to 1e-13. Calls stand in for the paper's run times.",
                start.corrector_tol(1e-13),
                &[error, sweeps, work],
            ),
        ] {
            let mut panels = Vec::new();
            for (oscillator, t_end, coarsest) in [(&MATHIEU, 100.0, 0.2), (&DUFFING, 10.0, 0.05)] {
                let sizes = Vec::from_iter(
                    (0..study.full_or_quick(6, 3)).map(|k| coarsest / f64::from(1 << k)),
                );
                let runs = |suffix| -> Result<Vec<Run>> {
                    let method = format!("{family}-{suffix}").parse()?;
                    sizes
                        .par_iter()
                        .map(|&h| oscillator.run(method, h, t_end, options.clone()))
                        .collect()
                };
                let runs: Vec<_> = CORRECTORS
                    .iter()
                    .map(|(suffix, _)| runs(suffix))
                    .collect::<Result<_>>()?;
                for (label, axis, measure) in measures {
                    let series = CORRECTORS.iter().zip(&runs).map(|((_, name), runs)| {
                        // FAPI-2 often lies on another curve.
                        let style = if *name == "FAPI-2" {
                            Style::Dashed
                        } else {
                            Style::Measured
                        };
                        curve(
                            style,
                            name,
                            sizes.iter().copied().zip(runs.iter().map(measure)),
                        )
                    });
                    let heading = format!("{}, T = {t_end}", oscillator.name);
                    panels.push(panel(
                        heading,
                        powers_of_two("step h"),
                        axis(label),
                        series.collect(),
                    ));
                }
            }
            let name = format!("fig{}-{family}", figures.replace(" and ", "-"));
            study.draw(
                &name,
                Chart::new(format!("Figs. {figures}: {title}"), note, panels),
            );
        }
    }
    let sweeps = |method| study.value(&["mathieu", method, "mean_iterations"]);
    let (picard, feedback) = (sweeps("irk-picard")?, sweeps("irk-fapi1")?);
    study.claim(
        "Run to convergence, FAPI needs fewer sweeps.",
        feedback < picard,
        format!("{feedback:.1} a step against {picard:.1}, for the Runge-Kutta scheme on Mathieu's equation"),
    );
    Ok(())
}
