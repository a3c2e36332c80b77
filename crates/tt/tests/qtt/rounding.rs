//! Entrywise rounding, entrywise products and interpolation.

use proptest::prelude::*;
use qvolt_tt::{Complex64, Entrywise, Error, Qtt, Scalar};

use crate::support::{assert_close, config, indices_on_every_scale, random};

fn round_and_multiply<T: Scalar>(bits: u32, rank: usize, seed: u64, tol: Entrywise) {
    let ((a, x), (b, y)) = (random::<T>(bits, rank, seed), random::<T>(bits, 3, !seed));
    let doubled = a.add(&a).unwrap().round(tol).unwrap();
    assert_close(
        &doubled,
        &x.iter().map(|&x| x * 2.0).collect::<Vec<_>>(),
        1e-11,
    );
    assert!(doubled.max_rank() <= rank + 1);
    let products: Vec<T> = x.iter().zip(y).map(|(&x, y)| x * y).collect();
    assert_close(&a.hadamard(&b, tol).unwrap(), &products, 1e-11);
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn rounding_and_products_match_dense(bits in 1..12u32, rank in 1..7usize, seed: u64, graded: bool) {
        let tol = if graded { Entrywise::graded(1e-11) } else { Entrywise::relative(1e-11) };
        round_and_multiply::<f64>(bits, rank, seed, tol);
        round_and_multiply::<Complex64>(bits, rank, seed, tol);
    }

    #[test]
    fn powers_keep_their_digits_at_every_index(power in -2.0..2.0, digits in 4..13, bits in 5..61u32) {
        let (tol, f) = (0.1f64.powi(digits), |x: f64| (x + 1.0).powf(power));
        let fine = Qtt::interpolate(bits, f, Entrywise::graded(1e-14)).unwrap();
        let indices = indices_on_every_scale(bits);
        for coarse in [fine.round(Entrywise::graded(tol)), Qtt::interpolate(bits, f, Entrywise::graded(tol))] {
            for (&k, found) in indices.iter().zip(coarse.unwrap().entries(&indices).unwrap()) {
                let start = (k + 1).next_power_of_two() as f64 / 2.0;
                let largest = f(start.floor()).max(f(2.0 * start - 1.0));
                prop_assert!((found - f(k as f64)).abs() <= tol * largest, "index {k}");
            }
        }
    }

    #[test]
    fn reciprocals_match_dense(bits in 1..10u32, seed: u64) {
        let (a, x) = random::<Complex64>(bits, 2, seed);
        let expected: Vec<_> = x.iter().map(|z| z.inv()).collect();
        assert_close(&a.reciprocal(Entrywise::relative(1e-9)).unwrap(), &expected, 1e-9);
    }
}

#[test]
fn a_singularity_inside_a_long_vector_survives_rounding() {
    // Around the singularity the entries carry 1e-15 of the Frobenius norm.
    let root = Qtt::interpolate(40, |x| x.powf(0.3), Entrywise::graded(1e-14)).unwrap();
    let offset = 0x55_1234_5677;
    let rounded = root
        .shift(offset)
        .round(Entrywise::relative(1e-10))
        .unwrap();
    for k in indices_on_every_scale(38) {
        let error = rounded.entry(k + offset as u64).unwrap() - (k as f64).powf(0.3);
        assert!(error.abs() <= 1e-10 * 4096.0, "{k}: {error:e}");
    }
}

#[test]
fn kernels_have_low_ranks() {
    let kernel = Qtt::interpolate(60, |x| (x + 1.0).powf(-0.5), Entrywise::graded(1e-12)).unwrap();
    assert!(kernel.max_rank() <= 11, "{}", kernel.max_rank());
    assert_eq!(
        Qtt::exponential(40, -1e-12)
            .unwrap()
            .round(Entrywise::relative(1e-12))
            .unwrap()
            .max_rank(),
        1
    );
}

#[test]
fn zeros_round_to_zeros() {
    let ((a, x), zero) = (random::<f64>(8, 3, 1), Qtt::constant(8, 0.0).unwrap());
    for tol in [Entrywise::relative(1e-12), Entrywise::graded(1e-12)] {
        assert_close(&a.add(&zero).unwrap().round(tol).unwrap(), &x, 1e-12);
        for nothing in [zero.clone(), a.sub(&a).unwrap()] {
            let rounded = nothing.round(tol).unwrap();
            assert_eq!(rounded.max_rank(), 1);
            assert!(rounded.norm().unwrap() < 1e-14);
        }
    }
}

#[test]
fn the_tolerance_is_relative_at_any_scale() {
    let (a, x) = random::<f64>(9, 4, 2);
    for scale in [1e-250, 1e250] {
        let rounded = a
            .scale(scale)
            .unwrap()
            .round(Entrywise::relative(1e-12))
            .unwrap();
        assert_close(
            &rounded,
            &x.iter().map(|x| x * scale).collect::<Vec<_>>(),
            1e-12,
        );
        assert_eq!(rounded.max_rank(), 4);
    }
}

#[test]
fn a_rank_limit_at_the_true_rank_is_enough_and_one_below_is_an_error() {
    let ((a, x), (b, y)) = (random::<f64>(12, 5, 3), random::<f64>(12, 4, 4));
    let tol = Entrywise::relative(1e-12);
    let products: Vec<f64> = x.iter().zip(y).map(|(x, y)| x * y).collect();
    assert_close(&a.hadamard(&b, tol.max_rank(20)).unwrap(), &products, 1e-12);
    assert!(matches!(
        a.hadamard(&b, tol.max_rank(19)),
        Err(Error::RankLimit { limit: 19, .. })
    ));
}

#[test]
fn a_zero_entry_has_no_reciprocal() {
    let line = Qtt::polynomial(10, &[-0.5, 1.0]).unwrap();
    let tol = Entrywise::relative(1e-10);
    assert!(matches!(line.reciprocal(tol), Err(Error::NotInvertible)));
    assert!(matches!(
        line.scale(0.0).unwrap().reciprocal(tol),
        Err(Error::NotInvertible)
    ));
}

#[test]
fn interpolation_refuses_what_it_cannot_resolve() {
    let tol = Entrywise::graded(1e-10);
    assert!(Qtt::interpolate(20, |x| (x - 777_777.0).abs(), tol).is_err());
    assert!(Qtt::interpolate(20, f64::sin, tol).is_err());
    assert!(Qtt::interpolate(20, f64::recip, tol).is_err());
}

#[test]
fn bad_tolerances_are_errors() {
    let (a, good) = (Qtt::constant(3, 1.0).unwrap(), Entrywise::relative(0.1));
    let bad = [
        Entrywise::relative(f64::NAN),
        Entrywise::graded(-1.0),
        good.or_absolute(f64::INFINITY),
        good.max_rank(0),
    ];
    assert!(
        bad.iter()
            .all(|&tol| matches!(a.round(tol), Err(Error::InvalidParameter(_))))
    );
}
