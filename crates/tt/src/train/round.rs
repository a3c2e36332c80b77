//! Orthogonalisation, and what rests on it: rounding and the norm.

use super::scaled::Scaled;
use super::{Core, Frobenius, TensorTrain};
use crate::linalg::qr;
use crate::linalg::scaling::{shift, sum_of_squares};
use crate::matrix::Matrix;
use crate::{Error, Result, Scalar};

impl<T: Scalar> TensorTrain<T> {
    /// The same tensor within `tolerance`, with ranks as small as that allows.
    ///
    /// A sweep of QR factorisations is followed by a sweep of truncated SVDs (Oseledets, 2011,
    /// Algorithm 2), at a cost of `O(d·n·r³)`. The tolerance is relative to this train's norm, so
    /// a difference that cancels down to rounding error keeps that error, and its ranks.
    ///
    /// # Errors
    /// [`Error::RankLimit`] if the tolerance needs a rank above its limit.
    pub fn round(&self, tolerance: Frobenius) -> Result<Self> {
        let (orthogonal, exponent) = self.left_orthogonal();
        tolerance.spend(orthogonal.len() - 1, |budget| {
            let Some(exponent) = exponent else {
                return Self::zeros(&self.modes());
            };
            let mut cores = Vec::with_capacity(orthogonal.len());
            let mut carried = Matrix::identity(1, 1);
            for (k, core) in orthogonal.iter().enumerate().rev() {
                let (mode, right) = (core.mode, carried.cols);
                let data = core.tall().times(carried.view()).data;
                let mut kept = Matrix::new(core.left, mode * right, data);
                if k > 0 {
                    (carried, kept) = budget.split(kept)?;
                }
                cores.push(Core::new(kept.rows, mode, right, kept.data));
            }
            cores.reverse();
            Self::levelled(cores, exponent)
        })
    }

    /// The Frobenius norm `√Σ|x|²`, at a cost of `O(d·n·r³)`.
    ///
    /// It comes from QR factorisations and not from `√(x·x)`, so the norm of a difference is
    /// right to the rounding error of its terms. A norm below 5e-324 comes out as 0.
    ///
    /// # Errors
    /// [`Error::Overflow`] if it is above the range of `f64`; see [`log2_norm`](Self::log2_norm).
    pub fn norm(&self) -> Result<f64> {
        let (digits, exponent) = self.split_norm();
        let norm = shift(digits, exponent);
        norm.is_finite().then_some(norm).ok_or(Error::Overflow)
    }

    /// `log₂` of the [`norm`](Self::norm), which cannot overflow; `−∞` for the zero tensor.
    pub fn log2_norm(&self) -> f64 {
        let (digits, exponent) = self.split_norm();
        digits.log2() + exponent as f64
    }

    fn split_norm(&self) -> (f64, i64) {
        let (cores, exponent) = self.left_orthogonal();
        let last = &cores[cores.len() - 1];
        (sum_of_squares(&last.data).sqrt(), exponent.unwrap_or(0))
    }

    /// Cores with orthonormal columns but for the last, and the power of two that was taken out
    /// of that one. The power is `None` for the zero tensor.
    fn left_orthogonal(&self) -> (Vec<Core<T>>, Option<i64>) {
        let mut carried = Scaled::one();
        let mut cores = Vec::with_capacity(self.cores.len());
        for (k, core) in self.cores.iter().enumerate() {
            let left = carried.matrix.rows;
            let Scaled { matrix, exponents } = carried.times(core);
            let (kept, matrix) = if k + 1 < self.cores.len() {
                qr(matrix)
            } else {
                (matrix, Matrix::identity(1, 1))
            };
            cores.push(Core::new(left, core.mode, kept.cols, kept.data));
            carried = Scaled { matrix, exponents };
        }
        (cores, carried.exponents[0])
    }
}
