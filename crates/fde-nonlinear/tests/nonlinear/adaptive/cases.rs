//! Problems with known solutions, and the measure of the promise.

use std::f64::consts::{FRAC_PI_4, PI, SQRT_2};

use libm::tgamma as gamma;
use qvolt_fde_nonlinear::{Options, Problem, Solution, solve};
use qvolt_special::mittag_leffler;

use crate::models::{Model, derivative_of_power};

pub const TOLERANCES: [f64; 4] = [1e-4, 1e-6, 1e-8, 1e-10];
pub const ORDERS: [f64; 9] = [0.1, 0.3, 0.5, 0.8, 0.99, 1.0, 1.1, 1.5, 1.9];

pub struct Case {
    pub problem: Problem,
    /// The leading components, or none at a time that cannot be judged.
    pub exact: Box<dyn Fn(f64) -> Vec<f64>>,
}

impl From<Model> for Case {
    fn from(Model { problem, exact }: Model) -> Self {
        Self::scalar(problem, move |t| exact(t))
    }
}

/// The worst error in units of `tol·(1 + |y|)`, and its time: at the steps, between them, and at
/// every decade after the start.
pub fn worst(solution: &Solution, tol: f64, exact: impl Fn(f64) -> Vec<f64>) -> (f64, f64) {
    let times = solution.times();
    let (start, span) = (times[0], times[times.len() - 1] - times[0]);
    let within = |ends: &[f64]| [0.02, 0.45, 0.83].map(|x| ends[0] + x * (ends[1] - ends[0]));
    let decades = (1..200).step_by(3).map(|k| start + span * 10f64.powi(-k));
    let points = times.windows(2).flat_map(within).chain(decades);
    let dense = points.map(|t| (t, solution.at_time(t).unwrap()));
    let error = |(t, y): (f64, Vec<f64>)| {
        let errors = exact(t).into_iter().zip(y);
        let errors = errors.map(|(a, b)| (a - b).abs() / (tol * (1.0 + a.abs())));
        (errors.max_by(f64::total_cmp).unwrap_or(0.0), t)
    };
    let all = dense.chain(solution.iter().map(|(t, y)| (t, y.to_vec())));
    all.map(error).max_by(|a, b| a.0.total_cmp(&b.0)).unwrap()
}

/// Asserts the promise for each case at every tolerance, with no warning that it may be missed.
pub fn assert_promise<L: std::fmt::Debug>(cases: impl IntoIterator<Item = (L, Case)>) {
    let mut misses = Vec::new();
    for (label, case) in cases {
        for tol in TOLERANCES {
            let text = match solve(&case.problem, &Options::new().tol(tol)) {
                Ok(solution) => {
                    let ((error, t), report) =
                        (worst(&solution, tol, &case.exact), solution.report());
                    let doubt = |text: &String| {
                        let (_, rest) = text.split_once("tolerance may be missed from t = ")?;
                        rest.split(' ').next()?.parse().ok()
                    };
                    // A warning about a time that cannot be judged is a just one.
                    let mut doubts = report.warnings.iter().filter_map(doubt);
                    let warns = doubts.any(|t| !(case.exact)(t).is_empty());
                    println!("{label:?} {tol:e}: {error:.3} {:?}", report.work);
                    if error <= 10.0 && !warns {
                        continue;
                    }
                    format!("{error:.1} at t = {t:e} {:?}", report.warnings)
                }
                Err(error) => error.to_string(),
            };
            println!("MISS {label:?} at {tol:e}: {text}");
            misses.push(format!("{label:?} at {tol:e}: {text}"));
        }
    }
    assert!(misses.is_empty(), "{misses:#?}");
}

/// The response of `D^α y = mass·y + f` to `f = t^power/power!`, which is zero before `t = 0`.
pub fn response(alpha: f64, mass: f64, power: f64, t: f64) -> f64 {
    if t <= 0.0 {
        return 0.0;
    }
    let z = mass * t.powf(alpha);
    t.powf(alpha + power) * mittag_leffler(alpha, alpha + power + 1.0, z).unwrap()
}

impl Case {
    pub fn new(problem: Problem, exact: impl Fn(f64) -> Vec<f64> + 'static) -> Self {
        let exact = Box::new(exact);
        Self { problem, exact }
    }

    pub fn scalar(problem: Problem, exact: impl Fn(f64) -> f64 + 'static) -> Self {
        Self::new(problem, move |t| vec![exact(t)])
    }

    /// Relaxation from 1, with `size·(t − at)^power/power!` switched on at `at`.
    pub fn switched(alpha: f64, mass: f64, (at, size, power): (f64, f64, f64), t_end: f64) -> Self {
        let unit = size / gamma(power + 1.0);
        let f = move |t: f64, y| {
            mass * y
                + if t > at {
                    unit * (t - at).powf(power)
                } else {
                    0.0
                }
        };
        Self::scalar(Problem::scalar(alpha, 1.0, t_end, f), move |t| {
            1.0 + mass * response(alpha, mass, 0.0, t) + size * response(alpha, mass, power, t - at)
        })
    }

    pub fn multi_term() -> Self {
        let f = |t: f64, y: &[f64]| 6.0 * t.cos() - y[4] - y[3] - 4.0 * y[2] - y[1] - 4.0 * y[0];
        let problem = Problem::multi_term(&[0.5, 1.0, 2.0, 2.5, 3.0], &[1.0, 1.0, -1.0], 100.0, f);
        Self::scalar(problem, |t| SQRT_2 * (t + FRAC_PI_4).sin())
    }

    pub fn multi_order() -> Self {
        let problem = Problem::system(&[0.5, 0.2, 0.6], &[1.0, 0.5, 0.3], 5.0, |t, y, out| {
            out[0] = (((y[1] - 0.5) * (y[2] - 0.3)).powf(1.0 / 6.0) + t.sqrt()) / PI.sqrt();
            out[1] = gamma(2.2) * (y[0] - 1.0);
            out[2] = gamma(2.8) / gamma(2.2) * (y[1] - 0.5);
        });
        Self::new(problem, |t| {
            vec![t + 1.0, t.powf(1.2) + 0.5, t.powf(1.8) + 0.3]
        })
    }

    pub fn very_stiff() -> Self {
        let sums = |alpha: f64, t: f64| {
            let term = |power| derivative_of_power(alpha, power, t);
            [
                0.5 * term(0.5) + 0.8 * term(1.0),
                term(1.5) + term(2.5),
                term(2.0) + term(2.5),
            ]
        };
        let problem = Problem::system(&[0.5], &[1.0; 3], 1.0, move |t, y, out| {
            let (wanted, slopes) = (sums(0.0, t), sums(0.5, t));
            let [a, b, c] = [0, 1, 2].map(|i| y[i] - 1.0 - wanted[i]);
            out[0] = slopes[0] - 10000.6 * a + 1.2 * c;
            out[1] = slopes[1] - 0.15 * a - 0.28 * b - 0.2 * c;
            out[2] = slopes[2] + a - 0.5 * b - 1.8 * c;
        });
        Self::new(problem, move |t| sums(0.0, t).map(|sum| 1.0 + sum).to_vec())
    }

    /// The heat equation on a mesh, from the sum of its slowest and its fastest mode.
    pub fn heat(alpha: f64, points: usize) -> Self {
        let h = ((points + 1) as f64).recip();
        let exact = move |t: f64| {
            let modes = [1, points].map(|k| {
                let (angle, power) = (PI * k as f64 * h, t.powf(alpha));
                let rate = (2.0 * (0.5 * angle).sin() / h).powi(2);
                (angle, mittag_leffler(alpha, 1.0, -rate * power).unwrap())
            });
            let at = |i| {
                modes
                    .iter()
                    .map(|(angle, size)| size * (angle * i as f64).sin())
                    .sum()
            };
            (1..=points).map(at).collect::<Vec<f64>>()
        };
        let problem = Problem::system(&[alpha], &exact(0.0), 1.0, move |_, y, out| {
            for (i, slope) in out.iter_mut().enumerate() {
                let at = |i: usize| y.get(i).unwrap_or(&0.0);
                *slope = (at(i.wrapping_sub(1)) - 2.0 * y[i] + at(i + 1)) / (h * h);
            }
        });
        Self::new(problem, exact)
    }
}
