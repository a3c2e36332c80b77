//! Inverses of lower triangular Toeplitz matrices.

use std::ops::ControlFlow;

use proptest::prelude::*;
use qvolt_toeplitz::LowerToeplitz;
use qvolt_tt::{Complex64, Entrywise, Error, Inversion, Qtt, Scalar};

use crate::support::{assert_close, config, indices_on_every_scale, random};

fn by_substitution<T: Scalar>(column: &Qtt<T>) -> Vec<T> {
    LowerToeplitz::new(column.to_vec().unwrap())
        .unwrap()
        .inverse_by_substitution()
        .unwrap()
        .into_column()
}

fn every_method<T: Scalar>(bits: u32, rank: usize, seed: u64, weight: f64) {
    let (a, x) = random::<T>(bits, rank, seed);
    let diagonal = T::nearest(Complex64::new(0.8, 0.6))
        * (x.iter().map(|x| x.modulus()).sum::<f64>() / weight);
    let column = a
        .restrict(1..)
        .add(&Qtt::spike(bits, 0, diagonal).unwrap())
        .unwrap();
    let (expected, settings) = (by_substitution(&column), Inversion::new(1e-13));
    // The diagonal would hide the errors of the rest.
    let check = |inverse: &Qtt<T>, tol| {
        assert!((inverse.entry(0).unwrap() / expected[0] - T::one()).modulus() < 1e-13);
        assert_close(
            &inverse.restrict(1..),
            &[&[T::zero()], &expected[1..]].concat(),
            tol,
        );
    };
    check(&column.toeplitz_inverse(&settings).unwrap(), 1e-11);
    check(
        &column.toeplitz_inverse(&settings.by_fourier()).unwrap(),
        1e-10,
    );
    let rough = column.toeplitz_inverse_bini(&settings).unwrap();
    check(&rough, 1e-7);
    check(
        &column.refine_toeplitz_inverse(&rough, &settings).unwrap(),
        1e-11,
    );
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 16, ..config() })]

    #[test]
    fn inverses_match_substitution(bits in 1..10u32, rank in 1..3usize, seed: u64, weight in prop::sample::select(&[1e-12, 0.1, 0.9][..])) {
        every_method::<f64>(bits, rank, seed, weight);
        every_method::<Complex64>(bits, rank, seed, weight);
    }
}

/// Coefficient `k` of `(1 − z)^p`, by its product or by Stirling's series.
fn binomial(p: f64, gamma_of_minus_p: f64, k: f64) -> f64 {
    if k < 32.0 {
        return (0..k as u32)
            .map(|j| (f64::from(j) - p) / (f64::from(j) + 1.0))
            .product();
    }
    let stirling = |x: f64| {
        (1.0 / 12.0 - (1.0 / 360.0 - (1.0 / 1260.0 - 1.0 / (1680.0 * x * x)) / (x * x)) / (x * x))
            / x
    };
    let log = |shift: f64| (k + shift - 0.5) * (shift / k).ln_1p() - shift + stirling(k + shift);
    k.powf(-p - 1.0) * (log(-p) - log(1.0)).exp() / gamma_of_minus_p
}

/// The coefficients of `(1 − z)^p` for `p = −1/2` and `p = 1/2`, which are each other's inverse.
fn square_roots(bits: u32) -> [Qtt<f64>; 2] {
    let root_pi = std::f64::consts::PI.sqrt();
    let coefficients = |p, gamma| {
        Qtt::interpolate(bits, |k| binomial(p, gamma, k), Entrywise::graded(1e-14)).unwrap()
    };
    [
        coefficients(-0.5, root_pi),
        coefficients(0.5, -2.0 * root_pi),
    ]
}

/// The largest error of the sums of the first entries of an inverse.
fn error_in_sums(found: &Qtt<f64>, expected: &Qtt<f64>) -> f64 {
    let errors = found.sub(expected).unwrap().cumulative_sum().unwrap();
    crate::support::largest(
        &errors
            .entries(&indices_on_every_scale(found.bits()))
            .unwrap(),
    )
}

#[test]
fn differences_keep_the_digits_and_ranks_of_a_kernel_that_cancels() {
    let [column, expected] = square_roots(60);
    let inverse = column
        .toeplitz_inverse(&Inversion::new(1e-13).differences(&expected))
        .unwrap();
    assert!(error_in_sums(&inverse, &expected) < 1e-12);
    assert!(inverse.max_rank() <= 12, "{}", inverse.max_rank());
}

#[test]
fn without_differences_the_sums_are_still_right() {
    let [column, expected] = square_roots(28);
    let inverse = column.toeplitz_inverse(&Inversion::new(1e-12)).unwrap();
    assert!(error_in_sums(&inverse, &expected) < 1e-10);
}

#[test]
fn a_long_inverse_has_its_closed_form() {
    // The inverse of e₀ + c·(0, 1, 1, …) is e₀ − c·(0, 1, 1 − c, (1 − c)², …).
    let (bits, c) = (32, 1e-9);
    let column = Qtt::constant(bits, c).unwrap().push(1.0).unwrap();
    let settings = Inversion::new(1e-13);
    let inverses = [
        (column.toeplitz_inverse(&settings), 1e-12),
        (column.toeplitz_inverse(&settings.by_fourier()), 1e-9),
        (column.toeplitz_inverse_bini(&settings), 1e-6),
    ];
    let expected = Qtt::exponential(bits, (-c).ln_1p())
        .unwrap()
        .scale(-c)
        .unwrap()
        .push(1.0)
        .unwrap();
    for (inverse, tol) in inverses {
        let error = error_in_sums(&inverse.unwrap(), &expected);
        assert!(error < tol, "{error:e} against {tol:e}");
    }
}

#[test]
fn failures_are_errors() {
    let settings = Inversion::new(1e-12);
    let singular = Qtt::constant(10, 1.0).unwrap().push(0.0).unwrap();
    for outcome in [
        singular.toeplitz_inverse(&settings),
        singular.toeplitz_inverse_bini(&settings),
    ] {
        assert!(matches!(
            outcome,
            Err(Error::Dense(qvolt_toeplitz::Error::Singular))
        ));
    }
    let growing = Qtt::constant(20, -0.1).unwrap().push(1.0).unwrap();
    assert!(matches!(
        growing.toeplitz_inverse(&settings),
        Err(Error::Overflow)
    ));

    let [column, _] = square_roots(20);
    assert!(matches!(
        column.toeplitz_inverse(&settings.max_rank(4)),
        Err(Error::RankLimit { limit: 4, .. })
    ));
    let stop = |done: f64| {
        if done > 0.5 {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    };
    assert!(matches!(
        column.toeplitz_inverse(&settings.progress(&stop)),
        Err(Error::Cancelled)
    ));
}

#[test]
fn an_inverse_that_has_lost_its_digits_is_an_error() {
    // Bini's method wraps a growing inverse round.
    let growing = Qtt::constant(20, -3e-5).unwrap().push(1.0).unwrap();
    assert!(
        growing
            .toeplitz_inverse_bini(&Inversion::new(1e-13))
            .is_err()
    );
    // The inverse of (1 − z)² is k + 1, but each doubling magnifies the rounding errors.
    let spike = |k, value| Qtt::spike(40, k, value).unwrap();
    let second_difference = spike(0, 0.1)
        .add(&spike(1, -0.2))
        .unwrap()
        .add(&spike(2, 0.1))
        .unwrap();
    assert!(
        second_difference
            .toeplitz_inverse(&Inversion::new(1e-12))
            .is_err()
    );
}
