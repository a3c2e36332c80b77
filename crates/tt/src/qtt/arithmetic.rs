//! Sums, entrywise products and rounding.

use super::arrange::bordered;
use super::{Qtt, check_finite, step_up};
use crate::compress::{Plain, Product, round};
use crate::train::Core;
use crate::{Entrywise, Result, Scalar};

impl<T: Scalar> Qtt<T> {
    /// The sum of two vectors of the same length. The ranks add up.
    pub fn add(&self, other: &Self) -> Result<Self> {
        self.check_same_size(other)?;
        Ok(Self {
            train: self.train.add(&other.train)?,
        })
    }

    /// The difference of two vectors of the same length. The ranks add up.
    pub fn sub(&self, other: &Self) -> Result<Self> {
        self.add(&other.scale(-T::one())?)
    }

    /// Multiplies every entry by `factor`.
    pub fn scale(&self, factor: T) -> Result<Self> {
        check_finite("the factor", factor)?;
        Self::closed(&[factor], self.cores().to_vec(), &[T::one()]).finite()
    }

    /// The complex conjugate.
    #[must_use]
    pub fn conj(&self) -> Self {
        self.map_cores(|x| x.conjugate())
    }

    pub(crate) fn map_cores<U: Scalar>(&self, f: impl Fn(T) -> U) -> Qtt<U> {
        let mapped = |core: &Core<T>| {
            Core::new(
                core.left,
                2,
                core.right,
                core.data.iter().map(|&x| f(x)).collect(),
            )
        };
        Qtt::new(self.cores().iter().map(mapped).collect())
    }

    /// The same vector at ranks as low as the tolerance allows. Costs `O(d·r³)`.
    pub fn round(&self, tol: Entrywise) -> Result<Self> {
        round(&[&Plain(self.cores())], tol, &[self.cores()])
    }

    /// The entrywise product, rounded without being formed. Costs `O(d·r⁴)`.
    pub fn hadamard(&self, other: &Self, tol: Entrywise) -> Result<Self> {
        self.check_same_size(other)?;
        round(
            &[&Product::hadamard(self.cores(), other.cores())],
            tol,
            &[self.cores(), other.cores()],
        )
    }

    /// The inner product `Σ conj(a(k))·b(k)`. Costs `O(d·r³)`.
    pub fn dot(&self, other: &Self) -> Result<T> {
        self.check_same_size(other)?;
        self.train.dot(&other.train)
    }

    /// The Euclidean norm. Costs `O(d·r³)`.
    pub fn norm(&self) -> Result<f64> {
        self.train.norm()
    }

    /// The sum of the entries. Costs `O(d·r²)`.
    pub fn sum(&self) -> Result<T> {
        self.train.sum()
    }

    /// The running sums `a(0) + … + a(k)`. The ranks grow by 1.
    pub fn cumulative_sum(&self) -> Result<Self> {
        // The added basis function is the constant, which carries the sum of what went before.
        let mut totals = vec![T::one()];
        let cores = self.cores().iter().map(|core| {
            let mut summed = bordered(core);
            let [lower, upper] = [0, 1].map(|half| {
                summed[(core.left, half, core.right)] = T::one();
                step_up(&totals, core, half)
            });
            for (b, &x) in lower.iter().enumerate() {
                summed[(core.left, 1, b)] = x;
            }
            totals = lower.into_iter().zip(upper).map(|(x, y)| x + y).collect();
            summed
        });
        Self::closed(&[T::one(); 2], cores.collect(), &[T::one(), T::zero()]).finite()
    }
}
