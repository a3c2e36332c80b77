//! How much of a result is the noise of its samples.

use super::Operator;
use super::differences::{derivative_error, divided};
use super::exponentials::RunningIntegral;
use super::rule::{Kind, Rule};
use super::uneven::next_step;
use crate::check::worse;
use crate::weights::over_gamma;
use crate::{Error, Result};

/// The rounding of a sample and of the sums over it, relative to its size.
pub(super) const ROUNDING: f64 = 4.0 * f64::EPSILON;
/// The relative error of the sum of exponentials.
const KERNEL_ERROR: f64 = 1e-13;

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

/// The most that errors of size `error(j)` change a Caputo or Riemann-Liouville derivative at each
/// of the `times`. Noise up to `negligible` may be overrated.
///
/// The L1 rule gives the newest `v` a weight `w`, and all others negative weights that sum to `−w`.
/// So errors `e` in `v` change it by at most `2w·e − L1(e)`.
pub(super) fn magnified_at_each(
    op: &Operator,
    times: &[f64],
    least_step: f64,
    negligible: f64,
    error: impl Fn(usize) -> f64,
) -> Vec<f64> {
    let (k, beta, count) = (op.rule.differences(), op.rule.alpha.fract(), times.len());
    let of_derivative = |order, j| derivative_error(order, j, times, &error);
    let mut noise: Vec<f64> = (0..count).map(|j| of_derivative(k, j)).collect();
    let at_start = |order: usize| match op.initial_derivatives.get(order.wrapping_sub(1)) {
        Some(_) => 0.0,
        None => of_derivative(order, 0),
    };
    noise[0] = at_start(k);
    if op.rule.is_local() {
        return noise;
    }
    let factor = over_gamma(2.0 - beta);
    let newest = |step: f64| factor * step.powf(-beta);
    let (peak, first_step) = (largest(&noise), times[1] - times[0]);
    let mut previous = std::mem::take(&mut noise[0]);
    // In the Riemann-Liouville derivative the error of `v(0)` nearly cancels, and the lower ones enter.
    let mut powers = Vec::new();
    if op.rule.kind == Kind::RiemannLiouville {
        let rest = std::mem::take(&mut previous) * beta * newest(first_step);
        powers.push((rest, -1.0 - beta));
        powers.extend((0..k).map(|order| {
            let exponent = order as f64 - op.rule.alpha;
            let weight = over_gamma(exponent + 1.0).abs() * first_step.powf(exponent);
            (at_start(order) * weight, exponent)
        }));
    }
    let span = times[count - 1] - times[0];
    let mut running = (2.0 * peak * newest(least_step) > negligible)
        .then(|| RunningIntegral::new(1.0 - beta, beta, least_step, span));
    for j in 1..count {
        let (step, age) = (times[j] - times[j - 1], times[j] - times[0]);
        let of_the_rule = match &mut running {
            None => 2.0 * peak * newest(step),
            Some(running) => {
                let rise = noise[j] - std::mem::replace(&mut previous, noise[j]);
                let l1 = running.advance(step, next_step(times, j), &[rise]);
                (2.0 * noise[j] * newest(step) - l1).abs() + KERNEL_ERROR * peak * newest(age)
            }
        };
        let power = |&(first, exponent): &(f64, f64)| first * (age / first_step).powf(exponent);
        let total = of_the_rule + powers.iter().map(power).sum::<f64>();
        noise[j] = if total.is_nan() { f64::INFINITY } else { total };
    }
    noise
}

pub(super) fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |most, x| x.abs().max(most))
}

pub(super) fn require_no_overflow(values: &[f64]) -> Result<()> {
    let is_finite = values.iter().all(|x| x.is_finite());
    is_finite.then_some(()).ok_or(Error::Overflow)
}
