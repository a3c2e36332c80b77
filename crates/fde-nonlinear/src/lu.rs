//! Gaussian elimination with partial pivoting, in storage that is reused from step to step.

pub(crate) struct Lu {
    size: usize,
    /// By rows: the matrix before [`Self::factor`]; after it the factors, with reciprocal pivots.
    pub entries: Vec<f64>,
    swaps: Vec<usize>,
    pub has_positive_determinant: bool,
}

impl Lu {
    pub fn new(size: usize) -> Self {
        Self {
            size,
            entries: vec![0.0; size * size],
            swaps: vec![0; size],
            has_positive_determinant: true,
        }
    }

    /// The factors of a matrix, unless it is singular.
    pub fn of(size: usize, entry: impl Fn(usize, usize) -> f64) -> Option<Self> {
        let mut lu = Self::new(size);
        for (index, value) in lu.entries.iter_mut().enumerate() {
            *value = entry(index / size, index % size);
        }
        lu.factor().then_some(lu)
    }

    /// Factors the entries in place, and tells whether the matrix is regular.
    pub fn factor(&mut self) -> bool {
        let (size, entries) = (self.size, &mut self.entries);
        self.has_positive_determinant = true;
        for k in 0..size {
            let height = |row: &usize| entries[row * size + k].abs();
            let pivot_row = (k..size).max_by(|a, b| height(a).total_cmp(&height(b)));
            self.swaps[k] = pivot_row.unwrap_or(k);
            (0..size).for_each(|j| entries.swap(k * size + j, self.swaps[k] * size + j));
            let (done, below) = entries.split_at_mut((k + 1) * size);
            let pivot = &mut done[k * size + k..];
            pivot[0] = pivot[0].recip();
            if pivot[0] == 0.0 || !pivot[0].is_finite() {
                return false;
            }
            self.has_positive_determinant ^= (self.swaps[k] != k) ^ (pivot[0] < 0.0);
            for row in below.chunks_exact_mut(size).filter(|row| row[k] != 0.0) {
                row[k] *= pivot[0];
                let factor = row[k];
                for (entry, above) in row[k + 1..].iter_mut().zip(&pivot[1..]) {
                    *entry -= factor * above;
                }
            }
        }
        true
    }

    /// Replaces a right-hand side by the solution.
    #[inline]
    pub fn solve(&self, x: &mut [f64]) {
        let size = self.size;
        for k in 0..size {
            x.swap(k, self.swaps[k]);
            let row = self.entries[k * size..].iter().zip(&x[..k]);
            x[k] = row.fold(x[k], |sum, (a, b)| sum - a * b);
        }
        for k in (0..size).rev() {
            let row = &self.entries[k * size + k..(k + 1) * size];
            let rest = row[1..].iter().zip(&x[k + 1..]);
            x[k] = rest.fold(x[k], |sum, (a, b)| sum - a * b) * row[0];
        }
    }

    /// Column `j` of the inverse.
    pub fn inverse_column(&self, j: usize) -> Vec<f64> {
        let mut column = vec![0.0; self.size];
        column[j] = 1.0;
        self.solve(&mut column);
        column
    }
}
