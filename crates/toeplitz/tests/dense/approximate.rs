//! Bini's methods and Newton's iteration.

use qvolt_toeplitz::{Bini, Complex64, Error, Plan, Scalar};

use crate::support::*;

fn assert_documented_accuracy<T: Scalar>(column: &[T], expected: &[T]) {
    let matrix = matrix(column);
    for (found, bound) in [
        (matrix.inverse_bini(Bini::plain()), 1e-7),
        (matrix.inverse_bini(Bini::modified()), 2e-10),
    ] {
        let found = found.unwrap();
        let case = (column.len(), &column[..column.len().min(2)]);
        assert_close(&found.column()[..1], &expected[..1], 4.0 * EPS, case);
        assert_close(&found.column()[1..], &expected[1..], bound, case);
        let refined = matrix.refine_inverse(found).unwrap();
        assert_close(&refined.column()[1..], &expected[1..], 1e-13, case);
    }
}

#[test]
fn bini_reaches_its_documented_accuracy_and_newton_the_rest() {
    for size in [1, 2, 3, 128, 129, 1000, 2048] {
        let (real, complex) = (dominant::<f64>(size, 1), dominant::<Complex64>(size, 2));
        assert_documented_accuracy(&real, &inverse(&real));
        assert_documented_accuracy(&complex, &inverse(&complex));
    }
    for alpha in [0.2, 0.5, 0.8] {
        for mu in [0.0, 1e-20, 1e-4, 1.0, 1e12] {
            let column = power_law(2048, alpha, mu);
            assert_documented_accuracy(&column, &inverse(&column));
        }
    }
    assert_documented_accuracy(&binomial(200_000, 1.0, -0.5), &binomial(200_000, 1.0, 0.5));
}

#[test]
fn the_damping_sets_the_wrapping_error() {
    let difference = matrix(&banded(1024, &[1.0, -1.0]));
    for (method, expected) in [(Bini::plain(), 1e-3), (Bini::modified(), 1e-6)] {
        let found = difference.inverse_bini(method.with_damping(1e-3).unwrap());
        let error = error(found.unwrap().column(), &[1.0; 1024]);
        assert!((error / expected - 1.0).abs() < 0.01, "{error:e}");
    }
    for damping in [0.0, -1e-5, 1e-20, 1.0, f64::NAN] {
        let method = Bini::plain().with_damping(damping);
        assert!(matches!(method, Err(Error::InvalidDamping { .. })));
    }
}

fn bini_refuses_fast_growth<T: Scalar>() {
    let mut refused = 0;
    for step in 1..=40 {
        let column: Vec<T> = power_law(1024, 0.3, -0.008 * f64::from(step))
            .into_iter()
            .map(T::from)
            .collect();
        let (matrix, expected) = (matrix(&column), inverse(&column));
        for found in [
            matrix.inverse_bini(Bini::plain()),
            matrix.inverse_bini(Bini::modified()),
        ] {
            match found {
                Ok(found) => assert_close(&found.column()[1..], &expected[1..], 0.02, step),
                Err(Error::BiniFailed) if largest(&expected) > 10.0 => refused += 1,
                Err(error) => panic!("{step}: {error}"),
            }
        }
    }
    assert!(refused > 20, "{refused}");
}

#[test]
fn bini_refuses_fast_growth_of_either_type() {
    bini_refuses_fast_growth::<f64>();
    bini_refuses_fast_growth::<Complex64>();
}

#[test]
fn bini_is_within_a_percent_or_refuses_when_ill_conditioned() {
    let size = 1 << 17;
    let stiff = [0.9, 0.99, 0.9999, 1.0].map(|alpha| power_law(size, alpha, 1e12));
    let differences =
        [1.0, 1.5, 2.0, 2.5].map(|order| (binomial(size, 1.0, order), binomial(size, 1.0, -order)));
    let stiff = stiff.map(|column| {
        let expected = matrix(&column).inverse().unwrap().into_column();
        (column, expected)
    });
    let mut refused = 0;
    for (case, (column, expected)) in stiff.iter().chain(&differences).enumerate() {
        for method in [Bini::plain(), Bini::modified()] {
            match matrix(column).inverse_bini(method) {
                Ok(found) => assert_close(&found.column()[1..], &expected[1..], 0.01, case),
                Err(Error::BiniFailed) if case % 4 >= 2 => refused += 1,
                Err(error) => panic!("{case}: {error}"),
            }
        }
    }
    assert!(refused >= 3, "{refused}");
}

#[test]
fn a_newton_step_squares_the_residual() {
    let column = dominant::<f64>(500, 3);
    // With this B, I − A·B is 10⁻³ times a shift.
    let mut rough = product(&inverse(&column), &banded(500, &[1.0, -1e-3]));
    let mut plan = Plan::new(500).unwrap();
    for expected in [1e-3, 1e-6, 1e-12] {
        let residual = plan.refine(&column, &mut rough).unwrap();
        assert!((residual - expected).abs() < 500.0 * EPS, "{residual:e}");
    }
}

#[test]
fn newton_reports_a_start_from_which_it_fails() {
    let difference = matrix(&banded(2000, &[1.0, -1.0]));
    for start in [
        vec![0.0; 2000],
        vec![2.0; 2000],
        vec![3.0; 2000],
        random(2000, 4),
    ] {
        let outcome = difference.refine_inverse(matrix(&start));
        assert!(
            matches!(outcome, Err(Error::NotConverged { .. })),
            "{}",
            start[0]
        );
    }
}
