//! Evenly spaced samples.

use qvolt::linear::Operator;

use crate::*;

#[test]
fn the_half_derivative_of_t_is_exact() {
    let times = even_times(1000);
    for make in [Operator::caputo, Operator::riemann_liouville] {
        let half = make(0.5).of_samples(&times, 1e-3).unwrap();
        assert!((half.values[500] - 0.797885).abs() < 5e-7);
        let exact = sample(&times, |t| 2.0 * (t / std::f64::consts::PI).sqrt());
        assert!(distance(&half.values, &exact) < 1e-13);
        assert!(half.warnings.is_empty());
    }
}

#[test]
fn the_integral_of_a_line_keeps_its_digits_from_the_first_step() {
    let times = even_times(70_001);
    for alpha in [0.01, 0.5, 1.0, 2.5] {
        let found = Operator::integral(alpha).of_samples(&sample(&times, |t| 2.0 + t), times[1]);
        let (constant, slope) = (2.0 * over_gamma(alpha + 1.0), over_gamma(alpha + 2.0));
        for (value, t) in found.unwrap().values.into_iter().zip(&times) {
            let exact = t.powf(alpha) * (constant + slope * t);
            assert!((value - exact).abs() <= 1e-12 * exact, "{alpha} at {t}");
        }
    }
}

#[test]
fn every_rule_has_the_order_that_it_reports() {
    for (name, make) in ALL {
        for alpha in [0.3, 0.5, 0.9, 1.0, 1.5, 1.8, 2.0, 2.6, 3.0] {
            let run = |n: usize| {
                let y = sample(&even_times(n), f64::exp);
                let applied = make(alpha).of_samples(&y, 1.0 / n as f64).unwrap();
                let error = applied.values[n] - of_exp(name, alpha, 1.0);
                (error.abs(), applied.order)
            };
            let ((coarse, order), (fine, _)) = (run(256), run(512));
            let measured = (coarse / fine).log2();
            println!("{name} {alpha}: order {measured:.2}, error {fine:.1e}");
            assert!((measured - order).abs() < 0.1, "{name} {alpha}: {measured}");
        }
    }
}

#[test]
fn grunwald_letnikov_is_its_plain_sum() {
    let (y, h) = (sample(&even_times(1500), |t| (400.0 * t).cos() + t), 0.5);
    for alpha in [0.1, 0.5, 1.0, 1.7, 4.5, 7.9] {
        let mut weights = vec![1.0];
        for k in 1..y.len() {
            weights.push(weights[k - 1] * (1.0 - (alpha + 1.0) / k as f64));
        }
        let sum = |j| (0..=j).map(|k| weights[k] * y[j - k]).sum::<f64>() / f64::powf(h, alpha);
        let plain: Vec<f64> = (0..y.len()).map(sum).collect();
        let found = Operator::grunwald_letnikov(alpha).of_samples(&y, h);
        let error = distance(&found.unwrap().values, &plain);
        assert!(error < 1e-14 * largest(&plain), "{alpha}: {error:e}");
    }
}

#[test]
fn the_first_value_is_the_limit() {
    let first = |op: Operator, f: fn(f64) -> f64| {
        let applied = op.of_samples(&sample(&even_times(100), f), 0.01).unwrap();
        let value = applied.values[0];
        assert_eq!(applied.warnings.len(), usize::from(value.is_infinite()));
        value
    };
    let (rl, infinity) = (Operator::riemann_liouville, f64::INFINITY);
    assert_eq!(first(Operator::integral(0.5), f64::exp), 0.0);
    assert_eq!(first(Operator::caputo(1.5), f64::exp), 0.0);
    assert_eq!(first(rl(0.5), f64::exp), infinity);
    assert_eq!(first(rl(1.5), f64::exp), -infinity);
    assert_eq!(first(rl(0.5), f64::sin), 0.0);
    assert_eq!(first(rl(1.5), f64::sin), infinity);
    assert_eq!(first(rl(1.5), |t| t.powi(3)), 0.0);
    assert!((first(rl(1.0), f64::exp) - 1.0).abs() < 1e-4);
    assert!((first(Operator::grunwald_letnikov(0.5), f64::exp) - 10.0).abs() < 1e-14);
}

#[test]
fn a_known_slope_restores_the_order_for_a_singular_start() {
    let error = |op: &Operator, n: usize| {
        let y = sample(&even_times(n), |t| 3.0 * t + t.powf(1.5) * over_gamma(2.5));
        (op.of_samples(&y, 1.0 / n as f64).unwrap().values[n] - 1.0).abs()
    };
    let order = |op: Operator| (error(&op, 500) / error(&op, 1000)).log2();
    assert!((order(Operator::caputo(1.5)) - 0.5).abs() < 0.05);
    assert!(order(Operator::caputo(1.5).initial_derivatives([3.0])) > 1.45);
}
