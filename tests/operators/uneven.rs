//! Unevenly spaced samples.

use qvolt::linear::Operator;

use crate::*;

/// Steps that range over twelve decades, in no order.
fn wild_times(n: usize) -> Vec<f64> {
    let step = |j: usize| 10f64.powf(-12.0 * (j as f64 * 0.618_033_988_7).fract());
    let mut times = vec![0.0];
    (0..n).for_each(|j| times.push(times[j] + step(j)));
    times
}

#[test]
fn even_times_give_the_values_of_the_fft() {
    let times = sample(&even_times(512), |t| 7.0 + 64.0 * t);
    let y = sample(&times, |t| t.sin() + 0.1 * t);
    for (name, make) in &ALL[..3] {
        for alpha in [1e-9, 0.3, 0.999_999, 1.0, 1.5, 2.0, 3.25, 7.5] {
            let fft = make(alpha).of_samples(&y, 0.125).unwrap();
            let found = make(alpha).of_uneven_samples(&times, &y).unwrap();
            let error = distance(&found.values, &fft.values);
            let allowed = 1e-13 * largest(&fft.values[1..]) + fft.noise;
            assert!(error < allowed, "{name} {alpha}: {error:e}");
        }
    }
}

#[test]
fn the_derivative_is_the_plain_l1_sum() {
    let times = wild_times(700);
    let y = sample(&times, |t| t + t.sin());
    for alpha in [0.001, 0.4, 0.75] {
        let q = 1.0 - alpha;
        let panel = |j: usize, k: usize| {
            let (h, age) = (times[k + 1] - times[k], times[j] - times[k]);
            (y[k] - y[k + 1]) / h * age.powf(q) * (q * (-h / age).ln_1p()).exp_m1()
        };
        let sum = |j| (0..j).map(|k| panel(j, k)).sum::<f64>() * over_gamma(q + 1.0);
        let plain: Vec<f64> = (0..times.len()).map(sum).collect();
        let found = Operator::caputo(alpha).of_uneven_samples(&times, &y);
        let error = distance(&found.unwrap().values, &plain) / largest(&plain);
        // The plain sum's own `age` rounds a step of 1e-12 next to a long one.
        assert!(error < 1e-11, "{alpha}: {error:e}");
    }
}

#[test]
fn a_line_is_exact_at_every_time_of_any_grid() {
    let graded = sample(&even_times(300), |t| t.powi(8));
    for times in [wild_times(2000), graded, jittered_times(100_000)] {
        for order in [-0.9, -0.5, 0.05, 0.5, 1.0, 2.7f64] {
            let op = match order {
                ..0.0 => Operator::caputo(-order),
                _ => Operator::integral(order),
            };
            let found = op.of_uneven_samples(&times, &times).unwrap().values;
            let factor = over_gamma(order + 2.0);
            for (value, t) in found.into_iter().zip(&times) {
                let exact = factor * t.powf(order + 1.0);
                let error = (value - exact).abs();
                assert!(error <= 1e-13 * exact, "{order}, {t}: {:e}", error / exact);
            }
        }
    }
}

#[test]
fn every_rule_keeps_its_order_on_jittered_times() {
    for (name, make) in ALL {
        for alpha in [0.4, 0.8, 1.0, 1.5, 2.0, 2.5] {
            let run = |n: usize| {
                let times = jittered_times(n);
                let applied = make(alpha).of_uneven_samples(&times, &sample(&times, f64::exp));
                let (applied, late) = (applied.unwrap(), n - 64..n);
                let exact = sample(&times[late.clone()], |t| of_exp(name, alpha, t));
                (distance(&applied.values[late], &exact), applied.order)
            };
            let ((coarse, order), (fine, _)) = (run(128), run(1024));
            let measured = (coarse / fine).log2() / 3.0;
            assert!((measured - order).abs() < 0.2, "{name} {alpha}: {measured}");
        }
    }
}

#[test]
#[ignore = "prints the times in docs/operators.md"]
fn ten_million_samples() {
    let n = 10_000_000;
    let (even, uneven) = (even_times(n), jittered_times(n));
    let (on_even, on_uneven) = (sample(&even, f64::exp), sample(&uneven, f64::exp));
    for (name, make) in &ALL[..2] {
        let time = |grid: &str, run: &dyn Fn() -> Vec<f64>| {
            let clock = std::time::Instant::now();
            let error = (run()[n] - of_exp(name, 0.5, 1.0)).abs();
            println!("{name}, {grid}: {:.2?}, error {error:.0e}", clock.elapsed());
            assert!(error < 1e-10);
        };
        let op = make(0.5);
        time("even", &|| op.of_samples(&on_even, even[1]).unwrap().values);
        time("uneven", &|| {
            op.of_uneven_samples(&uneven, &on_uneven).unwrap().values
        });
    }
}
