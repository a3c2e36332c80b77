//! Matrices in the tensor train format.

use ndarray::{Array2, Array4, ArrayView4, ShapeBuilder};

use crate::compress::{Product, round};
use crate::qtt::close_ends;
use crate::train::{Core, element_count, ensure_fits};
use crate::{Entrywise, Error, Frobenius, Qtt, Result, Scalar, TensorTrain};

/// A matrix whose entry at the row `(i₁, …, i_d)` and the column `(j₁, …, j_d)` is the product
/// `G₁[:, i₁, j₁, :] ⋯ G_d[:, i_d, j_d, :]`. The first index of each is the fastest, as in [`Qtt`].
#[derive(Clone, Debug)]
pub struct Operator<T> {
    /// Its modes are `row + rows·column`.
    train: TensorTrain<T>,
    rows: Vec<usize>,
}

impl<T: Scalar> Operator<T> {
    /// The operator with these cores, each of shape `left × rows × columns × right`.
    ///
    /// # Errors
    /// As [`TensorTrain::from_cores`].
    pub fn from_cores(cores: Vec<Array4<T>>) -> Result<Self> {
        let flattened = |core: &Array4<T>| {
            let (left, rows, columns, right) = core.dim();
            Core::new(
                left,
                rows * columns,
                right,
                core.t().iter().copied().collect(),
            )
        };
        let train = TensorTrain::validated(cores.iter().map(flattened).collect())?;
        Ok(Self {
            train,
            rows: cores.iter().map(|core| core.dim().1).collect(),
        })
    }

    /// The lower triangular Toeplitz matrix `a(i − j)`, at twice the ranks of `a` (Kazeev,
    /// Khoromskij and Tyrtyshnikov, 2013).
    pub fn toeplitz(column: &Qtt<T>) -> Self {
        let cores = toeplitz_cores(column);
        Self {
            rows: vec![2; cores.len()],
            train: TensorTrain { cores },
        }
    }

    /// The cores, each of shape `left × rows × columns × right`.
    pub fn cores(&self) -> Vec<ArrayView4<'_, T>> {
        let views = self
            .train
            .cores
            .iter()
            .zip(&self.rows)
            .map(|(core, &rows)| {
                let shape = (core.left, rows, core.mode / rows, core.right).f();
                ArrayView4::from_shape(shape, &core.data).expect("a core holds what its shape says")
            });
        views.collect()
    }

    /// The largest rank.
    pub fn max_rank(&self) -> usize {
        self.train.max_rank()
    }

    fn columns(&self) -> Vec<usize> {
        self.train
            .cores
            .iter()
            .zip(&self.rows)
            .map(|(core, rows)| core.mode / rows)
            .collect()
    }

    /// The transpose, without conjugation.
    #[must_use]
    pub fn transpose(&self) -> Self {
        let swapped = |(core, &rows): (&Core<T>, &usize)| {
            let columns = core.mode / rows;
            Core::from_fn(core.left, core.mode, core.right, |a, k, b| {
                core[(a, k / columns + rows * (k % columns), b)]
            })
        };
        let cores = self
            .train
            .cores
            .iter()
            .zip(&self.rows)
            .map(swapped)
            .collect();
        Self {
            train: TensorTrain { cores },
            rows: self.columns(),
        }
    }

    /// The same matrix at ranks as low as the tolerance allows.
    pub fn round(&self, tol: Frobenius) -> Result<Self> {
        Ok(Self {
            train: self.train.round(tol)?,
            rows: self.rows.clone(),
        })
    }

    /// The exact product with a train. The ranks multiply.
    ///
    /// # Errors
    /// If the train's modes are not the operator's columns, or the result does not fit in memory.
    pub fn apply(&self, vector: &TensorTrain<T>) -> Result<TensorTrain<T>> {
        self.check_operand(vector)?;
        let parts = || self.train.cores.iter().zip(&vector.cores).zip(&self.rows);
        let sizes =
            parts().map(|((m, x), &rows)| element_count(&[m.left, x.left, rows, m.right, x.right]));
        let total = sizes
            .into_iter()
            .try_fold(0usize, |total, size| total.checked_add(size?));
        ensure_fits::<T>(total, "the product", "round the operands first")?;
        let product = |((m, x), &rows): ((&Core<T>, &Core<T>), &usize)| {
            Core::from_fn(m.left * x.left, rows, m.right * x.right, |a, i, b| {
                let term = |j| {
                    m[(a % m.left, i + rows * j, b % m.right)] * x[(a / m.left, j, b / m.right)]
                };
                (0..x.mode).map(term).sum()
            })
        };
        TensorTrain::validated(parts().map(product).collect()).map_err(|_| Error::Overflow)
    }

    /// The product of a `2^d × 2^d` operator with a QTT vector, rounded without being formed.
    pub fn apply_rounded(&self, vector: &Qtt<T>, tol: Entrywise) -> Result<Qtt<T>> {
        self.check_operand(vector.train())?;
        if self.rows != self.columns() {
            return Err(Error::InvalidParameter(format!(
                "the result would have modes {:?} and be no QTT vector; use the exact product",
                self.rows
            )));
        }
        round(
            &[&Product::application(&self.train.cores, vector.cores())],
            tol,
            &[vector.cores()],
        )
    }

    /// The whole matrix.
    ///
    /// # Errors
    /// If it does not fit in memory.
    pub fn to_dense(&self) -> Result<Array2<T>> {
        let (entries, columns) = (self.train.to_dense()?, self.columns());
        let mut index = vec![0; columns.len()];
        let shape = (self.rows.iter().product(), columns.iter().product());
        Ok(Array2::from_shape_fn(shape, |(mut i, mut j)| {
            for ((k, rows), columns) in index.iter_mut().zip(&self.rows).zip(&columns) {
                *k = i % rows + rows * (j % columns);
                (i, j) = (i / rows, j / columns);
            }
            entries[&index[..]]
        }))
    }

    fn check_operand(&self, vector: &TensorTrain<T>) -> Result<()> {
        if vector.modes() == self.columns() {
            return Ok(());
        }
        Err(Error::InvalidParameter(format!(
            "the operator takes trains with modes {:?}, not {:?}",
            self.columns(),
            vector.modes()
        )))
    }
}

/// The cores of the matrix `a(i − j)`: each adds a digit of `j` to one of the lag, with a carry.
pub(crate) fn toeplitz_cores<T: Scalar>(column: &Qtt<T>) -> Vec<Core<T>> {
    let adder = |core: &Core<T>| {
        Core::from_fn(2 * core.left, 4, 2 * core.right, |a, mode, b| {
            let (carry_in, carry_out) = (a / core.left, b / core.right);
            match (mode % 2 + 2 * carry_out).checked_sub(mode / 2 + carry_in) {
                Some(lag @ 0..2) => core[(a % core.left, lag, b % core.right)],
                _ => T::zero(),
            }
        })
    };
    let mut cores: Vec<_> = column.cores().iter().map(adder).collect();
    let no_carry = [T::one(), T::zero()];
    close_ends(&no_carry, &mut cores, &no_carry);
    cores
}
