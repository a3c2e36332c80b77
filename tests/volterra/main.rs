//! Volterra equations against closed forms, plain sums and each other.

mod closed_forms;
mod discrete;
mod faults;

use qvolt::linear::{Forcing, Kernel, Method, Options, Solution, VolterraProblem, solve};

type Function = fn(f64) -> f64;

const BOTH: [Method; 2] = [Method::Fft, Method::Qtt];

#[track_caller]
fn solved(equation: &VolterraProblem, method: Method) -> Solution {
    solve(equation, &Options::new().method(method))
        .unwrap_or_else(|error| panic!("{method} on {equation:?}: {error}"))
}

/// `y = 1 + kernel ∗ y`.
fn unit_rhs(kernel: Kernel, t_end: f64, steps: u64) -> VolterraProblem {
    VolterraProblem::second_kind(kernel, Forcing::constant(1.0), t_end, steps)
}

fn sample(f: impl Fn(f64) -> f64, t_end: f64, steps: u64) -> Vec<f64> {
    let times = (0..=steps).map(|j| j as f64 * t_end / steps as f64);
    times.map(f).collect()
}

fn mittag_leffler(alpha: f64, beta: f64, z: f64) -> f64 {
    qvolt::special::mittag_leffler(alpha, beta, z).unwrap()
}

fn gamma(x: f64) -> f64 {
    mittag_leffler(1.0, x, 0.0).recip()
}

/// The largest difference, relative to the largest expected value.
fn distance(found: &[f64], expected: &[f64]) -> f64 {
    assert_eq!(found.len(), expected.len());
    assert!(found.iter().chain(expected).all(|x| x.is_finite()));
    let gaps = found.iter().zip(expected).map(|(a, b)| (a - b).abs());
    gaps.fold(0.0, f64::max) / expected.iter().fold(0.0, |most, x| x.abs().max(most))
}

/// The distance from a closed form at 41 times.
fn error(solution: &Solution, exact: impl Fn(f64) -> f64) -> f64 {
    let pairs = solution.sample(41).unwrap().into_iter();
    let (expected, found): (Vec<_>, Vec<_>) = pairs.map(|(t, y)| (exact(t), y)).unzip();
    distance(&found, &expected)
}
