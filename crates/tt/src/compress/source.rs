//! QTT vectors whose cores are never formed: products of two trains.

use crate::Scalar;
use crate::matrix::{Matrix, View};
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

/// One block `A[first] ⊗ B[second]` of a product's core for `digit`, between two carries.
#[derive(Clone, Copy)]
pub(crate) struct Term {
    pub digit: usize,
    pub first: usize,
    pub second: usize,
    pub carry_in: usize,
    pub carry_out: usize,
}

/// A bilinear product of two trains. Its basis is indexed by the first's rank, the second's rank
/// and a carry, in that order.
pub(crate) struct Product<'a, T> {
    first: &'a [Core<T>],
    second: &'a [Core<T>],
    terms: Vec<Term>,
    /// The weight of each carry out of the last digit.
    last_carries: Vec<T>,
}

impl<'a, T: Scalar> Product<'a, T> {
    /// The entrywise product.
    pub fn hadamard(first: &'a [Core<T>], second: &'a [Core<T>]) -> Self {
        let term = |digit| Term {
            digit,
            first: digit,
            second: digit,
            carry_in: 0,
            carry_out: 0,
        };
        Self {
            first,
            second,
            terms: vec![term(0), term(1)],
            last_carries: vec![T::one()],
        }
    }

    /// The convolution, by binary addition of the two indices (Kazeev, Khoromskij and
    /// Tyrtyshnikov, 2013). Sums that carry out of the last digit wrap round or are dropped.
    pub fn convolution(first: &'a [Core<T>], second: &'a [Core<T>], wrap: bool) -> Self {
        let terms = (0..8).map(|bits| {
            let (first, second, carry_in) = (bits & 1, bits >> 1 & 1, bits >> 2);
            let sum = first + second + carry_in;
            Term {
                digit: sum % 2,
                first,
                second,
                carry_in,
                carry_out: sum / 2,
            }
        });
        let last_carries = vec![T::one(), T::from(f64::from(wrap))];
        Self {
            first,
            second,
            terms: terms.collect(),
            last_carries,
        }
    }

    /// Applies one core to the rows of `input`, upwards or downwards.
    fn contract(&self, level: usize, input: &Matrix<T>, upwards: bool) -> [Matrix<T>; 2] {
        let slice = |cores: &'a [Core<T>], digit: usize| {
            let slice = cores[level].slice(digit);
            if upwards { slice } else { slice.t() }
        };
        let (a, b) = (slice(self.first, 0), slice(self.second, 0));
        let (n, carries) = (input.rows, self.last_carries.len());
        let (block_in, block_out) = (n * a.rows * b.rows, n * a.cols * b.cols);

        let halfway: Vec<Matrix<T>> = (0..2 * carries)
            .map(|k| {
                let block = View::new(&input.data[k / 2 * block_in..], n * a.rows, b.rows);
                block.times(slice(self.second, k % 2))
            })
            .collect();
        let mut halves = [(); 2].map(|()| Matrix::zeros(n, a.cols * b.cols * carries));
        for term in &self.terms {
            let (from, to) = if upwards {
                (term.carry_in, term.carry_out)
            } else {
                (term.carry_out, term.carry_in)
            };
            let targets =
                halves[term.digit].data[to * block_out..][..block_out].chunks_exact_mut(n * a.cols);
            let sources = halfway[2 * from + term.second]
                .data
                .chunks_exact(n * a.rows);
            for (target, source) in targets.zip(sources) {
                T::add_product(
                    target,
                    View::new(source, n, a.rows),
                    slice(self.first, term.first),
                );
            }
        }
        halves
    }
}

impl<T: Scalar> Source<T> for Product<'_, T> {
    fn levels(&self) -> usize {
        self.first.len()
    }
    fn root(&self) -> Vec<T> {
        self.last_carries.clone()
    }
    fn base(&self) -> Vec<T> {
        let mut values = vec![T::zero(); self.last_carries.len()];
        values[0] = T::one();
        values
    }
    fn ascend(&self, level: usize, features: &Matrix<T>) -> [Matrix<T>; 2] {
        self.contract(level, features, true)
    }
    fn descend(&self, level: usize, states: &Matrix<T>) -> [Matrix<T>; 2] {
        self.contract(level, states, false)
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

/// The chosen rows of two matrices, numbered as if the second stood below the first.
pub(crate) fn gather<T: Scalar>(halves: &[Matrix<T>; 2], rows: &[usize]) -> Matrix<T> {
    let (count, cols) = (halves[0].rows, halves[0].cols);
    let mut gathered = Matrix::zeros(rows.len(), cols);
    for (i, &row) in rows.iter().enumerate() {
        let source = halves[row / count].data.chunks_exact(count);
        let row = row % count;
        for (target, column) in gathered.data.chunks_exact_mut(rows.len()).zip(source) {
            target[i] = column[row];
        }
    }
    gathered
}

/// The states of the segments at `level` with the given numbers, which must be in rising order and
/// distinct. Numbers with common leading digits share their work.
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
        states = gather(&source.descend(above, &states), &rows);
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
