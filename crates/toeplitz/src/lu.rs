//! Gaussian elimination with partial pivoting, in storage that is reused from step to step.

use crate::Scalar;
use crate::scalar::height;

/// The factors `P·A = L·U` of a small matrix. The solvers of this workspace share it.
pub struct Lu<T = f64> {
    size: usize,
    /// By rows: the matrix before [`Self::factor`]; after it the factors, with reciprocal pivots.
    pub entries: Vec<T>,
    swaps: Vec<usize>,
    /// The determinant over its modulus.
    pub determinant_sign: T,
}

impl<T: Scalar> Lu<T> {
    /// A matrix of zeros.
    pub fn new(size: usize) -> Self {
        Self {
            size,
            entries: vec![T::zero(); size * size],
            swaps: vec![0; size],
            determinant_sign: T::one(),
        }
    }

    /// The factors of a matrix, unless it is singular.
    pub fn of(size: usize, entry: impl Fn(usize, usize) -> T) -> Option<Self> {
        let mut lu = Self::new(size);
        for (index, value) in lu.entries.iter_mut().enumerate() {
            *value = entry(index / size, index % size);
        }
        lu.factor().then_some(lu)
    }

    /// Factors the entries in place, and tells whether the matrix is regular.
    pub fn factor(&mut self) -> bool {
        let (size, entries) = (self.size, &mut self.entries);
        self.determinant_sign = T::one();
        for k in 0..size {
            let merit = |row: &usize| height(entries[row * size + k]);
            let pivot_row = (k..size).max_by(|a, b| merit(a).total_cmp(&merit(b)));
            self.swaps[k] = pivot_row.unwrap_or(k);
            (0..size).for_each(|j| entries.swap(k * size + j, self.swaps[k] * size + j));
            let (done, below) = entries.split_at_mut((k + 1) * size);
            let pivot = &mut done[k * size + k..];
            let modulus = pivot[0].modulus();
            let sign = pivot[0] / modulus;
            pivot[0] = sign.conjugate() / modulus;
            if !height(pivot[0]).is_finite() {
                return false;
            }
            self.determinant_sign *= if self.swaps[k] == k { sign } else { -sign };
            for row in below.chunks_exact_mut(size).filter(|row| !row[k].is_zero()) {
                row[k] *= pivot[0];
                let factor = row[k];
                for (entry, &above) in row[k + 1..].iter_mut().zip(&pivot[1..]) {
                    *entry -= factor * above;
                }
            }
        }
        true
    }

    /// The modulus of each pivot.
    pub fn pivots(&self) -> impl Iterator<Item = f64> {
        let reciprocals = self.entries.iter().step_by(self.size + 1);
        reciprocals.map(|reciprocal| reciprocal.modulus().recip())
    }

    /// Whether a pivot is only the rounding of the terms that were subtracted from it.
    pub fn has_lost_a_pivot(&self) -> bool {
        let at = |row: usize, column: usize| self.entries[row * self.size + column].modulus();
        self.pivots().enumerate().any(|(k, pivot)| {
            let subtracted: f64 = (0..k).map(|j| at(k, j) * at(j, k)).sum();
            pivot <= 2.0 * self.size as f64 * f64::EPSILON * subtracted
        })
    }

    /// Replaces a right-hand side by the solution.
    #[inline]
    pub fn solve(&self, x: &mut [T]) {
        let size = self.size;
        for k in 0..size {
            x.swap(k, self.swaps[k]);
            let row = self.entries[k * size..].iter().zip(&x[..k]);
            x[k] = row.fold(x[k], |sum, (&a, &b)| sum - a * b);
        }
        for k in (0..size).rev() {
            let row = &self.entries[k * size + k..(k + 1) * size];
            let rest = row[1..].iter().zip(&x[k + 1..]);
            x[k] = rest.fold(x[k], |sum, (&a, &b)| sum - a * b) * row[0];
        }
    }

    /// Column `j` of the inverse.
    pub fn inverse_column(&self, j: usize) -> Vec<T> {
        let mut column = vec![T::zero(); self.size];
        column[j] = T::one();
        self.solve(&mut column);
        column
    }
}
