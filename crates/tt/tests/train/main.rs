//! Tensor trains against dense tensors and closed forms.

mod faults;
mod properties;
mod refusals;

use ndarray::{Array3, ArrayD, Dimension, IxDyn};
use qvolt_tt::{Complex64, Scalar, TensorTrain};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

fn random_number<T: Scalar>(rng: &mut SmallRng) -> T {
    let (re, im) = (rng.random_range(-1.0..1.0), rng.random_range(-1.0..1.0));
    T::nearest(Complex64::new(re, im))
}

/// A train with all inner ranks equal to `rank`, whose bond index `b` has the weight `decay^b`.
fn random_train<T: Scalar>(modes: &[usize], rank: usize, decay: f64, seed: u64) -> TensorTrain<T> {
    let mut rng = SmallRng::seed_from_u64(seed);
    let bond = |k: usize| {
        if k.is_multiple_of(modes.len()) {
            1
        } else {
            rank
        }
    };
    let cores = modes.iter().enumerate().map(|(k, &mode)| {
        Array3::from_shape_fn((bond(k), mode, bond(k + 1)), |(_, _, b)| {
            random_number::<T>(&mut rng) * decay.powi(b as i32)
        })
    });
    TensorTrain::from_cores(cores.collect()).unwrap()
}

/// The train with core `k` multiplied by `factor(k)`.
fn regauged(train: &TensorTrain<f64>, factor: impl Fn(usize) -> f64) -> TensorTrain<f64> {
    let cores = train.cores().into_iter().enumerate();
    TensorTrain::from_cores(cores.map(|(k, core)| &core * factor(k)).collect()).unwrap()
}

/// Every entry by the definition of the format.
fn expand<T: Scalar>(train: &TensorTrain<T>) -> ArrayD<T> {
    let cores = train.cores();
    ArrayD::from_shape_fn(IxDyn(&train.modes()), |index| {
        let mut row = vec![T::one()];
        for (core, &i) in cores.iter().zip(index.slice()) {
            let column = |b| {
                row.iter()
                    .enumerate()
                    .map(|(a, &x)| x * core[(a, i, b)])
                    .sum()
            };
            row = (0..core.dim().2).map(column).collect();
        }
        row[0]
    })
}

fn norm<T: Scalar>(dense: &ArrayD<T>) -> f64 {
    dense
        .iter()
        .map(|x| x.modulus_squared())
        .sum::<f64>()
        .sqrt()
}

/// The rounding error allowed for small tensors, relative to their norm.
const ROUNDOFF: f64 = 200.0 * f64::EPSILON;

#[track_caller]
fn assert_within<T: Scalar>(found: &ArrayD<T>, expected: &ArrayD<T>, tolerance: f64) {
    assert_eq!(found.shape(), expected.shape());
    let (error, size) = (norm(&(found - expected)), norm(expected));
    assert!(
        error <= (tolerance + ROUNDOFF) * size,
        "off by {error:e} in {size:e}"
    );
}
