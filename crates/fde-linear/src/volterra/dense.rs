//! The dense solve, by FFT.

use qvolt_toeplitz::Plan;
use rayon::prelude::*;

use super::growth::{Inverse, climb};
use super::rule::{Rule, relative};
use crate::attempt::Outcome;
use crate::check::{Quality, probes, worse};
use crate::dense::{check_memory, chunks, largest_modulus, reversed_dot};
use crate::function::Values;
use crate::{Error, Options, Result};

const MOST_REFINEMENTS: usize = 3;

/// A run of entries, and the index of the first.
type Chunk<'a> = (u64, &'a mut [f64]);

/// A damped leading block of the system, and its inverse.
struct Inverted {
    rate: f64,
    plan: Plan<f64>,
    column: Vec<f64>,
    rhs: Vec<f64>,
    inverse: Vec<f64>,
}

impl Inverted {
    fn new(rule: &Rule, options: &Options, len: u64, rate: f64) -> Result<Self> {
        let (mut column, mut rhs) = (vec![0.0; len as usize], vec![0.0; len as usize]);
        let fill = |((start, column), (_, rhs)): (Chunk, Chunk)| {
            rule.forcing.fill(&rule.grid, start + 1, rhs)?;
            rhs.iter_mut().for_each(|g| *g *= rule.sign);
            rule.fill(start, column, Some(rhs))?;
            if !(largest_modulus(column) + largest_modulus(rhs)).is_finite() {
                return Err(Error::Overflow);
            }
            times_exponential(column, start, -rate);
            times_exponential(rhs, start, -rate);
            Ok(())
        };
        let filled = chunks(&mut column).zip(chunks(&mut rhs)).map(fill);
        filled.find_first(Result::is_err).unwrap_or(Ok(()))?;

        let share = len as f64 / rule.grid.steps() as f64;
        let mut plan = Plan::new(column.len())?;
        let progress = &mut options.stage(0.1 * share..0.6 * share);
        let inverse = match plan.invert_with_progress(&column, progress) {
            Err(qvolt_toeplitz::Error::IllConditioned { .. }) => Err(Error::Breakdown(
                "the equation is so ill-conditioned that rounding swamps its solution".into(),
            )),
            inverse => inverse.map_err(Error::from),
        }?;
        Ok(Self {
            rate,
            plan,
            column,
            rhs,
            inverse,
        })
    }

    /// The largest residual at the probes, by direct sums.
    fn residual(&self, y: &[f64]) -> f64 {
        let row = |k: usize| (reversed_dot(&self.column[..=k], &y[..=k]) - self.rhs[k]).abs();
        let rows = probes(y.len() as u64).into_iter();
        rows.map(|k| row(k as usize)).fold(0.0, worse)
    }

    /// One step of iterative refinement. Returns the size of the undamped correction.
    fn refine(&mut self, y: &mut [f64]) -> Result<f64> {
        let mut excess = y.to_vec();
        self.plan.multiply(&self.column, &mut excess)?;
        excess.iter_mut().zip(&self.rhs).for_each(|(x, b)| *x -= b);
        self.plan.multiply(&self.inverse, &mut excess)?;
        y.iter_mut().zip(&excess).for_each(|(y, x)| *y -= x);
        times_exponential(&mut excess, 0, self.rate);
        Ok(largest_modulus(&excess))
    }
}

impl Inverse for Inverted {
    fn rate(&self) -> f64 {
        self.rate
    }

    fn mass(&self, len: u64, rate: f64) -> Result<f64> {
        let entries = &self.inverse[..len as usize];
        if rate == 0.0 {
            return Ok(mass(entries));
        }
        let decay = (-rate).exp();
        Ok(entries.iter().fold(0.0, |sum, x| (sum + x.abs()) * decay))
    }
}

pub(super) fn solve(rule: &Rule, options: &Options) -> Result<Outcome> {
    let steps = rule.grid.steps();
    check_memory(5 * 8 * u128::from(steps) + Plan::<f64>::workspace_bytes(steps))?;
    let mut system = climb(steps, |len, rate| Inverted::new(rule, options, len, rate))?;
    let mut y = system.rhs.clone();
    let progress = &mut options.stage(0.6..0.9);
    system
        .plan
        .multiply_with_progress(&system.inverse, &mut y, progress)?;

    let (row_sum, inverse_mass) = (mass(&system.column), mass(&system.inverse));
    let (damped_size, growth) = (
        largest_modulus(&y),
        (system.rate * (steps - 1) as f64).exp(),
    );
    let undamped = |y: &[f64]| {
        let mut y = y.to_vec();
        times_exponential(&mut y, 0, system.rate);
        largest_modulus(&y)
    };
    let size = if system.rate == 0.0 {
        damped_size
    } else {
        undamped(&y)
    };
    let allowed = options.working_tol() * size.max(rule.y0.abs());
    let floor =
        growth * rule.rounding_error(inverse_mass, largest_modulus(&system.rhs), damped_size);

    // This bound is cheap and mostly enough. A correction shows what the error really is.
    let mut residual = system.residual(&y);
    let mut error = growth * inverse_mass * (2.0 * residual + f64::EPSILON * row_sum * damped_size);
    for _ in 0..MOST_REFINEMENTS {
        if error + floor <= allowed || error <= floor {
            break;
        }
        options.reach(0.9)?;
        error = 2.0 * system.refine(&mut y)?;
        residual = system.residual(&y);
    }

    times_exponential(&mut y, 0, system.rate);
    let max_abs = worse(rule.y0.abs(), largest_modulus(&y));
    if !max_abs.is_finite() {
        return Err(Error::Overflow);
    }
    let residual = relative(growth * residual / row_sum, max_abs);
    Ok(Outcome {
        components: rule.solution(Values::Dense(y)),
        quality: Quality {
            residual,
            error_estimate: worse(residual, relative(error + floor, max_abs)),
            max_abs,
        },
        forcing_evaluations: steps + 1,
        saw_only_zeros: false,
        max_rank: None,
    })
}

/// The sum of the moduli.
fn mass(values: &[f64]) -> f64 {
    let mut sums = [0.0; 8];
    for run in values.chunks(sums.len()) {
        sums.iter_mut()
            .zip(run)
            .for_each(|(sum, x)| *sum += x.abs());
    }
    sums.iter().sum()
}

/// Multiplies entry `k` by `exp(rate·k)`, for values that begin at entry `start`.
pub(super) fn times_exponential(values: &mut [f64], start: u64, rate: f64) {
    if rate != 0.0 {
        let entries = values.iter_mut().zip(start..);
        entries.for_each(|(x, k)| *x *= (rate * k as f64).exp());
    }
}
