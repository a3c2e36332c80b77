//! The linear solver against exact values, a plain O(n²) solve and closed forms.

mod errors;
mod factorization;
mod plain;
mod reading;
mod reference;
mod symbol;

use qvolt::linear::{Method, Options, Problem, Solution, solve};

/// The methods that meet the tolerance by construction.
const EXACT: [Method; 3] = [Method::Fft, Method::Qtt, Method::QttSymbol];

#[track_caller]
fn solved(problem: &Problem, method: Method) -> Solution {
    solve(problem, &Options::new().method(method))
        .unwrap_or_else(|error| panic!("{method} on {problem:?}: {error}"))
}

/// The largest difference, relative to the largest expected value.
fn distance(found: &[f64], expected: &[f64]) -> f64 {
    assert_eq!(found.len(), expected.len());
    assert!(found.iter().all(|y| y.is_finite()));
    let largest = expected.iter().fold(0.0, |largest, y| y.abs().max(largest));
    found
        .iter()
        .zip(expected)
        .fold(0.0, |worst, (x, y)| (x - y).abs().max(worst))
        / largest
}
