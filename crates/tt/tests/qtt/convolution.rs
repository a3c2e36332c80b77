//! Convolution, by the carry bit and through the Fourier transform.

use proptest::prelude::*;
use qvolt_tt::{Complex64, Entrywise, Error, Frobenius, Qtt, Scalar, Span};

use crate::support::{
    assert_within, config, full_convolution, indices_on_every_scale, largest, random,
};

fn every_span<T: Scalar>(bits: u32, ranks: [usize; 2], seed: u64) {
    let ((a, x), (b, y)) = (
        random::<T>(bits, ranks[0], seed),
        random::<T>(bits, ranks[1], !seed),
    );
    let (full, n) = (full_convolution(&x, &y), x.len());
    let circular: Vec<T> = (0..n).map(|k| full[k] + full[k + n]).collect();
    let bound = 1e-11 * largest(&full);
    for (span, expected) in [
        (Span::Full, &full[..]),
        (Span::Causal, &full[..n]),
        (Span::Circular, &circular),
    ] {
        assert_within(
            &a.convolve(&b, span, Entrywise::relative(5e-12)).unwrap(),
            expected,
            bound,
        );
        assert_within(
            &a.convolve_by_fourier(&b, span, Frobenius::relative(1e-12))
                .unwrap(),
            expected,
            bound,
        );
    }
    let indices: Vec<u64> = (0..n as u64).rev().collect();
    for (&k, found) in indices.iter().zip(a.convolve_at(&b, &indices).unwrap()) {
        assert!((found - full[k as usize]).modulus() <= bound);
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn convolutions_match_the_plain_sum(bits in 1..10u32, ranks in [1..5usize, 1..5], seed: u64) {
        every_span::<f64>(bits, ranks, seed);
        every_span::<Complex64>(bits, ranks, seed);
    }
}

#[test]
fn a_long_convolution_keeps_its_digits_at_every_index() {
    // Σ (j + 1)·(k − j + 1) = (k + 1)(k + 2)(k + 3)/6, which spans 50 orders of magnitude.
    let tol = Entrywise::graded(1e-12);
    let ramp = Qtt::interpolate(56, |x| x + 1.0, tol).unwrap();
    let cubic = ramp.convolve(&ramp, Span::Causal, tol).unwrap();
    for k in indices_on_every_scale(56) {
        let expected = (1..=3).map(|i| k as f64 + f64::from(i)).product::<f64>() / 6.0;
        assert!(
            (cubic.entry(k).unwrap() / expected - 1.0).abs() < 8e-12,
            "{k}"
        );
    }
    assert!(cubic.max_rank() <= 5);
}

#[test]
fn overflow_is_an_error() {
    let huge = Qtt::constant(30, 1e154).unwrap();
    assert!(matches!(
        huge.convolve(&huge, Span::Causal, Entrywise::relative(1e-9)),
        Err(Error::Overflow)
    ));
}
