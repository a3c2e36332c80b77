//! Discrete convolution by the carry-bit product.

use super::Qtt;
use super::read::check_entries;
use crate::compress::{Product, entries, round};
use crate::{Entrywise, Result, Scalar};

/// Which entries of `c(k) = Σ a(j)·b(k − j)` to keep, for two vectors of length `n`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Span {
    /// The first `n`: the product with a lower triangular Toeplitz matrix.
    Causal,
    /// All of them, and a final zero: `2n` entries.
    Full,
    /// `n` entries, with `k − j` taken modulo `n`.
    Circular,
}

impl<T: Scalar> Qtt<T> {
    /// The convolution of two vectors of the same length.
    ///
    /// The exact result has ranks `2·r_a·r_b` (Kazeev, Khoromskij and Tyrtyshnikov, 2013), but is
    /// never formed: the carry bit is contracted against a random sketch, which grows until the
    /// tolerance is met. Costs `O(d·r⁴)`.
    pub fn convolve(&self, other: &Self, span: Span, tol: Entrywise) -> Result<Self> {
        self.check_same_size(other)?;
        if span == Span::Full {
            return self
                .as_half(0)?
                .convolve(&other.as_half(0)?, Span::Causal, tol);
        }
        let product = Product::convolution(self.cores(), other.cores(), span == Span::Circular);
        round(&[&product], tol, &[self.cores(), other.cores()])
    }

    /// Entries of the causal convolution, with no truncation at all. Each costs `O(d·r³)`.
    pub fn convolve_at(&self, other: &Self, indices: &[u64]) -> Result<Vec<T>> {
        self.check_same_size(other)?;
        indices
            .iter()
            .try_for_each(|&index| self.check_index(index))?;
        let values = entries(
            &Product::convolution(self.cores(), other.cores(), false),
            indices,
        );
        check_entries(&values)?;
        Ok(values)
    }
}
