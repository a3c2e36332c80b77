//! Products, inverses and solves.

use qvolt_toeplitz::{Bini, Complex64, LowerToeplitz, Plan, Scalar};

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
            // Near α = 1 with a large μ the inverse does not decay, and errors add up over n entries.
            let bound = 4.0
                * EPS
                * if alpha > 0.99 && mu > 1.0 {
                    3000.0
                } else {
                    100.0
                };
            assert_close(&found.column()[1..], &expected[1..], bound, (alpha, mu));
        }
    }
}

/// Every shape of transform, on one workspace for all the operations.
fn large_sizes_match_on_sampled_rows<T: Scalar>() {
    for size in [4097, 8193, 10_000, 12_001, 28_000, 65_536, 65_537, 300_001] {
        let (column, vector) = (dominant::<T>(size, 3), random::<T>(size, 4));
        let mut plan = Plan::new(size).unwrap();
        let mut x = vector.clone();
        plan.multiply(&column, &mut x).unwrap();
        let middle = size / 2;
        for j in (0..size)
            .step_by(size / 13)
            .chain(middle - 2..middle + 4)
            .chain(size - 3..size)
        {
            let difference = x[j] - row(&column, &vector, j);
            assert!(difference.modulus() < 64.0 * EPS, "row {j} of {size}");
        }
        let inverse = plan.invert(&column).unwrap();
        plan.multiply(&inverse, &mut x).unwrap();
        assert_close(&x, &vector, 32.0 * EPS, size);
    }
}

#[test]
fn large_real_sizes_match_on_sampled_rows() {
    large_sizes_match_on_sampled_rows::<f64>();
}

#[test]
fn large_complex_sizes_match_on_sampled_rows() {
    large_sizes_match_on_sampled_rows::<Complex64>();
}

#[test]
fn a_half_sum_inverts_to_a_half_difference() {
    let size = (1 << 20) + 1;
    let found = matrix(&binomial(size, 1.0, -0.5)).inverse().unwrap();
    assert_close(found.column(), &binomial(size, 1.0, 0.5), 16.0 * EPS, size);
}

#[test]
fn huge_first_entries_cost_a_product_no_digits() {
    let (mut column, mut vector) = (random::<f64>(1000, 5), random::<f64>(1000, 6));
    (column[0], vector[0]) = (1e20, -1e20);
    let found = matrix(&column).apply(&vector).unwrap();
    assert_close(&found[1..], &product(&column, &vector)[1..], 4.0 * EPS, ());
}

#[test]
fn extreme_scales_only_scale_the_results() {
    let (column, vector) = (dominant::<Complex64>(700, 7), random::<Complex64>(700, 8));
    let (expected, rhs) = (inverse(&column), product(&column, &vector));
    let times = |entries: &[Complex64], scale: f64| -> Vec<_> {
        entries.iter().map(|x| x * scale).collect()
    };
    for scale in [1e-200, 1e200] {
        let scaled = matrix(&times(&column, scale));
        let rough = scaled.inverse_bini(Bini::plain()).unwrap();
        for found in [
            scaled.inverse(),
            scaled.inverse_by_substitution(),
            scaled.refine_inverse(rough),
        ] {
            assert_close(
                &times(found.unwrap().column(), scale),
                &expected,
                32.0 * EPS,
                scale,
            );
        }
        let found = scaled.apply(&times(&vector, 1.0 / scale)).unwrap();
        assert_close(&found, &rhs, 32.0 * EPS, scale);
        assert_close(
            &scaled.solve(&times(&rhs, scale)).unwrap(),
            &vector,
            32.0 * EPS,
            scale,
        );
    }
}

#[test]
fn results_do_not_depend_on_the_number_of_threads() {
    let (matrix, rhs) = (matrix(&dominant::<f64>(150_000, 9)), random(150_000, 10));
    let solve_on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        pool.unwrap().install(|| matrix.solve(&rhs).unwrap())
    };
    assert!(solve_on(1) == solve_on(5));
}
