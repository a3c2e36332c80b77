//! The product weights against quadrature of their definitions.

use libm::tgamma as gamma;
use qvolt_fde_linear::Weights;
use qvolt_special::GaussRule;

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
