//! The kernel, in the forms that a caller may have it.

use std::fmt;
use std::sync::Arc;

use crate::forcing::Batch;
use crate::{Error, Grid, Result};

/// A declared exponent may have as few digits as 0.333.
const SAME_EXPONENT: f64 = 5e-3;

/// The kernel `k(t)` of a [`VolterraProblem`](crate::VolterraProblem). Cloning it is cheap.
#[derive(Clone)]
pub struct Kernel {
    pub(super) factor: Factor,
    /// The factor again, if it prefers many lags at once.
    pub(super) batch: Option<Batch>,
    /// The kernel is `t^(−power)` times the factor.
    pub(super) power: f64,
    /// How the whole kernel is said to start.
    declared: Option<f64>,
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

    /// As [`Self::function`], for one whose every call is costly: `k(lags, values)` writes its
    /// values at up to many thousands of lags.
    pub fn vectorized(k: impl Fn(&[f64], &mut [f64]) + Send + Sync + 'static) -> Self {
        let batch: Batch = Arc::new(k);
        let single = batch.clone();
        Self {
            batch: Some(batch),
            ..Self::function(move |lag| {
                let mut value = [0.0];
                single(&[lag], &mut value);
                value[0]
            })
        }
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
            batch: None,
            power,
            declared: None,
            breakpoints: Arc::new([]),
        }
    }

    /// Lags at which a function jumps, kinks or peaks. A pulse at one of them, or between two, is
    /// found however narrow it is.
    #[must_use]
    pub fn breakpoints(self, lags: &[f64]) -> Self {
        let mut breakpoints = lags.to_vec();
        breakpoints.sort_by(f64::total_cmp);
        Self {
            breakpoints: breakpoints.into(),
            ..self
        }
    }

    /// The `β` for which the kernel starts like `t^(−β)`. That of a function is measured, at lags
    /// below `10⁻¹⁸`; samples have the one that was given.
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
            Factor::Function(f) => {
                (measure_exponent(&**f).map(|own| self.power + own)).or(self.declared)
            }
            Factor::Samples(_) if self.hidden_power() != 0.0 => self.declared,
            Factor::Samples(values) => (*values.first()? != 0.0).then_some(self.power),
        }
    }

    /// Declares that the kernel, as it was given, starts like `t^(−exponent)`, for an exponent below 1.
    ///
    /// [Samples](Self::samples) of a singular kernel need this. The one at 0 is then ignored, and the
    /// broken line is that of `t^exponent·k(t)`. Samples that seem to disagree draw a warning, and a
    /// function that does is refused.
    #[must_use]
    pub fn declare_exponent(self, exponent: f64) -> Self {
        let declared = Some(exponent);
        Self { declared, ..self }
    }

    /// The part of the declared exponent that is still in the factor.
    fn hidden_power(&self) -> f64 {
        self.declared.map_or(0.0, |declared| declared - self.power)
    }

    /// The checked kernel with its declared power taken out of the factor, and any warning.
    pub(super) fn on(&self, grid: Grid) -> Result<(Self, Option<String>)> {
        for exponent in self.declared.into_iter().chain([self.power]) {
            let is_weak = exponent.is_finite() && exponent < 1.0;
            Error::require(is_weak, "exponent", exponent, "below 1")?;
        }
        let (kernel, doubt) = match self.declared {
            Some(declared) => self.taking_out(declared, grid)?,
            None => (self.clone(), None),
        };
        kernel.check(&grid)?;
        Ok((kernel, doubt))
    }

    fn taking_out(&self, declared: f64, grid: Grid) -> Result<(Self, Option<String>)> {
        let hidden = self.hidden_power();
        let plain = Self {
            declared: None,
            ..self.clone()
        };
        let with = |factor| Self::new(declared, factor).breakpoints(&self.breakpoints);
        match (&self.factor, plain.exponent()) {
            (Factor::Function(_), Some(found)) => {
                let expected = format_args!(
                    "the kernel's own, {found:.3}; give the whole kernel, its power of t included, or \
                     declare none"
                );
                let agrees = (declared - found).abs() <= SAME_EXPONENT;
                Error::require(agrees, "exponent", declared, expected)?;
                Ok((plain, None))
            }
            (Factor::Function(k), None) => {
                let k = k.clone();
                let factor = move |t: f64| k(t) * t.powf(hidden);
                Ok((with(Factor::Function(Arc::new(factor))), None))
            }
            (Factor::Samples(values), _)
                if hidden == 0.0 || values.len() as u64 != grid.steps() + 1 =>
            {
                Ok((plain, None))
            }
            (Factor::Samples(values), _) => {
                let factor = smooth_factor(values, hidden, grid);
                // A wrong exponent leaves a power of t, which changes as much from one step to two
                // as ever.
                let is_power = |a: f64, b: f64| (b / a).abs().log2().abs() > hidden.abs() / 2.0;
                let doubt = matches!(factor[..], [_, a, b, ..] if is_power(a, b)).then(|| {
                    format!(
                        "the first samples of the kernel do not follow t^{:?}; check that they hold \
                         the whole kernel, and that the grid resolves it",
                        -declared
                    )
                });
                Ok((with(Factor::Samples(Arc::new(factor))), doubt))
            }
        }
    }

    fn check(&self, grid: &Grid) -> Result<()> {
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
            "finite; for a singular kernel, declare the exponent",
        ))
    }
}

/// Divides the singularity out of the samples, and extrapolates what is left to t = 0.
fn smooth_factor(samples: &[f64], exponent: f64, grid: Grid) -> Vec<f64> {
    let times = (0..).map(|index| grid.time(index));
    let mut factor = Vec::from_iter((samples.iter().zip(times)).map(|(k, t)| k * t.powf(exponent)));
    factor[0] = match factor[1..] {
        [a, b, c, ..] => 3.0 * (a - b) + c,
        [a, b] => 2.0 * a - b,
        _ => factor[1],
    };
    factor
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
