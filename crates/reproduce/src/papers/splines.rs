//! 17: fractional Taylor splines, which do not converge.

use qvolt::nonlinear::collocation::divergent_spline;
use qvolt::nonlinear::{Method, Options, Problem, Solution, solve};

use crate::Result;
use crate::chart::*;
use crate::models::*;
use crate::paper::paper;
use crate::reference::{Row, unknown};
use crate::study::Study;
use crate::verdict::Computed;

paper!(
    "17-splines-sherif.csv",
    "Sherif and Alsubaie: polynomial splines",
    Some(recipe),
    [divergence, origin_of_the_table]
);

const PERTURBATION: f64 = 1e-5;

/// Example 5.1 from `y = z = start`. With no `terms`, the spline keeps its memory.
fn spline(alpha: f64, start: f64, end: f64, steps: u64, terms: Option<usize>) -> Result<Solution> {
    // The coupling vanishes on y = z, and leaves the derivatives of x².
    let term = move |i: usize, x| derivative_of_power((i + 1) as f64 * alpha, 2.0, x);
    let problem = Problem::system(&[alpha], &[start, start], end, move |x, y, out| {
        (out[0], out[1]) = (y[1] - y[0] + term(0, x), y[0] - y[1] + term(0, x));
    });
    let iterated = move |i, x, _: &[f64], out: &mut [f64]| out.fill(term(i, x));
    Ok(match terms {
        Some(terms) => divergent_spline(&problem, &Options::new().steps(steps), terms, iterated),
        None => solve(&problem, &with(Method::Spline, steps)),
    }?)
}

fn recipe(row: &Row) -> Result<Computed> {
    let (x, steps) = match row.has("x") {
        true => (
            row.number("x")?,
            (row.number("x")? / row.number("h")?).round() as u64,
        ),
        false => (row.number("T")?, row.count("n")?),
    };
    let terms = row.method_among(&[
        ("spline-as-printed", Some(row.count("r")?)),
        ("spline-with-memory", None),
    ])?;
    let from = |start| -> Result<f64> {
        Ok(spline(row.number("alpha")?, start, x, steps, terms)?.last()[0])
    };
    Ok(match &*row.quantity {
        "y" => Computed::value(from(0.0)?),
        "y_perturbed" => Computed::value(from(PERTURBATION)?),
        "abs_error" => Computed::measure((from(0.0)? - x * x).abs()),
        "perturbation_difference" => Computed::measure(from(PERTURBATION)? - from(0.0)?),
        other => return unknown(other),
    })
}

fn divergence(study: &mut Study) -> Result<()> {
    let mut values = vec![guide("exact", graph(1.0, |x| x * x))];
    for steps in [10, 100, 1000] {
        values.push(line(
            format!("{steps} steps"),
            component(&spline(0.5, 0.0, 1.0, steps, Some(0))?, 0),
        ));
    }
    let mut errors = Vec::new();
    for (name, terms) in [
        ("r = 0", Some(0)),
        ("r = 2", Some(2)),
        ("with memory", None),
    ] {
        let point = |steps: u64| {
            Ok((
                steps as f64,
                (spline(0.5, 0.0, 1.0, steps, terms)?.last()[0] - 1.0).abs(),
            ))
        };
        errors.push(measured(
            name,
            [10, 30, 100, 300, 1000]
                .into_iter()
                .map(point)
                .collect::<Result<Vec<_>>>()?,
        ));
    }
    let (coarse, fine) = (errors[0].points[0].1, errors[0].points[4].1);
    study.claim(
        "The method converges.",
        fine < coarse,
        format!("at α = 0.5 the error at x = 1 is {coarse:.2} on 10 steps, and {fine:.1} on 1000"),
    );
    let panels = vec![
        panel(
            "as printed, r = 0",
            Axis::tight("x"),
            Axis::linear("y"),
            values,
        ),
        panel(
            "against the steps",
            Axis::decades("steps"),
            Axis::decades("error at x = 1"),
            errors,
        ),
    ];
    study.draw(
        "divergence",
        Chart::new(
            "Example 5.1 at α = 0.5",
            "Every knot restarts the derivative, so the memory is lost.",
            panels,
        ),
    );
    Ok(())
}

fn origin_of_the_table(study: &mut Study) -> Result<()> {
    let mut distances = Vec::new();
    for row in study.outcomes.iter().map(|outcome| &outcome.row) {
        if let Some(published) = row.published.as_ref().filter(|_| row.quantity == "y") {
            let (alpha, x) = (row.number("alpha")?, row.number("x")?);
            let integral =
                derivative_of_power(-alpha, 2.0, x) + derivative_of_power(0.5 - alpha, 2.0, x);
            distances.push(published.value / integral - 1.0);
        }
    }
    study.findings.push(format!(
        "The {} printed values of y are within {:.0e}, relatively, of I^α[x² + 2x^1.5/Γ(2.5)]. That is one Picard iterate of another equation, and involves no spline.",
        distances.len(),
        max_abs(distances.iter().copied())
    ));
    Ok(())
}
