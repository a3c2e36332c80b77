//! Rules for the derivative of `v = y − P(t)`: `Σ g_k·v_(n−k) = h^α·f_n`.

use qvolt_fde_linear::Weights;

use super::product::cell;
use super::volterra::{Rule, Start};
use crate::history::{Kernel, Sequence, Tail};
use crate::system::System;

/// The rule with the weights `g_0 = first` and `g_k = lag_k`, solved for `v_n`.
///
/// A `start` gives `v` at its nodes in terms of the derivative there, on unit steps.
pub(super) fn solved_for_state(
    scale: f64,
    first: f64,
    lag: Sequence,
    start: Option<Start>,
) -> Rule {
    let factor = -first.recip();
    let rescale = |Start {
                       mut weights,
                       column,
                   }: Start| {
        weights.iter_mut().flatten().for_each(|w| *w *= scale);
        let column = Box::new(move |samples: &[f64]| column(samples).scaled(factor));
        Start { weights, column }
    };
    Rule {
        kernel: Kernel {
            lag: lag.scaled(factor),
            end: Sequence::zero(),
            tail: Tail::Balanced,
        },
        diagonal: scale / first,
        start: start.map(rescale),
    }
}

/// The trapezoidal product rule of order `−α`.
pub(super) fn l1(system: &System, alpha: f64) -> Rule {
    let line = move |k| cell(-alpha, k, [0.0, 1.0]);
    let lag = move |k| line(k + 1.0)[1] + line(k)[0];
    solved_for_state(system.scale(alpha), lag(0.0), Sequence::smooth(lag), None)
}

/// Parabolas on pairs of cells, counted back from the target. At an odd step the first cell is left
/// over, and takes the parabola through the first three points, as both start steps do.
pub(super) fn hadamard(system: &System, alpha: f64) -> Rule {
    const NODES: [f64; 3] = [0.0, 1.0, 2.0];
    let pair = move |distance| Weights::panel(-alpha, distance, 0.0..2.0, NODES);
    let even = Sequence::smooth(move |k| pair(k.max(2.0))[0] + pair(k + 2.0)[2]);
    let odd = Sequence::smooth(move |k| pair(k + 1.0)[1]);
    let column = move |v: &[f64]| {
        let (v1, v2) = (v[1], v[2]);
        let leftover = move |n| {
            let weights = cell(-alpha, n, NODES);
            (weights[1] - pair(n + 1.0)[2]) * v1 + weights[2] * v2
        };
        Sequence::by_parity(Sequence::zero(), Sequence::smooth(leftover))
    };
    let ([_, a, b], [_, c, d]) = (cell(-alpha, 1.0, NODES), pair(2.0));
    let inverse = [[0.0, d, -b], [0.0, -c, a]].map(|row| row.map(|w| w / (a * d - b * c)).to_vec());
    let start = Start {
        weights: inverse.into(),
        column: Box::new(column),
    };
    let lag = Sequence::by_parity(even, odd);
    solved_for_state(system.scale(alpha), pair(2.0)[2], lag, Some(start))
}
