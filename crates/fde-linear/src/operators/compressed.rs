//! Compressed values, by one convolution in the QTT format.

use qvolt_tt::{Entrywise, Qtt, Span};

use super::differences::{derivative, start, stencil};
use super::input::require_finite;
use super::noise::{ROUNDING, magnified_evenly};
use super::rule::Convolution;
use super::verdict::{Noise, Sizes};
use super::{Applied, Operator};
use crate::check::{probes, worse};
use crate::function::Values;
use crate::{Error, Grid, GridFunction, Result};

/// The least error that compressed values are taken to have, relative to the largest.
const LEAST_NOISE: f64 = 1e-13;
/// A jump beyond this share of the largest value belongs to the function.
const LOUDEST_NOISE: f64 = 1e-4;
/// Every rounding is as fine as doubles allow, since a derivative magnifies it like any noise.
const FINEST: f64 = 1e-14;

pub(super) fn apply(
    op: &Operator,
    y0: f64,
    rest: &Qtt<f64>,
    grid: Grid,
) -> Result<Applied<GridFunction>> {
    let (rule, steps) = (op.rule, grid.steps());
    op.check(steps + 1)?;
    require_finite("a sample", &[y0])?;
    Error::require(
        rest.size() >= steps,
        "the length of the QTT vector",
        rest.size(),
        format_args!("at least steps = {steps}"),
    )?;
    let gain = rule.gain(grid.step_size())?;
    let tol = Entrywise::graded(FINEST).max_rank(op.options.max_rank);
    let rest = rest.resize(grid.bits())?.restrict(..steps);
    let largest_sample = rest.peak()?.1.abs().max(y0.abs());

    // The stencils of the samples at either end lie within this many steps of it.
    let k = rule.differences();
    let reach = steps.min(2 * k as u64 + 2);
    let (mut head, mut tail) = (vec![y0; reach as usize + 1], vec![y0; reach as usize + 1]);
    rest.read(0, &mut head[1..])?;
    let first = (steps - reach).saturating_sub(1);
    rest.read(first, &mut tail[usize::from(reach == steps)..])?;
    let start = start(op, |j| j as f64, grid.step_size(), &head);

    let v = differences(k, &rest, steps, [&head, &tail], tol)?;
    op.options.reach(0.2)?;
    let (result, rounding) = if rule.is_local() {
        (v, 0.0)
    } else {
        convolve(&Convolution::new(&start), &v, steps, op.options.max_rank)?
    };
    if start.value.is_finite() && !(gain * start.value).is_finite() {
        return Err(Error::Overflow);
    }
    let values = GridFunction {
        grid,
        y0: gain * start.value,
        values: Values::Compressed(result.restrict(..steps).scale(gain)?),
    };
    let error = match op.noise {
        Some(declared) => declared,
        None => measure_noise(&rest, steps, largest_sample)?,
    };
    let error = error.max(ROUNDING * largest_sample);
    let sizes = Sizes {
        steps,
        span: grid.t_end(),
        largest_sample,
        noise: Noise::Uniform(gain * (magnified_evenly(rule, steps, error) + rounding)),
    };
    sizes.judge(op, values, GridFunction::at_index)
}

/// Derivative `k` in unit steps from index 1 on, given the first and the last samples in full.
fn differences(
    k: usize,
    rest: &Qtt<f64>,
    steps: u64,
    [head, tail]: [&[f64]; 2],
    tol: Entrywise,
) -> Result<Qtt<f64>> {
    if k == 0 {
        return Ok(rest.clone());
    }
    let (bits, time) = (rest.bits(), |j| j as f64);
    let (centre, count) = (k + 1, 2 * k + 3);
    let mut inner = Qtt::constant(bits, 0.0)?;
    for node in stencil(k, centre, count) {
        let unit: Vec<f64> = (0..count).map(|j| f64::from(j == node)).collect();
        let weight = derivative(k, centre, time, &unit);
        if weight != 0.0 {
            inner = inner.add(&rest.shift(centre as i64 - node as i64).scale(weight)?)?;
        }
    }
    let edge = k as u64;
    let mut v = inner.restrict(edge..steps - edge);
    for j in 1..=k {
        v = v.add(&Qtt::spike(
            bits,
            j as u64 - 1,
            derivative(k, j, time, head),
        )?)?;
        let entry = steps - j as u64;
        if entry >= edge {
            let value = derivative(k, tail.len() - j, time, tail);
            v = v.add(&Qtt::spike(bits, entry, value)?)?;
        }
    }
    Ok(v.round(tol)?)
}

/// The results from index 1 on, and their largest distance from exact sums at indices of every scale.
fn convolve(
    rule: &Convolution<'_>,
    v: &Qtt<f64>,
    steps: u64,
    max_rank: usize,
) -> Result<(Qtt<f64>, f64)> {
    let (bits, tol) = (v.bits(), Entrywise::graded(FINEST).max_rank(max_rank));
    let source = v.sub(&Qtt::constant(bits, rule.offset)?)?;
    let weights = interpolate(bits, |p| rule.lag(p), max_rank)?;
    let mut result = weights.convolve(&source, Span::Causal, tol)?;
    if rule.has_boundary() {
        let boundary = interpolate(bits, |k| rule.boundary(k + 1.0), max_rank)?;
        result = result.add(&boundary)?;
    }
    let probes = probes(steps);
    let (found, sums) = (
        result.entries(&probes)?,
        weights.convolve_at(&source, &probes)?,
    );
    let miss = |i: usize| (found[i] - sums[i] - rule.boundary(probes[i] as f64 + 1.0)).abs();
    Ok((result, (0..probes.len()).map(miss).fold(0.0, worse)))
}

/// A sum of powers, as finely as it can be had. The nodes resolve steep ones to fewer digits, but
/// these are tiny where they are interpolated.
fn interpolate(bits: u32, f: impl Fn(f64) -> f64, max_rank: usize) -> Result<Qtt<f64>> {
    let attempt = |tol| Qtt::interpolate(bits, &f, Entrywise::graded(tol).max_rank(max_rank));
    let looser = |found, tol| match found {
        Err(qvolt_tt::Error::InvalidParameter(_)) => attempt(tol),
        found => found,
    };
    Ok([1e-12, 1e-10, 1e-8]
        .into_iter()
        .fold(attempt(FINEST), looser)?)
}

/// The error of compression, read off the jumps that it leaves between a train's segments.
fn measure_noise(values: &Qtt<f64>, steps: u64, largest: f64) -> Result<f64> {
    /// A seventh difference, scaled to give the height of a jump at its middle.
    const JUMP: [f64; 8] = [-0.05, 0.35, -1.05, 1.75, -1.75, 1.05, -0.35, 0.05];
    let mut jumps = Vec::new();
    for level in 10..values.bits() {
        // Odd multiples avoid the round times at which a function has kinks of its own.
        let seams = [67, 77, 89, 101, 113, 125].map(|odd: u64| odd << (level - 6));
        for seam in seams.into_iter().filter(|seam| seam + 4 <= steps) {
            let mut window = [0.0; JUMP.len()];
            values.read(seam - 4, &mut window)?;
            jumps.push(
                window
                    .iter()
                    .zip(JUMP)
                    .map(|(y, w)| y * w)
                    .sum::<f64>()
                    .abs(),
            );
        }
    }
    jumps.retain(|&jump| jump <= LOUDEST_NOISE * largest);
    jumps.sort_by(|a, b| b.total_cmp(a));
    // The largest may be a kink all the same, and most seams go unseen.
    let typical = jumps.get(1).copied().unwrap_or(0.0);
    Ok((8.0 * typical).max(LEAST_NOISE * largest))
}
