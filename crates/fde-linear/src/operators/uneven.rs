//! Unevenly spaced samples: each operator is a fractional integral of a piecewise polynomial.

use super::differences::{Table, derivative, start};
use super::exponentials::RunningIntegral;
use super::input::{least_step, require_finite};
use super::noise::{ROUNDING, largest, magnified, magnified_at_each, require_no_overflow};
use super::rule::Kind;
use super::verdict::{Noise, Sizes, negligible};
use super::{Applied, Operator};
use crate::Result;
use crate::dense::check_memory;

/// The samples between two reports of progress.
const STRIDE: usize = 1 << 14;

pub(super) fn apply(op: &Operator, times: &[f64], y: &[f64]) -> Result<Applied<Vec<f64>>> {
    if op.rule.kind == Kind::GrunwaldLetnikov {
        let mut limit = op.clone();
        limit.rule.kind = Kind::RiemannLiouville;
        let mut applied = apply(&limit, times, y)?;
        let warning = "the Grünwald-Letnikov sum needs even steps, so this is its limit, the \
                       Riemann-Liouville derivative";
        applied.warnings.push(warning.into());
        return Ok(applied);
    }
    op.check(y.len() as u64)?;
    require_finite("a sample", y)?;
    let least = least_step(times, y.len())?;
    let span = times[y.len() - 1] - times[0];
    op.rule.gain(span)?;
    // The values, their noise, and the points at which it is judged.
    check_memory(40 * y.len() as u128)?;

    let values = if op.rule.kind == Kind::Integral {
        integrate(op, times, y, least, span)?
    } else {
        differentiate(op, times, y, least, span)?
    };
    require_no_overflow(&values[usize::from(!op.rule.is_local())..])?;
    let error = |j: usize| op.noise.unwrap_or(0.0).max(ROUNDING * y[j].abs());
    let largest_sample = largest(y);
    let noise = if op.rule.kind == Kind::Integral {
        vec![magnified(op.rule, y.len(), |j| times[j], error); y.len()]
    } else {
        let negligible = negligible(op, largest_sample, span);
        magnified_at_each(op, times, least, negligible, error)
    };
    let sizes = Sizes {
        steps: y.len() as u64 - 1,
        span,
        largest_sample,
        noise: Noise::AtEach { times, noise },
    };
    sizes.judge(op, values, |values, j| Ok(values[j as usize]))
}

/// The integral of the order's fractional part, of the exact whole integral of the broken line.
fn integrate(op: &Operator, times: &[f64], y: &[f64], least: f64, span: f64) -> Result<Vec<f64>> {
    let (whole, order) = (op.rule.alpha as usize, op.rule.alpha.fract());
    let mut running = (order > 0.0).then(|| RunningIntegral::new(order, 1.0 - order, least, span));
    // The whole integral and its derivatives down to `y'`, at the start of the step.
    let mut taylor = Table::default();
    march(op, times, 0.0, |j, h| {
        let mut moments = Table::default();
        let mut power = h;
        taylor[whole] = y[j - 1];
        for i in 0..=whole {
            moments[i] = taylor[i] * power;
            power *= h;
        }
        let rise = y[j] - y[j - 1];
        moments[whole + 1] = rise * h.powi(whole as i32 + 1);
        for i in 0..whole {
            let horner = |sum: f64, l: usize| (taylor[l] + sum / (l - i + 1) as f64) * h;
            taylor[i] += (i + 1..=whole).rev().fold(rise, horner);
        }
        match &mut running {
            Some(running) => running.advance(h, next_step(times, j), &moments[..whole + 2]),
            None => taylor[0],
        }
    })
}

/// The integral of order `1 − β` of the slopes of `v`.
fn differentiate(
    op: &Operator,
    times: &[f64],
    y: &[f64],
    least: f64,
    span: f64,
) -> Result<Vec<f64>> {
    let start = start(op, |j| times[j], 1.0, y);
    let v = |j| derivative(op.rule.differences(), j, |j| times[j], y);
    if op.rule.is_local() {
        return march(op, times, start.value, |j, _| v(j));
    }
    let beta = op.rule.alpha.fract();
    let mut running = RunningIntegral::new(1.0 - beta, beta, least, span);
    let mut previous = start.v0();
    march(op, times, start.value, |j, h| {
        let current = v(j);
        let rise = current - std::mem::replace(&mut previous, current);
        running.advance(h, next_step(times, j), &[rise]) + start.singular_part(times[j] - times[0])
    })
}

pub(super) fn next_step(times: &[f64], j: usize) -> f64 {
    times.get(j + 1).map_or(f64::INFINITY, |t| t - times[j])
}

/// Collects `first`, and then `value(j, step before j)` for each later sample in turn.
fn march(
    op: &Operator,
    times: &[f64],
    first: f64,
    mut value: impl FnMut(usize, f64) -> f64,
) -> Result<Vec<f64>> {
    let mut values = vec![first; times.len()];
    for j in 1..times.len() {
        if j % STRIDE == 0 {
            op.options.reach(j as f64 / times.len() as f64)?;
        }
        values[j] = value(j, times[j] - times[j - 1]);
    }
    Ok(values)
}
