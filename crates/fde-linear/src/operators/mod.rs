//! Fractional integrals and derivatives of sampled functions.

mod compressed;
mod differences;
mod even;
mod exponentials;
mod input;
mod noise;
mod rule;
mod uneven;
mod verdict;

use std::ops::{ControlFlow, RangeInclusive};

use qvolt_tt::Qtt;

use self::rule::{Kind, Rule};
use crate::function::Values;
use crate::{Grid, GridFunction, Options, Result};

/// A fractional integral or derivative of order `α`, from 10⁻¹² to 8, whose lower limit is the time
/// of the first sample.
///
/// Every method checks its input, and fails with [`LostInNoise`](crate::Error::LostInNoise) if a
/// derivative would have no correct digit over most of the interval. The others are
/// `InvalidParameter`, `OutOfMemory`, `Overflow`, `Cancelled` and, for compressed values, `RankLimit`.
///
/// ```
/// use qvolt_fde_linear::Operator;
///
/// let half = Operator::caputo(0.5).of_samples(&[0.0, 0.25, 0.5], 0.25)?;
/// assert!((half.values[2] - 0.797885).abs() < 1e-6);
/// # Ok::<(), qvolt_fde_linear::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Operator {
    rule: Rule,
    initial_derivatives: Vec<f64>,
    noise: Option<f64>,
    options: Options,
}

/// The result of an [`Operator`], and how good it is.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Applied<V> {
    /// The values, one for each sample.
    pub values: V,
    /// The name of the rule.
    pub rule: &'static str,
    /// The power of the step in the rule's error, for smooth samples and at a fixed time.
    pub order: f64,
    /// An estimate of the most that the noise of the samples and rounding change any value. It does
    /// not include the error of the rule.
    pub noise: f64,
    /// The runs of indices at which the noise leaves no digit. A warning gives their times.
    pub lost: Vec<RangeInclusive<u64>>,
    /// What a user should know before trusting the values.
    pub warnings: Vec<String>,
}

impl Operator {
    /// `I^α y(t) = 1/Γ(α) · ∫₀ᵗ (t − s)^(α−1)·y(s) ds`, which is 0 at the first sample.
    ///
    /// The product trapezoidal rule integrates the broken line through the samples exactly, and has
    /// order 2 (Diethelm, Ford and Freed, 2002).
    pub fn integral(alpha: f64) -> Self {
        Self::new(Kind::Integral, alpha)
    }

    /// `I^(m−α) y^(m)` with `m = ⌈α⌉`, which is 0 at the first sample.
    ///
    /// The L1 rule (Oldham and Spanier, 1974) differentiates a broken line exactly, and has order
    /// `m + 1 − α`. The line runs through the samples or, for `α > 1`, through second-order finite
    /// differences for `y^(m−1)`. For a whole `α`, these differences are the result at every sample.
    pub fn caputo(alpha: f64) -> Self {
        Self::new(Kind::Caputo, alpha)
    }

    /// `(I^(m−α) y)^(m)`: the [Caputo](Self::caputo) derivative, by the same rule, plus
    /// `Σ y^(k)(0)·t^(k−α)/Γ(k+1−α)` over `k < m`.
    ///
    /// At the first sample it is the limit, which is **infinite** unless that sum vanishes.
    pub fn riemann_liouville(alpha: f64) -> Self {
        Self::new(Kind::RiemannLiouville, alpha)
    }

    /// `h^(−α)·Σ (−1)^k·C(α, k)·y(t − k·h)`, which is `h^(−α)·y(0)` at the first sample.
    ///
    /// It tends to the [Riemann-Liouville](Self::riemann_liouville) derivative with order 1 (Podlubny,
    /// 1999). Uneven samples have no such sum, so they get that derivative and a warning.
    pub fn grunwald_letnikov(alpha: f64) -> Self {
        Self::new(Kind::GrunwaldLetnikov, alpha)
    }

    fn new(kind: Kind, alpha: f64) -> Self {
        Self {
            rule: Rule { kind, alpha },
            initial_derivatives: Vec::new(),
            noise: None,
            options: Options::new(),
        }
    }

    /// Gives `y'(0), y''(0), …` to a Caputo or Riemann-Liouville derivative of order above 1.
    ///
    /// Otherwise they come from the first samples, which is accurate only if `y` is smooth there.
    /// For a `y` that starts like `t^α`, the order of the rule then falls to `α + 1 − m`.
    #[must_use]
    pub fn initial_derivatives(self, derivatives: impl Into<Vec<f64>>) -> Self {
        Self {
            initial_derivatives: derivatives.into(),
            ..self
        }
    }

    /// Declares the largest error of a sample, from which [`Applied::noise`] follows.
    ///
    /// The default is the rounding of doubles. For compressed values it is measured from the jumps
    /// between their segments, and is at least `10⁻¹³·max|y|`.
    #[must_use]
    pub fn noise(self, error: f64) -> Self {
        Self {
            noise: Some(error),
            ..self
        }
    }

    /// Limits the ranks of compressed values. The default is 256.
    #[must_use]
    pub fn max_rank(self, max_rank: usize) -> Self {
        Self {
            options: self.options.max_rank(max_rank),
            ..self
        }
    }

    /// Reports the fraction done. `Break` cancels the work.
    #[must_use]
    pub fn progress(
        self,
        progress: impl Fn(f64) -> ControlFlow<()> + Send + Sync + 'static,
    ) -> Self {
        Self {
            options: self.options.progress(progress),
            ..self
        }
    }

    /// Applies the operator to samples that are `step` apart, by FFT in `O(n log n)`.
    pub fn of_samples(&self, samples: &[f64], step: f64) -> Result<Applied<Vec<f64>>> {
        even::apply(self, samples, step)
    }

    /// Applies the operator to samples at any increasing `times`, in `O(n·log(span/least step))`.
    ///
    /// The rule is that of [`Self::of_samples`] with the true steps. The kernel of its history is a
    /// sum of exponentials (Jiang, Zhang, Zhang and Zhang, 2017), good to 13 digits.
    pub fn of_uneven_samples(&self, times: &[f64], samples: &[f64]) -> Result<Applied<Vec<f64>>> {
        uneven::apply(self, times, samples)
    }

    /// Applies the operator to a function on a grid, such as a solution. Compressed values stay
    /// compressed, and take `O(log n)` time.
    pub fn of_function(&self, y: &GridFunction) -> Result<Applied<GridFunction>> {
        if let Some(rest) = y.as_qtt() {
            return self.of_qtt(y.y0, rest, y.grid);
        }
        let applied = self.of_samples(&y.to_vec()?, y.grid.step_size())?;
        Ok(applied.map(|mut values| GridFunction {
            grid: y.grid,
            y0: values.remove(0),
            values: Values::Dense(values),
        }))
    }

    /// Applies the operator to the values `y0` at index 0 and `rest[k]` at index `k + 1` of `grid`,
    /// in `O(log n)`. Entries beyond the last step are ignored.
    pub fn of_qtt(&self, y0: f64, rest: &Qtt<f64>, grid: Grid) -> Result<Applied<GridFunction>> {
        compressed::apply(self, y0, rest, grid)
    }
}

impl<V> Applied<V> {
    fn map<U>(self, convert: impl FnOnce(V) -> U) -> Applied<U> {
        Applied {
            values: convert(self.values),
            rule: self.rule,
            order: self.order,
            noise: self.noise,
            lost: self.lost,
            warnings: self.warnings,
        }
    }
}
