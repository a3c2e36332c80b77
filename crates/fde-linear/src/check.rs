//! The check of a solution against the discrete equation, by sums that take no part in the solve.

use crate::equation::Discrete;
use crate::system::System;

/// What the check found, relative to `max|y|`.
#[derive(Clone, Copy)]
pub(crate) struct Quality {
    pub residual: f64,
    pub error_estimate: f64,
    pub max_abs: f64,
}

/// The entries at which to check: the first of each dyadic block, one inside it, and the last.
pub(crate) fn probes(steps: u64) -> Vec<u64> {
    let inside = |t: u32| {
        (1 << t) + (0x9e37_79b9_7f4a_7c15_u64.wrapping_mul(u64::from(t) + 1) >> 1 >> (63 - t))
    };
    let mut probes: Vec<u64> = (0..=steps.ilog2())
        .flat_map(|t| [1 << t, inside(t)])
        .collect();
    probes.retain(|&k| k < steps);
    probes.extend([0, steps - 1]);
    probes.sort_unstable();
    probes.dedup();
    probes
}

/// A residual in QTT costs `O(log n)`. A solve that costs no more takes only some of the probes.
pub(crate) fn few_probes(steps: u64) -> Vec<u64> {
    const MOST: usize = 16;
    let all = probes(steps);
    // An odd stride takes both kinds of probe in turn.
    let stride = all.len().div_ceil(MOST) | 1;
    all.into_iter().rev().step_by(stride).collect()
}

/// The terms of one row of the damped system.
pub(crate) struct Row {
    pub index: u64,
    /// Entry `index` of `u`.
    pub unknown: f64,
    /// Entry `index` of `w ∗ (μ·u + p)`.
    pub history: f64,
}

/// Turns residuals into an estimate of the error.
///
/// The residual is the error times the matrix. For a decaying problem and an error that varies
/// slowly, that is the error times the row sum. For a growing one the error is bounded through
/// `kernel_mass`, the sum of the moduli of the damped `K`.
pub(crate) fn assess(
    system: &System,
    rows: impl Iterator<Item = Row>,
    kernel_mass: f64,
    max_abs: f64,
) -> Quality {
    let steps = system.grid.steps();
    let (mut residual, mut error) = (0.0, 0.0);
    for Row {
        index,
        unknown,
        history,
    } in rows
    {
        let damping = system.damping(index as f64);
        let start = system.first_drive * system.weights.start(index + 1) * damping;
        let defect = (unknown / system.diagonal - history - start).abs();
        let row_sum =
            system.diagonal.abs().recip() + system.coupling.abs() * system.weight_sum(index);
        let scaled = defect / row_sum / damping;
        residual = worse(residual, scaled);
        if system.grows {
            // A block's residual reaches the end in proportion to the block's length.
            let share = (index as f64 + 1.0) / steps as f64;
            let reach = (share / system.damping(steps as f64 - 1.0)).max(damping.recip());
            error = worse(
                error,
                defect * (1.0 + system.coupling.abs() * kernel_mass) * reach,
            );
        }
    }
    if residual == 0.0 && (max_abs == 0.0 || system.at_rest) {
        return Quality {
            residual,
            error_estimate: 0.0,
            max_abs,
        };
    }
    // No residual shows the effect of the rounding of the weights, or of a drive that underflows.
    let underflow =
        1e-304 * system.weight_sum(steps) / system.damping(steps as f64 - 1.0) / max_abs;
    // The matrix all but cancels an error that alternates as the inverse does.
    let error = worse(error, residual * system.ringing);
    let error_estimate = error / max_abs + system.error_floor() + underflow;
    Quality {
        residual: residual / max_abs,
        error_estimate,
        max_abs,
    }
}

/// The larger of two errors, where NaN counts as infinite.
pub(crate) fn worse(a: f64, b: f64) -> f64 {
    if a.is_nan() || b.is_nan() {
        f64::INFINITY
    } else {
        a.max(b)
    }
}
