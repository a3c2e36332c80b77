//! The matrix type: one call for each operation.

use crate::substitution::System;
use crate::vector::{check_input, check_output};
use crate::{Bini, Error, Plan, Result, Scalar, memory};

/// The n × n matrix with `column[j − k]` in row j and column k for j ≥ k, and zeros above.
///
/// Each FFT method makes its own [`Plan`], and fails with [`Error::OutOfMemory`] before it starts
/// if it cannot fit. Keep a `Plan` to reuse the workspace or to follow progress.
///
/// ```
/// use qvolt_toeplitz::LowerToeplitz;
///
/// let matrix = LowerToeplitz::new(vec![1.0, -1.0, -1.0, 0.0, 0.0, 0.0])?;
/// assert_eq!(matrix.inverse()?.column(), [1.0, 1.0, 2.0, 3.0, 5.0, 8.0]);
/// # Ok::<(), qvolt_toeplitz::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct LowerToeplitz<T> {
    column: Vec<T>,
}

impl<T: Scalar> LowerToeplitz<T> {
    /// The matrix with this first column.
    ///
    /// # Errors
    /// [`Error::Empty`] and [`Error::NotFinite`].
    pub fn new(column: Vec<T>) -> Result<Self> {
        if column.is_empty() {
            return Err(Error::Empty);
        }
        check_input("column", &column, column.len())?;
        Ok(Self { column })
    }

    /// The number of rows n.
    pub fn size(&self) -> usize {
        self.column.len()
    }

    /// The first column.
    pub fn column(&self) -> &[T] {
        &self.column
    }

    /// Gives up the first column without copying it.
    pub fn into_column(self) -> Vec<T> {
        self.column
    }

    /// The product with `vector`, in O(n log n). See [`Plan::multiply`] for accuracy and errors.
    pub fn apply(&self, vector: &[T]) -> Result<Vec<T>> {
        let mut plan = self.plan(1)?;
        let mut product = memory::copy_of(vector)?;
        plan.multiply(&self.column, &mut product)?;
        Ok(product)
    }

    /// The inverse by divide and conquer, in O(n log n). See [`Plan::invert`] for accuracy and
    /// errors.
    pub fn inverse(&self) -> Result<Self> {
        let column = self.plan(1)?.invert(&self.column)?;
        Ok(Self { column })
    }

    /// An approximate inverse by either of Bini's methods, with any εⁿ. See [`Plan::invert_bini`]
    /// for the errors.
    pub fn inverse_bini(&self, method: Bini) -> Result<Self> {
        let column = self.plan(1)?.invert_bini(&self.column, method)?;
        Ok(Self { column })
    }

    /// The inverse, by Newton steps ([`Plan::refine`]) from `approximate` until they reach rounding
    /// level. Each step costs more than [`inverse`](Self::inverse) does.
    ///
    /// # Errors
    /// [`Error::NotConverged`] if the steps diverge, or stall above the error that
    /// [`Plan::invert`] accepts. Also [`Error::Singular`] and [`Error::LengthMismatch`].
    pub fn refine_inverse(&self, approximate: Self) -> Result<Self> {
        let mut column = approximate.column;
        self.plan(1)?.refine_fully(&self.column, &mut column)?;
        Ok(Self { column })
    }

    /// The solution x of A·x = `rhs`, as the inverse times `rhs`, in O(n log n).
    ///
    /// Four rows are checked by direct sums. If their residual is above rounding level, one step of
    /// iterative refinement follows, and if that fails a stable method of cost O(n log² n).
    ///
    /// # Errors
    /// Those of [`Plan::invert`], and a `rhs` of the wrong length or not finite. [`Error::IllConditioned`]
    /// also if the rounding of one entry of `rhs` would change the solution by 10⁻⁶ of its size.
    pub fn solve(&self, rhs: &[T]) -> Result<Vec<T>> {
        self.plan(2)?.solve(&self.column, rhs)
    }

    /// The solution of A·x = `rhs` from xⱼ = (rhsⱼ − Σₖ₌₁..ⱼ aₖ xⱼ₋ₖ) / a₀, in n²/2 products.
    ///
    /// Each row's residual is at the rounding level of its own terms. The conditioning is not
    /// checked.
    ///
    /// # Errors
    /// [`Error::Singular`], [`Error::Overflow`], and a `rhs` of the wrong length or not finite.
    pub fn solve_by_substitution(&self, rhs: &[T]) -> Result<Vec<T>> {
        check_input("right-hand side", rhs, self.size())?;
        self.substitute(memory::copy_of(rhs)?)
    }

    /// The inverse by [`solve_by_substitution`](Self::solve_by_substitution), in n²/2 products.
    pub fn inverse_by_substitution(&self) -> Result<Self> {
        let mut unit = memory::zeros(self.size())?;
        unit[0] = T::one();
        let column = self.substitute(unit)?;
        Ok(Self { column })
    }

    fn substitute(&self, mut x: Vec<T>) -> Result<Vec<T>> {
        System::new(&self.column)?.substitute(&mut x);
        check_output(&x)?;
        Ok(x)
    }

    /// A plan, if it fits in memory together with this many more vectors.
    fn plan(&self, vectors: u128) -> Result<Plan<T>> {
        let workspace = Plan::<T>::workspace_bytes(self.size() as u64);
        memory::ensure_room(workspace + vectors * size_of_val(self.column()) as u128)?;
        Plan::new(self.size())
    }
}
