//! What a method cannot take is refused with a method that can, and a poor fit is reported.

use std::ops::ControlFlow;

use qvolt_fde_nonlinear::collocation::*;
use qvolt_fde_nonlinear::stability::Region;
use qvolt_fde_nonlinear::{Cause, Error, History, Method, Options, Problem, solve};

use crate::models::*;

const HYBRID: Method = Method::Hybrid(Hybrid::new());
const BASELINE: Method = Method::Nonpolynomial(Nonpolynomial::new());
const EULER: Method = Method::EulerPolynomial(EulerPolynomial::new());

#[track_caller]
fn assert_refused(problem: &Problem, method: Method, steps: u64, phrase: &str) {
    match solve(problem, &with(method, steps)) {
        Err(Error::Unsuitable {
            reason,
            alternative,
            ..
        }) => {
            assert!(reason.contains(phrase), "{reason}");
            solve(problem, &with(alternative, steps)).unwrap();
        }
        other => panic!("{method}: {other:?}"),
    }
}

#[test]
fn linear_methods_refuse_whatever_is_not_linear_with_a_constant_matrix() {
    let sides: [fn(f64, f64) -> f64; 7] = [
        |_, y| -y * y,
        |_, y| -y.sin(),
        |_, y| -y.abs(),
        |_, y| -y.ln(),
        |_, y| 1e-9 * y * y - y,
        |t, y| -t * y,
        |t, y| {
            if (0.5..0.6).contains(&t) {
                -2.0 * y
            } else {
                -y
            }
        },
    ];
    for (f, method) in sides.into_iter().flat_map(|f| [(f, HYBRID), (f, BASELINE)]) {
        assert_refused(
            &Problem::scalar(0.5, 1.0, 1.0, f),
            method,
            40,
            "only linear",
        );
    }
    // Large terms that cancel are still linear.
    let sides: [fn(f64, f64) -> f64; 3] = [
        |t, y| -1e6 * (y - t.sin()),
        |t, y| (1e3 - y) - 1e3 * t.cos(),
        |t, y| 1e12 * t - y,
    ];
    for f in sides {
        solve(&Problem::scalar(0.5, 0.0, 1.0, f), &with(HYBRID, 40)).unwrap();
    }
}

#[test]
fn orders_and_sizes_out_of_range_are_refused() {
    let decay = |alpha| relaxation(alpha, -1.0, 1.0).problem;
    for method in [HYBRID, BASELINE, Method::Spline, Method::SplineDivergent] {
        assert_refused(&decay(1.5), method, 20, "takes orders");
    }
    assert_refused(&decay(0.01), HYBRID, 20, "takes orders");
    assert_refused(&decay(0.5), HYBRID, 1 << 16, "at most");
    assert_refused(&decay(0.1), BASELINE, 20, "tell apart");
    let mixed = Problem::system(&[0.5, 0.6], &[1.0, 1.0], 1.0, |_, y, out| {
        out.copy_from_slice(y)
    });
    assert_refused(&mixed, HYBRID, 20, "one order");

    let kernel = Kernelized::new();
    for method in [
        Method::Chebyshev(Chebyshev::new().degree(3)),
        Method::ChebyshevFull(Chebyshev::new().degree(0)),
        Method::Hybrid(Hybrid::new().order(0)),
        Method::Hybrid(Hybrid::new().order(7).points(Points::Ferras)),
        Method::EulerPolynomial(EulerPolynomial::new().degree(usize::MAX)),
        Method::EulerPolynomial(EulerPolynomial::new().degree(48).points(Points::Equispaced)),
        Method::Kernelized(kernel.smoothness(0)),
        Method::Kernelized(kernel.support(f64::NAN)),
        Method::Kernelized(kernel.support(0.01)),
    ] {
        let error = solve(&decay(0.5), &with(method, 20)).unwrap_err();
        assert!(
            matches!(error, Error::InvalidParameter { .. }),
            "{method:?}"
        );
    }
    for method in [HYBRID, EULER, Method::SplineDivergent] {
        assert!(solve(&decay(0.5), &with(method, 20).history(History::Direct)).is_err());
    }
    let pece = with(Method::Pece, 20);
    assert!(
        Piecewise::new(&decay(0.5), &pece).is_err() && Expansion::new(&decay(0.5), &pece).is_err()
    );
}

#[test]
fn no_method_borrows_the_stability_region_of_another() {
    let kernelized = Method::Kernelized(Kernelized::new());
    let chebyshev = Method::Chebyshev(Chebyshev::new());
    for method in [
        HYBRID,
        BASELINE,
        EULER,
        chebyshev,
        kernelized,
        Method::SplineDivergent,
    ] {
        assert!(Region::new(method, 0.5).is_err(), "{method}");
    }
    let limit = |method| Region::new(method, 0.5).unwrap().real_limit().unwrap();
    assert_eq!(limit(Method::Spline), limit(Method::RectangleExplicit));
}

#[test]
fn an_ill_conditioned_kernel_is_an_error() {
    let (problem, kernel) = (relaxation(0.5, -1.0, 1.0).problem, Kernelized::new());
    for (kernel, steps) in [
        (kernel.smoothness(6), 80),
        (kernel.smoothness(6), 160),
        (kernel, 20_000),
    ] {
        assert_refused(
            &problem,
            Method::Kernelized(kernel),
            steps,
            "ill-conditioned",
        );
    }
    assert!(KernelDerivative::new(0.5, 1.0, &[1.0; 161], kernel.smoothness(6)).is_err());
    assert!(KernelDerivative::new(1.5, 1.0, &[1.0; 9], kernel.smoothness(2)).is_err());
    assert!(KernelDerivative::new(0.5, 1.0, &[1.0, f64::NAN], kernel).is_err());
}

#[test]
fn a_fit_that_does_not_resolve_the_solution_says_so() {
    let forced = Problem::scalar(0.8, 0.0, 30.0, |t, y| (5.0 * t).sin() - y);
    let growing = Problem::scalar(0.5, 1.0, 1.0, |_, y| 20.0 * y);
    let blowing_up = Problem::scalar(1.0, 1.0, 2.0, |_, y| y * y);
    for problem in [forced, growing, blowing_up] {
        for method in [HYBRID, BASELINE, EULER] {
            if let Ok(solution) = solve(&problem, &with(method, 20)) {
                let warnings = &solution.report().warnings;
                assert!(
                    warnings.iter().any(|w| w.contains("not resolve")),
                    "{method}: {solution:?}"
                );
            }
        }
    }
}

#[test]
fn no_step_crosses_a_pole() {
    for (degree, power) in [2, 3, 4, 8].into_iter().flat_map(|p| [(p, 2), (p, 3)]) {
        let method = Method::ChebyshevFull(Chebyshev::new().degree(degree));
        for (alpha, steps) in (20..40).flat_map(|n| [(1.0, n), (0.6, 7 * n)]) {
            let problem = Problem::scalar(alpha, 1.0, 1.9, move |_, y| y.powi(power));
            let outcome = solve(&problem, &with(method, steps));
            let is_stopped = matches!(&outcome, Err(Error::Stopped(stop)) if stop.time < 1.2);
            assert!(
                is_stopped,
                "{degree}, {power}, {alpha}, {steps}: {outcome:?}"
            );
        }
    }
}

#[test]
fn failures_of_the_caller_come_back() {
    let cause = |problem: &Problem, options: Options| match solve(problem, &options) {
        Err(Error::Stopped(stopped)) => stopped.cause,
        other => panic!("{other:?}"),
    };
    let failing = Problem::scalar(
        0.5,
        1.0,
        1.0,
        |t, y| if t > 0.9 { Err("late") } else { Ok(-y) },
    );
    let undefined = Problem::scalar(0.5, 1.0, 1.0, |t, y| (0.9 - t).sqrt() - y);
    for method in [HYBRID, BASELINE, EULER] {
        assert!(matches!(
            cause(&failing, with(method, 20)),
            Cause::Callback(_)
        ));
        assert!(matches!(
            cause(&undefined, with(method, 20)),
            Cause::NotFinite { .. }
        ));
        let cancelling = with(method, 20).progress(|_| ControlFlow::Break(()));
        assert!(matches!(
            cause(&relaxation(0.5, -1.0, 1.0).problem, cancelling),
            Cause::Cancelled
        ));
    }
}
