//! Measured orders against the declared ones, and accuracy against closed forms.

use std::f64::consts::TAU;

use qvolt_fde_nonlinear::collocation::*;
use qvolt_fde_nonlinear::{Method, Problem, solve};
use qvolt_special::mittag_leffler;

use crate::models::*;

/// `D^α y = cos 3t + y_exact − y`, along whose solution `f` is smooth and not zero at the start.
fn wave(alpha: f64) -> Model {
    let exact =
        move |t: f64| t.powf(alpha) * mittag_leffler(2.0, 1.0 + alpha, -9.0 * t * t).unwrap();
    Model::new(
        Problem::scalar(alpha, 0.0, 1.0, move |t, y| (3.0 * t).cos() + exact(t) - y),
        exact,
    )
}

fn assert_orders(cases: &[(Method, u64)], orders: &[f64], model: impl Fn(f64) -> Model) {
    let mut misses = Vec::new();
    for (&(method, steps), &alpha) in cases
        .iter()
        .flat_map(|case| orders.iter().map(move |a| (case, a)))
    {
        let error = |steps| model(alpha).max_error(&with(method, steps));
        let (order, declared) = (
            (error(steps) / error(2 * steps)).log2(),
            method.order(alpha),
        );
        if !(declared - 0.25..declared + 0.45).contains(&order) {
            misses.push(format!(
                "{method:?} at {alpha}: {order:.2}, not {declared}, {:e}",
                error(steps)
            ));
        }
    }
    assert!(misses.is_empty(), "{misses:#?}");
}

#[test]
fn chebyshev_collocation_has_its_order() {
    let degree = |p| Chebyshev::new().degree(p);
    let cases = [
        (Method::Chebyshev(degree(2)), 128),
        (Method::Chebyshev(degree(4)), 128),
        (Method::ChebyshevFull(degree(1)), 256),
        (Method::ChebyshevFull(degree(3)), 64),
        (Method::ChebyshevFull(degree(4)), 16),
    ];
    assert_orders(&cases, &[0.4, 0.75, 1.0, 1.5, 2.5], wave);
}

#[test]
fn the_kernel_corrector_has_its_order() {
    let smoothness = |r| Method::Kernelized(Kernelized::new().smoothness(r));
    assert_orders(
        &[(smoothness(2), 80), (smoothness(3), 60)],
        &[0.5, 1.0, 1.5],
        wave,
    );
}

#[test]
fn hybrid_collocation_keeps_its_order_on_a_singular_start() {
    let hybrid = |m, points| Method::Hybrid(Hybrid::new().order(m).points(points));
    for (m, alpha) in (1..=4).flat_map(|m| [(m, 0.5), (m, 0.7), (m, 1.0)]) {
        let model = relaxation(alpha, -1.0, 2.0);
        let error = |steps| {
            let fitted =
                Piecewise::new(&model.problem, &with(hybrid(m, Points::Ferras), steps)).unwrap();
            max_abs(
                fitted
                    .mesh()
                    .iter()
                    .map(|&t| fitted.at_time(t).unwrap()[0] - (model.exact)(t)),
            )
        };
        let order = (error(128) / error(512)).log2() / 2.0;
        let declared = hybrid(m, Points::Ferras).order(alpha);
        assert!((order - declared).abs() < 0.25, "{m} at {alpha}: {order}");
    }
    let baseline = [(Method::Nonpolynomial(Nonpolynomial::new()), 64)];
    assert_orders(&baseline, &[0.5, 0.7, 1.0], |alpha| {
        relaxation(alpha, -1.0, 2.0)
    });

    // Radau points have that order inside the cells, and more at their ends.
    let model = relaxation(0.5, -1.0, 2.0);
    let errors = |steps| {
        let fitted =
            Piecewise::new(&model.problem, &with(hybrid(3, Points::Radau), steps)).unwrap();
        let error = |t: f64| fitted.at_time(t).unwrap()[0] - (model.exact)(t);
        let middles = fitted
            .mesh()
            .windows(2)
            .map(|ends| error(0.5 * (ends[0] + ends[1])));
        [
            max_abs(middles),
            max_abs(fitted.mesh().iter().map(|&t| error(t))),
        ]
    };
    let [inside, at_ends] = [0, 1].map(|k| (errors(256)[k] / errors(512)[k]).log2());
    assert!(
        (inside - 3.0).abs() < 0.2 && (at_ends - 3.5).abs() < 0.25,
        "{inside} {at_ends}"
    );
}

#[test]
fn the_first_cell_is_exact_to_rounding_at_any_order() {
    for alpha in [0.05, 0.1, 0.25, 1.0 / 3.0, 0.437, 0.9, 0.99, 0.999] {
        for order in [4, 6, 8] {
            let model = relaxation(alpha, -1.0, 1.0);
            let options = with(Method::Hybrid(Hybrid::new().order(order)), 160);
            let fitted = Piecewise::new(&model.problem, &options).unwrap();
            let times = [1e-6, 0.01, 0.3, 0.77, 1.0].map(|share| share * fitted.mesh()[1]);
            let error = max_abs(times.map(|t| fitted.at_time(t).unwrap()[0] - (model.exact)(t)));
            assert!(error < 1e-11, "{alpha}, {order}: {error:e}");
            assert!(
                fitted.report().warnings.is_empty(),
                "{alpha}, {order}: {fitted:?}"
            );
        }
    }
}

#[test]
fn one_polynomial_converges_spectrally_and_estimates_its_error() {
    let method = Method::EulerPolynomial(EulerPolynomial::new());
    for alpha in [0.3, 1.0, 2.4] {
        let errors = [4, 8, 16, 64].map(|steps| wave(alpha).max_error(&with(method, steps)));
        assert!(
            errors[1] < 1e-3 * errors[0] && errors[2].max(errors[3]) < 1e-13,
            "{errors:?}"
        );
    }
    let model = relaxation(0.5, -1.0, 2.0);
    let solution = solve(&model.problem, &with(method, 32)).unwrap();
    let ratio = solution.report().error_estimate.unwrap() * (1.0 + solution.last()[0].abs())
        / model.errors(&solution)[32].abs();
    assert!(
        (0.3..2.0).contains(&ratio) && solution.report().warnings.is_empty(),
        "{ratio}"
    );
}

#[test]
fn the_spline_converges_and_the_printed_one_does_not() {
    assert_orders(&[(Method::Spline, 1024)], &[0.5, 0.8, 1.0], wave);
    assert_orders(&[(Method::SplineDivergent, 1024)], &[1.0], wave);
    let model = powers(0.5, &[(1.0, 2.0)], 0, 1.0);
    let errors =
        [10, 100, 1000].map(|steps| -model.end_error(&with(Method::SplineDivergent, steps)));
    assert!(errors[0] > 0.8 && errors[1] > 3.0 * errors[0] && errors[2] > 3.0 * errors[1]);
    let solution = solve(&model.problem, &with(Method::SplineDivergent, 10)).unwrap();
    assert!(solution.report().warnings[0].contains("does not converge"));
}

#[test]
fn the_kernel_derivative_of_a_sine_converges() {
    let error = |alpha: f64, steps: usize, kernel| {
        let samples = Vec::from_iter((0..=steps).map(|j| (TAU * j as f64 / steps as f64).sin()));
        let derivative = KernelDerivative::new(alpha, 2.0, &samples, kernel).unwrap();
        // The series of sin ωt, without the terms that the derivative removes.
        let (omega, first) = (TAU / 2.0, if alpha <= 1.0 { 1.0 } else { 3.0 });
        let exact = |t: f64| {
            let series = mittag_leffler(2.0, 1.0 + first - alpha, -(omega * t).powi(2)).unwrap();
            (2.0 - first) * omega.powf(first) * t.powf(first - alpha) * series
        };
        let times = (1..=37).map(|k| f64::from(k) / 18.5);
        max_abs(times.map(|t| derivative.at_time(t).unwrap() - exact(t)))
    };
    let kernel = Kernelized::new();
    let errors = [20, 40].map(|steps| error(0.25, steps, kernel));
    assert!(errors[0] < 4e-4 && errors[1] < 1e-5, "{errors:?}");
    for alpha in [0.25, 1.0, 1.5, 2.0] {
        let errors = [40, 80].map(|steps| error(alpha, steps, kernel.smoothness(3)));
        assert!(
            errors[1] < 0.4 * errors[0] && errors[1] < 0.1,
            "{alpha}: {errors:?}"
        );
    }
    let banded = error(0.5, 400, kernel.support(0.2));
    assert!(banded < 1e-3, "{banded:e}");
}
