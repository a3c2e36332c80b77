//! Products of many cores, with their exponents kept apart from their digits.

use super::{Core, TensorTrain};
use crate::linalg::scaling::{
    all_finite, exponent_of, magnitude, normalize_columns, shift, shift_all, top_exponent,
};
use crate::matrix::Matrix;
use crate::{Error, Result, Scalar};

/// A matrix whose column `j` stands for itself times `2^exponents[j]`; `None` is a zero column.
///
/// The columns are the indices of a bond. Each has its own exponent because the terms of a sum
/// of trains may be any distance apart at one bond, and yet end up the same size.
pub(super) struct Scaled<T> {
    pub matrix: Matrix<T>,
    pub exponents: Vec<Option<i64>>,
}

impl<T: Scalar> Scaled<T> {
    /// The empty product.
    pub fn one() -> Self {
        Self {
            matrix: Matrix::identity(1, 1),
            exponents: vec![Some(0)],
        }
    }

    /// Normalises the columns of `matrix`, which already carry `exponents`.
    pub fn new(mut matrix: Matrix<T>, exponents: &[Option<i64>]) -> Self {
        let exponents = add_exponents(&normalize_columns(&mut matrix), exponents);
        Self { matrix, exponents }
    }

    /// The product with the next core, whose mode joins the rows as the slower index.
    pub fn times(&self, core: &Core<T>) -> Self {
        let (core, exponents) = pass_through(&self.exponents, core);
        let product = self.matrix.view().times(core.wide());
        let rows = self.matrix.rows * core.mode;
        Self::new(Matrix::new(rows, core.right, product.data), &exponents)
    }

    /// The entries of a single column as plain numbers.
    pub fn into_column(self) -> Result<Vec<T>> {
        let mut column = self.matrix.data;
        shift_all(&mut column, self.exponents[0].unwrap_or(0));
        finite_or_overflow(&column)?;
        Ok(column)
    }
}

pub(super) fn add_exponents(a: &[Option<i64>], b: &[Option<i64>]) -> Vec<Option<i64>> {
    a.iter().zip(b).map(|(&a, &b)| Some(a? + b?)).collect()
}

/// Moves exponents from the left bond of a core to its right bond, leaving entries below 2.
pub(super) fn pass_through<T: Scalar>(
    left: &[Option<i64>],
    core: &Core<T>,
) -> (Core<T>, Vec<Option<i64>>) {
    let mut core = core.clone();
    let columns = core.data.chunks_exact_mut(core.left * core.mode);
    let right = columns.map(|column| {
        let with_left = column.iter().zip(left.iter().cycle());
        let top = with_left
            .filter_map(|(&x, &e)| Some(e? + exponent_of(magnitude(x))?))
            .max();
        for (x, e) in column.iter_mut().zip(left.iter().cycle()) {
            *x = e.zip(top).map_or(T::zero(), |(e, top)| shift(*x, e - top));
        }
        top
    });
    let right = right.collect();
    (core, right)
}

pub(super) fn finite_or_overflow<T: Scalar>(data: &[T]) -> Result<()> {
    all_finite(data).then_some(()).ok_or(Error::Overflow)
}

impl<T: Scalar> TensorTrain<T> {
    /// `2^exponent` times the train of `cores`, with all cores brought to the same size.
    pub(super) fn levelled(mut cores: Vec<Core<T>>, exponent: i64) -> Result<Self> {
        let tops: Option<Vec<i64>> = cores.iter().map(|core| top_exponent(&core.data)).collect();
        let Some(tops) = tops else {
            cores.iter_mut().for_each(|core| core.data.fill(T::zero()));
            return Ok(Self { cores });
        };
        let total = exponent + tops.iter().sum::<i64>();
        let count = cores.len() as i64;
        for (k, (core, top)) in (0..).zip(cores.iter_mut().zip(tops)) {
            // Rounding the running total keeps the partial products level too.
            let share = total * (k + 1) / count - total * k / count;
            shift_all(&mut core.data, share - top);
            finite_or_overflow(&core.data)?;
        }
        Ok(Self { cores })
    }
}
