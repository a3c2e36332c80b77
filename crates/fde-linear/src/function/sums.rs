//! Sums, integrals and the Laplace transform, at a cost of `O(log n)` for compressed values.

use num_complex::Complex64;
use qvolt_tt::{Qtt, Scalar};

use super::{GridFunction, Values};
use crate::dense::check_memory;
use crate::{Error, Result};

impl GridFunction {
    /// `y₀ + y₁ + … + y_n`.
    ///
    /// # Errors
    /// Like every sum here, [`Error::Overflow`] if it overflows.
    pub fn sum(&self) -> Result<f64> {
        let rest = match &self.values {
            Values::Dense(values) => running_sums(values.iter().copied()).last().unwrap_or(0.0),
            Values::Compressed(values) => values.sum()?,
        };
        finite(self.y0 + rest)
    }

    /// The integral over `[0, T]`, by the trapezoidal rule.
    pub fn integral(&self) -> Result<f64> {
        let ends = self.y0 / 2.0 + self.at_index(self.grid.steps())? / 2.0;
        finite(self.grid.step_size() * (self.sum()? - ends))
    }

    /// The sums `y₀ + … + y_j` for every `j`.
    pub fn cumulative_sum(&self) -> Result<Self> {
        self.accumulate(self.y0, self.y0, 1.0, 0.0)
    }

    /// The integrals from 0 to every `t_j`, by the trapezoidal rule.
    pub fn cumulative_integral(&self) -> Result<Self> {
        let step = self.grid.step_size();
        self.accumulate(0.0, step / 2.0 * self.y0, step, -step / 2.0)
    }

    /// `first` at index 0, and then `offset + weight·(y₁ + … + y_j) + last·y_j`.
    fn accumulate(&self, first: f64, offset: f64, weight: f64, last: f64) -> Result<Self> {
        let values = match &self.values {
            Values::Dense(values) => {
                check_memory(8 * values.len() as u128)?;
                let sums = running_sums(values.iter().copied()).zip(values);
                Values::Dense(
                    sums.map(|(sum, y)| finite(offset + weight * sum + last * y))
                        .collect::<Result<_>>()?,
                )
            }
            Values::Compressed(values) => {
                let mut sums = values
                    .cumulative_sum()?
                    .scale(weight)?
                    .add(&Qtt::constant(values.bits(), finite(offset)?)?)?;
                if last != 0.0 {
                    sums = sums.add(&values.scale(last)?)?;
                }
                Values::Compressed(sums.restrict(..self.grid.steps()))
            }
        };
        Ok(Self {
            grid: self.grid,
            y0: first,
            values,
        })
    }

    /// The discrete Laplace transform `h·Σ exp(−s·t_j)·y_j` over `j = 0..=n`, at a real or complex
    /// `s` (Roberts, Savostyanov and Tyrtyshnikov, 2014, equation 26).
    ///
    /// As an approximation of the integral over `[0, ∞)` it has an error of `h·y₀/2`, and needs
    /// `exp(−s·T)` to be negligible.
    pub fn laplace<T: Scalar>(&self, s: T) -> Result<T> {
        Error::require(s.modulus().is_finite(), "s", s, "finite")?;
        let rate: Complex64 = (s * -self.grid.step_size()).into();
        let rest = match &self.values {
            Values::Dense(values) => {
                let terms = values
                    .iter()
                    .enumerate()
                    .map(|(k, &y)| (rate * k as f64).exp() * y);
                running_sums(terms).last().unwrap_or_default()
            }
            Values::Compressed(values) => values.to_complex().times_exponential(rate)?.sum()?,
        };
        finite(T::nearest(
            (rest * rate.exp() + self.y0) * self.grid.step_size(),
        ))
    }
}

/// Kahan's compensated sums.
fn running_sums<T: Scalar>(terms: impl Iterator<Item = T>) -> impl Iterator<Item = T> {
    terms.scan((T::zero(), T::zero()), |(sum, excess), term| {
        let corrected = term - *excess;
        let next = *sum + corrected;
        (*sum, *excess) = (next, (next - *sum) - corrected);
        Some(next)
    })
}

fn finite<T: Scalar>(value: T) -> Result<T> {
    if value.modulus().is_finite() {
        Ok(value)
    } else {
        Err(Error::Overflow)
    }
}
