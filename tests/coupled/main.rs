//! Systems, multi-term and tempered equations, and orders from 1 on.

mod closed_forms;
mod dense;
mod faults;

use qvolt::linear::{Equation, Method, Options, Solution, solve};

const BOTH: [Method; 2] = [Method::Fft, Method::QttSymbol];

#[track_caller]
fn solved(problem: &(impl Equation + std::fmt::Debug), method: Method) -> Solution {
    solve(problem, &Options::new().method(method))
        .unwrap_or_else(|error| panic!("{method} on {problem:?}: {error}"))
}

/// The largest error of any component at 41 times and the first steps, relative to `max|y|`.
fn error(solution: &Solution, exact: impl Fn(usize, f64) -> f64) -> f64 {
    let grid = solution.grid();
    let indices = || grid.sample_indices(41).chain([1, 2, 63, 64, 65]);
    let errors = solution
        .components()
        .iter()
        .enumerate()
        .flat_map(|(place, y)| {
            indices()
                .map(|j| (y.at_index(j).unwrap() - exact(place, grid.time(j))).abs())
                .collect::<Vec<_>>()
        });
    errors
        .inspect(|error| assert!(error.is_finite()))
        .fold(0.0, f64::max)
        / solution.report().max_abs
}
