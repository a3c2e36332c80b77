//! Evenly spaced samples, by FFT.

use qvolt_toeplitz::Plan;
use rayon::prelude::*;

use super::differences::{derivative, start};
use super::input::require_finite;
use super::noise::{ROUNDING, largest, magnified_evenly, require_no_overflow};
use super::rule::Convolution;
use super::verdict::{Noise, Sizes};
use super::{Applied, Operator};
use crate::dense::check_memory;
use crate::{Options, Result, Weights};

/// The entries that one thread takes at a time.
const RUN: usize = 1 << 16;
/// Each prefix is this much shorter than the one before.
const SHORTER: usize = 8;

pub(super) fn apply(op: &Operator, y: &[f64], step: f64) -> Result<Applied<Vec<f64>>> {
    op.check(y.len() as u64)?;
    require_finite("a sample", y)?;
    let (rule, steps) = (op.rule, y.len() as u64 - 1);
    let gain = rule.gain(step)?;
    check_memory(16 * y.len() as u128 + Plan::<f64>::workspace_bytes(steps))?;

    let start = start(op, |j| j as f64, step, y);
    let v = |j| derivative(rule.differences(), j, |j| j as f64, y);
    let mut values = vec![gain * start.value; y.len()];
    let rest = &mut values[1..];
    if rule.is_local() {
        fill(rest, |k| gain * v(k + 1));
    } else {
        convolve(&Convolution::new(&start), v, gain, rest, &op.options)?;
    }
    require_no_overflow(&values[usize::from(start.value.is_infinite())..])?;

    let largest_sample = largest(y);
    let error = op.noise.unwrap_or(0.0).max(ROUNDING * largest_sample);
    let sizes = Sizes {
        steps,
        span: steps as f64 * step,
        largest_sample,
        noise: Noise::Uniform(gain * magnified_evenly(rule, steps, error)),
    };
    sizes.judge(op, values, |values, j| Ok(values[j as usize]))
}

/// Writes the results from index 1 on.
fn convolve(
    rule: &Convolution<'_>,
    v: impl Fn(usize) -> f64 + Sync,
    gain: f64,
    results: &mut [f64],
    options: &Options,
) -> Result<()> {
    let mut weights = vec![0.0; results.len()];
    fill_smooth(&mut weights, 0, |p| rule.lag(p));
    // An FFT errs in proportion to its largest values, so the early ones come again from prefixes.
    let (mut len, mut done) = (results.len(), 0.1);
    while len > 0 {
        let prefix = &mut results[..len];
        fill(prefix, |k| v(k + 1) - rule.offset);
        require_no_overflow(prefix)?;
        let until = done + (1.0 - done) * 0.8;
        let progress = &mut options.stage(done..until);
        Plan::new(len)?.multiply_with_progress(&weights[..len], prefix, progress)?;
        (len, done) = (len / SHORTER, until);
    }
    if rule.has_boundary() {
        fill_smooth(&mut weights, 1, |j| rule.boundary(j));
        results.iter_mut().zip(weights).for_each(|(x, w)| *x += w);
    }
    results.iter_mut().for_each(|x| *x *= gain);
    Ok(())
}

fn fill(values: &mut [f64], entry: impl Fn(usize) -> f64 + Sync) {
    let entries = values.par_iter_mut().enumerate().with_min_len(RUN);
    entries.for_each(|(k, value)| *value = entry(k));
}

fn fill_smooth(values: &mut [f64], first: usize, weight: impl Fn(f64) -> f64 + Sync) {
    let runs = values.par_chunks_mut(RUN).enumerate();
    runs.for_each(|(i, run)| Weights::fill_with(&weight, (first + i * RUN) as u64, run));
}
