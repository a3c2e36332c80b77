//! The rows of `data/papers`, through the public API.

use libm::tgamma as gamma;
use qvolt_fde_nonlinear::collocation::*;
use qvolt_fde_nonlinear::{Method, Options, Problem, solve};
use qvolt_special::mittag_leffler;

use crate::models::*;
use crate::rows::{Row, check};

fn recomputed(row: &Row) -> f64 {
    row.line.split(',').nth(6).unwrap().parse().unwrap()
}

/// Holds a value to the nine digits that were recomputed, which `check` alone does not.
fn to_nine_digits(row: &Row, value: f64) -> Option<(f64, f64)> {
    let wanted = recomputed(row);
    assert!(
        (value - wanted).abs() <= 1e-8 * wanted.abs(),
        "{}: {value}",
        row.line
    );
    Some((value, 0.0))
}

#[test]
fn rosenfeld_and_dixon() {
    let count = check("10-kernelized-pc-rosenfeld-2021", |row| {
        let alpha = row.number("alpha");
        let e = move |beta, t: f64| mittag_leffler(alpha, beta, -t.powf(alpha)).unwrap();
        let model = match &*row.problem {
            "example1" => relaxation(alpha, -1.0, 1.0),
            "example2" => nonlinear_power(alpha),
            _ => Model::new(
                Problem::scalar(alpha, 1.0, 1.0, |t, y| 0.1 * t - y),
                move |t| 0.1 * t * (1.0 - e(2.0, t)) + e(1.0, t),
            ),
        };
        let method = row.get("r").map_or(Method::Pece, |r| {
            Method::Kernelized(
                Kernelized::new()
                    .smoothness(r as u32)
                    .support(row.number("support")),
            )
        });
        let options = with(method, row.count("n") as u64).corrections(row.count("corrections"));
        Some((model.max_error(&options), 0.0))
    });
    assert_eq!(count, 36);
}

#[test]
fn ferras_ford_morgado_and_rebelo() {
    let count = check("15-hybrid-collocation-ferras-2020", |row| {
        let (above, below) = row.text("alpha")?.split_once('/')?;
        let alpha = above.parse::<f64>().unwrap() / below.parse::<f64>().unwrap();
        let g = gamma(2.0 + alpha);
        let is_scalar = row.problem == "example1";
        let problem = match &*row.problem {
            "example1" => relaxation(alpha, 0.5, 1.0).problem,
            "example2" => Problem::system(&[alpha], &[0.0, 0.0], 1.0, move |t, y, out| {
                let forcing = t.powf(1.0 + alpha) + g * (derivative_of_power(alpha, 1.0, t) + t);
                (out[0], out[1]) = (y[1], forcing - y[0] - y[1]);
            }),
            // The diffusion problems are tested with their crate.
            _ => return None,
        };
        let exact = |t: f64| match is_scalar {
            true => vec![(t / 4.0).exp() * libm::erfc(-t.sqrt() / 2.0)],
            false => vec![t.powf(1.0 + alpha), g * t],
        };
        let method = match &*row.method {
            "hybrid" => Method::Hybrid(Hybrid::new().order(row.count("m")).points(Points::Ferras)),
            _ => Method::Nonpolynomial(Nonpolynomial::new().order(row.count("m"))),
        };
        let fitted = Piecewise::new(&problem, &with(method, row.count("N") as u64)).unwrap();
        let cells = fitted.mesh().len() - 1;
        // The end of a cell lies beyond its points, and eight of them magnify rounding 255 times.
        let noise = if method == Method::Nonpolynomial(Nonpolynomial::new().order(4)) {
            255.0 * 2.0 * f64::EPSILON
        } else {
            5e-14
        };
        let errors = |&t: &f64| fitted.at_time(t).unwrap().into_iter().zip(exact(t));
        Some(match &*row.quantity {
            "cells" => (cells as f64, 0.0),
            "cond_min" => {
                let conditions = (1..cells).map(|cell| fitted.condition(cell).unwrap());
                (conditions.fold(f64::INFINITY, f64::min), 0.0)
            }
            _ => (
                max_abs(fitted.mesh().iter().flat_map(errors).map(|(a, b)| a - b)),
                noise,
            ),
        })
    });
    assert_eq!(count, 108);
}

#[test]
fn bu() {
    let count = check("16-chebyshev-collocation-bu", |row| {
        let (alpha, steps) = (row.number("alpha"), row.count("n") as u64);
        let model = match &*row.problem {
            "linear-4.1" => powers(alpha, &[(1.0, 2.0)], 1, 1.0),
            "nonlinear-4.2" => powers(alpha, &[(1.0, 4.0 + alpha)], 2, 1.0),
            _ => nonlinear_power(alpha),
        };
        let method = Method::Chebyshev(Chebyshev::new().degree(row.count("degree")));
        let error = |steps| model.end_error(&with(method, steps)).abs();
        // The terms of f reach 40, and round accordingly.
        let (fine, noise) = (error(steps), 1e-14);
        Some(match &*row.quantity {
            "eoc" => {
                let (order, noise) = ((error(steps / 2) / fine).log2(), 2.0 * noise / fine);
                assert!(
                    (order - recomputed(row)).abs() < 1e-3 + noise,
                    "{}: {order}",
                    row.line
                );
                // The paper's own noise puts its orders up to 2% away, where `check` allows 1.5%.
                (order, noise + 0.005 * order)
            }
            _ => (fine, noise),
        })
    });
    assert_eq!(count, 132);
}

#[test]
fn sherif_and_alsubaie() {
    let count = check("17-splines-sherif", |row| {
        let (alpha, x) = (row.number("alpha"), row.get("x").unwrap_or(1.0));
        let steps = row
            .get("n")
            .unwrap_or_else(|| (x / row.number("h")).round()) as u64;
        // The coupling vanishes on y = z, and leaves the derivatives of x².
        let term = move |i: usize, t| derivative_of_power((i + 1) as f64 * alpha, 2.0, t);
        let end = |start: f64| {
            let problem = Problem::system(&[alpha], &[start, start], x, move |t, y, out| {
                (out[0], out[1]) = (y[1] - y[0] + term(0, t), y[0] - y[1] + term(0, t));
            });
            let solution = match &*row.method {
                "spline-with-memory" => solve(&problem, &with(Method::Spline, steps)),
                _ => {
                    let iterated = move |i, t, _: &[f64], out: &mut [f64]| out.fill(term(i, t));
                    divergent_spline(
                        &problem,
                        &Options::new().steps(steps),
                        row.count("r"),
                        iterated,
                    )
                }
            };
            solution.unwrap().last()[0]
        };
        match &*row.quantity {
            "y" => to_nine_digits(row, end(0.0)),
            "y_perturbed" => to_nine_digits(row, end(1e-5)),
            "abs_error" => Some(((end(0.0) - x * x).abs(), 0.0)),
            _ => Some((end(1e-5) - end(0.0), 0.0)),
        }
    });
    assert_eq!(count, 112);
}

#[test]
fn azodi() {
    let count = check("19-euler-polynomials-azodi-2019", |row| {
        let first = |y: &[f64]| [y[0] + y[1] * y[1], y[0] + 5.0 * y[1]];
        let exact = |t: f64, c: usize| t.powi(4) + [-t, t][c];
        let problem = match &*row.problem {
            "example-5.1" => Problem::system(&[1.3, 2.4], &[0.0, 0.0], 1.0, move |_, y, out| {
                out.copy_from_slice(&first(y));
            })
            .dy0(&[1.0, 1.0])
            .initial_derivative(2, &[0.0, 1.0]),
            "example-5.2" => Problem::system(&[1.0], &[1.0, 1.0, 0.0], 1.0, |_, y, out| {
                out.copy_from_slice(&[y[0], 2.0 * y[0] * y[0], 3.0 * y[0] * y[1]]);
            }),
            _ => Problem::system(&[0.4, 0.6], &[0.0, 0.0], 1.0, |t, y, out| {
                for (out, (alpha, sign)) in out.iter_mut().zip([(0.4, -1.0), (0.6, 1.0)]) {
                    let slope = derivative_of_power(alpha, 4.0, t)
                        + sign * derivative_of_power(alpha, 1.0, t);
                    *out = slope + t.powi(8) - t * t - y[0] * y[1];
                }
            }),
        };
        let points = match row.text("nodes")? {
            "i/M" => Points::Equispaced,
            "gauss" => Points::Gauss,
            _ => Points::EquispacedRight,
        };
        let parameters = EulerPolynomial::new().points(points);
        let method =
            Method::EulerPolynomial(parameters.projected(row.method.contains("projected")));
        let fitted = Expansion::new(&problem, &with(method, row.count("M") as u64)).unwrap();
        let (name, number) = row.quantity.rsplit_once('y')?;
        let c = number.parse::<usize>().unwrap() - 1;
        let (y, grid) = (
            |t| fitted.at_time(t).unwrap(),
            (0..=50).map(|k| f64::from(k) / 50.0),
        );
        let residual = |t| fitted.derivative_at(t).unwrap()[c] - first(&y(t))[c];
        match name {
            "" => to_nine_digits(row, y(row.number("t"))[c]),
            "max_residual_" => Some((max_abs(grid.map(residual)), 0.0)),
            _ => Some((max_abs(grid.map(|t| y(t)[c] - exact(t, c))), 0.0)),
        }
    });
    assert_eq!(count, 59);
}
