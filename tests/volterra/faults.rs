//! Bad input, grids that are too coarse, and cancelling.

use std::f64::consts::PI;
use std::ops::ControlFlow;

use qvolt::linear::Error;

use crate::*;

/// The warnings, or the error.
fn complaints(equation: &VolterraProblem, options: &Options) -> String {
    match solve(equation, options) {
        Ok(y) => y.report().warnings.concat(),
        Err(error) => error.to_string(),
    }
}

#[test]
fn exponents_are_measured() {
    let measured = |kernel: fn(f64) -> f64| Kernel::function(kernel).exponent();
    assert_eq!(measured(f64::cos), Some(0.0));
    assert_eq!(measured(|t| t * t), Some(-2.0));
    assert_eq!(measured(|t| 3.0 + 1.0 / t.sin().sqrt()), Some(0.5));
    assert!((measured(|t| t.powf(-0.3) - t.powf(-0.8)).unwrap() - 0.8).abs() < 1e-12);
    assert_eq!(measured(|t| t.ln() / t.sqrt()), None);
    assert_eq!(measured(|_| 0.0), None);
}

#[test]
fn bad_input_names_its_cause() {
    let second = |kernel| unit_rhs(kernel, 1.0, 8);
    let first = |kernel, rhs| VolterraProblem::first_kind(kernel, Forcing::function(rhs), 1.0, 8);
    let (one, root) = (
        || Kernel::function(|_| 1.0),
        || Kernel::singular(0.5, |_| 1.0),
    );
    let [line, cosine, log]: [fn(f64) -> f64; 3] = [|t| t, f64::cos, f64::ln];
    for (equation, cause) in [
        (unit_rhs(one(), 0.0, 8), "t_end is 0"),
        (unit_rhs(one(), 1.0, 0), "steps is 0"),
        (unit_rhs(one(), 16.0, 8), "singular"),
        (second(Kernel::function(f64::recip)), "too singular"),
        (second(Kernel::function(|t| t.powf(-1.5))), "too singular"),
        (second(Kernel::singular(1.0, |_| 1.0)), "exponent is 1"),
        (
            second(Kernel::singular(f64::NAN, |_| 1.0)),
            "exponent is NaN",
        ),
        (
            second(Kernel::function(|t| (0.7 - t).sqrt())),
            "NaN at t = 0.7",
        ),
        (
            second(Kernel::function(|t| (t - 0.3).recip())),
            "at t = 0.3|near t = 0.3|near t = 0.29|near t = 2.9",
        ),
        (second(Kernel::samples(vec![1.0; 8])), "steps + 1 = 9"),
        (
            second(Kernel::samples(vec![f64::INFINITY; 9])),
            "declare the exponent",
        ),
        (
            second(Kernel::function(|t| (1.0 - (-t).exp()).powf(-0.5))),
            "cancellation",
        ),
        (second(one().breakpoints(&[2.0])), "breakpoint"),
        (
            VolterraProblem::second_kind(one(), Forcing::function(log), 1.0, 8),
            "at t = 0",
        ),
        (first(one(), line), "power singularity"),
        (first(root(), cosine), "unbounded"),
    ] {
        for method in BOTH {
            let error = solve(&equation, &Options::new().method(method)).unwrap_err();
            let is_clear = cause
                .split('|')
                .any(|cause| error.to_string().contains(cause));
            assert!(
                error.is_bad_input() && is_clear,
                "{cause}, {method}: {error}"
            );
        }
    }
    let by = |method| {
        solve(
            &unit_rhs(one(), 1.0, 1 << 40),
            &Options::new().method(method),
        )
    };
    assert!(matches!(by(Method::Fft), Err(Error::OutOfMemory { .. })));
    assert!(by(Method::QttSymbol).unwrap_err().is_bad_input());
}

#[test]
fn a_grid_that_is_too_coarse_gets_a_warning_or_an_error() {
    let kernels: [(Function, u64); 6] = [
        (|_| 30.0, 100),
        (|_| -1e4, 100),
        (|t| -1e3 / t.sqrt(), 100),
        (|t| -2e3 * t, 100),
        (|t| -1e3 * t.sqrt(), 100),
        (|t| -1e8 * t, 10_000),
    ];
    for (case, (kernel, steps)) in kernels.into_iter().enumerate() {
        let equation = unit_rhs(Kernel::function(kernel), 10.0, steps);
        let said = complaints(&equation, &Options::new());
        assert!(said.contains("step"), "case {case}: {said}");
    }
}

#[test]
fn instability_is_told_right_from_its_threshold() {
    // With h = 1 these are stable up to factors of 12 and 9.458.
    for (power, stable, unstable) in [(1.0, 11.99, 12.000_01), (0.5, 9.457, 9.459)] {
        let warnings = |factor: f64| {
            let kernel = Kernel::singular(-power, move |_| -factor / gamma(power + 1.0));
            let equation =
                VolterraProblem::second_kind(kernel, Forcing::function(|t| t), 500.0, 500);
            complaints(&equation, &Options::new().tol(1e-6))
        };
        assert_eq!(warnings(stable), "");
        assert!(warnings(unstable).contains("unstable"));
    }
}

#[test]
fn rounding_that_swamps_the_solution_is_an_error() {
    // The solutions are 1 − t and 1, while the kernel or the inverse grows like exp(t).
    let cases = [
        unit_rhs(Kernel::function(|t| -t.exp()), 30.0, 1000),
        VolterraProblem::second_kind(
            Kernel::function(|_| 1.0),
            Forcing::function(|t| 1.0 - t),
            30.0,
            1000,
        ),
    ];
    for equation in cases {
        assert!(
            !solve(&equation, &Options::new())
                .unwrap_err()
                .is_bad_input()
        );
    }
}

#[test]
fn rounding_at_the_start_of_the_first_kind_is_forgiven() {
    let rhs = Forcing::function(|t| (PI / 2.0 + t).cos());
    let equation = VolterraProblem::first_kind(Kernel::singular(0.5, |_| 1.0), rhs, 2.0 * PI, 1000);
    // The half derivative of −sin t, over Γ(1/2).
    let exact = |t: f64| -(t / PI).sqrt() * mittag_leffler(2.0, 1.5, -t * t);
    assert!((solved(&equation, Method::Fft).at_time(3.0).unwrap() - exact(3.0)).abs() < 1e-4);
}

#[test]
fn an_unbounded_solution_of_the_first_kind_gets_a_warning() {
    let (kernel, rhs) = (
        Kernel::singular(0.5, |_| 1.0),
        Forcing::function(|t| t.powf(0.25)),
    );
    let y = solved(
        &VolterraProblem::first_kind(kernel, rhs, 1.0, 1000),
        Method::Fft,
    );
    assert!(y.report().warnings[0].contains("unbounded"));
}

#[test]
fn overflow_is_an_error_and_zero_is_not() {
    for method in BOTH {
        let growing = unit_rhs(Kernel::function(|_| 1.0), 800.0, 1 << 16);
        let outcome = solve(&growing, &Options::new().method(method));
        assert!(matches!(outcome, Err(Error::Overflow)), "{method}");

        let rest = VolterraProblem::second_kind(
            Kernel::function(f64::cos),
            Forcing::constant(0.0),
            1.0,
            99,
        );
        assert_eq!(solved(&rest, method).to_vec().unwrap(), [0.0; 100]);
        let free = solved(&unit_rhs(Kernel::function(|_| 0.0), 1.0, 99), method);
        assert!(error(&free, |_| 1.0) < 1e-14);
    }
}

#[test]
fn a_solve_can_be_cancelled() {
    for method in BOTH {
        let stop = |done| {
            if done > 0.0 {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        let options = Options::new().method(method).progress(stop);
        let outcome = solve(&unit_rhs(Kernel::function(|t| -t), 1.0, 1 << 14), &options);
        assert!(matches!(outcome, Err(Error::Cancelled)), "{method}");
    }
}

#[test]
fn a_loose_tolerance_does_not_spoil_an_ill_conditioned_inverse() {
    let equation = unit_rhs(Kernel::function(|t| -1e6 * t), 1.0, 1 << 28);
    let solution = solve(&equation, &Options::new().method(Method::Qtt).tol(1e-3)).unwrap();
    assert!(error(&solution, |t| (1e3 * t).cos()) < 1e-3);
}
