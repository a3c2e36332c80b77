//! Random vectors and plain reference operations.

use ndarray::Array3;
use proptest::test_runner::{Config, RngSeed};
use qvolt_tt::{Complex64, Qtt, Scalar, TensorTrain};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

pub fn config() -> Config {
    Config {
        cases: 40,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}

/// A vector with random cores, and its entries by plain matrix products.
pub fn random<T: Scalar>(bits: u32, rank: usize, seed: u64) -> (Qtt<T>, Vec<T>) {
    let mut rng = SmallRng::seed_from_u64(seed);
    let bond = |k: u32| if k == 0 || k == bits { 1 } else { rank };
    let cores: Vec<Array3<T>> = (0..bits)
        .map(|k| Array3::from_shape_simple_fn((bond(k), 2, bond(k + 1)), || number(&mut rng)))
        .collect();
    let entry = |index: usize| {
        let mut row = vec![T::one()];
        for (k, core) in cores.iter().enumerate() {
            let column = |b| {
                row.iter()
                    .enumerate()
                    .map(|(a, &x)| x * core[(a, index >> k & 1, b)])
                    .sum()
            };
            row = (0..core.dim().2).map(column).collect();
        }
        row[0]
    };
    let dense = (0..1 << bits).map(entry).collect();
    (
        Qtt::from_train(TensorTrain::from_cores(cores).unwrap()).unwrap(),
        dense,
    )
}

pub fn number<T: Scalar>(rng: &mut SmallRng) -> T {
    T::nearest(Complex64::new(
        rng.random_range(-1.0..1.0),
        rng.random_range(-1.0..1.0),
    ))
}

pub fn largest<T: Scalar>(values: &[T]) -> f64 {
    values.iter().map(|x| x.modulus()).fold(0.0, f64::max)
}

/// Asserts that every entry is within `bound` of the expected one.
#[track_caller]
pub fn assert_within<T: Scalar>(found: &Qtt<T>, expected: &[T], bound: f64) {
    let found = found.to_vec().unwrap();
    assert_eq!(found.len(), expected.len());
    for (k, (&x, &y)) in found.iter().zip(expected).enumerate() {
        assert!(
            (x - y).modulus() <= bound,
            "entry {k}: {x:?} is not within {bound:e} of {y:?}"
        );
    }
}

/// Asserts that every entry is within `tol` of the largest expected one.
#[track_caller]
pub fn assert_close<T: Scalar>(found: &Qtt<T>, expected: &[T], tol: f64) {
    assert_within(found, expected, tol * largest(expected));
}

/// All `2n` entries of the convolution, by the plain sum.
pub fn full_convolution<T: Scalar>(a: &[T], b: &[T]) -> Vec<T> {
    let mut sums = vec![T::zero(); 2 * a.len()];
    for (i, &x) in a.iter().enumerate() {
        for (sum, &y) in sums[i..].iter_mut().zip(b) {
            *sum += x * y;
        }
    }
    sums
}

/// Indices on every scale: both ends of each dyadic block, and some inside it.
pub fn indices_on_every_scale(bits: u32) -> Vec<u64> {
    let mut rng = SmallRng::seed_from_u64(7);
    let mut indices = vec![0];
    for start in (0..bits).map(|t| 1u64 << t) {
        indices.extend([start, start + (start - 1)]);
        indices.extend((0..6).map(|_| start + rng.random_range(0..start)));
    }
    indices
}

/// Makes a function of one index into one of a batch.
pub fn batched<T>(f: impl Fn(u64) -> T) -> impl FnMut(&[u64], &mut [T]) {
    move |indices, values| {
        values
            .iter_mut()
            .zip(indices)
            .for_each(|(value, &k)| *value = f(k))
    }
}
