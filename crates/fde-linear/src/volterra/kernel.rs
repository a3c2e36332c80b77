//! The kernel, in the forms that a caller may have it.

use std::fmt;
use std::sync::Arc;

use crate::{Error, Grid, Result};

/// The kernel `k(t)` of a [`Volterra`](crate::Volterra) equation. Cloning it is cheap.
#[derive(Clone)]
pub struct Kernel {
    pub(super) factor: Factor,
    /// The declared `β`: the kernel is `t^(−β)` times the factor.
    pub(super) power: f64,
    pub(super) breakpoints: Arc<[f64]>,
}

#[derive(Clone)]
pub(super) enum Factor {
    Function(Arc<dyn Fn(f64) -> f64 + Send + Sync>),
    Samples(Arc<Vec<f64>>),
}

impl Kernel {
    /// A function of the lag. It is called anywhere in `0 < t ≤ t_end`, and never at 0.
    ///
    /// It may have any integrable singularity at 0, such as a power, a sum of powers or a
    /// logarithm, and may jump, oscillate or decay within one step. What cannot be integrated to
    /// rounding accuracy is refused. A pulse narrower than `t_end/19000` needs
    /// [`Self::breakpoints`], unless it is at 0.
    pub fn function(k: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Self {
        Self::singular(0.0, k)
    }

    /// `t^(−exponent)·factor(t)`, for an exponent below 1. The factor is as in [`Self::function`].
    pub fn singular(exponent: f64, factor: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Self {
        Self::new(exponent, Factor::Function(Arc::new(factor)))
    }

    /// The broken line through the values at all `steps + 1` grid points, from `t = 0` to `t_end`.
    pub fn samples(values: Vec<f64>) -> Self {
        Self::singular_samples(0.0, values)
    }

    /// `t^(−exponent)` times the broken line through `factor`, which is as in [`Self::samples`].
    pub fn singular_samples(exponent: f64, factor: Vec<f64>) -> Self {
        Self::new(exponent, Factor::Samples(Arc::new(factor)))
    }

    fn new(power: f64, factor: Factor) -> Self {
        Self {
            factor,
            power,
            breakpoints: Arc::new([]),
        }
    }

    /// Lags at which a function jumps, kinks or peaks. A pulse at one of them, or between two, is
    /// found however narrow it is.
    #[must_use]
    pub fn breakpoints(self, mut breakpoints: Vec<f64>) -> Self {
        breakpoints.sort_by(f64::total_cmp);
        Self {
            breakpoints: breakpoints.into(),
            ..self
        }
    }

    /// The `β` for which the kernel starts like `t^(−β)`: the declared exponent, plus that of a
    /// function, which is measured at lags below `10⁻¹⁸`.
    ///
    /// It is 0 for a kernel with a finite value at 0, and negative for one that vanishes there. It
    /// is `None` if no single power fits, as for a logarithm or for a kernel that starts as zero.
    ///
    /// ```
    /// use qvolt_fde_linear::Kernel;
    ///
    /// assert_eq!(Kernel::function(|t| (-t).exp() / t.sqrt()).exponent(), Some(0.5));
    /// assert_eq!(Kernel::function(f64::ln).exponent(), None);
    /// ```
    pub fn exponent(&self) -> Option<f64> {
        match &self.factor {
            Factor::Function(f) => Some(self.power + measure_exponent(&**f)?),
            Factor::Samples(values) => (*values.first()? != 0.0).then_some(self.power),
        }
    }

    pub(super) fn check(&self, grid: &Grid) -> Result<()> {
        let is_weak = self.power.is_finite() && self.power < 1.0;
        Error::require(is_weak, "the kernel's exponent", self.power, "below 1")?;
        for &time in &*self.breakpoints {
            grid.locate("a breakpoint of the kernel", time)?;
        }
        let Factor::Samples(values) = &self.factor else {
            return Ok(());
        };
        Error::require(
            values.len() as u64 == grid.steps() + 1,
            "the number of kernel samples",
            values.len(),
            format_args!("steps + 1 = {}, one for each grid point", grid.steps() + 1),
        )?;
        let Some(index) = values.iter().position(|value| !value.is_finite()) else {
            return Ok(());
        };
        Err(refusal(
            format!("{} in sample {index}", values[index]),
            "finite; for a singular kernel, declare the exponent and sample the smooth factor",
        ))
    }
}

/// The error for a kernel that cannot be used.
pub(super) fn refusal(fault: String, expected: &str) -> Error {
    Error::InvalidParameter {
        name: "the kernel",
        value: fault,
        expected: expected.into(),
    }
}

/// The slope of `log|f|` against `−log t`, at the smallest lags that do not underflow in `f`.
fn measure_exponent(f: &dyn Fn(f64) -> f64) -> Option<f64> {
    [(-256, 64), (-128, 16), (-64, 2)]
        .into_iter()
        .find_map(|(start, octaves)| {
            let [a, b, c] = [0, 1, 2].map(|i| f(2.0_f64.powi(start - i * octaves)));
            let [outer, inner] = [b / a, c / b].map(|ratio| ratio.log2() / f64::from(octaves));
            let is_power = c.is_normal() && (outer - inner).abs() < 1e-9;
            is_power.then_some(if inner.abs() < 1e-9 { 0.0 } else { inner })
        })
}

impl fmt::Debug for Kernel {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let power = self.power;
        match &self.factor {
            Factor::Function(_) => write!(out, "Kernel::singular({power:?}, ..)"),
            Factor::Samples(values) => {
                let count = values.len();
                write!(out, "Kernel::singular_samples({power:?}, {count} values)")
            }
        }
    }
}
