//! Products, inverses and solves.

use qvolt_toeplitz::{Complex64, LowerToeplitz, Scalar};

use crate::support::*;

fn matches_plain_sums<T: Scalar>() {
    for size in (1..=40).chain(120..=300).chain([511, 512, 513, 1000, 2049]) {
        let (column, vector) = (dominant::<T>(size, 1), random::<T>(size, 2));
        let matrix = LowerToeplitz::new(column.clone()).unwrap();
        let (rhs, expected) = (product(&column, &vector), inverse(&column));
        let bound = 32.0 * EPS;
        assert_close(&matrix.apply(&vector).unwrap(), &rhs, bound, size);
        for x in [matrix.solve(&rhs), matrix.solve_by_substitution(&rhs)] {
            assert_close(&x.unwrap(), &vector, bound, size);
        }
        for found in [matrix.inverse(), matrix.inverse_by_substitution()] {
            let found = found.unwrap().into_column();
            assert_close(&found[..1], &expected[..1], bound, size);
            assert_close(&found[1..], &expected[1..], bound, size);
        }
    }
}

#[test]
fn real_matrices_match_plain_sums() {
    matches_plain_sums::<f64>();
}

#[test]
fn complex_matrices_match_plain_sums() {
    matches_plain_sums::<Complex64>();
}

#[test]
fn power_law_columns_invert_to_the_accuracy_of_their_tail() {
    for alpha in [1e-3, 0.2, 0.5, 0.8, 0.95, 0.999, 1.0 - 1e-9] {
        for mu in [1e-20, 1e-8, 1e-3, 1.0, 1e3, 1e12] {
            let column = power_law(3000, alpha, mu);
            let expected = inverse(&column);
            let found = LowerToeplitz::new(column).unwrap().inverse().unwrap();
            // Near α = 1 with a large μ nothing decays, and the condition number is 4·n^1.5.
            let condition = if alpha > 0.99 && mu > 1.0 {
                4.0 * 3000f64.powf(1.5)
            } else {
                100.0
            };
            let bound = 4.0 * EPS * condition;
            assert_close(&found.column()[1..], &expected[1..], bound, (alpha, mu));
        }
    }
}
