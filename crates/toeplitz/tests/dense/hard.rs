//! Matrices on which plain FFT doubling goes wrong.

use std::ops::ControlFlow;

use qvolt_toeplitz::{Bini, Error, Plan};

use crate::support::*;

#[test]
fn a_growing_inverse_is_right_in_every_entry() {
    for (size, rate) in [
        (1000, 2.0),
        (5000, 1.01),
        (50_000, 1.001),
        (50_000, -1.0002),
    ] {
        let found = matrix(&banded(size, &[1.0, -rate])).inverse().unwrap();
        for (k, entry) in found.column().iter().enumerate() {
            let error = (entry / f64::powf(rate, k as f64) - 1.0).abs();
            assert!(error < 8.0 * EPS * size as f64, "{rate}^{k}: {error:e}");
        }
    }
}

#[test]
fn a_dense_column_with_a_growing_inverse_solves_to_every_entry() {
    for mu in [-0.003, -0.03, -0.1] {
        let column = power_law(4000, 0.5, mu);
        let x = matrix(&column).solve(&[1.0; 4000]).unwrap();
        let mut sum = 0.0;
        for (found, term) in x.iter().zip(inverse(&column)) {
            sum += term;
            assert!((found / sum - 1.0).abs() < 1e-11, "{mu}: {found} for {sum}");
        }
    }
}

#[test]
fn an_ill_conditioned_inverse_is_accurate_or_refused() {
    let (mut accepted, mut refused) = (0, 0);
    for size in [300, 2000] {
        for order in [
            0.5, 1.0, 1.5, 2.0, 2.5, 3.0, 4.5, 8.0, -1.5, -2.0, -2.5, -3.5, -6.5,
        ] {
            match matrix(&binomial(size, 1.0, order)).inverse() {
                Ok(found) => {
                    assert_close(
                        found.column(),
                        &binomial(size, 1.0, -order),
                        1e-8,
                        (size, order),
                    );
                    accepted += 1;
                }
                Err(Error::IllConditioned { .. } | Error::Overflow) if order.abs() > 2.0 => {
                    refused += 1
                }
                Err(error) => panic!("{size}, {order}: {error}"),
            }
        }
    }
    assert!(accepted >= 12 && refused >= 8, "{accepted}, {refused}");
}

#[test]
fn an_inverse_that_oscillates_for_ever_keeps_its_digits() {
    // (1 + z) / (1 − z) is the trapezoidal rule.
    let size = 600_000;
    let series = |sign: f64| -> Vec<f64> {
        (0..size)
            .map(|k| if k == 0 { 1.0 } else { 2.0 * sign.powi(k) })
            .collect()
    };
    let found = matrix(&series(1.0)).inverse().unwrap();
    assert_close(
        found.column(),
        &series(-1.0),
        4.0 * EPS * f64::from(size),
        size,
    );
}

#[test]
fn errors_that_doubling_amplifies_are_repaired() {
    // (1 + z²) / (1 − z²), with the condition number n² of the same rule and no help from differences.
    let size = 4000;
    let series = |sign: f64| -> Vec<f64> {
        let entry = |k: i32| f64::from(k.min(2) * (1 - k % 2)) * sign.powi(k / 2);
        std::iter::once(1.0).chain((1..size).map(entry)).collect()
    };
    let found = matrix(&series(1.0)).inverse().unwrap();
    assert_close(
        found.column(),
        &series(-1.0),
        EPS * f64::from(size).powi(2),
        size,
    );
}

#[test]
fn ordinary_columns_need_no_repair_and_no_second_inversion() {
    let size = 1 << 17;
    let mut plan = Plan::new(size).unwrap();
    for (alpha, mu) in [
        (0.5, 0.0),
        (0.5, 1e-20),
        (0.2, 1.0),
        (0.5, 1e12),
        (0.9, 1e12),
        (0.5, -0.003),
    ] {
        let mut calls = 0;
        let mut count = |_| {
            calls += 1;
            ControlFlow::Continue(())
        };
        plan.invert_with_progress(&power_law(size, alpha, mu), &mut count)
            .unwrap();
        // Five transforms in each of ten doublings, the start and the end.
        assert!(calls <= 52, "{alpha}, {mu}: {calls}");
    }
}

#[test]
fn overflow_is_an_error() {
    for size in [100, 3000] {
        let steep = matrix(&banded(size, &[1.0, -f64::powf(1e200, 2.0 / size as f64)]));
        assert_eq!(steep.inverse(), Err(Error::Overflow));
        assert_eq!(steep.inverse_by_substitution(), Err(Error::Overflow));
        assert_eq!(steep.solve(&vec![1.0; size]), Err(Error::Overflow));
        let huge = vec![1e200; size];
        assert_eq!(matrix(&huge).apply(&huge), Err(Error::Overflow));
        assert_eq!(
            matrix(&banded(size, &[1e-200])).solve(&huge),
            Err(Error::Overflow)
        );
    }
}

#[test]
fn a_pure_delay_is_inverted_wherever_it_falls() {
    for lag in 330..400 {
        let mut column = banded(1000, &[1.0]);
        column[lag] = -0.9;
        let mut expected = banded(1000, &[1.0]);
        for (entry, echo) in expected.iter_mut().step_by(lag).zip(0..) {
            *entry = 0.9_f64.powi(echo);
        }
        let delay = matrix(&column);
        assert!(
            error(delay.inverse().unwrap().column(), &expected) < 8.0 * EPS,
            "{lag}"
        );
        let rough = delay.inverse_bini(Bini::modified()).unwrap();
        assert!(error(rough.column(), &expected) < 1e-9, "{lag}");
    }
}

#[test]
fn a_solution_that_rounding_decides_is_refused() {
    for (size, rate) in [(129, 2.0), (202, 2.0), (300, 1.25)] {
        // The right-hand side cancels the growth of the inverse exactly.
        let column = banded(size, &[1.0, -rate]);
        let error = matrix(&column).solve(&column).unwrap_err();
        assert!(matches!(error, Error::IllConditioned { .. }), "{error}");
    }
}
