//! Test columns, and slow references that share no code with the crate.

use qvolt_toeplitz::{Complex64, Scalar};
use rand::{Rng, SeedableRng, rngs::SmallRng};

pub const EPS: f64 = f64::EPSILON;

pub fn random<T: Scalar>(size: usize, seed: u64) -> Vec<T> {
    let mut rng = SmallRng::seed_from_u64(seed);
    let mut part = || rng.random_range(-1.0..1.0);
    (0..size)
        .map(|_| T::nearest(Complex64::new(part(), part())))
        .collect()
}

/// A random column whose diagonal outweighs the rest.
pub fn dominant<T: Scalar>(size: usize, seed: u64) -> Vec<T> {
    let mut column = random::<T>(size, seed);
    for (k, entry) in column.iter_mut().enumerate() {
        *entry = *entry / (k + 1) as f64;
    }
    column[0] += T::from(4.0);
    column
}

/// a₀ = 1 + μ and aₚ = μ·wₚ, with wₚ the second difference of p^(α+1).
pub fn power_law(size: usize, alpha: f64, mu: f64) -> Vec<f64> {
    let weight = |p: f64| {
        let (mut term, mut sum, mut k) = (p.powf(alpha + 1.0), 0.0, 0.0);
        while term > 1e-18 * sum {
            term *= (alpha + 1.0 - k) * (alpha - k) / ((k + 1.0) * (k + 2.0) * p * p);
            sum += term;
            k += 2.0;
        }
        2.0 * sum
    };
    let entry = |p| match p {
        0 => 1.0 + mu,
        1 => mu * 2.0 * (alpha * 2f64.ln()).exp_m1(),
        _ => mu * weight(p as f64),
    };
    (0..size).map(entry).collect()
}

/// Σ aₖ vⱼ₋ₖ by a compensated sum.
pub fn row<T: Scalar>(column: &[T], vector: &[T], j: usize) -> T {
    let (mut sum, mut lost) = (T::zero(), T::zero());
    for (&a, &v) in column[..=j].iter().zip(vector[..=j].iter().rev()) {
        let term = a * v;
        let next = sum + term;
        let taken = next - sum;
        lost += (sum - (next - taken)) + (term - taken);
        sum = next;
    }
    sum + lost
}

pub fn product<T: Scalar>(column: &[T], vector: &[T]) -> Vec<T> {
    (0..column.len()).map(|j| row(column, vector, j)).collect()
}

pub fn inverse<T: Scalar>(column: &[T]) -> Vec<T> {
    let mut inverse = vec![T::zero(); column.len()];
    inverse[0] = T::one() / column[0];
    for j in 1..column.len() {
        inverse[j] = -row(column, &inverse, j) / column[0];
    }
    inverse
}

pub fn largest<T: Scalar>(entries: &[T]) -> f64 {
    assert!(entries.iter().all(|x| x.modulus().is_finite()));
    entries.iter().map(|x| x.modulus()).fold(0.0, f64::max)
}

/// The largest difference, relative to the largest expected entry.
pub fn error<T: Scalar>(found: &[T], expected: &[T]) -> f64 {
    assert_eq!(found.len(), expected.len());
    let difference: Vec<T> = found.iter().zip(expected).map(|(&x, &y)| x - y).collect();
    largest(&difference) / largest(expected).max(f64::MIN_POSITIVE)
}

#[track_caller]
pub fn assert_close<T: Scalar>(
    found: &[T],
    expected: &[T],
    bound: f64,
    case: impl std::fmt::Debug,
) {
    let error = error(found, expected);
    assert!(error <= bound, "{case:?}: {error:e} exceeds {bound:e}");
}
