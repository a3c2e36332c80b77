//! 15: hybrid non-polynomial collocation, and time-fractional diffusion.

use libm::tgamma as gamma;
use qvolt::nonlinear::collocation::{Hybrid, Nonpolynomial, Piecewise, Points};
use qvolt::nonlinear::{Method, Problem};
use qvolt::pde;

use crate::Result;
use crate::chart::*;
use crate::models::*;
use crate::paper::paper;
use crate::reference::{Row, unknown};
use crate::study::Study;
use crate::verdict::Computed;

paper!(
    "15-hybrid-collocation-ferras-2020.csv",
    "Ferrás, Ford, Morgado and Rebelo (2020): hybrid collocation",
    Some(recipe),
    [tables]
);

/// The paper gives no points. These are the ones that its condition numbers imply.
fn hybrid(order: usize) -> Hybrid {
    Hybrid::new().order(order).points(Points::Ferras)
}

fn recipe(row: &Row) -> Result<Computed> {
    let alpha = row.number("alpha")?;
    match &*row.problem {
        "example1" => {
            let model = relaxation(alpha, 0.5, 1.0);
            ordinary(row, &model.problem, |t| vec![(model.exact)(t)])
        }
        "example2" => {
            let g = gamma(2.0 + alpha);
            let problem = Problem::system(&[alpha], &[0.0, 0.0], 1.0, move |t, y, out| {
                let forcing = t.powf(1.0 + alpha) + g * (derivative_of_power(alpha, 1.0, t) + t);
                (out[0], out[1]) = (y[1], forcing - y[0] - y[1]);
            });
            ordinary(row, &problem, |t| vec![t.powf(1.0 + alpha), g * t])
        }
        "example3" => diffusion(row, 2.0, 3.0 + alpha),
        "example4" => diffusion(row, 1.0, alpha),
        other => unknown(other),
    }
}

fn ordinary(row: &Row, problem: &Problem, exact: impl Fn(f64) -> Vec<f64>) -> Result<Computed> {
    let order = row.count("m")?;
    let (method, noise) = row.method_among(&[
        ("hybrid", (Method::Hybrid(hybrid(order)), 5e-14)),
        // The end of a cell lies beyond its points, and eight of them magnify rounding 255 times.
        (
            "nonpolynomial",
            (
                Method::Nonpolynomial(Nonpolynomial::new().order(order)),
                510.0 * f64::EPSILON,
            ),
        ),
    ])?;
    let fitted = Piecewise::new(problem, &with(method, row.count("N")?))?;
    let cells = fitted.mesh().len() - 1;
    match &*row.quantity {
        "cells" => Ok(Computed::count(cells as f64)),
        "cond_min" => {
            let conditions = (1..cells).filter_map(|cell| fitted.condition(cell));
            Ok(Computed::measure(conditions.fold(f64::INFINITY, f64::min)))
        }
        "max_error" => {
            let error = |&t: &f64| {
                Ok(max_abs(
                    fitted
                        .at_time(t)?
                        .into_iter()
                        .zip(exact(t))
                        .map(|(a, b)| a - b),
                ))
            };
            let errors: Vec<_> = fitted.mesh().iter().map(error).collect::<Result<_>>()?;
            Ok(Computed::measure(max_abs(errors)).noise(noise))
        }
        other => unknown(other),
    }
}

/// The equation with the solution `x⁴(length − x)·t^power`.
fn diffusion(row: &Row, length: f64, power: f64) -> Result<Computed> {
    let (alpha, order) = (row.number("alpha")?, row.count("m")?);
    let shape = move |x: f64| x.powi(4) * (length - x);
    let problem = pde::Problem::diffusion(alpha, 1.0, length, 1.0)
        .separable_forcing(shape, move |t| derivative_of_power(alpha, power, t))
        .separable_forcing(
            move |x| x * x * (20.0 * x - 12.0 * length),
            move |t| t.powf(power),
        );
    let method = row.method_among(&[
        ("hybrid", pde::Method::Hybrid(hybrid(order))),
        (
            "nonpolynomial",
            pde::Method::Nonpolynomial(Nonpolynomial::new().order(order)),
        ),
    ])?;
    let solution = pde::solve(
        &problem,
        &pde::Options::new(row.count("nx")?, row.count("N")?).method(method),
    )?;
    match &*row.quantity {
        "cells" => Ok(Computed::count(solution.report().steps as f64)),
        "max_error" => Ok(Computed::measure(field_error(&solution, |x, t| {
            shape(x) * t.powf(power)
        })?)),
        other => unknown(other),
    }
}

fn tables(study: &mut Study) -> Result<()> {
    let panels = study.errors_against(("N", "N"), "largest error", |row| {
        let is_shown = row.problem == "example1" && row.quantity == "max_error";
        is_shown.then_some((row.method.clone(), format!("m = {}", row.text("m")?)))
    });
    study.draw(
        "tables1-2-errors",
        Chart::new("Tables 1 and 2: D^0.5 y = y/2", PUBLISHED, panels),
    );
    let panels = study.errors_against(("N", "N"), "largest error", |row| {
        let is_shown = row.problem != "example1" && row.quantity == "max_error";
        let heading = format!("Table {}, {}", row.table, row.method);
        is_shown.then_some((heading, format!("α={}", row.text("alpha")?)))
    });
    study.draw(
        "tables3-7-errors",
        Chart::new("Tables 3 to 7: a system, and diffusion", PUBLISHED, panels),
    );
    let order = |m| -> Result<f64> {
        let error = |steps| study.value(&["example1", "hybrid", "max_error", m, steps]);
        Ok((error("N=80")? / error("N=160")?).log2())
    };
    let orders = [order("m=2")?, order("m=3")?, order("m=4")?];
    study.claim(
        "The hybrid method has order m, though the solution is not smooth.",
        orders
            .iter()
            .zip([2.0, 3.0, 4.0])
            .all(|(found, m)| (found - m).abs() < 0.25),
        format!(
            "{:.2}, {:.2} and {:.2} for m = 2, 3 and 4",
            orders[0], orders[1], orders[2]
        ),
    );
    Ok(())
}
