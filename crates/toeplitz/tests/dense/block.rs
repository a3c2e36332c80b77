//! Block systems against compensated sums.

use std::ops::ControlFlow;

use qvolt_toeplitz::{BlockLowerToeplitz, Complex64, Error, Scalar};

use crate::support::*;

fn block<T: Scalar>(columns: &[Vec<T>]) -> BlockLowerToeplitz<T> {
    BlockLowerToeplitz::new(columns.len().isqrt(), columns.to_vec()).unwrap()
}

fn block_product<T: Scalar>(columns: &[Vec<T>], x: &[Vec<T>]) -> Vec<Vec<T>> {
    let equation = |columns: &[Vec<T>]| {
        let terms = || columns.iter().zip(x).filter(|(a, _)| !a.is_empty());
        let entry = |j| terms().map(|(a, x)| row(a, x, j)).sum();
        (0..x[0].len()).map(entry).collect()
    };
    columns.chunks(x.len()).map(equation).collect()
}

/// Random columns, some empty, whose large entries lie off the diagonal of the first block.
fn shuffled<T: Scalar>(d: usize, n: usize) -> Vec<Vec<T>> {
    let column = |index: usize| {
        let mut column = dominant::<T>(n, index as u64);
        if index % d == (index / d + 1) % d {
            return column;
        } else if index.is_multiple_of(4) {
            return Vec::new();
        }
        column[0] -= T::from(4.0);
        column.iter().map(|&a| a / d as f64).collect()
    };
    (0..d * d).map(column).collect()
}

fn matches_plain_sums<T: Scalar>() {
    let small = [1, 2, 3, 31, 32, 33, 64, 129, 513];
    let shapes = small.into_iter().flat_map(|n| [(1, n), (2, n), (5, n)]);
    for (d, n) in shapes.chain([(3, 1024), (3, 1057), (2, 4099), (17, 70)]) {
        let columns = shuffled::<T>(d, n);
        let x: Vec<Vec<T>> = (0..d).map(|c| random(n, 1000 + c as u64)).collect();
        let (matrix, rhs) = (block(&columns), block_product(&columns, &x));
        assert_eq!((matrix.block_size(), matrix.size()), (d, n));
        for (found, expected) in [
            (matrix.apply(&x), &rhs),
            (matrix.solve(&rhs), &x),
            (matrix.solve_by_substitution(&rhs), &x),
        ] {
            let found = found.unwrap().concat();
            assert_close(&found, &expected.concat(), 16.0 * EPS, (d, n));
        }
    }
}

#[test]
fn real_and_complex_systems_of_any_shape_match_plain_sums() {
    matches_plain_sums::<f64>();
    matches_plain_sums::<Complex64>();
}

/// I + C·W, with product trapezoidal weights of each equation's order that sum to `stiffness`.
fn abel<T: Scalar>(n: usize, orders: &[f64], coupling: &[T], stiffness: f64) -> Vec<Vec<T>> {
    let d = orders.len();
    let column = |(index, &coefficient): (usize, &T)| {
        let mut weights = power_law(n, orders[index / d], 1.0);
        weights[0] = 1.0;
        let scale = stiffness / weights.iter().sum::<f64>();
        let mut column: Vec<T> = weights.iter().map(|w| coefficient * (scale * w)).collect();
        column[0] += T::from(f64::from(index / d == index % d));
        column
    };
    coupling.iter().enumerate().map(column).collect()
}

/// Compares both solves with a known solution of order 1.
fn is_as_accurate_as_substitution<T: Scalar>(columns: &[Vec<T>], case: &str) {
    let (matrix, n) = (block(columns), columns[0].len());
    let wave = |c: usize, j: usize| T::from((c as f64 + 3.0 * j as f64 / n as f64).cos());
    let component = |c| (0..n).map(|j| wave(c, j)).collect();
    let x: Vec<Vec<T>> = (0..matrix.block_size()).map(component).collect();
    let rhs = block_product(columns, &x);
    let miss = |found: Vec<Vec<T>>| error(&found.concat(), &x.concat());
    let fast = miss(matrix.solve(&rhs).unwrap());
    let plain = miss(matrix.solve_by_substitution(&rhs).unwrap());
    println!("{case}: {fast:.1e} by FFT, {plain:.1e} by substitution");
    assert!(fast <= 4.0 * plain && fast < 1e-7, "{case}");
}

#[test]
fn stiff_and_non_normal_systems_are_as_accurate_as_by_substitution() {
    let n = 5000;
    for q in [0.05, 0.5, 0.95, 1.0, 1.5, 1.9] {
        let defective = abel(n, &[q, q], &[1.0, 10.0, 0.0, 1.0], 1e6);
        is_as_accurate_as_substitution(&defective, &format!("defective, order {q}"));
        let full = abel(n, &[q, q], &[5.0, -4.0, 3.0, -2.0], 1e6);
        is_as_accurate_as_substitution(&full, &format!("non-normal, order {q}"));
    }
    let mixed = abel(n, &[0.05, 3.0], &[1.0, 0.0, 1.0, 1e-5], 1e6);
    is_as_accurate_as_substitution(&mixed, "orders 0.05 and 3");
    let spiral = [(1.0, 1.0), (0.0, 5.0), (0.0, 0.0), (2.0, -1.0)];
    let spiral = spiral.map(|(re, im)| Complex64::new(re, im));
    is_as_accurate_as_substitution(&abel(n, &[0.8, 0.6], &spiral, 1e6), "complex");
}

#[test]
fn components_in_very_different_units_keep_their_digits() {
    let (d, n, units) = (3, 700, [1e-60, 1.0, 1e60]);
    let scaled = |x: &[f64], factor: f64| x.iter().map(|x| x * factor).collect::<Vec<_>>();
    let plain = abel(n, &[0.5; 3], &[3., 1., 2., 1., 4., 1., 2., 1., 5.], 10.0);
    let column = |k: usize| scaled(&plain[k], units[k / d] / units[k % d]);
    let columns: Vec<_> = (0..d * d).map(column).collect();
    let component = |c: usize| scaled(&random(n, c as u64), units[c]);
    let x: Vec<_> = (0..d).map(component).collect();
    let found = block(&columns).solve(&block_product(&columns, &x)).unwrap();
    for c in 0..d {
        assert_close(&found[c], &x[c], 200.0 * EPS, c);
    }
}

#[test]
fn a_growing_solution_is_accurate_at_every_step_until_it_overflows() {
    // u(j) = 1 + v(j − 1)·r and v(j) = 1 + u(j − 1)·r.
    let solve = |n: usize| {
        let (one, lag) = (banded(n, &[1.0]), banded(n, &[0.0, -1.125]));
        block(&[one.clone(), lag.clone(), lag, one]).solve(&[vec![1.0; n], vec![1.0; n]])
    };
    for (j, u) in solve(3000).unwrap()[0].iter().enumerate() {
        let exact = 8.0 * (1.125f64.powf(j as f64 + 1.0) - 1.0);
        assert!((u / exact - 1.0).abs() < 1e-13, "{j}");
    }
    assert_eq!(solve(7000), Err(Error::Overflow));
}

#[test]
fn a_column_too_steep_for_the_fft_is_refused() {
    let solve = |n, rate| block(&[binomial(n, rate, -1.0)]).solve(&[binomial(n, rate, -2.0)]);
    for (n, rate) in [(1500, 1.5), (12_000, 1.05), (60_000, 1.01)] {
        let error = solve(n, rate).map(drop).unwrap_err();
        assert!(matches!(error, Error::SteepColumn { .. }), "{error}");
    }
    // This one grows by 17 digits in all, but by only one within a transform.
    let gentle = solve(4000, 1.01).unwrap().concat();
    for (found, exact) in gentle.into_iter().zip(binomial(4000, 1.01, -1.0)) {
        assert!((found / exact - 1.0).abs() < 1e-10);
    }
}

#[test]
fn a_steep_column_is_refused_wherever_the_solution_starts() {
    for (n, rate, start) in [(250, 2.0_f64, 130), (4000, 1.1, 2049), (4000, 1.1, 3000)] {
        let mut column: Vec<_> = (0..n).map(|k| 0.01 * rate.powi(k)).collect();
        column[0] = 1.0;
        let rhs = (0..n).map(|j| f64::from(j >= start)).collect();
        let error = block(&[column]).solve(&[rhs]).map(drop).unwrap_err();
        assert!(matches!(error, Error::SteepColumn { .. }), "{error}");
    }
}

#[test]
fn a_late_start_passes_the_check_under_a_power_law() {
    let n = 9000;
    for (order, stiffness) in [(0.5, 1e6), (0.95, 1e6), (1.9, 1e4), (3.0, 1.0)] {
        let matrix = block(&abel(n, &[order], &[1.0], stiffness));
        let rhs = [(0..n).map(|j| f64::from(j >= 8190)).collect()];
        let plain = matrix.solve_by_substitution(&rhs).unwrap().concat();
        for (x, plain) in matrix.solve(&rhs).unwrap()[0].iter().zip(plain) {
            assert!((x - plain).abs() < 1e-10, "{order}");
        }
    }
}

#[test]
fn a_growing_solution_of_high_order_passes_the_check() {
    let n = 4500;
    for (order, stiffness) in [(0.5, 20.0), (1.9, 1e4), (3.0, 1e6)] {
        let matrix = block(&abel(n, &[order], &[-1.0], stiffness));
        let rhs = [vec![1.0; n]];
        let plain = matrix.solve_by_substitution(&rhs).unwrap().concat();
        assert!(plain[n - 1] > 1e50);
        for (x, plain) in matrix.solve(&rhs).unwrap()[0].iter().zip(plain) {
            assert!((x / plain - 1.0).abs() < 1e-11, "{order}");
        }
    }
}

#[test]
fn bad_input_is_a_typed_error() {
    let new = BlockLowerToeplitz::<f64>::new;
    let mismatch = |error: Option<Error>| matches!(error, Some(Error::LengthMismatch { .. }));
    assert_eq!(new(0, vec![]), Err(Error::Empty));
    assert_eq!(new(2, vec![vec![]; 4]), Err(Error::Empty));
    assert!(mismatch(new(usize::MAX, vec![vec![1.0]; 3]).err()));
    let ragged = vec![vec![1.0], vec![], vec![], vec![1.0, 2.0]];
    assert!(mismatch(new(2, ragged).err()));
    let infinite = new(1, vec![vec![1.0, f64::INFINITY]]);
    assert!(matches!(infinite, Err(Error::NotFinite { index: 1, .. })));

    let matrix = block(&shuffled::<f64>(2, 3));
    assert!(mismatch(matrix.solve(&[vec![1.0; 3]]).err()));
    assert!(mismatch(matrix.apply(&[vec![1.0; 3], vec![]]).err()));
    let nan = matrix.solve(&[vec![1.0; 3], vec![f64::NAN; 3]]);
    assert!(matches!(nan, Err(Error::NotFinite { .. })));

    let ninths: Vec<_> = (1..=9).map(|k| vec![0.1 * f64::from(k)]).collect();
    for columns in [ninths, vec![vec![1.0], vec![], vec![2.0], vec![]]] {
        let matrix = block(&columns);
        let rhs = vec![vec![1.0]; matrix.block_size()];
        assert_eq!(matrix.solve(&rhs), Err(Error::Singular));
        assert_eq!(matrix.solve_by_substitution(&rhs), Err(Error::Singular));
    }
    let bytes = BlockLowerToeplitz::<Complex64>::workspace_bytes;
    assert!(bytes(usize::MAX, u64::MAX) > bytes(3, 1 << 40));
}

#[test]
fn progress_rises_to_one_and_can_cancel() {
    let (matrix, rhs) = (block(&shuffled::<f64>(2, 9000)), vec![vec![1.0; 9000]; 2]);
    let mut seen = Vec::new();
    let mut record = |fraction| {
        seen.push(fraction);
        ControlFlow::Continue(())
    };
    matrix.solve_with_progress(&rhs, &mut record).unwrap();
    assert!(seen.len() > 5 && seen.is_sorted() && seen.last() == Some(&1.0));
    let cancelled = matrix.solve_with_progress(&rhs, &mut |_| ControlFlow::Break(()));
    assert_eq!(cancelled, Err(Error::Cancelled));
}

#[test]
#[ignore = "prints the times in docs/toeplitz.md"]
fn a_million_steps() {
    let n = 1 << 20;
    for d in [1, 3] {
        let coefficient = |k: usize| if k.is_multiple_of(d + 1) { 1.0 } else { 0.3 };
        let coupling: Vec<f64> = (0..d * d).map(coefficient).collect();
        let matrix = block(&abel(n, &vec![0.8; d], &coupling, 1e6));
        let x = vec![vec![1.0; n]; d];
        let rhs = matrix.apply(&x).unwrap();
        let clock = std::time::Instant::now();
        let found = matrix.solve(&rhs).unwrap();
        let (time, miss) = (clock.elapsed(), error(&found.concat(), &x.concat()));
        println!("d = {d}: {time:.0?}, error {miss:.0e}");
        assert!(miss < 1e-9);
    }
}
