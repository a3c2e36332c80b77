//! Rules for the derivative of `v = y − P(t)`: `Σ g_k·v_(n−k) = h^α·f_n`.

use qvolt_fde_linear::Weights;
use qvolt_toeplitz::Lu;

use super::product::cell;
use super::volterra::{Rule, Start};
use crate::history::{Kernel, Sequence, Tail};
use crate::system::System;

/// The rule with the weights `g_0 = first` and `g_k = lag_k`, solved for `v_n`.
///
/// A `start` gives the derivative at its nodes, in terms of `v`. It is NaN if that is singular.
pub(super) fn solved_for_state(
    scale: f64,
    first: f64,
    lag: Sequence,
    start: Option<Start>,
) -> Rule {
    let factor = -first.recip();
    let invert = |Start { weights, column }| {
        let count = weights.len();
        let transposed = Lu::of(count, |i, j| weights[j][i + 1]);
        let row = |i| {
            let inverse = transposed.as_ref().map(|lu| lu.inverse_column(i));
            let inverse = inverse.unwrap_or(vec![f64::NAN; count]);
            [0.0]
                .into_iter()
                .chain(inverse)
                .map(|w| scale * w)
                .collect()
        };
        Start {
            weights: (0..count).map(row).collect(),
            column: Box::new(move |samples| column(samples).scaled(factor)),
        }
    };
    Rule {
        kernel: Kernel {
            lag: lag.scaled(factor),
            end: Sequence::zero(),
            tail: Tail::Balanced,
        },
        diagonal: scale / first,
        start: start.map(invert),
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
    let start = Start {
        weights: vec![cell(-alpha, 1.0, NODES).to_vec(), pair(2.0).to_vec()],
        column: Box::new(column),
    };
    let lag = Sequence::by_parity(even, odd);
    solved_for_state(system.scale(alpha), pair(2.0)[2], lag, Some(start))
}
