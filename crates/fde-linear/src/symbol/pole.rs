//! The pole of the resolvent.
//!
//! From `p = 1` on the `w_p` are moments of a positive measure on `(0, 1)`. So `W` is real only on
//! the real axis of `z`, and rises there from `−∞` to `+∞` as `z` goes from `−∞` to 1. The symbol
//! `1 − μ·(W − 1)` of the system therefore has exactly one zero off the cut `[1, ∞)`, and it is real.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::generating::{Generating, REACH, Symbols};

/// A growth below this in each step goes unnoticed on the longest grid.
const SLOWEST: f64 = 1e-30;
/// `exp(−FASTEST)` underflows.
const FASTEST: f64 = 750.0;

/// The zero of the symbol at `z = ±exp(−rate)`, which adds a multiple of `z^(−j)` to each sequence.
#[derive(Clone, Copy)]
pub(crate) struct Pole {
    pub rate: f64,
    /// Whether `z` is negative.
    pub alternates: bool,
    pub(super) symbols: Symbols,
}

impl Pole {
    /// The pole for the coupling `μ`, unless its mode decays within a few steps or is too slow to
    /// tell from the cut.
    pub fn find(generating: &Generating, coupling: f64) -> Option<Self> {
        let alternates = coupling < 0.0;
        let at = |rate: f64| generating.at(Complex64::new(rate, if alternates { PI } else { 0.0 }));
        // `μ·(W − 1)` falls to zero as the rate rises.
        let is_below = |rate: f64| coupling * at(rate).lags.re > 1.0;
        let (mut low, mut high) = (if alternates { -REACH } else { SLOWEST }, FASTEST);
        if !is_below(low) {
            return None;
        }
        loop {
            let middle = if low > 0.0 && high > 2.0 * low {
                (low * high).sqrt()
            } else {
                low.midpoint(high)
            };
            if middle <= low || middle >= high || (alternates && high - low < 1e-17) {
                return Some(Self {
                    rate: middle,
                    alternates,
                    symbols: at(middle),
                });
            }
            if is_below(middle) {
                low = middle
            } else {
                high = middle
            }
        }
    }

    /// `z^(−k)`.
    pub(super) fn mode(&self, k: usize) -> f64 {
        let sign = if self.alternates && k % 2 == 1 {
            -1.0
        } else {
            1.0
        };
        sign * (self.rate * k as f64).exp()
    }
}
