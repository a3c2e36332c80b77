//! The checks of an operator and its samples.

use super::Operator;
use crate::{Error, Result};

/// The highest order. A derivative beyond it has no digits, and the weights of an integral overflow.
pub(super) const MAX_ORDER: usize = 8;

impl Operator {
    /// Checks the settings, and that `count` samples are enough.
    pub(super) fn check(&self, count: u64) -> Result<()> {
        let alpha = self.rule.alpha;
        let is_valid = (1e-12..=MAX_ORDER as f64).contains(&alpha);
        Error::require(is_valid, "alpha", alpha, "from 1e-12 to 8")?;
        let noise = self.noise.unwrap_or(0.0);
        let is_valid = noise >= 0.0 && noise.is_finite();
        Error::require(is_valid, "noise", noise, "finite and not negative")?;
        let (given, most) = (&self.initial_derivatives, self.rule.differences());
        Error::require(
            given.len() <= most && given.iter().all(|x| x.is_finite()),
            "initial_derivatives",
            given,
            match most {
                0 => "empty for this operator".into(),
                _ => format!("finite, and of orders up to {most} for this operator"),
            },
        )?;
        let least = self.rule.differences() as u64 + 2;
        Error::require(
            count >= least,
            "the number of samples",
            count,
            format_args!("at least {least} for this operator"),
        )?;
        self.options.check()
    }
}

pub(super) fn require_finite(name: &'static str, values: &[f64]) -> Result<()> {
    let Some(index) = values.iter().position(|x| !x.is_finite()) else {
        return Ok(());
    };
    let value = format_args!("{} at index {index}", values[index]);
    Error::require(false, name, value, "finite")
}

/// Checks that there is an increasing time for each of `count` samples, and returns the least step.
pub(super) fn least_step(times: &[f64], count: usize) -> Result<f64> {
    Error::require(
        times.len() == count,
        "the number of times",
        times.len(),
        format_args!("{count}, the number of samples"),
    )?;
    require_finite("a time", times)?;
    let mut least = f64::INFINITY;
    for (index, pair) in (1..).zip(times.windows(2)) {
        Error::require(
            pair[1] > pair[0],
            "a time",
            format_args!("{:?} at index {index}", pair[1]),
            format_args!("later than the one before, {:?}", pair[0]),
        )?;
        least = least.min(pair[1] - pair[0]);
    }
    Error::require(
        least.is_normal() && least / (times[count - 1] - times[0]) >= 1e-290,
        "the least step",
        least,
        "at least 1e-307, and 1e-290 of the span of the times",
    )?;
    Ok(least)
}
