//! The eigenproblem `K·v = λ·M·v` for positive definite tridiagonal matrices.
//!
//! The eigenvalues span many decades, and a dense solver loses the small ones. Bisection on their
//! logarithms and twisted factors keep the relative accuracy of each (Dhillon and Parlett, 2004).

/// A symmetric matrix. `beside[i]` couples the rows `i` and `i + 1`, and the last is zero.
pub(super) struct Tridiagonal {
    pub diagonal: Vec<f64>,
    pub beside: Vec<f64>,
}

impl Tridiagonal {
    pub fn diagonal(size: usize, value: f64) -> Self {
        Self {
            diagonal: vec![value; size],
            beside: vec![0.0; size],
        }
    }

    fn shifted(&self, shift: f64, mass: &Self) -> Self {
        let less = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a - shift * b).collect();
        Self {
            diagonal: less(&self.diagonal, &mass.diagonal),
            beside: less(&self.beside, &mass.beside),
        }
    }

    /// The pivots of an elimination in this order of rows, by row.
    fn pivots(&self, rows: impl Iterator<Item = usize>) -> Vec<f64> {
        let (mut pivots, mut previous) = (self.diagonal.clone(), None::<usize>);
        for row in rows {
            if let Some(previous) = previous {
                let coupling = self.beside[previous.min(row)];
                pivots[row] -= coupling * (coupling / pivots[previous]);
            }
            if pivots[row] == 0.0 {
                pivots[row] = f64::EPSILON * self.beside[row.saturating_sub(1)].abs();
            }
            previous = Some(row);
        }
        pivots
    }

    /// Rising.
    pub fn eigenvalues(&self, mass: &Self) -> Vec<f64> {
        let size = self.diagonal.len();
        let bisect = |index: usize| {
            let (mut low, mut high): (f64, f64) = (1e-60, 1e60);
            for _ in 0..62 {
                let middle = (low * high).sqrt();
                let pivots = self.shifted(middle, mass).pivots(0..size);
                let below = pivots.iter().filter(|&&pivot| pivot < 0.0).count();
                *(if below > index { &mut high } else { &mut low }) = middle;
            }
            high
        };
        (0..size).map(bisect).collect()
    }

    /// Scaled to `vᵀ·M·v = 1`.
    pub fn eigenvector(&self, mass: &Self, eigenvalue: f64) -> Vec<f64> {
        let (size, matrix) = (self.diagonal.len(), self.shifted(eigenvalue, mass));
        let (down, up) = (matrix.pivots(0..size), matrix.pivots((0..size).rev()));
        let defect = |&i: &usize| ((down[i] + up[i] - matrix.diagonal[i]) / mass.diagonal[i]).abs();
        let twist = (0..size).min_by(|a, b| defect(a).total_cmp(&defect(b)));
        let (twist, mut v) = (twist.unwrap_or(0), vec![1.0; size]);
        for i in (0..twist).rev() {
            v[i] = -matrix.beside[i] * v[i + 1] / down[i];
        }
        for i in twist + 1..size {
            v[i] = -matrix.beside[i - 1] * v[i - 1] / up[i];
        }
        let next = |i: usize| v.get(i + 1).unwrap_or(&0.0);
        let term = |i: usize| v[i] * (mass.diagonal[i] * v[i] + 2.0 * mass.beside[i] * next(i));
        let norm = (0..size).map(term).sum::<f64>().sqrt();
        v.iter().map(|entry| entry / norm).collect()
    }
}
