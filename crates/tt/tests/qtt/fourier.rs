//! The Fourier transform, both ways.

use std::f64::consts::TAU;

use proptest::prelude::*;
use qvolt_tt::{Complex64, Entrywise, Fourier, Qtt};

use crate::support::{assert_close, config, indices_on_every_scale, random};

fn plain_transform(x: &[Complex64], sign: f64) -> Vec<Complex64> {
    let n = x.len();
    let root = |k: usize| Complex64::cis(sign * TAU * (k % n) as f64 / n as f64);
    (0..n)
        .map(|j| x.iter().enumerate().map(|(k, x)| x * root(j * k)).sum())
        .collect()
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn transforms_match_the_plain_sum(bits in 1..10u32, rank in 1..4usize, seed: u64, digits in 4..13) {
        let ((a, x), tol) = (random::<Complex64>(bits, rank, seed), 0.1f64.powi(digits));
        let inverse: Vec<_> = plain_transform(&x, 1.0).iter().map(|z| z / x.len() as f64).collect();
        for (transform, expected) in [(Fourier::forward(), plain_transform(&x, -1.0)), (Fourier::inverse(), inverse)] {
            for transform in [transform, transform.staged()] {
                assert_close(&a.fourier(transform, Entrywise::relative(tol)).unwrap(), &expected, tol);
            }
        }
    }
}

#[test]
fn a_long_exponential_has_the_transform_of_a_geometric_series() {
    let (bits, n) = (40, 2f64.powi(40));
    let decay = Qtt::exponential(bits, -3.0 / n).unwrap();
    // 1 − exp(−z), without cancellation.
    let gap = |z: Complex64| 2.0 * (z / 2.0).sinh() * (-z / 2.0).exp();
    let expected = |j: f64| (1.0 - (-3f64).exp()) / gap(Complex64::new(3.0, TAU * j) / n);
    for transform in [Fourier::forward(), Fourier::forward().staged()] {
        let spectrum = decay
            .fourier(transform, Entrywise::relative(1e-11))
            .unwrap();
        for j in indices_on_every_scale(bits - 1) {
            let error = (spectrum.entry(j).unwrap() - expected(j as f64)).norm();
            assert!(error <= 1e-11 * expected(0.0).norm(), "{j}: {error:e}");
        }
        let back = spectrum
            .fourier(Fourier::inverse(), Entrywise::relative(1e-11))
            .unwrap();
        let error = back.sub(&decay.to_complex()).unwrap().norm().unwrap();
        assert!(error <= 2e-11 * decay.norm().unwrap());
    }
}
