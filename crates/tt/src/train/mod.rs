//! Tensor trains with any mode sizes.

mod arithmetic;
mod contract;
mod core;
mod decompose;
mod memory;
mod round;
mod scaled;
mod slice;
mod tolerance;

use ndarray::{Array3, ArrayView3, ShapeBuilder};

pub(crate) use self::core::Core;
pub(crate) use self::memory::{describe_bytes, element_count, ensure_fits};
pub use self::tolerance::Frobenius;
use crate::linalg::scaling::all_finite;
use crate::{Error, Result, Scalar};

/// A tensor in the tensor train format (Oseledets, 2011).
///
/// The entry at `(i₁, …, i_d)` is the matrix product `G₁[:, i₁, :] ⋯ G_d[:, i_d, :]`, where the
/// core `G_k` has the shape `r_{k−1} × n_k × r_k` and `r₀ = r_d = 1`. Costs are given for `d`
/// modes of size `n` and ranks `r`.
///
/// Every core is finite, but the number of entries and the norm may lie far outside the range
/// of `u64` and `f64`: operations carry their exponents apart.
///
/// ```
/// use ndarray::Array3;
/// use qvolt_tt::{Frobenius, TensorTrain};
///
/// let dense = Array3::from_shape_fn((4, 5, 6), |(i, j, k)| ((i + j + k) as f64).sin());
/// let tolerance = Frobenius::relative(1e-12);
/// let sine = TensorTrain::from_dense(dense.view().into_dyn(), tolerance)?;
/// assert_eq!(sine.ranks(), [1, 2, 2, 1]);
///
/// let square = sine.hadamard(&sine)?.round(tolerance)?;
/// assert_eq!(square.max_rank(), 3);
/// assert!((square.entry(&[1, 2, 3])? - 6f64.sin().powi(2)).abs() < 1e-12);
/// # Ok::<(), qvolt_tt::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct TensorTrain<T> {
    /// Never empty; neighbouring ranks agree and the outer ones are 1.
    pub(crate) cores: Vec<Core<T>>,
}

impl<T: Scalar> TensorTrain<T> {
    /// The train with these cores, each of shape `(left rank, mode size, right rank)`.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`] if there is no core, a core is empty or not finite,
    /// neighbouring ranks differ, or an outer rank is not 1.
    pub fn from_cores(cores: Vec<Array3<T>>) -> Result<Self> {
        let convert = |core: Array3<T>| {
            let (left, mode, right) = core.dim();
            Core::new(left, mode, right, core.t().iter().copied().collect())
        };
        Self::validated(cores.into_iter().map(convert).collect())
    }

    /// The train with these cores, which come from outside the crate.
    pub(crate) fn validated(cores: Vec<Core<T>>) -> Result<Self> {
        check_modes(&cores.iter().map(|core| core.mode).collect::<Vec<_>>())?;
        let mut left = 1;
        for (k, core) in cores.iter().enumerate() {
            let fault = if core.left != left {
                format!("has left rank {}; it must be {left}", core.left)
            } else if k + 1 == cores.len() && core.right != 1 {
                format!("has right rank {}; the last core's must be 1", core.right)
            } else if core.right == 0 {
                "has right rank 0; every rank must be at least 1".to_owned()
            } else if !all_finite(&core.data) {
                "holds an infinity or NaN; every entry must be finite".to_owned()
            } else {
                left = core.right;
                continue;
            };
            return Err(Error::InvalidParameter(format!("core {k} {fault}")));
        }
        Ok(Self { cores })
    }

    /// The tensor of zeros, with all ranks 1. It fails as [`constant`](Self::constant) does.
    pub fn zeros(modes: &[usize]) -> Result<Self> {
        Self::constant(modes, T::zero())
    }

    /// The tensor whose every entry is `value`, with all ranks 1.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`] if there is no mode, a mode has size 0 or `value` is not finite;
    /// [`Error::OutOfMemory`] if the cores do not fit in memory.
    pub fn constant(modes: &[usize], value: T) -> Result<Self> {
        check_modes(modes)?;
        check_finite("the constant", value)?;
        ensure_cores_fit::<T>(modes.iter().map(|&mode| Some(mode)))?;
        let ones = |&mode: &usize| Core::new(1, mode, 1, vec![T::one(); mode]);
        let mut cores: Vec<_> = modes.iter().map(ones).collect();
        cores[0].data.fill(value);
        Ok(Self { cores })
    }

    /// The cores, each of shape `(left rank, mode size, right rank)`.
    pub fn cores(&self) -> Vec<ArrayView3<'_, T>> {
        let views = self.cores.iter().map(|core| {
            ArrayView3::from_shape((core.left, core.mode, core.right).f(), &core.data)
                .expect("a core's data has the size of its shape")
        });
        views.collect()
    }

    /// The sizes `n₁, …, n_d` of the modes.
    pub fn modes(&self) -> Vec<usize> {
        self.cores.iter().map(|core| core.mode).collect()
    }

    /// The `d + 1` ranks `r₀, …, r_d`, of which the first and last are 1.
    pub fn ranks(&self) -> Vec<usize> {
        self.cores.iter().map(|core| core.left).chain([1]).collect()
    }

    /// The largest rank.
    pub fn max_rank(&self) -> usize {
        self.cores.iter().map(|core| core.left).fold(1, usize::max)
    }

    /// The same tensor with its modes in the opposite order.
    fn transposed(&self) -> Self {
        let flip = |core: &Core<T>| {
            Core::from_fn(core.right, core.mode, core.left, |a, i, b| core[(b, i, a)])
        };
        let cores = self.cores.iter().rev().map(flip).collect();
        Self { cores }
    }

    fn check_same_modes(&self, other: &Self) -> Result<()> {
        let (ours, theirs) = (self.modes(), other.modes());
        if ours == theirs {
            return Ok(());
        }
        Err(Error::InvalidParameter(format!(
            "the operands have the modes {ours:?} and {theirs:?}; they must be the same"
        )))
    }
}

fn check_modes(modes: &[usize]) -> Result<()> {
    if modes.is_empty() || modes.contains(&0) {
        return Err(Error::InvalidParameter(format!(
            "the mode sizes are {modes:?}; a train needs at least one mode, and none of size 0"
        )));
    }
    Ok(())
}

fn check_finite<T: Scalar>(name: &str, value: T) -> Result<()> {
    if all_finite(&[value]) {
        return Ok(());
    }
    let message = format!("{name} is {value:?}; it must be finite");
    Err(Error::InvalidParameter(message))
}

/// Refuses cores with these numbers of entries (`None` if it overflows) unless they all fit.
fn ensure_cores_fit<T>(mut sizes: impl Iterator<Item = Option<usize>>) -> Result<()> {
    let total = sizes.try_fold(0usize, |total, size| total.checked_add(size?));
    ensure_fits::<T>(
        total,
        "the train",
        "use smaller modes, or round the operands first",
    )
}
