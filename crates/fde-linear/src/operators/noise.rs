//! How much of a result is the noise of its samples, and what to tell the caller.

use super::differences::divided;
use super::rule::{Kind, Rule};
use super::{Applied, Operator};
use crate::check::worse;
use crate::weights::over_gamma;
use crate::{Error, Grid, Result};

/// The rounding of a sample and of the sums over it, relative to its size.
pub(super) const ROUNDING: f64 = 4.0 * f64::EPSILON;
/// Noise beyond this share of the result earns a warning.
const NOTICEABLE: f64 = 1e-6;
/// The values that set the size of a result.
const PROBES: usize = 257;

/// The effect of errors of size `error(j)` in `count` samples. For a derivative the worst errors
/// alternate in sign, and the nearest samples carry nearly all the weight.
pub(super) fn magnified(
    rule: Rule,
    count: usize,
    time: impl Fn(usize) -> f64,
    error: impl Fn(usize) -> f64,
) -> f64 {
    let (m, alpha) = (rule.alpha.ceil() as usize, rule.alpha);
    let largest = || (0..count).map(&error).fold(0.0, f64::max);
    match rule.kind {
        Kind::Integral => {
            return largest() * (time(count - 1) - time(0)).powf(alpha) * over_gamma(alpha + 1.0);
        }
        Kind::GrunwaldLetnikov => {
            return largest() * (m as f64).exp2() * (time(1) - time(0)).powf(-alpha);
        }
        Kind::Caputo | Kind::RiemannLiouville => {}
    }
    let alternating = |j: usize| error(j) * if j.is_multiple_of(2) { 1.0 } else { -1.0 };
    let rest = m as f64 - alpha;
    let near = |j: usize| {
        let difference = divided(j..j + m + 1, &time, alternating)[m];
        difference.abs() * (time(j + m) - time(j)).powf(rest)
    };
    // The one-sided differences at the ends have larger weights.
    let ends = if alpha < 1.0 { 1.0 } else { m as f64 + 2.0 };
    ends * over_gamma(rest + 1.0) * (0..count - m).map(near).fold(0.0, worse)
}

/// The effect of errors of one size on an even grid, in unit steps.
pub(super) fn magnified_evenly(rule: Rule, steps: u64, error: f64) -> f64 {
    if rule.kind == Kind::Integral {
        return magnified(rule, 2, |j| j as f64 * steps as f64, |_| error);
    }
    magnified(
        rule,
        rule.alpha.ceil() as usize + 1,
        |j| j as f64,
        |_| error,
    )
}

/// What is known of a result besides its values.
pub(super) struct Sizes {
    pub steps: u64,
    pub span: f64,
    pub largest_sample: f64,
    pub noise: f64,
}

impl Sizes {
    /// Reports the `values`, which `at` reads, unless the noise is as large as they are.
    pub fn judge<V>(
        &self,
        op: &Operator,
        values: V,
        at: impl Fn(&V, u64) -> Result<f64>,
    ) -> Result<Applied<V>> {
        let noise = self.noise;
        // A result that vanishes, as the derivative of a constant does, is measured by its input.
        let mut size = self.largest_sample * self.span.powf(op.rule.exponent());
        for &index in &Grid::new(1.0, self.steps)?.sample_indices(PROBES)[1..] {
            size = size.max(at(&values, index)?.abs());
        }
        let mut warnings = Vec::new();
        if noise >= size && size > 0.0 && op.rule.kind != Kind::Integral {
            return Err(Error::LostInNoise { noise, size });
        } else if noise > NOTICEABLE * size {
            warnings.push(format!(
                "the noise of the samples can change a value by {noise:.1e}, where the values are \
                 near {size:.1e}"
            ));
        }
        if at(&values, 0)?.is_infinite() {
            let warning = "the Riemann-Liouville derivative is infinite at the first sample, since \
                           y or a lower derivative is not zero there; the Caputo derivative is finite";
            warnings.push(warning.into());
        }
        op.options.reach(1.0)?;
        let (rule, order) = op.rule.name_and_order();
        Ok(Applied {
            values,
            rule,
            order,
            noise,
            warnings,
        })
    }
}

pub(super) fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |most, x| x.abs().max(most))
}

pub(super) fn require_no_overflow(values: &[f64]) -> Result<()> {
    let is_finite = values.iter().all(|x| x.is_finite());
    is_finite.then_some(()).ok_or(Error::Overflow)
}
