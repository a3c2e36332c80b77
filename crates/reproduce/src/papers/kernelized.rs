//! 10: the kernelized predictor-corrector.

use std::f64::consts::TAU;

use qvolt::nonlinear::collocation::{KernelDerivative, Kernelized};
use qvolt::nonlinear::{Method, Options, Problem};

use crate::Result;
use crate::chart::*;
use crate::models::*;
use crate::paper::paper;
use crate::reference::{Row, unknown};
use crate::study::Study;
use crate::verdict::Computed;

paper!(
    "10-kernelized-pc-rosenfeld-2021.csv",
    "Rosenfeld and Dixon (2021): the kernelized predictor-corrector",
    Some(recipe),
    [derivative, solutions, table]
);

const EXAMPLES: [&str; 3] = ["example1", "example2", "example3"];

fn model(name: &str, alpha: f64) -> Result<Model> {
    let e = move |beta, t: f64| e(alpha, beta, -t.powf(alpha));
    Ok(match name {
        "example1" => relaxation(alpha, -1.0, 1.0),
        "example2" => nonlinear_power(alpha),
        "example3" => Model::new(
            Problem::scalar(alpha, 1.0, 1.0, |t, y| 0.1 * t - y),
            move |t| 0.1 * t * (1.0 - e(2.0, t)) + e(1.0, t),
        ),
        other => return unknown(other),
    })
}

fn wendland() -> Kernelized {
    Kernelized::new().smoothness(6).support(1.0)
}

fn methods(kernel: Kernelized) -> [(&'static str, Method); 2] {
    [
        ("kpc-wendland", Method::Kernelized(kernel)),
        ("abm", Method::Pece),
    ]
}

fn corrected(method: Method, steps: u64) -> Options {
    with(method, steps).corrections(6)
}

fn recipe(row: &Row) -> Result<Computed> {
    let kernel = match row.has("r") {
        true => wendland()
            .smoothness(row.count("r")?)
            .support(row.number("support")?),
        false => wendland(),
    };
    let (method, corrections) = (
        row.method_among(&methods(kernel))?,
        row.count("corrections")?,
    );
    model(&row.problem, row.number("alpha")?)?
        .measure(row, |steps| with(method, steps).corrections(corrections))
}

fn derivative(study: &mut Study) -> Result<()> {
    const ALPHA: f64 = 0.25;
    let exact = |t: f64| TAU * t.powf(1.0 - ALPHA) * e(2.0, 2.0 - ALPHA, -(TAU * t).powi(2));
    let mut series = Vec::new();
    for steps in [10, 20, 40] {
        let samples =
            Vec::from_iter((0..=steps).map(|k| (TAU * f64::from(k) / f64::from(steps)).sin()));
        let found = KernelDerivative::new(ALPHA, 1.0, &samples, wendland())?;
        let error = |t| {
            found
                .at_time(t)
                .map_or(f64::NAN, |value| (value - exact(t)).abs())
        };
        series.push(line(format!("{steps} steps"), graph(1.0, error)));
    }
    let panel = panel("", Axis::tight("t"), Axis::decades("error"), series);
    study.draw(
        "fig1-derivative",
        Chart::new(
            "Fig. 1: D^0.25 of sin 2πt, from samples",
            "Wendland's kernel Φ(3, 6)",
            vec![panel],
        ),
    );
    Ok(())
}

fn solutions(study: &mut Study) -> Result<()> {
    let mut panels = Vec::new();
    for name in EXAMPLES {
        let model = model(name, 0.5)?;
        let mut series = vec![model.exact_curve(1.0)];
        for (name, method) in methods(wendland()) {
            series.push(measured(name, model.values(&corrected(method, 10))?));
        }
        panels.push(panel(name, Axis::linear("t"), Axis::linear("y"), series));
    }
    study.draw(
        "fig2-solutions",
        Chart::new("Fig. 2: the solutions", "α = 0.5, h = 0.1", panels),
    );
    Ok(())
}

fn table(study: &mut Study) -> Result<()> {
    let mut panels = Vec::new();
    for alpha in ["0.5", "1.5"] {
        panels.extend(
            study.errors_against(("n", "steps"), "largest error", |row| {
                (row.text("alpha")? == alpha)
                    .then(|| (format!("{}, α = {alpha}", row.problem), row.method.clone()))
            }),
        );
    }
    study.draw(
        "fig3-4-errors",
        Chart::new(
            "Table 1, Figs. 3 and 4: error against steps",
            PUBLISHED,
            panels,
        ),
    );

    let mut gain: f64 = 0.0;
    for (name, alpha) in EXAMPLES
        .into_iter()
        .flat_map(|name| [(name, "alpha=0.5"), (name, "alpha=1.5")])
    {
        let error = |method| study.value(&[name, method, alpha, "n=40"]);
        gain = gain.max(error("abm")? / error("kpc-wendland")?);
    }
    study.claim(
        "The method is up to 1000 times as accurate as Adams' method.",
        gain > 500.0,
        format!("on 40 steps it is at most {gain:.0} times as accurate; the published errors of Adams' method are too large"),
    );
    let model = powers(1.5, [(1.0, 1.5), (1.0, 3.5)], 0, 1.0);
    let error = |steps| model.max_error(&corrected(Method::Kernelized(wendland()), steps));
    let order = (error(20)? / error(40)?).log2();
    study.claim(
        "For α > 1 and a smooth f the order is r + 1/2, which is 6.5 here.",
        order > 6.0,
        format!("{order:.1} in the maximum norm at α = 1.5, for f = a + b·t²; the first step has only two nodes"),
    );
    Ok(())
}
