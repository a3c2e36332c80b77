//! QTT vectors whose cores are known by their action, and exact entries of them.

use crate::Scalar;
use crate::linalg::LANES;
use crate::matrix::Matrix;
use crate::train::Core;

/// A QTT vector given by the action of its cores.
///
/// Each level has a basis of functions on a segment, and a *state* is a row of coefficients in
/// that basis.
pub(crate) trait Source<T> {
    /// The number of cores.
    fn levels(&self) -> usize;
    /// The state of the whole vector.
    fn root(&self) -> Vec<T>;
    /// The value of each basis function of level 0.
    fn base(&self) -> Vec<T>;
    /// From features of the basis at `level`, those of the two halves of the basis above it.
    fn ascend(&self, level: usize, features: &Matrix<T>) -> [Matrix<T>; 2];
    /// From states above `level`, those of their two halves.
    fn descend(&self, level: usize, states: &Matrix<T>) -> [Matrix<T>; 2];
}

/// A train as it is.
pub(crate) struct Plain<'a, T>(pub &'a [Core<T>]);

impl<T: Scalar> Source<T> for Plain<'_, T> {
    fn levels(&self) -> usize {
        self.0.len()
    }
    fn root(&self) -> Vec<T> {
        vec![T::one()]
    }
    fn base(&self) -> Vec<T> {
        vec![T::one()]
    }
    fn ascend(&self, level: usize, features: &Matrix<T>) -> [Matrix<T>; 2] {
        [0, 1].map(|digit| features.view().times(self.0[level].slice(digit)))
    }
    fn descend(&self, level: usize, states: &Matrix<T>) -> [Matrix<T>; 2] {
        [0, 1].map(|digit| states.view().times(self.0[level].slice(digit).t()))
    }
}

/// The second half of another source.
pub(crate) struct UpperHalf<S>(pub S);

impl<T: Scalar, S: Source<T>> Source<T> for UpperHalf<S> {
    fn levels(&self) -> usize {
        self.0.levels() - 1
    }
    fn root(&self) -> Vec<T> {
        let [_, upper] = self.0.descend(self.levels(), &row(self.0.root()));
        upper.data
    }
    fn base(&self) -> Vec<T> {
        self.0.base()
    }
    fn ascend(&self, level: usize, features: &Matrix<T>) -> [Matrix<T>; 2] {
        self.0.ascend(level, features)
    }
    fn descend(&self, level: usize, states: &Matrix<T>) -> [Matrix<T>; 2] {
        self.0.descend(level, states)
    }
}

pub(crate) fn row<T: Scalar>(values: Vec<T>) -> Matrix<T> {
    Matrix::new(1, values.len(), values)
}

/// The chosen rows of two matrices, numbered as if `count` rows of the second stood below as many
/// of the first. Rows of zeros fill the result up to whole SIMD registers.
pub(crate) fn gather<T: Scalar>(
    halves: &[Matrix<T>; 2],
    count: usize,
    rows: &[usize],
) -> Matrix<T> {
    let mut gathered = Matrix::zeros(rows.len().next_multiple_of(LANES), halves[0].cols);
    for (i, &row) in rows.iter().enumerate() {
        let (half, row) = if row < count {
            (&halves[0], row)
        } else {
            (&halves[1], row - count)
        };
        for (target, column) in gathered
            .data
            .chunks_exact_mut(gathered.rows)
            .zip(half.data.chunks_exact(half.rows))
        {
            target[i] = column[row];
        }
    }
    gathered
}

/// The states of the segments at `level` with the given numbers, which must be in rising order and
/// distinct. Numbers with common leading digits share their work. Rows of zeros may follow.
pub(crate) fn states<T: Scalar>(
    source: &dyn Source<T>,
    level: usize,
    numbers: &[u64],
) -> Matrix<T> {
    let (mut parents, mut states) = (vec![0], row(source.root()));
    for above in (level..source.levels()).rev() {
        let mut children: Vec<u64> = numbers
            .iter()
            .map(|number| number >> (above - level))
            .collect();
        children.dedup();
        let place = |child: &u64| {
            (child & 1) as usize * parents.len() + parents.partition_point(|&p| p < child >> 1)
        };
        let rows: Vec<usize> = children.iter().map(place).collect();
        states = gather(&source.descend(above, &states), parents.len(), &rows);
        parents = children;
    }
    states
}

/// Exact entries of a source.
pub(crate) fn entries<T: Scalar>(source: &dyn Source<T>, indices: &[u64]) -> Vec<T> {
    // Bounds the memory of the states.
    const BATCH: usize = 128;
    let base = row(source.base());
    let mut values = Vec::with_capacity(indices.len());
    for batch in indices.chunks(BATCH) {
        let mut sorted = batch.to_vec();
        sorted.sort_unstable();
        sorted.dedup();
        let found = states(source, 0, &sorted).view().times(base.view().t());
        values.extend(
            batch
                .iter()
                .map(|index| found.data[sorted.partition_point(|p| p < index)]),
        );
    }
    values
}
