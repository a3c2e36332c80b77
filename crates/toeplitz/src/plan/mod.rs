//! Operations on slices that share transforms and workspace.

mod solution;

use std::fmt;
use std::ops::ControlFlow;

use crate::convolver::Convolver;
use crate::progress::Progress;
use crate::substitution::{DIRECT_SIZE, System};
use crate::vector::{check_input, check_output};
use crate::{Bini, Error, Result, Scalar, differencing, inversion, memory, newton, product};

/// Transforms and workspace for lower triangular Toeplitz matrices of one size n.
///
/// A matrix is passed as its first column. Every slice must have n finite entries. Large
/// transforms run on the current `rayon` pool; results do not depend on its number of threads.
///
/// ```
/// use qvolt_toeplitz::Plan;
///
/// let mut plan = Plan::new(4)?;
/// let sums = plan.invert(&[1.0, -1.0, 0.0, 0.0])?;
/// let mut vector = [1.0, 2.0, 3.0, 4.0];
/// plan.multiply(&sums, &mut vector)?;
/// assert_eq!(vector, [1.0, 3.0, 6.0, 10.0]);
/// # Ok::<(), qvolt_toeplitz::Error>(())
/// ```
pub struct Plan<T> {
    size: usize,
    convolver: Convolver<T>,
}

impl<T: Scalar> Plan<T> {
    /// Prepares for matrices of `size` rows.
    ///
    /// # Errors
    /// [`Error::Empty`] for size zero, and [`Error::OutOfMemory`] if the workspace does not fit.
    pub fn new(size: usize) -> Result<Self> {
        if size == 0 {
            return Err(Error::Empty);
        }
        memory::ensure_room(Self::workspace_bytes(size as u64))?;
        let convolver = Convolver::new(size)?;
        Ok(Self { size, convolver })
    }

    /// The most memory that a plan of this size needs beyond inputs and result, in any method but
    /// [`refine`](Self::refine).
    ///
    /// For large n it is just over 2n entries at a power of two, and below 2.5n entries otherwise.
    pub fn workspace_bytes(size: u64) -> u128 {
        Convolver::<T>::bytes(size)
    }

    /// The same for [`invert_bini`](Self::invert_bini) followed by [`refine`](Self::refine), which
    /// takes one more vector for the residual.
    pub fn bini_workspace_bytes(size: u64) -> u128 {
        Self::workspace_bytes(size) + u128::from(size) * size_of::<T>() as u128
    }

    /// The number of rows n.
    pub fn size(&self) -> usize {
        self.size
    }

    /// Replaces `vector` v by the product yⱼ = Σₖ aₖ vⱼ₋ₖ, in seven transforms of size n.
    ///
    /// The terms with a₀ or v₀ are added directly. The rest have an error of a few epsilons times
    /// ‖(a₁, a₂, …)‖₂ · ‖(v₁, v₂, …)‖₂ in any entry, so entries far below that lose their digits.
    ///
    /// # Errors
    /// Bad input leaves `vector` as it was. After [`Error::Overflow`] its contents are unspecified.
    pub fn multiply(&mut self, column: &[T], vector: &mut [T]) -> Result<()> {
        self.multiply_with_progress(column, vector, &mut |_| ControlFlow::Continue(()))
    }

    /// [`multiply`](Self::multiply), calling `progress` with the fraction done, from 0 up to 1.
    ///
    /// # Errors
    /// Also [`Error::Cancelled`] if `progress` breaks, after which `vector` is unspecified.
    pub fn multiply_with_progress(
        &mut self,
        column: &[T],
        vector: &mut [T],
        progress: &mut dyn FnMut(f64) -> ControlFlow<()>,
    ) -> Result<()> {
        check_input("column", column, self.size)?;
        check_input("vector", vector, self.size)?;
        let mut progress = Progress::new(Some(progress));
        progress.report(0.0)?;
        product::multiply(&mut self.convolver, column, vector, &mut progress)?;
        check_output(vector)?;
        progress.report(1.0)
    }

    /// The first column of the inverse, by divide and conquer, in ten transforms of size n.
    ///
    /// The inverse B of the leading half gives the rest as −B·C·B, where C is the block below
    /// (Roberts, Savostyanov and Tyrtyshnikov, 2014, section 3.2). The diagonal stays out of the
    /// transforms, so the entries below it are accurate relative to their own norm.
    ///
    /// Four rows of each doubling are checked by direct sums. A step that fails, as for an inverse
    /// that grows fast, is redone by a stable method of cost O(n log² n).
    ///
    /// # Errors
    /// [`Error::Singular`], [`Error::Overflow`], and [`Error::IllConditioned`] if the estimated
    /// error, relative to the largest entry below the diagonal, exceeds a limit that rises from
    /// 10⁻⁹ at n ≤ 1000 to 10⁻⁶ at n ≥ 34 000.
    pub fn invert(&mut self, column: &[T]) -> Result<Vec<T>> {
        self.invert_with_progress(column, &mut |_| ControlFlow::Continue(()))
    }

    /// [`invert`](Self::invert), calling `progress` with the fraction done, from 0 up to 1.
    ///
    /// # Errors
    /// Also [`Error::Cancelled`] if `progress` breaks.
    pub fn invert_with_progress(
        &mut self,
        column: &[T],
        progress: &mut dyn FnMut(f64) -> ControlFlow<()>,
    ) -> Result<Vec<T>> {
        let system = self.system(column)?;
        let mut progress = Progress::new(Some(progress));
        progress.report(0.0)?;
        let mut inverse = memory::zeros(self.size)?;
        if !differencing::try_invert(&mut self.convolver, system, &mut inverse, &mut progress)? {
            inversion::invert(&mut self.convolver, system, &mut inverse, &mut progress)?;
        }
        progress.report(1.0)?;
        Ok(inverse)
    }

    /// The first column of an approximate inverse, by one of the methods that [`Bini`] describes.
    ///
    /// # Errors
    /// [`Error::Singular`], [`Error::Overflow`], and [`Error::BiniFailed`] if growth of the inverse or
    /// ill-conditioning takes the estimated error past 1%.
    pub fn invert_bini(&mut self, column: &[T], method: Bini) -> Result<Vec<T>> {
        let system = self.system(column)?;
        let mut inverse = memory::zeros(self.size)?;
        method.invert(&mut self.convolver, system, &mut inverse)?;
        Ok(inverse)
    }

    /// One Newton step B ← B + B·(I − A·B) on the first column of an approximate inverse, in two
    /// products (Schulz, 1933).
    ///
    /// Returns ‖I − A·B‖₁ from before the step, with a complex entry counted as |re| + |im|. The
    /// step squares I − A·B, so a norm below 1 ensures convergence, and bounds the relative error
    /// of B in the same norm. Rounding leaves a floor that grows with n and with ‖A‖·‖B‖.
    ///
    /// # Errors
    /// [`Error::Singular`], and [`Error::Overflow`] if the iteration has diverged that far.
    pub fn refine(&mut self, column: &[T], inverse: &mut [T]) -> Result<f64> {
        self.system(column)?;
        check_input("approximate inverse", inverse, self.size)?;
        Ok(newton::step(&mut self.convolver, column, inverse)?.residual)
    }

    pub(crate) fn refine_fully(&mut self, column: &[T], inverse: &mut [T]) -> Result<()> {
        self.system(column)?;
        check_input("approximate inverse", inverse, self.size)?;
        newton::iterate(&mut self.convolver, column, inverse)
    }

    pub(crate) fn solve(&mut self, column: &[T], rhs: &[T]) -> Result<Vec<T>> {
        let system = self.system(column)?;
        check_input("right-hand side", rhs, self.size)?;
        let mut x = memory::copy_of(rhs)?;
        if self.size <= DIRECT_SIZE {
            system.substitute(&mut x);
            check_output(&x)?;
        } else {
            let inverse = self.invert(column)?;
            solution::solve(&mut self.convolver, column, &inverse, rhs, &mut x)?;
            solution::check_condition(&inverse, rhs, &x)?;
        }
        Ok(x)
    }

    fn system<'a>(&self, column: &'a [T]) -> Result<System<'a, T>> {
        check_input("column", column, self.size)?;
        System::new(column)
    }
}

impl<T> fmt::Debug for Plan<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut plan = formatter.debug_struct("Plan");
        plan.field("size", &self.size).finish_non_exhaustive()
    }
}
