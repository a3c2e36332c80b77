//! The exponential history against the exact one, and sampled output.

use qvolt_fde_nonlinear::{History, Method, Options, Problem, Stepper, solve};

use crate::models::*;

#[test]
fn every_convolution_method_agrees_with_its_exact_history() {
    let mut misses = Vec::new();
    for &method in general().filter(has_history) {
        for alpha in [[0.3, 0.9], [1.0, 1.0], [1.1, 0.6]] {
            let problem = Problem::system(&alpha, &[1.0, 0.0], 4.0, |t, y, out| {
                (out[0], out[1]) = (0.3 * (y[1] - y[0]), 0.3 * (t.cos() - y[0] * y[1]));
            });
            let (problem, options) = (fitted(problem, method), with(method, 3000));
            let Ok(exact) = solve(&problem, &options) else {
                assert!(alpha[0] > 1.0);
                continue;
            };
            let fast = solve(&problem, &options.history(History::exponential(1e-10)));
            let gap = fast.map(|fast| distance(&exact, &fast));
            if !gap.as_ref().is_ok_and(|&gap| gap < 1e-9) {
                misses.push(format!("{method} {alpha:?}: {gap:?}"));
            }
        }
    }
    assert!(misses.is_empty(), "{misses:#?}");
}

#[test]
fn the_weights_are_verified_for_any_length_and_tolerance() {
    for alpha in [0.05, 0.5, 0.99, 1.5, 1.9] {
        let problem = relaxation(alpha, -1.0, 1.0).problem;
        for (steps, tol) in [
            (1, 1e-8),
            (40, 1e-3),
            (100_000, 1e-6),
            (100_000_000, 1e-12),
            (1 << 40, 1e-10),
        ] {
            let options = Options::new()
                .steps(steps)
                .history(History::exponential(tol));
            let stepper = Stepper::new(&problem, &options);
            assert!(stepper.is_ok(), "{alpha} {steps}: {stepper:?}");
        }
    }
    let problem = relaxation(0.5, -1.0, 1.0).problem;
    for tol in [0.0, 1e-17, 1.0, f64::NAN] {
        let options = Options::new()
            .steps(1000)
            .history(History::exponential(tol));
        assert!(solve(&problem, &options).unwrap_err().is_bad_input());
    }
}

#[test]
fn sampled_output_is_the_full_output_at_those_times() {
    let problem = brusselator(10.0);
    let times = [7.3, 1e-5, 0.0, 7.3, 7.3004, 9.9999];
    for options in [
        Options::new(),
        Options::new().steps(10_000),
        with(Method::Bdf5, 3000),
        with(Method::Rectangle, 30),
    ] {
        let full = solve(&problem, &options).unwrap();
        let sampled = solve(&problem, &options.output_times(&times)).unwrap();
        assert_eq!(sampled.times(), [0.0, 1e-5, 7.3, 7.3004, 9.9999, 10.0]);
        for (t, y) in sampled.iter() {
            assert_eq!(y, full.at_time(t).unwrap());
        }
        let is_dense = sampled.report().method == Method::Adaptive;
        assert_eq!(sampled.at_time(5.0).is_ok(), is_dense);
    }
}
