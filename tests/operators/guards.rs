//! Noise, bad input and progress.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

use qvolt::linear::{Error, Grid, Operator};
use qvolt::tt::Qtt;

use crate::*;

#[test]
fn the_reported_noise_covers_the_worst_errors_and_is_not_far_above() {
    let (n, size) = (200, 1e-11);
    let (even, uneven) = (even_times(n), jittered_times(n));
    for (name, make) in ALL {
        for (alpha, is_even) in [0.2, 0.9, 1.0, 1.5, 2.0, 2.5]
            .into_iter()
            .flat_map(|alpha| [(alpha, true), (alpha, false)])
        {
            let op = make(alpha).noise(size);
            let times = if is_even { &even } else { &uneven };
            let run = |error: &dyn Fn(usize) -> f64| {
                let y: Vec<f64> = (0..=n).map(|j| times[j].exp() + size * error(j)).collect();
                match is_even {
                    true => op.of_samples(&y, times[1]).unwrap(),
                    false => op.of_uneven_samples(times, &y).unwrap(),
                }
            };
            let clean = run(&|_| 0.0);
            let effect = |error| distance(&run(error).values[2..], &clean.values[2..]);
            let worst = effect(&|j| (-1f64).powi(j as i32)).max(effect(&|_| 1.0));
            let ratio = clean.noise / worst;
            assert!((0.99..30.0).contains(&ratio), "{name} {alpha}: {ratio}");
        }
    }
}

#[test]
fn noise_earns_a_warning_and_then_an_error() {
    let y = sample(&even_times(10_000), f64::sin);
    let run = |op: Operator| op.of_samples(&y, 1e-4);
    assert!(run(Operator::caputo(0.5)).unwrap().warnings.is_empty());
    let measured = run(Operator::caputo(0.5).noise(1e-6)).unwrap();
    assert!(measured.warnings[0].contains("2.3e-4"));
    let lost = run(Operator::caputo(4.5));
    assert!(matches!(lost, Err(Error::LostInNoise { .. })));
    for constant in [0.0, 5.0] {
        let flat = Operator::caputo(0.5).of_samples(&[constant; 300], 0.1);
        let flat = flat.unwrap();
        assert!(flat.values == [0.0; 300] && flat.warnings.is_empty());
    }
}

#[test]
fn bad_input_names_its_cause() {
    let (half, y) = (Operator::caputo(0.5), [0.0, 1.0, 2.0]);
    let even = |op: Operator| op.of_samples(&y, 1.0);
    for (result, cause) in [
        (even(Operator::caputo(0.0)), "alpha is 0"),
        (even(Operator::integral(f64::NAN)), "alpha is NaN"),
        (even(Operator::integral(9.0)), "alpha is 9"),
        (even(Operator::caputo(2.5)), "at least 4"),
        (even(half.clone().noise(-1.0)), "noise is -1"),
        (even(half.clone().initial_derivatives([1.0])), "empty"),
        (half.of_samples(&[], 1.0), "at least 2"),
        (half.of_samples(&y, 0.0), "step is 0"),
        (half.of_samples(&y, f64::INFINITY), "step is inf"),
        (half.of_samples(&[0.0, f64::NAN], 1.0), "NaN at index 1"),
        (half.of_uneven_samples(&[0.0, 1.0], &y), "number of times"),
        (half.of_uneven_samples(&[0.0, 1.0, 1.0], &y), "at index 2"),
        (half.of_uneven_samples(&[0.0, 1e-300, 1.0], &y), "step"),
        (half.of_uneven_samples(&[-1e308, 0.0, 1e308], &y), "span"),
    ] {
        let error = result.unwrap_err();
        let is_clear = error.is_bad_input() && error.to_string().contains(cause);
        assert!(is_clear, "{error}");
    }
    let (short, grid) = (Qtt::constant(3, 1.0).unwrap(), Grid::new(1.0, 9).unwrap());
    assert!(half.of_qtt(1.0, &short, grid).unwrap_err().is_bad_input());

    let huge = [-1e308, 1e308, 0.0];
    assert!(matches!(half.of_samples(&huge, 1.0), Err(Error::Overflow)));
    let uneven = half.of_uneven_samples(&y, &huge);
    assert!(matches!(uneven, Err(Error::Overflow)));
}

#[test]
fn progress_rises_to_one_and_can_cancel() {
    let times = even_times(40_000);
    for is_even in [true, false] {
        let run = |op: Operator| match is_even {
            true => op.of_samples(&times, times[1]),
            false => op.of_uneven_samples(&times, &times),
        };
        let seen = Arc::new(Mutex::new(Vec::new()));
        let log = Arc::clone(&seen);
        let record = move |fraction| {
            log.lock().unwrap().push(fraction);
            ControlFlow::Continue(())
        };
        run(Operator::caputo(0.5).progress(record)).unwrap();
        let seen = seen.lock().unwrap();
        assert!(seen.len() > 2 && seen.is_sorted() && seen.last() == Some(&1.0));
        let cancelled = run(Operator::caputo(0.5).progress(|_| ControlFlow::Break(())));
        assert!(matches!(cancelled, Err(Error::Cancelled)));
    }
}

fn graded_times() -> Vec<f64> {
    sample(&even_times(1000), |x| x.powi(3))
}

/// Zero, and then equal ratios from 1e-12 to 1.
fn logarithmic_times() -> Vec<f64> {
    let rest = sample(&even_times(999), |x| 1e-12f64.powf(1.0 - x));
    [vec![0.0], rest].concat()
}

#[test]
fn a_singular_start_does_not_hide_the_noise() {
    let y = sample(&even_times(100_000), f64::exp);
    for (name, make) in &ALL[1..] {
        let uneven = |t: Vec<f64>| make(3.3).of_uneven_samples(&t, &sample(&t, f64::exp));
        let even = make(3.3).of_samples(&y, 1e-5);
        for result in [even, uneven(graded_times()), uneven(logarithmic_times())] {
            assert!(matches!(result, Err(Error::LostInNoise { .. })), "{name}");
        }
        let coarse = make(3.3).of_samples(&sample(&even_times(500), f64::exp), 2e-3);
        let error = coarse.unwrap().values[500] - of_exp(name, 3.3, 1.0);
        assert!(error.abs() < 0.05, "{name}: {error}");
    }
}

#[test]
fn a_graded_grid_loses_only_its_noisy_times() {
    for (op, alpha, times) in [
        (Operator::caputo(2.0), 2.0, graded_times()),
        (Operator::caputo(1.5), 1.5, logarithmic_times()),
        (
            Operator::caputo(2.5).initial_derivatives([1.0, 1.0]),
            2.5,
            graded_times(),
        ),
    ] {
        let applied = op.of_uneven_samples(&times, &sample(&times, f64::exp));
        let applied = applied.unwrap();
        assert!(applied.warnings[0].contains("no digit of the values at"));
        for (j, (&t, value)) in (0..).zip(times.iter().zip(&applied.values)).skip(1) {
            let error = (value - of_exp("caputo", alpha, t)).abs();
            let is_lost = applied.lost.iter().any(|run| run.contains(&j));
            // A step of 1e-12 leaves y'(0) uncertain by 0.07, of which over half reaches t = 1.
            let allowed = if t > 0.5 { 0.05 } else { 1.0 };
            let is_right = if is_lost { t < 0.01 } else { error < allowed };
            assert!(is_right, "{alpha} at {t}: {error:e}");
        }
    }
    // Here the poor estimate of y'(0) cancels.
    let times = logarithmic_times();
    let rl = Operator::riemann_liouville(1.5).of_uneven_samples(&times, &sample(&times, f64::exp));
    let rl = rl.unwrap();
    assert!(rl.lost.is_empty() && (rl.values[1000] - of_exp("rl", 1.5, 1.0)).abs() < 0.01);
}

#[test]
fn the_zeros_of_a_derivative_are_not_lost() {
    let times = jittered_times(2000);
    let y = sample(&times, |t| (100.0 * t).sin());
    let op = Operator::caputo(1.0).noise(1e-3);
    let applied = op.of_uneven_samples(&times, &y).unwrap();
    assert!(applied.noise > 2.0 && applied.lost.is_empty());
}
