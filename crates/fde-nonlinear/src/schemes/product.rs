//! Product integration: the integral of a piecewise polynomial through the samples of `f`.

use qvolt_fde_linear::Weights;

use super::volterra::{Rule, Start};
use crate::history::{Kernel, Sequence, Tail};
use crate::system::System;

/// The weights of the unit cell whose left end lies `distance` before the target, if it is one.
pub(super) fn cell<const N: usize>(order: f64, distance: f64, nodes: [f64; N]) -> [f64; N] {
    if distance < 1.0 {
        return [0.0; N];
    }
    Weights::panel(order, distance, 0.0..1.0, nodes)
}

/// The weight of a constant on that cell, in a closed form that is cheaper than [`cell`].
fn rectangle(system: &System, alpha: f64) -> impl Fn(f64) -> f64 + use<> {
    let unit = system.scale(alpha) / libm::tgamma(alpha + 1.0);
    move |distance| -unit * distance.powf(alpha) * (alpha * (-distance.recip()).ln_1p()).exp_m1()
}

/// Each cell takes the sample at its left end.
pub(super) fn left_rectangle(system: &System, alpha: f64) -> Kernel {
    Kernel::uniform(Sequence::smooth(rectangle(system, alpha)))
}

/// Each cell takes the line through the samples at its left end and before it. The first is level.
pub(super) fn left_line(system: &System, alpha: f64) -> Kernel {
    let line = move |k| cell(alpha, k, [-1.0, 0.0]);
    let lag = move |k| line(k)[1] + line(k - 1.0)[0];
    let end = Sequence::smooth(move |k| lag(k) + line(k)[0]);
    Kernel::new(Sequence::smooth(lag), end).scaled(system.scale(alpha))
}

/// Each cell takes the sample at its right end.
pub(super) fn right_rectangle(system: &System, alpha: f64) -> Rule {
    let weight = rectangle(system, alpha);
    Rule {
        diagonal: weight(1.0),
        kernel: Kernel::new(Sequence::smooth(move |k| weight(k + 1.0)), Sequence::zero()),
        start: None,
    }
}

/// Each cell takes the line through its ends.
pub(super) fn trapezoid(system: &System, alpha: f64) -> Rule {
    let lags = Weights::new(alpha).expect("the order was checked");
    let ends = lags.clone();
    let unit = system.scale(alpha) / libm::tgamma(alpha + 2.0);
    let kernel = Kernel {
        lag: Sequence::new(move |first, values| lags.fill_lags(first, values)),
        end: Sequence::new(move |first, values| ends.fill_starts(first, values)),
        tail: Tail::Frozen,
    };
    Rule {
        kernel: kernel.scaled(unit),
        diagonal: system.local(alpha) + unit,
        start: None,
    }
}

/// Each cell takes the parabola through its ends and the sample before. The first takes the one
/// through 0, ½ and 1, which is the same as having a sample at −1 on that parabola.
pub(super) fn quadratic(system: &System, alpha: f64) -> Rule {
    let (scale, local) = (system.scale(alpha), system.local(alpha));
    let parabola = move |k| cell(alpha, k, [-1.0, 0.0, 1.0]).map(|weight| scale * weight);
    let end = move |k| parabola(k)[1] + parabola(k - 1.0)[0];
    let lag = move |k| parabola(k + 1.0)[2] + end(k);
    let start_row = |x: f64, own: usize| {
        let mut row = Weights::panel(alpha, x, 0.0..x, [0.0, 0.5, 1.0]).map(|w| scale * w);
        row[own] += local;
        row.to_vec()
    };
    let column = move |f: &[f64]| {
        let before = 6.0 * f[0] - 8.0 * f[1] + 3.0 * f[2];
        Sequence::smooth(move |k| parabola(k)[0] * before)
    };
    Rule {
        kernel: Kernel::new(Sequence::smooth(lag), Sequence::smooth(end)),
        diagonal: local + parabola(1.0)[2],
        start: Some(Start {
            weights: vec![start_row(0.5, 1), start_row(1.0, 2)],
            column: Box::new(column),
        }),
    }
}
