//! From a train to numbers: entries, sums, inner products and the dense tensor.

use ndarray::{ArrayD, IxDyn, ShapeBuilder};

use super::scaled::{Scaled, add_exponents, pass_through};
use super::{Core, TensorTrain, element_count, ensure_fits};
use crate::matrix::Matrix;
use crate::{Error, Result, Scalar};

impl<T: Scalar> TensorTrain<T> {
    /// The entry at `index`, at a cost of `O(d·r²)`.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`] unless there is one index in range for each mode;
    /// [`Error::Overflow`] if the entry is above the range of `f64`.
    pub fn entry(&self, index: &[usize]) -> Result<T> {
        let pairs = self.cores.iter().zip(index);
        if index.len() != self.cores.len() || pairs.clone().any(|(core, &i)| i >= core.mode) {
            return Err(Error::InvalidParameter(format!(
                "the index {index:?} is outside the modes {:?}; \
                 give one index for each mode, counted from 0",
                self.modes()
            )));
        }
        let product = pairs.fold(Scaled::one(), |product, (core, &i)| {
            product.times(&core.restricted(i..i + 1))
        });
        Ok(product.into_column()?[0])
    }

    /// The sum of all entries, at a cost of `O(d·n·r²)`.
    ///
    /// # Errors
    /// [`Error::Overflow`] if it is above the range of `f64`.
    pub fn sum(&self) -> Result<T> {
        Self::constant(&self.modes(), T::one())?.dot(self)
    }

    /// The inner product `Σ conj(self) · other`, at a cost of `O(d·n·r³)`.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`] if the modes differ; [`Error::Overflow`] if the product is above
    /// the range of `f64`.
    pub fn dot(&self, other: &Self) -> Result<T> {
        self.check_same_modes(other)?;
        // The rows of `product` run over our bond and have exponents of their own.
        let (mut product, mut row_exponents) = (Scaled::one(), vec![Some(0)]);
        for (ours, theirs) in self.cores.iter().zip(&other.cores) {
            let size = element_count(&[ours.left.max(ours.right), ours.mode, theirs.right]);
            ensure_fits::<T>(size, "the inner product", "round the operands first")?;
            let half = product.times(theirs);
            let (ours, exponents) = pass_through(&row_exponents, ours);
            let adjoint = half.matrix.adjoint().view().times(ours.tall());
            let adjoint = Scaled::new(adjoint, &exponents);
            product = Scaled::new(adjoint.matrix.adjoint(), &half.exponents);
            row_exponents = adjoint.exponents;
        }
        product.exponents = add_exponents(&product.exponents, &row_exponents);
        Ok(product.into_column()?[0])
    }

    /// All `N` entries as an array in Fortran order, at a cost of about `2·N·r`.
    ///
    /// # Errors
    /// [`Error::OutOfMemory`] if they do not fit in memory; [`Error::Overflow`] if one is above the
    /// range of `f64`.
    pub fn to_dense(&self) -> Result<ArrayD<T>> {
        let modes = self.modes();
        let count = element_count(&modes);
        let remedy = "read single entries, or a slice";
        ensure_fits::<T>(count, "the dense tensor", remedy)?;
        let count = count.unwrap_or(usize::MAX);

        // Expanding each half on its own keeps the partial products far smaller than the result.
        let expand = |cores: &[Core<T>]| {
            cores.iter().try_fold(Scaled::one(), |product, core| {
                let size = element_count(&[product.matrix.rows, core.mode, core.right]);
                let size = size.and_then(|size| size.checked_add(count));
                ensure_fits::<T>(size, "the dense tensor", remedy).map(|()| product.times(core))
            })
        };
        let mut rows = 1;
        let in_first_half = modes.iter().take_while(|&&mode| {
            rows *= mode;
            rows <= count / rows
        });
        let middle = in_first_half.count();
        let mut left = expand(&self.cores[..middle])?;
        let right = expand(&self.transposed().cores[..modes.len() - middle])?;
        left.exponents = add_exponents(&left.exponents, &right.exponents);
        let right = as_last_core(&right.matrix, &modes[middle..]);
        let entries = left.times(&right).into_column()?;
        Ok(ArrayD::from_shape_vec(IxDyn(&modes).f(), entries).expect("one entry for each index"))
    }
}

/// Turns a product that was built from the right, with its last mode fastest, into one core.
fn as_last_core<T: Scalar>(product: &Matrix<T>, modes: &[usize]) -> Core<T> {
    let shape = [&[product.cols], modes].concat();
    let array = ndarray::ArrayViewD::from_shape(shape, &product.data);
    let array = array.expect("one row for each index");
    let data = array.t().iter().copied().collect();
    Core::new(product.cols, product.rows, 1, data)
}
