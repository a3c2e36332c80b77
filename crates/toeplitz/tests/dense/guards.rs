//! Bad input, progress and cancellation.

use std::ops::ControlFlow;

use qvolt_toeplitz::{Bini, Complex64, Error, LowerToeplitz, Plan};

use crate::support::*;

#[test]
fn empty_input_is_refused() {
    assert_eq!(LowerToeplitz::<f64>::new(vec![]), Err(Error::Empty));
    assert_eq!(Plan::<f64>::new(0).unwrap_err(), Error::Empty);
}

#[test]
fn the_first_entry_that_is_not_finite_is_named() {
    for index in [0, 5, 70_001, 99_998] {
        let mut column = vec![Complex64::ONE; 100_000];
        (column[index].im, column[99_999].re) = (f64::INFINITY, f64::NAN);
        let error = LowerToeplitz::new(column).unwrap_err();
        assert!(
            matches!(error, Error::NotFinite { name: "column", index: found, .. } if found == index)
        );
    }
}

#[test]
fn every_method_checks_its_vector() {
    let column = [1.0, 2.0, 3.0];
    let matrix = matrix(&column);
    let errors = |vector: &[f64]| {
        let mut plan = Plan::new(3).unwrap();
        [
            matrix.apply(vector).unwrap_err(),
            matrix.solve(vector).unwrap_err(),
            matrix.solve_by_substitution(vector).unwrap_err(),
            plan.invert(vector).unwrap_err(),
            plan.invert_bini(vector, Bini::plain()).unwrap_err(),
            plan.multiply(vector, &mut [1.0; 3]).unwrap_err(),
            plan.refine(&column, &mut vector.to_vec()).unwrap_err(),
        ]
    };
    for error in errors(&[1.0; 2]) {
        assert!(matches!(
            error,
            Error::LengthMismatch {
                expected: 3,
                found: 2,
                ..
            }
        ));
    }
    for error in errors(&[1.0, f64::NAN, 1.0]) {
        assert!(matches!(error, Error::NotFinite { index: 1, .. }));
    }
}

#[test]
fn a_zero_diagonal_multiplies_but_does_not_invert() {
    let shift = matrix(&[0.0, 1.0]);
    assert_eq!(shift.apply(&[3.0, 4.0]).unwrap(), [0.0, 3.0]);
    assert_eq!(shift.solve(&[0.0, 3.0]), Err(Error::Singular));
    for outcome in [
        shift.inverse(),
        shift.inverse_by_substitution(),
        shift.inverse_bini(Bini::plain()),
        shift.refine_inverse(shift.clone()),
    ] {
        assert_eq!(outcome, Err(Error::Singular));
    }
}

#[test]
fn a_plan_that_cannot_fit_says_how_much_it_needs() {
    for size in [usize::MAX >> 8, usize::MAX] {
        let error = Plan::<Complex64>::new(size).unwrap_err();
        assert!(matches!(error, Error::OutOfMemory { needed, .. } if needed > 32 * size as u128));
        assert!(error.to_string().contains("GiB"));
    }
}

#[test]
fn the_workspace_is_about_two_vectors() {
    let vectors = |size: u64| Plan::<f64>::workspace_bytes(size) as f64 / (8.0 * size as f64);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build();
    pool.unwrap().install(|| {
        assert!(vectors(1 << 28) < 2.1 && vectors((1 << 28) + 1) < 2.35);
        assert!((1..64).all(|k| vectors((k << 22) + (1 << 28) + 1) < 2.5));
    });
}

#[test]
fn progress_rises_from_zero_to_one_and_can_cancel_at_any_call() {
    let size = 2000;
    let mut plan = Plan::new(size).unwrap();
    for column in [dominant(size, 1), banded(size, &[1.0, -1.1])] {
        let expected = plan.invert(&column).unwrap();
        for inverts in [true, false] {
            let mut run = |stop: usize| {
                let mut seen = Vec::new();
                let mut record = |fraction| {
                    seen.push(fraction);
                    if seen.len() == stop {
                        ControlFlow::Break(())
                    } else {
                        ControlFlow::Continue(())
                    }
                };
                let outcome = if inverts {
                    plan.invert_with_progress(&column, &mut record).map(drop)
                } else {
                    plan.multiply_with_progress(&column, &mut vec![1.0; size], &mut record)
                };
                (outcome, seen)
            };
            let (outcome, seen) = run(0);
            assert!(outcome.is_ok() && seen.is_sorted() && seen.len() > 7);
            assert_eq!((seen[0], seen[seen.len() - 1]), (0.0, 1.0));
            for stop in 1..=seen.len() {
                assert_eq!(run(stop), (Err(Error::Cancelled), seen[..stop].to_vec()));
            }
        }
        assert_eq!(plan.invert(&column).unwrap(), expected);
    }
}
