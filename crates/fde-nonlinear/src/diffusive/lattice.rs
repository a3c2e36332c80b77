//! The trapezoidal rule for `t^(−q)/Γ(1−q) = (sin πq/π)·∫ exp(qx − t·e^x) dx` (Beylkin and Monzón,
//! 2010), whose rates form a geometric lattice.

use std::f64::consts::PI;

use crate::lu::Lu;

/// Below this rate an exponential is nearly a polynomial in its rate, for times up to 1.
pub(crate) const SLOW_RATE: f64 = 0.5;

/// `sin(πq)/π`, accurate at both ends of `(0, 1)`.
pub(crate) fn density(q: f64) -> f64 {
    (PI * q.min(1.0 - q)).sin() / PI
}

/// Modes for times up to 1. Mode 0 has rate zero, and mode `slow` has [`SLOW_RATE`].
pub(crate) struct Lattice {
    q: f64,
    spacing: f64,
    /// The weights up to mode `slow`, which stand in for the endless tail of slower modes.
    folded: Vec<f64>,
}

impl Lattice {
    /// For `0 ≤ q < 1`, with `spacing` between the logarithms of the rates.
    pub fn new(q: f64, spacing: f64, slow: usize) -> Self {
        let mut folded = vec![0.0; slow + 1];
        if q == 0.0 {
            folded[0] = 1.0;
            return Self { q, spacing, folded };
        }
        // They match the tail's moments, which are geometric series.
        let top = spacing * density(q) * SLOW_RATE.powf(q);
        for (power, moment) in folded.iter_mut().enumerate() {
            *moment = -top / (-spacing * (q + power as f64)).exp_m1();
        }
        let entry = |power: usize, mode: usize| match mode {
            0 => f64::from(power == 0),
            _ => (-spacing * (power * (slow - mode)) as f64).exp(),
        };
        let vandermonde = Lu::of(slow + 1, entry).expect("the rates differ");
        vandermonde.solve(&mut folded);
        Self { q, spacing, folded }
    }

    pub fn rate(&self, mode: usize) -> f64 {
        match mode {
            0 => 0.0,
            _ => SLOW_RATE * (self.spacing * (mode as f64 + 1.0 - self.folded.len() as f64)).exp(),
        }
    }

    pub fn weight(&self, mode: usize) -> f64 {
        let plain = || self.spacing * density(self.q) * self.rate(mode).powf(self.q);
        self.folded.get(mode).copied().unwrap_or_else(plain)
    }
}
