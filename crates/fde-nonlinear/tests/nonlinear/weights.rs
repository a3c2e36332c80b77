//! The product weights and Lubich's starting weights, against their definitions.

use libm::tgamma as gamma;
use qvolt_fde_linear::Weights;
use qvolt_fde_nonlinear::{Method, StartingWeights, solve};
use qvolt_special::GaussRule;

use crate::models::*;

/// `1/Γ(order) · ∫₀¹ (distance − u)^(order−1)·shape(u) du`.
fn integral(order: f64, distance: f64, shape: impl Fn(f64) -> f64) -> f64 {
    let integrand = |u: f64| (distance - u).powf(order - 1.0) * shape(u);
    let rule = GaussRule::jacobi(60, 0.0, 0.0).unwrap();
    rule.integrate(|s| integrand((s + 1.0) / 2.0)) / (2.0 * gamma(order))
}

#[test]
fn trapezoidal_weights_keep_their_digits_at_any_order() {
    for alpha in [0.01, 0.5, 1.0, 1.7, 4.3, 19.5] {
        let weights = Weights::new(alpha).unwrap();
        for lag in [2, 3, 7, 20, 1000, 5000, 1 << 30] {
            let (k, unit) = (lag as f64, gamma(alpha + 2.0));
            let start = unit * integral(alpha, k, |u| 1.0 - u);
            let inner = start + unit * integral(alpha, k + 1.0, |u| u);
            let (mut lags, mut starts) = ([0.0; 100], [0.0; 100]);
            weights.fill_lags(lag, &mut lags);
            weights.fill_starts(lag, &mut starts);
            let pairs = [
                (lags[0], inner),
                (starts[0], start),
                (lags[99], weights.lag(lag + 99)),
            ];
            for (found, wanted) in pairs {
                assert!(
                    (found / wanted - 1.0).abs() < 2e-14,
                    "{alpha} at {lag}: {found} {wanted}"
                );
            }
        }
    }
}

#[test]
fn panel_weights_keep_their_digits_at_any_distance() {
    for order in [-0.7, 0.3, 1.0, 2.5] {
        for distance in [4.0 / 3.0, 2.0, 100.0, 1e9] {
            let found = Weights::panel(order, distance, 0.0..1.0, [-1.0, 0.0, 1.0]);
            let shapes: [fn(f64) -> f64; 3] = [
                |u| u * (u - 1.0) / 2.0,
                |u| 1.0 - u * u,
                |u| u * (u + 1.0) / 2.0,
            ];
            for (weight, shape) in found.into_iter().zip(shapes) {
                let error = (weight - integral(order, distance, shape)) / found[1];
                assert!(error.abs() < 1e-14, "{order} at {distance}: {error:e}");
            }
        }
    }
    assert!(Weights::panel(0.5, 0.5, 0.0..1.0, [0.0])[0].is_nan());
}

#[test]
fn all_starting_weights_fail_for_a_small_order_and_the_default_does_not() {
    let (model, options) = (relaxation(0.1, -1.0, 1.0), with(Method::Bdf4, 320));
    assert!(model.max_error(&options) < 5e-9);
    match solve(&model.problem, &options.starting_terms(31)) {
        Ok(all) => {
            assert!(max_abs(model.errors(&all)) > 1e-6);
            assert!(all.report().warnings.concat().contains("condition number"));
        }
        Err(error) => assert!(!error.is_bad_input(), "{error}"),
    }
}

#[test]
fn the_derivative_form_starts_from_an_ill_conditioned_fit() {
    let options = with(Method::Bdf2, 10_239).derivative_form(true);
    let error = nonlinear_power(0.1).end_error(&options.starting_terms(11));
    assert!(error.abs() < 1e-4, "{error:e}");
}

#[test]
fn starting_weights_make_the_plain_sum_exact_on_their_powers() {
    for beta in [0.5, -0.5] {
        // The second BDF rule generates (1 − ξ)^(−β)·(3/2 − ξ/2)^(−β).
        let binomials = |ratio: f64| -> Vec<f64> {
            let next = |term: &mut f64, k: i32| {
                let factor = ratio * (beta + f64::from(k)) / f64::from(k + 1);
                Some(std::mem::replace(term, *term * factor))
            };
            (0..=200).scan(1.0, next).collect()
        };
        let (slow, fast) = (binomials(1.0), binomials(1.0 / 3.0));
        let omega =
            |k: usize| (0..=k).map(|i| slow[i] * fast[k - i]).sum::<f64>() / 1.5f64.powf(beta);
        let weights = StartingWeights::new(Method::Bdf2, beta).unwrap();
        for (n, power) in [(1, 0.0), (2, 0.5), (30, 1.0), (200, 0.5), (200, 1.0)] {
            let start = weights.at(n as u64).into_iter().enumerate();
            let all = start.chain((0..=n).map(|j| (j, omega(n - j))));
            let sum: f64 = all.map(|(j, w)| w * (j as f64).powf(power)).sum();
            let exact = derivative_of_power(-beta, power, n as f64);
            assert!((sum / exact - 1.0).abs() < 1e-12, "{beta}, {n}, {power}");
            assert!(max_abs(weights.residuals(n as u64)) < 1e-14);
        }
    }
    let condition = StartingWeights::new(Method::Bdf4, 0.5).unwrap().condition();
    assert!((1e6..4e6).contains(&condition), "{condition:e}");
    for (method, beta) in [
        (Method::Pece, 0.5),
        (Method::Bdf4, 0.01),
        (Method::Bdf2, f64::NAN),
    ] {
        assert!(
            StartingWeights::new(method, beta)
                .unwrap_err()
                .is_bad_input()
        );
    }
}
